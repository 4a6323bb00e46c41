//! A payer disputes a payment at their bank. The money is taken only when the dispute is lost.

use axum::Json;
use axum::body::Bytes;
use axum::extract::{Query, State};
use serde::Deserialize;
use serde_json::{Value, json};

use super::balance::Item;
use super::{Outcome, Paging, collection, new_id};
use crate::{Refusal, Sandbox, read_json};

struct Dispute {
    id: String,
    payment_id: String,
    amount: i64,
    status: String,
    created_at: i64,
}

impl Dispute {
    fn render(&self) -> Value {
        json!({
            "id": self.id, "entity": "dispute", "payment_id": self.payment_id, "amount": self.amount, "currency": "INR",
            "amount_deducted": if self.status == "lost" { self.amount } else { 0 },
            "status": self.status, "phase": "chargeback", "created_at": self.created_at,
        })
    }
}

/// Opens a payment's dispute, or ends it.
pub async fn set(State(sandbox): State<Sandbox>, body: Bytes) -> Result<Json<Value>, Refusal> {
    #[derive(Deserialize)]
    struct Wanted {
        payment_id: String,
        amount: i64,
        status: String,
    }
    let (Wanted { payment_id, amount, status }, mut transaction) =
        (read_json(&body)?, sandbox.pool.begin().await?);
    let stored = sqlx::query_as!(
        Dispute,
        "INSERT INTO sandbox.razorpay_disputes AS kept (id, payment_id, amount, status, created_at)
         SELECT $1, id, $3, $4, $5 FROM sandbox.razorpay_items
         WHERE id = $2 AND type = 'payment' AND $3 BETWEEN 1::bigint AND amount AND $4::text IN ('open', 'won', 'lost')
         ON CONFLICT (payment_id) DO UPDATE SET status = $4 WHERE kept.status = 'open'
         RETURNING *",
        new_id("disp"),
        payment_id,
        amount,
        status,
        sandbox.host.now().timestamp()
    );
    let unfit = || {
        Refusal::invalid(
            "Give a payment whose dispute has not ended, a part of its amount, and open, won or lost.",
        )
    };
    let dispute = stored.fetch_optional(&mut *transaction).await?.ok_or_else(unfit)?;
    if status == "lost" {
        let taken = Item {
            id: &new_id("adj"),
            dispute_id: Some(&dispute.id),
            ..Item::new("adjustment", -dispute.amount)
        };
        sandbox.move_balance(&mut transaction, taken).await?;
    }
    sandbox
        .emit(
            &mut transaction,
            "dispute",
            if status == "open" { "created" } else { &status },
            dispute.render(),
        )
        .await?;
    transaction.commit().await?;
    sandbox.settle().await?;
    Ok(Json(dispute.render()))
}

pub async fn list(State(sandbox): State<Sandbox>, Query(paging): Query<Paging>) -> Outcome {
    let found = sqlx::query_as!(
        Dispute,
        "SELECT * FROM sandbox.razorpay_disputes WHERE created_at >= $1 ORDER BY created_at DESC, id LIMIT $2 OFFSET $3",
        paging.from.unwrap_or(0),
        paging.limit(100),
        paging.offset()
    );
    Ok(collection(found.fetch_all(&sandbox.pool).await?.iter().map(Dispute::render).collect()))
}
