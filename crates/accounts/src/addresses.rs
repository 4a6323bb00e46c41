//! Changing the address that someone signs in with, and which addresses may be told personal things.

use std::net::IpAddr;

use domain::accounts::letters::Letter;
use domain::accounts::{AccountAction, AddressChange, AddressProof, User};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use domain::validation::validate;
use domain::{Code, text};
use language::t;
use platform::audit::Event;
use platform::messages::outbox;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::{PgExecutor, PgTransaction};

use crate::locks::lock_member;
use crate::mailed_links::{self, Purpose};
use crate::{Accounts, passwords, search_text, users};

/// Whether the address is confirmed, or a partner or staff gave it. Otherwise it may be a stranger's.
pub async fn is_trusted(
    executor: impl PgExecutor<'_>,
    user_id: UserId,
    address: &str,
) -> Result<bool> {
    let found = sqlx::query_scalar!(
        r#"SELECT coalesce($2 = ANY (verified_emails) OR (is_email_given AND email = $2), false)
               OR EXISTS (
                   SELECT FROM deaths WHERE user_id = $1 AND write_to_email = $2) AS "trusted!"
           FROM users
           WHERE id = $1"#,
        user_id as _,
        address
    );
    Ok(found.fetch_one(executor).await?)
}

pub(crate) async fn note_confirmed(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    address: &str,
) -> Result<()> {
    sqlx::query!(
        "UPDATE users SET verified_emails = array_remove(verified_emails, $2) || $2::text
         WHERE id = $1",
        user_id as _,
        address
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// For the demo's sample members, who open no mail.
pub async fn confirm_for_demo(
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
    address: &str,
) -> Result<()> {
    caller.require_admin()?;
    let mut transaction = accounts.pool().begin().await?;
    note_confirmed(&mut transaction, user_id, address).await?;
    Ok(transaction.commit().await?)
}

/// Nothing changes until the link that goes to the new address is opened.
pub async fn ask_to_change(
    accounts: &Accounts,
    caller: &Caller,
    from: IpAddr,
    input: &AddressChange,
) -> Result<()> {
    caller.user_id()?;
    let address = validate(|checks| checks.required("email", &input.email, text::email))?;
    mailed_links::require_mail(accounts)?;
    let user = passwords::prove(accounts, caller, from, "password", &input.password).await?;

    let mut transaction = accounts.pool().begin().await?;
    let found = sqlx::query!(
        r#"WITH earlier AS (
               DELETE FROM mailed_links WHERE user_id = $1 AND purpose = 'change_address'
                   AND address <> $2
               RETURNING 1)
           SELECT EXISTS (SELECT FROM users WHERE sign_in_email = $2) AS "is_taken!",
               EXISTS (SELECT FROM earlier) AS "was_for_another!""#,
        user.id as _,
        address
    )
    .fetch_one(&mut *transaction)
    .await?;
    if found.is_taken {
        return Err(Code::Conflict.at("email", t!("address-taken")).into());
    }
    let is_sent = outbox::try_mail_link(
        &mut *transaction,
        accounts,
        Letter::ChangeAddress,
        user.id,
        &address,
    )
    .await?;
    // The link that it got a moment ago ended when another address was asked for.
    if !is_sent && found.was_for_another {
        let problem = Code::TooManyAttempts.at("email", t!("address-mailed-recently"));
        return Err(problem.retry_after(300).into());
    }
    Ok(transaction.commit().await?)
}

/// The user must be signed in too, so that a typing mistake does not give the account to whoever gets the link.
pub async fn confirm_change(
    accounts: &Accounts,
    caller: &Caller,
    proof: &AddressProof,
) -> Result<()> {
    let (id, mut transaction) = (caller.user_id()?, accounts.pool().begin().await?);
    lock_member(&mut transaction, id).await?;
    let link =
        mailed_links::redeem(&mut *transaction, Purpose::ChangeAddress, &proof.token).await?;
    if link.user_id != id {
        return Err(mailed_links::not_yours().into());
    }
    let user = users::load(&mut *transaction, id).await?;
    replace(&mut transaction, accounts, caller, &user, &link.address).await?;
    note_confirmed(&mut transaction, id, &link.address).await?;
    Ok(transaction.commit().await?)
}

/// A contact address that was the same follows. The transaction holds the user's lock.
pub(crate) async fn replace(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user: &User,
    address: &str,
) -> Result<()> {
    let old = user.sign_in_email.as_deref().ok_or_else(users::has_no_password)?;
    sqlx::query!(
        "WITH links AS (DELETE FROM mailed_links WHERE user_id = $1 AND address = $2)
         UPDATE users
         SET sign_in_email = $3, email = CASE WHEN email = $2 THEN $3 ELSE email END,
             verified_emails = array_remove(verified_emails, $2)
         WHERE id = $1",
        user.id as _,
        old,
        address
    )
    .execute(&mut **transaction)
    .await?;
    search_text::refresh(transaction, &[user.id]).await?;
    outbox::mail_link(&mut **transaction, accounts, Letter::AddressChanged, user.id, old).await?;
    Event::new(SubjectKind::Account, user.id, AccountAction::AddressChanged)
        .changing(&json!({ "sign_in_email": old }), &json!({ "sign_in_email": address }))
        .record(transaction, accounts, caller)
        .await
}
