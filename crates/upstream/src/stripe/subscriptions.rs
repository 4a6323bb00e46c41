use chrono::{DateTime, Utc};
use domain::money::Money;
use domain::studios::{Subscription, SubscriptionItem};
use stripe_billing::invoice::{
    CreatePreviewInvoice, CreatePreviewInvoiceSubscriptionDetails as PreviewDetails,
    CreatePreviewInvoiceSubscriptionDetailsItems as PreviewItem,
    CreatePreviewInvoiceSubscriptionDetailsProrationBehavior as PreviewProration,
};
use stripe_billing::subscription::{
    CancelSubscription, RetrieveSubscription, UpdateSubscription, UpdateSubscriptionItems,
    UpdateSubscriptionItemsPriceData as PriceData,
    UpdateSubscriptionItemsPriceDataRecurring as Recurring,
    UpdateSubscriptionItemsPriceDataRecurringInterval as Interval,
    UpdateSubscriptionPaymentBehavior as Payment, UpdateSubscriptionProrationBehavior as Proration,
};
use stripe_billing::subscription_item::ListSubscriptionItem;
use stripe_product::price::RetrievePrice;

use super::{Invoice, Result, StripeClient, page_after, time};
use crate::CallError;

/// Adds an item (no `item_id`), removes one (no `price_id`), or replaces its price.
#[derive(Clone, Copy)]
pub struct ItemChange<'a> {
    pub subscription_id: &'a str,
    pub item_id: Option<&'a str>,
    pub price_id: Option<&'a str>,
    /// The item is removed, and the price is added as a new one.
    pub restarts: bool,
    pub billing: Billing,
}

