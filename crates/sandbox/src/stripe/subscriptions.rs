//! Starting, changing and cancelling subscriptions.

use serde_json::json;

use super::billing::share;
use super::model::*;
use super::params::Params;
use super::store::{Account, new_id};
use super::{Outcome, Rejection};

const PENDING_UPDATE_LIFETIME: i64 = 23 * 3600;
const PAYMENT_BEHAVIOURS: [&str; 4] =
    ["allow_incomplete", "default_incomplete", "error_if_incomplete", "pending_if_incomplete"];

struct Edit {
    item_id: Option<String>,
    price: Option<String>,
    deletes: bool,
}

/// Edits to a subscription's items, and how they are billed.
pub struct Change {
    edits: Vec<Edit>,
    pub proration: &'static str,
    pub date: Option<i64>,
}

impl Change {
    /// `named` gives a parameter's full name.
    pub fn read(params: &mut Params, named: impl Fn(&str) -> String) -> Outcome<Self> {
        let mut edits = Vec::new();
        for prefix in params.elements(&named("items")) {
            params.one_of(&format!("{prefix}[quantity]"), &["1"])?;
            let deletes = params.get(&format!("{prefix}[deleted]"))?.unwrap_or(false);
            edits.push(Edit {
                item_id: params.text(&format!("{prefix}[id]")),
                price: params.text(&format!("{prefix}[price]")),
                deletes,
            });
        }
        let proration = params.one_of(
            &named("proration_behavior"),
            &["always_invoice", "create_prorations", "none"],
        )?;
        Ok(Self {
            edits,
            proration: proration.unwrap_or("create_prorations"),
            date: params.get(&named("proration_date"))?,
        })
    }
}

impl Account {
    pub fn read_terms(
        &self,
        params: &mut Params,
        items: &str,
        named: impl Fn(&str) -> String,
    ) -> Outcome<Terms> {
        let mut prices = Vec::new();
        for prefix in params.elements(items) {
            let (price, quantity) = (format!("{prefix}[price]"), format!("{prefix}[quantity]"));
            prices.push(self.billable_price(&params.required::<String>(&price)?, &price)?);
            if params.one_of(&quantity, &["1"])?.is_none() && items == "line_items" {
                return Err(Rejection::invalid("Quantity is required.").with("param", &quantity));
            }
        }
        self.check_together(&prices.iter().map(|price| price.id.as_str()).collect::<Vec<&str>>())?;
        params.one_of(&format!("{}[type]", named("billing_mode")), &["flexible"])?;
        let terms = Terms {
            metadata: params.metadata(&named("metadata")),
            trial_end: params.get(&named("trial_end"))?,
            anchor: params.get(&named("billing_cycle_anchor"))?,
            prorates: params
                .one_of(&named("proration_behavior"), &["create_prorations", "none"])?
                != Some("none"),
            coupon: self.read_coupon(params)?,
            prices: prices.iter().map(|price| price.id.clone()).collect(),
        };
        let next_natural_date =
            prices.first().map_or(self.now, |price| price.periods_after(self.now, 1));
        if terms.anchor.is_some_and(|anchor| {
            anchor <= self.now || anchor > next_natural_date || terms.trial_end.is_some()
        }) {
            return Err(Rejection::invalid(
                "billing_cycle_anchor must be in the future, before the next natural billing date, and without a trial.",
            ));
        }
        if terms.trial_end.is_some_and(|end| end <= self.now || end > self.now + 730 * 24 * 3600) {
            return Err(Rejection::invalid(
                "trial_end must be in the future, by at most two years.",
            ));
        }
        Ok(terms)
    }

    fn read_coupon(&self, params: &mut Params) -> Outcome<Option<String>> {
        params
            .text("discounts[0][coupon]")
            .map(|id| {
                Ok(self.coupons.get(&id).map_err(|missing| missing.in_param("discounts"))?.id)
            })
            .transpose()
    }

