use std::sync::PoisonError;

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode};
use serde::Deserialize;
use serde_json::{Value, json};

use super::balance::Item;
use super::{Outcome, Paging, Rejection, SIX_MONTHS, SMALLEST_AMOUNT, collection, new_id, read};
use crate::{Refusal, Sandbox, read_json};

const TIME_PENDING: i64 = 2 * 86_400;
const SHORTEST_KEY: usize = 10;

/// What becomes of new refunds.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Behaviour {
    #[default]
    Succeeds,
    SucceedsLater,
    FailsLater,
    Refused,
}

pub async fn set_behaviour(
    State(sandbox): State<Sandbox>,
    body: Bytes,
) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Change {
        behaviour: Behaviour,
    }
    *sandbox.razorpay.refunds.lock().unwrap_or_else(PoisonError::into_inner) =
        read_json::<Change>(&body)?.behaviour;
    Ok(Json(json!({})))
}

struct Refund {
    id: String,
    payment_id: String,
    amount: i64,
    receipt: Option<String>,
    idempotency_key: Option<String>,
    request: Value,
    status: String,
    outcome: String,
    created_at: i64,
}

impl Refund {
    fn render(&self) -> Value {
        json!({
            "id": self.id, "entity": "refund", "payment_id": self.payment_id, "amount": self.amount,
            "currency": "INR", "receipt": self.receipt, "status": self.status, "notes": [],
            "speed_requested": "normal", "speed_processed": "normal", "created_at": self.created_at,
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewRefund {
    amount: Option<i64>,
    receipt: Option<String>,
}

fn key_of(headers: &HeaderMap) -> Outcome<Option<String>> {
    let Some(key) = headers.get("x-refund-idempotency") else { return Ok(None) };
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    if key.len() < SHORTEST_KEY || !key.as_bytes().iter().all(is_plain) {
        return Err(Rejection::bad(
            "The key needs ten or more letters, digits, hyphens or underscores.",
        ));
    }
    Ok(key.to_str().ok().map(str::to_owned))
}

pub async fn create(
    State(sandbox): State<Sandbox>,
    Path(payment_id): Path<String>,
    headers: HeaderMap,
    body: Bytes,
) -> Outcome {
    let (new, request, key): (NewRefund, Value, _) =
        (read(&body)?, read(&body)?, key_of(&headers)?);
    let now = sandbox.host.now().timestamp();
    let mut transaction = sandbox.pool.begin().await?;
    let is_alone =
        sqlx::query_scalar!("SELECT pg_try_advisory_xact_lock(hashtextextended($1, 7))", key);
    if is_alone.fetch_one(&mut *transaction).await? == Some(false) {
        return Err(Rejection(
            StatusCode::CONFLICT,
            "A request with this key is under way.".to_owned(),
        ));
    }
    let paid = sqlx::query!(
        "SELECT amount, created_at FROM sandbox.razorpay_items WHERE id = $1 AND type = 'payment' FOR UPDATE",
        payment_id
    );
    let paid = paid.fetch_optional(&mut *transaction).await?.ok_or_else(Rejection::unknown_id)?;
    let earlier = of_payment(&mut *transaction, &payment_id).await?;
    if let Some(first) =
        earlier.iter().find(|refund| key.is_some() && refund.idempotency_key == key)
    {
        let other =
            || Rejection(StatusCode::CONFLICT, "This key was used for another request.".to_owned());
        return (first.request == request).then(|| Json(first.render())).ok_or_else(other);
    }
    let standing = earlier.iter().filter(|refund| refund.status != "failed");
    let left = paid.amount - standing.map(|refund| refund.amount).sum::<i64>();
    let amount = new.amount.unwrap_or(left);
    let behaviour = *sandbox.razorpay.refunds.lock().unwrap_or_else(PoisonError::into_inner);
    let (status, outcome) = match behaviour {
        _ if amount > left => {
            return Err(Rejection::bad("That is more than is left of the payment."));
        }
        _ if amount < SMALLEST_AMOUNT => {
            return Err(Rejection::bad("A refund must be at least INR 1."));
        }
        _ if now - paid.created_at > SIX_MONTHS => {
            return Err(Rejection::bad("The payment is over six months old."));
        }
        Behaviour::Refused => {
            return Err(Rejection::bad("The account's balance is too low for this refund."));
        }
        Behaviour::Succeeds => ("processed", "processed"),
        Behaviour::SucceedsLater => ("pending", "processed"),
        Behaviour::FailsLater => ("pending", "failed"),
    };
    let refund = sqlx::query_as!(
        Refund,
        "INSERT INTO sandbox.razorpay_refunds (
             id, payment_id, amount, receipt, idempotency_key, request, status, outcome, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
         RETURNING *",
        new_id("rfnd"),
        payment_id,
        amount,
        new.receipt,
        key,
        request,
        status,
        outcome,
        now
    )
    .fetch_one(&mut *transaction)
    .await?;
    sandbox
        .move_balance(
            &mut transaction,
            Item { id: &refund.id, payment_id: Some(&payment_id), ..Item::new("refund", -amount) },
        )
        .await?;
    let happened = if status == "pending" { "created" } else { status };
    sandbox.emit(&mut transaction, "refund", happened, refund.render()).await?;
    transaction.commit().await?;
    Ok(Json(refund.render()))
}

pub async fn list(State(sandbox): State<Sandbox>, Path(payment_id): Path<String>) -> Outcome {
    let items: Vec<Value> =
        of_payment(&sandbox.pool, &payment_id).await?.iter().map(Refund::render).collect();
    Ok(collection(items))
}

/// The bank sends a refund back, even one that was processed.
pub async fn fail(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Which {
        payment_id: String,
    }
    let Which { payment_id } = read_json(&body)?;
    sqlx::query!(
        "UPDATE sandbox.razorpay_refunds SET status = 'pending', outcome = 'failed' WHERE payment_id = $1 AND status <> 'failed'",
        payment_id
    )
    .execute(&sandbox.pool)
    .await?;
    sandbox.finish_refunds(Some(&payment_id)).await?;
    sandbox.settle().await?;
    Ok(Json(json!({})))
}

pub async fn list_all(State(sandbox): State<Sandbox>, Query(paging): Query<Paging>) -> Outcome {
    let found = sqlx::query_as!(
        Refund,
        "SELECT * FROM sandbox.razorpay_refunds WHERE created_at >= $1
         ORDER BY created_at DESC, id LIMIT $2 OFFSET $3",
        paging.from.unwrap_or(0),
        paging.limit(100),
        paging.offset()
    );
    let items: Vec<Value> =
        found.fetch_all(&sandbox.pool).await?.iter().map(Refund::render).collect();
    Ok(collection(items))
}

async fn of_payment(executor: impl sqlx::PgExecutor<'_>, payment_id: &str) -> Outcome<Vec<Refund>> {
    let found = sqlx::query_as!(
        Refund,
        "SELECT * FROM sandbox.razorpay_refunds WHERE payment_id = $1 ORDER BY created_at DESC",
        payment_id
    );
    Ok(found.fetch_all(executor).await?)
}

impl Sandbox {
    pub(super) async fn finish_refunds(&self, payment_id: Option<&str>) -> Outcome<()> {
        let mut transaction = self.pool.begin().await?;
        let finished = sqlx::query_as!(
            Refund,
            "UPDATE sandbox.razorpay_refunds
             SET status = outcome
             WHERE status = 'pending' AND (created_at <= $1 OR payment_id = $2)
             RETURNING *",
            self.host.now().timestamp() - TIME_PENDING,
            payment_id
        );
        for refund in finished.fetch_all(&mut *transaction).await? {
            if refund.outcome == "failed" {
                let back = Item {
                    id: &new_id("adj"),
                    payment_id: Some(&refund.payment_id),
                    ..Item::new("adjustment", refund.amount)
                };
                self.move_balance(&mut transaction, back).await?;
            }
            self.emit(&mut transaction, "refund", &refund.outcome, refund.render()).await?;
        }
        Ok(transaction.commit().await?)
    }
}
