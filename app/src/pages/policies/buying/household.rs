//! The first step for a new family: everyone's details, on one page.

use accounts::{agents, households};
use domain::accounts::{HouseholdInput, Relationship};
use domain::catalogue::{AgesInput, Benefit, FamilyAges};
use domain::ids::{BenefitId, DependantId, UserId};
use domain::money::rupees;
use domain::policies::{Application, NomineeInput};
use domain::{Code, TextEnum};
use health::catalogue::benefits;
use health::policies::buying::{drafts, previews};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Error;

use super::steps::{Progress, Step};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit, check_offered, served_url};

/// For people who were not among the ages.
const SPARE_PLACES: usize = 3;

pub fn url(benefit_id: BenefitId, ages: &AgesInput) -> String {
    format!("/buy/{benefit_id}/family{}", super::plans::query_of(ages))
}

pub async fn page(visit: Visit) -> Answer {
    if visit.visitor()?.is_none() {
        return Ok(Reply::sign_up_first(&visit));
    }
    let ages = visit.query::<AgesInput>()?.parse().ok().flatten();
    let relatives: Vec<(Relationship, u32)> =
        ages.map(|FamilyAges(people)| people.into_iter().skip(1).collect()).unwrap_or_default();
    if visit.works_at_the_desk() && visit.served.is_none() {
        check_offered(visit.organisation.sells_health)?;
        let benefit =
            benefits::get(visit.services().health(), visit.caller()?, visit.id("benefit_id")?)
                .await?;
        benefit.check_on_sale()?;
        return Ok(form(benefit, Some(Holder::WalkIn), relatives));
    }
    let progress = Progress::load(&visit).await?;
    let (benefit_id, is_new) = (progress.benefit.id, progress.family.is_empty());
    let has_listed_people = progress.family.len() > 1 || (!is_new && relatives.is_empty());
    // A refused form is shown again as it was.
    if progress.open_policy_id.is_some()
        || progress.benefit.needs_missing_registry
        || (has_listed_people && visit.submission.is_none())
    {
        let people =
            format!("{}{}", Step::People.url(benefit_id), super::plans::query_of(&visit.query()?));
        return Ok(progress.detour().unwrap_or(Reply::Go(people)));
    }
    Ok(form(progress.benefit, is_new.then_some(Holder::SignedIn), relatives))
}

/// A policyholder whose own details are still to be given.
#[derive(Clone, Copy, PartialEq)]
enum Holder {
    SignedIn,
    WalkIn,
}

fn form(benefit: Benefit, holder: Option<Holder>, relatives: Vec<(Relationship, u32)>) -> Reply {
    let (benefit_id, is_walk_in) = (benefit.id, holder == Some(Holder::WalkIn));
    Screen::narrow(Step::People.title(), move || {
        view! {
            {Step::People.heading(&benefit)}
            <p>{t!("household-lead")}</p>
            <Form action=EnterHousehold::PATH>
                {hidden("benefit_id", &benefit_id)}
                {holder
                    .map(|_| place(
                        if is_walk_in { t!("the-member") } else { t!("you") }.to_owned(),
                        view! {
                            <PersonFields is_holder=true />
                            <Field
                                name="phone"
                                label=t!("phone")
                                kind="tel"
                                autocomplete="tel"
                                hint=phone_hint()
                            />
                            {is_walk_in
                                .then(|| {
                                    view! {
                                        <Field
                                            name="email"
                                            label=t!("email-optional")
                                            kind="email"
                                        />
                                    }
                                })}
                            <TextArea
                                name="address"
                                label=t!("address-optional")
                                autocomplete="street-address"
                            />
                            {is_walk_in.then(|| crate::pages::accounts::privacy::consent_box(true))}
                        }
                            .into_any(),
                    ))}
                {relatives
                    .iter()
                    .zip(1..)
                    .map(|((who, age), number)| relative(*who, *age, number))
                    .collect_view()} {spare_places(relatives.len() + 1, SPARE_PLACES)}
                <Submit>
                    {if awaits_confirmation() { t!("continue-anyway") } else { t!("continue") }}
                </Submit>
            </Form>
        }
    })
}

