//! A member or an agent reports a transfer. It counts once the bank's statement or the office confirms it.

use std::collections::BTreeSet;

use domain::books::{Receipt, ReceiptState, Share};
use domain::ids::{EntryId, PolicyId, ReceiptId, UserId};
use domain::money::Money;
use domain::paging::{Page, PageQuery};
use domain::policies::PolicyNews;
use domain::premiums::{
    Account, ChosenReports, DecidedReports, Entry, EntryState, MAX_WAITING_REPORTS, PaymentReport,
    PaymentReportFilter, PremiumAction, ReversalInput, reference_key,
};
use domain::validation::validate;
use domain::{Code, TextEnum, text};
use language::t;
use platform::db::{List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, audit};
use sqlx::PgTransaction;

use super::rows::entries;
use super::{falling_due, ledger};
use crate::books::arrivals::{self, Arrival};
use crate::books::bank::matching;
use crate::books::{receipt_rows, references};
use crate::policies::announcements::{Announcement, announce};
use crate::{Health, access};

const REPORTS: List = List::new("payment_reports", "records.payment_reports");

/// Stores it, or its correction. Its reference has been claimed.
pub(crate) async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    accounts: &mut [Account],
    arrival: Arrival,
    action: PremiumAction,
) -> Result<()> {
    let (receipt, today) = (arrival.receipt.clone(), health.clock().today());
    let reference = receipt.reference.as_deref().unwrap_or_default();
    let mut doubts = Vec::from_iter(receipt.method.doubt_about(reference));
    for (policy_id, line) in &arrival.shares {
        let account = ledger::account_of(accounts, *policy_id)?;
        doubts.extend(account.doubt_about_report(line.amount, today));
        let stored = sqlx::query!(
            "INSERT INTO payment_reports (
                 id, policy_id, method, amount, reference, received_on, state, created_at, receipt_id)
             SELECT $1, $2, $3, $4, $5, $6, 'reported', $7, $9
             WHERE $8 > (SELECT count(*) FROM payment_reports WHERE policy_id = $2 AND state = 'reported' AND id <> $1)
             ON CONFLICT (id) DO UPDATE SET amount = $4, reference = $5",
            line.id as _,
            policy_id as _,
            receipt.method.as_str(),
            line.amount as _,
            reference,
            receipt.received_on.unwrap_or(today),
            health.clock().now(),
            MAX_WAITING_REPORTS,
            receipt.id as _
        );
        if stored.execute(&mut **transaction).await?.rows_affected() == 0 {
            return Err(Code::Conflict
                .because(t!("report-too-many-waiting", count = MAX_WAITING_REPORTS))
                .into());
        }
        account.reported_amount += line.amount;
    }
    if !doubts.is_empty() {
        caller.confirm(&doubts.join(" "))?;
    }
    let arrivals = [arrival];
    receipt_rows::store(transaction, health, &arrivals, false).await?;
    audit::record_all(transaction, health, caller, arrivals::events(&arrivals, action)).await?;
    matching::look_for(transaction, health, &[reference_key(reference)]).await?;
    ledger::save_all(transaction, health, accounts).await
}

/// The longest waiting first.
pub async fn waiting(
    health: &Health,
    caller: &Caller,
    filter: &PaymentReportFilter,
    query: &PageQuery,
) -> Result<Page<PaymentReport>> {
    access::office(health, caller).await?;
    falling_due::update_batch(health).await?;
    let part =
        validate(|checks| Some(checks.optional("reference", &filter.reference, text::name)))?;
    let matches = |sql: &mut Sql| {
        sql.push(" AND r.state = 'reported'");
        if let Some(part) = &part {
            sql.push(" AND strpos((SELECT min(key) FROM receipt_references WHERE receipt_id = r.receipt_id), ")
                .push_bind(reference_key(part))
                .push(") > 0");
        }
    };
    REPORTS.oldest_first().page(health, query, matches).await
}

/// The transfer that this report is a share of, with all its accounts.
pub(super) async fn lock(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    policy_id: PolicyId,
    id: EntryId,
) -> Result<(Receipt, Vec<Account>)> {
    let gone = || Code::Conflict.because(t!("report-not-waiting"));
    if entries::load(&mut **transaction, policy_id, id).await?.state != EntryState::Reported {
        return Err(gone().into());
    }
    let receipt_id = receipt_rows::id_of(&mut **transaction, id).await?;
    let (mut receipts, accounts) =
        receipt_rows::lock_all(transaction, health, &[receipt_id], &[]).await?;
    Ok((
        receipts
            .pop()
            .filter(|receipt| receipt.state == ReceiptState::Reported)
            .ok_or_else(gone)?,
        accounts,
    ))
}

pub async fn confirm_one(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    id: EntryId,
) -> Result<Entry> {
    caller.require_office()?;
    access::own_policy(health, caller, user_id, policy_id).await?;
    let idempotency = Idempotency::new(health, caller, &("confirm report", policy_id, id))?;
    let work = async {
        let mut transaction = health.pool().begin().await?;
        let (waiting, mut accounts) = lock(&mut transaction, health, policy_id, id).await?;
        confirm(&mut transaction, health, caller, &mut accounts, &[as_reported(&waiting)]).await?;
        let entry = entries::load(&mut *transaction, policy_id, id).await?;
        idempotency.commit(transaction, entry).await
    };
    idempotency.run(work).await
}

