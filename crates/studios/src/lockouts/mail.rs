//! Mail about a lockout, for its tenant or for its location's staff.

use accounts::addresses;
use domain::ids::ReservationId;
use domain::operations::letters;
use domain::operations::letters::Wording;
use domain::studios::LockoutNews;
use platform::Result;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use super::rows;
use crate::Studios;

/// No one gets a second mail with the same `once_key`.
pub(crate) async fn send(
    transaction: &mut PgTransaction<'_>,
    studios: &Studios,
    id: ReservationId,
    news: &LockoutNews,
    once_key: Option<&str>,
) -> Result<()> {
    if !studios.has_mail() {
        return Ok(());
    }
    sqlx::query!(
        "WITH recipient AS (
             SELECT u.id, coalesce(u.email, u.sign_in_email) AS address
             FROM reservations r
             JOIN users u ON u.id = r.user_id
             WHERE r.id = $1 AND NOT $3 AND u.active
             UNION ALL SELECT u.id, u.sign_in_email
             FROM reservations r
             JOIN users u ON u.role <> 'member'
                 AND (u.role = 'admin' OR coalesce(r.location_id = ANY (u.location_ids), true))
             WHERE r.id = $1 AND $3 AND u.active)
         INSERT INTO outbox (
             id, channel, kind, subject_id, recipient, payload, once_key, due_at, created_at)
         SELECT (left($6::uuid::text, 28) || left(gen_random_uuid()::text, 8))::uuid, 'mail',
             $2::jsonb ->> 'kind', $1, address, $2, $4::text || ':' || id, $5, $5
         FROM recipient
         WHERE address IS NOT NULL
         ON CONFLICT (once_key) DO NOTHING",
        id as _,
        Json(news) as _,
        news.is_for_staff(),
        once_key,
        studios.clock().now(),
        Uuid::now_v7()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// `None` if it no longer applies.
pub async fn write(
    studios: &Studios,
    id: ReservationId,
    news: &LockoutNews,
    recipient: &str,
) -> Result<Option<Wording>> {
    let lockout = rows::load(studios.pool(), id).await?;
    let clock = studios.clock().in_zone(&lockout.location.time_zone);
    let site = studios.public_url().as_str();
    let wording = news.wording(&lockout, site, |time| clock.day_of(time));
    if news.is_for_staff()
        || addresses::is_trusted(studios.pool(), lockout.user_id, recipient).await?
    {
        return Ok(wording);
    }
    Ok(wording.map(|wording| letters::withheld(wording, site)))
}