    pub fn create_subscription(&mut self, mut params: Params) -> Outcome {
        let customer = self.named_customer(&mut params)?;
        let terms = self.read_terms(&mut params, "items", str::to_owned)?;
        params.finish()?;
        let subscription = self.start_subscription(&customer.id, &terms)?;
        self.render_subscription(&subscription)
    }

    pub fn start_subscription(&mut self, customer: &str, terms: &Terms) -> Outcome<Subscription> {
        let now = self.now;
        let anchor = terms.trial_end.or(terms.anchor).map_or(now, |first_bill| first_bill.max(now));
        let mut subscription = Subscription {
            id: new_id("sub"),
            customer: customer.to_owned(),
            status: if terms.trial_end.is_some() { "trialing" } else { "active" }.to_owned(),
            currency: self
                .check_together(&terms.prices.iter().map(String::as_str).collect::<Vec<&str>>())?,
            items: terms
                .prices
                .iter()
                .map(|price| Item {
                    id: new_id("si"),
                    price: price.clone(),
                    billed: None,
                    created: now,
                })
                .collect(),
            metadata: terms.metadata.clone(),
            coupon: terms.coupon.clone(),
            anchor,
            period: (now, anchor),
            trial_end: terms.trial_end,
            cancel_at_period_end: false,
            ended_at: None,
            latest_invoice: None,
            pending_update: None,
            // Checkout keeps the card on the subscription, and not on the customer.
            default_card: Some(new_id("pm")),
            schedule: None,
            cancellation_reason: None,
            paused: None,
            created: now,
        };
        let mut lines =
            if anchor == now { self.next_period(&mut subscription)? } else { Vec::new() };
        if anchor > now && (terms.trial_end.is_some() || terms.prorates) {
            for item in &subscription.items {
                let price = self.prices.get(&item.price)?;
                let amount = if terms.trial_end.is_some() {
                    0
                } else {
                    share(price.amount, anchor - now, anchor - price.periods_after(anchor, -1))
                };
                lines.push(self.line(
                    item,
                    &price.id,
                    amount,
                    subscription.period,
                    terms.trial_end.is_none(),
                )?);
            }
        }
        if !lines.is_empty() {
            let invoice = self.draft(&subscription, "subscription_create", lines)?;
            self.charge(&invoice)?;
            self.issue(&mut subscription, invoice)?;
        }
        self.save_subscription("created", &subscription)?;
        Ok(subscription)
    }

    pub fn live_subscription(&self, id: &str) -> Outcome<Subscription> {
        let subscription = self.subscriptions.get(id)?;
        if subscription.ended_at.is_some() {
            Err(Rejection::invalid("A canceled subscription cannot be changed."))
        } else {
            Ok(subscription)
        }
    }

