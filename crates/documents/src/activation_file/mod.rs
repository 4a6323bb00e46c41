//! The file in which an insurer gives policy numbers and dates. docs/bulk-activation.md says what is read.

mod around;
mod columns;
pub(crate) mod numbers;
pub(crate) mod other_rows;
mod rows;

pub(crate) mod words;

use std::ops::ControlFlow;

use domain::ids::PolicyId;
use domain::imports::{HIDDEN_ROW, IMPORT_TOO_LARGE, MAX_IMPORT_ROWS, Place, RowError};
use domain::policies::ImportRow;
use domain::typed_date::DateOrder;
use domain::{Code, Problem};

use self::around::Around;
use self::columns::Header;
use crate::table::mapping::Mapping;
use crate::table::{self, Cell, Row};

const NO_HEADER: &str = "No header row was found. The file needs the columns policy_id, external_policy_id, start_date and end_date.";

/// Room for titles, totals and a row for each covered person.
const MAX_OTHER_ROWS: usize = 400_000;
const MAX_NOTES: usize = 200;

#[derive(Default)]
pub struct ActivationFile {
    pub rows: Vec<ImportRow>,
    pub errors: Vec<RowError>,
    /// What was passed over, or read in a way that the clerk should see.
    pub notes: Vec<RowError>,

    /// Tells whose file it is, even if its columns are not understood.
    pub first_policy_id: Option<PolicyId>,
}

/// Only a file that is too large is refused as a whole. Every other fault is an error of a row.
pub fn read(bytes: &[u8], order: DateOrder, mapping: &Mapping) -> Result<ActivationFile, Problem> {
    let mut reader =
        Reader { order, mapping, file: ActivationFile::default(), state: State::default() };
    let is_split_rightly = |cells: &[Cell]| {
        cells.len() > 1
            && cells.iter().any(|cell| words::id_in(cell).is_some() || columns::names_the_id(cell))
    };
    let outcome = table::for_each_row(bytes, is_split_rightly, |row| reader.visit(&row));
    if reader.is_too_large() {
        return Err(Code::TooLarge.because(IMPORT_TOO_LARGE));
    }
    Ok(reader.finish(outcome.err()))
}

struct Reader<'a> {
    order: DateOrder,
    mapping: &'a Mapping,
    file: ActivationFile,
    state: State<'a>,
}

#[derive(Default)]
struct State<'a> {
    sheet: Option<usize>,
    /// Rows are named with their sheet, except on this one.
    main_sheet: Option<usize>,
    header: Option<Header<'a>>,
    /// The widest row so far of a sheet that has no header that we know.
    likely_header: Option<Header<'a>>,
    has_header: bool,
    has_policies: bool,
    passed_over: usize,
    unnoted: usize,
    around: Around,
    /// The sheet's name or the latest title, if it says that the policies under it were turned down.
    refusing_title: Option<String>,
}

impl<'a> Reader<'a> {
    fn is_too_large(&self) -> bool {
        let strays = if self.state.has_policies { 0 } else { self.state.passed_over };
        self.file.rows.len() + self.file.errors.len() + strays > MAX_IMPORT_ROWS
            || self.state.passed_over > MAX_OTHER_ROWS
    }

    fn place(&self, row: &Row) -> Place {
        let is_main = self.state.main_sheet == Some(row.sheet.index);
        let sheet = (!is_main && !row.sheet.is_text).then(|| row.sheet.name.as_str().into());
        Place { row: row.number, sheet }
    }

    fn note(&mut self, place: Place, message: String) {
        if self.file.notes.len() < MAX_NOTES {
            self.file.notes.push(RowError { place, message });
        } else {
            self.state.unnoted += 1;
        }
    }

