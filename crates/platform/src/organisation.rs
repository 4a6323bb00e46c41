//! The organisation's own details.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use documents::brand::{self, Brand};
use domain::Code;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::organisation::{Organisation, OrganisationInput};
use language::{Language, t};
use sqlx::types::Json;
use tokio::sync::Semaphore;
use tracing::{Instrument, debug_span};
use uuid::Uuid;

use crate::audit::Event;
use crate::{Caller, Clock, Platform, Result, blocking, uploads, zones};

/// Every page and PDF shows it, so it is kept this long. That is also how late another server's change can show.
const CACHE_LIFETIME: Duration = Duration::from_secs(1);

/// A picture of the largest size takes up to 150 MiB while it is read.
static LOGO_DRAWERS: Semaphore = Semaphore::const_new(1);

#[derive(Default)]
pub(crate) struct Cache(Mutex<Option<Cached>>);

#[derive(Clone)]
struct Cached {
    organisation: Arc<Organisation>,
    brand: Arc<Brand>,
    read_at: Instant,
}

impl Cache {
    fn get(&self) -> Option<Cached> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A slow reader must not put back what a change has replaced.
    fn put(&self, cached: Cached, clock: &Clock) {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.as_ref().is_none_or(|kept| kept.read_at <= cached.read_at) {
            clock.choose_zone(cached.organisation.time_zone.as_deref());
            *kept = Some(cached);
        }
    }
}

async fn recent(platform: &Platform) -> Result<Cached> {
    match platform.0.organisation.get().filter(|cached| cached.read_at.elapsed() < CACHE_LIFETIME) {
        Some(cached) => Ok(cached),
        None => reload(platform).instrument(debug_span!("refresh_organisation")).await,
    }
}

async fn reload(platform: &Platform) -> Result<Cached> {
    let (read_at, organisation) = (Instant::now(), get(platform).await?);
    let cached =
        match platform.0.organisation.get().filter(|kept| *kept.organisation == organisation) {
            Some(kept) => Cached { read_at, ..kept },
            None => Cached {
                brand: load_brand(platform, &organisation).await?,
                organisation: Arc::new(organisation),
                read_at,
            },
        };
    platform.0.organisation.put(cached.clone(), platform.clock());
    Ok(cached)
}

/// For the frame of a page, which has to be drawn even while the database is away.
pub async fn for_page(platform: &Platform) -> Arc<Organisation> {
    let cached =
        tokio::time::timeout(CACHE_LIFETIME, recent(platform)).await.ok().and_then(Result::ok);
    cached
        .or_else(|| platform.0.organisation.get())
        .map(|cached| cached.organisation)
        .unwrap_or_else(|| {
            Arc::new(Organisation {
                sells_health: true,
                rents_studios: true,
                ..Organisation::default()
            })
        })
}

/// Gives the clock the organisation's time zone, which another server may have changed.
pub(crate) async fn follow_zone(platform: &Platform) -> Result<()> {
    recent(platform).await.map(|_| ())
}

/// That one, if it is offered.
pub async fn language_for(platform: &Platform, wanted: Language) -> Result<Language> {
    Ok(recent(platform).await?.organisation.language_for(wanted))
}

pub async fn brand(platform: &Platform) -> Result<Arc<Brand>> {
    Ok(recent(platform).await?.brand)
}

/// As it was under an earlier letterhead.
pub async fn brand_of(platform: &Platform, letterhead_id: i32) -> Result<Arc<Brand>> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_jsonb(o) || l.organisation AS "record!: Json<Organisation>"
           FROM organisation o, letterheads l
           WHERE l.id = $1"#,
        letterhead_id
    );
    let (then, now) = (found.fetch_one(platform.pool()).await?.0, recent(platform).await?);
    if then == *now.organisation { Ok(now.brand) } else { load_brand(platform, &then).await }
}

async fn load_brand(platform: &Platform, organisation: &Organisation) -> Result<Arc<Brand>> {
    let logo = match organisation.logo_id {
        Some(id) => Some(uploads::get(platform, id).await?.bytes),
        None => None,
    };
    Ok(Arc::new(Brand::of(organisation, logo.as_deref())))
}

pub async fn requires_second_factor(platform: &Platform) -> Result<bool> {
    Ok(recent(platform).await?.organisation.requires_second_factor)
}

/// For a new sale. `line` reads the switch of its line of business.
pub async fn check_offers(platform: &Platform, line: fn(&Organisation) -> bool) -> Result<()> {
    if line(&recent(platform).await?.organisation) {
        return Ok(());
    }
    Err(Code::NotFound.because(t!("page-not-offered")).into())
}

