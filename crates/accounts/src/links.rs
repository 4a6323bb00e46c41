//! One-time links that open a member's pages.

use domain::Code;
use domain::accounts::{AccountAction, Role, SignInLink};
use domain::ids::UserId;
use domain::operations::audit::SubjectKind;
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, RequestInfo, Result, secrets};

use crate::Accounts;
use crate::locks::lock_member;
use crate::sessions::Authenticated;

pub async fn create(accounts: &Accounts, caller: &Caller, user_id: UserId) -> Result<SignInLink> {
    caller.require_member_manager(accounts, user_id).await?;
    let idempotency = Idempotency::new(accounts, caller, &("create sign-in link", user_id))?;
    idempotency
        .run(async {
            let secret = secrets::random_text();

            let mut transaction = accounts.pool().begin().await?;
            lock_member(&mut transaction, user_id).await?;
            let expires_at = sqlx::query_scalar!(
                "INSERT INTO sign_in_links (secret_hash, user_id, api_key_id, issued_by, expires_at)
                 VALUES ($1, $2, $3, $4, now() + interval '10 minutes')
                 RETURNING expires_at",
                &secrets::hash(&secret)[..],
                user_id as _, caller.key_id() as _, caller.user_id().ok() as _)
            .fetch_one(&mut *transaction)
            .await?;
            Event::new(SubjectKind::Account, user_id, AccountAction::SignInLinkCreated)
                .record(&mut transaction, accounts, caller)
                .await?;
            idempotency
                .commit(
                    transaction,
                    SignInLink {
                        url: format!("{}sign-in/link/{secret}", accounts.public_url()),
                        expires_at,
                    },
                )
                .await
        })
        .await
}

fn used_up() -> domain::Problem {
    Code::NotFound.because(t!("sign-in-link-expired"))
}

/// It stays usable.
pub async fn check(accounts: &Accounts, secret: &str) -> Result<()> {
    let found = sqlx::query!(
        "SELECT user_id FROM sign_in_links l
         WHERE secret_hash = $1 AND expires_at > now() AND NOT EXISTS (
             SELECT FROM api_keys k WHERE k.id = l.api_key_id AND k.revoked_at IS NOT NULL)",
        &secrets::hash(secret)[..]
    );
    found.fetch_optional(accounts.pool()).await?.ok_or_else(used_up)?;
    Ok(())
}

pub async fn redeem(
    accounts: &Accounts,
    request: &RequestInfo,
    secret: &str,
) -> Result<Authenticated> {
    let found = sqlx::query!(
        "DELETE FROM sign_in_links l
         WHERE secret_hash = $1 AND expires_at > now()
             AND NOT EXISTS (
                 SELECT FROM api_keys k WHERE k.id = l.api_key_id AND k.revoked_at IS NOT NULL)
         RETURNING user_id, api_key_id, issued_by",
        &secrets::hash(secret)[..]
    )
    .fetch_optional(accounts.pool())
    .await?;
    let link = found.ok_or_else(used_up)?;
    Ok(Authenticated {
        api_key_id: link.api_key_id,
        issued_by: link.issued_by,
        request_id: Some(request.id.clone()),
        ..Authenticated::as_user(link.user_id, Role::Member)
    })
}
