//! Running the installation.

pub mod audit;
pub mod backups;
pub mod checklist;
pub mod hold;
pub mod jobs;
pub mod messages;
pub mod organisation;
pub mod troubles;

use domain::Problem;
use domain::accounts::Role;

use crate::addresses::{BACKUPS, HOLD, LOG, ORGANISATION, WEBHOOKS};
use crate::web::{Area, Link, Routes, ToDoCard, Visit};

pub const AREA: Area = Area { routes, links, cards: |visit| Box::pin(cards(visit)) };

fn routes() -> Routes {
    Routes::default()
        .page(ORGANISATION, organisation::page)
        .page_with_upload(organisation::LOGO, organisation::page, organisation::receive_logo)
        .page(WEBHOOKS, messages::webhooks)
        .page(LOG, messages::log)
        .page("/console/audit", audit::log)
        .page(HOLD, hold::page)
        .page(BACKUPS, backups::page)
}

fn links(visit: &Visit) -> Vec<Link> {
    match visit.shown_role() {
        Some(Role::Admin) => vec![
            Link::under(710, "Settings", "Organisation", ORGANISATION),
            Link::under(760, "Settings", "Webhooks", WEBHOOKS),
            Link::under(770, "Settings", "Deliveries", LOG),
            Link::under(780, "Settings", "Backups", BACKUPS),
            Link::under(790, "Settings", "Audit log", "/console/audit"),
        ],
        _ => vec![],
    }
}

async fn cards(visit: &Visit) -> Result<Vec<ToDoCard>, Problem> {
    let (services, caller) = visit.context()?;
    let troubles = services::troubles::list(services, caller).await?;
    let checklist = checklist::Checklist::load(visit).await?;
    let (failing, clock) = (
        platform::jobs::failing(services, &services.background(), caller).await?,
        services.clock().clone(),
    );
    Ok(vec![
        ToDoCard::new(10, move || (troubles::trouble_list(troubles), checklist.view())),
        ToDoCard::new(40, move || jobs::failing_jobs(failing, &clock)),
    ])
}
