//! Locations, with their studios and their invitations.

use domain::ids::{InvitationId, LocationId, StudioId};
use domain::studios::{
    BILLING_DAYS, InsuranceFlags, InsurancePrice, Invitation, InvitationInput, InvitationState,
    Location, LocationInput, NO_INSURANCE, Studio, StudioInput,
};
use domain::{TextEnum, money};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::{invitations, locations, prices};

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

const LOCATIONS: &str = "/console/locations";

fn location_url(id: LocationId) -> String {
    format!("{LOCATIONS}/{id}")
}

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (places, is_admin) =
        (locations::managed(services.studios(), caller).await?, caller.is_admin());
    let row = |location: Location| {
        let insurance = match (location.insurance_available, location.insurance_mandatory) {
            (false, _) => "Not offered",
            (true, false) => "Optional",
            (true, true) => "Mandatory",
        };
        [
            link(location_url(location.id), location.name),
            location.time_zone.into_any(),
            insurance.into_any(),
        ]
    };
    Ok(Screen::wide("Locations", move || {
        let listed = if places.is_empty() {
            empty("No locations yet. An admin adds them, and then their studios.")
        } else {
            table(["Name", "Time zone", "Insurance"], places.into_iter().map(row))
        };
        view! {
            <Heading title="Locations" />
            <div class="split">
                <div class="card">{listed}</div>
                {is_admin
                    .then(|| view! { <Card title="Add a location">{details_form(None)}</Card> })}
            </div>
        }
    }))
}

fn details_form(location: Option<Location>) -> impl IntoView {
    let text =
        |read: fn(&Location) -> &String| location.as_ref().map(read).cloned().unwrap_or_default();
    let (name, address, zone) =
        (text(|place| &place.name), text(|place| &place.address), text(|place| &place.time_zone));
    let wording = location.as_ref().map(|place| {
        (
            place.insurance_covers.clone().unwrap_or_default(),
            place.insurance_how_to_claim.clone().unwrap_or_default(),
        )
    });
    view! {
        <Form action=SaveLocation::PATH>
            {hidden("location_id", &location.map(|location| location.id))}
            <Field name="name" label="Name" value=name />
            <TextArea name="address" label="Address" value=address />
            <Field
                name="time_zone"
                label="Time zone"
                hint="For example, America/Los_Angeles"
                value=zone
            />
            {wording
                .map(|(covers, how_to_claim)| {
                    view! {
                        <TextArea
                            name="insurance_covers"
                            label="What the insurance covers"
                            hint="Shown where a tenant chooses it"
                            value=covers
                        />
                        <TextArea
                            name="insurance_how_to_claim"
                            label="How to claim"
                            value=how_to_claim
                        />
                    }
                })} <Submit class="button button-quiet">"Save location"</Submit>
        </Form>
    }
}

pub async fn one(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let location =
        locations::get_managed(services.studios(), caller, visit.id("location_id")?).await?;
    let studios = locations::all_studios(services.studios(), caller, Some(location.id)).await?;
    let invited =
        invitations::list(services.studios(), caller, Some(location.id), &visit.query()?).await?;
    let tiers = match studios.first().filter(|_| location.insurance_available) {
        Some(studio) => prices::choices(services.studios(), &studio.currency).await.ok(),
        None => Some(Vec::new()),
    };
    let is_admin = caller.is_admin();
    Ok(Screen::wide(location.name.clone(), move || {
        let id = location.id;
        let show = |invited: Vec<Invitation>| {
            table(
                ["Tenant", "Studio", "Billing day", "State"],
                invited.into_iter().map(invitation_row),
            )
        };
        let invite = invite_form(&location, &studios, tiers);
        let (available, mandatory, lead) =
            (location.insurance_available, location.insurance_mandatory, location.address.clone());
        view! {
            <Heading title=location.name.clone() lead back=(LOCATIONS.to_owned(), "Locations") />
            <div class="split">
                <div class="stack">
                    {studios_card(id, studios, is_admin)}
                    <Card title="Invitations">
                        {results(
                            invited,
                            "Invite a tenant who already has a studio here, to move their billing to Coverdesk.",
                            show,
                        )}
                        <Disclosure
                            summary="Invite a tenant"
                            open=has_come_back(InviteTenant::PATH)
                        >
                            {invite}
                        </Disclosure>
                    </Card>
                </div>
                <div class="stack">
                    <Card title="Insurance">
                        <Form action=SetLocationInsurance::PATH class="grid gap-3">
                            {hidden("location_id", &id)}
                            <Checkbox
                                name="insurance_available"
                                label="Offered"
                                hint="Members can add it here"
                                checked=available
                            />
                            <Checkbox
                                name="insurance_mandatory"
                                label="Mandatory"
                                hint="Checkout has no way to go without"
                                checked=mandatory
                            />
                            <Submit class="button button-quiet">"Save insurance"</Submit>
                        </Form>
                    </Card>
                    {is_admin
                        .then(|| {
                            view! { <Card title="Details">{details_form(Some(location))}</Card> }
                        })}
                </div>
            </div>
        }
    }))
}

