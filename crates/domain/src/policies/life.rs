//! What time does to a policy, and when it can be renewed.

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::PolicyStatus::{
    self, Active, Expired, RequiresCustomerRenewal as Lapsed,
    RequiresCustomerRenewalInGrace as InGrace, RequiresPolicyReissuance as Reissuance,
};
use super::{Application, NomineeInput, Policy, PolicyTerms, PremiumPreview, Renewal};
use crate::accounts::Relationship;
use crate::calendar::{age_on, plus_days, written};
use crate::catalogue::{ADULT_AGE, BenefitDetails};
use crate::ids::DependantId;
use crate::money::Money;
use crate::{Code, Problem};

const RENEWAL_OPENS_DAYS: i64 = 60;
const LAPSED_DAYS: i64 = 90;
/// Days before the end date. One more reminder follows in grace.
pub const REMINDER_DAYS: [i32; 3] = [30, 7, 1];

#[derive(Clone, Debug, Deserialize)]
pub struct Life {
    #[serde(flatten)]
    pub terms: PolicyTerms,
    pub status_since: Option<NaiveDate>,
    pub grace_days: i64,
    /// Its renewal has been activated, and not cancelled.
    pub is_renewed: bool,
}

impl Life {
    /// The day on which time next changes the status, and to what.
    pub fn next_step(&self) -> Option<(NaiveDate, PolicyStatus)> {
        let end = self.terms.end_date?;
        Some(match self.terms.status {
            Active | InGrace | Reissuance if self.is_renewed => (plus_days(end, 1), Expired),
            Active if self.grace_days > 0 => (plus_days(end, 1), InGrace),
            Active | InGrace | Reissuance => (plus_days(end, self.grace_days + 1), Lapsed),
            Lapsed if self.is_renewed => (self.status_since?, Expired),
            Lapsed => (plus_days(self.status_since?, LAPSED_DAYS), Expired),
            _ => return None,
        })
    }
}

/// The edges of the terms that a policy renews and is renewed by.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Neighbours {
    pub previous_end: Option<NaiveDate>,
    pub next_start: Option<NaiveDate>,
}

