//! The policies that wait for an admin.

use std::collections::BTreeMap;

use domain::TextEnum;
use domain::ids::PolicyId;
use domain::paging::{EXACT_TOTAL_LIMIT, Page, PageQuery};
use domain::policies::{Policy, PolicyStatus};
use platform::db::{IndexedFilter, List, Sql};
use platform::{Caller, Result};
use sqlx::types::Json;

use crate::policies::rows::policies;
use crate::policies::rows::policies::POLICIES;
use crate::{Health, access};

/// Pending policies, the longest waiting first.
pub async fn pending(health: &Health, caller: &Caller, query: &PageQuery) -> Result<Page<Policy>> {
    access::admin(health, caller).await?;
    let pending = [IndexedFilter::Text("r.status", PolicyStatus::Pending.as_str())];
    List { indexed: &pending, ..POLICIES.oldest_first() }
        .page_of_rows(health, query, |_: &mut Sql| {}, policies::read)
        .await
}

/// The pending policy that has waited longest after this one, so that one which is stuck is not met again.
pub async fn after(health: &Health, caller: &Caller, id: PolicyId) -> Result<Option<PolicyId>> {
    access::admin(health, caller).await?;
    let next = sqlx::query_scalar!(
        "SELECT id
         FROM insurance_policies
         WHERE status = ANY (ARRAY['pending'])
             AND (created_at, id) > ((SELECT created_at FROM insurance_policies WHERE id = $1), $1)
         ORDER BY status, created_at, id LIMIT 1",
        id as _
    );
    Ok(next.fetch_optional(health.pool()).await?)
}

/// How many policies have each status. A count stops just past [`EXACT_TOTAL_LIMIT`].
pub async fn counts(health: &Health, caller: &Caller) -> Result<BTreeMap<PolicyStatus, i64>> {
    access::admin(health, caller).await?;
    let statuses: Vec<&str> = PolicyStatus::ALL.iter().map(|status| status.as_str()).collect();
    let Json(counts) = sqlx::query_scalar!(
        r#"SELECT json_object_agg(
               wanted,
               (SELECT count(*)
                FROM (
                    SELECT FROM insurance_policies
                    WHERE status = ANY (ARRAY[wanted])
                    ORDER BY status, created_at, id LIMIT $2) found)
           ) AS "counts!: Json<BTreeMap<PolicyStatus, i64>>"
           FROM unnest($1::text[]) wanted"#,
        &statuses as _,
        EXACT_TOTAL_LIMIT + 1
    )
    .fetch_one(health.pool())
    .await?;
    Ok(counts)
}
