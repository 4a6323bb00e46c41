//! A cancellation or a change of people that waits for an admin.

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{ChangeQuote, RefundQuote};
use crate::ids::{PolicyId, PolicyRequestId, UserId};
use crate::validation::validate;
use crate::{Problem, text};

text_enum! {
    RequestKind as "snake_case" {
        Cancellation = "cancellation", t!("cancellation");
        Change = "change", t!("change-of-people");
    }
}

text_enum! {
    RequestState as "snake_case" {
        Waiting = "waiting", t!("waiting");
        Approved = "approved", t!("approved");
        Declined = "declined", t!("declined");
        Withdrawn = "withdrawn", t!("withdrawn");
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyRequest {
    pub id: PolicyRequestId,
    pub policy_id: PolicyId,
    pub user_id: UserId,
    pub holder_name: String,
    pub kind: RequestKind,
    pub state: RequestState,
    pub asked_on: NaiveDate,
    /// The day that an admin gave it, if any.
    pub effective_date: Option<NaiveDate>,
    pub cancellation: Option<RefundQuote>,
    pub change: Option<ChangeQuote>,
    pub decided_on: Option<NaiveDate>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct RequestFilter {
    pub state: Option<RequestState>,
    pub policy_id: Option<PolicyId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Remark {
    /// Kept in the policy's history, where the member can read it.
    pub note: Option<String>,
}

impl Remark {
    pub fn parse(&self) -> Result<Option<String>, Problem> {
        validate(|checks| Some(checks.optional("note", &self.note, text::paragraph)))
    }
}

/// For asking to cancel, and for approving a request.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct DatedRemark {
    #[serde(flatten)]
    pub remark: Remark,
    /// Admins only. The last day of cover, or the last on the old plan. It must be within the term.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "openapi", schema(format = Date))]
    pub effective_date: Option<String>,
}

impl PolicyRequest {
    /// What an approval confirms.
    pub fn in_words(&self) -> Option<String> {
        (self.change.as_ref().map(ChangeQuote::in_words))
            .or(self.cancellation.as_ref().map(RefundQuote::in_words))
    }
}
