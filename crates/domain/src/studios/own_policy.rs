//! A tenant's own insurance, which stands in for ours where cover is mandatory.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use crate::validation::validate;
use crate::{Problem, calendar, text};

const REMINDER_DAYS: i64 = 30;
const LONGEST_TERM_YEARS: i32 = 5;

text_enum! {
    OwnPolicyStage as "snake_case" {
        Valid = "valid", t!("valid");
        Expiring = "expiring", t!("expires-soon");
        Expired = "expired", t!("expired");
    }
}

impl OwnPolicyStage {
    pub fn on(today: NaiveDate, expires_on: NaiveDate) -> Self {
        match (expires_on - today).num_days() {
            ..0 => Self::Expired,
            0..=REMINDER_DAYS => Self::Expiring,
            _ => Self::Valid,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct OwnPolicy {
    pub insurer: String,
    pub number: String,
    /// Its last day.
    pub expires_on: NaiveDate,
    /// `expiring` in its last 30 days.
    pub stage: OwnPolicyStage,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct OwnPolicyInput {
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub insurer: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub number: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = String, format = Date))]
    pub expires_on: Option<String>,
}

impl OwnPolicyInput {
    /// `today` is the location's.
    pub fn parse(&self, today: NaiveDate) -> Result<OwnPolicy, Problem> {
        validate(|checks| {
            let insurer = checks.required("insurer", &self.insurer, text::name);
            let number = checks.required("number", &self.number, text::name);
            let expires_on =
                checks.required(
                    "expiresOn",
                    &self.expires_on,
                    |typed| match calendar::parse_date(typed)? {
                        day if day < today => Err(t!("date-in-past").into()),
                        day if day > calendar::anniversary(today, LONGEST_TERM_YEARS) => {
                            Err("must be within five years".into())
                        }
                        day => Ok(day),
                    },
                )?;
            Some(OwnPolicy {
                insurer: insurer?,
                number: number?,
                expires_on,
                stage: OwnPolicyStage::on(today, expires_on),
            })
        })
    }
}
