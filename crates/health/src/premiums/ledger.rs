//! Every change to an account goes through here, in a transaction that holds the member's lock.

use std::collections::BTreeSet;

use domain::books::{Booked, Draft, JournalKind, NewReceipt, Posting};
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::policies::{Policy, PolicyNews};
use domain::premiums::{Account, Line, PaymentMethod, PremiumAction, ReceivedPayment, Refund};
use domain::{Code, Problem, Reason, TextEnum};
use platform::audit::{self, Event};
use platform::{Caller, Result, jobs, new_id};
use serde_json::json;
use sqlx::PgTransaction;

use super::rows::entries::{self, NewEntry};
use super::rows::{payment_links, premium_accounts};
use super::{online, payouts};
use crate::Health;
use crate::books::arrivals::{self, Arrival};
use crate::books::{issued, journal};
use crate::policies::rows::policies;
use crate::premiums::background::PayRefund;
use crate::premiums::rows::entries::PlacedEntry;

/// Begins a change to the account of this member's policy. The caller has been checked.
pub async fn open(
    health: &Health,
    user_id: UserId,
    policy_id: PolicyId,
) -> Result<(PgTransaction<'static>, Account)> {
    let mut transaction = health.pool().begin().await?;
    let account = premium_accounts::lock(&mut transaction, health.clock(), policy_id).await?;
    if account.user_id != user_id {
        return Err(Policy::not_found().into());
    }
    Ok((transaction, account))
}

/// Locks their members, and gives each account once.
pub async fn open_all(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    policy_ids: &[PolicyId],
) -> Result<Vec<Account>> {
    let ids = Vec::from_iter(BTreeSet::from_iter(policy_ids.iter().copied()));
    policies::lock_members_of(transaction, &ids).await?;
    premium_accounts::load_all(&mut **transaction, health.clock(), &ids).await
}

pub fn account_of(accounts: &mut [Account], id: PolicyId) -> Result<&mut Account> {
    let found = accounts.iter_mut().find(|account| account.policy_id == id);
    Ok(found.ok_or_else(|| {
        Code::Conflict.because("This has just been changed by someone else. Try again.")
    })?)
}

/// For refunds, write-offs and their reversals. A payment comes and goes with its receipt.
pub async fn add(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    new: Vec<NewEntry>,
) -> Result<()> {
    let amount = new.iter().map(|entry| entry.line.amount).sum();
    let postings = add_unposted(transaction, health, caller, account, new).await?;
    let draft = Draft::new(new_id(), JournalKind::Adjusted, health.clock().today(), amount);
    journal::post(transaction, health, caller, &[draft.with(postings)]).await
}

/// Gives the postings, which the caller must put in the journal.
pub async fn add_unposted(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    new: Vec<NewEntry>,
) -> Result<Vec<Posting>> {
    if new.is_empty() {
        return Ok(Vec::new());
    }
    account.lines.extend(new.iter().map(|entry| entry.line));
    let placed = Vec::from_iter(
        new.into_iter().map(|entry| PlacedEntry { policy_id: account.policy_id, entry }),
    );
    let booked = entries::add(transaction, health.clock(), caller, &placed).await?;
    Ok(booked.iter().flat_map(Booked::postings).collect())
}

/// Enters money that a wallet or the gateway has paid, with its receipt. Gives the news for the member.
pub async fn receive(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    NewEntry { line, reference, received_on, .. }: NewEntry,
) -> Result<PolicyNews> {
    let payment = ReceivedPayment { amount: line.amount, reference, received_on };
    let receipt =
        NewReceipt::new(line.id.0.into(), line.method.unwrap_or(PaymentMethod::Online), payment);
    let arrival = Arrival { receipt, shares: vec![(account.policy_id, line)] };
    let mut news =
        arrivals::enter(transaction, health, caller, std::slice::from_mut(account), &[arrival])
            .await?;
    Ok(news.pop().ok_or_else(Problem::internal)?.1)
}

/// Records the refunds as owed. A job pays those to a wallet or through the gateway, and an admin the rest.
pub async fn send_back(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    refunds: &[Refund],
) -> Result<()> {
    if refunds.is_empty() {
        return Ok(());
    }
    let lines: Vec<Line> =
        refunds.iter().map(|refund| refund.payment.refund(new_id(), refund.amount)).collect();
    add(transaction, health, caller, account, lines.iter().copied().map(NewEntry::from).collect())
        .await?;
    let mut events = Vec::new();
    for (line, Refund { payment, amount }) in lines.iter().zip(refunds) {
        let of_policy =
            Event::new(SubjectKind::Policy, account.policy_id, PremiumAction::RefundOwed);
        let event = match payment.method {
            Some(PaymentMethod::Wallet) => {
                owe_to_wallet(transaction, health, line, payment.id).await?;
                Event::new(SubjectKind::Order, payment.id, PremiumAction::RefundOwed)
            }
            Some(PaymentMethod::Online) => {
                online::owe_refund(transaction, health, line.id).await?;
                of_policy
            }
            _ => {
                let reason = Reason::NoAutomaticRefund.as_str();
                payouts::open(transaction, health, line.id, reason).await?;
                of_policy
            }
        };
        events.push(event.changing(&(), &json!({ "amount": amount })));
    }
    audit::record_all(transaction, health, caller, events).await
}

async fn owe_to_wallet(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    refund: &Line,
    order_id: EntryId,
) -> Result<()> {
    sqlx::query!(
        "WITH counted AS (
             UPDATE orders
             SET refund_amount = refund_amount + $3, last_modified_at = $4
             WHERE id = $2)
         INSERT INTO refunds (id, order_id, amount, created_at)
         VALUES ($1, $2, $3, $4)",
        refund.id as _,
        order_id as _,
        refund.amount as _,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    jobs::queue(transaction, health, PayRefund(refund.id)).await
}

/// The last step of every change.
pub async fn save(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account: &mut Account,
) -> Result<()> {
    save_all(transaction, health, std::slice::from_mut(account)).await
}

pub async fn save_all(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    accounts: &mut [Account],
) -> Result<()> {
    health.check_clock()?;
    for account in accounts.iter_mut() {
        if account.has_stale_link(health.clock().today()) {
            payment_links::withdraw(transaction, health, account).await?;
        }
        if let spare @ Money(1..) = account.spare_write_off() {
            let reason = Some(Reason::WriteOffNotOwed.as_str().to_owned());
            let entry = NewEntry { reason, ..Line::write_off(new_id(), -spare).into() };
            add(transaction, health, &Caller::system(), account, vec![entry]).await?;
        }
    }
    let as_issued = premium_accounts::save(transaction, accounts, health.clock().today()).await?;
    issued::follow(transaction, health, accounts, &as_issued).await
}
