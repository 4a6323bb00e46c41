//! The names of time zones, as people type them.

use chrono_tz::{TZ_VARIANTS, Tz};
use domain::Code;
use domain::validation::Fault;
use sqlx::PgExecutor;

use crate::Result;

const NOT_A_ZONE: &str = "must be an IANA name, like America/Los_Angeles";

pub fn parse(typed: &str) -> Result<String, Fault> {
    let found = TZ_VARIANTS.into_iter().map(Tz::name).find(|name| name.eq_ignore_ascii_case(typed));
    found.map(str::to_owned).ok_or_else(|| NOT_A_ZONE.to_owned())
}

/// The reports need PostgreSQL to know it too.
pub async fn check_known(executor: impl PgExecutor<'_>, name: &str) -> Result<()> {
    let known = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM pg_timezone_names WHERE name = $1) AS "exists!""#,
        name
    );
    if known.fetch_one(executor).await? {
        return Ok(());
    }
    Err(Code::Validation.at("time_zone", format!("Time zone {NOT_A_ZONE}.")).into())
}
