//! One page of a table, and how many rows match in all.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use domain::paging::{Cursor, EXACT_TOTAL_LIMIT, Page, PageQuery, Window};
use serde::de::DeserializeOwned;
use serde_json::Value;
use sqlx::postgres::PgRow;
use sqlx::types::Json;
use sqlx::{PgConnection, Row};
use uuid::Uuid;

use super::{Conditions, Filter, IndexedFilter, Planning, Sql};
use crate::{Platform, Result};

const ESTIMATE_LIFETIME: Duration = Duration::from_secs(1);
/// Ten thousand years on, so that one cursor pages through the leading rows and then the others.
const LEADING_KEY: &str = "r.created_at + interval '87600000 hours'";

#[derive(Clone, Copy, PartialEq)]
pub enum SortOrder {
    NewestFirst,
    OldestFirst,
}

impl SortOrder {
    fn sql(self, led_by: Option<&str>, key: &str) -> String {
        let direction = if self == Self::NewestFirst { " DESC" } else { "" };
        let lead = led_by.map(|column| format!("{column}{direction}, ")).unwrap_or_default();
        format!(" ORDER BY {lead}{key}{direction}, r.id{direction}")
    }
}

/// Counting to the limit costs more than reading the page. A total far past the limit is only an
/// estimate anyway, so it is reused for a second. Rows and exact totals are never kept.
#[derive(Default)]
pub struct LargeTotals(Mutex<HashMap<String, (Instant, i64)>>);

impl LargeTotals {
    fn get(&self, list: &str) -> Option<i64> {
        let (counted_at, total) =
            *self.0.lock().unwrap_or_else(PoisonError::into_inner).get(list)?;
        (counted_at.elapsed() < ESTIMATE_LIFETIME).then_some(total)
    }

    fn put(&self, list: String, total: i64) {
        if total > 2 * EXACT_TOTAL_LIMIT {
            let mut totals = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            totals.retain(|_, (counted_at, _)| counted_at.elapsed() < ESTIMATE_LIFETIME);
            totals.insert(list, (Instant::now(), total));
        }
    }
}

pub struct List<'a> {
    /// The table or view that is filtered and sorted. It has `id` and `created_at`.
    pub table: &'static str,
    /// The view that gives the record for an `id`.
    pub view: &'static str,
    pub order: SortOrder,
    /// A `bigint` expression on `r`, never negative, that takes the place of `created_at` in the order.
    pub sorted_by: Option<&'static str>,
    pub indexed: &'a [IndexedFilter],
    /// With a key that differs for every table and filter.
    pub totals: Option<(&'a LargeTotals, String)>,
    pub planning: Option<Planning>,
    /// Matches only rows that the filter does, and is quicker to count. If these are already too
    /// many for an exact total, the filter's own are not counted.
    pub sample: Option<&'a dyn Filter>,
    /// Those of these rows that match come first. Only for the newest first, by `created_at`.
    pub leading: &'a [Uuid],
}

