//! Everything that buying needs to know, read in one query.

use std::collections::BTreeMap;

use domain::accounts::{Contact, Dependant};
use domain::catalogue::{Benefit, ExternalMrn};
use domain::policies::{Application, Policy, Quote};
use domain::{Code, Problem};
use language::t;
use platform::Result;
use serde::Deserialize;
use sqlx::PgExecutor;
use sqlx::types::Json;
use uuid::Uuid;

#[derive(Deserialize)]
pub(crate) struct KnownMrn {
    pub id: Uuid,
    pub external_mrn: Option<ExternalMrn>,
}

#[derive(Deserialize)]
pub(crate) struct Facts {
    pub benefit: Benefit,
    pub registers_patients: bool,
    pub has_open_policy: bool,
    pub has_lost_spouse: bool,
    pub has_died: bool,
    pub lapsed_policy_ids: Vec<Uuid>,
    /// The family's MRNs at this provider, by dependant.
    pub mrns: BTreeMap<Uuid, KnownMrn>,
    /// The member's own entry, and whoever the application names.
    pub known: Vec<Dependant>,
    pub contact: Option<Contact>,
}

impl Facts {
    pub fn check_alive(&self) -> Result<(), Problem> {
        if !self.has_died {
            return Ok(());
        }
        Err(Code::StatusChangeNotAllowed.because(t!("the-policyholder-has-died")))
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
        executor: impl PgExecutor<'_>,
        user_id: Uuid,
        application: &Application,
    ) -> Result<(Self, Vec<Uuid>)> {
        let (benefit_id, asked) = application.choice()?;
        let nominee_id =
            application.nominee_details.as_ref().and_then(|nominee| nominee.dependant_id);
        let named: Vec<Uuid> = asked.iter().copied().chain(nominee_id).collect();
        let found = sqlx::query_scalar!(
            r#"WITH held AS MATERIALIZED (
                   SELECT id, benefit_id, status FROM insurance_policies
                   WHERE primary_user_id = $2),
               family AS MATERIALIZED (SELECT * FROM dependants WHERE user_id = $2)
               SELECT json_build_object(
                   'benefit', b,
                   'registers_patients', b.registers_patients,
                   'has_open_policy', EXISTS (
                       SELECT FROM held WHERE benefit_id = $1 AND is_open(status)),
                   'has_lost_spouse', coalesce(
                       (SELECT NOT bool_or(active) FROM family WHERE relationship = 'spouse'),
                           false),
                   'has_died', EXISTS (SELECT FROM deaths WHERE user_id = $2 AND is_holder),
                   'lapsed_policy_ids', ARRAY(
                       SELECT id
                       FROM held
                       WHERE benefit_id = $1 AND status = 'requires_customer_renewal'),
                   'mrns', (
                       SELECT coalesce(json_object_agg(d.id, m), '{}')
                       FROM family d, LATERAL (
                           SELECT id, external_mrn
                           FROM mrns
                           WHERE dependant_id = d.id AND benefit_provider_id = b.provider_id
                           OFFSET 0) m),
                   'known', ARRAY(
                       SELECT to_json(d)
                       FROM family d
                       WHERE d.id = ANY ((SELECT $3::uuid[])::uuid[]) OR d.relationship = 'self'
                       UNION ALL SELECT to_json(d)
                       FROM dependants d
                       WHERE d.id = ANY (ARRAY(
                           SELECT named
                           FROM unnest((SELECT $3::uuid[])) named
                           WHERE named <> ALL (ARRAY(SELECT id FROM family))))),
                   'contact', (SELECT c FROM records.contacts c WHERE c.id = $2)
               ) AS "facts!: Json<Facts>"
               FROM records.benefits b
               WHERE b.id = $1"#,
            benefit_id,
            user_id,
            &named
        );
        let Json(facts) = found.fetch_optional(executor).await?.ok_or_else(Benefit::not_found)?;
        Ok((facts, asked))
    }
}
