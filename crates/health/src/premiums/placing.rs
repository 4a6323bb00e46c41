//! Creating an order, and trying it again.

use domain::TextEnum;
use domain::audit::SubjectKind;
use domain::jobs::{Work, retry_delay};
use domain::policies::Policy;
use domain::premiums::{Instalment, Order, OrderInput, PaymentState, PremiumPeriod, Wallet};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sqlx::PgTransaction;
use uuid::Uuid;

use super::reading::{self, providers_of, require_provider};
use super::{settlement, wallets};
use crate::rows::orders;
use crate::rows::policies;
use crate::{Health, access};
use platform::audit::Event;

use platform::idempotency::Idempotency;
use platform::{Caller, Result, jobs, new_id};

#[derive(Clone, Serialize, Deserialize)]
pub struct Placed {
    pub order: Order,
    /// False if the policy already had an order for this period. Nothing was paid then.
    pub is_new: bool,
}

/// A provider collects a premium.
pub async fn create(health: &Health, caller: &Caller, input: &OrderInput) -> Result<Placed> {
    providers_of(caller)?;
    place(health, caller, input, |provider_id, _| Ok(require_provider(caller, provider_id)?)).await
}

/// A provider tries an order again.
pub async fn sync(health: &Health, caller: &Caller, id: Uuid) -> Result<Order> {
    retry(health, caller, reading::get(health, caller, id).await?).await
}

/// A member pays their own premium. If its order has failed, or is still unknown, that is tried again.
pub async fn pay(health: &Health, caller: &Caller, input: &OrderInput) -> Result<Order> {
    let member_id = caller.member_id()?;
    let placed = place(health, caller, input, |_, holder_id| {
        if holder_id == member_id { Ok(()) } else { Err(Policy::not_found().into()) }
    })
    .await?;
    if placed.is_new { Ok(placed.order) } else { retry(health, caller, placed.order).await }
}

/// The order's member, or an admin, tries it again.
pub async fn try_again(health: &Health, caller: &Caller, id: Uuid) -> Result<Order> {
    let member_id = caller.member_unless_admin()?;
    let order = orders::load(health.pool(), id).await?;
    if member_id.is_some_and(|member_id| member_id != order.user_id) {
        return Err(Order::not_found().into());
    }
    retry(health, caller, order).await
}

/// `authorise` is given the policy's provider and its holder.
async fn place(
    health: &Health,
    caller: &Caller,
    input: &OrderInput,
    authorise: impl Fn(Uuid, Uuid) -> Result<()> + Send + Sync,
) -> Result<Placed> {
    access::checked_elsewhere(health, caller).await?;
    let idempotency = Idempotency::new(health, caller, &("create order", input))?;
    idempotency
        .run(async {
            let instalment = input.parse(health.clock().today())?;
            let mut transaction = health.pool().begin().await?;
            let policy = policies::lock(&mut transaction, instalment.policy_id).await?;
            let provider_id: Uuid = sqlx::query_scalar!(
                "SELECT provider_id FROM insurance_policies WHERE id = $1",
                policy.id
            )
            .fetch_one(&mut *transaction)
            .await?;
            authorise(provider_id, policy.primary_user_id)?;

            if let Some(order) = orders::of_instalment(&mut *transaction, &instalment).await? {
                return idempotency.commit(transaction, Placed { order, is_new: false }).await;
            }
            let amount = amount_due(&mut transaction, health, &instalment, &policy).await?;
            let order =
                insert(&mut transaction, health, caller, &policy, &instalment, amount).await?;
            // Only now may money move: whatever happens next, the order and its job are on record.
            let id =
                idempotency.commit(transaction, Placed { order, is_new: true }).await?.order.id;
            idempotency
                .revise(Placed {
                    order: settlement::settle(health, caller, id).await?,
                    is_new: true,
                })
                .await
        })
        .await
}

