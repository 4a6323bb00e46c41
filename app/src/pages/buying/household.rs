//! The first step for a new family: everyone's details, on one page.

use accounts::households;
use domain::accounts::{HouseholdInput, Relationship};
use domain::catalogue::{AgesInput, FamilyAges};
use domain::policies::NomineeInput;
use domain::{Code, TextEnum};
use health::policies::buying::drafts;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Error;
use uuid::Uuid;

use super::{Progress, Step};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

/// For people who were not among the ages.
const SPARE_PLACES: usize = 3;

pub fn url(benefit_id: Uuid, ages: &AgesInput) -> String {
    format!("/buy/{benefit_id}/family{}", super::plans::query_of(ages))
}

pub async fn page(visit: Visit) -> Answer {
    if visit.visitor()?.is_none() {
        let next: String =
            form_urlencoded::byte_serialize(visit.path_and_query().as_bytes()).collect();
        return Ok(Reply::Go(format!("/sign-up?next={next}")));
    }
    let progress = Progress::load(&visit).await?;
    let ages = visit.query::<AgesInput>()?.parse().ok().flatten();
    let relatives: Vec<(Relationship, u32)> =
        ages.map(|FamilyAges(people)| people.into_iter().skip(1).collect()).unwrap_or_default();
    let (benefit_id, is_new) = (progress.benefit.id, progress.family.is_empty());
    let has_listed_people = progress.family.len() > 1 || (!is_new && relatives.is_empty());
    // A refused form is shown again as it was.
    if progress.open_policy_id.is_some()
        || progress.benefit.needs_missing_registry
        || (has_listed_people && visit.submission.is_none())
    {
        return Ok(progress.detour().unwrap_or_else(|| Step::People.go(benefit_id)));
    }
    Ok(Screen::narrow(Step::People.title(), move || {
        view! {
            {Step::People.heading(&progress.benefit)}
            <p>"Give names as they are on each person’s ID. Leave someone blank to leave them out."</p>
            <Form action=EnterHousehold::PATH>
                {hidden("benefit_id", &benefit_id)}{acknowledgement(None)}
                {is_new.then(|| place("You".to_owned(), view! {
                    <PersonFields is_holder=true />
                    <Field name="phone" label="Phone" kind="tel" autocomplete="tel" hint="With the country code, like +91 98765 43210" />
                    <TextArea name="address" label="Address (optional)" autocomplete="street-address" />
                }.into_any()))}
                {relatives.iter().zip(1..).map(|((who, age), number)| relative(*who, *age, number)).collect_view()}
                {spare_places(relatives.len() + 1, SPARE_PLACES)}
                <Submit>{if awaits_confirmation() { "Continue anyway" } else { "Continue" }}</Submit>
            </Form>
        }
    }))
}

fn place(legend: String, fields: AnyView) -> AnyView {
    view! { <fieldset class="card grid gap-5"><legend class="float-left text-lg font-semibold">{legend}</legend>{fields}</fieldset> }.into_any()
}

fn relative(who: Relationship, age: u32, number: usize) -> AnyView {
    let relationship = Some(who).filter(|who| *who != Relationship::Father);
    let name = relationship.map_or("Parent", Relationship::label);
    place(
        format!("{name}, age {age}"),
        view! { <PersonFields relationship prefix=format!("people.{number}.") /> }.into_any(),
    )
}

/// Each folds out of the one before.
fn spare_places(number: usize, count: usize) -> Option<AnyView> {
    let is_filled = |number: usize| {
        ["first_name", "last_name", "date_of_birth:year"]
            .iter()
            .any(|field| was_typed(&format!("people.{number}.{field}")))
    };
    let open = (number..number + count).any(is_filled);
    (count > 0).then(|| {
        view! {
            <Disclosure summary="Add another person" open>
                {place(format!("Person {number}"), view! { <PersonFields prefix=format!("people.{number}.") /> }.into_any())}
                {spare_places(number + 1, count - 1)}
            </Disclosure>
        }
        .into_any()
    })
}

#[server(input = Json, endpoint = "enter_household")]
async fn enter_household(
    benefit_id: Uuid,
    acknowledged: Option<String>,
    #[server(flatten)] household: HouseholdInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, user_id) = visit.member()?;
    let doubt = households::doubt_about(services.accounts(), caller, user_id, &household).await?;
    confirm_doubt(
        doubt.map(|doubt| format!("{doubt} If that is right, continue. Each person is priced.")),
        acknowledged,
    )?;
    let relatives = households::enter(services.accounts(), caller, user_id, &household).await?;
    let ids: Vec<Uuid> = relatives.iter().map(|relative| relative.id).collect();
    drafts::choose_people(services.health(), caller, benefit_id, &ids).await?;

    // A spouse is the nominee until the member says otherwise. If that will not do, the nominee's step finds out why.
    let spouse =
        relatives.iter().find(|relative| relative.person.relationship == Relationship::Spouse);
    let nominee = spouse
        .map(|spouse| NomineeInput { needs_appointee: true, ..NomineeInput::dependant(spouse.id) });
    let next = match drafts::choose_nominee(services.health(), caller, benefit_id, nominee).await {
        Ok(_) => Step::Review,
        Err(Error::Refused(problem)) if problem.code != Code::Forbidden => Step::Nominee,
        Err(error) => return Err(error.into()),
    };
    Ok(Next::go(next.url(benefit_id)))
}
