//! The pages, each with the server functions of its forms.

mod account;
mod buying;
mod console;
mod desk;
mod first_run;
mod home;
mod languages;
mod lockouts;
mod mailed_links;
mod member;
mod navigation;
mod policy_life;
mod premiums;
mod privacy;
mod proofs;
mod second_factor;
mod sign_in;

pub use home::error_page;
pub use languages::language_switch;
pub use navigation::{Link, Section, navigation};
pub use second_factor::SECOND_FACTOR;
pub use sign_in::SignOut;

use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/", home::home)
        .page("/account", account::account)
        .page("/files/{file_id}", home::file)
        .page("/setup/{secret}", first_run::page)
        .merge(proofs::routes())
        .merge(sign_in::routes())
        .merge(second_factor::routes())
        .merge(privacy::routes())
        .merge(mailed_links::routes())
        .merge(member::routes())
        .merge(policy_life::routes())
        .merge(premiums::routes())
        .merge(buying::routes())
        .merge(lockouts::routes())
        .merge(desk::routes())
        .merge(console::routes())
}
