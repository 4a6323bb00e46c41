//! Inviting a tenant who has a studio already.

use domain::TextEnum;
use domain::ids::{InvitationId, LocationId};
use domain::studios::{
    BILLING_DAYS, InsurancePrice, Invitation, InvitationInput, InvitationState, Location,
    NO_INSURANCE, Studio, StudioState,
};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::invitations;

use crate::Refusal;
use crate::addresses::location_url;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn form(
    location: &Location,
    studios: &[Studio],
    expired: &[Invitation],
    tiers: Option<Vec<InsurancePrice>>,
) -> AnyView {
    let Some(tiers) = tiers else {
        return view! {
            <p class="callout callout-warning">
                "Stripe cannot be reached at the moment. Try again in a few minutes."
            </p>
        }
        .into_any();
    };
    let can_be_given = |studio: &&Studio| {
        matches!(studio.state, StudioState::Free | StudioState::OffSale)
            || expired.iter().any(|invitation| invitation.studio_id == studio.id)
    };
    let free: Options = studios
        .iter()
        .filter(can_be_given)
        .map(|studio| (studio.id.to_string(), studio.name.clone()))
        .collect();
    let days: Options = BILLING_DAYS.map(|day| (day.to_string(), day.to_string())).collect();
    let chosen = tiers
        .first()
        .filter(|_| location.requires_insurance())
        .map_or(NO_INSURANCE, |price| &price.id)
        .to_owned();
    let location = location.clone();
    view! {
        <Form action=InviteTenant::PATH>
            <Field name="email" label="Tenant’s email" kind="email" />
            <Select name="studioId:id" label="Studio" blank="Choose" options=free />
            <Select
                name="billingDay:json"
                label="Billing day"
                hint="Nothing is charged before the next such day"
                options=days
            />
            <InsuranceSelector location prices=tiers value=chosen offers_none=true />
            <Submit>"Create invitation"</Submit>
        </Form>
    }
    .into_any()
}

pub fn row(invitation: Invitation, clock: &Clock) -> [AnyView; 4] {
    let (id, location_id) = (invitation.id, invitation.location_id);
    let words = if invitation.expires_at <= clock.now() { "Expired" } else { "Waiting" };
    let state = match invitation.state {
        InvitationState::Open => view! {
            <Form action=WithdrawInvitation::PATH id=format!("withdraw-{id}") class="flex gap-3">
                {hidden("invitation_id", &id)}
                {hidden("location_id", &location_id)}
                {words}
                <button class="link-button">"Withdraw"</button>
            </Form>
        }
        .into_any(),
        state => state.label().into_any(),
    };
    [
        invitation.email.into_any(),
        invitation.studio_name.into_any(),
        invitation.billing_day.into_any(),
        state,
    ]
}

#[server(input = Json, endpoint = "invite_tenant")]
pub async fn invite_tenant(
    #[server(flatten)] invitation: InvitationInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let issued =
        invitations::create(visit.services().studios(), visit.caller()?, &invitation).await?;
    Ok(Next::Reveal {
        label: format!(
            "This link is for {}. It works for 30 days, and can be seen here for ten minutes.",
            issued.invitation.email
        ),
        secret: issued.url,
    })
}

#[server(input = Json, endpoint = "withdraw_invitation")]
async fn withdraw_invitation(
    invitation_id: InvitationId,
    location_id: LocationId,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    invitations::withdraw(visit.services().studios(), visit.caller()?, invitation_id).await?;
    Ok(Next::announce("The invitation has been withdrawn.", location_url(location_id)))
}
