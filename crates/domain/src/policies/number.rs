//! What can be an insurer's policy number, whether it is typed or comes in a file.

use super::verdicts;
use crate::text::words_of;
use crate::validation::Fault;

const NO_NUMBER: [&str; 13] =
    ["n", "na", "nil", "null", "none", "nan", "tba", "tbc", "tbd", "x", "not", "no", "on"];

/// In capitals, only these tell a remark from a number with letters in it.
const OF_A_REMARK: [&str; 14] = [
    "same",
    "see",
    "row",
    "and",
    "or",
    "query",
    "dup",
    "duplicate",
    "refer",
    "error",
    "old",
    "new",
    "under",
    "not",
];

pub const NOT_A_NUMBER: &str = "is not a policy number";

/// Refuses a word, a remark or a list in place of one.
pub fn check(text: &str) -> Result<(), Fault> {
    match text {
        _ if is_placeholder(text) => Err(NOT_A_NUMBER.to_owned()),
        _ if is_a_remark(text) => Err("has words in it. Give only the policy number".to_owned()),
        _ if is_a_list(text) => Err("looks like two numbers. A policy has one".to_owned()),
        _ => Ok(()),
    }
}

/// With no digit, only capitals in groups can be a number, such as SH-AB.
fn is_placeholder(text: &str) -> bool {
    let is_group = |group: &str| {
        group.bytes().all(|byte| byte.is_ascii_uppercase()) && !group.trim_matches('X').is_empty()
    };
    if text.contains(|c: char| c.is_ascii_digit()) {
        return verdicts::refuses(text)
            || verdicts::has_any(text, &["tba", "tbc", "tbd"])
            || text.starts_with('-')
            || text.chars().all(|c| c == '0' || !c.is_alphanumeric());
    }
    let groups: Vec<&str> = text.split(['-', '/']).collect();
    let is_code = (text.len() == 1
        || (groups.len() > 1 && groups.iter().any(|group| group.len() > 1)))
        && groups.iter().all(|group| is_group(group));
    !is_code || verdicts::refuses(text) || verdicts::has_any(text, &NO_NUMBER)
}

fn is_a_remark(text: &str) -> bool {
    let is_word = |part: &str| {
        part.len() > 1
            && part.contains(char::is_lowercase)
            && part.chars().all(|c| c.is_alphabetic() || c == '.')
    };
    let is_a_sum = ["₹", "Rs.", "Rs ", "INR "].iter().any(|sign| text.starts_with(sign))
        || text.ends_with("/-");
    let has_a_remark =
        text.split([' ', '(', ')']).any(|part| OF_A_REMARK.contains(&part.to_lowercase().as_str()));
    is_a_sum || has_a_remark || text.split(' ').filter(|part| is_word(part)).count() > 1
}

/// Parts that look alike, as in HX-1 / HX-2.
fn is_a_list(text: &str) -> bool {
    let shape = |part: &str| part.trim().replace(|c: char| c.is_ascii_digit(), "9");
    let prefix = |part: &str| part.trim().trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let is_alike = |(one, other): (&str, &str)| one.len() >= 3 && shape(one) == shape(other);
    // A space or a stroke also parts the groups of one number, so there the letters must repeat.
    let repeats_letters = |(one, other): (&str, &str)| {
        one.len() >= 3 && one.contains(char::is_alphabetic) && prefix(one) == prefix(other)
    };
    let halves = |separators: &'static [&str]| {
        let all = separators.iter().filter_map(|separator| text.split_once(separator));
        all.filter(|(one, _)| one.contains(|c: char| c.is_ascii_digit()))
    };
    halves(&[" / ", ",", ";", "&"]).any(is_alike)
        || halves(&[" ", "/", ",", ";", "&"]).any(repeats_letters)
}

/// As in N/A and Nil.
pub fn is_nothing(text: &str) -> bool {
    NO_NUMBER.contains(&words_of(text).concat().as_str())
}
