//! The one form in which names are searched, so that it matters little how they were spelt.

use unicode_normalization::UnicodeNormalization;

use crate::typed;

const APOSTROPHES: [char; 7] = ['\'', '’', '‘', 'ʼ', 'ʻ', '`', '´'];

const TITLES: [&str; 10] =
    ["mr", "mrs", "ms", "miss", "master", "dr", "smt", "shri", "श्री", "श्रीमती"];

/// A name or a search, in two readings. `T.K. D’Souza` has the parts `t k d souza`, and joined is `tk dsouza`.
#[derive(Debug)]
pub struct Words {
    pub parts: Vec<String>,
    joined: Vec<String>,
}

impl Words {
    pub fn of(raw: &str) -> Self {
        let text = with_anusvara(&without_accents(&typed::plain(&raw.replace(APOSTROPHES, "'"))));
        let (mut parts, mut joined) = (Vec::<String>::new(), Vec::<String>::new());
        let mut follows_initial = false;
        for word in text.split_whitespace().flat_map(between_stops) {
            let own_parts: Vec<&str> = match is_code(word) {
                true => vec![word],
                false => word.split(['\'', '-']).filter(|part| !part.is_empty()).collect(),
            };
            let whole = own_parts.concat();
            let is_initial = whole.chars().count() == 1 && !is_code(word);
            match joined.last_mut() {
                Some(initials) if is_initial && follows_initial => initials.push_str(&whole),
                _ if whole.is_empty() => {}
                _ => joined.push(whole),
            }
            follows_initial = is_initial;
            parts.extend(own_parts.into_iter().map(str::to_owned));
        }
        if parts.is_empty() && !raw.trim().is_empty() {
            // Only punctuation, which must not match everyone.
            parts.push(raw.split_whitespace().collect());
            joined.clone_from(&parts);
        }
        Self { parts, joined }
    }

    /// For a search, since no name is stored with its title.
    pub fn without_title(mut self) -> Self {
        if self.joined.len() > 1
            && self.parts.first().is_some_and(|word| TITLES.contains(&word.as_str()))
        {
            self.parts.remove(0);
            self.joined.remove(0);
        }
        self
    }

    /// Both readings, as they are stored for a person.
    pub fn line(&self) -> String {
        let further = self.joined.iter().filter(|word| !self.parts.contains(word));
        self.parts.iter().chain(further).map(String::as_str).collect::<Vec<&str>>().join(" ")
    }

    pub fn are_in(&self, line: &str) -> bool {
        self.parts.iter().all(|part| line.contains(part.as_str()))
    }

    pub fn are_whole_in(&self, line: &str) -> bool {
        let is_whole = |word: &String| line.split(' ').any(|stored| stored == word);
        self.parts.iter().all(is_whole) || self.joined.iter().all(is_whole)
    }
}

/// In Devanagari, a half nasal before a stop is also written as a dot: राजेन्द्र and राजेंद्र.
fn with_anusvara(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for letter in text.chars() {
        let is_stop = matches!(letter, 'क'..='घ' | 'च'..='झ' | 'ट'..='ढ' | 'त'..='ध' | 'प'..='भ');
        if is_stop
            && let Some(nasal) =
                ["ङ्", "ञ्", "ण्", "न्", "म्"].iter().find(|nasal| folded.ends_with(**nasal))
        {
            folded.truncate(folded.len() - nasal.len());
            folded.push('ं');
        }
        folded.push(letter);
    }
    folded
}

/// A number or an email address, whose punctuation is part of it.
fn is_code(word: &str) -> bool {
    word.contains(|c: char| c.is_ascii_digit() || c == '@')
}

fn between_stops(word: &str) -> Vec<&str> {
    if is_code(word) { vec![word] } else { word.split_terminator(['.', ',', '॰']).collect() }
}

/// Indic vowel signs are letters of a name, so they stay.
fn without_accents(text: &str) -> String {
    let mut bare = String::with_capacity(text.len());
    for c in text.nfkd().flat_map(char::to_lowercase) {
        match c {
            '\u{300}'..='\u{36F}' => {}
            // Arabic vowel marks and stretching, then the dot under a Devanagari, Bengali or Gurmukhi letter.
            '\u{64B}'..='\u{655}' | '\u{640}' | '\u{93C}' | '\u{9BC}' | '\u{A3C}' => {}
            _ => match plainer(c) {
                Some(letters) => bare.push_str(letters),
                None => bare.push(c),
            },
        }
    }
    bare.nfc().collect()
}

/// Letters that Unicode does not take apart. The Malayalam ones can also be typed with a joiner.
fn plainer(c: char) -> Option<&'static str> {
    Some(match c {
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'ø' => "o",
        'ł' => "l",
        'đ' => "d",
        'ı' => "i",
        'ς' => "σ",
        'ँ' => "ं",
        'ی' | 'ى' => "ي",
        'ک' => "ك",
        'ہ' => "ه",
        'ൺ' => "ണ്",
        'ൻ' => "ന്",
        'ർ' => "ര്",
        'ൽ' => "ല്",
        'ൾ' => "ള്",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reading(search: &str, name: &str) -> (bool, bool) {
        let (search, line) = (Words::of(search), Words::of(name).line());
        (search.are_in(&line), search.are_whole_in(&line))
    }

    #[test]
    fn two_spellings_of_a_name_match_in_whole() {
        for (one, other) in [
            ("D'Souza", "D’Souza"),
            ("Dsouza", "D´Souza"),
            ("Jose Goncalves", "José Gonçalves"),
            ("TK Sundaresan", "T.K. Sundaresan"),
            ("T K Sundaresan", "Sundaresan, T.K."),
            ("R. Bhuvana", "Bhuvana R"),
            ("Annemarie Strauss", "Anne-Marie Strauß"),
            ("Soren ILKER", "Søren İlker"),
            ("लक्ष्मी", "लक्\u{200D}ष्मी"),
            ("जोया", "ज़ोया"),
            ("चांद", "चाँद"),
            ("علی کریم", "علي كريم"),
            ("രാമൻ", "രാമന്\u{200D}"),
            ("محمد", "مُحَمَّد"),
            ("احمد", "أحمد"),
        ] {
            assert_eq!([reading(one, other), reading(other, one)], [(true, true); 2], "{one}");
        }
    }

    #[test]
    fn a_search_may_begin_with_a_title() {
        for search in ["Mr. Kalam", "Ms Kalam", "Master Kalam", "श्री Kalam"] {
            assert_eq!(Words::of(search).without_title().line(), "kalam");
        }
        assert_eq!(Words::of("Shri").without_title().line(), "shri");
    }

    #[test]
    fn part_of_a_name_matches_but_not_in_whole() {
        assert_eq!(reading("Ram Kumar", "Ram Kumari"), (true, false));
        assert_eq!(reading("राम", "रमा"), (false, false));
        assert_eq!(reading("..", "T.K. Rao"), (false, false));
    }

    #[test]
    fn addresses_and_numbers_keep_their_punctuation() {
        assert_eq!(Words::of("O'Neil a.b-c@x.in HX-४४").line(), "o neil a.b-c@x.in hx-44 oneil");
    }
}
