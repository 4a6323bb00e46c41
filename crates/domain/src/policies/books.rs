//! The members and policies of a partner or an insurer, as their own apps list them.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::{Decision, ImportRow, NomineePerson, Policy, PolicyStatus, policy_number};
use crate::accounts::{Contact, User};
use crate::ids::{PolicyId, UserId};
use crate::imports::Place;
use crate::premiums::{AccountBalance, BenefitEntityId, PaymentStanding, PremiumPeriod};
use crate::validation::validate;
use crate::{Problem, calendar, text};

text_enum! {
    MemberStatus as "snake_case" {
        Active = "active", "Active";
        Died = "died", "Died";
        SwitchedOff = "switched_off", "Switched off";
        Erased = "erased", "Erased";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PartnerMember {
    pub id: UserId,
    /// Your own id for this member. Null once they are erased.
    pub external_id: Option<String>,
    /// While it is `switched_off` or `erased`, their policies are not listed.
    pub status: MemberStatus,
    /// Null if they are switched off or erased.
    pub details: Option<User>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PartnerPolicy {
    #[serde(flatten)]
    pub policy: Policy,
    /// Your own id for its member.
    pub external_id: Option<String>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProviderPolicy {
    #[serde(flatten)]
    pub policy: Policy,
    /// What an order for this policy takes.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub benefit_entity_id: BenefitEntityId,
    /// Whom it insures today, or will once it starts. Unlike `dependants`, it has no one who has died.
    pub people: Vec<super::CoveredPerson>,
    /// How to reach the member.
    pub contact: Contact,
    /// The nominee's own details, whether or not they are in the family.
    pub nominee: Option<NomineePerson>,
    /// The number of the policy that this one renews.
    pub renewed_policy_number: Option<String>,
    /// What the cover costs, and what has been paid.
    pub account: AccountBalance,
    pub standing: PaymentStanding,
    /// Whether Coverdesk takes each day's premium from the wallet by itself.
    pub autopay: bool,
    /// Whether there is a wallet to take from. It is false once the member has died.
    pub has_wallet: bool,
    /// What to order, to take all that is due today. Null if nothing can be taken.
    pub next_order: Option<NextOrder>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct NextOrder {
    pub premium_period: PremiumPeriod,
    pub for_date: Option<NaiveDate>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct Changed {
    /// Only what has changed at or after this RFC 3339 time. Send the latest `updated_at` that you have.
    #[cfg_attr(feature = "openapi", param(format = DateTime))]
    pub updated_since: Option<String>,
}

impl Changed {
    /// In microseconds.
    pub fn since(&self) -> Result<Option<i64>, Problem> {
        let since = validate(|checks| {
            Some(checks.optional("updated_since", &self.updated_since, calendar::parse_instant))
        })?;
        Ok(since.map(|time| time.timestamp_micros()))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct PartnerMemberFilter {
    /// Your own id for a member. One that is not known gives an empty list, and creates no one.
    pub external_id: Option<String>,
    pub status: Option<MemberStatus>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct PartnerPolicyFilter {
    /// Your own id for a member.
    pub external_id: Option<String>,
    pub status: Option<PolicyStatus>,
}

/// Read as it is when a token is asked for, so that the same text finds the same member.
pub fn external_id(typed: &Option<String>) -> Result<Option<String>, Problem> {
    validate(|checks| Some(checks.if_given("external_id", typed, text::name)))
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct ProviderPolicyFilter {
    /// `pending` gives the applications.
    pub status: Option<PolicyStatus>,
    /// Money is due today from those that are `unpaid`, and from those whose last order has `failed`.
    pub standing: Option<PaymentStanding>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Issuance {
    /// Your number for the policy.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub external_policy_id: Option<String>,
    /// Today unless given. A renewal keeps the day that it has.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub start_date: Option<String>,
    /// The last covered day. The term is a year unless it is given.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub end_date: Option<String>,
    /// Takes dates that would be refused as a likely slip, such as those that make the cover cost far more.
    pub allow_unusual_dates: Option<bool>,
    /// Refuses with CD-1009 if the application has changed since you read this `revision`.
    pub expected_revision: Option<i32>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Declining {
    /// The member is told it.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub reason: Option<String>,
}

fn row(policy_id: PolicyId, decision: Decision) -> ImportRow {
    ImportRow {
        place: Place { row: 1, sheet: None },
        policy_id,
        decision,
        start_date: None,
        end_date: None,
    }
}

impl Issuance {
    /// As a row of the insurer's file.
    pub fn parse(&self, policy_id: PolicyId) -> Result<ImportRow, Problem> {
        validate(|checks| {
            let number =
                checks.required("external_policy_id", &self.external_policy_id, policy_number);
            let start_date = checks.optional("start_date", &self.start_date, calendar::parse_date);
            let end_date = checks.optional("end_date", &self.end_date, calendar::parse_date);
            Some(ImportRow {
                start_date,
                end_date,
                ..row(policy_id, Decision::Issued { number: number? })
            })
        })
    }
}

impl Declining {
    /// As a row of the insurer's file.
    pub fn parse(&self, policy_id: PolicyId) -> Result<ImportRow, Problem> {
        let reason = validate(|checks| checks.required("reason", &self.reason, text::paragraph))?;
        Ok(row(policy_id, Decision::Declined { reason: Some(reason) }))
    }
}
