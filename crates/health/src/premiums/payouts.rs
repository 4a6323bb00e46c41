//! Refunds that an admin makes by hand.

use domain::books::{BookAccount, Ledger};
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::PolicyNews;
use domain::premiums::{Account, Entry, EntryState, PaymentMethod, PayoutInput, PremiumAction};
use domain::{Code, Reason, TextEnum, Warned};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;

use super::ledger;
use super::rows::{entries, orders};
use crate::books::journal;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::rows::entries::NewEntry;
use crate::{Health, access};

pub(super) async fn open(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    entry_id: EntryId,
    reason: &str,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO payouts (id, policy_id, amount, reason, since)
         SELECT id, policy_id, amount, $2, $3 FROM premium_entries WHERE id = $1
         ON CONFLICT DO NOTHING",
        entry_id as _,
        reason,
        health.clock().today()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// Drops this waiting payout, or those of this payment. Gives their ids, for the caller to reverse.
pub(crate) async fn withdraw(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    entry_id: EntryId,
) -> Result<Vec<EntryId>> {
    let withdrawn = sqlx::query_scalar!(
        r#"WITH withdrawn AS (
               DELETE FROM payouts y
               WHERE made_at IS NULL
                   AND $1 IN (y.id, (SELECT payment_id FROM premium_entries WHERE id = y.id))
               RETURNING id),
           unowed AS (
               DELETE FROM refunds
               WHERE id IN (SELECT id FROM withdrawn)
               RETURNING order_id, amount),
           uncounted AS (
               UPDATE orders o
               SET refund_amount = o.refund_amount - f.amount, last_modified_at = $2
               FROM unowed f
               WHERE o.id = f.order_id)
           SELECT id AS "id!" FROM withdrawn"#,
        entry_id as _,
        health.clock().now()
    );
    Ok(withdrawn.fetch_all(&mut **transaction).await?)
}

/// Reverses these refunds, which have not been paid. Gives their sum.
pub(crate) async fn take_back(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    ids: &[EntryId],
    reason: &str,
) -> Result<Money> {
    let refunds =
        Vec::from_iter(account.lines.iter().filter(|line| ids.contains(&line.id)).copied());
    ledger::add(
        transaction,
        health,
        caller,
        account,
        refunds.iter().map(|line| NewEntry::reversing(line, reason)).collect(),
    )
    .await?;
    Ok(refunds.iter().map(|line| line.amount).sum())
}

/// After the cost has risen again: what has yet to be paid out is kept, as far as the cover needs it.
pub(crate) async fn set_against_cost(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
) -> Result<()> {
    if account.balance(health.clock().today()).unpaid_amount() == 0 {
        return Ok(());
    }
    let waiting = sqlx::query_scalar!(
        "SELECT id FROM payouts WHERE policy_id = $1 AND made_at IS NULL",
        account.policy_id as _
    );
    let waiting = waiting.fetch_all(&mut **transaction).await?;
    if waiting.is_empty() {
        return Ok(());
    }
    for id in &waiting {
        withdraw(transaction, health, *id).await?;
    }
    take_back(transaction, health, caller, account, &waiting, Reason::DeathCorrected.as_str())
        .await?;
    let refunds = account.refunds_of(account.credit());
    ledger::send_back(transaction, health, caller, account, &refunds).await?;
    ledger::save(transaction, health, account).await
}

/// One transfer can make several payouts of a policy, as a daily payer has one for each day. Gives the first.
pub async fn mark_made(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    ids: &[EntryId],
    input: &PayoutInput,
) -> Result<Warned<Entry>> {
    access::admin(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("make payouts", policy_id, ids, input))?;
    idempotency
        .run(async {
            let first = *ids.first().ok_or_else(Entry::not_found)?;
            let (mut transaction, account) = ledger::open(health, user_id, policy_id).await?;
            let (method, reference) = input.parse(
                account.lines.iter().find(|line| line.id == first).and_then(|line| line.method),
            )?;
            let (mut amount, mut announcements) = (Money::ZERO, Vec::new());
            for id in ids {
                let entry = entries::load(&mut *transaction, policy_id, *id).await?;
                if entry.state != EntryState::Payout {
                    return Err(Code::Conflict
                        .because(
                            "This is not a payout that is waiting. It may already have been made.",
                        )
                        .into());
                }
                amount += entry.amount;
                announcements.push(Announcement::of_paid_refund(policy_id, *id));
                if let Some(order_id) = store(&mut transaction, health, *id, &reference).await? {
                    let order = orders::load(&mut *transaction, order_id).await?;
                    announcements.push(Announcement::of_order(
                        &order,
                        EventType::OrderRefunded,
                        None,
                    ));
                }
            }
            let from = match method {
                PaymentMethod::Wallet => Ledger::Insurer.of(account.provider_id),
                _ => BookAccount::paying(method, input.bank_account_id),
            };
            let draft =
                journal::of_refund(health, policy_id, amount, from).by(method, Some(&reference));
            journal::post(&mut transaction, health, caller, &[draft]).await?;
            Event::new(SubjectKind::Policy, policy_id, PremiumAction::PaidOut)
                .changing(&(), &json!({ "amount": amount, "reference": reference }))
                .record(&mut transaction, health, caller)
                .await?;
            announcements.push(Announcement::by_mail(policy_id, PolicyNews::PaidOut { amount }));
            announce(&mut transaction, health, &announcements).await?;
            let entry = entries::load(&mut *transaction, policy_id, first).await?;
            let due = account.balance(health.clock().today()).due_amount;
            let debt =
                (due > 0).then(|| format!("The member also owes {}.", domain::money::rupees(due)));
            idempotency.commit(transaction, Warned::new(entry, debt)).await
        })
        .await
}

/// Gives the order that it refunds, if the payment came from a wallet.
async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    id: EntryId,
    reference: &str,
) -> Result<Option<EntryId>> {
    let refunded = sqlx::query_scalar!(
        "WITH made AS (UPDATE payouts SET reference = $2, made_at = $3 WHERE id = $1)
         UPDATE orders
         SET last_modified_at = $3
         WHERE id = (SELECT order_id FROM refunds WHERE id = $1)
         RETURNING id",
        id as _,
        reference,
        health.clock().now()
    );
    Ok(refunded.fetch_optional(&mut **transaction).await?)
}
