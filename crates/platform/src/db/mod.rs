//! Reads records as JSON that PostgreSQL assembles, so that a record with all its parts costs one query.

mod lists;
mod lookups;
mod relay;
mod search;

use domain::TextEnum;
use domain::paging::{Page, PageQuery};
pub use lists::{IndexedFilter, LargeTotals, List, SortOrder};
pub use lookups::Lookup;
pub use relay::Relay;
pub use search::Search;
use serde::de::DeserializeOwned;
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{PgExecutor, Postgres, QueryBuilder, Row};
use uuid::Uuid;

use crate::{Error, Platform, Result};

pub type Sql = QueryBuilder<Postgres>;

/// A table with `id` and `created_at`, and the expression that turns its row `r` into a record.
pub struct Source {
    pub table: &'static str,
    pub json: &'static str,
}

pub trait Record: DeserializeOwned + Send + Unpin + 'static {}

impl<T: DeserializeOwned + Send + Unpin + 'static> Record for T {}

/// Adds ` AND …` conditions on `r`.
pub trait Filter: Fn(&mut Sql) + Send + Sync {}

impl<F: Fn(&mut Sql) + Send + Sync> Filter for F {}

pub trait Conditions {
    /// Adds ` AND <comparison> <value>`, unless there is no value.
    fn and<T: for<'t> sqlx::Encode<'t, Postgres> + sqlx::Type<Postgres>>(
        &mut self,
        comparison: &'static str,
        value: Option<T>,
    ) -> &mut Self;
}

impl Conditions for Sql {
    fn and<T: for<'t> sqlx::Encode<'t, Postgres> + sqlx::Type<Postgres>>(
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

impl Source {
    fn select(&self) -> Sql {
        Sql::new(format!("SELECT {} FROM {} r WHERE true", self.json, self.table))
    }

    pub async fn by_id<T: Record>(
        &self,
        executor: impl PgExecutor<'_>,
        id: Uuid,
    ) -> Result<Option<T>> {
        let mut sql = self.select();
        sql.and("r.id =", Some(id));
        sql.build().fetch_optional(executor).await?.map(|row| json(&row, 0)).transpose()
    }

    /// For sets that are small by nature. Oldest first.
    pub async fn all<T: Record>(
        &self,
        executor: impl PgExecutor<'_>,
        filter: impl Filter,
    ) -> Result<Vec<T>> {
        let mut sql = self.select();
        filter(&mut sql);
        sql.push(SortOrder::OldestFirst.sql(None));
        sql.build().fetch_all(executor).await?.iter().map(|row| json(row, 0)).collect()
    }

    pub async fn page<T: Record>(
        &self,
        platform: &Platform,
        query: &PageQuery,
        filter: impl Filter,
    ) -> Result<Page<T>> {
        self.page_in(SortOrder::NewestFirst, platform, query, filter).await
    }

    pub async fn page_in<T: Record>(
        &self,
        order: SortOrder,
        platform: &Platform,
        query: &PageQuery,
        filter: impl Filter,
    ) -> Result<Page<T>> {
        List { order, ..self.list() }.page(platform, query, &filter, |row| json(row, 0)).await
    }

    /// Newest first. The record is the first column.
    pub fn list(&self) -> List<'static> {
        List {
            table: self.table,
            columns: self.json,
            order: SortOrder::NewestFirst,
            indexed: &[],
            totals: None,
        }
    }
}

pub fn json<T: Record>(row: &PgRow, column: impl sqlx::ColumnIndex<PgRow>) -> Result<T> {
    Ok(row.try_get::<Json<T>, _>(column)?.0)
}

pub fn stored<T: TextEnum>(text: &str) -> Result<T> {
    let found = T::ALL.iter().copied().find(|value| value.as_str() == text);
    found.ok_or_else(|| Error::Internal(format!("a stored value is not one of {}", T::names())))
}