impl List<'_> {
    pub const fn new(table: &'static str, view: &'static str) -> Self {
        Self {
            table,
            view,
            order: SortOrder::NewestFirst,
            sorted_by: None,
            indexed: &[],
            totals: None,
            planning: None,
            sample: None,
            leading: &[],
        }
    }

    pub fn oldest_first(self) -> Self {
        Self { order: SortOrder::OldestFirst, ..self }
    }

    /// Reads each row of the view as JSON.
    pub async fn page<T: DeserializeOwned>(
        &self,
        platform: &Platform,
        query: &PageQuery,
        filter: impl Filter,
    ) -> Result<Page<T>> {
        let read = |row: &PgRow| Ok(row.try_get::<Json<T>, _>("record")?.0);
        self.read_page(platform, query, &filter, "to_json(v) AS record", read).await
    }

    /// Hands over the view's own columns. That is quicker than JSON, for a list that is read very often.
    pub async fn page_of_rows<T>(
        &self,
        platform: &Platform,
        query: &PageQuery,
        filter: impl Filter,
        read: fn(&PgRow) -> Result<T>,
    ) -> Result<Page<T>> {
        self.read_page(platform, query, &filter, "v.*", read).await
    }

    async fn read_page<T>(
        &self,
        platform: &Platform,
        query: &PageQuery,
        filter: &dyn Filter,
        columns: &str,
        read: fn(&PgRow) -> Result<T>,
    ) -> Result<Page<T>> {
        let window = query.window()?;
        let mut connection = platform.pool().acquire().await?;
        let (rows, total, next) = if let Some(planning) = self.planning {
            let mut transaction = planning.begin_on(&mut connection).await?;
            let fetched = self.fetch(&mut transaction, &window, filter, columns).await?;
            transaction.commit().await?;
            fetched
        } else {
            self.fetch(&mut connection, &window, filter, columns).await?
        };
        drop(connection);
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
        columns: &str,
    ) -> Result<(Vec<PgRow>, i64, Option<Cursor>)> {
        let mut rows =
            self.select(window, filter, columns).build().fetch_all(&mut *connection).await?;
        let has_more = rows.len() as i64 > window.limit;
        let seen = if rows.is_empty() { 0 } else { window.offset + rows.len() as i64 };
        rows.truncate(window.limit as usize);
        let next = match rows.last().filter(|_| has_more) {
            Some(row) => Some(Cursor {
                key: match self.sorted_by {
                    Some(_) => row.try_get("cursor_key")?,
                    None => row.try_get::<DateTime<Utc>, _>("cursor_key")?.timestamp_micros(),
                },
                id: row.try_get("listed_id")?,
            }),
            None => None,
        };

        let totals = (self.totals.as_ref().filter(|_| has_more)).map(|(totals, name)| {
            (totals, format!("{name} {:?} {:?}", window.start_time, window.end_time))
        });
        let is_whole = !has_more && window.after.is_none() && seen >= window.offset;
        let total = if is_whole || !window.needs_total {
            seen
        } else if let Some(total) = totals.as_ref().and_then(|(totals, list)| totals.get(list)) {
            total
        } else {
            let total = self.count(connection, window, filter).await?;
            if let Some((totals, list)) = totals {
                totals.put(list, total);
            }
            total
        };
        Ok((rows, total.max(seen), next))
    }

    /// Finds the page's ids in the table first, so the view is read only for the rows that are shown.
    fn select(&self, window: &Window, filter: &dyn Filter, columns: &str) -> Sql {
        let lead = self.indexed.first().map(|indexed| indexed.column());
        let key = self.sorted_by.unwrap_or("r.created_at");

        let mut sql = Sql::new(format!(
            "SELECT {columns}, r.listed_key AS cursor_key, r.id AS listed_id FROM ("
        ));
        let inner = lead.map_or_else(|| "r.id".to_owned(), |column| format!("r.id, {column}"));
        if self.leading.is_empty() {
            self.push_ordered(&mut sql, window, filter, key, &inner);
        } else {
            // The subqueries hide the ids, so that one plan serves every search.
            for (before, key, is_meant) in [
                ("SELECT * FROM ((", LEADING_KEY, " AND r.id = ANY ((SELECT "),
                (" UNION ALL (", key, " AND r.id <> ALL ((SELECT "),
            ] {
                let filter = |sql: &mut Sql| {
                    filter(sql.push(is_meant).push_bind(self.leading).push(")::uuid[])"))
                };
                self.push_ordered(sql.push(before), window, &filter, key, &inner);
                sql.push(format_args!(
                    " LIMIT {})",
                    window.offset.saturating_add(window.limit + 1)
                ));
            }
            sql.push(") r").push(self.order.sql(lead, "r.listed_key"));
        }
        // One row more tells whether there is a next page. As a parameter, the limit would make
        // PostgreSQL plan the query afresh each time.
        sql.push(format_args!(" LIMIT {}", window.limit + 1));
        if window.offset > 0 {
            sql.push(" OFFSET ").push_bind(window.offset);
        }
        sql.push(format_args!(
            ") r, LATERAL (SELECT * FROM {} WHERE id = r.id OFFSET 0) v",
            self.view
        ));
        sql.push(self.order.sql(lead, "r.listed_key"));
        sql
    }

    fn push_ordered(
        &self,
        sql: &mut Sql,
        window: &Window,
        filter: &dyn Filter,
        key: &str,
        columns: &str,
    ) {
        sql.push(format_args!("SELECT {key} AS listed_key, {columns}"));
        self.push_matches(sql, window, filter);
        if let Some(after) = window.after {
            let beyond = if self.order == SortOrder::NewestFirst { "<" } else { ">" };
            sql.push(format_args!(" AND ({key}, r.id) {beyond} ("));
            match self.sorted_by {
                Some(_) => sql.push_bind(after.key),
                None => sql.push_bind(DateTime::from_timestamp_micros(after.key)),
            };
            sql.push(", ").push_bind(after.id).push(")");
        }
        sql.push(self.order.sql(self.indexed.first().map(|indexed| indexed.column()), key));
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
        let mut counted: i64 = 0;
        for filter in self.sample.into_iter().chain([filter]) {
            if counted <= EXACT_TOTAL_LIMIT {
                let mut sql = Sql::new("SELECT count(*) FROM (SELECT");
                self.push_matches(&mut sql, window, filter);
                sql.push(format_args!(" LIMIT {}) counted", EXACT_TOTAL_LIMIT + 1));
                counted = sql.build_query_scalar().fetch_one(&mut *connection).await?;
            }
        }
        if counted <= EXACT_TOTAL_LIMIT {
            return Ok(counted);
        }
        let mut sql = Sql::new("EXPLAIN (FORMAT JSON) SELECT");
        self.push_matches(&mut sql, window, filter);
        let plan: Value = sql.build_query_scalar().fetch_one(connection).await?;
        Ok((plan[0]["Plan"]["Plan Rows"].as_f64().unwrap_or(0.0) as i64).max(counted))
    }
}
