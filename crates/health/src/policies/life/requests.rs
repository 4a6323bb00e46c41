//! Listing and deciding the requests that wait for an admin.

use domain::TextEnum;
use domain::ids::{PolicyId, PolicyRequestId, UserId};
use domain::paging::{Page, PageQuery};
use domain::policies::{
    DatedRemark, PolicyRequest, Remark, RequestFilter, RequestKind, RequestState,
};
use domain::premiums::Account;
use platform::db::{Conditions, Sql};
use platform::{Caller, Error, Result};

use super::change_approval::{self, Approval};
use super::{bereavement, cancellation, effective_date};
use crate::policies::rows::policies;
use crate::policies::rows::requests::{REQUESTS, close, is_undecided, load, not_found};
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

/// One that waits has today's figures, if it could still be approved.
pub async fn of_policy(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    query: &PageQuery,
) -> Result<Page<PolicyRequest>> {
    access::own_policy(health, caller, user_id, policy_id).await?;
    let mut page: Page<PolicyRequest> = REQUESTS
        .page(health, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id)))
        .await?;
    for request in page.data.iter_mut().filter(|request| request.state == RequestState::Waiting) {
        match as_of_today(health, caller, request.id, &None).await {
            Ok(fresh) => *request = fresh,
            Err(Error::Refused(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(page)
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

/// The request, with its figures as they would be if it were approved today.
pub async fn as_of_today(
    health: &Health,
    caller: &Caller,
    id: PolicyRequestId,
    effective_date: &Option<String>,
) -> Result<PolicyRequest> {
    let user_id = load(health.pool(), id).await?.user_id;
    access::member(health, caller, user_id).await?;
    let (mut request, account) = load_dated(health, caller, id, effective_date).await?;
    let mut connection = health.pool().acquire().await?;
    match &request.change {
        Some(asked) => {
            let policy = policies::load(&mut *connection, request.policy_id).await?;
            request.change = Some(
                change_approval::price_today(
                    &mut connection,
                    health,
                    &policy,
                    &account,
                    &request,
                    asked,
                )
                .await?
                .quote,
            );
        }
        None => {
            let day = cancellation::last_day(health, None, Some(&request));
            request.cancellation =
                Some(cancellation::quote(&mut connection, health, &account, day).await?);
        }
    }
    Ok(request)
}

async fn load_dated(
    health: &Health,
    caller: &Caller,
    id: PolicyRequestId,
    typed: &Option<String>,
) -> Result<(PolicyRequest, Account)> {
    let mut request = load(health.pool(), id).await?;
    let account = premium_accounts::load(health.pool(), health.clock(), request.policy_id).await?;
    if request.state == RequestState::Waiting {
        request.effective_date =
            effective_date(caller, &account, typed)?.or(request.effective_date);
    }
    Ok((request, account))
}

/// Approving it again does nothing.
pub async fn approve(
    health: &Health,
    caller: &Caller,
    id: PolicyRequestId,
    input: &DatedRemark,
) -> Result<PolicyRequest> {
    access::admin(health, caller).await?;
    let note = input.remark.parse()?;
    let (request, _) = &load_dated(health, caller, id, &input.effective_date).await?;
    match request.kind {
        RequestKind::Change => {
            Approval { health, caller, request, note: note.as_deref() }.run().await?
        }
        RequestKind::Cancellation => {
            let mut transaction = health.pool().begin().await?;
            policies::lock_member_of(&mut transaction, request.policy_id).await?;
            if is_undecided(&mut transaction, id, RequestState::Approved).await? {
                cancellation::approve(&mut transaction, health, caller, request, note).await?;
            }
            transaction.commit().await?;
        }
    }
    load(health.pool(), id).await
}

pub async fn decline(
    health: &Health,
    caller: &Caller,
    id: PolicyRequestId,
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
    user_id: UserId,
    policy_id: PolicyId,
    id: PolicyRequestId,
) -> Result<PolicyRequest> {
    access::own_policy(health, caller, user_id, policy_id).await?;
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
        bereavement::follow_if_any(&mut transaction, health, caller, request.user_id).await?;
    }
    transaction.commit().await?;
    load(health.pool(), request.id).await
}
