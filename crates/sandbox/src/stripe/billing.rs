//! Periods, prorations, invoices and payments, and what happens as time passes.

use chrono::{DateTime, Months};

use super::model::*;
use super::store::{Account, new_id};
use super::{Outcome, Rejection};

const DAY: i64 = 24 * 3600;
/// Less than this is not charged, but carried to the next invoice.
const MINIMUM_CHARGE: i64 = 50;

fn chargeable(due: i64) -> i64 {
    if due >= MINIMUM_CHARGE { due } else { 0 }
}

/// To the nearest cent, with halves toward minus infinity.
pub fn share(amount: i64, part: i64, whole: i64) -> i64 {
    let (scaled, whole) = (i128::from(amount) * i128::from(part), i128::from(whole.max(1)));
    (2 * scaled + whole - 1).div_euclid(2 * whole) as i64
}

impl Price {
    /// Counted from the anchor, so that the 31st comes back after a short month.
    pub fn periods_after(&self, anchor: i64, periods: i64) -> i64 {
        let (unit, count) = self
            .interval
            .as_ref()
            .map_or(("month", 1), |(unit, count)| (unit.as_str(), i64::from(*count)));
        let months = match unit {
            "day" => return anchor + periods * count * DAY,
            "week" => return anchor + periods * count * 7 * DAY,
            "year" => periods * count * 12,
            _ => periods * count,
        };
        let (start, distance) =
            (DateTime::from_timestamp(anchor, 0), Months::new(months.unsigned_abs() as u32));
        let moved = start.and_then(|start| {
            if months < 0 {
                start.checked_sub_months(distance)
            } else {
                start.checked_add_months(distance)
            }
        });
        moved.map_or(i64::MAX, |time| time.timestamp())
    }
}

impl Account {
    pub fn line(
        &self,
        item: &Item,
        price_id: &str,
        amount: i64,
        period: (i64, i64),
        is_proration: bool,
    ) -> Outcome<Line> {
        let price = self.prices.get(price_id)?;
        Ok(Line {
            subscription: None,
            id: new_id("il"),
            item: Some(item.id.clone()),
            price: Some((price.id, price.product)),
            amount,
            discount: 0,
            is_proration,
            period,
        })
    }

    /// Moves the subscription to its next period, and gives that period's lines.
    pub fn next_period(&self, subscription: &mut Subscription) -> Outcome<Vec<Line>> {
        let prices = subscription
            .items
            .iter()
            .map(|item| self.prices.get(&item.price))
            .collect::<Outcome<Vec<Price>>>()?;
        let (start, anchor) = (subscription.period.1, subscription.anchor);
        let end = prices.first().and_then(|price| {
            (1..).map(|periods| price.periods_after(anchor, periods)).find(|end| *end > start)
        });
        subscription.period = (start, end.unwrap_or(i64::MAX));

        let coupon = subscription.coupon.as_deref().map(|id| self.coupons.get(id)).transpose()?;
        let mut gross_left: i64 = prices.iter().map(|price| price.amount).sum();
        let mut discount_left = coupon.map_or(0, |coupon| {
            coupon.amount_off.min(gross_left) + share(gross_left, coupon.percent_off, 100)
        });
        let mut lines = Vec::new();
        for (item, price) in subscription.items.iter_mut().zip(prices) {
            let discount = discount_left * price.amount / gross_left.max(1);
            (gross_left, discount_left) = (gross_left - price.amount, discount_left - discount);
            item.billed = Some((price.id.clone(), price.amount - discount));
            lines.push(Line {
                discount,
                ..self.line(item, &price.id, price.amount, subscription.period, false)?
            });
        }
        Ok(lines)
    }

    /// Lines that were waiting come first.
    pub fn draft(
        &self,
        subscription: &Subscription,
        reason: &str,
        lines: Vec<Line>,
    ) -> Outcome<Invoice> {
        let mut customer = self.customers.get(&subscription.customer)?;
        customer
            .pending
            .retain(|line| line.subscription.as_ref().is_none_or(|id| *id == subscription.id));
        let mut invoice = Invoice {
            id: new_id("in"),
            customer: customer.id,
            subscription: subscription.id.clone(),
            subscription_metadata: subscription.metadata.clone(),
            status: "draft".to_owned(),
            reason: reason.to_owned(),
            currency: subscription.currency.clone(),
            lines: [customer.pending, lines].concat(),
            starting_balance: customer.balance,
            created: self.now,
            ..Invoice::default()
        };
        invoice.amount_due = chargeable(invoice.total() + customer.balance);
        Ok(invoice)
    }

    fn take_pending_lines(&mut self, invoice: &Invoice) -> Outcome<()> {
        let mut customer = self.customers.get(&invoice.customer)?;
        customer.pending.retain(|line| invoice.lines.iter().all(|taken| taken.id != line.id));
        self.customers.put(&invoice.customer, customer);
        Ok(())
    }

    /// The customer's balance counts as it is when the invoice is finalised.
    pub fn take_balance(&mut self, invoice: &mut Invoice) -> Outcome<()> {
        let mut customer = self.customers.get(&invoice.customer)?;
        invoice.starting_balance = customer.balance;
        invoice.amount_due = chargeable(invoice.total() + customer.balance);
        customer.balance += invoice.total() - invoice.amount_due;
        self.customers.put(&invoice.customer, customer);
        Ok(())
    }

