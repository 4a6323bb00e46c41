//! Creating an order, and trying it again.

use domain::ids::{EntryId, UserId};
use domain::operations::audit::SubjectKind;
use domain::operations::jobs::retry_delay;
use domain::policies::Policy;
use domain::premiums::{
    Account, Debit, OpenOrder, Order, OrderInput, PaymentState, PremiumAction, PremiumPeriod,
    Wallet,
};
use domain::{Code, Problem, TextEnum};
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, jobs, new_id};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sqlx::PgTransaction;

use super::reading::{self, providers_of, require_provider};
use super::rows::{orders, premium_accounts};
use super::{ledger, settlement, wallets};
use crate::premiums::background::SettleOrder;
use crate::{Health, access};

#[derive(Clone, Serialize, Deserialize)]
pub struct Placed {
    pub order: Order,
    /// False if the policy already had an order for this period. Nothing was paid then.
    pub is_new: bool,
}

/// A provider collects a premium.
pub async fn create(health: &Health, caller: &Caller, input: &OrderInput) -> Result<Placed> {
    providers_of(caller)?;
    place(health, caller, input, |account| Ok(require_provider(caller, account.provider_id)?)).await
}

/// A provider tries an order again.
pub async fn sync(health: &Health, caller: &Caller, id: EntryId) -> Result<Order> {
    retry(health, caller, reading::get(health, caller, id).await?).await
}

/// A member pays their own premium. If its order has failed, or is still unknown, that is tried again.
pub async fn pay(health: &Health, caller: &Caller, input: &OrderInput) -> Result<Order> {
    let member_id = caller.member_id()?;
    let placed = place(health, caller, input, |account| {
        if account.user_id == member_id { Ok(()) } else { Err(Policy::not_found().into()) }
    })
    .await?;
    if placed.is_new { Ok(placed.order) } else { retry(health, caller, placed.order).await }
}

/// The order's member, or an admin, tries it again.
pub async fn try_again(health: &Health, caller: &Caller, id: EntryId) -> Result<Order> {
    let member_id = caller.member_unless_admin()?;
    let order = orders::load(health.pool(), id).await?;
    if member_id.is_some_and(|member_id| member_id != order.user_id) {
        return Err(Order::not_found().into());
    }
    retry(health, caller, order).await
}

async fn place(
    health: &Health,
    caller: &Caller,
    input: &OrderInput,
    authorise: impl Fn(&Account) -> Result<()> + Send + Sync,
) -> Result<Placed> {
    access::checked_elsewhere(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("create order", input))?;
    idempotency
        .run(async {
            let today = health.clock().today();
            let instalment = input.parse(today)?;
            let mut transaction = health.pool().begin().await?;
            let mut account =
                premium_accounts::lock(&mut transaction, health.clock(), instalment.policy_id)
                    .await?;
            authorise(&account)?;

            let debit = account.debit_for(instalment.period, instalment.for_date, today);
            let earlier = orders::of_instalment(&mut *transaction, &instalment).await?;
            if let Some(order) = earlier.filter(|order| is_repeated(order, debit.as_ref().ok())) {
                input.check_amount(order.amount)?;
                return idempotency.commit(transaction, Placed { order, is_new: false }).await;
            }
            account.check_open()?;
            let debit = debit?;
            input.check_amount(debit.amount)?;
            let id = record(&mut transaction, health, caller, &mut account, debit).await?;
            ledger::save(&mut transaction, health, &mut account).await?;
            let order = orders::load(&mut *transaction, id).await?;
            // Only now may money move: whatever happens next, the order and its job are on record.
            idempotency.commit(transaction, Placed { order, is_new: true }).await?;
            idempotency
                .revise(Placed {
                    order: settlement::settle(health, caller, id).await?,
                    is_new: true,
                })
                .await
        })
        .await
}

/// An adjustment stands for a new one only while it is unknown, or has failed for the same amount.
fn is_repeated(earlier: &Order, wanted: Option<&Debit>) -> bool {
    earlier.premium_period != PremiumPeriod::Adjustment
        || match earlier.state() {
            PaymentState::Pending => true,
            PaymentState::Failed => wanted.is_some_and(|debit| debit.amount == earlier.amount),
            PaymentState::Success => false,
        }
}

