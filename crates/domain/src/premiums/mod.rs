//! Premium orders: payments for a policy out of the member's wallet.

mod cost;
mod cover;
mod dates;
mod order;
mod rules;
mod tagged;
mod term;
mod wallet;

pub use cost::*;
pub use cover::*;
pub use order::*;
pub use rules::*;
pub use tagged::*;
pub use term::*;
pub use wallet::*;
