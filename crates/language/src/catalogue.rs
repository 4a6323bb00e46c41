//! Reading the Fluent files, and writing their messages.

use std::borrow::Cow;
use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};
use rustc_hash::FxHashMap;

use crate::Language;

/// Each language's tag and files. English is first.
pub(crate) static FOLDERS: &[(&str, &[&str])] = include!(concat!(env!("OUT_DIR"), "/folders.rs"));
static CATALOGUES: LazyLock<Vec<Catalogue>> =
    LazyLock::new(|| FOLDERS.iter().map(|(tag, files)| Catalogue::read(tag, files)).collect());

struct Catalogue {
    bundle: FluentBundle<FluentResource>,
    /// The messages that take no argument, already written.
    plain: FxHashMap<&'static str, String>,
}

impl Catalogue {
    /// What cannot be read is passed over. The lint refuses such a file.
    fn read(tag: &str, files: &[&'static str]) -> Self {
        let mut bundle = FluentBundle::new_concurrent(vec![tag.parse().unwrap_or_default()]);
        // The marks would show as boxes in a PDF, and be copied with a policy number.
        bundle.set_use_isolating(false);
        for file in files {
            let resource = FluentResource::try_new((*file).to_owned());
            bundle.add_resource_overriding(resource.unwrap_or_else(|(readable, _)| readable));
        }
        let mut catalogue = Self { bundle, plain: FxHashMap::default() };
        let lines = files.iter().flat_map(|file| file.lines());
        catalogue.plain = (lines.filter_map(|line| Some(line.split_once('=')?.0.trim_end())))
            .filter_map(|key| Some((key, catalogue.write(key, None)?)))
            .collect();
        catalogue
    }

    fn write(&self, key: &str, arguments: Option<&FluentArgs>) -> Option<String> {
        let mut errors = Vec::new();
        let pattern = self.bundle.get_message(key)?.value()?;
        let text = self.bundle.format_pattern(pattern, arguments, &mut errors);
        errors.is_empty().then(|| text.into_owned())
    }
}

/// The current language's, and then the English one to fall back on.
fn catalogues() -> impl Iterator<Item = &'static Catalogue> {
    [Language::current(), Language::ENGLISH]
        .into_iter()
        .filter_map(|language| CATALOGUES.get(language.0))
}

pub fn plain(key: &'static str) -> &'static str {
    catalogues().find_map(|catalogue| catalogue.plain.get(key)).map_or(key, String::as_str)
}

pub fn filled<const N: usize>(
    key: &str,
    arguments: [(&'static str, FluentValue<'static>); N],
) -> String {
    let arguments = FluentArgs::from_iter(arguments);
    let written = catalogues().find_map(|catalogue| catalogue.write(key, Some(&arguments)));
    written.unwrap_or_else(|| key.to_owned())
}

/// Text, or a number that can choose a plural form.
pub trait Argument {
    fn value(&self) -> FluentValue<'static>;
}

impl Argument for str {
    fn value(&self) -> FluentValue<'static> {
        FluentValue::String(Cow::Owned(self.to_owned()))
    }
}

impl Argument for String {
    fn value(&self) -> FluentValue<'static> {
        self.as_str().value()
    }
}

impl<T: Argument + ?Sized> Argument for &T {
    fn value(&self) -> FluentValue<'static> {
        T::value(self)
    }
}

macro_rules! numbers {
    ($($number:ty),+) => {$(
        impl Argument for $number {
            fn value(&self) -> FluentValue<'static> {
                (*self).into()
            }
        }
    )+};
}
numbers!(u8, u32, usize, i32, i64);
