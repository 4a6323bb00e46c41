//! Writes the rolls of the policies from releases that kept only their last people. It moves no money.

use chrono::NaiveDate;
use domain::accounts::Dependant;
use domain::calendar::{age_on, plus_days};
use domain::catalogue::PlanCode;
use domain::ids::{DependantId, PolicyId};
use domain::policies::{Loss, Policy, Roll};
use domain::premiums::Account;
use platform::{Result, jobs};
use serde::Deserialize;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::background::FollowDeaths;
use super::life::deaths;
use super::rows::policies;
use crate::Health;
use crate::premiums::rows::premium_accounts;

const BATCH: i64 = 200;

#[derive(Debug, Deserialize)]
struct PastChange {
    from: Vec<DependantId>,
    to: Vec<DependantId>,
    plan_before: Option<PlanCode>,
    /// `None` if a renewal followed the policy before it.
    effective_date: Option<NaiveDate>,
    is_a_death: bool,
}

/// Every server calls this before it listens, after the accounts have been built.
pub async fn write_rolls(health: &Health) -> Result<()> {
    loop {
        let mut transaction = health.pool().begin().await?;
        let taken = sqlx::query_scalar!(
            r#"DELETE FROM unwritten_rolls
               WHERE policy_id IN (SELECT policy_id FROM unwritten_rolls LIMIT $1 FOR UPDATE)
               RETURNING policy_id AS "id: PolicyId""#,
            BATCH
        );
        let ids = taken.fetch_all(&mut *transaction).await?;
        let mut accounts =
            premium_accounts::load_all(&mut *transaction, health.clock(), &ids).await?;
        for account in &mut accounts {
            write_roll(&mut transaction, health, account).await?;
        }
        premium_accounts::save(&mut transaction, &accounts, health.clock().today()).await?;
        transaction.commit().await?;
        if ids.is_empty() {
            return Ok(());
        }
    }
}

async fn write_roll(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account: &mut Account,
) -> Result<()> {
    // An event belongs to the request that was approved on its day, for the same people.
    let past = sqlx::query!(
        r#"SELECT
               (SELECT coalesce(json_agg(json_build_object(
                    'from', e.changes #> '{dependant_ids,from}',
                    'to', e.changes #> '{dependant_ids,to}',
                    'plan_before', e.changes #> '{plan_code,from}',
                    'effective_date', r.quote -> 'effective_date',
                    'is_a_death', coalesce(r.quote ->> 'reason' = 'death', false)) ORDER BY e.created_at, e.id), '[]')
                FROM audit_events e
                LEFT JOIN LATERAL (
                    SELECT quote FROM policy_requests
                    WHERE policy_id = $1 AND state = 'approved' AND decided_on = timezone($3, e.created_at)::date
                        AND quote -> 'dependant_ids' = e.changes #> '{dependant_ids,to}'
                    ORDER BY id DESC LIMIT 1) r ON true
                WHERE e.subject_id = $1 AND e.action = 'people_changed'
                    AND jsonb_typeof(e.changes #> '{dependant_ids,from}') = 'array'
               ) AS "changes!: Json<Vec<PastChange>>",
               (SELECT json_agg(d) FROM dependants d WHERE user_id = $2) AS "family!: Json<Vec<Dependant>>""#,
        account.policy_id as _,
        account.user_id as _,
        health.clock().zone_name()
    );
    let past = past.fetch_one(&mut **transaction).await?;
    let policy = policies::load(&mut **transaction, account.policy_id).await?;
    let mut roll = replayed(&policy, account, &past.changes, &past.family);
    let deaths = deaths::of_family(&mut **transaction, account.user_id).await?;
    roll.set_deaths(
        deaths
            .iter()
            .map(|death| Loss {
                id: death.dependant_id,
                died_on: death.died_on,
                keeps_plan: false,
                is_unpriced: policy.dependant_ids.contains(&death.dependant_id),
            })
            .collect(),
    );
    if !roll.deaths().is_empty() {
        jobs::queue(transaction, health, FollowDeaths(account.user_id)).await?;
    }
    account.cover.set_roll(roll);
    Ok(())
}

fn replayed(
    policy: &Policy,
    account: &Account,
    changes: &[PastChange],
    family: &[Dependant],
) -> Roll {
    let bought_on = account.cover.bought_on;
    let age = |id: DependantId, day: NaiveDate| {
        let priced = policy
            .dependants
            .iter()
            .find(|covered| covered.id == id)
            .map(|covered| covered.priced_age);
        let born =
            family.iter().find(|known| known.id == id).map(|known| known.person.date_of_birth);
        priced.or(born.map(|born| age_on(day, born))).unwrap_or_default()
    };
    let first_people = changes.first().map_or(&policy.dependant_ids, |change| &change.from);
    let first_plan =
        changes.iter().find_map(|change| change.plan_before).unwrap_or(policy.plan_code);
    let mut roll = Roll::new(first_plan, first_people.iter().map(|id| (*id, age(*id, bought_on))));
    for change in changes.iter().filter(|change| !change.is_a_death) {
        let day =
            change.effective_date.unwrap_or(plus_days(policy.start_date.unwrap_or(bought_on), -1));
        for id in change.from.iter().filter(|id| !change.to.contains(id)) {
            roll.leave(*id, day);
        }
        for id in change.to.iter().filter(|id| !change.from.contains(id)) {
            roll.join(*id, age(*id, day), day);
        }
    }
    roll
}
