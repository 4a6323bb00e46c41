//! Which days a policy has covered, and on which plan.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{PremiumPeriod, Term};
use crate::calendar::{last_day_of_term, plus_days};
use crate::catalogue::PlanCode;
use crate::ids::DependantId;
use crate::money::Money;
use crate::policies::{PolicyStatus, PolicyTerms, PremiumAmounts, Roll};

/// A plan at its price.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rate {
    pub plan_code: PlanCode,
    pub annual: Money,
    pub daily: Money,
}

impl Rate {
    pub fn new(plan_code: PlanCode, amounts: &PremiumAmounts) -> Self {
        Self { plan_code, annual: amounts.annual, daily: amounts.daily }
    }

    pub fn is_dearer_than(self, other: Self, period: PremiumPeriod) -> bool {
        if period == PremiumPeriod::Daily {
            self.daily > other.daily
        } else {
            self.annual > other.annual
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct EarlierRate {
    until: NaiveDate,
    rate: Rate,
}

/// What a cancellation overwrites.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Uncancelled {
    status: PolicyStatus,
    end_date: Option<NaiveDate>,
    last_day: Option<NaiveDate>,
    earlier_terms: Vec<Term>,
}

/// What a policy's present dates and plan do not tell. It is stored in this form.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CoverHistory {
    /// Oldest first, as are the rates.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    earlier_terms: Vec<Term>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    earlier_rates: Vec<EarlierRate>,
    /// Where the present term began, if a reissue has since moved the start date.
    #[serde(skip_serializing_if = "Option::is_none")]
    covered_from: Option<NaiveDate>,
    /// Set if cover was ended by hand.
    #[serde(skip_serializing_if = "Option::is_none")]
    last_day: Option<NaiveDate>,
    /// It was cancelled in the free look.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    is_void: bool,
    /// The last day on which an edit or a change left a debt where there was none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) fell_behind_on: Option<NaiveDate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    roll: Option<Roll>,
    /// Set while it is cancelled because everyone has died, since a death can be taken back.
    #[serde(skip_serializing_if = "Option::is_none")]
    before_last_death: Option<Box<Uncancelled>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cover {
    pub terms: PolicyTerms,
    /// The last, as are the people. A change to them may have yet to begin.
    pub rate: Rate,
    pub people: Vec<DependantId>,
    pub is_renewal: bool,
    pub history: CoverHistory,
    pub bought_on: NaiveDate,
    /// The first time.
    pub activated_on: Option<NaiveDate>,
}

/// Covered days on one plan.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CoverSpan {
    pub from: NaiveDate,
    /// The last covered day.
    pub to: NaiveDate,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
}

impl Cover {
    /// Rejected, withdrawn, or cancelled in the free look.
    pub fn is_void(&self) -> bool {
        match self.terms.status {
            PolicyStatus::Rejected => true,
            PolicyStatus::Cancelled if self.activated_on.is_none() => true,
            _ => self.history.is_void,
        }
    }

    pub fn is_undated(&self) -> bool {
        !self.is_void() && self.terms.start_date.is_none()
    }

    pub fn present_term(&self) -> Option<Term> {
        let start = self.terms.start_date.filter(|_| !self.is_void())?;
        let term = Term {
            start: self.history.covered_from.unwrap_or(start),
            end: self.terms.end_date.unwrap_or_else(|| last_day_of_term(start)),
        };
        term.up_to(self.history.last_day.unwrap_or(term.end))
    }

    pub(super) fn earlier_terms(&self) -> &[Term] {
        if self.is_void() { &[] } else { &self.history.earlier_terms }
    }

    /// Oldest first.
    pub fn all_terms(&self) -> impl Iterator<Item = Term> {
        self.earlier_terms().iter().copied().chain(self.present_term())
    }

    pub fn covers(&self, day: NaiveDate) -> bool {
        self.all_terms().any(|term| term.contains(day))
    }

    /// Splits the days where the plan changed.
    pub(super) fn rates_in(&self, days: Term) -> impl Iterator<Item = (Term, Rate)> {
        let present = EarlierRate { until: days.end, rate: self.rate };
        let mut start = days.start;
        self.history.earlier_rates.iter().copied().chain([present]).filter_map(move |earlier| {
            let part = Term::new(start, earlier.until.min(days.end))?;
            start = plus_days(part.end, 1);
            Some((part, earlier.rate))
        })
    }

    pub fn spans(&self) -> Vec<CoverSpan> {
        (self.all_terms().flat_map(|term| self.rates_in(term)))
            .map(|(days, rate)| CoverSpan {
                from: days.start,
                to: days.end,
                plan_code: rate.plan_code,
            })
            .collect()
    }

    pub fn roll(&self) -> Option<&Roll> {
        self.history.roll.as_ref()
    }

