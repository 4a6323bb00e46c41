//! The build script of every crate that uses sqlx's query macros.
//!
//! They read the data in `.sqlx`, even if `DATABASE_URL` is set for the server. Only `scripts/sql`
//! points them at a database, to write that data afresh.

use std::env::var;

fn main() {
    println!("cargo:rerun-if-env-changed=COVERDESK_SQL_OUTPUT");
    if let (Ok(url), Ok(output)) = (var("COVERDESK_SQL_DATABASE"), var("COVERDESK_SQL_OUTPUT")) {
        println!("cargo:rustc-env=SQLX_OFFLINE=false");
        println!("cargo:rustc-env=DATABASE_URL={url}");
        println!("cargo:rustc-env=SQLX_OFFLINE_DIR={output}");
    } else {
        println!("cargo:rustc-env=SQLX_OFFLINE=true");
    }
}
