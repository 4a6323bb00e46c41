use std::sync::Arc;

use futures::future::BoxFuture;
use platform::{Clock, Result};
use sqlx::PgPool;
use upstream::identity::IdentityProvider;
use upstream::mail::Mailer;
use upstream::openid::OpenIdClient;
use upstream::razorpay::RazorpayClient;
use upstream::registry::PatientRegistry;
use upstream::stripe::StripeClient;
use upstream::wallet::WalletClient;
use upstream::webhooks::WebhookSender;
use url::Url;

#[derive(Clone)]
pub struct Config {
    pub pool: PgPool,
    pub clock: Clock,
    /// Where people reach the server.
    pub public_url: Url,
    /// Seals the secrets in the database. The secret that signs tokens comes from it.
    pub secret_key: String,
    /// In 15 minutes. 0 is no limit.
    pub sign_ups_per_address: i32,
    pub identity_provider: Option<Arc<IdentityProvider>>,
    pub openid: Option<Arc<OpenIdClient>>,
    pub registry: Option<Arc<dyn PatientRegistry>>,
    pub wallet: Option<Arc<WalletClient>>,
    pub razorpay: Option<Arc<RazorpayClient>>,
    pub stripe: Option<Arc<StripeClient>>,
    pub carrier_name: String,
    pub mailer: Option<Arc<Mailer>>,
    pub webhooks: Arc<WebhookSender>,
    /// Only the demo has this: the page that shows its mail.
    pub inbox_url: Option<Url>,
    /// Only the demo has this. It opens a funded wallet for each member who signs up.
    pub open_wallet: Option<Arc<OpenWallet>>,
}

/// Gives the new wallet's account id.
pub type OpenWallet = dyn Fn() -> BoxFuture<'static, Result<String>> + Send + Sync;

impl Config {
    /// With every outside service off.
    pub fn new(pool: PgPool, clock: Clock, public_url: Url, secret_key: String) -> Self {
        Self {
            pool,
            clock,
            public_url,
            secret_key,
            sign_ups_per_address: 0,
            identity_provider: None,
            openid: None,
            registry: None,
            wallet: None,
            razorpay: None,
            stripe: None,
            carrier_name: String::new(),
            mailer: None,
            webhooks: Arc::new(WebhookSender::new(false)),
            inbox_url: None,
            open_wallet: None,
        }
    }
}
