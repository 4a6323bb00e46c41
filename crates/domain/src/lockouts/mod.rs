//! Studios rented by the month, and the insurance that is billed with them through Stripe.

mod billed_cover;
mod billing;
mod insurance;
mod invitation;
mod location;
mod lost_rental;
mod news;
mod own_policy;
mod reservation;
mod subscription;

pub use billed_cover::*;
pub use billing::*;
pub use insurance::*;
pub use invitation::*;
pub use location::*;
pub use lost_rental::*;
pub use news::*;
pub use own_policy::*;
pub use reservation::*;
pub use subscription::*;
