//! What text is accepted. All of it is trimmed and NFC-normalised, and loses its invisible marks but joiners.

use language::t;
use unicode_normalization::UnicodeNormalization;

use crate::typed::{self, is_invisible, is_joiner};
use crate::validation::Fault;

pub const MAX_NAME_CHARS: usize = 200;
const MAX_LINK_CHARS: usize = 500;
pub const MAX_PARAGRAPH_CHARS: usize = 1000;

pub fn name(raw: &str) -> Result<String, Fault> {
    line(raw, MAX_NAME_CHARS)
}

pub fn line(raw: &str, max_chars: usize) -> Result<String, Fault> {
    if raw.trim().contains(is_control) {
        return Err(t!("text-not-one-line").into());
    }
    normalised(raw, max_chars)
}

/// A policy number or a reference, which must compare equal whenever it looks the same.
pub fn code(raw: &str, max_chars: usize) -> Result<String, Fault> {
    line(&typed::plain(raw), max_chars)
}

pub fn web_link(typed: &str) -> Result<String, Fault> {
    let link = line(typed, MAX_LINK_CHARS)?;
    match link.split_once("://") {
        Some((scheme, rest))
            if ["https", "http"].contains(&scheme.to_ascii_lowercase().as_str())
                && rest.starts_with(char::is_alphanumeric)
                && !rest.contains(char::is_whitespace) =>
        {
            Ok(link)
        }
        _ => Err("must be a web address that starts with https://".into()),
    }
}

/// Text that may run over several lines.
pub fn paragraph(raw: &str) -> Result<String, Fault> {
    let text = raw.replace("\r\n", "\n").replace('\t', " ");
    if text.contains(|c| c != '\n' && is_control(c)) {
        return Err(t!("text-control-characters").into());
    }
    normalised(&text, MAX_PARAGRAPH_CHARS)
}

fn normalised(raw: &str, max_chars: usize) -> Result<String, Fault> {
    let shown: String = raw.chars().filter(|c| !is_invisible(*c) || is_joiner(*c)).nfc().collect();
    let text = shown.trim().to_owned();
    if text.chars().count() > max_chars {
        return Err(t!("password-too-long", count = max_chars));
    }
    if text.chars().all(|c| c.is_whitespace() || is_invisible(c)) {
        return Err(t!("is-required").into());
    }
    Ok(text)
}

/// Includes the line separators, and the override that would turn the text nearby around.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{202E}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Lower-cased, because people do not type an address the same way twice.
pub fn email(raw: &str) -> Result<String, Fault> {
    let address = code(raw, 254)?.to_lowercase();
    let is_valid = address.split_once('@').is_some_and(|(local, host)| {
        let is_atom = |part: &str, signs: &str| {
            !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || signs.contains(c))
        };
        local.split('.').all(|part| is_atom(part, "!#$%&'*+-/=?^_`{|}~"))
            && host.contains('.')
            && host.split('.').all(|part| is_atom(part, "-"))
    });
    if is_valid { Ok(address) } else { Err(t!("text-not-an-email").into()) }
}

/// The form in which two names are compared. Search is looser: see [`crate::folding`].
pub fn folded(raw: &str) -> String {
    let words: Vec<&str> = raw.split_whitespace().collect();
    words.join(" ").to_lowercase().nfc().collect()
}

/// However many lines an address was typed on, it then fits on a page.
pub fn on_one_line(address: &str) -> String {
    let lines: Vec<&str> = address
        .lines()
        .map(|line| line.trim().trim_end_matches(','))
        .filter(|line| !line.is_empty())
        .collect();
    lines.join(", ")
}

pub fn capitalised(words: &str) -> String {
    let mut characters = words.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// "20,001".
pub fn grouped(count: i64) -> String {
    u64::try_from(count).map_or_else(|_| count.to_string(), |count| with_commas(count, 3))
}

/// A comma before the last three digits, and then after every `group` further ones.
pub(crate) fn with_commas(number: u64, group: usize) -> String {
    let (digits, mut text) = (number.to_string(), String::new());
    for (index, digit) in digits.chars().enumerate() {
        let to_the_right = digits.len() - index;
        if index > 0 && to_the_right >= 3 && (to_the_right - 3).is_multiple_of(group) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Those that are there, as one paragraph.
pub fn sentences<const N: usize>(parts: [Option<String>; N]) -> String {
    Vec::from_iter(parts.into_iter().flatten()).join(" ")
}

/// "1 row", "2 rows". For the console, which is in English.
pub fn counted(count: impl Into<i64>, one: &str, many: &str) -> String {
    let count: i64 = count.into();
    format!("{} {}", grouped(count), if count == 1 { one } else { many })
}

/// In lower case, without punctuation.
pub fn words_of(text: &str) -> Vec<String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_counts_are_grouped() {
        assert_eq!(
            [999, 1000, 20_001, 1_000_050].map(grouped),
            ["999", "1,000", "20,001", "1,000,050"]
        );
    }

    #[test]
    fn names_are_trimmed_and_composed() {
        assert_eq!(name("  Zoe\u{308} ").unwrap(), "Zoë");
        assert_eq!(name("</textarea><b>'%").unwrap(), "</textarea><b>'%");
        assert!(name("क्\u{200D}ष").is_ok());
        assert!(name(&"é".repeat(200)).is_ok());
    }

    #[test]
    fn names_refuse_what_cannot_be_shown_on_a_line() {
        for bad in ["a\0b", "a\nb", "a\u{2028}b", "a\u{202E}b", "\u{200B}", &"x".repeat(201)] {
            assert!(name(bad).is_err(), "{bad:?}");
        }
    }

    #[test]
    fn paragraphs_keep_line_breaks_only() {
        assert_eq!(paragraph("a\r\nb").unwrap(), "a\nb");
        assert!(paragraph("a\0b").is_err());
    }

    #[test]
    fn emails_cannot_carry_a_second_address_or_a_header() {
        assert_eq!(email(" O'Neil+x@Example.COM ").unwrap(), "o'neil+x@example.com");
        for bad in ["a", "a@b", "a@b.c,d@e.f", "a@b.c\nBcc: d@e.f", "<a@b.c>", "a..b@c.d", "@c.d"] {
            assert!(email(bad).is_err(), "{bad:?}");
        }
    }

    #[test]
    fn a_name_loses_the_marks_around_it_but_keeps_its_joiners() {
        assert_eq!(name("\u{202A}As\u{200B}ha\u{202C}").unwrap(), "Asha");
        assert_eq!(name("क्\u{200D}ष").unwrap(), "क्\u{200D}ष");
    }
}
