//! Everything that pricing and buying need to know, read in one query.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use const_format::formatcp;
use domain::accounts::{Contact, Dependant};
use domain::catalogue::{Benefit, BenefitDetails, ExternalMrn};
use domain::policies::{
    Application, CoveredPerson, Nomination, NomineeRules, Policy, PolicyStatus, Quote,
    check_registrable, roster,
};
use serde::Serialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, Row};
use uuid::Uuid;

use crate::policies::reading::views::CONTACT;
use crate::rows::policies::{self, BENEFIT, Covered, DEPENDANT};
use platform::db::stored;
use platform::{Error, Result, new_id};

/// The registry's records that have yet to be stored, by dependant.
pub(crate) type Registered = BTreeMap<Uuid, ExternalMrn>;

/// Stores [`Offer::members`], as the end of a `WITH` statement. `$1` is the policy, `$2` the members,
/// `$3` their provider and `$4` the time.
pub(crate) const STORE_MEMBERS: &str = "
    member AS (
        SELECT * FROM jsonb_to_recordset($2) AS m (
            dependant_id uuid, position smallint, priced_age smallint, mrn_id uuid, is_new_mrn boolean, external_mrn jsonb)),
    new_mrns AS (
        INSERT INTO mrns (id, dependant_id, benefit_provider_id, external_mrn, created_at)
        SELECT mrn_id, dependant_id, $3, external_mrn, $4 FROM member WHERE is_new_mrn)
    INSERT INTO policy_members (policy_id, dependant_id, position, priced_age, mrn_id)
    SELECT $1, dependant_id, position, priced_age, mrn_id FROM member";

#[derive(Serialize)]
pub(crate) struct Member<'a> {
    pub dependant_id: Uuid,
    pub mrn_id: Uuid,
    position: usize,
    priced_age: u32,
    is_new_mrn: bool,
    external_mrn: Option<&'a ExternalMrn>,
}

pub(crate) struct KnownMrn {
    pub id: Uuid,
    pub external_mrn: Option<ExternalMrn>,
}

pub(crate) struct Facts {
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
pub(crate) struct Offer {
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
        let sql = formatcp!(
            "SELECT {BENEFIT},
                (SELECT p.registers_patients FROM benefit_providers p WHERE p.id = r.provider_id),
                ARRAY(SELECT (p.id, p.benefit_id, p.status) FROM insurance_policies p WHERE p.primary_user_id = $2) AS policies,
                ARRAY(SELECT (d.id, m.id, m.external_mrn)
                      FROM dependants d JOIN mrns m ON m.dependant_id = d.id AND m.benefit_provider_id = r.provider_id
                      WHERE d.user_id = $2) AS mrns,
                ARRAY(SELECT {DEPENDANT} FROM dependants d
                      WHERE d.id = ANY ((SELECT $3)::uuid[]) OR (d.user_id = $2 AND d.relationship = 'self')) AS known,
                (SELECT {CONTACT} FROM users u WHERE u.id = $2 AND u.phone IS NOT NULL) AS contact
             FROM benefits r WHERE r.id = $1"
        );
        let found = sqlx::query(sql)
            .bind(benefit_id)
            .bind(user_id)
            .bind(named)
            .fetch_optional(executor)
            .await?;
        let row = found.ok_or_else(Benefit::not_found)?;

        let policies: Vec<(Uuid, PolicyStatus)> =
            (row.try_get::<Vec<(Uuid, Uuid, String)>, _>("policies")?.into_iter())
                .filter(|(_, of_benefit, _)| *of_benefit == benefit_id)
                .map(|(id, _, status)| Ok((id, stored(&status)?)))
                .collect::<Result<_>>()?;
        let mrns: Vec<(Uuid, Uuid, Option<Json<ExternalMrn>>)> = row.try_get("mrns")?;
        let facts = Self {
            benefit: policies::benefit(&row)?,
            registers_patients: row.try_get("registers_patients")?,
            has_open_policy: policies.iter().any(|(_, status)| status.is_open()),
            lapsed_policy_ids: (policies.iter())
                .filter_map(|(id, status)| {
                    (*status == PolicyStatus::RequiresCustomerRenewal).then_some(*id)
                })
                .collect(),
            mrns: (mrns.into_iter())
                .map(|(dependant_id, id, external)| {
                    (dependant_id, KnownMrn { id, external_mrn: external.map(|mrn| mrn.0) })
                })
                .collect(),
            known: policies::dependants(&row, "known")?,
            contact: row.try_get::<Option<Json<Contact>>, _>("contact")?.map(|contact| contact.0),
        };
        Ok((facts, asked))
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
    pub fn check_registrable(&self) -> Result<()> {
        if self.facts.registers_patients {
            check_registrable(&self.quote.people)?;
        }
        Ok(())
    }

    pub fn needs_registration(&self, registered: &Registered) -> Result<bool> {
        self.check_registrable()?;
        let lacks_mrn = |covered: &CoveredPerson| {
            !self.facts.mrns.contains_key(&covered.id) && !registered.contains_key(&covered.id)
        };
        Ok(self.facts.registers_patients && self.quote.people.iter().any(lacks_mrn))
    }

    /// The rows for [`STORE_MEMBERS`].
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

    /// The copy of the members that the policy's own row keeps.
    pub fn people_column(&self, members: &[Member]) -> Result<String> {
        let copy: Vec<Covered> = (self.quote.people.iter().zip(members))
            .map(|(covered, member)| policies::covered(covered, member.mrn_id))
            .collect();
        Ok(serde_json::to_string(&copy)?)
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
