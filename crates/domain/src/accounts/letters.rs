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
        body: t!("mail-verify-address-body", link = link),
    }
}

pub fn change_address(link: &str) -> Wording {
    Wording {
        subject: t!("link-new-address-title").to_owned(),
        body: t!("mail-change-address-body", link = link),
    }
}

/// It does not give the new address: the old one may be a stranger's.
pub fn address_changed() -> Wording {
    Wording {
        subject: t!("mail-address-changed-subject").to_owned(),
        body: t!("mail-address-changed-body").to_owned(),
    }
}

pub fn password_changed(site: &str) -> Wording {
    Wording {
        subject: t!("your-password-was-changed").to_owned(),
        body: t!("mail-password-changed-body", site = site),
    }
}

pub fn second_factor_changed() -> Wording {
    Wording {
        subject: t!("mail-second-factor-subject").to_owned(),
        body: t!("mail-second-factor-body").to_owned(),
    }
}

pub fn reset_password(link: &str) -> Wording {
    Wording {
        subject: t!("choose-a-new-password").to_owned(),
        body: t!("mail-reset-password-body", link = link),
    }
}
