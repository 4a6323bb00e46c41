//! Reads any bank's statement. The running balance must add up, so a misread line cannot pass.

mod cells;
mod columns;

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use chrono::{Datelike, NaiveDate};
use columns::Header;
use domain::TextEnum;
use domain::books::{StatementColumn as Column, StatementLine, in_order};
use domain::calendar::{anniversary, written};
use domain::imports::{IMPORT_TOO_LARGE, MAX_IMPORT_ROWS, Place, RowError};
use domain::money::Money;
use domain::typed_date::{self, DateOrder};

use crate::table::mapping::Mapping;
use crate::table::{self, Cell, Row, at_the_top};

const MAX_ERRORS: usize = 20;
const MAX_NARRATION_CHARS: usize = 500;
const OLDEST_YEARS: i32 = 8;
/// A row that says one of these, and has no day, is no transaction.
const SUMMARY_WORDS: [&str; 7] =
    ["total", "totals", "summary", "opening", "closing", "brought", "carried"];

/// Oldest first.
pub fn read(
    file: &[u8],
    mapping: &Mapping,
    order: Option<DateOrder>,
    today: NaiveDate,
) -> Result<Vec<StatementLine>, Vec<RowError>> {
    let mut reader = Reader {
        mapping,
        order,
        today,
        table: None,
        possible_header: None,
        unread: None,
        lines: Vec::new(),
        errors: Vec::new(),
        last_row: 0,
        is_in_summary: false,
        can_be_months: true,
    };
    let is_split = |cells: &[Cell]| {
        Header::read(cells, mapping).is_some()
            || cells.iter().filter(|cell| is_a_sum(cell)).count() > 1 && cells.iter().any(is_a_day)
    };
    table::for_each_row(file, is_split, |row| reader.visit(&row)).map_err(|error| vec![error])?;
    reader.finish()
}

fn is_a_sum(cell: &Cell) -> bool {
    matches!(cells::sum(Some(cell)), Ok(Some(_)))
}

/// A bare number may be a sum, so it does not count.
fn is_a_day(cell: &Cell) -> bool {
    !is_a_sum(cell)
        && [DateOrder::Dmy, DateOrder::Mdy]
            .iter()
            .any(|order| cells::day(Some(cell), *order).is_ok())
}

struct Table {
    header: Header,
    sheet: usize,
    is_usable: bool,
}

struct Reader<'a> {
    mapping: &'a Mapping,
    order: Option<DateOrder>,
    today: NaiveDate,
    table: Option<Table>,
    /// The last row of words, while no header is known.
    possible_header: Option<(u32, Vec<Cell>)>,
    /// The first row that looks like a line, and has no usable header above it.
    unread: Option<Place>,
    lines: Vec<StatementLine>,
    errors: Vec<RowError>,
    /// Of the last line, or of what spilled from it.
    last_row: u32,
    is_in_summary: bool,
    /// Whether each day so far reads both ways.
    can_be_months: bool,
}

