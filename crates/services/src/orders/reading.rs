//! Orders as providers and members read them.

use std::collections::BTreeMap;

use domain::orders::{Order, OrderFilter, PaymentStanding, PaymentState, PremiumPeriod, Receipt};
use domain::paging::{Page, PageQuery};
use domain::{Code, Problem, TextEnum};
use sqlx::PgExecutor;
use sqlx::types::Json;
use uuid::Uuid;

use crate::files::File;
use crate::policies::{reading as policies, views};
use crate::records::{Conditions, IndexedFilter, List, Source, Sql, json};
use crate::{Actor, Caller, Result, Services};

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
pub(super) use order_json;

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

pub(super) fn providers_of(caller: &Caller) -> Result<&[Uuid], Problem> {
    match &caller.actor {
        Actor::Provider { provider_ids, .. } => Ok(provider_ids),
        _ => {
            Err(Code::Forbidden.because("The order routes need the token of a provider's API key."))
        }
    }
}

pub(super) fn require_provider(caller: &Caller, provider_id: Uuid) -> Result<(), Problem> {
    if providers_of(caller)?.contains(&provider_id) {
        Ok(())
    } else {
        Err(Code::Forbidden.because("This belongs to a provider that your key does not act for."))
    }
}

pub(super) fn push_filter(sql: &mut Sql, filter: &OrderFilter) {
    sql.and("r.policy_id =", filter.benefit_entity_id.map(|entity| entity.policy_id))
        .and("r.benefit_provider_id =", filter.benefit_provider_id)
        .and("r.state =", filter.state.map(PaymentState::as_str));
}

pub async fn get(services: &Services, caller: &Caller, id: Uuid) -> Result<Order> {
    providers_of(caller)?;
    let order = load(services.pool(), id).await?;
    require_provider(caller, order.benefit_provider_id)?;
    Ok(order)
}

pub async fn list(
    services: &Services,
    caller: &Caller,
    filter: &OrderFilter,
    query: &PageQuery,
) -> Result<Page<Order>> {
    let provider_ids = providers_of(caller)?;
    let matches = |sql: &mut Sql| push_filter(sql, filter);
    if let [only] = provider_ids {
        let list =
            List { indexed: &[IndexedFilter::Id("r.benefit_provider_id", *only)], ..ORDERS.list() };
        return list.page(services, query, &matches, |row| json(row, 0)).await;
    }
    let of_any = |sql: &mut Sql| {
        matches(sql.push(" AND r.benefit_provider_id = ANY (").push_bind(provider_ids).push(")"))
    };
    ORDERS.page(services, query, of_any).await
}

pub async fn payments(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    query: &PageQuery,
) -> Result<Page<Order>> {
    policies::require_own(services, caller, user_id, policy_id).await?;
    ORDERS
        .page(services, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id)))
        .await
}

/// Every payment for one of the member's policies, oldest first. Another's policy has none.
pub async fn all_payments(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
) -> Result<Vec<Order>> {
    caller.require_member_access(services, user_id).await?;
    ORDERS
        .all(services.pool(), |sql: &mut Sql| {
            _ = sql.and("r.policy_id =", Some(policy_id)).and("r.user_id =", Some(user_id))
        })
        .await
}

/// A member gets those of their own policies.
pub async fn standings(
    services: &Services,
    caller: &Caller,
    policy_ids: &[Uuid],
) -> Result<BTreeMap<Uuid, PaymentStanding>> {
    let member_id = caller.member_unless_admin()?;
    type Kinds = Json<Vec<(PremiumPeriod, PaymentState)>>;
    let rows: Vec<(Uuid, Kinds)> = sqlx::query_as(
        "SELECT policy_id, jsonb_agg(jsonb_build_array(premium_period, state)) FROM (
             SELECT DISTINCT ON (policy_id, premium_period) * FROM orders WHERE policy_id = ANY ($1) AND user_id = coalesce($2, user_id)
             ORDER BY policy_id, premium_period, for_date DESC, created_at DESC, id DESC) latest
         GROUP BY policy_id",
    )
    .bind(policy_ids)
    .bind(member_id)
    .fetch_all(services.pool())
    .await?;
    Ok(rows
        .into_iter()
        .map(|(policy_id, Json(kinds))| (policy_id, PaymentStanding::of(kinds)))
        .collect())
}

pub async fn receipt(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    order_id: Uuid,
) -> Result<File> {
    let details = views::own(services, caller, user_id, policy_id).await?.details;
    let order = load(services.pool(), order_id).await?;
    if order.policy_id() != policy_id {
        return Err(Order::not_found().into());
    }
    let paid_at = order.paid_at.ok_or_else(|| {
        Code::Conflict.because("This payment has not succeeded, so it has no receipt.")
    })?;
    let receipt = Receipt {
        order,
        paid_on: services.clock().day_of(paid_at),
        payer_name: details.policy.holder_name(),
        provider_name: details.benefit.provider.name,
        benefit_name: details.benefit.name,
        policy_number: details.policy.external_policy_id,
    };
    File::render_short(format!("receipt-{}.pdf", receipt.paid_on), move || {
        documents::receipt(&receipt)
    })
    .await
}
