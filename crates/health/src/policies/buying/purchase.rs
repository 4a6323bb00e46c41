use accounts::locks::lock_member;
use chrono::NaiveDate;
use domain::calendar::last_day_of_term;
use domain::ids::{PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::{
    Application, Nominee, Policy, PolicyAction, PolicyMetadata, PolicyNews, PolicyStatus,
    PolicyTerms, PremiumAmounts,
};
use domain::premiums::Account;
use domain::{Reason, TextEnum};
use platform::audit::Event;
use platform::idempotency::Idempotency;
use platform::lease::with_lease;
use platform::{Caller, Error, Result, new_id};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;

use super::offer::{Offer, Registered};
use super::renewal_offer::renewal_offer;
use super::{drafts, registration};
use crate::policies::announcements::{Announcement, announce};
use crate::policies::life::transitions::{self, Transition};
use crate::policies::rows::{people, policies};
use crate::premiums::ledger;
use crate::{Health, access};

/// The policy starts as pending. Every check runs before the first call to the registry, and no
/// connection is held during those calls: afterwards the checks run again, and all is stored at once.
pub async fn purchase(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    application: &Application,
) -> Result<Policy> {
    access::member(health, caller, user_id).await?;
    platform::organisation::check_offers(health, |shop| shop.sells_health).await?;
    let idempotency = Idempotency::new(health, caller, &("purchase", user_id, application))?;
    Purchase { health, caller, user_id, application, idempotency: &idempotency, renewal_of: None }
        .run()
        .await
}

pub(super) struct Purchase<'a> {
    pub health: &'a Health,
    pub caller: &'a Caller,
    pub user_id: UserId,
    pub application: &'a Application,
    pub idempotency: &'a Idempotency<'a>,
    pub renewal_of: Option<PolicyId>,
}

enum Attempt {
    Bought(Box<Policy>),
    NeedsRegistration(Box<Offer>),
}

