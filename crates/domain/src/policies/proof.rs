//! What a member shows at a hospital desk, and what the desk can check.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::timeline::with_days;
use super::{PersonCover, PolicyDetails, PolicyStatus, Timeline};
use crate::accounts::{Person, Relationship};
use crate::calendar::written;
use crate::catalogue::ProductInformation;
use crate::ids::{DependantId, PolicyId};
use crate::money::Money;
use crate::premiums::Term;
use crate::text::sentences;
use crate::{Code, Problem, TextEnum};

/// The renewal of a policy, unless it was rejected or cancelled.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Renewal {
    pub id: PolicyId,
    pub status: PolicyStatus,
    pub start_date: Option<NaiveDate>,
}

impl Renewal {
    /// Its first day, while the insurer has yet to issue it.
    pub fn awaited_from(self) -> Option<NaiveDate> {
        self.start_date.filter(|_| self.status == PolicyStatus::Pending)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ProvedPerson {
    /// As the insurer knows it.
    pub name: String,
    /// If they are not the policy's.
    pub own_days: Option<String>,
    pub relationship: Relationship,
}

/// It has no birth date and no contact, so all of it may be shown to whoever has its link.
#[derive(Clone, Debug, PartialEq)]
pub struct Proof {
    pub product: String,
    pub insurer: String,
    pub number: String,
    /// `None` if its cover never held.
    pub days: Option<Term>,
    pub people: Vec<ProvedPerson>,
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
    pub fn check_provable(&self, timeline: &Timeline, today: NaiveDate) -> Result<(), Problem> {
        let policy = &self.policy;
        if timeline.has_a_certificate(today) {
            return Ok(());
        }
        Err(Code::Conflict.because(t!("proof-no-certificate", status = policy.status.label())))
    }

    /// `None` if it was never issued. `renamed` has those whose new name has yet to be accepted, as they were.
    pub fn proof(
        &self,
        timeline: &Timeline,
        renamed: &BTreeMap<DependantId, Person>,
        renewal: Option<Renewal>,
        today: NaiveDate,
    ) -> Option<Proof> {
        let Self { policy, benefit } = self;
        let (start, end) = policy.activated_at.and(policy.start_date.zip(policy.end_date))?;
        let (end, span) = (timeline.last_day().unwrap_or(end), timeline.present_span(today));
        let is_in_force = timeline.covers(today);
        let remark = match span {
            _ if is_in_force => timeline.outlook(today),
            Some(next) if next.days.start > today => {
                Some(t!("cover-starts-on-date", date = written(next.days.start)))
            }
            Some(_) => Some(sentences([
                Some(t!("cover-ended-on-date", date = written(end))),
                (policy.status == PolicyStatus::Cancelled)
                    .then(|| t!("proof-cancelled").to_owned()),
                renewal
                    .and_then(Renewal::awaited_from)
                    .map(|day| t!("proof-renewal-awaited", date = written(day))),
            ])),
            None if policy.status == PolicyStatus::Cancelled => {
                Some(t!("proof-cancelled").to_owned())
            }
            None => Some(t!("proof-ended").to_owned()),
        };
        let person = |one: &PersonCover| ProvedPerson {
            name: renamed.get(&one.covered.id).unwrap_or(&one.covered.person).full_name(),
            own_days: timeline.own_days(one),
            relationship: one.covered.person.relationship,
        };
        let late_holder = timeline.people.first().filter(|holder| holder.died_on.is_some());
        let last_plan = benefit.benefit_details.plans.get(&policy.plan_code)?;
        Some(Proof {
            product: benefit.name.clone(),
            insurer: benefit.provider.name.clone(),
            number: policy.external_policy_id.clone()?,
            days: span.and(Some(Term { start: start.min(end), end })),
            people: timeline.named(today).map(person).collect(),
            late_holder: late_holder.map(|holder| holder.covered.person.full_name()),
            sum_insured: span.map_or(last_plan.coverage_amount, |span| span.coverage_amount),
            information: benefit.information.clone(),
            is_in_force,
            remark,
            as_of: today,
        })
    }
}

impl ProvedPerson {
    pub fn with_own_days(&self) -> String {
        with_days(&self.name, self.own_days.as_deref())
    }
}

impl Proof {
    pub fn term(&self) -> String {
        self.days.map_or_else(|| t!("cover-never-held").to_owned(), Term::written)
    }

    /// "Policyholder", "Spouse".
    pub fn role(relationship: Relationship) -> &'static str {
        if relationship == Relationship::Holder { t!("policyholder") } else { relationship.label() }
    }
}
