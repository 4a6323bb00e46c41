use domain::Code;
use domain::policies::Application;
use health::policies::buying::{drafts, previews, purchase};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Error;

use super::steps::{Progress, Step};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn review(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let progress = Progress::load(&visit).await?;
    if let Some(detour) = progress.detour() {
        return Ok(detour);
    }
    let Progress { benefit, draft, .. } = progress;
    let id = benefit.id;
    let enrolment = match previews::enrolment(services.health(), caller, user_id, &draft).await {
        Ok(enrolment) => enrolment,
        // The step before finds what is missing, and goes further back if it has to.
        Err(Error::Refused(problem)) if problem.code != Code::Forbidden => {
            return Ok(Step::Nominee.go(id));
        }
        Err(error) => return Err(error.into()),
    };
    // The form carries what this page shows, so that another tab cannot change what is bought.
    let application = Application {
        expected_annual_premium: Some(enrolment.premium.annual),
        expected_benefit_version: Some(benefit.version),
        ..draft
    };

    Ok(Screen::wide(Step::Review.title(), move || {
        let terms = product_terms(&benefit.information);
        let promise = if terms.is_some() {
            t!("review-declaration-with-terms")
        } else {
            t!("review-declaration")
        };
        let annual = yearly(enrolment.premium.annual);
        view! {
            {Step::Review.heading(&benefit)}
            <div class="split">
                <div class="stack">
                    {cover_card(&enrolment, Some("/plans".to_owned()))}
                    {people_card(&enrolment, Some(Step::People.url(id)))}
                    {nominee_card(&enrolment, Some(Step::Nominee.url(id)))}
                    {contact_card(
                        &enrolment,
                        Some(format!("/my/profile?next={}", Step::Review.url(id))),
                    )}
                    {terms
                        .map(|terms| {
                            view! { <Card title=t!("what-you-are-buying")>{terms}</Card> }
                        })}
                </div>
                <Form action=BuyPolicy::PATH class="card grid gap-4 lg:sticky lg:top-4">
                    {hidden("application", &application)}
                    <h2>{t!("your-premium")}</h2>
                    <p>{annual}</p>
                    <a href=format!("/buy/{id}/form.pdf") target="_blank">
                        {t!("review-preview-link")}
                    </a>
                    <p class="hint">{promise}" "{t!("review-nothing-charged-hint")}</p>
                    <button class="button">{t!("confirm-and-buy")}</button>
                </Form>
            </div>
        }
    }))
}

pub async fn form(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let draft = drafts::get(services.health(), caller, user_id, visit.id("benefit_id")?).await?;
    Ok(Reply::File(previews::form(services.health(), caller, user_id, &draft).await?))
}

#[server(input = Json, endpoint = "buy_policy")]
async fn buy_policy(application: Application) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, user_id) = visit.member()?;
    let policy = purchase::purchase(services.health(), caller, user_id, &application).await?;
    Ok(Next::go(format!("/my/policies/{}/confirmation", policy.id)))
}
