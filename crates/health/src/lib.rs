//! Family health cover: what is on sale, the policies that were sold, and their premiums.

mod access;
pub mod books;
pub mod catalogue;
pub mod personal_data;
pub mod policies;
pub mod premiums;

use std::ops::Deref;
use std::sync::Arc;

use domain::ids::BenefitId;
use domain::policies::BenefitSummary;
use platform::Platform;
use platform::db::{Batcher, LargeTotals, StampedCache};
use tokio::sync::Mutex;
use upstream::razorpay::{RazorpayClient, RazorpaySettings};
use upstream::registry::PatientRegistry;
use upstream::wallet::WalletClient;

use crate::catalogue::benefits::BenefitRow;
use crate::policies::buying::previews::PricingFacts;
use crate::policies::life::time::Watch;
use crate::policies::reading::own::OwnPolicy;
use crate::policies::reading::views;

/// What the use cases of this area share. Cheap to clone.
#[derive(Clone)]
pub struct Health(Arc<State>);

struct State {
    platform: Platform,
    registry: Option<Arc<dyn PatientRegistry>>,
    wallet: Option<Arc<WalletClient>>,
    razorpay: Option<Arc<RazorpayClient>>,
    status_watch: Watch,
    /// One file at a time is loaded and read, which bounds the server's memory.
    import_lock: Mutex<()>,
    autopay_lock: Mutex<()>,
    large_totals: LargeTotals,
    benefits: StampedCache<BenefitId, BenefitRow>,
    /// By the benefit and its version.
    sold_benefits: StampedCache<(BenefitId, i32), BenefitSummary>,
    pricing_facts: Batcher<PricingFacts>,
    own_policies: Batcher<OwnPolicy>,
    views: Batcher<views::Views>,
    overviews: Batcher<views::Overviews>,
}

impl Deref for Health {
    type Target = Platform;

    fn deref(&self) -> &Platform {
        &self.0.platform
    }
}

impl Health {
    pub fn new(
        platform: &Platform,
        registry: Option<Arc<dyn PatientRegistry>>,
        wallet: Option<Arc<WalletClient>>,
        razorpay: Option<Arc<RazorpayClient>>,
    ) -> Self {
        Self(Arc::new(State {
            platform: platform.clone(),
            registry,
            wallet,
            razorpay,
            status_watch: Watch::default(),
            import_lock: Mutex::default(),
            autopay_lock: Mutex::default(),
            large_totals: LargeTotals::default(),
            benefits: StampedCache::default(),
            sold_benefits: StampedCache::default(),
            pricing_facts: Batcher::new(platform.pool()),
            own_policies: Batcher::new(platform.pool()),
            views: Batcher::new(platform.pool()),
            overviews: Batcher::new(platform.pool()),
        }))
    }

    pub fn has_registry(&self) -> bool {
        self.0.registry.is_some()
    }

    pub fn has_wallet(&self) -> bool {
        self.0.wallet.is_some()
    }

    /// A demo has them too, but there all money is make-believe.
    pub fn has_test_keys(&self) -> bool {
        !self.is_demo() && self.razorpay().is_some_and(RazorpaySettings::is_test)
    }

    /// `None` unless online payment is set up.
    pub fn razorpay(&self) -> Option<&RazorpaySettings> {
        self.0.razorpay.as_deref().map(RazorpayClient::settings)
    }
}
