//! Gets an endpoint what it has missed as soon as it answers again, without waiting for the next tries.

use chrono::TimeDelta;
use domain::ids::EndpointId;
use serde::{Deserialize, Serialize};

use crate::jobs::{Job, NextRun};
use crate::{Platform, Result};

const PROBE_INTERVAL: TimeDelta = TimeDelta::minutes(5);
/// So that one event which an endpoint always refuses is not sent again after every other.
const WAKE_INTERVAL: TimeDelta = TimeDelta::minutes(1);

/// What was given up comes too, if the endpoint has taken nothing since that was queued.
pub(super) async fn after_answer(platform: &Platform, id: EndpointId) -> Result<()> {
    sqlx::query!(
        "WITH woken AS (
             UPDATE webhook_endpoints w SET answered_at = $2
             FROM webhook_endpoints before
             WHERE w.id = $1 AND before.id = $1 AND (w.answered_at <= $2::timestamptz - $3::interval OR w.answered_at > $2)
             RETURNING before.answered_at)
         UPDATE outbox
         SET scheduled_at = CASE state WHEN 'waiting' THEN due_at END, due_at = $2, state = 'waiting'
         FROM woken
         WHERE endpoint_id = $1 AND state <> 'sent' AND leased_until IS NULL
             AND (state = 'waiting' AND due_at > $2 OR state = 'failed' AND NOT is_dismissed AND created_at > answered_at)",
        id as _,
        platform.clock().now(),
        WAKE_INTERVAL as _
    )
    .execute(platform.pool())
    .await?;
    Ok(())
}

/// Tries one of the events that wait for each endpoint, in case no new one comes.
#[derive(Serialize, Deserialize)]
pub struct ProbeEndpoints;

impl Job for ProbeEndpoints {
    type Area = Platform;
    const KIND: &str = "probe_endpoints";
    const LABEL: &str = "Try webhook endpoints that are down";

    async fn run(self, platform: &Platform) -> Result<NextRun> {
        let now = platform.clock().now();
        sqlx::query!(
            "UPDATE outbox SET scheduled_at = due_at, due_at = $1
             WHERE state = 'waiting' AND leased_until IS NULL AND due_at > $1 AND id = ANY (ARRAY(
                 SELECT (SELECT id FROM outbox WHERE lane = w.id AND state = 'waiting' ORDER BY random() LIMIT 1)
                 FROM live_webhook_endpoints w
                 WHERE NOT EXISTS (SELECT FROM outbox WHERE lane = w.id AND state = 'waiting' AND due_at <= $1)))",
            now
        )
        .execute(platform.pool())
        .await?;
        Ok(Some(now + PROBE_INTERVAL))
    }
}
