//! Writes CSV and XLSX files in which numbers are numbers and text stays text.

use chrono::NaiveDate;
use domain::money::Money;
use domain::{Code, Problem};
use rust_xlsxwriter::{Format, Workbook};

use crate::Error;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Csv,
    Xlsx,
}

impl Kind {
    /// CSV unless told otherwise.
    pub fn asked(format: Option<&str>) -> Result<Self, Problem> {
        match format.map(str::to_lowercase).as_deref() {
            None | Some("csv") => Ok(Self::Csv),
            Some("xlsx") => Ok(Self::Xlsx),
            Some(_) => Err(Code::Validation.at("format", "The format must be csv or xlsx.")),
        }
    }

    pub fn ending(self) -> &'static str {
        if self == Self::Csv { "csv" } else { "xlsx" }
    }
}

pub enum Field {
    Text(String),
    Number(i64),
    /// Minor units, written with two decimals.
    Amount(Money),
    Date(NaiveDate),
    Empty,
}

impl<T: Into<Self>> From<Option<T>> for Field {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl From<String> for Field {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// In minor units. [`Field::Amount`] writes rupees.
impl From<Money> for Field {
    fn from(amount: Money) -> Self {
        Self::Number(amount.0)
    }
}

impl From<i64> for Field {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl From<NaiveDate> for Field {
    fn from(date: NaiveDate) -> Self {
        Self::Date(date)
    }
}

/// `text_columns` are formatted as text throughout, so that what is typed in them keeps its leading zeros.
pub fn write(
    kind: Kind,
    headings: &[&str],
    text_columns: &[u16],
    rows: impl Iterator<Item = Vec<Field>>,
) -> Result<Vec<u8>, Error> {
    match kind {
        Kind::Csv => write_csv(headings, rows),
        Kind::Xlsx => write_xlsx(headings, text_columns, rows),
    }
}

fn write_csv(headings: &[&str], rows: impl Iterator<Item = Vec<Field>>) -> Result<Vec<u8>, Error> {
    // Without the byte-order mark, Excel reads the file in the system's code page.
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(b"\xEF\xBB\xBF".to_vec());
    writer.write_record(headings).map_err(std::io::Error::from)?;
    for row in rows {
        let texts = row.into_iter().map(|field| match field {
            // The apostrophe keeps a spreadsheet from reading it as a formula or a number.
            Field::Text(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                format!("'{text}")
            }
            Field::Text(text) => text,
            Field::Number(number) => number.to_string(),
            Field::Amount(amount) => format!(
                "{}{}.{:02}",
                if amount < 0 { "-" } else { "" },
                amount.0.abs() / 100,
                amount.0.abs() % 100
            ),
            Field::Date(date) => date.to_string(),
            Field::Empty => String::new(),
        });
        writer.write_record(texts).map_err(std::io::Error::from)?;
    }
    Ok(writer.into_inner().map_err(|error| error.into_error())?)
}

fn write_xlsx(
    headings: &[&str],
    text_columns: &[u16],
    rows: impl Iterator<Item = Vec<Field>>,
) -> Result<Vec<u8>, Error> {
    let shown_as = |pattern: &str| Format::new().set_num_format(pattern);
    let (text, amount, date) = (shown_as("@"), shown_as("0.00"), shown_as("yyyy-mm-dd"));
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet_with_constant_memory()?;
    sheet.set_freeze_panes(1, 0)?.set_column_range_width(
        0,
        headings.len().saturating_sub(1) as u16,
        21,
    )?;
    for column in text_columns {
        sheet.set_column_format(*column, &text)?;
    }
    sheet.write_row_with_format(0, 0, headings.iter().copied(), &Format::new().set_bold())?;
    for (row, fields) in (1..).zip(rows) {
        for (column, field) in (0..).zip(fields) {
            match field {
                Field::Text(value) => sheet.write_string(row, column, value)?,
                Field::Number(value) => sheet.write_number(row, column, value as f64)?,
                Field::Amount(value) => {
                    sheet.write_number_with_format(row, column, value.0 as f64 / 100.0, &amount)?
                }
                Field::Date(value) => {
                    sheet.write_datetime_with_format(row, column, value, &date)?
                }
                Field::Empty => continue,
            };
        }
    }
    Ok(workbook.save_to_buffer()?)
}
