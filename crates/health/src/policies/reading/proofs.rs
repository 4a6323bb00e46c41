//! The certificate of cover, and the links with which anyone can check it.

use domain::Code;
use domain::ids::{PolicyId, UserId};
use domain::operations::audit::SubjectKind;
use domain::policies::{PolicyAction, Proof, VerificationLink};
use language::t;
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::{Caller, File, Result, organisation, secrets};

use super::views::{self, PolicyView};
use crate::policies::life::time::ensure_current;
use crate::{Health, access};

pub async fn certificate(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<File> {
    render(health, &views::own(health, caller, user_id, id).await?).await
}

pub(crate) async fn render(health: &Health, view: &PolicyView) -> Result<File> {
    view.check_provable()?;
    let proof = view.proof().ok_or_else(|| Code::Conflict.because(t!("proof-undated")))?;
    let token = sqlx::query_scalar!(
        "INSERT INTO verification_links (token, policy_id, is_on_certificate)
         VALUES ($1, $2, true)
         ON CONFLICT (policy_id) WHERE is_on_certificate DO UPDATE SET is_on_certificate = true
         RETURNING token",
        secrets::random_text(),
        view.details.policy.id as _
    );
    let url = url_of(health, &token.fetch_one(health.pool()).await?);
    let brand = organisation::brand(health).await?;
    File::render_short("certificate.pdf", move || documents::certificate(&proof, &url, &brand))
        .await
}

fn url_of(health: &Health, token: &str) -> String {
    format!("{}verify/{token}", health.public_url())
}

pub async fn create_link(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<VerificationLink> {
    let view = views::own(health, caller, user_id, id).await?;
    let idempotency = Idempotency::new(health, caller, &("create verification link", id))?;
    let work = async {
        view.check_provable()?;
        let (token, mut transaction) = (secrets::random_text(), health.pool().begin().await?);
        sqlx::query!(
            "INSERT INTO verification_links (token, policy_id, is_on_certificate) VALUES ($1, $2,
                 false)",
            token,
            id as _
        )
        .execute(&mut *transaction)
        .await?;
        Event::new(SubjectKind::Policy, id, PolicyAction::VerificationLinkCreated)
            .record(&mut transaction, health, caller)
            .await?;
        idempotency.commit(transaction, VerificationLink { url: url_of(health, &token) }).await
    };
    idempotency.run(work).await
}

/// All that lead to the policy: that on its certificate too, and those of the policies that it renews.
/// The next certificate gets a new one.
pub async fn revoke_links(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<()> {
    access::own_policy(health, caller, user_id, id).await?;
    let mut transaction = health.pool().begin().await?;
    let revoked = sqlx::query!(
        "WITH RECURSIVE years (id) AS (
             SELECT $1::uuid
             UNION
             SELECT renewal_of FROM insurance_policies JOIN years USING (id))
         DELETE FROM verification_links WHERE policy_id IN (SELECT id FROM years)",
        id as _
    )
    .execute(&mut *transaction)
    .await?;
    if revoked.rows_affected() > 0 {
        caller.confirm(t!("proof-revoke-warning"))?;
        Event::new(SubjectKind::Policy, id, PolicyAction::VerificationLinksRevoked)
            .record(&mut transaction, health, caller)
            .await?;
    }
    Ok(transaction.commit().await?)
}

/// For anyone who has the link. Once the policy's renewal has begun, that is shown.
pub async fn verify(health: &Health, token: &str) -> Result<Proof> {
    let unknown = || Code::NotFound.because(t!("proof-link-invalid"));
    if token.contains('\0') {
        return Err(unknown().into());
    }
    let found =
        sqlx::query_scalar!("SELECT policy_id FROM verification_links WHERE token = $1", token);
    let id = found.fetch_optional(health.pool()).await?.ok_or_else(unknown)?;
    ensure_current(health, &Caller::system()).await?;
    let mut view = views::load(health, id).await?;
    let mut shown = view.proof().ok_or_else(unknown)?;
    while let Some(renewal) = view.renewal.filter(|_| !shown.is_in_force) {
        view = views::load(health, renewal.id).await?;
        let has_begun = |proof: &Proof| proof.days.is_some_and(|days| days.start <= proof.as_of);
        shown = view.proof().filter(has_begun).unwrap_or(shown);
    }
    Ok(shown)
}
