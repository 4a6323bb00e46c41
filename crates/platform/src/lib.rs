//! What every business area needs. It knows none of them: they list their jobs and mail in a [`Background`].

mod address;
pub mod audit;
mod background;
pub mod backups;
pub mod blocking;
mod caller;
mod clock;
mod constraints;
pub mod db;
pub mod disk;
mod error;
mod files;

pub mod hold;
pub mod housekeeping;
pub mod idempotency;
pub mod import_choices;
pub mod installation;
pub mod jobs;
mod keyed_semaphore;
pub mod lease;
mod membership;
pub mod messages;
pub mod organisation;
pub mod sealing;
pub mod secrets;
pub mod uploads;
pub mod zones;

use std::sync::{Arc, RwLock};

pub use address::subscriber_of;
pub use background::Background;
pub use caller::{Actor, Caller, RequestInfo, Via, fingerprint};
pub use clock::Clock;
pub use error::{Error, Result};
pub use files::{File, LargeFile};
pub use keyed_semaphore::KeyedSemaphore;
pub use membership::Membership;
use sqlx::PgPool;
use upstream::mail::Mailer;
use upstream::webhooks::WebhookSender;
use url::Url;
use uuid::Uuid;

use crate::sealing::Sealer;
use crate::secrets::Secret;

pub struct PlatformConfig {
    pub pool: PgPool,
    pub clock: Clock,
    pub public_url: Url,
    pub secret_key: String,
    pub mailer: Option<Arc<Mailer>>,
    pub webhooks: Arc<WebhookSender>,
}

/// Cheap to clone. Each area's own struct dereferences to it.
#[derive(Clone)]
pub struct Platform(Arc<State>);

struct State {
    config: PlatformConfig,
    secret: Secret,
    sealer: Sealer,
    idempotency_salt: Vec<u8>,

    organisation: organisation::Cache,
    known: RwLock<hold::Known>,
}

impl Platform {
    /// The database must have been through [`installation::claim`].
    pub async fn start(config: PlatformConfig) -> Result<Self> {
        let platform = Self(Arc::new(State {
            sealer: Sealer::new(&config.secret_key),
            secret: Secret::new(&config.secret_key)?,
            idempotency_salt: installation::idempotency_salt(&config.pool).await?,
            organisation: organisation::Cache::default(),
            known: RwLock::new(hold::Known::read(&config.pool).await?),
            config,
        }));
        organisation::follow_zone(&platform).await?;
        Ok(platform)
    }

    pub fn pool(&self) -> &PgPool {
        &self.0.config.pool
    }

    pub fn clock(&self) -> &Clock {
        &self.0.config.clock
    }

    /// Where people reach the server.
    pub fn public_url(&self) -> &Url {
        &self.0.config.public_url
    }

    pub fn secret(&self) -> &Secret {
        &self.0.secret
    }

    pub fn sealer(&self) -> &Sealer {
        &self.0.sealer
    }

    pub fn has_mail(&self) -> bool {
        self.0.config.mailer.is_some()
    }

    fn config(&self) -> &PlatformConfig {
        &self.0.config
    }
}

/// Ordered by creation, which keeps indexes compact and lists stable when the clock is held.
pub fn new_id<Id: From<Uuid>>() -> Id {
    Uuid::now_v7().into()
}
