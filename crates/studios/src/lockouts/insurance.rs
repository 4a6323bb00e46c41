//! Quoting and making a change to a lockout's insurance.

use chrono::{DateTime, SubsecRound, Utc};
use domain::ids::ReservationId;
use domain::money::Money;
use domain::operations::jobs::retry_delay;
use domain::studios::{
    Effect, InsuranceChange, InsuranceInput, InsuranceOutcome, InsuranceQuote, Payment,
    Reservation, Subscription,
};
use domain::{Code, TextEnum};
use language::t;
use platform::idempotency::Idempotency;
use platform::lease::with_lease;
use platform::{Caller, Error, Result, jobs};
use upstream::stripe::{Billing, ItemChange, StripeFailure};
use uuid::Uuid;

use super::reading::{self, Side};
use super::{cover, customers, invoices, item_changes, prices, quotes, sync};
use crate::Studios;
use crate::background::SyncLockout;
use crate::reports::mirror;

/// A member may only add. Staff may also replace and remove.
pub async fn preview(
    studios: &Studios,
    caller: &Caller,
    side: Side,
    id: ReservationId,
    input: &InsuranceInput,
) -> Result<InsuranceQuote> {
    reading::get(studios, caller, side, id).await?;
    let change =
        InsuranceChange { quote_id: None, is_quoted: true, ..input.parse(side == Side::Staff)? };
    let reservation = sync::sync_with_lease(studios, id).await?;
    let plan = Plan::make(studios, &reservation, &change)
        .await?
        .ok_or_else(|| Code::Validation.at("insurancePriceId", t!("insurance-unchanged")))?;
    let (stripe, item) = (studios.stripe()?, plan.item_change());

    let invoice = if plan.effect.prorates { Some(stripe.preview(item).await) } else { None };
    // Under notice, with nothing to prorate, Stripe has no invoice to show.
    let invoice =
        invoice.filter(|answer| !answer.as_ref().is_err_and(StripeFailure::has_no_invoice));
    let (own, now) = match invoice.transpose()? {
        Some(preview) => {
            (item_changes::own_amount(item, &preview), item_changes::payment(item, &preview))
        }
        None => (Money::ZERO, Payment::of(Money::ZERO, Money::ZERO)),
    };
    let balance = customers::balance(studios, &reservation).await?;
    let next_invoice_cents = if plan.subscription.renews() {
        stripe.preview(ItemChange { billing: Billing::FromNextCycle, ..item }).await?.total
    } else {
        Money::ZERO
    };
    Ok(InsuranceQuote {
        // Stripe adds a debt on the customer's balance to any invoice.
        amount_due_now_cents: if own > 0 { own + balance.max(Money::ZERO) } else { own },
        credit_used_cents: now.from_credit,
        card_now_cents: now.by_card,
        next_invoice_cents,
        next_card_cents: Payment::of(next_invoice_cents, balance + own - now.by_card).by_card,
        next_billing_date: plan.subscription.current_period_end,
        takes_effect_at: plan.effect.at,
        currency: plan.subscription.currency.clone(),
        quote_id: quotes::id_of(studios, plan.subscription, balance, &change, plan.quoted_at),
    })
}

pub async fn add(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &InsuranceInput,
) -> Result<InsuranceOutcome> {
    reading::get(studios, caller, Side::Owner, id).await?;
    change_idempotently(studios, caller, id, input, false).await
}

pub async fn update(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &InsuranceInput,
) -> Result<InsuranceOutcome> {
    let reservation = reading::get(studios, caller, Side::Staff, id).await?;
    if input.insurance_price_id.is_none() {
        input.parse(true)?;
        return Ok(InsuranceOutcome::Done(Box::new(reservation)));
    }
    change_idempotently(studios, caller, id, input, true).await
}

async fn change_idempotently(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    input: &InsuranceInput,
    may_replace: bool,
) -> Result<InsuranceOutcome> {
    let idempotency =
        Idempotency::new(studios, caller, &("change insurance", id, input, may_replace))?;
    // The lease is taken first, so that a repeat waits for the first answer instead of finding the item there.
    let work = idempotency.run(async {
        let outcome = change(studios, caller, id, &input.parse(may_replace)?).await?;
        idempotency.commit(studios.pool().begin().await?, outcome).await
    });
    with_lease(studios, id, work).await
}

