//! What the words in an insurer's cells mean.

use domain::typed;
use domain::typed_date::{self, DateOrder};
use uuid::Uuid;

use crate::table::Cell;

const QUOTED_CHARS: usize = 40;
const ID_BYTES: usize = 36;
const REFUSALS: [&str; 16] = [
    "declined",
    "decline",
    "rejected",
    "reject",
    "refused",
    "denied",
    "cancelled",
    "canceled",
    "pending",
    "hold",
    "referred",
    "withdrawn",
    "postponed",
    "deferred",
    "void",
    "voided",
];
const HINDI_REFUSALS: [&str; 5] = ["अस्वीकृत", "अस्वीकार", "नामंजूर", "खारिज", "रद्द"];
const ACCEPTANCES: [&str; 4] = ["issued", "accepted", "approved", "eligible"];
const MOST_WORDS_IN_A_TITLE: usize = 8;

/// In lower case, without punctuation.
pub fn words_of(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

pub fn has_any(text: &str, wanted: &[&str]) -> bool {
    text.split(|c: char| !c.is_alphanumeric())
        .any(|word| wanted.iter().any(|other| word.eq_ignore_ascii_case(other)))
}

/// Whether it says that a policy was not issued.
pub fn refuses(text: &str) -> bool {
    has_any(text, &REFUSALS)
        || (has_any(text, &["not"])
            && (has_any(text, &ACCEPTANCES) || has_any(text, &["activate", "issue"])))
        || (!text.is_ascii() && HINDI_REFUSALS.iter().any(|word| text.contains(word)))
}

/// As with No under “Accepted?”, or Yes under “Declined”.
pub fn answer_refuses(heading: &str, answer: &str) -> bool {
    let is_any = |answers: [&str; 4]| answers.iter().any(|one| answer.eq_ignore_ascii_case(one));
    match (is_any(["yes", "y", "true", "x"]), is_any(["no", "n", "false", "0"])) {
        (true, _) => refuses(heading),
        (_, true) => !refuses(heading) && has_any(heading, &ACCEPTANCES),
        _ => false,
    }
}

/// Whether the rows under a title, or on a sheet of this name, were turned down. `None` if it does not say.
pub fn title_refuses(title: &str) -> Option<bool> {
    // The insurer fills in a list of pending policies, which may keep that name.
    let words: Vec<String> = words_of(title).into_iter().filter(|word| word != "pending").collect();
    if words.len() > MOST_WORDS_IN_A_TITLE || words.last().is_some_and(|count| count == "0") {
        return None;
    }
    let accepts = has_any(title, &ACCEPTANCES) && !has_any(title, &["not"]);
    (accepts || refuses(&words.join(" "))).then_some(!accepts)
}

pub fn id_in(cell: &Cell) -> Option<Uuid> {
    typed::plain(cell.text()?).trim_start_matches('\'').parse().ok()
}

pub fn holds_an_id(text: &str) -> bool {
    let text = typed::plain(text);
    Uuid::try_parse(&text).is_ok()
        || text.as_bytes().windows(ID_BYTES).any(|part| Uuid::try_parse_ascii(part).is_ok())
}

/// In either order, and even with a two-digit year. A bare number does not count.
pub fn is_a_date(text: &str) -> bool {
    let text = typed::plain(text);
    let reads = |order: DateOrder| typed_date::parse(&text, order).is_ok();
    let parts: Vec<&str> = text.split(['/', '-', '.']).collect();
    let is_short = |part: &&str| (1..=2).contains(&part.len()) && part.parse::<u8>().is_ok();
    !text.bytes().all(|byte| byte.is_ascii_digit())
        && (reads(DateOrder::Dmy)
            || reads(DateOrder::Mdy)
            || (parts.len() == 3 && parts.iter().all(is_short)))
}

/// Also among other words.
pub fn holds_a_date(cell: &Cell) -> bool {
    let Some(text) = cell.text() else { return matches!(cell, Cell::Date(_)) };
    let parts: Vec<&str> = text
        .split_whitespace()
        .take(50)
        .map(|part| part.trim_matches([':', '(', ')', ',', '.']))
        .collect();
    parts.iter().any(|part| is_a_date(part))
        || parts.windows(3).any(|three| is_a_date(&three.join(" ")))
}

pub fn quoted(text: &str) -> String {
    let mut shown =
        text.chars().map(|c| if c.is_control() { ' ' } else { c }).filter(|c| *c != '\u{FFFF}');
    let start: String = shown.by_ref().take(QUOTED_CHARS).collect();
    format!("“{start}{}”", if shown.next().is_some() { "…" } else { "" })
}
