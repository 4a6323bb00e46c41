//! What happens to a policy after its purchase.

pub mod cancellation;
pub mod changes;
pub mod requests;
pub mod time;
pub(crate) mod transitions;
pub mod updates;
