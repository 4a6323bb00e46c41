//! The lint of the catalogues: each has exactly the keys that the source uses, with their arguments.

#![allow(clippy::unwrap_used, clippy::panic)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use fluent_syntax::ast::{Entry, Expression, InlineExpression, Pattern, PatternElement};
use language::{Language, t};
use proc_macro2::{TokenStream, TokenTree};

type Names = BTreeSet<String>;

fn files(folder: &Path, ending: &str) -> Vec<PathBuf> {
    (fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()))
        .flat_map(|path| if path.is_dir() { files(&path, ending) } else { vec![path] })
        .filter(|path| path.extension().is_some_and(|found| found == ending))
        .collect()
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

#[derive(Default)]
struct Source {
    /// Each `t!`, with the names of its arguments.
    uses: Vec<(String, Names)>,
    literals: Names,
}

impl Source {
    fn read() -> Self {
        let mut source = Self::default();
        for file in
            ["app", "crates", "src"].iter().flat_map(|folder| files(&root().join(folder), "rs"))
        {
            if !file.ends_with(file!()) {
                source.scan(fs::read_to_string(file).unwrap().parse().unwrap());
            }
        }
        source
    }

    fn scan(&mut self, tokens: TokenStream) {
        let tokens = Vec::from_iter(tokens);
        let text = |token: &TokenTree| token.to_string().trim_matches('"').to_owned();
        for (index, token) in tokens.iter().enumerate() {
            match (&tokens[..index], token) {
                ([.., TokenTree::Ident(name), TokenTree::Punct(bang)], TokenTree::Group(call))
                    if name == "t" && bang.as_char() == '!' =>
                {
                    let inside = Vec::from_iter(call.stream());
                    let names = (inside.windows(3))
                        .filter(|three| text(&three[0]) == "," && text(&three[2]) == "=")
                        .map(|three| text(&three[1]));
                    self.uses.push((text(&inside[0]), names.collect()));
                    self.scan(call.stream());
                }
                (_, TokenTree::Group(group)) => self.scan(group.stream()),
                (_, TokenTree::Literal(_)) => _ = self.literals.insert(text(token)),
                _ => {}
            }
        }
    }
}

fn variables(pattern: &Pattern<&str>, found: &mut Names) {
    for element in &pattern.elements {
        let PatternElement::Placeable { expression } = element else { continue };
        let (Expression::Inline(inline) | Expression::Select { selector: inline, .. }) = expression;
        if let InlineExpression::VariableReference { id } = inline {
            found.insert(id.name.to_owned());
        }
        if let Expression::Select { variants, .. } = expression {
            variants.iter().for_each(|variant| variables(&variant.value, found));
        }
    }
}

fn messages(language: Language) -> BTreeMap<String, Names> {
    let mut all = BTreeMap::new();
    for file in files(&root().join("locales").join(language.tag()), "ftl") {
        let text = fs::read_to_string(&file).unwrap();
        let resource = fluent_syntax::parser::parse(text.as_str())
            .unwrap_or_else(|(_, errors)| panic!("{}: {errors:?}", file.display()));
        for entry in resource.body {
            let Entry::Message(message) = entry else { continue };
            let (key, mut names) = (message.id.name, Names::new());
            variables(&message.value.unwrap(), &mut names);
            assert!(
                all.insert(key.to_owned(), names).is_none(),
                "{key} is in {} twice",
                language.tag()
            );
        }
    }
    all
}

#[test]
fn no_key_is_missing_or_unused_and_each_has_its_arguments() {
    let source = Source::read();
    let uses = &source.uses;

    let mut faults = BTreeSet::new();
    for language in Language::all() {
        let (tag, messages) = (language.tag(), messages(language));
        for (key, given) in uses {
            match messages.get(key) {
                None => _ = faults.insert(format!("{tag}: {key} is missing")),
                Some(wanted) if wanted != given => {
                    faults.insert(format!("{tag}: {key} must use {given:?}, not {wanted:?}"));
                }
                Some(_) => {}
            }
        }
        let unused = messages.keys().filter(|key| uses.iter().all(|(used, _)| used != *key));
        faults.extend(unused.map(|key| format!("{tag}: {key} is not used")));
    }
    assert!(faults.is_empty(), "{}", Vec::from_iter(faults).join("\n"));
}

#[test]
fn each_language_has_its_own_plurals() {
    let children = || [1, 2].map(|count| t!("plan-child-count", count = count));
    assert_eq!(children(), ["1 child", "2 children"]);
    assert_eq!(Language::parse("hi").unwrap().during(children), ["1 बच्चा", "2 बच्चे"]);
}
