//! A purpose-bound accounts service with real balances, and the real one's quirks.

mod records;

use axum::body::Bytes;
use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{get, patch, post};
use axum::{Json, Router};
use chrono::{DateTime, Utc};
use serde::Deserialize;
use serde_json::{Value, json};
use sqlx::PgTransaction;
use uuid::Uuid;

use crate::{Refusal, Sandbox, read_json};

const INSURANCE_CATEGORIES: [&str; 2] = ["6300", "5960"];
const MAX_TEXT_CHARS: usize = 256;
const MAX_AMOUNT: i64 = 1_000_000_000_000_000;

type Made = Result<(StatusCode, Json<Value>), Refusal>;

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/pb-accounts/{id}/status", patch(set_status))
        .route("/pb-accounts/{id}/balance", get(balance))
        .route("/pb-accounts/{id}/deposits", post(deposit))
        .route("/pb-accounts/{id}/payments", post(pay))
        .route("/accounts/{id}/payments", post(pay))
        .route("/pb-accounts/{id}/payments/{payment_id}/refund", post(refund))
        .route_layer(axum::middleware::from_fn(records::only_uuids))
        .route("/pb-accounts", post(open))
}

/// Apart from the others, so that a nightly comparison uses up none of their faults.
pub fn record_routes() -> Router<Sandbox> {
    Router::new()
        .route("/pb-accounts/{id}/transactions", get(records::transactions))
        .route_layer(axum::middleware::from_fn(records::only_uuids))
}

/// Money is in two pools: the holder's own, and what others gave, which is spent first.
struct Account {
    id: String,
    status: String,
    origin: Option<String>,
    own: i64,
    others: i64,
}

struct Entry {
    id: String,
    kind: String,
    /// What it added to each pool. A payment's are negative.
    own: i64,
    others: i64,
}

/// The fields of all three kinds of movement.
#[derive(Deserialize)]
struct Movement {
    amount: i64,
    idempotency_key: Option<String>,
    merchant_mcc: Option<String>,
    merchant_id: Option<String>,
    description: Option<String>,
    gateway_ref: Option<String>,
    source_ifsc: Option<String>,
    source_account_number: Option<String>,
    funding_type: Option<String>,
}

impl Movement {
    fn read(body: &[u8]) -> Result<Self, Refusal> {
        let movement: Self = read_json(body)?;
        let texts = [
            &movement.idempotency_key,
            &movement.merchant_id,
            &movement.description,
            &movement.gateway_ref,
        ];
        if texts.into_iter().flatten().any(|text| text.chars().count() > MAX_TEXT_CHARS) {
            return Err(Refusal::invalid(format!(
                "text is limited to {MAX_TEXT_CHARS} characters"
            )));
        }
        if !(1..=MAX_AMOUNT).contains(&movement.amount) {
            return Err(Refusal::invalid("amount must be positive"));
        }
        Ok(movement)
    }
}

fn required<'a>(field: &str, value: &'a Option<String>) -> Result<&'a str, Refusal> {
    value.as_deref().ok_or_else(|| Refusal::invalid(format!("{field} is required")))
}

fn no_account() -> Refusal {
    Refusal(StatusCode::NOT_FOUND, "AccountNotFound", "No such account".to_owned())
}

/// One account, locked for one movement.
struct Ledger {
    transaction: PgTransaction<'static>,
    account: Account,
    key: Option<String>,
    gateway_ref: Option<String>,
    description: Option<String>,
    merchant_id: Option<String>,
    now: DateTime<Utc>,
}
impl Ledger {
    async fn open(sandbox: &Sandbox, id: &str, asked: &Movement) -> Result<Self, Refusal> {
        let (key, gateway_ref) = (asked.idempotency_key.clone(), asked.gateway_ref.clone());
        let mut transaction = sandbox.pool.begin().await?;
        let is_first: Option<bool> = sqlx::query_scalar!(
            "SELECT pg_try_advisory_xact_lock(hashtextextended($1 || $2, 1))",
            id,
            key
        )
        .fetch_one(&mut *transaction)
        .await?;
        let account = sqlx::query_as!(
            Account,
            "SELECT id, status, origin, own, others
             FROM sandbox.wallet_accounts
             WHERE id = $1 FOR UPDATE",
            id
        )
        .fetch_optional(&mut *transaction)
        .await?;
        if is_first == Some(false) {
            return Err(Refusal(
                StatusCode::INTERNAL_SERVER_ERROR,
                "InternalError",
                "Two calls at once had this idempotency key".to_owned(),
            ));
        }
        Ok(Self {
            transaction,
            account: account.ok_or_else(no_account)?,
            key,
            gateway_ref,
            description: asked.description.clone(),
            merchant_id: asked.merchant_id.clone(),
            now: sandbox.host.now(),
        })
    }

