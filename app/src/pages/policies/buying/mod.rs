//! Buying a policy: compare plans, choose the people, name a nominee, check and confirm.

pub mod household;
pub mod nominee;
pub mod people;
pub mod plans;
pub mod review;
pub mod steps;

use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/plans", plans::plans)
        .page("/plans/{benefit_id}", plans::product)
        .page("/buy/{benefit_id}/family", household::page)
        .page("/buy/{benefit_id}/people", people::people)
        .page("/buy/{benefit_id}/nominee", nominee::nominee)
        .page("/buy/{benefit_id}/review", review::review)
        .page("/buy/{benefit_id}/form.pdf", review::form)
}
