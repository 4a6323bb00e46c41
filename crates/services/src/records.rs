//! Reads records as JSON that PostgreSQL assembles, so that a record with all its parts, or a
//! whole page of them, costs one query.

use chrono::{DateTime, Utc};
use domain::paging::{Cursor, EXACT_TOTAL_LIMIT, Page, PageQuery, Window};
use serde::de::DeserializeOwned;
use serde_json::Value;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgPool, Postgres, QueryBuilder};
use uuid::Uuid;

use crate::Result;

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

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    NewestFirst,
    OldestFirst,
}

impl Order {
    fn sql(self) -> &'static str {
        match self {
            Self::NewestFirst => " ORDER BY r.created_at DESC, r.id DESC",
            Self::OldestFirst => " ORDER BY r.created_at, r.id",
        }
    }
}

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
        Ok(sql.build_query_scalar::<Json<T>>().fetch_optional(executor).await?.map(|json| json.0))
    }

    /// For sets that are small by nature. Oldest first.
    pub async fn all<T: Record>(
        &self,
        executor: impl PgExecutor<'_>,
        filter: impl Filter,
    ) -> Result<Vec<T>> {
        let mut sql = self.select();
        filter(&mut sql);
        sql.push(Order::OldestFirst.sql());
        Ok(sql
            .build_query_scalar::<Json<T>>()
            .fetch_all(executor)
            .await?
            .into_iter()
            .map(|json| json.0)
            .collect())
    }

    pub async fn page<T: Record>(
        &self,
        pool: &PgPool,
        query: &PageQuery,
        filter: impl Filter,
    ) -> Result<Page<T>> {
        self.page_in(Order::NewestFirst, pool, query, filter).await
    }

    pub async fn page_in<T: Record>(
        &self,
        order: Order,
        pool: &PgPool,
        query: &PageQuery,
        filter: impl Filter,
    ) -> Result<Page<T>> {
        let window = query.window()?;
        let mut sql = Sql::new("SELECT (SELECT count(*) FROM (SELECT");
        self.push_matches(&mut sql, &window, &filter);
        sql.push(format_args!(" LIMIT {}) counted), ", EXACT_TOTAL_LIMIT + 1));
        sql.push(format_args!(
            "(SELECT coalesce(json_agg(json_build_array(r.created_at, r.id, {}){}), '[]')",
            self.json,
            order.sql()
        ));
        sql.push(" FROM (SELECT r.*");
        self.push_matches(&mut sql, &window, &filter);
        if let Some(after) = window.after {
            sql.push(if order == Order::NewestFirst {
                " AND (r.created_at, r.id) < ("
            } else {
                " AND (r.created_at, r.id) > ("
            });
            sql.push_bind(after.created_at).push(", ").push_bind(after.id).push(")");
        }
        // One row more than asked for tells whether there is a next page.
        sql.push(order.sql())
            .push(" LIMIT ")
            .push_bind(window.limit + 1)
            .push(" OFFSET ")
            .push_bind(window.offset)
            .push(") r)");

        type Rows<T> = Json<Vec<(DateTime<Utc>, Uuid, T)>>;
        let (counted, Json(mut rows)): (i64, Rows<T>) =
            sql.build_query_as().fetch_one(pool).await?;
        let has_more = rows.len() as i64 > window.limit;
        rows.truncate(window.limit as usize);
        let total_is_estimate = counted > EXACT_TOTAL_LIMIT;
        Ok(Page {
            next_cursor: rows
                .last()
                .filter(|_| has_more)
                .map(|(created_at, id, _)| Cursor { created_at: *created_at, id: *id }.to_string()),
            data: rows.into_iter().map(|(_, _, record)| record).collect(),
            total: if total_is_estimate {
                self.estimate(pool, &window, &filter).await?.max(counted)
            } else {
                counted
            },
            total_is_estimate,
            limit: window.limit,
            offset: window.offset,
        })
    }

    fn push_matches(&self, sql: &mut Sql, window: &Window, filter: &impl Filter) {
        sql.push(format_args!(" FROM {} r WHERE true", self.table));
        sql.and("r.created_at >=", window.start_time).and("r.created_at <", window.end_time);
        filter(sql);
    }

    async fn estimate(&self, pool: &PgPool, window: &Window, filter: &impl Filter) -> Result<i64> {
        let mut sql = Sql::new("EXPLAIN (FORMAT JSON) SELECT");
        self.push_matches(&mut sql, window, filter);
        let plan: Value = sql.build_query_scalar().fetch_one(pool).await?;
        Ok(plan[0]["Plan"]["Plan Rows"].as_f64().unwrap_or(0.0) as i64)
    }
}

/// A search box's text, as `LIKE` patterns.
pub struct Search {
    pub whole: String,
    words: Vec<String>,
    pub id: Option<Uuid>,
}

impl Search {
    pub fn parse(q: &Option<String>) -> Result<Option<Self>> {
        let typed = domain::validation::validate(|checks| {
            Some(checks.optional("q", q, domain::text::name))
        })?;
        Ok(typed.map(|typed| {
            let as_phone = domain::text::without_phone_punctuation(&typed);
            let is_phone = as_phone.contains(|c: char| c.is_ascii_digit())
                && as_phone.chars().all(|c| c.is_ascii_digit() || c == '+');
            let text = if is_phone {
                domain::text::national_digits(&as_phone)
            } else {
                domain::text::folded(&typed)
            };
            Self {
                whole: containing(&typed),
                words: text.split(' ').take(8).map(containing).collect(),
                id: typed.parse().ok(),
            }
        }))
    }

    /// Every word must be in the column, in any order.
    pub fn push_words(&self, sql: &mut Sql, comparison: &'static str) {
        for word in &self.words {
            sql.and(comparison, Some(word.clone()));
        }
    }
}

fn containing(text: &str) -> String {
    format!("%{}%", text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
}
