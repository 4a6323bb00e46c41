//! One studio: whether it is on sale, its rent, and who has rented it.

use domain::ids::{LocationId, StudioId};
use domain::studios::{LockoutFilter, Reservation, SaleInput, Studio, StudioInput, StudioState};
use domain::{TextEnum, money};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::{letting, reading};

use super::lockouts::lockout_table;
use crate::Refusal;
use crate::addresses::{location_url, studio_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub fn state_badge(state: StudioState) -> AnyView {
    let tone = match state {
        StudioState::Free => Tone::Good,
        StudioState::Rented => Tone::Neutral,
        _ => Tone::Waiting,
    };
    badge(tone, state.label()).into_any()
}

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (studio, location) =
        letting::get_managed(services.studios(), caller, visit.id("studio_id")?).await?;
    let filter = LockoutFilter { studio_id: Some(studio.id), ..LockoutFilter::default() };
    let rentals = reading::search(services.studios(), caller, &filter, &visit.query()?).await?;
    let (clock, is_admin) = (services.clock().clone(), caller.is_admin());
    Ok(Screen::wide(studio.name.clone(), move || {
        let lead = format!(
            "{} · offered at {} a month",
            location.name,
            money::format(studio.rent_cents, &studio.currency)
        );
        let (id, on_sale, state) = (studio.id, studio.on_sale, state_badge(studio.state));
        let (words, button) = match on_sale {
            true => (
                "Anyone can rent it whenever it is free. Off sale, it is let only by invitation, and a rental in it goes on.",
                "Take it off sale",
            ),
            false => ("It is off sale, and is let only by invitation.", "Put it on sale"),
        };
        let show = |rentals: Vec<Reservation>| lockout_table(&rentals, &clock);
        let rentals = results(rentals, "No one has rented it yet.", show);
        view! {
            <Heading
                title=studio.name.clone()
                lead
                back=(location_url(location.id), "Back to the location")
            >
                {state}
            </Heading>
            <div class="split">
                <Card title="Rentals">{rentals}</Card>
                <div class="stack">
                    <Card title="Sale">
                        <Form action=SetStudioOnSale::PATH>
                            {hidden("studio_id", &id)} {hidden("on_sale", &!on_sale)} <p>{words}</p>
                            <Submit class="button button-quiet">{button}</Submit>
                        </Form>
                    </Card>
                    {is_admin
                        .then(|| {
                            view! { <Card title="Details">{form(location.id, Some(studio))}</Card> }
                        })}
                </div>
            </div>
        }
    }))
}

pub fn form(location_id: LocationId, studio: Option<Studio>) -> AnyView {
    let id = studio.as_ref().map(|studio| studio.id);
    let (name, price) =
        studio.map(|studio| (studio.name, studio.stripe_price_id)).unwrap_or_default();
    view! {
        <Form action=SaveStudio::PATH>
            {hidden("location_id", &location_id)} {hidden("studio_id", &id)}
            <Field name="name" label="Studio’s name" value=name />
            <Field
                name="stripe_price_id"
                label="Stripe price of the rent"
                hint="A monthly price, like price_1Abc. It is for rentals that start from now on"
                value=price
            /> <Submit class="button button-quiet">"Save studio"</Submit>
        </Form>
    }
    .into_any()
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
        Some(id) => letting::update(services.studios(), caller, id, &studio).await?,
        None => letting::create(services.studios(), caller, location_id, &studio).await?,
    };
    Ok(Next::announce("The studio has been saved.", location_url(location_id)))
}

#[server(input = Json, endpoint = "set_studio_on_sale")]
async fn set_studio_on_sale(
    studio_id: StudioId,
    #[server(flatten)] sale: SaleInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let studio =
        letting::set_on_sale(visit.services().studios(), visit.caller()?, studio_id, &sale).await?;
    Ok(Next::announce(
        if studio.on_sale { "It is on sale whenever it is free." } else { "It is off sale." },
        studio_url(studio_id),
    ))
}
