//! What the words in an insurer's cells mean.

use std::ops::Range;

use domain::ids::PolicyId;
use domain::policies::verdicts::ACCEPTANCES;
pub use domain::policies::verdicts::{has_any, refuses, turns_down};
use domain::typed;
use domain::typed_date::{self, DateOrder};
use uuid::Uuid;

use crate::table::{Cell, words_of};

const ID_BYTES: usize = 36;
const MOST_WORDS_IN_A_TITLE: usize = 8;
const MOST_CHARS_SEARCHED: usize = 300;

/// Whether the rows under a title, or on a sheet of this name, were turned down. `None` if it does not say.
pub fn title_refuses(title: &str) -> Option<bool> {
    // The insurer fills in a list of pending policies, which may keep that name.
    let words: Vec<String> = words_of(title).into_iter().filter(|word| word != "pending").collect();
    let announces = has_any(title, &["following", "below"]) && !is_a_hint(title);
    let is_a_title = words.len() <= MOST_WORDS_IN_A_TITLE || announces;
    if !is_a_title || words.last().is_some_and(|count| count == "0") {
        return None;
    }
    let accepts = has_any(title, &ACCEPTANCES) && !has_any(title, &["not"]);
    (accepts || refuses(&words.join(" "))).then_some(!accepts)
}

/// As in “If a policy is declined, say so”.
pub fn is_a_hint(text: &str) -> bool {
    has_any(text, &["if", "when", "where", "example"]) || text.to_lowercase().contains("e.g")
}

pub fn id_in(cell: &Cell) -> Option<PolicyId> {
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

/// Also among other words, and with no space around them.
pub fn dates_in(cell: &Cell) -> usize {
    let Some(text) = cell.text() else { return usize::from(matches!(cell, Cell::Date(_))) };
    let text = typed::plain(text);
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut kind: Option<bool> = None;
    for (at, c) in text.char_indices().take(MOST_CHARS_SEARCHED) {
        let is_letter = c.is_alphanumeric() || !(c.is_ascii() || c.is_whitespace());
        let before = std::mem::replace(&mut kind, is_letter.then(|| c.is_ascii_digit()));
        match runs.last_mut() {
            Some(run) if is_letter && before == kind => run.end = at + c.len_utf8(),
            _ if is_letter => runs.push(at..at + c.len_utf8()),
            _ => {}
        }
    }
    let (mut count, mut rest) = (0, runs.as_slice());
    while let Some(first) = rest.first() {
        // Four, as in 3rd April 2027.
        let length = (3..=4).find(|length| {
            rest.get(length - 1).is_some_and(|last| is_a_date(&text[first.start..last.end]))
        });
        count += usize::from(length.is_some());
        rest = &rest[length.unwrap_or(1)..];
    }
    count
}
