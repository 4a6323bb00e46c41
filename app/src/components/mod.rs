//! The pieces that pages are made of.

mod charts;
mod display;
mod fields;
mod form;
mod history;
mod insurance_selector;
mod lists;
mod nominee;
mod people;
mod policy;
mod shell;

pub use charts::*;
pub use display::*;
pub use fields::*;
pub use form::*;
pub use history::*;
pub use insurance_selector::*;
pub use lists::*;
pub use nominee::*;
pub use people::*;
pub use policy::*;
pub use shell::document;
