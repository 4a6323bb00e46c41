//! The account's balance, and its settlement to the bank as one net credit.

use axum::extract::{Query, State};
use chrono::{Months, NaiveDate, NaiveTime};
use serde::Deserialize;
use serde_json::json;
use sqlx::PgTransaction;

use super::{Outcome, Paging, Rejection, collection, new_id};
use crate::Sandbox;

const SETTLED_AFTER: i64 = 2 * 86_400;
/// Two percent, and 18% tax on that, in hundredths of a percent.
const FEE: i64 = 236;
const INDIA: i64 = 19_800;

pub(super) struct Item<'a> {
    pub id: &'a str,
    pub kind: &'a str,
    pub amount: i64,
    pub link_id: Option<&'a str>,
    pub payment_id: Option<&'a str>,
    pub dispute_id: Option<&'a str>,
}

impl<'a> Item<'a> {
    pub fn new(kind: &'a str, amount: i64) -> Self {
        Self { id: "", kind, amount, link_id: None, payment_id: None, dispute_id: None }
    }
}

impl Sandbox {
    pub(super) async fn move_balance(
        &self,
        transaction: &mut PgTransaction<'_>,
        item: Item<'_>,
    ) -> Outcome<()> {
        sqlx::query!(
            "INSERT INTO sandbox.razorpay_items (id, type, link_id, payment_id, dispute_id, amount, fee, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8)",
            item.id,
            item.kind,
            item.link_id,
            item.payment_id,
            item.dispute_id,
            item.amount,
            if item.kind == "payment" { item.amount * FEE / 10_000 } else { 0 },
            self.host.now().timestamp()
        )
        .execute(&mut **transaction)
        .await?;
        Ok(())
    }

    /// Nothing is settled while the balance is below zero.
    pub(super) async fn settle_balance(&self) -> Outcome<()> {
        let (id, now, mut transaction) =
            (new_id("setl"), self.host.now().timestamp(), self.pool.begin().await?);
        let settled = sqlx::query_scalar!(
            r#"WITH due AS (SELECT id, amount - fee AS net FROM sandbox.razorpay_items WHERE settled_at IS NULL AND created_at <= $3)
               UPDATE sandbox.razorpay_items SET settlement_id = $1, settled_at = $2
               WHERE id IN (SELECT id FROM due) AND (SELECT sum(net) FROM due) > 0
               RETURNING amount - fee AS "net!""#,
            id,
            now,
            now - SETTLED_AFTER
        );
        if let amount @ 1.. = settled.fetch_all(&mut *transaction).await?.into_iter().sum::<i64>() {
            let entity = json!({ "id": id, "entity": "settlement", "amount": amount, "status": "processed", "utr": utr(&id, now), "created_at": now });
            self.emit(&mut transaction, "settlement", "processed", entity).await?;
        }
        Ok(transaction.commit().await?)
    }
}

fn utr(settlement_id: &str, at: i64) -> String {
    format!(
        "{at}{}",
        settlement_id.get(settlement_id.len().saturating_sub(6)..).unwrap_or_default()
    )
}

#[derive(Deserialize)]
pub struct Month {
    year: i32,
    month: u32,
}

pub async fn settled(
    State(sandbox): State<Sandbox>,
    Query(asked): Query<Month>,
    Query(paging): Query<Paging>,
) -> Outcome {
    let first = NaiveDate::from_ymd_opt(asked.year, asked.month, 1)
        .filter(|_| asked.year < 10_000)
        .ok_or_else(|| Rejection::bad("That is no month."))?;
    let start_of = |day: NaiveDate| day.and_time(NaiveTime::MIN).and_utc().timestamp() - INDIA;
    let found = sqlx::query!(
        "SELECT * FROM sandbox.razorpay_items
         WHERE settlement_id IS NOT NULL AND settled_at >= $1 AND settled_at < $2
         ORDER BY settled_at, id
         LIMIT $3 OFFSET $4",
        start_of(first),
        start_of(first + Months::new(1)),
        paging.limit(1000),
        paging.offset()
    );
    let items = found.fetch_all(&sandbox.pool).await?.into_iter().map(|item| {
        let net = item.amount - item.fee;
        json!({
            "entity_id": item.id, "type": item.r#type, "amount": item.amount.abs(), "currency": "INR",
            "credit": net.max(0), "debit": (-net).max(0), "fee": item.fee, "tax": item.fee * 18 / 118,
            "settled": true, "on_hold": false, "created_at": item.created_at, "settled_at": item.settled_at,
            "settlement_utr": item.settlement_id.as_deref().zip(item.settled_at).map(|(id, at)| utr(id, at)),
            "settlement_id": item.settlement_id, "payment_id": item.payment_id, "dispute_id": item.dispute_id,
        })
    });
    Ok(collection(items.collect()))
}
