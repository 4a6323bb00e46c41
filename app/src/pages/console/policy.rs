//! One policy, with only the changes that its status allows.

use chrono::NaiveDate;
use domain::TextEnum;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::{Policy, PolicyStatus, PolicyUpdate};
use health::policies::life::updates;
use health::policies::reading::forms;
use health::policies::reading::queue;
use health::policies::reading::views;
use health::premiums::reading;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::audit;
use uuid::Uuid;

use super::policies::policy_url;
use crate::Refusal;
use crate::components::*;
use crate::pages::policy_life::{Actions, Prospect, request_card};
use crate::pages::premiums;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn policy(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let id = visit.id("policy_id")?;
    let policy_view = views::for_admin(services.health(), caller, id).await?;
    let events = audit::history(services, caller, id, &PageQuery::first(MAX_LIMIT)).await?.data;
    let prospect = Prospect::load(&visit, &policy_view).await?;
    let orders = reading::all_payments(
        services.health(),
        caller,
        policy_view.details.policy.primary_user_id,
        id,
    )
    .await?;
    let clock = services.clock().clone();
    Ok(Screen::wide(policy_view.details.policy.holder_name(), move || {
        let actions = Actions::of(&visit, &policy_view);
        let request = policy_view.waiting.map(|request| request_card(&visit, request));
        let (policy, enrolment) = (policy_view.details.policy, policy_view.enrolment);
        let (status, today) = (policy.status, clock.today());
        let paid = if orders.is_empty() {
            empty(
                "Nothing has been paid. The provider collects the premium, or the member pays it.",
            )
        } else {
            premiums::payment_table(&policy, &orders, &policy_url(id), &clock)
        };
        let member_url = format!("/console/members/{}", policy.primary_user_id);
        let back = if status == PolicyStatus::Pending {
            ("/console".to_owned(), "To do")
        } else {
            ("/console/policies".to_owned(), "Policies")
        };
        view! {
            <Heading title=policy.holder_name() lead=format!("Policy ID {id}") back>{status_badge(status)}</Heading>
            <div class="split">
                <div class="stack lg:order-last">
                    {request}
                    {match status {
                        PolicyStatus::Pending => decision(&policy, today),
                        _ if status.is_final() => view! { <p class="card text-muted">"This status is final, so the policy can no longer be changed."</p> }.into_any(),
                        _ => amendment(&policy),
                    }}
                    {actions.cancel}
                </div>
                <div class="stack">
                    {prospect.view()}
                    {cover_card(&enrolment, None)}
                    <Card title="Payments">{paid}</Card>
                    {people_card(&enrolment, actions.people)}
                    {nominee_card(&enrolment, actions.nominee)}
                    {contact_card(&enrolment, None)}
                    <div class="flex flex-wrap gap-3">
                        <a href=format!("{}/form.pdf", policy_url(id)) target="_blank" class="button button-quiet">"Enrolment form (PDF)"</a>
                        <a href=member_url class="button button-quiet">"Open the member"</a>
                    </div>
                    <Card title="History">{history(events)}</Card>
                </div>
            </div>
        }
    }))
}

/// Names the policy, and the revision that the admin is looking at.
fn subject(policy: &Policy) -> impl IntoView + use<> {
    (hidden("policy_id", &policy.id), hidden("expected_revision", &policy.revision))
}

fn number_and_dates(policy: &Policy, default_start: Option<NaiveDate>) -> AnyView {
    let iso = |day: Option<NaiveDate>| day.map(|day| day.to_string()).unwrap_or_default();

    view! {
        <Field name="external_policy_id" label="Policy number" hint="As the insurer gave it" value=policy.external_policy_id.clone().unwrap_or_default() />
        <Field name="start_date" label="Start date" kind="date" value=iso(policy.start_date.or(default_start)) />
        <Field name="end_date" label="End date" kind="date" hint="The last covered day. Leave blank for one year" value=iso(policy.end_date) />
    }
    .into_any()
}

fn decision(policy: &Policy, today: NaiveDate) -> AnyView {
    let (policy, to_reject) = (policy.clone(), subject(policy));
    view! {
        <Card title="Activate">
            <Form action=DecidePolicy::PATH id="activate">
                {subject(&policy)}
                {hidden("status", &PolicyStatus::Active)}
                {number_and_dates(&policy, Some(today))}
                <Submit>"Activate policy"</Submit>
            </Form>
            <Disclosure summary="The insurer turned it down" open=was_refused("reject")>
                <Form action=DecidePolicy::PATH id="reject">
                    {to_reject}
                    {hidden("status", &PolicyStatus::Rejected)}
                    <TextArea name="note" label="Reason (optional)" hint="The member can read this. Rejecting cannot be undone, and refunds whatever was paid." />
                    <Submit class="button button-danger">"Reject application"</Submit>
                </Form>
            </Disclosure>
        </Card>
    }
    .into_any()
}

fn amendment(policy: &Policy) -> AnyView {
    let policy = policy.clone();
    let statuses =
        options([policy.status].into_iter().chain(policy.status.admin_moves().iter().copied()));
    view! {
        <Card title="Change status or dates">
            <Form action=AmendPolicy::PATH>
                {subject(&policy)}
                <Select name="status" label="Status" hint="Expired cannot be undone" options=statuses value=policy.status.as_str() />
                {number_and_dates(&policy, None)}
                <TextArea name="note" label="Note (optional)" hint="The member can read this" />
                <Submit>"Save changes"</Submit>
            </Form>
        </Card>
    }
    .into_any()
}

async fn policy_in_path(visit: &Visit) -> Result<Policy, domain::Problem> {
    Ok(views::for_admin(visit.services().health(), visit.caller()?, visit.id("policy_id")?)
        .await?
        .details
        .policy)
}

pub async fn form(visit: Visit) -> Answer {
    let policy = policy_in_path(&visit).await?;
    Ok(Reply::File(
        forms::issued(
            visit.services().health(),
            visit.caller()?,
            policy.primary_user_id,
            policy.id,
        )
        .await?,
    ))
}

pub async fn receipt(visit: Visit) -> Answer {
    premiums::receipt(&visit, policy_in_path(&visit).await?.primary_user_id).await
}

/// Activates or rejects, and leads to the next policy in the queue.
#[server(input = Json, endpoint = "decide_policy")]
async fn decide_policy(
    policy_id: Uuid,
    #[server(flatten)] update: PolicyUpdate,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let policy = updates::update(services.health(), caller, policy_id, &update).await?;
    let done = format!(
        "{}’s policy is now {}.",
        policy.holder_name(),
        policy.status.label().to_lowercase()
    );
    Ok(match queue::pending(services.health(), caller, &PageQuery::first(1)).await?.data.first() {
        Some(next) => {
            Next::announce(format!("{done} This is the next one waiting."), policy_url(next.id))
        }
        None => Next::announce(format!("{done} That was the last one."), "/console"),
    })
}

#[server(input = Json, endpoint = "amend_policy")]
async fn amend_policy(
    policy_id: Uuid,
    #[server(flatten)] update: PolicyUpdate,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    updates::update(visit.services().health(), visit.caller()?, policy_id, &update).await?;
    Ok(Next::announce("The policy has been saved.", policy_url(policy_id)))
}
