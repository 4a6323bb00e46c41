//! What a policy's cover costs, what has been paid, and the difference.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{
    Charge, Cover, CoverHistory, CoverSpan, Entry, EntryKind, EntryState, Line, PaymentMethod,
    PaymentState, PremiumPeriod, Rate,
};
use crate::catalogue::{Benefit, PlanCode};
use crate::ids::{BenefitId, DependantId, EntryId, PolicyId, ProviderId, UserId};
use crate::money::Money;
use crate::policies::{Policy, PolicyStatus, PolicyTerms, PremiumAmounts};
use crate::{Code, Problem};

#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    pub policy_id: PolicyId,
    pub user_id: UserId,
    pub benefit_id: BenefitId,
    pub provider_id: ProviderId,
    pub currency: String,
    pub cover: Cover,
    pub autopay: bool,
    /// Autopay has chosen the daily premium.
    pub chose_daily: bool,
    /// Oldest first, as are the orders.
    pub lines: Vec<Line>,
    pub open_orders: Vec<OpenOrder>,
    /// What the member says they have paid, and an admin has yet to check. It does not count.
    pub reported_amount: Money,
    /// The sum of the live payment link.
    pub linked_amount: Option<Money>,
    /// The day on which the money of the entries that have just been added moved, if it was before today.
    pub moved_on: Option<NaiveDate>,
}

/// A wallet order that is pending or has failed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OpenOrder {
    pub id: EntryId,
    pub period: PremiumPeriod,
    pub for_date: Option<NaiveDate>,
    pub amount: Money,
    pub state: PaymentState,
    pub tried_on: NaiveDate,
}

/// Amounts are in paise.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AccountBalance {
    /// `annual` or `daily`. It is `annual` until a payment or autopay chooses.
    pub premium_period: PremiumPeriod,
    /// Of the whole cover as it now stands.
    pub cost_amount: Money,
    /// Less what was reversed.
    pub paid_amount: Money,
    /// With refunds that are on their way.
    pub refunded_amount: Money,
    pub written_off_amount: Money,
    /// What has fallen due and is unpaid.
    pub due_amount: Money,
    /// What has been paid beyond the cost.
    pub credit_amount: Money,
    /// The day on which the oldest unpaid premium fell due.
    pub due_since: Option<NaiveDate>,
}

impl AccountBalance {
    /// Of the cost, whether or not it has fallen due.
    pub fn unpaid_amount(&self) -> Money {
        (self.cost_amount - self.paid_amount + self.refunded_amount - self.written_off_amount)
            .max(Money::ZERO)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PremiumAccount {
    pub currency: String,
    pub autopay: bool,
    #[serde(flatten)]
    pub balance: AccountBalance,
    pub cover: Vec<CoverSpan>,
    /// Newest first.
    pub entries: Vec<Entry>,
}

/// Whether orders whose outcome is unknown count as paid. They do whenever more is to be taken.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counting {
    Confirmed,
    PendingToo,
}

/// The charges, each with the amount that money has not yet met.
pub(super) struct Unpaid {
    pub charges: Vec<Charge>,
    /// What went back of a payment that was later reversed.
    pub overdrawn: Money,
}

impl Unpaid {
    pub fn due_charges(&self, today: NaiveDate) -> impl Iterator<Item = &Charge> {
        self.charges.iter().filter(move |charge| charge.amount > 0 && charge.is_due(today))
    }

    pub fn due(&self, today: NaiveDate) -> Money {
        self.overdrawn + self.due_charges(today).map(|charge| charge.amount).sum::<Money>()
    }
}

impl Account {
    pub fn opened_for(policy: &Policy, benefit: &Benefit, today: NaiveDate) -> Self {
        let mut account = Self::pending(
            policy.id,
            policy.primary_user_id,
            benefit,
            policy.dependant_ids.clone(),
            policy.plan_code,
            &policy.premium_amounts,
            today,
        );
        account.cover.terms = policy.terms();
        account.cover.is_renewal = policy.renewal_of.is_some();
        account
    }

