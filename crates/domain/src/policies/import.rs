//! Activating policies from the file that an insurer sends back.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{PolicyStatus, PolicyTerms, TermsChange};
use crate::premiums::{Cover, Term};
use crate::typed_date::DateOrder;
use crate::{Code, Problem, TextEnum};

pub const MAX_IMPORT_BYTES: usize = 20 << 20;
pub const MAX_IMPORT_ROWS: usize = 100_000;
pub const IMPORT_TOO_LARGE: &str =
    "A file may be at most 20 MiB, with at most 100,000 rows. Split it, and upload each part.";

#[derive(Clone, Debug, PartialEq)]
pub struct ImportRow {
    pub row: u32,
    pub policy_id: Uuid,
    pub number: String,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
}

impl ImportRow {
    pub fn says_the_same_as(&self, other: &Self) -> bool {
        (&self.number, self.start_date, self.end_date)
            == (&other.number, other.start_date, other.end_date)
    }

    /// `None` if the policy already is as the row says.
    pub fn applied_to(
        &self,
        cover: &Cover,
        taken: &[Term],
        today: NaiveDate,
    ) -> Result<Option<PolicyTerms>, Problem> {
        let terms = &cover.terms;
        let agrees = |given: Option<NaiveDate>, stored: Option<NaiveDate>| {
            given.is_none() || given == stored
        };
        let is_as_stored = terms.external_policy_id.as_ref() == Some(&self.number)
            && agrees(self.start_date, terms.start_date)
            && agrees(self.end_date, terms.end_date);
        match terms.status {
            PolicyStatus::Pending => {}
            status if is_as_stored && !matches!(status, PolicyStatus::Rejected | PolicyStatus::Cancelled) => return Ok(None),
            PolicyStatus::RequiresPolicyReissuance => {}
            _ if cover.is_mistyped() => {}
            status if status.is_final() => return Err(Code::StatusChangeNotAllowed.because(format!("The policy is {}, so it cannot be activated.", status.as_str()))),
            _ => return Err(Code::StatusChangeNotAllowed.because("The policy has already been issued, with another number or other dates. Correct it on its own page.")),
        }
        let change = TermsChange {
            status: Some(PolicyStatus::Active),
            external_policy_id: Some(self.number.clone()),
            start_date: self.start_date,
            end_date: self.end_date,
            ..TermsChange::default()
        };
        cover.terms_after(&change, taken, today).map(Some)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RowError {
    /// As a spreadsheet numbers it, from 1.
    pub row: u32,
    pub message: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RowChange {
    pub row: u32,
    pub policy_id: Uuid,
    pub external_policy_id: Option<String>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
    /// What is due for the policy once it is active.
    #[serde(default)]
    pub due_amount: i64,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ImportCounts {
    /// In a dry run, how many would be. With any error it is 0.
    pub applied: usize,
    pub unchanged: usize,
    pub error_count: usize,
    /// The rows without an error whose policy has money due.
    #[serde(default)]
    pub unpaid: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ImportReport {
    #[serde(flatten)]
    pub counts: ImportCounts,
    /// Over REST, the first 1,000.
    pub errors: Vec<RowError>,
    /// What the rows without an error do. Over REST, the first 1,000.
    pub changes: Vec<RowChange>,
}

impl ImportReport {
    /// For a file that is refused as a whole.
    pub fn refused(problem: &Problem) -> Self {
        let counts = ImportCounts { error_count: 1, ..ImportCounts::default() };
        Self {
            counts,
            errors: vec![RowError { row: 1, message: problem.message().to_owned() }],
            changes: Vec::new(),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct ImportOptions {
    /// Checks the file, and changes nothing.
    pub dry_run: Option<bool>,
    /// How to read 03/04/2027. Day first unless given.
    pub date_order: Option<DateOrder>,
    /// Takes a term that ended before the purchase, starts over a year ahead or lasts over three years.
    pub allow_unusual_dates: Option<bool>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct ExportOptions {
    /// `csv`, the default, or `xlsx`.
    pub format: Option<String>,
    /// Only this insurer's policies.
    pub provider_id: Option<Uuid>,
}

text_enum! {
    UploadStage as "snake_case" {
        Checking = "checking", "Checking the file";
        Checked = "checked", "Checked";
        Applying = "applying", "Activating the policies";
        Applied = "applied", "Applied";
        Interrupted = "interrupted", "Interrupted";
    }
}

#[derive(Clone, Debug, Deserialize)]
pub struct Upload {
    pub id: Uuid,
    pub file_name: String,
    pub stage: UploadStage,
    pub percent: u8,
    pub counts: Option<ImportCounts>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum UploadLine {
    Error(RowError),
    Change(RowChange),
}
