//! The pieces that pages are made of.

mod display;
mod fields;
mod form;
mod history;
mod lists;
mod people;
mod policy;
mod shell;

pub use display::*;
pub use fields::*;
pub use form::*;
pub use history::*;
pub use lists::*;
pub use people::*;
pub use policy::*;
pub use shell::document;
