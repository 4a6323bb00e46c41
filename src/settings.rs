//! Each setting is a flag and an environment variable. docs/running.md lists them.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use chrono_tz::Tz;
use clap::Args;
use clap::builder::NonEmptyStringValueParser;
use ipnet::IpNet;
use url::Url;

use crate::http::guards;
use crate::secret_key;

const DEFAULT_CARRIER_NAME: &str = "the insurance carrier";

#[derive(Args)]
pub struct DatabaseSettings {
    /// The PostgreSQL to use. Without it, a private one runs in the data folder
    #[arg(long, env = "DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// Where the private PostgreSQL keeps its data
    #[arg(long, env = "COVERDESK_DATA_DIR", default_value = "coverdesk-data")]
    pub data_dir: PathBuf,
    /// Seals the secrets in the database, and signs tokens. At least 32 bytes. A private PostgreSQL gets one in the data folder
    #[arg(long, env = "COVERDESK_SECRET_KEY", hide_env_values = true)]
    pub secret_key: Option<String>,
    /// The most connections that this process opens
    #[arg(long, env = "COVERDESK_DATABASE_CONNECTIONS", default_value_t = crate::connection::DEFAULT_CONNECTIONS, value_parser = clap::value_parser!(u32).range(2..))]
    pub database_connections: u32,
}

/// What `serve` and `demo` share.
#[derive(Args)]
pub struct CommonSettings {
    /// The address to listen on. Port 0 picks a free port
    #[arg(long, env = "COVERDESK_LISTEN", default_value = "127.0.0.1:8080")]
    pub listen: SocketAddr,
    /// The time zone in which days begin and end
    #[arg(long, env = "COVERDESK_TIME_ZONE", default_value = "Asia/Kolkata", value_parser = time_zone)]
    pub time_zone: Tz,
    /// How long to wait for one call to an outside service, in milliseconds
    #[arg(long = "upstream-timeout-ms", env = "COVERDESK_UPSTREAM_TIMEOUT_MS", default_value = "5000", value_parser = milliseconds)]
    pub upstream_timeout: Duration,
    /// Let webhooks go to private addresses, and over plain HTTP
    #[arg(long, env = "COVERDESK_ALLOW_PRIVATE_WEBHOOKS", value_parser = clap::builder::BoolishValueParser::new())]
    pub allow_private_webhooks: bool,
}

#[derive(Args)]
pub struct ServeSettings {
    #[command(flatten)]
    pub common: CommonSettings,
    #[command(flatten)]
    pub database: DatabaseSettings,
    /// The address that people use, such as https://cover.example.com
    #[arg(long, env = "COVERDESK_PUBLIC_URL", value_parser = site_root)]
    pub public_url: Option<Url>,
    /// Reverse proxies whose X-Forwarded-For is believed, such as 10.0.0.0/8,127.0.0.1
    #[arg(long, env = "COVERDESK_TRUSTED_PROXIES", value_delimiter = ',', value_parser = network)]
    pub trusted_proxies: Vec<IpNet>,
    /// The most requests a minute from one address. 0 is no limit
    #[arg(long, env = "COVERDESK_REQUESTS_A_MINUTE", default_value_t = 12_000)]
    pub requests_a_minute: u32,
    /// The most sign-ups from one address in 15 minutes. 0 is no limit
    #[arg(long, env = "COVERDESK_SIGN_UPS_PER_ADDRESS", default_value_t = 100, value_parser = clap::value_parser!(i32).range(0..))]
    pub sign_ups_per_address: i32,
    /// The most requests under way. Further ones get 503
    #[arg(long, env = "COVERDESK_REQUESTS_AT_ONCE", default_value_t = guards::DEFAULT_REQUESTS_AT_ONCE, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub requests_at_once: u32,
    /// How long a request may take
    #[arg(long, env = "COVERDESK_REQUEST_TIMEOUT_SECONDS", default_value_t = guards::DEFAULT_TIMEOUT_SECONDS, value_parser = clap::value_parser!(u64).range(1..=3600))]
    pub request_timeout_seconds: u64,
    /// Make a backup here each day, and keep 14. A private PostgreSQL has them in the data folder anyway
    #[arg(long, env = "COVERDESK_BACKUP_DIR")]
    pub backup_dir: Option<PathBuf>,
    /// Serve Prometheus metrics on this address, which should not be public
    #[arg(long, env = "COVERDESK_METRICS_LISTEN")]
    pub metrics_listen: Option<SocketAddr>,

