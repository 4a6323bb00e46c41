//! Premium orders: payments for a policy out of the member's wallet.

mod order;
mod rules;
mod tagged;
mod wallet;

pub use order::*;
pub use rules::*;
pub use tagged::*;
pub use wallet::*;
