use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::PolicyStatus;
use crate::validation::{nothing_to_change, one_of, validate};
use crate::{Code, Problem, TextEnum, calendar, text};

const MAX_POLICY_NUMBER_CHARS: usize = 100;

/// The part of a policy that an admin sets.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PolicyTerms {
    pub status: PolicyStatus,
    pub external_policy_id: Option<String>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyUpdate {
    #[cfg_attr(feature = "openapi", schema(value_type = Option<PolicyStatus>))]
    pub status: Option<String>,
    /// The insurer's policy number. Activation needs one.
    #[cfg_attr(feature = "openapi", schema(max_length = 100, example = "000731"))]
    pub external_policy_id: Option<String>,
    /// On activation, today unless given.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub start_date: Option<String>,
    /// The last covered day. On activation, or if blank, the day before the first anniversary. A reissue keeps it.
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub end_date: Option<String>,
    /// Kept in the policy's history, where the member can read it.
    pub note: Option<String>,
    /// Refuses the change if the policy's `revision` is no longer this.
    pub expected_revision: Option<i32>,
}

/// What an admin asks for. A field that is `None` stays as it is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TermsChange {
    pub status: Option<PolicyStatus>,
    pub external_policy_id: Option<String>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
    /// The end date was blanked, and so follows from the start.
    pub lasts_one_year: bool,
    pub note: Option<String>,
}

pub fn policy_number(raw: &str) -> Result<String, crate::validation::Fault> {
    text::code(raw, MAX_POLICY_NUMBER_CHARS)
}

impl PolicyUpdate {
    pub fn parse(&self) -> Result<TermsChange, Problem> {
        let change = validate(|checks| {
            Some(TermsChange {
                status: checks.if_given("status", &self.status, one_of),
                external_policy_id: checks.if_given(
                    "external_policy_id",
                    &self.external_policy_id,
                    policy_number,
                ),
                start_date: checks.optional("start_date", &self.start_date, calendar::parse_date),
                end_date: checks.optional("end_date", &self.end_date, calendar::parse_date),
                lasts_one_year: self.end_date.as_ref().is_some_and(|typed| typed.trim().is_empty()),
                note: checks.optional("note", &self.note, text::paragraph),
            })
        })?;
        if (TermsChange { note: None, ..change.clone() }) == TermsChange::default() {
            return Err(nothing_to_change("status, external_policy_id, start_date and end_date"));
        }
        Ok(change)
    }
}

impl PolicyTerms {
    pub fn covers(&self, day: NaiveDate) -> bool {
        self.start_date.is_some_and(|start| start <= day)
            && self.end_date.is_some_and(|end| day <= end)
    }

    /// With the dates that it has, or else for a year from today.
    pub fn usually_activated(&self, today: NaiveDate) -> Self {
        let start = self.start_date.unwrap_or(today);
        Self {
            status: PolicyStatus::Active,
            start_date: Some(start),
            end_date: self.end_date.or(Some(calendar::last_day_of_term(start))),
            ..self.clone()
        }
    }

    pub fn changed_by_admin(
        &self,
        change: &TermsChange,
        today: NaiveDate,
    ) -> Result<Self, Problem> {
        let mut next = Self {
            status: change.status.unwrap_or(self.status),
            // A stored number that only looks the same is kept, since its plain twin may be taken.
            external_policy_id: (change.external_policy_id.clone())
                .filter(|given| {
                    self.external_policy_id
                        .as_deref()
                        .is_none_or(|kept| crate::typed::plain(kept) != *given)
                })
                .or_else(|| self.external_policy_id.clone()),
            start_date: change.start_date.or(self.start_date),
            end_date: change.end_date.or(self.end_date),
        };
        if change.lasts_one_year && self.status != PolicyStatus::RequiresPolicyReissuance {
            next.end_date = next.start_date.map(calendar::last_day_of_term);
        }
        if next == *self {
            return Ok(next);
        }
        self.check_move_to(next.status)?;
        if let Some(given) = next
            .external_policy_id
            .as_ref()
            .filter(|_| next.external_policy_id != self.external_policy_id)
        {
            super::number::check(given).map_err(|fault| {
                Code::Validation.at("external_policy_id", format!("“{given}” {fault}."))
            })?;
        }

        let activates = next.status == PolicyStatus::Active && self.status != PolicyStatus::Active;
        if activates {
            if next.external_policy_id.is_none() {
                return Err(Code::Validation.at(
                    "external_policy_id",
                    "The insurer's policy number is needed to activate a policy.",
                ));
            }
            let start = *next.start_date.get_or_insert(today);
            let starts_a_new_term = self.status != PolicyStatus::RequiresPolicyReissuance
                && self.start_date.is_some()
                && next.start_date != self.start_date;
            if next.end_date.is_none() || (starts_a_new_term && change.end_date.is_none()) {
                next.end_date = Some(calendar::last_day_of_term(start));
            }
        }
        if next.start_date.zip(next.end_date).is_some_and(|(start, end)| end < start) {
            return Err(
                Code::Validation.at("end_date", "The end date must not be before the start date.")
            );
        }
        if activates && self.status != PolicyStatus::Pending && !next.covers(today) {
            let field = if next.start_date > Some(today) { "start_date" } else { "end_date" };
            return Err(Code::StatusChangeNotAllowed
                .at(field, "To become active again, the policy needs dates that cover today."));
        }
        Ok(next)
    }

