//! Every change to an account goes through here, in a transaction that holds the member's lock.

use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::policies::{Policy, PolicyNews};
use domain::premiums::{Account, Line, PaymentMethod, PremiumAction, Refund, total_of};
use domain::{Reason, TextEnum};
use platform::audit::{self, Event};
use platform::{Caller, Result, jobs, new_id};
use serde_json::json;
use sqlx::PgTransaction;

use super::rows::entries::NewEntry;
use super::rows::{entries, payment_links, premium_accounts};
use super::{online, payouts};
use crate::Health;
use crate::premiums::background::PayRefund;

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

pub async fn add(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    new: Vec<NewEntry>,
) -> Result<()> {
    entries::add(transaction, health.clock(), caller, account.policy_id, &new).await?;
    account.lines.extend(new.iter().map(|entry| entry.line));
    Ok(())
}

/// Enters money that has arrived, and sends back what it paid too much. Gives the news for the member.
pub async fn receive(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    entry: NewEntry,
) -> Result<PolicyNews> {
    let payment = entry.line;
    add(transaction, health, caller, account, vec![entry]).await?;
    // After a restore, what it paid for may have yet to be entered again. It waits as a credit.
    let surplus = if health.is_on_hold() { Vec::new() } else { account.surplus_of(&payment) };
    send_back(transaction, health, caller, account, &surplus).await?;
    Ok(PolicyNews::PaymentReceived {
        entry_id: payment.id,
        amount: payment.amount,
        surplus: total_of(&surplus),
    })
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
    premium_accounts::save(transaction, accounts, health.clock().today()).await
}
