//! The one-time link with which a new installation gets its first admin.

use domain::accounts::{Role, StaffInput};
use domain::{Code, TextEnum};
use platform::lease::with_lease;
use platform::{Caller, RequestInfo, Result, secrets};
use uuid::Uuid;

use crate::sessions::Authenticated;
use crate::{Accounts, admin};

/// `None` once there is an admin. It works for a day.
pub async fn new_link(accounts: &Accounts) -> Result<Option<String>> {
    let secret = secrets::random_text();
    let stored = sqlx::query!(
        "INSERT INTO setup_links (secret_hash, expires_at)
         SELECT $1, now() + interval '1 day'
         WHERE NOT EXISTS (SELECT FROM users WHERE role = 'admin')",
        &secrets::hash(&secret)[..]
    )
    .execute(accounts.pool())
    .await?;
    Ok((stored.rows_affected() == 1).then(|| format!("{}setup/{secret}", accounts.public_url())))
}

pub async fn check_link(accounts: &Accounts, secret: &str) -> Result<()> {
    let found = sqlx::query!(
        "SELECT expires_at
         FROM setup_links
         WHERE secret_hash = $1 AND expires_at > now()
             AND NOT EXISTS (SELECT FROM users WHERE role = 'admin')",
        &secrets::hash(secret)[..]
    );
    let gone = || {
        Code::NotFound.because("This link has been used or has expired. If there is an admin, sign in. If not, restart the server for a new link.")
    };
    found.fetch_optional(accounts.pool()).await?.ok_or_else(gone)?;
    Ok(())
}

pub async fn create(
    accounts: &Accounts,
    request: &RequestInfo,
    secret: &str,
    input: &StaffInput,
) -> Result<Authenticated> {
    check_link(accounts, secret).await?;
    let admin = StaffInput { role: Some(Role::Admin.as_str().to_owned()), ..input.clone() };
    let work = async {
        // Again, now that no one else can be using a link.
        check_link(accounts, secret).await?;
        let user = admin::create_staff(accounts, &Caller::system().making(request), &admin).await?;
        sqlx::query!("DELETE FROM setup_links").execute(accounts.pool()).await?;
        Ok(Authenticated::as_user(user.id, Role::Admin))
    };
    with_lease(accounts, Uuid::nil(), work).await
}
