use domain::operations::troubles::{Trouble, TroubleKind};
use platform::Result;

use crate::Studios;
use crate::lockouts::restoring::lost_rentals;

pub async fn list(studios: &Studios) -> Result<Vec<Trouble>> {
    Ok(Vec::from_iter(Trouble::many(
        TroubleKind::LostRentals,
        lost_rentals::count(studios).await?.waiting,
        ["rental", "rentals", "began at Stripe after the backup, and must be entered again."],
    )))
}
