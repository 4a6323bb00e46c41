//! `coverdesk demo`: the real server, with simulated outside services and sample data.

mod sample_data;
mod sample_lockouts;
mod simulation;

use std::fs;
use std::path::PathBuf;

use accounts::{admin, api_keys};
use anstream::println;
use anyhow::{Context, ensure};
use app::{DemoSignIn, Site};
use chrono::{DateTime, TimeDelta, Utc};
use clap::Args;
use database::cluster::{Cluster, DataDir};
use domain::accounts::{ApiKeyInput, TokenRequest};
use platform::Caller;
use serde::{Deserialize, Serialize};
use serde_json::json;
use services::Services;
pub use simulation::{Simulation, SimulationSettings};

use crate::http::{self, Listener};
use crate::settings::CommonSettings;

const READY_FILE: &str = "demo.json";
const STATE_FILE: &str = "demo-state.json";
/// Present while sample data is being loaded, so that a start that was interrupted begins afresh.
const LOADING_FILE: &str = "loading-samples";

#[derive(Args)]
pub struct Options {
    #[command(flatten)]
    common: CommonSettings,
    /// Where the demo keeps its data
    #[arg(long, default_value = "coverdesk-demo")]
    data_dir: PathBuf,
    /// Start with no sample data, only an admin and a partner key
    #[arg(long)]
    empty: bool,
    /// Hold business time at this RFC 3339 time
    #[arg(long)]
    now: Option<DateTime<Utc>>,
}

/// What stays the same from one start to the next.
#[derive(Default, Serialize, Deserialize)]
struct State {
    partner_api_key: String,
    sandbox_port: u16,
}

pub async fn run(options: Options) -> anyhow::Result<()> {
    ensure!(
        options.common.listen.ip().is_loopback(),
        "the demo's passwords are public, so it listens only on a loopback address such as 127.0.0.1"
    );
    let listener = Listener::bind(options.common.listen).await?;
    let data_dir =
        DataDir::try_lock(&options.data_dir)?.ok_or_else(|| DataDir::in_use(&options.data_dir))?;
    let folder = data_dir.path().to_owned();
    let _ = fs::remove_file(folder.join(READY_FILE));
    let earlier: State = fs::read(folder.join(STATE_FILE))
        .ok()
        .and_then(|text| serde_json::from_slice(&text).ok())
        .unwrap_or_default();

    let cluster = Cluster::start(data_dir).await?;
    if folder.join(LOADING_FILE).exists() {
        cluster.empty_database().await?;
    }
    let simulation = Simulation::start(SimulationSettings {
        database_url: cluster.url(),
        secret_key: crate::secret_key::kept_in(cluster.data_dir(), crate::secret_key::FILE)?,
        public_url: listener.url().clone(),
        time_zone: options.common.time_zone,
        now: options.now,
        upstream_timeout: options.common.upstream_timeout,
        sandbox_port: earlier.sandbox_port,
        opens_wallets: true,
        allows_private_webhooks: options.common.allow_private_webhooks,
    })
    .await?;
    let services = simulation.services.clone();
    if admin::colleagues(services.accounts(), &Caller::system()).await?.is_empty() {
        cluster.data_dir().write(LOADING_FILE, "")?;
        sample_data::load(&simulation, options.empty)
            .await
            .context("the sample data could not be loaded")?;
        fs::remove_file(folder.join(LOADING_FILE))?;
    }

    let state = State {
        partner_api_key: working_partner_key(&services, earlier.partner_api_key).await?,
        sandbox_port: simulation.sandbox_url.port().unwrap_or(0),
    };
    cluster.data_dir().write(STATE_FILE, &serde_json::to_string(&state)?)?;
    let admin = admin::authenticate_first_admin(services.accounts(), &Caller::system())
        .await?
        .context("the demo has no active admin")?;
    let base_url = listener.url().origin().ascii_serialization();
    let ready = json!({
        "base_url": base_url,
        "sandbox_url": simulation.sandbox_url.origin().ascii_serialization(),
        "database_url": cluster.url(),
        "admin_token": admin.into_token_lasting(services.accounts(), TimeDelta::days(30)).await?.access_token,
        "partner_api_key": state.partner_api_key,
        "razorpay_key_id": sandbox::RAZORPAY_KEY_ID,
        "razorpay_key_secret": sandbox::RAZORPAY_KEY_SECRET,
        "razorpay_webhook_secret": sandbox::RAZORPAY_WEBHOOK_SECRET,
        "stripe_secret_key": sandbox::SECRET_KEY,
        "stripe_webhook_secret": sandbox::WEBHOOK_SECRET,
        "stripe_insurance_product_id": sandbox::INSURANCE_PRODUCT_ID,
    });
    let sign_ins = sample_data::sign_ins(&services).await?;
    let site = Site::new(services.clone(), Some(sign_ins.clone()), crate::BUNDLE);

    let stop = http::stop_signal()?;
    cluster.data_dir().write(READY_FILE, &serde_json::to_string_pretty(&ready)?)?;
    announce(&base_url, &sign_ins, &options.data_dir.join(READY_FILE));
    let timekeeper = tokio::spawn(simulation.sandbox.clone().keep_time());
    http::run(listener, site, http::Guards::default(), &simulation.jobs, stop).await;
    timekeeper.abort();
    simulation.stop().await;
    let _ = fs::remove_file(folder.join(READY_FILE));
    Ok(())
}

async fn working_partner_key(services: &Services, earlier: String) -> anyhow::Result<String> {
    if api_keys::exchange(
        services.accounts(),
        &earlier,
        &sample_data::local_request(),
        &TokenRequest::default(),
    )
    .await
    .is_ok()
    {
        return Ok(earlier);
    }
    let input = ApiKeyInput {
        name: Some("Demo partner".to_owned()),
        role: Some("partner".to_owned()),
        ..ApiKeyInput::default()
    };
    Ok(api_keys::create(services.accounts(), &Caller::system(), &input).await?.key)
}

fn announce(base_url: &str, sign_ins: &[DemoSignIn], ready_file: &std::path::Path) {
    println!("\nThe Coverdesk demo is running at {base_url}\n");
    for DemoSignIn { who, email, password } in sign_ins {
        println!("  {who:<24}{email:<22}password: {password}");
    }
    println!(
        "\nAPI reference: {base_url}/docs\nTokens and the sandbox's address: {}\nPress Ctrl-C to stop.\n",
        ready_file.display()
    );
}
