use chrono::{DateTime, Utc};
use domain::ids::{EntryId, PolicyId};
use domain::money::Money;
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

use super::{Answer, RazorpayClient, send};
use crate::CallError;

pub struct NewLink<'a> {
    /// Razorpay makes only one link with it.
    pub reference: EntryId,
    /// Kept in its notes, so that its payment can be placed even after a restore.
    pub policy_id: PolicyId,
    pub amount: Money,
    pub currency: &'a str,
    pub description: &'a str,
    pub expires_at: DateTime<Utc>,
    pub return_url: &'a str,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub id: String,
    pub url: Url,
    pub state: LinkState,
    /// A link that was edited at Razorpay can have several, in any state.
    pub payments: Vec<Captured>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Captured {
    pub id: String,
    pub amount: Money,
    pub at: Option<DateTime<Utc>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LinkState {
    Open,
    /// It takes more, and can no longer be cancelled.
    PartPaid,
    /// Cancelled or expired.
    Closed,
    Paid,
}

#[derive(Deserialize)]
struct Listing {
    payment_links: Vec<ListedLink>,
}

/// Any link of the account, whoever made it.
#[derive(Deserialize)]
pub struct ListedLink {
    pub id: String,
    #[serde(with = "chrono::serde::ts_seconds")]
    pub created_at: DateTime<Utc>,
    pub amount: Money,
    pub description: Option<String>,
    #[serde(default)]
    amount_paid: Money,
    status: String,
    reference_id: Option<String>,
    #[serde(default)]
    notes: Value,
}

impl ListedLink {
    pub fn reference(&self) -> Option<EntryId> {
        self.reference_id.as_deref()?.parse().ok()
    }

    pub fn policy_id(&self) -> Option<PolicyId> {
        self.notes.get("policy_id")?.as_str()?.parse().ok()
    }

    pub fn is_paid(&self) -> bool {
        self.status == "paid" || self.amount_paid > 0
    }

    pub fn is_open(&self) -> bool {
        self.status == "created"
    }
}

#[derive(Deserialize)]
struct LinkBody {
    id: String,
    short_url: Url,
    status: String,
    amount_paid: Money,
    payments: Option<Vec<PaymentBody>>,
}

#[derive(Deserialize)]
struct PaymentBody {
    payment_id: String,
    amount: Option<Money>,
    status: String,
    created_at: Option<i64>,
}

impl LinkBody {
    fn into_link(self) -> Answer<Link> {
        let captured =
            self.payments.into_iter().flatten().filter(|payment| payment.status != "failed");
        let payments = Vec::from_iter(captured.map(|payment| Captured {
            id: payment.payment_id,
            amount: payment.amount.unwrap_or(self.amount_paid),
            at: payment.created_at.and_then(DateTime::from_timestamp_secs),
        }));
        let is_whole = payments.iter().all(|payment| payment.amount > 0)
            && payments.iter().map(|payment| payment.amount).sum::<Money>() == self.amount_paid;
        let state = match self.status.as_str() {
            _ if !is_whole || !matches!(self.short_url.scheme(), "https" | "http") => None,
            "created" => Some(LinkState::Open),
            "partially_paid" => Some(LinkState::PartPaid),
            "cancelled" | "expired" => Some(LinkState::Closed),
            "paid" if !payments.is_empty() => Some(LinkState::Paid),
            _ => None,
        };
        Ok(Link {
            id: self.id,
            url: self.short_url,
            state: state.ok_or(CallError::Unreadable)?,
            payments,
        })
    }
}

impl RazorpayClient {
    /// It tells Razorpay nothing about the member, so Razorpay sends them no message.
    pub async fn create_link(&self, link: &NewLink<'_>) -> Answer<Link> {
        let body = json!({
            "amount": link.amount,
            "currency": link.currency,
            "accept_partial": false,
            "reference_id": link.reference,
            "description": link.description,
            "notes": { "policy_id": link.policy_id },
            "expire_by": link.expires_at.timestamp(),
            "notify": { "sms": false, "email": false },
            "reminder_enable": false,
            "callback_url": link.return_url,
            "callback_method": "get",
        });
        send::<LinkBody>(self.post(&["payment_links"])?.json(&body)).await?.into_link()
    }

    pub async fn link(&self, id: &str) -> Answer<Link> {
        send::<LinkBody>(self.get(&["payment_links", id])?).await?.into_link()
    }

    /// For a link whose making was not answered.
    pub async fn find_link(&self, reference: EntryId) -> Answer<Option<Link>> {
        let found: Listing =
            send(self.get(&["payment_links"])?.query(&[("reference_id", reference)])).await?;
        match found.payment_links.iter().find(|link| link.reference() == Some(reference)) {
            // Read by itself, since a list may leave the payments out.
            Some(listed) => self.link(&listed.id).await.map(Some),
            None => Ok(None),
        }
    }

    pub async fn links_since(&self, since: DateTime<Utc>) -> Answer<Vec<ListedLink>> {
        self.all_since("payment_links", since, |page: Listing| page.payment_links, |link| &link.id)
            .await
    }

    /// Refused if the link has been paid, or is closed already.
    pub async fn cancel_link(&self, id: &str) -> Answer<Link> {
        let request = self.post(&["payment_links", id, "cancel"])?.json(&json!({}));
        send::<LinkBody>(request).await?.into_link()
    }
}
