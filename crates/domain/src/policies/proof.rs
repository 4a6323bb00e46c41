//! What a member shows at a hospital desk, and what the desk can check.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{PolicyDetails, PolicyStatus};
use crate::accounts::{Person, Relationship};
use crate::calendar::{plus_days, written};
use crate::catalogue::ProductInformation;
use crate::ids::DependantId;
use crate::money::Money;
use crate::premiums::{Cover, Term};
use crate::{Code, Problem, TextEnum};

/// Where the family's record has moved on from what the insurer knows.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct KnownToInsurer {
    /// Those whose new name has yet to be accepted, as they were.
    pub renamed: BTreeMap<DependantId, Person>,
    pub dead: Vec<DependantId>,
}

/// It has no birth date and no contact, so all of it may be shown to whoever has its link.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    pub product: String,
    pub insurer: String,
    pub number: String,
    pub start: NaiveDate,
    pub end: NaiveDate,
    pub people: Vec<(String, Relationship)>,
    /// The policy stays in their name, and no longer covers them.
    pub late_holder: Option<String>,
    pub sum_insured: Money,
    pub information: ProductInformation,
    pub is_in_force: bool,
    /// Why it is not in force, or what is about to change.
    pub remark: Option<String>,
    pub as_of: NaiveDate,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct VerificationLink {
    /// It needs no sign-in, and works until it is revoked.
    pub url: String,
}

impl PolicyDetails {
    /// Cancelled cover that goes on past today is not over.
    pub fn check_provable(&self, today: NaiveDate) -> Result<(), Problem> {
        let policy = &self.policy;
        let goes_on = policy.status == PolicyStatus::Cancelled
            && policy.activated_at.is_some()
            && policy.end_date > Some(today);
        if policy.status.is_running() || goes_on {
            return Ok(());
        }
        Err(Code::Conflict.because(t!("proof-no-certificate", status = policy.status.label())))
    }

    /// `None` if it was never issued.
    pub fn proof(&self, known: &KnownToInsurer, cover: &Cover, today: NaiveDate) -> Option<Proof> {
        let Self { policy, benefit } = self;
        let (start, end) = policy.activated_at.and(policy.start_date.zip(policy.end_date))?;
        // Cancelled cover holds on its last day too, though no new certificate is made.
        let is_open = self.check_provable(plus_days(today, -1)).is_ok() && !cover.is_void();
        let is_in_force = is_open && cover.covers(today);
        let remark = match policy.status {
            _ if is_in_force => cover.in_the_meantime(today),
            _ if is_open && start > today => {
                Some(t!("cover-starts-on-date", date = written(start)))
            }
            PolicyStatus::Cancelled => Some(t!("proof-cancelled").to_owned()),
            _ if end < today => Some(t!("cover-ended-on-date", date = written(end))),
            _ => Some(t!("proof-ended").to_owned()),
        };
        let people = (policy.dependants.iter().filter(|covered| !known.dead.contains(&covered.id)))
            .map(|covered| {
                (
                    known.renamed.get(&covered.id).unwrap_or(&covered.person).full_name(),
                    covered.person.relationship,
                )
            });
        Some(Proof {
            product: benefit.name.clone(),
            insurer: benefit.provider.name.clone(),
            number: policy.external_policy_id.clone()?,
            start,
            end,
            people: people.collect(),
            late_holder: (policy
                .dependants
                .first()
                .filter(|holder| known.dead.contains(&holder.id)))
            .map(|holder| holder.person.full_name()),
            sum_insured: benefit.benefit_details.plans.get(&policy.plan_code)?.coverage_amount,
            information: benefit.information.clone(),
            is_in_force,
            remark,
            as_of: today,
        })
    }
}

impl Proof {
    pub fn term(&self) -> Term {
        Term { start: self.start, end: self.end }
    }

    /// "Policyholder", "Spouse".
    pub fn role(relationship: Relationship) -> &'static str {
        if relationship == Relationship::Holder { t!("policyholder") } else { relationship.label() }
    }
}