impl Reader<'_> {
    fn visit(&mut self, row: &Row<'_>) -> ControlFlow<()> {
        let place = Place {
            row: row.number,
            sheet: (row.sheet.index > 0).then(|| row.sheet.name.as_str().into()),
        };
        self.table.take_if(|table| table.sheet != row.sheet.index);
        if let Some(header) = Header::read(row.cells, self.mapping)
            .filter(|header| self.table.is_none() || header.date().is_some())
        {
            self.open(header, place, row.sheet.index);
        } else {
            self.guess_header(row);
            let has_paise = |cell: &&Cell| is_a_sum(cell) && cell.shown().contains('.');
            if self.table.as_ref().is_none_or(|table| !table.is_usable)
                && row.cells.iter().filter(has_paise).count() > 1
                && row.cells.iter().any(is_a_day)
            {
                self.unread.get_or_insert_with(|| place.clone());
            }
            if let Err(message) = self.read_row(row, &place) {
                self.errors.push(RowError { place, message });
            }
        }
        if self.errors.len() < MAX_ERRORS && self.lines.len() <= MAX_IMPORT_ROWS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn open(&mut self, header: Header, place: Place, sheet: usize) {
        // What came above the first line was a title.
        if self.lines.is_empty() && self.table.as_ref().is_none_or(|table| !table.is_usable) {
            self.errors.clear();
        }
        let faults = header.faults();
        self.order = self.order.or_else(|| {
            header.columns.iter().find_map(|(_, column)| DateOrder::named_in(&column.heading))
        });
        (self.table, self.is_in_summary) =
            (Some(Table { header, sheet, is_usable: faults.is_empty() }), false);
        self.errors
            .extend(faults.into_iter().map(|message| RowError { place: place.clone(), message }));
    }

    /// For a bank whose headings are all unknown: the row of words above the first that looks like a line.
    fn guess_header(&mut self, row: &Row<'_>) {
        if self.table.is_some() {
            return;
        }
        let sums = row.cells.iter().filter(|cell| is_a_sum(cell)).count();
        if sums == 0 && row.filled().count() >= 4 {
            self.possible_header = Some((row.number, row.cells.to_vec()));
        } else if let Some((number, cells)) =
            self.possible_header.take_if(|_| sums > 1 && row.cells.iter().any(is_a_day))
        {
            self.open(Header::of(&cells, self.mapping), Place::row(number), row.sheet.index);
        }
    }

    fn read_row(&mut self, row: &Row<'_>, place: &Place) -> Result<(), String> {
        let Some(Table { header, is_usable, .. }) = &self.table else { return Ok(()) };
        let cells = aligned(row, header);
        let at = |place: Option<usize>| cells.get(place?).filter(|cell| !cell.is_empty());
        if self.lines.len() < 50 {
            header
                .columns
                .iter()
                .for_each(|(place, column)| self.mapping.offer(column, at(Some(*place))));
        }
        if !is_usable {
            return Ok(());
        }
        if row.lacks_closing_quote() {
            return Err("A quotation mark is opened here and never closed. Use the file as the bank gave it.".to_owned());
        }
        let text = |column: Column| at(header.place_of(column)).map(|cell| one_line(&cell.shown()));
        let (narration, date) = (text(Column::Narration), at(header.date()));
        let (day, figures) =
            (cells::day(date, self.order.unwrap_or(DateOrder::Dmy)), figures(header, &at));
        let has_sums = cells.iter().any(is_a_sum);
        let says_summary = || {
            row.filled().any(|(_, cell)| {
                table::words_of(&cell.shown())
                    .iter()
                    .any(|word| SUMMARY_WORDS.contains(&word.as_str()))
            })
        };
        match (day, figures) {
            (Ok(_), _) if self.is_in_summary && !date.is_some_and(is_a_day) => {}
            (Ok(day), Ok(Some((amount, balance)))) => {
                if day > self.today || day < anniversary(self.today, -OLDEST_YEARS) {
                    return Err(format!(
                        "Its day reads as {}, which cannot be right. If the file has the month first, choose that (date_order=mdy).",
                        written(day)
                    ));
                }
                self.can_be_months &= date.and_then(Cell::text).is_some_and(|text| {
                    day.day() == day.month()
                        || typed_date::depends_on_order(&cells::with_century(text))
                });
                let reference = text(Column::Reference).filter(|text| {
                    text.chars().any(|letter| letter.is_alphanumeric() && letter != '0')
                });
                self.lines.push(StatementLine {
                    place: place.clone(),
                    day,
                    amount,
                    balance,
                    narration: narration.unwrap_or_default(),
                    reference,
                });
                (self.last_row, self.is_in_summary) = (row.number, false);
            }
            (Ok(_), Ok(None)) => {
                let has =
                    |column: Column| matches!(cells::sum(at(header.place_of(column))), Ok(Some(_)));
                let is_a_balance = says_summary()
                    || narration.is_none_or(|words| {
                        ["b/f", "c/f", "balance"]
                            .iter()
                            .any(|mark| words.to_lowercase().contains(mark))
                    });
                if has(Column::Balance)
                    && !is_a_balance
                    && ![Column::Debit, Column::Credit, Column::Amount].into_iter().any(has)
                {
                    return Err("It has a balance, but neither a debit nor a credit.".to_owned());
                }
            }
            (Ok(_), Err(_)) if !has_sums && narration.is_none() => {}
            (Ok(_), Err(fault)) => return Err(fault),
            (Err(_), _)
                if row.filled().count() == 1
                    && narration.is_some()
                    && self.last_row + 1 == row.number
                    && !says_summary() =>
            {
                if let Some(line) = self.lines.last_mut() {
                    line.narration =
                        one_line(&format!("{}{}", line.narration, narration.unwrap_or_default()));
                    self.last_row = row.number;
                }
            }
            (Err(fault), figures) => {
                let has_a_figure_for_a_day = date.is_some_and(|cell| {
                    cell.text()
                        .is_none_or(|text| text.starts_with(|letter: char| letter.is_ascii_digit()))
                });
                let is_a_line =
                    matches!(figures, Ok(Some(_))) && (has_a_figure_for_a_day || !says_summary());
                if is_a_line && !self.is_in_summary {
                    return Err(format!("The date {fault}."));
                }
                self.is_in_summary |= !self.lines.is_empty() && says_summary();
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Vec<StatementLine>, Vec<RowError>> {
        if let Some(place) =
            self.unread.filter(|_| self.errors.is_empty() && !self.lines.is_empty())
        {
            let message = "This looks like a line, but no header above it could be read. Use the file as the bank gave it.";
            return Err(vec![RowError { place, message: message.to_owned() }]);
        }
        let (days, months): (BTreeSet<u32>, BTreeSet<u32>) =
            self.lines.iter().map(|line| (line.day.day(), line.day.month())).unzip();
        let fault = match () {
            () if !self.errors.is_empty() => return Err(self.errors),
            () if self.lines.len() > MAX_IMPORT_ROWS => IMPORT_TOO_LARGE,
            () if self.lines.is_empty() && self.table.is_some() => {
                "The statement has no transactions."
            }
            () if self.lines.is_empty() => {
                "No header was found. A statement needs columns for the date, the narration, debits and credits, and the balance."
            }
            () if self.order.is_none() && self.can_be_months && months.len() > days.len() => {
                "Its days could be months: read day first, the lines lie a month apart. Choose the order of its dates (date_order=dmy or mdy)."
            }
            () => return in_order(self.lines).map_err(|error| vec![error]),
        };
        Err(vec![at_the_top(fault)])
    }
}

/// A workbook may break a line inside a word, so a break is dropped.
fn one_line(text: &str) -> String {
    let joined: String = text
        .chars()
        .filter(|letter| !matches!(letter, '\n' | '\r' | '\0'))
        .take(MAX_NARRATION_CHARS)
        .collect();
    Vec::from_iter(joined.split_whitespace()).join(" ")
}

/// Some banks do not quote a narration, so its commas push the later cells along.
fn aligned(row: &Row<'_>, header: &Header) -> Vec<Cell> {
    let mut cells = row.cells.to_vec();
    let spare =
        row.filled().last().map_or(0, |(last, _)| (last + 1).saturating_sub(header.width()));
    if let Some(first) =
        header.place_of(Column::Narration).filter(|_| row.sheet.is_text && spare > 0)
    {
        let whole =
            Vec::from_iter(cells.iter().skip(first).take(spare + 1).map(Cell::shown)).join(",");
        cells.splice(first..=first + spare, [Cell::Text(whole)]);
    }
    cells
}

/// The sum and the balance. `None` for a row that moves nothing, such as an opening balance.
fn figures<'a>(
    header: &Header,
    at: &impl Fn(Option<usize>) -> Option<&'a Cell>,
) -> Result<Option<(Money, Money)>, String> {
    let sum = |column: Column| {
        cells::sum(at(header.place_of(column)))
            .map_err(|fault| format!("The {} {fault}.", column.as_str()))
    };
    let flagged = |amount: Money, flag: Option<usize>| match flag
        .map(|place| at(Some(place)).and_then(|cell| cells::direction(&cell.shown())))
    {
        None => Ok(amount),
        Some(Some(sign)) => Ok(amount.abs() * sign),
        Some(None) if amount == 0 => Ok(amount),
        Some(None) => Err("It does not say Dr or Cr.".to_owned()),
    };
    let (of_amount, of_balance) = header.directions();
    let amount = match header.place_of(Column::Credit).and(header.place_of(Column::Debit)) {
        Some(_) => {
            sum(Column::Credit)?.unwrap_or_default()
                - debit(sum(Column::Debit)?, at(header.place_of(Column::Debit)))
        }
        None => flagged(sum(Column::Amount)?.unwrap_or_default(), of_amount)?,
    };
    if amount == 0 {
        return Ok(None);
    }
    Ok(Some((
        amount,
        flagged(sum(Column::Balance)?.ok_or("The balance is missing.")?, of_balance)?,
    )))
}

/// `Dr` after a debit only repeats its heading. A minus makes it a correction.
fn debit(amount: Option<Money>, cell: Option<&Cell>) -> Money {
    let is_marked = cell.is_some_and(|cell| cell.shown().to_lowercase().contains("dr"));
    amount.map_or(Money::ZERO, |amount| if is_marked { amount.abs() } else { amount })
}
