use accounts::users;
use domain::accounts::Role;
use domain::{Code, Problem};
use leptos::prelude::*;
use platform::uploads;
use studios::lockouts::locations;

use super::buying::Shelf;
use super::lockouts::studio_cards;
use crate::components::{Heading, how_to_reach};
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn home(visit: Visit) -> Answer {
    let to = match visit.role() {
        None => return shop_window(visit).await,
        Some(Role::Admin) => "/console",
        Some(Role::Agent) => crate::web::DESK,
        Some(Role::Staff) => "/console/lockouts",
        Some(Role::Member) => {
            let (services, caller, user_id) = visit.member()?;
            if users::get(services.accounts(), caller, user_id).await?.onboarded
                || !visit.organisation.sells_health
            {
                "/my"
            } else {
                "/welcome"
            }
        }
    };
    Ok(Reply::Go(to.to_owned()))
}

async fn shop_window(visit: Visit) -> Answer {
    let organisation = visit.organisation.clone();
    let (mut shelf, mut places) = (None, Vec::new());
    if organisation.public_catalogue && organisation.sells_health {
        shelf = Some(Shelf::load(&visit).await?);
    }
    if organisation.public_catalogue && organisation.rents_studios {
        places = locations::to_let(visit.services().studios(), None).await?;
    }
    let (title, lead) = match (organisation.sells_health, organisation.rents_studios) {
        (true, _) if shelf.is_some() => (
            "Health cover for your whole family",
            "Enter your family’s ages to see what each plan costs. You need an account only when you buy.",
        ),
        (true, _) => (
            "Health cover for your whole family",
            "Create an account to compare the plans, and to see the price for your family.",
        ),
        (false, true) => (
            "A studio of your own, by the month",
            "Rent it online, and insure what you keep in it.",
        ),
        (false, false) => ("Welcome", "Sign in to see your account."),
    };
    Ok(Screen::wide(title, move || {
        let has_plans = shelf.is_some();
        view! {
            <div class="grid max-w-2xl gap-3 pt-2 sm:pt-6">
                <h1 class="text-3xl sm:text-5xl">{title}</h1>
                <p class="text-lg text-muted">{lead}</p>
            </div>
            {shelf.map(Shelf::view)}
            {has_plans.then(how_it_works)}
            {(!places.is_empty()).then(|| view! { <h2 class="pt-4 text-2xl">"Studios to rent"</h2>{studio_cards(places)} })}
            <div class="flex flex-wrap gap-3">
                <a href="/sign-up" class=if has_plans { "button button-quiet" } else { "button" }>"Create an account"</a>
                <a href="/sign-in" class="button button-quiet">"I already have one"</a>
            </div>
        }
    }))
}

fn how_it_works() -> impl IntoView {
    let step = |number: u8, title: &'static str, text: &'static str| {
        view! {
            <li class="flex gap-3">
                <span aria-hidden="true" class="grid size-9 shrink-0 place-items-center rounded-full bg-accent-soft font-semibold text-accent">{number}</span>
                <div><h3 class="font-semibold">{title}</h3><p class="text-muted">{text}</p></div>
            </li>
        }
    };
    view! {
        <h2 class="pt-4 text-2xl">"How it works"</h2>
        <ol class="grid gap-4 md:grid-cols-3">
            {step(1, "Choose a plan", "Then enter your family, all on one page.")}
            {step(2, "Check and pay", "If the insurer says no, all that you paid comes back.")}
            {step(3, "Get your certificate", "Once the insurer accepts, it is here to show at any hospital desk.")}
        </ol>
    }
}

pub async fn file(visit: Visit) -> Answer {
    Ok(Reply::Upload(uploads::get(visit.services(), visit.id("file_id")?).await?))
}

/// For the pages of a line of business that is switched off.
pub fn check_offered(is_offered: bool) -> Result<(), Problem> {
    if is_offered {
        Ok(())
    } else {
        Err(Code::NotFound
            .because("This is not on offer here. What you have already is on your overview."))
    }
}

pub fn error_page(problem: &Problem, request_id: &str) -> Screen {
    let (title, message) =
        (problem.code.title().replace("lockout", "rental"), problem.message().to_owned());
    let reference = (problem.code.status() >= 500).then(|| format!("Request id: {request_id}"));
    let heading = title.clone();
    let body = move || {
        view! {
            <Heading title=heading lead=message />
            {how_to_reach().map(|way| view! { <p>"Stuck?"{way}</p> })}
            {reference.map(|reference| view! { <p class="hint">{reference}</p> })}
            <div><a href="/" class="button button-quiet">"Go to the home page"</a></div>
        }
        .into_any()
    };
    Screen { title, is_narrow: true, body: Box::new(body) }
}
