//! One policy, with only the changes that its status allows.

use domain::Problem;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::PolicyStatus;
use health::policies::life::{deaths, requests, reviews};
use health::policies::reading::{doubts, forms, queue};
use health::premiums::reading;
use leptos::prelude::*;
use platform::audit;

use super::deaths::death_notice;
use super::policy_forms;
use super::reviews::review_card;
use crate::addresses::policy_url;
use crate::components::*;
use crate::pages::policies::life::renewal::Prospect;
use crate::pages::policies::life::requests::console_request_card;
use crate::pages::policies::life::subject::{Actions, policy_in_path};
use crate::pages::policies::proofs;
use crate::pages::premiums::account_page::console_card;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn policy(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let id = visit.id("policy_id")?;
    let policy_view = policy_in_path(&visit).await?;
    let events = audit::history(services, caller, id, &PageQuery::first(MAX_LIMIT)).await?.data;
    let prospect = Prospect::load(&visit, &policy_view).await?;
    let (account, entries) =
        reading::account(services.health(), caller, policy_view.details.policy.primary_user_id, id)
            .await?;
    let mut request = None;
    if let Some(waiting) = policy_view.waiting.clone() {
        let today = requests::as_of_today(
            services.health(),
            caller,
            waiting.id,
            &visit.query_value("effective_date"),
        )
        .await;
        request = Some((waiting, today.map_err(Problem::from)));
    }
    let policy = &policy_view.details.policy;
    let changed =
        reviews::waiting(services.health(), caller, Some(id), &PageQuery::first(MAX_LIMIT))
            .await?
            .data;
    let deaths = deaths::list(services.health(), caller, policy.primary_user_id).await?;
    let (mut doubts, mut skip) = (Vec::new(), None);
    if policy.status == PolicyStatus::Pending {
        doubts = doubts::before_activating(services.health(), caller, id).await?;
        let next = queue::after(services.health(), caller, id).await?;
        skip = Some(next.map_or_else(|| "/console".to_owned(), policy_url));
    }
    let clock = services.clock().clone();
    Ok(Screen::wide(policy_view.details.policy.holder_name(), move || {
        let actions = Actions::of(&visit, &policy_view);
        let certificate = policy_view
            .check_provable()
            .ok()
            .map(|()| proofs::actions(&visit, &policy_view.details.policy))
            .or_else(|| proofs::stop_earlier_links(&policy_view.details.policy));
        let accepted = format!(
            "Bought on version {} of the product’s terms.",
            policy_view.details.benefit.version
        );
        let papers = documents(&policy_view.details.benefit.information);
        let request = request.map(|(waiting, today)| console_request_card(&visit, waiting, today));
        let (policy, enrolment) = (policy_view.details.policy, policy_view.enrolment);
        let (status, today) = (policy.status, clock.today());

        let member_url = format!("/console/members/{}", policy.primary_user_id);
        let back = if status == PolicyStatus::Pending {
            ("/console".to_owned(), "To do")
        } else {
            ("/console/policies".to_owned(), "Policies")
        };
        view! {
            <Heading title=policy.holder_name() lead=format!("Policy ID {id}") back>
                {status_badge(status)}
            </Heading>
            <div class="split">
                <div class="stack lg:order-last">
                    {request} {changed.into_iter().map(review_card).collect_view()}
                    {doubts
                        .into_iter()
                        .map(|doubt| view! { <p class="callout callout-warning">{doubt}</p> })
                        .collect_view()} {policy_forms::forms(&policy, &account, today)}
                    {skip
                        .map(|href| {
                            view! {
                                <a href=href class="button button-quiet">
                                    "Skip this one"
                                </a>
                            }
                        })} {actions.cancel}
                </div>
                <div class="stack">
                    {death_notice(&deaths)} {outlook_notice(&enrolment)} {prospect.view()}
                    {cover_card(&enrolment, None)} {console_card(&account, &entries, &clock)}
                    {people_card(&enrolment, actions.people)} {actions.life_events}
                    {nominee_card(&enrolment, actions.nominee)} {contact_card(&enrolment, None)}
                    <div class="flex flex-wrap gap-3">
                        <a
                            href=format!("{}/form.pdf", policy_url(id))
                            target="_blank"
                            class="button button-quiet"
                        >
                            "Enrolment form (PDF)"
                        </a>
                        <a href=member_url class="button button-quiet">
                            "Open the member"
                        </a>
                    </div> {certificate} <div class="hint">{accepted}{papers}</div>
                    <Card title="History">{history(events)}</Card>
                </div>
            </div>
        }
    }))
}

pub async fn form(visit: Visit) -> Answer {
    let policy = policy_in_path(&visit).await?.details.policy;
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
