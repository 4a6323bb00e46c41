//! Studios that are rented by the month, their insurance, and the report to its carrier.

pub mod background;
pub mod lockouts;
pub mod personal_data;
pub mod reports;
mod scope;
pub mod troubles;

use std::ops::Deref;
use std::sync::Arc;

use domain::Code;
use language::t;
use platform::{Platform, Result};
use upstream::stripe::StripeClient;
use url::Url;

use crate::lockouts::prices::PriceCache;

/// What the use cases of this area share. Cheap to clone.
#[derive(Clone)]
pub struct Studios(Arc<State>);

struct State {
    platform: Platform,
    stripe: Option<Arc<StripeClient>>,
    carrier_name: String,
    prices: PriceCache,
}

impl Deref for Studios {
    type Target = Platform;

    fn deref(&self) -> &Platform {
        &self.0.platform
    }
}

impl Studios {
    pub fn new(
        platform: &Platform,
        stripe: Option<Arc<StripeClient>>,
        carrier_name: String,
    ) -> Self {
        Self(Arc::new(State {
            platform: platform.clone(),
            stripe,
            carrier_name,
            prices: PriceCache::default(),
        }))
    }

    pub fn has_stripe(&self) -> bool {
        self.0.stripe.is_some()
    }

    /// A demo has them too, but there all money is make-believe.
    pub fn has_test_keys(&self) -> bool {
        !self.is_demo() && self.0.stripe.as_ref().is_some_and(|stripe| stripe.settings().is_test())
    }

    /// The address of Stripe's hosted pages, if a sandbox or a proxy serves them.
    pub fn stripe_stand_in(&self) -> Option<&Url> {
        self.0.stripe.as_ref()?.settings().base_url.as_ref()
    }

    /// For staff: a subscription or an invoice in Stripe's dashboard.
    pub fn link_to_stripe(&self, kind: &str, id: &str) -> Option<String> {
        Some(self.0.stripe.as_ref()?.dashboard_url(kind, id))
    }

    fn stripe(&self) -> Result<&StripeClient> {
        let off = || Code::NotSetUp.because(t!("checkout-stripe-off"));
        Ok(self.0.stripe.as_deref().ok_or_else(off)?)
    }
}