impl Purchase<'_> {
    pub async fn run(&self) -> Result<Policy> {
        let work = async {
            self.health.check_clock()?;
            if let Attempt::Bought(policy) = self.attempt(&Registered::new()).await? {
                return Ok(*policy);
            }
            // Not every registry makes a conditional create atomic, so one request at a time registers a family.
            with_lease(self.health, self.user_id, self.register_and_buy()).await
        };
        self.idempotency.run(work).await
    }

    async fn register_and_buy(&self) -> Result<Policy> {
        // Whoever held the lease before may have bought the policy, or registered these people.
        let offer = match self.attempt(&Registered::new()).await? {
            Attempt::Bought(policy) => return Ok(*policy),
            Attempt::NeedsRegistration(offer) => offer,
        };
        match self.attempt(&registration::register_missing(self.health, &offer).await?).await? {
            Attempt::Bought(policy) => Ok(*policy),
            Attempt::NeedsRegistration(_) => Err(Error::Internal(
                "the benefit changed its provider during a purchase".to_owned(),
            )),
        }
    }

    async fn attempt(&self, registered: &Registered) -> Result<Attempt> {
        let mut transaction = self.health.pool().begin().await?;
        lock_member(&mut transaction, self.user_id).await?;
        let today = self.health.clock().today();
        let (offer, start_date) = match self.renewal_of {
            Some(id) => renewal_offer(&mut transaction, self.health, id, self.application, today)
                .await
                .map(|(offer, start, _)| (offer, Some(start)))?,
            None => (
                Offer::load(&mut transaction, self.health, self.user_id, self.application, today)
                    .await?,
                None,
            ),
        };
        let nominee = offer.nomination(self.application)?.map(|nomination| nomination.nominee);
        if offer.facts.has_open_policy && self.renewal_of.is_none() {
            return Err(Policy::already_open().into());
        }
        offer.facts.check_alive()?;
        self.application.check_terms(&offer.facts.benefit, &offer.quote.plan)?;
        registration::check_possible(self.health, &offer)?;
        if offer.needs_registration(registered)? {
            transaction.rollback().await?;
            return Ok(Attempt::NeedsRegistration(Box::new(offer)));
        }

        for lapsed_id in &offer.facts.lapsed_policy_ids {
            let before = policies::load(&mut *transaction, *lapsed_id).await?.terms();
            let after = PolicyTerms { status: PolicyStatus::Expired, ..before.clone() };
            let expiry = Transition::new(
                self.health,
                *lapsed_id,
                before,
                after,
                Some(Reason::NewPolicy.as_str().to_owned()),
            );
            transitions::store(&mut transaction, self.health, self.caller, &[expiry]).await?;
        }
        let policy = self.insert(&mut transaction, &offer, nominee, registered, start_date).await?;
        let policy = self.idempotency.commit(transaction, policy).await?;

        Ok(Attempt::Bought(Box::new(policy)))
    }

    async fn insert(
        &self,
        transaction: &mut PgTransaction<'_>,
        offer: &Offer,
        nominee: Option<Nominee>,
        registered: &Registered,
        start_date: Option<NaiveDate>,
    ) -> Result<Policy> {
        let (id, now, members) = (new_id(), self.health.clock().now(), offer.members(registered));
        let (benefit, covered) = (&offer.facts.benefit, &offer.quote.people);
        let mut policy = Policy {
            id,
            benefit_id: benefit.id,
            benefit_name: benefit.name.clone(),
            plan_code: offer.quote.plan_code,
            status: PolicyStatus::Pending,
            primary_member: policies::primary_member(self.user_id, covered)?,
            dependants: covered.clone(),
            primary_user_id: self.user_id,
            dependant_ids: covered.iter().map(|person| person.id).collect(),
            premium_amounts: PremiumAmounts::from(&offer.quote.plan),
            annual_amount_due: offer.quote.plan.annual_premium_amount,
            nominee_details: nominee,
            metadata: PolicyMetadata {
                dependant_mrn_map: members
                    .iter()
                    .map(|member| (member.dependant_id, member.mrn_id))
                    .collect(),
            },
            external_policy_id: None,
            start_date,
            end_date: start_date.map(last_day_of_term),
            activated_at: None,
            renewal_of: self.renewal_of,
            revision: 1,
            renewal_id: None,
            waiting_request: None,
            due_amount: Money::ZERO,
            created_at: now,
            last_modified_at: now,
        };
        let sold = json!({
            "status": policy.status,
            "plan_code": policy.plan_code,
            "dependant_ids": policy.dependant_ids,
            "premium_amounts": policy.premium_amounts,
            "nominee_details": policy.nominee_details,
            "renewal_of": policy.renewal_of,
            "benefit_version": benefit.version,
        });
        sqlx::query!(
            "INSERT INTO insurance_policies (
                 id, provider_id, created_at, last_modified_at, primary_user_id, benefit_id,
                 benefit_version, plan_code, premium_amounts, nominee_details, renewal_of,
                 start_date, end_date, status)
             VALUES ($1, $2, $3, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, 'pending')",
            id as _,
            benefit.provider_id as _,
            now,
            self.user_id as _,
            benefit.id as _,
            benefit.version,
            policy.plan_code.to_string(),
            Json(&policy.premium_amounts) as _,
            policy.nominee_details.as_ref().map(Json) as _,
            policy.renewal_of as _,
            policy.start_date,
            policy.end_date
        )
        .execute(&mut **transaction)
        .await?;
        people::replace(transaction, id, benefit.provider_id, &members, now).await?;
        let mut account = Account::opened_for(&policy, benefit, offer.today);
        ledger::save(transaction, self.health, &mut account).await?;
        policy.due_amount = account.balance(offer.today).due_amount;
        drafts::discard(transaction, self.user_id, benefit.id).await?;
        Event::new(SubjectKind::Policy, id, PolicyAction::Purchased)
            .changing(&(), &sold)
            .record(transaction, self.health, self.caller)
            .await?;

        announce(
            transaction,
            self.health,
            &[Announcement::of_policy(id, EventType::PolicyCreated, Some(PolicyNews::Purchased))],
        )
        .await?;
        Ok(policy)
    }
}