async fn change(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    change: &InsuranceChange,
) -> Result<InsuranceOutcome> {
    let stripe = studios.stripe()?;
    let asked_before = cover::open_change(studios.pool(), id)
        .await?
        .filter(|open| open.price_id == change.price_id && open.timing == change.timing.as_str());
    let reservation = sync::sync(studios, id).await?;
    if asked_before
        .zip(reservation.last_known.as_ref())
        .is_some_and(|(open, live)| open.is_shown_by(live))
    {
        return Ok(InsuranceOutcome::Done(Box::new(reservation)));
    }
    let plan = Plan::make(studios, &reservation, change).await?;
    // An earlier change that still waits for its payment must not follow this one, even if this one changes nothing.
    let waiting =
        reservation.last_known.as_ref().filter(|subscription| subscription.has_pending_update);
    if let Some(invoice_id) =
        waiting.and_then(|subscription| subscription.latest_invoice_id.as_deref())
    {
        stripe.void_invoice(invoice_id).await?;
    }
    let Some(plan) = plan else {
        return Ok(InsuranceOutcome::Done(Box::new(reservation)));
    };

    let is_done = |reservation: &Reservation| {
        reservation
            .last_known
            .as_ref()
            .is_some_and(|live| live.shows(change.price_id.as_deref(), plan.restarted_item_id()))
    };
    let key = note_change(studios, caller, id, &plan).await?;
    let answer =
        item_changes::make(studios, &reservation, plan.subscription, plan.item_change(), key)
            .await?;
    let after = match answer {
        Ok(subscription) => {
            sync::record(studios, &Caller::system(), &reservation, subscription).await?
        }
        Err(StripeFailure::Unknown(_)) => sync::sync(studios, id)
            .await
            .ok()
            .filter(is_done)
            .ok_or_else(Reservation::outcome_unknown)?,
        Err(failure) => {
            sqlx::query!("UPDATE insurance_changes SET state = 'dropped' WHERE id = $1", key as _)
                .execute(studios.pool())
                .await?;
            if failure == StripeFailure::NeedsAuthentication && plan.effect.restarts {
                let detail = "The tenant’s bank wants to approve this, which Stripe cannot wait for here. Take the change for the next billing date back first, and then make it from now.";
                return Err(Code::Validation.at("timing", detail).into());
            }
            return Err(failure.into());
        }
    };

    let invoice_id = after
        .last_known
        .as_ref()
        .and_then(|subscription| subscription.latest_invoice_id.as_deref());
    if !is_done(&after) {
        let invoice = stripe.invoice(invoice_id.unwrap_or_default()).await?;
        return invoice
            .hosted_invoice_url
            .map(InsuranceOutcome::NeedsAuthentication)
            .ok_or_else(|| Error::Internal("Stripe gave no page to pay on".to_owned()));
    }
    if let Some(invoice_id) = invoice_id.filter(|_| plan.effect.prorates) {
        // So that the report shows the charge at once. A job has been queued to do it too.
        let _ = mirror::invoice(studios, invoice_id).await;
    }
    Ok(InsuranceOutcome::Done(Box::new(after)))
}

/// Commits what is about to be asked, with a job that finds out what came of it. Gives its id.
async fn note_change(
    studios: &Studios,
    caller: &Caller,
    id: ReservationId,
    plan: &Plan<'_>,
) -> Result<Uuid> {
    let (key, now) = (Uuid::now_v7(), studios.clock().now());
    let mut transaction = studios.pool().begin().await?;
    sqlx::query!(
        "UPDATE insurance_changes
         SET state = 'dropped'
         WHERE reservation_id = $1 AND state = 'open'",
        id as _
    )
    .execute(&mut *transaction)
    .await?;
    sqlx::query!(
        "INSERT INTO insurance_changes (
             id, reservation_id, price_id, timing, takes_effect_at, state, actor_kind, actor_id,
             created_at, restarted_item_id)
         VALUES ($1, $2, $3, $4, $5, 'open', $6, $7, $8, $9)",
        key,
        id as _,
        plan.change.price_id,
        plan.change.timing.as_str(),
        plan.effect.at,
        caller.kind().as_str(),
        caller.id(),
        now,
        plan.restarted_item_id()
    )
    .execute(&mut *transaction)
    .await?;
    jobs::queue_at(&mut transaction, studios, SyncLockout(id), now + retry_delay(0)).await?;
    transaction.commit().await?;
    Ok(key)
}

/// A change that has been checked against the live subscription.
struct Plan<'a> {
    subscription: &'a Subscription,
    change: &'a InsuranceChange,
    effect: Effect,
    quoted_at: DateTime<Utc>,
}

impl<'a> Plan<'a> {
    /// `None` if there is nothing to change.
    async fn make(
        studios: &Studios,
        reservation: &'a Reservation,
        change: &'a InsuranceChange,
    ) -> Result<Option<Self>> {
        let subscription =
            reservation.last_known.as_ref().ok_or_else(|| reservation.not_active())?;
        // Stripe's clock may be a little ahead of ours, and it counts in seconds.
        let now = studios.clock().now().trunc_subsecs(0).max(subscription.current_period_start);
        let returned = invoices::premium_returned(studios, reservation, now).await?;
        let Some(mut effect) = change.effect(reservation, subscription, now, returned)? else {
            return Ok(None);
        };
        if let Some(price_id) = &change.price_id {
            prices::check(studios, price_id, &subscription.currency).await?;
        }
        let quoted_at = match &change.quote_id {
            Some(given) => {
                let balance = customers::balance(studios, reservation).await?;
                quotes::time_of(studios, subscription, balance, change, given)?
            }
            None => now,
        };
        if effect.prorates {
            effect.at = quoted_at;
        }
        Ok(Some(Self { subscription, change, effect, quoted_at }))
    }

    fn restarted_item_id(&self) -> Option<&str> {
        self.subscription.insurance().filter(|_| self.effect.restarts).map(|item| item.id.as_str())
    }

    fn item_change(&self) -> ItemChange<'a> {
        ItemChange {
            subscription_id: &self.subscription.id,
            item_id: self.subscription.insurance().map(|item| item.id.as_str()),
            price_id: self.change.price_id.as_deref(),
            restarts: self.effect.restarts,
            billing: if self.effect.prorates {
                Billing::ProratedFrom(self.effect.at)
            } else {
                Billing::FromNextCycle
            },
        }
    }
}
