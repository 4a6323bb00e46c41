//! Which dates an admin may give a policy, in the light of its history and of the member's other policies.

use chrono::NaiveDate;

use super::{Cover, Term};
use crate::calendar::{self, anniversary, plus_days, written};
use crate::policies::{PolicyStatus, PolicyTerms, TermsChange};
use crate::{Code, Problem};

const USUAL_YEARS: i32 = 3;

impl Cover {
    /// It has expired on dates that were over before its activation. It can be corrected or rejected.
    pub fn is_mistyped(&self) -> bool {
        self.terms.status == PolicyStatus::Expired && self.never_ran()
    }

    /// `taken` are the terms of the member's other issued policies for the same product.
    pub fn terms_after(
        &self,
        change: &TermsChange,
        taken: &[Term],
        today: NaiveDate,
    ) -> Result<PolicyTerms, Problem> {
        let (mut before, mut change) = (self.terms.clone(), change.clone());
        if self.is_corrected_by(&change) {
            before.status = PolicyStatus::Pending;
            change.status = change
                .status
                .filter(|status| *status != PolicyStatus::Expired)
                .or(Some(PolicyStatus::Active));
        }
        if change.status == Some(PolicyStatus::Active)
            && before.start_date.or(change.start_date).is_none()
        {
            let running = taken.iter().find(|term| term.without_anniversary().contains(today));
            change.start_date = running.map(|term| plus_days(term.end, 1));
        }
        let is_new_term =
            change.start_date.and_then(|start| self.term_followed_by(start, today)).is_some();
        change.lasts_one_year |= is_new_term && change.end_date.is_none();
        let after = before.changed_by_admin(&change, today)?;
        if self.ended_by_death_on().is_some() && after.differs_in_cover_from(&self.terms) {
            return Err(Code::StatusChangeNotAllowed.because("Everyone whom this policy covered has died. If that is a mistake, take the death back first."));
        }
        self.check_no_overlap(&after, taken, today)?;
        Ok(after)
    }

    fn is_corrected_by(&self, change: &TermsChange) -> bool {
        let moves =
            |given: Option<NaiveDate>, kept: Option<NaiveDate>| given.is_some() && given != kept;
        self.is_mistyped()
            && (change.status == Some(PolicyStatus::Rejected)
                || moves(change.start_date, self.terms.start_date)
                || moves(change.end_date, self.terms.end_date))
    }

    /// An overlap that is already on record may stay, so that such a policy can still be edited.
    fn check_no_overlap(
        &self,
        after: &PolicyTerms,
        taken: &[Term],
        today: NaiveDate,
    ) -> Result<(), Problem> {
        let mut edited = self.clone();
        edited.edit(after.clone(), today);
        let overlaps = edited.overlaps(taken);
        let days = |overlaps: &[(Term, i64)]| overlaps.iter().map(|(_, days)| days).sum::<i64>();
        match overlaps.last() {
            Some((other, _)) if days(&overlaps) > days(&self.overlaps(taken)) => {
                let (field, advice) = if after.start_date < Some(other.start) {
                    ("end_date", format!("end before {}", written(other.start)))
                } else {
                    ("start_date", format!("start after {}", written(other.end)))
                };
                Err(Code::Validation.at(field, format!(
                    "This member already has this product's cover for {}, so these dates must {advice}.",
                    other.written()
                )))
            }
            _ => Ok(()),
        }
    }

    /// Each other term that shares days with the present one, and how many.
    fn overlaps(&self, taken: &[Term]) -> Vec<(Term, i64)> {
        let present = self.activated_on.and(self.present_term()).map(Term::without_anniversary);
        (taken.iter().chain(self.earlier_terms()))
            .filter_map(|other| {
                Some((*other, present?.shared_with(other.without_anniversary())?.length()))
            })
            .collect()
    }

    /// Why new dates look like a mistake, if they do.
    pub fn doubt_about(&self, after: &PolicyTerms, today: NaiveDate) -> Option<String> {
        let is_new =
            (after.start_date, after.end_date) != (self.terms.start_date, self.terms.end_date);
        let (start, end) = after.start_date.zip(after.end_date).filter(|_| is_new)?;
        if end < self.bought_on {
            Some(format!("The term ends on {}, before the policy was bought.", written(end)))
        } else if start > anniversary(today, 1) {
            Some(format!("The term starts on {}, more than a year from now.", written(start)))
        } else if end > anniversary(start, USUAL_YEARS) {
            Some(format!("The term runs for more than {USUAL_YEARS} years, to {}.", written(end)))
        } else {
            None
        }
    }

    /// Reads the day that an admin gives a change or a cancellation.
    pub fn effective_date(&self, typed: &str) -> Result<NaiveDate, Problem> {
        let refuse = |fault: String| {
            Code::Validation.at("effective_date", format!("The effective date {fault}."))
        };
        let day = calendar::parse_date(typed).map_err(refuse)?;
        match self.activated_on.and(self.present_term()) {
            Some(term) if term.contains(day) => Ok(day),
            Some(term) => Err(refuse(format!("must be within the term, {}", term.written()))),
            None => Err(refuse("is only for a policy that has been issued".to_owned())),
        }
    }
}
