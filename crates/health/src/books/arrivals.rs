//! Entering money that has arrived, whichever way it came. The transaction holds the members' locks.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use domain::books::{
    BookAccount, BookAction, Booked, Draft, JournalKind, Ledger, NewReceipt, Share, ShareInput,
    moved,
};
use domain::ids::PolicyId;
use domain::money::{Money, rupees};
use domain::operations::audit::SubjectKind;
use domain::policies::PolicyNews;
use domain::premiums::{Account, Line, PaymentMethod, PremiumAction, short_code, total_of};
use domain::{Code, TextEnum};
use language::{Language, t};
use platform::audit::{self, Event};
use platform::{Caller, Result, new_id};
use serde_json::json;
use sqlx::PgTransaction;

use super::{journal, receipt_rows};
use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::ledger;
use crate::premiums::rows::entries::{self, NewEntry, PlacedEntry};

pub struct Arrival {
    pub receipt: NewReceipt,
    /// Each share as its policy's payment.
    pub shares: Vec<(PolicyId, Line)>,
}

impl Arrival {
    pub fn new(receipt: NewReceipt, shares: &[ShareInput]) -> Self {
        let payment = |share: &ShareInput| {
            let id = if shares.len() == 1 { receipt.id.0.into() } else { new_id() };
            (share.policy_id, Line::payment(id, receipt.method, share.amount))
        };
        Self { shares: shares.iter().map(payment).collect(), receipt }
    }

    /// Of a transfer that has been waiting. Its payments keep the ids of its reports.
    pub fn of_reported(receipt: NewReceipt, shares: &[Share]) -> Self {
        let payment = |share: &Share| {
            (share.policy_id, Line::payment(share.entry_id, receipt.method, share.amount))
        };
        Self { shares: shares.iter().map(payment).collect(), receipt }
    }

    pub fn policy_ids(&self) -> Vec<PolicyId> {
        self.shares.iter().map(|(policy_id, _)| *policy_id).collect()
    }

    pub fn unapplied_amount(&self) -> Money {
        self.receipt.amount - self.shares.iter().map(|(_, line)| line.amount).sum::<Money>()
    }

    /// No payment takes more than is unpaid. `promised` has what earlier arrivals of the same batch take.
    pub fn check_shares(
        &self,
        accounts: &mut [Account],
        promised: &mut BTreeMap<PolicyId, Money>,
        today: NaiveDate,
    ) -> Result<()> {
        for (policy_id, line) in &self.shares {
            let taken = promised.entry(*policy_id).or_default();
            let unpaid =
                ledger::account_of(accounts, *policy_id)?.balance(today).unpaid_amount() - *taken;
            if line.amount > unpaid {
                let detail =
                    t!("share-over-unpaid", code = short_code(*policy_id), amount = rupees(unpaid));
                return Err(Code::Validation.at("shares", detail).into());
            }
            *taken += line.amount;
        }
        Ok(())
    }
}

/// Adds the payment to its account in memory, and gives the entry to store.
pub fn share_of(
    account: &mut Account,
    receipt: &NewReceipt,
    number: Option<i64>,
    line: Line,
) -> NewEntry {
    account.lines.push(line);
    NewEntry {
        reference: receipt.reference.clone(),
        received_on: receipt.received_on,
        receipt_number: number,
        paid_for: Some(account.paid_for(&line)),
        ..line.into()
    }
}

/// Stores the receipts, their payments and their entries in the journal, and sends back what a policy no
/// longer needs. Gives the news for the members. The caller saves the accounts.
pub async fn enter(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    accounts: &mut [Account],
    arrivals: &[Arrival],
) -> Result<Vec<(PolicyId, PolicyNews)>> {
    let numbers = receipt_rows::store(transaction, health, arrivals, true).await?;
    let mut placed = Vec::new();
    for Arrival { receipt, shares } in arrivals {
        for &(policy_id, line) in shares {
            let account = ledger::account_of(accounts, policy_id)?;
            account.moved_on = receipt.received_on;
            let entry =
                share_of(account, receipt, numbers.get(&receipt.id).copied().flatten(), line);
            placed.push(PlacedEntry { policy_id, entry });
        }
    }
    let booked = entries::add(transaction, health.clock(), caller, &placed).await?;
    let drafts = Vec::from_iter(
        arrivals.iter().map(|arrival| draft(arrival, &booked, health.clock().today())),
    );
    journal::post(transaction, health, caller, &drafts).await?;

    let mut news = Vec::new();
    for PlacedEntry { policy_id, entry } in placed.iter().rev() {
        let (account, payment) = (ledger::account_of(accounts, *policy_id)?, entry.line);
        // After a restore, what it paid for may have yet to be entered again. It waits as a credit.
        let surplus = if health.is_on_hold() { Vec::new() } else { account.surplus_of(&payment) };
        ledger::send_back(transaction, health, caller, account, &surplus).await?;
        news.push((
            *policy_id,
            PolicyNews::PaymentReceived {
                entry_id: payment.id,
                amount: payment.amount,
                surplus: total_of(&surplus),
            },
        ));
    }
    news.reverse();
    Ok(news)
}

fn draft(Arrival { receipt, shares }: &Arrival, booked: &[Booked], today: NaiveDate) -> Draft {
    let own = Vec::from_iter(
        booked.iter().filter(|entry| shares.iter().any(|(_, line)| line.id == entry.line.id)),
    );
    let place = match (receipt.method, own.first()) {
        (PaymentMethod::Wallet, Some(order)) => Ledger::Insurer.of(order.provider_id),
        (method, _) => BookAccount::receiving(method, receipt.agent_id, receipt.bank_account_id),
    };
    Draft::new(
        receipt.id.0.into(),
        JournalKind::Received,
        receipt.received_on.unwrap_or(today),
        receipt.amount,
    )
    .by(receipt.method, receipt.reference.as_deref())
    .of_receipt(receipt.id)
    .with(moved(receipt.amount, Ledger::Unapplied, place))
    .with(own.into_iter().flat_map(Booked::postings))
}

/// The step in each policy's history.
pub fn events<'a>(arrivals: &[Arrival], action: PremiumAction) -> Vec<Event<'a>> {
    let event = |(policy_id, line): &(PolicyId, Line)| {
        let method = Language::ENGLISH.during(|| line.method.map(PaymentMethod::label));
        Event::new(SubjectKind::Policy, *policy_id, action)
            .changing(&(), &json!({ "amount": line.amount, "method": method }))
    };
    arrivals.iter().flat_map(|arrival| &arrival.shares).map(event).collect()
}

/// [`enter`], for money that someone has recorded or confirmed. It also saves the accounts and tells the members.
pub async fn take(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    accounts: &mut [Account],
    (arrivals, action): (&[Arrival], PremiumAction),
) -> Result<()> {
    if arrivals.is_empty() {
        return Ok(());
    }
    let with_a_rest = arrivals
        .iter()
        .map(|arrival| (arrival, arrival.unapplied_amount()))
        .filter(|(_, rest)| *rest > 0);
    let mut steps = events(arrivals, action);
    steps.extend(with_a_rest.map(|(Arrival { receipt, .. }, _)| {
        journal::event(receipt.id, BookAction::ReceiptRecorded, receipt.amount)
    }));
    audit::record_all(transaction, health, caller, steps).await?;
    let news = enter(transaction, health, caller, accounts, arrivals).await?;
    ledger::save_all(transaction, health, accounts).await?;
    announce(
        transaction,
        health,
        &Vec::from_iter(news.into_iter().map(|(id, news)| Announcement::by_mail(id, news))),
    )
    .await
}
