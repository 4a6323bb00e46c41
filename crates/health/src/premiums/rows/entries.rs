//! Reading and adding to the ledger.

use chrono::NaiveDate;
use domain::books::Booked;
use domain::ids::{EntryId, PolicyId};
use domain::premiums::{Entry, Line, PaidFor};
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
    /// For a share.
    pub receipt_number: Option<i64>,
    pub paid_for: Option<PaidFor>,
    /// The money comes from, or goes to, what is unapplied of its receipt.
    pub is_reapplied: bool,
}

#[derive(Serialize)]
pub struct PlacedEntry {
    pub policy_id: PolicyId,
    #[serde(flatten)]
    pub entry: NewEntry,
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
        Self {
            line,
            reverses: None,
            reference: None,
            reason: None,
            received_on: None,
            receipt_number: None,
            paid_for: None,
            is_reapplied: false,
        }
    }
}

/// A refund or a reversal takes the rates of its payment. A payment, or its reversal, is also an event.
pub async fn add(
    transaction: &mut PgTransaction<'_>,
    clock: &Clock,
    caller: &Caller,
    entries: &[PlacedEntry],
) -> Result<Vec<Booked>> {
    let now = clock.now();
    let added = sqlx::query_scalar!(
        r#"WITH given AS (SELECT * FROM jsonb_populate_recordset(NULL::premium_entries, (SELECT $1::jsonb))),
           added AS (
               INSERT INTO premium_entries (
                   id, policy_id, kind, method, amount, payment_id, reverses, premium_period, for_date,
                   reference, reason, received_on, receipt_number, paid_for, is_reapplied, provider_id,
                   benefit_id, product, policy_number, member_name, tax_basis_points,
                   uncommissioned_basis_points, commission_basis_points, letterhead_id, entered_on,
                   entered_by, created_at)
               SELECT e.id, p.id, e.kind, e.method, e.amount, e.payment_id, e.reverses, e.premium_period,
                   e.for_date, e.reference, e.reason, e.received_on, e.receipt_number, e.paid_for,
                   e.is_reapplied, p.provider_id, b.id, b.name, p.external_policy_id,
                   (SELECT rtrim(d.first_name || ' ' || d.last_name) FROM dependants d
                    WHERE d.user_id = p.primary_user_id AND d.relationship = 'self'),
                   coalesce(paid.tax_basis_points, b.tax_basis_points),
                   coalesce(paid.uncommissioned_basis_points, b.tax_basis_points),
                   coalesce(
                       paid.commission_basis_points,
                       (SELECT commission_basis_points FROM benefit_providers WHERE id = p.provider_id)),
                   (SELECT max(id) FROM letterheads), $2, $3, $4
               FROM given e
               CROSS JOIN LATERAL (SELECT * FROM insurance_policies WHERE id = e.policy_id OFFSET 0) p
               CROSS JOIN LATERAL (SELECT * FROM benefits WHERE id = p.benefit_id OFFSET 0) b
               LEFT JOIN LATERAL (SELECT * FROM premium_entries WHERE id = e.payment_id OFFSET 0) paid ON true
               RETURNING premium_entries AS entry),
           pinned AS (
               UPDATE premium_accounts a
               SET remit = (
                   SELECT v.remit FROM benefits b JOIN benefit_providers v ON v.id = b.provider_id
                   WHERE b.id = a.benefit_id)
               WHERE id = ANY (ARRAY(SELECT policy_id FROM given)) AND remit IS NULL),
           events AS (
               INSERT INTO new_events (id, type, audience, subject_id, user_id, provider_id, data, created_at)
               SELECT id_near((entry).id),
                   CASE WHEN (entry).amount < 0 THEN 'payment.reversed' ELSE 'payment.received' END,
                   'all', (p).id, (p).primary_user_id, (p).provider_id, entry_in_event(entry, p), $4
               FROM added, LATERAL (SELECT p FROM insurance_policies p WHERE id = (entry).policy_id OFFSET 0) own
               WHERE (entry).kind = 'payment')
           SELECT to_json(booked) AS "booked!: Json<Booked>"
           FROM (
               SELECT (entry).id, (entry).kind, (entry).method, (entry).amount, (entry).payment_id,
                   (entry).policy_id, (entry).provider_id,
                   coalesce(
                       (SELECT remit FROM premium_accounts WHERE id = (entry).policy_id),
                       (SELECT remit FROM benefit_providers WHERE id = (entry).provider_id)) AS remit,
                   commission_on(
                       CASE (entry).kind WHEN 'refund' THEN -1 ELSE 1 END * (entry).amount,
                       (entry).commission_basis_points, (entry).uncommissioned_basis_points) AS commission
               FROM added) booked"#,
        Json(entries) as _,
        clock.day_of(now),
        caller.id(),
        now
    );
    Ok(db::records(added.fetch_all(&mut **transaction).await?))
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
