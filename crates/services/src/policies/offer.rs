//! Everything that pricing and buying need to know, read in one query.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use domain::accounts::{Contact, Dependant};
use domain::benefits::{Benefit, BenefitDetails, ExternalMrn};
use domain::policies::{
    Application, CoveredPerson, Nomination, NomineeRules, Policy, Quote, check_registrable, roster,
};
use serde::Deserialize;
use serde_json::{Value, json};
use sqlx::types::Json;
use sqlx::{AssertSqlSafe, PgExecutor};
use uuid::Uuid;

use super::purchase::Registered;
use crate::benefits::catalogue::BENEFITS;
use crate::{Error, Result, new_id};

#[derive(Deserialize)]
pub(super) struct KnownMrn {
    pub id: Uuid,
    pub external_mrn: Option<ExternalMrn>,
}

#[derive(Deserialize)]
pub(super) struct Facts {
    pub benefit: Benefit,
    pub registers_patients: bool,
    pub has_open_policy: bool,
    pub lapsed_policy_ids: Vec<Uuid>,
    /// The family's MRNs at this provider, by dependant.
    pub mrns: BTreeMap<Uuid, KnownMrn>,
    /// The member's own entry, and whoever the application names.
    known: Vec<Dependant>,
    contact: Option<Contact>,
}

/// A benefit, priced for the people in an application.
pub(super) struct Offer {
    pub user_id: Uuid,
    pub today: NaiveDate,
    pub facts: Facts,
    pub quote: Quote,
}

impl Facts {
    /// Also gives the people who are asked for, each once.
    async fn load(
        executor: impl PgExecutor<'_>,
        user_id: Uuid,
        application: &Application,
    ) -> Result<(Self, Vec<Uuid>)> {
        let (benefit_id, asked) = application.choice()?;
        let nominee_id =
            application.nominee_details.as_ref().and_then(|nominee| nominee.dependant_id);
        let named: Vec<Uuid> = asked.iter().copied().chain(nominee_id).collect();
        let sql = format!(
            "SELECT json_build_object(
                'benefit', {},
                'registers_patients', (SELECT p.registers_patients FROM benefit_providers p WHERE p.id = r.provider_id),
                'has_open_policy', EXISTS (
                    SELECT FROM insurance_policies p WHERE p.primary_user_id = $2 AND p.benefit_id = $1 AND is_open(p.status)),
                'lapsed_policy_ids', ARRAY(
                    SELECT p.id FROM insurance_policies p
                    WHERE p.primary_user_id = $2 AND p.benefit_id = $1 AND p.status = 'requires_customer_renewal'),
                'mrns', (
                    SELECT coalesce(json_object_agg(d.id, json_build_object('id', m.id, 'external_mrn', m.external_mrn)), '{{}}')
                    FROM dependants d JOIN mrns m ON m.dependant_id = d.id AND m.benefit_provider_id = r.provider_id
                    WHERE d.user_id = $2),
                'known', (
                    SELECT coalesce(json_agg(d), '[]') FROM dependants d
                    WHERE d.id = ANY ($3) OR (d.user_id = $2 AND d.relationship = 'self')),
                'contact', (
                    SELECT json_build_object('phone', u.phone, 'email', coalesce(u.email, u.sign_in_email), 'address', u.address)
                    FROM users u WHERE u.id = $2 AND u.phone IS NOT NULL))
             FROM benefits r WHERE r.id = $1",
            BENEFITS.json,
        );
        let facts: Option<Json<Facts>> = sqlx::query_scalar(AssertSqlSafe(sql))
            .bind(benefit_id)
            .bind(user_id)
            .bind(named)
            .fetch_optional(executor)
            .await?;
        Ok((facts.ok_or_else(Benefit::not_found)?.0, asked))
    }
}

impl Offer {
    pub async fn load(
        executor: impl PgExecutor<'_>,
        user_id: Uuid,
        application: &Application,
        today: NaiveDate,
    ) -> Result<Self> {
        Self::with_ages_on(today, executor, user_id, application, today).await
    }

    pub async fn with_ages_on(
        day: NaiveDate,
        executor: impl PgExecutor<'_>,
        user_id: Uuid,
        application: &Application,
        today: NaiveDate,
    ) -> Result<Self> {
        let (facts, asked) = Facts::load(executor, user_id, application).await?;
        facts.benefit.check_on_sale()?;
        let quote = Quote::new(
            roster(user_id, &asked, &facts.known, day)?,
            &facts.benefit.benefit_details,
        )?;
        Ok(Self { user_id, today, facts, quote })
    }

    /// On the plans that the policy was `sold` under, whether or not they are still on sale.
    pub async fn for_change(
        executor: impl PgExecutor<'_>,
        policy: &Policy,
        sold: BenefitDetails,
        application: &Application,
        today: NaiveDate,
    ) -> Result<Self> {
        let user_id = policy.primary_user_id;
        let (mut facts, asked) = Facts::load(executor, user_id, application).await?;
        let quote = Quote::new(
            policy.with_priced_ages(roster(user_id, &asked, &facts.known, today)?),
            &sold,
        )?;
        facts.benefit.benefit_details = sold;
        Ok(Self { user_id, today, facts, quote })
    }

    /// Refuses people whom the registry could not take.
    pub fn needs_registration(&self, registered: &Registered) -> Result<bool> {
        let lacks_mrn = |covered: &CoveredPerson| {
            !self.facts.mrns.contains_key(&covered.id) && !registered.contains_key(&covered.id)
        };
        if !self.facts.registers_patients {
            return Ok(false);
        }
        check_registrable(&self.quote.people)?;
        Ok(self.quote.people.iter().any(lacks_mrn))
    }

    /// For `policy_members` and `mrns`.
    pub fn member_rows(&self, registered: &Registered) -> Vec<Value> {
        let row = |(position, covered): (usize, &CoveredPerson)| {
            let known = self.facts.mrns.get(&covered.id);
            json!({
                "dependant_id": covered.id,
                "position": position,
                "priced_age": covered.priced_age,
                "mrn_id": known.map_or_else(new_id, |mrn| mrn.id),
                "is_new_mrn": known.is_none(),
                "external_mrn": registered.get(&covered.id),
            })
        };
        self.quote.people.iter().enumerate().map(row).collect()
    }

    pub fn nomination(&self, application: &Application) -> Result<Option<Nomination>> {
        let rules = NomineeRules {
            user_id: self.user_id,
            plan_code: self.quote.plan_code,
            details: &self.facts.benefit.benefit_details,
            known: &self.facts.known,
            today: self.today,
        };
        Ok(rules.check(application.nominee_details.as_ref())?)
    }

    pub fn contact(&self) -> Result<&Contact> {
        self.facts
            .contact
            .as_ref()
            .ok_or_else(|| Error::Internal("an onboarded member has no phone number".to_owned()))
    }
}
