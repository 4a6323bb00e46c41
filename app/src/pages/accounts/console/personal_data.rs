//! A member's consent, export and erasure, as an admin sees them.

use domain::accounts::User;
use domain::calendar::written;
use domain::ids::UserId;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use services::personal_data;

use crate::Refusal;
use crate::addresses::member_url;
use crate::components::*;
use crate::pages::accounts::privacy;
use crate::web::{Answer, Next, Visit};

pub fn card(member: &User, mentions_policies: bool, clock: &Clock) -> AnyView {
    let id = member.id;
    let consent = member.privacy_version.zip(member.privacy_accepted_at).map_or_else(
        || "No consent to the privacy notice is recorded.".to_owned(),
        |(version, time)| {
            format!("Accepted version {version} of the privacy notice on {}.", clock.written(time))
        },
    );
    let erasure = match member.erased_at {
        Some(time) if !mentions_policies => view! { <p>{format!("Erased on {}.", clock.written(time))}</p> }.into_any(),
 Some(time) => view! {
     <p>
         {format!(
             "Erased on {}. A person named “Erased” and born on 1 Jan 1900 stands in for one who is gone. Any other name is kept for an issued policy, and goes when the years of retention are over.",
             clock.written(time),
         )}
     </p>
 }.into_any(),
        None => view! {
            <Disclosure summary="Erase this member">
                <Form action=EraseMember::PATH>
                    {hidden("user_id", &id)}
                    <p>
                        "Their sign-in, contacts and personal history go at once. Who was insured, and what they paid, is kept for the years that are set under Organisation. Sums in reports do not change."
                    </p> <Submit class="button button-danger">"Erase personal data"</Submit>
                </Form>
            </Disclosure>
        }.into_any(),
    };
    view! {
        <Card title="Personal data">
            <p>{consent}</p>
            <p>
                <a href=format!("{}/data.json", member_url(id)) download>
                    "Download all that is held"
                </a>
            </p>
            {erasure}
        </Card>
    }
    .into_any()
}

pub async fn download(visit: Visit) -> Answer {
    visit.caller()?.require_admin()?;
    privacy::data_of(&visit, visit.id("user_id")?).await
}

#[server(input = Json, endpoint = "erase_member")]
async fn erase_member(user_id: UserId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;

    let notice = match personal_data::erase(services, caller, user_id).await?.kept_until {
        Some(day) => format!(
            "The member has been erased. Their issued policies are kept until {}.",
            written(day)
        ),
        None => "The member has been erased.".to_owned(),
    };
    Ok(Next::announce(notice, member_url(user_id)))
}
