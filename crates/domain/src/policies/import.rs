//! Activating policies from the file that an insurer sends back.

use std::hash::{DefaultHasher, Hash, Hasher};

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{PolicyStatus, PolicyTerms, TermsChange};
use crate::ids::{PolicyId, ProviderId, UploadId};
use crate::imports::{FileLayout, Place, RowError};
use crate::money::Money;
use crate::premiums::{Cover, Term};
use crate::typed_date::DateOrder;
use crate::{Code, Problem, TextEnum, typed};

#[derive(Clone, Debug, PartialEq)]
pub enum Decision {
    Issued { number: String },
    Declined { reason: Option<String> },
    Held,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ImportRow {
    pub place: Place,
    pub policy_id: PolicyId,
    pub decision: Decision,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
}

const SHORTEST_USUAL_TERM_DAYS: i64 = 28;
const USUAL_BACKDATING_DAYS: i64 = 31;

impl ImportRow {
    /// Dates that are allowed, but worth a second look.
    pub fn remark_on_dates(&self, bought_on: NaiveDate) -> Option<String> {
        let start = self.start_date?;
        let backdated = (bought_on - start).num_days();
        match self.end_date.map(|end| (end - start).num_days() + 1) {
            Some(days) if days < SHORTEST_USUAL_TERM_DAYS => {
                Some("The term is shorter than four weeks.".to_owned())
            }
            _ => (backdated > USUAL_BACKDATING_DAYS)
                .then(|| format!("The term starts {backdated} days before the policy was bought.")),
        }
    }

    pub fn number(&self) -> Option<&str> {
        match &self.decision {
            Decision::Issued { number } => Some(number),
            _ => None,
        }
    }

    pub fn is_issued(&self) -> bool {
        self.number().is_some()
    }

    pub fn says_the_same_as(&self, other: &Self) -> bool {
        (&self.decision, self.start_date, self.end_date)
            == (&other.decision, other.start_date, other.end_date)
    }

    fn rejection(cover: &Cover, today: NaiveDate) -> Result<Option<PolicyTerms>, Problem> {
        match cover.terms.status {
            PolicyStatus::Rejected | PolicyStatus::Cancelled => Ok(None),
            PolicyStatus::Pending => {
                let change = TermsChange { status: Some(PolicyStatus::Rejected), ..TermsChange::default() };
                cover.terms_after(&change, &[], today).map(Some)
            }
            _ => Err(Code::StatusChangeNotAllowed.because("The policy has already been issued, so it cannot be declined. An admin can cancel it on its own page.")),
        }
    }

    /// `None` if the policy already is as the row says.
    pub fn applied_to(
        &self,
        cover: &Cover,
        taken: &[Term],
        today: NaiveDate,
    ) -> Result<Option<PolicyTerms>, Problem> {
        let terms = &cover.terms;
        match self.decision {
            Decision::Held => return Ok(None),
            Decision::Declined { .. } => return Self::rejection(cover, today),
            Decision::Issued { .. } => {}
        }
        let agrees = |given: Option<NaiveDate>, stored: Option<NaiveDate>| {
            given.is_none() || given == stored
        };
        let is_as_stored = terms.external_policy_id.as_deref().map(typed::plain).as_deref()
            == self.number()
            && agrees(self.start_date, terms.start_date)
            && agrees(self.end_date, terms.end_date);
        match terms.status {
            PolicyStatus::Pending => {}
            status if is_as_stored && !matches!(status, PolicyStatus::Rejected | PolicyStatus::Cancelled) => return Ok(None),
            PolicyStatus::RequiresPolicyReissuance => {}
            _ if cover.is_mistyped() => {}
            status if status.is_final() => return Err(Code::StatusChangeNotAllowed.because(format!("The policy is {}, so it cannot be activated.", status.as_str()))),
            _ => return Err(Code::StatusChangeNotAllowed.because("The policy has already been issued, with another number or other dates. An admin can correct it on its own page.")),
        }
        let change = TermsChange {
            status: Some(PolicyStatus::Active),
            external_policy_id: self.number().map(str::to_owned),
            start_date: self.start_date,
            end_date: self.end_date,
            ..TermsChange::default()
        };
        cover.terms_after(&change, taken, today).map(Some)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct RowChange {
    #[serde(flatten)]
    pub place: Place,
    pub policy_id: PolicyId,
    pub external_policy_id: Option<String>,
    pub start_date: Option<NaiveDate>,
    pub end_date: Option<NaiveDate>,
    /// What is due for the policy once it is active.
    #[serde(default)]
    pub due_amount: Money,
    /// How much more the cover costs with these dates.
    #[serde(default)]
    pub added_cost_amount: Money,
    /// True if the file rejects the policy.
    #[serde(default)]
    pub is_declined: bool,
    /// True if the file gave no start date, so that it was filled in.
    #[serde(default)]
    pub has_default_start: bool,
    #[serde(default)]
    pub has_default_end: bool,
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
    /// Of the rows without an error, those that reject their policy. `applied` includes them.
    #[serde(default)]
    pub declined: usize,
    /// The rows without an error whose start or end date was filled in.
    #[serde(default)]
    pub with_default_dates: usize,
    /// The rows without an error whose dates make the cover cost more.
    #[serde(default)]
    pub dearer: usize,
    /// In the console: the file was not applied, since it would no longer do what its preview showed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[cfg_attr(feature = "openapi", schema(ignore))]
    pub has_moved: bool,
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
    /// What was passed over, and how the columns were read.
    #[serde(default)]
    pub notes: Vec<RowError>,
    #[serde(skip)]
    pub layout: FileLayout,
}

impl ImportReport {
    /// Differs if any row would do something else.
    pub fn digest(&self) -> i64 {
        let mut hasher = DefaultHasher::new();
        for row in &self.changes {
            (
                row.policy_id,
                row.start_date,
                row.end_date,
                row.added_cost_amount.0,
                row.due_amount > 0,
            )
                .hash(&mut hasher);
        }
        hasher.finish().cast_signed()
    }

    /// For a file that is refused as a whole.
    pub fn refused(problem: &Problem) -> Self {
        let counts = ImportCounts { error_count: 1, ..ImportCounts::default() };
        Self {
            counts,
            errors: vec![RowError { place: Place::row(1), message: problem.message().to_owned() }],
            ..Self::default()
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
    /// Columns to pass over, by heading or by letter, with commas between.
    pub ignore_columns: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct ExportOptions {
    /// `csv`, the default, or `xlsx`.
    pub format: Option<String>,
    /// Only this insurer's policies.
    pub provider_id: Option<ProviderId>,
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
    pub id: UploadId,
    pub file_name: String,
    pub stage: UploadStage,
    pub percent: u8,
    pub counts: Option<ImportCounts>,
    pub layout: Option<FileLayout>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub enum UploadLine {
    Error(RowError),
    Change(RowChange),
    Note { note: RowError },
}
