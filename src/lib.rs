//! The `coverdesk` binary's parts. They are a library only so that the tests can assemble a server.

// Stripe's types nest deeply, and the compiler walks them to see that a handler is `Send`.
#![recursion_limit = "256"]

mod backups;
pub mod cli;
pub mod connection;
pub mod demo;
pub mod http;
mod logging;
mod operator;
mod outside;
pub mod rest;
mod secret_key;
mod serve;
pub mod settings;

/// `None` unless `scripts/package` made this build.
const BUNDLE: Option<app::Bundle> = include!(concat!(env!("OUT_DIR"), "/bundle.rs"));