    /// The entry that already has this key. Without one, the account must be active.
    async fn replay(&mut self, kind: &str) -> Result<Option<Entry>, Refusal> {
        let earlier: Option<Entry> = sqlx::query_as!(
            Entry,
            "SELECT id, kind, own, others
             FROM sandbox.wallet_entries
             WHERE account_id = $1 AND idempotency_key = $2",
            self.account.id,
            self.key
        )
        .fetch_optional(&mut *self.transaction)
        .await?;
        match earlier {
            Some(entry) if entry.kind != kind => {
                Err(Refusal::invalid(format!("this idempotency key was used for a {}", entry.kind)))
            }
            None if self.account.status != "active" => Err(Refusal(
                StatusCode::CONFLICT,
                "AccountNotActive",
                "The account is not active".to_owned(),
            )),
            earlier => Ok(earlier),
        }
    }

    async fn record(
        mut self,
        kind: &str,
        own: i64,
        others: i64,
        payment_id: Option<&str>,
    ) -> Result<Entry, Refusal> {
        let entry = sqlx::query_as!(
            Entry,
            "WITH moved AS (
                 UPDATE sandbox.wallet_accounts
                 SET own = own + $4, others = others + $5
                 WHERE id = $2)
             INSERT INTO sandbox.wallet_entries (
                 id, account_id, kind, own, others, idempotency_key, payment_id, gateway_ref,
                 description, merchant_id, created_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
             RETURNING id, kind, own, others",
            Uuid::now_v7().to_string(),
            self.account.id,
            kind,
            own,
            others,
            self.key,
            payment_id,
            self.gateway_ref,
            self.description,
            self.merchant_id,
            self.now
        )
        .fetch_one(&mut *self.transaction)
        .await?;
        self.transaction.commit().await?;
        Ok(entry)
    }
}

impl Sandbox {
    /// For the demo's members. Gives the account's id.
    pub async fn open_wallet(&self, balance: i64) -> Result<String, sqlx::Error> {
        self.insert_account(None, balance).await
    }

    async fn insert_account(
        &self,
        origin: Option<String>,
        balance: i64,
    ) -> Result<String, sqlx::Error> {
        sqlx::query_scalar!(
            "INSERT INTO sandbox.wallet_accounts (id, status, origin, own, others)
             VALUES ($1, 'active', $2, $3, 0)
             RETURNING id",
            Uuid::now_v7().to_string(),
            origin,
            balance
        )
        .fetch_one(&self.pool)
        .await
    }
}

async fn open(State(sandbox): State<Sandbox>, body: Bytes) -> Made {
    #[derive(Deserialize)]
    struct Opening {
        holder_id: String,
        purpose_code: String,
        origin_ifsc: Option<String>,
        origin_account_number: Option<String>,
    }
    let opening: Opening = read_json(&body)?;
    if opening.purpose_code != "health" {
        return Err(Refusal::invalid("purpose_code must be health"));
    }
    let origin = opening
        .origin_ifsc
        .zip(opening.origin_account_number)
        .map(|(ifsc, number)| format!("{ifsc}/{number}"));
    let id = sandbox.insert_account(origin, 0).await?;
    Ok((
        StatusCode::CREATED,
        Json(
            json!({ "id": id, "holder_id": opening.holder_id, "purpose_code": "health", "status": "active" }),
        ),
    ))
}

async fn set_status(
    State(sandbox): State<Sandbox>,
    Path(id): Path<String>,
    body: Bytes,
) -> Result<Json<Value>, Refusal> {
    let change: Value = read_json(&body)?;
    let status =
        change["status"].as_str().filter(|status| ["active", "frozen", "closed"].contains(status));
    let status =
        status.ok_or_else(|| Refusal::invalid("status must be active, frozen or closed"))?;
    let updated =
        sqlx::query!("UPDATE sandbox.wallet_accounts SET status = $2 WHERE id = $1", &id, status)
            .execute(&sandbox.pool)
            .await?;
    if updated.rows_affected() == 0 {
        Err(no_account())
    } else {
        Ok(Json(json!({ "id": id, "status": status })))
    }
}

async fn balance(
    State(sandbox): State<Sandbox>,
    Path(id): Path<String>,
) -> Result<Json<Value>, Refusal> {
    let account: Account = sqlx::query_as!(
        Account,
        "SELECT id, status, origin, own, others FROM sandbox.wallet_accounts WHERE id = $1",
        &id
    )
    .fetch_optional(&sandbox.pool)
    .await?
    .ok_or_else(no_account)?;
    Ok(Json(json!({
        "account_id": id, "self_contribution": account.own, "others_contribution": account.others,
        "total": account.own + account.others, "pending_self": 0, "pending_others": 0,
    })))
}

