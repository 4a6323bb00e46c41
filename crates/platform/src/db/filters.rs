//! Conditions that are put together at run time, for lists. Every other query is checked when it compiles.

use sqlx::{Encode, Postgres, QueryBuilder, Type};
use uuid::Uuid;

pub type Sql = QueryBuilder<Postgres>;

/// Adds ` AND …` conditions on the table's row `r`.
pub trait Filter: Fn(&mut Sql) + Send + Sync {}

impl<F: Fn(&mut Sql) + Send + Sync> Filter for F {}

pub trait Conditions {
    /// Adds ` AND <comparison> <value>`, unless there is no value.
    fn and<T: for<'t> Encode<'t, Postgres> + Type<Postgres>>(
        &mut self,
        comparison: &'static str,
        value: Option<T>,
    ) -> &mut Self;
}

impl Conditions for Sql {
    fn and<T: for<'t> Encode<'t, Postgres> + Type<Postgres>>(
        &mut self,
        comparison: &'static str,
        value: Option<T>,
    ) -> &mut Self {
        match value {
            Some(value) => self.push(" AND ").push(comparison).push(" ").push_bind(value),
            None => self,
        }
    }
}

/// A column with the value that it must have, where an index holds that column and then the time.
///
/// The list is sorted by the first such column, which makes PostgreSQL use that index. Otherwise it
/// may walk the table by time, past any number of other rows.
#[derive(Clone, Copy)]
pub enum IndexedFilter {
    Id(&'static str, Uuid),
    Text(&'static str, &'static str),
}

impl IndexedFilter {
    pub(super) fn column(self) -> &'static str {
        let (Self::Id(column, _) | Self::Text(column, _)) = self;
        column
    }

    /// With a plain `=`, PostgreSQL would drop the column from the `ORDER BY`.
    pub(super) fn push(self, sql: &mut Sql) {
        sql.push(format_args!(" AND {} = ANY (ARRAY[", self.column()));
        match self {
            Self::Id(_, id) => sql.push_bind(id),
            Self::Text(_, text) => sql.push_bind(text),
        };
        sql.push("])");
    }
}
