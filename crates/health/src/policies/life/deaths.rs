//! Recording a death.

use accounts::admin::close_account;
use accounts::locks::lock_member;
use domain::accounts::Dependant;
use domain::ids::{PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::policies::{Death, DeathInput, PolicyAction};
use domain::{Code, Warned};
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::{bereavement, nominees};
use crate::policies::rows::policies;
use crate::premiums::ledger;
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

/// A relative leaves every running policy. For the member, those policies go on for the others.
pub async fn record(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    input: &DeathInput,
) -> Result<Warned<Death>> {
    let (transaction, death) = apply(health, caller, user_id, input).await?;
    transaction.commit().await?;
    Ok(death)
}

/// What [`record`] would answer. Nothing is kept.
pub async fn preview(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    input: &DeathInput,
) -> Result<Warned<Death>> {
    let (transaction, death) = apply(health, caller, user_id, input).await?;
    transaction.rollback().await?;
    Ok(death)
}

async fn apply(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    input: &DeathInput,
) -> Result<(PgTransaction<'static>, Warned<Death>)> {
    access::admin(health, caller).await?;
    let mut transaction = health.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let before = cost_of_cover(&mut transaction, health, user_id).await?;
    let death = note(&mut transaction, health, caller, user_id, input).await?;
    bereavement::follow(&mut transaction, health, caller, user_id).await?;
    let warning = death.warning(before - cost_of_cover(&mut transaction, health, user_id).await?);
    Ok((transaction, Warned::new(death, warning)))
}

async fn cost_of_cover(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    user_id: UserId,
) -> Result<Money> {
    let held = sqlx::query_scalar!(
        "SELECT id FROM insurance_policies WHERE primary_user_id = $1",
        user_id as _
    );
    let ids = held.fetch_all(&mut **transaction).await?;
    let accounts = premium_accounts::load_all(&mut **transaction, health.clock(), &ids).await?;
    Ok(accounts.iter().map(|account| account.cost()).sum())
}

/// The transaction must hold the member's lock, and let the family's policies follow.
pub(super) async fn note(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    input: &DeathInput,
) -> Result<Death> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Dependant>" FROM dependants r WHERE id = $1 AND user_id = $2"#,
        input.dependant_id as _,
        user_id as _
    );
    let unknown = || Code::Validation.at("dependant_id", "Choose someone in this member’s family.");
    let Json(Dependant { id, person, .. }) =
        found.fetch_optional(&mut **transaction).await?.ok_or_else(unknown)?;
    let held = sqlx::query!(
        r#"SELECT id, created_at, start_date, is_open(status) AS "is_open!",
               nominee_details ->> 'dependant_id' = $2::uuid::text AS is_nominee,
               EXISTS (SELECT FROM policy_members WHERE policy_id = p.id AND dependant_id = $2) AS "is_covered!"
           FROM insurance_policies p
           WHERE primary_user_id = $1
           ORDER BY created_at, id"#,
        user_id as _,
        id as _
    )
    .fetch_all(&mut **transaction)
    .await?;
    let first_insured_on = (held.iter().filter(|policy| policy.is_covered))
        .flat_map(|policy| [Some(health.clock().day_of(policy.created_at)), policy.start_date])
        .flatten()
        .min();
    let death = input.parse(id, &person, first_insured_on, health.clock().today())?;
    let is_new = store(transaction, user_id, person.is_holder(), &death).await?;
    let told = json!({ "name": person.full_name(), "died_on": death.died_on, "write_to_name": death.write_to_name });
    let policy_events = held
        .iter()
        .filter(|policy| policy.is_open && policy.is_covered)
        .map(|policy| (SubjectKind::Policy, policy.id.0));
    for (kind, subject_id) in policy_events
        .chain([(SubjectKind::Account, user_id.0)])
        .filter(|_| is_new)
        .collect::<Vec<_>>()
    {
        Event::new(kind, subject_id, PolicyAction::DeathRecorded)
            .changing(&(), &told)
            .record(transaction, health, caller)
            .await?;
    }
    for policy in &held {
        if person.is_holder() {
            stop_autopay(transaction, health, policy.id).await?;
        } else if policy.is_open && policy.is_nominee == Some(true) {
            let policy = policies::load(&mut **transaction, policy.id).await?;
            if policy.nominee_details.is_some() {
                nominees::store(transaction, health, caller, &policy, None).await?;
            }
        }
    }
    Ok(death)
}

/// False if it says nothing new.
async fn store(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    is_holder: bool,
    death: &Death,
) -> Result<bool> {
    if is_holder {
        close_account(transaction, user_id).await?;
    }
    let stored = sqlx::query!(
        "WITH gone AS (UPDATE dependants SET active = false WHERE id = $1 AND NOT $3)
         INSERT INTO deaths AS kept (dependant_id, user_id, is_holder, died_on, write_to_name, write_to_email)
         VALUES ($1, $2, $3, $4, $5, $6)
         ON CONFLICT (dependant_id) DO UPDATE
         SET died_on = $4, write_to_name = $5, write_to_email = $6
         WHERE kept IS DISTINCT FROM excluded",
        death.dependant_id as _,
        user_id as _,
        is_holder,
        death.died_on,
        death.write_to_name,
        death.write_to_email
    );
    Ok(stored.execute(&mut **transaction).await?.rows_affected() == 1)
}

async fn stop_autopay(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    policy_id: PolicyId,
) -> Result<()> {
    let mut account = premium_accounts::load(&mut **transaction, health.clock(), policy_id).await?;
    if !account.autopay {
        return Ok(());
    }
    account.set_autopay(false)?;
    ledger::save(transaction, health, &mut account).await
}

/// `None` while the member lives.
pub async fn of_member(health: &Health, caller: &Caller, user_id: UserId) -> Result<Option<Death>> {
    caller.require_admin()?;
    let found = sqlx::query_as!(
        Death,
        "SELECT dependant_id, died_on, write_to_name, write_to_email FROM deaths WHERE user_id = $1 AND is_holder",
        user_id as _
    );
    Ok(found.fetch_optional(health.pool()).await?)
}

/// Any relative can then be the nominee.
pub async fn has_lost_spouse(health: &Health, caller: &Caller, user_id: UserId) -> Result<bool> {
    caller.require_member_access(health, user_id).await?;
    Ok(sqlx::query_scalar!(r#"SELECT has_lost_spouse($1) AS "has!""#, user_id as _)
        .fetch_one(health.pool())
        .await?)
}
