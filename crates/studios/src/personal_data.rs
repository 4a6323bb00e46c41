//! This area's part of a member's export and erasure.

use chrono::NaiveDate;
use domain::Code;
use domain::ids::UserId;
use platform::Result;
use serde_json::{Map, Value};
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::Studios;

pub async fn export(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<Map<String, Value>> {
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'reservations', ARRAY(
                   SELECT to_jsonb(r) - '{checkout_url,last_known}'::text[] || jsonb_build_object(
                       'studio_name', (SELECT name FROM studios WHERE id = r.studio_id),
                       'cover_periods', ARRAY(
                           SELECT to_jsonb(c) FROM rental_cover c WHERE reservation_id = r.id
                           ORDER BY starts_at),
                       'own_policy', (
                           SELECT to_jsonb(o) FROM own_policies o WHERE reservation_id = r.id),
                       'invoices', ARRAY(
                           SELECT to_jsonb(i) - '{content_hash,read_at}'::text[]
                           FROM stripe.invoices i WHERE subscription_id = r.stripe_subscription_id
                           ORDER BY created_at))
                   FROM reservations r
                   WHERE user_id = $1
                   ORDER BY created_at, id),
               'invitations', ARRAY(
                   SELECT to_jsonb(i) - '{secret_hash,mailed_secret_hashes}'::text[]
                   FROM migration_invitations i WHERE id IN (
                       SELECT invitations_of($1, false)) ORDER BY id),
               'stripe_customers', ARRAY(
                   SELECT to_json(c) FROM stripe_customers c WHERE user_id = $1)
           ) AS "data!: Json<Map<String, Value>>""#,
        user_id as _
    );
    Ok(found.fetch_one(&mut **transaction).await?.0)
}

/// Refuses while anything is open or owed. Gives the last day of the member's insured rentals, if they had any.
pub async fn check_settled(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    user_id: UserId,
) -> Result<Option<NaiveDate>> {
    let found = sqlx::query!(
        r#"SELECT coalesce(bool_or(status IN ('checkout', 'active') OR is_held), false)
               AS "is_open!",
               coalesce(bool_or(EXISTS (
                   SELECT FROM billed_invoices i
                   WHERE i.reservation_id = r.id AND i.status IN ('draft', 'open')
                       AND i.amount_remaining > 0 AND NOT r.is_unknown_to_stripe)), false)
                           AS "owes!",
               max(least(ends_at, $2)) FILTER (
                   WHERE EXISTS (
                       SELECT FROM rental_cover WHERE reservation_id = r.id)) AS insured_until
           FROM reservations r
           WHERE user_id = $1"#,
        user_id as _,
        studios.clock().now()
    )
    .fetch_one(&mut **transaction)
    .await?;
    let obstacle = if found.is_open {
        "This member rents a studio, or has begun to. End the rental first."
    } else if found.owes {
        "This member owes rent. Collect it, or void the invoice at Stripe, first."
    } else {
        return Ok(found.insured_until.map(|time| studios.clock().day_of(time)));
    };
    Err(Code::Conflict.because(obstacle).into())
}

/// Filed reports keep the member's name while anything of theirs is retained. Then such a report's PDF goes too.
pub async fn erase(transaction: &mut PgTransaction<'_>, user_id: UserId) -> Result<()> {
    sqlx::query!(
        "WITH own AS (SELECT id FROM reservations WHERE user_id = $1),
         policies AS (DELETE FROM own_policies WHERE reservation_id IN (SELECT id FROM own)),
         invitations AS (
             UPDATE migration_invitations
             SET email = '', state = CASE state WHEN 'open' THEN 'withdrawn' ELSE state END
             WHERE id IN (SELECT invitations_of($1, true))),
         customers AS (
             DELETE FROM stripe_customers c USING users u
             WHERE c.user_id = $1 AND u.id = $1 AND u.retained_from IS NULL)
         UPDATE report_filings SET report = without_erased_tenants(report), pdf = ''
         WHERE CASE WHEN EXISTS (
                 SELECT FROM own
                 WHERE report -> 'locations' @> jsonb_build_array(jsonb_build_object(
                     'rows', jsonb_build_array(jsonb_build_object('reservation_id', own.id)))))
             THEN report <> without_erased_tenants(report) END",
        user_id as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
