//! An insurer's own app issues or declines an application, with the checks of the insurer's file.

use domain::ids::PolicyId;
use domain::policies::books::{Declining, Issuance, ProviderPolicy};
use domain::policies::{ImportReport, ImportRow, PolicyStatus};
use domain::{Code, Warned};
use platform::{Caller, Result};

use super::plan::{Plan, follow_deaths, look_up};
use crate::Health;
use crate::policies::life::transitions;
use crate::policies::reading::books;
use crate::policies::rows::policies;
use crate::premiums::rows::{covers, premium_accounts};

/// Saying the same again changes nothing.
pub async fn issue(
    health: &Health,
    caller: &Caller,
    id: PolicyId,
    input: &Issuance,
) -> Result<Warned<ProviderPolicy>> {
    books::check_issuer(health, caller, id).await?;
    let notes = decide(health, caller, &input.parse(id)?, input).await?;
    Ok(Warned::new(books::provider_policy(health, caller, id).await?, notes))
}

/// What the member has paid goes back.
pub async fn decline(
    health: &Health,
    caller: &Caller,
    id: PolicyId,
    input: &Declining,
) -> Result<ProviderPolicy> {
    books::check_issuer(health, caller, id).await?;
    decide(health, caller, &input.parse(id)?, &Issuance::default()).await?;
    books::provider_policy(health, caller, id).await
}

/// Gives what is worth a second look.
async fn decide(
    health: &Health,
    caller: &Caller,
    row: &ImportRow,
    terms: &Issuance,
) -> Result<Vec<String>> {
    let mut transaction = health.pool().begin().await?;
    let policy = policies::lock(&mut transaction, row.policy_id).await?;
    let taken =
        covers::taken_terms(&mut *transaction, health.clock(), &[row.policy_id]).await?.pop();
    let found = look_up(&mut transaction, std::slice::from_ref(row)).await?.pop().flatten();
    let mut plan = Plan::new(ImportReport::default(), terms.allow_unusual_dates == Some(true));
    plan.add(health, row, found, &taken.unwrap_or_default())?;
    if plan.transitions.is_empty()
        && row.is_issued()
        && policy.status == PolicyStatus::RequiresPolicyReissuance
    {
        let detail = "This policy waits to be reissued, and that is the number it had. Give its new number, or ask an admin to make it active again.";
        return Err(Code::Conflict.at("external_policy_id", detail).into());
    }
    let mut notes = Vec::from_iter(plan.report.notes.iter().map(|note| note.message.clone()));
    if !plan.transitions.is_empty() {
        if terms.expected_revision.is_some_and(|expected| expected != policy.revision) {
            return Err(Code::ChangedMeanwhile
                .because("The application has changed since you read it. Read it again.")
                .into());
        }
        let before = premium_accounts::load(&mut *transaction, health.clock(), row.policy_id)
            .await?
            .cover
            .rate;
        transitions::store(&mut transaction, health, caller, &plan.transitions).await?;
        follow_deaths(&mut transaction, health, caller, &plan.report.changes).await?;
        let after = premium_accounts::load(&mut *transaction, health.clock(), row.policy_id)
            .await?
            .cover
            .rate;
        if after.plan_code != before.plan_code {
            notes.push(format!("Someone who has died was living on its start date, so it is issued as {} and not {}. A later start date leaves them out.", after.plan_code, before.plan_code));
        }
    }
    transaction.commit().await?;
    Ok(notes)
}