    /// The items after the change, and its proration lines. Credit is for what was really billed.
    pub fn work_out(
        &self,
        subscription: &Subscription,
        change: &Change,
    ) -> Outcome<(Vec<Item>, Vec<Line>)> {
        let ((start, end), date) = (subscription.period, change.date.unwrap_or(self.now));
        if !(start..=end).contains(&date) {
            return Err(Rejection::invalid("proration_date must be within the current period.")
                .with("param", "proration_date"));
        }
        let prorates = change.proration != "none" && subscription.status != "trialing";
        let prorated = |item: &Item, price: &str, amount: i64| {
            self.line(item, price, share(amount, end - date, end - start), (date, end), true)
        };
        let (mut items, mut lines) = (subscription.items.clone(), Vec::new());
        for edit in &change.edits {
            let new_price =
                edit.price.as_deref().map(|id| self.billable_price(id, "price")).transpose()?;
            let index = match (&edit.item_id, &new_price) {
                (Some(id), _) => items
                    .iter()
                    .position(|item| item.id == *id)
                    .ok_or_else(|| Rejection::missing("subscription item", id).in_param("items"))?,
                (None, Some(price)) => {
                    items.push(Item {
                        id: new_id("si"),
                        price: price.id.clone(),
                        billed: None,
                        created: self.now,
                    });
                    items.len() - 1
                }
                (None, None) => {
                    return Err(Rejection::invalid("An item needs an id or a price.")
                        .with("param", "items"));
                }
            };
            let item = &mut items[index];
            if edit.item_id.is_some()
                && !edit.deletes
                && new_price.as_ref().is_none_or(|price| price.id == item.price)
            {
                continue;
            }
            if let Some((price, amount)) = item.billed.clone().filter(|_| prorates) {
                lines.push(prorated(item, &price, -amount)?);
            }
            match new_price.filter(|_| !edit.deletes) {
                None => _ = items.remove(index),
                Some(price) if prorates => {
                    let percent_off = subscription.coupon.as_deref().map_or(Ok(0), |id| {
                        self.coupons.get(id).map(|coupon| coupon.percent_off)
                    })?;
                    let amount = price.amount - share(price.amount, percent_off, 100);
                    (item.price, item.billed) =
                        (price.id.clone(), Some((price.id.clone(), amount)));
                    lines.push(prorated(item, &price.id, amount)?);
                }
                Some(price) => item.price = price.id,
            }
        }
        if self
            .check_together(&items.iter().map(|item| item.price.as_str()).collect::<Vec<&str>>())?
            != subscription.currency
        {
            return Err(Rejection::invalid("A subscription cannot change its currency."));
        }
        Ok((items, lines))
    }

    fn apply(
        &mut self,
        mut subscription: Subscription,
        change: &Change,
        payment: Option<&str>,
    ) -> Outcome<Subscription> {
        let (items, lines) = self.work_out(&subscription, change)?;
        let bills_now = change.proration == "always_invoice" && !lines.is_empty();
        if bills_now && payment == Some("error_if_incomplete") {
            self.charge(&self.draft(&subscription, "subscription_update", lines.clone())?)?;
        }
        if let Some(replaced) = subscription.pending_update.take_if(|_| !change.edits.is_empty()) {
            self.void_invoice(&replaced.invoice)?;
        }
        let items_before = std::mem::replace(&mut subscription.items, items);
        if bills_now {
            let invoice = self.draft(&subscription, "subscription_update", lines)?;
            let id = invoice.id.clone();
            match (self.issue(&mut subscription, invoice)?, payment) {
                (true, _) => {}
                (false, Some("pending_if_incomplete")) => {
                    let expires_at =
                        (self.now + PENDING_UPDATE_LIFETIME).min(subscription.period.1);
                    subscription.pending_update = Some(PendingUpdate {
                        items: std::mem::replace(&mut subscription.items, items_before),
                        invoice: id,
                        expires_at,
                    });
                }
                (false, _) => subscription.status = "past_due".to_owned(),
            }
        } else if !lines.is_empty() {
            let mut customer = self.customers.get(&subscription.customer)?;
            customer.pending.extend(
                lines
                    .into_iter()
                    .map(|line| Line { subscription: Some(subscription.id.clone()), ..line }),
            );
            self.customers.put(&subscription.customer, customer);
        }
        self.save_subscription("updated", &subscription)?;
        Ok(subscription)
    }

