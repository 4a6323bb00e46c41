//! Sends what waits in the outbox. Any number of servers may do so at once.

use std::time::Duration;

use chrono::{DateTime, Utc};
use domain::jobs::retry_delay;
use domain::letterhead::SignedMail;
use domain::letters::Letter;
use domain::messages::{Channel, MAX_ATTEMPTS, Message, MessageFilter, MessageState};
use domain::paging::{Page, PageQuery};
use domain::{Code, TextEnum};

use serde_json::{Value, json};
use sqlx::types::Json;
use upstream::mail::Mail;
use uuid::Uuid;

use super::mail::{WrittenMail, language_of};
use crate::db::{Conditions, List, Sql};
use crate::{Caller, Handler, Platform, Result, organisation};

const AT_ONCE: i64 = 4;
/// Longer than any try, so a lease this old belongs to a server that has died.
const LEASE: Duration = Duration::from_secs(60);

const MESSAGES: List = List::new("outbox", "records.messages");

struct Leased {
    id: Uuid,
    kind: String,
    subject_id: Uuid,
    recipient: Option<String>,
    endpoint_id: Option<Uuid>,
    payload: Value,
    attempts: i32,
    created_at: DateTime<Utc>,
}

/// The words are for the log in the console, and name no one.
enum Outcome {
    Sent(Option<String>),
    NotNeeded,
    Failed(String),
}

/// Sends one batch. False if nothing was due.
pub(crate) async fn send_due(
    platform: &Platform,
    handler: &dyn Handler,
    channel: Channel,
) -> Result<bool> {
    if channel == Channel::Mail && !platform.has_mail() {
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
                 WHERE channel = $1 AND state = 'waiting' AND due_at <= $2
                     AND coalesce(leased_until < now(), true)
                 ORDER BY can_wait, due_at, id LIMIT $4 FOR UPDATE SKIP LOCKED))
         RETURNING id, kind, subject_id, recipient, endpoint_id, payload, attempts, created_at",
        channel.as_str(),
        platform.clock().now(),
        LEASE as _,
        AT_ONCE
    )
    .fetch_all(platform.pool())
    .await?;
    futures::future::join_all(batch.iter().map(|message| attempt(platform, handler, message)))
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

async fn attempt(platform: &Platform, handler: &dyn Handler, message: &Leased) -> Result<()> {
    let outcome = match message.endpoint_id {
        Some(endpoint_id) => send_webhook(platform, message, endpoint_id).await,
        None => send_mail(platform, handler, message).await,
    };
    let failures = message.attempts.unsigned_abs();
    let (state, result) = match outcome
        .unwrap_or_else(|error| Outcome::Failed(error.into_problem().code.title().to_owned()))
    {
        Outcome::Sent(result) => (MessageState::Sent, result),
        Outcome::NotNeeded => (MessageState::Dropped, None),
        Outcome::Failed(cause) => {
            tracing::warn!(message_id = %message.id, cause, "a message was not delivered");
            (
                if failures + 1 < MAX_ATTEMPTS {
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
         SET state = $2, last_result = $3, attempts = attempts + 1, due_at = $4, leased_until = NULL
         WHERE id = $1",
        message.id,
        state.as_str(),
        result,
        platform.clock().now() + retry_delay(failures)
    )
    .execute(platform.pool())
    .await?;
    Ok(())
}

async fn send_mail(
    platform: &Platform,
    handler: &dyn Handler,
    message: &Leased,
) -> Result<Outcome> {
    let (Some(mailer), Some(to)) = (&platform.config().mailer, &message.recipient) else {
        return Ok(Outcome::Failed("No mail server is set up.".to_owned()));
    };
    let letter: Letter = serde_json::from_value(message.payload.clone())?;
    let language = language_of(platform, &letter, message.subject_id).await?;
    let Some(WrittenMail { wording, pdfs }) =
        language.scope(handler.write_mail(letter, message.subject_id, to)).await?
    else {
        return Ok(Outcome::NotNeeded);
    };
    let organisation = organisation::get(platform).await?;
    let SignedMail { text, html } =
        language.during(|| organisation.sign(&wording.body, platform.public_url().as_str()));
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
    Ok(mailer.send(mail).await.map_or_else(Outcome::Failed, |()| Outcome::Sent(None)))
}

async fn send_webhook(platform: &Platform, message: &Leased, endpoint_id: Uuid) -> Result<Outcome> {
    let found = sqlx::query!(
        r#"SELECT url AS "url!", secret AS "secret!" FROM live_webhook_endpoints WHERE id = $1"#,
        endpoint_id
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
    let body =
        json!({ "type": message.kind, "timestamp": message.created_at, "data": message.payload });
    Ok(platform
        .config()
        .webhooks
        .send(&endpoint.url, &secret, message.id, body.to_string())
        .await
        .map_or_else(Outcome::Failed, |result| Outcome::Sent(Some(result))))
}

pub async fn log(
    platform: &Platform,
    caller: &Caller,
    filter: &MessageFilter,
    query: &PageQuery,
) -> Result<Page<Message>> {
    caller.require_admin()?;
    let matches = |sql: &mut Sql| {
        sql.and("r.channel =", filter.channel.map(Channel::as_str))
            .and("r.state =", filter.state.map(MessageState::as_str))
            .and("r.endpoint_id =", filter.endpoint_id);
    };
    MESSAGES.page(platform, query, matches).await
}

/// Tries it now, with the same id, and gives it as it then stands.
pub async fn resend(
    platform: &Platform,
    handler: &dyn Handler,
    caller: &Caller,
    id: Uuid,
) -> Result<Message> {
    caller.require_admin()?;
    let leased: Option<Leased> = sqlx::query_as!(
        Leased,
        "UPDATE outbox
         SET state = 'waiting', leased_until = now() + $2
         WHERE id = $1 AND coalesce(leased_until < now(), true)
         RETURNING id, kind, subject_id, recipient, endpoint_id, payload, attempts, created_at",
        id,
        LEASE as _
    )
    .fetch_optional(platform.pool())
    .await?;
    if let Some(message) = leased {
        attempt(platform, handler, &message).await?;
    }
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Message>" FROM records.messages r WHERE id = $1"#,
        id
    );
    Ok(found
        .fetch_optional(platform.pool())
        .await?
        .ok_or_else(|| Code::NotFound.because("There is no such message."))?
        .0)
}

/// For the metrics.
pub async fn count_waiting(platform: &Platform) -> Result<i64> {
    Ok(sqlx::query_scalar!(r#"SELECT count(*) AS "count!" FROM outbox WHERE state = 'waiting'"#)
        .fetch_one(platform.pool())
        .await?)
}
