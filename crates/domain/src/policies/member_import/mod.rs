//! Bringing members, and the policies that they hold, in from a spreadsheet.

mod columns;
mod family;
mod rows;

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

pub use self::columns::*;
pub use self::family::*;
pub use self::rows::*;
use crate::ids::{BenefitId, ImportId};
use crate::imports::{FileLayout, Place, RowError};
use crate::money::{Money, rupees};
use crate::text::counted;
use crate::typed_date::DateOrder;

const MOST_REMARKS: usize = 1000;
const MOST_SHOWN: usize = 50;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct MemberImportOptions {
    /// Each family gets a policy of this product.
    pub benefit_id: Option<BenefitId>,
    /// Checks the file and changes nothing.
    pub dry_run: Option<bool>,
    /// For dates such as 03/04/1990. Day first if left out.
    pub date_order: Option<DateOrder>,
    /// Columns to pass over, by heading or by letter, with commas between.
    pub ignore_columns: Option<String>,
}

/// What an import did, or would do. Amounts are in paise.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct MemberImportReport {
    /// New ones, as are the people and the policies.
    pub families: usize,
    pub people: usize,
    pub running_policies: usize,
    pub pending_policies: usize,
    /// Families that an earlier import brought, and that get nothing now.
    pub unchanged: usize,
    /// People who have left or died, by the file's own columns.
    #[serde(default)]
    pub left_out: usize,
    /// Families that get a policy, and already have an open one of another product.
    #[serde(default)]
    pub already_insured: usize,
    /// With which it can be undone. Null if nothing was imported.
    #[serde(default)]
    pub import_id: Option<ImportId>,
    pub paid_amount: Money,
    /// What the new policies owe.
    pub due_amount: Money,
    pub error_count: usize,
    /// The first 1,000. With any, nothing is imported.
    pub errors: Vec<RowError>,
    /// The first 1,000 things that were passed over or filled in.
    pub notes: Vec<RowError>,
    /// The first 50 families, as they were read.
    pub sample: Vec<SampledFamily>,
    #[serde(skip)]
    pub layout: FileLayout,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SampledFamily {
    pub family_id: String,
    /// Each with their relationship, gender and date of birth.
    pub people: Vec<String>,
    pub phone: String,
    pub email: Option<String>,
    pub plan_code: Option<String>,
    pub policy_number: Option<String>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
    pub paid_amount: Money,
    pub due_amount: Money,
}

/// An import that was made.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct MemberImport {
    pub id: ImportId,
    pub benefit_name: Option<String>,
    /// New ones, as are the policies.
    pub families: i32,
    pub policies: i32,
    pub created_at: DateTime<Utc>,
    pub undone_at: Option<DateTime<Utc>>,
}

impl MemberImportReport {
    pub fn policies(&self) -> usize {
        self.running_policies + self.pending_policies
    }

    /// What is confirmed.
    pub fn in_words(&self) -> String {
        let (families, policies) = (
            counted(self.families as i64, "new family", "new families"),
            counted(self.policies() as i64, "policy", "policies"),
        );
        format!(
            "The file now brings {families} and {policies}, with {} paid before and {} due. Of its families, {} already have another product.",
            rupees(self.paid_amount),
            rupees(self.due_amount),
            self.already_insured
        )
    }

    pub fn refuse(&mut self, place: &Place, message: impl Into<String>) {
        self.error_count += 1;
        if self.errors.len() < MOST_REMARKS {
            self.errors.push(RowError { place: place.clone(), message: message.into() });
        }
    }

    pub fn note(&mut self, place: &Place, message: impl Into<String>) {
        if self.notes.len() < MOST_REMARKS {
            self.notes.push(RowError { place: place.clone(), message: message.into() });
        }
    }

    pub fn show(&mut self, family: impl FnOnce() -> SampledFamily) {
        if self.sample.len() < MOST_SHOWN {
            self.sample.push(family());
        }
    }

    pub fn sort(&mut self) {
        for remarks in [&mut self.errors, &mut self.notes] {
            remarks
                .sort_by(|a, b| (&a.place.sheet, a.place.row).cmp(&(&b.place.sheet, b.place.row)));
        }
    }
}

/// A file in the console.
#[derive(Clone, Debug, Deserialize)]
pub struct MemberUpload {
    pub file_name: String,
    pub is_imported: bool,
    pub options: MemberImportOptions,
    pub report: MemberImportReport,
    pub layout: FileLayout,
}
