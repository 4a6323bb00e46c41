//! What the columns of a file of members hold.

use domain::typed_date::DateOrder;

use crate::activation_file::words::{has_any, quoted, words_of};
use crate::table::{Cell, Row, column_letters};

#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    FamilyId,
    Relationship,
    FirstName,
    LastName,
    DateOfBirth,
    Gender,
    Phone,
    Email,
    PolicyNumber,
    StartDate,
    EndDate,
    Paid,
    Salutation,
    Address,
}

/// Our heading for each, and others as their letters alone. The order is that of the template.
pub const COLUMNS: [(Column, &str, &[&str]); 14] = [
    (
        Column::FamilyId,
        "family_id",
        &["family", "familyno", "familynumber", "household", "householdid"],
    ),
    (Column::Relationship, "relationship", &["relation"]),
    (Column::FirstName, "first_name", &["givenname", "name", "fullname", "membername"]),
    (Column::LastName, "last_name", &["surname", "familyname"]),
    (Column::DateOfBirth, "date_of_birth", &["dob", "birthdate"]),
    (Column::Gender, "gender", &["sex"]),
    (Column::Phone, "phone", &["phoneno", "phonenumber", "mobile", "mobileno", "mobilenumber"]),
    (Column::Email, "email", &["emailid", "emailaddress"]),
    (Column::PolicyNumber, "policy_number", &["policyno", "externalpolicyid"]),
    (
        Column::StartDate,
        "start_date",
        &[
            "policystartdate",
            "riskstartdate",
            "inceptiondate",
            "commencementdate",
            "effectivedate",
            "validfrom",
        ],
    ),
    (
        Column::EndDate,
        "end_date",
        &["policyenddate", "riskenddate", "expirydate", "validto", "validtill"],
    ),
    (
        Column::Paid,
        "paid",
        &["amountpaid", "paidamount", "premiumpaid", "paidrupees", "paidrs", "paidinr"],
    ),
    (Column::Salutation, "salutation", &["title"]),
    (Column::Address, "address", &[]),
];
const NEEDED: [Column; 6] = [
    Column::FamilyId,
    Column::Relationship,
    Column::FirstName,
    Column::DateOfBirth,
    Column::Gender,
    Column::Phone,
];
/// Passing over a column with one of these could give someone the wrong name, cover or debt.
const WEIGHTY: [&str; 40] = [
    "status",
    "active",
    "inactive",
    "left",
    "exit",
    "deceased",
    "death",
    "cancelled",
    "covered",
    "policy",
    "certificate",
    "start",
    "end",
    "from",
    "to",
    "expiry",
    "valid",
    "paid",
    "payment",
    "amount",
    "premium",
    "balance",
    "due",
    "inception",
    "commencement",
    "effective",
    "renewal",
    "tenure",
    "received",
    "contribution",
    "subscription",
    "fee",
    "arrears",
    "outstanding",
    "sum",
    "insurance",
    "nominee",
    "plan",
    "middle",
    "last",
];

impl Column {
    pub fn heading(self) -> &'static str {
        COLUMNS.iter().find(|(column, ..)| *column == self).map_or("", |(_, heading, _)| heading)
    }

    fn named(cell: &Cell) -> Option<Self> {
        let letters = letters_of(cell.text()?);
        let is_named = |(_, heading, others): &&(Self, &str, &[&str])| {
            heading.replace('_', "") == letters || others.contains(&letters.as_str())
        };
        COLUMNS.iter().find(is_named).map(|(column, ..)| *column)
    }
}

/// Without a date's pattern, as in “DOB (DD/MM/YYYY)”.
fn letters_of(heading: &str) -> String {
    let mut words = words_of(&domain::typed::plain(heading));
    while words.last().is_some_and(|word| word.chars().all(|letter| "dmy".contains(letter))) {
        words.pop();
    }
    words.concat()
}

pub fn is_header(cells: &[Cell]) -> bool {
    cells.iter().filter_map(Column::named).nth(2).is_some()
}

#[derive(Default)]
pub struct Header {
    places: Vec<(Column, usize)>,
    /// The columns that have a heading, whether or not it is known.
    pub headed: Vec<usize>,
    pub remarks: Vec<String>,
    /// The order of dates, if a heading names it.
    pub order: Option<DateOrder>,
    /// Whether the first name's column may hold the last name too.
    pub has_full_names: bool,
}

impl Header {
    pub fn read(row: &Row) -> Result<Self, String> {
        let mut header = Self::default();
        for (place, cell) in row.filled() {
            let name = format!("Column {}, {},", column_letters(place), quoted(&cell.shown()));
            header.headed.push(place);
            if let Some(order) = DateOrder::named_in(&cell.shown())
                && *header.order.get_or_insert(order) != order
            {
                return Err(format!(
                    "{name} has its dates in another order than an earlier column. Write them all in one."
                ));
            }
            header.has_full_names |=
                ["name", "fullname", "membername"].contains(&letters_of(&cell.shown()).as_str());
            match Column::named(cell) {
                Some(column) if header.place_of(column).is_some() => {
                    return Err(format!(
                        "{name} gives {} a second time. Delete one of the two.",
                        column.heading()
                    ));
                }
                Some(column) => header.places.push((column, place)),
                None if has_any(&cell.shown(), &WEIGHTY)
                    && !has_any(&cell.shown(), &["marital"]) =>
                {
                    return Err(format!(
                        "{name} is not understood, and may matter. Give it a heading from the template, or delete it."
                    ));
                }
                None => header.remarks.push(format!("{name} is passed over.")),
            }
        }
        let missing: Vec<&str> = NEEDED
            .into_iter()
            .filter(|column| header.place_of(*column).is_none())
            .map(Column::heading)
            .collect();
        if !missing.is_empty() {
            return Err(format!("The header lacks {}.", missing.join(", ")));
        }
        if header.place_of(Column::LastName).is_none() {
            header.remarks.push("There is no last_name, so each name is kept whole.".to_owned());
        }
        Ok(header)
    }

    pub fn reads(&self, place: usize) -> bool {
        self.places.iter().any(|(_, read)| *read == place)
    }

    pub fn place_of(&self, wanted: Column) -> Option<usize> {
        self.places.iter().find(|(column, _)| *column == wanted).map(|(_, place)| *place)
    }
}
