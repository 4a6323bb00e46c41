use domain::money::rupees;
use domain::policies::PolicyStatus;

use health::policies::reading::views::{self, Overview};
use health::policies::reading::{forms, own};
use leptos::prelude::*;

use crate::components::*;
use crate::pages::policy_life::{Actions, Prospect, member_request_card};
use crate::pages::premiums;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn one(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let id = visit.id("policy_id")?;
    let Overview { policy_view, events, account, entries, balance } =
        views::overview(services.health(), caller, user_id, id).await?;
    let (prospect, clock) = (Prospect::load(&visit, &policy_view).await?, services.clock().clone());
    Ok(Screen::wide(policy_view.details.policy.benefit_name.clone(), move || {
        let actions = Actions::of(&visit, &policy_view);
        let request = policy_view.waiting.map(member_request_card);
        let offers_new_cover =
            !policy_view.details.policy.status.is_open() && policy_view.renewal_id.is_none();
        let (policy, enrolment) = (policy_view.details.policy, policy_view.enrolment);
        let status = policy.status;
        let (cover, payments) = (
            Some(cover_card(&enrolment, None)),
            premiums::member_card(&account, &entries, balance, &clock),
        );
        let awaits_payment = account.balance(clock.today()).due_amount > 0;
        let (first, second) = if awaits_payment { (payments, cover) } else { (cover, payments) };
        view! {
            <Heading title=policy.benefit_name.clone() lead=status.explanation() back=("/my".to_owned(), "Overview")>
                {status_badge(status)}
            </Heading>
            <div class="flex flex-wrap gap-3">
                <a href=format!("/my/policies/{id}/form.pdf") download class="button button-quiet">"Download the enrolment form (PDF)"</a>
                {offers_new_cover.then(|| view! { <a href="/plans" class="button">"Buy new cover"</a> })}
            </div>
            <div class="split">
                <div class="stack">
                    {request}
                    {premiums::meantime_notice(&account, clock.today())}
                    {prospect.view()}
                    {first}
                    {second}
                    {people_card(&enrolment, actions.people)}
                    {nominee_card(&enrolment, actions.nominee)}
                    {actions.cancel}
                </div>
                <Card title="Timeline">{history(events)}</Card>
            </div>
        }
    }))
}

pub async fn confirmation(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let policy = own::get(services.health(), caller, user_id, visit.id("policy_id")?).await?;
    let href = format!("/my/policies/{}", policy.id);
    if policy.status != PolicyStatus::Pending {
        return Ok(Reply::Go(href));
    }
    let summary = format!(
        "{} for {}, at {} a year",
        policy.benefit_name,
        policy.plan_code.in_words(),
        rupees(policy.premium_amounts.annual)
    );
    Ok(Screen::narrow("Application sent", move || {
        view! {
            <div class="rounded-2xl bg-success-soft px-6 py-10 text-center text-success">
                <h1>"Application sent"</h1>
                <p class="mt-2">{summary}</p>
            </div>
            <Card title="What happens next">
                <ol class="grid list-decimal gap-2 pl-5">
                    <li>"We pass your application to the insurer. You are not covered yet."</li>
                    <li>"You can pay the premium from your health wallet on the policy’s page. If the insurer says no, it all comes back."</li>
                    <li>"The insurer accepts the application and gives a policy number."</li>
                    <li>"Your policy then shows as active, with its number and the dates it covers."</li>
                </ol>
            </Card>
            <div><a href=href class="button">"See your policy"</a></div>
        }
    }))
}

pub async fn form(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    Ok(Reply::File(
        forms::issued(services.health(), caller, user_id, visit.id("policy_id")?).await?,
    ))
}
