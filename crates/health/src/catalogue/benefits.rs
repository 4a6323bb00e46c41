use std::sync::Arc;

use domain::catalogue::{
    AgesInput, Benefit, BenefitFilter, BenefitInput, BenefitSettings, BenefitStatus, BenefitType,
    ProductDocument, Quotes,
};
use domain::ids::BenefitId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::policies::BenefitSummary;
use domain::{Code, Problem, TextEnum, Warned};
use platform::audit::Event;
use platform::db::{Conditions, List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id, organisation, uploads};
use serde::Deserialize;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::Health;

const BENEFITS: List = List::new("benefits", "records.benefits");

/// A row of `records.benefits`.
#[derive(Debug, Deserialize)]
pub(crate) struct BenefitRow {
    #[serde(flatten)]
    pub benefit: Benefit,
    pub registers_patients: bool,
}

impl BenefitRow {
    fn into_benefit(self, health: &Health) -> Benefit {
        Benefit {
            needs_missing_registry: self.registers_patients && !health.has_registry(),
            ..self.benefit
        }
    }
}

pub async fn list(
    health: &Health,
    caller: &Caller,
    filter: &BenefitFilter,
    query: &PageQuery,
) -> Result<Page<Benefit>> {
    let matches = |sql: &mut Sql| {
        sql.and("r.status =", (!caller.is_admin()).then_some(BenefitStatus::Active.as_str()))
            .and("r.status =", filter.status.map(BenefitStatus::as_str))
            .and("r.benefit_type =", filter.benefit_type.map(BenefitType::as_str))
            .and("r.provider_id =", filter.provider_id);
    };
    Ok(BENEFITS.page(health, query, matches).await?.map(|row: BenefitRow| row.into_benefit(health)))
}

pub async fn all(health: &Health, caller: &Caller) -> Result<Vec<Benefit>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<BenefitRow>"
           FROM records.benefits r
           WHERE $1 OR status = 'active'
           ORDER BY created_at, id"#,
        caller.is_admin()
    );
    Ok(found
        .fetch_all(health.pool())
        .await?
        .into_iter()
        .map(|row| row.0.into_benefit(health))
        .collect())
}

/// The insurance that can be bought today.
pub async fn on_sale(health: &Health, caller: &Caller) -> Result<Vec<Benefit>> {
    let mut benefits = all(health, caller).await?;
    benefits.retain(|benefit| benefit.check_on_sale().is_ok());
    Ok(benefits)
}

/// What is on sale, for anyone if the catalogue is public.
pub async fn in_the_shop(health: &Health, caller: Option<&Caller>) -> Result<Vec<Benefit>> {
    organisation::check_may_browse(health, caller).await?;
    on_sale(health, &Caller::system()).await
}

/// What the shop shows a family of these ages.
pub async fn quotes(health: &Health, caller: Option<&Caller>, ages: &AgesInput) -> Result<Quotes> {
    let benefits = in_the_shop(health, caller).await?;
    organisation::check_offers(health, |shop| shop.sells_health).await?;
    Ok(Quotes::of(benefits, ages)?)
}

pub async fn get(health: &Health, caller: &Caller, id: BenefitId) -> Result<Benefit> {
    let benefit = load(health.pool(), id).await?.into_benefit(health);
    if benefit.status == BenefitStatus::Active || caller.is_admin() {
        Ok(benefit)
    } else {
        Err(Benefit::not_found().into())
    }
}

async fn load(executor: impl PgExecutor<'_>, id: BenefitId) -> Result<BenefitRow> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<BenefitRow>" FROM records.benefits r WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(Benefit::not_found)?.0)
}

/// For a caller who has just read the benefit's `stamp`.
pub(crate) async fn load_cached(
    executor: impl PgExecutor<'_>,
    health: &Health,
    id: BenefitId,
    stamp: &str,
) -> Result<Arc<BenefitRow>> {
    if let Some(benefit) = health.0.benefits.get(id, stamp) {
        return Ok(benefit);
    }
    let found = sqlx::query!(
        r#"SELECT to_json(r) AS "record!: Json<BenefitRow>", s.stamp AS "stamp!"
           FROM records.benefits r
           JOIN records.benefit_stamps s USING (id)
           WHERE id = $1"#,
        id as _
    );
    let row = found.fetch_optional(executor).await?.ok_or_else(Benefit::not_found)?;
    Ok(health.0.benefits.put(id, row.stamp, row.record.0))
}

/// A benefit's earlier `version`, as a policy that was sold under it shows it.
pub(crate) async fn load_as_sold(
    health: &Health,
    (id, version): (BenefitId, i32),
    stamp: &str,
) -> Result<Arc<BenefitSummary>> {
    if let Some(benefit) = health.0.sold_benefits.get((id, version), stamp) {
        return Ok(benefit);
    }
    let found = sqlx::query!(
        r#"SELECT s.stamp AS "stamp!", json_build_object(
                   'id', b.id, 'name', b.name, 'benefit_type', b.benefit_type,
                   'provider', b.provider, 'version', sold.version, 'benefit_details', sold.details,
                   'information', information_as_sold(sold.information, b.information)
               ) AS "record!: Json<BenefitSummary>"
           FROM records.benefits b
           JOIN records.benefit_stamps s USING (id)
           JOIN benefit_versions sold ON sold.benefit_id = b.id
           WHERE b.id = $1 AND sold.version = $2"#,
        id as _,
        version
    );
    let row = found.fetch_one(health.pool()).await?;
    Ok(health.0.sold_benefits.put((id, version), row.stamp, row.record.0))
}

