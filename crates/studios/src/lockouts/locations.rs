//! Locations and their studios.

use chrono_tz::{TZ_VARIANTS, Tz};
use domain::Code;
use domain::ids::{LocationId, StudioId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::studios::{InsuranceFlags, Location, LocationInput, Studio, StudioInput};
use language::t;
use platform::audit::Event;
use platform::db::{self, Conditions, List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::Studios;
use crate::scope::Scope;

const LOCATIONS: List = List::new("locations", "locations");
const STUDIOS: List = List::new("studios", "records.studios");

/// For anyone who is signed in.
pub async fn list(studios: &Studios, _: &Caller, query: &PageQuery) -> Result<Page<Location>> {
    LOCATIONS.page(studios, query, |_: &mut Sql| {}).await
}

/// The locations that have a free studio, with those studios. For anyone if the catalogue is public.
pub async fn to_let(
    studios: &Studios,
    caller: Option<&Caller>,
) -> Result<Vec<(Location, Vec<Studio>)>> {
    platform::organisation::check_may_browse(studios, caller).await?;
    let mut free = all_studios(studios, &Caller::system(), None).await?;
    free.retain(|studio| studio.available && studios.has_stripe());
    let with_studios = |location: Location| {
        let own: Vec<Studio> =
            free.extract_if(.., |studio| studio.location_id == location.id).collect();
        (!own.is_empty()).then_some((location, own))
    };
    Ok(within(studios, &Scope(None)).await?.into_iter().filter_map(with_studios).collect())
}

/// The locations that the caller looks after.
pub async fn managed(studios: &Studios, caller: &Caller) -> Result<Vec<Location>> {
    within(studios, &Scope::of(studios, caller).await?).await
}

async fn within(studios: &Studios, scope: &Scope) -> Result<Vec<Location>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Location>"
           FROM locations r
           WHERE $1::uuid[] IS NULL OR id = ANY ($1)
           ORDER BY created_at, id"#,
        scope.0.as_deref() as _
    );
    Ok(db::records(found.fetch_all(studios.pool()).await?))
}

pub async fn get(studios: &Studios, _: &Caller, id: LocationId) -> Result<Location> {
    load(studios.pool(), id).await
}

pub async fn get_managed(studios: &Studios, caller: &Caller, id: LocationId) -> Result<Location> {
    Scope::of(studios, caller).await?.require(id)?;
    load(studios.pool(), id).await
}

async fn load(executor: impl PgExecutor<'_>, id: LocationId) -> Result<Location> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Location>" FROM locations r WHERE id = $1"#,
        id as _
    );
    Ok(found.fetch_optional(executor).await?.ok_or_else(Location::not_found)?.0)
}

pub async fn create(studios: &Studios, caller: &Caller, input: &LocationInput) -> Result<Location> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(studios, caller, &("create location", input))?;
    idempotency
        .run(async {
            let blank = Location {
                id: new_id(),
                name: String::new(),
                address: String::new(),
                time_zone: String::new(),
                insurance_available: false,
                insurance_mandatory: false,
                insurance_covers: None,
                insurance_how_to_claim: None,
                created_at: studios.clock().now(),
            };
            let mut transaction = studios.pool().begin().await?;
            let location = store(&mut transaction, &blank, input).await?;
            Event::new(SubjectKind::Location, location.id, GeneralAction::Created)
                .changing(&(), &location)
                .record(&mut transaction, studios, caller)
                .await?;
            idempotency.commit(transaction, location).await
        })
        .await
}

pub async fn update(
    studios: &Studios,
    caller: &Caller,
    id: LocationId,
    input: &LocationInput,
) -> Result<Location> {
    caller.require_admin()?;
    change(studios, caller, id, input).await
}

/// Staff may set these for their own locations.
pub async fn set_insurance(
    studios: &Studios,
    caller: &Caller,
    id: LocationId,
    flags: &InsuranceFlags,
) -> Result<Location> {
    Scope::of(studios, caller).await?.require(id)?;
    change(studios, caller, id, &LocationInput { flags: flags.clone(), ..LocationInput::default() })
        .await
}

async fn change(
    studios: &Studios,
    caller: &Caller,
    id: LocationId,
    input: &LocationInput,
) -> Result<Location> {
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!("SELECT FROM locations WHERE id = $1 FOR NO KEY UPDATE", id as _)
        .execute(&mut *transaction)
        .await?;
    let before = load(&mut *transaction, id).await?;
    let after = store(&mut transaction, &before, input).await?;
    let rented = sqlx::query_scalar!(
        r#"SELECT EXISTS (
               SELECT FROM reservations
               WHERE location_id = $1 AND stripe_subscription_id IS NOT NULL) AS "exists!""#,
        id as _
    );
    if after.time_zone != before.time_zone && rented.fetch_one(&mut *transaction).await? {
        return Err(Code::Conflict
            .at(
                "time_zone",
                "The time zone cannot change once a studio has been rented: it would \
                 move charges between reported months.",
            )
            .into());
    }
    if after != before {
        Event::new(SubjectKind::Location, id, GeneralAction::Changed)
            .changing(&before, &after)
            .record(&mut transaction, studios, caller)
            .await?;
    }
    transaction.commit().await?;
    Ok(after)
}