impl ItemChange<'_> {
    /// Each is an item's id, a price and whether it is deleted.
    fn edits(self) -> impl Iterator<Item = (Option<String>, Option<String>, Option<bool>)> {
        let edits = match self.restarts {
            true => vec![(self.item_id, None), (None, self.price_id)],
            false => vec![(self.item_id, self.price_id)],
        };
        edits.into_iter().map(|(id, price)| {
            (id.map(str::to_owned), price.map(str::to_owned), price.is_none().then_some(true))
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Billing {
    /// Invoices the rest of the period, counted from this time.
    ProratedFrom(DateTime<Utc>),
    /// Puts the rest of the period, counted from this time, on the next invoice.
    DeferredFrom(DateTime<Utc>),
    FromNextCycle,
}

impl StripeClient {
    pub async fn subscription(&self, id: &str) -> Result<Subscription> {
        self.read_subscription(self.send(RetrieveSubscription::new(id), None).await?).await
    }

    /// If the payment fails, nothing changes. With `may_wait`, the change instead waits for the
    /// customer to pay its invoice.
    pub async fn change_item(
        &self,
        change: ItemChange<'_>,
        may_wait: bool,
        key: String,
    ) -> Result<Subscription> {
        let item = |(id, price, deleted)| UpdateSubscriptionItems {
            id,
            price,
            deleted,
            ..UpdateSubscriptionItems::new()
        };
        let request = UpdateSubscription::new(change.subscription_id)
            .items(Vec::from_iter(change.edits().map(item)));
        let request = match change.billing {
            Billing::FromNextCycle => request.proration_behavior(Proration::None),
            Billing::DeferredFrom(date) => request
                .proration_behavior(Proration::CreateProrations)
                .proration_date(date.timestamp()),
            Billing::ProratedFrom(date) => request
                .proration_behavior(Proration::AlwaysInvoice)
                .proration_date(date.timestamp())
                .payment_behavior(if may_wait {
                    Payment::PendingIfIncomplete
                } else {
                    Payment::ErrorIfIncomplete
                }),
        };
        self.read_subscription(self.send(request, Some(key)).await?).await
    }

    /// The invoice that the change would cause now or, billed from the next cycle, the next one.
    pub async fn preview(&self, change: ItemChange<'_>) -> Result<Invoice> {
        let item = |(id, price, deleted)| PreviewItem { id, price, deleted, ..PreviewItem::new() };
        let (proration, date) = match change.billing {
            Billing::ProratedFrom(date) => {
                (PreviewProration::AlwaysInvoice, Some(date.timestamp()))
            }
            Billing::DeferredFrom(date) => {
                (PreviewProration::CreateProrations, Some(date.timestamp()))
            }
            Billing::FromNextCycle => (PreviewProration::None, None),
        };
        let details = PreviewDetails {
            items: Some(change.edits().map(item).collect()),
            proration_behavior: Some(proration),
            proration_date: date,
            ..PreviewDetails::new()
        };
        let request = CreatePreviewInvoice::new()
            .subscription(change.subscription_id)
            .subscription_details(details);
        self.read_invoice(self.send(request, None).await?).await
    }

    /// From the next invoice. The new price is of the same product as the old one.
    pub async fn set_rent(
        &self,
        id: &str,
        item: &SubscriptionItem,
        rent: Money,
        key: String,
    ) -> Result<()> {
        let old = self.send(RetrievePrice::new(item.price.id.as_str()), None).await?;
        let price = PriceData {
            unit_amount: Some(rent.0),
            ..PriceData::new(
                old.currency,
                old.product.id().as_str(),
                Recurring::new(Interval::Month),
            )
        };
        let item = UpdateSubscriptionItems {
            id: Some(item.id.clone()),
            price_data: Some(price),
            ..UpdateSubscriptionItems::new()
        };
        let request =
            UpdateSubscription::new(id).items(vec![item]).proration_behavior(Proration::None);
        self.send(request, Some(key)).await.map(|_| ())
    }

    /// Nothing is refunded.
    pub async fn cancel_now(&self, id: &str) -> Result<()> {
        self.send(CancelSubscription::new(id), None).await.map(|_| ())
    }

    pub async fn set_cancel_at_period_end(
        &self,
        id: &str,
        cancels: bool,
        key: String,
    ) -> Result<()> {
        self.send(UpdateSubscription::new(id).cancel_at_period_end(cancels), Some(key))
            .await
            .map(|_| ())
    }

    pub async fn set_card(&self, id: &str, card_id: &str, key: String) -> Result<()> {
        self.send(UpdateSubscription::new(id).default_payment_method(card_id), Some(key))
            .await
            .map(|_| ())
    }

    async fn read_subscription(
        &self,
        subscription: stripe_shared::Subscription,
    ) -> Result<Subscription> {
        let id = subscription.id.to_string();
        let mut items = self
            .all(
                Some(subscription.items),
                |after| page_after!(ListSubscriptionItem::new(&id), after),
                |item| item.id.to_string(),
            )
            .await?;
        items.sort_by_key(|item| item.created);
        let (start, end) = items
            .first()
            .map(|item| (item.current_period_start, item.current_period_end))
            .ok_or(CallError::Unreadable)?;
        Ok(Subscription {
            status: subscription.status.as_str().to_owned(),
            currency: subscription.currency.to_string(),
            current_period_start: time(start),
            current_period_end: time(end),
            billing_cycle_anchor: time(subscription.billing_cycle_anchor),
            cancel_at: subscription
                .cancel_at
                .or(subscription.cancel_at_period_end.then_some(end))
                .map(time),
            ended_at: subscription.ended_at.map(time),
            latest_invoice_id: subscription
                .latest_invoice
                .map(|invoice| match invoice {
                    stripe_types::Expandable::Id(id) => id,
                    stripe_types::Expandable::Object(invoice) => invoice.id,
                })
                .and_then(|id| Some(id?.to_string())),
            has_pending_update: subscription.pending_update.is_some(),
            customer_id: Some(subscription.customer.id().to_string()),
            has_schedule: subscription.schedule.is_some(),
            is_collection_paused: subscription.pause_collection.is_some()
                || subscription.status.as_str() == "paused",
            ended_unpaid: (subscription.cancellation_details.and_then(|details| details.reason))
                .is_some_and(|reason| reason.as_str().starts_with("payment_")),
            items: items
                .into_iter()
                .map(|item| SubscriptionItem {
                    id: item.id.to_string(),
                    price: self.read_price(item.price),
                })
                .collect(),
            id,
        })
    }
}
