//! What the compiler cannot check in a page: its addresses, and the names of its forms' fields.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::LazyLock;

use super::FILES;
use super::table::{TABLE, matches};

/// The text that declares each struct's fields, and each server function's parameters.
static DECLARATIONS: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let source = source_in(&root.join("app/src")) + &source_in(&root.join("crates/domain/src"));
    let mut found = HashMap::<String, String>::new();
    for (start, end) in [("struct ", "}\n"), ("endpoint = \"", "->")] {
        for rest in source.split(start).skip(1) {
            let name = words_in(rest).next().unwrap().to_owned();
            *found.entry(name).or_default() += rest.split(end).next().unwrap();
        }
    }
    found
});

fn words_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_')
}

/// So that `start_date` is `startDate`.
fn folded(name: &str) -> String {
    name.replace('_', "").to_lowercase()
}

/// The words of a server function's parameters, and of the structs in them.
fn words_under(endpoint: &str) -> HashSet<String> {
    let (mut seen, mut left) = (HashSet::new(), vec![endpoint]);
    while let Some(name) = left.pop() {
        for word in words_in(&DECLARATIONS[name]) {
            let is_a_struct =
                word.starts_with(char::is_uppercase) && DECLARATIONS.contains_key(word);
            if seen.insert(word) && is_a_struct {
                left.push(word);
            }
        }
    }
    seen.into_iter().map(folded).collect()
}

fn source_in(folder: &Path) -> String {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths
        .map(
            |path| {
                if path.is_dir() {
                    source_in(&path)
                } else {
                    std::fs::read_to_string(path).unwrap()
                }
            },
        )
        .collect()
}

pub fn faults_in(html: &str) -> Vec<String> {
    let links =
        dead_links(html).into_iter().map(|path| format!("links to {path}, which is no page"));
    links.chain(html.split("<form").skip(1).flat_map(unread_fields)).collect()
}

fn values_of<'a>(html: &'a str, attribute: &'a str) -> impl Iterator<Item = &'a str> {
    html.split(attribute).skip(1).filter_map(|rest| rest.split('"').nth(1))
}

fn dead_links(html: &str) -> Vec<&str> {
    let is_routed = |path: &str| {
        TABLE.iter().map(|row| row.path()).chain(FILES).any(|pattern| matches(pattern, path))
    };
    (values_of(html, " href=").chain(values_of(html, " action=")))
        .filter_map(|address| address.split(['?', '#']).next())
        .filter(|path| path.starts_with('/') && !is_routed(path))
        .collect()
}

fn unread_fields(form: &str) -> Vec<String> {
    let form = form.split("</form>").next().unwrap();
    let Some(endpoint) = values_of(form, " value=").find_map(|value| value.strip_prefix("/api/"))
    else {
        return Vec::new();
    };
    let known = words_under(endpoint);
    // Such as a row's number, or a language's code.
    let is_a_key = |part: &str| part.len() <= 2 || part.starts_with(char::is_numeric);
    let is_read = |name: &str| {
        let mut parts = name.split([':', '[']).next().unwrap().split('.');
        parts.all(|part| is_a_key(part) || known.contains(&folded(part)))
    };
    values_of(form, " name=")
        .filter(|name| !name.starts_with('_') && !is_read(name))
        .map(|name| format!("sends {name}, which {endpoint} does not read"))
        .collect()
}

#[test]
fn a_misspelt_address_or_field_is_found() {
    let page = r#"<a href="/consol">x</a><form action="/console"><input name="_action" value="/api/apply_upload">
        <input name="upload_id"><input name="uplod_id"></form>"#;
    assert_eq!(
        faults_in(page),
        ["links to /consol, which is no page", "sends uplod_id, which apply_upload does not read"]
    );
}
