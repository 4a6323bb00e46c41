//! Objects in the shape that Stripe gives them.

use serde_json::{Value, json};

use super::Outcome;
use super::model::*;
use super::store::Account;

pub const API_VERSION: &str = "2026-09-30.endive";
/// An object holds this many of its lines. The rest have to be paged.
const EMBEDDED_LINES: usize = 10;

fn embedded(url: String, all: impl ExactSizeIterator<Item = Value>) -> Value {
    json!({ "object": "list", "url": url, "has_more": all.len() > EMBEDDED_LINES, "data": all.take(EMBEDDED_LINES).collect::<Vec<Value>>() })
}

impl Product {
    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "product", "active": true, "created": self.created, "updated": self.created, "images": [],
            "livemode": false, "marketing_features": [], "metadata": self.metadata, "name": self.name, "type": "service",
        })
    }
}

impl Price {
    pub fn render(&self) -> Value {
        let recurring = self.interval.as_ref().map(|(unit, count)| json!({ "interval": unit, "interval_count": count, "usage_type": "licensed" }));
        json!({
            "id": self.id, "object": "price", "active": self.active, "billing_scheme": "per_unit", "created": self.created,
            "currency": self.currency, "livemode": false, "metadata": self.metadata, "nickname": self.nickname, "product": self.product,
            "type": if recurring.is_some() { "recurring" } else { "one_time" }, "recurring": recurring, "unit_amount": self.amount,
        })
    }

    fn render_as_plan(&self) -> Value {
        let (unit, count) = self.interval.clone().unwrap_or_default();
        json!({
            "id": self.id, "object": "plan", "active": self.active, "billing_scheme": "per_unit", "created": self.created, "amount": self.amount,
            "currency": self.currency, "interval": unit, "interval_count": count, "livemode": false, "usage_type": "licensed",
        })
    }
}

impl Line {
    pub fn render(&self, invoice: &Invoice) -> Value {
        let parent = match &self.item {
            Some(item) => json!({ "type": "subscription_item_details", "subscription_item_details":
                { "proration": self.is_proration, "subscription": invoice.subscription, "subscription_item": item } }),
            None => json!({ "type": "invoice_item_details", "invoice_item_details":
                { "proration": false, "subscription": invoice.subscription, "invoice_item": self.id.replace("il_", "ii_") } }),
        };
        let pricing = self.price.as_ref().map(|(price, product)| json!({ "type": "price_details", "price_details": { "price": price, "product": product } }));
        let discounts: Vec<Value> = (self.discount != 0)
            .then(|| json!({ "amount": self.discount, "discount": "di_sandbox" }))
            .into_iter()
            .collect();
        let pretax_credits: Vec<Value> = discounts.iter().map(|discount| json!({ "type": "discount", "amount": discount["amount"], "discount": "di_sandbox" })).collect();
        json!({
            "id": self.id, "object": "line_item", "amount": self.amount, "subtotal": self.amount, "currency": invoice.currency,
            "discountable": !self.is_proration, "discount_amounts": discounts, "pretax_credit_amounts": pretax_credits, "discounts": [],
            "invoice": invoice.id, "livemode": false, "metadata": {}, "parent": parent, "pricing": pricing, "quantity": 1,
            "period": { "start": self.period.0, "end": self.period.1 },
        })
    }
}

impl CreditNote {
    pub fn render_line((id, invoice_line, amount): &(String, Option<String>, i64)) -> Value {
        let mut line = json!({
            "id": id, "object": "credit_note_line_item", "amount": amount, "discount_amount": 0, "discount_amounts": [],
            "livemode": false, "pretax_credit_amounts": [], "tax_rates": [], "type": "custom_line_item",
        });
        if let Some(invoice_line) = invoice_line {
            (line["type"], line["invoice_line_item"]) =
                ("invoice_line_item".into(), invoice_line.as_str().into());
        }
        line
    }

    pub fn render(&self) -> Value {
        let amount: i64 = self.lines.iter().map(|(.., amount)| amount).sum();
        let refunds = Vec::from_iter(
            self.refund
                .iter()
                .map(|(id, amount)| json!({ "refund": id, "amount_refunded": amount })),
        );
        let (kind, before, after) =
            if self.was_paid { ("post_payment", 0, amount) } else { ("pre_payment", amount, 0) };
        json!({
            "id": self.id, "object": "credit_note", "amount": amount, "subtotal": amount, "total": amount, "amount_shipping": 0,
            "created": self.created, "currency": self.currency, "customer": self.customer, "discount_amount": 0, "discount_amounts": [],
            "invoice": self.invoice, "livemode": false, "number": self.id, "pdf": "", "pretax_credit_amounts": [], "refunds": refunds,
            "status": "issued", "type": kind, "pre_payment_amount": before, "post_payment_amount": after,
            "lines": embedded(format!("/v1/credit_notes/{}/lines", self.id), self.lines.iter().map(Self::render_line)),
        })
    }
}

impl Event {
    pub fn render(&self) -> Value {
        json!({
            "id": self.id, "object": "event", "api_version": API_VERSION, "created": self.created, "data": { "object": self.object },
            "livemode": false, "pending_webhooks": 1, "type": self.kind,
        })
    }
}

