//! Invitations for tenants who already have a studio. An open one holds that studio for them, also once its link has expired.

use domain::Code;
use domain::ids::{InvitationId, LocationId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::letters::Wording;
use domain::paging::{Page, PageQuery};
use domain::studios::{
    CheckoutInput, Invitation, InvitationInput, IssuedInvitation, MigrationSubmission,
    StartedCheckout, StudioState,
};
use language::t;
use platform::audit::Event;
use platform::db::{self, Conditions, List, Sql};
use platform::idempotency::Idempotency;
use platform::lease::with_lease;
use platform::messages::outbox;
use platform::{Caller, Result, new_id, secrets};
use sqlx::PgExecutor;
use sqlx::types::Json;

use super::{checkout, letting, locations, prices};
use crate::Studios;
use crate::scope::Scope;

const INVITATIONS: List = List::new("migration_invitations", "records.invitations");

fn not_found() -> domain::Problem {
    Code::NotFound.because(t!("invitation-expired"))
}

async fn load(executor: impl PgExecutor<'_>, id: InvitationId) -> Result<Invitation> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Invitation>"
           FROM records.invitations r
           WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(not_found)?.0)
}

pub async fn list(
    studios: &Studios,
    caller: &Caller,
    location_id: Option<LocationId>,
    query: &PageQuery,
) -> Result<Page<Invitation>> {
    let scope = Scope::of(studios, caller).await?;
    let matches = |sql: &mut Sql| {
        scope.push(
            sql.push(" AND r.studio_id IN (SELECT id FROM studios WHERE true")
                .and("location_id =", location_id),
            "location_id",
        );
        sql.push(")");
    };
    INVITATIONS.page(studios, query, matches).await
}

pub async fn create(
    studios: &Studios,
    caller: &Caller,
    input: &InvitationInput,
) -> Result<IssuedInvitation> {
    let scope = Scope::of(studios, caller).await?;
    let idempotency = Idempotency::new(studios, caller, &("invite tenant", input))?;
    let new = input.parse()?;
    let work = idempotency.run(async {
        let (studio, location) = letting::get(studios, caller, new.studio_id).await?;
        scope.require(location.id)?;
        if let Some(price_id) = &new.insurance_price_id {
            location.check_offers_insurance()?;
            prices::check(studios, price_id, &studio.currency).await?;
        }
        let (id, secret, now) = (new_id::<InvitationId>(), secrets::random_text(), studios.clock().now());
        let mut transaction = studios.pool().begin().await?;
        sqlx::query!("UPDATE migration_invitations SET state = 'withdrawn' WHERE studio_id = $1 AND state = 'open' AND expires_at <= $2", studio.id as _, now)
            .execute(&mut *transaction)
            .await?;
        if !matches!(letting::load(&mut *transaction, studio.id).await?.state, StudioState::Free | StudioState::OffSale) {
            return Err(Code::StudioTaken.because("This studio is rented, held or offered to someone already. If it is held, release it under To do first.").into());
        }

        sqlx::query!(
            "INSERT INTO migration_invitations (
                 id, secret_hash, studio_id, email, billing_day, insurance_price_id, state,
                 expires_at, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, 'open', $7::timestamptz + interval '30 days', $7)",
            id as _,
            &secrets::hash(&secret)[..],
            studio.id as _,
            &new.email,
            new.billing_day as _,
            new.insurance_price_id, now
        )
        .execute(&mut *transaction)
        .await?;
        let invitation = load(&mut *transaction, id).await?;
        Event::new(SubjectKind::Invitation, id, GeneralAction::Created)
            .changing(&(), &invitation)
            .record(&mut transaction, studios, caller)
            .await?;
        outbox::mail_link(&mut *transaction, studios, InvitationLetter::Invitation, id, &new.email).await?;
        idempotency
            .commit(transaction, IssuedInvitation { invitation, url: link(studios, &secret) })
            .await
    });
    with_lease(studios, new.studio_id, work).await
}

fn link(studios: &Studios, secret: &str) -> String {
    format!("{}invitations/{secret}", studios.public_url())
}

