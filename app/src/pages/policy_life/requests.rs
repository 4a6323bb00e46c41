//! A request that waits: its member can withdraw it, and an admin decides it.

use domain::TextEnum;
use domain::accounts::Role;
use domain::calendar::written;
use domain::money::rupees;
use domain::paging::Page;
use domain::policies::{PolicyRequest, Remark};
use health::policies::life::requests;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use uuid::Uuid;

use super::changes::change_facts;
use super::url_for;
use crate::Refusal;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn request_card(visit: &Visit, request: PolicyRequest) -> AnyView {
    let details = match (&request.change, &request.cancellation) {
        (Some(change), _) => change_facts(change),
        (_, refund) => {
            facts([("Refund", refund.as_ref().map(|refund| rupees(refund.refund_amount)))])
                .into_any()
        }
    };
    let (id, user_id, policy_id) = (request.id, request.user_id, request.policy_id);
    let advice = if request.change.is_some() {
        "Approve once the insurer has agreed."
    } else {
        "Check with the insurer that there was no claim."
    };
    let form = if visit.role() == Some(Role::Admin) {
        view! {
            <Form action=DecideRequest::PATH>
                {hidden("request_id", &id)}
                <p>{advice}</p>
                <TextArea name="note" label="Note on the decision (optional)" hint="The member can read this" />
                <div class="flex flex-wrap gap-3">
                    <button class="button" name="approves:json" value="true">"Approve"</button>
                    <button class="button button-quiet" name="approves:json" value="false">"Decline"</button>
                </div>
            </Form>
        }
        .into_any()
    } else {
        view! {
            <Form action=WithdrawRequest::PATH>
                {hidden("user_id", &user_id)}{hidden("policy_id", &policy_id)}{hidden("request_id", &id)}
                <Submit class="button button-quiet">"Withdraw the request"</Submit>
            </Form>
        }
        .into_any()
    };
    let title = format!("{} asked for on {}", request.kind.label(), written(request.asked_on));
    view! { <Card title>{details}{form}</Card> }.into_any()
}

pub fn request_queue(queue: Page<PolicyRequest>) -> Option<AnyView> {
    let row = |request: &PolicyRequest| {
        [
            link(format!("/console/policies/{}", request.policy_id), request.holder_name.clone()),
            request.kind.label().into_any(),
            written(request.asked_on).into_any(),
        ]
    };
    let rows = table(["Member", "Asks for", "Since"], queue.data.iter().map(row));
    let more = queue.next_cursor.map(
        |_| view! { <p class="hint">{format!("These are the oldest of {}.", queue.total)}</p> },
    );
    (!queue.data.is_empty())
        .then(|| view! { <Card title="Requests from members">{rows}{more}</Card> }.into_any())
}

#[server(input = Json, endpoint = "decide_request")]
async fn decide_request(
    request_id: Uuid,
    approves: bool,
    #[server(flatten)] remark: Remark,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let request = if approves {
        requests::approve(services.health(), caller, request_id, &remark).await?
    } else {
        requests::decline(services.health(), caller, request_id, &remark).await?
    };
    Ok(Next::announce(
        format!("The request has been {}.", request.state.as_str()),
        url_for(&visit, request.policy_id),
    ))
}

#[server(input = Json, endpoint = "withdraw_request")]
async fn withdraw_request(
    user_id: Uuid,
    policy_id: Uuid,
    request_id: Uuid,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    requests::withdraw(visit.services().health(), visit.caller()?, user_id, policy_id, request_id)
        .await?;
    Ok(Next::announce("The request has been withdrawn.", url_for(&visit, policy_id)))
}
