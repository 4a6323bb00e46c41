//! One page of a table, and how many rows match in all.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use domain::paging::{Cursor, EXACT_TOTAL_LIMIT, Page, PageQuery, Window};
use serde_json::Value;
use sqlx::postgres::PgRow;
use sqlx::{PgConnection, Row};
use uuid::Uuid;

use super::{Conditions, Filter, Sql};
use crate::{Platform, Result};

const ESTIMATE_LIFETIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq)]
pub enum SortOrder {
    NewestFirst,
    OldestFirst,
}

impl SortOrder {
    pub(super) fn sql(self, led_by: Option<&str>) -> String {
        let direction = if self == Self::NewestFirst { " DESC" } else { "" };
        let lead = led_by.map(|column| format!("{column}{direction}, ")).unwrap_or_default();
        format!(" ORDER BY {lead}r.created_at{direction}, r.id{direction}")
    }
}

/// Counting to the limit costs more than the page does, so a total far past it, which is only an
/// estimate anyway, is used again for a second. Rows and exact totals are never kept.
#[derive(Default)]
pub struct LargeTotals(Mutex<HashMap<String, (Instant, i64)>>);

impl LargeTotals {
    fn recall(&self, list: &str) -> Option<i64> {
        let (counted_at, total) =
            *self.0.lock().unwrap_or_else(PoisonError::into_inner).get(list)?;
        (counted_at.elapsed() < ESTIMATE_LIFETIME).then_some(total)
    }

    fn note(&self, list: String, total: i64) {
        if total > 2 * EXACT_TOTAL_LIMIT {
            let mut totals = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            totals.retain(|_, (counted_at, _)| counted_at.elapsed() < ESTIMATE_LIFETIME);
            totals.insert(list, (Instant::now(), total));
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
    fn column(self) -> &'static str {
        let (Self::Id(column, _) | Self::Text(column, _)) = self;
        column
    }

    /// With a plain `=`, PostgreSQL would drop the column from the `ORDER BY`.
    fn push(self, sql: &mut Sql) {
        sql.push(format_args!(" AND {} = ANY (ARRAY[", self.column()));
        match self {
            Self::Id(_, id) => sql.push_bind(id),
            Self::Text(_, text) => sql.push_bind(text),
        };
        sql.push("])");
    }
}

pub struct List<'a> {
    /// It has `id` and `created_at`.
    pub table: &'static str,
    /// Of its row `r`.
    pub columns: &'static str,
    pub order: SortOrder,
    pub indexed: &'a [IndexedFilter],
    /// With a name that tells this table and filter from every other.
    pub totals: Option<(&'a LargeTotals, String)>,
}

impl List<'_> {
    pub async fn page<T>(
        &self,
        platform: &Platform,
        query: &PageQuery,
        filter: &dyn Filter,
        read: fn(&PgRow) -> Result<T>,
    ) -> Result<Page<T>> {
        let window = query.window()?;
        let mut connection = platform.relay().take().await?;
        let (rows, total, next) = self.fetch(&mut connection, &window, filter).await?;
        platform.relay().pass_on(connection);
        Ok(Page {
            data: rows.iter().map(read).collect::<Result<Vec<T>>>()?,
            total,
            total_is_estimate: total > EXACT_TOTAL_LIMIT,
            limit: window.limit,
            offset: window.offset,
            next_cursor: next.map(|cursor| cursor.to_string()),
        })
    }

    async fn fetch(
        &self,
        connection: &mut PgConnection,
        window: &Window,
        filter: &dyn Filter,
    ) -> Result<(Vec<PgRow>, i64, Option<Cursor>)> {
        let mut rows = self.select(window, filter).build().fetch_all(&mut *connection).await?;
        let has_more = rows.len() as i64 > window.limit;
        let seen = if rows.is_empty() { 0 } else { window.offset + rows.len() as i64 };
        rows.truncate(window.limit as usize);
        let next = match rows.last().filter(|_| has_more) {
            Some(row) => Some(Cursor {
                created_at: row.try_get("listed_at")?,
                id: row.try_get("listed_id")?,
            }),
            None => None,
        };

        let totals = (self.totals.as_ref().filter(|_| has_more)).map(|(totals, name)| {
            (totals, format!("{name} {:?} {:?}", window.start_time, window.end_time))
        });
        let total = if !has_more && window.after.is_none() && seen >= window.offset {
            seen
        } else if let Some(total) = totals.as_ref().and_then(|(totals, list)| totals.recall(list)) {
            total
        } else {
            let total = self.count(connection, window, filter).await?;
            if let Some((totals, list)) = totals {
                totals.note(list, total);
            }
            total
        };
        Ok((rows, total.max(seen), next))
    }

    fn select(&self, window: &Window, filter: &dyn Filter) -> Sql {
        let mut sql = Sql::new(format!(
            "SELECT {}, r.created_at AS listed_at, r.id AS listed_id FROM ",
            self.columns
        ));
        // Rows that are skipped are counted off in the index, and not read.
        let skips = window.offset > 0;
        sql.push(if skips { "(SELECT r.id" } else { "(SELECT r.*" });
        self.push_matches(&mut sql, window, filter);
        if let Some(after) = window.after {
            let beyond = if self.order == SortOrder::NewestFirst { "<" } else { ">" };
            sql.push(format_args!(" AND (r.created_at, r.id) {beyond} ("));
            sql.push_bind(after.created_at).push(", ").push_bind(after.id).push(")");
        }
        let order = self.order.sql(self.indexed.first().map(|indexed| indexed.column()));
        // One row more tells whether there is a next page. As a parameter, the limit would make
        // PostgreSQL plan the query afresh each time.
        sql.push(format_args!("{} LIMIT {}", order, window.limit + 1));
        if skips {
            sql.push(" OFFSET ").push_bind(window.offset);
            sql.push(format_args!(") page JOIN {} r USING (id)", self.table));
        } else {
            sql.push(") r");
        }
        sql.push(order);
        sql
    }

    fn push_matches(&self, sql: &mut Sql, window: &Window, filter: &dyn Filter) {
        sql.push(format_args!(" FROM {} r WHERE true", self.table));
        sql.and("r.created_at >=", window.start_time).and("r.created_at <", window.end_time);
        for indexed in self.indexed {
            indexed.push(sql);
        }
        filter(sql);
    }

    /// Past [`EXACT_TOTAL_LIMIT`], it is the planner's estimate.
    async fn count(
        &self,
        connection: &mut PgConnection,
        window: &Window,
        filter: &dyn Filter,
    ) -> Result<i64> {
        let mut sql = Sql::new("SELECT count(*) FROM (SELECT");
        self.push_matches(&mut sql, window, filter);
        sql.push(format_args!(" LIMIT {}) counted", EXACT_TOTAL_LIMIT + 1));
        let counted: i64 = sql.build_query_scalar().fetch_one(&mut *connection).await?;
        if counted <= EXACT_TOTAL_LIMIT {
            return Ok(counted);
        }
        let mut sql = Sql::new("EXPLAIN (FORMAT JSON) SELECT");
        self.push_matches(&mut sql, window, filter);
        let plan: Value = sql.build_query_scalar().fetch_one(connection).await?;
        Ok((plan[0]["Plan"]["Plan Rows"].as_f64().unwrap_or(0.0) as i64).max(counted))
    }
}
