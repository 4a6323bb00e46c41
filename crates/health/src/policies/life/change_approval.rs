//! Carries out a change of people, on the policy and on its renewal.

use domain::Code;
use domain::ids::EntryId;
use domain::policies::{ChangeDays, ChangeQuote, Policy, PolicyRequest, RequestState};
use domain::premiums::Account;
use platform::lease::with_lease;
use platform::{Caller, Result};
use sqlx::PgConnection;

use super::change_pricing::{self, PricedChange};
use super::people_change::PeopleChange;
use super::{bereavement, nominees};
use crate::Health;
use crate::policies::buying::offer::{Offer, Registered};
use crate::policies::buying::registration;
use crate::policies::rows::{policies, requests};
use crate::premiums::rows::premium_accounts;
use crate::premiums::settlement;

pub(super) struct Approval<'a> {
    pub health: &'a Health,
    pub caller: &'a Caller,
    pub request: &'a PolicyRequest,
    pub note: Option<&'a str>,
}

enum Attempt {
    /// With the orders for the differences.
    Approved(Vec<EntryId>),
    NeedsRegistration(Box<Offer>),
}

/// The request's figures if it were approved today.
pub(super) async fn price_today(
    connection: &mut PgConnection,
    health: &Health,
    policy: &Policy,
    account: &Account,
    request: &PolicyRequest,
    asked: &ChangeQuote,
) -> Result<PricedChange> {
    let days = ChangeDays {
        asked_on: request.asked_on,
        today: health.clock().today(),
        given: request.effective_date,
    };
    let application = policy.application(Some(asked.dependant_ids.clone()), None);
    let mut priced = change_pricing::price(
        connection,
        health,
        policy,
        account,
        &application,
        days,
        asked.reason,
    )
    .await?;
    priced.quote.clears_nominee = asked.clears_nominee;
    if priced.quote.plan_code != asked.plan_code && request.effective_date.is_none() {
        let detail = "A birth date has changed since this was asked for, so the quote no longer holds. Decline it, and ask again.";
        return Err(Code::PriceChanged.because(detail).into());
    }
    Ok(priced)
}

impl Approval<'_> {
    /// As in a purchase, no connection is held while the registry is called.
    pub async fn run(&self) -> Result<()> {
        let register_and_approve = async {
            let mut registered = Registered::new();
            loop {
                match self.attempt(&registered).await? {
                    Attempt::Approved(order_ids) => return Ok(order_ids),
                    Attempt::NeedsRegistration(offer) => {
                        registered = registration::register_missing(self.health, &offer).await?
                    }
                }
            }
        };
        for order_id in with_lease(self.health, self.request.user_id, register_and_approve).await? {
            settlement::settle(self.health, self.caller, order_id).await?;
        }
        Ok(())
    }

    async fn attempt(&self, registered: &Registered) -> Result<Attempt> {
        let Self { health, caller, request, note } = *self;
        let mut transaction = health.pool().begin().await?;
        let policy = policies::lock(&mut transaction, request.policy_id).await?;
        let is_undecided =
            requests::is_undecided(&mut transaction, request.id, RequestState::Approved).await?;
        let Some(asked) = request.change.as_ref().filter(|_| is_undecided) else {
            return Ok(Attempt::Approved(Vec::new()));
        };
        let account = premium_accounts::load(&mut *transaction, health.clock(), policy.id).await?;
        let PricedChange { offer, quote, cover } =
            price_today(&mut transaction, health, &policy, &account, request, asked).await?;
        caller.confirm(&quote.in_words())?;
        if offer.needs_registration(registered)? {
            transaction.rollback().await?;
            return Ok(Attempt::NeedsRegistration(Box::new(offer)));
        }
        requests::close(&mut transaction, health, caller, request, RequestState::Approved, note)
            .await?;
        requests::revise(&mut transaction, request.id, &quote, request.effective_date).await?;

        let change = PeopleChange { health, caller, registered, nominee_from: policy.id };
        change.store_people(&mut transaction, &policy, &offer, (&account.cover, &cover)).await?;
        let mut order_ids =
            Vec::from_iter(change.move_money(&mut transaction, &account, cover).await?);
        // Priced again, now that the new people have their record numbers.
        if let Some(renewal) =
            change_pricing::of_renewal(&mut transaction, health, &policy, &quote).await?
        {
            change
                .store_people(
                    &mut transaction,
                    &renewal.policy,
                    &renewal.offer,
                    (&renewal.account.cover, &renewal.cover),
                )
                .await?;
            order_ids.extend(
                change.move_money(&mut transaction, &renewal.account, renewal.cover).await?,
            );
        }
        if quote.clears_nominee && policy.nominee_details.is_some() {
            nominees::store(&mut transaction, health, caller, &policy, None).await?;
        }
        bereavement::follow_if_any(&mut transaction, health, caller, request.user_id).await?;
        transaction.commit().await?;
        Ok(Attempt::Approved(order_ids))
    }
}
