//! Members who are enrolled at a desk, and the agents who act for them.

use domain::accounts::{
    AccountAction, Dependant, HouseholdInput, Person, Profile, ProfileInput, Role, User, UserFilter,
};
use domain::calendar::written;
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use domain::paging::PageQuery;
use domain::phone::national_digits;
use domain::{Code, Warned};
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use serde::{Deserialize, Serialize};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::{Accounts, households, sessions, users};

/// A member with no email or password.
pub async fn enrol(
    accounts: &Accounts,
    caller: &Caller,
    input: &ProfileInput,
) -> Result<Warned<User>> {
    let alone = HouseholdInput { holder: input.clone(), ..HouseholdInput::default() };
    let Enrolled(member, _, doubt) = enrol_household(accounts, caller, &alone).await?;
    Ok(Warned::new(member, doubt))
}

/// The member, their relatives, and what looks wrong about them.
#[derive(Serialize, Deserialize)]
pub struct Enrolled(pub User, pub Vec<Dependant>, #[serde(default)] pub Option<String>);

/// Enrols a member with their relatives. An agent acts for them from then on.
pub async fn enrol_household(
    accounts: &Accounts,
    caller: &Caller,
    input: &HouseholdInput,
) -> Result<Enrolled> {
    let agent_id = caller.agent_unless_office()?;
    let idempotency = Idempotency::new(accounts, caller, &("enrol", input))?;
    let work = async {
        let doubt = doubt_about(accounts, caller, input).await?;
        let (id, mut transaction) = (new_id::<UserId>(), accounts.pool().begin().await?);
        sqlx::query!(
            "INSERT INTO users (id, role, agent_id, search_text, created_at, language)
             VALUES ($1, 'member', $2, '', $3, $4)",
            id as _,
            agent_id as _,
            accounts.clock().now(),
            crate::languages::of_newcomer()
        )
        .execute(&mut *transaction)
        .await?;
        Event::new(SubjectKind::Account, id, AccountAction::Enrolled)
            .record(&mut transaction, accounts, caller)
            .await?;
        let relatives = households::store(&mut transaction, accounts, caller, id, input).await?;
        let user = users::load(&mut *transaction, id).await?;
        idempotency.commit(transaction, Enrolled(user, relatives, doubt)).await
    };
    idempotency.run(work).await
}

/// For the pages to ask first. Of anyone but their own members, an agent learns only that
/// someone has the very name, birth date and phone that they typed.
pub async fn doubt_about(
    accounts: &Accounts,
    caller: &Caller,
    input: &HouseholdInput,
) -> Result<Option<String>> {
    caller.agent_unless_office()?;
    let household = input.parse(None, &[], accounts.clock().today())?;
    let Some(profile) = &household.profile else { return Ok(None) };
    let filter = UserFilter { role: Some(Role::Member), q: Some(profile.contact.phone.clone()) };
    let with_that_phone = users::list(accounts, caller, &filter, &PageQuery::default()).await?.data;
    let is_like = |known: &Person| {
        known.date_of_birth == profile.person.date_of_birth || known.has_name_of(&profile.person)
    };
    let has_that_phone = |user: &&User| {
        user.phone.as_deref().map(national_digits) == Some(national_digits(&profile.contact.phone))
    };
    let repeat = with_that_phone
        .iter()
        .filter(has_that_phone)
        .filter_map(|user| Some(user.profile()?.person))
        .find(is_like);
    let words = |known: Person| {
        t!("agents-already-enrolled", name = known.full_name(), date = written(known.date_of_birth))
    };
    if repeat.is_none() && is_a_member(accounts, profile).await? {
        return Ok(Some(t!("agents-enrolled-by-another").to_owned()));
    }
    Ok(repeat.map(words).or_else(|| household.doubt(&[], accounts.clock().today())))
}

async fn is_a_member(accounts: &Accounts, profile: &Profile) -> Result<bool> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(d) AS "person!: Json<Person>"
           FROM users u
           JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self'
           WHERE right(u.phone, 10) = $1 AND d.date_of_birth = $2"#,
        national_digits(&profile.contact.phone),
        profile.person.date_of_birth
    );
    let born_that_day = found.fetch_all(accounts.pool()).await?;
    Ok(born_that_day.iter().any(|known| known.has_name_of(&profile.person)))
}

/// `typed` is blank for no agent. The transaction holds the member's lock.
pub(crate) async fn assign(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    member: &User,
    typed: &str,
) -> Result<()> {
    if member.role != Role::Member {
        return Err(Code::Validation
            .at("agent_id", "Only a member can be given to an agent.")
            .into());
    }
    let mut agent = None;
    if !typed.trim().is_empty() {
        let found = sqlx::query!(
            "SELECT id, staff_name FROM users WHERE id = $1 AND role = 'agent' AND active",
            typed.trim().parse::<UserId>().ok() as _
        );
        let unknown =
            || Code::Validation.at("agent_id", "There is no such agent, or they are switched off.");
        agent = Some(found.fetch_optional(&mut **transaction).await?.ok_or_else(unknown)?);
    }
    let agent_id = agent.as_ref().map(|agent| agent.id);
    if agent_id != member.agent_id {
        sqlx::query!("UPDATE users SET agent_id = $2 WHERE id = $1", member.id as _, agent_id as _)
            .execute(&mut **transaction)
            .await?;
        sessions::end_those_issued_by(transaction, member.id, member.agent_id.map(Into::into))
            .await?;
        let action = if agent.is_some() {
            AccountAction::GivenToAgent
        } else {
            AccountAction::TakenFromAgent
        };
        Event::new(SubjectKind::Account, member.id, action)
            .changing(&(), &json!({ "agent": agent.and_then(|agent| agent.staff_name) }))
            .record(transaction, accounts, caller)
            .await?;
    }
    Ok(())
}
