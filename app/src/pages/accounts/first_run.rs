//! The page that makes a new installation's first admin.

use accounts::first_admin;
use domain::accounts::StaffInput;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::sign_in::NewPassword;
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let secret = visit.path_value("secret").to_owned();
    first_admin::check_link(visit.services().accounts(), &secret).await?;
    Ok(Screen::narrow("Set up Coverdesk", move || {
        view! {
            <Heading
                title="Set up Coverdesk"
                lead="Make the first admin’s account. A short checklist then opens your shop."
            />
            <Form action=CreateFirstAdmin::PATH class="card grid gap-5">
                {hidden("secret", &secret)}
                <Field name="name" label="Your name" autocomplete="name" />
                <Field name="email" label="Email" kind="email" autocomplete="username" />
                <NewPassword name="password" label="Password" />
                <Submit>"Create the admin"</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "create_first_admin")]
async fn create_first_admin(
    secret: String,
    #[server(flatten)] admin: StaffInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let admin =
        first_admin::create(visit.services().accounts(), &visit.request, &secret, &admin).await?;
    visit.start_session(admin).await?;
    Ok(Next::go("/console"))
}
