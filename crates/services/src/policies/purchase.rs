use std::collections::BTreeMap;

use domain::audit::SubjectKind;
use domain::benefits::ExternalMrn;
use domain::policies::{
    Application, Nominee, Policy, PolicyStatus, PolicyTerms, PremiumAmounts, check_registrable,
};
use serde_json::json;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use super::offer::Offer;
use super::{admin, reading, registration};
use crate::accounts::lock_member;
use crate::audit::Event;
use crate::error::already_open;
use crate::idempotency::Once;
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
    let purchase = Purchase { services, caller, user_id, application, once: &once };
    once.run(async {
        if let Attempt::Bought(policy) = purchase.attempt(&Registered::new()).await? {
            return Ok(*policy);
        }
        // Not every registry makes a conditional create atomic, so one request at a time registers a family.
        in_turn(services, user_id, purchase.register_and_buy()).await
    })
    .await
}

struct Purchase<'a> {
    services: &'a Services,
    caller: &'a Caller,
    user_id: Uuid,
    application: &'a Application,
    once: &'a Once<'a>,
}

enum Attempt {
    Bought(Box<Policy>),
    NeedsRegistration(Box<Offer>),
}

impl Purchase<'_> {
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
        let offer = Offer::load(
            &mut *transaction,
            self.user_id,
            self.application,
            self.services.clock().today(),
        )
        .await?;
        let nominee = offer.nomination(self.application)?.map(|nomination| nomination.nominee);
        if offer.facts.has_open_policy {
            return Err(already_open().into());
        }
        self.application.check_price(offer.quote.plan.annual_premium_amount)?;
        if offer.facts.registers_patients {
            check_registrable(&offer.quote.people)?;
            if offer.quote.people.iter().any(|covered| {
                !offer.facts.mrns.contains_key(&covered.id) && !registered.contains_key(&covered.id)
            }) {
                transaction.rollback().await?;
                return Ok(Attempt::NeedsRegistration(Box::new(offer)));
            }
        }

        for lapsed_id in &offer.facts.lapsed_policy_ids {
            let before = reading::load(&mut *transaction, *lapsed_id).await?.terms();
            let after = PolicyTerms { status: PolicyStatus::Expired, ..before.clone() };
            let note = Some("A new policy was bought.");
            admin::store_terms(
                &mut transaction,
                self.services,
                self.caller,
                *lapsed_id,
                &before,
                &after,
                note,
            )
            .await?;
        }
        let policy = self.insert(&mut transaction, &offer, nominee, registered).await?;
        Ok(Attempt::Bought(Box::new(self.once.commit(transaction, policy).await?)))
    }

    async fn insert(
        &self,
        transaction: &mut PgTransaction<'_>,
        offer: &Offer,
        nominee: Option<Nominee>,
        registered: &Registered,
    ) -> Result<Policy> {
        let id = new_id();
        let benefit = &offer.facts.benefit;
        let members: Vec<serde_json::Value> = (offer.quote.people.iter().enumerate())
            .map(|(position, covered)| {
                let known = offer.facts.mrns.get(&covered.id);
                json!({
                    "dependant_id": covered.id,
                    "position": position,
                    "priced_age": covered.priced_age,
                    "mrn_id": known.map_or_else(new_id, |mrn| mrn.id),
                    "is_new_mrn": known.is_none(),
                    "external_mrn": registered.get(&covered.id),
                })
            })
            .collect();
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
                     status, created_at, last_modified_at)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, 'pending', $9, $9)),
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
        .bind(Json(members))
        .execute(&mut **transaction)
        .await?;

        let policy = reading::load(&mut **transaction, id).await?;
        let sold = json!({
            "status": policy.status,
            "plan_code": policy.plan_code,
            "dependant_ids": policy.dependant_ids,
            "premium_amounts": policy.premium_amounts,
            "nominee_details": policy.nominee_details,
        });
        Event::new(SubjectKind::Policy, id, "purchased")
            .changing(&(), &sold)
            .record(transaction, self.services, self.caller)
            .await?;
        Ok(policy)
    }
}
