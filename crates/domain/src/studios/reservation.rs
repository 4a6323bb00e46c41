use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{Location, OwnPolicy, OwnPolicyStage, Subscription, chosen_price};
use crate::ids::{LocationId, ReservationId, StudioId, UserId};
use crate::money::Money;
use crate::validation::validate;
use crate::{Code, Problem, calendar};

/// Just over the 30 minutes that are Stripe's minimum. The studio is held for this long.
pub const CHECKOUT_LIFETIME: TimeDelta = TimeDelta::minutes(31);
const LATEST_START_DAYS: i64 = 365;

text_enum! {
    LockoutStatus as "snake_case" {
        Checkout = "checkout", t!("waiting-for-payment");
        Active = "active", t!("active");
        Ended = "ended", t!("ended");
        Abandoned = "abandoned", t!("not-paid-for");
    }
}

text_enum! {
    Offer as "SCREAMING_SNAKE_CASE" {
        InsuranceUpsell = "insurance_upsell", t!("rental-insure-heading");
    }
}

text_enum! {
    /// Why a lockout is under To do.
    Attention as "snake_case" {
        Overdue = "overdue", "Overdue rent";
        Disputed = "disputed", "Disputed payments";
        Held = "held", "Held studios";
        OwnPolicy = "own_policy", "Own policies that are running out";
        Stripe = "stripe", "To settle at Stripe";
    }
}

/// A lockout. It has what Coverdesk last knew; `subscription-metadata` has Stripe's live state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Reservation {
    pub id: ReservationId,
    pub user_id: UserId,
    pub member_name: String,
    pub studio_id: StudioId,
    pub studio_name: String,
    pub location: Location,
    pub status: LockoutStatus,
    pub start_date: NaiveDate,
    pub billing_starts_at: DateTime<Utc>,
    /// When it ended, or will end because it was cancelled.
    pub ends_at: Option<DateTime<Utc>>,
    pub rent_cents: Money,
    pub currency: String,
    /// Set while the status is `checkout`.
    pub checkout_url: Option<String>,
    pub subscription_id: Option<String>,
    pub insurance_price_id: Option<String>,
    pub insurance_amount_cents: Option<Money>,
    /// Oldest first.
    pub cover: Vec<CoverPeriod>,
    pub offers: Vec<Offer>,
    /// What is left to pay on its open invoices, also once it has ended.
    #[serde(default)]
    pub overdue_cents: Money,
    /// It ended at Stripe, and its studio stays off sale until staff release it.
    #[serde(default)]
    pub is_held: bool,
    /// Stripe has no such subscription, as after a change from test keys to live ones.
    #[serde(default)]
    pub is_unknown_to_stripe: bool,
    pub own_policy: Option<OwnPolicy>,
    pub created_at: DateTime<Utc>,
    #[serde(skip_serializing)]
    #[cfg_attr(feature = "openapi", schema(ignore))]
    pub last_known: Option<Subscription>,
    /// Set when the insurance item was added for the next cycle.
    #[serde(skip_serializing)]
    #[cfg_attr(feature = "openapi", schema(ignore))]
    pub item_unbilled_until: Option<DateTime<Utc>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct CoverPeriod {
    pub price_id: String,
    pub amount_cents: Money,
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
    pub starts_at: DateTime<Utc>,
    pub ends_at: Option<DateTime<Utc>>,
}

impl Reservation {
    pub fn not_found() -> Problem {
        Code::NotFound.because(t!("rental-not-found"))
    }

    pub fn not_active(&self) -> Problem {
        let why = if self.status == LockoutStatus::Checkout {
            t!("rental-unpaid")
        } else {
            t!("this-rental-is-over")
        };
        Code::LockoutNotActive.because(why)
    }

    pub fn check_known_to_stripe(&self) -> Result<(), Problem> {
        if !self.is_unknown_to_stripe {
            return Ok(());
        }
        Err(Code::StripeFailed.because(t!("rental-cannot-change-without-stripe")))
    }

    pub fn has_own_cover(&self) -> bool {
        self.own_policy.as_ref().is_some_and(|policy| policy.stage != OwnPolicyStage::Expired)
    }

    pub fn lacks_mandatory_cover(&self, now: DateTime<Utc>) -> bool {
        self.status == LockoutStatus::Active
            && self.location.requires_insurance()
            && (self.insurance_price_id.is_none()
                || self.cover_at(now.max(self.billing_starts_at)).is_none())
            && !self.has_own_cover()
    }

    pub fn cover_at(&self, time: DateTime<Utc>) -> Option<&CoverPeriod> {
        self.cover
            .iter()
            .find(|period| period.starts_at <= time && period.ends_at.is_none_or(|end| time < end))
    }

    /// The period of the item that is on the subscription. It may not have begun.
    pub fn billed_cover(&self) -> Option<&CoverPeriod> {
        self.cover.last().filter(|period| period.ends_at.is_none())
    }