/// Records a pending order. The caller saves the account, and settles the order after committing, or else its job does.
pub(crate) async fn record(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    debit: Debit,
) -> Result<EntryId> {
    let failed = account
        .open_orders
        .iter()
        .rfind(|order| order.state == PaymentState::Failed && debit.repeats(order));
    let failed_id = failed.map(|order| order.id);
    record_as(transaction, health, caller, account, debit, failed_id).await
}

/// Why nothing may be taken from this member's wallet now.
pub(crate) async fn obstacle(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    user_id: UserId,
) -> Result<Option<Problem>> {
    let has_died = sqlx::query_scalar!(
        r#"SELECT EXISTS (SELECT FROM deaths WHERE user_id = $1 AND is_holder) AS "exists!""#,
        user_id as _
    );
    Ok(if has_died.fetch_one(&mut **transaction).await? {
        Some(Code::PolicyClosed.because(t!("order-holder-dead")))
    } else {
        health.check_not_on_hold().err()
    })
}

/// No money moved for a failed order, so it may take the present amount from the present wallet.
async fn record_as(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    account: &mut Account,
    debit: Debit,
    failed_id: Option<EntryId>,
) -> Result<EntryId> {
    wallets::client(health)?;
    if let Some(obstacle) = obstacle(transaction, health, account.user_id).await? {
        return Err(obstacle.into());
    }
    let (id, now) = (failed_id.unwrap_or_else(new_id), health.clock().now());
    let stored = sqlx::query!(
        "INSERT INTO orders (
             id, policy_id, benefit_provider_id, user_id, premium_period, for_date, amount,
             currency, wallet_account_id, state, created_at, last_modified_at, payment_key)
         SELECT $1, $2, $3, id, $5, $6, $7, $8, wallet_account_id, 'pending', $9, $9,
             payment_key($2, $5, $6)
         FROM users
         WHERE id = $4 AND wallet_account_id IS NOT NULL
         ON CONFLICT (id) DO UPDATE
         SET state = 'pending', failure_reason = NULL, calls = 0, amount = $7,
             wallet_account_id = excluded.wallet_account_id, last_modified_at = $9",
        id as _,
        account.policy_id as _,
        account.provider_id as _,
        account.user_id as _,
        debit.period.as_str(),
        debit.for_date,
        debit.amount as _,
        account.currency,
        now
    );
    if stored.execute(&mut **transaction).await?.rows_affected() == 0 {
        return Err(Wallet::not_linked().into());
    }
    Event::new(
        SubjectKind::Order,
        id,
        if failed_id.is_some() { PremiumAction::Retried } else { PremiumAction::Created },
    )
    .changing(&(), &json!({ "amount": debit.amount }))
    .record(transaction, health, caller)
    .await?;
    jobs::queue_at(transaction, health, SettleOrder(id), now + retry_delay(0)).await?;

    let Debit { period, for_date, amount } = debit;
    account.open_orders.retain(|order| order.id != id);
    account.open_orders.push(OpenOrder {
        id,
        period,
        for_date,
        amount,
        state: PaymentState::Pending,
        tried_on: health.clock().day_of(now),
    });
    Ok(id)
}

async fn retry(health: &Health, caller: &Caller, order: Order) -> Result<Order> {
    if order.state() == PaymentState::Failed {
        access::checked_elsewhere(health, caller).await?;
        reopen(health, caller, &order).await?;
    }
    settlement::settle(health, caller, order.id).await
}

/// A debt outlives its policy, but only for its member and admins.
async fn reopen(health: &Health, caller: &Caller, order: &Order) -> Result<()> {
    let (mut transaction, mut account) =
        ledger::open(health, order.user_id, order.policy_id()).await?;
    let is_it = |open: &&OpenOrder| open.id == order.id && open.state == PaymentState::Failed;
    let Some(failed) = account.open_orders.iter().find(is_it) else { return Ok(()) };
    if providers_of(caller).is_ok() {
        account.check_open()?;
    }
    let debit = account.debit_to_retry(failed, health.clock().today())?;
    record_as(&mut transaction, health, caller, &mut account, debit, Some(order.id)).await?;
    ledger::save(&mut transaction, health, &mut account).await?;
    Ok(transaction.commit().await?)
}
