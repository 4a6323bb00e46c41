//! What became of each message, and what an admin does about those that were given up.

use domain::ids::MessageId;
use domain::operations::messages::{Channel, GivenUp, Message, MessageFilter, MessageState};
use domain::paging::{Page, PageQuery};
use domain::{Code, TextEnum};
use sqlx::types::Json;

use super::delivery;
use crate::db::{Conditions, List, Sql};
use crate::{Background, Caller, Platform, Result};

const MESSAGES: List = List::new("outbox", "records.messages");

pub async fn list(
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
    background: &Background,
    caller: &Caller,
    id: MessageId,
) -> Result<Message> {
    caller.require_admin()?;
    platform.check_not_on_hold()?;
    delivery::send_now(platform, background, id).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Message>" FROM records.messages r WHERE id = $1"#,
        id as _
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

pub async fn count_given_up(platform: &Platform) -> Result<GivenUp> {
    let found = sqlx::query_scalar!(r#"SELECT count(*) AS "count!" FROM given_up_messages"#);
    Ok(GivenUp { messages: found.fetch_one(platform.pool()).await? })
}

/// Queues what was given up, with a full set of tries.
pub async fn resend_all(platform: &Platform, caller: &Caller) -> Result<GivenUp> {
    caller.require_admin()?;
    let queued = sqlx::query!(
        "UPDATE outbox SET state = 'waiting', attempts = 0, due_at = $1
         WHERE state = 'failed' AND id IN (SELECT id FROM given_up_messages)",
        platform.clock().now()
    );
    let messages = queued.execute(platform.pool()).await?.rows_affected().cast_signed();
    Ok(GivenUp { messages })
}

/// They stay in the log, where each can still be resent.
pub async fn dismiss_all(platform: &Platform, caller: &Caller) -> Result<GivenUp> {
    caller.require_admin()?;
    let dismissed = sqlx::query!(
        "UPDATE outbox SET is_dismissed = true WHERE id IN (SELECT id FROM given_up_messages)"
    );
    let messages = dismissed.execute(platform.pool()).await?.rows_affected().cast_signed();
    Ok(GivenUp { messages })
}
