//! The words of the mail about an account.

use language::t;
use serde::{Deserialize, Serialize};

use crate::operations::letters::Wording;

/// Waiting mail is stored in this form, so a variant is never renamed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Letter {
    VerifyAddress,
    ResetPassword,
    ChangeAddress,
    AddressChanged,
    PasswordChanged,
    SecondFactorChanged,
}

pub fn verify_address(link: &str) -> Wording {
    Wording {
        subject: t!("confirm-your-email-address").to_owned(),
        body: t!("open-this-link-within-seven-days", link = link),
    }
}

pub fn change_address(link: &str) -> Wording {
    Wording {
        subject: t!("confirm-your-new-email-address").to_owned(),
        body: t!("to-sign-in-with-this-address", link = link),
    }
}

/// It does not give the new address: the old one may be a stranger's.
pub fn address_changed() -> Wording {
    Wording {
        subject: t!("your-sign-in-address-has-been").to_owned(),
        body: t!("your-account-no-longer-signs-in-with-this-address").to_owned(),
    }
}

pub fn password_changed(site: &str) -> Wording {
    Wording {
        subject: t!("your-password-was-changed").to_owned(),
        body: t!("the-password-of-your-account-has", site = site),
    }
}

pub fn second_factor_changed() -> Wording {
    Wording {
        subject: t!("your-two-step-sign-in-has-changed").to_owned(),
        body: t!("two-step-sign-in-was-turned-on-or-off").to_owned(),
    }
}

pub fn reset_password(link: &str) -> Wording {
    Wording {
        subject: t!("choose-a-new-password").to_owned(),
        body: t!("open-this-link-within-an-hour", link = link),
    }
}
