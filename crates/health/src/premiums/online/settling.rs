//! Reads a link from Razorpay and acts on it. The webhook, the member's return and the job all end here.

use chrono::{DateTime, Utc};
use domain::Code;
use domain::ids::{EntryId, PolicyId};
use domain::operations::audit::SubjectKind;
use domain::premiums::{Line, PaymentMethod, PremiumAction, pause_between_checks};
use language::t;
use platform::audit::Event;
use platform::{Caller, Result};
use serde_json::json;
use sqlx::types::Json;
use upstream::razorpay::{Captured, Link, LinkState, RazorpayClient, RazorpayFailure};

use super::{client, gateway_items};
use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::policies::rows::policies;
use crate::premiums::ledger;
use crate::premiums::rows::entries::NewEntry;
use crate::premiums::rows::payment_links::{self, PaymentLink, Stage};
use crate::premiums::rows::premium_accounts;

/// Enters the link's payments, and cancels it if it is no longer wanted.
pub async fn settle(health: &Health, id: EntryId) -> Result<()> {
    let found = payment_links::find(health.pool(), id).await?;
    let Some(link) = found.filter(|link| link.state != Stage::Paid) else { return Ok(()) };
    let razorpay = client(health)?;
    let is_wanted = link.state == Stage::Live && link.expires_at > health.clock().now();
    let remote = match read(razorpay, &link).await? {
        Some(open) if open.state == LinkState::Open && !is_wanted => {
            cancel(razorpay, &open).await?
        }
        Some(remote) => remote,
        // It is still to be made.
        None if is_wanted && link.gateway_id.is_none() => return Ok(()),
        None => return payment_links::close(health.pool(), id).await,
    };
    for payment in &remote.payments {
        enter(health, &link, payment).await?;
    }
    match remote.state {
        LinkState::Open => {
            sqlx::query!(
                "UPDATE payment_links SET gateway_id = $2, url = $3 WHERE id = $1 AND url IS NULL",
                id as _,
                remote.id,
                remote.url.as_str()
            )
            .execute(health.pool())
            .await?;
            Ok(())
        }
        LinkState::PartPaid => {
            sqlx::query!(
                "UPDATE payment_links SET state = 'part_paid' WHERE id = $1 AND state <> 'paid'",
                id as _
            )
            .execute(health.pool())
            .await?;
            Ok(())
        }
        LinkState::Closed | LinkState::Paid => payment_links::close(health.pool(), id).await,
    }
}

/// `None` if Razorpay does not have it, as after a change from test keys to live ones.
async fn read(razorpay: &RazorpayClient, link: &PaymentLink) -> Result<Option<Link>> {
    if let Some(gateway_id) = &link.gateway_id {
        match razorpay.link(gateway_id).await {
            Err(RazorpayFailure::Refused(_)) => {}
            answer => return Ok(Some(answer?)),
        }
    }
    Ok(razorpay.find_link(link.id).await?)
}

async fn cancel(razorpay: &RazorpayClient, open: &Link) -> Result<Link> {
    let refusal = match razorpay.cancel_link(&open.id).await {
        Err(refusal @ RazorpayFailure::Refused(_)) => refusal,
        answer => return Ok(answer?),
    };
    // It may have been paid in the meantime.
    let now = razorpay.link(&open.id).await?;
    if now.state == LinkState::Open { Err(refusal.into()) } else { Ok(now) }
}

/// A payment is entered however late it comes, and whatever has become of its link here.
async fn enter(health: &Health, link: &PaymentLink, payment: &Captured) -> Result<()> {
    let (system, clock, policy_id, amount) =
        (Caller::system(), health.clock(), link.policy_id, payment.amount);
    let mut transaction = health.pool().begin().await?;
    policies::lock_members_of(&mut transaction, &[policy_id]).await?;
    // A part gets a row of its own, and an id of its own.
    let id = if amount >= link.amount { link.id } else { platform::new_id() };
    if !gateway_items::claim(&mut transaction, &payment.id, Some(id.0.into())).await? {
        return Ok(());
    }
    sqlx::query!(
        "INSERT INTO payment_links (id, policy_id, amount, state, gateway_id, expires_at, created_at, is_test)
         SELECT $2, policy_id, $3, 'paid', gateway_id, expires_at, created_at, is_test FROM payment_links WHERE id = $1
         ON CONFLICT (id) DO UPDATE SET state = 'paid'",
        link.id as _,
        id as _,
        amount as _
    )
    .execute(&mut *transaction)
    .await?;
    let mut account = premium_accounts::load(&mut *transaction, clock, policy_id).await?;
    Event::new(SubjectKind::Policy, policy_id, PremiumAction::PaidOnline)
        .changing(&(), &json!({ "amount": amount }))
        .record(&mut transaction, health, &system)
        .await?;
    let entry = NewEntry {
        reference: Some(payment.id.clone()),
        received_on: payment.at.map(|at| clock.day_of(at)).filter(|day| *day < clock.today()),
        ..Line::payment(id, PaymentMethod::Online, amount).into()
    };
    let news = ledger::receive(&mut transaction, health, &system, &mut account, entry).await?;
    ledger::save(&mut transaction, health, &mut account).await?;
    announce(&mut transaction, health, &[Announcement::by_mail(policy_id, news)]).await?;
    Ok(transaction.commit().await?)
}

/// The job. Gives the time of its next run, while the link may still be paid.
pub async fn watch(health: &Health, id: EntryId) -> Result<Option<DateTime<Utc>>> {
    let unfinished = async || {
        payment_links::find(health.pool(), id)
            .await
            .map(|link| link.filter(PaymentLink::may_be_paid))
    };
    if unfinished().await?.is_some() {
        settle(health, id).await?;
    }
    let now = health.clock().now();
    Ok(unfinished().await?.map(|link| now + pause_between_checks(now - link.created_at)))
}

pub struct Return {
    pub is_paid: bool,
    pub may_be_paid: bool,
    /// Only for the policy's own member.
    pub policy_id: Option<PolicyId>,
}

/// A partner's member comes back with no session, so anyone who has the id may learn whether it is paid.
pub async fn on_return(health: &Health, caller: Option<&Caller>, id: EntryId) -> Result<Return> {
    let unknown = || Code::NotFound.because(t!("online-payment-not-found"));
    let link = payment_links::find(health.pool(), id).await?.ok_or_else(unknown)?;
    if link.may_be_paid() && settle(health, id).await.is_err() {
        tracing::warn!(link_id = %id, "a payment link could not be read on return, and is left to its job");
    }
    let found = sqlx::query!(
        r#"SELECT to_json(l) AS "link!: Json<PaymentLink>",
               CASE WHEN p.primary_user_id = $2 THEN p.id END AS policy_id,
               EXISTS (
                   SELECT FROM premium_entries e JOIN payment_links part USING (id)
                   WHERE e.policy_id = l.policy_id AND part.gateway_id = l.gateway_id) AS "has_a_part!"
           FROM payment_links l
           JOIN insurance_policies p ON p.id = l.policy_id
           WHERE l.id = $1"#,
        id as _,
        caller.and_then(|caller| caller.member_id().ok()) as _
    )
    .fetch_one(health.pool())
    .await?;
    Ok(Return {
        is_paid: found.link.state == Stage::Paid || found.has_a_part,
        may_be_paid: found.link.may_be_paid(),
        policy_id: found.policy_id.map(PolicyId),
    })
}
