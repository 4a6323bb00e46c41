//! Reading an account, and storing the summary of it that lists and jobs use.

use chrono::{DateTime, NaiveDate, Utc};
use domain::ids::{BenefitId, EntryId, PolicyId, ProviderId, UserId};
use domain::money::Money;
use domain::policies::Policy;
use domain::premiums::{
    Account, CoverHistory, Line, OpenOrder, PaymentStanding, PaymentState, PremiumPeriod,
};
use platform::{Clock, Result};
use serde::{Deserialize, Serialize};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use super::covers::CoverRow;
use crate::policies::rows::policies;

/// A row of `records.premium_accounts`.
#[derive(Debug, Deserialize)]
pub struct AccountRow {
    id: PolicyId,
    primary_user_id: UserId,
    benefit_id: BenefitId,
    provider_id: ProviderId,
    autopay: bool,
    chose_daily: bool,
    lines: Vec<Line>,
    open_orders: Vec<OpenOrderRow>,
    reported_amount: Money,
    linked_amount: Option<Money>,
    #[serde(flatten)]
    cover: CoverRow,
}

#[derive(Debug, Deserialize)]
struct OpenOrderRow {
    id: EntryId,
    premium_period: PremiumPeriod,
    for_date: Option<NaiveDate>,
    amount: Money,
    state: PaymentState,
    last_modified_at: DateTime<Utc>,
}

impl AccountRow {
    pub fn into_account(self, clock: &Clock) -> Account {
        let open_order = |row: OpenOrderRow| OpenOrder {
            id: row.id,
            period: row.premium_period,
            for_date: row.for_date,
            amount: row.amount,
            state: row.state,
            tried_on: clock.day_of(row.last_modified_at),
        };
        Account {
            policy_id: self.id,
            user_id: self.primary_user_id,
            benefit_id: self.benefit_id,
            provider_id: self.provider_id,
            currency: self.cover.premium_amounts.currency.clone(),
            cover: self.cover.into_cover(clock),
            autopay: self.autopay,
            chose_daily: self.chose_daily,
            lines: self.lines,
            open_orders: self.open_orders.into_iter().map(open_order).collect(),
            reported_amount: self.reported_amount,
            linked_amount: self.linked_amount,
            moved_on: None,
        }
    }
}

/// One answer for each id, in their order.
pub async fn find_all(
    executor: impl PgExecutor<'_>,
    clock: &Clock,
    ids: &[PolicyId],
) -> Result<Vec<Option<Account>>> {
    let found = sqlx::query_scalar!(
        r#"SELECT (
               SELECT to_json(r) FROM records.premium_accounts r WHERE r.id = asked.id
           ) AS "account: Json<AccountRow>"
           FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY asked (id, place)
           ORDER BY place"#,
        ids as _
    );
    let rows = found.fetch_all(executor).await?.into_iter();
    Ok(rows.map(|row| Some(row?.0.into_account(clock))).collect())
}

pub async fn load_all(
    executor: impl PgExecutor<'_>,
    clock: &Clock,
    ids: &[PolicyId],
) -> Result<Vec<Account>> {
    let found: Option<Vec<Account>> = find_all(executor, clock, ids).await?.into_iter().collect();
    Ok(found.ok_or_else(Policy::not_found)?)
}

pub async fn load(executor: impl PgExecutor<'_>, clock: &Clock, id: PolicyId) -> Result<Account> {
    Ok(find_all(executor, clock, &[id]).await?.pop().flatten().ok_or_else(Policy::not_found)?)
}

/// Oldest first.
pub async fn of_member(
    transaction: &mut PgTransaction<'_>,
    clock: &Clock,
    user_id: UserId,
) -> Result<Vec<Account>> {
    let held = sqlx::query_scalar!(
        "SELECT id FROM insurance_policies WHERE primary_user_id = $1 ORDER BY created_at, id",
        user_id as _
    );
    let ids = held.fetch_all(&mut **transaction).await?;
    load_all(&mut **transaction, clock, &ids).await
}

/// Locks the policy's member, as every change to an account does, and then reads it.
pub async fn lock(
    transaction: &mut PgTransaction<'_>,
    clock: &Clock,
    id: PolicyId,
) -> Result<Account> {
    policies::lock_member_of(transaction, id).await?;
    load(&mut **transaction, clock, id).await
}

/// A row of the table `premium_accounts`.
#[derive(Serialize)]
struct Summary<'a> {
    id: PolicyId,
    benefit_id: BenefitId,
    history: &'a CoverHistory,
    autopay: bool,
    chose_daily: bool,
    premium_period: PremiumPeriod,
    standing: PaymentStanding,
    cost_amount: Money,
    due_amount: Money,
    credit_amount: Money,
    due_since: Option<NaiveDate>,
    next_due_on: Option<NaiveDate>,
    collect_on: Option<NaiveDate>,
    in_force: Vec<InForce>,
    natural_end: Option<NaiveDate>,
    /// For the policy's `annual_amount_due`.
    first_year_amount: Option<Money>,
    number: Option<&'a str>,
    is_issued: bool,
    moved_on: NaiveDate,
}

#[derive(Serialize)]
struct InForce {
    from: NaiveDate,
    to: NaiveDate,
    people: usize,
}

