//! Sends what waits in the outbox. Any number of servers may do so at once.

use std::time::Duration;

use chrono::{DateTime, Utc};
use documents::letterhead::{SignedMail, sign};
use domain::TextEnum;
use domain::ids::{EndpointId, MessageId};
use domain::operations::jobs::retry_delay;
use domain::operations::messages::{MAX_ATTEMPTS, MessageState};
use serde_json::{Value, json};
use upstream::Undelivered;
use upstream::mail::Mail;
use uuid::Uuid;

use super::mail::{WrittenMail, language_of};
use super::{catching_up, endpoints};
use crate::{Background, Platform, Result, organisation};

const AT_ONCE: i64 = 4;
/// Longer than any try, so a lease this old belongs to a server that has died.
const LEASE: Duration = Duration::from_secs(60);

/// Each endpoint's lane has the endpoint's id.
const MAIL_LANE: Uuid = Uuid::nil();

struct Leased {
    id: MessageId,
    kind: String,
    subject_id: Uuid,
    recipient: Option<String>,
    endpoint_id: Option<EndpointId>,
    payload: Value,
    attempts: i32,
    created_at: DateTime<Utc>,
    event_id: Option<Uuid>,
    /// Set if this try is an early one.
    scheduled_at: Option<DateTime<Utc>>,
}

/// The words are for the log in the console, and name no one.
enum Outcome {
    Sent(Option<String>),
    NotNeeded,
    Failed(String),
    /// Another try would get the same answer.
    Refused(String),
}

impl From<Undelivered> for Outcome {
    fn from(failure: Undelivered) -> Self {
        match failure {
            Undelivered::ForNow(cause) => Self::Failed(cause),
            Undelivered::ForGood(cause) => Self::Refused(cause),
        }
    }
}

/// Those in which something is due.
pub(crate) async fn busy_lanes(platform: &Platform) -> Result<Vec<Uuid>> {
    Ok(sqlx::query_scalar!(
        r#"SELECT l.id AS "id!"
           FROM (SELECT id FROM webhook_endpoints UNION ALL SELECT $1::uuid WHERE $2) l
           WHERE EXISTS (
               SELECT FROM outbox
               WHERE lane = l.id AND state = 'waiting' AND due_at <= $3
                   AND coalesce(leased_until < now(), true)
               OFFSET 0)"#,
        MAIL_LANE,
        platform.has_mail(),
        platform.clock().now()
    )
    .fetch_all(platform.pool())
    .await?)
}

/// Sends one batch. False if nothing was due.
pub(crate) async fn send_due(
    platform: &Platform,
    background: &Background,
    lane: Uuid,
) -> Result<bool> {
    if platform.is_on_hold() {
        return Ok(false);
    }
    let batch: Vec<Leased> = sqlx::query_as!(
        Leased,
        "UPDATE outbox
         SET leased_until = now() + $3
         WHERE id = ANY (
             ARRAY(
                 SELECT id
                 FROM outbox
                 WHERE lane = $1 AND state = 'waiting' AND due_at <= $2
                     AND coalesce(leased_until < now(), true)
                 ORDER BY can_wait, due_at, id LIMIT $4 FOR UPDATE SKIP LOCKED))
         RETURNING id, kind, subject_id, recipient, endpoint_id, payload, attempts, created_at,
             event_id, scheduled_at",
        lane,
        platform.clock().now(),
        LEASE as _,
        AT_ONCE
    )
    .fetch_all(platform.pool())
    .await?;
    futures::future::join_all(batch.iter().map(|message| attempt(platform, background, message)))
        .await
        .into_iter()
        .collect::<Result<()>>()?;
    Ok(!batch.is_empty())
}

pub(crate) async fn is_any_under_way(platform: &Platform) -> Result<bool> {
    Ok(sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM outbox WHERE state = 'waiting' AND leased_until > now()) AS "exists!""#
    )
    .fetch_one(platform.pool())
    .await?)
}

pub(crate) async fn end_leases(platform: &Platform) -> Result<()> {
    sqlx::query!(
        "UPDATE outbox
         SET leased_until = NULL
         WHERE state = 'waiting' AND leased_until IS NOT NULL"
    )
    .execute(platform.pool())
    .await?;
    Ok(())
}

