//! Taking back the record of a death.

use std::collections::BTreeMap;

use accounts::admin::reopen_account;
use accounts::locks::lock_member;
use domain::accounts::Dependant;
use domain::ids::{DependantId, PolicyId, UserId};
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{Nomination, Nominee, NomineePerson, PolicyAction};
use domain::premiums::Account;
use domain::{Code, Warned};
use platform::audit::Event;
use platform::{Caller, Result, audit};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use super::bereavement::Comeback;
use super::deaths::{in_paragraphs, relative};
use super::{bereavement, nominees};
use crate::policies::announcements::announce_death;
use crate::policies::rows::policies;
use crate::premiums::rows::premium_accounts;
use crate::{Health, access};

/// The policies that named someone as nominee when they died.
type Nominations = BTreeMap<PolicyId, Nominee>;

/// For one that was recorded by mistake. The policies become what they would have been without it.
pub async fn take_back(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: DependantId,
) -> Result<Warned<Dependant>> {
    access::admin(health, caller).await?;
    let mut transaction = health.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let dependant =
        Dependant { active: true, ..relative(&mut transaction, user_id, Some(id)).await? };
    let none = || Code::NotFound.because("No death is recorded for this person.");
    let consequences =
        forget(&mut transaction, health, caller, &dependant).await?.ok_or_else(none)?;
    if dependant.person.is_holder() {
        reopen_account(&mut transaction, user_id).await?;
    }
    let lead = format!("{} is on record as living again.", dependant.person.full_name());
    caller.confirm(&in_paragraphs(lead, &consequences))?;
    transaction.commit().await?;
    Ok(Warned::new(dependant, consequences))
}

/// Gives the consequences, or `None` if there is no such death. The transaction must hold the member's lock.
pub(crate) async fn forget(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    dependant: &Dependant,
) -> Result<Option<Vec<String>>> {
    let Dependant { id, user_id, person, .. } = dependant;
    let forgotten = sqlx::query!(
        r#"WITH gone AS (DELETE FROM deaths WHERE dependant_id = $1 RETURNING *),
           back AS (UPDATE dependants SET active = true WHERE id = $1 AND EXISTS (SELECT FROM gone))
           SELECT nominations AS "nominations!: Json<Nominations>",
               (SELECT coalesce(json_agg(json_build_array(id, renewal_of) ORDER BY created_at, id), '[]')
                FROM insurance_policies
                WHERE primary_user_id = gone.user_id AND renewal_of IS NOT NULL AND is_open(status)
                    AND id <> ALL (earlier_policies)
               ) AS "later_renewals!: Json<Vec<(PolicyId, PolicyId)>>"
           FROM gone"#,
        *id as _
    );
    let Some(forgotten) = forgotten.fetch_optional(&mut **transaction).await? else {
        return Ok(None);
    };
    let accounts = premium_accounts::of_member(transaction, health.clock(), *user_id).await?;
    let told = json!({ "name": person.full_name() });
    let covering = Vec::from_iter(accounts.iter().filter(|account| {
        account.cover.roll().map_or(account.cover.people.contains(id), |roll| roll.has(*id))
    }));
    announce_death(
        transaction,
        health,
        EventType::MemberDeathTakenBack,
        (dependant, None),
        &covering,
    )
    .await?;
    let on_policies = (covering.iter().filter(|account| account.cover.roll().is_some()))
        .map(|account| (SubjectKind::Policy, account.policy_id.0));
    let event = |(kind, subject_id): (SubjectKind, Uuid)| {
        Event::new(kind, subject_id, PolicyAction::DeathTakenBack).changing(&(), &told)
    };
    audit::record_all(
        transaction,
        health,
        caller,
        on_policies.chain([(SubjectKind::Account, user_id.0)]).map(event).collect(),
    )
    .await?;
    let mut renewals = Vec::new();
    for (renewal, renewed) in forgotten.later_renewals.0 {
        let had_them = |account: &Account| {
            account.policy_id == renewed
                && account.cover.roll().is_some_and(|roll| roll.would_keep(*id))
        };
        if renewals.contains(&renewed) || accounts.iter().any(had_them) {
            renewals.push(renewal);
        }
    }
    let comeback = Comeback { person: dependant, renewals };
    let consequences =
        bereavement::follow_with(transaction, health, caller, *user_id, Some(&comeback))
            .await?
            .consequences;
    for (policy_id, nominee) in forgotten.nominations.0 {
        let policy = policies::load(&mut **transaction, policy_id).await?;
        if policy.nominee_details.is_none() {
            let nomination = Nomination { nominee, person: NomineePerson::from(person) };
            nominees::store(transaction, health, caller, &policy, Some(nomination)).await?;
        }
    }
    Ok(Some(consequences))
}
