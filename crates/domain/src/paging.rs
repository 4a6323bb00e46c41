//! The shape that every list shares.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::validation::{Fault, in_range, validate};
use crate::{Problem, calendar};

pub const DEFAULT_LIMIT: i64 = 20;
pub const MAX_LIMIT: i64 = 100;
/// A search is done again for each page, so an export takes few.
const EXPORT_LIMIT: i64 = 2000;
/// Counting stops here, and an estimate takes over.
pub const EXACT_TOTAL_LIMIT: i64 = 10_000;

/// A page of a list, newest first.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Page<T> {
    pub data: Vec<T>,
    pub total: i64,
    /// Can be true only past 10,000 matches.
    pub total_is_estimate: bool,
    pub limit: i64,
    pub offset: i64,
    /// Send it as `cursor` to get the next page. Null on the last page.
    pub next_cursor: Option<String>,
}

impl<T> Page<T> {
    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        let Self { data, total, total_is_estimate, limit, offset, next_cursor } = self;
        let data = data.into_iter().map(convert).collect();
        Page { data, total, total_is_estimate, limit, offset, next_cursor }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct PageQuery {
    /// Rows in a page. Above 100 it counts as 100.
    #[cfg_attr(feature = "openapi", param(minimum = 1, default = 20))]
    pub limit: Option<i64>,
    /// Rows to skip. For deep pages use `cursor`.
    #[cfg_attr(feature = "openapi", param(minimum = 0))]
    pub offset: Option<i64>,
    /// The `next_cursor` of the page before. It takes the place of `offset`.
    pub cursor: Option<String>,
    /// Only rows created at or after this RFC 3339 time.
    #[cfg_attr(feature = "openapi", param(format = DateTime))]
    pub start_time: Option<String>,
    /// Only rows created before this RFC 3339 time.
    #[cfg_attr(feature = "openapi", param(format = DateTime))]
    pub end_time: Option<String>,
    /// For an export, whose pages are long, and which needs a total only with the first.
    #[serde(skip)]
    pub is_export: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub limit: i64,
    pub offset: i64,
    pub after: Option<Cursor>,
    pub needs_total: bool,
    pub start_time: Option<DateTime<Utc>>,
    pub end_time: Option<DateTime<Utc>>,
}

impl PageQuery {
    pub fn first(limit: i64) -> Self {
        Self { limit: Some(limit), ..Self::default() }
    }

    pub fn window(&self) -> Result<Window, Problem> {
        validate(|checks| {
            let limit = checks.accept(
                "limit",
                if self.is_export {
                    Ok(EXPORT_LIMIT)
                } else {
                    in_range(self.limit.unwrap_or(DEFAULT_LIMIT).min(MAX_LIMIT), 1..=MAX_LIMIT)
                },
            );
            let offset =
                checks.accept("offset", in_range(self.offset.unwrap_or(0), 0..=1_000_000_000));
            let after = checks.optional("cursor", &self.cursor, Cursor::parse);
            let start_time =
                checks.optional("start_time", &self.start_time, calendar::parse_instant);
            let end_time = checks.optional("end_time", &self.end_time, calendar::parse_instant);
            if start_time.zip(end_time).is_some_and(|(start, end)| end < start) {
                checks.refuse("end_time", "End time must not be before start time.");
            }
            Some(Window {
                needs_total: !self.is_export || self.cursor.is_none(),
                limit: limit?,
                offset: if after.is_some() { 0 } else { offset? },
                after,
                start_time,
                end_time,
            })
        })
    }
}

/// The place of a row in the order of a list. The id breaks ties between rows of one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    /// The row's time in microseconds, or the number that the list is sorted by.
    pub key: i64,
    pub id: Uuid,
}

impl Cursor {
    fn parse(text: &str) -> Result<Self, Fault> {
        let read = || {
            let (key, id) = text.split_once('_')?;
            let key = key
                .parse()
                .ok()
                .filter(|key| *key >= 0 && DateTime::from_timestamp_micros(*key).is_some())?;
            Some(Self { key, id: id.parse().ok()? })
        };
        read().ok_or_else(|| "must be the next_cursor of an earlier page".into())
    }
}

impl std::fmt::Display for Cursor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}_{}", self.key, self.id.simple())
    }
}
