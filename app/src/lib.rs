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
