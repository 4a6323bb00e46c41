use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};
use language::t;
use serde::{Deserialize, Serialize};

use crate::calendar::{anniversary, plus_days, written};

/// Days in a row, the first and the last included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema), schema(as = Days))]
pub struct Term {
    pub start: NaiveDate,
    pub end: NaiveDate,
}

impl Term {
    /// `None` if it would have no day.
    pub fn new(start: NaiveDate, end: NaiveDate) -> Option<Self> {
        (start <= end).then_some(Self { start, end })
    }

    pub fn length(self) -> i64 {
        (self.end - self.start).num_days() + 1
    }

    pub fn contains(self, day: NaiveDate) -> bool {
        (self.start..=self.end).contains(&day)
    }

    pub fn shared_with(self, other: Self) -> Option<Self> {
        Self::new(self.start.max(other.start), self.end.min(other.end))
    }

    pub fn up_to(self, day: NaiveDate) -> Option<Self> {
        Self::new(self.start, self.end.min(day))
    }

    /// In pieces, within each of which every one of `others` holds all the days or none.
    pub fn cut_by(self, others: &[Self]) -> Vec<Self> {
        let edges =
            others.iter().flat_map(|other| [other.start.pred_opt(), Some(other.end)]).flatten();
        let ends: BTreeSet<NaiveDate> =
            edges.filter(|day| self.contains(*day)).chain([self.end]).collect();
        let mut start = self.start;
        ends.into_iter()
            .map(|end| Self { start: std::mem::replace(&mut start, plus_days(end, 1)), end })
            .collect()
    }

    /// Insurers often write the anniversary itself as the end of a year.
    pub fn without_anniversary(self) -> Self {
        let years = self.end.year() - self.start.year();
        if years > 0 && anniversary(self.start, years) == self.end {
            Self { end: plus_days(self.end, -1), ..self }
        } else {
            self
        }
    }

    /// The whole policy years that it reaches into.
    pub fn years(self) -> impl Iterator<Item = Self> {
        let year = move |number: i32| Self {
            start: anniversary(self.start, number),
            end: plus_days(anniversary(self.start, number + 1), -1),
        };
        (0..).map(year).take_while(move |year| year.start <= self.end)
    }

    pub fn written(self) -> String {
        if self.start == self.end {
            written(self.start)
        } else {
            t!("start-to-end", start = written(self.start), end = written(self.end))
        }
    }
}
