//! When two typed references are the same payment's.

use super::PaymentMethod;
use crate::typed;

const UTR_DIGITS: usize = 12;
/// What apps and banks print before the number, and people copy with it.
const LABELS: [&str; 10] =
    ["utr", "upi", "imps", "rrn", "reference", "ref", "number", "no", "transaction", "id"];

/// The same for references that differ only in case, spacing, punctuation or a label.
pub fn reference_key(reference: &str) -> String {
    let typed = typed::plain(reference).to_lowercase();
    let key: String = typed.chars().filter(|character| character.is_alphanumeric()).collect();
    let mut unlabelled = key.as_str();
    while let Some(rest) = LABELS.iter().find_map(|label| unlabelled.strip_prefix(label)) {
        unlabelled = rest;
    }
    if is_utr(unlabelled) {
        unlabelled.to_owned()
    } else if key.is_empty() {
        typed.split_whitespace().collect()
    } else {
        key
    }
}

pub fn is_utr(key: &str) -> bool {
    key.len() == UTR_DIGITS && key.bytes().all(|byte| byte.is_ascii_digit())
}

impl PaymentMethod {
    /// The method among whose references `key` must be new. One UTR is one transfer, whatever it is called.
    pub fn keeper_of(self, key: &str) -> Self {
        if self == Self::BankTransfer && is_utr(key) { Self::Upi } else { self }
    }
}