    /// The rates stay as they are.
    pub fn set_roll(&mut self, roll: Roll) {
        self.history.roll = Some(roll);
    }

    /// The end date of an issued policy that nothing has cut short.
    pub fn natural_end(&self) -> Option<NaiveDate> {
        let end = self.activated_on.and(self.present_term())?.end;
        let was_cut =
            self.terms.status == PolicyStatus::Cancelled || Some(end) != self.terms.end_date;
        (!was_cut).then_some(end)
    }

    /// Its dates were over before it was activated, so they are a slip of the pen.
    pub(super) fn never_ran(&self) -> bool {
        self.terms.end_date.zip(self.activated_on).is_some_and(|(end, first)| end < first)
    }

    /// The term that dates from `start` would follow, if they are a new term and not a correction.
    pub fn term_followed_by(&self, start: NaiveDate, today: NaiveDate) -> Option<Term> {
        let term = self.activated_on.and(self.present_term()).filter(|_| !self.never_ran())?;
        let end = term.without_anniversary().end;
        let has_run_out = end < today || self.history.last_day.is_some();
        term.up_to(plus_days(start, -1)).filter(|_| has_run_out && end < start)
    }

    /// An admin's change of status or dates.
    pub fn edit(&mut self, after: PolicyTerms, today: NaiveDate) {
        if let Some(start) = after.start_date.filter(|_| after.start_date != self.terms.start_date)
        {
            self.move_start(start, after.status, today);
        }
        if after.status.is_running() {
            self.activated_on.get_or_insert(today);
            (self.history.last_day, self.history.is_void) = (None, false);
        } else if self.activated_on.is_some() && after.end_date > Some(today) {
            self.history.last_day.get_or_insert(today);
        }
        self.terms = after;
    }

    fn move_start(&mut self, start: NaiveDate, status: PolicyStatus, today: NaiveDate) {
        let is_reissue =
            [self.terms.status, status].contains(&PolicyStatus::RequiresPolicyReissuance);
        let (followed, present) = (self.term_followed_by(start, today), self.present_term());
        let history = &mut self.history;
        if let Some(term) = followed {
            history.earlier_terms.push(term);
            (history.covered_from, history.last_day) = (None, None);
        } else if history.earlier_terms.pop_if(|term| term.start == start).is_some() {
            // Going back to the old start undoes a new term that was a mistake.
            history.covered_from = None;
        } else if is_reissue && let Some(term) = present.filter(|term| term.start <= today) {
            history.covered_from = Some(term.start);
        }
        history.covered_from = history.covered_from.filter(|from| *from < start);
    }

    /// Cover ends with `day`. A policy that has run out while the request waited keeps its status.
    pub fn cancel(&mut self, day: NaiveDate, is_in_free_look: bool) {
        if self.activated_on.is_some() && self.terms.covers(day) {
            self.terms.end_date = Some(day);
        }
        if self.terms.status.is_open() {
            self.terms.status = PolicyStatus::Cancelled;
        }
        let history = &mut self.history;
        history.last_day = Some(history.last_day.map_or(day, |last| last.min(day)));
        history.is_void = is_in_free_look;
        let kept = history.earlier_terms.iter().filter_map(|term| term.up_to(day));
        history.earlier_terms = kept.filter(|_| !is_in_free_look).collect();
    }

    /// Call it before the cancellation that follows the last death.
    pub fn keep_for_revival(&mut self) {
        let (terms, history) = (&self.terms, &mut self.history);
        history.before_last_death = Some(Box::new(Uncancelled {
            status: terms.status,
            end_date: terms.end_date,
            last_day: history.last_day,
            earlier_terms: history.earlier_terms.clone(),
        }));
    }

    /// The last day, if it was cancelled because everyone had died.
    pub fn ended_by_death_on(&self) -> Option<NaiveDate> {
        self.history.before_last_death.as_ref().and(self.history.last_day)
    }

    /// Undoes that cancellation.
    pub fn revive(&mut self) {
        if let Some(before) = self.history.before_last_death.take() {
            (self.terms.status, self.terms.end_date) = (before.status, before.end_date);
            (self.history.last_day, self.history.earlier_terms) =
                (before.last_day, before.earlier_terms);
            self.history.is_void = false;
        }
    }

    /// The new rate holds for every day after `effective_on`.
    pub fn change_rate(&mut self, rate: Rate, effective_on: NaiveDate) {
        let rates = &mut self.history.earlier_rates;
        rates.push(EarlierRate { until: effective_on, rate: self.rate });
        for earlier in rates.iter_mut() {
            earlier.until = earlier.until.min(effective_on);
        }
        rates.dedup_by_key(|earlier| earlier.until);
        self.rate = rate;
    }

    /// For every day.
    pub fn replace_rate(&mut self, rate: Rate) {
        self.history.earlier_rates.clear();
        self.rate = rate;
    }
}
