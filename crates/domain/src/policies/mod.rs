//! Family health policies: pricing, nominees, statuses, and all that happens after a purchase.

mod actions;
pub mod agents;
mod cancellation;
mod change;
mod death;
mod file_columns;
mod import;
mod life;
mod line;
pub mod member_import;
mod news;
mod nominee;
mod policy;
mod pricing;
mod proof;
mod requests;
mod review;
mod status;
mod update;

pub use actions::*;
pub use cancellation::*;
pub use change::*;
pub use death::*;
pub use file_columns::*;
pub use import::*;
pub use life::*;
pub use line::*;
pub use news::*;
pub use nominee::*;
pub use policy::*;
pub use pricing::*;
pub use proof::*;
pub use requests::*;
pub use review::*;
pub use status::*;
pub use update::*;