    pub fn update_subscription(&mut self, id: &str, mut params: Params) -> Outcome {
        let mut subscription = self.live_subscription(id)?;
        let inline_price = self.read_inline_price(&mut params, "items[0][price_data]")?;
        let mut change = Change::read(&mut params, str::to_owned)?;
        if let Some((edit, price)) = change.edits.first_mut().zip(inline_price.clone()) {
            edit.price = Some(price);
        }
        let payment = params.one_of("payment_behavior", &PAYMENT_BEHAVIOURS)?;
        if payment == Some("pending_if_incomplete") && change.edits.iter().any(|edit| edit.deletes)
        {
            return Err(Rejection::invalid("A pending update cannot delete an item.")
                .with("param", "items"));
        }
        // A pending update takes nothing else, so these would be left over and refused.
        if payment != Some("pending_if_incomplete") {
            if subscription.schedule.is_some() && params.has("cancel_at_period_end") {
                return Err(Rejection::invalid(
                    "The subscription is managed by a subscription schedule. Update the schedule instead.",
                ));
            }
            subscription.default_card =
                params.text("default_payment_method").or(subscription.default_card);
            subscription.cancel_at_period_end =
                params.get("cancel_at_period_end")?.unwrap_or(subscription.cancel_at_period_end);
            subscription.coupon = self.read_coupon(&mut params)?.or(subscription.coupon);
            subscription.metadata.extend(params.metadata("metadata"));
            let pause = params.one_of(
                "pause_collection[behavior]",
                &["keep_as_draft", "mark_uncollectible", "void"],
            )?;
            let resumes = params.one_of("pause_collection", &[""])?.is_some();
            subscription.paused =
                pause.map(str::to_owned).or(subscription.paused).filter(|_| !resumes);
        }
        params.finish()?;
        let subscription = self.apply(subscription, &change, payment)?;
        // A price that is given inline cannot be used again.
        if let Some(id) = inline_price {
            self.prices.put(&id, Price { active: false, ..self.prices.get(&id)? });
        }
        self.render_subscription(&subscription)
    }

    /// Creates, changes or deletes one item, as Stripe's dashboard does.
    pub fn change_item(
        &mut self,
        item_id: Option<&str>,
        deletes: bool,
        mut params: Params,
    ) -> Outcome {
        let subscription_id: String = match item_id {
            None => params.required("subscription")?,
            Some(id) => {
                let owner = self
                    .subscriptions
                    .oldest_first()
                    .find(|subscription| subscription.items.iter().any(|item| item.id == id));
                owner.ok_or_else(|| Rejection::missing("subscription item", id))?.id.clone()
            }
        };
        params.one_of("quantity", &["1"])?;
        let edit =
            Edit { item_id: item_id.map(str::to_owned), price: params.text("price"), deletes };
        let change = Change { edits: vec![edit], ..Change::read(&mut params, str::to_owned)? };
        let payment = params.one_of("payment_behavior", &PAYMENT_BEHAVIOURS)?;
        params.finish()?;
        let subscription =
            self.apply(self.live_subscription(&subscription_id)?, &change, payment)?;
        let items = subscription
            .pending_update
            .as_ref()
            .map_or(&subscription.items, |update| &update.items);
        match items.iter().rfind(|item| item_id.is_none_or(|id| id == item.id)) {
            Some(item) => self.render_item(&subscription, item),
            None => Ok(json!({ "id": item_id, "object": "subscription_item", "deleted": true })),
        }
    }

    pub fn cancel_subscription(&mut self, id: &str, mut params: Params) -> Outcome {
        for unsupported in ["prorate", "invoice_now"] {
            params.one_of(unsupported, &["false"])?;
        }
        params.finish()?;
        if let Some(update) = self.live_subscription(id)?.pending_update {
            self.void_invoice(&update.invoice)?;
        }
        self.end(self.subscriptions.get(id)?, "cancellation_requested")
    }

    pub fn list_subscriptions(&self, mut params: Params) -> Outcome {
        let (status, customer) = (params.text("status"), params.text("customer"));
        let subscriptions = self.subscriptions.newest_first().filter(|subscription| {
            customer.as_ref().is_none_or(|customer| *customer == subscription.customer)
                && status.as_ref().map_or(subscription.ended_at.is_none(), |status| {
                    status == "all" || *status == subscription.status
                })
        });
        params.page(
            "/v1/subscriptions",
            subscriptions,
            |subscription| &subscription.id,
            |subscription| self.render_subscription(subscription),
        )
    }

    pub fn list_items(&self, mut params: Params) -> Outcome {
        let subscription = self.subscriptions.get(&params.required::<String>("subscription")?)?;
        params.page(
            "/v1/subscription_items",
            subscription.items.iter(),
            |item| &item.id,
            |item| self.render_item(&subscription, item),
        )
    }
}
