//! Reading what a policy has covered.

use chrono::{DateTime, NaiveDate, Utc};
use domain::catalogue::PlanCode;
use domain::ids::{DependantId, PolicyId};
use domain::policies::{Policy, PolicyStatus, PolicyTerms, PremiumAmounts};
use domain::premiums::{Cover, CoverHistory, Rate, Term};
use platform::{Clock, Result};
use serde::Deserialize;
use sqlx::PgExecutor;
use sqlx::types::Json;

/// A row of `records.covers`.
#[derive(Debug, Deserialize)]
pub struct CoverRow {
    status: PolicyStatus,
    external_policy_id: Option<String>,
    start_date: Option<NaiveDate>,
    end_date: Option<NaiveDate>,
    plan_code: PlanCode,
    pub premium_amounts: PremiumAmounts,
    created_at: DateTime<Utc>,
    activated_at: Option<DateTime<Utc>>,
    history: Option<CoverHistory>,
    renewal_of: Option<PolicyId>,
    people: Vec<DependantId>,
}

impl CoverRow {
    pub fn of(policy: &Policy, history: Option<CoverHistory>) -> Self {
        Self {
            status: policy.status,
            external_policy_id: policy.external_policy_id.clone(),
            start_date: policy.start_date,
            end_date: policy.end_date,
            plan_code: policy.plan_code,
            premium_amounts: policy.premium_amounts.clone(),
            created_at: policy.created_at,
            activated_at: policy.activated_at,
            history,
            renewal_of: policy.renewal_of,
            people: policy.dependant_ids.clone(),
        }
    }

    pub fn into_cover(self, clock: &Clock) -> Cover {
        let Self { status, external_policy_id, start_date, end_date, .. } = self;
        Cover {
            terms: PolicyTerms { status, external_policy_id, start_date, end_date },
            rate: Rate::new(self.plan_code, &self.premium_amounts),
            people: self.people,
            is_renewal: self.renewal_of.is_some(),
            history: self.history.unwrap_or_default(),
            bought_on: clock.day_of(self.created_at),
            activated_on: self.activated_at.map(|at| clock.day_of(at)),
        }
    }
}

/// For each policy in turn, the terms of its member's other issued policies for the same product.
pub async fn taken_terms(
    executor: impl PgExecutor<'_>,
    clock: &Clock,
    ids: &[PolicyId],
) -> Result<Vec<Vec<Term>>> {
    let found = sqlx::query_scalar!(
        r#"SELECT (
               SELECT coalesce(json_agg(other), '[]')
               FROM insurance_policies p, LATERAL (
                   SELECT * FROM records.covers WHERE primary_user_id = p.primary_user_id OFFSET 0
               ) other
               WHERE p.id = asked.id AND other.id <> p.id AND other.benefit_id = p.benefit_id
                   AND other.activated_at IS NOT NULL
           ) AS "others!: Json<Vec<CoverRow>>"
           FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place)
           ORDER BY place"#,
        ids as _
    );
    let terms_of = |row: CoverRow| row.into_cover(clock).all_terms().collect::<Vec<Term>>();
    let all = found.fetch_all(executor).await?.into_iter();
    Ok(all.map(|Json(others)| others.into_iter().flat_map(terms_of).collect()).collect())
}
