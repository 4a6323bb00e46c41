//! Locations.

use domain::ids::LocationId;
use domain::money;
use domain::studios::{InsuranceFlags, Invitation, Location, LocationInput, Studio};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::{invitations, letting, locations, prices};

use super::invitations::{self as inviting, InviteTenant};
use super::studio;
use crate::Refusal;
use crate::addresses::{LOCATIONS, location_url, studio_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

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
    let usual_zone = Visit::current().ok().and_then(|visit| visit.organisation.time_zone.clone());
    let zone = usual_zone.filter(|_| zone.is_empty()).unwrap_or(zone);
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
    let studios = letting::all(services.studios(), caller, Some(location.id)).await?;
    let invited =
        invitations::list(services.studios(), caller, Some(location.id), &visit.query()?).await?;
    let tiers = match studios.first().filter(|_| location.insurance_available) {
        Some(studio) => prices::choices(services.studios(), &studio.currency).await.ok(),
        None => Some(Vec::new()),
    };
    let expired = invitations::expired(services.studios(), caller).await?;
    let without_tier = prices::without_tier(services.studios()).await.unwrap_or_default();
    let (clock, is_admin) = (services.clock().clone(), caller.is_admin());
    Ok(Screen::wide(location.name.clone(), move || {
        let id = location.id;
        let show = move |invited: Vec<Invitation>| {
            table(
                ["Tenant", "Studio", "Billing day", "State"],
                invited.into_iter().map(|invitation| inviting::row(invitation, &clock)),
            )
        };
        let invite = inviting::form(&location, &studios, &expired, tiers);
        let unsold = (!without_tier.is_empty()).then(|| {
            let words = format!("These prices are not on sale until they have coverage_limit_cents and deductible_cents in their metadata at Stripe: {}.", without_tier.join(", "));
            view! { <p class="callout callout-warning break-words">{words}</p> }
        });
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
                        {unsold} <Form action=SetLocationInsurance::PATH class="grid gap-3">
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
        let rent = money::format(studio.rent_cents, &studio.currency);
        [
            link(studio_url(studio.id), studio.name),
            studio::state_badge(studio.state),
            rent.into_any(),
        ]
    };
    let listed = if studios.is_empty() {
        empty("No studios yet. An admin adds each, with the Stripe price of its rent.")
    } else {
        table(["Studio", "State", "A month>"], studios.into_iter().map(row))
    };
    view! {
        <Card title="Studios">
            {listed}
            {is_admin
                .then(|| {
                    view! {
                        <Disclosure summary="Add a studio">
                            {studio::form(location_id, None)}
                        </Disclosure>
                    }
                })}
        </Card>
    }
    .into_any()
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
