//! A member reports a UPI payment or a transfer. It counts once an admin has found it at the bank.

use domain::ids::{EntryId, PolicyId, UserId};
use domain::operations::audit::SubjectKind;
use domain::paging::{Page, PageQuery};
use domain::policies::PolicyNews;
use domain::premiums::{
    Account, ChosenReports, DecidedReports, Entry, EntryState, Line, MAX_WAITING_REPORTS,
    PaymentMethod, PaymentReport, PaymentReportFilter, PremiumAction, ReversalInput, reference_key,
};
use domain::validation::validate;
use domain::{Code, TextEnum, text};
use language::{Language, t};
use platform::audit::Event;
use platform::db::{List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use serde_json::json;
use sqlx::PgTransaction;

use super::paying::Payment;
use super::rows::entries::NewEntry;
use super::rows::{entries, payment_links, premium_accounts, references};
use super::{arrears, ledger};
use crate::policies::announcements::{Announcement, announce};
use crate::{Health, access};

const REPORTS: List = List::new("payment_reports", "records.payment_reports");

pub(super) async fn report(payment: &Payment<'_>, method: PaymentMethod) -> Result<Entry> {
    let Payment { health, caller, user_id, policy_id, input, idempotency } = *payment;
    let (id, today) = (new_id(), health.clock().today());
    let sent = input.received(method, today)?;
    let reference = sent.reference.as_deref().unwrap_or_default();
    let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
    sent.check_day(&account.cover)?;
    references::claim(&mut transaction, method, reference, id).await?;
    sent.check_amount(&account.balance(today))?;
    let stored = sqlx::query!(
        "INSERT INTO payment_reports (
             id, policy_id, method, amount, reference, received_on, state, created_at)
         SELECT $1, $2, $3, $4, $5, $6, 'reported', $7
         WHERE (SELECT count(*) FROM payment_reports WHERE policy_id = $2
             AND state = 'reported') < $8",
        id as _,
        policy_id as _,
        method.as_str(),
        sent.amount as _,
        reference,
        sent.received_on.unwrap_or(today),
        health.clock().now(),
        MAX_WAITING_REPORTS
    );
    if stored.execute(&mut *transaction).await?.rows_affected() == 0 {
        let detail = t!("report-too-many-waiting", count = MAX_WAITING_REPORTS);
        return Err(Code::Conflict.because(detail).into());
    }
    account.reported_amount += sent.amount;
    payment_links::withdraw(&mut transaction, health, &mut account).await?;
    let entry = entries::load(&mut *transaction, policy_id, id).await?;
    event(policy_id, PremiumAction::PaymentReported, &entry)
        .record(&mut transaction, health, caller)
        .await?;
    ledger::save(&mut transaction, health, &mut account).await?;
    idempotency.commit(transaction, entry).await
}

/// The longest waiting first.
pub async fn waiting(
    health: &Health,
    caller: &Caller,
    filter: &PaymentReportFilter,
    query: &PageQuery,
) -> Result<Page<PaymentReport>> {
    arrears::admit(health, caller).await?;
    let part =
        validate(|checks| Some(checks.optional("reference", &filter.reference, text::name)))?;
    let matches = |sql: &mut Sql| {
        sql.push(" AND r.state = 'reported'");
        if let Some(part) = &part {
            sql.push(" AND strpos((SELECT reference_key FROM payment_references WHERE entry_id = r.id), ")
                .push_bind(reference_key(part))
                .push(") > 0");
        }
    };
    REPORTS.oldest_first().page(health, query, matches).await
}

pub async fn confirm_one(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    id: EntryId,
) -> Result<Entry> {
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("confirm report", policy_id, id))?;
    idempotency
        .run(async {
            let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
            let report = entries::load(&mut *transaction, policy_id, id).await?;
            if report.state != EntryState::Reported {
                let detail = "This is not a reported payment that is waiting. Someone may have dealt with it already.";
                return Err(Code::Conflict.because(detail).into());
            }
            confirm(&mut transaction, health, caller, &mut account, &report).await?;
            let entry = entries::load(&mut *transaction, policy_id, id).await?;
            idempotency.commit(transaction, entry).await
        })
        .await
}

