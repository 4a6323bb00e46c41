//! Finding receipts.

use domain::books::{Receipt, ReceiptFilter};
use domain::ids::{ReceiptId, UserId};
use domain::money::{Money, parse_rupees};
use domain::paging::{Page, PageQuery};
use domain::premiums::reference_key;
use domain::text;
use domain::validation::validate;
use platform::db::{List, Planning, Sql};
use platform::{Caller, Result};

use super::receipt_rows;
use crate::Health;

const RECEIPTS: List = List::new("receipts", "records.receipts");

/// Newest first. A wallet's are found only by their numbers.
pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &ReceiptFilter,
    query: &PageQuery,
) -> Result<Page<Receipt>> {
    caller.require_office()?;
    let typed =
        validate(|checks| Some(checks.optional("q", &filter.q, |typed| text::line(typed, 200))))?;
    let matches = |sql: &mut Sql| {
        sql.push(filter.unapplied.map_or("", |has| {
            if has { " AND r.unapplied_amount > 0" } else { " AND r.unapplied_amount = 0" }
        }));
        let Some(typed) = &typed else { return };
        let (lower, key) = (typed.to_lowercase(), reference_key(typed));
        let pattern = |part: &str| {
            format!("%{}%", part.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"))
        };
        sql.push(" AND (r.search_text LIKE ").push_bind(pattern(&lower));
        sql.push(" OR r.search_text LIKE ").push_bind(pattern(&key));
        if let Ok(number) = key.trim_start_matches('r').parse::<i64>() {
            sql.push(" OR r.number = ").push_bind(number);
        }
        if let Ok(amount) = parse_rupees(typed) {
            sql.push(" OR r.search_text IS NOT NULL AND r.amount = ").push_bind(amount);
        }
        sql.push(")");
    };
    List { planning: Some(Planning::Afresh), ..RECEIPTS }.page(health, query, matches).await
}

pub async fn get(health: &Health, caller: &Caller, id: ReceiptId) -> Result<Receipt> {
    caller.require_office()?;
    receipt_rows::load(health.pool(), id).await
}

/// Those of this member's that have money unapplied, and how much.
pub async fn unapplied_of(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
) -> Result<Vec<(ReceiptId, Money)>> {
    caller.require_member_access(health, user_id).await?;
    let found = sqlx::query!(
        r#"SELECT id, unapplied_amount AS "amount: Money" FROM receipts
           WHERE unapplied_amount > 0 AND payer_id = $1 ORDER BY created_at, id"#,
        user_id as _
    );
    Ok(found.fetch_all(health.pool()).await?.into_iter().map(|row| (row.id, row.amount)).collect())
}
