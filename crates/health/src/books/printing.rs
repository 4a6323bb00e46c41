//! Receipts on paper. Each has the names of its day, and a member's copy has no one else's share.

use domain::Code;
use domain::books::{PrintedReceipt, Receipt};
use domain::ids::{EntryId, ReceiptId, SheetId, UserId};
use domain::premiums::{PaidFor, Portion};
use language::t;
use platform::{Caller, File, Result};
use sqlx::types::Json;

use super::receipt_rows;
use crate::Health;
use crate::premiums::rows::premium_accounts;

/// The copy of a policy's member. The caller has been checked.
pub(crate) async fn of_share(health: &Health, user_id: UserId, entry_id: EntryId) -> Result<File> {
    let id = receipt_rows::id_of(health.pool(), entry_id).await?;
    render(health, &[id], Some((user_id, entry_id))).await
}

/// The payer's copy, for the office or the agent who took it.
pub async fn whole(health: &Health, caller: &Caller, id: ReceiptId) -> Result<File> {
    render(health, &taken_by(health, caller, Some(id), None).await?, None).await
}

/// Each on a page of its own.
pub async fn of_sheet(health: &Health, caller: &Caller, id: SheetId) -> Result<File> {
    render(health, &taken_by(health, caller, None, Some(id)).await?, None).await
}

async fn taken_by(
    health: &Health,
    caller: &Caller,
    id: Option<ReceiptId>,
    sheet_id: Option<SheetId>,
) -> Result<Vec<ReceiptId>> {
    let found = sqlx::query_scalar!(
        "SELECT id FROM receipts WHERE (id = $1 OR sheet_id = $2) AND ($3::uuid IS NULL OR agent_id = $3)",
        id as _,
        sheet_id as _,
        caller.agent_unless_office()? as _
    );
    let ids = found.fetch_all(health.pool()).await?;
    if ids.is_empty() { Err(Receipt::not_found().into()) } else { Ok(ids) }
}

/// A share that was made later is printed by itself, so the receipt stays as it was.
async fn render(
    health: &Health,
    ids: &[ReceiptId],
    copy_for: Option<(UserId, EntryId)>,
) -> Result<File> {
    let (user_id, entry_id) = copy_for.unzip();
    let found = sqlx::query!(
        r#"SELECT coalesce(later.letterhead_id, r.letterhead_id) AS "letterhead_id!", json_build_object(
               'number', written_receipt_number(r.number), 'method', r.method, 'reference', r.reference,
               'received_on', r.received_on, 'payer_name', r.payer_name,
               'is_test', EXISTS (SELECT FROM payment_links WHERE id = r.id AND is_test),
               'amount', CASE WHEN later.id IS NULL AND ($2::uuid IS NULL OR r.payer_id = $2) THEN r.amount END,
               'is_reversed', r.reversed_amount = r.amount,
               'shares', ARRAY(
                   SELECT json_build_object(
                       'entry_id', e.id, 'policy_id', e.policy_id, 'member_name', e.member_name,
                       'provider_name', coalesce(
                           (SELECT insurers ->> e.provider_id::text FROM letterheads WHERE id = e.letterhead_id),
                           party_name('insurer', e.provider_id)),
                       'benefit_name', e.product, 'policy_number', e.policy_number, 'amount', e.amount,
                       'tax_basis_points', e.tax_basis_points, 'paid_for', e.paid_for,
                       'reversed_amount', since.reversed, 'released_amount', since.released,
                       'refunded_amount', since.refunded)
                   FROM premium_entries e, LATERAL (
                       SELECT coalesce(-sum(amount) FILTER (WHERE kind = 'payment' AND NOT is_reapplied), 0) AS reversed,
                           coalesce(-sum(amount) FILTER (WHERE kind = 'payment' AND is_reapplied), 0) AS released,
                           coalesce(sum(amount) FILTER (WHERE kind = 'refund'), 0) AS refunded
                       FROM premium_entries
                       WHERE policy_id = e.policy_id AND payment_id = e.id AND id <> e.id) since
                   WHERE e.receipt_number = r.number AND coalesce(e.id = later.id, NOT e.is_reapplied)
                       AND ($2 IS NULL OR $2 = (SELECT primary_user_id FROM insurance_policies WHERE id = e.policy_id))
                   ORDER BY e.id)
           ) AS "receipt!: Json<PrintedReceipt>"
           FROM receipts r
           LEFT JOIN premium_entries later ON later.id = $3 AND later.is_reapplied
           WHERE r.id = ANY ($1) AND r.number IS NOT NULL
           ORDER BY r.number"#,
        ids as _,
        user_id as _,
        entry_id as _
    );
    let rows = found.fetch_all(health.pool()).await?;
    let first = rows.first().ok_or_else(|| Code::Conflict.because(t!("receipt-not-a-payment")))?;
    let (name, brand) = (
        format!("receipt-{}.pdf", first.receipt.number),
        platform::organisation::brand_of(health, first.letterhead_id).await?,
    );
    let mut receipts = Vec::from_iter(rows.into_iter().map(|row| row.receipt.0));
    for share in receipts
        .iter_mut()
        .flat_map(|receipt| &mut receipt.shares)
        .filter(|share| share.paid_for.is_none_or(|paid| paid.days.is_none()))
    {
        let account =
            premium_accounts::load(health.pool(), health.clock(), share.policy_id).await?;
        let days = account.days_paid_by(share.entry_id).map(|days| (days.start, days.end));
        if share.paid_for.is_some() {
            share.issued_for = days;
            continue;
        }
        let portion = if days.is_none() && !account.cover.is_undated() {
            Portion::Unneeded
        } else {
            Portion::Unknown
        };
        share.paid_for = Some(PaidFor { portion, days, left_amount: None });
    }
    File::render_short(name, move || documents::receipts(&receipts, &brand)).await
}
