use domain::premiums::Order;
use sqlx::PgExecutor;
use uuid::Uuid;

use platform::Result;
use platform::db::{Conditions, Source, Sql};

macro_rules! order_json {
    () => {
        "(SELECT json_build_object(
            'id', r.id, 'benefit_entity_id', 'insurance_policy:' || r.policy_id, 'benefit_provider_id', r.benefit_provider_id,
            'user_id', r.user_id, 'premium_period', r.premium_period, 'for_date', r.for_date, 'amount', r.amount,
            'currency', r.currency, 'wallet_txn_data', concat_ws(':', r.state, r.payment_id),
            'failure_reason', CASE r.state WHEN 'failed' THEN r.failure_reason END,
            'refunded_amount', refunded, 'refund_pending_amount', r.refund_amount - refunded,
            'paid_at', r.paid_at, 'created_at', r.created_at, 'last_modified_at', r.last_modified_at)
        FROM (SELECT coalesce(sum(f.amount), 0) AS refunded FROM refunds f
              WHERE r.refund_amount > 0 AND f.order_id = r.id AND f.wallet_refund_id IS NOT NULL) paid_back)"
    };
}
pub(crate) use order_json;

pub(crate) const ORDERS: Source = Source { table: "orders", json: order_json!() };

pub(crate) async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<Order> {
    Ok(ORDERS.by_id(executor, id).await?.ok_or_else(Order::not_found)?)
}

/// Oldest first.
pub(crate) async fn of_policy(
    executor: impl PgExecutor<'_>,
    policy_id: Uuid,
) -> Result<Vec<Order>> {
    ORDERS.all(executor, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id))).await
}
