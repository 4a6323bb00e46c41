//! What each account holds, from the journal's totals by day.

use chrono::NaiveDate;
use domain::TextEnum;
use domain::books::{AccountBalanceRow, Balances, BalancesQuery, CashHeld, JournalFilter, Ledger};
use domain::calendar::plus_days;
use domain::money::Money;
use platform::{Caller, Result};
use sqlx::types::Json;
use sqlx::{PgConnection, PgExecutor, PgPool};

use super::periods;
use crate::Health;
use crate::premiums::arrears;

pub async fn get(health: &Health, caller: &Caller, query: &BalancesQuery) -> Result<Balances> {
    arrears::admit(health, caller).await?;
    as_at(&mut *health.pool().acquire().await?, query.parse(health.clock().today())?).await
}

pub async fn cash(health: &Health, caller: &Caller) -> Result<CashHeld> {
    let own = caller.agent_unless_office()?;
    let Balances { office_cash_amount, mut agents, .. } =
        as_at(&mut *health.pool().acquire().await?, health.clock().today()).await?;
    agents.retain(|agent| own.is_none_or(|own| own.0 == agent.id));
    Ok(CashHeld { office_cash_amount: own.is_none().then_some(office_cash_amount), agents })
}

/// What the office's drawer should have held at the end of that day and of the one before.
pub async fn drawer(health: &Health, caller: &Caller, day: NaiveDate) -> Result<[Money; 2]> {
    caller.require_office()?;
    let office = JournalFilter { ledger: Some(Ledger::OfficeCash), ..JournalFilter::default() };
    Ok([
        before(health.pool(), &office, day).await?,
        before(health.pool(), &office, plus_days(day, 1)).await?,
    ])
}

pub(super) async fn before(
    executor: impl PgExecutor<'_>,
    account: &JournalFilter,
    day: NaiveDate,
) -> Result<Money> {
    let found = sqlx::query_scalar!(
        r#"SELECT coalesce(sum(amount), 0)::bigint AS "sum!: Money" FROM journal_totals
           WHERE ledger = $1 AND coalesce(party_id = $2, true) AND day < $3"#,
        account.ledger.map(Ledger::as_str),
        account.party_id,
        day
    );
    Ok(found.fetch_one(executor).await?)
}

pub(super) async fn as_at(connection: &mut PgConnection, day: NaiveDate) -> Result<Balances> {
    let (arrears, accounts) = accounts(&mut *connection, day).await?;
    Ok(Balances::new(day, periods::load(connection).await?, arrears, accounts))
}

/// The arrears, and every account that there is.
pub(super) async fn accounts(
    executor: impl PgExecutor<'_>,
    day: NaiveDate,
) -> Result<(Money, Vec<AccountBalanceRow>)> {
    let with_parties = [Ledger::AgentCash, Ledger::Bank, Ledger::Insurer, Ledger::CommissionDue];
    let plain = Vec::from_iter(
        Ledger::ALL
            .iter()
            .filter(|ledger| !with_parties.contains(ledger))
            .map(|ledger| ledger.as_str()),
    );
    let found = sqlx::query!(
        r#"WITH totals AS (
               SELECT ledger, party_id, sum(amount) AS amount FROM journal_totals WHERE day <= $1 GROUP BY 1, 2),
           known (ledger, party_id, party_name) AS (
               SELECT unnest($2::text[]), NULL::uuid, NULL
               UNION ALL SELECT 'agent_cash', id, staff_name FROM users WHERE role = 'agent'
               UNION ALL SELECT 'bank', id, name FROM bank_accounts
               UNION ALL SELECT unnest('{insurer,commission_due}'::text[]), id, name FROM benefit_providers)
           SELECT coalesce((SELECT amount FROM totals WHERE ledger = 'arrears'), 0)::bigint AS "arrears!: Money",
               (SELECT json_agg(a ORDER BY party_name, party_id) FROM (
                    SELECT k.*, coalesce(t.amount, 0) AS amount
                    FROM known k
                    LEFT JOIN totals t ON t.ledger = k.ledger AND t.party_id IS NOT DISTINCT FROM k.party_id) a
               ) AS "accounts!: Json<Vec<AccountBalanceRow>>""#,
        day,
        &plain as _
    );
    let found = found.fetch_one(executor).await?;
    let mut accounts = found.accounts.0;
    accounts.sort_by_key(|row| row.ledger);
    accounts.iter_mut().for_each(|row| row.amount = row.ledger.as_said(row.amount));
    Ok((found.arrears, accounts))
}

/// Leaves one row for each day and account.
pub(super) async fn fold(pool: &PgPool) -> Result<()> {
    sqlx::query!(
        "WITH added AS (
             DELETE FROM journal_totals
             WHERE day IN (SELECT day FROM journal_totals WHERE NOT is_folded)
             RETURNING *)
         INSERT INTO journal_totals (day, ledger, party_id, amount, is_folded)
         SELECT day, ledger, party_id, sum(amount), true FROM added GROUP BY 1, 2, 3 HAVING sum(amount) <> 0"
    )
    .execute(pool)
    .await?;
    Ok(())
}
