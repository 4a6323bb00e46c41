//! Studios rented by the month, and the insurance that is billed with them through Stripe.

mod insurance;
mod invitation;
mod location;
mod reservation;
mod subscription;

pub use insurance::*;
pub use invitation::*;
pub use location::*;
pub use reservation::*;
pub use subscription::*;
