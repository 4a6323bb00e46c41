//! The purpose-bound accounts (PBA) service that holds members' health wallets.

mod records;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use domain::ids::EntryId;
use domain::money::Money;
pub use records::{Debit, Records};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::http::{parse, read_body, read_json};
use crate::{CallError, Endpoint};

/// Insurance sales and premiums.
const MERCHANT_CATEGORY: &str = "6300";

/// How the descriptions start that the wallet shows, and lists in its records.
const PREMIUM: &str = "Health insurance premium";
const REFUND: &str = "Health insurance refund";

pub struct WalletClient {
    endpoint: Endpoint,
    client: reqwest::Client,
}

pub struct Payment<'a> {
    pub account_id: &'a str,
    pub order_id: EntryId,
    /// The wallet pays once for it.
    pub key: Uuid,
    pub purpose: &'a str,
    pub amount: Money,
    pub merchant_id: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    NotEnoughMoney,
    NotForInsurance,
    NoSuchAccount,
    AccountNotActive,
    Invalid,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Paid {
        id: String,
    },
    /// This call moved no money.
    Refused(Refusal),
    /// Money may or may not have moved.
    Unknown(CallError),
}

impl WalletClient {
    pub fn new(endpoint: Endpoint) -> Result<Self, CallError> {
        Ok(Self { client: endpoint.client()?, endpoint })
    }

    /// The `Authorization` header for a key of the form `id:secret`.
    pub fn authorization(api_key: &str) -> String {
        format!("ApiKey {}", STANDARD.encode(api_key))
    }

    pub fn timeout(&self) -> std::time::Duration {
        self.endpoint.timeout
    }

    pub async fn pay(&self, payment: &Payment<'_>) -> Outcome {
        let body = json!({
            "amount": payment.amount,
            "merchant_mcc": MERCHANT_CATEGORY,
            "merchant_id": payment.merchant_id,
            "description": format!("{PREMIUM}: {}", payment.purpose),
            "idempotency_key": payment.key,
            "gateway_ref": payment.order_id,
        });
        let path = ["pb-accounts", payment.account_id, "payments"];
        match self.post(&path, &body, "payment_id").await {
            Err(cause) if is_about_the_id(payment.account_id, &cause) => {
                Outcome::Refused(Refusal::NoSuchAccount)
            }
            outcome => outcome.unwrap_or_else(Outcome::Unknown),
        }
    }

    /// Whether the wallet cannot even read this as an id. False if it gives no answer.
    pub async fn rejects_id(&self, account_id: &str) -> bool {
        account_id.parse::<Uuid>().is_err()
            && self
                .balance(account_id)
                .await
                .is_err_and(|cause| is_about_the_id(account_id, &cause))
    }

    /// A repeat with the same `refund_id` pays nothing more. The id in the outcome is the wallet's for the refund.
    pub async fn refund(
        &self,
        account_id: &str,
        payment_id: &str,
        refund_id: EntryId,
        amount: Money,
    ) -> Outcome {
        let body = json!({ "amount": amount, "description": format!("{REFUND}: {refund_id}"), "idempotency_key": refund_id });
        let path = ["pb-accounts", account_id, "payments", payment_id, "refund"];
        self.post(&path, &body, "refund_id").await.unwrap_or_else(Outcome::Unknown)
    }

    async fn post(
        &self,
        path: &[&str],
        body: &Value,
        id_field: &str,
    ) -> Result<Outcome, CallError> {
        let response = self.client.post(self.endpoint.url(path)?).json(body).send().await?;
        outcome(response.status().as_u16(), &read_body(response).await?, id_field)
    }

    pub async fn balance(&self, account_id: &str) -> Result<Money, CallError> {
        #[derive(Deserialize)]
        struct Balance {
            total: Money,
        }
        let url = self.endpoint.url(&["pb-accounts", account_id, "balance"])?;
        Ok(read_json::<Balance>(self.client.get(url).send().await?).await?.total)
    }

    /// Asks for an account that cannot exist. Only the wallet's own answer to that will do: any wrong address gives a 404.
    pub async fn check(&self) -> Result<(), CallError> {
        let response = self
            .client
            .get(self.endpoint.url(&["pb-accounts", &uuid::Uuid::nil().to_string(), "balance"])?)
            .send()
            .await?;
        match outcome(response.status().as_u16(), &read_body(response).await?, "payment_id")? {
            Outcome::Refused(Refusal::NoSuchAccount) => Ok(()),
            _ => Err(CallError::Unreadable),
        }
    }
}

/// The wallet's router answers an id that is no UUID with a plain-text 400, before anything is done.
fn is_about_the_id(account_id: &str, cause: &CallError) -> bool {
    *cause == CallError::Status(400) && account_id.parse::<Uuid>().is_err()
}

fn outcome(status: u16, body: &[u8], id_field: &str) -> Result<Outcome, CallError> {
    #[derive(Deserialize)]
    struct Refused {
        error: String,
    }
    if (200..300).contains(&status) {
        // A replay can report only part of the amount, so the id is all that is read.
        let id = parse::<Value>(body)?.get(id_field).and_then(Value::as_str).map(str::to_owned);
        return Ok(Outcome::Paid { id: id.ok_or(CallError::Unreadable)? });
    }
    // Without the wallet's own error body, the answer may be from a proxy on the way.
    let name = parse::<Refused>(body).map_err(|_| CallError::Status(status))?.error.to_lowercase();
    Ok(Outcome::Refused(match status {
        400 => Refusal::Invalid,
        404 => Refusal::NoSuchAccount,
        409 => Refusal::AccountNotActive,
        422 if name.contains("mcc") => Refusal::NotForInsurance,
        422 => Refusal::NotEnoughMoney,
        _ => return Err(CallError::Status(status)),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_wallets_own_refusal_is_definite() {
        let outcome = |status, body: &[u8]| outcome(status, body, "payment_id");
        let refusal = br#"{"error": "InsufficientFundsError", "message": "no"}"#;
        assert_eq!(outcome(422, refusal), Ok(Outcome::Refused(Refusal::NotEnoughMoney)));
        for status in [401, 403, 408, 429, 500, 503] {
            assert_eq!(outcome(status, refusal), Err(CallError::Status(status)));
        }
        assert_eq!(outcome(404, b"<h1>Not Found</h1>"), Err(CallError::Status(404)));
        assert_eq!(outcome(201, b"{}"), Err(CallError::Unreadable));
    }
}
