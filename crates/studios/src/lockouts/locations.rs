//! Locations.

use domain::Code;
use domain::ids::LocationId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::studios::{InsuranceFlags, Location, LocationInput, Studio};
use platform::audit::Event;
use platform::db::{self, List, Sql};
use platform::idempotency::Idempotency;
use platform::{Caller, Result, new_id, zones};
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use super::{checkout, letting};
use crate::Studios;
use crate::scope::Scope;

const LOCATIONS: List = List::new("locations", "locations");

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
    let mut free = letting::all(studios, &Caller::system(), None).await?;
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

pub(super) async fn load(executor: impl PgExecutor<'_>, id: LocationId) -> Result<Location> {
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
    let uninsured = sqlx::query_scalar!(
        "SELECT id FROM reservations WHERE $2 AND location_id = $1 AND status = 'checkout' AND insurance_price_id IS NULL",
        id as _,
        after.requires_insurance() && !before.requires_insurance()
    );
    let uninsured = uninsured.fetch_all(&mut *transaction).await?;
    checkout::commit_and_end(transaction, studios, uninsured).await?;
    Ok(after)
}

async fn store(
    transaction: &mut PgTransaction<'_>,
    current: &Location,
    input: &LocationInput,
) -> Result<Location> {
    let location = input.applied_to(current, zones::parse)?;
    if location.time_zone != current.time_zone {
        zones::check_known(&mut **transaction, &location.time_zone).await?;
    }
    sqlx::query!(
        "INSERT INTO locations (
             id, name, address, time_zone, insurance_available, insurance_mandatory, created_at,
             insurance_covers, insurance_how_to_claim)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
         ON CONFLICT (id) DO UPDATE
         SET name = $2, address = $3, time_zone = $4, insurance_available = $5,
             insurance_mandatory = $6, insurance_covers = $8, insurance_how_to_claim = $9",
        location.id as _,
        &location.name,
        &location.address,
        &location.time_zone,
        location.insurance_available,
        location.insurance_mandatory,
        location.created_at,
        location.insurance_covers,
        location.insurance_how_to_claim
    )
    .execute(&mut **transaction)
    .await?;

    Ok(location)
}
