//! Members who have no password, because a partner or the operator's identity provider signs them in.

use domain::accounts::Role;
use domain::ids::{ApiKeyId, UserId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::{Code, text};
use platform::audit::Event;
use platform::{Actor, Caller, Result, new_id};
use serde_json::json;

use crate::Accounts;

#[derive(Clone, Copy)]
pub(crate) enum IdentitySource<'a> {
    Partner(ApiKeyId),
    Issuer(&'a str),
}

/// `None` if the token is not a good one of the identity provider, or its member is switched off.
pub(crate) async fn caller_for_token(accounts: &Accounts, token: &str) -> Result<Option<Caller>> {
    let Some(provider) = &accounts.0.config.identity_provider else { return Ok(None) };
    let subject = provider.subject_of(token).await.map_err(|cause| {
        Code::Unavailable
            .because(format!("The identity provider's keys could not be fetched: {cause}."))
            .retry_after(10)
    })?;
    // Two subjects that differ only until they are tidied must not become one member.
    let Some(subject) = subject.filter(|subject| text::name(subject).as_ref() == Ok(subject))
    else {
        return Ok(None);
    };
    let (id, is_active) =
        member(accounts, &Caller::system(), IdentitySource::Issuer(provider.issuer()), &subject)
            .await?;
    Ok(is_active.then(|| Caller::new(Actor::User { id, role: Role::Member })))
}

/// Creates the member on first use. Gives their id, and whether they are active.
pub(crate) async fn member(
    accounts: &Accounts,
    caller: &Caller,
    source: IdentitySource<'_>,
    external_id: &str,
) -> Result<(UserId, bool)> {
    let (partner_id, issuer) = match source {
        IdentitySource::Partner(id) => (Some(id), None),
        IdentitySource::Issuer(name) => (None, Some(name)),
    };
    let find = || {
        sqlx::query!(
            "SELECT id, active
             FROM users
             WHERE (partner_id = $1 OR issuer = $2) AND external_id = $3",
            partner_id as _,
            issuer,
            external_id
        )
        .map(|user| (user.id, user.active))
    };
    if let Some(found) = find().fetch_optional(accounts.pool()).await? {
        return Ok(found);
    }
    let mut transaction = accounts.pool().begin().await?;
    let created: Option<UserId> = sqlx::query_scalar!(
        "INSERT INTO users (id, role, partner_id, issuer, external_id, search_text, created_at)
         VALUES ($1, 'member', $2, $3, $4, '', $5)
         ON CONFLICT DO NOTHING
         RETURNING id",
        new_id(),
        partner_id as _,
        issuer,
        external_id,
        accounts.clock().now()
    )
    .fetch_optional(&mut *transaction)
    .await?;
    let Some(id) = created else {
        return Ok(find().fetch_one(&mut *transaction).await?);
    };
    let details = json!({ "role": Role::Member, "external_id": external_id });
    Event::new(SubjectKind::Account, id, GeneralAction::Created)
        .changing(&(), &details)
        .record(&mut transaction, accounts, caller)
        .await?;
    transaction.commit().await?;
    Ok((id, true))
}
