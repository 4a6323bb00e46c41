use domain::Code;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::premiums::{EntryKind, Order, Receipt};
use language::t;
use platform::{Caller, File, Result};

use super::reading;
use crate::Health;

pub async fn receipt(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    id: EntryId,
) -> Result<File> {
    let (account, entries) = reading::account(health, caller, user_id, policy_id).await?;
    let entry = entries.into_iter().find(|entry| entry.id == id).ok_or_else(Order::not_found)?;
    let number = (entry.receipt_number.clone())
        .ok_or_else(|| Code::Conflict.because(t!("receipt-not-a-payment")))?;
    let entered = sqlx::query!(
        r#"SELECT e.member_name, e.product, e.tax_basis_points, p.name AS provider_name,
               coalesce(e.received_on, e.entered_on) AS "paid_on!"
           FROM premium_entries e
           JOIN benefit_providers p ON p.id = e.provider_id
           WHERE e.id = $1"#,
        id as _
    )
    .fetch_one(health.pool())
    .await?;
    let refunds = account
        .lines
        .iter()
        .filter(|line| line.kind == EntryKind::Refund && line.payment_id == Some(id));
    let receipt = Receipt {
        entry,
        policy_id,
        paid_on: entered.paid_on,
        payer_name: entered.member_name,
        provider_name: entered.provider_name,
        benefit_name: entered.product,
        days: account.days_paid_by(id),
        tax_basis_points: entered.tax_basis_points,
        refunded_amount: refunds.map(|refund| refund.amount).sum(),
        policy_number: account.cover.terms.external_policy_id,
        currency: account.currency,
    };
    let brand = platform::organisation::brand(health).await?;
    File::render_short(format!("receipt-{number}.pdf"), move || {
        documents::receipt(&receipt, &brand)
    })
    .await
}
