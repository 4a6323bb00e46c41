//! `coverdesk check-wallet`.

use anstream::println;
use anyhow::ensure;
use clap::Args;
use domain::money::{Money, exact_rupees};
use health::premiums::wallet_check::{self, Finding};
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

    for (account_id, finding) in &comparison.findings {
        println!("{}", in_words(account_id, finding));
    }
    for (account_id, cause) in &comparison.unread {
        println!("Account {account_id} could not be compared: {cause}.");
    }
    println!("Orders compared: {}. Differences: {}.", comparison.orders, comparison.findings.len());
    ensure!(
        comparison.findings.is_empty() && comparison.unread.is_empty(),
        "take these up with the wallet's operator"
    );
    Ok(())
}

fn in_words(account_id: &str, finding: &Finding) -> String {
    let (order_id, recorded, debited) = match finding {
        Finding::Unrecorded { order_id, debit } => (order_id, Money::ZERO, debit.amount),
        Finding::Mismatch { order_id, recorded, debited, .. } => (order_id, *recorded, *debited),
        Finding::UnknownRefund { id, amount } => {
            return format!(
                "Refund {id}: account {account_id} got {}, which is not recorded.",
                exact_rupees(*amount)
            );
        }
    };
    let (recorded, debited) = (exact_rupees(recorded), exact_rupees(debited));
    format!(
        "Order {order_id}: account {account_id} was debited {debited}, but {recorded} is recorded."
    )
}
