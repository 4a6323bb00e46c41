//! Who is covered, on which days, and for how much. Every card, paper, page, mail, export and figure reads this.

use chrono::NaiveDate;
use language::t;
use serde::Serialize;

use super::{CoveredPerson, Policy, PolicyStatus, PolicyTerms, Pricing};
use crate::accounts::Dependant;
use crate::calendar::{plus_days, written};
use crate::catalogue::PlanCode;
use crate::ids::DependantId;
use crate::money::{Money, rupees};
use crate::premiums::{Cover, Term};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Timeline {
    /// Oldest first. There are none until the policy is issued, or if its cover never held.
    pub spans: Vec<TimelineSpan>,
    /// Everyone who has been on the policy, the policyholder first.
    pub people: Vec<PersonCover>,
    /// `None` until it is issued.
    #[serde(skip)]
    status: Option<PolicyStatus>,
}

/// Days with the same people and plan.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct TimelineSpan {
    #[serde(flatten)]
    pub days: Term,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
    /// The sum insured, in paise.
    pub coverage_amount: Money,
    pub annual_premium_amount: Money,
    pub dependant_ids: Vec<DependantId>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PersonCover {
    #[serde(flatten)]
    pub covered: CoveredPerson,
    /// Oldest first.
    pub days: Vec<Term>,
    /// They are covered on that day.
    pub died_on: Option<NaiveDate>,
    /// No change has taken them off.
    #[serde(skip)]
    stays: bool,
}

impl Cover {
    /// The days of issued cover that are this person's.
    pub fn days_of(&self, id: DependantId) -> Vec<Term> {
        let terms = self.all_terms().filter(|_| self.activated_on.is_some());
        let Some(roll) = self.roll() else { return terms.collect() };
        terms
            .flat_map(|term| roll.days_of(id).filter_map(move |own| own.shared_with(term)))
            .collect()
    }

    /// For each run of days in force, how many are covered and live at the end of the day.
    pub fn head_counts(&self) -> Vec<(Term, usize)> {
        let ids = self.roll().map_or_else(
            || self.people.clone(),
            |roll| roll.people().iter().map(|(id, _)| *id).collect(),
        );
        let living = |id: DependantId| {
            let eve = self.roll().and_then(|roll| roll.died_on(id)).map(|day| plus_days(day, -1));
            self.days_of(id).into_iter().filter_map(move |days| days.up_to(eve.unwrap_or(days.end)))
        };
        let lives: Vec<Term> = ids.into_iter().flat_map(living).collect();
        (self.all_terms().filter(|_| self.activated_on.is_some()))
            .flat_map(|term| term.cut_by(&lives))
            .map(|days| (days, lives.iter().filter(|life| life.contains(days.start)).count()))
            .collect()
    }
}

impl Timeline {
    /// For people who have yet to apply.
    pub fn proposed(people: &[CoveredPerson]) -> Self {
        let person = |covered: &CoveredPerson| PersonCover {
            covered: covered.clone(),
            days: Vec::new(),
            died_on: None,
            stays: true,
        };
        Self { people: people.iter().map(person).collect(), ..Self::default() }
    }

