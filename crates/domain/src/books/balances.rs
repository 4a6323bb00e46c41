//! What each account holds at the end of a day.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{
    BankAccount, BookAccount, BookPeriods, Draft, JournalEntry, JournalFilter, Ledger, Posting,
};
use crate::money::{Money, exact_rupees, rupees};
use crate::{Code, Problem, TextEnum};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct AccountBalanceRow {
    /// The kind of account.
    pub ledger: Ledger,
    /// The agent, bank account or insurer.
    pub party_id: Option<Uuid>,
    /// That party's name.
    pub party_name: Option<String>,
    /// In paise. What is held, owed, earned or spent is positive.
    pub amount: Money,
}

impl AccountBalanceRow {
    pub fn account(&self) -> BookAccount {
        BookAccount { ledger: self.ledger, party_id: self.party_id, policy_id: None }
    }

    pub fn name(&self) -> String {
        match &self.party_name {
            Some(party) => format!("{}: {party}", self.ledger.label()),
            None => self.ledger.label().to_owned(),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PartyBalance {
    pub id: Uuid,
    pub name: String,
    /// In paise: what an agent or a bank account holds, or an insurer is owed.
    pub amount: Money,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Balances {
    /// The day at whose end they stand.
    pub as_at: NaiveDate,
    #[serde(flatten)]
    pub periods: BookPeriods,
    /// With cheques that are not banked.
    pub office_cash_amount: Money,
    /// Of all accounts.
    pub bank_amount: Money,
    /// What Razorpay has yet to settle.
    pub razorpay_amount: Money,
    /// Received, and neither shared out nor returned.
    pub unapplied_amount: Money,
    /// What members had due and unpaid.
    pub arrears_amount: Money,
    /// The cash and cheques that each holds.
    pub agents: Vec<PartyBalance>,
    /// The premium that each is owed. Commission is not deducted.
    pub providers: Vec<PartyBalance>,
    /// Every account of the journal.
    pub accounts: Vec<AccountBalanceRow>,
}

impl Balances {
    pub fn new(
        as_at: NaiveDate,
        periods: BookPeriods,
        arrears_amount: Money,
        mut accounts: Vec<AccountBalanceRow>,
    ) -> Self {
        // Without opening balances, these would be wrong by whatever came before.
        for row in accounts.iter_mut().filter(|row| {
            periods.awaits_start
                && matches!(row.ledger, Ledger::AgentCash | Ledger::Insurer | Ledger::CommissionDue)
        }) {
            row.amount = Money::ZERO;
        }
        let total = |ledger: Ledger| {
            accounts.iter().filter(|row| row.ledger == ledger).map(|row| row.amount).sum()
        };
        Self {
            as_at,
            periods,
            office_cash_amount: total(Ledger::OfficeCash),
            bank_amount: total(Ledger::Bank),
            razorpay_amount: total(Ledger::Razorpay),
            unapplied_amount: total(Ledger::Unapplied),
            arrears_amount,
            agents: parties(&accounts, Ledger::AgentCash),
            providers: parties(&accounts, Ledger::Insurer),
            accounts,
        }
    }

    /// No more cash is handed in or banked than is there. Says what the entry leaves in each account.
    pub fn check(&self, draft: &Draft) -> Result<String, Problem> {
        let mut words = format!("{}: {}.", draft.kind.label(), exact_rupees(draft.amount));
        for Posting { account, amount } in &draft.postings {
            let row =
                self.accounts.iter().find(|row| row.account() == *account).ok_or_else(|| {
                    match account.ledger {
                        Ledger::Bank => BankAccount::unknown(),
                        _ => Code::Validation.at("agent_id", "There is no agent with this id."),
                    }
                })?;
            let after = row.amount + account.ledger.as_said(*amount);
            if self.periods.awaits_start {
                continue;
            }
            if matches!(account.ledger, Ledger::AgentCash | Ledger::OfficeCash)
                && *amount < 0
                && after < 0
            {
                let holder = row.party_name.as_deref().unwrap_or("The office");
                return Err(Code::Validation.at(
                    "amount",
                    format!(
                        "{holder} holds only {}. Record the payments that are missing first.",
                        rupees(row.amount)
                    ),
                ));
            }
            words += &format!(" {} becomes {}.", row.name(), exact_rupees(after));
        }
        Ok(words)
    }

    pub fn of(&self, account: BookAccount) -> Money {
        self.accounts
            .iter()
            .find(|row| row.account() == account)
            .map_or(Money::ZERO, |row| row.amount)
    }
}

pub fn parties(accounts: &[AccountBalanceRow], ledger: Ledger) -> Vec<PartyBalance> {
    let party = |row: &AccountBalanceRow| {
        Some(PartyBalance { id: row.party_id?, name: row.party_name.clone()?, amount: row.amount })
    };
    accounts.iter().filter(|row| row.ledger == ledger).filter_map(party).collect()
}

/// The cash that a clerk counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CashHeld {
    /// With cheques that are not banked. Null for an agent.
    pub office_cash_amount: Option<Money>,
    /// An agent gets only their own.
    pub agents: Vec<PartyBalance>,
}

/// A part of the journal, oldest first.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DayBook {
    /// With `ledger`: its balance before the first of these entries.
    pub opening_amount: Option<Money>,
    /// How many entries these days have.
    pub total: i64,
    /// At most 100.
    pub data: Vec<JournalEntry>,
}

impl DayBook {
    /// Each entry with what it does to the chosen account, and the balance after it.
    pub fn running(&self, account: &JournalFilter) -> Vec<(&JournalEntry, Money, Money)> {
        let is_its = |posting: &&Posting| {
            Some(posting.account.ledger) == account.ledger
                && account.party_id.is_none_or(|id| posting.account.party_id == Some(id))
        };
        let mut balance = self.opening_amount.unwrap_or_default();
        let mut rows = Vec::new();
        for entry in &self.data {
            let change: Money = entry
                .postings
                .iter()
                .filter(is_its)
                .map(|posting| posting.account.ledger.as_said(posting.amount))
                .sum();
            balance += change;
            rows.push((entry, change, balance));
        }
        rows
    }
}
