//! How much an order may take from the wallet.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use language::t;

use super::account::{Counting, Unpaid};
use super::{Account, Charge, EntryKind, OpenOrder, PaymentState, PremiumPeriod, Term};
use crate::calendar::plus_days;
use crate::money::{Money, rupees};
use crate::{Code, Problem, TextEnum};

/// Before a policy has dates, a daily premium may be for a day up to this far from today.
const UNDATED_REACH_DAYS: i64 = 366;

/// An order that is to be placed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Debit {
    pub period: PremiumPeriod,
    pub for_date: Option<NaiveDate>,
    pub amount: Money,
}

impl Debit {
    pub fn adjustment(amount: Money) -> Self {
        Self { period: PremiumPeriod::Adjustment, for_date: None, amount }
    }

    fn daily(charge: &Charge) -> Self {
        Self { period: PremiumPeriod::Daily, for_date: charge.due_on, amount: charge.amount }
    }

    /// A policy has one annual order and one for each day, but any number of adjustments.
    pub fn repeats(&self, order: &OpenOrder) -> bool {
        (order.period, order.for_date) == (self.period, self.for_date)
            && (self.period != PremiumPeriod::Adjustment || order.amount == self.amount)
    }
}

impl Account {
    pub fn check_open(&self) -> Result<(), Problem> {
        let status = self.cover.terms.status;
        if status.is_final() {
            return Err(Code::PolicyClosed
                .because(t!("order-wrong-status", status = status.label().to_lowercase())));
        }
        Ok(())
    }

    fn check_period(&self, period: PremiumPeriod) -> Result<(), Problem> {
        match self.chosen_period() {
            Some(other) if other != period => Err(Code::PaidByOtherPeriod
                .because(t!("order-mixed-periods", kind = other.label().to_lowercase()))),
            _ => Ok(()),
        }
    }

    fn unless_nothing(&self, debit: Debit) -> Result<Debit, Problem> {
        match debit.amount {
            Money(1..) => Ok(debit),
            _ if self.pending_orders().next().is_some() => {
                Err(Code::NothingDue.because(t!("order-payment-pending")))
            }
            _ => Err(Code::NothingDue.because(t!("order-nothing-due"))),
        }
    }

    /// What an order for this period takes.
    pub fn debit_for(
        &self,
        period: PremiumPeriod,
        for_date: Option<NaiveDate>,
        today: NaiveDate,
    ) -> Result<Debit, Problem> {
        let amount = if period == PremiumPeriod::Adjustment {
            self.collectable(today) - self.left_to_annual_order()
        } else {
            self.check_period(period)?;
            let unpaid = self.unpaid(period, Counting::PendingToo);
            match for_date {
                Some(day) => self.unpaid_of_day(&unpaid, day, today)?,
                None => unpaid.charges.first().map_or(Money::ZERO, |first_year| first_year.amount),
            }
        };
        self.unless_nothing(Debit { period, for_date, amount })
    }

    fn unpaid_of_day(
        &self,
        unpaid: &Unpaid,
        day: NaiveDate,
        today: NaiveDate,
    ) -> Result<Money, Problem> {
        let terms = &self.cover.terms;
        let reach = Term {
            start: terms.start_date.unwrap_or_else(|| plus_days(today, -UNDATED_REACH_DAYS)),
            end: terms.end_date.unwrap_or_else(|| plus_days(today, UNDATED_REACH_DAYS)),
        };
        if !reach.contains(day) && !self.cover.covers(day) {
            return Err(Code::Validation
                .at("for_date", t!("order-day-out-of-reach", reach = reach.written())));
        }
        Ok(match unpaid.charges.as_slice() {
            [Charge { days: None, amount, .. }] => self.cover.rate.daily.min(*amount),
            days => days
                .iter()
                .find(|charge| charge.due_on == Some(day))
                .map_or(Money::ZERO, |charge| charge.amount),
        })
    }

    /// What is unpaid of the first year, while an annual order could still take it.
    fn left_to_annual_order(&self) -> Money {
        if self.live_orders().any(|(period, _)| period == PremiumPeriod::Annual)
            || self.period() == PremiumPeriod::Daily
        {
            return Money::ZERO;
        }
        let unpaid = self.unpaid(PremiumPeriod::Annual, Counting::PendingToo);
        unpaid.charges.first().map_or(Money::ZERO, |first_year| first_year.amount)
    }

