use std::collections::BTreeMap;

use chrono::NaiveDate;
use domain::audit::SubjectKind;
use domain::benefits::ExternalMrn;
use domain::calendar::last_day_of_term;
use domain::letters::PolicyNews;
use domain::policies::{Application, Nominee, Policy, PolicyStatus, PolicyTerms, PremiumAmounts};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use super::offer::Offer;
use super::transitions::{self, Transition};
use super::{reading, registration, renewal};
use crate::accounts::lock_member;
use crate::audit::Event;
use crate::error::already_open;
use crate::idempotency::Once;
use crate::messages::outbox::{self, Announcement};
use crate::turns::in_turn;
use crate::{Caller, Error, Result, Services, new_id};

/// The registry's records that have yet to be stored, by dependant.
pub(super) type Registered = BTreeMap<Uuid, ExternalMrn>;

/// The policy starts as pending. Every check runs before the first call to the registry, and no
/// connection is held during those calls: afterwards the checks run again, and all is stored at once.
pub async fn purchase(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<Policy> {
    caller.require_member_access(services, user_id).await?;
    let once = Once::new(services, caller, &("purchase", user_id, application))?;
    Purchase { services, caller, user_id, application, once: &once, renewal_of: None }.run().await
}

pub(super) struct Purchase<'a> {
    pub services: &'a Services,
    pub caller: &'a Caller,
    pub user_id: Uuid,
    pub application: &'a Application,
    pub once: &'a Once<'a>,
    pub renewal_of: Option<Uuid>,
}

enum Attempt {
    Bought(Box<Policy>),
    NeedsRegistration(Box<Offer>),
}

impl Purchase<'_> {
    pub async fn run(&self) -> Result<Policy> {
        let work = async {
            if let Attempt::Bought(policy) = self.attempt(&Registered::new()).await? {
                return Ok(*policy);
            }
            // Not every registry makes a conditional create atomic, so one request at a time registers a family.
            in_turn(self.services, self.user_id, self.register_and_buy()).await
        };
        self.once.run(work).await
    }
    async fn register_and_buy(&self) -> Result<Policy> {
        // Whoever had the turn before may have bought the policy, or registered these people.
        let offer = match self.attempt(&Registered::new()).await? {
            Attempt::Bought(policy) => return Ok(*policy),
            Attempt::NeedsRegistration(offer) => offer,
        };
        match self.attempt(&registration::register_missing(self.services, &offer).await?).await? {
            Attempt::Bought(policy) => Ok(*policy),
            Attempt::NeedsRegistration(_) => Err(Error::Internal(
                "the benefit changed its provider during a purchase".to_owned(),
            )),
        }
    }

    async fn attempt(&self, registered: &Registered) -> Result<Attempt> {
        let mut transaction = self.services.pool().begin().await?;
        lock_member(&mut transaction, self.user_id).await?;
        let today = self.services.clock().today();
        let (offer, start_date) = match self.renewal_of {
            Some(id) => renewal::offer(&mut transaction, id, self.application, today)
                .await
                .map(|(offer, start, _)| (offer, Some(start)))?,
            None => {
                (Offer::load(&mut *transaction, self.user_id, self.application, today).await?, None)
            }
        };
        let nominee = offer.nomination(self.application)?.map(|nomination| nomination.nominee);
        if offer.facts.has_open_policy && self.renewal_of.is_none() {
            return Err(already_open().into());
        }
        self.application.check_price(offer.quote.plan.annual_premium_amount)?;
        if offer.needs_registration(registered)? {
            transaction.rollback().await?;
            return Ok(Attempt::NeedsRegistration(Box::new(offer)));
        }

        for lapsed_id in &offer.facts.lapsed_policy_ids {
            let before = reading::load(&mut *transaction, *lapsed_id).await?.terms();
            let after = PolicyTerms { status: PolicyStatus::Expired, ..before.clone() };
            let expiry = Transition::new(
                self.services,
                *lapsed_id,
                before,
                after,
                Some("A new policy was bought.".to_owned()),
            );
            transitions::store(&mut transaction, self.services, self.caller, &[expiry]).await?;
        }
        let policy = self.insert(&mut transaction, &offer, nominee, registered, start_date).await?;
        Ok(Attempt::Bought(Box::new(self.once.commit(transaction, policy).await?)))
    }

    async fn insert(
        &self,
        transaction: &mut PgTransaction<'_>,
        offer: &Offer,
        nominee: Option<Nominee>,
        registered: &Registered,
        start_date: Option<NaiveDate>,
    ) -> Result<Policy> {
        let id = new_id();
        let benefit = &offer.facts.benefit;
        sqlx::query(
            "WITH member AS (
                 SELECT * FROM jsonb_to_recordset($10) AS m (
                     dependant_id uuid, position smallint, priced_age smallint, mrn_id uuid, is_new_mrn boolean, external_mrn jsonb)),
             new_mrns AS (
                 INSERT INTO mrns (id, dependant_id, benefit_provider_id, external_mrn, created_at)
                 SELECT mrn_id, dependant_id, $5, external_mrn, $9 FROM member WHERE is_new_mrn),
             policy AS (
                 INSERT INTO insurance_policies (
                     id, primary_user_id, benefit_id, benefit_version, provider_id, plan_code, premium_amounts, nominee_details,
                     status, created_at, last_modified_at, renewal_of, start_date, end_date)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 'pending', $9, $9, $11, $12, $13)),
             draft AS (DELETE FROM purchase_drafts WHERE user_id = $2 AND benefit_id = $3)
             INSERT INTO policy_members (policy_id, dependant_id, position, priced_age, mrn_id)
             SELECT $1, dependant_id, position, priced_age, mrn_id FROM member",
        )
        .bind(id)
        .bind(self.user_id)
        .bind(benefit.id)
        .bind(benefit.version)
        .bind(benefit.provider_id)
        .bind(offer.quote.plan_code.to_string())
        .bind(Json(PremiumAmounts::from(&offer.quote.plan)))
        .bind(nominee.map(Json))
        .bind(self.services.clock().now())
        .bind(Json(offer.member_rows(registered)))
        .bind(self.renewal_of)
        .bind(start_date)
        .bind(start_date.map(last_day_of_term))
        .execute(&mut **transaction)
        .await?;

        let policy = reading::load(&mut **transaction, id).await?;
        let sold = json!({
            "status": policy.status,
            "plan_code": policy.plan_code,
            "dependant_ids": policy.dependant_ids,
            "premium_amounts": policy.premium_amounts,
            "nominee_details": policy.nominee_details,
            "renewal_of": policy.renewal_of,
        });
        Event::new(SubjectKind::Policy, id, "purchased")
            .changing(&(), &sold)
            .record(transaction, self.services, self.caller)
            .await?;
        outbox::announce(
            transaction,
            self.services,
            &[Announcement::of_policy(id, "policy.created", Some(PolicyNews::Purchased))],
        )
        .await?;
        Ok(policy)
    }
}
