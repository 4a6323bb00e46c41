//! A benefit, priced and checked for the people in an application.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use domain::Code;
use domain::accounts::{Contact, Dependant};
use domain::catalogue::{BenefitDetails, ExternalMrn};
use domain::ids::{DependantId, UserId};
use domain::policies::{
    Application, ChangeReason, CoveredPerson, Nomination, NomineeRules, Policy, Pricing, Quote,
    Roll, check_registrable, roster,
};
use domain::premiums::Cover;
use platform::{Error, Result, new_id};
use sqlx::PgConnection;

use super::facts::Facts;
use crate::Health;
use crate::policies::rows::people::Member;
use crate::policies::rows::policies;

/// The registry's records that have yet to be stored, by dependant.
pub(crate) type Registered = BTreeMap<DependantId, ExternalMrn>;

pub(crate) struct Offer {
    pub user_id: UserId,
    pub today: NaiveDate,
    pub facts: Facts,
    pub quote: Quote,
}

impl Offer {
    pub async fn load(
        connection: &mut PgConnection,
        health: &Health,
        user_id: UserId,
        application: &Application,
        today: NaiveDate,
    ) -> Result<Self> {
        let (facts, asked) = Facts::load(connection, health, user_id, application).await?;
        let quote = Quote::for_sale(&facts.benefit, user_id, &asked, &facts.known, today)?;
        Ok(Self { user_id, today, facts, quote })
    }

    /// With the ages on its `start`. A family that a death has left without a plan of its own gets one that holds it.
    pub async fn for_renewal(
        connection: &mut PgConnection,
        health: &Health,
        policy: &Policy,
        start: NaiveDate,
        application: &Application,
        today: NaiveDate,
    ) -> Result<Self> {
        let user_id = policy.primary_user_id;
        let (mut facts, asked) = Facts::load(connection, health, user_id, application).await?;
        facts.check_alive()?;
        let has_died = |id: &DependantId| {
            policy.dependant_ids.contains(id)
                && facts.known.iter().any(|one| one.id == *id && !one.active)
        };
        let (asked, is_bereaved) = (
            Vec::from_iter(asked.into_iter().filter(|id| !has_died(id))),
            policy.has_spare_seat() || policy.dependant_ids.iter().any(has_died),
        );
        let quote = match Quote::for_sale(&facts.benefit, user_id, &asked, &facts.known, start) {
            Err(problem) if problem.code == Code::PlanNotAvailable && is_bereaved => {
                Quote::holding(
                    roster(user_id, &asked, &facts.known, start)?,
                    &facts.benefit.benefit_details,
                    None,
                )?
            }
            quote => quote?,
        };
        facts.allow_any_nominee_if_spouse_is_gone(policy, &quote);
        Ok(Self { user_id, today, facts, quote })
    }

    /// On the plans that the policy was `sold` under, whether or not they are still on sale.
    pub async fn for_change(
        connection: &mut PgConnection,
        health: &Health,
        policy: &Policy,
        sold: BenefitDetails,
        application: &Application,
        reason: Option<ChangeReason>,
        ages_on: NaiveDate,
    ) -> Result<Self> {
        let (user_id, today) = (policy.primary_user_id, health.clock().today());
        let (mut facts, asked) = Facts::load(connection, health, user_id, application).await?;
        // Someone who has died since the term is still on it.
        let on_it = |one: &Dependant| Dependant {
            active: one.active || policy.dependant_ids.contains(&one.id),
            ..one.clone()
        };
        let people = policy.with_priced_ages(roster(
            user_id,
            &asked,
            &Vec::from_iter(facts.known.iter().map(on_it)),
            ages_on,
        )?);
        let quote = match reason {
            None if facts.has_lost_spouse => policy.plan_for_a_lone_parent(people, &sold)?,
            _ => policy.plan_for(people, &sold, reason)?,
        };
        facts.benefit.benefit_details = sold;
        facts.allow_any_nominee_if_spouse_is_gone(policy, &quote);
        Ok(Self { user_id, today, facts, quote })
    }

    /// For the people as the policy has them, even those who have since left the family.
    pub async fn as_it_stands(
        connection: &mut PgConnection,
        health: &Health,
        policy: &Policy,
    ) -> Result<Self> {
        let (user_id, today) = (policy.primary_user_id, health.clock().today());
        let (mut facts, _) =
            Facts::load(connection, health, user_id, &policy.application(None, None)).await?;
        facts.benefit.benefit_details = policies::sold_details(connection, policy.id).await?;
        let quote =
            policy.plan_for(policy.dependants.clone(), &facts.benefit.benefit_details, None)?;
        Ok(Self { user_id, today, facts, quote })
    }

    /// For an offer that is about a policy, and so has the plans that it was sold under.
    pub fn pricing(&self) -> Pricing<'_> {
        Pricing { sold: &self.facts.benefit.benefit_details, family: &self.facts.known }
    }

    /// Takes the last people and plan of `roll`, and gives the cover that follows from it.
    pub fn follow(&mut self, cover: &Cover, roll: Roll) -> Result<Cover> {
        let (cover, quote) = cover.following(roll, self.pricing())?;
        self.quote = quote;
        Ok(cover)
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
        let is_dropped = application.drops_nominee && !self.quote.plan_code.needs_nominee();
        Ok(rules.check(application.nominee_details.as_ref().filter(|_| !is_dropped))?)
    }

    pub fn contact(&self) -> Result<&Contact> {
        self.facts
            .contact
            .as_ref()
            .ok_or_else(|| Error::Internal("an onboarded member has no phone number".to_owned()))
    }
}