/// It gets a link of its own, since the first is not kept. `None` if the invitation is no longer open.
pub(crate) async fn write_mail(studios: &Studios, id: InvitationId) -> Result<Option<Wording>> {
    let secret = secrets::random_text();
    let studio: Option<String> = sqlx::query_scalar!(
        r#"UPDATE migration_invitations i
           SET mailed_secret_hashes = mailed_secret_hashes || $2::bytea
           WHERE id = $1 AND state = 'open' AND expires_at > $3
           RETURNING (SELECT s.name FROM studios s WHERE s.id = i.studio_id) AS "studio!""#,
        id as _,
        &secrets::hash(&secret)[..],
        studios.clock().now()
    )
    .fetch_optional(studios.pool())
    .await?;
    Ok(studio.map(|studio| domain::studios::invitation_wording(&studio, &link(studios, &secret))))
}

/// Those whose link has run out. Each holds its studio until it is withdrawn, or the tenant is invited again.
pub async fn expired(studios: &Studios, caller: &Caller) -> Result<Vec<Invitation>> {
    let scope = Scope::of(studios, caller).await?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Invitation>"
           FROM records.invitations r
           WHERE state = 'open' AND "expiresAt" <= $1 AND coalesce("locationId" = ANY ($2), true)
           ORDER BY "expiresAt", id"#,
        studios.clock().now(),
        scope.0.as_deref() as _
    );
    Ok(db::records(found.fetch_all(studios.pool()).await?))
}

/// A checkout that was started from it ends too.
pub async fn withdraw(studios: &Studios, caller: &Caller, id: InvitationId) -> Result<()> {
    let scope = Scope::of(studios, caller).await?;
    let invitation = load(studios.pool(), id).await?;
    scope.require(invitation.location_id)?;
    let work = async {
        let mut transaction = studios.pool().begin().await?;
        let updated = sqlx::query!(
            "UPDATE migration_invitations SET state = 'withdrawn' WHERE id = $1 AND state = 'open'",
            id as _
        )
        .execute(&mut *transaction)
        .await?;
        if updated.rows_affected() == 0 {
            return Err(not_found().into());
        }
        if letting::load(&mut *transaction, invitation.studio_id).await?.on_sale {
            caller.confirm(&format!(
                "{} goes on sale to anyone. If the tenant is still in it, take it off sale first.",
                invitation.studio_name
            ))?;
        }
        Event::new(SubjectKind::Invitation, id, GeneralAction::Withdrawn)
            .record(&mut transaction, studios, caller)
            .await?;
        let open = sqlx::query_scalar!(
            "SELECT id FROM reservations WHERE studio_id = $1 AND status = 'checkout'",
            invitation.studio_id as _
        );
        let open = open.fetch_all(&mut *transaction).await?;
        checkout::commit_and_end(transaction, studios, open).await
    };
    with_lease(studios, invitation.studio_id, work).await
}

/// For the member who holds the link. Also gives the checkout that accepting it as it is would start.
pub async fn open(
    studios: &Studios,
    caller: &Caller,
    token: &str,
) -> Result<(Invitation, CheckoutInput)> {
    caller.member_id()?;
    let Json(invitation) = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Invitation>"
           FROM records.invitations r
           JOIN migration_invitations i USING (id)
           WHERE i.state = 'open' AND i.expires_at > $2
               AND $1 = ANY (i.mailed_secret_hashes || i.secret_hash)"#,
        &secrets::hash(token)[..],
        studios.clock().now()
    )
    .fetch_optional(studios.pool())
    .await?
    .ok_or_else(not_found)?;
    let location = locations::get(studios, caller, invitation.location_id).await?;
    let checkout = CheckoutInput {
        studio_id: Some(invitation.studio_id),
        start_date: Some(
            invitation
                .first_billing_date(studios.clock().in_zone(&location.time_zone).today())
                .to_string(),
        ),
        insurance_price_id: invitation
            .insurance_price_id
            .clone()
            .filter(|_| location.insurance_available),
        quote_id: None,
    };
    Ok((invitation, checkout))
}

pub async fn submit(
    studios: &Studios,
    caller: &Caller,
    submission: &MigrationSubmission,
) -> Result<StartedCheckout> {
    let (invitation, checkout) =
        open(studios, caller, submission.token.as_deref().unwrap_or_default()).await?;
    let insurance_price_id = submission.insurance_price_id.clone().or(checkout.insurance_price_id);
    checkout::start(
        studios,
        caller,
        &CheckoutInput { insurance_price_id, quote_id: submission.quote_id.clone(), ..checkout },
        Some(invitation.id),
    )
    .await
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum InvitationLetter {
    Invitation,
}
