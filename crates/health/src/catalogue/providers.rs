use domain::catalogue::{Provider, ProviderInput};
use domain::ids::ProviderId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::{Code, TextEnum};
use platform::audit::Event;
use platform::db::{self, List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::Health;

const PROVIDERS: List = List::new("benefit_providers", "benefit_providers");

pub async fn list(health: &Health, caller: &Caller, query: &PageQuery) -> Result<Page<Provider>> {
    caller.require_admin()?;
    PROVIDERS.page(health, query, |_: &mut Sql| {}).await
}

pub async fn all(health: &Health, caller: &Caller) -> Result<Vec<Provider>> {
    caller.require_admin()?;
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Provider>"
           FROM benefit_providers r
           ORDER BY created_at, id"#
    );
    Ok(db::records(found.fetch_all(health.pool()).await?))
}

pub async fn get(health: &Health, caller: &Caller, id: ProviderId) -> Result<Provider> {
    caller.require_admin()?;
    load(health.pool(), id).await
}

async fn load(executor: impl PgExecutor<'_>, id: ProviderId) -> Result<Provider> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Provider>" FROM benefit_providers r WHERE id = $1"#,
        id as _
    );
    Ok(found
        .fetch_optional(executor)
        .await?
        .ok_or_else(|| Code::NotFound.because("There is no provider with this id."))?
        .0)
}

pub async fn create(health: &Health, caller: &Caller, input: &ProviderInput) -> Result<Provider> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(health, caller, &("create provider", input))?;
    idempotency
        .run(async {
            let provider = Provider {
                id: new_id(),
                settings: input.applied_to(None, health.has_registry())?,
                created_at: health.clock().now(),
            };
            let mut transaction = health.pool().begin().await?;
            store(&mut transaction, &provider).await?;
            let event = Event::new(SubjectKind::Provider, provider.id, GeneralAction::Created)
                .changing(&(), &provider.settings);
            event.record(&mut transaction, health, caller).await?;
            idempotency.commit(transaction, provider).await
        })
        .await
}

pub async fn update(
    health: &Health,
    caller: &Caller,
    id: ProviderId,
    input: &ProviderInput,
) -> Result<Provider> {
    caller.require_admin()?;
    let mut transaction = health.pool().begin().await?;
    sqlx::query!("SELECT FROM benefit_providers WHERE id = $1 FOR NO KEY UPDATE", id as _)
        .execute(&mut *transaction)
        .await?;
    let before = load(&mut *transaction, id).await?;
    let after = Provider {
        settings: input.applied_to(Some(&before.settings), health.has_registry())?,
        ..before
    };
    if after.settings != before.settings {
        store(&mut transaction, &after).await?;
        let event = Event::new(SubjectKind::Provider, id, GeneralAction::Changed)
            .changing(&before.settings, &after.settings);
        event.record(&mut transaction, health, caller).await?;
    }
    transaction.commit().await?;
    Ok(after)
}

async fn store(transaction: &mut PgTransaction<'_>, provider: &Provider) -> Result<()> {
    sqlx::query!(
        "INSERT INTO benefit_providers (
             id, name, merchant_id, registers_patients, created_at, commission_basis_points, remit)
         VALUES ($1, $2, $3, $4, $5, $6, $7)
         ON CONFLICT (id) DO UPDATE
         SET name = $2, merchant_id = $3, registers_patients = $4, commission_basis_points = $6,
             remit = $7",
        provider.id as _,
        &provider.settings.name,
        provider.settings.merchant_id,
        provider.settings.registers_patients,
        provider.created_at,
        provider.settings.commission_basis_points,
        provider.settings.remit.as_str()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
