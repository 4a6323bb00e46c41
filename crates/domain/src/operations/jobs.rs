//! Work that is done in the background, and tried again until it succeeds.

use chrono::{DateTime, TimeDelta, Utc};

/// A job that has failed this often is shown to admins.
pub const FAILURES_BEFORE_ALERT: i32 = 2;

/// How often each area clears what has expired.
pub const SWEEP_INTERVAL: TimeDelta = TimeDelta::hours(1);

/// After 1 and 5 minutes, an hour, and then daily.
pub fn retry_delay(failures: u32) -> TimeDelta {
    match failures {
        0 => TimeDelta::minutes(1),
        1 => TimeDelta::minutes(5),
        2 => TimeDelta::hours(1),
        _ => TimeDelta::days(1),
    }
}

pub struct FailingJob {
    pub key: String,
    pub label: &'static str,
    /// In business time.
    pub due_at: DateTime<Utc>,
    pub failures: i32,
    /// In plain words. It names no one.
    pub last_failure: Option<String>,
}
