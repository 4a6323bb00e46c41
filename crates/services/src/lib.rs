//! Starts the business areas and joins them. The use cases are in the areas' own crates.

// Stripe's types nest deeply, and the compiler walks them to see that a job is `Send`.
#![recursion_limit = "256"]

mod areas;
pub mod audit_search;
mod config;
pub mod hold;
mod migrations;
pub mod monitoring;
pub mod personal_data;
pub mod troubles;

use std::ops::Deref;
use std::sync::Arc;

use accounts::{Accounts, AccountsConfig, AfterSignUp};
pub use config::{Config, OpenWallet};
use domain::premiums::WalletLink;
use health::Health;
use health::premiums::wallets;
use platform::{Caller, Platform, PlatformConfig, Result};
use studios::Studios;
use url::Url;

/// What a door holds. It hands each use case the area that the use case belongs to. Cheap to clone.
#[derive(Clone)]
pub struct Services(Arc<Areas>);

struct Areas {
    platform: Platform,
    accounts: Accounts,
    health: Health,
    studios: Studios,
    inbox_url: Option<Url>,
}

impl Deref for Services {
    type Target = Platform;

    fn deref(&self) -> &Platform {
        &self.0.platform
    }
}

impl Services {
    pub async fn start(config: Config) -> Result<Self> {
        let platform = Platform::start(PlatformConfig {
            pool: config.pool,
            clock: config.clock,
            public_url: config.public_url,

            secret_key: config.secret_key,
            mailer: config.mailer,
            webhooks: config.webhooks,
        })
        .await?;
        let health = Health::new(&platform, config.registry, config.wallet, config.razorpay);
        let studios = Studios::new(&platform, config.stripe, config.carrier_name);
        let accounts = Accounts::new(
            &platform,
            AccountsConfig {
                identity_provider: config.identity_provider,
                openid: config.openid,
                sign_ups_per_address: config.sign_ups_per_address,
                open_policies: Box::new(health.clone()),
                after_sign_up: config.open_wallet.map(|open| link_new_wallet(health.clone(), open)),
            },
        );
        let inbox_url = config.inbox_url;
        Ok(Self(Arc::new(Areas { platform, accounts, health, studios, inbox_url })))
    }

    pub fn accounts(&self) -> &Accounts {
        &self.0.accounts
    }

    pub fn health(&self) -> &Health {
        &self.0.health
    }

    pub fn studios(&self) -> &Studios {
        &self.0.studios
    }

    /// The services that have test keys, outside a demo.
    pub fn test_keys(&self) -> Vec<&'static str> {
        let all = [
            ("Razorpay", self.health().has_test_keys()),
            ("Stripe", self.studios().has_test_keys()),
        ];
        all.into_iter().filter_map(|(name, is_test)| is_test.then_some(name)).collect()
    }

    pub fn inbox_url(&self) -> Option<&Url> {
        self.0.inbox_url.as_ref()
    }
}

fn link_new_wallet(health: Health, open_wallet: Arc<OpenWallet>) -> Box<AfterSignUp> {
    Box::new(move |user_id| {
        let (health, opening) = (health.clone(), open_wallet());
        Box::pin(async move {
            if !platform::organisation::get(&health).await?.sells_health {
                return Ok(());
            }
            let link = WalletLink { account_id: Some(opening.await?), shared: None };
            wallets::link(&health, &Caller::system(), user_id, &link).await.map(drop)
        })
    })
}
