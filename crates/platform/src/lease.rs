//! A lock for work that calls an outside service. It is a row of the table `leases`, so it holds
//! across servers without keeping a connection.

use std::time::Duration;

use domain::Code;
use language::t;
use tokio::time::{Instant, sleep};
use uuid::Uuid;

use crate::{Platform, Result, new_id};

/// A lease is renewed while its work goes on, so this is how long a dead server keeps others waiting.
const LIFETIME: Duration = Duration::from_secs(6);
const RENEWAL_INTERVAL: Duration = Duration::from_secs(1);
const POLL_INTERVAL: Duration = Duration::from_millis(25);
const WAIT_TIMEOUT: Duration = Duration::from_secs(28);

/// Boxed for the same reason as [`crate::idempotency::Idempotency::run`].
pub fn with_lease<T>(
    platform: &Platform,
    subject_id: impl Into<Uuid>,
    work: impl Future<Output = Result<T>>,
) -> impl Future<Output = Result<T>> {
    wait_and_run(platform, subject_id.into(), Box::pin(work))
}

async fn wait_and_run<T>(
    platform: &Platform,
    subject_id: Uuid,
    work: impl Future<Output = Result<T>>,
) -> Result<T> {
    let holder = new_id();
    let give_up_at = Instant::now() + WAIT_TIMEOUT;
    while !take(platform, subject_id, holder).await? {
        if Instant::now() > give_up_at {
            return Err(Code::Unavailable.because(t!("lease-busy")).retry_after(5).into());
        }
        sleep(POLL_INTERVAL).await;
    }
    let renew = async {
        loop {
            sleep(RENEWAL_INTERVAL).await;
            let renewal = sqlx::query!(
                "UPDATE leases SET expires_at = now() + $3 WHERE subject_id = $1 AND holder = $2",
                subject_id,
                holder,
                LIFETIME as _
            );
            if renewal
                .execute(platform.pool())
                .await
                .is_ok_and(|renewed| renewed.rows_affected() == 0)
            {
                return Code::Unavailable.because(t!("lease-lost"));
            }
        }
    };
    let outcome = tokio::select! {
        outcome = Box::pin(work) => outcome,
        lost = renew => Err(lost.into()),
    };
    let release = sqlx::query!(
        "DELETE FROM leases WHERE subject_id = $1 AND holder = $2",
        subject_id,
        holder
    );
    if release.execute(platform.pool()).await.is_err() {
        tracing::warn!("a lease was left to expire");
    }
    outcome
}

async fn take(platform: &Platform, subject_id: Uuid, holder: Uuid) -> Result<bool> {
    let taken = sqlx::query!(
        "INSERT INTO leases AS t (subject_id, holder, expires_at)
         VALUES ($1, $2, now() + $3)
         ON CONFLICT (subject_id) DO UPDATE
         SET holder = $2, expires_at = excluded.expires_at
         WHERE t.expires_at < now()",
        subject_id,
        holder,
        LIFETIME as _
    )
    .execute(platform.pool())
    .await?;
    Ok(taken.rows_affected() == 1)
}
