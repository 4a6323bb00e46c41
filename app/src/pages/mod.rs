//! The pages, each with the server functions of its forms. The files here join the areas.

mod accounts;
mod books;
mod catalogue;
mod home;
mod layout;
mod operations;
mod overview;
mod policies;
mod premiums;
mod studios;
mod to_do;

use domain::accounts::Role;
use language::t;
use services::Services;

use self::layout::document::document;
use self::layout::error_page::error_page;
use crate::web::{Area, Bundle, DemoSignIn, Link, Pages, Routes, Site, Visit, no_cards};

const AREAS: &[Area] = &[
    Area { routes, links, cards: no_cards },
    accounts::AREA,
    catalogue::AREA,
    policies::AREA,
    premiums::AREA,
    books::AREA,
    studios::AREA,
    operations::AREA,
];

impl Site {
    pub fn new(services: Services, demo: Option<Vec<DemoSignIn>>, bundle: Option<Bundle>) -> Self {
        Self::of(Pages { areas: AREAS, document, error_page }, services, demo, bundle)
    }
}

fn routes() -> Routes {
    Routes::default()
        .page("/", home::home)
        .page("/files/{file_id}", home::file)
        .page("/my", overview::overview)
        .page("/console", to_do::page)
}

fn links(visit: &Visit) -> Vec<Link> {
    match visit.shown_role() {
        Some(Role::Member) => vec![Link::tab(100, t!("overview"), "/my")],
        Some(Role::Admin) => vec![Link::tab(100, "To do", "/console")],
        _ => Vec::new(),
    }
}
