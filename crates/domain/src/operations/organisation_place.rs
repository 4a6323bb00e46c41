//! Where the organisation is, and which languages it speaks.

use isocountry::CountryCode;
use language::Language;

use super::organisation::{Organisation, OrganisationInput};
use crate::validation::{Checks, Fault, filled};

const INDIA: &str = "IN";

/// Each one's two letters and its name, by name.
pub fn countries() -> Vec<(String, String)> {
    let mut all = Vec::from_iter(
        CountryCode::iter().map(|country| (country.alpha2().to_owned(), country.name().to_owned())),
    );
    all.sort_by(|one, other| one.1.cmp(&other.1));
    all
}

fn parse_country(typed: &str) -> Result<String, Fault> {
    let country = CountryCode::for_alpha2_caseless(typed);
    country
        .map(|country| country.alpha2().to_owned())
        .map_err(|_| "must be a country’s two letters, like IN or US".into())
}

impl Organisation {
    pub fn offers(&self, language: Language) -> bool {
        self.languages.as_ref().is_none_or(|tags| tags.iter().any(|tag| tag == language.tag()))
    }

    pub fn offered_languages(&self) -> impl Iterator<Item = Language> {
        Language::all().filter(|language| self.offers(*language))
    }

    /// Someone's choice, if it is offered.
    pub fn language_for(&self, wanted: Language) -> Language {
        if self.offers(wanted) { wanted } else { Language::ENGLISH }
    }
}

impl OrganisationInput {
    /// The country, the time zone and the languages.
    pub(super) fn place(
        &self,
        kept: &Organisation,
        time_zone: impl FnOnce(&str) -> Result<String, Fault>,
        checks: &mut Checks,
    ) -> (String, Option<String>, Option<Vec<String>>) {
        let country = checks
            .if_given("country", &self.country, parse_country)
            .unwrap_or(kept.country.clone());
        let zone = self.time_zone.clone().or(kept.time_zone.clone());
        if country != INDIA && filled(&zone).is_none() {
            checks.refuse("time_zone", "Time zone is required outside India.");
        }
        let zone = checks.optional("time_zone", &zone, time_zone);
        let has_left_india = kept.country == INDIA && country != INDIA;
        let Some(tags) = self.languages.as_deref().or(has_left_india.then_some(&[])) else {
            return (country, zone, kept.languages.clone());
        };
        let parse = |tag: &String| crate::accounts::parse_language(tag);
        let wanted: Vec<Language> =
            checks.accept("languages", tags.iter().map(parse).collect()).unwrap_or_default();
        let chosen = Language::all()
            .filter(|language| *language == Language::ENGLISH || wanted.contains(language));
        let chosen = Vec::from_iter(chosen.map(|language| language.tag().to_owned()));
        (country, zone, Some(chosen).filter(|chosen| chosen.len() < Language::all().count()))
    }
}
