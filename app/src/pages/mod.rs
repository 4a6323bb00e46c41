//! The pages, each with the server functions of its forms.

mod account;
mod console;
mod home;
mod member;
mod payments;
mod purchase;
mod sign_in;

use domain::accounts::Role;
pub use home::error_page;
pub use sign_in::SignOut;

use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/", home::home)
        .page("/account", account::account)
        .merge(sign_in::routes())
        .merge(member::routes())
        .merge(purchase::routes())
        .merge(console::routes())
}

pub fn navigation(role: Option<Role>) -> &'static [(&'static str, &'static str)] {
    match role {
        Some(Role::Member) => &[
            ("/my/policies", "Policies"),
            ("/plans", "Buy cover"),
            ("/my/family", "Family"),
            ("/my/profile", "Profile"),
        ],
        Some(Role::Admin) => &[
            ("/console", "To do"),
            ("/console/policies", "Policies"),
            ("/console/orders", "Payments"),
            ("/console/members", "Members"),
            ("/console/benefits", "Plans"),
            ("/console/staff", "Staff"),
            ("/console/api-keys", "API keys"),
        ],
        Some(Role::Staff) | None => &[],
    }
}