pub(super) fn as_reported(waiting: &Receipt) -> Arrival {
    Arrival::of_reported(waiting.into(), &waiting.shares)
}

/// Confirms them, or with a reason turns them down. The other shares of the same transfer go with each.
pub async fn decide_all(
    health: &Health,
    caller: &Caller,
    chosen: &ChosenReports,
    refusal: Option<&ReversalInput>,
) -> Result<DecidedReports> {
    access::office(health, caller).await?;
    let (ids, reason) = (chosen.parse()?, refusal.map(ReversalInput::parse).transpose()?);
    let mut transaction = health.pool().begin().await?;
    let found = sqlx::query_scalar!(
        "SELECT receipt_id FROM payment_reports WHERE id = ANY ($1) GROUP BY 1 ORDER BY min(array_position($1, id))",
        ids as _
    );
    let receipt_ids = found.fetch_all(&mut *transaction).await?;
    let (mut waiting, mut accounts) =
        receipt_rows::lock_all(&mut transaction, health, &receipt_ids, &[]).await?;
    waiting.retain(|receipt| receipt.state == ReceiptState::Reported);
    let refunded = |accounts: &[Account]| -> Money {
        accounts.iter().map(|account| account.balance(health.clock().today()).refunded_amount).sum()
    };
    let refunded_before = refunded(&accounts);
    match &reason {
        Some(reason) => {
            for receipt in &waiting {
                drop_waiting(
                    &mut transaction,
                    health,
                    caller,
                    &mut accounts,
                    receipt,
                    Some(reason),
                )
                .await?;
            }
        }
        None => {
            confirm(
                &mut transaction,
                health,
                caller,
                &mut accounts,
                &Vec::from_iter(waiting.iter().map(as_reported)),
            )
            .await?
        }
    }
    transaction.commit().await?;
    let mut undecided = BTreeSet::from_iter(
        waiting.iter().flat_map(|receipt| &receipt.shares).map(|share| share.entry_id),
    );
    let (decided, skipped) = ids.iter().partition(|id| undecided.remove(id));
    let amount = waiting.iter().map(|receipt| receipt.amount).sum();
    Ok(DecidedReports {
        decided,
        amount,
        surplus_amount: refunded(&accounts) - refunded_before,
        skipped,
    })
}

/// The money has come, so all of it is entered. What a policy no longer needs becomes a payout.
pub(crate) async fn confirm(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    accounts: &mut [Account],
    arrivals: &[Arrival],
) -> Result<()> {
    let ids = Vec::from_iter(arrivals.iter().map(|arrival| arrival.receipt.id));
    close(transaction, accounts, &ids, EntryState::Confirmed, None).await?;
    arrivals::take(
        transaction,
        health,
        caller,
        accounts,
        (arrivals, PremiumAction::PaymentConfirmed),
    )
    .await
}

/// Turns it down for this reason. Without one, its giver has withdrawn it.
pub(super) async fn drop_waiting(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    accounts: &mut [Account],
    waiting: &Receipt,
    refusal: Option<&str>,
) -> Result<()> {
    let (state, action) = match refusal {
        Some(_) => (EntryState::Declined, PremiumAction::ReportedPaymentTurnedDown),
        None => (EntryState::Withdrawn, PremiumAction::ReportWithdrawn),
    };
    close(transaction, accounts, &[waiting.id], state, refusal).await?;
    references::free(transaction, waiting.id).await?;
    sqlx::query!("DELETE FROM receipts WHERE id = $1", waiting.id as _)
        .execute(&mut **transaction)
        .await?;
    let events = arrivals::events(&[as_reported(waiting)], action)
        .into_iter()
        .map(|event| event.with_note(refusal));
    audit::record_all(transaction, health, caller, events.collect()).await?;
    ledger::save_all(transaction, health, accounts).await?;
    let mail = |share: &Share| {
        Some(Announcement::by_mail(
            share.policy_id,
            PolicyNews::ReportTurnedDown { amount: share.amount, reason: refusal?.to_owned() },
        ))
    };
    announce(transaction, health, &Vec::from_iter(waiting.shares.iter().filter_map(mail))).await
}

async fn close(
    transaction: &mut PgTransaction<'_>,
    accounts: &mut [Account],
    ids: &[ReceiptId],
    state: EntryState,
    reason: Option<&str>,
) -> Result<()> {
    let closed = sqlx::query!(
        r#"UPDATE payment_reports SET state = $2, reason = $3 WHERE receipt_id = ANY ($1)
           RETURNING policy_id, amount AS "amount: Money""#,
        ids as _,
        state.as_str(),
        reason
    );
    for report in closed.fetch_all(&mut **transaction).await? {
        ledger::account_of(accounts, report.policy_id)?.reported_amount -= report.amount;
    }
    Ok(())
}
