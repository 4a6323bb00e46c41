use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::balance::Item;
use super::{
    Outcome, RAZORPAY_KEY_SECRET, Rejection, SIX_MONTHS, SMALLEST_AMOUNT, new_id, read, signature,
};
use crate::{Refusal, Sandbox, read_json};

const SHORTEST_LIFE: i64 = 15 * 60;
const MAX_REFERENCE_CHARS: usize = 40;

pub(super) struct Link {
    pub id: String,
    pub reference_id: Option<String>,
    pub amount: i64,
    pub description: String,
    pub callback_url: Option<String>,
    pub status: String,
    pub payment_id: Option<String>,
    pub expire_by: i64,
    pub created_at: i64,
    pub updated_at: i64,
    pub notes: Option<Value>,
}

impl Link {
    pub async fn render(
        &self,
        sandbox: &Sandbox,
        executor: impl sqlx::PgExecutor<'_>,
    ) -> Outcome<Value> {
        let time_of = |status: &str| if self.status == status { self.updated_at } else { 0 };
        let paid = sqlx::query!(
            "SELECT id, amount, created_at FROM sandbox.razorpay_items WHERE link_id = $1 ORDER BY created_at, id",
            self.id
        );
        let paid = paid.fetch_all(executor).await?;
        let payments = Vec::from_iter(paid.iter().map(|payment| {
            json!({
                "payment_id": payment.id, "plink_id": self.id, "amount": payment.amount, "method": "upi",
                "status": "captured", "created_at": payment.created_at,
            })
        }));
        Ok(json!({
            "id": self.id, "reference_id": self.reference_id.as_deref().unwrap_or_default(),
            "amount": self.amount, "amount_paid": paid.iter().map(|payment| payment.amount).sum::<i64>(),
            "currency": "INR", "accept_partial": paid.iter().any(|payment| payment.amount < self.amount), "description": self.description,
            "callback_url": self.callback_url, "callback_method": "get", "status": self.status,
            "short_url": format!("{}/razorpay/pay/{}", sandbox.base_url, self.id), "payments": Some(payments).filter(|all| !all.is_empty()),
            "expire_by": self.expire_by, "expired_at": time_of("expired"),
            "cancelled_at": time_of("cancelled"), "created_at": self.created_at,
            "updated_at": self.updated_at, "notes": self.notes.clone().unwrap_or(json!([])),
        }))
    }

    /// With the signed fields that Razorpay adds.
    fn return_url(&self) -> Option<String> {
        let (payment_id, reference) =
            (self.payment_id.as_ref()?, self.reference_id.as_deref().unwrap_or_default());
        let mut url: url::Url = self.callback_url.as_ref()?.parse().ok()?;
        let signed =
            signature(RAZORPAY_KEY_SECRET, &format!("{}|{reference}|paid|{payment_id}", self.id));
        url.query_pairs_mut().extend_pairs([
            ("razorpay_payment_id", payment_id.as_str()),
            ("razorpay_payment_link_id", &self.id),
            ("razorpay_payment_link_reference_id", reference),
            ("razorpay_payment_link_status", "paid"),
            ("razorpay_signature", &signed),
        ]);
        Some(url.into())
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewLink {
    amount: i64,
    currency: Option<String>,
    #[serde(default)]
    accept_partial: bool,
    reference_id: Option<String>,
    #[serde(default)]
    description: String,
    expire_by: Option<i64>,
    callback_url: Option<url::Url>,
    callback_method: Option<String>,
    #[serde(rename = "customer")]
    _customer: Option<IgnoredAny>,
    notes: Option<Value>,
    #[serde(rename = "notify")]
    _notify: Option<IgnoredAny>,
    #[serde(rename = "reminder_enable")]
    _reminder_enable: Option<bool>,
}

impl NewLink {
    fn fault(&self, now: i64) -> Option<&'static str> {
        let is_long = |reference: &String| reference.chars().count() > MAX_REFERENCE_CHARS;
        let lasts_wrongly =
            |end: i64| !(SHORTEST_LIFE..=SIX_MONTHS).contains(&end.saturating_sub(now));
        [
            (self.amount < SMALLEST_AMOUNT, "amount: it must be at least 100."),
            (
                self.currency.as_ref().is_some_and(|code| code != "INR"),
                "currency: only INR is simulated.",
            ),
            (self.accept_partial, "accept_partial: part payments are not simulated."),
            (
                self.reference_id.as_ref().is_some_and(is_long),
                "reference_id: it may have 40 characters.",
            ),
            (
                self.expire_by.is_some_and(lasts_wrongly),
                "expire_by: it must be 15 minutes to six months away.",
            ),
            (
                self.callback_url.is_some() && self.callback_method.as_deref() != Some("get"),
                "callback_method: it must be get.",
            ),
        ]
        .into_iter()
        .find_map(|(is_wrong, fault)| is_wrong.then_some(fault))
    }
}

pub async fn create(State(sandbox): State<Sandbox>, body: Bytes) -> Outcome {
    let (new, now): (NewLink, i64) = (read(&body)?, sandbox.host.now().timestamp());
    if let Some(fault) = new.fault(now) {
        return Err(Rejection::bad(fault));
    }
    let stored = sqlx::query_as!(
        Link,
        "INSERT INTO sandbox.razorpay_links (
             id, reference_id, amount, description, callback_url, status, expire_by, created_at,
             updated_at, notes)
         VALUES ($1, $2, $3, $4, $5, 'created', $6, $7, $7, $8)
         ON CONFLICT DO NOTHING
         RETURNING *",
        new_id("plink"),
        new.reference_id,
        new.amount,
        new.description,
        new.callback_url.map(String::from),
        new.expire_by.unwrap_or(now + SIX_MONTHS),
        now,
        new.notes
    );
    let link = stored.fetch_optional(&sandbox.pool).await?;
    Ok(Json(
        link.ok_or_else(|| Rejection::bad("A link with this reference_id exists already."))?
            .render(&sandbox, &sandbox.pool)
            .await?,
    ))
}

