//! Reads a table a row at a time, from whatever a spreadsheet saves, with each cell as it is shown there.
//! What cannot be known is handed on as [`Cell::Doubtful`], and never guessed.

mod format;
mod hidden_rows;
mod limits;
pub mod mapping;
mod merges;
mod number_format;
mod ods;
mod text;
mod xls;
mod xlsx;
mod xml;

use std::borrow::Cow;
use std::ops::ControlFlow;

use chrono::NaiveDate;
use domain::imports::{Place, RowError};
pub use domain::text::words_of;
use domain::typed;

use self::format::Format;
use self::limits::{MAX_COLUMNS, TOO_LARGE, Tally};

const QUOTED_CHARS: usize = 40;
const DAMAGED: &str = "The workbook is damaged. Save it again as XLSX or CSV.";

const NO_VALUE: &str =
    "is a formula with no stored value. Open the file in a spreadsheet, and save it again";
const STRUCK_OUT: &str = "is struck through. Delete the row, or remove the line";
const AN_ERROR: &str = "is a spreadsheet's error";

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    Text(String),
    Date(NaiveDate),
    /// Completes the sentence that starts with the column's name.
    Doubtful(&'static str),
}

impl Cell {
    const EMPTY: Self = Self::Text(String::new());

    fn from_text(text: &str) -> Self {
        let text = typed::trimmed(text.trim_matches('\u{1A}'));
        // ="007" is how some programs keep leading zeros.
        let kept = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        Self::Text(kept.unwrap_or(text).to_owned())
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    fn struck_if(self, is_struck: bool) -> Self {
        if is_struck && !self.is_empty() { Self::Doubtful(STRUCK_OUT) } else { self }
    }

    pub fn is_empty(&self) -> bool {
        self.text() == Some("")
    }

    /// For a message.
    pub fn shown(&self) -> Cow<'_, str> {
        match self {
            Self::Text(text) => text.into(),
            Self::Date(date) => domain::calendar::written(*date).into(),
            Self::Doubtful(_) => "?".into(),
        }
    }
}

#[derive(Default)]
pub struct Sheet {
    pub index: usize,
    /// Empty for a text file.
    pub name: String,
    pub is_hidden: bool,
    /// There, a bare day number may have been meant either way.
    pub counts_days_from_1904: bool,
    /// A separator inside a value can then push cells into the wrong column.
    pub is_text: bool,
}

pub struct Row<'a> {
    pub sheet: &'a Sheet,
    /// As a spreadsheet numbers it.
    pub number: u32,
    /// By hand, or by a filter.
    pub is_hidden: bool,
    pub cells: &'a [Cell],
}

impl Row<'_> {
    /// `None` if it is empty.
    pub fn cell(&self, column: usize) -> Option<&Cell> {
        self.cells.get(column).filter(|cell| !cell.is_empty())
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub fn lacks_closing_quote(&self) -> bool {
        self.cells.iter().filter_map(Cell::text).any(|text| text.ends_with(text::END_MARK))
    }
}

type Visit<'a> = dyn FnMut(Row) -> ControlFlow<()> + 'a;

/// Visits every row that has something in it. `is_split_rightly` finds a text file's separator.
/// The error says why the file cannot be read at all.
pub fn for_each_row(
    bytes: &[u8],
    is_split_rightly: impl Fn(&[Cell]) -> bool,
    mut visit: impl FnMut(Row) -> ControlFlow<()>,
) -> Result<(), RowError> {
    let (mut tally, mut excess) = (Tally::default(), None);
    let mut visit = |row: Row| {
        if let Err(limit) = tally.add(row.cells) {
            let sheet = (!row.sheet.is_text).then(|| row.sheet.name.as_str().into());
            excess = Some(RowError {
                place: Place { row: row.number, sheet },
                message: limit.to_owned(),
            });
            return ControlFlow::Break(());
        }
        if row.filled().next().is_some() { visit(row) } else { ControlFlow::Continue(()) }
    };
    match Format::of(bytes).map_err(at_the_top)? {
        Format::Text => text::read(bytes, &is_split_rightly, &mut visit),
        Format::Xlsx => xlsx::read(bytes, &mut visit).map_err(at_the_top),
        Format::Xls => xls::read(bytes, &mut visit).map_err(at_the_top),
        Format::Ods => ods::read(bytes, &mut visit).map_err(at_the_top),
    }?;
    excess.map_or(Ok(()), Err)
}

/// For a fault of the file as a whole.
pub fn at_the_top(message: &str) -> RowError {
    RowError { place: Place::row(1), message: message.to_owned() }
}

/// A, B, … Z, AA.
pub fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    match column / 26 {
        0 => last.to_string(),
        before => format!("{}{last}", column_letters(before - 1)),
    }
}

/// The start of a cell's text, for a message.
pub fn quoted(text: &str) -> String {
    let mut shown =
        text.chars().map(|c| if c.is_control() { ' ' } else { c }).filter(|c| *c != '\u{FFFF}');
    let start: String = shown.by_ref().take(QUOTED_CHARS).collect();
    format!("“{start}{}”", if shown.next().is_some() { "…" } else { "" })
}
