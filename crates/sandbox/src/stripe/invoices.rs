//! Invoices, their previews, one-off items and credit notes.

use serde_json::json;

use super::model::*;
use super::params::Params;
use super::store::{Account, new_id};
use super::subscriptions::Change;
use super::{Outcome, Rejection};

impl Account {
    pub fn preview_invoice(&mut self, mut params: Params) -> Outcome {
        let mut subscription =
            self.live_subscription(&params.required::<String>("subscription")?)?;
        params.text("customer");
        let change = Change::read(&mut params, |name| format!("subscription_details[{name}]"))?;
        params.finish()?;
        if change.proration == "none" && change.date.is_some() {
            return Err(Rejection::invalid(
                "proration_date cannot be set with proration_behavior=none.",
            ));
        }
        let (items, mut lines) = self.work_out(&subscription, &change)?;
        if change.proration != "always_invoice" || lines.is_empty() {
            if subscription.cancel_at_period_end {
                return Err(Rejection::new(404, "invalid_request_error", "No upcoming invoices")
                    .with("code", "invoice_upcoming_none"));
            }
            subscription.items = items;
            lines.extend(self.next_period(&mut subscription)?);
        }
        let preview =
            Invoice { id: new_id("upcoming_in"), ..self.draft(&subscription, "upcoming", lines)? };
        // Its lines can be paged like those of any invoice.
        if self.render_invoice(&preview)["lines"]["has_more"] == true {
            self.invoices.put(&preview.id, preview.clone());
        }
        Ok(self.render_invoice(&preview))
    }

    pub fn list_invoices(&self, mut params: Params) -> Outcome {
        let (customer, subscription, created) =
            (params.text("customer"), params.text("subscription"), params.created()?);
        let status =
            params.one_of("status", &["draft", "open", "paid", "uncollectible", "void"])?;
        let invoices = self.invoices.newest_first().filter(|invoice| {
            invoice.reason != "upcoming"
                && created.contains(&invoice.created)
                && customer.as_ref().is_none_or(|customer| *customer == invoice.customer)
                && subscription
                    .as_ref()
                    .is_none_or(|subscription| *subscription == invoice.subscription)
                && status.is_none_or(|status| status == invoice.status)
        });
        params.page(
            "/v1/invoices",
            invoices,
            |invoice| &invoice.id,
            |invoice| Ok(self.render_invoice(invoice)),
        )
    }

    pub fn list_lines(&self, id: &str, params: Params) -> Outcome {
        let invoice = self.invoices.get(id)?;
        params.page(
            &format!("/v1/invoices/{id}/lines"),
            invoice.lines.iter(),
            |line| &line.id,
            |line| Ok(line.render(&invoice)),
        )
    }

    fn open_invoice(&self, id: &str) -> Outcome<Invoice> {
        let invoice = self.invoices.get(id)?;
        if invoice.status == "open" {
            Ok(invoice)
        } else {
            Err(Rejection::invalid(format!("The invoice is {}, not open.", invoice.status)))
        }
    }

    /// For a subscription's invoice that was left as a draft. No card is tried.
    pub fn finalize_invoice(&mut self, id: &str, mut params: Params) -> Outcome {
        params.one_of("auto_advance", &["false"])?;
        params.finish()?;
        let mut invoice = self.invoices.get(id)?;
        if invoice.status != "draft" || !invoice.is_left_alone {
            return Err(Rejection::invalid("This invoice is already finalized."));
        }
        self.take_balance(&mut invoice)?;
        invoice.status = "open".to_owned();
        let finalized = self.save_invoice("invoice.finalized", &invoice);
        if invoice.amount_due == 0 { self.pay_invoice(id, true) } else { Ok(finalized) }
    }

    /// A customer who is present authenticates, or uses another card.
    pub fn pay_invoice(&mut self, id: &str, customer_is_present: bool) -> Outcome {
        let mut invoice = self.open_invoice(id)?;
        if !customer_is_present {
            self.charge(&invoice)?;
        }
        (invoice.status, invoice.amount_paid) = ("paid".to_owned(), invoice.amount_due);
        invoice.paid_at = Some(self.now);
        let mut subscription = self.subscriptions.get(&invoice.subscription)?;
        if let Some(update) = subscription.pending_update.take_if(|update| update.invoice == id) {
            subscription.items = update.items;
            self.save_subscription("pending_update_applied", &subscription)?;
        } else if matches!(subscription.status.as_str(), "past_due" | "unpaid")
            && subscription.latest_invoice.as_deref() == Some(id)
        {
            self.save_subscription(
                "updated",
                &Subscription { status: "active".to_owned(), ..subscription },
            )?;
        }
        Ok(self.save_invoice("invoice.paid", &invoice))
    }

    pub fn void_invoice(&mut self, id: &str) -> Outcome {
        let invoice = Invoice { status: "void".to_owned(), ..self.open_invoice(id)? };
        let mut customer = self.customers.get(&invoice.customer)?;
        customer.balance += invoice.starting_balance;
        self.customers.put(&invoice.customer, customer);
        let mut subscription = self.subscriptions.get(&invoice.subscription)?;
        if subscription.pending_update.take_if(|update| update.invoice == id).is_some() {
            self.save_subscription("pending_update_expired", &subscription)?;
        }
        Ok(self.save_invoice("invoice.voided", &invoice))
    }

