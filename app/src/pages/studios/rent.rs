//! Changing a rental's rent. For staff.

use domain::ids::ReservationId;
use domain::money;
use domain::studios::{LockoutStatus, RentInput, Reservation, check_rent};
use domain::validation::validate;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::reading::{self, Side};
use studios::lockouts::rent;

use crate::Refusal;
use crate::addresses::rental_url;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn form(lockout: &Reservation) -> Option<AnyView> {
    let renews = lockout.last_known.as_ref()?.renews() && !lockout.is_unknown_to_stripe;
    let (id, value) = (lockout.id, money::format(lockout.rent_cents, &lockout.currency));
    (renews && lockout.status == LockoutStatus::Active).then(|| {
        view! {
            <Disclosure summary="Change the rent">
                <Form action=ChangeRent::PATH>
                    {hidden("reservation_id", &id)}
                    <Field
                        name="rent"
                        label="Rent for each month"
                        inputmode="decimal"
                        hint="From the next bill. Give the tenant the notice that your lease requires"
                        value
                    /> <Submit class="button button-quiet">"Save the rent"</Submit>
                </Form>
            </Disclosure>
        }
        .into_any()
    })
}

#[server(input = Json, endpoint = "change_rent")]
async fn change_rent(reservation_id: ReservationId, rent: Option<String>) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (studios, caller) = (visit.services().studios(), visit.caller()?);
    let currency = reading::get(studios, caller, Side::Staff, reservation_id).await?.currency;
    let typed = validate(|checks| {
        checks
            .required("rent", &rent, |typed| check_rent(money::parse(typed, &currency)?, &currency))
    })?;
    rent::change(studios, caller, reservation_id, &RentInput { rent_cents: Some(typed.0) }).await?;
    Ok(Next::announce("The rent has been saved.", rental_url(Side::Staff, reservation_id)))
}
