//! The products and their insurers, as an admin edits them.

pub mod benefit_editor;
pub mod product_documents;
pub mod product_translations;
pub mod products;

use domain::accounts::Role;

use crate::addresses::CATALOGUE;
use crate::web::{Area, Link, Routes, Visit, no_cards};

pub const AREA: Area = Area { routes, links, cards: no_cards };

fn routes() -> Routes {
    Routes::default()
        .page(CATALOGUE, products::list)
        .page("/console/benefits/new", benefit_editor::new)
        .page("/console/benefits/{benefit_id}", benefit_editor::edit)
        .page("/console/benefits/providers/new", products::new_provider)
        .page("/console/benefits/providers/{provider_id}", products::edit_provider)
        .page_with_upload(
            "/console/benefits/{benefit_id}/documents",
            product_documents::page,
            product_documents::receive,
        )
}

fn links(visit: &Visit) -> Vec<Link> {
    match visit.shown_role() {
        Some(Role::Admin) if visit.organisation.sells_health => {
            vec![Link::under(720, "Settings", "Products", CATALOGUE)]
        }
        _ => vec![],
    }
}
