use domain::operations::troubles::{Trouble, TroubleKind};
use platform::Result;

use super::{differences, online, wallet_check};
use crate::Health;

pub async fn list(health: &Health) -> Result<Vec<Trouble>> {
    let refusal = online::last_refusal(health).await?.map(|cause| format!("Razorpay refused the last payment link: {cause}. The member was asked to pay in another way."));
    let all = [
        Trouble::many(
            TroubleKind::PaymentDifferences,
            differences::count_open(health).await?,
            ["payment is", "payments are", "not as the wallet or Razorpay has recorded."],
        ),
        Trouble::many(
            TroubleKind::UnreadWallets,
            wallet_check::count_unread(health).await?,
            [
                "wallet",
                "wallets",
                "could not be compared with the orders. It is tried again each hour, and `coverdesk check-wallet` gives the cause.",
            ],
        ),
        Trouble::one(TroubleKind::LinkRefused, refusal),
    ];
    Ok(all.into_iter().flatten().collect())
}
