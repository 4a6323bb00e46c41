//! What admins do with everyone's policies.

use std::collections::BTreeMap;

use const_format::formatcp;
use domain::paging::{EXACT_TOTAL_LIMIT, Page, PageQuery};
use domain::policies::{Neighbours, Policy, PolicyStatus, PolicyUpdate};
use domain::{Code, TextEnum};
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use super::reading::{self, POLICIES};
use super::transitions::{self, Transition};
use super::views::{self, PolicyView};
use super::{cancellation, requests, rows};
use crate::accounts::LOCKED;
use crate::records::{IndexedFilter, List, SortOrder, Sql};
use crate::{Caller, Result, Services};

/// The [`Neighbours`] of the policy `r`.
pub(super) const NEIGHBOURS: &str = "json_build_object(
    'previous_end', (SELECT o.end_date FROM insurance_policies o WHERE o.id = r.renewal_of),
    'next_start', (SELECT n.start_date FROM live_renewals n WHERE n.renewal_of = r.id))";

/// Pending policies, the longest waiting first.
pub async fn queue(
    services: &Services,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    caller.require_admin()?;
    let pending = [IndexedFilter::Text("r.status", PolicyStatus::Pending.as_str())];
    List { order: SortOrder::OldestFirst, indexed: &pending, ..POLICIES }
        .page(services, query, &|_: &mut Sql| {}, rows::policy)
        .await
}

/// How many policies have each status. A count stops just past [`EXACT_TOTAL_LIMIT`].
pub async fn counts(services: &Services, caller: &Caller) -> Result<BTreeMap<PolicyStatus, i64>> {
    caller.require_admin()?;
    let statuses: Vec<&str> = PolicyStatus::ALL.iter().map(|status| status.as_str()).collect();
    let Json(counts) = sqlx::query_scalar(
        "SELECT json_object_agg(wanted, (SELECT count(*) FROM (SELECT FROM insurance_policies WHERE status = ANY (ARRAY[wanted]) ORDER BY status, created_at, id LIMIT $2) found))
         FROM unnest($1::text[]) wanted",
    )
    .bind(statuses)
    .bind(EXACT_TOTAL_LIMIT + 1)
    .fetch_one(services.pool())
    .await?;
    Ok(counts)
}

pub async fn policy_view(services: &Services, caller: &Caller, id: Uuid) -> Result<PolicyView> {
    caller.require_admin()?;
    views::load(services, id).await
}

pub async fn update(
    services: &Services,
    caller: &Caller,
    id: Uuid,
    input: &PolicyUpdate,
) -> Result<Policy> {
    caller.require_admin()?;
    let change = input.parse()?;
    let mut transaction = services.pool().begin().await?;
    let policy = lock(&mut transaction, id).await?;
    let before = policy.terms();
    let after = before.changed_by_admin(&change, services.clock().today());
    if after.as_ref() == Ok(&before) && change.note.is_none() {
        return Ok(policy);
    }
    if input.expected_revision.is_some_and(|expected| expected != policy.revision) {
        let detail = format!(
            "Someone else changed this policy after you opened it, so your change was not saved. It is now “{}”. Check it before you try again.",
            policy.status.label(),
        );
        return Err(Code::ChangedMeanwhile.because(detail).into());
    }
    let cancels = change.status == Some(PolicyStatus::Cancelled) && policy.status.is_open();
    let asked =
        if cancels { requests::waiting_cancellation(&mut *transaction, id).await? } else { None };
    match asked {
        Some(request) => {
            cancellation::approve(
                &mut transaction,
                services,
                caller,
                &policy,
                &request,
                change.note,
            )
            .await?
        }
        None => {
            let after = after?;
            let sql = sqlx::AssertSqlSafe(format!(
                "SELECT {NEIGHBOURS} FROM insurance_policies r WHERE r.id = $1"
            ));
            sqlx::query_scalar::<_, Json<Neighbours>>(sql)
                .bind(id)
                .fetch_one(&mut *transaction)
                .await?
                .check(&after)?;
            transitions::store(
                &mut transaction,
                services,
                caller,
                &[Transition::new(services, id, before, after, change.note)],
            )
            .await?;
        }
    }
    let policy = reading::load(&mut *transaction, id).await?;
    transaction.commit().await?;
    Ok(policy)
}

/// Locks the policy's member, as every change to their policies does, and then reads it.
pub(crate) async fn lock(transaction: &mut PgTransaction<'_>, id: Uuid) -> Result<Policy> {
    sqlx::query(formatcp!("SELECT FROM users WHERE id = (SELECT primary_user_id FROM insurance_policies WHERE id = $1) {LOCKED}"))
        .bind(id)
        .execute(&mut **transaction)
        .await?;
    reading::load(&mut **transaction, id).await
}
