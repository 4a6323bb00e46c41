//! Members' requests that wait for an admin. A policy has at most one.

use domain::audit::SubjectKind;
use domain::letters::PolicyNews;
use domain::paging::{Page, PageQuery};
use domain::policies::{PolicyRequest, Remark, RequestFilter, RequestKind, RequestState};
use domain::{Code, Problem, TextEnum};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};
use uuid::Uuid;

use super::admin::lock;
use super::{cancellation, changes, reading};
use crate::audit::Event;
use crate::messages::outbox::{self, Announcement};
use crate::records::{Conditions, SortOrder, Source, Sql};
use crate::{Caller, Result, Services, new_id};

pub(super) const REQUESTS: Source = Source {
    table: "policy_requests",
    json: "(SELECT json_build_object(
            'id', r.id, 'policy_id', r.policy_id, 'user_id', d.user_id, 'holder_name', d.first_name || ' ' || d.last_name,
            'kind', r.kind, 'state', r.state, 'asked_on', r.asked_on, r.kind, r.quote, 'decided_on', r.decided_on, 'created_at', r.created_at)
        FROM insurance_policies p JOIN dependants d ON d.user_id = p.primary_user_id AND d.relationship = 'self' WHERE p.id = r.policy_id)",
};

fn not_found() -> Problem {
    Code::NotFound.because("There is no such request.")
}

async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<PolicyRequest> {
    Ok(REQUESTS.by_id(executor, id).await?.ok_or_else(not_found)?)
}

pub(super) async fn waiting_cancellation(
    executor: impl PgExecutor<'_>,
    policy_id: Uuid,
) -> Result<Option<PolicyRequest>> {
    Ok(waiting(executor, policy_id)
        .await?
        .filter(|request| request.kind == RequestKind::Cancellation))
}

async fn waiting(executor: impl PgExecutor<'_>, policy_id: Uuid) -> Result<Option<PolicyRequest>> {
    Ok(REQUESTS
        .all(executor, |sql: &mut Sql| {
            _ = sql.and("r.state = 'waiting' AND r.policy_id =", Some(policy_id))
        })
        .await?
        .pop())
}

pub async fn of_policy(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    reading::require_own(services, caller, user_id, policy_id).await?;
    REQUESTS
        .page(services, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id)))
        .await
}

pub async fn list(
    services: &Services,
    caller: &Caller,
    filter: &RequestFilter,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    caller.require_admin()?;
    let matches = |sql: &mut Sql| {
        _ = sql
            .and("r.state =", filter.state.map(RequestState::as_str))
            .and("r.policy_id =", filter.policy_id)
    };
    REQUESTS.page(services, query, matches).await
}

/// The longest waiting first.
pub async fn queue(
    services: &Services,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    caller.require_admin()?;
    REQUESTS
        .page_in(SortOrder::OldestFirst, services, query, |sql: &mut Sql| {
            _ = sql.push(" AND r.state = 'waiting'")
        })
        .await
}

/// Approving it again does nothing.
pub async fn approve(
    services: &Services,
    caller: &Caller,
    id: Uuid,
    remark: &Remark,
) -> Result<PolicyRequest> {
    caller.require_admin()?;
    let (note, request) = (remark.parse()?, load(services.pool(), id).await?);
    match request.kind {
        RequestKind::Change => {
            changes::approve(services, caller, &request, note.as_deref()).await?
        }
        RequestKind::Cancellation => {
            let mut transaction = services.pool().begin().await?;
            let policy = lock(&mut transaction, request.policy_id).await?;
            if is_undecided(&mut transaction, id, RequestState::Approved).await? {
                cancellation::approve(&mut transaction, services, caller, &policy, &request, note)
                    .await?;
            }
            transaction.commit().await?;
        }
    }
    load(services.pool(), id).await
}

pub async fn decline(
    services: &Services,
    caller: &Caller,
    id: Uuid,
    remark: &Remark,
) -> Result<PolicyRequest> {
    caller.require_admin()?;
    end(
        services,
        caller,
        &load(services.pool(), id).await?,
        RequestState::Declined,
        remark.parse()?.as_deref(),
    )
    .await
}

