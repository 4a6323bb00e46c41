//! Coverdesk's use cases. Each takes the caller and typed input, and does its own authorisation.

pub mod accounts;
mod address;
pub mod audit;
pub mod benefits;
mod blocking;
mod caller;
mod clock;
mod error;
mod files;
mod housekeeping;
mod idempotency;
pub mod installation;
pub mod jobs;
mod lease;
pub mod lockouts;
pub mod messages;
pub mod monitoring;
pub mod orders;
pub mod policies;
mod records;
pub mod reports;
mod secrets;

use std::sync::Arc;

pub use address::subscriber_of;
pub use caller::{Actor, Caller, RequestInfo};
pub use clock::Clock;
pub use error::{Error, Result};
pub use files::File;
pub use secrets::{hash as hash_secret, random_text};
use sqlx::PgPool;
use upstream::identity::IdentityProvider;
use upstream::mail::Mailer;
use upstream::registry::PatientRegistry;
use upstream::stripe::StripeClient;
use upstream::wallet::WalletClient;
use upstream::webhooks::WebhookSender;
use url::Url;

use uuid::Uuid;

use crate::records::{LargeTotals, Lookup, Relay};
use crate::secrets::Secret;

#[derive(Clone)]
pub struct Config {
    pub pool: PgPool,
    pub clock: Clock,
    /// Where people reach the server.
    pub public_url: Url,
    /// With `None`, the secret that was generated at the first start is used.
    pub jwt_secret: Option<String>,
    pub identity_provider: Option<Arc<IdentityProvider>>,
    pub registry: Option<Arc<dyn PatientRegistry>>,
    pub wallet: Option<Arc<WalletClient>>,
    pub stripe: Option<Arc<StripeClient>>,
    pub carrier_name: String,
    pub mailer: Option<Arc<Mailer>>,
    pub webhooks: Arc<WebhookSender>,
    /// Only the demo has this: the page that shows its mail.
    pub inbox_url: Option<Url>,
    /// Only the demo has this. It opens a funded wallet for each member who signs up.
    pub open_wallet: Option<Arc<OpenWallet>>,
}

pub type OpenWallet =
    dyn Fn() -> std::pin::Pin<Box<dyn Future<Output = Result<String>> + Send>> + Send + Sync;

impl Config {
    /// With every outside service off.
    pub fn new(pool: PgPool, clock: Clock, public_url: Url) -> Self {
        Self {
            pool,
            clock,
            public_url,
            jwt_secret: None,
            identity_provider: None,
            registry: None,
            wallet: None,
            stripe: None,
            carrier_name: String::new(),
            mailer: None,
            webhooks: Arc::new(WebhookSender::new(false)),
            inbox_url: None,
            open_wallet: None,
        }
    }
}

/// What the use cases share. It is cheap to clone.
#[derive(Clone)]
pub struct Services(Arc<Shared>);

struct Shared {
    config: Config,
    secret: Secret,
    price_cache: lockouts::prices::PriceCache,
    status_watch: policies::time::Watch,
    import_lock: tokio::sync::Mutex<()>,
    relay: Relay,
    lookups: Lookups,
    large_totals: LargeTotals,
}

/// The reads that are made most often.
struct Lookups {
    token: Lookup<Uuid>,
    cookie: Lookup<[u8; 32]>,
    policy_view: Lookup<Uuid>,
    overview: Lookup<(Uuid, Uuid)>,
}

impl Lookups {
    fn new(relay: &Relay) -> Self {
        Self {
            token: Lookup::new(relay, accounts::sessions::BY_TOKEN),
            cookie: Lookup::new(relay, accounts::sessions::BY_COOKIE),
            policy_view: Lookup::new(relay, policies::views::POLICY_VIEW),
            overview: Lookup::new(relay, policies::views::OVERVIEW),
        }
    }
}

impl std::fmt::Debug for Services {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Services")
    }
}

impl Services {
    /// The database must have been through [`installation::claim`].
    pub async fn start(config: Config) -> Result<Self> {
        let secret = match &config.jwt_secret {
            Some(given) => Secret::new(given.as_bytes())?,
            None => Secret::new(&installation::generated_secret(&config.pool).await?)?,
        };
        let relay = Relay::new(&config.pool);
        Ok(Self(Arc::new(Shared {
            lookups: Lookups::new(&relay),
            relay,
            large_totals: LargeTotals::default(),
            config,
            secret,
            price_cache: Default::default(),
            status_watch: Default::default(),
            import_lock: Default::default(),
        })))
    }

    pub fn clock(&self) -> &Clock {
        &self.0.config.clock
    }

    pub fn public_url(&self) -> &Url {
        &self.0.config.public_url
    }

    pub fn has_registry(&self) -> bool {
        self.0.config.registry.is_some()
    }

    pub async fn check_database(&self) -> Result<()> {
        sqlx::query("SELECT 1").execute(self.pool()).await?;
        Ok(())
    }

    pub fn has_wallet(&self) -> bool {
        self.0.config.wallet.is_some()
    }

    pub fn has_stripe(&self) -> bool {
        self.0.config.stripe.is_some()
    }

    /// Where Stripe's hosted pages are, if not at Stripe.
    pub fn stripe_stand_in(&self) -> Option<&Url> {
        self.0.config.stripe.as_ref()?.settings().base_url.as_ref()
    }

    pub fn has_mail(&self) -> bool {
        self.0.config.mailer.is_some()
    }

    pub fn inbox_url(&self) -> Option<&Url> {
        self.0.config.inbox_url.as_ref()
    }

    fn status_watch(&self) -> &policies::time::Watch {
        &self.0.status_watch
    }

    fn import_lock(&self) -> &tokio::sync::Mutex<()> {
        &self.0.import_lock
    }

    fn price_cache(&self) -> &lockouts::prices::PriceCache {
        &self.0.price_cache
    }

    fn relay(&self) -> &Relay {
        &self.0.relay
    }

    fn lookups(&self) -> &Lookups {
        &self.0.lookups
    }

    fn large_totals(&self) -> &LargeTotals {
        &self.0.large_totals
    }

    fn config(&self) -> &Config {
        &self.0.config
    }

    fn pool(&self) -> &PgPool {
        &self.0.config.pool
    }

    fn secret(&self) -> &Secret {
        &self.0.secret
    }
}

/// Ordered by creation, which keeps indexes compact and lists stable when the clock is held.
fn new_id() -> Uuid {
    Uuid::now_v7()
}
