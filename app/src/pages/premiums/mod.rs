//! A policy's premium account, and the money that moves in and out of it.

pub mod account_page;
pub mod admin_forms;
pub mod console;
pub mod counter;
pub mod entries;
pub mod member_card;
pub mod online;
pub mod own_reports;
pub mod parts;
pub mod pay_page;
pub mod tax_statement;
pub mod transfers;
pub mod wallet;

use domain::accounts::Role;
use language::t;

use self::console::{
    arrears, dashboard, differences, orders, reported, statements, takings, ways_to_pay,
};
use crate::addresses::{DIFFERENCES, REPORTED, TAKINGS, WAYS_TO_PAY};
use crate::web::{Area, Link, Routes, Visit};

pub const AREA: Area =
    Area { routes, links, cards: |visit| Box::pin(console::to_do::cards(visit)) };

fn routes() -> Routes {
    Routes::default()
        .page("/my/policies/{policy_id}/account", account_page::page)
        .page("/my/policies/{policy_id}/receipts/{order_id}", account_page::receipt)
        .page("/my/policies/{policy_id}/pay", pay_page::page)
        .page("/my/policies/{policy_id}/confirmation", pay_page::confirmation)
        .page("/paid/{link_id}", online::come_back)
        .page("/my/tax-statement", tax_statement::page)
        .page("/my/tax-statement/download", tax_statement::download)
        .page("/desk/takings", takings::page)
        .page("/console/policies/{policy_id}/account", account_page::page)
        .page("/console/policies/{policy_id}/receipts/{order_id}", account_page::receipt)
        .page("/console/orders", orders::list)
        .page(REPORTED, reported::queue)
        .page(TAKINGS, takings::page)
        .page(WAYS_TO_PAY, ways_to_pay::page)
        .page("/console/arrears", arrears::due)
        .page("/console/refunds", arrears::refunds)
        .page("/console/health", dashboard::page)
        .page("/console/statements", statements::page)
        .page("/console/statements/download", statements::download)
        .page(DIFFERENCES, differences::page)
}

fn links(visit: &Visit) -> Vec<Link> {
    match visit.shown_role() {
        Some(Role::Agent) => vec![Link::tab(200, t!("takings"), "/desk/takings")],
        Some(Role::Clerk) => vec![
            Link::under(310, "Payments", "To confirm", REPORTED),
            Link::under(320, "Payments", "Takings", TAKINGS),
        ],
        Some(Role::Admin) if visit.organisation.sells_health => vec![
            Link::under(310, "Payments", "To confirm", REPORTED),
            Link::under(320, "Payments", "Takings", TAKINGS),
            Link::under(330, "Payments", "Wallet orders", "/console/orders"),
            Link::under(340, "Payments", "Money due", "/console/arrears"),
            Link::under(350, "Payments", "Refunds", "/console/refunds"),
            Link::under(620, "Reports", "Health cover", "/console/health"),
            Link::under(640, "Reports", "Insurer’s statement", "/console/statements"),
            Link::under(730, "Settings", "Ways to pay", WAYS_TO_PAY),
        ],
        _ => vec![],
    }
}
