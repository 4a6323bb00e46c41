//! `coverdesk check-wallet`.

use anstream::println;
use anyhow::ensure;
use clap::Args;
use domain::money::exact_rupees;
use health::premiums::wallet_check::{self, Difference};
use platform::Caller;

use super::Installation;

#[derive(Args)]
pub struct Options {
    /// How far back to look
    #[arg(long, default_value_t = 7)]
    days: u16,
    #[command(flatten)]
    installation: Installation,
}

pub async fn check(options: Options) -> anyhow::Result<()> {
    let (database, services) = options.installation.open().await?;
    let comparison =
        wallet_check::compare(services.health(), &Caller::system(), options.days).await?;
    database.close().await;

    for Difference { order_id, account_id, recorded, debited } in &comparison.differences {
        let (recorded, debited) = (exact_rupees(*recorded), exact_rupees(*debited));
        println!(
            "Order {order_id}: account {account_id} was debited {debited}, but {recorded} is recorded."
        );
    }
    for (account_id, cause) in &comparison.unread {
        println!("Account {account_id} could not be compared: {cause}.");
    }
    println!(
        "Orders compared: {}. Differences: {}.",
        comparison.orders,
        comparison.differences.len()
    );
    ensure!(
        comparison.differences.is_empty() && comparison.unread.is_empty(),
        "take these up with the wallet's operator"
    );
    Ok(())
}
