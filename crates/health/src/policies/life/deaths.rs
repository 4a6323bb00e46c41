//! Recording a death.

use accounts::admin::close_account;
use accounts::locks::lock_member;
use domain::accounts::{Dependant, Person};
use domain::calendar::written;
use domain::ids::{DependantId, UserId};
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{Death, DeathInput, PolicyAction, PolicyNews};
use domain::premiums::Cover;
use domain::{Code, Warned};
use platform::audit::Event;
use platform::{Caller, Result, audit};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};
use uuid::Uuid;

use super::{bereavement, nominees};
use crate::policies::announcements::{Announcement, announce, announce_death};
use crate::policies::rows::policies;
use crate::premiums::ledger;
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

/// A relative leaves every policy from that day. For the member, those policies go on for the others.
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
    let (person, death) = note(&mut transaction, health, caller, user_id, input).await?;
    let consequences =
        bereavement::follow(&mut transaction, health, caller, user_id).await?.consequences;
    let outcome = if person.is_holder() {
        "Their sign-ins and autopay stop."
    } else {
        "They leave the family, and are no longer a nominee."
    };
    let lead = format!("{} died on {}. {outcome}", person.full_name(), written(death.died_on));
    caller.confirm(&in_paragraphs(lead, &consequences))?;
    Ok((transaction, Warned::new(death, consequences)))
}

pub(super) fn in_paragraphs(lead: String, consequences: &[String]) -> String {
    match consequences {
        [] => format!("{lead} No policy’s days or cost change."),
        _ => format!("{lead}\n\n{}", consequences.join("\n\n")),
    }
}

pub(super) async fn relative(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    id: Option<DependantId>,
) -> Result<Dependant> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Dependant>" FROM dependants r WHERE id = $1 AND user_id = $2"#,
        id as _,
        user_id as _
    );
    let unknown = || Code::Validation.at("dependant_id", "Choose someone in this member’s family.");
    Ok(found.fetch_optional(&mut **transaction).await?.ok_or_else(unknown)?.0)
}

/// The transaction must hold the member's lock, and let the family's policies follow.
pub(super) async fn note(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    input: &DeathInput,
) -> Result<(Person, Death)> {
    let dependant = relative(transaction, user_id, input.dependant_id).await?;
    let Dependant { id, person, .. } = dependant.clone();
    let accounts = premium_accounts::of_member(transaction, health.clock(), user_id).await?;
    let has_them =
        |cover: &Cover| cover.roll().map_or(cover.people.contains(&id), |roll| roll.has(id));
    let covering = || accounts.iter().filter(|account| has_them(&account.cover));
    let first_insured_on = covering()
        .flat_map(|account| [Some(account.cover.bought_on), account.cover.terms.start_date])
        .flatten()
        .min();
    let mut death = input.parse(id, &person, first_insured_on, health.clock().today())?;
    let recorded = of_family(&mut **transaction, user_id)
        .await?
        .into_iter()
        .find(|recorded| recorded.dependant_id == id);
    death.keeps_plan |=
        input.keep_plan.is_none() && recorded.as_ref().is_some_and(|recorded| recorded.keeps_plan);
    if store(transaction, user_id, person.is_holder(), &death).await? {
        let told = json!({ "name": person.full_name(), "died_on": death.died_on, "write_to_name": death.write_to_name });
        let on_policies = (covering().filter(|account| account.cover.terms.status.is_open()))
            .map(|account| (SubjectKind::Policy, account.policy_id.0));
        let event = |(kind, subject_id): (SubjectKind, Uuid)| {
            Event::new(kind, subject_id, PolicyAction::DeathRecorded).changing(&(), &told)
        };
        let events = on_policies.chain([(SubjectKind::Account, user_id.0)]).map(event).collect();
        audit::record_all(transaction, health, caller, events).await?;
    }
    if recorded.as_ref().is_none_or(|recorded| recorded.died_on != death.died_on) {
        let insured = Vec::from_iter(covering());
        announce_death(
            transaction,
            health,
            EventType::MemberDied,
            (&dependant, Some(death.died_on)),
            &insured,
        )
        .await?;
    }
    if person.is_holder() {
        let running = accounts
            .iter()
            .filter(|account| account.cover.terms.status.is_running() && recorded.is_none());
        let mails = Vec::from_iter(
            running.map(|account| Announcement::by_mail(account.policy_id, PolicyNews::HolderDied)),
        );
        announce(transaction, health, &mails).await?;
        for mut account in accounts.into_iter().filter(|account| account.autopay) {
            account.set_autopay(false)?;
            ledger::save(transaction, health, &mut account).await?;
        }
    } else {
        end_nominations(transaction, health, caller, user_id, id).await?;
    }
    Ok((person, death))
}

