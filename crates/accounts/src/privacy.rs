//! A member's consent to the privacy notice.

use domain::Code;
use domain::accounts::{AccountAction, User};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use language::t;
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::PgTransaction;

use crate::locks::lock_member;
use crate::{Accounts, users};

/// Their partner, their agent or an admin records it for a member who has agreed elsewhere.
pub async fn accept(accounts: &Accounts, caller: &Caller, user_id: UserId) -> Result<User> {
    caller.require_member_access(accounts, user_id).await?;
    let mut transaction = accounts.pool().begin().await?;
    lock_member(&mut transaction, user_id).await?;
    record(&mut transaction, accounts, caller, user_id).await?;
    let user = users::load(&mut *transaction, user_id).await?;
    transaction.commit().await?;
    Ok(user)
}

/// For the notice's own page, which may have been open while the notice changed.
pub async fn accept_as_shown(accounts: &Accounts, caller: &Caller, version: i32) -> Result<()> {
    let (id, mut transaction) = (caller.member_id()?, accounts.pool().begin().await?);
    lock_member(&mut transaction, id).await?;
    record(&mut transaction, accounts, caller, id).await?;
    if users::load(&mut *transaction, id).await?.privacy_version != Some(version) {
        return Err(Code::ChangedMeanwhile.because(t!("privacy-notice-outdated")).into());
    }
    Ok(transaction.commit().await?)
}

/// For the notice as it now is. A repeat changes nothing.
pub(crate) async fn record(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    user_id: UserId,
) -> Result<()> {
    let accepted = sqlx::query_scalar!(
        "UPDATE users u SET privacy_version = o.privacy_version, privacy_accepted_at = $2
         FROM organisation o
         WHERE u.id = $1 AND u.privacy_version IS DISTINCT FROM o.privacy_version
         RETURNING o.privacy_version",
        user_id as _,
        accounts.clock().now()
    );
    let Some(version) = accepted.fetch_optional(&mut **transaction).await? else { return Ok(()) };
    Event::new(SubjectKind::Account, user_id, AccountAction::PrivacyNoticeAccepted)
        .changing(&(), &json!({ "privacy_version": version }))
        .record(transaction, accounts, caller)
        .await
}
