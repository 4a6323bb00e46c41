use chrono::{DateTime, Utc};
use domain::money::Money;
use serde::Serialize;
use stripe_billing::credit_note::ListCreditNote;
use stripe_billing::credit_note_line_item::ListCreditNoteCreditNoteLineItem;
use stripe_billing::invoice::{
    FinalizeInvoiceInvoice, ListInvoice, RetrieveInvoice, VoidInvoiceInvoice,
};
use stripe_billing::invoice_line_item::ListInvoiceInvoiceLineItem;
use stripe_shared::BillingBillResourceInvoicingTaxesTax as Tax;
use stripe_types::RangeQueryTs;

use super::{Result, StripeClient, page_after, time};

/// With all of its lines.
#[derive(Serialize)]
pub struct Invoice {
    pub id: String,
    pub subscription_id: Option<String>,
    pub status: String,
    pub currency: String,
    pub total: Money,
    pub amount_paid: Money,
    pub amount_remaining: Money,
    pub pre_payment_credit_notes_amount: Money,
    pub post_payment_credit_notes_amount: Money,
    pub hosted_invoice_url: Option<String>,
    pub number: Option<String>,
    pub billing_reason: Option<String>,
    /// What the customer owed from before. Negative is credit.
    pub starting_balance: Money,
    pub was_attempted: bool,
    /// Whether Stripe finalises and charges it by itself.
    pub auto_advance: bool,
    /// Only for an invoice that is sent, and not charged to a card.
    pub due_at: Option<DateTime<Utc>>,
    pub paid_at: Option<DateTime<Utc>>,
    pub created_at: DateTime<Utc>,
    pub lines: Vec<InvoiceLine>,
}

#[derive(Serialize)]
pub struct InvoiceLine {
    pub id: String,
    pub price_id: Option<String>,
    pub product_id: Option<String>,
    pub is_insurance: bool,
    pub is_proration: bool,
    pub amount: Money,
    /// After discounts, and before tax.
    pub net_amount: Money,
    pub period_start: DateTime<Utc>,
    pub period_end: DateTime<Utc>,
}

#[derive(Serialize)]
pub struct CreditNote {
    pub id: String,
    pub status: String,
    pub total: Money,
    /// The part that went back to the card.
    pub refunded_amount: Money,
    pub created_at: DateTime<Utc>,
    pub lines: Vec<CreditNoteLine>,
}

#[derive(Serialize)]
pub struct CreditNoteLine {
    pub id: String,
    pub invoice_line_id: Option<String>,
    /// After discounts, and before tax.
    pub net_amount: Money,
}

fn tax_included(taxes: Option<Vec<Tax>>) -> i64 {
    taxes
        .into_iter()
        .flatten()
        .filter(|tax| tax.tax_behavior.as_str() == "inclusive")
        .map(|tax| tax.amount)
        .sum()
}

impl StripeClient {
    pub async fn invoice(&self, id: &str) -> Result<Invoice> {
        self.read_invoice(self.send(RetrieveInvoice::new(id), None).await?).await
    }

    /// One page, newest first, and whether there is another.
    pub async fn invoices(
        &self,
        since: DateTime<Utc>,
        after: Option<String>,
    ) -> Result<(Vec<Invoice>, bool)> {
        let page = self
            .send(
                page_after!(
                    ListInvoice::new().created(RangeQueryTs::gte(since.timestamp())),
                    after
                ),
                None,
            )
            .await?;
        let mut invoices = Vec::new();
        for invoice in page.data {
            invoices.push(self.read_invoice(invoice).await?);
        }
        Ok((invoices, page.has_more))
    }

    /// Oldest first.
    pub async fn invoices_of(&self, subscription_id: &str) -> Result<Vec<Invoice>> {
        let page = |after| page_after!(ListInvoice::new().subscription(subscription_id), after);
        let id = |invoice: &stripe_shared::Invoice| {
            invoice.id.as_ref().map(ToString::to_string).unwrap_or_default()
        };
        let mut invoices = Vec::new();
        for invoice in self.all(None, page, id).await?.into_iter().rev() {
            invoices.push(self.read_invoice(invoice).await?);
        }
        Ok(invoices)
    }

    /// Makes a draft payable. No card is tried.
    pub async fn finalize_invoice(&self, id: &str) -> Result<Invoice> {
        let request = FinalizeInvoiceInvoice::new(id).auto_advance(false);
        self.read_invoice(self.send(request, Some(format!("finalize-{id}"))).await?).await
    }

