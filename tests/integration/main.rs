//! One binary for all tests that need a server, so that it is linked once and they share a PostgreSQL.

#![allow(
    clippy::expect_used,
    clippy::panic,
    clippy::unwrap_used,
    reason = "helpers fail a test by panicking"
)]

mod access;
mod accounts;
mod apps;
mod books;
mod catalogue;
mod compatibility;
mod conventions;
mod forms;
mod languages;
mod operations;
mod pages;
mod parsers;
mod peers;
mod policies;
mod premiums;
mod releases;
mod safety;
mod shared_reads;
mod shop;
mod studios;
mod support;
mod walk;