    fn check_move_to(&self, status: PolicyStatus) -> Result<(), Problem> {
        let from = self.status.as_str();
        if self.status.is_final() {
            return Err(Code::StatusChangeNotAllowed.because(format!(
                "The policy is {from}, which is final. It can no longer be changed."
            )));
        }
        let moves = self.status.admin_moves();
        if status == PolicyStatus::Cancelled && self.status.is_running() {
            return Err(Code::StatusChangeNotAllowed.because("A policy is cancelled by approving a request to cancel it, and this one has none. Make the request first."));
        }
        if status != self.status && !moves.contains(&status) {
            let allowed: Vec<&str> = moves.iter().map(|status| status.as_str()).collect();
            return Err(Code::StatusChangeNotAllowed.because(format!(
                "A policy that is {from} cannot be set to {}. It can be set to: {}.",
                status.as_str(),
                allowed.join(", "),
            )));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calendar::day;

    fn issued(status: PolicyStatus) -> PolicyTerms {
        PolicyTerms {
            status,
            external_policy_id: Some("000731".into()),
            start_date: Some(day("2027-01-01")),
            end_date: Some(day("2027-12-31")),
        }
    }

    fn to(status: PolicyStatus) -> TermsChange {
        TermsChange { status: Some(status), ..Default::default() }
    }

    #[test]
    fn an_admin_may_make_exactly_these_moves() {
        // Rows and columns: pending, active, grace, reissuance, lapsed, expired, rejected, cancelled.
        let allowed = [
            "xx....x.", ".xxxxx..", ".xxxxx..", ".x.xxx..", ".x..xx..", ".....x..", "......x.",
            ".......x",
        ];
        for (from, row) in PolicyStatus::ALL.iter().zip(allowed) {
            for (target, mark) in PolicyStatus::ALL.iter().zip(row.chars()) {
                let outcome = issued(*from).changed_by_admin(&to(*target), day("2027-06-01"));
                let expected =
                    if mark == 'x' { Ok(*target) } else { Err(Code::StatusChangeNotAllowed) };
                assert_eq!(
                    outcome.map(|terms| terms.status).map_err(|problem| problem.code),
                    expected,
                    "{from:?} to {target:?}"
                );
            }
        }
    }

    #[test]
    fn a_lapsed_policy_comes_back_only_with_dates_that_cover_today() {
        let lapsed = issued(PolicyStatus::RequiresCustomerRenewal);
        let today = day("2028-03-01");
        assert_eq!(
            lapsed.changed_by_admin(&to(PolicyStatus::Active), today).unwrap_err().code,
            Code::StatusChangeNotAllowed
        );
        let restarted = TermsChange { start_date: Some(today), ..to(PolicyStatus::Active) };
        assert_eq!(
            lapsed.changed_by_admin(&restarted, today).unwrap().end_date,
            Some(day("2029-02-28"))
        );
    }

    #[test]
    fn a_final_policy_keeps_its_dates() {
        let change = TermsChange { end_date: Some(day("2028-12-31")), ..Default::default() };
        assert!(
            issued(PolicyStatus::Expired).changed_by_admin(&change, day("2028-03-01")).is_err()
        );
    }
}
