//! Starting to rent a studio.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::chosen_price;
use crate::ids::{ReservationId, StudioId};
use crate::money::Money;
use crate::validation::validate;
use crate::{Problem, calendar};

/// Just over the 30 minutes that are Stripe's minimum. The studio is held for this long.
pub const CHECKOUT_LIFETIME: TimeDelta = TimeDelta::minutes(31);
const LATEST_START_DAYS: i64 = 365;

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
    /// From a preview. If a sum, or whether insurance is mandatory, has changed since, nothing is started.
    pub quote_id: Option<String>,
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
    /// The part of that which the member's credit at Stripe pays.
    pub credit_used_cents: Money,
    /// What the card is charged today.
    pub card_now_cents: Money,
    pub first_billing_date: NaiveDate,
    pub currency: String,
    pub quote_id: String,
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
