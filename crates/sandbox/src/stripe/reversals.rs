//! Payments of invoices, and their refunds and disputes. A payment's id is its invoice's, with another prefix.

use serde_json::{Value, json};

use super::model::{Invoice, Reversal};
use super::params::Params;
use super::store::{Account, Table, new_id};
use super::{Outcome, Rejection};

fn payment_of(invoice_id: &str) -> String {
    invoice_id.replacen("in_", "pi_", 1)
}

impl Reversal {
    pub fn render_refund(&self) -> Value {
        json!({
            "id": self.id, "object": "refund", "amount": self.amount, "created": self.created, "currency": self.currency,
            "payment_intent": payment_of(&self.invoice), "status": self.status,
        })
    }

    pub fn render_dispute(&self) -> Value {
        json!({
            "id": self.id, "object": "dispute", "amount": self.amount, "balance_transactions": [], "created": self.created,
            "charge": self.invoice.replacen("in_", "ch_", 1), "currency": self.currency, "enhanced_eligibility_types": [],
            "evidence": { "enhanced_evidence": {} }, "is_charge_refundable": false, "livemode": false, "metadata": {},
            "evidence_details": { "enhanced_eligibility": {}, "has_evidence": false, "past_due": false, "submission_count": 0 },
            "payment_intent": payment_of(&self.invoice), "reason": "general", "status": self.status,
        })
    }
}

pub fn list(
    table: &Table<Reversal>,
    url: &str,
    mut params: Params,
    render: fn(&Reversal) -> Value,
) -> Outcome {
    let (payment, created) = (params.text("payment_intent"), params.created()?);
    let found = table.newest_first().filter(|reversal| {
        created.contains(&reversal.created)
            && payment.as_ref().is_none_or(|id| *id == payment_of(&reversal.invoice))
    });
    params.page(url, found, |reversal| &reversal.id, |reversal| Ok(render(reversal)))
}

impl Account {
    pub fn list_payments(&self, mut params: Params) -> Outcome {
        params.one_of("payment[type]", &["payment_intent"])?;
        let (invoice_id, payment) =
            (params.text("invoice"), params.text("payment[payment_intent]"));
        let paid = self.invoices.newest_first().filter(|invoice| {
            invoice.amount_paid > 0
                && invoice_id.as_ref().is_none_or(|id| *id == invoice.id)
                && payment.as_ref().is_none_or(|id| *id == payment_of(&invoice.id))
        });
        let render = |invoice: &Invoice| {
            Ok(json!({
                "id": invoice.id.replacen("in_", "inpay_", 1), "object": "invoice_payment", "amount_requested": invoice.amount_due,
                "created": invoice.created, "currency": invoice.currency, "invoice": invoice.id, "is_default": true, "livemode": false,
                "payment": { "type": "payment_intent", "payment_intent": payment_of(&invoice.id) }, "status": "paid", "status_transitions": {},
            }))
        };
        params.page("/v1/invoice_payments", paid, |invoice| &invoice.id, render)
    }

    pub fn create_refund(&mut self, mut params: Params) -> Outcome {
        let payment: String = params.required("payment_intent")?;
        let invoice = (self.invoices.get(&payment.replacen("pi_", "in_", 1)))
            .map_err(|missing| missing.in_param("payment_intent"))?;
        let amount = params.get("amount")?;
        params.finish()?;
        Ok(self.refund(&invoice, amount)?.render_refund())
    }

    /// All that is left of the payment, unless `amount` is given.
    pub fn refund(&mut self, invoice: &Invoice, amount: Option<i64>) -> Outcome<Reversal> {
        let earlier = self.refunds.oldest_first().filter(|refund| refund.invoice == invoice.id);
        let left = invoice.amount_paid - earlier.map(|refund| refund.amount).sum::<i64>();
        let amount =
            Some(amount.unwrap_or(left)).filter(|amount| (1..=left).contains(amount)).ok_or_else(
                || Rejection::invalid("The refund is more than what is left of the charge."),
            )?;
        let refund = self.reversal("re", invoice, amount, "succeeded");
        self.refunds.put(&refund.id, refund.clone());
        self.emit("refund.created", refund.render_refund());
        Ok(refund)
    }

    /// Opens a dispute of the whole payment, or gives the open one a new status.
    pub fn dispute(&mut self, invoice_id: &str, status: &str) -> Outcome {
        let invoice = self.invoices.get(invoice_id)?;
        if invoice.amount_paid == 0 {
            return Err(Rejection::invalid("No card was charged for this invoice."));
        }
        let (dispute, event) =
            match self.disputes.oldest_first().find(|known| known.invoice == invoice_id) {
                Some(known) => (
                    Reversal { status: status.to_owned(), ..known.clone() },
                    if matches!(status, "won" | "lost") { "closed" } else { "updated" },
                ),
                None => (self.reversal("du", &invoice, invoice.amount_paid, status), "created"),
            };
        self.disputes.put(&dispute.id, dispute.clone());
        Ok(self.emit(&format!("charge.dispute.{event}"), dispute.render_dispute()))
    }

    fn reversal(&self, prefix: &str, invoice: &Invoice, amount: i64, status: &str) -> Reversal {
        Reversal {
            id: new_id(prefix),
            invoice: invoice.id.clone(),
            amount,
            currency: invoice.currency.clone(),
            status: status.to_owned(),
            created: self.now,
        }
    }
}
