//! Renting a studio, its insurance, and the reports to the carrier.

pub mod checkout;
pub mod console;
pub mod ending;
pub mod insurance;
pub mod invoices;
pub mod lockout;
pub mod own_policy;
pub mod parts;
pub mod rent;

use domain::accounts::Role;
use language::t;
use studios::lockouts::reading::Side;

use self::console::{dashboard, locations, lockouts, lost_rentals, report_filing, reports, to_do};
use crate::addresses::{LOST_RENTALS, REPORTS};
use crate::web::{Area, Link, Routes, Visit};

pub const AREA: Area = Area { routes, links, cards: |visit| Box::pin(to_do::cards(visit)) };

fn routes() -> Routes {
    Routes::default()
        .page("/rent", checkout::studios)
        .page("/rent/{studio_id}", checkout::rent)
        .page("/invitations/{token}", checkout::invited)
        .page("/my/lockouts/{reservation_id}", |visit| lockout::page(visit, Side::Owner))
        .page("/my/lockouts/{reservation_id}/insurance", |visit| {
            insurance::page(visit, Side::Owner)
        })
        .page("/console/lockouts/{reservation_id}", |visit| lockout::page(visit, Side::Staff))
        .page("/console/lockouts/{reservation_id}/insurance", |visit| {
            insurance::page(visit, Side::Staff)
        })
        .page("/console/lockouts", lockouts::list)
        .page("/console/to-do", to_do::to_do)
        .page("/console/locations", locations::list)
        .page("/console/locations/{location_id}", locations::one)
        .page("/console/locations/studios/{studio_id}", console::studio::page)
        .page("/console/dashboard", dashboard::page)
        .page(REPORTS, reports::page)
        .page("/console/reports/download", reports::download)
        .page("/console/reports/filings/{filing_id}", report_filing::filed_pdf)
        .page(LOST_RENTALS, lost_rentals::page)
}

fn links(visit: &Visit) -> Vec<Link> {
    let (role, is_offered) = (visit.shown_role(), visit.organisation.rents_studios);
    let can_rent = is_offered && visit.served.is_none() && visit.services().studios().has_stripe();
    let mut links = match role {
        None | Some(Role::Member) if can_rent => {
            return vec![Link::tab(300, t!("studios"), "/rent")];
        }
        Some(Role::Staff | Role::Admin) => {
            vec![Link::under(610, "Reports", "Dashboard", "/console/dashboard")]
        }
        _ => return vec![],
    };
    if is_offered {
        links.extend([
            Link::under(510, "Studios", "Rentals", "/console/lockouts"),
            Link::under(520, "Studios", "Locations", "/console/locations"),
            Link::under(650, "Reports", "Carrier report", REPORTS),
        ]);
        links
            .extend((role == Some(Role::Staff)).then(|| Link::tab(100, "To do", "/console/to-do")));
    }
    links
}
