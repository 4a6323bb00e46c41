//! Keeps one client, or too many at once, from taking the server down.

use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::HeaderMap;
use domain::{Code, Problem};
use governor::clock::Clock;
use governor::middleware::StateInformationMiddleware;
use governor::{DefaultKeyedRateLimiter, Quota, RateLimiter};
use ipnet::IpNet;
use tokio::time::{Instant, timeout_at};

use super::bodies::{Arrival, Bodies, Room};
use super::budget::{Budget, Share};
use super::metrics::Metrics;

pub const DEFAULT_REQUESTS_AT_ONCE: u32 = 1024;
pub const DEFAULT_TIMEOUT_SECONDS: u64 = 60;
/// A client that neither sends nor reads for this long is dropped.
pub(super) const STALL_TIMEOUT: Duration = Duration::from_secs(20);
/// One address gets this fraction of the requests under way. Its further ones wait.
const PARTS: u32 = 4;
/// An orchestrator must not take a busy server for a dead one.
const ALWAYS_ADMITTED: [&str; 2] = ["/healthz", "/readyz"];
/// These move files of up to 100,000 rows.
const SLOW_ROUTES: [&str; 21] = [
    "/users/import",
    "/bank_statements",
    "/console/bank/statements",
    "/console/bank/statements/{statement_upload_id}",
    "/reports/journal",
    "/console/books/journal",
    "/member_imports/{import_id}/undo",
    "/console/members/imports",
    "/console/members/import",
    "/console/members/import/{member_upload_id}",
    "/console/exports/{list}",
    "/exports/members",
    "/exports/policies",
    "/exports/orders",
    "/exports/takings",
    "/benefits/{benefit_id}/documents/{document}",
    "/console/benefits/{benefit_id}/documents",
    "/insurance_policies/import",
    "/insurance_policies/export",
    "/console/bulk",
    "/console/bulk/export",
];
const SLOW_FACTOR: u32 = 10;
const REQUESTS_BETWEEN_SWEEPS: u32 = 10_000;

pub struct Guards {
    pub trusted_proxies: Vec<IpNet>,
    pub metrics: Option<Arc<Metrics>>,
    timeout: Duration,
    requests_at_once: u32,
    places: Budget,
    pub(super) bodies: Bodies,
    requests_a_minute: u32,
    rates: Option<DefaultKeyedRateLimiter<IpAddr, StateInformationMiddleware>>,
    admitted: AtomicU32,
}

/// With no rate limit.
impl Default for Guards {
    fn default() -> Self {
        Self::new(0, DEFAULT_REQUESTS_AT_ONCE, Duration::from_secs(DEFAULT_TIMEOUT_SECONDS))
    }
}

impl Guards {
    /// A rate of 0 is no limit.
    pub fn new(requests_a_minute: u32, requests_at_once: u32, timeout: Duration) -> Self {
        Self {
            trusted_proxies: Vec::new(),
            metrics: None,
            timeout,
            requests_at_once,
            places: Budget::new(
                requests_at_once as usize,
                requests_at_once.div_ceil(PARTS) as usize,
            ),
            bodies: Bodies::default(),
            rates: NonZeroU32::new(requests_a_minute)
                .map(|rate| RateLimiter::keyed(Quota::per_minute(rate)).with_middleware()),
            requests_a_minute,
            admitted: AtomicU32::new(0),
        }
    }

    /// Gives the request's room and its place. They must last as long as the work does.
    pub(super) async fn admit(
        &self,
        route: &str,
        arrival: &Arrival,
        request: &mut Request,
    ) -> Result<Option<(Room, Share)>, Problem> {
        if is_always_admitted(route, request) {
            return Ok(None);
        }

        let room = self.bodies.receive(route, arrival, request).await?;
        Ok(Some((room, self.places.queue(arrival.address).await?)))
    }

    pub(super) fn stall_timeout(&self) -> Duration {
        self.timeout.min(STALL_TIMEOUT)
    }

    /// Counts the request. `None` if there is no limit for it.
    pub(super) fn allowance(
        &self,
        route: &str,
        client: IpAddr,
        request: &Request,
    ) -> Option<Allowance> {
        let rates = self.rates.as_ref().filter(|_| !is_always_admitted(route, request))?;
        if self.admitted.fetch_add(1, Ordering::Relaxed).is_multiple_of(REQUESTS_BETWEEN_SWEEPS) {
            rates.retain_recent();
        }
        let (remaining, wait_seconds) = match rates.check_key(&platform::subscriber_of(client)) {
            Ok(state) => (state.remaining_burst_capacity(), None),
            Err(refusal) => {
                (0, Some(refusal.wait_time_from(rates.clock().now()).as_secs() as u32 + 1))
            }
        };
        Some(Allowance { limit: self.requests_a_minute, remaining, wait_seconds })
    }

    pub(super) fn deadline(&self, route: &str) -> Instant {
        Instant::now() + self.timeout * if SLOW_ROUTES.contains(&route) { SLOW_FACTOR } else { 1 }
    }

    /// Once it is awaited, no more requests are admitted. It ends when all work has, even that whose client has gone.
    pub(super) fn drained(&self) -> impl Future<Output = ()> + use<> {
        self.places.returned(self.requests_at_once)
    }
}

fn is_always_admitted(route: &str, request: &Request) -> bool {
    ALWAYS_ADMITTED.contains(&route) && request.body().is_end_stream()
}

/// What is left of an address's requests. They come back evenly over a minute.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    limit: u32,
    remaining: u32,
    /// Set if this request is refused.
    pub wait_seconds: Option<u32>,
}

impl Allowance {
    pub fn write_to(self, headers: &mut HeaderMap) {
        let used = u64::from(self.limit.saturating_sub(self.remaining));
        headers.insert("ratelimit-limit", self.limit.into());
        headers.insert("ratelimit-remaining", self.remaining.into());
        headers.insert("ratelimit-reset", (used * 60).div_ceil(self.limit.into()).into());
    }
}

pub(super) async fn in_time<T>(
    deadline: Instant,
    answer: impl Future<Output = T>,
) -> Result<T, Problem> {
    let too_slow = "The request took too long. A change may still go through, so check before you repeat it, or repeat it with the same Idempotency-Key.";
    timeout_at(deadline, answer)
        .await
        .map_err(|_| Code::Unavailable.because(too_slow).retry_after(5))
}
