use chrono::{DateTime, Months, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use crate::validation::Checks;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Erasure {
    pub erased_at: DateTime<Utc>,
    /// The last day on which what their issued policies need is kept. Null if nothing is kept.
    pub kept_until: Option<NaiveDate>,
}

/// `None` once it is over.
pub fn end_of_retention(
    last_day_of_cover: NaiveDate,
    years: i32,
    today: NaiveDate,
) -> Option<NaiveDate> {
    last_day_of_cover
        .checked_add_months(Months::new(12 * years.unsigned_abs()))
        .filter(|end| today <= *end)
}

/// Whether there is a consent to record. A page always says yes or no, and an app may say nothing.
pub fn check_consent(checks: &mut Checks, accepts: Option<bool>) -> bool {
    if accepts == Some(false) {
        checks.refuse("accepts_privacy_notice", t!("privacy-consent-required"));
    }
    accepts == Some(true)
}