    /// The family is needed only if the cover has a roll.
    pub fn of(policy: &Policy, cover: &Cover, Pricing { sold, family }: Pricing) -> Self {
        let known = |(id, priced_age): (DependantId, u32)| {
            let Dependant { person, .. } = family.iter().find(|known| known.id == id)?;
            Some(CoveredPerson { id, person: person.clone(), priced_age })
        };
        let everyone: Vec<CoveredPerson> = match cover.roll() {
            Some(roll) => roll.people().into_iter().filter_map(known).collect(),
            None => policy.dependants.clone(),
        };
        let person = |covered: CoveredPerson| {
            let since_birth = Term { start: covered.person.date_of_birth, end: NaiveDate::MAX };
            PersonCover {
                days: cover
                    .days_of(covered.id)
                    .iter()
                    .filter_map(|days| days.shared_with(since_birth))
                    .collect(),
                died_on: cover.roll().and_then(|roll| roll.died_on(covered.id)),
                stays: policy.dependant_ids.contains(&covered.id),
                covered,
            }
        };
        let people: Vec<PersonCover> = everyone.into_iter().map(person).collect();
        let own_days: Vec<Term> = people.iter().flat_map(|person| person.days.clone()).collect();
        let mut spans = Vec::new();
        for on_plan in cover.spans().into_iter().filter(|_| cover.activated_on.is_some()) {
            let plan = sold.plans.get(&on_plan.plan_code);
            spans.extend(
                Term { start: on_plan.from, end: on_plan.to }.cut_by(&own_days).into_iter().map(
                    |days| TimelineSpan {
                        days,
                        plan_code: on_plan.plan_code,
                        coverage_amount: plan.map_or(Money::ZERO, |plan| plan.coverage_amount),
                        annual_premium_amount: plan
                            .map_or(Money::ZERO, |plan| plan.annual_premium_amount),
                        dependant_ids: (people
                            .iter()
                            .filter(|person| person.is_covered_on(days.start)))
                        .map(|person| person.covered.id)
                        .collect(),
                    },
                ),
            );
        }
        Self { spans, people, status: cover.activated_on.map(|_| policy.status) }
    }

    /// The policy's present term, as far as it is covered. `None` until it has dates, or if it never held.
    pub fn present_term(&self, terms: &PolicyTerms) -> Option<Term> {
        let end = if self.status.is_some() { self.last_day() } else { terms.end_date }?;
        Some(Term { start: terms.start_date?.min(end), end })
    }

    /// That in words. `None` until it has dates.
    pub fn period(&self, terms: &PolicyTerms) -> Option<String> {
        (self.present_term(terms).map(Term::written))
            .or_else(|| self.status.map(|_| t!("cover-never-held").to_owned()))
    }

    pub fn last_day(&self) -> Option<NaiveDate> {
        self.spans.last().map(|span| span.days.end)
    }

    /// Cancelled cover that goes on past today is not over.
    pub fn has_a_certificate(&self, today: NaiveDate) -> bool {
        self.last_day()
            .is_some_and(|last| self.status.is_some_and(PolicyStatus::is_running) || last > today)
    }

    pub fn covers(&self, day: NaiveDate) -> bool {
        self.span_on(day).is_some()
    }

    pub fn span_on(&self, day: NaiveDate) -> Option<&TimelineSpan> {
        self.spans.iter().find(|span| span.days.contains(day))
    }

    /// The first day on which its people or plan differ from what they were `before`.
    pub fn first_change(&self, before: &Self) -> Option<NaiveDate> {
        let line_up = |timeline: &Self, day: NaiveDate| {
            timeline.span_on(day).map(|span| (span.plan_code, span.dependant_ids.clone()))
        };
        let starts = self.spans.iter().chain(&before.spans).map(|span| span.days.start);
        starts
            .filter(|day| {
                line_up(self, *day)
                    .zip(line_up(before, *day))
                    .is_some_and(|(now, then)| now != then)
            })
            .min()
    }

    pub fn names_on(&self, day: NaiveDate) -> String {
        let people = self.people.iter().filter(|person| person.is_covered_on(day));
        Vec::from_iter(people.map(|person| person.covered.person.full_name())).join(", ")
    }

    pub fn has_lost_its_holder(&self) -> bool {
        self.people.first().is_some_and(|holder| holder.died_on.is_some())
    }

    /// The one that holds today, or else the next, or else the last.
    pub fn present_span(&self, today: NaiveDate) -> Option<&TimelineSpan> {
        self.spans.iter().find(|span| span.days.end >= today).or(self.spans.last())
    }

    /// Whom a card or a paper names: the living who have days to come, or those on the last day of cover that is over.
    pub fn named(&self, today: NaiveDate) -> impl Iterator<Item = &PersonCover> {
        self.people.iter().filter(move |person| self.names(person, today))
    }

    /// Those who had days, or have died, and are no longer [`Self::named`].
    pub fn former(&self, today: NaiveDate) -> impl Iterator<Item = &PersonCover> {
        let was_on_it = |person: &PersonCover| !person.days.is_empty() || person.died_on.is_some();
        self.people.iter().filter(move |person| was_on_it(person) && !self.names(person, today))
    }

