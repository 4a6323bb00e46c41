//! The pieces that pages are made of.

mod actions;
mod brand;
mod charts;
mod display;
mod fields;
mod form;
mod history;
mod insurance_selector;
mod lists;
mod mapping;
mod nominee;
mod people;
mod policy;
mod product;
mod proof;
mod qr;
mod shell;

pub use brand::*;
pub use charts::*;
pub use display::*;
pub use fields::*;
pub use form::*;
pub use history::*;
pub use insurance_selector::*;
pub use lists::*;
pub use mapping::*;
pub use nominee::*;
pub use people::*;
pub use policy::*;
pub use product::*;
pub use proof::*;
pub use qr::*;
pub use shell::document;

/// For the `inner_html` of a `<title>` or a `<textarea>`. Given the text as a child, Leptos adds a
/// marker that would show there, and in a `<textarea>` it does not escape the text.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
