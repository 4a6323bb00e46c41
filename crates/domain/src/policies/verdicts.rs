//! The words with which an insurer says that it has not issued a policy.

use crate::text::words_of;

const REFUSALS: [&str; 22] = [
    "declined",
    "regret",
    "decline",
    "declines",
    "declinature",
    "rejection",
    "rejections",
    "lapsed",
    "bounced",
    "ntu",
    "rejected",
    "reject",
    "refused",
    "denied",
    "cancelled",
    "canceled",
    "referred",
    "withdrawn",
    "postponed",
    "deferred",
    "void",
    "voided",
];
const DELAYS: [&str; 4] = ["pending", "hold", "awaited", "awaiting"];
const PHRASES: [&str; 7] =
    ["under review", "in review", "under process", "in process", "not taken", "be held", "is held"];
const HINDI_REFUSALS: [&str; 6] = ["अस्वीकृत", "अस्वीकार", "नामंजूर", "खारिज", "रद्द", "लंबित"];
pub const ACCEPTANCES: [&str; 4] = ["issued", "accepted", "approved", "eligible"];

pub fn has_any(text: &str, wanted: &[&str]) -> bool {
    text.split(|c: char| !c.is_alphanumeric())
        .any(|word| wanted.iter().any(|other| word.eq_ignore_ascii_case(other)))
}

/// Whether it says that a policy was not issued, or not yet.
pub fn refuses(text: &str) -> bool {
    let has_phrase = || {
        let line = format!(" {} ", words_of(text).join(" "));
        PHRASES.iter().any(|phrase| line.contains(&format!(" {phrase} ")))
    };
    turns_down(text)
        || has_any(text, &DELAYS)
        || text.eq_ignore_ascii_case("held")
        || (has_any(text, &["review", "process", "taken", "held"]) && has_phrase())
}

/// Whether it says that a policy was not issued, and does not only ask to wait.
pub fn turns_down(text: &str) -> bool {
    has_any(text, &REFUSALS)
        || (has_any(text, &["not"])
            && (has_any(text, &ACCEPTANCES) || has_any(text, &["activate", "issue"])))
        || (!text.is_ascii() && HINDI_REFUSALS.iter().any(|word| text.contains(word)))
}
