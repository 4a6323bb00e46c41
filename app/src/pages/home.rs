use accounts::users;
use domain::Problem;
use domain::accounts::Role;
use leptos::prelude::*;

use crate::components::Heading;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn home(visit: Visit) -> Answer {
    let to = match visit.role() {
        None => return Ok(Screen::wide("Health cover for your family", welcome)),
        Some(Role::Admin) => "/console",
        Some(Role::Staff) => "/console/lockouts",
        Some(Role::Member) => {
            let (services, caller, user_id) = visit.member()?;
            if users::get(services.accounts(), caller, user_id).await?.onboarded {
                "/my"
            } else {
                "/welcome"
            }
        }
    };
    Ok(Reply::Go(to.to_owned()))
}

fn welcome() -> impl IntoView {
    let step = |number: u8, title: &'static str, text: &'static str| {
        view! {
            <li class="card">
                <span aria-hidden="true" class="mb-3 grid size-9 place-items-center rounded-full bg-accent-soft font-semibold text-accent">{number}</span>
                <h2>{title}</h2>
                <p class="mt-1 text-muted">{text}</p>
            </li>
        }
    };
    view! {
        <div class="max-w-2xl py-4 sm:py-12">
            <h1 class="text-4xl sm:text-5xl">"Health cover for your whole family"</h1>
            <p class="mt-4 text-lg text-muted">"Compare plans, see the price for exactly the people you want to cover, and apply in a few minutes."</p>
            <div class="mt-7 flex flex-wrap gap-3">
                <a href="/sign-up" class="button">"Create an account"</a>
                <a href="/sign-in" class="button button-quiet">"I already have one"</a>
            </div>
        </div>
        <ol class="grid gap-4 md:grid-cols-3">
            {step(1, "Choose who is covered", "Add your spouse, children or parents, and watch the price as you go.")}
            {step(2, "Check and apply", "Read the enrolment form before you commit to anything.")}
            {step(3, "The insurer confirms", "Your policy number, dates and form are then here whenever you need them.")}
        </ol>
    }
}

pub fn error_page(problem: &Problem, request_id: &str) -> Screen {
    let (title, message) = (problem.code.title(), problem.message().to_owned());
    let reference = (problem.code.status() >= 500).then(|| format!("Request id: {request_id}"));
    let body = move || {
        view! {
            <Heading title lead=message />
            {reference.map(|reference| view! { <p class="hint">{reference}</p> })}
            <div><a href="/" class="button button-quiet">"Go to the home page"</a></div>
        }
        .into_any()
    };
    Screen { title: title.to_owned(), is_narrow: true, body: Box::new(body) }
}
