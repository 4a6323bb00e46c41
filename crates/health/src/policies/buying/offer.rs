//! A benefit, priced and checked for the people in an application.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use domain::accounts::Contact;
use domain::catalogue::{BenefitDetails, ExternalMrn};
use domain::policies::{
    Application, CoveredPerson, Nomination, NomineeRules, Policy, Quote, check_registrable, roster,
};
use sqlx::PgExecutor;
use uuid::Uuid;

use super::facts::Facts;
use crate::rows::people::Member;
use platform::{Error, Result, new_id};

/// The registry's records that have yet to be stored, by dependant.
pub(crate) type Registered = BTreeMap<Uuid, ExternalMrn>;

pub(crate) struct Offer {
    pub user_id: Uuid,
    pub today: NaiveDate,
    pub facts: Facts,
    pub quote: Quote,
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
        let quote = Quote::for_sale(&facts.benefit, user_id, &asked, &facts.known, day)?;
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
    pub fn check_registrable(&self) -> Result<()> {
        if self.facts.registers_patients {
            check_registrable(&self.quote.people)?;
        }
        Ok(())
    }

    pub fn needs_registration(&self, registered: &Registered) -> Result<bool> {
        self.check_registrable()?;
        Ok(self.lacks_numbers(registered))
    }

    /// Whether someone has yet to get a number from the registry.
    pub fn lacks_numbers(&self, registered: &Registered) -> bool {
        let lacks_mrn = |covered: &CoveredPerson| {
            !self.facts.mrns.contains_key(&covered.id) && !registered.contains_key(&covered.id)
        };
        self.facts.registers_patients && self.quote.people.iter().any(lacks_mrn)
    }

    pub fn members<'a>(&self, registered: &'a Registered) -> Vec<Member<'a>> {
        let member = |(position, covered): (usize, &CoveredPerson)| {
            let known = self.facts.mrns.get(&covered.id);
            Member {
                dependant_id: covered.id,
                mrn_id: known.map_or_else(new_id, |mrn| mrn.id),
                position,
                priced_age: covered.priced_age,
                is_new_mrn: known.is_none(),
                external_mrn: registered.get(&covered.id),
            }
        };
        self.quote.people.iter().enumerate().map(member).collect()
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
