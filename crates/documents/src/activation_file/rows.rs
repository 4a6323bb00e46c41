//! One row under a header.

use chrono::NaiveDate;
use domain::ids::PolicyId;
use domain::imports::Place;
use domain::policies::{ColumnRole, Decision, ImportRow, Verdict};
use domain::typed_date::{self, DateOrder};
use domain::validation::Fault;
use domain::{TextEnum, text};

use super::columns::Header;
use super::{numbers, other_rows, words};
use crate::table::{Cell, Row, quoted, words_of};

const ISSUED: [&str; 7] =
    ["issued", "active", "accepted", "approved", "in force", "inforce", "policy issued"];
const DECLINED: [&str; 7] =
    ["declined", "decline", "rejected", "reject", "refused", "denied", "not accepted"];
const HELD: [&str; 9] = [
    "hold",
    "on hold",
    "held",
    "pending",
    "referred",
    "under review",
    "in review",
    "in process",
    "awaited",
];
pub enum Read {
    Policy(ImportRow),
    PassedOver(String),
}

pub fn read(
    header: &Header,
    row: &Row,
    place: &Place,
    above: Option<&ImportRow>,
    refusing_title: Option<&str>,
) -> Result<Read, String> {
    let line = Line { header, row, refusing_title };
    if row.sheet.is_text {
        line.check_shape()?;
    }
    let id = line.value(ColumnRole::PolicyId, |cell, _| {
        words::id_in(cell).ok_or_else(|| "is not a policy id from the export".to_owned())
    });
    match id {
        Ok(Some(id)) => line.policy(id, place, above),
        _ if row.cells.iter().filter_map(Cell::text).any(words::holds_an_id) => {
            Err(id.err().unwrap_or_else(|| {
                "The policy id is in the wrong column. The row may have slipped to one side."
                    .to_owned()
            }))
        }
        Ok(None) => line.without_id(above, "policy_id is empty.".to_owned()),
        Err(fault)
            if line
                .cells(ColumnRole::PolicyId)
                .any(|(cell, _)| cell.text().is_none_or(other_rows::is_a_damaged_id)) =>
        {
            Err(fault)
        }
        Err(fault) => line.without_id(None, fault),
    }
}

struct Line<'a> {
    header: &'a Header<'a>,
    row: &'a Row<'a>,
    /// What stands above the row, if it says that the policies were turned down.
    refusing_title: Option<&'a str>,
}

