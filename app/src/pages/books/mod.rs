//! Receipts, the bank's statements, cash, and the journal.

mod balances;
mod bank;
mod cash;
mod day_book;
mod insurers;
mod opening;
mod parts;
mod receipts;
mod receive;
mod sheet;
mod statements;
mod to_do;

use domain::accounts::Role;
use language::t;

use crate::addresses::{BANK, BOOKS, CASH, RECEIPTS, RECEIVE};
use crate::web::{Area, Link, Routes, Visit};

pub const AREA: Area = Area { routes, links, cards: |visit| Box::pin(to_do::cards(visit)) };

fn routes() -> Routes {
    Routes::default()
        .page(RECEIVE, receive::page)
        .page(sheet::SHEET, sheet::page)
        .page("/desk/sheets/{sheet_id}", sheet::print)
        .page("/desk/receipts/{receipt_id}", receipts::print)
        .page("/desk/policies/{policy_id}", receipts::open_policy)
        .page("/desk/cash", cash::own)
        .page("/desk/slips/{handover_id}", cash::slip)
        .page(RECEIPTS, receipts::list)
        .page("/console/receipts/{receipt_id}", receipts::one)
        .page(BANK, bank::page)
        .page("/console/bank/settled", bank::settled)
        .page_with_upload(statements::STATEMENTS, statements::page, statements::receive)
        .page("/console/bank/statements/{statement_upload_id}", statements::preview)
        .page(CASH, cash::page)
        .page(insurers::INSURERS, insurers::page)
        .page(BOOKS, balances::page)
        .page("/console/books/start", opening::page)
        .page(day_book::DAY_BOOK, day_book::page)
        .page("/console/books/journal", day_book::download)
}

fn links(visit: &Visit) -> Vec<Link> {
    let office = [
        Link::under(312, "Payments", "Take money", RECEIVE),
        Link::under(314, "Payments", "Meeting sheet", sheet::SHEET),
        Link::under(316, "Payments", "Receipts", RECEIPTS),
        Link::under(360, "Books", "Bank", BANK),
        Link::under(365, "Books", "Statements", statements::STATEMENTS),
        Link::under(370, "Books", "Cash", CASH),
    ];
    let admins = [
        Link::under(375, "Books", "Insurers", insurers::INSURERS),
        Link::under(380, "Books", "Balances", BOOKS),
        Link::under(385, "Books", "Day book", day_book::DAY_BOOK),
    ];
    match visit.shown_role().filter(|_| visit.organisation.sells_health) {
        Some(Role::Agent) => vec![
            Link::under(150, t!("collect"), t!("sheet-title"), sheet::SHEET),
            Link::under(160, t!("collect"), t!("receive-title"), RECEIVE),
            Link::under(170, t!("collect"), t!("cash-own-title"), "/desk/cash"),
        ],
        Some(Role::Clerk) => office.into(),
        Some(Role::Admin) => office.into_iter().chain(admins).collect(),
        _ => Vec::new(),
    }
}
