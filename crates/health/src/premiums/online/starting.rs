//! Gives a member the one link that pays what is due.

use domain::Code;
use domain::money::{Money, rupees};
use domain::premiums::{
    Account, Entry, LINK_LIFETIME, TIME_TO_PAY, pause_between_checks, payment_note,
};
use language::t;
use platform::lease::with_lease;
use platform::{Result, jobs, new_id};
use sqlx::PgTransaction;
use upstream::CallError;
use upstream::razorpay::{Link, NewLink, RazorpayFailure};

use super::{client, refusals, settle};
use crate::premiums::background::{SyncPaymentLink, WatchPaymentLink};
use crate::premiums::ledger;
use crate::premiums::paying::Payment;
use crate::premiums::rows::payment_links::{PaymentLink, Stage};
use crate::premiums::rows::{entries, payment_links};
use crate::{Health, access};

/// How each link's description starts.
pub(super) const DESCRIPTION: &str = "Health insurance: ";

pub async fn start(payment: &Payment<'_>) -> Result<Entry> {
    let Payment { health, caller, user_id, policy_id, .. } = *payment;
    access::own_policy(health, caller, user_id, policy_id).await?;
    client(health)?;
    health.check_not_on_hold()?;
    with_lease(health, policy_id, async {
        // The last link may have been paid, with no word of it yet.
        settle_earlier(payment).await?;
        let (link, currency) = match choose(payment).await? {
            Some(chosen) => chosen,
            None => {
                settle_earlier(payment).await?;
                choose(payment).await?.ok_or_else(sum_changed)?
            }
        };
        let made = match link.gateway_id {
            Some(_) => None,
            None => Some(create(payment, &link, &currency).await?),
        };
        hand_out(payment, &link, made).await
    })
    .await
}

fn sum_changed() -> domain::Problem {
    Code::PriceChanged.because(t!("online-amount-moved"))
}

async fn settle_earlier(payment: &Payment<'_>) -> Result<()> {
    for link in payment_links::unfinished(payment.health.pool(), payment.policy_id).await? {
        settle(payment.health, link.id).await?;
    }
    Ok(())
}

/// The link to hand out, and its currency. `None` if an earlier one has to be cancelled first.
async fn choose(payment: &Payment<'_>) -> Result<Option<(PaymentLink, String)>> {
    let Payment { health, user_id, policy_id, input, .. } = *payment;
    let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
    let amount = account.payable_online(health.clock().today())?;
    input.check_expected(amount)?;
    let is_fit = |link: &PaymentLink| {
        (link.state, link.amount) == (Stage::Live, amount)
            && link.expires_at > health.clock().now() + TIME_TO_PAY
    };
    let mut earlier = payment_links::unfinished(&mut *transaction, policy_id).await?;
    let chosen = if earlier.is_empty() {
        Some(record(&mut transaction, health, &account, amount).await?)
    } else if earlier.iter().all(is_fit) {
        earlier.pop()
    } else {
        payment_links::withdraw(&mut transaction, health, &mut account).await?;
        None
    };
    transaction.commit().await?;
    Ok(chosen.map(|link| (link, account.currency)))
}

/// Before Razorpay is called, so that every link there is known here and watched.
async fn record(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account: &Account,
    amount: Money,
) -> Result<PaymentLink> {
    let now = health.clock().now();
    let link = PaymentLink {
        id: new_id(),
        policy_id: account.policy_id,
        amount,
        state: Stage::Live,
        gateway_id: None,
        expires_at: now + LINK_LIFETIME,
        created_at: now,
    };
    sqlx::query!(
        "INSERT INTO payment_links (id, policy_id, amount, state, expires_at, created_at, is_test)
         VALUES ($1, $2, $3, 'live', $4, $5, $6)",
        link.id as _,
        link.policy_id as _,
        amount as _,
        link.expires_at,
        now,
        health.has_test_keys()
    )
    .execute(&mut **transaction)
    .await?;
    let first_check = now + pause_between_checks(chrono::TimeDelta::zero());
    jobs::queue_at(transaction, health, WatchPaymentLink(link.id), first_check).await?;
    Ok(link)
}

async fn create(payment: &Payment<'_>, link: &PaymentLink, currency: &str) -> Result<Link> {
    let Payment { health, user_id, policy_id, .. } = *payment;
    let new = NewLink {
        reference: link.id,
        policy_id,
        amount: link.amount,
        currency,
        description: &format!("{DESCRIPTION}{}", payment_note(link.policy_id)),
        expires_at: link.expires_at,
        return_url: &format!("{}paid/{}", health.public_url(), link.id),
    };
    let answer = client(health)?.create_link(&new).await;
    let has_bad_keys =
        matches!(answer, Err(RazorpayFailure::Unknown(CallError::Status(401 | 403))));
    let cause = match answer {
        Ok(made) => return refusals::clear(health).await.map(|()| made),
        Err(RazorpayFailure::Refused(cause)) => {
            format!("“{}”, for {}", cause.trim_end_matches('.'), rupees(link.amount))
        }
        Err(_) if has_bad_keys => "it does not accept the keys".to_owned(),
        Err(unknown) => return Err(unknown.into()),
    };
    refusals::note(health, &cause).await?;
    // Razorpay may refuse this reference for good, so the next try gets a new one.
    let (mut transaction, mut account) = ledger::open(health, user_id, policy_id).await?;
    payment_links::withdraw(&mut transaction, health, &mut account).await?;
    // With keys that are refused it could never be read, and would block the next.
    if has_bad_keys {
        payment_links::close(&mut *transaction, link.id).await?;
    }
    transaction.commit().await?;
    Err(Code::UpstreamFailed.because(t!("online-link-refused")).into())
}

/// No one sees the address of a link that was withdrawn while it was being made.
async fn hand_out(payment: &Payment<'_>, link: &PaymentLink, made: Option<Link>) -> Result<Entry> {
    let Payment { health, user_id, policy_id, idempotency, .. } = *payment;
    let (mut transaction, _) = ledger::open(health, user_id, policy_id).await?;
    let state = sqlx::query_scalar!(
        "UPDATE payment_links
         SET gateway_id = coalesce($2, gateway_id), url = coalesce($3, url)
         WHERE id = $1
         RETURNING state",
        link.id as _,
        made.as_ref().map(|made| made.id.as_str()),
        made.as_ref().map(|made| made.url.as_str())
    );
    if state.fetch_one(&mut *transaction).await? != "live" {
        jobs::queue(&mut transaction, health, SyncPaymentLink(link.id)).await?;
        transaction.commit().await?;
        return Err(sum_changed().into());
    }
    let entry = entries::load(&mut *transaction, policy_id, link.id).await?;
    idempotency.commit(transaction, entry).await
}
