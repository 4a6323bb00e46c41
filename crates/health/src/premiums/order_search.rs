//! Orders as admins see them.

use std::collections::BTreeMap;

use accounts::named_users::NamedUsers;
use chrono::TimeDelta;
use domain::paging::{Page, PageQuery, Window};
use domain::premiums::{ListedOrder, OrderFilter, OrderTotal, PaymentState};
use platform::db::{Conditions, Filter, List, Planning, Search, Sql};
use platform::{Caller, Result};
use sqlx::types::Json;

use super::reading::push_filter;
use super::rows::totals;
use crate::{Health, access};

/// By then the first two retries have had their chance.
const LONG_PENDING: TimeDelta = TimeDelta::minutes(10);

const LISTED: List = List::new("orders", "records.listed_orders");

pub struct Listing {
    pub page: Page<ListedOrder>,
    /// Over all that match, not only the page. `None` if the search names too many members to add up.
    pub totals: Option<BTreeMap<PaymentState, OrderTotal>>,
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &OrderFilter,
    q: &Option<String>,
    query: &PageQuery,
) -> Result<Listing> {
    caller.require_admin()?;
    let (search, window) = (Search::parse(q)?, query.window()?);
    let id = search.as_ref().and_then(|search| search.id);
    let payers = match &search {
        Some(search) if id.is_none() => Some(NamedUsers::find(health, search).await?),
        _ => None,
    };
    let matches = |sql: &mut Sql| {
        push_filter(sql, filter);
        if let Some(id) = id {
            sql.push(" AND ").push_bind(id).push(" IN (r.id, r.policy_id)");
        }
        if let Some(payers) = &payers {
            payers.push(sql.push(" AND "), "r.user_id");
        }
    };
    let list = List { planning: search.is_some().then_some(Planning::Afresh), ..LISTED };
    if let Some(payers) = payers.as_ref().filter(|payers| !payers.is_complete()) {
        let some_matches = |sql: &mut Sql| {
            push_filter(sql, filter);
            payers.push_ids(sql.push(" AND "), "r.user_id");
        };
        let page =
            List { sample: Some(&some_matches), ..list }.page(health, query, matches).await?;
        return Ok(Listing { page, totals: None });
    }
    if query.is_export {
        return Ok(Listing { page: list.page(health, query, matches).await?, totals: None });
    }
    let totals = if search.is_none() && filter.benefit_entity_id.is_none() && totals::fits(&window)
    {
        let mut totals =
            totals::of_orders(health.pool(), &window, filter.benefit_provider_id).await?;
        totals.retain(|state, _| filter.state.is_none_or(|wanted| wanted == *state));
        totals
    } else {
        add_up(health, &window, &matches).await?
    };
    Ok(Listing { page: list.page(health, query, matches).await?, totals: Some(totals) })
}

/// Reads every order that matches, for filters that the running totals cannot answer.
async fn add_up(
    health: &Health,
    window: &Window,
    filter: &dyn Filter,
) -> Result<BTreeMap<PaymentState, OrderTotal>> {
    let mut sql = Sql::new(
        "SELECT coalesce(json_object_agg(state, by_state), '{}') FROM (
             SELECT state, count(*), sum(amount) AS amount, sum(refund_amount) AS refunded
             FROM orders r WHERE true",
    );
    filter(sql.and("r.created_at >=", window.start_time).and("r.created_at <", window.end_time));
    sql.push(" GROUP BY state) by_state");
    let mut transaction = Planning::Afresh.begin(health.pool()).await?;
    let Json(totals) = sql.build_query_scalar().fetch_one(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(totals)
}

/// Orders that have been pending for long, and failed ones that could still be paid.
pub async fn needing_attention(
    health: &Health,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<ListedOrder>> {
    access::admin(health, caller).await?;
    let long_ago = health.clock().now() - LONG_PENDING;
    let matches = |sql: &mut Sql| {
        sql.push(" AND r.state <> 'success'");
        sql.and("CASE r.state WHEN 'pending' THEN r.last_modified_at <=", Some(long_ago)).push(
            " ELSE (SELECT a.standing = 'failed' FROM premium_accounts a WHERE a.id = r.policy_id) END",
        );
    };
    LISTED.page(health, query, matches).await
}

/// For the metrics.
pub async fn count_pending(health: &Health) -> Result<i64> {
    Ok(sqlx::query_scalar!(r#"SELECT count(*) AS "count!" FROM orders WHERE state = 'pending'"#)
        .fetch_one(health.pool())
        .await?)
}
