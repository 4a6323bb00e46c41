//! Finds the links that were made or paid after a backup.

use chrono::TimeDelta;
use domain::premiums::{DifferenceKind, LINK_LIFETIME, PaymentMethod};
use platform::{Error, Result, hold};
use upstream::razorpay::{LinkState, ListedLink, RazorpayClient, RazorpayFailure};
use uuid::Uuid;

use super::settle;
use super::starting::DESCRIPTION;
use crate::Health;
use crate::premiums::differences::{self, Found};
use crate::rows::payment_links::{self, Stage};

pub async fn after_restore(health: &Health) -> Result<()> {
    let Some(backup_time) = hold::backup_time(health).await? else { return Ok(()) };
    let Some(razorpay) = health.0.razorpay.as_deref() else {
        let is_used = sqlx::query_scalar!(
            r#"SELECT EXISTS (SELECT FROM payment_links WHERE created_at > $1) AS "exists!""#,
            backup_time - TimeDelta::days(30)
        );
        let unset = || {
            Error::Internal("Members have paid online, but RAZORPAY_KEY_ID is not set.".to_owned())
        };
        return if is_used.fetch_one(health.pool()).await? { Err(unset()) } else { Ok(()) };
    };
    let listed = razorpay.links_since(backup_time - LINK_LIFETIME - TimeDelta::days(1)).await?;
    let is_ours = |link: &&ListedLink| {
        link.description.as_ref().is_some_and(|text| text.starts_with(DESCRIPTION))
    };
    for link in listed.iter().filter(is_ours) {
        recover(health, razorpay, link).await?;
    }
    Ok(())
}

async fn recover(health: &Health, razorpay: &RazorpayClient, link: &ListedLink) -> Result<()> {
    let Some(id) = link.reference() else { return Ok(()) };
    let known = payment_links::find(health.pool(), id).await?;
    let policy_id = match (known, link.policy_id()) {
        (Some(known), _) if known.state == Stage::Paid || !link.is_paid() => return Ok(()),
        (Some(known), _) => settle(health, id).await.map(|()| Some(known.policy_id))?,
        (None, Some(policy_id)) if link.is_paid() || link.is_open() => {
            enter_lost_link(health, id, &link.id, link.amount, policy_id)
                .await?
                .then_some(policy_id)
        }
        (None, _) => None,
    };
    let mut is_paid = link.is_paid();
    // No one would hear of its payment.
    if policy_id.is_none() && link.is_open() {
        is_paid = match razorpay.cancel_link(&link.id).await {
            Err(RazorpayFailure::Refused(_)) => {
                matches!(razorpay.link(&link.id).await?.state, LinkState::Paid { .. })
            }
            answer => answer.map(|_| false)?,
        };
    }
    if !is_paid {
        return Ok(());
    }
    let kind = if policy_id.is_some() { DifferenceKind::Entered } else { DifferenceKind::Unplaced };
    let found = Found::new(id, kind, PaymentMethod::Online, link.amount);
    differences::record(health, &Found { policy_id, reference: Some(link.id.clone()), ..found })
        .await
}

/// Enters its payment, or cancels it if it has none. False if the policy is not known.
pub async fn enter_lost_link(
    health: &Health,
    id: Uuid,
    gateway_id: &str,
    amount: i64,
    policy_id: Uuid,
) -> Result<bool> {
    sqlx::query!(
        "INSERT INTO payment_links (id, policy_id, amount, state, gateway_id, expires_at, created_at, is_test)
         SELECT $1, id, $3, 'withdrawn', $4, $5, $5, $6 FROM insurance_policies WHERE id = $2
         ON CONFLICT DO NOTHING",
        id, policy_id, amount, gateway_id, health.clock().now(), health.has_test_keys()
    ).execute(health.pool()).await?;
    settle(health, id).await?;
    Ok(payment_links::find(health.pool(), id).await?.is_some())
}
