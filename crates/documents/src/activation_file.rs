//! The file in which an insurer gives policy numbers and dates.

use std::ops::ControlFlow;

use domain::policies::{IMPORT_TOO_LARGE, ImportRow, MAX_IMPORT_ROWS, RowError, policy_number};
use domain::typed_date::{self, DateOrder};
use domain::{Code, Problem};

use crate::table_reader::{self, Cell, ROWS_ABOVE_HEADER, Row};

/// Each column's name, and what else it may be called, without case or punctuation.
const COLUMNS: [(&str, &[&str]); 4] = [
    ("policy_id", &["policyid"]),
    ("external_policy_id", &["externalpolicyid", "policynumber", "policyno"]),
    ("start_date", &["startdate"]),
    ("end_date", &["enddate"]),
];
const NO_HEADER: &str = "No header row was found. The file needs the columns policy_id, external_policy_id, start_date and end_date.";
const QUOTED_CHARS: usize = 40;

#[derive(Default)]
pub struct ActivationFile {
    pub rows: Vec<ImportRow>,
    pub errors: Vec<RowError>,
}

struct Header {
    sheet: usize,
    width: usize,
    columns: [Option<usize>; 4],
}

/// Only a file that is too large is refused as a whole. Every other fault is an error of a row.
pub fn read(bytes: &[u8], order: DateOrder) -> Result<ActivationFile, Problem> {
    let (mut file, mut header) = (ActivationFile::default(), None::<Header>);
    let outcome = table_reader::for_each_row(bytes, is_header, |row| {
        let (read, goes_on) = match &header {
            _ if row.cells.iter().all(Cell::is_empty) => (Ok(()), true),
            None if is_header(row.cells) => {
                (Header::new(&row).map(|found| header = Some(found)), false)
            }
            None if row.is_from_text && row.number as usize > 100 * ROWS_ABOVE_HEADER => {
                return ControlFlow::Break(());
            }
            Some(first) if is_header(row.cells) => (first.check_repeat(&row), false),
            Some(header) if header.sheet == row.sheet => {
                (header.read(&row, order).map(|read| file.rows.push(read)), true)
            }
            _ => (Ok(()), true),
        };
        let stops = read.is_err() && !goes_on;
        file.errors.extend(read.err().map(|message| RowError { row: row.number, message }));
        if stops || file.rows.len() + file.errors.len() > MAX_IMPORT_ROWS {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    if file.rows.len() + file.errors.len() > MAX_IMPORT_ROWS {
        return Err(Code::TooLarge.because(IMPORT_TOO_LARGE));
    }
    let fault = outcome.err().or((header.is_none() && file.errors.is_empty()).then_some(NO_HEADER));
    file.errors.extend(fault.map(|message| RowError { row: 1, message: message.to_owned() }));
    Ok(file)
}

fn column_of(cell: &Cell) -> Option<usize> {
    let text = cell.text().filter(|text| text.len() < 30)?;
    let letters: String =
        text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    COLUMNS.iter().position(|(_, names)| names.contains(&letters.as_str()))
}

fn holds_an_id(text: &str) -> bool {
    text.as_bytes().windows(36).any(|part| uuid::Uuid::try_parse_ascii(part).is_ok())
}

fn is_header(cells: &[Cell]) -> bool {
    cells.iter().filter_map(column_of).nth(1).is_some()
}

impl Header {
    fn new(row: &Row) -> Result<Self, String> {
        if row.cells.iter().filter_map(Cell::text).any(holds_an_id) {
            return Err("A policy has run into the header. A line break or a closing quotation mark is missing.".to_owned());
        }
        let mut columns = [None; 4];
        for (index, column) in
            row.cells.iter().enumerate().filter_map(|(index, cell)| Some((index, column_of(cell)?)))
        {
            if columns[column].replace(index).is_some() {
                return Err(format!(
                    "Two columns could be {}. Remove or rename one.",
                    COLUMNS[column].0
                ));
            }
        }
        // Dates may be left out only where no other column could be holding them.
        let has_others = row.cells.iter().any(|cell| !cell.is_empty() && column_of(cell).is_none());
        match columns.iter().take(if has_others { 4 } else { 2 }).position(Option::is_none) {
            Some(missing) => Err(format!("The header has no column {}.", COLUMNS[missing].0)),
            None => Ok(Self { sheet: row.sheet, width: row.cells.len(), columns }),
        }
    }

    fn check_repeat(&self, row: &Row) -> Result<(), String> {
        let again = Self::new(row)?;
        if (again.sheet, again.columns) == (self.sheet, self.columns) {
            return Ok(());
        }
        Err("The file has a second table of policies, on another sheet or with other columns. Upload one at a time.".to_owned())
    }

    fn read(&self, row: &Row, order: DateOrder) -> Result<ImportRow, String> {
        if row.is_from_text {
            self.check_shape(row.cells)?;
        }
        let cell = |column: usize| {
            self.columns[column]
                .and_then(|index| row.cells.get(index))
                .filter(|cell| !cell.is_empty())
        };
        let at_fault = |column: usize, text: &str, fault: &str| {
            let shown: String =
                text.chars().filter(|c| !c.is_control()).take(QUOTED_CHARS).collect();
            format!("{} “{shown}” {fault}.", COLUMNS[column].0)
        };
        let id = cell(0).and_then(Cell::text).ok_or("policy_id is empty.")?;
        let policy_id =
            id.parse().map_err(|_| at_fault(0, id, "is not a policy id from the export"))?;
        let number = match cell(1) {
            None => return Err("external_policy_id is empty. Fill it in, or delete the row if the policy has not been issued.".to_owned()),
            Some(Cell::Date(_)) => return Err("external_policy_id has been turned into a date. Format the column as text, and type it again.".to_owned()),
            Some(Cell::Text(text)) => intact(text).and_then(policy_number).map_err(|fault| at_fault(1, text, &fault))?,
        };
        let date = |column: usize| {
            let read = |cell: &Cell| match cell {
                Cell::Date(date) => typed_date::parse(&date.to_string(), order)
                    .map_err(|fault| at_fault(column, &date.to_string(), &fault)),
                Cell::Text(text) => {
                    typed_date::parse(text, order).map_err(|fault| at_fault(column, text, &fault))
                }
            };
            cell(column).map(read).transpose()
        };
        Ok(ImportRow {
            row: row.number,
            policy_id,
            number,
            start_date: date(2)?,
            end_date: date(3)?,
        })
    }

    fn check_shape(&self, cells: &[Cell]) -> Result<(), &'static str> {
        let holds_a_row = |text: &str| text.contains('\n') && holds_an_id(text);
        if cells
            .iter()
            .any(|cell| cell.lacks_closing_quote() || cell.text().is_some_and(holds_a_row))
        {
            return Err(
                "A quotation mark in this row is not closed, so the rows after it ran into it.",
            );
        }
        if cells.iter().skip(self.width).any(|cell| !cell.is_empty()) {
            return Err(
                "This row has more values than the header. A value that holds the separator needs quotation marks.",
            );
        }
        Ok(())
    }
}

/// Refuses what a spreadsheet or a wrong encoding has left of a number.
fn intact(text: &str) -> Result<&str, String> {
    let is_rounded =
        text.to_lowercase().contains("e+") && text.replace(',', ".").parse::<f64>().is_ok();
    let is_error = text == "#N/A" || (text.starts_with('#') && text.ends_with(['!', '?']));
    match text {
        _ if is_rounded => {
            Err("has been rounded by a spreadsheet. Format the column as text, and type it again"
                .to_owned())
        }
        _ if is_error => Err("is a spreadsheet's error, not a number".to_owned()),
        _ if text.contains('\u{FFFD}') => {
            Err("has a character that could not be read. Save the file as UTF-8".to_owned())
        }
        _ => Ok(text.strip_prefix('\'').unwrap_or(text)),
    }
}
