//! The `coverdesk` binary's parts. They are a library only so that the tests can assemble a server.

pub mod cli;
pub mod database;
pub mod demo;
pub mod http;
mod logging;
mod operator;
mod outside;
pub mod postgres;
pub mod rest;
mod serve;
pub mod settings;
