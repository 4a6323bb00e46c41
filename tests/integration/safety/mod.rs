//! Second factors, addresses, who acted for whom, what a dump is worth, and a member's own data.

mod acting_for;
mod addresses;
mod backups;
mod both_doors;
mod dumps;
mod erasure;
mod holds;
mod limits;
mod links;
mod lost_rentals;
mod privacy;
mod restored;
mod second_factor;
mod strict_requests;
mod troubles;
mod wallet_records;
