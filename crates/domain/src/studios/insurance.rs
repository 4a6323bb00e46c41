//! Adding, replacing and removing a lockout's insurance.

use chrono::{DateTime, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{Reservation, Subscription, price_id};
use crate::money::Money;
use crate::validation::{Fault, filled, null_as_blank, one_of, validate};
use crate::{Code, Problem};

/// The value that stands for no insurance.
pub const NO_INSURANCE: &str = "none";

pub fn chosen_price(text: &str) -> Result<Option<String>, Fault> {
    if text.eq_ignore_ascii_case(NO_INSURANCE) { Ok(None) } else { price_id(text).map(Some) }
}

text_enum! {
    Timing as "snake_case" {
        Immediate = "immediate", "Now";
        NextCycle = "next_cycle", "From the next billing date";
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InsuranceInput {
    /// For staff, `null` or `"none"` removes the insurance, and leaving the key out changes nothing.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub insurance_price_id: Option<String>,
    /// `immediate` unless given.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Timing>))]
    pub timing: Option<String>,
    /// From a preview. For an hour, it makes the charge exactly the one that was shown.
    pub quote_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct InsuranceChange {
    /// `None` removes the insurance.
    pub price_id: Option<String>,
    pub timing: Timing,
    pub quote_id: Option<String>,
    /// A member can only add.
    pub may_replace: bool,
    /// Its cost has been shown, or is being asked for.
    pub is_quoted: bool,
}

impl InsuranceInput {
    pub fn parse(&self, may_replace: bool) -> Result<InsuranceChange, Problem> {
        validate(|checks| {
            let price_id =
                checks.optional("insurancePriceId", &self.insurance_price_id, chosen_price);
            if !may_replace
                && (price_id == Some(None) || filled(&self.insurance_price_id).is_none())
            {
                checks.refuse("insurancePriceId", t!("insurance-level-missing"));
            }
            let timing =
                checks.if_given("timing", &self.timing, one_of).unwrap_or(Timing::Immediate);
            Some(InsuranceChange {
                price_id: price_id.flatten(),
                timing,
                quote_id: filled(&self.quote_id).map(str::to_owned),
                is_quoted: filled(&self.quote_id).is_some(),
                may_replace,
            })
        })
    }
}

/// How a change is carried out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effect {
    /// When cover starts, changes or stops.
    pub at: DateTime<Utc>,
    /// Whether the rest of the period is invoiced or credited now.
    pub prorates: bool,
    /// The item has this price already, for the next cycle. Stripe bills it now only as a new item.
    pub restarts: bool,
}

impl Reservation {
    /// Why cover cannot be started or changed before the next billing date, if it cannot.
    pub fn obstacle_to_starting_now(
        &self,
        subscription: &Subscription,
        now: DateTime<Utc>,
    ) -> Option<Problem> {
        if now < self.billing_starts_at || subscription.status == "trialing" {
            return Some(Code::BillingNotStarted.at("timing", t!("insurance-before-billing")));
        }
        // Stripe credits only an item that it has billed, so the rest of this cycle would be charged twice.
        let has_no_billed_item = subscription.insurance().is_none()
            || self.item_unbilled_until.is_some_and(|until| now < until);
        (has_no_billed_item && self.cover_at(now).is_some())
            .then(|| Code::AlreadyInsured.at("timing", t!("insurance-already-paid-for")))
    }
}

/// What the part of the period that has gone by costs.
fn premium_used(subscription: &Subscription, now: DateTime<Utc>) -> Money {
    let premium =
        subscription.insurance().and_then(|item| item.price.amount_cents).unwrap_or(Money::ZERO);
    let (start, end) = (subscription.current_period_start, subscription.current_period_end);
    Money(premium.0 * (now - start).num_minutes().max(0) / (end - start).num_minutes().max(1))
}

impl InsuranceChange {
    /// `None` if the subscription is already as asked. `returned_cents` is what refunds, credit
    /// notes and disputes have taken back of this period's premium.
    pub fn effect(
        &self,
        reservation: &Reservation,
        subscription: &Subscription,
        now: DateTime<Utc>,
        returned_cents: Money,
    ) -> Result<Option<Effect>, Problem> {
        if subscription.has_ended() {
            return Err(reservation.not_active());
        }
        if !self.may_replace && subscription.insurance().is_some() {
            return Err(Code::AlreadyInsured.because(t!("insurance-already-present")));
        }
        let restarts = self.price_id.as_deref() == subscription.insurance_price_id();
        let is_booked =
            reservation.billed_cover.as_ref().is_some_and(|period| period.starts_at > now);
        // Without a quote, asking again for what is set must not cost anything.
        if restarts && !(is_booked && self.is_quoted && self.timing == Timing::Immediate) {
            return Ok(None);
        }
        subscription.check_unscheduled()?;
        let next_cycle = Effect { at: subscription.current_period_end, prorates: false, restarts };
        let obstacle = reservation.obstacle_to_starting_now(subscription, now);
        // Stripe’s status tells only of the newest invoice.
        let is_behind = subscription.is_behind_on_payment() || reservation.overdue_cents > 0;
        let is_paid_back = returned_cents > premium_used(subscription, now);
        if self.price_id.is_none() {
            // Time that has not been paid for is not credited.
            let at_once = Effect { at: now, prorates: !is_behind && !is_paid_back, restarts };
            return Ok(Some(if self.timing == Timing::Immediate && obstacle.is_none() {
                at_once
            } else {
                next_cycle
            }));
        }
        reservation.location.check_offers_insurance()?;
        let credits = subscription.insurance().is_some() && reservation.cover_at(now).is_some();
        match self.timing {
            Timing::Immediate if is_behind && credits => {
                Err(Code::Validation.at("timing", t!("insurance-overdue-no-credit")))
            }
            Timing::Immediate if is_paid_back && credits => {
                Err(Code::Validation.at("timing", t!("insurance-premium-reversed")))
            }
            Timing::Immediate => {
                obstacle.map_or(Ok(Some(Effect { at: now, prorates: true, restarts })), Err)
            }
            Timing::NextCycle if subscription.renews() => Ok(Some(next_cycle)),
            Timing::NextCycle => Err(Code::Validation.at("timing", t!("insurance-no-next-cycle"))),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InsuranceQuote {
    /// Negative for a credit, which is kept at Stripe for later invoices. A charge includes what the customer’s balance there owes.
    pub amount_due_now_cents: Money,
    /// The part of a charge that their credit at Stripe pays.
    pub credit_used_cents: Money,
    /// What the card is charged now. A sum that is too small to charge goes on the next invoice.
    pub card_now_cents: Money,
    /// The whole invoice, rent included and before any credit. Zero if the lockout ends first.
    pub next_invoice_cents: Money,
    /// What the card will be charged for that.
    pub next_card_cents: Money,
    pub next_billing_date: DateTime<Utc>,
    /// When cover starts, changes or stops.
    pub takes_effect_at: DateTime<Utc>,
    pub currency: String,
    pub quote_id: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum InsuranceOutcome {
    Done(Box<Reservation>),
    /// The change is made once the member has approved the payment at this address.
    NeedsAuthentication(String),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CancelLockout {
    /// `immediate` ends it now, with no refund. `next_cycle` ends it when the paid period does.
    #[cfg_attr(feature = "openapi", schema(value_type = Timing))]
    pub timing: Option<String>,
}

impl CancelLockout {
    pub fn parse(&self) -> Result<Timing, Problem> {
        validate(|checks| checks.required("timing", &self.timing, one_of))
    }
}