/// Confirms them, or with a reason turns them down. Each stands by itself, so a repeat does the rest.
pub async fn decide_all(
    health: &Health,
    caller: &Caller,
    chosen: &ChosenReports,
    refusal: Option<&ReversalInput>,
) -> Result<DecidedReports> {
    access::admin(health, caller).await?;
    let (ids, reason) = (chosen.parse()?, refusal.map(ReversalInput::parse).transpose()?);
    let mut outcome = DecidedReports::default();
    for &id in ids {
        let Some((mut transaction, mut account, report)) = lock_if_waiting(health, id).await?
        else {
            outcome.skipped.push(id);
            continue;
        };
        let refunded_before = account.balance(health.clock().today()).refunded_amount;
        match &reason {
            Some(reason) => {
                turn_down(&mut transaction, health, caller, &mut account, &report, reason).await?
            }
            None => confirm(&mut transaction, health, caller, &mut account, &report).await?,
        }
        transaction.commit().await?;
        outcome.decided.push(id);
        outcome.amount += report.amount;
        outcome.surplus_amount +=
            account.balance(health.clock().today()).refunded_amount - refunded_before;
    }
    Ok(outcome)
}

async fn lock_if_waiting(
    health: &Health,
    id: EntryId,
) -> Result<Option<(PgTransaction<'static>, Account, Entry)>> {
    let mut transaction = health.pool().begin().await?;
    let found = sqlx::query_scalar!("SELECT policy_id FROM payment_reports WHERE id = $1", id as _);
    let Some(policy_id) = found.fetch_optional(&mut *transaction).await? else { return Ok(None) };
    let account = premium_accounts::lock(&mut transaction, health.clock(), policy_id).await?;
    let report = entries::load(&mut *transaction, policy_id, id).await?;
    Ok((report.state == EntryState::Reported).then_some((transaction, account, report)))
}

/// The money has come, so all of it is entered. What is no longer needed becomes a payout.
async fn confirm(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    report: &Entry,
) -> Result<()> {
    let entry = NewEntry {
        reference: report.reference.clone(),
        received_on: report.received_on,
        ..Line {
            method: report.method,
            ..Line::payment(report.id, PaymentMethod::Upi, report.amount)
        }
        .into()
    };
    event(account.policy_id, PremiumAction::PaymentConfirmed, report)
        .record(transaction, health, caller)
        .await?;
    let news = ledger::receive(transaction, health, caller, account, entry).await?;
    close(transaction, health, account, report, None, news).await
}

pub(super) async fn turn_down(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    report: &Entry,
    reason: &str,
) -> Result<()> {
    references::free(transaction, report.id).await?;
    event(account.policy_id, PremiumAction::ReportedPaymentTurnedDown, report)
        .with_note(Some(reason))
        .record(transaction, health, caller)
        .await?;
    let news = PolicyNews::ReportTurnedDown { amount: report.amount, reason: reason.to_owned() };
    close(transaction, health, account, report, Some(reason), news).await
}

async fn close(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account: &mut Account,
    report: &Entry,
    refusal: Option<&str>,
    news: PolicyNews,
) -> Result<()> {
    let state = if refusal.is_some() { EntryState::Declined } else { EntryState::Confirmed };
    sqlx::query!(
        "UPDATE payment_reports SET state = $2, reason = $3 WHERE id = $1",
        report.id as _,
        state.as_str(),
        refusal
    )
    .execute(&mut **transaction)
    .await?;
    account.reported_amount -= report.amount;
    ledger::save(transaction, health, account).await?;
    announce(transaction, health, &[Announcement::by_mail(account.policy_id, news)]).await
}

fn event<'a>(policy_id: PolicyId, action: PremiumAction, report: &Entry) -> Event<'a> {
    let method = Language::ENGLISH.during(|| report.method.map(PaymentMethod::label));
    Event::new(SubjectKind::Policy, policy_id, action)
        .changing(&(), &json!({ "amount": report.amount, "method": method }))
}
