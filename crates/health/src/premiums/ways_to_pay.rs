//! The ways in which a member can pay here.

use domain::operations::organisation::Organisation;
use platform::{Caller, Result, organisation};

use crate::Health;

/// All but the wallet, which depends on the member.
#[derive(Default)]
pub struct Ways {
    pub organisation: Organisation,
    pub is_online: bool,
}

/// The organisation's details are public, so this needs no caller.
pub async fn on_offer(health: &Health) -> Result<Ways> {
    Ok(Ways {
        organisation: organisation::get(health).await?,
        is_online: health.razorpay().is_some(),
    })
}

pub async fn has_any(health: &Health, caller: &Caller) -> Result<bool> {
    caller.require_admin()?;
    let ways = on_offer(health).await?;
    Ok(health.has_wallet() || ways.is_online || ways.organisation.takes_money())
}
