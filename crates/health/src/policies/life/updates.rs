//! An admin sets a policy's status, number or dates.

use domain::policies::{Policy, PolicyStatus, PolicyUpdate};
use domain::{Code, TextEnum};

use uuid::Uuid;

use super::cancellation;
use super::transitions::{self, Transition};
use crate::rows::policies;
use crate::rows::requests;
use crate::{Health, access};
use platform::{Caller, Result};

pub async fn update(
    health: &Health,
    caller: &Caller,
    id: Uuid,
    input: &PolicyUpdate,
) -> Result<Policy> {
    access::admin(health, caller).await?;
    let change = input.parse()?;
    let mut transaction = health.pool().begin().await?;
    let policy = policies::lock(&mut transaction, id).await?;
    let before = policy.terms();
    let after = before.changed_by_admin(&change, health.clock().today());
    if after.as_ref() == Ok(&before) && change.note.is_none() {
        return Ok(policy);
    }
    if input.expected_revision.is_some_and(|expected| expected != policy.revision) {
        let detail = format!(
            "Someone else changed this policy after you opened it, so your change \
             was not saved. It is now “{}”. Check it before you try again.",
            policy.status.label(),
        );
        return Err(Code::ChangedMeanwhile.because(detail).into());
    }
    let cancels = change.status == Some(PolicyStatus::Cancelled) && policy.status.is_open();
    let asked =
        if cancels { requests::waiting_cancellation(&mut *transaction, id).await? } else { None };
    match asked {
        Some(request) => {
            cancellation::approve(&mut transaction, health, caller, &policy, &request, change.note)
                .await?
        }
        None => {
            let after = after?;
            policies::neighbours(&mut *transaction, id).await?.check(&after)?;
            transitions::store(
                &mut transaction,
                health,
                caller,
                &[Transition::new(health, id, before, after, change.note)],
            )
            .await?;
        }
    }
    let policy = policies::load(&mut *transaction, id).await?;
    transaction.commit().await?;
    Ok(policy)
}