/// Whether someone who is not signed in may see what is on sale.
pub async fn check_may_browse(platform: &Platform, caller: Option<&Caller>) -> Result<()> {
    if caller.is_some() || recent(platform).await?.organisation.public_catalogue {
        return Ok(());
    }
    Err(Code::Unauthenticated.because(t!("shop-needs-sign-in")).into())
}

/// It is public, so it needs no caller.
pub async fn get(platform: &Platform) -> Result<Organisation> {
    let found = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Organisation>" FROM organisation r"#
    );
    Ok(found.fetch_one(platform.pool()).await?.0)
}

pub async fn update(
    platform: &Platform,
    caller: &Caller,
    input: &OrganisationInput,
) -> Result<Organisation> {
    caller.require_admin()?;
    let mut transaction = platform.pool().begin().await?;
    let Json(before) = sqlx::query_scalar!(
        r#"SELECT to_json(r) AS "record!: Json<Organisation>" FROM organisation r FOR UPDATE"#
    )
    .fetch_one(&mut *transaction)
    .await?;
    let after = input.applied_to(&before, zones::parse)?;
    if after == before {
        return Ok(after);
    }
    if let Some(zone) = after.time_zone.as_ref().filter(|_| after.time_zone != before.time_zone) {
        zones::check_known(&mut *transaction, zone).await?;
    }
    if after.retention_years < before.retention_years {
        let years = after.retention_years;
        caller.confirm(&format!("Within the hour, what is kept of erased members whose cover ended more than {years} years ago is erased too, for good."))?;
    }
    if before.requires_second_factor && !after.requires_second_factor {
        caller.refuse_key("stop requiring a second factor")?;
    }
    let revision = sqlx::query_scalar!(
        "UPDATE organisation
         SET name = $1, upi_address = $2, bank_account_name = $3, bank_account_number = $4,
             bank_ifsc = $5, bank_name = $6, counter_instructions = $7, top_up_instructions = $8,
             top_up_url = $9, address = $10, support_phone = $11, support_email = $12,
             support_hours = $13, accent_colour = $14, sells_health = $15, rents_studios = $16,
             public_catalogue = $17,
             requires_second_factor = $18, privacy_notice = $19, retention_years = $20,
             privacy_version = $21, translations = $22, country = $23, time_zone = $24,
             languages = $25, revision = revision + 1
         RETURNING revision",
        after.name,
        after.upi_address,
        after.bank_account_name,
        after.bank_account_number,
        after.bank_ifsc,
        after.bank_name,
        after.counter_instructions,
        after.top_up_instructions,
        after.top_up_url,
        after.address,
        after.support_phone,
        after.support_email,
        after.support_hours,
        after.accent_colour,
        after.sells_health,
        after.rents_studios,
        after.public_catalogue,
        after.requires_second_factor,
        after.privacy_notice,
        after.retention_years,
        after.privacy_version,
        Json(&after.translations) as _,
        after.country,
        after.time_zone,
        after.languages.as_deref()
    )
    .fetch_one(&mut *transaction)
    .await?;
    Event::new(SubjectKind::Organisation, Uuid::nil(), GeneralAction::Updated)
        .changing(&before, &after)
        .record(&mut transaction, platform, caller)
        .await?;
    transaction.commit().await?;
    reload(platform).await?;
    Ok(Organisation { revision, ..after })
}

/// `None` removes it.
pub async fn set_logo(
    platform: &Platform,
    caller: &Caller,
    upload: Option<Vec<u8>>,
) -> Result<Organisation> {
    caller.require_admin()?;
    let drawn =
        blocking::run(&LOGO_DRAWERS, move || upload.as_deref().map(brand::logo_from).transpose())
            .await?;
    let mut transaction = platform.pool().begin().await?;
    let id = match drawn.map_err(|cause| Code::Validation.at("file", cause))? {
        Some(png) => Some(uploads::store(&mut *transaction, "logo.png", &png).await?),
        None => None,
    };
    sqlx::query!("UPDATE organisation SET logo_id = $1", id as _)
        .execute(&mut *transaction)
        .await?;
    Event::new(
        SubjectKind::Organisation,
        Uuid::nil(),
        if id.is_some() { GeneralAction::LogoChanged } else { GeneralAction::LogoRemoved },
    )
    .record(&mut transaction, platform, caller)
    .await?;
    transaction.commit().await?;
    Ok(Organisation::clone(&reload(platform).await?.organisation))
}
