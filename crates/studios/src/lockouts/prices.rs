//! Insurance prices, which live in Stripe, and the table of their tiers.

use std::sync::Arc;
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};
use domain::Code;
use domain::money::Money;
use domain::studios::{InsurancePrice, Price};
use language::t;
use platform::{Caller, Error, Result};
use sqlx::PgExecutor;
use sqlx::types::Json;
use tokio::sync::Mutex;

use crate::Studios;

const CACHE_LIFETIME: Duration = Duration::from_secs(30);
/// A failure is remembered too, or everyone who was waiting for it would try in turn.
const FAILURE_LIFETIME: Duration = Duration::from_secs(1);

/// The public route must not be able to use up Stripe's rate limit.
#[derive(Default)]
pub(crate) struct PriceCache(Mutex<Option<Cached>>);

struct Cached {
    prices: Result<Arc<[Price]>, domain::Problem>,
    read_at: (Instant, DateTime<Utc>),
}

async fn active(studios: &Studios) -> Result<Arc<[Price]>> {
    let stripe = studios.stripe()?;
    let asked_at = Instant::now();
    let mut cache = studios.0.prices.0.lock().await;
    let now = studios.clock().now();
    let is_fresh = |cached: &&Cached| match cached.prices {
        Ok(_) => {
            cached.read_at.0.elapsed() < CACHE_LIFETIME
                && (now - cached.read_at.1).to_std().is_ok_and(|age| age < CACHE_LIFETIME)
        }
        Err(_) => cached.read_at.0 > asked_at && cached.read_at.0.elapsed() < FAILURE_LIFETIME,
    };
    if let Some(cached) = cache.as_ref().filter(is_fresh) {
        return Ok(cached.prices.clone()?);
    }
    let prices = stripe
        .insurance_prices(true)
        .await
        .map_err(|failure| Error::from(failure).into_problem())
        .map(|mut prices| {
            prices.sort_by(|left, right| {
                (left.amount_cents, &left.id).cmp(&(right.amount_cents, &right.id))
            });
            Arc::from(prices)
        });
    *cache = Some(Cached { prices: prices.clone(), read_at: (Instant::now(), now) });
    Ok(prices?)
}

pub(super) async fn forget(studios: &Studios) {
    *studios.0.prices.0.lock().await = None;
}

/// Public. Cheapest first.
pub async fn list(studios: &Studios) -> Result<Vec<InsurancePrice>> {
    Ok(active(studios)
        .await?
        .iter()
        .filter(|price| price.has_tier())
        .filter_map(Price::listed)
        .collect())
}

/// The ids of those that are active at Stripe, but lack a limit or a deductible and so are not sold.
pub async fn without_tier(studios: &Studios) -> Result<Vec<String>> {
    Ok(active(studios)
        .await?
        .iter()
        .filter(|price| !price.has_tier())
        .map(|price| price.id.clone())
        .collect())
}

/// Those that can go with a rent in this currency.
pub async fn choices(studios: &Studios, currency: &str) -> Result<Vec<InsurancePrice>> {
    Ok(active(studios)
        .await?
        .iter()
        .filter(|price| price.as_insurance(currency).is_ok())
        .filter_map(Price::listed)
        .collect())
}

/// Asks Stripe afresh, because this price is about to be charged. Gives its monthly amount.
pub(super) async fn check(studios: &Studios, id: &str, currency: &str) -> Result<Money> {
    let price =
        studios.stripe()?.price(id).await?.ok_or_else(|| {
            Code::PriceNotUsable.at("insurancePriceId", t!("studio-price-unknown"))
        })?;
    Ok(price.as_insurance(currency)?)
}

pub struct TierCount {
    pub with_tier: usize,
    /// Prices whose metadata lacks a limit or a deductible.
    pub without_tier: Vec<String>,
}

/// Archived prices are read too, because past cover was sold at them.
pub async fn sync_tiers(studios: &Studios, caller: &Caller) -> Result<TierCount> {
    caller.require_admin()?;
    let stripe = studios.stripe()?;
    let prices =
        [stripe.insurance_prices(true).await?, stripe.insurance_prices(false).await?].concat();
    store_tiers(studios.pool(), &prices).await?;
    forget(studios).await;
    let (with, without): (Vec<Price>, Vec<Price>) = prices.into_iter().partition(Price::has_tier);
    Ok(TierCount {
        with_tier: with.len(),
        without_tier: without.into_iter().map(|price| price.id).collect(),
    })
}

pub(super) async fn store_tiers(executor: impl PgExecutor<'_>, prices: &[Price]) -> Result<()> {
    sqlx::query!(
        "INSERT INTO insurance_price_tiers AS t (
             stripe_price_id, coverage_limit_cents, deductible_cents)
         SELECT id, coverage_limit_cents, deductible_cents
         FROM jsonb_to_recordset($1) AS p (
             id text, coverage_limit_cents bigint, deductible_cents bigint)
         WHERE coverage_limit_cents IS NOT NULL AND deductible_cents IS NOT NULL
         ORDER BY id
         ON CONFLICT (stripe_price_id) DO UPDATE
         SET coverage_limit_cents = excluded.coverage_limit_cents,
             deductible_cents = excluded.deductible_cents
         WHERE t <> excluded",
        Json(prices) as _
    )
    .execute(executor)
    .await?;
    Ok(())
}
