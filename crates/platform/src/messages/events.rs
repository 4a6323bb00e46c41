//! The feed of events. Recording one also queues its webhooks.

use chrono::TimeDelta;
use domain::ids::{ApiKeyId, ProviderId, UserId};
use domain::operations::events::{
    AppEvent, Audience, DAYS_KEPT, EventPage, EventQuery, EventType, FeedStart, cursor_at,
};
use domain::{Code, TextEnum};
use serde_json::Value;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::{Actor, Caller, Platform, Result, db, new_id};

pub struct NewEvent {
    pub event_type: EventType,
    pub audience: Audience,
    pub subject_id: Uuid,
    pub user_id: UserId,
    pub provider_id: Option<ProviderId>,
    pub data: Value,
}

impl NewEvent {
    pub async fn record(
        &self,
        transaction: &mut PgTransaction<'_>,
        platform: &Platform,
    ) -> Result<()> {
        sqlx::query!(
            "INSERT INTO new_events (id, type, audience, subject_id, user_id, provider_id, data, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            new_id::<Uuid>(),
            self.event_type.as_str(),
            self.audience.as_str(),
            self.subject_id,
            self.user_id as _,
            self.provider_id as _,
            self.data,
            platform.clock().now()
        )
        .execute(&mut **transaction)
        .await?;
        Ok(())
    }
}

/// Gives all that has been committed its place in the feed, and in the lists of partners and providers.
pub async fn put_in_order(platform: &Platform) -> Result<()> {
    while sqlx::query_scalar!(r#"SELECT put_in_order($1) AS "has_more!""#, platform.clock().now())
        .fetch_one(platform.pool())
        .await?
    {}
    Ok(())
}

pub async fn feed(platform: &Platform, caller: &Caller, query: &EventQuery) -> Result<EventPage> {
    let (role, owners): (&str, Vec<Uuid>) = match &caller.actor {
        Actor::Partner { partner_id: ApiKeyId(id), .. } => ("partner", vec![*id]),
        Actor::Provider { provider_ids, .. } => {
            ("provider", provider_ids.iter().map(|id| id.0).collect())
        }
        _ if caller.is_admin() => ("admin", Vec::new()),
        _ => {
            return Err(Code::Forbidden
                .because("Events are for partners, providers and admins.")
                .into());
        }
    };
    let (start, limit) = query.parse()?;
    put_in_order(platform).await?;
    let mut transaction = db::snapshot(platform.pool()).await?;
    let given = if let FeedStart::After(position) = start { Some(position) } else { None };
    let head = sqlx::query!(
        r#"SELECT last_position, coalesce(dead_cursors @> $1::bigint OR $1 > last_position, false) AS "is_dead!" FROM feed"#,
        given
    )
    .fetch_one(&mut *transaction)
    .await?;
    if head.is_dead {
        return Err(Code::CursorExpired.at("after", format!(
            "Events are kept for {DAYS_KEPT} days, and restoring a backup loses the newest. Some that follow this cursor are gone. \
             Take a cursor with after=latest, read your lists afresh, and go on from that cursor."
        )).into());
    }
    let after = if let FeedStart::Latest = start { head.last_position } else { given.unwrap_or(0) };
    let mut found = sqlx::query!(
        r#"WITH key AS (SELECT coalesce((SELECT may_issue FROM api_keys WHERE id = $5), false) AS may_issue)
           SELECT position AS "position!",
               json_build_object('id', id, 'type', type, 'timestamp', created_at, 'data', data_for($1, data, user_id)) AS "event!: Json<AppEvent>"
           FROM (
               (SELECT * FROM events
                WHERE $1 = 'admin' AND position > $3 AND reaches(audience, $1, false)
                ORDER BY position LIMIT $4)
               UNION ALL
               SELECT e.* FROM unnest($2::uuid[]) owner, LATERAL (
                   SELECT * FROM events
                   WHERE $1 = 'partner' AND partner_id = ANY (ARRAY[owner]) AND position > $3 AND reaches(audience, $1, false)
                   ORDER BY partner_id, position LIMIT $4) e
               UNION ALL
               SELECT e.* FROM unnest($2::uuid[]) owner, LATERAL (
                   SELECT * FROM events
                   WHERE $1 = 'provider' AND provider_id = ANY (ARRAY[owner]) AND position > $3
                       AND reaches(audience, $1, (SELECT may_issue FROM key))
                   ORDER BY provider_id, position LIMIT $4) e
               ORDER BY position LIMIT $4) page
           ORDER BY position"#,
        role,
        &owners,
        after,
        limit + 1,
        caller.key_id() as _
    )
    .fetch_all(&mut *transaction)
    .await?;
    transaction.commit().await?;
    let has_more = found.len() as i64 > limit;
    found.truncate(limit as usize);
    // The last page's cursor moves on past other callers' events, so that of a quiet caller never grows old.
    let next = found.last().filter(|_| has_more).map_or(head.last_position, |row| row.position);
    Ok(EventPage {
        data: found.into_iter().map(|row| row.event.0).collect(),
        next_cursor: cursor_at(next),
        has_more,
    })
}

pub(crate) async fn clear_old(platform: &Platform) -> Result<()> {
    sqlx::query!(
        "WITH cleared AS (
             DELETE FROM events
             WHERE position < coalesce(
                 (SELECT position FROM events WHERE created_at >= $1 ORDER BY position LIMIT 1),
                 (SELECT last_position + 1 FROM feed))
             RETURNING position)
         UPDATE feed SET dead_cursors = dead_cursors + int8multirange(int8range(0, (SELECT max(position) FROM cleared)))
         WHERE EXISTS (SELECT FROM cleared)",
        platform.clock().now() - TimeDelta::days(DAYS_KEPT)
    )
    .execute(platform.pool())
    .await?;
    Ok(())
}

/// Blanks what an erased member's events say of a person.
pub async fn erase(transaction: &mut PgTransaction<'_>, user_id: UserId) -> Result<()> {
    // In this order, so that one which is given its place meanwhile is not missed.
    sqlx::query!(
        "UPDATE new_events SET data = without_personal_fields(data) WHERE user_id = $1",
        user_id as _
    )
    .execute(&mut **transaction)
    .await?;
    sqlx::query!(
        "UPDATE events SET data = without_personal_fields(data) WHERE user_id = $1",
        user_id as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
