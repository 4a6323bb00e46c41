//! What an admin sees before releasing work, after a restore or a leap of the clock.

use accounts::api_keys;
use domain::TextEnum;
use domain::operations::hold::{Hold, HoldCause, HoldStatus, ReleaseInput, is_leap};
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::text::counted;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use studios::lockouts::restoring::lost_rentals;

use crate::Refusal;
use crate::addresses::{HOLD, LOST_RENTALS};
use crate::components::*;
use crate::pages::premiums::console::differences::{excerpt, first_of};
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let HoldStatus { holds, to_redo, .. } = platform::hold::status(services, caller).await?;
    let (unsettled, entered) = (first_of(&visit, false).await?, first_of(&visit, true).await?);
    let keys =
        api_keys::list(services.accounts(), caller, &PageQuery::first(MAX_LIMIT)).await?.data;
    let keys: Vec<String> = keys
        .iter()
        .filter(|key| key.revoked_at.is_none())
        .map(|key| format!("{} (…{})", key.name, key.hint))
        .collect();
    let clock = services.clock().clone();
    let lost = lost_rentals::count(services.studios()).await?;
    Ok(Screen::wide("Hold", move || {
        if holds.is_empty() {
            return view! { <Heading title="Nothing is on hold" lead="Payments, refunds and mail go on as usual." /> }.into_any();
        }
        let restore = holds.iter().find(|hold| hold.cause == HoldCause::Restore);
        let after_restore = restore.map(|hold| {
            let unsettled = (unsettled.total > 0).then(|| view! { <Card title="Payments that need you">{excerpt(unsettled, false, HOLD)}</Card> }); let state = search_state(hold); let entered = if entered.total > 0 { excerpt(entered, true, HOLD) } else { empty("None has been entered.") };
            let keys = (!keys.is_empty()).then(|| view! { <p>"These "<a href="/console/api-keys">"API keys"</a>" work now: "{keys.join(", ")}"."</p> });
            let rentals = |count: i64| counted(count, "rental", "rentals");
            let lost = (lost.waiting + lost.entered > 0).then(|| view! {
                <Card title="Rentals begun since the backup">
                    <p>{format!("Entered again: {}.", rentals(lost.entered))}</p>
                    {(lost.waiting > 0)
                        .then(|| link(
                            LOST_RENTALS.to_owned(),
                            format!("Waiting for you: {}", rentals(lost.waiting)),
                        ))}
                </Card>
            });
            view! {
                {unsettled}
                {lost}
                <Card title="Payments made since the backup">{state}{entered}</Card>
                <Card title="What to redo">
                    <ul class="grid list-disc gap-2 pl-5">
                        {to_redo.into_iter().map(|step| view! { <li>{step}</li> }).collect_view()}
                    </ul>
                    {keys}
                </Card>
            }
        });
        let has_failed = restore.is_some_and(|hold| hold.search_failure.is_some());
        view! {
            <Heading
                title="Work is on hold"
                lead="Nothing is collected, refunded or sent, and no policy lapses or expires, until you release it."
            />
            {holds.iter().map(|hold| cause(hold, &clock)).collect_view()}
            {after_restore}
            <Card title="Release">
                <Form action=ReleaseHold::PATH>
                    <p>
                        "Autopay then takes what is due, refunds and mail go out, and policies catch up with today."
                    </p>
                    {has_failed
                        .then(|| {
                            view! {
                                <Checkbox
                                    name="without_search"
                                    label="Release without the search"
                                    hint="It goes on, but until it succeeds a payment may be asked for again, or a studio rented twice"
                                    checked=false
                                />
                            }
                        })}
                    <Submit>"Release"</Submit>
                </Form>
            </Card>
        }.into_any()
    }))
}

fn cause(hold: &Hold, clock: &Clock) -> AnyView {
    let (since, noticed_at, now) =
        (clock.written(hold.since), clock.written(hold.noticed_at), clock.written(clock.now()));
    let words = match hold.cause {
        HoldCause::Restore => {
            format!("The data is as it was on {since}. What happened after that is not in it.")
        }
        HoldCause::Clock if is_leap(hold.since, clock.now()) => format!(
            "It went from {since} to {noticed_at}, and now says {now}. If that is wrong, set the machine’s clock first. If the server was only switched off for that long, release."
        ),
        HoldCause::Clock => {
            format!("It went from {since} to {noticed_at}. It has come back, and now says {now}.")
        }
    };
    let title = hold.cause.label();
    view! {
        <Card title=title>
            <p>{words}</p>
        </Card>
    }
    .into_any()
}

fn search_state(hold: &Hold) -> AnyView {
    match &hold.search_failure {
        _ if hold.is_searched => view! {
            <p class="hint">
                "The wallet, Razorpay and Stripe have been asked, where they are set up."
            </p>
        }
        .into_any(),
        Some(cause) => view! {
            <p class="callout callout-warning">
                {format!("The search has failed, and is being tried again. {cause}")}
            </p>
        }
        .into_any(),
        None => view! {
            <p class="callout callout-warning">
                "The search is under way. "<a href=HOLD>"Look again"</a>
            </p>
        }
        .into_any(),
    }
}

#[server(input = Json, endpoint = "release_hold")]
async fn release_hold(#[server(flatten)] release: ReleaseInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    services::hold::release(visit.services(), visit.caller()?, &release).await?;
    Ok(Next::announce("The hold has been released.", "/console"))
}
