//! Family health policies: pricing, nominees, statuses, and all that happens after a purchase.

mod import;
mod life;
mod nominee;
mod policy;
mod pricing;
mod requests;
mod status;
mod update;

pub use import::*;
pub use life::*;
pub use nominee::*;
pub use policy::*;
pub use pricing::*;
pub use requests::*;
pub use status::*;
pub use update::*;