    #[command(flatten)]
    pub outside: OutsideSettings,
}

#[derive(Args, Default)]
pub struct OutsideSettings {
    /// Where your identity provider publishes its keys. Its tokens then sign members in
    #[arg(long, env = "COVERDESK_JWKS_URL", value_parser = key_address)]
    pub jwks_url: Option<Url>,
    /// The `iss` that the identity provider's tokens must have
    #[arg(long, env = "COVERDESK_JWKS_ISSUER", value_parser = NonEmptyStringValueParser::new())]
    pub jwks_issuer: Option<String>,
    /// The `aud` that the identity provider's tokens must have
    #[arg(long, env = "COVERDESK_JWKS_AUDIENCE", value_parser = NonEmptyStringValueParser::new())]
    pub jwks_audience: Option<String>,
    /// Coverdesk's client id at the identity provider. Its members can then sign in to the pages
    #[arg(long, env = "COVERDESK_OIDC_CLIENT_ID", value_parser = NonEmptyStringValueParser::new())]
    pub oidc_client_id: Option<String>,
    /// That client's secret, if it has one
    #[arg(long, env = "COVERDESK_OIDC_CLIENT_SECRET", hide_env_values = true)]
    pub oidc_client_secret: Option<String>,
    /// The base address of the FHIR R4 patient registry
    #[arg(long, env = "COVERDESK_FHIR_URL", value_parser = web_address)]
    pub fhir_url: Option<Url>,
    /// A bearer token for the patient registry
    #[arg(long, env = "COVERDESK_FHIR_TOKEN", hide_env_values = true)]
    pub fhir_token: Option<String>,
    /// In place of a fixed token: where the registry issues tokens for client credentials
    #[arg(long, env = "COVERDESK_FHIR_TOKEN_URL", value_parser = key_address)]
    pub fhir_token_url: Option<Url>,
    /// The client id for that
    #[arg(long, env = "COVERDESK_FHIR_CLIENT_ID")]
    pub fhir_client_id: Option<String>,
    /// The client's secret
    #[arg(long, env = "COVERDESK_FHIR_CLIENT_SECRET", hide_env_values = true)]
    pub fhir_client_secret: Option<String>,
    /// The scope to ask for, such as system/Patient.*
    #[arg(long, env = "COVERDESK_FHIR_SCOPE")]
    pub fhir_scope: Option<String>,
    /// The `system` of the registry's own medical record numbers
    #[arg(long, env = "COVERDESK_FHIR_MRN_SYSTEM", value_parser = NonEmptyStringValueParser::new())]
    pub fhir_mrn_system: Option<String>,
    /// The base address of the wallet service
    #[arg(long, env = "COVERDESK_WALLET_URL", value_parser = web_address)]
    pub wallet_url: Option<Url>,
    /// The wallet service's API key, as id:secret
    #[arg(long, env = "COVERDESK_WALLET_API_KEY", hide_env_values = true)]
    pub wallet_api_key: Option<String>,
    /// The id of a Razorpay API key. With its secret, members can pay online
    #[arg(long, env = "RAZORPAY_KEY_ID")]
    pub razorpay_key_id: Option<String>,
    /// The secret of that key
    #[arg(long, env = "RAZORPAY_KEY_SECRET", hide_env_values = true)]
    pub razorpay_key_secret: Option<String>,
    /// The secret of the webhook at Razorpay
    #[arg(long, env = "RAZORPAY_WEBHOOK_SECRET", hide_env_values = true)]
    pub razorpay_webhook_secret: Option<String>,
    /// Another address for Razorpay's API, without /v1
    #[arg(long, env = "COVERDESK_RAZORPAY_URL", value_parser = web_address)]
    pub razorpay_url: Option<Url>,
    /// Stripe's secret or restricted API key
    #[arg(long, env = "STRIPE_SECRET_KEY", hide_env_values = true)]
    pub stripe_secret_key: Option<String>,
    /// The signing secret of the webhook endpoint at Stripe
    #[arg(long, env = "STRIPE_WEBHOOK_SECRET", hide_env_values = true)]
    pub stripe_webhook_secret: Option<String>,
    /// The Stripe product whose prices are the insurance tiers
    #[arg(long, env = "STRIPE_INSURANCE_PRODUCT_ID")]
    pub stripe_insurance_product_id: Option<String>,
    /// Another address for Stripe's API, such as that of a proxy
    #[arg(long, env = "COVERDESK_STRIPE_URL", value_parser = web_address)]
    pub stripe_url: Option<Url>,
    /// The mail server, such as smtps://user:password@mail.example.com
    #[arg(long, env = "COVERDESK_SMTP_URL", hide_env_values = true)]
    pub smtp_url: Option<String>,
    /// The sender of all mail, such as "Coverdesk <cover@example.com>"
    #[arg(long, env = "COVERDESK_MAIL_FROM")]
    pub mail_from: Option<String>,
    /// The insurance carrier, as the monthly report names it
    #[arg(long, env = "COVERDESK_CARRIER_NAME", default_value = DEFAULT_CARRIER_NAME)]
    pub carrier_name: String,
}