impl Line<'_> {
    fn cells(&self, role: ColumnRole) -> impl Iterator<Item = (&Cell, usize)> {
        let holds_it =
            move |(index, _): &(usize, &Cell)| self.header.column(*index).field == Some(role);
        self.row.filled().filter(holds_it).map(|(index, cell)| (cell, index))
    }

    /// An insurer may add its own column beside ours. Those that are filled in must agree.
    fn value<T: PartialEq>(
        &self,
        role: ColumnRole,
        parse: impl Fn(&Cell, usize) -> Result<T, Fault>,
    ) -> Result<Option<T>, String> {
        let mut found: Option<T> = None;
        for (cell, index) in self.cells(role) {
            let column = self.header.column(index);
            let value = match cell {
                Cell::Doubtful(doubt) => return Err(format!("{} {doubt}.", column.name())),
                _ => parse(cell, index).map_err(|fault| {
                    format!("{} {} {fault}.", column.name(), quoted(&cell.shown()))
                })?,
            };
            if found.as_ref().is_some_and(|first| *first != value) {
                return Err(format!(
                    "Two columns give the {}, and they differ.",
                    role.label().to_lowercase()
                ));
            }
            found = Some(value);
        }
        Ok(found)
    }

    fn number(&self) -> Result<Option<String>, String> {
        self.value(ColumnRole::Number, |cell, _| numbers::read(cell))
    }

    fn date(&self, role: ColumnRole) -> Result<Option<NaiveDate>, String> {
        self.value(role, |cell, index| match cell {
            Cell::Text(text) if self.row.sheet.counts_days_from_1904 && text.len() == 5 && text.parse::<u32>().is_ok() => {
                Err("is a day number in a workbook that counts from 1904, so its year is not certain. Format the column as dates".to_owned())
            }
            Cell::Date(date) => typed_date::parse(&date.to_string(), self.header.order_of(index)),
            other => typed_date::parse(&other.shown(), self.header.order_of(index)),
        })
    }

    fn policy(
        &self,
        policy_id: PolicyId,
        place: &Place,
        above: Option<&ImportRow>,
    ) -> Result<Read, String> {
        let plain = |decision: Decision| ImportRow {
            place: place.clone(),
            policy_id,
            decision,
            start_date: None,
            end_date: None,
        };
        let status = self.value(ColumnRole::Status, |cell, index| self.verdict(cell, index))?;
        match status {
            Some(Verdict::Held) => return Ok(Read::Policy(plain(Decision::Held))),
            Some(Verdict::Declined) => {
                let reason =
                    self.value(ColumnRole::Reason, |cell, _| text::paragraph(&cell.shown()))?;
                return Ok(Read::Policy(plain(Decision::Declined { reason })));
            }
            Some(Verdict::Issued) | None => {}
        }
        let Some(number) = self.number()? else {
            let fault = "external_policy_id is empty. Fill it in, or give the row the status Hold or Declined.";
            return self
                .as_covered_person(above.filter(|above| above.policy_id == policy_id))
                .ok_or(fault.to_owned());
        };
        let (start_date, end_date) = (self.date(ColumnRole::Start)?, self.date(ColumnRole::End)?);
        let as_day = typed_date::parse(&number, DateOrder::Dmy).ok();
        if end_date.is_none()
            && as_day
                .zip(start_date)
                .is_some_and(|(day, start)| (300..=366).contains(&(start - day).num_days()))
        {
            return Err(format!(
                "The policy number {number} could be a date, with the row one column to the left. If the row is right, fill in its end date."
            ));
        }
        let row = ImportRow { start_date, end_date, ..plain(Decision::Issued { number }) };
        let repeats = |above: &&ImportRow| {
            (above.policy_id, &above.decision) == (policy_id, &row.decision)
                && !row.says_the_same_as(above)
        };
        if let Some(person) = self.as_covered_person(above.filter(repeats)) {
            return Ok(person);
        }
        self.check_unheaded_columns()?;
        if status.is_none() {
            self.check_nothing_says_no()?;
        }
        Ok(Read::Policy(row))
    }

    fn check_nothing_says_no(&self) -> Result<(), String> {
        let reason = self.cells(ColumnRole::Reason).find(|(cell, _)| {
            cell.shown().contains(char::is_alphabetic)
                && !domain::policies::number::is_nothing(&cell.shown())
        });
        // A column that held nothing of note in one file may do so in the next.
        let remark = self.row.filled().map(|(index, cell)| (cell, index)).find(|(cell, index)| {
            self.header.column(*index).was_ignored_before && cell.text().is_some_and(words::refuses)
        });
        let sign = match (reason.or(remark), self.refusing_title) {
            (Some((cell, index)), _) => {
                format!("{} holds {}", self.header.column(index).name(), quoted(&cell.shown()))
            }
            (None, Some(title)) => format!("This row is under {}", quoted(title)),
            (None, None) => return Ok(()),
        };
        Err(format!(
            "{sign}, so the policy may not have been issued. Give it the status Issued, Declined or Hold, in a column named status."
        ))
    }

    /// A further row of the policy above, if it adds nothing to it.
    fn as_covered_person(&self, above: Option<&ImportRow>) -> Option<Read> {
        let above = above?;
        let agrees = |role: ColumnRole, first: Option<NaiveDate>| {
            self.date(role).is_ok_and(|date| date.is_none() || date == first)
        };
        let adds_nothing = self
            .number()
            .is_ok_and(|number| number.is_none() || number.as_deref() == above.number())
            && agrees(ColumnRole::Start, above.start_date)
            && agrees(ColumnRole::End, above.end_date)
            && !self
                .row
                .cells
                .iter()
                .filter_map(Cell::text)
                .any(|text| above.is_issued() && words::refuses(text));
        adds_nothing.then(|| {
            Read::PassedOver(format!("Passed over, as it adds nothing to row {}.", above.place.row))
        })
    }

    fn without_id(&self, above: Option<&ImportRow>, fault: String) -> Result<Read, String> {
        let has_number = self.number().is_ok_and(|number| number.is_some());
        let says_no = self.row.cells.iter().filter_map(Cell::text).any(words::refuses);
        match self.as_covered_person(above.filter(|_| has_number)) {
            _ if other_rows::is_labelled(self.row) => {
                Ok(Read::PassedOver(other_rows::quote(self.row)))
            }
            Some(person) => Ok(person),
            None if has_number || (says_no && above.is_some()) => Err(fault),
            None => Ok(Read::PassedOver(other_rows::quote(self.row))),
        }
    }

    fn check_unheaded_columns(&self) -> Result<(), String> {
        let fault = |(index, cell): (usize, &Cell)| {
            let column = Some(self.header.column(index)).filter(|column| !column.has_heading())?;
            Some(format!("{} It holds {}.", column.fault()?, quoted(&cell.shown())))
        };
        self.row.filled().find_map(fault).map_or(Ok(()), Err)
    }

    fn verdict(&self, cell: &Cell, index: usize) -> Result<Verdict, Fault> {
        let is_sure = !cell.shown().contains('?');
        match if is_sure { words_of(&cell.shown()).join(" ") } else { String::new() }.as_str() { word if ISSUED.contains(&word) => Ok(Verdict::Issued),
            word if DECLINED.contains(&word) => Ok(Verdict::Declined),
            word if HELD.contains(&word) => Ok(Verdict::Held),
            // Yes means one thing under Accepted, and another under Declined.
            _ => self.header.mapping.meaning(&self.header.column(index).heading, &cell.shown())
                .ok_or_else(|| "is not understood. Write Issued, Declined or Hold, or say what it means in the console".to_owned()),
        }
    }

    fn check_shape(&self) -> Result<(), &'static str> {
        let holds_a_row = |text: &str| text.contains('\n') && words::holds_an_id(text);
        if self.row.lacks_closing_quote()
            || self.row.cells.iter().filter_map(Cell::text).any(holds_a_row)
        {
            return Err(
                "A quotation mark in this row is not closed, so the rows after it ran into it.",
            );
        }
        let is_policy = self.row.cells.iter().any(|cell| words::id_in(cell).is_some());
        let is_stray = |(index, _): (usize, &Cell)| {
            index >= self.header.width() && self.header.column(index).field.is_none()
        };
        if is_policy && self.row.filled().any(is_stray) {
            return Err(
                "This row has more values than the header. A value that holds the separator needs quotation marks, and a column needs a heading.",
            );
        }
        Ok(())
    }
}
