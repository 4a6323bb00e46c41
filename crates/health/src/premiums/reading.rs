//! Orders and accounts as providers and members read them.

use domain::ids::{EntryId, PolicyId, ProviderId, UserId};
use domain::paging::{Page, PageQuery};
use domain::policies::Policy;
use domain::premiums::{Account, Entry, Order, OrderFilter, PaymentState, PremiumAccount};
use domain::{Code, Problem, TextEnum};
use platform::db::{self, Conditions, IndexedFilter, List, Sql};
use platform::{Actor, Caller, Result};

use super::rows::orders::{ORDERS, load};
use super::rows::{entries, premium_accounts};
use crate::{Health, access};

pub(super) fn providers_of(caller: &Caller) -> Result<&[ProviderId], Problem> {
    match &caller.actor {
        Actor::Provider { provider_ids, .. } => Ok(provider_ids),
        _ => {
            Err(Code::Forbidden.because("The order routes need the token of a provider's API key."))
        }
    }
}

pub(super) fn require_provider(caller: &Caller, provider_id: ProviderId) -> Result<(), Problem> {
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

pub async fn get(health: &Health, caller: &Caller, id: EntryId) -> Result<Order> {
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
        let list =
            List { indexed: &[IndexedFilter::Id("r.benefit_provider_id", only.0)], ..ORDERS };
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
    user_id: UserId,
    policy_id: PolicyId,
    query: &PageQuery,
) -> Result<Page<Order>> {
    access::own_policy(health, caller, user_id, policy_id).await?;
    ORDERS.page(health, query, |sql: &mut Sql| _ = sql.and("r.policy_id =", Some(policy_id))).await
}

/// With its entries, newest first. Both are of one moment.
pub async fn account(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
) -> Result<(Account, Vec<Entry>)> {
    access::member(health, caller, user_id).await?;
    let mut transaction = db::snapshot(health.pool()).await?;
    let account = premium_accounts::load(&mut *transaction, health.clock(), policy_id).await?;
    if account.user_id != user_id {
        return Err(Policy::not_found().into());
    }
    let entries = entries::of_policy(&mut *transaction, policy_id).await?;
    transaction.commit().await?;
    Ok((account, entries))
}

pub async fn premium_account(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
) -> Result<PremiumAccount> {
    let (account, entries) = account(health, caller, user_id, policy_id).await?;
    Ok(account.with_entries(entries, health.clock().today()))
}
