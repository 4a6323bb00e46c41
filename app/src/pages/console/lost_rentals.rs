//! Rentals that began at Stripe after a backup, and that the restore could not enter.

use domain::calendar::written;
use domain::lockouts::{LostRental, LostRentalInput};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::{locations, lost_rentals};
use uuid::Uuid;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub const LOST_RENTALS: &str = "/console/lost-rentals";

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let studios = services.studios().clone();
    let found = lost_rentals::list(&studios, caller, &visit.query()?).await?;
    let all = locations::all_studios(&studios, caller, None).await?;
    let choices: Options =
        all.into_iter().map(|studio| (studio.id.to_string(), studio.name)).collect();
    let row = move |rental: LostRental| {
        let at_stripe = studios
            .link_to_stripe("subscriptions", &rental.subscription_id)
            .map(|url| link(url, "See the tenant at Stripe"));
        let form = format!("enter-{}", rental.id);
        let studio = rental.studio_id.map(|id| id.to_string()).unwrap_or_default();
        let choices = choices.clone();
        let steps = view! {
            {at_stripe}
            <Disclosure summary="Enter or close" open=was_refused(&form)>
                <Form action=CloseLostRental::PATH id=form>
                    {hidden("reservation_id", &rental.id)}
                    <Field name="user_id:id" label="Member id" hint="The end of the address of the member’s page" />
                    <Select name="studio_id:id" label="Studio" options=choices value=studio blank="Choose a studio" />
                    <Field name="note" label="Note" hint="To close it without a member, say why" />
                    <Submit class="button button-quiet">"Save"</Submit>
                </Form>
            </Disclosure>
        };
        let name = rental.studio_name.unwrap_or_else(|| "Not known".to_owned());
        [name.into_any(), written(rental.start_date).into_any(), steps.into_any()]
    };
    Ok(Screen::wide("Lost rentals", move || {
        view! {
            <Heading title="Lost rentals" lead="They began after the backup, and Stripe goes on billing them. Ask the tenant to sign up again, add the studio again if it is missing, and enter the rental. Until then, its studio is off sale." />
            <div class="card">{results(found, "No rental is lost.", move |found| table(["Studio", "From", "What to do"], found.into_iter().map(row)))}</div>
        }
    }))
}

#[server(input = Json, endpoint = "close_lost_rental")]
async fn close_lost_rental(
    reservation_id: Uuid,
    #[server(flatten)] closing: LostRentalInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    lost_rentals::close(visit.services().studios(), visit.caller()?, reservation_id, &closing)
        .await?;
    let news = if closing.user_id.is_some() {
        "The rental has been entered."
    } else {
        "It has been closed."
    };
    Ok(Next::announce(news, LOST_RENTALS))
}
