//! Rentals that began at Stripe after a backup, and that the restore could not enter.

use domain::calendar::written;
use domain::ids::ReservationId;
use domain::studios::{LostRental, LostRentalDismissal, LostRentalInput};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::letting;
use studios::lockouts::restoring::lost_rentals;

use crate::Refusal;
use crate::addresses::LOST_RENTALS;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let studios = services.studios().clone();
    let found = lost_rentals::list(&studios, caller, &visit.query()?).await?;
    let all = letting::all(&studios, caller, None).await?;
    let choices: Options =
        all.into_iter().map(|studio| (studio.id.to_string(), studio.name)).collect();
    let card = move |rental: LostRental| {
        let at_stripe = studios.link_to_stripe("subscriptions", &rental.subscription_id);
        rental_card(rental, choices.clone(), at_stripe)
    };
    Ok(Screen::narrow("Lost rentals", move || {
        view! {
            <Heading
                title="Lost rentals"
                lead="They began after the backup, which lacks their tenant or their studio. Ask the tenant to sign up again with the same address, add the studio again if it is missing, and enter the rental."
            />
            {results(
                found,
                "None has been found.",
                move |found| found.into_iter().map(card).collect_view().into_any(),
            )}
        }
    }))
}

fn rental_card(rental: LostRental, studios: Options, at_stripe: Option<String>) -> AnyView {
    let (id, dismissing) = (rental.id, format!("dismiss-{}", rental.id));
    let needs_member_id = rental.user_id.is_none() && rental.tenant_email.is_none();
    let studio = rental.studio_id.map(|id| id.to_string()).unwrap_or_default();
    let known = facts([
        ("Email", rental.tenant_email),
        ("Studio", rental.studio_name),
        ("From", Some(written(rental.start_date))),
        ("At Stripe", Some(if rental.has_ended { "Ended" } else { "Still billed" }.to_owned())),
    ]);
    view! {
        <Card title=rental
            .tenant_name
            .unwrap_or_else(|| {
                "A tenant".to_owned()
            })>
            {known} {at_stripe.map(|url| link(url, "See it at Stripe"))}
            <Form action=EnterLostRental::PATH id=format!("enter-{id}")>
                {hidden("reservation_id", &id)}
                <Select
                    name="studio_id:id"
                    label="Studio"
                    options=studios
                    value=studio
                    blank="Choose a studio"
                />
                {needs_member_id
                    .then(|| {
                        view! {
                            <Field
                                name="user_id:id"
                                label="Member id"
                                hint="The end of the address of the member’s page"
                            />
                        }
                    })}
                <Submit>"Enter the rental"</Submit>
            </Form> <Disclosure summary="Do not enter it">
                <Form action=DismissLostRental::PATH id=dismissing>
                    {hidden("reservation_id", &id)}
                    <Field name="note" label="Why not" />
                    <Submit class="button button-quiet">"Take it off the list"</Submit>
                </Form>
            </Disclosure>
        </Card>
    }
    .into_any()
}

#[server(input = Json, endpoint = "enter_lost_rental")]
async fn enter_lost_rental(
    reservation_id: ReservationId,
    #[server(flatten)] rental: LostRentalInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    lost_rentals::enter(visit.services().studios(), visit.caller()?, reservation_id, &rental)
        .await?;
    Ok(Next::announce("The rental has been entered.", LOST_RENTALS))
}

#[server(input = Json, endpoint = "dismiss_lost_rental")]
async fn dismiss_lost_rental(
    reservation_id: ReservationId,
    #[server(flatten)] dismissal: LostRentalDismissal,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    lost_rentals::dismiss(visit.services().studios(), visit.caller()?, reservation_id, &dismissal)
        .await?;
    Ok(Next::announce("It is off the list.", LOST_RENTALS))
}
