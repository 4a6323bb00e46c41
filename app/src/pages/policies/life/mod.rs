//! Renewing, changing and cancelling. A member does it for themselves, and an admin for anyone, on the same pages.

pub mod cancellation;
pub mod changes;
pub mod renewal;
pub mod requests;
pub mod subject;

use crate::web::Routes;

pub fn routes() -> Routes {
    let add = |routes: Routes, base: &str| {
        routes
            .page(&format!("{base}/renew"), renewal::page)
            .page(&format!("{base}/people"), changes::people)
            .page(&format!("{base}/nominee"), changes::nominee)
            .page(&format!("{base}/cancel"), cancellation::page)
    };
    ["/my/policies/{policy_id}", "/console/policies/{policy_id}"]
        .into_iter()
        .fold(Routes::default(), add)
}
