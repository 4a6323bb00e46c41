//! A member's own details.

use domain::Warned;
use domain::accounts::letters::Letter;
use domain::accounts::{
    AccountAction, Contact, ContactInput, Household, Profile, ProfileInput, Tenant, User,
};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::messages::outbox;
use platform::{Caller, Result};
use sqlx::PgTransaction;

use crate::locks::lock_member;
use crate::{Accounts, addresses, family, users};

/// Finishes onboarding the first time, and edits the profile after that.
pub async fn save(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &ProfileInput,
) -> Result<Warned<User>> {
    caller.require_member_access(accounts, user_id).await?;
    let idempotency = Idempotency::new(accounts, caller, &("save profile", user_id, input))?;
    idempotency
        .run(async {
            let mut transaction = accounts.pool().begin().await?;
            lock_member(&mut transaction, user_id).await?;
            let user = users::load(&mut *transaction, user_id).await?;
            let before = user.profile();
            let after = input.applied_to(before.as_ref(), accounts.clock().today())?;

            let mut doubt = None;
            if before.as_ref() != Some(&after) {
                let known = family::active(&mut *transaction, user_id).await?;
                store(&mut transaction, accounts, caller, &user, &after).await?;
                doubt = Household { profile: Some(after), relatives: Vec::new() }
                    .doubt(&known, accounts.clock().today());
            }
            crate::search_text::refresh(&mut transaction, &[user_id]).await?;
            let user = users::load(&mut *transaction, user_id).await?;
            idempotency.commit(transaction, Warned::new(user, doubt)).await
        })
        .await
}

/// The transaction must hold the member's lock.
pub(crate) async fn store(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user: &User,
    after: &Profile,
) -> Result<()> {
    let (user_id, before) = (user.id, user.profile());
    match user.self_dependant_id.zip(before.as_ref()) {
        Some((id, before)) => {
            family::rewrite(
                transaction,
                accounts,
                caller,
                user_id,
                id,
                &before.person,
                &after.person,
            )
            .await?
        }
        None => _ = family::insert(transaction, accounts, user_id, after.person.clone()).await?,
    }
    store_contact(transaction, accounts, caller, user, &after.contact, None).await?;
    let action =
        if before.is_some() { AccountAction::ProfileChanged } else { AccountAction::Onboarded };
    Event::new(SubjectKind::Account, user_id, action)
        .changing(&before, after)
        .record(transaction, accounts, caller)
        .await?;
    Ok(())
}

/// A name and a phone, which are enough to rent a studio. It does not onboard anyone.
pub async fn save_contact(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    input: &ContactInput,
) -> Result<User> {
    caller.require_member_access(accounts, user_id).await?;
    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    let user = users::load(&mut *transaction, user_id).await?;
    if let Some(before) = user.profile() {
        let after = ProfileInput::from(input.clone())
            .applied_to(Some(&before), accounts.clock().today())?;
        if after != before {
            store(&mut transaction, accounts, caller, &user, &after).await?;
        }
    } else {
        let (before, after) = (user.tenant(), input.applied_to(&user)?);
        if before.as_ref() != Some(&after) {
            let contact =
                Contact { phone: after.phone.clone(), email: after.email.clone(), address: None };
            store_contact(&mut transaction, accounts, caller, &user, &contact, Some(&after))
                .await?;
            Event::new(SubjectKind::Account, user_id, AccountAction::ProfileChanged)
                .changing(&before, &after)
                .record(&mut transaction, accounts, caller)
                .await?;
        }
    }
    crate::search_text::refresh(&mut transaction, &[user_id]).await?;
    let user = users::load(&mut *transaction, user_id).await?;
    transaction.commit().await?;
    Ok(user)
}

/// `tenant` has the name of someone who has not onboarded.
async fn store_contact(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user: &User,
    contact: &Contact,
    tenant: Option<&Tenant>,
) -> Result<()> {
    let is_given = caller.member_id().is_err() || caller.key_id().is_some();
    sqlx::query!(
        "UPDATE users
         SET phone = $2, email = $3, address = $4, tenant_first_name = $6, tenant_last_name = $7,
             is_email_given = CASE WHEN email = $3 THEN is_email_given ELSE $5 END
         WHERE id = $1",
        user.id as _,
        contact.phone,
        contact.email,
        contact.address,
        is_given,
        tenant.map(|tenant| &tenant.first_name),
        tenant.map(|tenant| &tenant.last_name)
    )
    .execute(&mut **transaction)
    .await?;
    if let Some(address) =
        contact.email.as_deref().filter(|address| Some(*address) != user.mail_address())
        && !addresses::is_trusted(&mut **transaction, user.id, address).await?
    {
        outbox::mail_link(&mut **transaction, accounts, Letter::VerifyAddress, user.id, address)
            .await?;
    }
    Ok(())
}
