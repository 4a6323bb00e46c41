//! The addresses that one page gives for another. Being here, they tie no page to the other's code.

use domain::ids::{BenefitId, LocationId, PolicyId, ReceiptId, ReservationId, StudioId, UserId};
use studios::lockouts::reading::Side;

use crate::web::{DESK, Visit};

pub const CATALOGUE: &str = "/console/benefits";
pub const BULK: &str = "/console/bulk";
pub const IMPORT: &str = "/console/members/import";
pub const IMPORTS: &str = "/console/members/imports";
pub const REPORTED: &str = "/console/reported";
pub const TAKINGS: &str = "/console/takings";
pub const WAYS_TO_PAY: &str = "/console/ways-to-pay";
pub const DIFFERENCES: &str = "/console/differences";
pub const RECEIVE: &str = "/desk/receive";
pub const RECEIPTS: &str = "/console/receipts";
pub const BANK: &str = "/console/bank";
pub const CASH: &str = "/console/cash";
pub const BOOKS: &str = "/console/books";
pub const LOCATIONS: &str = "/console/locations";
pub const LOST_RENTALS: &str = "/console/lost-rentals";
pub const REPORTS: &str = "/console/reports";
pub const ORGANISATION: &str = "/console/organisation";
pub const BACKUPS: &str = "/console/backups";
pub const HOLD: &str = "/console/hold";
pub const LOG: &str = "/console/messages";
pub const WEBHOOKS: &str = "/console/webhooks";

pub fn policy_url(id: PolicyId) -> String {
    format!("/console/policies/{id}")
}

pub fn member_url(id: UserId) -> String {
    format!("/console/members/{id}")
}

pub fn documents_url(benefit_id: BenefitId) -> String {
    format!("{CATALOGUE}/{benefit_id}/documents")
}

/// Opens one of the member's own pages, for them.
pub fn serving_url(member_id: UserId, page: &str) -> String {
    format!("{DESK}/members/{member_id}?next={page}")
}

pub fn receipt_url(id: ReceiptId) -> String {
    format!("{RECEIPTS}/{id}")
}

/// A clerk opens a policy's statement at the desk, for its member.
pub fn statement_url(policy_id: PolicyId) -> String {
    match Visit::current().is_ok_and(|visit| visit.is_in_the_console()) {
        true => format!("{}/account", policy_url(policy_id)),
        false => format!("{DESK}/policies/{policy_id}"),
    }
}

pub fn location_url(id: LocationId) -> String {
    format!("{LOCATIONS}/{id}")
}

pub fn studio_url(id: StudioId) -> String {
    format!("{LOCATIONS}/studios/{id}")
}

pub fn lockout_url(id: ReservationId) -> String {
    rental_url(Side::Owner, id)
}

pub fn rental_url(side: Side, id: ReservationId) -> String {
    format!("/{}/lockouts/{id}", if side == Side::Staff { "console" } else { "my" })
}

pub fn policy_url_for(visit: &Visit, id: PolicyId) -> String {
    format!("/{}/policies/{id}", if visit.is_in_the_console() { "console" } else { "my" })
}