    fn visit(&mut self, row: &Row) -> ControlFlow<()> {
        if self.state.sheet.replace(row.sheet.index) != Some(row.sheet.index) {
            (self.state.header, self.state.likely_header) = (None, None);
            self.state.refusing_title = None;
            self.read_title(&row.sheet.name);
            if row.sheet.is_hidden {
                self.note(
                    self.place(row),
                    "This sheet is hidden, so it was passed over.".to_owned(),
                );
            }
        }
        if row.sheet.is_hidden {
            self.state.passed_over += 1;
        } else if let Err(error) = self.read_row(row) {
            self.file.errors.push(error);
            return ControlFlow::Break(());
        }
        if self.is_too_large() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn read_title(&mut self, title: &str) {
        if let Some(refuses) = words::title_refuses(title) {
            self.state.refusing_title = refuses.then(|| title.to_owned());
        }
    }

    /// An error ends the reading, since every later row would have it too.
    fn read_row(&mut self, row: &Row) -> Result<(), RowError> {
        let has_id = row.cells.iter().filter_map(Cell::text).any(words::holds_an_id);
        if !has_id || row.cells.iter().any(columns::names_the_id) {
            let header = Header::new(row, self.place(row), self.order, self.mapping);
            if header.is_sure() {
                return self.begin_table(header, row, has_id);
            }
            if !has_id
                && self
                    .state
                    .likely_header
                    .as_ref()
                    .is_none_or(|likely| header.is_likelier_than(likely))
            {
                self.state.likely_header = Some(header);
            }
        }
        if has_id {
            self.file.first_policy_id =
                self.file.first_policy_id.or_else(|| row.cells.iter().find_map(words::id_in));
            self.open_table(row)?;
            if let Some(header) = self.state.header.as_ref().or(self.state.likely_header.as_ref()) {
                header.offer_columns(row);
                if !header.is_usable() {
                    // The header's faults are listed, and its rows are wanted only as examples.
                    self.state.passed_over += 1;
                    return Ok(());
                }
            }
        }
        let place = self.place(row);
        let in_use = self.state.likely_header.as_ref().filter(|header| header.is_in_use);
        let outcome = match self.state.header.as_ref().or(in_use) {
            Some(_) if has_id && row.is_hidden => Err(HIDDEN_ROW.to_owned()),
            Some(header) => rows::read(
                header,
                row,
                &place,
                self.file.rows.last(),
                self.state.refusing_title.as_deref(),
            ),
            None => Ok(rows::Read::PassedOver(other_rows::quote(row))),
        };
        match outcome {
            Ok(rows::Read::Policy(policy)) => {
                if let Some(header) = self.state.header.as_ref().filter(|_| policy.is_issued()) {
                    for order in header.doubtful_orders(row) {
                        self.state.around.read_a_date_as(order);
                    }
                    if !header.gives_a_status(row) {
                        self.state.around.take_as_issued(&row.sheet.name, &place);
                    }
                }
                self.file.rows.push(policy);
            }
            Ok(rows::Read::PassedOver(why)) => {
                if !has_id {
                    self.read_title(&other_rows::start_of(row));
                    self.state.around.pass_over(row, &place, self.state.has_policies);
                }
                self.state.passed_over += 1;
                self.note(place, why);
            }
            Err(message) => self.file.errors.push(RowError { place, message }),
        }
        Ok(())
    }

    fn begin_table(
        &mut self,
        mut header: Header<'a>,
        row: &Row,
        has_id: bool,
    ) -> Result<(), RowError> {
        if *self.state.main_sheet.get_or_insert(row.sheet.index) == row.sheet.index {
            header.place.sheet = None;
        }
        if has_id {
            let message = "A policy has run into the header. A line break or a closing quotation mark is missing.";
            return Err(RowError { place: header.place, message: message.to_owned() });
        }
        (self.state.header, self.state.has_header) = (Some(header), true);
        Ok(())
    }

    /// At its first policy, a table's header is final and must do.
    fn open_table(&mut self, first: &Row) -> Result<(), RowError> {
        self.state.has_policies = true;
        let (place, state) = (self.place(first), &mut self.state);
        let Some(header) = state.header.as_mut().or(state.likely_header.as_mut()) else {
            let message = "This row names a policy, but its sheet has no header above it. Copy the header there.";
            return Err(RowError { place, message: message.to_owned() });
        };
        if std::mem::replace(&mut header.is_in_use, true) {
            return Ok(());
        }
        let header = header.clone();
        let faults = header.faults().into_iter();
        self.file
            .errors
            .extend(faults.map(|message| RowError { place: header.place.clone(), message }));
        for remark in header.remarks() {
            self.note(header.place.clone(), remark);
        }
        Ok(())
    }

    fn finish(mut self, fault: Option<RowError>) -> ActivationFile {
        self.file.errors.extend(self.state.around.doubts(&self.file.rows));
        let unused = self.state.header.filter(|_| !self.state.has_policies);
        match fault {
            Some(fault) => self.file.errors.push(fault),
            None if !self.file.errors.is_empty() => {}
            None if !self.state.has_header => self.file.errors.push(table::at_the_top(NO_HEADER)),
            None => self.file.errors.extend(unused.into_iter().flat_map(|header| {
                header
                    .faults()
                    .into_iter()
                    .map(move |message| RowError { place: header.place.clone(), message })
            })),
        }
        if let (count @ 1.., Some(last)) = (self.state.unnoted, self.file.notes.last()) {
            let message = format!("After this, {count} more rows were passed over.");
            self.file.notes.push(RowError { place: last.place.clone(), message });
        }
        self.file
    }
}
