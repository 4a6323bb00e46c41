//! Counts the calls to each service, and spoils those that the controls have asked for.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};

use crate::{Refusal, Sandbox};

/// Longer than any client's timeout.
pub const HANG: Duration = Duration::from_secs(600);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Service {
    Wallet,
    WalletRecords,
    Fhir,
    Stripe,
    Razorpay,
    Mail,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    Error,
    DropReply,
    Hang,
    LateError,
    /// The call is carried out, but only after seven seconds.
    Slow,
}

#[derive(Debug, Deserialize)]
pub struct Plan {
    service: Service,
    fault: Fault,
    #[serde(default)]
    skip: u64,
    #[serde(default = "once")]
    times: u64,
}

fn once() -> u64 {
    1
}

#[derive(Default)]
pub struct Faults(Mutex<Ledger>);

#[derive(Default)]
struct Ledger {
    /// A service's plans are worked through in the order in which they were added.
    plans: Vec<Plan>,
    calls: BTreeMap<Service, u64>,
}

impl Faults {
    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, plan: Plan) {
        self.ledger().plans.push(plan);
    }

    pub fn clear(&self) {
        self.ledger().plans.clear();
    }

    pub fn calls(&self) -> BTreeMap<Service, u64> {
        let ledger = self.ledger();
        [Service::Wallet, Service::Fhir, Service::Stripe, Service::Razorpay]
            .map(|service| (service, ledger.calls.get(&service).copied().unwrap_or(0)))
            .into()
    }

    pub fn for_next_call(&self, service: Service) -> Option<Fault> {
        let mut ledger = self.ledger();
        *ledger.calls.entry(service).or_default() += 1;
        ledger.plans.retain(|plan| plan.times > 0);
        let plan = ledger.plans.iter_mut().find(|plan| plan.service == service)?;
        if plan.skip > 0 {
            plan.skip -= 1;
            return None;
        }
        plan.times -= 1;
        Some(plan.fault)
    }
}

impl Sandbox {
    pub(crate) fn with_faults(&self, service: Service, routes: Router<Self>) -> Router<Self> {
        let faults = self.faults.clone();
        routes.layer(middleware::from_fn(move |request: Request, next: Next| {
            spoil(service, faults.for_next_call(service), request, next)
        }))
    }
}

async fn spoil(service: Service, fault: Option<Fault>, request: Request, next: Next) -> Response {
    let unavailable = || {
        Refusal(
            StatusCode::SERVICE_UNAVAILABLE,
            "ServiceUnavailable",
            "A simulated fault".to_owned(),
        )
        .into_response()
    };
    // A real service finishes what it has begun, even if the caller has gone.
    let wait = Duration::from_secs(if matches!(fault, Some(Fault::Slow)) { 7 } else { 0 });
    let work = async move {
        if !wait.is_zero() {
            tokio::time::sleep(wait).await;
        }
        next.run(request).await
    };
    let finish = async || tokio::spawn(work).await.unwrap_or_else(|_| unavailable());
    match fault {
        None | Some(Fault::Slow) => finish().await,
        Some(Fault::Error) if service == Service::Stripe => {
            crate::stripe::Rejection::new(503, "api_error", "A simulated fault").into_response()
        }
        Some(Fault::Error) if service == Service::Razorpay => {
            crate::razorpay::Rejection::unavailable().into_response()
        }
        Some(Fault::Error) => unavailable(),
        Some(Fault::Hang) => {
            tokio::time::sleep(HANG).await;
            unavailable()
        }
        Some(Fault::LateError) => {
            finish().await;
            Refusal(
                StatusCode::INTERNAL_SERVER_ERROR,
                "InternalError",
                "A simulated fault".to_owned(),
            )
            .into_response()
        }
        Some(Fault::DropReply) => {
            finish().await;
            // A body that fails at once makes the server close the connection.
            Body::from_stream(futures::stream::iter([Err::<Bytes, _>(std::io::Error::other(
                "the reply was dropped",
            ))]))
            .into_response()
        }
    }
}
