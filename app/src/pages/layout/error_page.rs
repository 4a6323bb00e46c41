use domain::accounts::Role;
use domain::{Code, Problem};
use language::t;
use leptos::prelude::*;

use crate::components::{Heading, how_to_reach};
use crate::web::{Screen, Visit};

fn title_of(code: Code) -> &'static str {
    match code.status() {
        401 => t!("sign-in-first"),
        403 => t!("not-allowed"),
        404 => t!("not-found"),
        503 => t!("temporarily-unavailable"),
        502 => t!("an-outside-service-failed"),
        500.. => t!("error-internal-title"),
        _ => t!("this-cannot-be-done"),
    }
}

pub fn error_page(problem: &Problem, request_id: &str) -> Screen {
    let (title, message) = (title_of(problem.code).to_owned(), problem.message().to_owned());
    let reference = (problem.code.status() >= 500)
        .then(|| t!("request-id-request-id", request_id = request_id));
    let (heading, is_about_a_product) = (title.clone(), problem.code == Code::BenefitNotFound);
    let body = move || {
        let visit = Visit::current().ok();
        let is_agent = visit
            .as_ref()
            .is_some_and(|visit| matches!(visit.role(), Some(Role::Agent | Role::Clerk)));
        let is_buying = visit.is_some_and(|visit| visit.uri.path().starts_with("/buy/"));
        let onward = if is_about_a_product && is_buying {
            ("/plans", t!("see-the-other-plans"))
        } else if is_agent {
            (crate::web::DESK, t!("back-to-the-desk"))
        } else {
            ("/", t!("error-home-link"))
        };
        view! {
            <Heading title=heading lead=message />
            {how_to_reach().map(|way| view! { <p>{t!("stuck")}{way}</p> })}
            {reference.map(|reference| view! { <p class="hint">{reference}</p> })}
            <div>
                <a href=onward.0 class="button button-quiet">
                    {onward.1}
                </a>
            </div>
        }
        .into_any()
    };
    Screen { title, is_narrow: true, body: Box::new(body) }
}
