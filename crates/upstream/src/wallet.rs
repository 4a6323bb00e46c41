//! The purpose-bound accounts (PBA) service that holds members' health wallets.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use serde_json::json;
use uuid::Uuid;

use crate::http::{parse, read_body, read_json};
use crate::{CallError, Endpoint};

/// Insurance sales and premiums.
const MERCHANT_CATEGORY: &str = "6300";

pub struct WalletClient {
    endpoint: Endpoint,
    client: reqwest::Client,
}

pub struct Payment<'a> {
    pub account_id: &'a str,
    /// Also the idempotency key.
    pub order_id: Uuid,
    pub amount: i64,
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
        payment_id: String,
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
        self.try_to_pay(payment).await.unwrap_or_else(Outcome::Unknown)
    }

    async fn try_to_pay(&self, payment: &Payment<'_>) -> Result<Outcome, CallError> {
        let body = json!({
            "amount": payment.amount,
            "merchant_mcc": MERCHANT_CATEGORY,
            "merchant_id": payment.merchant_id,
            "description": "Health insurance premium",
            "idempotency_key": payment.order_id,
            "gateway_ref": payment.order_id,
        });
        let response = self
            .client
            .post(self.endpoint.url(&["pb-accounts", payment.account_id, "payments"])?)
            .json(&body)
            .send()
            .await?;
        outcome(response.status().as_u16(), &read_body(response).await?)
    }

    /// Gives the wallet's id for the refund. A repeat with the same `refund_id` pays nothing more.
    pub async fn refund(
        &self,
        account_id: &str,
        payment_id: &str,
        refund_id: Uuid,
        amount: i64,
    ) -> Result<String, CallError> {
        #[derive(Deserialize)]
        struct Refunded {
            refund_id: String,
        }
        let url =
            self.endpoint.url(&["pb-accounts", account_id, "payments", payment_id, "refund"])?;
        let body = json!({ "amount": amount, "description": "Health insurance refund", "idempotency_key": refund_id });
        Ok(read_json::<Refunded>(self.client.post(url).json(&body).send().await?).await?.refund_id)
    }

    pub async fn balance(&self, account_id: &str) -> Result<i64, CallError> {
        #[derive(Deserialize)]
        struct Balance {
            total: i64,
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
        match outcome(response.status().as_u16(), &read_body(response).await?)? {
            Outcome::Refused(Refusal::NoSuchAccount) => Ok(()),
            _ => Err(CallError::Unreadable),
        }
    }
}

fn outcome(status: u16, body: &[u8]) -> Result<Outcome, CallError> {
    #[derive(Deserialize)]
    struct Paid {
        payment_id: String,
    }
    #[derive(Deserialize)]
    struct Refused {
        error: String,
    }
    if (200..300).contains(&status) {
        // A replay can report only part of the amount, so the id is all that is read.
        return Ok(Outcome::Paid { payment_id: parse::<Paid>(body)?.payment_id });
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
        let refusal = br#"{"error": "InsufficientFundsError", "message": "no"}"#;
        assert_eq!(outcome(422, refusal), Ok(Outcome::Refused(Refusal::NotEnoughMoney)));
        for status in [401, 403, 408, 429, 500, 503] {
            assert_eq!(outcome(status, refusal), Err(CallError::Status(status)));
        }
        assert_eq!(outcome(404, b"<h1>Not Found</h1>"), Err(CallError::Status(404)));
        assert_eq!(outcome(201, b"{}"), Err(CallError::Unreadable));
    }
}