impl<'a> Summary<'a> {
    fn of(account: &'a Account, today: NaiveDate) -> Self {
        let (cover, balance) = (&account.cover, account.balance(today));

        Self {
            id: account.policy_id,
            benefit_id: account.benefit_id,
            history: &cover.history,
            autopay: account.autopay,
            chose_daily: account.chose_daily,
            premium_period: balance.premium_period,
            standing: account.standing(&balance, today),
            cost_amount: balance.cost_amount,
            due_amount: balance.due_amount,
            credit_amount: balance.credit_amount,
            due_since: balance.due_since,
            next_due_on: account.next_due_on(today),
            collect_on: account.next_autopay(today).map(|(day, _)| day),
            in_force: (cover.head_counts().into_iter())
                .map(|(days, people)| InForce { from: days.start, to: days.end, people })
                .collect(),
            natural_end: cover.natural_end(),
            number: cover.terms.external_policy_id.as_deref(),
            is_issued: cover.activated_on.is_some(),
            moved_on: account.moved_on.unwrap_or(today),
            first_year_amount: cover
                .charges(PremiumPeriod::Annual)
                .first()
                .map(|charge| charge.amount),
        }
    }
}

/// The transaction must hold the members' locks, and have stored the policies. Gives those whose
/// insurer is paid as cover is issued.
pub async fn save(
    transaction: &mut PgTransaction<'_>,
    accounts: &[Account],
    today: NaiveDate,
) -> Result<Vec<PolicyId>> {
    let summaries: Vec<Summary> =
        accounts.iter().map(|account| Summary::of(account, today)).collect();
    let saved = sqlx::query!(
        r#"WITH given AS (
             SELECT s.*, p.*, old.*
             FROM jsonb_to_recordset((SELECT $1::jsonb)) AS s (
                     id uuid, benefit_id uuid, history jsonb, autopay boolean, chose_daily boolean,
                     premium_period text, standing text, cost_amount bigint, due_amount bigint,
                     credit_amount bigint, due_since date, next_due_on date, collect_on date,
                     in_force jsonb, natural_end date, first_year_amount bigint, number text, is_issued boolean,
                 moved_on date)
             LEFT JOIN LATERAL (
                 SELECT due_amount AS was_due, due_since AS was_due_since, next_due_on AS was_next_due_on
                 FROM premium_accounts WHERE id = s.id OFFSET 0) old ON true,
             LATERAL (
                 SELECT created_at,
                     (SELECT remit FROM benefit_providers v WHERE v.id = provider_id AND s.is_issued) AS remit,
                         is_open(status) AND s.first_year_amount > 0 AND s.first_year_amount <>
                             coalesce(annual_amount_due, (premium_amounts ->> 'annual')::bigint)
                             AS has_new_first_year,
                         EXISTS (
                             SELECT FROM live_renewals n
                             WHERE n.renewal_of = s.id AND n.status <> 'pending' OFFSET 0)
                             AS is_renewed
                     FROM insurance_policies
                     WHERE id = s.id OFFSET 0) p),
         first_years AS (
             UPDATE insurance_policies p
             SET annual_amount_due = (SELECT first_year_amount FROM given WHERE id = p.id)
             WHERE p.id = ANY (ARRAY(SELECT id FROM given WHERE has_new_first_year))),
         arrears AS (
             INSERT INTO journal_totals (day, ledger, amount)
             SELECT open_day(least($2, CASE WHEN due_amount < was_due
                     THEN greatest(moved_on, was_due_since) ELSE was_next_due_on END)),
                 'arrears', sum(due_amount - coalesce(was_due, 0))
             FROM given
             WHERE due_amount <> coalesce(was_due, 0)
             GROUP BY 1)
         INSERT INTO premium_accounts (
             id, benefit_id, created_at, history, autopay, chose_daily, premium_period, standing,
             cost_amount, due_amount, credit_amount, due_since, next_due_on, collect_on, in_force,
             natural_end, is_renewed, remit, first_number, numbered_on)
         SELECT id, benefit_id, created_at, history, autopay, chose_daily, premium_period, standing,
             cost_amount, due_amount, credit_amount, due_since, next_due_on, collect_on, in_force,
             natural_end, is_renewed, remit, number, CASE WHEN number IS NOT NULL THEN $2 END
         FROM given
         ON CONFLICT (id) DO UPDATE
         SET history = excluded.history, autopay = excluded.autopay,
             chose_daily = excluded.chose_daily, premium_period = excluded.premium_period,
             standing = excluded.standing, cost_amount = excluded.cost_amount,
             due_amount = excluded.due_amount, credit_amount = excluded.credit_amount,
             due_since = excluded.due_since, next_due_on = excluded.next_due_on,
             collect_on = excluded.collect_on, in_force = excluded.in_force,
             natural_end = excluded.natural_end, is_renewed = excluded.is_renewed, remit = coalesce(premium_accounts.remit, excluded.remit),
             first_number = coalesce(premium_accounts.first_number, excluded.first_number),
             numbered_on = coalesce(premium_accounts.numbered_on, excluded.numbered_on)
         RETURNING id, (remit = 'as_issued') IS TRUE AS "is_as_issued!""#,
        Json(summaries) as _,
        today
    );
    let saved = saved.fetch_all(&mut **transaction).await?;
    Ok(saved.into_iter().filter(|row| row.is_as_issued).map(|row| row.id).collect())
}