pub async fn withdraw(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    id: Uuid,
) -> Result<PolicyRequest> {
    reading::require_own(services, caller, user_id, policy_id).await?;
    let request = Some(load(services.pool(), id).await?)
        .filter(|request| request.policy_id == policy_id)
        .ok_or_else(not_found)?;
    end(services, caller, &request, RequestState::Withdrawn, None).await
}

async fn end(
    services: &Services,
    caller: &Caller,
    request: &PolicyRequest,
    state: RequestState,
    note: Option<&str>,
) -> Result<PolicyRequest> {
    let mut transaction = services.pool().begin().await?;
    lock(&mut transaction, request.policy_id).await?;
    if is_undecided(&mut transaction, request.id, state).await? {
        close(&mut transaction, services, caller, request, state, note).await?;
    }
    transaction.commit().await?;
    load(services.pool(), request.id).await
}

/// False if it already has the `wanted` state. Any other end is a refusal.
pub(super) async fn is_undecided(
    transaction: &mut PgTransaction<'_>,
    id: Uuid,
    wanted: RequestState,
) -> Result<bool> {
    match load(&mut **transaction, id).await?.state {
        RequestState::Waiting => Ok(true),
        state if state == wanted => Ok(false),
        state => Err(Code::StatusChangeNotAllowed
            .because(format!("This request has already been {}.", state.as_str()))
            .into()),
    }
}

/// The transaction must hold the member's lock. A waiting change gives way to the new request.
pub(super) async fn open(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    caller: &Caller,
    policy_id: Uuid,
    kind: RequestKind,
    quote: &(impl Serialize + Sync),
    note: Option<&str>,
) -> Result<Uuid> {
    if let Some(earlier) = waiting(&mut **transaction, policy_id).await? {
        if earlier.kind == RequestKind::Cancellation {
            return Err(Code::StatusChangeNotAllowed
                .because("This policy is waiting to be cancelled. Withdraw that request first.")
                .into());
        }
        close(transaction, services, caller, &earlier, RequestState::Withdrawn, None).await?;
    }
    let id = new_id();
    sqlx::query("INSERT INTO policy_requests (id, policy_id, kind, state, asked_on, quote, created_at) VALUES ($1, $2, $3, 'waiting', $4, $5, $6)")
        .bind(id)
        .bind(policy_id)
        .bind(kind.as_str())
        .bind(services.clock().today())
        .bind(Json(quote))
        .bind(services.clock().now())
        .execute(&mut **transaction)
        .await?;
    Event::new(SubjectKind::Policy, policy_id, action(kind, RequestState::Waiting))
        .with_note(note)
        .record(transaction, services, caller)
        .await?;
    Ok(id)
}

pub(super) async fn close(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    caller: &Caller,
    request: &PolicyRequest,
    state: RequestState,
    note: Option<&str>,
) -> Result<()> {
    sqlx::query("UPDATE policy_requests SET state = $2, decided_on = $3 WHERE id = $1")
        .bind(request.id)
        .bind(state.as_str())
        .bind(services.clock().today())
        .execute(&mut **transaction)
        .await?;
    if state == RequestState::Declined {
        let news = PolicyNews::RequestDeclined { reason: note.map(str::to_owned) };
        outbox::announce(
            transaction,
            services,
            &[Announcement::of_policy(request.policy_id, "policy.request_declined", Some(news))],
        )
        .await?;
    }
    Event::new(SubjectKind::Policy, request.policy_id, action(request.kind, state))
        .with_note(note)
        .record(transaction, services, caller)
        .await
}

fn action(kind: RequestKind, state: RequestState) -> &'static str {
    let (cancellation, change) = match state {
        RequestState::Waiting => ("cancellation_requested", "change_requested"),
        RequestState::Approved => ("cancellation_approved", "change_approved"),
        RequestState::Declined => ("cancellation_declined", "change_declined"),
        RequestState::Withdrawn => ("cancellation_withdrawn", "change_withdrawn"),
    };
    if kind == RequestKind::Cancellation { cancellation } else { change }
}