    fn names(&self, person: &PersonCover, today: NaiveDate) -> bool {
        match self.last_day() {
            Some(last) if last < today => person.is_covered_on(last),
            Some(_) => {
                person.died_on.is_none() && person.days.last().is_some_and(|days| days.end >= today)
            }
            None => person.died_on.is_none() && person.stays,
        }
    }

    /// In words, if they are not all the days of the policy.
    pub fn own_days(&self, person: &PersonCover) -> Option<String> {
        let whole = Term { start: self.spans.first()?.days.start, end: self.last_day()? };
        let (first, last) = (person.days.first()?, person.days.last()?);
        let is_away = |span: &TimelineSpan| {
            (first.start..last.end).contains(&span.days.start)
                && !span.dependant_ids.contains(&person.covered.id)
        };
        let has_a_break = self.spans.iter().any(is_away);
        match (first.start > whole.start, last.end < whole.end) {
            (false, false) if !has_a_break => None,
            (true, false) if !has_a_break => {
                Some(t!("cover-own-days-from", date = written(first.start)))
            }
            (false, true) if !has_a_break => {
                Some(t!("cover-own-days-until", date = written(last.end)))
            }
            _ => Some(Vec::from_iter(person.days.iter().map(|days| days.written())).join(", ")),
        }
    }

    /// `name`, followed by the person's own days in brackets if they have any.
    pub fn with_own_days(&self, name: &str, person: &PersonCover) -> String {
        with_days(name, self.own_days(person).as_deref())
    }

    pub fn first_names(&self, today: NaiveDate) -> String {
        Vec::from_iter(
            self.named(today).map(|one| self.with_own_days(&one.covered.person.first_name, one)),
        )
        .join(", ")
    }

    pub fn full_names(&self, today: NaiveDate) -> Vec<String> {
        self.named(today)
            .map(|one| self.with_own_days(&one.covered.person.full_name(), one))
            .collect()
    }

    /// The full names of all whom the premium was for.
    pub fn ever_named(&self) -> Vec<String> {
        let counts = |one: &&PersonCover| {
            if self.spans.is_empty() { one.stays } else { !one.days.is_empty() }
        };
        self.people
            .iter()
            .filter(counts)
            .map(|one| self.with_own_days(&one.covered.person.full_name(), one))
            .collect()
    }

    /// An early end or another sum insured that is on the record, and has yet to come.
    pub fn outlook(&self, today: NaiveDate) -> Option<String> {
        let present = self.present_span(today).filter(|span| span.days.end >= today)?;
        let changes = |span: &&TimelineSpan| {
            span.days.start > present.days.start
                && (span.plan_code, span.coverage_amount)
                    != (present.plan_code, present.coverage_amount)
        };
        match self.spans.iter().find(changes) {
            _ if !self.status?.is_running() => {
                Some(t!("mail-cover-runs-on", date = written(self.last_day()?)))
            }
            next => next.map(|next| {
                t!(
                    "cover-plan-changes",
                    date = written(next.days.start),
                    people = next.plan_code.in_words(),
                    amount = rupees(next.coverage_amount)
                )
            }),
        }
    }
}

impl PersonCover {
    pub fn is_covered_on(&self, day: NaiveDate) -> bool {
        self.days.iter().any(|days| days.contains(day))
    }

    /// For someone who is no longer named.
    pub fn parting_words(&self) -> String {
        let name = self.covered.person.full_name();
        match (self.died_on, self.days.last()) {
            (Some(day), last) if last.is_none_or(|days| days.end == day) => {
                t!("cover-person-died", name = name, date = written(day))
            }
            _ => t!(
                "cover-person-left",
                name = name,
                days = Vec::from_iter(self.days.iter().map(|days| days.written())).join(", ")
            ),
        }
    }
}

pub(super) fn with_days(name: &str, days: Option<&str>) -> String {
    days.map_or_else(|| name.to_owned(), |days| format!("{name} ({days})"))
}