pub async fn create(
    health: &Health,
    caller: &Caller,
    input: &BenefitInput,
) -> Result<Warned<Benefit>> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("create benefit", input))?;
    idempotency
        .run(async {
            let settings = input.applied_to(None)?;
            let id = new_id();
            let mut transaction = health.pool().begin().await?;
            let benefit = store(&mut transaction, health, id, 1, &settings).await?;
            Event::new(SubjectKind::Benefit, id, GeneralAction::Created)
                .changing(&(), &settings)
                .record(&mut transaction, health, caller)
                .await?;
            idempotency.commit(transaction, with_warnings(benefit)).await
        })
        .await
}

pub async fn update(
    health: &Health,
    caller: &Caller,
    id: BenefitId,
    input: &BenefitInput,
) -> Result<Warned<Benefit>> {
    caller.require_admin()?;
    revise(health.pool().begin().await?, health, caller, id, |current| {
        input.applied_to(Some(current))
    })
    .await
    .map(with_warnings)
}

fn with_warnings(benefit: Benefit) -> Warned<Benefit> {
    let warnings = benefit.benefit_details.warnings();
    Warned::new(benefit, warnings)
}

/// `None` removes it. Policies that were sold with the one before keep that.
pub async fn set_document(
    health: &Health,
    caller: &Caller,
    id: BenefitId,
    kind: ProductDocument,
    pdf: Option<&[u8]>,
) -> Result<Benefit> {
    caller.require_admin()?;
    let mut transaction = health.pool().begin().await?;
    let mut file_id = None;
    if let Some(pdf) = pdf {
        uploads::check_pdf(pdf)?;
        let name = if kind == ProductDocument::Wording {
            "policy-wording.pdf"
        } else {
            "information-sheet.pdf"
        };
        file_id = Some(uploads::store(&mut *transaction, name, pdf).await?);
    }
    let with_it = |current: &Benefit| {
        Ok(BenefitSettings {
            information: current.information.clone().with_document(kind, file_id),
            ..current.settings()
        })
    };
    revise(transaction, health, caller, id, with_it).await
}

async fn revise(
    mut transaction: PgTransaction<'_>,
    health: &Health,
    caller: &Caller,
    id: BenefitId,
    change: impl FnOnce(&Benefit) -> Result<BenefitSettings, Problem>,
) -> Result<Benefit> {
    sqlx::query!("SELECT FROM benefits WHERE id = $1 FOR NO KEY UPDATE", id as _)
        .execute(&mut *transaction)
        .await?;
    let current = load(&mut *transaction, id).await?.into_benefit(health);
    let (before, after) = (current.settings(), change(&current)?);
    if after == before {
        return Ok(current);
    }
    if after.benefit_type != before.benefit_type {
        let is_sold: bool = sqlx::query_scalar!(
            r#"SELECT EXISTS (SELECT FROM insurance_policies WHERE benefit_id = $1) AS "exists!""#,
            id as _
        )
        .fetch_one(&mut *transaction)
        .await?;
        if is_sold {
            return Err(Code::Conflict
                .at(
                    "benefit_type",
                    "A product cannot change its type once policies have been sold.",
                )
                .into());
        }
    }
    let has_new_terms = after.benefit_details != before.benefit_details
        || after.information != before.information
        || after.provider_id != before.provider_id;
    let version = current.version + i32::from(has_new_terms);
    let benefit = store(&mut transaction, health, id, version, &after).await?;
    Event::new(SubjectKind::Benefit, id, GeneralAction::Changed)
        .changing(&before, &after)
        .record(&mut transaction, health, caller)
        .await?;
    transaction.commit().await?;
    Ok(benefit)
}

async fn store(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    id: BenefitId,
    version: i32,
    settings: &BenefitSettings,
) -> Result<Benefit> {
    sqlx::query!(
        "WITH benefit AS (
             INSERT INTO benefits (
                 id, version, name, provider_id, benefit_type, status, created_at, tax_basis_points)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $9)
             ON CONFLICT (id) DO UPDATE
             SET version = $2, name = $3, provider_id = $4, benefit_type = $5, status = $6,
                 tax_basis_points = $9, revision = benefits.revision + 1)
         INSERT INTO benefit_versions (benefit_id, version, details, information, created_at)
         VALUES ($1, $2, $8, $10, $7)
         ON CONFLICT DO NOTHING",
        id as _,
        version,
        &settings.name,
        settings.provider_id as _,
        settings.benefit_type.as_str(),
        settings.status.as_str(),
        health.clock().now(),
        Json(&settings.benefit_details) as _,
        settings.tax_basis_points,
        Json(&settings.information) as _
    )
    .execute(&mut **transaction)
    .await?;
    Ok(load(&mut **transaction, id).await?.into_benefit(health))
}
