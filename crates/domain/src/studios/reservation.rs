use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{Location, OwnPolicy, OwnPolicyStage, Subscription};
use crate::ids::{LocationId, ReservationId, StudioId, UserId};
use crate::money::Money;
use crate::{Code, Problem};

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
        Unbilled = "unbilled", "Not being billed";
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
    pub member_phone: Option<String>,
    pub member_email: Option<String>,
    pub studio_id: StudioId,
    pub studio_name: String,
    pub location: Location,
    pub status: LockoutStatus,
    pub start_date: NaiveDate,
    pub billing_starts_at: DateTime<Utc>,
    /// When it ended, or will end because it was cancelled.
    pub ends_at: Option<DateTime<Utc>>,
    /// As Stripe has it, unless the lockout ends before a new rent is billed.
    pub rent_cents: Money,
    /// The first bill at this rent, if it was changed.
    pub rent_from: Option<DateTime<Utc>>,
    pub currency: String,
    /// Set while the status is `checkout`.
    pub checkout_url: Option<String>,
    pub subscription_id: Option<String>,
    pub insurance_price_id: Option<String>,
    pub insurance_amount_cents: Option<Money>,
    /// Oldest first. Cover ends with the lockout, also when that is still to come.
    pub cover: Vec<CoverPeriod>,
    pub offers: Vec<Offer>,
    /// What is left to pay on its open invoices, and on drafts that Stripe does not collect. Also once it has ended.
    #[serde(default)]
    pub overdue_cents: Money,
    /// What a bank has taken back, and has been neither won nor written off.
    #[serde(default)]
    pub disputed_cents: Money,
    /// What a bank is asking about, and has not taken back.
    #[serde(default)]
    pub questioned_cents: Money,
    /// A change of insurance was asked of Stripe, which has not said yet whether it was made.
    #[serde(default)]
    pub has_unsettled_change: bool,
    /// The tenant had the studio before its billing began here.
    #[serde(default)]
    pub was_invited: bool,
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
    /// The period of the item that is on the subscription. It may not have begun, and may never.
    #[serde(skip_serializing)]
    #[cfg_attr(feature = "openapi", schema(ignore))]
    pub billed_cover: Option<CoverPeriod>,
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

    pub fn outcome_unknown() -> Problem {
        Code::OutcomeUnknown.because(t!("rental-outcome-unknown"))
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

    /// The tenant has neither moved in nor paid, so there is no period to let run out.
    pub fn is_only_booked(&self, now: DateTime<Utc>) -> bool {
        self.status == LockoutStatus::Active && !self.was_invited && now < self.billing_starts_at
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
    pub studio_id: Option<StudioId>,
    /// Part of the member's name, email address or phone number, or of the studio's name.
    pub q: Option<String>,
}
