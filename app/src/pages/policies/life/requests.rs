//! A request that waits: its member can withdraw it, and an admin decides it.

use domain::calendar::written;
use domain::ids::{PolicyId, PolicyRequestId, UserId};
use domain::money::rupees;
use domain::operations::audit::AuditEvent;
use domain::paging::Page;
use domain::policies::{DatedRemark, PolicyAction, PolicyRequest, RequestKind};
use domain::{Problem, Reason, TextEnum};
use health::policies::life::requests;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;

use super::changes::change_facts;
use super::subject::{EFFECTIVE_DATE, effective_date_field};
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::{Next, Visit};

fn card(request: &PolicyRequest, details: AnyView, form: AnyView) -> AnyView {
    let title =
        t!("request-heading", kind = request.kind.label(), date = written(request.asked_on));
    view! { <Card title>{details}{form}</Card> }.into_any()
}

fn figures_of(request: &PolicyRequest) -> AnyView {
    match (&request.change, &request.cancellation) {
        (Some(change), _) => change_facts(change),
        (_, refund) => facts([
            (
                t!("last-covered-day"),
                Some(written(request.effective_date.unwrap_or(request.asked_on))),
            ),
            (t!("refund"), refund.as_ref().map(|refund| rupees(refund.refund_amount))),
            (t!("still-to-pay"), refund.as_ref().and_then(|refund| refund.due_amount).map(rupees)),
        ])
        .into_any(),
    }
}

pub fn member_request_card(request: PolicyRequest) -> AnyView {
    let ids = (
        hidden("user_id", &request.user_id),
        hidden("policy_id", &request.policy_id),
        hidden("request_id", &request.id),
    );
    let form = view! {
        <Form action=WithdrawRequest::PATH>
            {ids}<Submit class="button button-quiet">{t!("withdraw-the-request")}</Submit>
        </Form>
    };
    card(&request, figures_of(&request), form.into_any())
}

/// The member's last request, if it was declined. `events` are the policy's, newest first.
pub fn declined_card(events: &[AuditEvent], clock: &Clock) -> Option<AnyView> {
    let is_about_a_request = |event: &&AuditEvent| {
        ["change_", "cancellation_"].iter().any(|kind| event.action.starts_with(kind))
    };
    let last = events.iter().find(is_about_a_request)?;
    let kind = match PolicyAction::parse(&last.action)? {
        PolicyAction::ChangeDeclined => RequestKind::Change,
        PolicyAction::CancellationDeclined => RequestKind::Cancellation,
        _ => return None,
    };
    let rows = facts([
        (t!("request-kind-label"), Some(kind.label().to_owned())),
        (
            t!("request-reason-label"),
            last.note.as_deref().map(|note| Reason::shown(note).to_owned()),
        ),
    ]);
    let title = t!("request-declined-heading", date = written(clock.day_of(last.created_at)));
    Some(view! { <Card title>{rows}{how_to_reach()}</Card> }.into_any())
}

/// `today` is the request as it would be approved now, or why it could not be.
pub fn console_request_card(
    visit: &Visit,
    request: PolicyRequest,
    today: Result<PolicyRequest, Problem>,
) -> AnyView {
    let (advice, hint) = if request.change.is_some() {
        ("Approve once the insurer has agreed.", t!("change-last-day-label"))
    } else {
        ("Check with the insurer that there was no claim.", "The last covered day")
    };
    let (action, field) = (visit.uri.path().to_owned(), effective_date_field(visit, hint));
    let arguments = (
        hidden("request_id", &request.id),
        hidden(EFFECTIVE_DATE, &visit.query_value(EFFECTIVE_DATE)),
    );
    let is_dated = visit.query_value(EFFECTIVE_DATE).is_some();
    let shown = today.as_ref().ok().and_then(PolicyRequest::in_words);
    let form = view! {
        <Disclosure summary="Change the effective date" open=is_dated>
            <form method="get" action=action class="grid gap-5">
                {field}
                <Submit class="button button-quiet">"See the figures"</Submit>
            </form>
        </Disclosure>
        <Form action=DecideRequest::PATH shown>
            {arguments}
            <p>{advice}</p>
            <TextArea
                name="note"
                label="Note on the decision (optional)"
                hint="The member can read this"
            />
            <div class="flex flex-wrap gap-3">
                <button class="button" name="approves:json" value="true">
                    "Approve"
                </button>
                <button class="button button-quiet" name="approves:json" value="false">
                    "Decline"
                </button>
            </div>
        </Form>
    };
    let details = match today {
        Ok(today) => figures_of(&today),
        Err(problem) => (
            figures_of(&request),
            view! { <p class="callout callout-danger">{problem.message().to_owned()}</p> },
        )
            .into_any(),
    };
    card(&request, details, form.into_any())
}

pub fn request_queue(queue: Page<PolicyRequest>) -> Option<AnyView> {
    let row = |request: &PolicyRequest| {
        [
            link(format!("/console/policies/{}", request.policy_id), request.holder_name.clone()),
            request.kind.label().into_any(),
            written(request.asked_on).into_any(),
        ]
    };
    let rows = table([t!("member"), "Asks for", t!("since")], queue.data.iter().map(row));
    let more = queue.next_cursor.map(
        |_| view! { <p class="hint">{format!("These are the oldest of {}.", queue.total)}</p> },
    );
    (!queue.data.is_empty())
        .then(|| view! { <Card title="Requests from members">{rows}{more}</Card> }.into_any())
}

#[server(input = Json, endpoint = "decide_request")]
async fn decide_request(
    request_id: PolicyRequestId,
    approves: bool,
    #[server(flatten)] input: DatedRemark,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let request = if approves {
        requests::approve(services.health(), caller, request_id, &input).await?
    } else {
        requests::decline(services.health(), caller, request_id, &input.remark).await?
    };
    Ok(Next::announce(
        format!("The request has been {}.", request.state.as_str()),
        policy_url_for(&visit, request.policy_id),
    ))
}

#[server(input = Json, endpoint = "withdraw_request")]
async fn withdraw_request(
    user_id: UserId,
    policy_id: PolicyId,
    request_id: PolicyRequestId,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    requests::withdraw(visit.services().health(), visit.caller()?, user_id, policy_id, request_id)
        .await?;
    Ok(Next::announce(t!("request-withdrawn-notice"), policy_url_for(&visit, policy_id)))
}
