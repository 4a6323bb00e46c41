//! What the columns of a file of members hold.

use domain::TextEnum;
pub use domain::policies::member_import::MemberColumn as Column;
use domain::typed_date::DateOrder;

use crate::table::mapping::{self, Field, Mapping};
use crate::table::{Cell, column_letters, words_of};

/// The template's columns, with the letters of the headings that others give them.
pub const COLUMNS: [(Column, &[&str]); 14] = [
    (Column::FamilyId, &["family", "familyno", "familynumber", "household", "householdid"]),
    (Column::Relationship, &["relation"]),
    (Column::FirstName, &["givenname", "name", "fullname", "membername"]),
    (Column::LastName, &["surname", "familyname"]),
    (Column::DateOfBirth, &["dob", "birthdate"]),
    (Column::Gender, &["sex"]),
    (Column::Phone, &["phoneno", "phonenumber", "mobile", "mobileno", "mobilenumber"]),
    (Column::Email, &["emailid", "emailaddress"]),
    (Column::PolicyNumber, &["policyno", "externalpolicyid"]),
    (
        Column::StartDate,
        &[
            "policystartdate",
            "riskstartdate",
            "inceptiondate",
            "commencementdate",
            "effectivedate",
            "validfrom",
        ],
    ),
    (Column::EndDate, &["policyenddate", "riskenddate", "expirydate", "validto", "validtill"]),
    (Column::Paid, &["amountpaid", "paidamount", "premiumpaid", "paidrupees", "paidrs", "paidinr"]),
    (Column::Salutation, &["title"]),
    (Column::Address, &[]),
];
const NEEDED: [Column; 6] = [
    Column::FamilyId,
    Column::Relationship,
    Column::FirstName,
    Column::DateOfBirth,
    Column::Gender,
    Column::Phone,
];
impl Field for Column {
    fn ours(key: &str) -> Option<Self> {
        COLUMNS
            .iter()
            .map(|(column, _)| *column)
            .find(|column| column.as_str().replace('_', " ") == key)
    }

    fn usual(heading: &str) -> Option<Self> {
        let letters = letters_of(heading);
        let is_named = |(column, others): &&(Self, &[&str])| {
            column.as_str().replace('_', "") == letters || others.contains(&letters.as_str())
        };
        COLUMNS.iter().find(is_named).map(|(column, _)| *column)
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

fn columns_of<'a>(
    cells: &'a [Cell],
    mapping: &'a Mapping,
) -> impl Iterator<Item = (usize, mapping::Column<Column>)> + 'a {
    let filled = cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty());
    filled.map(|(place, cell)| (place, mapping.column(place, &cell.shown())))
}

pub fn is_header(cells: &[Cell], mapping: &Mapping) -> bool {
    columns_of(cells, mapping)
        .filter(|(_, column)| column.field.is_some() && !column.is_ignored())
        .nth(2)
        .is_some()
}

pub struct Header {
    /// Those that have a heading, with their places.
    pub columns: Vec<(usize, mapping::Column<Column>)>,
    /// The order of dates, if a heading names it.
    pub order: Option<DateOrder>,
    /// Whether the first name's column may hold the last name too.
    pub has_full_names: bool,
}

impl Header {
    pub fn read(cells: &[Cell], mapping: &Mapping) -> Self {
        let columns: Vec<_> = columns_of(cells, mapping).collect();
        let order = columns.iter().find_map(|(_, column)| DateOrder::named_in(&column.heading));
        let has_full_names = columns.iter().any(|(_, column)| {
            column.field == Some(Column::FirstName)
                && !["firstname", "givenname"].contains(&letters_of(&column.heading).as_str())
        });
        Self { columns, order, has_full_names }
    }

    /// Whether rows can be read under it, whatever else is wrong.
    pub fn is_usable(&self) -> bool {
        NEEDED.into_iter().all(|column| self.place_of(column).is_some())
    }

    pub fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for (place, column) in &self.columns {
            faults.extend(column.fault());
            if !column.is_ignored()
                && DateOrder::named_in(&column.heading)
                    .is_some_and(|order| Some(order) != self.order)
            {
                faults.push(format!("{} has its dates in another order than an earlier column. Write them all in one.", column.name()));
            }
            let single = column.field.filter(|field| COLUMNS.iter().any(|(ours, _)| ours == field));
            let first =
                single.and_then(|field| self.place_of(field)).filter(|first| first != place);
            if let Some((field, first)) = single.zip(first) {
                faults.push(format!(
                    "Columns {} and {} both give {}. Delete one of the two, or pass over it.",
                    column_letters(first),
                    column_letters(*place),
                    field.as_str()
                ));
            }
        }
        let missing: Vec<&str> = NEEDED
            .into_iter()
            .filter(|column| self.place_of(*column).is_none())
            .map(Column::as_str)
            .collect();
        faults.extend(
            (!missing.is_empty()).then(|| format!("The header lacks {}.", missing.join(", "))),
        );
        faults
    }

    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let whole_names = self
            .place_of(Column::LastName)
            .is_none()
            .then(|| "There is no last_name, so each name is kept whole.".to_owned());
        mapping::passed_over(self.columns.iter().map(|(_, column)| column))
            .into_iter()
            .chain(whole_names)
    }

    pub fn place_of(&self, wanted: Column) -> Option<usize> {
        self.columns
            .iter()
            .find(|(_, column)| column.field == Some(wanted))
            .map(|(place, _)| *place)
    }
}
