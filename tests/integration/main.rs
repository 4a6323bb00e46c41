//! One binary for all tests that need a server, so that it is linked once and they share a PostgreSQL.

#![allow(
    clippy::expect_used,
    clippy::panic,
    clippy::unwrap_used,
    reason = "helpers fail a test by panicking"
)]

mod access;
mod accounts;
mod agents;
mod audit;
mod broad_search;
mod buying;
mod carrier_settlement;
mod catalogue;
mod commands;
mod compatibility;
mod conventions;
mod enrolment_form;
mod exports;
mod family;
mod identity_provider;
mod languages;
mod lockouts;
mod mail;
mod member_import;
mod operating;
mod organisation;
mod outages;
mod pages;
mod parsers;
mod peers;
mod plain_server;
mod policy_admin;
mod policy_life;
mod premium_accounts;
mod premium_faults;
mod premiums;
mod razorpay_sdk;
mod real_life;
mod registry;
mod releases;
mod reports;
mod safety;
mod several_servers;
mod shared_reads;
mod shop;
mod support;
mod totals;
mod webhooks_out;
