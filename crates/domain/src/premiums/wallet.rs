use language::t;
use serde::{Deserialize, Serialize};

use crate::money::Money;
use crate::validation::validate;
use crate::{Code, Problem};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct WalletLink {
    /// The account at the wallet service.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub account_id: Option<String>,
    /// Must be true if another member has this wallet, as in a household. Either can then spend from it.
    pub shared: Option<bool>,
}

impl WalletLink {
    pub fn parse(&self) -> Result<String, Problem> {
        validate(|checks| {
            checks.required("account_id", &self.account_id, |id| {
                let is_plain = id.len() <= 100
                    && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
                if is_plain {
                    Ok(id.to_owned())
                } else {
                    Err("must be at most 100 letters, digits, hyphens and underscores".into())
                }
            })
        })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Wallet {
    pub account_id: String,
    /// In paise.
    pub balance: Money,
    pub currency: String,
}

impl Wallet {
    pub fn not_linked() -> Problem {
        Code::NoWallet.because(t!("wallet-not-linked"))
    }
}
