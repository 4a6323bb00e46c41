//! Recording a death in a member's family.

use accounts::family;
use domain::calendar::written;
use domain::ids::UserId;
use domain::policies::{Death, DeathInput};
use health::policies::life::deaths;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::member_url;
use crate::components::*;
use crate::pages::accounts::console::access::user_in_path;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (user, (services, caller)) = (user_in_path(&visit).await?, visit.context()?);
    let people: Options = family::everyone(services.accounts(), caller, user.id)
        .await?
        .iter()
        .map(with_relationship)
        .collect();
    Ok(Screen::narrow("Record a death", move || {
        view! {
            <Heading
                title="Record a death"
                lead=format!("In the family of {}", user.display_name())
                back=(member_url(user.id), "Back to the member")
            />
            <Form action=RecordDeath::PATH class="card grid gap-5">
                {hidden("user_id", &user.id)}
                {acknowledgement(None)}
                <Choices name="dependant_id" label="Who has died" options=people stacked=true />
                <Field name="died_on" label="Day of the death" kind="date" />
                <p>
                    "A relative leaves every running policy from that day, and is no longer a nominee. The others go on the cheapest plan that holds them, and any difference goes back. This cannot be undone."
                </p>
                <h2>"If it is the member"</h2>
                <p>
                    "The others stay covered to the end of the term. Autopay and the member’s sign-ins stop. If they rent a studio, it is billed until you end the rental."
                </p>
                <Field name="write_to_name" label="Whom to write to" />
                <Field name="write_to_email" label="Their email (optional)" kind="email" />
                <Submit class="button button-danger">"Record the death"</Submit>
            </Form>
        }
    }))
}

pub fn death_notice(death: Death) -> AnyView {
    let contact: Vec<String> =
        [death.write_to_name, death.write_to_email].into_iter().flatten().collect();
    let words = format!(
        "The member died on {}. Write to {}. If no one else is covered, cancel the policy with that day as its effective date.",
        written(death.died_on),
        contact.join(", ")
    );
    view! { <p class="callout callout-warning">{words}</p> }.into_any()
}

#[server(input = Json, endpoint = "record_death")]
async fn record_death(
    user_id: UserId,
    acknowledged: Option<String>,
    #[server(flatten)] death: DeathInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let mut foreseen = deaths::preview(services.health(), caller, user_id, &death).await?;
    confirm_doubt(foreseen.warnings.pop(), acknowledged)?;
    deaths::record(services.health(), caller, user_id, &death).await?;
    Ok(Next::announce("The death has been recorded. Tell the insurer too.", member_url(user_id)))
}
