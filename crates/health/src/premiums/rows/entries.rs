//! Reading and adding to the ledger.

use chrono::NaiveDate;
use domain::ids::{EntryId, PolicyId};
use domain::premiums::{Entry, Line};
use platform::{Caller, Clock, Result, db};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

#[derive(Serialize)]
pub struct NewEntry {
    #[serde(flatten)]
    pub line: Line,
    pub reverses: Option<EntryId>,
    pub reference: Option<String>,
    pub reason: Option<String>,
    pub received_on: Option<NaiveDate>,
}

impl NewEntry {
    pub fn reversing(line: &Line, reason: &str) -> Self {
        Self {
            reverses: Some(line.id),
            reason: Some(reason.to_owned()),
            ..line.reversal(platform::new_id()).into()
        }
    }
}

impl From<Line> for NewEntry {
    fn from(line: Line) -> Self {
        Self { line, reverses: None, reference: None, reason: None, received_on: None }
    }
}

/// A refund or a reversal takes the rates of its payment. A payment, or its reversal, is also an event.
pub async fn add(
    transaction: &mut PgTransaction<'_>,
    clock: &Clock,
    caller: &Caller,
    policy_id: PolicyId,
    entries: &[NewEntry],
) -> Result<()> {
    let now = clock.now();
    sqlx::query!(
        "WITH added AS (
             INSERT INTO premium_entries (
                 id, policy_id, kind, method, amount, payment_id, reverses, premium_period, for_date,
                 reference, reason, received_on, receipt_number, provider_id, benefit_id, product,
                 policy_number, member_name, tax_basis_points, commission_basis_points, entered_on,
                 entered_by, created_at)
             SELECT e.id, p.id, e.kind, e.method, e.amount, e.payment_id, e.reverses, e.premium_period,
                 e.for_date, e.reference, e.reason, e.received_on,
                 CASE WHEN e.id = e.payment_id THEN nextval('receipt_numbers') END, p.provider_id,
                 b.id, b.name, p.external_policy_id,
                 (SELECT rtrim(d.first_name || ' ' || d.last_name)
                  FROM dependants d
                  WHERE d.user_id = p.primary_user_id AND d.relationship = 'self'),
                 coalesce(paid.tax_basis_points, b.tax_basis_points),
                 coalesce(
                     paid.commission_basis_points,
                     (SELECT commission_basis_points FROM benefit_providers WHERE id = p.provider_id)),
                 $3, $4, $5
             FROM insurance_policies p
             JOIN benefits b ON b.id = p.benefit_id
             CROSS JOIN jsonb_populate_recordset(NULL::premium_entries, $2) e
             LEFT JOIN LATERAL (SELECT * FROM premium_entries WHERE id = e.payment_id OFFSET 0) paid
                 ON true
             WHERE p.id = $1
             RETURNING premium_entries AS entry)
         INSERT INTO new_events (id, type, audience, subject_id, user_id, provider_id, data, created_at)
         SELECT id_near((entry).id), CASE WHEN (entry).amount < 0 THEN 'payment.reversed' ELSE 'payment.received' END,
             'all', p.id, p.primary_user_id, p.provider_id, entry_in_event(entry, p), $5
         FROM added, insurance_policies p
         WHERE p.id = $1 AND (entry).kind = 'payment'",
        policy_id as _,
        Json(entries) as _,
        clock.day_of(now),
        caller.id(),
        now
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

pub async fn load(
    executor: impl PgExecutor<'_>,
    policy_id: PolicyId,
    id: EntryId,
) -> Result<Entry> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Entry>"
           FROM records.premium_entries r
           WHERE id = $1 AND policy_id = $2"#,
        id as _,
        policy_id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(Entry::not_found)?.0)
}

/// Newest first.
pub async fn of_policy(executor: impl PgExecutor<'_>, policy_id: PolicyId) -> Result<Vec<Entry>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Entry>"
           FROM records.premium_entries r
           WHERE policy_id = $1
           ORDER BY created_at DESC, id DESC"#,
        policy_id as _
    );
    Ok(db::records(found.fetch_all(executor).await?))
}