async fn amount_due(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    instalment: &Instalment,
    policy: &Policy,
) -> Result<i64> {
    // A day before a mid-term change costs what it did then.
    let earlier = sqlx::query!(
        "SELECT (
             SELECT premium_period
             FROM orders
             WHERE policy_id = $1 AND state <> 'failed' AND premium_period <> 'adjustment' LIMIT 1
         ) AS paid_by,
             (SELECT daily_premium_before
              FROM policy_requests
              WHERE policy_id = $1 AND daily_premium_before IS NOT NULL AND decided_on > $2
              ORDER BY created_at, id LIMIT 1) AS daily_premium",
        policy.id,
        instalment.for_date
    )
    .fetch_one(&mut **transaction)
    .await?;
    let due = instalment.amount_due(
        policy,
        earlier.paid_by.as_deref().and_then(PremiumPeriod::parse),
        health.clock().today(),
    )?;
    Ok(earlier.daily_premium.unwrap_or(due))
}

/// Records the order. The caller settles it after committing, or else its job does.
pub(crate) async fn charge_difference(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    amount: i64,
) -> Result<Uuid> {
    let instalment =
        Instalment { policy_id: policy.id, period: PremiumPeriod::Adjustment, for_date: None };
    Ok(insert(transaction, health, caller, policy, &instalment, amount).await?.id)
}

/// The member's present account, once it is known that a payment could be made at all.
async fn account_to_charge(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    user_id: Uuid,
) -> Result<String> {
    wallets::client(health)?;
    Ok(wallets::account_of(&mut **transaction, user_id).await?.ok_or_else(Wallet::not_linked)?)
}

async fn insert(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    policy: &Policy,
    instalment: &Instalment,
    amount: i64,
) -> Result<Order> {
    let id = new_id();
    let account_id = account_to_charge(transaction, health, policy.primary_user_id).await?;
    sqlx::query!(
        "INSERT INTO orders (
             id, policy_id, benefit_provider_id, user_id, premium_period, for_date, amount,
             currency, wallet_account_id, state, created_at, last_modified_at)
         SELECT $1, id, provider_id, primary_user_id, $3, $4, $5, premium_amounts ->> 'currency',
             $6, 'pending', $7, $7
         FROM insurance_policies
         WHERE id = $2",
        id,
        policy.id,
        instalment.period.as_str(),
        instalment.for_date,
        amount,
        account_id,
        health.clock().now()
    )
    .execute(&mut **transaction)
    .await?;
    became_pending(transaction, health, caller, id, "created", amount).await?;
    orders::load(&mut **transaction, id).await
}

async fn became_pending(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    id: Uuid,
    action: &'static str,
    amount: i64,
) -> Result<()> {
    Event::new(SubjectKind::Order, id, action)
        .changing(&(), &json!({ "amount": amount }))
        .record(transaction, health, caller)
        .await?;
    jobs::queue_at(
        transaction,
        health,
        Work::SettleOrder(id),
        health.clock().now() + retry_delay(0),
    )
    .await
}

async fn retry(health: &Health, caller: &Caller, order: Order) -> Result<Order> {
    if order.state() == PaymentState::Failed {
        access::checked_elsewhere(health, caller).await?;
        reopen(health, caller, &order).await?;
    }
    settlement::settle(health, caller, order.id).await
}

/// No money moved for a failed order, so it may take the present premium from the present account.
async fn reopen(health: &Health, caller: &Caller, order: &Order) -> Result<()> {
    let mut transaction = health.pool().begin().await?;
    let policy = policies::lock(&mut transaction, order.policy_id()).await?;
    if orders::load(&mut *transaction, order.id).await?.state() != PaymentState::Failed {
        return Ok(());
    }
    let amount = order
        .amount_to_retry(amount_due(&mut transaction, health, &order.instalment(), &policy).await?);
    let account_id = account_to_charge(&mut transaction, health, order.user_id).await?;
    sqlx::query!(
        "UPDATE orders
         SET state = 'pending', failure_reason = NULL, calls = 0, amount = $2,
             wallet_account_id = $3, last_modified_at = $4
         WHERE id = $1",
        order.id,
        amount,
        account_id,
        health.clock().now()
    )
    .execute(&mut *transaction)
    .await?;
    became_pending(&mut transaction, health, caller, order.id, "retried", amount).await?;
    Ok(transaction.commit().await?)
}
