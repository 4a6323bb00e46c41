//! General ways to read quickly. docs/performance.md says what each gains.

mod batcher;
mod filters;
mod lists;
mod planning;

mod search;
mod stamped_cache;

pub use batcher::{Batcher, Lookup};
use domain::TextEnum;
pub use filters::{Conditions, Filter, IndexedFilter, Sql};
pub use lists::{LargeTotals, List, SortOrder};
pub use planning::Planning;
pub use search::{Found, Search};
use sqlx::types::Json;
use sqlx::{PgPool, PgTransaction};
pub use stamped_cache::StampedCache;

use crate::{Error, Result};

/// For several reads that must agree with each other.
pub async fn snapshot(pool: &PgPool) -> Result<PgTransaction<'static>> {
    Ok(pool.begin_with("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?)
}

/// Takes records out of their JSON wrappers.
pub fn records<T>(rows: Vec<Json<T>>) -> Vec<T> {
    rows.into_iter().map(|row| row.0).collect()
}

/// Reads an enum from a text column.
pub fn stored<T: TextEnum>(text: &str) -> Result<T> {
    let found = T::ALL.iter().copied().find(|value| value.as_str() == text);
    found.ok_or_else(|| Error::Internal(format!("a stored value is not one of {}", T::names())))
}
