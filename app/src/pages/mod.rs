//! The pages, each with the server functions of its forms.

mod account;
mod buying;
mod console;
mod home;
mod lockouts;
mod mailed_links;
mod member;
mod navigation;
mod policy_life;
mod premiums;
mod sign_in;

pub use home::error_page;
pub use navigation::{Link, Section, navigation};
pub use sign_in::SignOut;

use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/", home::home)
        .page("/account", account::account)
        .merge(sign_in::routes())
        .merge(mailed_links::routes())
        .merge(member::routes())
        .merge(policy_life::routes())
        .merge(premiums::routes())
        .merge(buying::routes())
        .merge(lockouts::routes())
        .merge(console::routes())
}
