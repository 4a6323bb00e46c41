use crate::web::{Link, Visit};

/// A tab, and its pages. It leads to the first; if there are several, they get a row of their own.
pub type Section = (&'static str, Vec<Link>);

pub fn navigation(visit: &Visit) -> Vec<Section> {
    if visit.role().is_none() && !visit.organisation.public_catalogue {
        return Vec::new();
    }
    let mut links: Vec<Link> =
        visit.site.areas().iter().flat_map(|area| (area.links)(visit)).collect();
    links.sort_by_key(|link| link.place);
    let mut sections: Vec<Section> = Vec::new();
    for link in links {
        match sections.iter_mut().find(|(tab, _)| *tab == link.tab) {
            Some((_, pages)) => pages.push(link),
            None => sections.push((link.tab, vec![link])),
        }
    }
    sections
}
