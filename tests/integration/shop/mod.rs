//! An organisation's own shop: its name, its products, its prices and its certificates.

mod brand;
mod first_run;
mod prices;
mod products;
mod proofs;