impl Account {
    pub fn render_session(&self, session: &Session) -> Value {
        let is_deferred = session.terms.trial_end.is_some()
            || (session.terms.anchor.is_some() && !session.terms.prorates);
        let payment_status = match (session.status.as_str(), is_deferred) {
            ("complete", true) => "no_payment_required",
            ("complete", false) => "paid",
            _ => "unpaid",
        };
        json!({
            "id": session.id, "object": "checkout.session", "automatic_tax": { "enabled": false }, "created": session.created,
            "custom_fields": [], "custom_text": {}, "expires_at": session.expires_at, "livemode": false, "mode": "subscription",
            "payment_method_types": ["card"], "payment_status": payment_status, "shipping_options": [], "status": session.status,
            "client_reference_id": session.client_reference_id, "customer": session.customer, "subscription": session.subscription,
            "success_url": session.success_url, "cancel_url": session.cancel_url, "metadata": session.metadata,
            "url": (session.status == "open").then(|| format!("{}/stripe/checkout/{}", self.base_url, session.id)),
        })
    }

    pub fn render_item(&self, subscription: &Subscription, item: &Item) -> Outcome {
        let price = self.prices.get(&item.price)?;
        Ok(json!({
            "id": item.id, "object": "subscription_item", "created": item.created, "discounts": [], "metadata": {}, "quantity": 1,
            "current_period_start": subscription.period.0, "current_period_end": subscription.period.1,
            "plan": price.render_as_plan(), "price": price.render(), "subscription": subscription.id,
        }))
    }

    pub fn render_subscription(&self, subscription: &Subscription) -> Outcome {
        let items = |items: &[Item]| {
            items
                .iter()
                .map(|item| self.render_item(subscription, item))
                .collect::<Outcome<Vec<Value>>>()
        };
        let pending_update = match &subscription.pending_update {
            Some(update) => {
                json!({ "expires_at": update.expires_at, "subscription_items": items(&update.items)? })
            }
            None => Value::Null,
        };
        Ok(json!({
            "id": subscription.id, "object": "subscription", "automatic_tax": { "enabled": false }, "billing_cycle_anchor": subscription.anchor,
            "billing_mode": { "type": "flexible" }, "billing_schedules": [], "cancel_at_period_end": subscription.cancel_at_period_end,
            "cancel_at": subscription.cancel_at_period_end.then_some(subscription.period.1), "ended_at": subscription.ended_at,
            "collection_method": "charge_automatically", "created": subscription.created, "start_date": subscription.created,
            "currency": subscription.currency, "customer": subscription.customer, "discounts": Vec::from_iter(subscription.coupon.as_ref().map(|_| "di_sandbox")),
            "invoice_settings": { "issuer": { "type": "self" } }, "latest_invoice": subscription.latest_invoice, "livemode": false,
            "metadata": subscription.metadata, "pending_update": pending_update, "status": subscription.status, "trial_end": subscription.trial_end,
            "default_payment_method": subscription.default_card, "schedule": subscription.schedule,
            "cancellation_details": { "reason": subscription.cancellation_reason },
            "pause_collection": subscription.paused.as_ref().map(|behavior| json!({ "behavior": behavior })),
            "items": embedded(format!("/v1/subscription_items?subscription={}", subscription.id), items(&subscription.items)?.into_iter()),
        }))
    }

    pub fn render_invoice(&self, invoice: &Invoice) -> Value {
        let mut rendered = json!({
            "id": invoice.id, "object": "invoice", "amount_overpaid": 0, "amount_paid_off_stripe": 0, "amount_shipping": 0,
            "attempt_count": 1, "attempted": !invoice.is_left_alone, "auto_advance": invoice.status == "open" && !invoice.is_left_alone, "automatic_tax": { "enabled": false },
            "billing_reason": invoice.reason, "collection_method": "charge_automatically", "created": invoice.created,
            "currency": invoice.currency, "customer": invoice.customer, "default_tax_rates": [], "discounts": [],
            "issuer": { "type": "self" }, "livemode": false, "payment_settings": {}, "period_start": invoice.created,
            "period_end": invoice.created, "status": invoice.status, "status_transitions": { "paid_at": invoice.paid_at },
            "metadata": invoice.metadata,
        });
        let parent = (!invoice.subscription.is_empty()).then(|| json!({
            "type": "subscription_details",
            "subscription_details": { "subscription": invoice.subscription, "metadata": invoice.subscription_metadata },
        }));
        let rest = json!({
            "amount_due": invoice.amount_due, "amount_paid": invoice.amount_paid, "amount_remaining": invoice.amount_due - invoice.amount_paid,
            "starting_balance": invoice.starting_balance, "total": invoice.total(), "subtotal": invoice.lines.iter().map(|line| line.amount).sum::<i64>(),
            "pre_payment_credit_notes_amount": invoice.credited_before_payment, "post_payment_credit_notes_amount": invoice.credited_after_payment,
            "hosted_invoice_url": (invoice.status != "draft").then(|| format!("{}/stripe/invoice/{}", self.base_url, invoice.id)),
            "parent": parent,
            "lines": embedded(format!("/v1/invoices/{}/lines", invoice.id), invoice.lines.iter().map(|line| line.render(invoice))),
        });
        if let (Some(fields), Value::Object(rest)) = (rendered.as_object_mut(), rest) {
            fields.extend(rest);
        }
        rendered
    }
}
