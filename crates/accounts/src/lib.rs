//! Users, their families, and every way of signing in.

pub mod addresses;
pub mod admin;
pub mod agents;
pub mod api_keys;
pub mod background;
pub mod callers;
mod external_identity;
pub mod family;
pub mod first_admin;
pub mod handover;
mod hashing;
pub mod households;
pub mod imported;
pub mod languages;
pub mod links;
pub mod locks;
pub mod mailed_links;
pub mod named_users;
mod open_policies;
pub mod passwords;
pub mod personal_data;
pub mod privacy;
pub mod profiles;
pub mod provider_sign_in;
pub mod search_text;
pub mod second_factor;
pub mod sessions;
mod throttle;
mod totp;
pub mod users;

use std::ops::Deref;
use std::sync::Arc;

use domain::ids::UserId;
use futures::future::BoxFuture;
pub use open_policies::{OpenPolicies, PersonChange};
use platform::db::Batcher;
use platform::{KeyedSemaphore, Platform, Result};
use upstream::identity::IdentityProvider;
use upstream::openid::OpenIdClient;

/// It is given the new member's id.
pub type AfterSignUp = dyn Fn(UserId) -> BoxFuture<'static, Result<()>> + Send + Sync;

pub struct AccountsConfig {
    pub identity_provider: Option<Arc<IdentityProvider>>,
    pub openid: Option<Arc<OpenIdClient>>,
    /// In 15 minutes. 0 is no limit.
    pub sign_ups_per_address: i32,
    pub open_policies: Box<dyn OpenPolicies>,
    pub after_sign_up: Option<Box<AfterSignUp>>,
}

/// What the use cases of this area share. Cheap to clone.
#[derive(Clone)]
pub struct Accounts(Arc<State>);

struct State {
    platform: Platform,
    config: AccountsConfig,
    tokens: Batcher<callers::ByToken>,
    cookies: Batcher<callers::ByCookie>,
    attempts_under_way: KeyedSemaphore<Vec<u8>>,
}

impl Deref for Accounts {
    type Target = Platform;

    fn deref(&self) -> &Platform {
        &self.0.platform
    }
}

impl Accounts {
    pub fn new(platform: &Platform, config: AccountsConfig) -> Self {
        Self(Arc::new(State {
            platform: platform.clone(),
            config,
            tokens: Batcher::new(platform.pool()),
            cookies: Batcher::new(platform.pool()),
            attempts_under_way: KeyedSemaphore::new(throttle::AT_ONCE),
        }))
    }

    fn open_policies(&self) -> &dyn OpenPolicies {
        &*self.0.config.open_policies
    }
}
