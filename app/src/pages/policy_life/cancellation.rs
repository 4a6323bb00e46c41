use domain::money::rupees;
use domain::policies::{PolicyStatus, Remark};
use health::policies::life::cancellation;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use uuid::Uuid;

use super::{Subject, identity, url_for};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let subject = Subject::load(&visit).await?;
    let policy = subject.policy().clone();
    if !policy.status.is_open() {
        return Ok(Reply::Go(subject.url));
    }
    let quote = cancellation::preview(
        visit.services().health(),
        visit.caller()?,
        policy.primary_user_id,
        policy.id,
    )
    .await?;
    let (title, button, effect) = match policy.status {
        PolicyStatus::Pending => (
            "Withdraw this application",
            "Withdraw the application",
            "It is withdrawn at once. A new application can be made at any time.",
        ),
        _ => (
            "Cancel this policy",
            "Ask to cancel",
            "We will check with the insurer that there was no claim. If we approve, cover ends as of today, and this amount goes back to the wallet.",
        ),
    };
    let basis = match (policy.status, quote.free_look) {
        (PolicyStatus::Pending, _) => "That is everything that was paid.",
        (_, true) => {
            "That is everything that was paid, because the policy is in its free-look period."
        }
        (_, false) => {
            "That is the premium for the days after today. The time for a full refund has passed."
        }
    };
    let has_renewal = subject.policy_view.renewal_id.is_some();
    let has_change =
        subject.policy_view.waiting.as_ref().is_some_and(|request| request.change.is_some());
    Ok(Screen::narrow(title, move || {
        view! {
            {subject.heading(title)}
            <Form action=CancelPolicy::PATH class="card grid gap-5">
                {identity(&policy)}
                <div>{figures([("Refund to the wallet".to_owned(), rupees(quote.refund_amount))])}<p>{basis}</p></div>
                <p>{effect}</p>
                {has_renewal.then(|| view! { <p class="callout callout-warning">"Its renewal stays, unless that is cancelled too."</p> })}
                {has_change.then(|| view! { <p class="callout callout-warning">"This also withdraws the request to change who is covered."</p> })}
                <TextArea name="note" label="Reason (optional)" />
                <Submit class="button button-danger">{button}</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "cancel_policy")]
async fn cancel_policy(
    user_id: Uuid,
    policy_id: Uuid,
    #[server(flatten)] remark: Remark,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let outcome = cancellation::cancel(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        &remark,
    )
    .await?;
    let done = if outcome.status == PolicyStatus::Cancelled {
        "The application has been withdrawn."
    } else {
        "We have your request to cancel."
    };
    Ok(Next::announce(done, url_for(&visit, policy_id)))
}
