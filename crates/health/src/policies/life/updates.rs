//! An admin sets a policy's status, number or dates.

use domain::ids::PolicyId;
use domain::policies::{Policy, PolicyStatus, PolicyTerms, PolicyUpdate, TermsChange};
use domain::premiums::Cover;
use domain::{Code, Problem, TextEnum, Warned};
use platform::{Caller, Result};
use sqlx::PgConnection;

use super::transitions::{self, Transition};
use super::{bereavement, cancellation};
use crate::policies::reading::doubts;
use crate::policies::rows::{policies, requests};
use crate::premiums::rows::{covers, premium_accounts};
use crate::{Health, access};

pub async fn update(
    health: &Health,
    caller: &Caller,
    id: PolicyId,
    input: &PolicyUpdate,
) -> Result<Warned<Policy>> {
    access::admin(health, caller).await?;
    let change = input.parse()?;
    let mut transaction = health.pool().begin().await?;
    let policy = policies::lock(&mut transaction, id).await?;
    let account = premium_accounts::load(&mut *transaction, health.clock(), id).await?;
    let cover = account.cover.clone();
    let after = terms_after(&mut transaction, health, id, &cover, &change).await?;
    if after.as_ref() == Ok(&cover.terms) && change.note.is_none() {
        return Ok(Warned::new(policy, None));
    }
    check_revision(&policy, input)?;
    let (mut warnings, mut to_confirm) = (Vec::new(), None);
    if let Some(after) =
        after.as_ref().ok().filter(|after| after.differs_in_cover_from(&cover.terms))
    {
        let effect = account.effect_of(after, health.clock().today());
        warnings.extend(effect.warning());
        // The usual decision on an application needs no second step.
        to_confirm = if policy.status == PolicyStatus::Pending {
            effect.warning()
        } else {
            Some(effect.in_words())
        };
        if effect.is_activation && policy.status == PolicyStatus::Pending {
            warnings.extend(doubts::of_all(&mut *transaction, health, &[id]).await?.concat());
        }
    }
    let cancels = change.status == Some(PolicyStatus::Cancelled) && policy.status.is_open();
    let asked =
        if cancels { requests::waiting_cancellation(&mut *transaction, id).await? } else { None };
    match asked {
        Some(request) => {
            cancellation::approve(&mut transaction, health, caller, &request, change.note).await?
        }
        None => {
            let transition = Transition::new(health, id, cover.terms, after?, change.note);
            transitions::store(&mut transaction, health, caller, &[transition]).await?;
            let followed = bereavement::follow_if_any(
                &mut transaction,
                health,
                caller,
                policy.primary_user_id,
            )
            .await?;
            let words: Vec<String> =
                to_confirm.into_iter().chain(followed.consequences.clone()).collect();
            if !words.is_empty() {
                caller.confirm(&words.join("\n"))?;
            }
            warnings.extend(followed.consequences);
        }
    }
    let policy = policies::load(&mut *transaction, id).await?;
    transaction.commit().await?;
    Ok(Warned::new(policy, warnings))
}

/// The inner result is the rules' answer, which waits until a conflict has been ruled out.
async fn terms_after(
    connection: &mut PgConnection,
    health: &Health,
    id: PolicyId,
    cover: &Cover,
    change: &TermsChange,
) -> Result<Result<PolicyTerms, Problem>> {
    let taken = covers::taken_terms(&mut *connection, health.clock(), &[id]).await?.concat();
    let neighbours = policies::neighbours(connection, id).await?;
    Ok(cover.terms_after(change, &taken, health.clock().today()).and_then(|after| {
        if after != cover.terms {
            neighbours.check(&after)?;
        }
        Ok(after)
    }))
}

fn check_revision(policy: &Policy, input: &PolicyUpdate) -> Result<(), Problem> {
    if input.expected_revision.is_none_or(|expected| expected == policy.revision) {
        return Ok(());
    }
    Err(Code::ChangedMeanwhile.because(format!(
        "Someone else changed this policy after you opened it, so your change \
         was not saved. It is now “{}”. Check it before you try again.",
        policy.status.label(),
    )))
}
