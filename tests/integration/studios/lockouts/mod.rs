mod arrears;
mod charges;
mod checkout;
mod customers;
mod insurance;
mod money_shown;
mod own_policies;
mod real_stripe;
mod sandbox_stripe;
mod stripe_spec;
mod unbilled;
mod webhooks;

use crate::support::*;

/// An uninsured lockout, halfway through the period from 1 June to 1 July, and a $12 tier.
async fn halfway() -> (TestApp, Lockout, String) {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (lockout, tier) =
        (app.lockout(&app.location(json!({})).await, json!({})).await, app.tier(1200).await);
    app.set_clock("2027-06-16T00:00:00Z").await;
    (app, lockout, tier)
}