async fn store(
    transaction: &mut PgTransaction<'_>,
    current: &Location,
    input: &LocationInput,
) -> Result<Location> {
    const NOT_A_ZONE: &str = "must be an IANA name, like America/Los_Angeles";
    let known_zone = |text: &str| {
        TZ_VARIANTS
            .into_iter()
            .map(Tz::name)
            .find(|name| name.eq_ignore_ascii_case(text))
            .map(str::to_owned)
    };
    let location =
        input.applied_to(current, |text| known_zone(text).ok_or_else(|| NOT_A_ZONE.to_owned()))?;
    // The reports need PostgreSQL to know the zone too.
    let stored = sqlx::query!(
        "INSERT INTO locations (
             id, name, address, time_zone, insurance_available, insurance_mandatory, created_at,
             insurance_covers, insurance_how_to_claim)
         SELECT $1, $2, $3, $4, $5, $6, $7, $9, $10
         WHERE $8 OR EXISTS (SELECT FROM pg_timezone_names WHERE name = $4)
         ON CONFLICT (id) DO UPDATE
         SET name = $2, address = $3, time_zone = $4, insurance_available = $5,
             insurance_mandatory = $6, insurance_covers = $9, insurance_how_to_claim = $10",
        location.id as _,
        &location.name,
        &location.address,
        &location.time_zone,
        location.insurance_available,
        location.insurance_mandatory,
        location.created_at,
        location.time_zone == current.time_zone,
        location.insurance_covers,
        location.insurance_how_to_claim
    )
    .execute(&mut **transaction)
    .await?;
    if stored.rows_affected() == 0 {
        return Err(Code::Validation.at("time_zone", format!("Time zone {NOT_A_ZONE}.")).into());
    }
    Ok(location)
}

pub async fn list_studios(
    studios: &Studios,
    _: &Caller,
    location_id: LocationId,
    query: &PageQuery,
) -> Result<Page<Studio>> {
    load(studios.pool(), location_id).await?;
    STUDIOS
        .page(studios, query, |sql: &mut Sql| _ = sql.and("r.location_id =", Some(location_id)))
        .await
}

/// Of one location, or of all.
pub async fn all_studios(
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

pub async fn studio(studios: &Studios, _: &Caller, id: StudioId) -> Result<(Studio, Location)> {
    let Json(studio) = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Studio>" FROM records.studios r WHERE id = $1"#,
        id as _
    )
    .fetch_optional(studios.pool())
    .await?
    .ok_or_else(|| Code::NotFound.because(t!("studio-not-found")))?;
    let location = load(studios.pool(), studio.location_id).await?;
    Ok((studio, location))
}

pub async fn create_studio(
    studios: &Studios,
    caller: &Caller,
    location_id: LocationId,
    input: &StudioInput,
) -> Result<Studio> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(studios, caller, &("create studio", location_id, input))?;
    idempotency
        .run(async {
            load(studios.pool(), location_id).await?;
            let (transaction, studio) =
                store_studio(studios, caller, new_id(), location_id, input, None).await?;
            idempotency.commit(transaction, studio).await
        })
        .await
}

/// A new rent applies to lockouts that start afterwards.
pub async fn update_studio(
    studios: &Studios,
    caller: &Caller,
    id: StudioId,
    input: &StudioInput,
) -> Result<Studio> {
    caller.require_admin()?;
    let (before, location) = studio(studios, caller, id).await?;
    let (transaction, studio) =
        store_studio(studios, caller, id, location.id, input, Some(before)).await?;
    transaction.commit().await?;
    Ok(studio)
}

async fn store_studio(
    studios: &Studios,
    caller: &Caller,
    id: StudioId,
    location_id: LocationId,
    input: &StudioInput,
    before: Option<Studio>,
) -> Result<(PgTransaction<'static>, Studio)> {
    let (name, stripe_price_id) = input.parse()?;
    let price =
        studios.stripe()?.price(&stripe_price_id).await?.ok_or_else(|| {
            Code::PriceNotUsable.at("stripe_price_id", t!("studio-price-unknown"))
        })?;
    let (available, created_at) = before
        .as_ref()
        .map_or((true, studios.clock().now()), |studio| (studio.available, studio.created_at));
    let studio = Studio {
        id,
        location_id,
        name,
        stripe_price_id,
        rent_cents: price.as_rent()?,
        currency: price.currency,
        available,
        created_at,
    };

    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "INSERT INTO studios (
             id, location_id, name, stripe_price_id, rent_cents, currency, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7)
         ON CONFLICT (id) DO UPDATE
         SET name = $3, stripe_price_id = $4, rent_cents = $5, currency = $6",
        id as _,
        location_id as _,
        &studio.name,
        &studio.stripe_price_id,
        studio.rent_cents as _,
        &studio.currency,
        created_at
    )
    .execute(&mut *transaction)
    .await?;
    let event = Event::new(
        SubjectKind::Studio,
        id,
        if before.is_some() { GeneralAction::Changed } else { GeneralAction::Created },
    );
    event.changing(&before, &studio).record(&mut transaction, studios, caller).await?;
    Ok((transaction, studio))
}
