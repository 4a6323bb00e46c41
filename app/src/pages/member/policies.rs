use health::policies::reading::forms;
use health::policies::reading::views::{self, Overview};
use health::premiums::ways::{self, Ways};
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
    let is_payable = account.payable(clock.today()) > 0;
    let ways = if is_payable { ways::on_offer(services.health()).await? } else { Ways::default() };
    Ok(Screen::wide(policy_view.details.policy.benefit_name.clone(), move || {
        let actions = Actions::of(&visit, &policy_view);
        let request = policy_view.waiting.map(member_request_card);
        let offers_new_cover =
            !policy_view.details.policy.status.is_open() && policy_view.renewal_id.is_none();
        let (policy, enrolment) = (policy_view.details.policy, policy_view.enrolment);
        let status = policy.status;
        let (cover, payments) = (
            Some(cover_card(&enrolment, None)),
            premiums::member_card(&account, &entries, &balance, &ways, &clock),
        );

        let (first, second) = if is_payable || account.pending_orders().next().is_some() {
            (payments, cover)
        } else {
            (cover, payments)
        };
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
                    {actions.life_events}
                    {nominee_card(&enrolment, actions.nominee)}
                    {actions.cancel}
                </div>
                <Card title="Timeline">{history(events)}</Card>
            </div>
        }
    }))
}

pub async fn form(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    Ok(Reply::File(
        forms::issued(services.health(), caller, user_id, visit.id("policy_id")?).await?,
    ))
}
