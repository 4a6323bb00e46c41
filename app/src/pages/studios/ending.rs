//! Ending a lockout, taking that back, and releasing a studio that is held.

use domain::TextEnum;
use domain::ids::ReservationId;
use domain::studios::{CancelLockout, LockoutStatus, Reservation, Timing};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::cancelling;
use studios::lockouts::reading::Side;

use super::parts::local_day;
use crate::Refusal;
use crate::addresses::rental_url;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn ending(lockout: &Reservation, side: Side, is_admin: bool, clock: &Clock) -> Option<AnyView> {
    let subject =
        (hidden("reservation_id", &lockout.id), hidden("next", &rental_url(side, lockout.id)));
    Some(match (lockout.status, &lockout.last_known) {
        (LockoutStatus::Checkout, _) => view! {
            <Form action=EndLockout::PATH>
                {subject}{hidden("timing", &Timing::Immediate)}
                <Submit class="button button-quiet">{t!("give-up-this-studio")}</Submit>
            </Form>
        }
        .into_any(),
        (LockoutStatus::Active, _) if lockout.is_unknown_to_stripe => is_admin.then(|| view! {
            <Disclosure summary=t!("end-this-rental")>
                <Form action=EndLockout::PATH>
                    {subject}{hidden("timing", &Timing::Immediate)}
                    <p>
                        "First check that the server has the right Stripe key. This ends the rental and its cover here only: a subscription in another Stripe account would go on charging."
                    </p> <Submit class="button button-danger">{t!("end-the-rental")}</Submit>
                </Form>
            </Disclosure>
        })?.into_any(),
        (LockoutStatus::Active, _) if lockout.is_only_booked(clock.now()) => view! {
            <Form action=EndLockout::PATH>
                {subject}{hidden("timing", &Timing::Immediate)}
                <Submit class="button button-quiet">{t!("booking-cancel")}</Submit>
            </Form>
        }
        .into_any(),
        (LockoutStatus::Active, Some(subscription)) if subscription.renews() => {
            let timings = vec![
                (Timing::NextCycle.as_str().to_owned(), t!("ending-at-period-end", date = local_day(lockout, clock, subscription.current_period_end))),
                (Timing::Immediate.as_str().to_owned(), t!("ending-at-once").to_owned()),
            ];
            view! {
                <Disclosure summary=t!("end-this-rental")>
                    <Form action=EndLockout::PATH>
                        {subject}
                        <Choices
                            name="timing"
                            label=t!("when-should-it-end")
                            hint=t!("ending-insurance-hint")
                            stacked=true
                            options=timings
                            value=Timing::NextCycle.as_str()
                        /> <Submit class="button button-danger">{t!("end-the-rental")}</Submit>
                    </Form>
                </Disclosure>
            }
            .into_any()
        }
        (LockoutStatus::Active, _) => view! {
            <Form action=ResumeLockout::PATH>
                {subject} <Submit class="button button-quiet">{t!("ending-resume-button")}</Submit>
            </Form>
        }.into_any(),
        _ => return None,
    })
}

#[server(input = Json, endpoint = "end_lockout")]
async fn end_lockout(
    reservation_id: ReservationId,
    #[server(flatten)] when: CancelLockout,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let lockout =
        cancelling::cancel(visit.services().studios(), visit.caller()?, reservation_id, &when)
            .await?;
    let was_paid_meanwhile = lockout.status == LockoutStatus::Active && lockout.ends_at.is_none();
    Ok(Next::announce(
        if was_paid_meanwhile {
            t!("ending-just-paid-notice")
        } else {
            t!("ending-cancelled-notice")
        },
        next,
    ))
}

#[server(input = Json, endpoint = "resume_lockout")]
async fn resume_lockout(
    reservation_id: ReservationId,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    cancelling::resume(visit.services().studios(), visit.caller()?, reservation_id).await?;
    Ok(Next::announce(t!("ending-resumed-notice"), next))
}

/// For staff.
pub fn release(lockout: &Reservation) -> AnyView {
    let id = lockout.id;
    view! {
        <Form action=ReleaseStudio::PATH class="callout callout-warning grid gap-3">
            {hidden("reservation_id", &id)}
            <p>
                "This rental ended at Stripe, so the tenant may still be in the studio. It stays off sale until you release it. If they are staying, release it and then invite them from the location’s page."
            </p>
            <Submit>"Release the studio"</Submit>
        </Form>
    }
    .into_any()
}

#[server(input = Json, endpoint = "release_studio")]
async fn release_studio(reservation_id: ReservationId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    cancelling::release(visit.services().studios(), visit.caller()?, reservation_id).await?;
    Ok(Next::announce("The studio is on sale again.", rental_url(Side::Staff, reservation_id)))
}