    /// Whether the customer's card would pay the invoice.
    pub fn charge(&self, invoice: &Invoice) -> Outcome<()> {
        let declined = |code: &str, message: &str| {
            Err(Rejection::new(402, "card_error", message).with("code", code))
        };
        let customer = self.customers.get(&invoice.customer)?;
        let own_card = self
            .subscriptions
            .get(&invoice.subscription)
            .ok()
            .and_then(|billed| billed.default_card);
        let card = own_card.or(customer.default_card);
        match customer.card {
            _ if card.is_some() && card == customer.new_card => Ok(()),
            _ if invoice.amount_due == 0 => Ok(()),
            Card::Succeeds => Ok(()),
            Card::Declines => declined("card_declined", "Your card was declined."),
            Card::NeedsAuthentication => declined(
                "invoice_payment_intent_requires_action",
                "This payment requires additional user action.",
            ),
        }
    }

    /// Finalises the invoice and tries the card. Says whether it was paid.
    pub fn issue(
        &mut self,
        subscription: &mut Subscription,
        mut invoice: Invoice,
    ) -> Outcome<bool> {
        self.take_pending_lines(&invoice)?;
        self.take_balance(&mut invoice)?;

        let is_paid = self.charge(&invoice).is_ok();
        (invoice.status, invoice.amount_paid) =
            if is_paid { ("paid".to_owned(), invoice.amount_due) } else { ("open".to_owned(), 0) };
        invoice.paid_at = is_paid.then_some(self.now);
        subscription.latest_invoice = Some(invoice.id.clone());
        self.save_invoice("invoice.finalized", &invoice);
        self.emit(
            if is_paid { "invoice.paid" } else { "invoice.payment_failed" },
            self.render_invoice(&invoice),
        );
        Ok(is_paid)
    }

    pub fn save_invoice(&mut self, event: &str, invoice: &Invoice) -> serde_json::Value {
        self.invoices.put(&invoice.id, invoice.clone());
        self.emit(event, self.render_invoice(invoice))
    }

    pub fn save_subscription(&mut self, event: &str, subscription: &Subscription) -> Outcome {
        self.subscriptions.put(&subscription.id, subscription.clone());
        Ok(self.emit(
            &format!("customer.subscription.{event}"),
            self.render_subscription(subscription)?,
        ))
    }

    /// Does everything that falls due by `now`, in order, each at its own time.
    pub fn advance_to(&mut self, now: i64) -> Outcome<()> {
        if now == self.now {
            return Ok(());
        }
        let expired = self
            .sessions
            .oldest_first()
            .filter(|session| session.status == "open" && session.expires_at <= now);
        for id in expired.map(|session| session.id.clone()).collect::<Vec<String>>() {
            self.expire_session(&id)?;
        }
        let due_at = |subscription: &Subscription| {
            subscription
                .pending_update
                .as_ref()
                .map_or(subscription.period.1, |update| update.expires_at)
        };
        loop {
            let live = self
                .subscriptions
                .oldest_first()
                .filter(|subscription| subscription.ended_at.is_none());
            let Some(subscription) = live
                .filter(|subscription| due_at(subscription) <= now)
                .min_by_key(|subscription| due_at(subscription))
                .cloned()
            else {
                self.now = now;
                return Ok(());
            };
            self.now = due_at(&subscription);
            match &subscription.pending_update {
                Some(update) => self.void_invoice(&update.invoice)?,
                None if subscription.cancel_at_period_end => {
                    self.end(subscription, "cancellation_requested")?
                }
                None => self.renew(subscription)?,
            };
        }
    }

    fn renew(&mut self, mut subscription: Subscription) -> Outcome {
        let lines = self.next_period(&mut subscription)?;
        let invoice = self.draft(&subscription, "subscription_cycle", lines)?;
        let left_as = match subscription.paused.as_deref() {
            Some("void") => Some("void"),
            Some("mark_uncollectible") => Some("uncollectible"),
            paused => (paused.is_some() || subscription.status == "unpaid").then_some("draft"),
        };
        if let Some(status) = left_as {
            self.take_pending_lines(&invoice)?;
            subscription.latest_invoice = Some(invoice.id.clone());
            let left = Invoice { status: status.to_owned(), is_left_alone: true, ..invoice };
            self.invoices.put(&left.id.clone(), left);
        } else {
            let is_paid = self.issue(&mut subscription, invoice)?;
            subscription.status = if is_paid { "active" } else { "past_due" }.to_owned();
        }
        self.save_subscription("updated", &subscription)
    }

    pub fn end(&mut self, subscription: Subscription, reason: &str) -> Outcome {
        self.save_subscription(
            "deleted",
            &Subscription {
                status: "canceled".to_owned(),
                ended_at: Some(self.now),
                cancellation_reason: Some(reason.to_owned()),
                pending_update: None,
                ..subscription
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::share;

    #[test]
    fn halves_round_toward_minus_infinity() {
        assert_eq!(
            [share(-5, 1, 2), share(9, 1, 2), share(2, 1, 3), share(-2, 1, 3)],
            [-3, 4, 1, -1]
        );
    }
}
