//! Why Razorpay last refused to make a link. Only an admin can mend that.

use chrono::TimeDelta;
use platform::Result;

use crate::Health;

const SHOWN_FOR: TimeDelta = TimeDelta::days(7);

/// Razorpay is told nothing about the member, so its words cannot name them.
pub(super) async fn note(health: &Health, cause: &str) -> Result<()> {
    tracing::warn!(cause, "Razorpay refused a payment link");
    sqlx::query!(
        "UPDATE installation SET link_refusal = $1, link_refused_at = $2",
        cause,
        health.clock().now()
    )
    .execute(health.pool())
    .await?;
    Ok(())
}

pub(super) async fn clear(health: &Health) -> Result<()> {
    sqlx::query!("UPDATE installation SET link_refusal = NULL WHERE link_refusal IS NOT NULL")
        .execute(health.pool())
        .await?;
    Ok(())
}

pub async fn last_refusal(health: &Health) -> Result<Option<String>> {
    let found = sqlx::query_scalar!(
        "SELECT link_refusal FROM installation WHERE link_refused_at > $1",
        health.clock().now() - SHOWN_FOR
    );
    Ok(found.fetch_optional(health.pool()).await?.flatten())
}
