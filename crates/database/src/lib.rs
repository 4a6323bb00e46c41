//! Starts a private PostgreSQL, and migrates a database.
//!
//! Its SQL runs before there is a schema, so it cannot be checked at compile time. In turn it builds
//! without query data, and `scripts/sql` uses it to make the database that the other crates are checked against.

pub mod cluster;
pub mod migrations;