impl Neighbours {
    /// For a file, where a gap would go unnoticed. An admin can still set one on the policy's page.
    pub fn check_without_gap(self, terms: &PolicyTerms) -> Result<(), Problem> {
        match self
            .previous_end
            .map(|end| plus_days(end, 1))
            .filter(|next| terms.start_date > Some(*next))
        {
            Some(next) => Err(Code::Validation.at(
                "start_date",
                format!(
                    "This is a renewal, so it must start on {}, or it leaves a gap in cover.",
                    written(next)
                ),
            )),
            None => self.check(terms),
        }
    }
    pub fn check(self, terms: &PolicyTerms) -> Result<(), Problem> {
        if terms.status.is_final() {
            return Ok(());
        }
        if let Some(end) = self.previous_end.filter(|end| terms.start_date <= Some(*end)) {
            return Err(Code::Validation.at(
                "start_date",
                format!(
                    "This is a renewal, so it must start after {}, when the policy before it ends.",
                    written(end)
                ),
            ));
        }
        match self.next_start.filter(|start| terms.end_date >= Some(*start)) {
            Some(start) => Err(Code::Validation.at(
                "end_date",
                format!("This policy must end before {}, when its renewal starts.", written(start)),
            )),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RenewalInput {
    /// Who to cover besides the policyholder. The same people unless given.
    pub dependant_ids: Option<Vec<DependantId>>,
    /// The same nominee unless given. Null leaves them out, if the plan needs none.
    #[serde(default, deserialize_with = "super::null_as_no_one")]
    #[cfg_attr(feature = "openapi", schema(value_type = Option<super::Nominee>))]
    pub nominee_details: Option<NomineeInput>,
    /// Refuses the renewal with IP-1017 if the annual premium is no longer this.
    pub expected_annual_premium: Option<Money>,
    /// Refuses it likewise if the benefit's terms are no longer those of this `benefit_version`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_benefit_version: Option<i32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RenewalPreview {
    #[serde(flatten)]
    pub premium: PremiumPreview,
    pub start_date: NaiveDate,
    pub end_date: NaiveDate,
    /// Why the plan differs, if a child now counts as an adult.
    pub advice: Option<String>,
    /// What is still due for the policy that is being renewed. Renewing does not clear it.
    pub due_amount: Money,
}

impl Policy {
    /// What its status means for the member, and what happens next.
    pub fn explanation(&self, renewal: Option<Renewal>) -> String {
        match (self.status, self.renewal_of.and(self.start_date)) {
            (InGrace | Lapsed | Expired, _)
                if renewal.and_then(Renewal::awaited_from).is_some() =>
            {
                t!("status-meaning-renewal-awaited").to_owned()
            }
            (PolicyStatus::Pending, Some(start)) => {
                t!("status-meaning-renewal-pending", date = written(start))
            }
            (status, _) => status.explanation().to_owned(),
        }
    }

    pub fn grace_days(&self, sold: &BenefitDetails) -> i64 {
        sold.plans.get(&self.plan_code).and_then(|plan| plan.grace_period_days).unwrap_or(0)
    }

    /// The first and the last day on which it can be renewed, while it is running.
    pub fn renewal_window(&self, sold: &BenefitDetails) -> Option<(NaiveDate, NaiveDate)> {
        let end = self.end_date.filter(|_| self.status.is_running())?;
        Some((plus_days(end, -RENEWAL_OPENS_DAYS), plus_days(end, self.grace_days(sold))))
    }

    /// It is open, or was cancelled from a day that has yet to pass.
    pub fn goes_on(&self, today: NaiveDate) -> bool {
        self.status.is_open()
            || (self.status == PolicyStatus::Cancelled
                && self.activated_at.is_some()
                && self.end_date > Some(today))
    }

    /// Whether it is running, and its time to renew has come.
    pub fn is_near_its_end(&self, today: NaiveDate) -> bool {
        self.status.is_running()
            && self.end_date.is_some_and(|end| today >= plus_days(end, -RENEWAL_OPENS_DAYS))
    }

    /// The day on which a renewal that is bought today would start.
    pub fn renewal_start(
        &self,
        sold: &BenefitDetails,
        today: NaiveDate,
    ) -> Result<NaiveDate, Problem> {
        let refuse = |why: String| Err(Code::StatusChangeNotAllowed.because(why));
        match self.renewal_window(sold).zip(self.end_date) {
            Some(((first, _), _)) if today < first => {
                refuse(t!("renewal-not-open-yet", date = written(first)))
            }
            Some(((_, last), end)) if today <= last => Ok(plus_days(end, 1)),
            _ if self.status == PolicyStatus::Pending => {
                refuse(t!("renewal-not-issued").to_owned())
            }
            _ => refuse(t!("renewal-window-closed").to_owned()),
        }
    }

    /// For the same product, with the same people and nominee where none are given.
    pub fn application(
        &self,
        dependant_ids: Option<Vec<DependantId>>,
        nominee: Option<NomineeInput>,
    ) -> Application {
        let drops_nominee = nominee.as_ref().is_some_and(NomineeInput::is_no_one);
        Application {
            benefit_id: Some(self.benefit_id),
            dependant_ids: dependant_ids.or_else(|| Some(self.dependant_ids.clone())),
            nominee_details: nominee
                .filter(|_| !drops_nominee)
                .or(self.nominee_details.as_ref().map(NomineeInput::from)),
            drops_nominee,
            ..Application::default()
        }
    }

    /// After a death, a plan can be for more people than it covers.
    pub fn has_spare_seat(&self) -> bool {
        self.plan_code.people() > self.dependants.len()
    }

    /// The way forward for those of `kept` who were priced as children, and are adults on `start`.
    pub fn advice_on_grown_children(
        &self,
        kept: &[DependantId],
        start: NaiveDate,
    ) -> Option<String> {
        let grown: Vec<&str> = (self.dependants.iter())
            .filter(|covered| {
                kept.contains(&covered.id) && covered.person.relationship == Relationship::Child
            })
            .filter(|covered| {
                covered.priced_age < ADULT_AGE
                    && age_on(start, covered.person.date_of_birth) >= ADULT_AGE
            })
            .map(|covered| covered.person.first_name.as_str())
            .collect();
        let names = (grown.iter().map(|name| (*name).to_owned()))
            .reduce(|first, second| t!("first-and-second", first = first, second = second))
            .unwrap_or_default();
        (!grown.is_empty()).then(|| {
            t!(
                "renewal-children-grown",
                date = written(start),
                names = names,
                adult_age = ADULT_AGE
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steps(
        status: PolicyStatus,
        grace_days: i64,
        is_renewed: bool,
    ) -> Vec<(String, PolicyStatus)> {
        let terms = PolicyTerms {
            status,
            external_policy_id: None,
            start_date: None,
            end_date: "2027-03-31".parse().ok(),
        };
        let mut life = Life { terms, status_since: None, grace_days, is_renewed };
        std::iter::from_fn(|| {
            let (day, status) = life.next_step()?;
            (life.terms.status, life.status_since) = (status, Some(day));
            Some((day.format("%m-%d").to_string(), status))
        })
        .collect()
    }

    #[test]
    fn each_status_ends_on_its_day() {
        let on = |day: &str, status| (day.to_owned(), status);
        assert_eq!(
            steps(Active, 30, false),
            [on("04-01", InGrace), on("05-01", Lapsed), on("07-30", Expired)]
        );
        assert_eq!(steps(Active, 0, false), [on("04-01", Lapsed), on("06-30", Expired)]);
        assert_eq!(steps(Reissuance, 30, false), [on("05-01", Lapsed), on("07-30", Expired)]);
        assert_eq!(steps(Active, 30, true), [on("04-01", Expired)]);
        assert_eq!(steps(PolicyStatus::Pending, 30, false), []);
    }
}
