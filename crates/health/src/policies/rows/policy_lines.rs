//! Reading a row of `records.policy_lines`.

use chrono::{DateTime, Utc};
use domain::accounts::full_name;
use domain::ids::PolicyId;
use domain::money::Money;
use domain::policies::PolicyLine;
use domain::premiums::Position;
use platform::Result;
use platform::db::{List, stored};
use serde::Deserialize;
use sqlx::FromRow;
use sqlx::postgres::PgRow;

pub const POLICY_LINES: List = List::new("insurance_policies", "records.policy_lines");

#[derive(FromRow)]
struct LineRow {
    id: PolicyId,
    plan_code: String,
    status: String,
    external_policy_id: Option<String>,
    created_at: DateTime<Utc>,
    standing: Option<String>,
    due_amount: Option<Money>,
    credit_amount: Option<Money>,
    benefit_name: String,
    #[sqlx(json)]
    holder: Holder,
}

#[derive(Deserialize)]
struct Holder {
    first_name: String,
    last_name: String,
}

pub fn read(row: &PgRow) -> Result<PolicyLine> {
    let row = LineRow::from_row(row)?;
    let standing = row.standing.as_deref().map(stored).transpose()?;
    Ok(PolicyLine {
        id: row.id,
        holder_name: full_name(&row.holder.first_name, &row.holder.last_name),
        benefit_name: row.benefit_name,
        plan_code: row.plan_code,
        number: row.external_policy_id,
        status: stored(&row.status)?,
        created_at: row.created_at,
        position: standing.map(|standing| Position {
            standing,
            due_amount: row.due_amount.unwrap_or_default(),
            credit_amount: row.credit_amount.unwrap_or_default(),
        }),
    })
}
