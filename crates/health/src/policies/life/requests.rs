//! Listing and deciding the requests that wait for an admin.

use domain::TextEnum;
use domain::paging::{Page, PageQuery};
use domain::policies::{PolicyRequest, Remark, RequestFilter, RequestKind, RequestState};
use uuid::Uuid;

use super::{cancellation, changes};
use crate::policies::reading::own;
use crate::rows::policies;
use crate::rows::requests::{REQUESTS, close, is_undecided, load, not_found};
use crate::{Health, access};
use platform::db::{Conditions, Sql};
use platform::{Caller, Result};

pub async fn of_policy(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    own::require_own(health, caller, user_id, policy_id).await?;
    REQUESTS
        .page(health, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id)))
        .await
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &RequestFilter,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    access::admin(health, caller).await?;
    let matches = |sql: &mut Sql| {
        _ = sql
            .and("r.state =", filter.state.map(RequestState::as_str))
            .and("r.policy_id =", filter.policy_id)
    };
    REQUESTS.page(health, query, matches).await
}

/// The longest waiting first.
pub async fn queue(
    health: &Health,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    access::admin(health, caller).await?;
    REQUESTS
        .oldest_first()
        .page(health, query, |sql: &mut Sql| _ = sql.push(" AND r.state = 'waiting'"))
        .await
}

/// Approving it again does nothing.
pub async fn approve(
    health: &Health,
    caller: &Caller,
    id: Uuid,
    remark: &Remark,
) -> Result<PolicyRequest> {
    access::admin(health, caller).await?;
    let (note, request) = (remark.parse()?, load(health.pool(), id).await?);
    match request.kind {
        RequestKind::Change => changes::approve(health, caller, &request, note.as_deref()).await?,
        RequestKind::Cancellation => {
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, request.policy_id).await?;
            if is_undecided(&mut transaction, id, RequestState::Approved).await? {
                cancellation::approve(&mut transaction, health, caller, &policy, &request, note)
                    .await?;
            }
            transaction.commit().await?;
        }
    }
    load(health.pool(), id).await
}

pub async fn decline(
    health: &Health,
    caller: &Caller,
    id: Uuid,
    remark: &Remark,
) -> Result<PolicyRequest> {
    access::admin(health, caller).await?;
    end(
        health,
        caller,
        &load(health.pool(), id).await?,
        RequestState::Declined,
        remark.parse()?.as_deref(),
    )
    .await
}

pub async fn withdraw(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    id: Uuid,
) -> Result<PolicyRequest> {
    own::require_own(health, caller, user_id, policy_id).await?;
    let request = Some(load(health.pool(), id).await?)
        .filter(|request| request.policy_id == policy_id)
        .ok_or_else(not_found)?;
    end(health, caller, &request, RequestState::Withdrawn, None).await
}

async fn end(
    health: &Health,
    caller: &Caller,
    request: &PolicyRequest,
    state: RequestState,
    note: Option<&str>,
) -> Result<PolicyRequest> {
    let mut transaction = health.pool().begin().await?;
    policies::lock(&mut transaction, request.policy_id).await?;
    if is_undecided(&mut transaction, request.id, state).await? {
        close(&mut transaction, health, caller, request, state, note).await?;
    }
    transaction.commit().await?;
    load(health.pool(), request.id).await
}