#[derive(Deserialize)]
pub struct Filter {
    reference_id: Option<String>,
    from: Option<i64>,
    count: Option<u8>,
    skip: Option<u32>,
}

pub async fn list(State(sandbox): State<Sandbox>, Query(filter): Query<Filter>) -> Outcome {
    let found = sqlx::query_as!(
        Link,
        "SELECT * FROM sandbox.razorpay_links
         WHERE ($1::text IS NULL OR reference_id = $1) AND created_at >= $2
         ORDER BY created_at DESC, id LIMIT $3 OFFSET $4",
        filter.reference_id,
        filter.from.unwrap_or(0),
        i64::from(filter.count.unwrap_or(100).min(100)),
        i64::from(filter.skip.unwrap_or(0))
    );
    let mut links = Vec::new();
    for link in found.fetch_all(&sandbox.pool).await? {
        links.push(link.render(&sandbox, &sandbox.pool).await?);
    }
    Ok(Json(json!({ "payment_links": links })))
}

pub async fn fetch(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome {
    Ok(Json(sandbox.link(&id).await?.render(&sandbox, &sandbox.pool).await?))
}

pub async fn cancel(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome {
    Ok(Json(
        sandbox.change_link(&id, "cancelled", None).await?.render(&sandbox, &sandbox.pool).await?,
    ))
}

/// As if the link had been edited in the dashboard to take parts, and one had been paid.
pub async fn pay_a_part(
    State(sandbox): State<Sandbox>,
    body: Bytes,
) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Part {
        url: String,
        amount: i64,
    }
    let Part { url, amount } = read_json(&body)?;
    let link = sandbox
        .change_link(url.rsplit('/').next().unwrap_or_default(), "partially_paid", Some(amount))
        .await?;
    sandbox.settle().await?;
    Ok(Json(json!({ "payment_id": link.payment_id })))
}

impl Sandbox {
    pub(super) async fn link(&self, id: &str) -> Outcome<Link> {
        let found = sqlx::query_as!(Link, "SELECT * FROM sandbox.razorpay_links WHERE id = $1", id);
        found.fetch_optional(&self.pool).await?.ok_or_else(Rejection::unknown_id)
    }

    /// Gives where the browser goes next.
    pub(crate) async fn pay_link(&self, id: &str) -> Outcome<Option<String>> {
        Ok(self.change_link(id, "paid", None).await?.return_url())
    }

    pub(super) async fn expire_links(&self) -> Outcome<()> {
        let overdue = sqlx::query_scalar!(
            "SELECT id FROM sandbox.razorpay_links WHERE status IN ('created', 'partially_paid') AND expire_by <= $1",
            self.host.now().timestamp()
        );
        for id in overdue.fetch_all(&self.pool).await? {
            // It may have been cancelled since.
            let _ = self.change_link(&id, "expired", None).await;
        }
        Ok(())
    }

    /// A link ends once, whoever comes first. One that has a payment cannot be cancelled.
    async fn change_link(&self, id: &str, status: &str, part: Option<i64>) -> Outcome<Link> {
        let (payment_id, mut transaction) =
            (status.ends_with("paid").then(|| new_id("pay")), self.pool.begin().await?);
        let changed = sqlx::query_as!(
            Link,
            "UPDATE sandbox.razorpay_links
             SET status = $2, payment_id = coalesce($3, payment_id), updated_at = $4
             WHERE id = $1 AND (status = 'created' OR (status = 'partially_paid' AND $2 <> 'cancelled'))
                 AND ($2 = 'expired' OR expire_by > $4)
             RETURNING *",
            id,
            status,
            payment_id,
            self.host.now().timestamp()
        );
        let Some(link) = changed.fetch_optional(&mut *transaction).await? else {
            return Err(Rejection::bad(
                "This link is paid, cancelled or expired, or does not exist.",
            ));
        };
        if let Some(payment_id) = &payment_id {
            let left = link.amount
                - link.render(self, &mut *transaction).await?["amount_paid"]
                    .as_i64()
                    .unwrap_or_default();
            if part.is_some_and(|part| !(SMALLEST_AMOUNT..left).contains(&part)) {
                return Err(Rejection::bad(
                    "A part must be at least INR 1, and less than is left.",
                ));
            }
            let paid = Item {
                id: payment_id,
                link_id: Some(id),
                ..Item::new("payment", part.unwrap_or(left))
            };
            self.move_balance(&mut transaction, paid).await?;
        }
        let entity = link.render(self, &mut *transaction).await?;
        self.emit(&mut transaction, "payment_link", status, entity).await?;
        transaction.commit().await?;
        Ok(link)
    }
}
