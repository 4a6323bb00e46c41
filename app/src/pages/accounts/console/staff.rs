use accounts::admin;
use domain::TextEnum;
use domain::accounts::{Role, StaffInput, User};
use domain::ids::LocationId;
use domain::paging::{MAX_LIMIT, PageQuery};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::audit;
use studios::lockouts::locations;

use super::access::{UpdateAccount, access_card, user_in_path};
use crate::Refusal;
use crate::addresses::member_url;
use crate::components::*;
use crate::pages::accounts::sign_in::NewPassword;
use crate::pages::studios::console::lockouts::location_options;
use crate::web::{Answer, Next, Reply, Screen, Visit};

const STAFF: &str = "/console/staff";
const ROLES: &str = "Staff see the rentals and reports of their locations. Admins see everything.";

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let colleagues = admin::colleagues(services.accounts(), caller).await?;
    let places = location_options(&locations::managed(services.studios(), caller).await?);
    let row = |user: User| {
        let email = user.sign_in_email.clone().unwrap_or_default();
        [
            link(format!("{STAFF}/{}", user.id), user.display_name()),
            email.into_any(),
            user.role.label().into_any(),
            (
                account_badge(&user),
                " ",
                user.has_second_factor.then(|| badge(Tone::Neutral, "Two-step")),
            )
                .into_any(),
        ]
    };
    let (roles, hint) = match visit.organisation.sells_health {
        true => (
            options([Role::Agent, Role::Clerk, Role::Staff, Role::Admin]),
            format!(
                "Agents enrol members and take their payments. Clerks do so for every member, and keep the books. {ROLES}"
            ),
        ),
        false => (options([Role::Staff, Role::Admin]), ROLES.to_owned()),
    };
    Ok(Screen::wide("Staff", move || {
        view! {
            <Heading title="Staff" />
            <div class="split">
                <div class="card">
                    {table(
                        ["Name", "Signs in as", "Role", "Account"],
                        colleagues.into_iter().map(row),
                    )}
                </div>
                <Card title="Add a colleague">
                    <Form action=CreateStaff::PATH>
                        <Field name="name" label="Name" />
                        <Field name="email" label="Email" kind="email" />
                        <NewPassword name="password" label="First password" />
                        <Choices name="role" label="Role" hint options=roles value="staff" />
                        {location_fields(places, Some(Vec::new()))}
                        <Submit>"Add colleague"</Submit>
                    </Form>
                </Card>
            </div>
        }
    }))
}

/// `chosen` is `None` for every location.
fn location_fields(places: Options, chosen: Option<Vec<LocationId>>) -> impl IntoView {
    let ticked: Vec<String> = chosen.iter().flatten().map(ToString::to_string).collect();
    view! {
        {(!places.is_empty())
            .then(|| {
                view! {
                    <Choices
                        name="location_ids[]"
                        label="Locations, for staff"
                        stacked=true
                        options=places
                        ticked
                    />
                }
            })}
        <Checkbox
            name="all_locations"
            label="Every location"
            hint="Those opened later too"
            checked=chosen.is_none()
        />
    }
}

pub async fn one(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let user = user_in_path(&visit).await?;
    if user.role == Role::Member {
        return Ok(Reply::Go(member_url(user.id)));
    }
    let events =
        audit::history(services, caller, user.id, &PageQuery::first(MAX_LIMIT)).await?.data;
    let places = location_options(&locations::managed(services.studios(), caller).await?);
    let is_own = caller.user_id() == Ok(user.id);
    Ok(Screen::narrow(user.display_name().to_owned(), move || {
        let lead = format!(
            "{} · {}",
            user.role.label(),
            user.sign_in_email.as_deref().unwrap_or_default()
        );
        let state = account_badge(&user);
        view! {
            <Heading title=user.display_name() lead back=(STAFF.to_owned(), "Staff")>
                {state}
            </Heading>
            {(user.role == Role::Staff)
                .then(|| {
                    let (arguments, ids) = (
                        (
                            hidden("user_id", &user.id),
                            hidden("next", &format!("{STAFF}/{}", user.id)),
                        ),
                        user.location_ids.clone(),
                    );
                    view! {
                        <Form action=UpdateAccount::PATH id="locations" class="card grid gap-5">
                            {arguments}
                            {location_fields(places, ids)}
                            <Submit class="button button-quiet">"Save locations"</Submit>
                        </Form>
                    }
                })}
            {if is_own {
                view! {
                    <p class="card">
                        "This is you. "
                        <a href="/account">"Change your password in your account"</a>
                    </p>
                }
                    .into_any()
            } else {
                access_card(&user, format!("{STAFF}/{}", user.id))
            }}
            <Card title="History">{history(events)}</Card>
        }
    }))
}

#[server(input = Json, endpoint = "create_staff")]
async fn create_staff(#[server(flatten)] colleague: StaffInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let user =
        admin::create_staff(visit.services().accounts(), visit.caller()?, &colleague).await?;
    Ok(Next::announce(format!("{} can now sign in.", user.display_name()), STAFF))
}
