//! The operator's share of the premiums that it collects for the carrier.

use domain::operations::audit::SubjectKind;
use domain::percent;
use domain::studios::StudioAction;
use domain::studios::reports::{CommissionInput, CommissionRate, Month};
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::json;
use uuid::Uuid;

use crate::Studios;
use crate::scope::Scope;

/// Oldest first.
pub async fn rates(studios: &Studios, caller: &Caller) -> Result<Vec<CommissionRate>> {
    Scope::of(studios, caller).await?;
    all(studios).await
}

pub(super) async fn all(studios: &Studios) -> Result<Vec<CommissionRate>> {
    let rates = sqlx::query!(
        "SELECT from_month, basis_points FROM carrier_commissions ORDER BY from_month"
    )
    .map(|rate| CommissionRate {
        from_month: Month::of(rate.from_month),
        basis_points: rate.basis_points,
    });
    Ok(rates.fetch_all(studios.pool()).await?)
}

/// The rates of later months stay.
pub async fn set(
    studios: &Studios,
    caller: &Caller,
    input: &CommissionInput,
) -> Result<Vec<CommissionRate>> {
    caller.require_admin()?;
    let rate = input.parse()?;
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "INSERT INTO carrier_commissions (from_month, basis_points)
         VALUES ($1, $2)
         ON CONFLICT (from_month) DO UPDATE SET basis_points = $2",
        rate.from_month.first_day(),
        rate.basis_points
    )
    .execute(&mut *transaction)
    .await?;
    let set = json!({ "from_month": rate.from_month.written(), "rate": format!("{}%", percent::written(rate.basis_points)) });
    Event::new(SubjectKind::Report, Uuid::now_v7(), StudioAction::CommissionSet)
        .changing(&(), &set)
        .record(&mut transaction, studios, caller)
        .await?;
    transaction.commit().await?;
    rates(studios, caller).await
}
