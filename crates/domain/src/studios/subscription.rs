//! Prices and subscriptions, as Stripe has them.

use chrono::{DateTime, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use crate::money::Money;
use crate::validation::Fault;
use crate::{Code, Problem};

/// It goes into a URL, so it may hold nothing that could change the path.
pub fn price_id(text: &str) -> Result<String, Fault> {
    let is_plain = text.len() <= 200
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    if is_plain {
        Ok(text.to_owned())
    } else {
        Err("must be the id of a Stripe price, like price_1Abc".into())
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Price {
    pub id: String,
    /// Whether its product is the insurance product.
    pub is_insurance: bool,
    pub active: bool,
    /// `None` for tiered and pay-what-you-want prices.
    pub amount_cents: Option<Money>,
    pub currency: String,
    /// The unit and the count. `None` for a one-time price.
    pub interval: Option<(String, u64)>,
    pub nickname: Option<String>,
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
}

impl Price {
    /// The amount, if the price can be put on a lockout.
    fn monthly_amount(&self) -> Result<Money, &'static str> {
        match (&self.interval, self.amount_cents) {
            _ if !self.active => Err(t!("price-inactive")),
            (Some((unit, 1)), Some(amount)) if unit == "month" => Ok(amount),
            _ => Err(t!("price-not-monthly")),
        }
    }

    pub fn has_tier(&self) -> bool {
        self.coverage_limit_cents.and(self.deductible_cents).is_some()
    }

    pub fn as_insurance(&self, currency: &str) -> Result<Money, Problem> {
        let amount = match self.monthly_amount() {
            _ if !self.is_insurance => Err(t!("price-not-insurance")),
            _ if self.currency != currency => Err(t!("price-other-currency")),
            Ok(_) if !self.has_tier() => Err(t!("price-without-tier")),
            amount => amount,
        };
        amount.map_err(|cause| Code::PriceNotUsable.at("insurancePriceId", cause))
    }

    pub fn as_rent(&self) -> Result<Money, Problem> {
        let amount = if self.is_insurance {
            Err("This is an insurance price, not a rent.")
        } else {
            self.monthly_amount()
        };
        amount.map_err(|cause| Code::PriceNotUsable.at("stripe_price_id", cause))
    }

    pub fn listed(&self) -> Option<InsurancePrice> {
        let (interval, interval_count) = self.interval.clone()?;
        Some(InsurancePrice {
            id: self.id.clone(),
            amount_cents: self.amount_cents?,
            currency: self.currency.clone(),
            interval,
            interval_count,
            nickname: self.nickname.clone(),
            coverage_limit_cents: self.coverage_limit_cents,
            deductible_cents: self.deductible_cents,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InsurancePrice {
    pub id: String,
    pub amount_cents: Money,
    pub currency: String,
    /// Only `month`, with a count of 1, can be added to a lockout.
    pub interval: String,
    pub interval_count: u64,
    pub nickname: Option<String>,
    pub coverage_limit_cents: Option<Money>,
    pub deductible_cents: Option<Money>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SubscriptionItem {
    pub id: String,
    pub price: Price,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subscription {
    pub id: String,
    pub status: String,
    pub currency: String,
    pub current_period_start: DateTime<Utc>,
    pub current_period_end: DateTime<Utc>,
    pub billing_cycle_anchor: DateTime<Utc>,
    pub cancel_at: Option<DateTime<Utc>>,
    pub ended_at: Option<DateTime<Utc>>,
    pub latest_invoice_id: Option<String>,
    /// A change is waiting for its invoice to be paid.
    pub has_pending_update: bool,

    pub customer_id: Option<String>,

    pub has_schedule: bool,
    /// Stripe cancelled it because a payment failed or was disputed.
    pub ended_unpaid: bool,
    #[serde(default)]
    pub is_collection_paused: bool,
    /// Oldest first.
    pub items: Vec<SubscriptionItem>,
}

impl Subscription {
    pub fn insurance_items(&self) -> impl Iterator<Item = &SubscriptionItem> {
        self.items.iter().filter(|item| item.price.is_insurance)
    }

    pub fn insurance(&self) -> Option<&SubscriptionItem> {
        self.insurance_items().next()
    }

    pub fn insurance_price_id(&self) -> Option<&str> {
        self.insurance().map(|item| item.price.id.as_str())
    }

    /// `restarted_item_id` is an item that a change replaces with one of the same price.
    pub fn shows(&self, price_id: Option<&str>, restarted_item_id: Option<&str>) -> bool {
        self.insurance_price_id() == price_id
            && self.insurance().is_none_or(|item| Some(item.id.as_str()) != restarted_item_id)
    }

    pub fn rent_items(&self) -> impl Iterator<Item = &SubscriptionItem> {
        self.items.iter().filter(|item| !item.price.is_insurance)
    }

    pub fn rent(&self) -> Money {
        self.rent_items().filter_map(|item| item.price.amount_cents).sum()
    }

    /// The item whose price a new rent replaces.
    pub fn rent_to_change(&self) -> Result<&SubscriptionItem, Problem> {
        self.check_unscheduled()?;
        let obstacle = match Vec::from_iter(self.rent_items()).as_slice() {
            _ if !self.renews() => t!("insurance-no-next-cycle"),
            _ if self.has_pending_update => {
                "A change of insurance is waiting for its payment, and a new rent would undo it. Try again once that is paid, or tomorrow."
            }
            [only] => return Ok(only),
            _ => "This rental’s subscription has no single item for the rent. Change it at Stripe.",
        };
        Err(Code::Validation.at("rentCents", obstacle))
    }

    /// Why Stripe does not charge its invoices, if it does not.
    pub fn why_unbilled(&self) -> Option<&'static str> {
        match self.status.as_str() {
            "unpaid" => Some("Stripe has marked it unpaid"),
            _ if self.is_collection_paused && !self.has_ended() => {
                Some("Collection is paused at Stripe")
            }
            _ => None,
        }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.status.as_str(), "canceled" | "incomplete_expired")
    }

    pub fn is_behind_on_payment(&self) -> bool {
        matches!(self.status.as_str(), "past_due" | "unpaid" | "incomplete")
    }

    /// Stripe refuses some changes to a subscription that has a schedule, and undoes others at its next phase.
    pub fn check_unscheduled(&self) -> Result<(), Problem> {
        if !self.has_schedule {
            return Ok(());
        }
        Err(Code::HasSchedule.because(t!("rental-has-schedule")))
    }

    pub fn renews(&self) -> bool {
        !self.has_ended() && self.cancel_at.is_none_or(|end| end > self.current_period_end)
    }
}
