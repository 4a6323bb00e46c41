use totp_rs::{Builder, Secret};

use super::{Client, PASSWORD, json, text};

pub struct Authenticator {
    pub secret: String,
    pub recovery_codes: Vec<String>,
}

/// The code of the step that is this many from now.
pub fn code_of(secret: &str, steps: i64) -> String {
    let totp = Builder::new()
        .with_secret(Secret::try_from_base32(secret).unwrap())
        .with_account_name("any");
    let time = chrono::Utc::now().timestamp() + 30 * steps;
    totp.build().unwrap().generate(time.unsigned_abs()).to_string()
}

impl Client {
    /// It uses up the present step's code, so the next step's is the first that signs in.
    pub async fn add_second_factor(&self) -> Authenticator {
        let secret = text(
            &self.post("/auth/second_factor", json!({ "password": PASSWORD })).await.ok()["secret"],
        );
        let answer = self
            .post("/auth/second_factor/confirm", json!({ "code": code_of(&secret, 0) }))
            .await
            .ok();
        Authenticator {
            secret,
            recovery_codes: answer["recovery_codes"].as_array().unwrap().iter().map(text).collect(),
        }
    }
}
