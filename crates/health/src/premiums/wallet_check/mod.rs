//! Compares orders with the wallet's own records. They differ after a restore. They also differ if
//! the wallet fails between moving money and storing our key, since a retry then pays again.

mod comparing;
mod entering;
mod nightly;

use chrono::TimeDelta;
pub use comparing::Finding;
pub(super) use entering::enter;
pub(super) use nightly::before_linking;
pub use nightly::{after_restore, count_unread, nightly};
use platform::{Caller, Result};
use upstream::CallError;

use crate::Health;

#[derive(Default)]
pub struct Comparison {
    pub orders: usize,
    /// Each with its account.
    pub findings: Vec<(String, Finding)>,
    /// Accounts whose records the wallet did not give.
    pub unread: Vec<(String, CallError)>,
}

/// Covers the last `days`, and changes nothing.
pub async fn compare(health: &Health, caller: &Caller, days: u16) -> Result<Comparison> {
    caller.require_admin()?;
    let since = health.clock().now() - TimeDelta::days(days.into());
    let accounts = sqlx::query_scalar!(
        r#"SELECT wallet_account_id AS "id!" FROM users WHERE wallet_account_id IS NOT NULL
           UNION
           SELECT wallet_account_id FROM orders WHERE last_modified_at >= $1 AND wallet_account_id <> ''
           ORDER BY 1"#,
        since
    );
    let mut comparison = Comparison::default();
    for account_id in accounts.fetch_all(health.pool()).await? {
        match comparing::compare(health, &account_id, since, false).await? {
            Ok((orders, findings)) => {
                comparison.orders += orders;
                comparison
                    .findings
                    .extend(findings.into_iter().map(|finding| (account_id.clone(), finding)));
            }
            Err(cause) => comparison.unread.push((account_id, cause)),
        }
    }
    Ok(comparison)
}