async fn attempt(platform: &Platform, background: &Background, message: &Leased) -> Result<()> {
    let outcome = match message.endpoint_id {
        Some(endpoint_id) => send_webhook(platform, message, endpoint_id).await,
        None => send_mail(platform, background, message).await,
    };
    let failures = message.attempts.unsigned_abs();
    let now = platform.clock().now();
    let scheduled_at = message.scheduled_at.filter(|time| *time > now);
    let (state, result) = match outcome
        .unwrap_or_else(|error| Outcome::Failed(error.into_problem().code.title().to_owned()))
    {
        Outcome::Sent(result) => (MessageState::Sent, result),
        Outcome::NotNeeded => (MessageState::Dropped, None),
        Outcome::Refused(cause) => {
            tracing::warn!(message_id = %message.id, cause, "a message was refused");
            (MessageState::Failed, Some(cause))
        }
        Outcome::Failed(cause) => {
            tracing::warn!(message_id = %message.id, cause, "a message was not delivered");
            (
                if scheduled_at.is_some() || failures + 1 < MAX_ATTEMPTS {
                    MessageState::Waiting
                } else {
                    MessageState::Failed
                },
                Some(cause),
            )
        }
    };
    sqlx::query!(
        "UPDATE outbox
         SET state = $2, last_result = $3, attempts = attempts + $5, due_at = $4, leased_until = NULL,
             scheduled_at = NULL
         WHERE id = $1",
        message.id as _,
        state.as_str(),
        result,
        scheduled_at.unwrap_or(now + retry_delay(failures)),
        i32::from(scheduled_at.is_none() || state != MessageState::Waiting)
    )
    .execute(platform.pool())
    .await?;
    match message.endpoint_id {
        Some(endpoint_id) if state == MessageState::Sent => {
            catching_up::after_answer(platform, endpoint_id).await
        }
        _ => Ok(()),
    }
}

async fn send_mail(
    platform: &Platform,
    background: &Background,
    message: &Leased,
) -> Result<Outcome> {
    let (Some(mailer), Some(to)) = (&platform.config().mailer, &message.recipient) else {
        return Ok(Outcome::Failed("No mail server is set up.".to_owned()));
    };
    let language = language_of(platform, message.subject_id).await?;
    let Some(WrittenMail { wording, pdfs, language }) =
        language.scope(background.write(&message.payload, message.subject_id, to)).await?
    else {
        return Ok(Outcome::NotNeeded);
    };
    let organisation = organisation::get(platform).await?;
    let SignedMail { text, html } =
        language.during(|| sign(&organisation, &wording.body, platform.public_url().as_str()))?;
    let mail = Mail {
        id: message.id,
        to,
        subject: wording.subject,
        sender_name: organisation.name.clone(),
        reply_to: organisation.support_email.as_deref(),
        text,
        html,
        pdfs: pdfs.into_iter().map(|file| (file.name, file.bytes)).collect(),
    };
    Ok(mailer.send(mail).await.map_or_else(Outcome::from, |()| Outcome::Sent(None)))
}

async fn send_webhook(
    platform: &Platform,
    message: &Leased,
    endpoint_id: EndpointId,
) -> Result<Outcome> {
    let found = sqlx::query!(
        r#"SELECT url AS "url!", secret AS "secret!" FROM live_webhook_endpoints WHERE id = $1"#,
        endpoint_id as _
    )
    .fetch_optional(platform.pool())
    .await?;
    let Some(endpoint) = found else {
        return Ok(Outcome::NotNeeded);
    };
    let Some(secret) = platform.sealer().open(&endpoint.secret) else {
        return Ok(Outcome::Failed(
            "The endpoint's secret is sealed with a key that this server lacks.".to_owned(),
        ));
    };
    let body = json!({ "id": message.event_id.unwrap_or(message.id.0), "type": message.kind, "timestamp": message.created_at, "data": message.payload });
    let answer =
        platform.config().webhooks.send(&endpoint.url, &secret, message.id, body.to_string()).await;
    if let Err(Undelivered::ForGood(cause)) = &answer {
        endpoints::switch_off(platform, endpoint_id, cause).await?;
    }
    Ok(answer.map_or_else(Outcome::from, |result| Outcome::Sent(Some(result))))
}

/// Whatever its state, unless a try is under way.
pub(super) async fn send_now(
    platform: &Platform,
    background: &Background,
    id: MessageId,
) -> Result<()> {
    let leased: Option<Leased> = sqlx::query_as!(
        Leased,
        "UPDATE outbox SET state = 'waiting', leased_until = now() + $2
         WHERE id = $1 AND coalesce(leased_until < now(), true)
         RETURNING id, kind, subject_id, recipient, endpoint_id, payload, attempts, created_at,
             event_id, scheduled_at",
        id as _,
        LEASE as _
    )
    .fetch_optional(platform.pool())
    .await?;
    match leased {
        Some(message) => attempt(platform, background, &message).await,
        None => Ok(()),
    }
}