impl DatabaseSettings {
    /// The one that is given, or else the private PostgreSQL's, if it has one yet.
    pub fn secret_key(&self) -> anyhow::Result<Option<String>> {
        match (&self.secret_key, &self.database_url) {
            (Some(given), _) => secret_key::checked("COVERDESK_SECRET_KEY", given).map(Some),
            (None, None) => secret_key::read(&self.data_dir.join(secret_key::FILE)),
            (None, Some(_)) => Ok(None),
        }
    }
}

impl OutsideSettings {
    pub fn for_sandbox(url: &Url) -> anyhow::Result<Self> {
        Ok(Self {
            fhir_url: Some(url.join("fhir/")?),
            wallet_url: Some(url.join("wallet/")?),
            razorpay_url: Some(url.join("razorpay/")?),
            razorpay_key_id: Some(sandbox::RAZORPAY_KEY_ID.to_owned()),
            razorpay_key_secret: Some(sandbox::RAZORPAY_KEY_SECRET.to_owned()),
            razorpay_webhook_secret: Some(sandbox::RAZORPAY_WEBHOOK_SECRET.to_owned()),
            stripe_url: Some(url.join("stripe/")?),
            stripe_secret_key: Some(sandbox::SECRET_KEY.to_owned()),
            stripe_webhook_secret: Some(sandbox::WEBHOOK_SECRET.to_owned()),
            stripe_insurance_product_id: Some(sandbox::INSURANCE_PRODUCT_ID.to_owned()),
            carrier_name: DEFAULT_CARRIER_NAME.to_owned(),
            ..Self::default()
        })
    }
}

fn time_zone(text: &str) -> Result<Tz, &'static str> {
    text.parse().map_err(|_| "it must be an IANA name, such as Asia/Kolkata")
}

fn milliseconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|number| (1..=20_000).contains(number));
    number.map(Duration::from_millis).ok_or("it must be from 1 to 20000")
}

fn web_address(text: &str) -> Result<Url, &'static str> {
    Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .ok_or("it must be an address that starts with https:// or http://")
}

/// Whoever could change the keys on their way could sign in as any member.
pub fn key_address(text: &str) -> Result<Url, &'static str> {
    let is_safe = |url: &Url| url.scheme() == "https" || upstream::is_on_this_machine(url);
    Some(web_address(text)?)
        .filter(is_safe)
        .ok_or("it must start with https://, unless it is on this machine")
}

fn site_root(text: &str) -> Result<Url, &'static str> {
    let url = web_address(text)?;
    let is_root = url.path() == "/" && url.query().is_none() && url.fragment().is_none();
    if is_root {
        Ok(url)
    } else {
        Err("it must have no path: Coverdesk needs a host name of its own")
    }
}

fn network(text: &str) -> Result<IpNet, &'static str> {
    let text = text.trim();
    (text.parse().or_else(|_| text.parse::<std::net::IpAddr>().map(IpNet::from)))
        .map_err(|_| "it must list IP addresses or networks")
}
