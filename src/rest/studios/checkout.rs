use axum::http::StatusCode;
use domain::ids::InvitationId;
use domain::paging::{Page, PageQuery};
use domain::studios::{
    CheckoutInput, CheckoutPreview, Invitation, InvitationInput, IssuedInvitation,
    MigrationSubmission, StartedCheckout,
};
use services::Services;
use studios::lockouts::{checkout, invitations};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, Empty, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(preview_line_items))
        .routes(routes!(initialize_lockout))
        .routes(routes!(create_invitation, list_invitations))
        .routes(routes!(withdraw_invitation))
        .routes(routes!(submit_migration))
}

/// See what a lockout would cost
///
/// For members. Nothing is held or charged. Send its `quoteId` with the checkout to hold it to these sums.
#[utoipa::path(post, path = "/checkout/preview-line-items", tag = "Checkout", request_body = CheckoutInput,
    responses((status = 200, description = "The monthly items", body = CheckoutPreview)))]
async fn preview_line_items(
    call: Call,
    Json(input): Json<CheckoutInput>,
) -> Answer<CheckoutPreview> {
    Ok(Json(checkout::preview(call.services.studios(), &call.caller, &input).await?))
}

/// Start renting a studio
///
/// The studio is held for 31 minutes while the member pays at `checkoutUrl`.
#[utoipa::path(post, path = "/checkout/initialize-lockout", tag = "Checkout", request_body = CheckoutInput,
    responses((status = 201, description = "The reservation, and where to pay", body = StartedCheckout)))]
async fn initialize_lockout(
    call: Call,
    Json(input): Json<CheckoutInput>,
) -> Created<StartedCheckout> {
    created(checkout::initialize(call.services.studios(), &call.caller, &input).await?)
}

/// Invite an existing tenant
///
/// For the location's staff, and admins. The studio is held for the tenant for 30 days.
#[utoipa::path(post, path = "/migration-invitations", tag = "Checkout", request_body = InvitationInput,
    responses((status = 201, description = "The invitation and its link", body = IssuedInvitation)))]
async fn create_invitation(
    call: Call,
    Json(input): Json<InvitationInput>,
) -> Created<IssuedInvitation> {
    created(invitations::create(call.services.studios(), &call.caller, &input).await?)
}

/// List the invitations of your locations
///
/// For staff and admins. An invitation asks a tenant who has a studio already to start paying through Stripe.
#[utoipa::path(get, path = "/migration-invitations", tag = "Checkout", params(PageQuery),
    responses((status = 200, description = "A page of invitations", body = Page<Invitation>)))]
async fn list_invitations(call: Call, Query(page): Query<PageQuery>) -> Answer<Page<Invitation>> {
    Ok(Json(invitations::list(call.services.studios(), &call.caller, None, &page).await?))
}

/// Withdraw an invitation
///
/// For the location's staff, and admins. Its link stops working, any open checkout for it ends, and the studio is no longer
/// held.
#[utoipa::path(delete, path = "/migration-invitations/{invitation_id}", tag = "Checkout", responses((status = 204, description = "Its link no longer works")))]
async fn withdraw_invitation(call: Call, Path(invitation_id): Path<InvitationId>) -> Empty {
    invitations::withdraw(call.services.studios(), &call.caller, invitation_id).await?;
    Ok(StatusCode::NO_CONTENT)
}

/// Accept an invitation
///
/// Starts a checkout whose first bill is on the invitation's billing day.
#[utoipa::path(post, path = "/migration-submissions", tag = "Checkout", request_body = MigrationSubmission,
    responses((status = 201, description = "The reservation, and where to pay", body = StartedCheckout)))]
async fn submit_migration(
    call: Call,
    Json(input): Json<MigrationSubmission>,
) -> Created<StartedCheckout> {
    created(invitations::submit(call.services.studios(), &call.caller, &input).await?)
}
