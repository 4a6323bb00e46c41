//! What a member paid in a tax year, for their tax return.

use domain::ids::UserId;
use domain::premiums::{TaxYear, YearOfPolicy, YearQuery, YearlyStatement};
use platform::{Caller, File, Result};
use sqlx::types::Json;

use crate::Health;
use crate::policies::reading::views;

/// Those in which the member has paid, the latest first.
pub async fn years(health: &Health, caller: &Caller, user_id: UserId) -> Result<Vec<TaxYear>> {
    caller.require_member_access(health, user_id).await?;
    let months = sqlx::query_scalar!(
        r#"SELECT DISTINCT date_trunc('month', coalesce(e.received_on, e.entered_on)::timestamp)::date
               AS "month!"
           FROM insurance_policies p
           JOIN premium_entries e ON e.policy_id = p.id
           WHERE p.primary_user_id = $1 AND e.id = e.payment_id AND e.method <> 'opening'
           ORDER BY 1 DESC"#,
        user_id as _
    );
    let mut years: Vec<TaxYear> =
        months.fetch_all(health.pool()).await?.into_iter().map(TaxYear::of).collect();
    years.dedup();
    Ok(years)
}

/// A refund or a reversal counts in the year of its payment.
pub async fn download(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    query: &YearQuery,
) -> Result<File> {
    caller.require_member_access(health, user_id).await?;
    let made_on = health.clock().today();
    let year = query.parse(made_on)?;
    let found = sqlx::query!(
        r#"SELECT p.id, json_build_object(
                   'provider_name', b.provider ->> 'name', 'benefit_name', b.name,
               'policy_number', p.external_policy_id, 'methods', paid.methods,
               'people', '[]'::json
           ) AS "record!: Json<YearOfPolicy>"
           FROM insurance_policies p
           JOIN records.benefits b ON b.id = p.benefit_id
           CROSS JOIN LATERAL (
               SELECT json_agg(by_method ORDER BY method) AS methods
               FROM (
                   SELECT e.method, sum(e.amount) FILTER (WHERE e.kind = 'payment') AS paid,
                       coalesce(sum(e.amount) FILTER (WHERE e.kind = 'refund'), 0) AS refunded
                   FROM premium_entries e
                   JOIN premium_entries payment ON payment.id = e.payment_id
                   WHERE e.policy_id = p.id AND e.method <> 'opening'
                       AND coalesce(payment.received_on, payment.entered_on) BETWEEN $2 AND $3
                   GROUP BY e.method) by_method
               WHERE paid > 0) paid
           WHERE p.primary_user_id = $1 AND paid.methods IS NOT NULL
           ORDER BY p.created_at, p.id"#,
        user_id as _,
        year.days().start,
        year.days().end
    );
    let rows = found.fetch_all(health.pool()).await?;
    let views = views::load_all(health, &Vec::from_iter(rows.iter().map(|row| row.id))).await?;
    let policies = (rows.into_iter().zip(views))
        .map(|(row, view)| YearOfPolicy { people: view.timeline().ever_named(), ..row.record.0 })
        .collect();
    let member_name =
        accounts::users::load(health.pool(), user_id).await?.display_name().to_owned();
    let statement = YearlyStatement { year, member_name, made_on, policies };
    let brand = platform::organisation::brand(health).await?;
    File::render_short(format!("premiums-{}.pdf", year.0), move || {
        documents::yearly_statement(&statement, &brand)
    })
    .await
}
