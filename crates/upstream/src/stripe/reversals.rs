//! Refunds and disputes. They name a payment, which in turn names its invoice.

use chrono::{DateTime, Utc};
use domain::money::Money;
use serde::Serialize;
use stripe_billing::invoice_payment::{
    ListInvoicePayment, ListInvoicePaymentPayment as Payment,
    ListInvoicePaymentPaymentType as PaymentType,
};
use stripe_core::dispute::ListDispute;
use stripe_core::refund::ListRefund;
use stripe_types::RangeQueryTs;

use super::{Result, StripeClient, page_after, time};

#[derive(Serialize)]
pub struct Reversal {
    pub id: String,
    /// `refund` or `dispute`.
    pub kind: &'static str,
    pub payment_id: String,
    pub status: String,
    pub amount: Money,
    pub created_at: DateTime<Utc>,
}

pub enum ReversalFilter<'a> {
    OfPayment(&'a str),
    Since(DateTime<Utc>),
}

impl StripeClient {
    pub async fn reversals(&self, filter: ReversalFilter<'_>) -> Result<Vec<Reversal>> {
        let (refunds, disputes) = match filter {
            ReversalFilter::OfPayment(id) => {
                (ListRefund::new().payment_intent(id), ListDispute::new().payment_intent(id))
            }
            ReversalFilter::Since(since) => {
                let created = RangeQueryTs::gte(since.timestamp());
                (ListRefund::new().created(created), ListDispute::new().created(created))
            }
        };
        let refunds = self
            .all(None, |after| page_after!(refunds.clone(), after), |refund| refund.id.to_string())
            .await?;
        let disputes = self
            .all(
                None,
                |after| page_after!(disputes.clone(), after),
                |dispute| dispute.id.to_string(),
            )
            .await?;
        let refunds = refunds.into_iter().filter_map(|refund| {
            Some(Reversal {
                id: refund.id.to_string(),
                kind: "refund",
                payment_id: refund.payment_intent?.id().to_string(),
                status: refund.status?,
                amount: Money(refund.amount),
                created_at: time(refund.created),
            })
        });
        let disputes = disputes.into_iter().filter_map(|dispute| {
            Some(Reversal {
                id: dispute.id.to_string(),
                kind: "dispute",
                payment_id: dispute.payment_intent?.id().to_string(),
                status: dispute.status.as_str().to_owned(),
                amount: Money(dispute.amount),
                created_at: time(dispute.created),
            })
        });
        Ok(refunds.chain(disputes).collect())
    }

    /// `None` for a payment that had no invoice.
    pub async fn invoice_paid_by(&self, payment_id: &str) -> Result<Option<String>> {
        let payment = Payment {
            payment_intent: Some(payment_id.to_owned()),
            ..Payment::new(PaymentType::PaymentIntent)
        };
        let found = self.send(ListInvoicePayment::new().payment(payment), None).await?;
        Ok(found.data.first().and_then(|paid| Some(paid.invoice.id().as_ref()?.to_string())))
    }
}
