//! The pages, each with the server functions of its forms.

mod account;
mod after_purchase;
mod console;
mod home;
mod lockouts;
mod mailed_links;
mod member;
mod navigation;
mod payments;
mod purchase;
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
        .merge(after_purchase::routes())
        .merge(purchase::routes())
        .merge(lockouts::routes())
        .merge(console::routes())
}
