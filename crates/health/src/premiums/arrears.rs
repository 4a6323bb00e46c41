//! Who owes money, and who is owed it.

use std::collections::BTreeMap;

use domain::ids::PolicyId;
use domain::paging::{Page, PageQuery};
use domain::premiums::{
    AccountFilter, AccountOrder, BalanceKind, ListedAccount, MoneyToDo, Position, WaitingPayout,
};
use platform::db::{self, Conditions, List, Planning, SortOrder, Sql, stored};
use platform::{Caller, Result};
use sqlx::types::Json;

use super::falling_due;
use crate::{Health, access};

const ACCOUNTS: List = List::new("premium_accounts", "records.listed_accounts");
/// As the index `debts_by_age` has it.
const DUE_SINCE: &str = "(r.due_since - date '1899-01-01')::bigint";

/// A small installation is then exact even while the job is late.
pub(crate) async fn admit(health: &Health, caller: &Caller) -> Result<()> {
    access::admin(health, caller).await?;
    falling_due::update_batch(health).await.map(drop)
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &AccountFilter,
    query: &PageQuery,
) -> Result<Page<ListedAccount>> {
    admit(health, caller).await?;
    let is_credit = filter.standing == Some(BalanceKind::Credit);
    let amount = if is_credit { "r.credit_amount" } else { "r.due_amount" };
    let list = match filter.sort {
        Some(AccountOrder::Amount) => List { sorted_by: Some(amount), ..ACCOUNTS },
        Some(AccountOrder::DueSince) if is_credit => ACCOUNTS.oldest_first(),
        Some(AccountOrder::DueSince) => {
            List { sorted_by: Some(DUE_SINCE), order: SortOrder::OldestFirst, ..ACCOUNTS }
        }
        Some(AccountOrder::Newest) | None => ACCOUNTS,
    };
    let matches = |sql: &mut Sql| {
        sql.push(format_args!(" AND {amount} > 0")).and("r.benefit_id =", filter.benefit_id);
        sql.and("(r.in_force <> '[]') =", filter.issued);
    };
    List { planning: Some(Planning::AfreshWithIndexes), ..list }.page(health, query, matches).await
}

pub async fn to_do(health: &Health, caller: &Caller) -> Result<MoneyToDo> {
    admit(health, caller).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
                   'due', due, 'credits', credits, 'payouts', payouts, 'reports', reports
               ) AS "to_do!: Json<MoneyToDo>"
           FROM
               (SELECT coalesce(sum(debts), 0) AS count, coalesce(sum(due_amount), 0) AS amount
                FROM account_totals) due,
               (SELECT count(*), coalesce(sum(credit_amount), 0) AS amount
                FROM premium_accounts
                WHERE credit_amount > 0) credits,
               (SELECT count(DISTINCT policy_id), coalesce(sum(amount), 0) AS amount
                FROM payouts
                WHERE made_at IS NULL) payouts,
               (SELECT count(DISTINCT policy_id), coalesce(sum(amount), 0) AS amount
                FROM payment_reports
                WHERE state = 'reported') reports"#
    );
    Ok(found.fetch_one(health.pool()).await?.0)
}

/// The longest waiting first.
pub async fn waiting_payouts(
    health: &Health,
    caller: &Caller,
    limit: i64,
) -> Result<Vec<WaitingPayout>> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<WaitingPayout>"
           FROM (
               SELECT policy_id, sum(amount) AS amount, max(reason) AS reason, min(since) AS since,
                   (SELECT holder_name FROM records.listed_accounts a WHERE a.id = y.policy_id)
               FROM payouts y
               WHERE made_at IS NULL
               GROUP BY policy_id
               ORDER BY since, policy_id LIMIT $1) r"#,
        limit
    );
    Ok(db::records(found.fetch_all(health.pool()).await?))
}

/// A member gets those of their own policies, and an agent those of their members'.
pub async fn positions(
    health: &Health,
    caller: &Caller,
    policy_ids: &[PolicyId],
) -> Result<BTreeMap<PolicyId, Position>> {
    let rows = sqlx::query!(
        "SELECT id, standing, due_amount, credit_amount
         FROM premium_accounts a
         WHERE id = ANY ((SELECT $1::uuid[])::uuid[])
             AND ($2::uuid IS NULL OR EXISTS (
                 SELECT FROM insurance_policies p
                 JOIN users u ON u.id = p.primary_user_id
                 WHERE p.id = a.id AND $2 IN (u.id, u.agent_id)))",
        policy_ids as _,
        caller.agent_unless_office().or_else(|_| caller.member_id().map(Some))? as _
    )
    .fetch_all(health.pool())
    .await?;
    (rows.into_iter())
        .map(|row| {
            Ok((
                row.id,
                Position {
                    standing: stored(&row.standing)?,
                    due_amount: row.due_amount,
                    credit_amount: row.credit_amount,
                },
            ))
        })
        .collect()
}
