//! Stripe puts a customer's pending invoice items on any invoice that a subscription makes. While
//! they are on a draft they are not pending, so a draft keeps them off a change's invoice.

use std::collections::HashMap;

use domain::ids::ReservationId;
use stripe_billing::invoice::{
    CreateInvoice, CreateInvoicePendingInvoiceItemsBehavior as PendingItems, DeleteInvoice,
    ListInvoice, RemoveLinesInvoice, RemoveLinesInvoiceLines as Removal,
    RemoveLinesInvoiceLinesBehavior as Behavior,
};
use stripe_shared::InvoiceStatus;
use stripe_types::Currency;
use uuid::Uuid;

use super::{InvoiceLine, Result, StripeClient, page_after};
use crate::CallError;

/// The key in such a draft's metadata that names its reservation.
const MARK: &str = "set_aside_for";
const DESCRIPTION: &str = "Coverdesk keeps these items here while it changes an insurance, and then makes them pending again.";

impl StripeClient {
    pub async fn set_items_aside(
        &self,
        customer_id: &str,
        currency: &str,
        reservation_id: ReservationId,
        key: String,
    ) -> Result<()> {
        let request = CreateInvoice::new()
            .customer(customer_id)
            .currency(currency.parse::<Currency>().map_err(|_| CallError::Unreadable)?)
            .auto_advance(false)
            .pending_invoice_items_behavior(PendingItems::Include)
            .description(DESCRIPTION)
            .metadata(HashMap::from([(MARK.to_owned(), reservation_id.to_string())]));
        self.send(request, Some(key)).await.map(|_| ())
    }

    /// It can be repeated from any point.
    pub async fn put_items_back(
        &self,
        customer_id: &str,
        reservation_id: ReservationId,
    ) -> Result<()> {
        let request = ListInvoice::new().customer(customer_id).status(InvoiceStatus::Draft);
        let id_of = |draft: &stripe_shared::Invoice| {
            draft.id.as_ref().map(ToString::to_string).unwrap_or_default()
        };
        let is_ours = |draft: &stripe_shared::Invoice| {
            draft.metadata.as_ref().and_then(|metadata| metadata.get(MARK))
                == Some(&reservation_id.to_string())
        };
        let drafts = self.all(None, |after| page_after!(request.clone(), after), id_of).await?;
        for draft in drafts.into_iter().filter(is_ours).collect::<Vec<stripe_shared::Invoice>>() {
            let draft = self.read_invoice(draft).await?;
            if !draft.lines.is_empty() {
                let unassign = |line: InvoiceLine| Removal::new(Behavior::Unassign, line.id);
                let lines: Vec<Removal> = draft.lines.into_iter().map(unassign).collect();
                self.send(
                    RemoveLinesInvoice::new(draft.id.as_str(), lines),
                    Some(Uuid::now_v7().to_string()),
                )
                .await?;
            }
            self.send(DeleteInvoice::new(draft.id), None).await?;
        }
        Ok(())
    }
}
