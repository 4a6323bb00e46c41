//! What an operator watches. It holds only counts, so it needs no caller.

use health::premiums::order_search;
use platform::messages::log;
use platform::{Result, jobs};
use upstream::CallError;
use upstream::razorpay::RazorpayFailure;

use crate::{Config, Services};

pub struct Backlog {
    failing_jobs: i64,
    pending_payments: i64,
    waiting_messages: i64,
}

impl Backlog {
    /// A name, its meaning and the count.
    pub fn figures(&self) -> [(&'static str, &'static str, i64); 3] {
        [
            ("failing_jobs", "Jobs that keep failing", self.failing_jobs),
            ("pending_payments", "Payments whose outcome is not yet known", self.pending_payments),
            (
                "waiting_messages",
                "Mail and webhooks that are not yet delivered",
                self.waiting_messages,
            ),
        ]
    }
}

pub async fn backlog(services: &Services) -> Result<Backlog> {
    Ok(Backlog {
        failing_jobs: jobs::count_failing(services).await?,
        pending_payments: order_search::count_pending(services.health()).await?,
        waiting_messages: log::count_waiting(services).await?,
    })
}

/// Makes one call that changes nothing to each outside service. `None` for one that is not set up.
pub async fn check_outside(config: &Config) -> [(&'static str, Option<Result<(), String>>); 6] {
    let in_words = |error: CallError| error.to_string();
    let (identity, registry, wallet, razorpay, stripe, mail) = tokio::join!(
        async {
            let keys = config.identity_provider.as_ref()?.check().await;
            Some(match &config.openid {
                Some(openid) if keys.is_ok() => openid.check().await.map_err(in_words),
                _ => keys.map_err(in_words),
            })
        },
        async { Some(config.registry.as_ref()?.check().await.map_err(in_words)) },
        async { Some(config.wallet.as_ref()?.check().await.map_err(in_words)) },
        async {
            Some(config.razorpay.as_ref()?.check().await.map_err(|failure| match failure {
                RazorpayFailure::Refused(cause) => format!("it refused the request: {cause}"),
                RazorpayFailure::Unknown(CallError::Status(401)) => {
                    "it does not accept the keys".to_owned()
                }
                RazorpayFailure::Unknown(error) => in_words(error),
            }))
        },
        async {
            Some(match config.stripe.as_ref()?.insurance_prices(true).await {
                Ok(prices) if prices.is_empty() => {
                    Err("the insurance product has no active price".to_owned())
                }
                answer => answer.map(|_| ()).map_err(|failure| failure.to_string()),
            })
        },
        async { Some(config.mailer.as_ref()?.check().await) },
    );
    [
        ("Identity provider", identity),
        ("Patient registry", registry),
        ("Wallet", wallet),
        ("Razorpay", razorpay),
        ("Stripe", stripe),
        ("Mail", mail),
    ]
}
