//! Studios rented by the month, and the insurance that is billed with them through Stripe.

mod actions;
mod billed_cover;
mod billing;
mod checkout;
mod insurance;
mod invitation;
mod location;
mod lost_rental;
mod news;
mod own_policy;
pub mod reports;
mod reservation;
mod subscription;

pub use actions::*;

pub use self::billed_cover::*;
pub use self::billing::*;
pub use self::checkout::*;
pub use self::insurance::*;
pub use self::invitation::*;
pub use self::location::*;
pub use self::lost_rental::*;
pub use self::news::*;
pub use self::own_policy::*;
pub use self::reservation::*;
pub use self::subscription::*;
