//! Everything that buying needs to know, read in one query.

use std::collections::BTreeMap;

use domain::accounts::{Contact, Dependant, Relationship};
use domain::catalogue::{Benefit, ExternalMrn};
use domain::ids::{DependantId, MrnId, PolicyId, ProviderId, UserId};
use domain::policies::{Application, Policy, PolicyStatus, Quote};
use domain::{Code, Problem};
use language::t;
use platform::{Result, db};
use serde::Deserialize;
use sqlx::types::Json;
use sqlx::{PgConnection, PgExecutor};

use crate::Health;
use crate::catalogue::benefits;

#[derive(Debug, Deserialize)]
pub(crate) struct KnownMrn {
    pub id: MrnId,
    benefit_provider_id: ProviderId,
    pub external_mrn: Option<ExternalMrn>,
}

pub(crate) struct Facts {
    pub benefit: Benefit,
    pub registers_patients: bool,
    pub has_open_policy: bool,
    pub has_lost_spouse: bool,
    pub has_died: bool,
    pub lapsed_policy_ids: Vec<PolicyId>,
    /// The family's MRNs at this provider, by dependant.
    pub mrns: BTreeMap<DependantId, KnownMrn>,
    /// The member's family, and anyone else whom the application names.
    pub known: Vec<Dependant>,
    pub contact: Option<Contact>,
}

impl Facts {
    pub fn check_alive(&self) -> Result<(), Problem> {
        if !self.has_died {
            return Ok(());
        }
        Err(Code::StatusChangeNotAllowed.because(t!("buying-holder-dead")))
    }

    pub fn allow_any_nominee_if_spouse_is_gone(&mut self, policy: &Policy, quote: &Quote) {
        if self.has_lost_spouse
            || policy.loses_spouse(&Vec::from_iter(quote.people.iter().map(|covered| covered.id)))
        {
            self.benefit.benefit_details =
                self.benefit.benefit_details.clone().for_the_bereaved_or_divorced();
        }
    }

    /// Also gives the people who are asked for, each once.
    pub async fn load(
        connection: &mut PgConnection,
        health: &Health,
        user_id: UserId,
        application: &Application,
    ) -> Result<(Self, Vec<DependantId>)> {
        let (benefit_id, asked) = application.choice()?;
        // A member has few policies, so they are all read. An index by benefit would pass many.
        let found = sqlx::query!(
            r#"SELECT b.stamp AS "stamp!",
                   EXISTS (SELECT FROM deaths WHERE user_id = $2 AND is_holder) AS "has_died!",
                   (SELECT coalesce(json_agg(json_build_array(id, status)), '[]')
                    FROM (SELECT * FROM insurance_policies WHERE primary_user_id = $2 OFFSET 0) p
                    WHERE benefit_id = $1) AS "held!: Json<Vec<(PolicyId, PolicyStatus)>>",
                   (SELECT coalesce(json_agg(json_build_array(
                        d, ARRAY(SELECT m FROM mrns m WHERE dependant_id = d.id))), '[]')
                    FROM dependants d
                    WHERE user_id = $2) AS "family!: Json<Vec<(Dependant, Vec<KnownMrn>)>>",
                   (SELECT to_json(c) FROM records.contacts c WHERE c.id = $2)
                       AS "contact: Json<Contact>"
               FROM records.benefit_stamps b
               WHERE b.id = $1"#,
            benefit_id as _,
            user_id as _
        );
        let row = found.fetch_optional(&mut *connection).await?.ok_or_else(Benefit::not_found)?;
        let on_sale =
            benefits::load_cached(&mut *connection, health, benefit_id, &row.stamp).await?;
        let lapsed =
            row.held.iter().filter(|(_, status)| *status == PolicyStatus::RequiresCustomerRenewal);
        let (mut known, mut mrns) = (Vec::new(), BTreeMap::new());
        let is_at_provider =
            |mrn: &KnownMrn| mrn.benefit_provider_id == on_sale.benefit.provider_id;
        for (dependant, their_mrns) in row.family.0 {
            let mrn = their_mrns.into_iter().find(is_at_provider);
            mrns.extend(mrn.map(|mrn| (dependant.id, mrn)));
            known.push(dependant);
        }
        let spouses = || known.iter().filter(|one| one.person.relationship == Relationship::Spouse);
        let has_lost_spouse = spouses().count() > 0 && spouses().all(|spouse| !spouse.active);
        let nominee_id =
            application.nominee_details.as_ref().and_then(|nominee| nominee.dependant_id);
        let named: Vec<DependantId> = asked.iter().copied().chain(nominee_id).collect();
        let facts = Self {
            benefit: on_sale.benefit.clone(),
            registers_patients: on_sale.registers_patients,
            has_open_policy: row.held.iter().any(|(_, status)| status.is_open()),
            has_lost_spouse,
            has_died: row.has_died,
            lapsed_policy_ids: lapsed.map(|(id, _)| *id).collect(),
            mrns,
            known: with_outsiders(connection, known, &named).await?,
            contact: row.contact.map(|contact| contact.0),
        };
        Ok((facts, asked))
    }
}

/// Someone in another family is refused with another code than someone who does not exist.
pub(super) async fn with_outsiders(
    executor: impl PgExecutor<'_>,
    mut family: Vec<Dependant>,
    named: &[DependantId],
) -> Result<Vec<Dependant>> {
    if named.iter().any(|id| family.iter().all(|dependant| dependant.id != *id)) {
        let found = sqlx::query_scalar!(
            r#"SELECT to_json(r) AS "record!: Json<Dependant>"
               FROM dependants r
               WHERE id = ANY ($1)"#,
            named as _
        );
        family.extend(db::records(found.fetch_all(executor).await?));
    }
    Ok(family)
}