    /// For a policy that is not stored yet.
    pub fn pending(
        policy_id: PolicyId,
        user_id: UserId,
        benefit: &Benefit,
        people: Vec<DependantId>,
        plan_code: PlanCode,
        amounts: &PremiumAmounts,
        bought_on: NaiveDate,
    ) -> Self {
        let terms = PolicyTerms {
            status: PolicyStatus::Pending,
            external_policy_id: None,
            start_date: None,
            end_date: None,
        };
        Self {
            policy_id,
            user_id,
            benefit_id: benefit.id,
            provider_id: benefit.provider_id,
            currency: amounts.currency.clone(),
            cover: Cover {
                terms,
                rate: Rate::new(plan_code, amounts),
                people,
                is_renewal: false,
                history: CoverHistory::default(),
                bought_on,
                activated_on: None,
            },
            autopay: false,
            chose_daily: false,
            lines: Vec::new(),
            open_orders: Vec::new(),
            reported_amount: Money::ZERO,
            linked_amount: None,
            moved_on: None,
        }
    }

    pub(super) fn total(&self, kind: EntryKind) -> Money {
        self.lines.iter().filter(|line| line.kind == kind).map(|line| line.amount).sum()
    }

    /// What was paid and has not gone back.
    pub(super) fn kept(&self) -> Money {
        self.total(EntryKind::Payment) - self.total(EntryKind::Refund)
    }

    /// Each payment, oldest first, with what is kept of it as its amount.
    pub fn kept_payments(&self) -> Vec<Line> {
        let mut kept: BTreeMap<Option<EntryId>, Money> = BTreeMap::new();
        for line in &self.lines {
            *kept.entry(line.payment_id).or_default() +=
                if line.kind == EntryKind::Refund { -line.amount } else { line.amount };
        }
        (self.lines.iter().filter(|line| line.payment_id == Some(line.id)))
            .map(|line| Line {
                amount: kept.get(&line.payment_id).copied().unwrap_or(Money::ZERO),
                ..*line
            })
            .collect()
    }

    pub fn pending_orders(&self) -> impl Iterator<Item = &OpenOrder> {
        self.open_orders.iter().filter(|order| order.state == PaymentState::Pending)
    }

    /// The period and day of each order that has not failed.
    pub(super) fn live_orders(&self) -> impl Iterator<Item = (PremiumPeriod, Option<NaiveDate>)> {
        let paid = self.lines.iter().filter_map(|line| Some((line.premium_period?, line.for_date)));
        paid.chain(self.pending_orders().map(|order| (order.period, order.for_date)))
    }

    /// `None` while the member is still free to choose.
    pub fn chosen_period(&self) -> Option<PremiumPeriod> {
        if self.chose_daily || self.live_orders().any(|(period, _)| period == PremiumPeriod::Daily)
        {
            return Some(PremiumPeriod::Daily);
        }
        (self.total(EntryKind::Payment) > 0 || self.pending_orders().next().is_some())
            .then_some(PremiumPeriod::Annual)
    }

    pub fn period(&self) -> PremiumPeriod {
        self.chosen_period().unwrap_or(PremiumPeriod::Annual)
    }

    /// Money that names a day pays that day. All other money pays the oldest unpaid days first.
    pub(super) fn unpaid(&self, period: PremiumPeriod, counting: Counting) -> Unpaid {
        let pending = self.pending_orders().filter(|_| counting == Counting::PendingToo);
        let money: Vec<(Option<NaiveDate>, Money)> = (self.kept_payments().iter())
            .map(|payment| (payment.for_date, payment.amount))
            .chain(pending.map(|order| (order.for_date, order.amount)))
            .collect();
        let mut rest = self.total(EntryKind::WriteOff)
            + money.iter().map(|(_, amount)| *amount).sum::<Money>();
        let mut charges = self.cover.charges(period);
        if period == PremiumPeriod::Daily {
            let named: BTreeMap<NaiveDate, Money> =
                money.iter().filter_map(|(day, amount)| Some(((*day)?, *amount))).collect();
            for charge in &mut charges {
                let paid = charge
                    .due_on
                    .and_then(|day| named.get(&day))
                    .map_or(Money::ZERO, |amount| charge.amount.min(*amount));
                charge.amount -= paid;
                rest -= paid;
            }
        }
        for charge in &mut charges {
            let paid = rest.clamp(Money::ZERO, charge.amount);
            charge.amount -= paid;
            rest -= paid;
        }
        Unpaid { charges, overdrawn: (-rest).max(Money::ZERO) }
    }

