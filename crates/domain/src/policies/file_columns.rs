//! The columns of the file that goes to an insurer, and of the one that comes back.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub const EXPORT_HEADINGS: [&str; 19] = [
    "policy_id",
    "external_policy_id",
    "start_date",
    "end_date",
    "insurer",
    "product",
    "plan",
    "policyholder",
    "phone",
    "email",
    "address",
    "members",
    "nominee",
    "nominee_relationship",
    "nominee_born",
    "annual_premium_inr",
    "daily_premium_inr",
    "renews_policy",
    "renewal_begins",
];

text_enum! {
    ColumnRole as "snake_case" {
        Ignored = "ignored", "Nothing that matters here";
        PolicyId = "policy_id", "Policy id from our export";
        Number = "number", "Insurer’s policy number";
        Start = "start", "Start date";
        End = "end", "End date";
        Status = "status", "Status";
        Reason = "reason", "Reason for declining";
    }
}

impl ColumnRole {
    /// Of the export's first columns.
    pub const EXPORTED: [Self; 4] = [Self::PolicyId, Self::Number, Self::Start, Self::End];
}

/// What a clerk has said of an insurer's columns, by [`FileColumn::key`].
pub type ColumnChoices = BTreeMap<String, ColumnRole>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FileColumn {
    /// The heading's words in lower case, or `#` and the column's letter if it has none.
    pub key: String,
    pub heading: String,
    pub role: Option<ColumnRole>,
    pub example: Option<String>,
}

/// How a file was read.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileLayout {
    /// The insurer of its first policy.
    pub provider_id: Option<Uuid>,
    pub columns: Vec<FileColumn>,
    pub choices: ColumnChoices,
}
