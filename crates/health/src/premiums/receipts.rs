use domain::Code;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::premiums::Order;
use language::t;
use platform::{Caller, Error, File, Result};

use super::rows::entries;
use crate::books::printing;
use crate::{Health, access};

pub async fn receipt(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    policy_id: PolicyId,
    id: EntryId,
) -> Result<File> {
    access::own_policy(health, caller, user_id, policy_id).await?;
    match entries::load(health.pool(), policy_id, id).await {
        Ok(entry) if entry.receipt_number.is_some() => {
            printing::of_share(health, user_id, id).await
        }
        Ok(_) => Err(Code::Conflict.because(t!("receipt-not-a-payment")).into()),
        Err(Error::Refused(_)) => Err(Order::not_found().into()),
        Err(error) => Err(error),
    }
}