async fn deposit(State(sandbox): State<Sandbox>, Path(id): Path<String>, body: Bytes) -> Made {
    let asked = Movement::read(&body)?;
    let source = format!(
        "{}/{}",
        required("source_ifsc", &asked.source_ifsc)?,
        required("source_account_number", &asked.source_account_number)?
    );
    let mut ledger = Ledger::open(&sandbox, &id, &asked).await?;
    let is_own = ledger
        .account
        .origin
        .as_ref()
        .map_or(asked.funding_type.is_none(), |origin| *origin == source);
    if !is_own {
        required("funding_type", &asked.funding_type)?;
    }
    let entry = match ledger.replay("deposit").await? {
        Some(entry) => entry,
        None if is_own => ledger.record("deposit", asked.amount, 0, None).await?,
        None => ledger.record("deposit", 0, asked.amount, None).await?,
    };
    Ok((
        StatusCode::CREATED,
        Json(
            json!({ "deposit_id": entry.id, "account_id": id, "amount": entry.own + entry.others, "status": "posted" }),
        ),
    ))
}

async fn pay(State(sandbox): State<Sandbox>, Path(id): Path<String>, body: Bytes) -> Made {
    let asked = Movement::read(&body)?;
    let (category, merchant) = (
        required("merchant_mcc", &asked.merchant_mcc)?,
        required("merchant_id", &asked.merchant_id)?,
    );
    required("description", &asked.description)?;
    let unprocessable = |name: &'static str, message: &str| {
        Refusal(StatusCode::UNPROCESSABLE_ENTITY, name, message.to_owned())
    };
    let mut ledger = Ledger::open(&sandbox, &id, &asked).await?;
    let entry = match ledger.replay("payment").await? {
        // The real service answers a replay with only one leg of a payment that was split.
        Some(entry) if entry.others != 0 => Entry { own: 0, ..entry },
        Some(entry) => entry,
        None if !INSURANCE_CATEGORIES.contains(&category) => {
            return Err(unprocessable(
                "InvalidMcc",
                "A health account cannot pay this kind of merchant",
            ));
        }
        None if ledger.account.own + ledger.account.others < asked.amount => {
            return Err(unprocessable("InsufficientFunds", "The balance is too low"));
        }
        None => {
            let from_others = asked.amount.min(ledger.account.others);
            ledger.record("payment", from_others - asked.amount, -from_others, None).await?
        }
    };
    let payment = json!({
        "payment_id": entry.id, "account_id": id, "amount": -entry.own - entry.others,
        "from_self": -entry.own, "from_others": -entry.others, "merchant_id": merchant, "merchant_mcc": category,
    });
    Ok((StatusCode::CREATED, Json(payment)))
}

async fn refund(
    State(sandbox): State<Sandbox>,
    Path((id, payment_id)): Path<(String, String)>,
    body: Bytes,
) -> Made {
    let asked = Movement::read(&body)?;
    let mut ledger = Ledger::open(&sandbox, &id, &asked).await?;
    let unrefunded = sqlx::query!(
        "SELECT -sum(own)::bigint AS own, -sum(own + others)::bigint AS total
         FROM sandbox.wallet_entries
         WHERE account_id = $1 AND ((id = $2 AND kind = 'payment') OR payment_id = $2)",
        &id,
        &payment_id
    )
    .fetch_one(&mut *ledger.transaction)
    .await?;
    let (own_left, left) = unrefunded.own.zip(unrefunded.total).ok_or_else(|| {
        Refusal(StatusCode::NOT_FOUND, "PaymentNotFound", "No such payment".to_owned())
    })?;
    let (entry, left) = match ledger.replay("refund").await? {
        Some(entry) => (entry, left),
        None if left == 0 => {
            return Err(Refusal(
                StatusCode::CONFLICT,
                "PaymentFullyRefunded",
                "Nothing is left to refund".to_owned(),
            ));
        }
        None if asked.amount > left => {
            return Err(Refusal::invalid(format!(
                "amount is more than the {left} that is left to refund"
            )));
        }
        None => {
            let to_own = asked.amount.min(own_left);
            (
                ledger.record("refund", to_own, asked.amount - to_own, Some(&payment_id)).await?,
                left - asked.amount,
            )
        }
    };
    let refund = json!({
        "refund_id": entry.id, "original_payment_id": payment_id, "amount": entry.own + entry.others,
        "remaining_refundable": left, "status": "settled",
    });
    Ok((StatusCode::CREATED, Json(refund)))
}
