//! Recording a death in a member's family.

use accounts::family;
use domain::accounts::Person;
use domain::calendar::written;
use domain::ids::{DependantId, UserId};
use domain::policies::{Death, DeathInput};
use health::policies::life::{deaths, mistaken_deaths};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::member_url;
use crate::components::*;
use crate::pages::accounts::console::access::user_in_path;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (user, (services, caller)) = (user_in_path(&visit).await?, visit.context()?);
    let dead = deaths::list(services.health(), caller, user.id).await?;
    let mut people: Options = family::everyone(services.accounts(), caller, user.id)
        .await?
        .iter()
        .map(with_relationship)
        .collect();
    people.retain(|(id, _)| dead.iter().all(|(_, death)| death.dependant_id.to_string() != *id));
    people.extend(dead.iter().map(|(person, death)| {
        (death.dependant_id.to_string(), format!("{} (to correct the record)", person.full_name()))
    }));
    Ok(Screen::narrow("Record a death", move || {
        view! {
            <Heading
                title="Record a death"
                lead=format!("In the family of {}", user.display_name())
                back=(member_url(user.id), "Back to the member")
            />
            <Form action=RecordDeath::PATH class="card grid gap-5">
                {hidden("user_id", &user.id)}

                <Choices name="dependant_id" label="Who has died" options=people stacked=true />
                <Field name="died_on" label="Day of the death" kind="date" />
                <p>
                    "A relative is covered up to that day. The others then go on the cheapest plan that holds them, and any difference goes back. You will see what changes before it is recorded."
                </p>
                <Checkbox
                    name="keep_plan"
                    label="Keep the present plan"
                    hint="The others keep their sum insured, at the same price"
                    checked=false
                />
                <h2>"If it is the member"</h2>
                <p>
                    "The others stay covered to the end of the term. Autopay and the member’s sign-ins stop. If they rent a studio, it is billed until you end the rental."
                </p>
                <Field name="write_to_name" label="Whom to write to" />
                <Field name="write_to_email" label="Their email (optional)" kind="email" />
                <Submit class="button button-danger">"Record the death"</Submit>
            </Form>
            {dead
                .into_iter()
                .map(|(person, death)| recorded(user.id, &person, &death))
                .collect_view()}
        }
    }))
}

fn recorded(user_id: UserId, person: &Person, death: &Death) -> AnyView {
    let (id, words) =
        (death.dependant_id, format!("{} died on {}.", person.full_name(), written(death.died_on)));
    view! {
        <Form action=TakeBackDeath::PATH id=format!("take-back-{id}") class="card grid gap-3">
            {hidden("user_id", &user_id)}
            {hidden("dependant_id", &id)}
            <p>{words}</p>
            <Submit class="button button-quiet">"This was a mistake"</Submit>
        </Form>
    }
    .into_any()
}

/// If the member is among them.
pub fn death_notice(deaths: &[(Person, Death)]) -> Option<AnyView> {
    let (_, death) = deaths
        .iter()
        .find(|(person, death)| person.is_holder() && death.write_to_name.is_some())?;
    let contact: Vec<&str> = [&death.write_to_name, &death.write_to_email]
        .into_iter()
        .filter_map(Option::as_deref)
        .collect();
    let words =
        format!("The member died on {}. Write to {}.", written(death.died_on), contact.join(", "));
    Some(view! { <p class="callout callout-warning">{words}</p> }.into_any())
}

#[server(input = Json, endpoint = "record_death")]
async fn record_death(
    user_id: UserId,
    #[server(flatten)] death: DeathInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;

    deaths::record(services.health(), caller, user_id, &death).await?;
    Ok(Next::announce("The death has been recorded. Tell the insurer too.", member_url(user_id)))
}

#[server(input = Json, endpoint = "take_back_death")]
async fn take_back_death(user_id: UserId, dependant_id: DependantId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    mistaken_deaths::take_back(visit.services().health(), visit.caller()?, user_id, dependant_id)
        .await?;
    Ok(Next::announce("The death has been taken back. Tell the insurer too.", member_url(user_id)))
}