/// The death's record keeps them.
async fn end_nominations(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: DependantId,
) -> Result<()> {
    let named_on = sqlx::query_scalar!(
        "WITH named AS (
             SELECT id, nominee_details, created_at FROM insurance_policies
             WHERE primary_user_id = $1 AND (status NOT IN ('expired', 'rejected', 'cancelled') OR end_date > $3)
                 AND nominee_details ->> 'dependant_id' = $2::uuid::text),
         kept AS (
             UPDATE deaths
             SET nominations = nominations || (SELECT coalesce(jsonb_object_agg(id, nominee_details), '{}') FROM named)
             WHERE dependant_id = $2)
         SELECT id FROM named ORDER BY created_at, id",
user_id as _, id as _, health.clock().today());
    for policy_id in named_on.fetch_all(&mut **transaction).await? {
        let policy = policies::load(&mut **transaction, policy_id).await?;
        if policy.nominee_details.is_some() {
            nominees::store(transaction, health, caller, &policy, None).await?;
        }
    }
    Ok(())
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
         INSERT INTO deaths AS kept (dependant_id, user_id, is_holder, died_on, write_to_name, write_to_email, keeps_plan,
             earlier_policies)
         VALUES ($1, $2, $3, $4, $5, $6, $7, ARRAY(SELECT id FROM insurance_policies WHERE primary_user_id = $2))
         ON CONFLICT (dependant_id) DO UPDATE
         SET died_on = $4, write_to_name = $5, write_to_email = $6, keeps_plan = $7
         WHERE (kept.died_on, kept.write_to_name, kept.write_to_email, kept.keeps_plan)
             IS DISTINCT FROM ($4, $5, $6, $7)",
        death.dependant_id as _,
        user_id as _,
        is_holder,
        death.died_on,
        death.write_to_name,
        death.write_to_email, death.keeps_plan);
    Ok(stored.execute(&mut **transaction).await?.rows_affected() == 1)
}

pub(crate) async fn of_family(
    executor: impl PgExecutor<'_>,
    user_id: UserId,
) -> Result<Vec<Death>> {
    let found = sqlx::query_as!(
        Death,
        "SELECT dependant_id, died_on, write_to_name, write_to_email, keeps_plan FROM deaths WHERE user_id = $1",
        user_id as _
    );
    Ok(found.fetch_all(executor).await?)
}

/// The earliest first.
pub async fn list(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
) -> Result<Vec<(Person, Death)>> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_array(d, x) AS "record!: Json<(Person, Death)>"
           FROM deaths x JOIN dependants d ON d.id = x.dependant_id
           WHERE x.user_id = $1
           ORDER BY x.died_on, d.id"#,
        user_id as _
    );
    Ok(platform::db::records(found.fetch_all(health.pool()).await?))
}

/// Any relative can then be the nominee.
pub async fn has_lost_spouse(health: &Health, caller: &Caller, user_id: UserId) -> Result<bool> {
    caller.require_member_access(health, user_id).await?;
    Ok(sqlx::query_scalar!(r#"SELECT has_lost_spouse($1) AS "has!""#, user_id as _)
        .fetch_one(health.pool())
        .await?)
}
