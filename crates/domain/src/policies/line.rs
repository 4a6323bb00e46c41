use chrono::{DateTime, Utc};

use super::{Policy, PolicyStatus};
use crate::ids::PolicyId;
use crate::premiums::Position;

/// A policy as a row of a list.
pub struct PolicyLine {
    pub id: PolicyId,
    pub holder_name: String,
    pub benefit_name: String,
    pub plan_code: String,
    pub number: Option<String>,
    pub status: PolicyStatus,
    pub created_at: DateTime<Utc>,
    pub position: Option<Position>,
}

impl PolicyLine {
    pub fn of(policy: Policy, position: Option<Position>) -> Self {
        Self {
            id: policy.id,
            holder_name: policy.holder_name(),
            benefit_name: policy.benefit_name,
            plan_code: policy.plan_code.to_string(),
            number: policy.external_policy_id,
            status: policy.status,
            created_at: policy.created_at,
            position,
        }
    }
}
