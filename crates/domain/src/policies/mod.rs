//! Family health policies: pricing, nominees, statuses and the changes an admin may make.

mod nominee;
mod policy;
mod pricing;
mod status;
mod update;

pub use nominee::*;
pub use policy::*;
pub use pricing::*;
pub use status::*;
pub use update::*;
