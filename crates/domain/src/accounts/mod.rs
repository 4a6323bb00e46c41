//! Users, their families, and the ways in which they and other apps sign in.

mod actions;
mod api_key;
mod credentials;
mod household;
mod kinship;
pub mod letters;
mod person;
mod privacy;
mod second_factor;
mod tenant;
mod user;

pub use actions::*;
pub use api_key::*;
pub use credentials::*;
pub use household::*;
pub use person::*;
pub use privacy::*;
pub use second_factor::*;
pub use user::*;

pub use self::tenant::*;
