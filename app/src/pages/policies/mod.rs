//! Buying a policy, and all that happens to it afterwards.

pub mod buying;
pub mod console;
pub mod life;
pub mod own;
pub mod proofs;

use domain::accounts::Role;
use language::t;

use self::console::{agents, bulk, bulk_preview, deaths, exports, member_import, policy, search};
use crate::addresses::{BULK, IMPORT, IMPORTS};
use crate::web::{Area, Link, Routes, Visit};

pub const AREA: Area =
    Area { routes, links, cards: |visit| Box::pin(console::to_do::cards(visit)) };

fn routes() -> Routes {
    Routes::default()
        .page("/my/policies/{policy_id}", own::one)
        .page("/my/policies/{policy_id}/form.pdf", own::form)
        .page("/desk/sales", agents::page)
        .page("/console/agents", agents::page)
        .page("/console/policies", search::search)
        .page("/console/policies/{policy_id}", policy::policy)
        .page("/console/policies/{policy_id}/form.pdf", policy::form)
        .page_with_upload(BULK, bulk::start, bulk::receive)
        .page("/console/bulk/export", bulk::download)
        .page("/console/bulk/{upload_id}", bulk_preview::page)
        .page(IMPORTS, console::member_imports::list)
        .page_with_upload(IMPORT, member_import::start, member_import::receive)
        .page("/console/members/import/template", member_import::template)
        .page("/console/members/import/{member_upload_id}", member_import::preview)
        .page("/console/members/{user_id}/death", deaths::page)
        .page("/console/exports/{list}", exports::download)
        .merge(buying::routes())
        .merge(life::routes())
        .merge(proofs::routes())
}

fn links(visit: &Visit) -> Vec<Link> {
    match (visit.shown_role(), visit.organisation.sells_health) {
        (None, true) => vec![Link::tab(200, t!("health-plans"), "/plans")],
        (Some(Role::Member), true) => vec![Link::tab(200, t!("buy-cover"), "/plans")],
        (Some(Role::Agent), _) => vec![Link::tab(300, t!("sales"), "/desk/sales")],
        (Some(Role::Admin), true) => vec![
            Link::under(210, "Policies", "Search", "/console/policies"),
            Link::under(220, "Policies", "Activate from a file", BULK),
            Link::under(430, "Members", "Import", IMPORT),
            Link::under(630, "Reports", "Agents", "/console/agents"),
        ],
        _ => vec![],
    }
}
