//! The forms that change a policy's status and dates. Each shows what it does to the account first.

use chrono::NaiveDate;
use domain::TextEnum;
use domain::ids::PolicyId;
use domain::policies::{Policy, PolicyStatus, PolicyTerms, PolicyUpdate};
use domain::premiums::{Account, Effect};
use health::policies::life::updates;
use health::policies::reading::queue;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::policy_url;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn forms(policy: &Policy, account: &Account, today: NaiveDate) -> AnyView {
    match policy.status {
        PolicyStatus::Pending => decision(policy, account, today),
        _ if account.cover.is_mistyped() => correction(policy, account, today),
        status if status.is_final() => view! {
            <p class="card text-muted">
                "This status is final, so the policy can no longer be changed."
            </p>
        }
        .into_any(),
        _ => amendment(policy),
    }
}

/// Names the policy, and the revision that the admin is looking at.
fn subject(policy: &Policy) -> impl IntoView + use<> {
    (hidden("policy_id", &policy.id), hidden("expected_revision", &policy.revision))
}

fn number_and_dates(policy: &Policy, default_start: Option<NaiveDate>) -> AnyView {
    let end_hint = if policy.status == PolicyStatus::RequiresPolicyReissuance {
        "The last covered day. A reissue keeps it if left blank"
    } else {
        "The last covered day. Leave blank for one year"
    };
    let iso = |day: Option<NaiveDate>| day.map(|day| day.to_string()).unwrap_or_default();

    view! {
        <Field
            name="external_policy_id"
            label="Policy number"
            hint="As the insurer gave it"
            value=policy.external_policy_id.clone().unwrap_or_default()
        />
        <Field
            name="start_date"
            label="Start date"
            kind="date"
            value=iso(policy.start_date.or(default_start))
        />
        <Field
            name="end_date"
            label="End date"
            kind="date"
            hint=end_hint
            value=iso(policy.end_date)
        />
    }
    .into_any()
}

/// The effect that the form has as it stands, so that the usual case needs no second step.
fn foreseen(effect: &Effect) -> impl IntoView + use<> {
    let class = if effect.is_harmless() { "hint" } else { "callout callout-warning" };
    (!awaits_confirmation()).then(|| view! { <p class=class>{effect.in_words()}</p> })
}

fn decision(policy: &Policy, account: &Account, today: NaiveDate) -> AnyView {
    let effect = account.effect_of(&policy.terms().usually_activated(today), today);
    let (policy, rejection) = (policy.clone(), rejection(policy, account, today));
    view! {
        <Card title="Activate">
            <Form action=DecidePolicy::PATH id="activate" shown=Some(effect.in_words())>
                {subject(&policy)}
                {hidden("status", &PolicyStatus::Active)}
                {number_and_dates(&policy, Some(today))}
                {foreseen(&effect)}
                <Submit>"Activate policy"</Submit>
            </Form>
            {rejection}
        </Card>
    }
    .into_any()
}

fn rejection(policy: &Policy, account: &Account, today: NaiveDate) -> AnyView {
    let rejected = PolicyTerms { status: PolicyStatus::Rejected, ..policy.terms() };
    let (effect, named) = (account.effect_of(&rejected, today), subject(policy));
    view! {
        <Disclosure summary="The insurer turned it down">
            <Form action=DecidePolicy::PATH id="reject" shown=Some(effect.in_words())>
                {named}
                {hidden("status", &PolicyStatus::Rejected)}
                <TextArea
                    name="note"
                    label="Reason (optional)"
                    hint="The member can read this. Rejecting cannot be undone."
                />
                {foreseen(&effect)}
                <Submit class="button button-danger">"Reject application"</Submit>
            </Form>
        </Disclosure>
    }
    .into_any()
}

fn correction(policy: &Policy, account: &Account, today: NaiveDate) -> AnyView {
    let (policy, rejection) = (policy.clone(), rejection(policy, account, today));
    view! {
        <Card title="Correct the dates">
            <p>
                "These dates were over before the policy was activated. If they were mistyped, the right ones make it active."
            </p>
            <Form action=AmendPolicy::PATH>
                {subject(&policy)} {number_and_dates(&policy, None)} <Submit>"Save changes"</Submit>
            </Form>
            {rejection}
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
                <Select
                    name="status"
                    label="Status"
                    hint="Lapsed and Expired end cover today. Expired cannot be undone"
                    options=statuses
                    value=policy.status.as_str()
                /> {number_and_dates(&policy, None)}
                <TextArea name="note" label="Note (optional)" hint="The member can read this" />
                <Submit>"Save changes"</Submit>
            </Form>
        </Card>
    }
    .into_any()
}

/// Activates or rejects, and leads to the next policy in the queue.
#[server(input = Json, endpoint = "decide_policy")]
async fn decide_policy(
    policy_id: PolicyId,
    #[server(flatten)] update: PolicyUpdate,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;

    let policy = updates::update(services.health(), caller, policy_id, &update).await?.record;
    let done = format!(
        "{}’s policy is now {}.",
        policy.holder_name(),
        policy.status.label().to_lowercase()
    );
    Ok(match queue::after(services.health(), caller, policy_id).await? {
        Some(next) => {
            Next::announce(format!("{done} This is the next one waiting."), policy_url(next))
        }
        None => Next::announce(
            format!("{done} None came in after it, so you are back at To do."),
            "/console",
        ),
    })
}

#[server(input = Json, endpoint = "amend_policy")]
async fn amend_policy(
    policy_id: PolicyId,
    #[server(flatten)] update: PolicyUpdate,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;

    updates::update(services.health(), caller, policy_id, &update).await?;
    Ok(Next::announce("The policy has been saved.", policy_url(policy_id)))
}
