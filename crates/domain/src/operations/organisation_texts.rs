//! The organisation's own words in the other languages.

use std::collections::BTreeMap;

use language::Language;
use serde::{Deserialize, Serialize};

use super::organisation::Organisation;
use crate::text;
use crate::validation::{Checks, null_as_blank};

/// By language tag.
pub type OrganisationTranslations = BTreeMap<String, OrganisationTexts>;

/// In a change, one that is left out stays, and null or blank removes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct OrganisationTexts {
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub support_hours: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub counter_instructions: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub top_up_instructions: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub privacy_notice: Option<String>,
}

impl OrganisationTexts {
    fn or(self, other: Self) -> Self {
        Self {
            support_hours: self.support_hours.or(other.support_hours),
            counter_instructions: self.counter_instructions.or(other.counter_instructions),
            top_up_instructions: self.top_up_instructions.or(other.top_up_instructions),
            privacy_notice: self.privacy_notice.or(other.privacy_notice),
        }
    }

    fn check(&self, checks: &mut Checks) -> Self {
        Self {
            support_hours: checks.optional("support_hours", &self.support_hours, |typed| {
                text::name(&text::on_one_line(typed))
            }),
            counter_instructions: checks.optional(
                "counter_instructions",
                &self.counter_instructions,
                text::paragraph,
            ),
            top_up_instructions: checks.optional(
                "top_up_instructions",
                &self.top_up_instructions,
                text::paragraph,
            ),
            privacy_notice: checks.optional(
                "privacy_notice",
                &self.privacy_notice,
                text::paragraph,
            ),
        }
    }
}

impl Organisation {
    /// In the reader's language. A translation shows only while its English text is there.
    pub fn texts(&self) -> OrganisationTexts {
        let own = self.translations.get(Language::current().tag()).cloned().unwrap_or_default();
        let shown = |own: Option<String>, english: &Option<String>| {
            english.as_ref().map(|english| own.unwrap_or_else(|| english.clone()))
        };
        OrganisationTexts {
            support_hours: shown(own.support_hours, &self.support_hours),
            counter_instructions: shown(own.counter_instructions, &self.counter_instructions),
            top_up_instructions: shown(own.top_up_instructions, &self.top_up_instructions),
            privacy_notice: shown(own.privacy_notice, &self.privacy_notice),
        }
    }

    pub(super) fn translations_with(
        &self,
        given: &OrganisationTranslations,
        checks: &mut Checks,
    ) -> OrganisationTranslations {
        let mut all = self.translations.clone();
        for (tag, texts) in given {
            let field = format!("translations.{}", tag.replace('\0', ""));
            if Language::all()
                .all(|language| language.tag() != tag || language == Language::ENGLISH)
            {
                checks.refuse(&field, "This is not one of the other languages.");
                continue;
            }
            let merged = texts.clone().or(all.remove(tag).unwrap_or_default());
            all.insert(tag.clone(), checks.within(&field, |checks| merged.check(checks)));
        }
        all.retain(|_, texts| *texts != OrganisationTexts::default());
        all
    }
}
