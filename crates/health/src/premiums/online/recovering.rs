//! Finds the links and refunds that were made or paid after a backup.

use chrono::{DateTime, TimeDelta, Utc};
use domain::ids::{EntryId, PolicyId};
use domain::money::Money;
use domain::premiums::{DifferenceKind, LINK_LIFETIME, PaymentMethod};
use platform::{Error, Result, hold};
use upstream::razorpay::{ListedLink, RazorpayClient, RazorpayFailure, Refund, RefundState};

use super::settle;
use super::starting::DESCRIPTION;
use crate::Health;
use crate::premiums::differences::{self, Found};
use crate::premiums::rows::payment_links::{self, Stage};

/// Razorpay's clock may be behind ours.
const CLOCK_MARGIN: TimeDelta = TimeDelta::minutes(10);

pub async fn after_restore(health: &Health) -> Result<()> {
    let Some(backup_time) = hold::backup_to_search(health.pool()).await? else { return Ok(()) };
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
        recover(health, razorpay, link, backup_time).await?;
    }
    note_lost_refunds(health, &razorpay.refunds_since(backup_time - CLOCK_MARGIN).await?).await
}

/// Those of known payments that were made under a key which is not known.
async fn note_lost_refunds(health: &Health, refunds: &[Refund]) -> Result<()> {
    let payment_ids: Vec<String> = refunds.iter().map(|refund| refund.payment_id.clone()).collect();
    let payments = sqlx::query!(
        r#"SELECT reference AS "reference!", policy_id,
               ARRAY(SELECT id FROM premium_entries WHERE policy_id = e.policy_id) AS "entry_ids!: Vec<EntryId>"
           FROM premium_entries e WHERE method = 'online' AND id = payment_id AND reference = ANY ($1)"#,
&payment_ids).fetch_all(health.pool()).await?;
    for refund in refunds.iter().filter(|refund| refund.status != RefundState::Failed) {
        let payment = payments.iter().find(|payment| payment.reference == refund.payment_id);
        let Some((payment, id)) = payment.zip(refund.key()) else { continue };
        if !payment.entry_ids.contains(&id) {
            let found =
                Found::new(id, DifferenceKind::UnknownRefund, PaymentMethod::Online, refund.amount);
            differences::record(
                health,
                &Found {
                    policy_id: Some(payment.policy_id),
                    reference: Some(refund.id.clone()),
                    ..found
                },
            )
            .await?;
        }
    }
    Ok(())
}

async fn recover(
    health: &Health,
    razorpay: &RazorpayClient,
    link: &ListedLink,
    backup_time: DateTime<Utc>,
) -> Result<()> {
    let Some(id) = link.reference() else { return Ok(()) };
    let known = payment_links::find(health.pool(), id).await?;
    let policy_id = match (known, link.policy_id()) {
        (Some(known), _) if known.state == Stage::Paid || !link.is_paid() => return Ok(()),
        (Some(known), _) => settle(health, id).await.map(|()| Some(known.policy_id))?,
        // The backup would have it, if it were this installation's.
        (None, _) if link.created_at < backup_time - CLOCK_MARGIN => return Ok(()),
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
            Err(RazorpayFailure::Refused(_)) => !razorpay.link(&link.id).await?.payments.is_empty(),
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
    id: EntryId,
    gateway_id: &str,
    amount: Money,
    policy_id: PolicyId,
) -> Result<bool> {
    sqlx::query!(
        "INSERT INTO payment_links (id, policy_id, amount, state, gateway_id, expires_at, created_at, is_test)
         SELECT $1, id, $3, 'withdrawn', $4, $5, $5, $6 FROM insurance_policies WHERE id = $2
         ON CONFLICT DO NOTHING",
        id as _, policy_id as _, amount as _, gateway_id, health.clock().now(), health.has_test_keys()
    ).execute(health.pool()).await?;
    settle(health, id).await?;
    Ok(payment_links::find(health.pool(), id).await?.is_some())
}
