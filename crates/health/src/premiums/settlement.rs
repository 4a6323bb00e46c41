//! Asks the wallet to pay a pending order, and records what it answers.

use std::time::Duration;

use accounts::locks::lock_member_without_timeout;
use chrono::NaiveDate;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::Money;
use domain::operations::audit::SubjectKind;
use domain::operations::events::EventType;
use domain::policies::PolicyNews;
use domain::premiums::{
    Account, DAYS_BETWEEN_AUTOPAY_MAILS, Instalment, Line, Order, PaymentMethod, PaymentState,
    PremiumAction, PremiumPeriod,
};
use domain::{Reason, TextEnum};
use platform::audit::Event;
use platform::{Caller, Error, Result, jobs, new_id};
use serde_json::json;
use sqlx::PgTransaction;
use tokio::time::{Instant, sleep};
use upstream::wallet::{Outcome, Payment, Refusal};
use uuid::Uuid;

use super::rows::entries::NewEntry;
use super::rows::{orders, premium_accounts};
use super::{ledger, wallets};
use crate::Health;
use crate::policies::announcements::{Announcement, announce};
use crate::premiums::background::SettleOrder;

/// Added to the wallet's timeout, for recording the answer.
const MARGIN: Duration = Duration::from_secs(2);
const MAY_REPEAT: &str =
    "The wallet shows a payment that is not recorded here. Staff are checking it.";
const POLL_INTERVAL: Duration = Duration::from_millis(30);

/// The right to call the wallet about an order. With two calls at once, one could be refused just
/// before the other was paid, and "failed" would be untrue.
struct Call {
    call_id: Uuid,

    policy_id: PolicyId,
    user_id: UserId,
    amount: Money,
    wallet_account_id: String,
    merchant_id: String,
    payment_key: Uuid,
    premium_period: String,
    for_date: Option<NaiveDate>,
    /// The wallet shows a payment that is on no policy, and this may be for the same.
    may_repeat: bool,
}

/// The debit that an answer is about.
pub(super) struct Answered<'a> {
    /// `None` for one that was found in the wallet's records.
    pub call_id: Option<Uuid>,
    pub policy_id: PolicyId,
    pub user_id: UserId,
    pub amount: Money,
    pub wallet_account_id: &'a str,
}

impl Call {
    fn debit(&self) -> Answered<'_> {
        let Self { policy_id, user_id, amount, .. } = *self;
        Answered {
            call_id: Some(self.call_id),
            policy_id,
            user_id,
            amount,
            wallet_account_id: &self.wallet_account_id,
        }
    }
}

/// Gives the order as it stands afterwards, whatever the wallet did. One that is not pending is left alone.
pub(crate) async fn settle(health: &Health, caller: &Caller, id: EntryId) -> Result<Order> {
    if health.is_on_hold() {
        return orders::load(health.pool(), id).await;
    }
    let wallet = wallets::client(health);
    let lifetime = wallet.as_ref().map_or(Duration::ZERO, |wallet| wallet.timeout()) + MARGIN;
    let give_up_at = Instant::now() + lifetime + POLL_INTERVAL;
    let call = loop {
        if let Some(call) = claim(health, id, lifetime).await? {
            break call;
        }
        let order = orders::load(health.pool(), id).await?;
        if order.state() != PaymentState::Pending || Instant::now() > give_up_at {
            return Ok(order);
        }
        sleep(POLL_INTERVAL).await;
    };
    if call.may_repeat {
        conclude(health, caller, id, &call.debit(), Err(MAY_REPEAT)).await?;
        return orders::load(health.pool(), id).await;
    }
    let period = PremiumPeriod::parse(&call.premium_period).unwrap_or(PremiumPeriod::Adjustment);
    let payment = Payment {
        account_id: &call.wallet_account_id,
        order_id: id,
        key: call.payment_key,
        amount: call.amount,
        merchant_id: &call.merchant_id,
        purpose: &Instalment { policy_id: call.policy_id, period, for_date: call.for_date }
            .written(),
    };
    match wallet?.pay(&payment).await {
        Outcome::Paid { id: payment_id } => {
            conclude(health, caller, id, &call.debit(), Ok(payment_id)).await?
        }
        // The wallet looks for the key before it checks the account, so no earlier call was paid either.
        Outcome::Refused(refusal) => {
            conclude(health, caller, id, &call.debit(), Err(in_words(refusal))).await?
        }
        Outcome::Unknown(cause) => {
            leave_pending(health, id, &call, &format!("The wallet's answer is unknown: {cause}."))
                .await?
        }
    }
    orders::load(health.pool(), id).await
}

/// Fails while the outcome is unknown, so that the job is tried again.
pub async fn settle_in_background(health: &Health, id: EntryId) -> Result<()> {
    if settle(health, &Caller::system(), id).await?.state() != PaymentState::Pending {
        return Ok(());
    }
    let trouble: Option<String> =
        sqlx::query_scalar!("SELECT failure_reason FROM orders WHERE id = $1", id as _)
            .fetch_one(health.pool())
            .await?;
    Err(Error::Internal(trouble.unwrap_or_else(|| "The wallet has not answered yet.".to_owned())))
}

