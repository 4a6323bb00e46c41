//! Until a transfer is confirmed, whoever reported it can correct or withdraw it.

use domain::Code;
use domain::books::ReportCorrection;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::rupees;
use domain::premiums::{Entry, PremiumAction};
use language::t;
use platform::{Caller, Result};

use super::rows::entries;
use super::{ledger, reported};
use crate::books::arrivals::Arrival;
use crate::books::references;
use crate::{Health, access};

/// Without a correction, it is withdrawn.
pub async fn change(
    health: &Health,
    caller: &Caller,
    (user_id, policy_id, id): (UserId, PolicyId, EntryId),
    correction: Option<&ReportCorrection>,
) -> Result<Entry> {
    access::own_policy(health, caller, user_id, policy_id).await?;
    let mut transaction = health.pool().begin().await?;
    let (waiting, mut accounts) = reported::lock(&mut transaction, health, policy_id, id).await?;
    if waiting.agent_id.is_some()
        && waiting.agent_id != caller.agent_id()
        && !caller.is_in_the_office()
    {
        return Err(Code::Forbidden.because(t!("report-is-the-agents")).into());
    }
    if let Some(correction) = correction {
        let (receipt, shares) = correction.applied_to(&waiting)?;
        let arrival = Arrival::of_reported(receipt, &shares);
        references::free(&mut transaction, waiting.id).await?;
        references::claim(&mut transaction, &arrival, &accounts).await?;
        for (before, after) in waiting.shares.iter().zip(&shares) {
            let account = ledger::account_of(&mut accounts, before.policy_id)?;
            account.reported_amount -= before.amount;
            if after.amount > before.amount {
                account.balance(health.clock().today()).check_payment(after.amount)?;
            }
        }
        reported::store(
            &mut transaction,
            health,
            caller,
            &mut accounts,
            arrival,
            PremiumAction::ReportCorrected,
        )
        .await?;
    } else {
        caller.confirm(&t!("report-confirm-withdrawal", amount = rupees(waiting.amount)))?;
        reported::drop_waiting(&mut transaction, health, caller, &mut accounts, &waiting, None)
            .await?;
    }
    let entry = entries::load(&mut *transaction, policy_id, id).await?;
    transaction.commit().await?;
    Ok(entry)
}
