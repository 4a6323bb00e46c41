//! This area's part of a member's export and erasure.

use chrono::{DateTime, NaiveDate, Utc};
use domain::accounts::AccountAction;
use domain::ids::{DependantId, UserId};
use domain::operations::audit::SubjectKind;
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::{Map, Value};
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::{Accounts, search_text, sessions};

pub async fn export(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<Map<String, Value>> {
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'user', (SELECT to_json(u) FROM records.users u WHERE id = $1),
               'dependants', ARRAY(
                   SELECT to_json(d) FROM dependants d WHERE user_id = $1 ORDER BY created_at, id),
               'deaths', ARRAY(SELECT to_json(d) FROM deaths d WHERE user_id = $1),
               'sessions', ARRAY(
                   SELECT json_build_object('kind', kind, 'created_at', created_at, 'expires_at',
                       expires_at)
                   FROM sessions WHERE user_id = $1 ORDER BY created_at),
               'mail', ARRAY(
                   SELECT json_build_object(
                       'kind', kind, 'recipient', recipient, 'state', state, 'created_at', created_at)
                   FROM outbox
                   WHERE subject_id IN (SELECT unnest(subjects_of($1, false))) AND channel = 'mail'
                       AND NOT EXISTS (
                           SELECT FROM users WHERE sign_in_email = recipient AND role <> 'member')
                   ORDER BY created_at, id),
               'events', ARRAY(
                   SELECT to_jsonb(e) - '{actor_id,via_id,request_id}'::text[]
                       || jsonb_build_object('is_through_a_link_or_key', via_id IS NOT NULL)
                   FROM audit_events e
                   WHERE subject_id IN (SELECT unnest(subjects_of($1, false)))
                   ORDER BY created_at, id)
           ) AS "data!: Json<Map<String, Value>>""#,
        user_id as _
    );
    Ok(found.fetch_one(&mut **transaction).await?.0)
}

/// Opens the append-only tables to blanking. Gives the time of the first erasure.
pub async fn mark_erased(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    user_id: UserId,
    retained_from: Option<NaiveDate>,
) -> Result<DateTime<Utc>> {
    let marked = sqlx::query_scalar!(
        r#"UPDATE users SET erased_at = coalesce(erased_at, $2), retained_from = $3, active = false
           WHERE id = $1
           RETURNING erased_at AS "erased_at!""#,
        user_id as _,
        accounts.clock().now(),
        retained_from
    );
    Ok(marked.fetch_one(&mut **transaction).await?)
}

/// The other areas go first, since they find some records by the member's address.
/// `kept` are the relatives who are retained. So is the member's name and birth date, while anything is.
pub async fn erase(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    subjects: &[Uuid],
    kept: &[DependantId],
) -> Result<()> {
    sessions::end_all(transaction, user_id, None).await?;
    sqlx::query!(
        "UPDATE dependants d
         SET first_name = erased(first_name), last_name = '', date_of_birth = '1900-01-01',
             gender = 'other', salutation = 'ms'
         FROM users u
         WHERE u.id = $1 AND d.user_id = $1 AND d.id <> ALL ($2)
             AND (relationship <> 'self' OR u.retained_from IS NULL)",
        user_id as _,
        kept as _
    )
    .execute(&mut **transaction)
    .await?;
    // A blank phone, and not null, keeps the retained policies readable.
    sqlx::query!(
        "WITH mailed AS (DELETE FROM mailed_links WHERE user_id = $1),
         handover AS (DELETE FROM handover_links WHERE user_id = $1),
         factor AS (DELETE FROM second_factors WHERE user_id = $1),
         imported AS (DELETE FROM imported_families WHERE user_id = $1),
         died AS (DELETE FROM deaths WHERE user_id = $1 AND dependant_id <> ALL ($3)),
         kin AS (
             UPDATE deaths SET write_to_name = NULL, write_to_email = NULL, nominations = '{}'
             WHERE user_id = $1 AND dependant_id = ANY ($3)),
         messages AS (
             DELETE FROM outbox WHERE subject_id = ANY ($2)
                 AND (channel = 'mail' OR state <> 'waiting')),
         webhooks AS (
             UPDATE outbox SET payload = without_personal_fields(payload)
             WHERE subject_id = ANY ($2) AND channel = 'webhook' AND state = 'waiting'),
         events AS (
             UPDATE audit_events SET changes = without_personal_values(changes), note = erased(note)
             WHERE subject_id = ANY ($2))
         UPDATE users
         SET sign_in_email = NULL, password_hash = NULL, issuer = NULL, external_id = NULL,
             email = NULL,
             phone = left(phone, 0), address = NULL, wallet_account_id = NULL, verified_emails = '{}',
             has_second_factor = false, language = NULL,
             tenant_first_name = CASE WHEN retained_from IS NULL THEN erased(tenant_first_name) ELSE tenant_first_name END,
             tenant_last_name = CASE WHEN retained_from IS NULL THEN left(tenant_last_name, 0) ELSE tenant_last_name END
         WHERE id = $1",
        user_id as _,
        subjects,
        kept as _
    )
    .execute(&mut **transaction)
    .await?;
    search_text::refresh(transaction, &[user_id]).await
}

/// The ids by which the audit log and the outbox know the member's records.
pub async fn subjects(transaction: &mut PgTransaction<'_>, user_id: UserId) -> Result<Vec<Uuid>> {
    let found = sqlx::query_scalar!(r#"SELECT subjects_of($1, true) AS "ids!""#, user_id as _);
    Ok(found.fetch_one(&mut **transaction).await?)
}

pub async fn record(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    action: AccountAction,
) -> Result<()> {
    Event::new(SubjectKind::Account, user_id, action).record(transaction, accounts, caller).await
}

/// The last day of an erased member's cover, while their policies are kept.
pub async fn retained_from(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<Option<NaiveDate>> {
    let found = sqlx::query_scalar!("SELECT retained_from FROM users WHERE id = $1", user_id as _);
    Ok(found.fetch_one(&mut **transaction).await?)
}

pub async fn past_retention(accounts: &Accounts) -> Result<Vec<UserId>> {
    let found = sqlx::query_scalar!(
        "SELECT u.id
         FROM users u, organisation o
         WHERE u.retained_from IS NOT NULL
             AND u.retained_from + make_interval(years => o.retention_years) < $1::date",
        accounts.clock().today()
    );
    Ok(found.fetch_all(accounts.pool()).await?)
}

/// Some of the accounts that were opened by mistake, and have not been switched on again.
pub async fn discarded(accounts: &Accounts) -> Result<Vec<UserId>> {
    let found = sqlx::query_scalar!(
        "WITH done AS (
             DELETE FROM awaited_erasures a USING users u
             WHERE u.id = a.user_id AND (u.active OR u.erased_at IS NOT NULL)
             RETURNING user_id)
         SELECT user_id FROM awaited_erasures WHERE user_id NOT IN (SELECT user_id FROM done) LIMIT 200");
    Ok(found.fetch_all(accounts.pool()).await?)
}