fn place(legend: String, fields: AnyView) -> AnyView {
    view! {
        <fieldset class="card grid gap-5">
            <legend class="float-left text-lg font-semibold">{legend}</legend>
            {fields}
        </fieldset>
    }
    .into_any()
}

fn relative(who: Relationship, age: u32, number: usize) -> AnyView {
    let relationship = Some(who).filter(|who| *who != Relationship::Father);
    let name = relationship.map_or(t!("parent"), Relationship::label);
    place(
        t!("name-age-age", name = name, age = age),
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
            <Disclosure summary=t!("add-another-person") open>
                {place(
                    t!("person-number", number = number),
                    view! { <PersonFields prefix=format!("people.{number}.") /> }.into_any(),
                )}
                {spare_places(number + 1, count - 1)}
            </Disclosure>
        }
        .into_any()
    })
}

#[server(input = Json, endpoint = "enter_household")]
async fn enter_household(
    benefit_id: BenefitId,

    #[server(flatten)] household: HouseholdInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let is_walk_in = visit.works_at_the_desk() && visit.served.is_none();
    let known_id = if is_walk_in { None } else { Some(visit.member()?.2) };
    let doubt = match known_id {
        Some(id) => households::doubt_about(services.accounts(), caller, id, &household).await?,
        None => agents::doubt_about(services.accounts(), caller, &household).await?,
    };

    if let Some(doubt) = doubt {
        caller.confirm(&format!("{doubt} {}", t!("household-doubt-advice")))?;
    }
    let (user_id, relatives) = match known_id {
        Some(id) => (id, households::enter(services.accounts(), caller, id, &household).await?),
        None => {
            let agents::Enrolled(member, relatives, _) =
                agents::enrol_household(services.accounts(), caller, &household).await?;

            visit.start_serving(member.id)?;
            (member.id, relatives)
        }
    };
    let ids: Vec<DependantId> = relatives.iter().map(|relative| relative.id).collect();
    let draft = drafts::choose_people(services.health(), caller, user_id, benefit_id, &ids).await?;
    let notice = new_price(&visit, user_id, benefit_id, &draft).await;

    // A spouse is the nominee until the member says otherwise. If that will not do, the nominee's step finds out why.
    let spouse =
        relatives.iter().find(|relative| relative.person.relationship == Relationship::Spouse);
    let nominee = spouse.map(|spouse| NomineeInput::dependant(spouse.id));
    let next = match drafts::choose_nominee(services.health(), caller, user_id, benefit_id, nominee)
        .await
    {
        Ok(_) => Step::Review,
        Err(Error::Refused(problem)) if problem.code != Code::Forbidden => Step::Nominee,
        Err(error) => return Err(error.into()),
    };
    let to =
        if is_walk_in { served_url(&next.url(benefit_id), user_id) } else { next.url(benefit_id) };
    Ok(Next::Go { to, notice })
}

/// If these people cost something else than the ages that were priced before.
async fn new_price(
    visit: &Visit,
    user_id: UserId,
    benefit_id: BenefitId,
    draft: &Application,
) -> Option<String> {
    let ((services, caller), ages) =
        (visit.context().ok()?, visit.query::<AgesInput>().ok()?.parse().ok()??);
    let benefit = benefits::get(services.health(), caller, benefit_id).await.ok()?;
    let shown = benefit.benefit_details.plan_for_ages(&ages).ok()?.1.annual_premium_amount;
    let priced = previews::premium(services.health(), caller, user_id, draft).await.ok()?;
    let (people, annual) = (priced.plan_code.in_words(), priced.premium_amounts.annual);
    (annual != shown).then(|| {
        t!(
            "household-price-differs",
            annual = rupees(annual),
            shown = rupees(shown),
            people = people
        )
    })
}
