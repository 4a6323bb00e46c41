//! Entering a member and their relatives together: all of them, or none.

use domain::accounts::{Dependant, HouseholdInput};
use platform::idempotency::Idempotency;
use platform::{Caller, Result};
use uuid::Uuid;

use crate::locks::lock_member;
use crate::{Accounts, family, profiles, search_text, users};

/// For the pages to ask first.
pub async fn doubt_about(
    accounts: &Accounts,
    caller: &Caller,
    user_id: Uuid,
    input: &HouseholdInput,
) -> Result<Option<String>> {
    let known = family::everyone(accounts, caller, user_id).await?;
    Ok(input.parse(&known, accounts.clock().today())?.doubt(&known))
}

/// Gives the relatives, in the order in which they were entered.
pub async fn enter(
    accounts: &Accounts,
    caller: &Caller,
    user_id: Uuid,
    input: &HouseholdInput,
) -> Result<Vec<Dependant>> {
    caller.require_member_access(accounts, user_id).await?;
    let idempotency = Idempotency::new(accounts, caller, &("enter household", user_id, input))?;
    let work = async {
        let mut transaction = accounts.pool().begin().await?;
        lock_member(&mut transaction, user_id).await?;
        let known = family::active(&mut *transaction, user_id).await?;
        let household = input.parse(&known, accounts.clock().today())?;
        if let Some(profile) = &household.profile {
            let user = users::load(&mut *transaction, user_id).await?;
            profiles::store(&mut transaction, accounts, caller, &user, profile).await?;
        }
        let mut relatives = Vec::new();
        for (id, person) in household.relatives {
            relatives.push(match known.iter().find(|dependant| Some(dependant.id) == id) {
                Some(dependant) => dependant.clone(),
                None => {
                    family::add_relative(&mut transaction, accounts, caller, user_id, person)
                        .await?
                }
            });
        }
        search_text::refresh(&mut transaction, &[user_id]).await?;
        idempotency.commit(transaction, relatives).await
    };
    idempotency.run(work).await
}
