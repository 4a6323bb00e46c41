//! What admins do with everyone's policies.

use std::collections::BTreeMap;

use domain::audit::SubjectKind;
use domain::paging::{EXACT_TOTAL_LIMIT, Page, PageQuery};
use domain::policies::{Policy, PolicyFilter, PolicyStatus, PolicyTerms, PolicyUpdate};
use domain::{Code, TextEnum};
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use super::reading::{self, Dossier, POLICIES};
use crate::audit::Event;
use crate::orders::refunds;
use crate::records::{Conditions, Order, Search, Sql};
use crate::{Caller, Result, Services};

pub async fn search(
    services: &Services,
    caller: &Caller,
    filter: &PolicyFilter,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    caller.require_admin()?;
    let search = Search::parse(&filter.q)?;
    let matches = |sql: &mut Sql| {
        sql.and("r.primary_user_id =", filter.primary_user_id)
            .and("r.benefit_id =", filter.benefit_id);
        sql.and("r.status =", filter.status.map(PolicyStatus::as_str));
        if let Some(search) = &search {
            sql.push(" AND r.id IN (SELECT p.id FROM users u JOIN insurance_policies p ON p.primary_user_id = u.id WHERE true");
            search.push_words(sql, "u.search_text LIKE");
            sql.push(
                " UNION ALL SELECT id FROM insurance_policies WHERE external_policy_id ILIKE ",
            )
            .push_bind(search.whole.clone());
            sql.push(" UNION ALL SELECT ").push_bind(search.id).push(")");
        }
    };
    POLICIES.page(services.pool(), query, matches).await
}

/// Pending policies, the longest waiting first.
pub async fn queue(
    services: &Services,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<Policy>> {
    caller.require_admin()?;
    POLICIES
        .page_in(Order::OldestFirst, services.pool(), query, |sql: &mut Sql| {
            _ = sql.push(" AND r.status = 'pending'")
        })
        .await
}

/// How many policies have each status. A count stops just past [`EXACT_TOTAL_LIMIT`].
pub async fn counts(services: &Services, caller: &Caller) -> Result<BTreeMap<PolicyStatus, i64>> {
    caller.require_admin()?;
    let statuses: Vec<&str> = PolicyStatus::ALL.iter().map(|status| status.as_str()).collect();
    let Json(counts) = sqlx::query_scalar(
        "SELECT json_object_agg(wanted, (SELECT count(*) FROM (SELECT FROM insurance_policies WHERE status = wanted LIMIT $2) found))
         FROM unnest($1::text[]) wanted",
    )
    .bind(statuses)
    .bind(EXACT_TOTAL_LIMIT + 1)
    .fetch_one(services.pool())
    .await?;
    Ok(counts)
}

pub async fn dossier(services: &Services, caller: &Caller, id: Uuid) -> Result<Dossier> {
    caller.require_admin()?;
    reading::load_dossier(services, id).await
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
    store_terms(&mut transaction, services, caller, id, &before, &after?, change.note.as_deref())
        .await?;
    let policy = reading::load(&mut *transaction, id).await?;
    transaction.commit().await?;
    Ok(policy)
}

/// Locks the policy's member, as every change to their policies does, and then reads it.
pub(crate) async fn lock(transaction: &mut PgTransaction<'_>, id: Uuid) -> Result<Policy> {
    sqlx::query("SELECT FROM users WHERE id = (SELECT primary_user_id FROM insurance_policies WHERE id = $1) FOR NO KEY UPDATE")
        .bind(id)
        .execute(&mut **transaction)
        .await?;
    reading::load(&mut **transaction, id).await
}

pub(super) async fn store_terms(
    transaction: &mut PgTransaction<'_>,
    services: &Services,
    caller: &Caller,
    id: Uuid,
    before: &PolicyTerms,
    after: &PolicyTerms,
    note: Option<&str>,
) -> Result<()> {
    sqlx::query(
        "UPDATE insurance_policies SET
             status = $2, external_policy_id = $3, start_date = $4, end_date = $5, last_modified_at = $6, revision = revision + 1,
             activated_at = coalesce(activated_at, CASE WHEN $2 = 'active' THEN $6 END)
         WHERE id = $1",
    )
    .bind(id)
    .bind(after.status.as_str())
    .bind(&after.external_policy_id)
    .bind(after.start_date)
    .bind(after.end_date)
    .bind(services.clock().now())
    .execute(&mut **transaction)
    .await?;
    if after.status == PolicyStatus::Rejected {
        refunds::owe_everything(transaction, services, caller, id).await?;
    }
    let action = match (after.status == before.status, after == before) {
        (false, _) => "status_changed",
        (true, false) => "terms_changed",
        (true, true) => "note_added",
    };
    Event::new(SubjectKind::Policy, id, action)
        .changing(before, after)
        .with_note(note)
        .record(transaction, services, caller)
        .await
}
