//! Coverdesk's pages. The server renders them whole; only the `islands` run in the browser too.

#![recursion_limit = "256"]

mod islands;
mod refusal;

#[cfg(feature = "ssr")]
mod addresses;
#[cfg(feature = "ssr")]
mod components;
#[cfg(feature = "ssr")]
mod pages;
#[cfg(feature = "ssr")]
mod web;

pub use refusal::Refusal;
#[cfg(feature = "ssr")]
pub use web::{Bundle, BundleFile, DemoSignIn, Site, file_response, router, server_function_paths};

#[cfg(feature = "hydrate")]
#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    console_error_panic_hook::set_once();
    leptos::mount::hydrate_islands();
    // The stylesheet hides the buttons that only a page without islands needs.
    if let Some(root) = leptos::prelude::document().document_element() {
        let _ = root.set_attribute("data-hydrated", "");
    }
}