    pub fn cost(&self) -> Money {
        self.cover.cost(self.period())
    }

    pub fn credit(&self) -> Money {
        (self.kept() - self.cost()).max(Money::ZERO)
    }

    pub fn balance(&self, today: NaiveDate) -> AccountBalance {
        let unpaid = self.unpaid(self.period(), Counting::Confirmed);
        let overdrawn_since = (unpaid.overdrawn > 0).then_some(self.cover.bought_on);
        let due_since = unpaid
            .due_charges(today)
            .filter_map(|charge| charge.due_on)
            .chain(overdrawn_since)
            .min()
            .map(|day| self.cover.history.fell_behind_on.map_or(day, |since| since.max(day)));
        AccountBalance {
            premium_period: self.period(),
            cost_amount: self.cost(),
            paid_amount: self.total(EntryKind::Payment),
            refunded_amount: self.total(EntryKind::Refund),
            written_off_amount: self.total(EntryKind::WriteOff),
            due_amount: unpaid.due(today),
            credit_amount: self.credit(),
            due_since,
        }
    }

    /// A debt that a change of cover makes is as old as that change, and not as the days that it is for.
    pub fn change_cover(&mut self, today: NaiveDate, change: impl FnOnce(&mut Cover)) {
        let was_paid_up = self.balance(today).due_amount == 0;
        change(&mut self.cover);
        if was_paid_up && self.balance(today).due_amount > 0 {
            self.cover.history.fell_behind_on = Some(today);
        }
    }

    /// The next day on which more falls due.
    pub fn next_due_on(&self, today: NaiveDate) -> Option<NaiveDate> {
        let charges = self.unpaid(self.period(), Counting::Confirmed).charges;
        charges
            .iter()
            .filter(|charge| charge.amount > 0)
            .filter_map(|charge| charge.due_on)
            .find(|day| *day > today)
    }

    /// A payment, less what has been reversed of it.
    pub fn standing_of(&self, payment_id: EntryId) -> Money {
        let is_of_it =
            |line: &&Line| line.kind == EntryKind::Payment && line.payment_id == Some(payment_id);
        self.lines.iter().filter(is_of_it).map(|line| line.amount).sum()
    }

    /// What reversing the entry takes back.
    pub fn line_to_reverse(&self, entry: &Entry) -> Result<Line, Problem> {
        let written_off = self.total(EntryKind::WriteOff);
        let line = self.lines.iter().find(|line| line.id == entry.id).copied();
        match (entry.kind, entry.state, line) {
            (_, EntryState::Reversed, _) => Err(Code::Conflict.because("This entry has already been reversed.")),
            (EntryKind::WriteOff, _, Some(line)) if written_off > 0 => Ok(Line { amount: line.amount.min(written_off), ..line }),
            (EntryKind::Payment, _, Some(line)) if line.method != Some(PaymentMethod::Wallet) => Ok(Line { amount: self.standing_of(line.id), ..line }),
(EntryKind::Refund, EntryState::Payout, Some(line)) => Ok(line),
            _ => Err(Code::Conflict.because(
                "Only a recorded payment, a standing write-off or a waiting payout can be reversed.",
            )),
        }
    }

    /// What is written off but no longer owed. Left standing, it would pay for later cover.
    pub fn spare_write_off(&self) -> Money {
        (self.total(EntryKind::WriteOff) - (self.cost() - self.kept()).max(Money::ZERO))
            .max(Money::ZERO)
    }

    pub fn with_entries(&self, entries: Vec<Entry>, today: NaiveDate) -> PremiumAccount {
        PremiumAccount {
            currency: self.currency.clone(),
            autopay: self.autopay,
            balance: self.balance(today),
            cover: self.cover.spans(),
            entries,
        }
    }
}
