//! A location's studios, and whether each is on sale.

use domain::Code;
use domain::ids::{LocationId, StudioId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::studios::{Location, SaleInput, Studio, StudioInput};
use language::t;
use platform::audit::Event;
use platform::db::{self, Conditions, List, Sql};
use platform::idempotency::Idempotency;
use platform::lease::with_lease;
use platform::{Caller, Result, new_id};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use super::{checkout, locations};
use crate::Studios;
use crate::scope::Scope;

const STUDIOS: List = List::new("studios", "records.studios");

pub async fn list(
    studios: &Studios,
    _: &Caller,
    location_id: LocationId,
    query: &PageQuery,
) -> Result<Page<Studio>> {
    locations::load(studios.pool(), location_id).await?;
    STUDIOS
        .page(studios, query, |sql: &mut Sql| _ = sql.and("r.location_id =", Some(location_id)))
        .await
}

/// Of one location, or of all.
pub async fn all(
    studios: &Studios,
    _: &Caller,
    location_id: Option<LocationId>,
) -> Result<Vec<Studio>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Studio>"
           FROM records.studios r
           WHERE location_id = coalesce($1, location_id)
           ORDER BY created_at, id"#,
        location_id as _
    );
    Ok(db::records(found.fetch_all(studios.pool()).await?))
}

pub(super) async fn load(executor: impl PgExecutor<'_>, id: StudioId) -> Result<Studio> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Studio>" FROM records.studios r WHERE id = $1"#,
        id as _
    );
    Ok(found
        .fetch_optional(executor)
        .await?
        .ok_or_else(|| Code::NotFound.because(t!("studio-not-found")))?
        .0)
}

pub async fn get(studios: &Studios, _: &Caller, id: StudioId) -> Result<(Studio, Location)> {
    let studio = load(studios.pool(), id).await?;
    let location = locations::load(studios.pool(), studio.location_id).await?;
    Ok((studio, location))
}

pub async fn get_managed(
    studios: &Studios,
    caller: &Caller,
    id: StudioId,
) -> Result<(Studio, Location)> {
    let scope = Scope::of(studios, caller).await?;
    let (studio, location) = get(studios, caller, id).await?;
    scope.require(location.id)?;
    Ok((studio, location))
}

pub async fn create(
    studios: &Studios,
    caller: &Caller,
    location_id: LocationId,
    input: &StudioInput,
) -> Result<Studio> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(studios, caller, &("create studio", location_id, input))?;
    idempotency
        .run(async {
            locations::load(studios.pool(), location_id).await?;
            let (transaction, studio) = store(studios, caller, location_id, input, None).await?;
            idempotency.commit(transaction, studio).await
        })
        .await
}

/// A new rent applies to lockouts that start afterwards, so a checkout at the old one ends.
pub async fn update(
    studios: &Studios,
    caller: &Caller,
    id: StudioId,
    input: &StudioInput,
) -> Result<Studio> {
    caller.require_admin()?;
    let work = async {
        let before = load(studios.pool(), id).await?;
        let (mut transaction, after) =
            store(studios, caller, before.location_id, input, Some(&before)).await?;
        let outdated = sqlx::query_scalar!(
            "SELECT id FROM reservations WHERE studio_id = $1 AND status = 'checkout' AND (rent_cents, currency) <> ($2, $3)",
            id as _,
            after.rent_cents as _,
            after.currency
        );
        let outdated = outdated.fetch_all(&mut *transaction).await?;
        checkout::commit_and_end(transaction, studios, outdated).await?;
        load(studios.pool(), id).await
    };
    with_lease(studios, id, work).await
}

/// For the location's staff.
pub async fn set_on_sale(
    studios: &Studios,
    caller: &Caller,
    id: StudioId,
    input: &SaleInput,
) -> Result<Studio> {
    get_managed(studios, caller, id).await?;
    let on_sale = input.parse()?;
    let work = async {
        let mut transaction = studios.pool().begin().await?;
        let changed = sqlx::query!(
            "UPDATE studios SET on_sale = $2 WHERE id = $1 AND on_sale <> $2",
            id as _,
            on_sale
        );
        if changed.execute(&mut *transaction).await?.rows_affected() == 1 {
            Event::new(SubjectKind::Studio, id, GeneralAction::Changed)
                .changing(&json!({ "on_sale": !on_sale }), &json!({ "on_sale": on_sale }))
                .record(&mut transaction, studios, caller)
                .await?;
        }
        let uninvited = sqlx::query_scalar!(
            "SELECT id FROM reservations r
             WHERE NOT $2 AND studio_id = $1 AND status = 'checkout'
                 AND NOT EXISTS (SELECT FROM migration_submissions WHERE reservation_id = r.id)",
            id as _,
            on_sale
        );
        let uninvited = uninvited.fetch_all(&mut *transaction).await?;
        checkout::commit_and_end(transaction, studios, uninvited).await?;
        load(studios.pool(), id).await
    };
    with_lease(studios, id, work).await
}

async fn store(
    studios: &Studios,
    caller: &Caller,
    location_id: LocationId,
    input: &StudioInput,
    before: Option<&Studio>,
) -> Result<(PgTransaction<'static>, Studio)> {
    let (name, price_id) = input.parse()?;
    let price = studios.stripe()?.price(&price_id).await?;
    let price = price
        .ok_or_else(|| Code::PriceNotUsable.at("stripe_price_id", t!("studio-price-unknown")))?;
    let (id, rent) = (before.map_or_else(new_id, |studio| studio.id), price.as_rent()?);

    let mut transaction = studios.pool().begin().await?;
    sqlx::query!("SELECT FROM locations WHERE id = $1 FOR NO KEY UPDATE", location_id as _)
        .execute(&mut *transaction)
        .await?;
    // Two that were given one name before this rule can keep it.
    let stored = sqlx::query!(
        "INSERT INTO studios (id, location_id, name, stripe_price_id, rent_cents, currency, created_at)
         SELECT $1, $2, $3, $4, $5, $6, $7
         WHERE $8 OR NOT EXISTS (SELECT FROM studios WHERE location_id = $2 AND lower(name) = lower($3) AND id <> $1)
         ON CONFLICT (id) DO UPDATE
         SET name = $3, stripe_price_id = $4, rent_cents = $5, currency = $6",
        id as _,
        location_id as _,
        &name,
        &price_id,
        rent as _,
        &price.currency,
        studios.clock().now(),
        before.is_some_and(|studio| studio.name == name)
    );
    if stored.execute(&mut *transaction).await?.rows_affected() == 0 {
        return Err(Code::Validation
            .at("name", "Another studio at this location has this name.")
            .into());
    }
    let studio = load(&mut *transaction, id).await?;
    let action = if before.is_some() { GeneralAction::Changed } else { GeneralAction::Created };
    Event::new(SubjectKind::Studio, id, action)
        .changing(&before, &studio)
        .record(&mut transaction, studios, caller)
        .await?;
    Ok((transaction, studio))
}
