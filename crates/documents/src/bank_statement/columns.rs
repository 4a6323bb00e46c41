//! What the columns of a bank's statement hold.

use domain::TextEnum;
use domain::books::StatementColumn as Column;

use crate::table::mapping::{self, Field, Mapping};
use crate::table::{Cell, column_letters, words_of};

/// The letters of the headings that banks give each.
#[rustfmt::skip]
const HEADINGS: [(Column, &[&str]); 10] = [
    (Column::Date, &["date", "txndate", "trandate", "transactiondate", "postdate", "postingdate"]),
    (Column::ValueDate, &["valuedate", "valuedt", "valuedat"]),
    (Column::Narration, &["description", "details", "narration", "particulars", "remarks", "transactionremarks", "transactiondetails"]),
    (Column::Reference, &["refnochequeno", "chqrefno", "chqrefnumber", "chequenumber", "chequeno", "chqno", "refno", "reference"]),
    (Column::Debit, &["debit", "dr", "withdrawal", "withdrawals", "withdrawalamt", "withdrawalamount", "withdrawaldr", "debitamount", "dramount"]),
    (Column::Credit, &["credit", "cr", "deposit", "deposits", "depositamt", "depositamount", "depositcr", "creditamount", "cramount"]),
    (Column::Amount, &["amount", "transactionamount"]),
    (Column::Direction, &["drcr", "crdr", "debitcredit"]),
    (Column::Balance, &["balance", "bal", "closingbalance", "runningbalance"]),
    (Column::Ignored, &["sno", "slno", "srno", "txnno", "sol", "branchcode", "branchname"]),
];

impl Field for Column {
    fn ours(_: &str) -> Option<Self> {
        None
    }

    fn usual(heading: &str) -> Option<Self> {
        let mut words = words_of(&domain::typed::plain(heading));
        // As in “Balance (INR )” and “Date (DD/MM/YYYY)”.
        while words.last().is_some_and(|word| {
            ["inr", "rs"].contains(&word.as_str())
                || word.chars().all(|letter| "dmy".contains(letter))
        }) {
            words.pop();
        }
        let letters = words.concat();
        HEADINGS
            .iter()
            .find(|(_, headings)| headings.contains(&letters.as_str()))
            .map(|(column, _)| *column)
    }
}

pub struct Header {
    /// Those that have a heading, with their places.
    pub columns: Vec<(usize, mapping::Column<Column>)>,
}

impl Header {
    /// `None` unless at least three of its cells are known headings.
    pub fn read(cells: &[Cell], mapping: &Mapping) -> Option<Self> {
        let is_a_figure =
            |cell: &Cell| cell.shown().starts_with(|letter: char| letter.is_ascii_digit());
        if cells.iter().filter(|cell| is_a_figure(cell)).count() > 1 {
            return None;
        }
        let header = Self::of(cells, mapping);
        header
            .columns
            .iter()
            .filter(|(_, column)| column.field.is_some() && !column.is_ignored())
            .nth(2)?;
        Some(header)
    }

    pub fn of(cells: &[Cell], mapping: &Mapping) -> Self {
        let filled = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
        Self {
            columns: filled
                .map(|(place, cell)| (place, mapping.column(place, &cell.shown())))
                .collect(),
        }
    }

    fn places_of(&self, wanted: Column) -> impl Iterator<Item = usize> {
        self.columns
            .iter()
            .filter(move |(_, column)| column.field == Some(wanted))
            .map(|(place, _)| *place)
    }

    pub fn place_of(&self, wanted: Column) -> Option<usize> {
        self.places_of(wanted).next()
    }

    pub fn date(&self) -> Option<usize> {
        self.place_of(Column::Date).or_else(|| self.place_of(Column::ValueDate))
    }

    /// The Dr / Cr column of the amount, and that of the balance: Kotak has one after each.
    pub fn directions(&self) -> (Option<usize>, Option<usize>) {
        let mut flags = self.places_of(Column::Direction);
        let of_amount = self.place_of(Column::Amount).and_then(|_| flags.next());
        (of_amount, flags.next())
    }

    pub fn width(&self) -> usize {
        self.columns.last().map_or(0, |(place, _)| place + 1)
    }

    pub fn faults(&self) -> Vec<String> {
        let mut faults =
            Vec::from_iter(self.columns.iter().filter_map(|(_, column)| column.fault()));
        let has = |column: Column| self.place_of(column).is_some();
        let needed = [
            (self.date().is_some(), "the date"),
            (has(Column::Narration), "the narration"),
            (
                has(Column::Amount) || (has(Column::Debit) && has(Column::Credit)),
                "debits and credits",
            ),
            (has(Column::Balance), "the running balance"),
        ];
        faults.extend(
            needed
                .iter()
                .filter(|(is_there, _)| !is_there)
                .map(|(_, what)| format!("The header has no column for {what}.")),
        );
        for single in [
            Column::Date,
            Column::Narration,
            Column::Debit,
            Column::Credit,
            Column::Amount,
            Column::Balance,
        ] {
            if let [first, second, ..] = Vec::from_iter(self.places_of(single)).as_slice() {
                faults.push(format!(
                    "Columns {} and {} both hold the {}. Pass over one of them.",
                    column_letters(*first),
                    column_letters(*second),
                    single.as_str()
                ));
            }
        }
        faults
    }
}
