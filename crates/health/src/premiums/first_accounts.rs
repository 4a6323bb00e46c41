//! Builds the accounts of the policies from release 0.1.0. It moves no money, and can be interrupted.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use domain::ids::PolicyId;
use domain::operations::audit::Change;
use domain::premiums::PastEvent;
use platform::Result;
use serde::Deserialize;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::rows::{premium_accounts, totals};
use crate::Health;

const BATCH: i64 = 1000;

/// Every server calls this before it listens. They take turns at the batches.
pub async fn build_accounts(health: &Health) -> Result<()> {
    loop {
        let mut transaction = health.pool().begin().await?;
        let progress = sqlx::query_scalar!(
            r#"SELECT accounts_built_through AS "through!: PolicyId"
               FROM installation
               WHERE accounts_built_through IS NOT NULL FOR UPDATE"#
        );
        let Some(after) = progress.fetch_optional(&mut *transaction).await? else {
            transaction.commit().await?;
            return totals::fold_accounts(health.pool()).await;
        };
        if after.0.is_nil() {
            tracing::info!("building the premium accounts");
            enter_payments(&mut transaction, health).await?;
        }
        let last = build_batch(&mut transaction, health, after).await?;
        sqlx::query!("UPDATE installation SET accounts_built_through = $1", last as _)
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await?;
    }
}

/// In the order in which they were made, which numbers the receipts.
async fn enter_payments(transaction: &mut PgTransaction<'_>, health: &Health) -> Result<()> {
    sqlx::query!(
        "INSERT INTO premium_entries (
             id, policy_id, kind, method, amount, payment_id, premium_period, for_date, reference,
             receipt_number, provider_id, benefit_id, product, policy_number, member_name,
             tax_basis_points, commission_basis_points, entered_on, created_at)
         SELECT m.id, p.id, m.kind, 'wallet', m.amount, m.order_id, m.premium_period, m.for_date,
             m.reference, CASE m.kind WHEN 'payment' THEN nextval('receipt_numbers') END,
             p.provider_id, b.id, b.name, p.external_policy_id,
             rtrim(d.first_name || ' ' || d.last_name), 0, 0, timezone($1, m.at)::date, m.at
         FROM (
             SELECT id, policy_id, 'payment' AS kind, amount, id AS order_id, premium_period,
                 for_date, payment_id AS reference, coalesce(paid_at, last_modified_at) AS at
             FROM orders
             WHERE state = 'success'
             UNION ALL SELECT f.id, o.policy_id, 'refund', f.amount, o.id, NULL, NULL, NULL,
                 f.created_at
             FROM refunds f
             JOIN orders o ON o.id = f.order_id) m
         JOIN insurance_policies p ON p.id = m.policy_id
         JOIN benefits b ON b.id = p.benefit_id
         JOIN dependants d ON d.user_id = p.primary_user_id AND d.relationship = 'self'
         ORDER BY m.at, m.id",
        health.clock().zone_name()
    )
    .execute(&mut **transaction)
    .await?;
    sqlx::query!("UPDATE books SET awaits_receipts = true").execute(&mut **transaction).await?;
    sqlx::query!("ANALYZE premium_entries").execute(&mut **transaction).await?;
    Ok(())
}

#[derive(Debug, Deserialize)]
struct EventRow {
    action: String,
    created_at: DateTime<Utc>,
    changes: BTreeMap<String, Change>,
    asked_on: Option<NaiveDate>,
    free_look: Option<bool>,
}

/// Gives the last policy of the batch, if there was one.
async fn build_batch(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    after: PolicyId,
) -> Result<Option<PolicyId>> {
    // Each approval has one request, so the nth event belongs to the nth approved request of its kind.
    let policies = sqlx::query!(
        r#"SELECT p.id,
               (SELECT coalesce(json_agg(past ORDER BY created_at, id), '[]')
                FROM (
                    SELECT e.*, r.asked_on, r.quote -> 'free_look' AS free_look
                    FROM (
                        SELECT id, action, created_at, changes,
                            row_number() OVER (PARTITION BY action ORDER BY created_at, id) AS nth
                        FROM audit_events
                        WHERE subject_id = p.id AND action || '' IN (
                            'status_changed', 'terms_changed', 'people_changed',
                            'cancellation_approved')) e
                    LEFT JOIN (
                        SELECT kind, asked_on, quote,
                            row_number() OVER (PARTITION BY kind ORDER BY created_at, id) AS nth
                        FROM policy_requests
                        WHERE policy_id = p.id AND state || '' = 'approved') r
                        ON r.nth = e.nth AND e.action = CASE r.kind
                            WHEN 'change' THEN 'people_changed' ELSE 'cancellation_approved' END
                ) past) AS "events!: Json<Vec<EventRow>>"
           FROM insurance_policies p
           WHERE p.id > $1
           ORDER BY p.id LIMIT $2"#,
        after as _,
        BATCH
    )
    .fetch_all(&mut **transaction)
    .await?;
    let (clock, ids) =
        (health.clock(), policies.iter().map(|policy| policy.id).collect::<Vec<PolicyId>>());
    let mut accounts = premium_accounts::load_all(&mut **transaction, clock, &ids).await?;
    for (account, policy) in accounts.iter_mut().zip(policies) {
        let past = |row: EventRow| PastEvent {
            action: row.action,
            day: clock.day_of(row.created_at),
            changes: row.changes,
            asked_on: row.asked_on,
            is_in_free_look: row.free_look == Some(true),
        };
        let events: Vec<PastEvent> = policy.events.0.into_iter().map(past).collect();
        account.cover.history = account.cover.history_from(&events, account.period());
    }
    premium_accounts::save(transaction, &accounts, clock.today()).await?;
    // An admin gets time to record what was paid outside Coverdesk, before members are reminded of it.
    sqlx::query!(
        "UPDATE premium_accounts SET mailed_on = $2 WHERE id = ANY ($1) AND due_amount > 0",
        &ids as _,
        clock.today()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(ids.last().copied())
}
