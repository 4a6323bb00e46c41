//! A policy's premium account: what its cover costs, what has been paid, and how money moves.

mod account;
mod arrears;
mod collecting;
mod cost;
mod cover;
mod dates;
mod effect;
mod entry;
mod figures;
mod inputs;
mod order;
mod receipt;
mod refunding;
mod replay;
mod statement;
mod tagged;
mod term;
mod wallet;

pub use account::*;
pub use arrears::*;
pub use collecting::*;
pub use cost::*;
pub use cover::*;
pub use effect::*;
pub use entry::*;
pub use figures::*;
pub use inputs::*;
pub use order::*;
pub use receipt::*;
pub use refunding::*;
pub use replay::*;
pub use statement::*;
pub use tagged::*;
pub use term::*;
pub use wallet::*;
