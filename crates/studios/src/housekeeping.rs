use platform::Result;

use crate::Studios;
use crate::lockouts::own_policies;
use crate::reports::extend_calendar;

/// Forgets old webhooks, reminds tenants of their own policies, and adds a month that has begun to the reports.
pub async fn sweep(studios: &Studios) -> Result<()> {
    let pool = studios.pool();
    sqlx::query!("DELETE FROM stripe_events WHERE received_at < now() - interval '35 days'")
        .execute(pool)
        .await?;
    own_policies::remind(studios).await?;
    extend_calendar(studios).await
}
