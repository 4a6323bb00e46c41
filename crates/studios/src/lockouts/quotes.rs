//! The id of a quote for insurance, which holds only while what was shown does.

use chrono::{DateTime, TimeDelta, Utc};
use domain::Code;
use domain::money::Money;
use domain::studios::{InsuranceChange, Subscription};
use language::t;
use platform::{Result, secrets};

use crate::Studios;

const QUOTE_LIFETIME: TimeDelta = TimeDelta::hours(1);

/// The proration date, signed together with everything else that the price depends on.
pub(super) fn id_of(
    studios: &Studios,
    subscription: &Subscription,
    balance: Money,
    change: &InsuranceChange,
    quoted_at: DateTime<Utc>,
) -> String {
    let terms = (
        &subscription.id,
        subscription.current_period_end,
        &subscription.latest_invoice_id,
        subscription.insurance_price_id(),
        subscription.rent(),
        subscription.cancel_at,
        balance,
    );
    let signed = serde_json::to_vec(&(terms, &change.price_id, change.timing, quoted_at))
        .unwrap_or_default();
    format!(
        "{}.{}",
        quoted_at.timestamp(),
        hex::encode(&studios.secret().derive("insurance quote", &[&signed])[..16])
    )
}

pub(super) fn time_of(
    studios: &Studios,
    subscription: &Subscription,
    balance: Money,
    change: &InsuranceChange,
    given: &str,
) -> Result<DateTime<Utc>> {
    (given
        .split_once('.')
        .and_then(|(seconds, _)| DateTime::from_timestamp(seconds.parse().ok()?, 0)))
    .filter(|at| {
        studios.clock().now() - *at <= QUOTE_LIFETIME
            && secrets::hash(&id_of(studios, subscription, balance, change, *at))
                == secrets::hash(given)
    })
    .ok_or_else(|| Code::QuoteExpired.because(t!("insurance-quote-expired")).into())
}
