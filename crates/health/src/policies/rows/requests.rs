//! Opening and closing a member's request. A policy has at most one that waits.

use chrono::NaiveDate;
use domain::ids::{PolicyId, PolicyRequestId, UserId};
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{
    ChangeQuote, PolicyAction, PolicyNews, PolicyRequest, RequestKind, RequestState,
};
use domain::{Code, Problem, TextEnum};
use language::t;
use platform::audit::Event;
use platform::db::List;
use platform::{Caller, Result, new_id};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::Health;
use crate::policies::announcements::{Announcement, announce};

pub const REQUESTS: List = List::new("policy_requests", "records.policy_requests");

pub fn not_found() -> Problem {
    Code::NotFound.because(t!("request-not-found"))
}

pub async fn load(executor: impl PgExecutor<'_>, id: PolicyRequestId) -> Result<PolicyRequest> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PolicyRequest>"
           FROM records.policy_requests r
           WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(not_found)?.0)
}

pub async fn waiting_cancellation(
    executor: impl PgExecutor<'_>,
    policy_id: PolicyId,
) -> Result<Option<PolicyRequest>> {
    Ok(waiting(executor, policy_id)
        .await?
        .filter(|request| request.kind == RequestKind::Cancellation))
}

pub async fn waiting(
    executor: impl PgExecutor<'_>,
    policy_id: PolicyId,
) -> Result<Option<PolicyRequest>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PolicyRequest>"
           FROM records.policy_requests r
           WHERE policy_id = $1 AND state = 'waiting'"#,
        policy_id as _
    );
    Ok(found.fetch_optional(executor).await?.map(|request| request.0))
}

pub async fn waiting_changes(
    executor: impl PgExecutor<'_>,
    user_id: UserId,
) -> Result<Vec<PolicyRequest>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<PolicyRequest>"
           FROM records.policy_requests r
           WHERE user_id = $1 AND state = 'waiting' AND kind = 'change'"#,
        user_id as _
    );
    Ok(platform::db::records(found.fetch_all(executor).await?))
}

/// False if it already has the `wanted` state. Any other end is a refusal.
pub async fn is_undecided(
    transaction: &mut PgTransaction<'_>,
    id: PolicyRequestId,
    wanted: RequestState,
) -> Result<bool> {
    match load(&mut **transaction, id).await?.state {
        RequestState::Waiting => Ok(true),
        state if state == wanted => Ok(false),
        state => Err(Code::StatusChangeNotAllowed
            .because(t!("request-already-decided", state = state.label().to_lowercase()))
            .into()),
    }
}

/// The transaction must hold the member's lock. A waiting change gives way to the new request.
pub async fn open(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy_id: PolicyId,
    kind: RequestKind,
    quote: &(impl Serialize + Sync),
    note: Option<&str>,
) -> Result<PolicyRequestId> {
    if let Some(earlier) = waiting(&mut **transaction, policy_id).await? {
        if earlier.kind == RequestKind::Cancellation {
            return Err(Code::StatusChangeNotAllowed
                .because(t!("request-cancellation-waits"))
                .into());
        }
        close(transaction, health, caller, &earlier, RequestState::Withdrawn, None).await?;
    }
    let id: PolicyRequestId = new_id();
    sqlx::query!(
        "INSERT INTO policy_requests (id, policy_id, kind, state, asked_on, quote, created_at)
         VALUES ($1, $2, $3, 'waiting', $4, $5, $6)",
        id as _,
        policy_id as _,
        kind.as_str(),
        health.clock().today(),
        Json(quote) as _,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    announce(
        transaction,
        health,
        &[Announcement::of_request(policy_id, (id, kind), EventType::PolicyRequestOpened, None)],
    )
    .await?;
    Event::new(SubjectKind::Policy, policy_id, action(kind, RequestState::Waiting))
        .with_note(note)
        .record(transaction, health, caller)
        .await?;
    Ok(id)
}

/// A change that needs no approval. It leaves a request that waits as it is.
pub async fn record_change(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy_id: PolicyId,
    quote: &ChangeQuote,
) -> Result<PolicyRequestId> {
    let id: PolicyRequestId = new_id();
    sqlx::query!(
        "INSERT INTO policy_requests (
             id, policy_id, kind, state, asked_on, decided_on, effective_date, quote, created_at)
         VALUES ($1, $2, 'change', 'approved', $3, $3, $4, $5, $6)",
        id as _,
        policy_id as _,
        health.clock().today(),
        quote.effective_date,
        Json(quote) as _,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    Event::new(SubjectKind::Policy, policy_id, action(RequestKind::Change, RequestState::Approved))
        .record(transaction, health, caller)
        .await?;
    Ok(id)
}

/// Stores newer figures, and the day that an admin has given, if any.
pub async fn revise(
    transaction: &mut PgTransaction<'_>,
    id: PolicyRequestId,
    quote: &(impl Serialize + Sync),
    effective_date: Option<NaiveDate>,
) -> Result<()> {
    sqlx::query!(
        "UPDATE policy_requests
         SET quote = $2, effective_date = coalesce($3, effective_date)
         WHERE id = $1",
        id as _,
        Json(quote) as _,
        effective_date
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

pub async fn close(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    request: &PolicyRequest,
    state: RequestState,
    note: Option<&str>,
) -> Result<()> {
    sqlx::query!(
        "UPDATE policy_requests SET state = $2, decided_on = $3 WHERE id = $1",
        request.id as _,
        state.as_str(),
        health.clock().today()
    )
    .execute(&mut **transaction)
    .await?;
    let told = match state {
        RequestState::Declined => Some((
            EventType::PolicyRequestDeclined,
            Some(PolicyNews::RequestDeclined { reason: note.map(str::to_owned) }),
        )),
        RequestState::Withdrawn => Some((EventType::PolicyRequestWithdrawn, None)),
        RequestState::Waiting | RequestState::Approved => None,
    };
    let told = told.map(|(kind, news)| {
        Announcement::of_request(request.policy_id, (request.id, request.kind), kind, news)
    });
    announce(transaction, health, told.as_slice()).await?;
    Event::new(SubjectKind::Policy, request.policy_id, action(request.kind, state))
        .with_note(note)
        .record(transaction, health, caller)
        .await
}

fn action(kind: RequestKind, state: RequestState) -> PolicyAction {
    let (cancellation, change) = match state {
        RequestState::Waiting => {
            (PolicyAction::CancellationRequested, PolicyAction::ChangeRequested)
        }
        RequestState::Approved => {
            (PolicyAction::CancellationApproved, PolicyAction::ChangeApproved)
        }
        RequestState::Declined => {
            (PolicyAction::CancellationDeclined, PolicyAction::ChangeDeclined)
        }
        RequestState::Withdrawn => {
            (PolicyAction::CancellationWithdrawn, PolicyAction::ChangeWithdrawn)
        }
    };
    if kind == RequestKind::Cancellation { cancellation } else { change }
}
