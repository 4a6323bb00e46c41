//! A year of studio rentals, played through on the sandbox's Stripe.

use accounts::users;
use anyhow::{Context, anyhow};
use chrono::{DateTime, TimeDelta, Utc};
use domain::accounts::Role;
use domain::ids::LocationId;
use domain::studios::{CancelLockout, CheckoutInput, InsuranceInput, LocationInput, StudioInput};
use platform::{Actor, Caller};
use serde::Deserialize;
use studios::lockouts::reading::{self, Side};
use studios::lockouts::{cancelling, checkout, insurance, letting, locations};

use super::Simulation;

#[derive(Deserialize)]
pub struct Samples {
    /// A name, the monthly price, the limit and the deductible, in cents.
    tiers: Vec<(String, i64, i64, i64)>,
    locations: Vec<SampleLocation>,
    /// Oldest first: days ago, the member's email, and what happened.
    story: Vec<(i64, String, Happening)>,
}

#[derive(Deserialize)]
struct SampleLocation {
    #[serde(flatten)]
    location: LocationInput,
    /// A name and the rent in cents.
    studios: Vec<(String, i64)>,
}

/// Studios and tiers are numbered in the order in which they are listed.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Happening {
    Rents { studio: usize, tier: Option<usize> },
    Insures { tier: usize },
    Leaves,
}

/// Gives the first location's id.
pub async fn load(
    simulation: &Simulation,
    admin: &Caller,
    samples: Samples,
    now: DateTime<Utc>,
) -> anyhow::Result<LocationId> {
    let (services, sandbox) = (&simulation.services, &simulation.sandbox);
    let create_price = async |cents: i64, more: &[(&str, &str)]| -> anyhow::Result<String> {
        let params = [
            &[
                ("unit_amount", cents.to_string().as_str()),
                ("currency", "usd"),
                ("recurring[interval]", "month"),
            ],
            more,
        ]
        .concat()
        .iter()
        .map(|(name, value)| ((*name).to_owned(), (*value).to_owned()))
        .collect();
        let price =
            sandbox.call_stripe(&["prices"], params).await.map_err(|cause| anyhow!(cause))?;
        Ok(price["id"].as_str().context("a price has no id")?.to_owned())
    };
    let mut tiers = Vec::new();
    for (name, cents, limit, deductible) in &samples.tiers {
        let (limit, deductible) = (limit.to_string(), deductible.to_string());
        let more = [
            ("product", sandbox::INSURANCE_PRODUCT_ID),
            ("nickname", name),
            ("metadata[coverage_limit_cents]", &limit),
            ("metadata[deductible_cents]", &deductible),
        ];
        tiers.push(create_price(*cents, &more).await?);
    }
    let mut studios = Vec::new();
    for sample in samples.locations {
        let location = locations::create(services.studios(), admin, &sample.location).await?;
        for (name, cents) in sample.studios {
            let stripe_price_id =
                Some(create_price(cents, &[("product_data[name]", &name)]).await?);
            studios.push(
                letting::create(
                    services.studios(),
                    admin,
                    location.id,
                    &StudioInput { name: Some(name), stripe_price_id },
                )
                .await?,
            );
        }
    }

    let mut leaving = Vec::new();
    for (days_ago, email, happening) in samples.story {
        services.clock().hold_at(now - TimeDelta::days(days_ago));
        // No webhook says that their studios have become free.
        for id in &leaving {
            reading::live(services.studios(), admin, Side::Staff, *id).await?;
        }
        let filter = domain::accounts::UserFilter { role: None, q: Some(email) };
        let id = users::list(services.accounts(), admin, &filter, &Default::default())
            .await?
            .data
            .first()
            .context("a sample tenant is missing")?
            .id;
        let member = Caller::new(Actor::User { id, role: Role::Member });
        let lockout = reading::of_member(services.studios(), &member, id, &Default::default())
            .await?
            .data
            .first()
            .map(|lockout| lockout.id)
            .unwrap_or_default();
        match happening {
            Happening::Rents { studio, tier } => {
                let input = CheckoutInput {
                    quote_id: None,
                    studio_id: Some(studios[studio].id),
                    start_date: None,
                    insurance_price_id: tier.map(|tier| tiers[tier].clone()),
                };
                let started = checkout::initialize(services.studios(), &member, &input).await?;
                sandbox.pay_quietly(&started.checkout_url).await.map_err(|cause| anyhow!(cause))?;
                reading::live(services.studios(), &member, Side::Owner, started.reservation_id)
                    .await?;
            }
            Happening::Insures { tier } => {
                insurance::update(
                    services.studios(),
                    admin,
                    lockout,
                    &InsuranceInput {
                        insurance_price_id: Some(tiers[tier].clone()),
                        ..Default::default()
                    },
                )
                .await?;
            }
            Happening::Leaves => {
                let when = CancelLockout { timing: Some("next_cycle".to_owned()) };
                leaving.push(
                    cancelling::cancel(services.studios(), &member, lockout, &when).await?.id,
                );
            }
        }
    }
    // With the webhooks dropped, the first nightly pass brings everything into step.
    services.clock().hold_at(now);
    sandbox.renew_quietly().await.map_err(|cause| anyhow!(cause))?;
    Ok(studios.first().context("there are no sample studios")?.location_id)
}
