//! OpenDocument, as LibreOffice saves it. It stores each cell's text as shown, and its merges, but
//! calamine hands on neither.

use std::collections::HashSet;
use std::ops::ControlFlow;

use quick_xml::events::{BytesStart, Event};

use super::limits::{MANY_REPEATS, MAX_CELL_BYTES, MAX_REPEATS};
use super::merges::{Merges, put};
use super::xml::{self, attribute};
use super::{AN_ERROR, Cell, DAMAGED, MAX_COLUMNS, NO_VALUE, Row, Sheet, Visit, number_format};

pub fn read(bytes: &[u8], visit: &mut Visit) -> Result<(), &'static str> {
    let mut archive = xml::archive(bytes)?;
    let mut xml = xml::part(&mut archive, "content.xml")?;
    let (mut parser, mut buffer) = (Parser::default(), Vec::new());
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(|_| DAMAGED)? {
            Event::Start(tag) => parser.open(&tag)?,
            Event::Text(text) => parser.write(&text),
            Event::GeneralRef(name) => parser.write(
                &quick_xml::escape::unescape(&format!("&{};", &*name)).map_err(|_| DAMAGED)?,
            ),
            Event::End(_) if !parser.cells.is_empty() && parser.row_repeats > MAX_REPEATS => {
                return Err(MANY_REPEATS);
            }
            Event::End(tag) if parser.close(tag.name().as_ref(), visit).is_break() => return Ok(()),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

#[derive(Default)]
struct Parser {
    style: String,
    hidden_styles: HashSet<String>,
    struck_styles: HashSet<String>,
    /// Whether each column's cells are struck through, unless they have a style of their own.
    struck_columns: Vec<bool>,
    sheet: Sheet,
    merges: Merges,
    row: u32,
    row_repeats: u32,
    is_row_hidden: bool,
    cells: Vec<Cell>,
    column: usize,
    cell: OpenCell,
    /// How many paragraphs, and how many comments, the parser is inside.
    paragraphs: u32,
    comments: u32,
}

#[derive(Default)]
struct OpenCell {
    repeats: u32,
    is_formula: bool,
    is_error: bool,
    is_struck: bool,
    has_type: bool,
    date: Option<String>,
    number: Option<f64>,
    text: String,
}

impl OpenCell {
    fn shown(&self) -> Cell {
        let date = self.date.as_ref().and_then(|date| date.get(..10)?.parse().ok());
        match (date, self.number) {
            _ if self.is_error => Cell::Doubtful(AN_ERROR),
            (Some(date), _) => Cell::Date(date),
            (_, Some(number)) if self.is_dressed(number) || number.abs() >= 1e15 => {
                number_format::shown(number, "")
            }
            _ if self.is_formula && !self.has_type && self.text.is_empty() => {
                Cell::Doubtful(NO_VALUE)
            }
            _ => Cell::from_text(&self.text),
        }
    }

    /// With grouping, decimals or a currency, which do not make it another number.
    fn is_dressed(&self, number: f64) -> bool {
        let Some((_, last_group)) = self.text.rsplit_once([',', '.']) else {
            return self.text.is_empty();
        };
        let around = self.text.replace(|c: char| c.is_ascii_digit(), "");
        let is_bare_fraction = number.fract() != 0.0 && self.text.parse() == Ok(number);
        !is_bare_fraction
            && number_format::is_no_more_than_a_currency(&around)
            && (number.fract() != 0.0 || last_group.bytes().filter(u8::is_ascii_digit).count() <= 3)
    }
}

fn count(tag: &BytesStart, name: &str) -> u32 {
    attribute(tag, name).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

impl Parser {
    fn open(&mut self, tag: &BytesStart) -> Result<(), &'static str> {
        match tag.name().as_ref() {
            "style:style" => self.style = attribute(tag, "style:name").unwrap_or_default(),
            "style:table-properties"
                if attribute(tag, "table:display").as_deref() == Some("false") =>
            {
                self.hidden_styles.insert(self.style.clone());
            }
            "style:text-properties"
                if attribute(tag, "style:text-line-through-style")
                    .is_some_and(|line| line != "none") =>
            {
                self.struck_styles.insert(self.style.clone());
            }
            "table:table-column" => {
                let is_struck = self.is_struck(tag, "table:default-cell-style-name") == Some(true);
                let end = self.struck_columns.len()
                    + count(tag, "table:number-columns-repeated") as usize;
                self.struck_columns.resize(end.min(MAX_COLUMNS), is_struck);
            }
            "text:span" if self.comments == 0 => {
                self.cell.is_struck |= self.is_struck(tag, "text:style-name") == Some(true)
            }
            "table:table" => {
                self.struck_columns.clear();
                let style = attribute(tag, "table:style-name").unwrap_or_default();
                self.sheet.index += 1;
                self.sheet.name = attribute(tag, "table:name").unwrap_or_default();
                self.sheet.is_hidden = self.hidden_styles.contains(&style);
                (self.row, self.merges) = (0, Merges::default());
            }
            "table:null-date" => {
                let first_day = attribute(tag, "table:date-value").unwrap_or_default();
                self.sheet.counts_days_from_1904 = first_day.starts_with("1904");
            }
            "table:table-row" => {
                self.is_row_hidden =
                    attribute(tag, "table:visibility").is_some_and(|shown| shown != "visible");
                (self.row_repeats, self.column) = (count(tag, "table:number-rows-repeated"), 0)
            }
            "table:table-cell" | "table:covered-table-cell" => self.open_cell(tag)?,
            "office:annotation" => self.comments += 1,
            "text:p" => {
                self.paragraphs += 1;
                self.write("\n");
            }
            "text:s" | "text:tab" => self.write(" "),
            _ => {}
        }
        Ok(())
    }

    /// `None` if the tag names no style.
    fn is_struck(&self, tag: &BytesStart, name: &str) -> Option<bool> {
        attribute(tag, name).map(|style| self.struck_styles.contains(&style))
    }

    fn open_cell(&mut self, tag: &BytesStart) -> Result<(), &'static str> {
        let last_row = self.row.saturating_add(count(tag, "table:number-rows-spanned") - 1);
        self.merges.add(self.row, last_row, self.column)?;
        self.cell = OpenCell {
            repeats: count(tag, "table:number-columns-repeated"),
            is_struck: self
                .is_struck(tag, "table:style-name")
                .or(self.struck_columns.get(self.column).copied())
                == Some(true),
            is_formula: attribute(tag, "table:formula").is_some(),
            is_error: attribute(tag, "calcext:value-type").as_deref() == Some("error"),
            has_type: attribute(tag, "office:value-type").is_some(),
            date: attribute(tag, "office:date-value"),
            number: attribute(tag, "office:value").and_then(|text| text.parse().ok()),
            text: String::new(),
        };
        Ok(())
    }

    fn write(&mut self, text: &str) {
        let is_leading_break = self.cell.text.is_empty() && text == "\n";
        if self.paragraphs > 0
            && self.comments == 0
            && !is_leading_break
            && self.cell.text.len() <= 2 * MAX_CELL_BYTES
        {
            self.cell.text.push_str(text);
        }
    }

    fn close(&mut self, name: &str, visit: &mut Visit) -> ControlFlow<()> {
        match name {
            "text:p" => self.paragraphs = self.paragraphs.saturating_sub(1),
            "office:annotation" => self.comments = self.comments.saturating_sub(1),
            "table:table-cell" | "table:covered-table-cell" => {
                let end =
                    self.column.saturating_add(self.cell.repeats as usize).min(MAX_COLUMNS + 1);
                let shown = self.cell.shown().struck_if(self.cell.is_struck);
                if name == "table:table-cell" && !shown.is_empty() {
                    (self.column..end)
                        .for_each(|column| put(&mut self.cells, column, shown.clone()));
                }
                self.column = end.min(MAX_COLUMNS);
            }
            "table:table-row" => return self.close_row(visit),
            _ => {}
        }
        ControlFlow::Continue(())
    }

    fn close_row(&mut self, visit: &mut Visit) -> ControlFlow<()> {
        let rows = self.row..self.row.saturating_add(self.row_repeats);
        self.row = rows.end;
        let own = std::mem::take(&mut self.cells);
        // The blank rest of a sheet is one row, repeated a million times.
        for row in rows.take_while(|_| !own.is_empty()) {
            let mut cells = own.clone();
            self.merges.fill(row, &mut cells);
            visit(Row {
                sheet: &self.sheet,
                number: row + 1,
                is_hidden: self.is_row_hidden,
                cells: &cells,
            })?;
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_as_shown_but_for_its_grouping_and_currency() {
        for (number, text, read) in [
            (123.0, "P.No.00123", "P.No.00123"),
            (1_234_567.0, "123.4567", "123.4567"),
            (1.1, "1.10", "1.10"),
            (1_234_567.0, "12,34,567", "1234567"),
            (999.5, "Rs. 999.50", "999.5"),
        ] {
            let cell =
                OpenCell { number: Some(number), text: text.to_owned(), ..OpenCell::default() };
            assert_eq!(cell.shown(), Cell::Text(read.to_owned()));
        }
    }
}
