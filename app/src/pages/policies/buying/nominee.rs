use domain::ids::BenefitId;
use health::policies::buying::drafts;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::steps::{Progress, Step};
use crate::Refusal;
use crate::components::*;
use crate::islands::live_quote::{Price, price_for};
use crate::web::{Answer, Next, Screen, Visit};

pub async fn nominee(visit: Visit) -> Answer {
    let progress = Progress::load(&visit).await?;
    let benefit_id = progress.benefit.id;
    if let Some(detour) = progress.detour() {
        return Ok(detour);
    }
    let Price::Known { needs_nominee, .. } =
        price_for(&visit, benefit_id, progress.chosen()).await?
    else {
        return Ok(Step::People.go(benefit_id));
    };
    let Progress { benefit, family, draft, .. } = progress;
    Ok(Screen::narrow(Step::Nominee.title(), move || {
        view! {
            {Step::Nominee.heading(&benefit)}
            <Form action=ChooseNominee::PATH class="card grid gap-5">
                {hidden("benefit_id", &benefit_id)}
                {nominee_picker(
                    &family,
                    &benefit.benefit_details,
                    needs_nominee,
                    draft.nominee_details,
                )}
                <Submit>{t!("continue")}</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "choose_nominee")]
async fn choose_nominee(
    benefit_id: BenefitId,
    #[server(flatten)] choice: NomineeChoice,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, user_id) = visit.member()?;
    drafts::choose_nominee(services.health(), caller, user_id, benefit_id, choice.parse()?).await?;
    Ok(Next::go(Step::Review.url(benefit_id)))
}