    pub async fn void_invoice(&self, id: &str) -> Result<()> {
        self.send(VoidInvoiceInvoice::new(id), Some(format!("void-{id}"))).await.map(|_| ())
    }

    pub async fn credit_notes(&self, invoice_id: &str) -> Result<Vec<CreditNote>> {
        let mut notes = Vec::new();
        for note in self
            .all(
                None,
                |after| page_after!(ListCreditNote::new().invoice(invoice_id), after),
                |note| note.id.to_string(),
            )
            .await?
        {
            let id = note.id.to_string();
            let lines = self
                .all(
                    Some(note.lines),
                    |after| page_after!(ListCreditNoteCreditNoteLineItem::new(id.as_str()), after),
                    |line| line.id.to_string(),
                )
                .await?;
            let read = |line: stripe_shared::CreditNoteLineItem| CreditNoteLine {
                id: line.id.to_string(),
                invoice_line_id: line.invoice_line_item,
                net_amount: Money(line.amount - line.discount_amount - tax_included(line.taxes)),
            };
            let lines = lines.into_iter().map(read).collect();
            notes.push(CreditNote {
                id,
                status: note.status.as_str().to_owned(),
                total: Money(note.total),
                refunded_amount: note
                    .refunds
                    .iter()
                    .map(|refund| Money(refund.amount_refunded))
                    .sum(),
                created_at: time(note.created),
                lines,
            });
        }
        Ok(notes)
    }

    /// The invoices that have been given a credit note since then.
    pub async fn credited_invoice_ids(&self, since: DateTime<Utc>) -> Result<Vec<String>> {
        let request = ListCreditNote::new().created(RangeQueryTs::gte(since.timestamp()));
        let notes = self
            .all(None, |after| page_after!(request.clone(), after), |note| note.id.to_string())
            .await?;
        Ok(notes.iter().filter_map(|note| Some(note.invoice.id().as_ref()?.to_string())).collect())
    }

    pub(super) async fn read_invoice(&self, invoice: stripe_shared::Invoice) -> Result<Invoice> {
        let id = invoice.id.map(String::from).unwrap_or_default();
        let lines = self
            .all(
                Some(invoice.lines),
                |after| page_after!(ListInvoiceInvoiceLineItem::new(id.as_str()), after),
                |line| line.id.to_string(),
            )
            .await?;
        Ok(Invoice {
            id,
            subscription_id: invoice.parent.and_then(|parent| {
                Some(parent.subscription_details?.subscription.id().to_string())
            }),
            status: invoice
                .status
                .map_or_else(|| "draft".to_owned(), |status| status.as_str().to_owned()),
            currency: invoice.currency.to_string(),
            total: Money(invoice.total),
            amount_paid: Money(invoice.amount_paid),
            amount_remaining: Money(invoice.amount_remaining),
            pre_payment_credit_notes_amount: Money(invoice.pre_payment_credit_notes_amount),
            post_payment_credit_notes_amount: Money(invoice.post_payment_credit_notes_amount),
            hosted_invoice_url: invoice.hosted_invoice_url,
            number: invoice.number,
            billing_reason: invoice.billing_reason.map(|reason| reason.as_str().to_owned()),
            starting_balance: Money(invoice.starting_balance),
            was_attempted: invoice.attempted,
            auto_advance: invoice.auto_advance.unwrap_or(true),
            due_at: invoice.due_date.map(time),
            paid_at: invoice.status_transitions.paid_at.map(time),
            created_at: time(invoice.created),
            lines: lines.into_iter().map(|line| self.read_line(line)).collect(),
        })
    }

    fn read_line(&self, line: stripe_shared::InvoiceLineItem) -> InvoiceLine {
        let pricing = line.pricing.and_then(|pricing| pricing.price_details);
        let (price_id, product_id) =
            pricing.map(|details| (details.price.id().to_string(), details.product)).unzip();
        // `pretax_credit_amounts` lists the same discounts again, so it is not subtracted.
        let discounts: i64 =
            line.discount_amounts.iter().flatten().map(|discount| discount.amount).sum();
        InvoiceLine {
            id: line.id.to_string(),
            is_insurance: product_id.as_ref() == Some(&self.settings.insurance_product_id),
            is_proration: line.parent.is_some_and(|parent| {
                parent.subscription_item_details.is_some_and(|item| item.proration)
                    || parent.invoice_item_details.is_some_and(|item| item.proration)
            }),
            price_id,
            product_id,
            amount: Money(line.amount),
            net_amount: Money(line.amount - discounts - tax_included(line.taxes)),
            period_start: time(line.period.start),
            period_end: time(line.period.end),
        }
    }
}
