//! Carries out a change of people, on the policy and on its renewal.

use domain::Code;
use domain::audit::SubjectKind;
use domain::letters::PolicyNews;
use domain::policies::{
    ChangeDays, ChangeQuote, Policy, PolicyRequest, PolicyStatus, PremiumAmounts, RequestState,
};
use domain::premiums::{Account, Cover};
use serde_json::{Value, json};
use sqlx::types::Json;
use sqlx::{PgConnection, PgTransaction};
use uuid::Uuid;

use super::change_pricing::{self, PricedChange};
use super::{nominees, transitions};
use crate::Health;
use crate::announcements::{Announcement, announce};
use crate::policies::buying::offer::{Offer, Registered};
use crate::policies::buying::registration;
use crate::premiums::{ledger, placing, settlement};
use crate::rows::{people, policies, premium_accounts, requests};
use platform::audit::Event;
use platform::lease::with_lease;
use platform::{Caller, Result};

pub(super) struct Approval<'a> {
    pub health: &'a Health,
    pub caller: &'a Caller,
    pub request: &'a PolicyRequest,
    pub note: Option<&'a str>,
}

enum Attempt {
    /// With the orders for the differences.
    Approved(Vec<Uuid>),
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
    if priced.quote.plan_code != asked.plan_code {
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
        let PricedChange { offer, quote } =
            price_today(&mut transaction, health, &policy, &account, request, asked).await?;
        if offer.needs_registration(registered)? {
            transaction.rollback().await?;
            return Ok(Attempt::NeedsRegistration(Box::new(offer)));
        }
        requests::close(&mut transaction, health, caller, request, RequestState::Approved, note)
            .await?;
        requests::revise(&mut transaction, request.id, &quote, request.effective_date).await?;

        let mut cover = account.cover.clone();
        cover.change_rate(offer.quote.rate(), quote.effective_date.unwrap_or(request.asked_on));
        self.store_people(&mut transaction, &policy, &offer, registered).await?;
        let mut order_ids =
            Vec::from_iter(self.move_money(&mut transaction, &account, cover).await?);
        // Priced again, now that the new people have their record numbers.
        if let Some(renewal) =
            change_pricing::of_renewal(&mut transaction, health, &policy, &quote).await?
        {
            let mut cover = renewal.account.cover.clone();
            cover.replace_rate(renewal.offer.quote.rate());
            self.store_people(&mut transaction, &renewal.policy, &renewal.offer, registered)
                .await?;
            order_ids.extend(self.move_money(&mut transaction, &renewal.account, cover).await?);
        }
        if quote.clears_nominee && policy.nominee_details.is_some() {
            nominees::store(&mut transaction, health, caller, &policy, None).await?;
        }
        transaction.commit().await?;
        Ok(Attempt::Approved(order_ids))
    }

    /// Gives the order for the difference. Without a wallet service there is none, and the difference is simply due.
    async fn move_money(
        &self,
        transaction: &mut PgTransaction<'_>,
        before: &Account,
        cover: Cover,
    ) -> Result<Option<Uuid>> {
        let Self { health, caller, .. } = *self;
        let (mut account, today) = (before.clone(), health.clock().today());
        account.change_cover(today, |old| *old = cover);
        let difference = account.difference_from(before, today);
        ledger::send_back(transaction, health, caller, &mut account, &difference.refunds).await?;
        let mut order_id = None;
        if let Some(debit) = difference.debit.filter(|_| health.has_wallet()) {
            order_id =
                Some(placing::record(transaction, health, caller, &mut account, debit).await?);
        }
        ledger::save(transaction, health, &mut account).await?;
        Ok(order_id)
    }

    /// A renewal that has no nominee takes that of the policy it renews.
    async fn store_people(
        &self,
        transaction: &mut PgTransaction<'_>,
        policy: &Policy,
        offer: &Offer,
        registered: &Registered,
    ) -> Result<()> {
        let (health, now) = (self.health, self.health.clock().now());
        people::replace(
            transaction,
            policy.id,
            offer.facts.benefit.provider_id,
            &offer.members(registered),
            now,
        )
        .await?;
        sqlx::query!(
            "UPDATE insurance_policies
             SET plan_code = $3, premium_amounts = $4, people = people_of(id),
                 people_shape = person_shape(), last_modified_at = $2, revision = revision + 1,
                 nominee_details = coalesce(
                     nominee_details,
                     (SELECT nominee_details FROM insurance_policies WHERE id = $5))
             WHERE id = $1",
            policy.id,
            now,
            offer.quote.plan_code.to_string(),
            Json(PremiumAmounts::from(&offer.quote.plan)) as _,
            self.request.policy_id
        )
        .execute(&mut **transaction)
        .await?;
        let changed = policies::load(&mut **transaction, policy.id).await?;
        Event::new(SubjectKind::Policy, policy.id, "people_changed")
            .changing(&who_is_covered(policy), &who_is_covered(&changed))
            .record(transaction, health, self.caller)
            .await?;
        let news = (policy.status != PolicyStatus::Pending).then_some(PolicyNews::Changed);
        announce(
            transaction,
            health,
            &[Announcement::of_policy(policy.id, "policy.updated", news)],
        )
        .await?;
        // The new plan may have other grace days.
        transitions::bring_up_to_date(transaction, health, &[policy.id]).await
    }
}

fn who_is_covered(policy: &Policy) -> Value {
    let names: Vec<String> =
        policy.dependants.iter().map(|covered| covered.person.full_name()).collect();
    json!({
        "people": names.join(", "),
        "dependant_ids": policy.dependant_ids,
        "plan_code": policy.plan_code,
        "premium_amounts": policy.premium_amounts,
    })
}
