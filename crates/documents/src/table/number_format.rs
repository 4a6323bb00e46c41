//! A number as its format shows it, as far as that changes what it says: 123 under `00000` is 00123.

use super::Cell;

const UNKNOWN: &str =
    "is a number in a format that is not understood. Format the column as text, and type it again";
const UNKNOWN_FOR_TEXT: &str = "is in a format that is not understood. Format the column as text";
/// Excel keeps 15 digits.
const LARGEST_EXACT: f64 = 1e15;

enum Piece {
    Literal(char),
    /// Shows a zero if there is no digit left.
    Zero,
    Digit,
}

pub fn shown(number: f64, format: &str) -> Cell {
    if number.abs() >= LARGEST_EXACT {
        // Written so that it shows as rounded.
        return Cell::Text(format!("{number:.2E}").replace('E', "E+"));
    }
    let digits = number.to_string();
    if number.fract() != 0.0 && format.contains('0') {
        let padded = format!("{number:.*}", decimals(format));
        let is_unrounded = padded.parse::<f64>().is_ok_and(|shown| (shown - number).abs() < 1e-9);
        return if is_plain(format) && is_unrounded {
            Cell::Text(padded)
        } else {
            Cell::Doubtful(UNKNOWN)
        };
    }
    if is_plain(format) {
        return Cell::Text(digits);
    }
    match pieces(format) {
        Some(pieces) if number >= 0.0 && number.fract() == 0.0 => {
            Cell::from_text(&fill(&pieces, &digits))
        }
        _ => Cell::Doubtful(UNKNOWN),
    }
}

/// A format can add to text too: `"HX/"@` shows 12 as HX/12.
pub fn shown_text(text: &str, format: &str) -> Cell {
    let section = format.rsplit(';').next().unwrap_or_default();
    let literal = |part: &str| -> Option<String> {
        let as_text = |piece: Piece| if let Piece::Literal(c) = piece { Some(c) } else { None };
        all_pieces(part)?.into_iter().map(as_text).collect()
    };
    match section.split_once('@').filter(|_| section != "@" && !text.is_empty()) {
        None => Cell::from_text(text),
        Some((before, after)) => match literal(before).zip(literal(after)) {
            Some((before, after)) => Cell::from_text(&format!("{before}{text}{after}")),
            None => Cell::Doubtful(UNKNOWN_FOR_TEXT),
        },
    }
}

/// Grouping, decimals and currency signs dress a number, and do not make it another one.
pub fn is_plain(format: &str) -> bool {
    let first = format.split(';').next().unwrap_or_default();
    let mut quoted = first.split('"').skip(1).step_by(2);
    ["", "general", "@"].contains(&first.to_lowercase().as_str())
        || ((first.contains("#,#") || first.contains("0.0"))
            && !first.contains('%')
            && quoted.all(is_no_more_than_a_currency))
}

pub fn is_no_more_than_a_currency(text: &str) -> bool {
    let letters: String = text.chars().filter(|c| c.is_alphanumeric()).collect();
    ["", "rs", "inr", "usd", "रु"].contains(&letters.to_lowercase().as_str())
}

/// How many a plain format always shows.
pub fn decimals(format: &str) -> usize {
    let after = format.split_once("0.").map_or("", |(_, after)| after);
    after.bytes().take_while(|place| *place == b'0').count()
}

fn pieces(format: &str) -> Option<Vec<Piece>> {
    all_pieces(format)
        .filter(|pieces| pieces.iter().any(|piece| !matches!(piece, Piece::Literal(_))))
}

fn all_pieces(format: &str) -> Option<Vec<Piece>> {
    let (mut pieces, mut rest) = (Vec::new(), format.chars());
    while let Some(c) = rest.next() {
        match c {
            ';' => break,
            '0' => pieces.push(Piece::Zero),
            '#' | '?' => pieces.push(Piece::Digit),
            '"' => pieces.extend(rest.by_ref().take_while(|c| *c != '"').map(Piece::Literal)),
            '\\' => pieces.push(Piece::Literal(rest.next()?)),
            // A language, as in [$-4009].
            '[' if rest.as_str().starts_with("$-") => _ = rest.find(|c| *c == ']'),
            // Padding.
            '_' | '*' => _ = rest.next(),
            '-' | '/' | ' ' | '(' | ')' | '+' | ':' => pieces.push(Piece::Literal(c)),
            _ => return None,
        }
    }
    Some(pieces)
}

/// From the right. The first place takes whatever digits are left over.
fn fill(pieces: &[Piece], digits: &str) -> String {
    let first_place = pieces.iter().position(|piece| !matches!(piece, Piece::Literal(_)));
    let (mut digits, mut backwards) = (digits.chars().rev(), Vec::new());
    for (place, piece) in pieces.iter().enumerate().rev() {
        match piece {
            Piece::Literal(c) => backwards.push(*c),
            Piece::Zero => backwards.push(digits.next().unwrap_or('0')),
            Piece::Digit => backwards.extend(digits.next()),
        }
        if Some(place) == first_place {
            backwards.extend(digits.by_ref());
        }
    }
    backwards.into_iter().rev().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_adds_to_text() {
        for (format, text) in
            [(r#""HX/"@"#, "HX/12"), ("0;0;0;_(@_)", "12"), ("dd/mm/yyyy;@", "12")]
        {
            assert_eq!(shown_text("12", format), Cell::Text(text.to_owned()), "{format}");
        }
    }

    #[test]
    fn a_format_pads_and_adds_but_grouping_changes_nothing() {
        for (number, format, text) in [
            (123.0, "00000", "00123"),
            (1_234_567.0, "00000", "1234567"),
            (123.0, r#""SH-"0000\/00"#, "SH-0001/23"),
            (900_041.0, "#,##0.00", "900041"),
            (123.0, "0_);(0)", "123"),
            (12.5, "General", "12.5"),
            (1.1, "0.00", "1.10"),
            (999.5, r##""Rs. "#,##0.00"##, "999.50"),
            (123.0, r#""10.0."0000"#, "10.0.0123"),
            (123.0, "[$-4009]00000", "00123"),
        ] {
            assert_eq!(shown(number, format), Cell::Text(text.to_owned()), "{format}");
        }
        for (number, format) in [
            (12.5, "00000"),
            (12.125, "0.00"),
            (1.0, "0%"),
            (1.0, "[>5]000;00"),
            (123.0, r##""HX"#,##0"##),
        ] {
            assert_eq!(shown(number, format), Cell::Doubtful(UNKNOWN), "{format}");
        }
    }
}
