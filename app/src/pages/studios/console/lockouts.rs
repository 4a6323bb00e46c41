use domain::money;
use domain::paging::PageQuery;
use domain::studios::{Attention, Location, LockoutFilter, LockoutStatus, Reservation};
use domain::text::counted;
use leptos::prelude::*;
use platform::Clock;
use studios::lockouts::locations;
use studios::lockouts::reading::{self, Side};

use crate::addresses::rental_url;
use crate::components::*;
use crate::pages::studios::parts::{cover_in_words, lockout_badge};
use crate::web::{Answer, Screen, Visit};

pub fn location_options(locations: &[Location]) -> Options {
    locations.iter().map(|location| (location.id.to_string(), location.name.clone())).collect()
}

pub fn lockout_table(lockouts: &[Reservation], clock: &Clock) -> AnyView {
    let row = |lockout: &Reservation| {
        let owed = (lockout.overdue_cents > 0)
            .then(|| money::format(lockout.overdue_cents, &lockout.currency));
        [
            link(rental_url(Side::Staff, lockout.id), &lockout.member_name),
            view! {
                {lockout.studio_name.clone()}
                <span class="hint block">{lockout.location.name.clone()}</span>
            }
            .into_any(),
            cover_in_words(lockout, clock).into_any(),
            view! {
                {lockout_badge(lockout, clock)}
                {owed.map(|owed| view! { <span class="hint block">{owed}</span> })}
            }
            .into_any(),
        ]
    };
    table(["Member", "Studio", "Insurance", "Status"], lockouts.iter().map(row))
}

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let places = locations::managed(services.studios(), caller).await?;
    let filter: LockoutFilter = visit.query()?;
    let found = reading::search(services.studios(), caller, &filter, &visit.query()?).await?;
    let uninsured = LockoutFilter { missing_insurance: Some(true), ..LockoutFilter::default() };
    let uninsured =
        reading::search(services.studios(), caller, &uninsured, &PageQuery::first(1)).await?.total;
    let (clock, is_off) = (services.clock().clone(), !services.studios().has_stripe());

    Ok(Screen::wide("Rentals", move || {
        let asked = move |name: &str| visit.query_value(name).unwrap_or_default();
        let show = |lockouts: Vec<Reservation>| lockout_table(&lockouts, &clock);
        let advice = if places.is_empty() {
            "You have no location yet. An admin adds locations, and gives staff theirs."
        } else {
            "No rental matches. They appear here when members rent a studio."
        };
        view! {
            <Heading title="Rentals" />
            {is_off
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            "Studio billing is off. Set STRIPE_SECRET_KEY and STRIPE_INSURANCE_PRODUCT_ID on the server to turn it on."
                        </p>
                    }
                })}
            {(uninsured > 0)
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            {format!(
                                "{} no insurance where it is mandatory. ",
                                counted(uninsured, "rental has", "rentals have"),
                            )}
                            <a href="/console/lockouts?missingInsurance=true">"Show only those"</a>
                        </p>
                    }
                })}
            <Filters action="/console/lockouts">
                <Field name="q" label="Tenant or studio" kind="search" value=asked("q") />
                <Select
                    name="locationId"
                    label="Location"
                    blank="Any"
                    options=location_options(&places)
                    value=asked("locationId")
                />
                <Select
                    name="status"
                    label="Status"
                    blank="Any"
                    options={all_options::<LockoutStatus>()}
                    value=text_of(filter.status)
                />
                <Select
                    name="missingInsurance"
                    label="Insurance"
                    blank="Any"
                    options=vec![("true".to_owned(), "Missing where mandatory".to_owned())]
                    value=asked("missingInsurance")
                />
                <Select
                    name="attention"
                    label="To do"
                    blank="Any"
                    options={all_options::<Attention>()}
                    value=text_of(filter.attention)
                />
            </Filters>
            <div class="card">{results(found, advice, show)}</div>
        }
    }))
}
