//! Signing in, a member's profile and family, the desk, and the console's users.

pub mod account;
pub mod console;
pub mod desk;
pub mod family;
pub mod first_run;
pub mod handover;
pub mod mailed_links;
pub mod privacy;
pub mod profile;
pub mod second_factor;
pub mod sign_in;

use domain::accounts::Role;
use language::t;

use self::console::{api_keys, members, personal_data, staff};
use crate::web::{Area, DESK, Link, Routes, Visit, no_cards};

pub const AREA: Area = Area { routes, links, cards: no_cards };

fn routes() -> Routes {
    Routes::default()
        .page("/account", account::account)
        .page("/setup/{secret}", first_run::page)
        .page("/welcome", profile::welcome)
        .page("/my/profile", profile::profile)
        .page("/my/family", family::list)
        .page("/my/family/new", family::add)
        .page("/my/family/{dependant_id}", family::edit)
        .page(DESK, desk::desk)
        .page("/desk/members/{user_id}", desk::serve)
        .page("/take-over/{handover}", handover::take_over)
        .page("/take-over/{handover}/slip", handover::slip)
        .page("/console/members", members::list)
        .page("/console/members/{user_id}", members::one)
        .page("/console/members/{user_id}/profile", members::profile)
        .page("/console/members/{user_id}/data.json", personal_data::download)
        .page("/console/members/{user_id}/family/new", members::new_relative)
        .page("/console/members/{user_id}/family/{dependant_id}", members::relative)
        .page("/console/staff", staff::list)
        .page("/console/staff/{user_id}", staff::one)
        .page("/console/api-keys", api_keys::list)
        .merge(sign_in::routes())
        .merge(second_factor::routes())
        .merge(privacy::routes())
        .merge(mailed_links::routes())
}

fn links(visit: &Visit) -> Vec<Link> {
    let (always, with_health) = match visit.shown_role() {
        Some(Role::Member) => (
            vec![Link::tab(500, t!("profile"), "/my/profile")],
            vec![Link::tab(400, t!("family"), "/my/family")],
        ),
        Some(Role::Agent | Role::Clerk) => (vec![], vec![Link::tab(100, t!("desk"), DESK)]),
        Some(Role::Admin) => (
            vec![
                Link::under(410, "Members", "Search", "/console/members"),
                Link::under(740, "Settings", "Staff", "/console/staff"),
                Link::under(750, "Settings", "API keys", "/console/api-keys"),
            ],
            vec![Link::under(420, "Members", "Desk", DESK)],
        ),
        _ => (vec![], vec![]),
    };
    always
        .into_iter()
        .chain(with_health.into_iter().filter(|_| visit.organisation.sells_health))
        .collect()
}