    fn ordered_days(&self) -> BTreeSet<Option<NaiveDate>> {
        self.live_orders().map(|(_, day)| day).filter(Option::is_some).collect()
    }

    /// What is due, and what a day that was paid ahead now costs more.
    pub(super) fn collectable(&self, today: NaiveDate) -> Money {
        let (unpaid, ordered) =
            (self.unpaid(self.period(), Counting::PendingToo), self.ordered_days());
        let ahead = unpaid
            .charges
            .iter()
            .filter(|charge| !charge.is_due(today) && ordered.contains(&charge.due_on));
        unpaid.due(today) + ahead.map(|charge| charge.amount).sum::<Money>()
    }

    /// An adjustment never grows. A premium is whatever is unpaid now.
    pub fn debit_to_retry(&self, order: &OpenOrder, today: NaiveDate) -> Result<Debit, Problem> {
        if order.period == PremiumPeriod::Adjustment {
            self.unless_nothing(Debit::adjustment(order.amount.min(self.collectable(today))))
        } else {
            self.debit_for(order.period, order.for_date, today)
        }
    }

    /// What a member is asked for: what is due, less what the wallet may be about to pay and what is reported as paid.
    pub fn payable(&self, today: NaiveDate) -> Money {
        (self.unpaid(self.period(), Counting::PendingToo).due(today) - self.reported_amount)
            .max(Money::ZERO)
    }

    /// Everything that is payable, as the order that a provider would have placed if there is one.
    pub fn debit_of_all_due(&self, today: NaiveDate) -> Result<Debit, Problem> {
        let unpaid = self.unpaid(self.period(), Counting::PendingToo);
        let amount = self.payable(today);
        if amount == 0 && self.is_reported_as_paid(unpaid.due(today)) {
            return Err(Code::NothingDue
                .because(t!("balance-report-waiting", amount = rupees(self.reported_amount))));
        }
        let debit = match unpaid.due_charges(today).next() {
            _ if amount == self.left_to_annual_order() => {
                Debit { period: PremiumPeriod::Annual, for_date: None, amount }
            }
            Some(day)
                if self.period() == PremiumPeriod::Daily
                    && day.amount == amount
                    && !self.ordered_days().contains(&day.due_on) =>
            {
                Debit::daily(day)
            }
            _ => Debit::adjustment(amount),
        };
        self.unless_nothing(debit)
    }

    /// What autopay takes next, and on which day. After a try that did not pay, it waits for tomorrow.
    pub fn next_autopay(&self, today: NaiveDate) -> Option<(NaiveDate, Debit)> {
        if !self.autopay {
            return None;
        }
        let (unpaid, ordered) =
            (self.unpaid(PremiumPeriod::Daily, Counting::PendingToo), self.ordered_days());
        let oldest = unpaid.charges.iter().find(|charge| charge.amount > 0)?;
        let debit = if ordered.contains(&oldest.due_on) {
            let short = unpaid.due_charges(today).filter(|charge| ordered.contains(&charge.due_on));
            Debit::adjustment(short.map(|charge| charge.amount).sum::<Money>().max(oldest.amount))
        } else {
            Debit::daily(oldest)
        };
        let was_tried = (self.open_orders.iter()).any(|order| {
            order.tried_on >= today
                && (order.state == PaymentState::Pending || debit.repeats(order))
        });
        Some((oldest.due_on?.max(plus_days(today, i64::from(was_tried))), debit))
    }

    /// Switching it off before anything is paid leaves the way of paying open again.
    pub fn set_autopay(&mut self, enabled: bool) -> Result<(), Problem> {
        if enabled && !self.autopay {
            self.check_open()?;
            self.check_period(PremiumPeriod::Daily)?;
        }
        let has_money =
            self.total(EntryKind::Payment) > 0 || self.pending_orders().next().is_some();
        self.chose_daily = enabled || (self.chose_daily && has_money);
        self.autopay = enabled;
        Ok(())
    }
}
