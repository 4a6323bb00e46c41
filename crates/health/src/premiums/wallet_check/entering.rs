//! Enters a payment that only the wallet knows of.

use domain::TextEnum;
use domain::ids::{EntryId, PolicyId};
use domain::money::Money;
use domain::premiums::{Instalment, PremiumPeriod};
use platform::{Caller, Result};
use upstream::wallet::Debit;

use crate::Health;
use crate::premiums::rows::orders;
use crate::premiums::settlement::{Answered, conclude};

/// On its order if that is here, or else on `policy_id`, or else on the policy that it names.
/// Gives the policy, or `None` if that is not known.
pub async fn enter(
    health: &Health,
    caller: &Caller,
    account_id: &str,
    order_id: EntryId,
    debit: &Debit,
    policy_id: Option<PolicyId>,
) -> Result<Option<PolicyId>> {
    let named = debit.purpose.as_deref().and_then(Instalment::read);
    if let Some(policy_id) = policy_id.or(named.map(|named| named.policy_id)) {
        let unnamed = Instalment { policy_id, period: PremiumPeriod::Adjustment, for_date: None };
        let mut instalment = named.map_or(unnamed, |named| Instalment { policy_id, ..named });
        if orders::of_instalment(health.pool(), &instalment).await?.is_some() {
            instalment = unnamed;
        }
        record_order(health, account_id, order_id, debit.amount, instalment).await?;
    }
    let found = sqlx::query!("SELECT policy_id, user_id FROM orders WHERE id = $1", order_id as _);
    let Some(order) = found.fetch_optional(health.pool()).await? else { return Ok(None) };
    let paid = Answered {
        call_id: None,
        policy_id: order.policy_id,
        user_id: order.user_id,
        amount: debit.amount,
        wallet_account_id: account_id,
    };
    conclude(health, caller, order_id, &paid, Ok(debit.transaction_id.clone())).await?;
    Ok(Some(order.policy_id))
}

/// As a failed one, so that nothing asks the wallet to pay it.
async fn record_order(
    health: &Health,
    account_id: &str,
    id: EntryId,
    amount: Money,
    instalment: Instalment,
) -> Result<()> {
    sqlx::query!(
        "INSERT INTO orders (
             id, policy_id, benefit_provider_id, user_id, premium_period, for_date, amount, currency,
             wallet_account_id, state, failure_reason, created_at, last_modified_at, payment_key)
         SELECT $1, id, provider_id, primary_user_id, $3, $4, $5, premium_amounts ->> 'currency', $6,
             'failed', 'It is being entered from the wallet’s records.', $7, $7, payment_key(id, $3, $4)
         FROM insurance_policies WHERE id = $2
         ON CONFLICT DO NOTHING",
        id as _, instalment.policy_id as _, instalment.period.as_str(), instalment.for_date, amount as _, account_id, health.clock().now()
    ).execute(health.pool()).await?;
    Ok(())
}
