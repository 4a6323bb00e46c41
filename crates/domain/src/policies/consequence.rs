//! What a use case has done to a policy, in words for the admin who has yet to confirm it.

use chrono::NaiveDate;

use super::{Policy, Timeline, TimelineSpan};
use crate::TextEnum;
use crate::calendar::{plus_days, written};
use crate::money::{Money, exact_rupees, rupees};
use crate::premiums::AccountBalance;
use crate::text::sentences;

/// A policy before or after.
pub struct PolicyState {
    pub policy: Policy,
    pub timeline: Timeline,
    pub balance: AccountBalance,
}

impl AccountBalance {
    /// What has moved since `before`, and what is then due.
    pub fn moved_from(&self, before: &Self) -> String {
        let if_any = |amount: Money, words: &str| {
            (amount > 0).then(|| format!("{} {words}", exact_rupees(amount)))
        };
        let difference = self.cost_amount - before.cost_amount;
        let direction = if difference > 0 { "more" } else { "less" };
        sentences([
            (difference != 0).then(|| {
                format!("The cover costs {} {direction}.", exact_rupees(difference.abs()))
            }),
            if_any(self.refunded_amount - before.refunded_amount, "goes back."),
            if_any(self.credit_amount, "is then a credit."),
            if_any(self.due_amount, "is then due.")
                .or_else(|| Some("Nothing is then due.".to_owned())),
        ])
    }
}

impl PolicyState {
    fn span_on(&self, day: NaiveDate) -> Option<&TimelineSpan> {
        self.timeline.spans.iter().find(|span| span.days.contains(day))
    }

    /// The first span that begins otherwise than it did `before`, with the one that held then.
    fn first_change<'a>(
        &'a self,
        before: &'a Self,
    ) -> Option<(NaiveDate, &'a TimelineSpan, &'a TimelineSpan)> {
        let starts =
            self.timeline.spans.iter().chain(&before.timeline.spans).map(|span| span.days.start);
        let differing =
            starts.filter_map(|day| Some((day, self.span_on(day)?, before.span_on(day)?)));
        differing
            .filter(|(_, now, then)| {
                (now.plan_code, &now.dependant_ids) != (then.plan_code, &then.dependant_ids)
            })
            .min_by_key(|(day, ..)| *day)
    }

    fn line_up(&self, before: &Self, today: NaiveDate) -> Option<String> {
        if self.timeline.spans.is_empty() {
            let names = self.timeline.full_names(today);
            return (!names.is_empty() && names != before.timeline.full_names(today)).then(|| {
                format!("It is then for {}, on plan {}.", names.join(", "), self.policy.plan_code)
            });
        }
        let (day, now, then) = self.first_change(before)?;
        let people = self.timeline.people.iter().filter(|person| person.is_covered_on(day));
        let names: Vec<String> = people.map(|person| person.covered.person.full_name()).collect();
        let sum_insured = match (now.coverage_amount, then.coverage_amount) {
            (new, old) if new == old => format!("{} as before", rupees(new)),
            (new, old) => format!("{} in place of {}", rupees(new), rupees(old)),
        };
        let (code, words) = (now.plan_code, now.plan_code.in_words());
        Some(format!(
            "From {} it covers {}, on plan {code} ({words}), insured for {sum_insured}.",
            written(day),
            names.join(", ")
        ))
    }

    /// `None` if its people, days, status and cost are as they were.
    pub fn consequence(&self, before: &Self, today: NaiveDate) -> Option<String> {
        let (policy, last_day) = (&self.policy, self.timeline.last_day());
        let changes = sentences([
            self.line_up(before, today),
            (policy.status != before.policy.status)
                .then(|| format!("It is then “{}”.", policy.status.label())),
            (last_day.filter(|day| Some(*day) != before.timeline.last_day()))
                .map(|day| format!("No one is covered from {}.", written(plus_days(day, 1)))),
        ]);
        let name = [Some(policy.benefit_name.clone()), policy.external_policy_id.clone()];
        (!changes.is_empty() || self.balance.cost_amount != before.balance.cost_amount).then(|| {
            sentences([
                Some(format!("{}:", sentences(name))),
                Some(changes).filter(|words| !words.is_empty()),
                Some(self.balance.moved_from(&before.balance)),
            ])
        })
    }
}
