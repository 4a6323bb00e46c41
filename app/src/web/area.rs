//! What a business area gives to the site. `pages::AREAS` joins them.

use domain::Problem;
use domain::accounts::Role;
use futures::future::BoxFuture;
use leptos::prelude::*;

use super::{Routes, Visit};

type Cards<'a> = BoxFuture<'a, Result<Vec<ToDoCard>, Problem>>;

pub struct Area {
    pub routes: fn() -> Routes,
    /// For this visitor, without what the shop does not use.
    pub links: fn(&Visit) -> Vec<Link>,
    /// For an admin's To do.
    pub cards: fn(&Visit) -> Cards<'_>,
}

pub fn no_cards(_: &Visit) -> BoxFuture<'_, Result<Vec<ToDoCard>, Problem>> {
    Box::pin(async { Ok(Vec::new()) })
}

/// Links with the same tab share it. The tab leads to the first.
pub struct Link {
    /// Lower comes first. The hundreds give the tab's place.
    pub place: u16,
    pub tab: &'static str,
    /// Shown if its tab has several.
    pub label: &'static str,
    pub href: &'static str,
}

impl Link {
    pub fn tab(place: u16, tab: &'static str, href: &'static str) -> Self {
        Self { place, tab, label: "", href }
    }

    pub fn under(place: u16, tab: &'static str, label: &'static str, href: &'static str) -> Self {
        Self { place, tab, label, href }
    }
}

pub struct ToDoCard {
    /// Lower comes first.
    pub place: u16,
    pub show: Box<dyn FnOnce() -> AnyView + Send>,
}

impl ToDoCard {
    /// The place of a button that goes beside the page's heading.
    pub const IN_THE_HEADING: u16 = 0;

    pub fn new<V: IntoView + 'static>(
        place: u16,
        show: impl FnOnce() -> V + Send + 'static,
    ) -> Self {
        Self { place, show: Box::new(|| show().into_any()) }
    }
}

impl Visit {
    /// Whose pages are shown: someone who serves a member sees the member's.
    pub fn shown_role(&self) -> Option<Role> {
        if self.served.is_some() { Some(Role::Member) } else { self.role() }
    }
}
