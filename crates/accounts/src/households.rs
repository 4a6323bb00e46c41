//! Entering a member and their relatives together: all of them, or none.

use domain::accounts::{Dependant, HouseholdInput};
use domain::ids::UserId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, Result};
use sqlx::PgTransaction;

use crate::locks::lock_member;
use crate::{Accounts, family, profiles, search_text, users};

/// For the pages to ask first.
pub async fn doubt_about(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &HouseholdInput,
) -> Result<Option<String>> {
    let known = family::everyone(accounts, caller, user_id).await?;
    let (kept, today) =
        (users::load(accounts.pool(), user_id).await?.profile(), accounts.clock().today());
    Ok(input.parse(kept.as_ref(), &known, today)?.doubt(&known, today))
}

/// Gives the relatives, in the order in which they were entered.
pub async fn enter(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &HouseholdInput,
) -> Result<Vec<Dependant>> {
    caller.require_member_access(accounts, user_id).await?;
    let idempotency = Idempotency::new(accounts, caller, &("enter household", user_id, input))?;
    let work = async {
        let mut transaction = accounts.pool().begin().await?;
        lock_member(&mut transaction, user_id).await?;
        let relatives = store(&mut transaction, accounts, caller, user_id, input).await?;
        idempotency.commit(transaction, relatives).await
    };
    idempotency.run(work).await
}

/// The transaction must hold the member's lock.
pub(crate) async fn store(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &HouseholdInput,
) -> Result<Vec<Dependant>> {
    let known = family::active(&mut **transaction, user_id).await?;
    let user = users::load(&mut **transaction, user_id).await?;
    let kept = user.profile();
    let household = input.parse(kept.as_ref(), &known, accounts.clock().today())?;
    if let Some(profile) =
        household.profile.as_ref().filter(|profile| Some(*profile) != kept.as_ref())
    {
        profiles::store(transaction, accounts, caller, &user, profile).await?;
    }
    let mut relatives = Vec::new();
    for (id, person) in household.relatives {
        relatives.push(match known.iter().find(|dependant| Some(dependant.id) == id) {
            Some(dependant) if dependant.person == person => dependant.clone(),
            Some(dependant) => {
                family::rewrite(
                    transaction,
                    accounts,
                    caller,
                    user_id,
                    dependant.id,
                    &dependant.person,
                    &person,
                )
                .await?;
                Event::new(SubjectKind::Dependant, dependant.id, GeneralAction::Changed)
                    .changing(&dependant.person, &person)
                    .record(transaction, accounts, caller)
                    .await?;
                Dependant { person, ..dependant.clone() }
            }
            None => family::add_relative(transaction, accounts, caller, user_id, person).await?,
        });
    }
    if input.accepts_privacy_notice == Some(true) {
        crate::privacy::record(transaction, accounts, caller, user_id).await?;
    }
    search_text::refresh(transaction, &[user_id]).await?;
    Ok(relatives)
}
