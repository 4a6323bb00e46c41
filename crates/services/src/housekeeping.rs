use crate::{Result, Services};

/// Each runs by itself, so that none holds its locks while another works.
const DELETIONS: [&str; 10] = [
    "DELETE FROM sessions WHERE expires_at < now()",
    "DELETE FROM sign_in_links WHERE expires_at < now()",
    "DELETE FROM sign_in_attempts WHERE expires_at < now()",
    "DELETE FROM idempotent_answers WHERE expires_at < now()",
    "DELETE FROM mailed_links WHERE expires_at < now()",
    "DELETE FROM policy_uploads WHERE alive_at < now() - interval '1 day'",
    "DELETE FROM outbox WHERE created_at < now() - interval '400 days' AND state <> 'waiting'",
    "DELETE FROM turns WHERE expires_at < now()",
    "DELETE FROM stripe_events WHERE received_at < now() - interval '35 days'",
    "DELETE FROM purchase_drafts WHERE expires_at < now()",
];

/// Deletes rows that have expired. Nothing depends on it for correctness: readers check the expiry.
pub async fn sweep(services: &Services) -> Result<()> {
    for deletion in DELETIONS {
        sqlx::raw_sql(deletion).execute(services.pool()).await?;
    }
    crate::reports::extend_calendar(services).await
}
