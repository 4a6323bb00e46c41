//! What an admin's edit would do to an account, for them to confirm.

use chrono::NaiveDate;

use super::{Account, AccountBalance, Term, total_of};
use crate::TextEnum;
use crate::calendar::plus_days;
use crate::ids::EntryId;
use crate::money::{Money, rupees};
use crate::policies::{PolicyStatus, PolicyTerms};

#[derive(Clone, Debug, PartialEq)]
pub struct Effect {
    pub terms: PolicyTerms,
    pub before: AccountBalance,
    pub after: AccountBalance,
    /// What goes back by itself.
    pub refund_amount: Money,
    /// The term that stays in the cost, if the dates are a new one.
    pub earlier_term: Option<Term>,
    /// Past days on which cover had ended, and which are covered again.
    pub gap: Option<Term>,
    /// Why the dates look like a mistake.
    pub doubt: Option<String>,
    pub is_activation: bool,
    pub reported_amount: Money,
}

impl Account {
    pub fn effect_of(&self, terms: &PolicyTerms, today: NaiveDate) -> Effect {
        let mut edited = self.clone();
        let refunds = edited.edit(terms.clone(), today);
        edited.lines.extend(
            refunds.iter().map(|refund| refund.payment.refund(EntryId::default(), refund.amount)),
        );
        Effect {
            terms: terms.clone(),
            before: self.balance(today),
            after: edited.balance(today),
            refund_amount: total_of(&refunds),
            earlier_term: terms
                .start_date
                .and_then(|start| self.cover.term_followed_by(start, today)),
            gap: (self.cover.activated_on.and(self.cover.present_term()))
                .and_then(|term| Term::new(plus_days(term.end, 1), plus_days(today, -1)))
                .filter(|gap| edited.cover.covers(gap.start) && edited.cover.covers(gap.end)),
            doubt: self.cover.doubt_about(terms, today),
            is_activation: terms.status == PolicyStatus::Active
                && self.cover.terms.status != PolicyStatus::Active,
            reported_amount: self.reported_amount,
        }
    }
}

impl PolicyTerms {
    /// In anything but the number.
    pub fn differs_in_cover_from(&self, other: &Self) -> bool {
        (self.status, self.start_date, self.end_date)
            != (other.status, other.start_date, other.end_date)
    }
}

impl Effect {
    pub fn warning(&self) -> Option<String> {
        let costs_more = self.after.cost_amount > self.before.cost_amount;
        (!self.is_harmless() || costs_more).then(|| self.in_words())
    }

    /// Whether there is nothing in it to warn of.
    pub fn is_harmless(&self) -> bool {
        self.doubt.is_none()
            && [self.after.due_amount, self.after.credit_amount, self.refund_amount] == [0; 3]
    }

    pub fn in_words(&self) -> String {
        let (before, after) = (self.before, self.after);
        let if_any = |amount: Money, words: &str| {
            (amount > 0).then(|| format!("{} {words}", rupees(amount)))
        };
        let cost = match after.cost_amount {
            Money::ZERO => "The cover then costs nothing.".to_owned(),
            same if same == before.cost_amount => format!("The cover costs {}.", rupees(same)),
            other => format!(
                "The cover then costs {}, in place of {}.",
                rupees(other),
                rupees(before.cost_amount)
            ),
        };
        let unpaid = if self.is_activation {
            "is unpaid, so the insurer would carry the risk before it has the premium."
        } else {
            "is then due."
        };
        let later =
            (after.unpaid_amount() - after.due_amount).min(after.cost_amount - before.cost_amount);
        let days = self
            .terms
            .start_date
            .zip(self.terms.end_date)
            .filter(|_| self.terms.status.is_open())
            .map(|(start, end)| format!(", for {}", Term { start, end }.written()));
        let sentences = [
            Some(format!(
                "The policy is then “{}”{}.",
                self.terms.status.label(),
                days.unwrap_or_default()
            )),
            self.doubt.clone(),
            self.earlier_term.map(|term| {
                format!("This is a new term. That of {} stays in the cost.", term.written())
            }),
            self.gap.map(|gap| {
                format!("Cover had ended, so it now also charges for {}.", gap.written())
            }),
            Some(cost),
            if_any(after.due_amount, unpaid),
            if_any(
                self.reported_amount,
                "has been reported as paid, and waits for you to confirm it.",
            ),
            if_any(later, "more falls due later."),
            if_any(self.refund_amount, "goes back to the member."),
            if_any(after.credit_amount, "is then a credit, which waits under To do."),
            self.is_harmless().then(|| "Nothing is due now, and nothing goes back.".to_owned()),
        ];
        sentences.into_iter().flatten().collect::<Vec<String>>().join(" ")
    }
}
