//! What was meant by text that was typed or pasted. Pages, REST and files all read through this.

use std::borrow::Cow;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

const FULL_WIDTH_OFFSET: u32 = 0xFEE0;

/// A mark that takes no space, such as those that a phone puts around a copied number.
pub fn is_invisible(c: char) -> bool {
    !c.is_ascii()
        && (c.general_category() == GeneralCategory::Format
            || matches!(
                c,
                '\u{34F}' | '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' | '\u{FE00}'
                    ..='\u{FE0F}'
            ))
}

/// These change how Indic and Urdu names are drawn.
pub fn is_joiner(c: char) -> bool {
    matches!(c, '\u{200C}' | '\u{200D}')
}

pub fn trimmed(raw: &str) -> &str {
    raw.trim_matches(|c: char| c.is_whitespace() || (is_invisible(c) && !is_joiner(c)))
}

/// For a number, a date or a code. Digits of any script become ASCII, as do spaces and dashes, and invisible marks go.
pub fn plain(raw: &str) -> Cow<'_, str> {
    if raw.is_ascii() {
        return raw.trim().into();
    }
    let text: String = raw.chars().filter(|c| !is_invisible(*c)).map(plain_char).collect();
    text.trim().to_owned().into()
}

fn plain_char(c: char) -> char {
    match c {
        _ if c.is_ascii() => c,
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(u32::from(c) - FULL_WIDTH_OFFSET).unwrap_or(c),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        _ if c.general_category() == GeneralCategory::SpaceSeparator => ' ',
        _ => digit(c).unwrap_or(c),
    }
}

/// Unicode keeps each script's digits in one run, from zero to nine.
fn digit(c: char) -> Option<char> {
    let is_digit = |code: &u32| {
        char::from_u32(*code)
            .is_some_and(|c| c.general_category() == GeneralCategory::DecimalNumber)
    };
    let place = (0..=u32::from(c)).rev().take_while(is_digit).count().checked_sub(1)?;
    char::from_digit(place as u32 % 10, 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_of_any_script_are_read_and_marks_are_dropped() {
        for typed in [
            "२०९-१",
            "২০৯–১",
            "௨௦௯‑௧",
            "٢٠٩-١",
            "２０９－１",
            "𝟚𝟘𝟡-𝟙",
            "\u{202A} 20\u{200B}9-1\u{202C}",
        ] {
            assert_eq!(plain(typed), "209-1", "{typed}");
        }
        assert_eq!(plain("Nº\u{A0}2 ½"), "Nº 2 ½");
    }
}