async fn claim(health: &Health, id: EntryId, lifetime: Duration) -> Result<Option<Call>> {
    Ok(sqlx::query_as!(
        Call,
        r#"UPDATE orders o
           SET call_id = $2, call_expires_at = now() + $3, calls = calls + 1
           WHERE id = $1 AND state = 'pending'
               AND (call_expires_at IS NULL OR call_expires_at < now())
           RETURNING call_id AS "call_id!", policy_id, user_id, amount, wallet_account_id,
               (SELECT coalesce(p.merchant_id, p.id::text)
                FROM benefit_providers p
                WHERE p.id = o.benefit_provider_id) AS "merchant_id!",
               coalesce(payment_key, id) AS "payment_key!", premium_period, for_date,
               calls = 1 AND EXISTS (
                   SELECT FROM payment_differences d
                   WHERE d.wallet_account_id = o.wallet_account_id AND d.kind = 'unplaced'
                       AND d.closed_at IS NULL) AS "may_repeat!""#,
        id as _,
        new_id(),
        lifetime as _
    )
    .fetch_optional(health.pool())
    .await?)
}

async fn leave_pending(health: &Health, id: EntryId, call: &Call, trouble: &str) -> Result<()> {
    tracing::warn!(order_id = %id, trouble, "a payment is still pending");
    sqlx::query!(
        "UPDATE orders
         SET call_id = NULL, call_expires_at = NULL, failure_reason = $3
         WHERE id = $1 AND call_id = $2",
        id as _,
        call.call_id,
        trouble
    )
    .execute(health.pool())
    .await?;
    Ok(())
}

/// `answer` is the payment's id, or why the wallet refused. A payment is recorded however late it
/// comes. A refusal is recorded only if no call has begun since.
pub(super) async fn conclude(
    health: &Health,
    caller: &Caller,
    id: EntryId,
    call: &Answered<'_>,
    answer: Result<String, &str>,
) -> Result<()> {
    let mut transaction = health.pool().begin().await?;
    lock_member_without_timeout(&mut transaction, call.user_id).await?;

    let updated = sqlx::query!(
        "UPDATE orders
         SET state = CASE WHEN $3::text IS NULL THEN 'failed' ELSE 'success' END, payment_id = $3,
             failure_reason = $4, paid_at = CASE WHEN $3 IS NOT NULL THEN $5::timestamptz END,
             last_modified_at = $5, call_id = NULL, call_expires_at = NULL, amount = $6,
             wallet_account_id = $7
         WHERE id = $1 AND state <> 'success' AND ($3::text IS NOT NULL OR call_id = $2)",
        id as _,
        call.call_id,
        answer.as_deref().ok(),
        answer.as_ref().err().copied(),
        health.clock().now(),
        call.amount as _,
        call.wallet_account_id
    )
    .execute(&mut *transaction)
    .await?;
    if updated.rows_affected() == 0 {
        return Ok(());
    }
    jobs::cancel(&mut transaction, SettleOrder(id)).await?;
    let order = orders::load(&mut *transaction, id).await?;
    let event = Event::new(
        SubjectKind::Order,
        id,
        if answer.is_ok() { PremiumAction::Paid } else { PremiumAction::Failed },
    );
    let outcome =
        json!({ "wallet_txn_data": order.wallet_txn_data, "failure_reason": order.failure_reason });
    event.changing(&(), &outcome).record(&mut transaction, health, caller).await?;

    let mut account =
        premium_accounts::load(&mut *transaction, health.clock(), call.policy_id).await?;
    let announcement = match &order.failure_reason {
        None => {
            let news =
                ledger::receive(&mut transaction, health, caller, &mut account, entry_of(&order))
                    .await?;
            // A mail for each day would bury the ones that matter.
            let news = Some(news).filter(|_| order.premium_period != PremiumPeriod::Daily);
            Announcement::of_order(&order, EventType::OrderSucceeded, news)
        }
        Some(reason) => failure(&mut transaction, health, &account, &order, reason.clone()).await?,
    };
    ledger::save(&mut transaction, health, &mut account).await?;
    announce(&mut transaction, health, &[announcement]).await?;
    Ok(transaction.commit().await?)
}

fn entry_of(order: &Order) -> NewEntry {
    let payment = Line {
        premium_period: Some(order.premium_period),
        for_date: order.for_date,
        ..Line::payment(order.id, PaymentMethod::Wallet, order.amount)
    };
    let reference = order.wallet_txn_data.payment_id().map(str::to_owned);
    NewEntry { reference, ..payment.into() }
}

/// An order may be tried again and again. The member hears of it once a day, or once a week with autopay.
async fn failure(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    account: &Account,
    order: &Order,
    reason: String,
) -> Result<Announcement> {
    let today = health.clock().today();
    let news = if account.autopay {
        let noted = sqlx::query!(
            "UPDATE premium_accounts
             SET mailed_on = $2
             WHERE id = $1 AND coalesce(mailed_on <= $2::date - $3::integer, true)",
            account.policy_id as _,
            today,
            DAYS_BETWEEN_AUTOPAY_MAILS
        );
        let is_time = noted.execute(&mut **transaction).await?.rows_affected() == 1;
        is_time.then_some(PolicyNews::AutopayFailed { reason })
    } else {
        Some(PolicyNews::PaymentFailed { amount: order.amount, reason })
    };
    Ok(Announcement::of_order(order, EventType::OrderFailed, news)
        .mailed_once(format!("failed:{}:{today}", account.policy_id)))
}

/// Providers read this too, so it does not give the balance.
fn in_words(refusal: Refusal) -> &'static str {
    match refusal {
        Refusal::NotEnoughMoney => Reason::NotEnoughMoney.as_str(),
        Refusal::NotForInsurance => Reason::NotForInsurance.as_str(),
        Refusal::NoSuchAccount => Reason::NoSuchWallet.as_str(),
        Refusal::AccountNotActive => Reason::WalletFrozen.as_str(),
        Refusal::Invalid => Reason::PaymentInvalid.as_str(),
    }
}
