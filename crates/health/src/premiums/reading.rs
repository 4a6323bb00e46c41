//! Orders as providers and members read them.

use std::collections::BTreeMap;

use domain::paging::{Page, PageQuery};
use domain::premiums::{Order, OrderFilter, PaymentStanding, PaymentState, PremiumPeriod, Receipt};
use domain::{Code, Problem, TextEnum};
use sqlx::types::Json;
use uuid::Uuid;

use crate::Health;
use crate::policies::reading::{own, views};
use crate::rows::orders::{self, ORDERS, load};
use platform::db::{Conditions, IndexedFilter, List, Sql};
use platform::{Actor, Caller, File, Result};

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

pub async fn get(health: &Health, caller: &Caller, id: Uuid) -> Result<Order> {
    providers_of(caller)?;
    let order = load(health.pool(), id).await?;
    require_provider(caller, order.benefit_provider_id)?;
    Ok(order)
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &OrderFilter,
    query: &PageQuery,
) -> Result<Page<Order>> {
    let provider_ids = providers_of(caller)?;
    let matches = |sql: &mut Sql| push_filter(sql, filter);
    if let [only] = provider_ids {
        let list = List { indexed: &[IndexedFilter::Id("r.benefit_provider_id", *only)], ..ORDERS };
        return list.page(health, query, matches).await;
    }
    let of_any = |sql: &mut Sql| {
        matches(sql.push(" AND r.benefit_provider_id = ANY (").push_bind(provider_ids).push(")"))
    };
    ORDERS.page(health, query, of_any).await
}

pub async fn payments(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    query: &PageQuery,
) -> Result<Page<Order>> {
    own::require_own(health, caller, user_id, policy_id).await?;
    ORDERS.page(health, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id))).await
}

/// Every payment for one of the member's policies, oldest first. Another's policy has none.
pub async fn all_payments(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
) -> Result<Vec<Order>> {
    caller.require_member_access(health, user_id).await?;
    let mut payments = orders::of_policy(health.pool(), policy_id).await?;
    payments.retain(|order| order.user_id == user_id);
    Ok(payments)
}

/// A member gets those of their own policies.
pub async fn standings(
    health: &Health,
    caller: &Caller,
    policy_ids: &[Uuid],
) -> Result<BTreeMap<Uuid, PaymentStanding>> {
    let member_id = caller.member_unless_admin()?;
    type Kinds = Json<Vec<(PremiumPeriod, PaymentState)>>;
    let rows = sqlx::query!(
        r#"SELECT policy_id, jsonb_agg(jsonb_build_array(premium_period, state)) AS "kinds!: Kinds"
           FROM (
               SELECT DISTINCT ON (policy_id, premium_period) policy_id, premium_period, state
               FROM orders
               WHERE policy_id = ANY ($1) AND user_id = coalesce($2, user_id)
               ORDER BY policy_id, premium_period, for_date DESC, created_at DESC, id DESC) latest
           GROUP BY policy_id"#,
        policy_ids,
        member_id
    )
    .fetch_all(health.pool())
    .await?;
    Ok(rows.into_iter().map(|row| (row.policy_id, PaymentStanding::of(row.kinds.0))).collect())
}

pub async fn receipt(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    policy_id: Uuid,
    order_id: Uuid,
) -> Result<File> {
    let details = views::own(health, caller, user_id, policy_id).await?.details;
    let order = load(health.pool(), order_id).await?;
    if order.policy_id() != policy_id {
        return Err(Order::not_found().into());
    }
    let paid_at = order.paid_at.ok_or_else(|| {
        Code::Conflict.because("This payment has not succeeded, so it has no receipt.")
    })?;
    let receipt = Receipt {
        order,
        paid_on: health.clock().day_of(paid_at),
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
