//! A member's own policies, family and profile.

pub mod family;
mod overview;
mod policies;
pub mod profile;

use crate::web::Routes;

pub fn routes() -> Routes {
    Routes::default()
        .page("/welcome", profile::welcome)
        .page("/my/profile", profile::profile)
        .page("/my/family", family::list)
        .page("/my/family/new", family::add)
        .page("/my/family/{dependant_id}", family::edit)
        .page("/my", overview::overview)
        .page("/my/policies/{policy_id}", policies::one)
        .page("/my/policies/{policy_id}/form.pdf", policies::form)
}
