mod app;
pub mod books;
mod builders;
mod client;
mod english;
mod forms;
pub mod generated;
mod lockouts;
pub mod logs;
pub mod pdf;
mod pgbouncer;
mod policy_life;
mod postgres;
mod process;
mod production;
mod razorpay;
mod receiver;
pub mod reference;
mod second_factor;
mod uploads;
mod wallets;

pub use app::*;
pub use builders::*;
pub use client::*;
pub use english::*;
pub use forms::*;
pub use lockouts::*;
pub use pgbouncer::PgBouncer;
pub use policy_life::*;
pub use postgres::empty_database;
pub use process::*;
pub use razorpay::*;
pub use receiver::Receiver;
pub use second_factor::*;
pub use serde_json::{Value, json};
pub use uploads::*;
pub use wallets::*;

pub const UNKNOWN_ID: &str = "018f4c2a-1b3e-7d8f-9a0b-2c3d4e5f6a7b";

/// `base` with the fields of `changes` set on it.
pub fn with(mut base: Value, changes: Value) -> Value {
    for (field, value) in changes.as_object().unwrap() {
        base[field] = value.clone();
    }
    base
}

/// The size or seed of a random test, from the environment.
pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[track_caller]
pub fn text(value: &Value) -> String {
    let Some(text) = value.as_str() else { panic!("not text: {value}") };
    text.to_owned()
}

/// One field of every item of a list or of a page.
pub fn column(items: &Value, field: &str) -> Value {
    items
        .get("data")
        .unwrap_or(items)
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item[field].clone())
        .collect()
}

/// The names under which an import's preview asks its questions, in order.
pub fn answer_fields(page: &str) -> Vec<String> {
    let rests = page.split("name=\"answers.").skip(1);
    rests.map(|rest| format!("answers.{}", rest.split('"').next().unwrap())).collect()
}
