use std::collections::HashMap;

use chrono::{DateTime, Utc};
use domain::lockouts::FirstBill;
use stripe_checkout::checkout_session::{
    CreateCheckoutSession, CreateCheckoutSessionAllowedPaymentMethodTypes as PaymentMethod,
    CreateCheckoutSessionLineItems as LineItem,
    CreateCheckoutSessionSubscriptionData as SubscriptionData,
    CreateCheckoutSessionSubscriptionDataBillingMode as BillingMode,
    CreateCheckoutSessionSubscriptionDataBillingModeType as BillingModeType,
    CreateCheckoutSessionSubscriptionDataProrationBehavior as Proration, ExpireCheckoutSession,
    RetrieveCheckoutSession,
};
use stripe_shared::{CheckoutSessionMode, CheckoutSessionStatus};
use uuid::Uuid;

use super::{RESERVATION_KEY, Result, StripeClient};

pub struct NewCheckout<'a> {
    pub reservation_id: Uuid,
    /// The rent, and then any insurance.
    pub price_ids: Vec<&'a str>,
    pub first_bill: FirstBill,
    pub customer_id: &'a str,
    pub return_url: &'a str,
    pub expires_at: DateTime<Utc>,
}

pub struct CheckoutSession {
    pub id: String,
    pub state: CheckoutState,
}

pub enum CheckoutState {
    Open { url: String },
    Paid { subscription_id: String },
    Expired,
}

impl From<stripe_shared::CheckoutSession> for CheckoutSession {
    fn from(session: stripe_shared::CheckoutSession) -> Self {
        let state = match (session.status, session.subscription) {
            (Some(CheckoutSessionStatus::Complete), Some(subscription)) => {
                CheckoutState::Paid { subscription_id: subscription.id().to_string() }
            }
            (Some(CheckoutSessionStatus::Expired), _) => CheckoutState::Expired,
            _ => CheckoutState::Open { url: session.url.unwrap_or_default() },
        };
        Self { id: session.id.to_string(), state }
    }
}

impl StripeClient {
    pub async fn create_checkout(&self, checkout: &NewCheckout<'_>) -> Result<CheckoutSession> {
        let reservation_id = checkout.reservation_id.to_string();
        let mut subscription = SubscriptionData {
            metadata: Some(HashMap::from([(RESERVATION_KEY.to_owned(), reservation_id.clone())])),
            // Flexible billing credits only what was really billed, which changes at the next cycle rely on.
            billing_mode: Some(BillingMode::new(BillingModeType::Flexible)),
            ..SubscriptionData::new()
        };
        match checkout.first_bill {
            FirstBill::Now => {}
            FirstBill::Soon(at) => {
                (subscription.billing_cycle_anchor, subscription.proration_behavior) =
                    (Some(at.timestamp()), Some(Proration::None))
            }
            FirstBill::Later(at) => subscription.trial_end = Some(at.timestamp()),
        }
        let line = |price: &&str| LineItem {
            price: Some((*price).to_owned()),
            quantity: Some(1),
            ..LineItem::new()
        };
        let request = CreateCheckoutSession::new()
            .customer(checkout.customer_id)
            .mode(CheckoutSessionMode::Subscription)
            .line_items(checkout.price_ids.iter().map(line).collect::<Vec<LineItem>>())
            // A bank debit completes a checkout days before it is paid, and cannot be refused on the spot.
            .allowed_payment_method_types(vec![PaymentMethod::Card])
            .subscription_data(subscription)
            .client_reference_id(&reservation_id)
            .success_url(checkout.return_url)
            .cancel_url(checkout.return_url)
            .expires_at(checkout.expires_at.timestamp());
        let key = format!("checkout-{reservation_id}-{}", checkout.customer_id);
        Ok(self.send(request, Some(key)).await?.into())
    }

    pub async fn checkout(&self, id: &str) -> Result<CheckoutSession> {
        Ok(self.send(RetrieveCheckoutSession::new(id), None).await?.into())
    }

    pub async fn expire_checkout(&self, id: &str) -> Result<()> {
        self.send(ExpireCheckoutSession::new(id), None).await.map(|_| ())
    }
}
