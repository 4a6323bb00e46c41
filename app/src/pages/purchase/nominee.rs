use domain::accounts::{Gender, Relationship, Salutation};
use domain::benefits::BenefitDetails;
use domain::policies::NomineeInput;
use domain::{Code, TextEnum};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use services::policies::drafts;
use uuid::Uuid;

use super::{Progress, Step};
use crate::Refusal;
use crate::components::*;
use crate::islands::live_quote::{Price, price_for};
use crate::web::{Answer, Next, Page, Visit};

const SOMEONE_ELSE: &str = "external";
const NO_ONE: &str = "none";

pub async fn nominee(visit: Visit) -> Answer {
    let progress = Progress::load(&visit).await?;
    let benefit_id = progress.benefit.id;
    if let Some(detour) = progress.detour() {
        return Ok(detour);
    }
    let Price::Known(preview) = price_for(&visit, benefit_id, progress.chosen()).await? else {
        return Ok(Step::People.go(benefit_id));
    };
    let Progress { benefit, family, draft, .. } = progress;
    let details = benefit.benefit_details.clone();

    let mut choices: Options = (family.iter())
        .filter(|dependant| details.accepts_as_nominee(dependant.person.relationship))
        .map(|dependant| {
            (
                dependant.id.to_string(),
                format!(
                    "{} ({})",
                    dependant.person.full_name(),
                    dependant.person.relationship.label().to_lowercase()
                ),
            )
        })
        .collect();
    if !preview.nominee_required {
        choices.push((NO_ONE.to_owned(), "No nominee".to_owned()));
    }
    let someone_else = if details.allows_any_nominee() {
        "A relative who is not listed here"
    } else {
        "My spouse, who is not listed here"
    };
    choices.push((SOMEONE_ELSE.to_owned(), someone_else.to_owned()));
    let chosen = match &draft.nominee_details {
        Some(nominee) => {
            nominee.dependant_id.map_or_else(|| SOMEONE_ELSE.to_owned(), |id| id.to_string())
        }
        None => choices[0].0.clone(),
    };
    let who = if details.allows_any_nominee() {
        "You can name any relative."
    } else {
        "For this product it has to be your spouse."
    };

    Ok(Page::narrow(Step::Nominee.title(), move || {
        view! {
            {Step::Nominee.heading(&benefit)}
            <Form action=ChooseNominee::PATH class="card group grid gap-5">
                {hidden("benefit_id", &benefit_id)}
                <Choices name="who" label="Nominee" stacked=true options=choices value=chosen
                    hint=format!("The nominee receives anything the policy owes you if you die. {who}") />
                <div class="hidden gap-5 border-l-4 border-line pl-4 group-has-[[value=external]:checked]:grid not-supports-[selector(:has(*))]:grid">
                    {external_fields(draft.nominee_details.unwrap_or_default(), &details)}
                </div>
                <Submit>"Continue"</Submit>
            </Form>
        }
    }))
}

fn external_fields(saved: NomineeInput, details: &BenefitDetails) -> impl IntoView + use<> {
    let relationships = options(
        Relationship::relatives().filter(|relationship| details.accepts_as_nominee(*relationship)),
    );
    view! {
        <Select name="nominee_details.relationship" label="Relationship" options=relationships value=saved.relationship.unwrap_or_default() />
        <Choices name="nominee_details.salutation" label="Salutation (optional)" options={all_options::<Salutation>()} value=saved.salutation.unwrap_or_default() />
        <Field name="nominee_details.name" label="Full name" value=saved.name.unwrap_or_default() />
        <BirthDate name="nominee_details.date_of_birth" value=saved.date_of_birth.and_then(|date| date.parse().ok()) />
        <Choices name="nominee_details.gender" label="Gender (optional)" options={all_options::<Gender>()} value=saved.gender.unwrap_or_default() />
        <Field name="nominee_details.phone" label="Phone (optional)" kind="tel" value=saved.phone.unwrap_or_default() />
    }
}

#[server(input = Json, endpoint = "choose_nominee")]
async fn choose_nominee(
    benefit_id: Uuid,
    #[server(default)] who: String,
    #[server(default)] nominee_details: NomineeInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, _) = visit.member()?;
    let nominee = match who.as_str() {
        NO_ONE => None,
        SOMEONE_ELSE => Some(NomineeInput { r#type: Some(who), ..nominee_details }),
        id => Some(NomineeInput::dependant(
            id.parse().map_err(|_| Code::Validation.at("who", "Choose a nominee."))?,
        )),
    };
    drafts::choose_nominee(services, caller, benefit_id, nominee).await?;
    Ok(Next::go(Step::Review.url(benefit_id)))
}
