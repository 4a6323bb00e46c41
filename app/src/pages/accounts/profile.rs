use accounts::{profiles, users};
use domain::Problem;
use domain::accounts::{ContactInput, ProfileInput, User};
use domain::ids::UserId;
use domain::paging::PageQuery;
use domain::policies::OwnPolicyFilter;
use health::policies::reading::own;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn welcome(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let user = users::get(services.accounts(), caller, user_id).await?;
    let is_tenant = !visit.organisation.sells_health;
    if user.onboarded || (is_tenant && user.tenant().is_some()) {
        return Ok(Reply::Go("/my/profile".to_owned()));
    }
    let next = visit.query_value("next").unwrap_or_else(|| {
        if visit.organisation.sells_health { "/plans" } else { "/my" }.to_owned()
    });
    Ok(Screen::narrow(t!("tell-us-about-yourself"), move || {
        view! {
            <Heading
                title=t!("tell-us-about-yourself")
                lead=if is_tenant { t!("tenant-welcome-lead") } else { t!("profile-welcome-lead") }
            />
            {profile_form(user, is_tenant, next, t!("save-and-continue"))}
        }
    }))
}

pub async fn profile(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let user = users::get(services.accounts(), caller, user_id).await?;
    let next = visit.query_value("next").unwrap_or_else(|| "/my/profile".to_owned());
    let is_tenant = is_only_a_tenant(&visit, user_id).await?;
    Ok(Screen::narrow(t!("your-profile"), move || {
        view! {
            <Heading
                title=t!("your-profile")
                lead=if is_tenant { t!("tenant-profile-lead") } else { t!("profile-lead") }
            />
            {profile_form(user, is_tenant, next, t!("save-changes"))}
        }
    }))
}

/// Health cover is off, and they hold no policy from before.
pub async fn is_only_a_tenant(visit: &Visit, user_id: UserId) -> Result<bool, Problem> {
    if visit.organisation.sells_health {
        return Ok(false);
    }
    let (services, caller) = visit.context()?;
    Ok(own::list(
        services.health(),
        caller,
        user_id,
        &OwnPolicyFilter::default(),
        &PageQuery::first(1),
    )
    .await?
    .total
        == 0)
}

pub fn profile_form(
    user: User,
    is_tenant: bool,
    next: String,
    button: &'static str,
) -> impl IntoView {
    let id = user.id;
    view! {
        <Form
            action=if is_tenant { SaveContact::PATH } else { SaveProfile::PATH }
            class="card grid gap-5"
        >
            {hidden("user_id", &id)}
            {hidden("next", &next)}
            {if is_tenant {
                tenant_fields(user)
            } else {
                view! { <ProfileFields user /> }.into_any()
            }}
            <Submit>{button}</Submit>
        </Form>
    }
}

fn tenant_fields(user: User) -> AnyView {
    view! {
        <Field
            name="first_name"
            label=t!("first-name")
            autocomplete="given-name"
            value=user.first_name.unwrap_or_default()
        />
        <Field
            name="last_name"
            label=t!("last-name")
            autocomplete="family-name"
            value=user.last_name.unwrap_or_default()
        />
        {contact_fields(user.phone, user.email)}
    }
    .into_any()
}

#[server(input = Json, endpoint = "save_contact")]
async fn save_contact(
    user_id: UserId,
    #[server(flatten)] contact: ContactInput,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    profiles::save_contact(visit.services().accounts(), visit.caller()?, user_id, &contact).await?;
    Ok(Next::announce(t!("family-saved-notice"), next))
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
