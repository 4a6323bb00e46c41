//! The pieces that pages are made of.

mod brand;
mod charts;
mod display;
mod fields;
mod filters;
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

pub use brand::*;
pub use charts::*;
pub use display::*;
pub use fields::*;
pub use filters::*;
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

/// For the `inner_html` of a `<title>` or a `<textarea>`. Given the text as a child, Leptos adds a
/// marker that would show there, and in a `<textarea>` it does not escape the text.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
