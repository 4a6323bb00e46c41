//! The words that members and agents read. They are in the Fluent files under `locales`.
//!
//! [`t!`] speaks the current language. That is English, unless a page or a mail has set another
//! for its work with [`Language::scope`].

mod catalogue;
mod current;

pub use catalogue::{Argument, filled, plain};
pub use current::Language;

/// `t!("key")` is a `&'static str`, and `t!("key", name = value)` is a `String`.
#[macro_export]
macro_rules! t {
    ($key:literal $(,)?) => {
        $crate::plain($key)
    };
    ($key:literal, $($name:ident = $value:expr),+ $(,)?) => {
        $crate::filled($key, [$((stringify!($name), $crate::Argument::value(&$value))),+])
    };
}
