use accounts::family;
use domain::TextEnum;
use domain::accounts::{Dependant, PersonInput, Relationship, Role};
use domain::ids::{DependantId, UserId};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit, local_path};

const FAMILY: &str = "/my/family";

pub async fn list(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let people = family::everyone(services.accounts(), caller, user_id).await?;
    let today = services.clock().today();
    let href = |dependant: &Dependant| {
        if dependant.person.is_holder() {
            "/my/profile".to_owned()
        } else {
            format!("{FAMILY}/{}", dependant.id)
        }
    };
    Ok(Screen::wide(t!("your-family"), move || {
        let has_relatives = people.iter().any(|dependant| !dependant.person.is_holder());
        view! {
            <Heading title=t!("your-family") lead=t!("family-lead")>
                <a href="/my/family/new" class="button">
                    {t!("add-a-person")}
                </a>
            </Heading>
            {(!people.is_empty())
                .then(|| view! { <div class="card">{family_table(people, today, href)}</div> })}
            {(!has_relatives).then(|| empty(t!("family-empty")))}
        }
    }))
}

pub async fn add(visit: Visit) -> Answer {
    let (_, _, user_id) = visit.member()?;
    Ok(add_page(&visit, user_id, (FAMILY.to_owned(), t!("your-family"))))
}

/// The console uses it too.
pub fn add_page(visit: &Visit, user_id: UserId, back: (String, &'static str)) -> Reply {
    let relationship =
        visit.query_value("relationship").and_then(|name| Relationship::parse(&name));
    let back =
        visit.query_value("next").map_or(back, |next| (local_path(&next).to_owned(), t!("back")));
    let words = if visit.role() == Some(Role::Member) {
        t!("add-to-my-family")
    } else {
        t!("add-to-the-family")
    };
    Screen::narrow(t!("add-a-person"), move || {
        let next = back.0.clone();
        view! {
            <Heading title=t!("add-a-person") back />
            <Form action=AddDependant::PATH class="card grid gap-5">
                {hidden("user_id", &user_id)}
                {hidden("next", &next)}

                <PersonFields relationship />
                <Submit>{if awaits_confirmation() { t!("add-them-anyway") } else { words }}</Submit>
            </Form>
        }
    })
}

pub async fn add_unless_doubted(
    visit: &Visit,
    user_id: UserId,
    person: &PersonInput,
) -> Result<Dependant, Refusal> {
    let (services, caller) = visit.context()?;
    let doubt = family::doubt_about(services.accounts(), caller, user_id, person).await?;
    let advice = t!("family-duplicate-advice");
    if let Some(doubt) = doubt {
        caller.confirm(&t!("family-doubt", doubt = doubt, advice = advice))?;
    }
    Ok(family::add(services.accounts(), caller, user_id, person).await?.record)
}

pub async fn edit(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let dependant =
        family::get(services.accounts(), caller, user_id, visit.id("dependant_id")?).await?;
    Ok(edit_page(dependant, (FAMILY.to_owned(), t!("your-family"))))
}

/// The console uses it too.
pub fn edit_page(dependant: Dependant, back: (String, &'static str)) -> Reply {
    let name = dependant.person.full_name();
    Screen::narrow(name.clone(), move || {
        let Dependant { id, user_id, person, .. } = dependant;
        let next = back.0.clone();
        let subject = move || {
            (hidden("user_id", &user_id), hidden("dependant_id", &id), hidden("next", &next))
        };
        let (to_change, to_remove) = (subject(), subject());
        let is_holder = person.is_holder();
        view! {
            <Heading title=name back />
            <Form action=ChangeDependant::PATH class="card grid gap-5">
                {to_change}
                <PersonFields person=Some(person) is_holder />
                <Submit>{t!("save-changes")}</Submit>
            </Form>
            {(!is_holder)
                .then(|| {
                    view! {
                        <Disclosure summary=t!("remove-this-person")>
                            <Form
                                action=RemoveDependant::PATH
                                shown=Some(t!("family-removal-hint").to_owned())
                            >
                                {to_remove}
                                <p>{t!("family-removal-hint")}</p>
                                <Submit class="button button-danger">
                                    {t!("remove-from-the-family")}
                                </Submit>
                            </Form>
                        </Disclosure>
                    }
                })}
        }
    })
}

#[server(input = Json, endpoint = "add_dependant")]
async fn add_dependant(
    #[server(flatten)] person: PersonInput,
    user_id: Option<UserId>,
    next: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let user_id = user_id.map_or_else(|| visit.member().map(|(.., id)| id), Ok)?;
    let added = add_unless_doubted(&visit, user_id, &person).await?;
    let next = match next.as_deref().unwrap_or(FAMILY) {
        // A policy's page then has them ticked.
        page if page.contains("/policies/") => {
            format!("{page}{}added={}", if page.contains('?') { '&' } else { '?' }, added.id)
        }
        page => page.to_owned(),
    };
    Ok(Next::announce(t!("name-has-been-added", name = added.person.first_name), next))
}

#[server(input = Json, endpoint = "change_dependant")]
async fn change_dependant(
    user_id: UserId,
    dependant_id: DependantId,
    #[server(flatten)] person: PersonInput,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    family::change(visit.services().accounts(), visit.caller()?, user_id, dependant_id, &person)
        .await?;
    Ok(Next::announce(t!("family-saved-notice"), next))
}

#[server(input = Json, endpoint = "remove_dependant")]
async fn remove_dependant(
    user_id: UserId,
    dependant_id: DependantId,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    family::remove(visit.services().accounts(), visit.caller()?, user_id, dependant_id).await?;
    Ok(Next::announce(t!("family-removed-notice"), next))
}
