//! Brings a family's policies in line with the deaths on its record. Doing so again changes nothing.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use domain::accounts::Dependant;
use domain::calendar::{age_on, plus_days};
use domain::ids::{DependantId, PolicyId, PolicyRequestId, UserId};
use domain::policies::{
    ChangeDays, ChangeReason, Death, Policy, PolicyRequest, PolicyState, RequestKind, RequestState,
    Roll, Timeline,
};
use domain::premiums::{Account, Cover};
use domain::{Reason, TextEnum};
use platform::{Caller, Error, Result};
use sqlx::PgTransaction;

use super::people_change::PeopleChange;
use super::transitions::{self, Cause, Transition};
use super::{cancellation, change_pricing, deaths};
use crate::Health;
use crate::policies::buying::offer::{Offer, Registered};
use crate::policies::rows::{policies, requests};
use crate::premiums::rows::premium_accounts;
use crate::premiums::{ledger, payouts};

#[derive(Default)]
pub(crate) struct Followed {
    /// The changes of people that were recorded, by policy.
    pub requests: BTreeMap<PolicyId, PolicyRequestId>,
    /// For each policy that has changed.
    pub consequences: Vec<String>,
}

struct Bereavement<'a> {
    health: &'a Health,
    caller: &'a Caller,
    deaths: Vec<Death>,
    comeback: Option<&'a Comeback<'a>>,
    followed: Followed,
}

/// Someone who is not dead after all, and the renewals that were bought without them.
pub(super) struct Comeback<'a> {
    pub person: &'a Dependant,
    pub renewals: Vec<PolicyId>,
}

/// After a change to a policy's dates or people, which an earlier death may now reach.
pub(super) async fn follow_if_any(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
) -> Result<Followed> {
    if deaths::of_family(&mut **transaction, user_id).await?.is_empty() {
        return Ok(Followed::default());
    }
    Box::pin(follow(transaction, health, caller, user_id)).await
}

/// The transaction must hold the member's lock.
pub(crate) async fn follow(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
) -> Result<Followed> {
    follow_with(transaction, health, caller, user_id, None).await
}

pub(super) async fn follow_with(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    comeback: Option<&Comeback<'_>>,
) -> Result<Followed> {
    let deaths = deaths::of_family(&mut **transaction, user_id).await?;
    let mut bereavement =
        Bereavement { health, caller, deaths, comeback, followed: Followed::default() };
    let mut changed = Vec::new();
    for account in premium_accounts::of_member(transaction, health.clock(), user_id).await? {
        if bereavement.concerns(&account.cover)
            || comeback.is_some_and(|back| back.renewals.contains(&account.policy_id))
        {
            changed.extend(Box::pin(bereavement.follow_on(transaction, account.policy_id)).await?);
        }
    }
    // Last, since a change is priced with the policy's renewal.
    for request in requests::waiting_changes(&mut **transaction, user_id).await? {
        let before = changed.iter().find(|policy| policy.id == request.policy_id);
        Box::pin(bereavement.revise(transaction, &request, before)).await?;
    }
    Ok(bereavement.followed)
}

