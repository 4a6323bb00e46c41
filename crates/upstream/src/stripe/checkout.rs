use std::collections::HashMap;

use chrono::{DateTime, NaiveDate, Utc};
use domain::ids::{InvitationId, ReservationId, StudioId, UserId};
use domain::studios::FirstBill;
use stripe_checkout::checkout_session::{
    CreateCheckoutSession, CreateCheckoutSessionAllowedPaymentMethodTypes as PaymentMethod,
    CreateCheckoutSessionLineItems as LineItem,
    CreateCheckoutSessionSubscriptionData as SubscriptionData,
    CreateCheckoutSessionSubscriptionDataBillingMode as BillingMode,
    CreateCheckoutSessionSubscriptionDataBillingModeType as BillingModeType,
    CreateCheckoutSessionSubscriptionDataProrationBehavior as Proration, ExpireCheckoutSession,
    ListCheckoutSession, RetrieveCheckoutSession,
};
use stripe_shared::{CheckoutSessionMode, CheckoutSessionStatus};
use stripe_types::RangeQueryTs;
use uuid::Uuid;

use super::{RESERVATION_KEY, Result, StripeClient, page_after, time};

/// Kept with the checkout at Stripe, so that a rental can be entered again after a restore.
#[derive(Clone, Default)]
pub struct RentalNotes {
    pub user_id: Option<UserId>,
    pub studio_id: Option<StudioId>,
    pub invitation_id: Option<InvitationId>,
    pub start_date: Option<NaiveDate>,
    pub insurance_price_id: Option<String>,
}

impl RentalNotes {
    fn to_metadata(&self) -> HashMap<String, String> {
        let notes = [
            ("user_id", self.user_id.map(|id| id.to_string())),
            ("studio_id", self.studio_id.map(|id| id.to_string())),
            ("invitation_id", self.invitation_id.map(|id| id.to_string())),
            ("start_date", self.start_date.map(|day| day.to_string())),
            ("insurance_price_id", self.insurance_price_id.clone()),
        ];
        notes.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }

    fn from_metadata(metadata: &HashMap<String, String>) -> Self {
        let id = |key: &str| metadata.get(key)?.parse::<Uuid>().ok();
        Self {
            user_id: id("user_id").map(UserId),
            studio_id: id("studio_id").map(StudioId),
            invitation_id: id("invitation_id").map(InvitationId),
            start_date: metadata.get("start_date").and_then(|day| day.parse().ok()),
            insurance_price_id: metadata.get("insurance_price_id").cloned(),
        }
    }
}

/// A checkout that a Coverdesk has made.
pub struct ListedCheckout {
    pub reservation_id: ReservationId,
    pub notes: RentalNotes,
    pub created_at: DateTime<Utc>,
    pub session: CheckoutSession,
}

impl ListedCheckout {
    fn read(session: stripe_shared::CheckoutSession) -> Option<Self> {
        let reference = session.client_reference_id.as_deref()?;
        let is_ours = session.success_url.as_ref()?.ends_with(&format!("/my/lockouts/{reference}"));
        Some(Self {
            reservation_id: reference.parse().ok().filter(|_| is_ours)?,
            notes: session.metadata.as_ref().map(RentalNotes::from_metadata).unwrap_or_default(),
            created_at: time(session.created),
            session: session.into(),
        })
    }
}

pub struct NewCheckout<'a> {
    pub reservation_id: ReservationId,
    pub notes: &'a RentalNotes,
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
            .metadata(checkout.notes.to_metadata())
            .success_url(checkout.return_url)
            .cancel_url(checkout.return_url)
            .expires_at(checkout.expires_at.timestamp());
        let key = format!("checkout-{reservation_id}-{}", checkout.customer_id);
        Ok(self.send(request, Some(key)).await?.into())
    }

    pub async fn checkout(&self, id: &str) -> Result<CheckoutSession> {
        Ok(self.send(RetrieveCheckoutSession::new(id), None).await?.into())
    }

    /// Oldest first.
    pub async fn checkouts_since(&self, since: DateTime<Utc>) -> Result<Vec<ListedCheckout>> {
        let request = || ListCheckoutSession::new().created(RangeQueryTs::gte(since.timestamp()));
        let all = self.all(None, |after| page_after!(request(), after), |one| one.id.to_string());
        Ok(all.await?.into_iter().rev().filter_map(ListedCheckout::read).collect())
    }

    pub async fn expire_checkout(&self, id: &str) -> Result<()> {
        self.send(ExpireCheckoutSession::new(id), None).await.map(|_| ())
    }
}
