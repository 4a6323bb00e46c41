//! Brings a family's policies in line with the deaths on its record. Doing so again changes nothing.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use domain::ids::{DependantId, PolicyId, PolicyRequestId, UserId};
use domain::policies::{
    AfterDeath, ChangeDays, ChangeReason, Policy, PolicyRequest, RequestKind, RequestState,
};
use domain::premiums::Account;
use domain::{Reason, TextEnum};
use platform::{Caller, Error, Result};
use sqlx::PgTransaction;

use super::people_change::PeopleChange;
use super::{cancellation, change_pricing};
use crate::Health;
use crate::policies::buying::offer::{Offer, Registered};
use crate::policies::rows::{policies, requests};
use crate::premiums::rows::premium_accounts;

struct Bereavement<'a> {
    health: &'a Health,
    caller: &'a Caller,
    /// By dependant.
    died_on: BTreeMap<DependantId, NaiveDate>,
}

/// The transaction must hold the member's lock. Gives the changes that it has made, by policy.
pub(super) async fn follow(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
) -> Result<BTreeMap<PolicyId, PolicyRequestId>> {
    let deaths =
        sqlx::query!("SELECT dependant_id, died_on FROM deaths WHERE user_id = $1", user_id as _)
            .fetch_all(&mut **transaction)
            .await?;
    let died_on = deaths.into_iter().map(|death| (death.dependant_id, death.died_on)).collect();
    let bereavement = Bereavement { health, caller, died_on };
    let held = sqlx::query_scalar!(
        "SELECT id FROM insurance_policies WHERE primary_user_id = $1 ORDER BY created_at, id",
        user_id as _
    )
    .fetch_all(&mut **transaction)
    .await?;
    let mut changes = BTreeMap::new();
    for id in &held {
        let policy = policies::load(&mut **transaction, *id).await?;
        let account = premium_accounts::load(&mut **transaction, health.clock(), *id).await?;
        match policy.after_deaths(&account.cover, &bereavement.died_on) {
            AfterDeath::GoesOn => {}
            AfterDeath::Ends(day) => bereavement.end(transaction, account, day).await?,
            AfterDeath::Shrinks(day) => {
                changes.insert(*id, bereavement.shrink(transaction, &policy, &account, day).await?);
            }
        }
    }
    // Last, since a change is priced with the policy's renewal.
    for id in held {
        if let Some(request) = requests::waiting(&mut **transaction, id).await? {
            bereavement.revise(transaction, &request).await?;
        }
    }
    Ok(changes)
}

impl Bereavement<'_> {
    async fn end(
        &self,
        transaction: &mut PgTransaction<'_>,
        account: Account,
        day: NaiveDate,
    ) -> Result<()> {
        let Self { health, caller, .. } = *self;
        if let Some(request) = requests::waiting(&mut **transaction, account.policy_id).await? {
            // The member had asked to end it sooner, which gives more back.
            if request.kind == RequestKind::Cancellation
                && cancellation::last_day(health, None, Some(&request)) <= day
            {
                return Ok(());
            }
            requests::close(transaction, health, caller, &request, RequestState::Withdrawn, None)
                .await?;
        }
        // Cover that was issued is never voided, since there may be a claim on it.
        let is_void = account.cover.activated_on.is_none();
        let note = Some(Reason::EveryoneDied.as_str().to_owned());
        cancellation::carry_out(transaction, health, caller, account, day, is_void, note).await
    }

    async fn shrink(
        &self,
        transaction: &mut PgTransaction<'_>,
        policy: &Policy,
        account: &Account,
        day: NaiveDate,
    ) -> Result<PolicyRequestId> {
        let Self { health, caller, .. } = *self;
        let today = health.clock().today();
        let sold = policies::sold_details(&mut **transaction, policy.id).await?;
        let survivors = policy.survivors(&self.died_on);
        let offer =
            Offer::for_survivors(transaction, health, policy, &sold, survivors, today).await?;
        let days = ChangeDays { asked_on: today, today, given: Some(day) };
        let quote = policy.price_change(&offer.quote, account, days, Some(ChangeReason::Death));
        let id = requests::record_change(transaction, health, caller, policy.id, &quote).await?;

        let mut cover = account.cover.clone();
        cover.change_rate(offer.quote.rate(), quote.effective_date);
        let registered = &Registered::new();
        let change = PeopleChange { health, caller, registered, nominee_from: policy.id };
        change.store_people(transaction, policy, &offer).await?;
        // The plan is never dearer, so there is no order to collect.
        change.move_money(transaction, account, cover).await?;
        Ok(id)
    }

    /// A change that still waits goes on without the dead, if it can.
    async fn revise(
        &self,
        transaction: &mut PgTransaction<'_>,
        request: &PolicyRequest,
    ) -> Result<()> {
        let Self { health, caller, .. } = *self;
        let Some(asked) = &request.change else { return Ok(()) };
        let policy = policies::load(&mut **transaction, request.policy_id).await?;
        let account = premium_accounts::load(&mut **transaction, health.clock(), policy.id).await?;
        let living = asked.dependant_ids.iter().filter(|id| !self.died_on.contains_key(id));
        let application = policy.application(Some(living.copied().collect()), None);
        let days = ChangeDays {
            asked_on: request.asked_on,
            today: health.clock().today(),
            given: request.effective_date,
        };
        let priced =
            change_pricing::price(transaction, health, &policy, &account, &application, days, None);
        let (state, note) = match priced.await.map(|priced| priced.quote) {
            Ok(mut quote) if quote.changes_people() => {
                quote.clears_nominee = asked.clears_nominee && !quote.nominee_required;
                return requests::revise(transaction, request.id, &quote, None).await;
            }
            Ok(_) => (RequestState::Withdrawn, None),
            Err(Error::Refused(problem)) => {
                let why =
                    format!("It no longer holds after a death in the family. {}", problem.detail);
                (RequestState::Declined, Some(why))
            }
            Err(error) => return Err(error),
        };
        requests::close(transaction, health, caller, request, state, note.as_deref()).await
    }
}