fn studios_card(location_id: LocationId, studios: Vec<Studio>, is_admin: bool) -> AnyView {
    let row = |studio: Studio| {
        let (state, rent) = (
            if studio.available {
                badge(Tone::Good, "Free")
            } else {
                badge(Tone::Neutral, "Taken")
            },
            money::format(studio.rent_cents, &studio.currency),
        );
        let name =
            if is_admin { studio_form(location_id, Some(studio)) } else { studio.name.into_any() };
        [name, state.into_any(), rent.into_any()]
    };
    let listed = if studios.is_empty() {
        empty("No studios yet. An admin adds each, with the Stripe price of its rent.")
    } else {
        table(["Studio", "State", "A month>"], studios.into_iter().map(row))
    };
    view! { <Card title="Studios">{listed}{is_admin.then(|| studio_form(location_id, None))}</Card> }.into_any()
}

fn studio_form(location_id: LocationId, studio: Option<Studio>) -> AnyView {
    let id = studio.as_ref().map(|studio| studio.id);
    let (name, price) =
        studio.map(|studio| (studio.name, studio.stripe_price_id)).unwrap_or_default();
    let (form, summary) = (
        format!("studio-{}", id.unwrap_or_default()),
        if id.is_some() { name.clone() } else { "Add a studio".to_owned() },
    );
    view! {
        <Disclosure summary>
            <Form action=SaveStudio::PATH id=form.clone()>
                {hidden("location_id", &location_id)}
                {hidden("studio_id", &id)}
                <Field name="name" label="Studio’s name" value=name />
                <Field
                    name="stripe_price_id"
                    label="Stripe price of the rent"
                    hint="A monthly price, like price_1Abc"
                    value=price
                />
                <Submit class="button button-quiet">"Save studio"</Submit>
            </Form>
        </Disclosure>
    }
    .into_any()
}

fn invite_form(
    location: &Location,
    studios: &[Studio],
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
    let free: Options = studios
        .iter()
        .filter(|studio| studio.available)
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

fn invitation_row(invitation: Invitation) -> [AnyView; 4] {
    let (id, location_id) = (invitation.id, invitation.location_id);
    let state = match invitation.state {
        InvitationState::Open if invitation.expires_at < chrono::Utc::now() => "Expired".into_any(),
        InvitationState::Open => view! {
            <Form action=WithdrawInvitation::PATH class="flex gap-3">
                {hidden("invitation_id", &id)}
                {hidden("location_id", &location_id)}
                "Waiting"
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

#[server(input = Json, endpoint = "save_location")]
async fn save_location(
    location_id: Option<LocationId>,
    #[server(flatten)] location: LocationInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let saved = match location_id {
        Some(id) => locations::update(services.studios(), caller, id, &location).await?,
        None => locations::create(services.studios(), caller, &location).await?,
    };
    Ok(Next::announce("The location has been saved.", location_url(saved.id)))
}

#[server(input = Json, endpoint = "set_location_insurance")]
async fn set_location_insurance(
    location_id: LocationId,
    #[server(flatten)] flags: InsuranceFlags,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    locations::set_insurance(visit.services().studios(), visit.caller()?, location_id, &flags)
        .await?;
    Ok(Next::announce("The location’s insurance has been saved.", location_url(location_id)))
}

#[server(input = Json, endpoint = "save_studio")]
async fn save_studio(
    location_id: LocationId,
    studio_id: Option<StudioId>,
    #[server(flatten)] studio: StudioInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    match studio_id {
        Some(id) => locations::update_studio(services.studios(), caller, id, &studio).await?,
        None => locations::create_studio(services.studios(), caller, location_id, &studio).await?,
    };
    Ok(Next::announce("The studio has been saved.", location_url(location_id)))
}

#[server(input = Json, endpoint = "invite_tenant")]
async fn invite_tenant(#[server(flatten)] invitation: InvitationInput) -> Result<Next, Refusal> {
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
