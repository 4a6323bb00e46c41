//! When two typed references are the same payment's.

use super::PaymentMethod;
use crate::{TextEnum, typed};

const UTR_DIGITS: usize = 12;
const BANK_CODE_LETTERS: usize = 4;
/// What apps and banks print before the number, and people copy with it.
const LABELS: [&str; 12] = [
    "utr",
    "upi",
    "imps",
    "neft",
    "rtgs",
    "rrn",
    "reference",
    "ref",
    "number",
    "no",
    "transaction",
    "id",
];

/// The runs of letters and digits, in lower case. A UPI address is left out, since it may be a phone's 12 digits.
pub fn reference_words(text: &str) -> Vec<String> {
    let lower = typed::plain(text).to_lowercase();
    let parts = lower.split(|character: char| !character.is_alphanumeric() && character != '@');
    parts.filter(|word| !word.is_empty() && !word.contains('@')).map(str::to_owned).collect()
}

pub fn is_utr(key: &str) -> bool {
    key.len() == UTR_DIGITS && key.bytes().all(|byte| byte.is_ascii_digit())
}

/// A bank's code, with 12 more characters for NEFT or 18 for RTGS.
fn has_bank_code(key: &str) -> bool {
    key.split_at_checked(BANK_CODE_LETTERS).is_some_and(|(code, rest)| {
        code.bytes().all(|byte| byte.is_ascii_lowercase())
            && matches!(rest.len(), 12 | 18)
            && rest.bytes().filter(u8::is_ascii_digit).count() + 2 >= rest.len()
    })
}

fn as_bank_reference(word: &str) -> Option<String> {
    let unlabelled = std::iter::successors(Some(word), |rest| {
        LABELS.iter().find_map(|label| rest.strip_prefix(label))
    });
    // HDFC pads a reference with zeros to 16.
    let unpadded = word.strip_prefix("0000").filter(|rest| is_utr(rest));
    unlabelled
        .filter(|key| is_utr(key) || has_bank_code(key))
        .last()
        .or(unpadded)
        .map(str::to_owned)
}

/// Those with a bank's code first, since 12 digits beside one are likelier an account's number.
pub fn bank_references(words: &[String]) -> Vec<String> {
    // One that is typed by itself may have spaces in it.
    let candidates = [words.concat()].into_iter().chain(words.iter().cloned());
    let mut found = Vec::from_iter(candidates.filter_map(|word| as_bank_reference(&word)));
    found.sort_by_key(|key| is_utr(key));
    found
}

/// The same for references that differ only in case, spacing, punctuation, or the words around a bank's reference.
pub fn reference_key(reference: &str) -> String {
    let typed = typed::plain(reference).to_lowercase();
    let letters: String = typed.chars().filter(|character| character.is_alphanumeric()).collect();
    let bare = if letters.is_empty() { typed.split_whitespace().collect() } else { letters };
    bank_references(&reference_words(reference)).into_iter().next().unwrap_or(bare)
}

impl PaymentMethod {
    pub fn key_of(self, reference: &str) -> String {
        let key = reference_key(reference);
        if self != Self::Cheque {
            return key;
        }
        let bare = ["cheque", "check", "chq", "number", "no"]
            .iter()
            .fold(key.as_str(), |rest, label| rest.strip_prefix(label).unwrap_or(rest));
        format!("cheque {}", bare.trim_start_matches('0'))
    }

    /// Among whose references `key` must be new. One transfer is one, whatever it is called, but each payer has
    /// their own cheque book.
    pub fn scopes_of(self, key: &str, payers: impl Iterator<Item = String>) -> Vec<String> {
        match self {
            Self::Cheque => payers.collect(),
            Self::Upi | Self::BankTransfer if is_utr(key) || has_bank_code(key) => {
                vec!["bank".to_owned()]
            }
            Self::Upi | Self::BankTransfer => vec![self.as_str().to_owned()],
            _ => Vec::new(),
        }
    }
}