    pub fn create_invoice_item(&mut self, mut params: Params) -> Outcome {
        let mut customer = self.named_customer(&mut params)?;
        let (amount, currency): (i32, String) =
            (params.required("amount")?, params.required("currency")?);
        params.text("description");
        let subscription = params.text("subscription");
        params.finish()?;
        let line = Line {
            subscription,
            id: new_id("il"),
            item: None,
            price: None,
            amount: amount.into(),
            discount: 0,
            is_proration: false,
            period: (self.now, self.now),
        };
        let item = json!({
            "id": line.id.replace("il_", "ii_"), "object": "invoiceitem", "amount": amount, "currency": currency, "customer": customer.id,
            "date": self.now, "discountable": false, "livemode": false, "period": { "start": self.now, "end": self.now },
            "proration": false, "quantity": 1, "quantity_decimal": "1",
        });
        customer.pending.push(line);
        self.customers.put(&customer.id.clone(), customer);
        Ok(item)
    }

    pub fn create_credit_note(&mut self, mut params: Params) -> Outcome {
        let mut invoice = self
            .invoices
            .get(&params.required::<String>("invoice")?)
            .map_err(|missing| missing.in_param("invoice"))?;
        let mut lines: Vec<(String, Option<String>, i64)> = params
            .get::<u32>("amount")?
            .map(|amount| (new_id("cnli"), None, amount.into()))
            .into_iter()
            .collect();
        for prefix in params.elements("lines") {
            params.one_of(&format!("{prefix}[type]"), &["invoice_line_item"])?;
            let (line_id, amount): (String, u32) = (
                params.required(&format!("{prefix}[invoice_line_item]"))?,
                params.required(&format!("{prefix}[amount]"))?,
            );
            if !invoice
                .lines
                .iter()
                .any(|line| line.id == line_id && i64::from(amount) <= line.amount)
            {
                return Err(Rejection::invalid(
                    "The invoice has no such line, or the amount is more than the line's.",
                )
                .with("param", &prefix));
            }
            lines.push((new_id("cnli"), Some(line_id), amount.into()));
        }
        let (to_balance, refunded): (i64, i64) =
            (params.get("credit_amount")?.unwrap_or(0), params.get("refund_amount")?.unwrap_or(0));
        let outside: i64 = params.get("out_of_band_amount")?.unwrap_or(0);
        params.finish()?;

        let (amount, was_paid): (i64, bool) =
            (lines.iter().map(|(.., amount)| amount).sum(), invoice.status == "paid");
        let creditable = if was_paid {
            invoice.total() - invoice.credited_before_payment - invoice.credited_after_payment
        } else {
            self.open_invoice(&invoice.id)?.amount_due
        };
        if !(1..=creditable).contains(&amount)
            || to_balance.saturating_add(refunded).saturating_add(outside)
                != if was_paid { amount } else { 0 }
        {
            return Err(Rejection::invalid(
                "The amount must fit the invoice and, if that is paid, equal the sum of credit_amount, refund_amount and out_of_band_amount.",
            ));
        }
        let refund = if refunded > 0 {
            Some((self.refund(&invoice, Some(refunded))?.id, refunded))
        } else {
            None
        };
        if was_paid {
            invoice.credited_after_payment += amount;
            let mut customer = self.customers.get(&invoice.customer)?;
            customer.balance -= to_balance;
            self.customers.put(&invoice.customer, customer);
        } else {
            (invoice.credited_before_payment, invoice.amount_due) =
                (invoice.credited_before_payment + amount, invoice.amount_due - amount);
            invoice.status = if invoice.amount_due == 0 { "paid" } else { "open" }.to_owned();
        }
        self.invoices.put(&invoice.id, invoice.clone());
        let note = CreditNote {
            id: new_id("cn"),
            invoice: invoice.id,
            customer: invoice.customer,
            currency: invoice.currency,
            was_paid,
            lines,
            refund,
            created: self.now,
        };
        self.credit_notes.put(&note.id, note.clone());
        Ok(self.emit("credit_note.created", note.render()))
    }

    pub fn list_credit_notes(&self, mut params: Params) -> Outcome {
        let (invoice, created) = (params.text("invoice"), params.created()?);
        let notes = self.credit_notes.newest_first().filter(|note| {
            created.contains(&note.created) && invoice.as_ref().is_none_or(|id| *id == note.invoice)
        });
        params.page("/v1/credit_notes", notes, |note| &note.id, |note| Ok(note.render()))
    }

    pub fn list_credit_note_lines(&self, id: &str, params: Params) -> Outcome {
        let note = self.credit_notes.get(id)?;
        params.page(
            &format!("/v1/credit_notes/{id}/lines"),
            note.lines.iter(),
            |line| &line.0,
            |line| Ok(CreditNote::render_line(line)),
        )
    }
}