impl Bereavement<'_> {
    fn has_died(&self, id: DependantId) -> bool {
        self.deaths.iter().any(|death| death.dependant_id == id)
    }

    fn back_on(&self, policy: &Policy) -> Option<&Dependant> {
        self.comeback.filter(|back| back.renewals.contains(&policy.id)).map(|back| back.person)
    }

    fn concerns(&self, cover: &Cover) -> bool {
        let is_bereaved = match cover.roll() {
            Some(roll) => {
                !roll.deaths().is_empty() || roll.people().iter().any(|(id, _)| self.has_died(*id))
            }
            None => cover.people.iter().any(|id| self.has_died(*id)),
        };
        is_bereaved && (!cover.is_void() || cover.ended_by_death_on().is_some())
    }

    async fn load(
        &self,
        transaction: &mut PgTransaction<'_>,
        id: PolicyId,
    ) -> Result<(Policy, Account)> {
        let policy = policies::load(&mut **transaction, id).await?;
        Ok((policy, premium_accounts::load(&mut **transaction, self.health.clock(), id).await?))
    }

    /// Gives the policy as it was, if it has changed.
    async fn follow_on(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        id: PolicyId,
    ) -> Result<Option<Policy>> {
        let (mut policy, mut account) = self.load(transaction, id).await?;
        let (mut offer, today) = (
            Offer::as_it_stands(transaction, self.health, &policy).await?,
            self.health.clock().today(),
        );
        let state = |policy: &Policy, account: &Account, offer: &Offer| PolicyState {
            timeline: Timeline::of(policy, &account.cover, offer.pricing()),
            balance: account.balance(today),
            sum_insured: offer.quote.plan.coverage_amount,
            policy: policy.clone(),
        };
        let (before, mut uncancelled) = (state(&policy, &account, &offer), account.cover.clone());
        uncancelled.revive();
        let mut roll = Roll::of(&policy, &account.cover);
        if let Some((person, start)) = self.back_on(&policy).zip(policy.start_date) {
            roll.join(person.id, age_on(start, person.person.date_of_birth), plus_days(start, -1));
        }
        let roll = roll.with_deaths(&self.deaths, &uncancelled);
        let (last_day, ended_on) = (roll.ends(&uncancelled), account.cover.ended_by_death_on());
        if ended_on.is_some() && ended_on != last_day {
            self.take(transaction, &account, Cause::Revival, Reason::DeathCorrected).await?;
            (policy, account) = self.load(transaction, id).await?;
        }
        let cover = offer.follow(&account.cover, roll)?;
        if cover != account.cover {
            self.reprice(transaction, &policy, &account, cover, &offer).await?;
        }
        if let Some(day) = last_day.filter(|_| ended_on != last_day) {
            self.end(transaction, id, day).await?;
        }
        let (policy, mut account) = self.load(transaction, id).await?;
        if account.cost() > before.balance.cost_amount {
            payouts::set_against_cost(transaction, self.health, self.caller, &mut account).await?;
        }
        self.followed
            .consequences
            .extend(state(&policy, &account, &offer).consequence(&before, today));
        let has_changed = policy.dependant_ids != before.policy.dependant_ids
            || policy.plan_code != before.policy.plan_code;
        Ok(has_changed.then_some(before.policy))
    }

    async fn take(
        &self,
        transaction: &mut PgTransaction<'_>,
        account: &Account,
        cause: Cause,
        reason: Reason,
    ) -> Result<()> {
        let transition =
            Transition::caused_by(self.health, account, cause, Some(reason.as_str().to_owned()));
        transitions::store(transaction, self.health, self.caller, &[transition]).await
    }

    /// A rise is left as due, since no one has asked for it to be taken.
    async fn reprice(
        &mut self,
        transaction: &mut PgTransaction<'_>,
        policy: &Policy,
        account: &Account,
        cover: Cover,
        offer: &Offer,
    ) -> Result<()> {
        let Self { health, caller, .. } = *self;
        let change = PeopleChange {
            health,
            caller,
            registered: &Registered::new(),
            nominee_from: policy.id,
        };
        let gone = self.deaths.iter().filter(|death| {
            policy.dependant_ids.contains(&death.dependant_id)
                && !cover.people.contains(&death.dependant_id)
        });
        if let Some(day) = gone.map(|death| death.died_on).max() {
            let quote = policy.price_change(
                (&cover, &offer.quote),
                account,
                day,
                Some(ChangeReason::Death),
            );
            let id =
                requests::record_change(transaction, health, caller, policy.id, &quote).await?;
            self.followed.requests.insert(policy.id, id);
        }
        if (&cover.people, cover.rate, cover.spans())
            != (&account.cover.people, account.cover.rate, account.cover.spans())
        {
            change.store_people(transaction, policy, offer, (&account.cover, &cover)).await?;
        }
        let (mut account, _) = change.refund(transaction, account, cover).await?;
        ledger::save(transaction, health, &mut account).await
    }

    async fn end(
        &self,
        transaction: &mut PgTransaction<'_>,
        id: PolicyId,
        day: NaiveDate,
    ) -> Result<()> {
        let Self { health, caller, .. } = *self;
        if let Some(request) = requests::waiting(&mut **transaction, id).await? {
            // The member had asked to end it sooner, which gives more back.
            if request.kind == RequestKind::Cancellation
                && cancellation::last_day(health, None, Some(&request)) <= day
            {
                return Ok(());
            }
            requests::close(transaction, health, caller, &request, RequestState::Withdrawn, None)
                .await?;
        }
        let account = premium_accounts::load(&mut **transaction, health.clock(), id).await?;
        self.take(transaction, &account, Cause::LastDeath(day), Reason::EveryoneDied).await
    }

    /// A change that still waits goes on without the dead, and with anyone who is back, if it can.
    async fn revise(
        &self,
        transaction: &mut PgTransaction<'_>,
        request: &PolicyRequest,
        before: Option<&Policy>,
    ) -> Result<()> {
        let Self { health, caller, .. } = *self;
        let Some(asked) = &request.change else { return Ok(()) };
        let (policy, account) = self.load(transaction, request.policy_id).await?;
        let back = (policy.dependant_ids.iter())
            .filter(|id| before.is_some_and(|before| !before.dependant_ids.contains(id)));
        let living: Vec<DependantId> = asked
            .dependant_ids
            .iter()
            .skip(1)
            .chain(back)
            .copied()
            .filter(|id| !self.has_died(*id))
            .collect();
        if before.is_none() && living.len() + 1 == asked.dependant_ids.len() {
            return Ok(());
        }
        let application = policy.application(Some(living), None);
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
