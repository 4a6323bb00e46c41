use accounts::{admin, family, users};
use domain::accounts::{Dependant, Role, User, UserFilter};
use domain::calendar::written;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy, PolicyLine};
use health::policies::life::deaths;
use health::policies::reading::own;
use leptos::prelude::*;
use platform::audit;
use studios::lockouts::reading;

use super::access::{access_card, user_in_path};
use crate::addresses::{member_url, serving_url};
use crate::components::*;
use crate::pages::accounts::family::{add_page, edit_page};
use crate::pages::accounts::profile::{is_only_a_tenant, profile_form};
use crate::pages::policies::console::agents::agent_card;
use crate::pages::policies::console::deaths::death_notice;
use crate::pages::policies::console::search::{policy_table, positions_of};
use crate::pages::studios::console::lockouts::lockout_table;
use crate::web::{Answer, Screen, Visit};

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let filter = UserFilter { role: Some(Role::Member), q: visit.query_value("q") };
    let members = users::list(services.accounts(), caller, &filter, &visit.query()?).await?;
    let clock = services.clock().clone();
    let row = move |user: User| {
        [
            link(member_url(user.id), user.display_name()),
            user.phone.clone().unwrap_or_else(|| "None yet".to_owned()).into_any(),
            user.sign_in_email
                .clone()
                .unwrap_or_else(|| {
                    if user.awaits_handover() { "Not yet" } else { "Through a partner" }.to_owned()
                })
                .into_any(),
            written(clock.day_of(user.created_at)).into_any(),
            account_badge(&user),
        ]
    };
    Ok(Screen::wide("Members", move || {
        let show = |members: Vec<User>| {
            (
                table(
                    ["Name", "Phone", "Signs in", "Joined", "Account"],
                    members.into_iter().map(row),
                ),
                export_links("members"),
            )
                .into_any()
        };
        view! {
            <Heading title="Members" />
            <Filters action="/console/members">
                <Field
                    name="q"
                    label="Name, phone or email"
                    kind="search"
                    value=filter.q.unwrap_or_default()
                />
            </Filters>
            <div class="card">
                {results(
                    members,
                    "No member matches. Members appear here once they sign up, are enrolled, or come through a partner.",
                    show,
                )}
            </div>
        }
    }))
}

pub async fn one(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let user = user_in_path(&visit).await?;
    let recent = PageQuery::first(MAX_LIMIT);
    let people = family::everyone(services.accounts(), caller, user.id).await?;
    let policies =
        own::list(services.health(), caller, user.id, &OwnPolicyFilter::default(), &recent)
            .await?
            .data;
    let has_policies_part = visit.organisation.sells_health || !policies.is_empty();
    let positions = positions_of(&visit, &policies).await?;
    let rentals = reading::of_member(services.studios(), caller, user.id, &recent).await?.data;
    let colleagues = admin::colleagues(services.accounts(), caller).await?;
    let deaths = deaths::list(services.health(), caller, user.id).await?;
    let events = audit::history(services, caller, user.id, &recent).await?.data;
    let clock = services.clock().clone();
    Ok(Screen::wide(user.display_name().to_owned(), move || {
        let url = member_url(user.id);
        let details = facts([
            ("Phone", user.phone.clone()),
            ("Contact email", user.email.clone()),
            ("Address", user.address.clone()),
            ("Signs in as", user.sign_in_email.clone()),
            ("Partner’s id", user.external_id.clone()),
            ("Wallet", user.wallet_account_id.clone()),
            ("Member ID", Some(user.id.to_string())),
        ]);
        let edit_url = |dependant: &Dependant| format!("{url}/family/{}", dependant.id);
        let family = if people.is_empty() {
            empty(if user.erased_at.is_some() {
                "No one is kept."
            } else {
                "This member has not filled in their details yet."
            })
        } else {
            family_table(people, clock.today(), edit_url)
        };
        let policies = if policies.is_empty() {
            empty("No policy yet.")
        } else {
            let line = |policy: Policy| {
                let position = positions.get(&policy.id).copied();
                PolicyLine::of(policy, position)
            };
            policy_table(policies.into_iter().map(line).collect(), &clock)
        };
        let has_deaths = !deaths.is_empty();
        let family_links = (user.onboarded && user.erased_at.is_none()).then(|| {
            view! {
                <p class="flex flex-wrap gap-4">
                    <a href=format!("{url}/family/new")>"Add a person"</a>
                    <a href=format!(
                        "{url}/death",
                    )>{if has_deaths { "Record or correct a death" } else { "Record a death" }}</a>
                </p>
            }
        });
        let state = (
            account_badge(&user),
            (user.active && has_policies_part).then(|| {
                view! {
                    <a href=serving_url(user.id, "/my") class="button button-quiet">
                        "Act for this member"
                    </a>
                }
            }),
        );
        let (is_whole, data) = (
            user.erased_at.is_none(),
            super::personal_data::card(&user, has_policies_part, &clock),
        );
        let agent = has_policies_part.then(|| agent_card(&user, &colleagues, &url));
        let edit = is_whole.then(|| format!("{url}/profile"));
        let rentals = (!rentals.is_empty()).then(|| lockout_table(&rentals, &clock));
        view! {
            <Heading title=user.display_name() back=("/console/members".to_owned(), "Members")>
                {state}
            </Heading>
            {death_notice(&deaths)}
            {has_policies_part.then(|| view! { <Card title="Policies">{policies}</Card> })}
            {rentals.map(|rentals| view! { <Card title="Studios">{rentals}</Card> })}
            <div class="split">
                <div class="stack">
                    <Card title="Details" change=edit>
                        {details}
                    </Card>
                    {has_policies_part
                        .then(|| view! { <Card title="Family">{family}{family_links}</Card> })}
                </div>
                <div class="stack">
                    {is_whole.then(|| (agent, access_card(&user, url)))}{data}
                    <Card title="History">{history(events)}</Card>
                </div>
            </div>
        }
    }))
}

pub async fn profile(visit: Visit) -> Answer {
    let user = user_in_path(&visit).await?;
    let is_tenant = is_only_a_tenant(&visit, user.id).await?;
    Ok(Screen::narrow("Change details", move || {
        let url = member_url(user.id);
        view! {
            <Heading
                title="Change details"
                lead=user.display_name()
                back=(url.clone(), "Back to the member")
            />
            {profile_form(user, is_tenant, url, "Save changes")}
        }
    }))
}

pub async fn new_relative(visit: Visit) -> Answer {
    let user = user_in_path(&visit).await?;
    Ok(add_page(&visit, user.id, (member_url(user.id), "Back to the member")))
}

pub async fn relative(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let user = user_in_path(&visit).await?;
    let dependant =
        family::get(services.accounts(), caller, user.id, visit.id("dependant_id")?).await?;
    Ok(edit_page(dependant, (member_url(user.id), "Back to the member")))
}
