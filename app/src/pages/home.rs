use accounts::users;
use domain::accounts::Role;
use language::t;
use leptos::prelude::*;
use platform::uploads;
use studios::lockouts::locations;

use super::policies::buying::plans::Shelf;
use super::studios::checkout::studio_cards;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn home(visit: Visit) -> Answer {
    let to = match visit.role() {
        None => return shop_window(visit).await,
        Some(Role::Admin) => "/console",
        Some(Role::Agent | Role::Clerk) => crate::web::DESK,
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
        (true, _) if shelf.is_some() => (t!("home-health-title"), t!("home-open-shop-lead")),
        (true, _) => (t!("home-health-title"), t!("home-closed-shop-lead")),
        (false, true) => (t!("home-studio-title"), t!("home-studio-lead")),
        (false, false) => (t!("welcome"), t!("home-sign-in-lead")),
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
            {(!places.is_empty())
                .then(|| {
                    view! {
                        <h2 class="pt-4 text-2xl">{t!("studios-to-rent")}</h2>
                        {studio_cards(places)}
                    }
                })}
            <div class="flex flex-wrap gap-3">
                <a href="/sign-up" class=if has_plans { "button button-quiet" } else { "button" }>
                    {t!("create-an-account")}
                </a>
                <a href="/sign-in" class="button button-quiet">
                    {t!("i-already-have-one")}
                </a>
            </div>
        }
    }))
}

fn how_it_works() -> impl IntoView {
    let step = |number: u8, title: &'static str, text: &'static str| {
        view! {
            <li class="flex gap-3">
                <span
                    aria-hidden="true"
                    class="grid size-9 shrink-0 place-items-center rounded-full bg-accent-soft font-semibold text-accent"
                >
                    {number}
                </span>
                <div>
                    <h3 class="font-semibold">{title}</h3>
                    <p class="text-muted">{text}</p>
                </div>
            </li>
        }
    };
    view! {
        <h2 class="pt-4 text-2xl">{t!("how-it-works")}</h2>
        <ol class="grid gap-4 md:grid-cols-3">
            {step(1, t!("choose-a-plan"), t!("home-step-choose"))}
            {step(2, t!("check-and-pay"), t!("home-step-pay"))}
            {step(3, t!("get-your-certificate"), t!("home-step-certificate"))}
        </ol>
    }
}

pub async fn file(visit: Visit) -> Answer {
    Ok(Reply::Upload(uploads::download(visit.services(), visit.id("file_id")?).await?))
}
