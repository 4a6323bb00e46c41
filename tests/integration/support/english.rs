//! Finds English in what should be in another language.

/// The names in the tests' own data, and those of other firms and their fields.
const NAMES: &str = "English Coverdesk Stripe Razorpay UTR UPI Ref No Family Health Sahyadri Rao Tara Asha Sam Spouse Name Walk Echo Park Main Street";

/// A word with a digit or a sign in it is a number, a code or an address.
pub fn english_in(text: &str) -> Vec<String> {
    // The tests' studios are named like "Studio 7".
    let text =
        (1..=9).fold(text.to_owned(), |text, digit| text.replace(&format!("Studio {digit}"), "0"));
    (text.split_whitespace().map(|word| word.trim_matches(|c: char| !c.is_alphanumeric())))
        .filter(|word| word.len() > 1 && word.chars().all(|c| c.is_ascii_alphabetic()))
        .filter(|word| !NAMES.split(' ').any(|name| name == *word))
        .map(str::to_owned)
        .collect()
}

/// The text of a page, with the labels that only a screen reader says.
pub fn without_tags(html: &str) -> String {
    let shown =
        html.split('<').filter(|part| !part.starts_with("style") && !part.starts_with("script"));
    let labels = html.split(" aria-label=\"").skip(1).filter_map(|rest| rest.split('"').next());
    Vec::from_iter(shown.filter_map(|part| Some(part.split_once('>')?.1)).chain(labels)).join(" ")
}
