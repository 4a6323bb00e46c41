//! What a use case has done to a policy, in words for the admin who has yet to confirm it.

use chrono::NaiveDate;

use super::{Policy, Timeline, TimelineSpan};
use crate::TextEnum;
use crate::calendar::{plus_days, written};
use crate::catalogue::PlanCode;
use crate::money::{Money, exact_rupees, rupees};
use crate::premiums::{AccountBalance, Term};
use crate::text::sentences;

const MOST_LINE_UPS: usize = 4;

/// A policy before or after.
pub struct PolicyState {
    pub policy: Policy,
    pub timeline: Timeline,
    /// Of its last plan.
    pub sum_insured: Money,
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
            if_any(
                before.refunded_amount - self.refunded_amount,
                "that was to be paid out is kept.",
            ),
            if_any(self.credit_amount, "is then a credit."),
            if_any(self.due_amount, "is then due.")
                .or_else(|| Some("Nothing is then due.".to_owned())),
        ])
    }
}

fn plan_in_words(code: PlanCode, sum_insured: Money, before: Money) -> String {
    let compared = if sum_insured == before {
        "as before".to_owned()
    } else {
        format!("in place of {}", rupees(before))
    };
    format!("on plan {code} ({}), insured for {} {compared}", code.in_words(), rupees(sum_insured))
}

impl PolicyState {
    /// Each line-up from the first day that has changed.
    fn line_ups(&self, before: &Self, today: NaiveDate) -> Option<String> {
        if self.timeline.spans.is_empty() {
            let (names, plan) = (
                self.timeline.full_names(today),
                plan_in_words(self.policy.plan_code, self.sum_insured, before.sum_insured),
            );
            return (!names.is_empty() && names != before.timeline.full_names(today))
                .then(|| format!("It is then for {}, {plan}.", names.join(", ")));
        }
        let first = self.timeline.first_change(&before.timeline)?;
        let later =
            self.timeline.spans.iter().filter(|span| span.days.end >= first).take(MOST_LINE_UPS);
        let in_words = |span: &TimelineSpan| {
            let day = span.days.start.max(first);
            let was = before
                .timeline
                .span_on(day)
                .map_or(span.coverage_amount, |span| span.coverage_amount);
            let days = Term { start: day, ..span.days }.written();
            format!(
                "For {days} it covers {}, {}.",
                self.timeline.names_on(day),
                plan_in_words(span.plan_code, span.coverage_amount, was)
            )
        };
        Some(Vec::from_iter(later.map(in_words)).join(" "))
    }

    /// `None` if its people, days, status and cost are as they were.
    pub fn consequence(&self, before: &Self, today: NaiveDate) -> Option<String> {
        let (policy, last_day) = (&self.policy, self.timeline.last_day());
        let changes = sentences([
            self.line_ups(before, today),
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
