//! What the words of every mail share.

use language::t;

pub struct Wording {
    pub subject: String,
    pub body: String,
}

/// In place of a mail whose address may be a stranger's.
pub fn withheld(wording: Wording, site: &str) -> Wording {
    Wording { body: t!("mail-withheld-body", site = site), ..wording }
}
