//! What an agent has to follow up, and what they have sold and taken.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::ids::{PolicyId, UserId};
use crate::money::Money;
use crate::studios::reports::Month;
use crate::validation::validate;

/// As the first reminder to a member.
pub const RENEWAL_NOTICE_DAYS: i32 = 30;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct FollowUp {
    pub user_id: UserId,
    pub member_name: String,
    pub phone: Option<String>,
    pub policy_id: PolicyId,
    pub benefit_name: String,
    /// In paise.
    pub due_amount: Money,
    /// The end date, if it is near or just past and the policy has not been renewed.
    pub renew_by: Option<NaiveDate>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct AgentReportQuery {
    /// Like `2027-06`. This month if left out.
    pub month: Option<String>,
}

impl AgentReportQuery {
    pub fn parse(&self, today: NaiveDate) -> Result<Month, Problem> {
        validate(|checks| {
            Some(checks.optional("month", &self.month, Month::parse).unwrap_or(Month::of(today)))
        })
    }
}

/// One agent's month. Amounts are in paise.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AgentFigures {
    pub agent_id: UserId,
    pub name: String,
    /// Those they act for now.
    pub members: i64,
    /// Purchases and renewals, without those that were rejected, or cancelled before they were issued.
    pub policies_sold: i64,
    pub annual_premium_amount: Money,
    /// The payments that they recorded, less those of them that were reversed in the month.
    pub taken_amount: Money,
    /// The part of that in cash.
    pub cash_amount: Money,
}
