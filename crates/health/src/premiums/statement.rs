//! The insurer's monthly statement.

use std::ops::Range;

use documents::spreadsheet::Kind;
use domain::catalogue::{CURRENCY, ProviderSummary};
use domain::ids::ProviderId;
use domain::premiums::{
    MAX_PRINTED_ROWS, PremiumStatement, StatementDay, StatementHead, StatementQuery, StatementRow,
    StatementTotals,
};
use domain::studios::reports::{Format, Month};
use domain::{Code, Problem, TextEnum};
use futures::stream::BoxStream;
use futures::{StreamExt, TryStreamExt};
use platform::{Actor, Caller, File, LargeFile, Result, db};
use sqlx::PgConnection;
use sqlx::types::Json;

use super::reading::require_provider;
use crate::Health;

/// With only these of its rows.
pub async fn statement(
    health: &Health,
    caller: &Caller,
    provider_id: ProviderId,
    month: Month,
    wanted: Range<i64>,
) -> Result<PremiumStatement> {
    let provider_id = provider_for(caller, Some(provider_id))?;
    let mut transaction = db::snapshot(health.pool()).await?;
    let head = head(&mut transaction, health, provider_id, month).await?;
    let rows = rows(&mut transaction, provider_id, month, wanted).try_collect().await?;
    transaction.commit().await?;
    Ok(PremiumStatement { head, rows })
}

pub async fn export(health: &Health, caller: &Caller, query: &StatementQuery) -> Result<File> {
    let provider_id = provider_for(caller, query.provider_id)?;
    let (month, format) = query.parse()?;
    let file = LargeFile::wait(caller).await;
    let brand = platform::organisation::brand(health).await?;
    let mut transaction = db::snapshot(health.pool()).await?;
    let head = head(&mut transaction, health, provider_id, month).await?;
    let limit =
        if format == Format::Pdf && head.row_count() > MAX_PRINTED_ROWS { 0 } else { i64::MAX };
    let name = format!("premium-statement-{month}.{}", format.as_str());
    let written = file
        .render_rows(name, rows(&mut transaction, provider_id, month, 0..limit), move |rows| {
            match format {
                Format::Json => documents::statement_json(&head, rows),
                Format::Pdf => documents::statement_pdf(&head, &brand, rows),
                Format::Csv => documents::statement_spreadsheet(Kind::Csv, rows),
                Format::Xlsx => documents::statement_spreadsheet(Kind::Xlsx, rows),
            }
        })
        .await?;
    transaction.commit().await?;
    Ok(written)
}

fn provider_for(caller: &Caller, asked: Option<ProviderId>) -> Result<ProviderId, Problem> {
    let only = match &caller.actor {
        Actor::Provider { provider_ids, .. } => {
            provider_ids.first().copied().filter(|_| provider_ids.len() == 1)
        }
        _ if caller.is_admin() => None,
        _ => {
            return Err(Code::Forbidden
                .because("Only an admin, or the provider itself, may read a statement."));
        }
    };
    let id =
        asked.or(only).ok_or_else(|| Code::Validation.at("provider_id", "Choose a provider."))?;
    if !caller.is_admin() {
        require_provider(caller, id)?;
    }
    Ok(id)
}

async fn head(
    connection: &mut PgConnection,
    health: &Health,
    provider_id: ProviderId,
    month: Month,
) -> Result<StatementHead> {
    let found = sqlx::query!(
        r#"SELECT name,
               (SELECT coalesce(json_agg(d ORDER BY day), '[]')
                FROM (
                    SELECT entered_on AS day, count(*) AS row_count,
                        sum(received_amount) AS received_amount,
                        sum(refunded_amount) AS refunded_amount, sum(amount) AS net_amount,
                        sum(commission_amount) AS commission_amount
                    FROM analytics.premium_statement
                    WHERE provider_id = $1 AND entered_on BETWEEN $2 AND $3
                    GROUP BY entered_on) d) AS "days!: Json<Vec<StatementDay>>"
           FROM benefit_providers
           WHERE id = $1"#,
        provider_id as _,
        month.first_day(),
        month.last_day()
    );
    let found = found
        .fetch_optional(connection)
        .await?
        .ok_or_else(|| Code::NotFound.because("There is no provider with this id."))?;
    Ok(StatementHead {
        provider: ProviderSummary { id: provider_id, name: found.name },
        month,
        is_final: month.last_day() < health.clock().today(),
        currency: CURRENCY.to_owned(),
        totals: StatementTotals::of(&found.days),
        days: found.days.0,
    })
}

fn rows(
    connection: &mut PgConnection,
    provider_id: ProviderId,
    month: Month,
    wanted: Range<i64>,
) -> BoxStream<'_, sqlx::Result<StatementRow>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<StatementRow>"
           FROM analytics.premium_statement r
           WHERE provider_id = $1 AND entered_on BETWEEN $2 AND $3
           ORDER BY entered_on, created_at, entry_id LIMIT $4 OFFSET $5"#,
        provider_id as _,
        month.first_day(),
        month.last_day(),
        wanted.end - wanted.start,
        wanted.start
    );
    found.fetch(connection).map_ok(|row| row.0).boxed()
}
