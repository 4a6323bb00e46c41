//! A pending policy is withdrawn at once. One that was issued waits for an admin.

use chrono::NaiveDate;
use domain::Warned;
use domain::ids::{PolicyId, UserId};
use domain::policies::{
    Cancellation, DatedRemark, PolicyRequest, PolicyStatus, RefundQuote, RequestKind, RequestState,
};
use domain::premiums::Account;
use platform::idempotency::Idempotency;
use platform::{Caller, Result};
use sqlx::{PgConnection, PgTransaction};

use super::effective_date;
use super::transitions::{self, Cause, Transition};
use crate::Health;
use crate::policies::reading::{own, views};
use crate::policies::rows::{policies, requests};
use crate::premiums::rows::premium_accounts;

pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    input: &DatedRemark,
) -> Result<RefundQuote> {
    own::get(health, caller, user_id, id).await?.check_cancellable()?;
    let mut connection = health.pool().acquire().await?;
    let account = premium_accounts::load(&mut *connection, health.clock(), id).await?;
    let given = effective_date(caller, &account, &input.effective_date)?;
    let asked = requests::waiting_cancellation(&mut *connection, id).await?;
    quote(&mut connection, health, &account, last_day(health, given, asked.as_ref())).await
}

/// Asking again keeps the first request, and its day unless an admin gives another.
pub async fn cancel(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
    input: &DatedRemark,
) -> Result<Warned<Cancellation>> {
    let warnings = views::own(health, caller, user_id, id).await?.cancellation_warnings();
    let idempotency = Idempotency::new(health, caller, &("cancel policy", id, input))?;
    idempotency
        .run(async {
            let note = input.remark.parse()?;
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, id).await?;
            policy.check_cancellable()?;
            let account = premium_accounts::load(&mut *transaction, health.clock(), id).await?;
            let given = effective_date(caller, &account, &input.effective_date)?;
            let asked = requests::waiting_cancellation(&mut *transaction, id).await?;
            let day = last_day(health, given, asked.as_ref());
            let quote = quote(&mut transaction, health, &account, day).await?;
            caller.confirm(&quote.in_words())?;
            let (status, policy_request_id) = if policy.status == PolicyStatus::Pending {
                carry_out(&mut transaction, health, caller, account, day, quote.free_look, note)
                    .await?;
                (PolicyStatus::Cancelled, None)
            } else {
                let request_id = match asked {
                    Some(request) => request.id,
                    None => {
                        requests::open(
                            &mut transaction,
                            health,
                            caller,
                            id,
                            RequestKind::Cancellation,
                            &quote,
                            note.as_deref(),
                        )
                        .await?
                    }
                };
                requests::revise(&mut transaction, request_id, &quote, given).await?;
                (policy.status, Some(request_id))
            };
            idempotency
                .commit(
                    transaction,
                    Warned::new(Cancellation { quote, status, policy_request_id }, warnings),
                )
                .await
        })
        .await
}

/// The transaction must hold the member's lock.
pub(super) async fn approve(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    request: &PolicyRequest,
    note: Option<String>,
) -> Result<()> {
    let account =
        premium_accounts::load(&mut **transaction, health.clock(), request.policy_id).await?;
    let day = last_day(health, None, Some(request));
    let quote = quote(transaction, health, &account, day).await?;
    caller.confirm(&quote.in_words())?;
    requests::close(transaction, health, caller, request, RequestState::Approved, None).await?;
    requests::revise(transaction, request.id, &quote, request.effective_date).await?;
    carry_out(transaction, health, caller, account, day, quote.free_look, note).await
}

pub(super) fn last_day(
    health: &Health,
    given: Option<NaiveDate>,
    asked: Option<&PolicyRequest>,
) -> NaiveDate {
    let of_request = asked.map(|request| request.effective_date.unwrap_or(request.asked_on));
    given.or(of_request).unwrap_or_else(|| health.clock().today())
}

pub(super) async fn quote(
    connection: &mut PgConnection,
    health: &Health,
    account: &Account,
    day: NaiveDate,
) -> Result<RefundQuote> {
    let sold = policies::sold_details(connection, account.policy_id).await?;
    Ok(account.quote_cancellation(&sold, day, health.clock().today()))
}

async fn carry_out(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: Account,
    last_day: NaiveDate,
    is_in_free_look: bool,
    note: Option<String>,
) -> Result<()> {
    let transition = Transition::caused_by(
        health,
        &account,
        Cause::Cancellation { last_day, is_in_free_look },
        note,
    );
    transitions::store(transaction, health, caller, &[transition]).await
}
