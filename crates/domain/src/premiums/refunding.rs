//! What goes back, or is taken, when cover changes or money arrives.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use language::t;
use serde::{Deserialize, Serialize};

use super::account::Counting;
use super::{Account, Debit, Line, PaymentMethod, PremiumPeriod};
use crate::money::{Money, exact_rupees};
use crate::policies::{PolicyStatus, PolicyTerms};
use crate::text::sentences;

/// So much of this payment goes back.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Refund {
    pub payment: Line,
    pub amount: Money,
}

pub fn total_of(refunds: &[Refund]) -> Money {
    refunds.iter().map(|refund| refund.amount).sum()
}

/// How much goes back by each way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RefundWays {
    to_wallet: Money,
    online: Money,
    by_hand: Money,
}

impl RefundWays {
    pub fn of(refunds: &[Refund]) -> Self {
        let mut ways = Self::default();
        for refund in refunds {
            *match refund.payment.method {
                Some(PaymentMethod::Wallet) => &mut ways.to_wallet,
                Some(PaymentMethod::Online) => &mut ways.online,
                _ => &mut ways.by_hand,
            } += refund.amount;
        }
        ways
    }

    /// `None` if nothing goes back.
    pub fn in_words(self) -> Option<String> {
        let sum = |amount: Money| (amount > 0).then(|| exact_rupees(amount));
        let words = sentences([
            sum(self.to_wallet).map(|amount| t!("refund-to-wallet", amount = amount)),
            sum(self.online).map(|amount| t!("refund-online", amount = amount)),
            sum(self.by_hand).map(|amount| t!("refund-by-hand", amount = amount)),
        ]);
        Some(words).filter(|words| !words.is_empty())
    }
}

/// What an approved change of people does to the money that has been paid.
#[derive(Debug, Default)]
pub struct Difference {
    pub debit: Option<Debit>,
    pub refunds: Vec<Refund>,
}

impl Account {
    fn cost_by_day(&self) -> BTreeMap<NaiveDate, Money> {
        let charges = self.cover.charges(PremiumPeriod::Daily);
        charges.iter().filter_map(|charge| Some((charge.due_on?, charge.amount))).collect()
    }

    /// Takes it first from days that were paid beyond their cost, and then from the newest payments.
    pub fn refunds_of(&self, mut amount: Money) -> Vec<Refund> {
        if amount <= 0 {
            return Vec::new();
        }
        let costs = self.cost_by_day();
        let mut refunds: Vec<Refund> = self
            .kept_payments()
            .into_iter()
            .rev()
            .map(|payment| Refund { payment, amount: Money::ZERO })
            .collect();
        let needed = |payment: &Line| {
            payment
                .for_date
                .map_or(payment.amount, |day| costs.get(&day).copied().unwrap_or(Money::ZERO))
        };
        let needed_by_name =
            |payment: &Line| payment.for_date.map_or(Money::ZERO, |_| needed(payment));
        for keeps in [&needed as &dyn Fn(&Line) -> Money, &needed_by_name, &|_| Money::ZERO] {
            for refund in &mut refunds {
                let part = (refund.payment.amount - keeps(&refund.payment) - refund.amount)
                    .clamp(Money::ZERO, amount);
                refund.amount += part;
                amount -= part;
            }
        }
        refunds.retain(|refund| refund.amount > 0);
        refunds
    }

    fn refunds_of_uncovered_days(&self) -> impl Iterator<Item = Refund> {
        (self.kept_payments().into_iter())
            .filter(|payment| {
                payment.amount > 0 && payment.for_date.is_some_and(|day| !self.cover.covers(day))
            })
            .map(|payment| Refund { payment, amount: payment.amount })
    }

    /// An admin's change of status or dates. Gives what goes back by itself. Any other credit waits.
    pub fn edit(&mut self, after: PolicyTerms, today: NaiveDate) -> Vec<Refund> {
        let before = self.cover.terms.status;
        self.change_cover(today, |cover| cover.edit(after, today));
        match (before, self.cover.terms.status) {
            (PolicyStatus::Pending, PolicyStatus::Active) => {
                self.refunds_of_uncovered_days().collect()
            }
            (_, PolicyStatus::Rejected) => self.refunds_of(self.credit()),
            _ => Vec::new(),
        }
    }

    pub fn cancel(&mut self, day: NaiveDate, is_in_free_look: bool) -> Vec<Refund> {
        self.cover.cancel(day, is_in_free_look);
        self.refunds_of(self.credit())
    }

    /// What goes back of a payment that has just been added, because it came late or twice.
    pub fn surplus_of(&self, payment: &Line) -> Vec<Refund> {
        let missed_its_day = self.cover.terms.status.is_running()
            && payment.for_date.is_some_and(|day| !self.cover.covers(day));
        let amount =
            if missed_its_day { payment.amount } else { self.credit().min(payment.amount) };
        if amount > 0 { vec![Refund { payment: *payment, amount }] } else { Vec::new() }
    }

    /// Only what has been paid is charged or refunded. The rest is simply owed at the new rate.
    pub fn difference_from(&self, before: &Self, today: NaiveDate) -> Difference {
        let new_credit = self.credit() - before.credit();
        let (more, less) = if self.period() == PremiumPeriod::Daily {
            let (dearer, spare) = self.difference_on_paid_days(before, today);
            (dearer, spare.max(new_credit))
        } else {
            let was_paid_up =
                before.unpaid(PremiumPeriod::Annual, Counting::PendingToo).due(today) == 0;
            let used_wallet =
                self.lines.iter().any(|line| line.method == Some(PaymentMethod::Wallet));
            (
                if was_paid_up && used_wallet { self.cost() - before.cost() } else { Money::ZERO },
                new_credit,
            )
        };
        let more = more.min(self.collectable(today));
        Difference {
            debit: (more > 0).then(|| Debit::adjustment(more)),
            refunds: self.refunds_of(less),
        }
    }

    /// What the days that were paid by name cost more, and what is spare of them once arrears are met.
    fn difference_on_paid_days(&self, before: &Self, today: NaiveDate) -> (Money, Money) {
        let (old, new) = (before.cost_by_day(), self.cost_by_day());
        let paid_days: Vec<NaiveDate> = self
            .kept_payments()
            .iter()
            .filter(|payment| payment.amount > 0)
            .filter_map(|payment| payment.for_date)
            .collect();
        let cost = |costs: &BTreeMap<NaiveDate, Money>, after: NaiveDate| -> Money {
            paid_days
                .iter()
                .filter(|day| **day > after)
                .filter_map(|day| costs.get(day))
                .copied()
                .sum()
        };
        let dearer = cost(&new, NaiveDate::MIN) - cost(&old, NaiveDate::MIN);
        let used: Money = new.range(..=today).map(|(_, amount)| *amount).sum();
        (dearer, (-dearer).min(self.kept() - used - cost(&new, today)))
    }
}
