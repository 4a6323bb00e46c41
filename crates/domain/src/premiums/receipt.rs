use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::{Account, Charge, EntryKind, Line, PremiumPeriod, Term};
use crate::ids::EntryId;
use crate::money::Money;

text_enum! {
    Portion as "snake_case" {
        Whole = "whole", t!("annual-premium");
Days = "days", t!("daily-premium");
/// For a payment from before this was kept.
Unknown = "unknown", t!("payment");
        Part = "part", t!("receipt-for-part");
        /// None of it was needed.
Unneeded = "unneeded", t!("payment");
/// What a change of people cost more.
        Change = "change", t!("receipt-for-change");
    }
}

/// What a payment paid for on its day.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PaidFor {
    pub portion: Portion,
    /// `None` until the policy has dates, and if none of the payment was needed.
    pub days: Option<(NaiveDate, NaiveDate)>,
    /// Of the whole cover. `None` for a payment from before this was kept.
    pub left_amount: Option<Money>,
}

impl Account {
    /// For the payment that has just been added.
    pub fn paid_for(&self, payment: &Line) -> PaidFor {
        let left = (self.cost() - self.kept() - self.total(EntryKind::WriteOff)).max(Money::ZERO);
        let days = self.days_paid_by(payment.id);
        let (portion, days) = match days.and_then(|days| self.last_rise_in(days)) {
            _ if days.is_none() && !self.cover.is_undated() => (Portion::Unneeded, None),
            _ if self.period() == PremiumPeriod::Daily => (Portion::Days, days),
            Some((changed, rise)) if left + payment.amount <= rise => {
                (Portion::Change, Some(changed))
            }
            _ if payment.amount < self.cost_of(days) => (Portion::Part, days),
            _ => (Portion::Whole, days),
        };
        PaidFor { portion, days: days.map(|days| (days.start, days.end)), left_amount: Some(left) }
    }

    fn cost_of(&self, days: Option<Term>) -> Money {
        let is_among = |charge: &&Charge| {
            charge.days.zip(days).is_none_or(|(own, days)| days.contains(own.start))
        };
        self.cover.charges(self.period()).iter().filter(is_among).map(|charge| charge.amount).sum()
    }

    /// The days after the last change of plan, and the most that it can have added to the cost.
    fn last_rise_in(&self, days: Term) -> Option<(Term, Money)> {
        let rates = Vec::from_iter(self.cover.rates_in(days));
        let [.., (_, before), (changed, after)] = rates.as_slice() else { return None };
        Some((*changed, Money((after.annual - before.annual).0 * changed.length() / 365 + 1)))
    }

    /// The days that a payment pays for, as the cover now stands: those that it was the first to meet.
    pub fn days_paid_by(&self, payment_id: EntryId) -> Option<Term> {
        let payments = self.kept_payments();
        let place = payments.iter().position(|payment| payment.id == payment_id)?;
        if let Some(day) = payments.get(place)?.for_date {
            return Term::new(day, day);
        }
        let unpaid_after = |count: usize| {
            let counts =
                |(index, payment): &(usize, &Line)| *index < count || payment.for_date.is_some();
            let lines =
                payments.iter().enumerate().filter(counts).map(|(_, payment)| *payment).collect();
            Self { lines, ..self.clone() }
                .unpaid(self.period(), super::account::Counting::Confirmed)
                .charges
        };
        let met = unpaid_after(place)
            .into_iter()
            .zip(unpaid_after(place + 1))
            .filter(|(before, after)| after.amount < before.amount);
        met.filter_map(|(charge, _)| charge.days)
            .reduce(|first, last| Term { end: last.end, ..first })
    }
}
