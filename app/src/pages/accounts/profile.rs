use accounts::{profiles, users};
use domain::accounts::{ProfileInput, User};
use domain::ids::UserId;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn welcome(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let user = users::get(services.accounts(), caller, user_id).await?;
    if user.onboarded {
        return Ok(Reply::Go("/my/profile".to_owned()));
    }
    let next = visit.query_value("next").unwrap_or_else(|| {
        if visit.organisation.sells_health { "/plans" } else { "/my" }.to_owned()
    });
    Ok(Screen::narrow(t!("tell-us-about-yourself"), move || {
        view! {
            <Heading title=t!("tell-us-about-yourself") lead=t!("profile-welcome-lead") />
            {profile_form(user, next, t!("save-and-continue"))}
        }
    }))
}

pub async fn profile(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let user = users::get(services.accounts(), caller, user_id).await?;
    let next = visit.query_value("next").unwrap_or_else(|| "/my/profile".to_owned());
    Ok(Screen::narrow(t!("your-profile"), move || {
        view! {
            <Heading title=t!("your-profile") lead=t!("profile-lead") />
            {profile_form(user, next, t!("save-changes"))}
        }
    }))
}

pub fn profile_form(user: User, next: String, button: &'static str) -> impl IntoView {
    view! {
        <Form action=SaveProfile::PATH class="card grid gap-5">
            {hidden("user_id", &user.id)}
            {hidden("next", &next)}
            <ProfileFields user />
            <Submit>{button}</Submit>
        </Form>
    }
}

#[server(input = Json, endpoint = "save_profile")]
async fn save_profile(
    user_id: UserId,
    #[server(flatten)] profile: ProfileInput,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    profiles::save(visit.services().accounts(), visit.caller()?, user_id, &profile).await?;
    Ok(Next::announce(t!("family-saved-notice"), next))
}