    pub fn metadata(&self, subscription: &Subscription) -> SubscriptionMetadata {
        let insurance = subscription.insurance().map(|item| {
            let cover = self.cover.iter().rfind(|period| period.price_id == item.price.id);
            LiveInsurance {
                price_id: item.price.id.clone(),
                amount_cents: item.price.amount_cents,
                coverage_limit_cents: item
                    .price
                    .coverage_limit_cents
                    .or(cover.and_then(|period| period.coverage_limit_cents)),
                deductible_cents: item
                    .price
                    .deductible_cents
                    .or(cover.and_then(|period| period.deductible_cents)),
                cover_starts_at: cover.map(|period| period.starts_at),
                cover_ends_at: subscription.ended_at.or(subscription.cancel_at),
            }
        });
        SubscriptionMetadata {
            subscription_id: subscription.id.clone(),
            status: subscription.status.clone(),
            current_period_start: subscription.current_period_start,
            current_period_end: subscription.current_period_end,
            cancel_at: subscription.cancel_at,
            currency: subscription.currency.clone(),
            items: subscription
                .items
                .iter()
                .map(|item| LiveItem {
                    price_id: item.price.id.clone(),
                    amount_cents: item.price.amount_cents,
                })
                .collect(),
            insurance,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct SubscriptionMetadata {
    pub subscription_id: String,
    /// Stripe's own status, such as `active`, `trialing`, `past_due` or `canceled`.
    pub status: String,
    pub current_period_start: DateTime<Utc>,
    pub current_period_end: DateTime<Utc>,
    pub cancel_at: Option<DateTime<Utc>>,
    pub currency: String,
    pub items: Vec<LiveItem>,
    pub insurance: Option<LiveInsurance>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LiveItem {
    pub price_id: String,
    pub amount_cents: Option<Money>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LiveInsurance {
    pub price_id: String,
    pub amount_cents: Option<Money>,
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
    pub cover_starts_at: Option<DateTime<Utc>>,
    /// Present once the lockout has been cancelled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cover_ends_at: Option<DateTime<Utc>>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
#[serde(rename_all = "camelCase")]
pub struct LockoutFilter {
    pub location_id: Option<LocationId>,
    pub status: Option<LockoutStatus>,
    /// Only active lockouts that have no insurance, ours or their own, where it is mandatory.
    pub missing_insurance: Option<bool>,
    pub attention: Option<Attention>,
    /// Part of the member's name, email address or phone number.
    pub q: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct CheckoutInput {
    #[cfg_attr(feature = "openapi", schema(value_type = Uuid))]
    pub studio_id: Option<StudioId>,
    /// In the location's time zone. Today unless given, and at most a year ahead.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub start_date: Option<String>,
    pub insurance_price_id: Option<String>,
}

impl CheckoutInput {
    pub fn studio_id(&self) -> Result<StudioId, Problem> {
        validate(|checks| checks.present("studioId", self.studio_id))
    }

    /// The start date and the insurance price. `today` is the location's.
    pub fn parse(&self, today: NaiveDate) -> Result<(NaiveDate, Option<String>), Problem> {
        validate(|checks| {
            let start =
                checks.optional("startDate", &self.start_date, |text| match calendar::parse_date(
                    text,
                )? {
                    day if day < today => Err(t!("date-in-past").into()),
                    day if day > calendar::plus_days(today, LATEST_START_DAYS) => {
                        Err(t!("rental-start-too-far").into())
                    }
                    day => Ok(day),
                });
            Some((
                start.unwrap_or(today),
                checks
                    .optional("insurancePriceId", &self.insurance_price_id, chosen_price)
                    .flatten(),
            ))
        })
    }
}

/// When Stripe first bills. It takes a trial only if that ends at least 48 hours ahead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FirstBill {
    Now,
    Soon(DateTime<Utc>),
    Later(DateTime<Utc>),
}

impl FirstBill {
    /// `midnight` is when the start date begins at the location.
    pub fn for_start(
        start: NaiveDate,
        today: NaiveDate,
        midnight: DateTime<Utc>,
        now: DateTime<Utc>,
    ) -> Self {
        // Stripe repeats the day of the month in UTC, so the time must be on that date there too.
        let at = midnight.max(start.and_time(NaiveTime::MIN).and_utc());
        match at - now {
            wait if start <= today || wait <= CHECKOUT_LIFETIME => Self::Now,
            wait if wait <= TimeDelta::hours(49) => Self::Soon(at),
            _ => Self::Later(at),
        }
    }

    pub fn time(self, now: DateTime<Utc>) -> DateTime<Utc> {
        match self {
            Self::Now => now,
            Self::Soon(at) | Self::Later(at) => at,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct CheckoutPreview {
    /// The rent, and then any insurance.
    pub line_items: Vec<LineItem>,
    /// For each month, before any tax.
    pub total_cents: Money,
    /// Zero if the lockout starts later.
    pub amount_due_now_cents: Money,
    pub first_billing_date: NaiveDate,
    pub currency: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct LineItem {
    pub description: String,
    pub price_id: String,
    pub amount_cents: Money,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct StartedCheckout {
    pub reservation_id: ReservationId,
    pub checkout_url: String,
}
