//! What a bank's narration tells of a line.

use crate::premiums::{PaymentMethod, bank_references, reference_words};

const SHORTEST_KEY: usize = 12;
/// Banks cut the note, and Axis keeps only this much.
const SHORTEST_CODE: usize = 6;
const CODE_LENGTH: usize = 8;
const MOST_CLUES: usize = 8;
const BANK_WORDS: [&str; 24] = [
    "upi", "neft", "rtgs", "imps", "mmt", "cr", "dr", "by", "to", "from", "transfer", "trf",
    "premium", "payment", "bank", "chq", "dep", "cash", "ret", "clg", "mr", "mrs", "ms", "smt",
];

pub struct Narration<'a> {
    pub text: &'a str,
    /// From the statement's own column.
    pub reference: Option<&'a str>,
}

impl Narration<'_> {
    fn words(&self) -> Vec<String> {
        reference_words(&format!("{} {}", self.text, self.reference.unwrap_or_default()))
    }

    pub fn says(&self, wanted: &[&str]) -> bool {
        self.words().iter().any(|word| wanted.contains(&word.as_str()))
    }

    pub fn is_of_a_cheque(&self) -> bool {
        self.says(&["chq", "cheque", "clg", "clearing", "cts", "micr"])
    }

    pub fn cheque_key(&self) -> Option<String> {
        let is_number = |word: &&String| {
            word.bytes().all(|byte| byte.is_ascii_digit())
                && (1..=6).contains(&word.trim_start_matches('0').len())
        };
        let own = reference_words(self.reference.unwrap_or_default());
        let written = if self.is_of_a_cheque() { self.words() } else { Vec::new() };
        let number = own
            .iter()
            .find(is_number)
            .or_else(|| written.iter().filter(is_number).find(|word| word.len() >= 6))?;
        Some(PaymentMethod::Cheque.key_of(number))
    }

    /// The references by which a payment can be known, the surest first. Each is too long to be there by chance.
    pub fn keys(&self) -> Vec<String> {
        let words = self.words();
        let is_long = |word: &&String| {
            word.len() >= SHORTEST_KEY
                && word.trim_start_matches('0').bytes().filter(u8::is_ascii_digit).count() >= 8
        };
        let mut keys: Vec<String> = Vec::new();
        for key in bank_references(&words).into_iter().chain(words.iter().filter(is_long).cloned())
        {
            if !keys.contains(&key) && keys.len() < MOST_CLUES {
                keys.push(key);
            }
        }
        keys
    }

    /// What may be a policy's code, or its start, in lower case.
    pub fn codes(&self) -> Vec<String> {
        let code = |word: String| {
            let bare = word.strip_prefix("premium").unwrap_or(&word);
            let bare = bare
                .get(..CODE_LENGTH)
                .filter(|start| {
                    bare.len() > CODE_LENGTH && "premium".starts_with(&bare[start.len()..])
                })
                .unwrap_or(bare);
            ((SHORTEST_CODE..=CODE_LENGTH).contains(&bare.len())
                && bare.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .then(|| bare.to_owned())
        };
        self.words().into_iter().filter_map(code).take(MOST_CLUES).collect()
    }

    /// The parts that may be someone's name.
    pub fn names(&self) -> Vec<String> {
        let name = |part: &str| {
            let is_kept = |word: &&str| !BANK_WORDS.contains(&word.to_lowercase().as_str());
            let words = Vec::from_iter(part.split_whitespace().filter(is_kept));
            let is_name = words.iter().all(|word| {
                word.chars()
                    .all(|letter| letter.is_alphabetic() || letter == '.' || !letter.is_ascii())
            });
            (is_name && (words.len() > 1 || words.concat().chars().count() > 4))
                .then(|| words.join(" "))
        };
        self.text.split(['/', '-', '*', ',']).filter_map(name).take(3).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Narration<'_> {
        Narration { text, reference: None }
    }

    #[test]
    fn the_reference_is_found_in_each_banks_wording() {
        for text in [
            "BY TRANSFER-UPI/CR/701055500033/ANIL RAO/SBIN/anil@oksbi/note--",
            "UPI-ANIL RAO-919876543210@ybl-SBIN0001234-701055500033-NOTE",
            "MMT/IMPS/701055500033/note/ANIL RAO",
        ] {
            assert_eq!(read(text).keys(), ["701055500033"], "{text}");
            assert_eq!(read(text).names()[0], "ANIL RAO");
        }
        assert_eq!(read("NEFT*SBIN0001234*SBIN427010123456*DAIRY").keys(), ["sbin427010123456"]);
    }

    #[test]
    fn a_code_is_found_however_the_note_was_cut() {
        for (note, code) in [
            ("1A2B3C4D Premium", "1a2b3c4d"),
            ("1A2B3C4DPr", "1a2b3c4d"),
            ("1A2B3C", "1a2b3c"),
            ("Premium 1A2B3C4D", "1a2b3c4d"),
        ] {
            assert_eq!(read(&format!("UPI/701055500033/{note}/ANIL")).codes(), [code]);
        }
    }
}
