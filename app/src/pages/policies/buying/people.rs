use domain::accounts::{Dependant, PersonInput};
use domain::catalogue::AgesInput;
use domain::ids::{BenefitId, DependantId};
use domain::{TextEnum, calendar};
use health::policies::buying::{drafts, previews};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::steps::{Progress, Step};
use crate::Refusal;
use crate::components::*;
use crate::islands::live_quote::{Candidate, LiveQuote, Price, price_for};
use crate::pages::accounts::family::add_unless_doubted;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn people(visit: Visit) -> Answer {
    let progress = Progress::load(&visit).await?;
    let benefit_id = progress.benefit.id;
    if let Some(detour) = progress.detour() {
        return Ok(detour);
    }
    let today = visit.services().clock().today();
    let priced = visit.query::<AgesInput>()?.parse().ok().flatten();
    let chosen = match (&visit.submission, priced) {
        (Some(back), _) => {
            back.data.all("dependant_ids[]").filter_map(|id| id.parse().ok()).collect()
        }
        (None, Some(ages)) => ages.matched_in(&progress.family, today),
        (None, None) => progress.chosen(),
    };
    let initial = price_for(&visit, benefit_id, chosen.clone()).await?;
    let candidate = |Dependant { id, person, .. }: &Dependant| {
        let relationship =
            if person.is_holder() { t!("you-always-covered") } else { person.relationship.label() };
        Candidate {
            id: *id,
            name: person.full_name(),
            about: t!(
                "relationship-age-age",
                age = calendar::age_on(today, person.date_of_birth),
                relationship = relationship
            ),
            is_holder: person.is_holder(),
            is_chosen: chosen.contains(id),
        }
    };
    let candidates: Vec<Candidate> = progress.family.iter().map(candidate).collect();
    let is_adding =
        visit.submission.as_ref().and_then(|submission| submission.problem()).is_some_and(
            |problem| !problem.errors.is_empty() || problem.code == domain::Code::NeedsConfirmation,
        );

    let if_unanswered = Price::unavailable(t!("person-price-fetch-failed").to_owned());
    let (legend, price_label) = (t!("people-to-cover").to_owned(), t!("price").to_owned());
    Ok(Screen::wide(Step::People.title(), move || {
        view! {
            {Step::People.heading(&progress.benefit)}
            <Form action=ChoosePeople::PATH class="card grid gap-5">
                {hidden("benefit_id", &benefit_id)}
                <LiveQuote benefit_id candidates initial if_unanswered legend price_label />
                <Disclosure
                    summary=t!("add-someone-else")
                    open=is_adding || was_typed("first_name")
                >
                    <div class="grid max-w-xl gap-5">
                        <PersonFields />

                        <div>
                            <button name="adds:json" value="true" class="button button-quiet">
                                {t!("add-this-person")}
                            </button>
                        </div>
                    </div>
                </Disclosure>
                <div class="flex flex-wrap gap-3 border-t border-line pt-5">
                    <button name="go_on:json" value="true" class="button">
                        {t!("continue")}
                    </button>
                    <button class="button button-quiet until-hydrated">
                        {t!("update-the-price")}
                    </button>
                </div>
            </Form>
        }
    }))
}

/// Someone whose details were filled in is added whichever button was pressed, so nothing typed is lost.
#[server(input = Json, endpoint = "choose_people")]
async fn choose_people(
    benefit_id: BenefitId,
    #[server(default)] dependant_ids: Vec<DependantId>,
    #[server(flatten)] new_person: PersonInput,
    #[server(default)] adds: bool,
    #[server(default)] go_on: bool,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, user_id) = visit.member()?;
    let draft =
        drafts::choose_people(services.health(), caller, user_id, benefit_id, &dependant_ids)
            .await?;
    if adds || !new_person.is_blank() {
        let added = add_unless_doubted(&visit, user_id, &new_person).await?;
        drafts::choose_people(
            services.health(),
            caller,
            user_id,
            benefit_id,
            &[dependant_ids, vec![added.id]].concat(),
        )
        .await?;
        return Ok(Next::announce(
            t!("name-has-been-added", name = added.person.first_name),
            Step::People.url(benefit_id),
        ));
    }
    if go_on {
        previews::check_people(services.health(), caller, user_id, &draft).await?;
    }
    Ok(Next::go(if go_on { Step::Nominee } else { Step::People }.url(benefit_id)))
}
