//! What a product says of itself.

use std::collections::BTreeMap;

use language::{Language, t};
use serde::{Deserialize, Serialize};

use crate::ids::FileId;
use crate::validation::{Checks, null_as_blank};
use crate::{phone, text};

text_enum! {
    ProductDocument as "snake_case" {
        Wording = "wording", t!("policy-wording");
        InformationSheet = "information_sheet", t!("information-sheet");
    }
}

/// Texts have one point on each line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProductInformation {
    pub covered: Option<String>,
    pub not_covered: Option<String>,
    pub waiting_periods: Option<String>,
    pub co_payment: Option<String>,
    pub how_to_claim: Option<String>,
    pub helpline: Option<String>,
    pub hospital_list_url: Option<String>,
    /// The insurer's PDF is at `/files/{wording_id}`.
    pub wording_id: Option<FileId>,
    /// The information sheet's PDF is at `/files/{information_sheet_id}`.
    pub information_sheet_id: Option<FileId>,
    /// By language, such as `hi`.
    #[serde(default)]
    pub translations: BTreeMap<String, ProductTexts>,
}

/// A product's texts in one language. One that is missing is shown as the product has it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProductTexts {
    pub description: Option<String>,
    pub covered: Option<String>,
    pub not_covered: Option<String>,
    pub waiting_periods: Option<String>,
    pub co_payment: Option<String>,
    pub how_to_claim: Option<String>,
}

impl ProductTexts {
    fn check(&self, checks: &mut Checks) -> Self {
        let mut read =
            |field: &str, typed: &Option<String>| checks.optional(field, typed, text::paragraph);
        Self {
            description: read("description", &self.description),
            covered: read("covered", &self.covered),
            not_covered: read("not_covered", &self.not_covered),
            waiting_periods: read("waiting_periods", &self.waiting_periods),
            co_payment: read("co_payment", &self.co_payment),
            how_to_claim: read("how_to_claim", &self.how_to_claim),
        }
    }
}

impl ProductInformation {
    /// In the current language, as far as they have been translated. The description is only a translated one.
    pub fn texts(&self) -> ProductTexts {
        let own = self.translations.get(Language::current().tag()).cloned().unwrap_or_default();
        ProductTexts {
            description: own.description,
            covered: own.covered.or_else(|| self.covered.clone()),
            not_covered: own.not_covered.or_else(|| self.not_covered.clone()),
            waiting_periods: own.waiting_periods.or_else(|| self.waiting_periods.clone()),
            co_payment: own.co_payment.or_else(|| self.co_payment.clone()),
            how_to_claim: own.how_to_claim.or_else(|| self.how_to_claim.clone()),
        }
    }

    pub fn document(&self, kind: ProductDocument) -> Option<FileId> {
        match kind {
            ProductDocument::Wording => self.wording_id,
            ProductDocument::InformationSheet => self.information_sheet_id,
        }
    }

    pub fn with_document(self, kind: ProductDocument, id: Option<FileId>) -> Self {
        match kind {
            ProductDocument::Wording => Self { wording_id: id, ..self },
            ProductDocument::InformationSheet => Self { information_sheet_id: id, ..self },
        }
    }
}

/// The points of a text, without the bullets or numbers that may have been typed before them.
pub fn points_of(text: &str) -> Vec<&str> {
    let is_marker = |word: &str| {
        ["-", "*", "•"].contains(&word)
            || word.strip_suffix(['.', ')']).is_some_and(|number| number.parse::<u8>().is_ok())
    };
    (text.lines().map(str::trim).filter(|line| !line.is_empty()))
        .map(|line| {
            line.split_once(' ')
                .filter(|(first, _)| is_marker(first))
                .map_or(line, |(_, rest)| rest)
        })
        .collect()
}

/// A field that is left out stays as it is. Null or blank removes it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct InformationInput {
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub covered: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub not_covered: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub waiting_periods: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub co_payment: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub how_to_claim: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub helpline: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub hospital_list_url: Option<String>,
    /// By language, such as `hi`. Each that is given replaces all the texts of its language.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub translations: BTreeMap<String, ProductTexts>,
}

impl InformationInput {
    fn translations(
        &self,
        checks: &mut Checks,
        kept: &ProductInformation,
    ) -> BTreeMap<String, ProductTexts> {
        let mut all = kept.translations.clone();
        for (tag, given) in &self.translations {
            if let Some(language) =
                checks.accept("translations", crate::accounts::parse_language(tag))
            {
                let texts =
                    checks.within(&format!("translations.{tag}"), |checks| given.check(checks));
                all.insert(language.tag().to_owned(), texts);
            }
        }
        all.retain(|_, texts| *texts != ProductTexts::default());
        all
    }

    pub(super) fn check(
        &self,
        checks: &mut Checks,
        kept: &ProductInformation,
    ) -> ProductInformation {
        let either = |given: &Option<String>, kept: &Option<String>| given.clone().or(kept.clone());
        ProductInformation {
            covered: checks.optional(
                "covered",
                &either(&self.covered, &kept.covered),
                text::paragraph,
            ),
            not_covered: checks.optional(
                "not_covered",
                &either(&self.not_covered, &kept.not_covered),
                text::paragraph,
            ),
            waiting_periods: checks.optional(
                "waiting_periods",
                &either(&self.waiting_periods, &kept.waiting_periods),
                text::paragraph,
            ),
            co_payment: checks.optional(
                "co_payment",
                &either(&self.co_payment, &kept.co_payment),
                text::paragraph,
            ),
            how_to_claim: checks.optional(
                "how_to_claim",
                &either(&self.how_to_claim, &kept.how_to_claim),
                text::paragraph,
            ),
            helpline: checks.optional(
                "helpline",
                &either(&self.helpline, &kept.helpline),
                phone::helpline,
            ),
            hospital_list_url: checks.optional(
                "hospital_list_url",
                &either(&self.hospital_list_url, &kept.hospital_list_url),
                text::web_link,
            ),
            translations: self.translations(checks, kept),
            ..*kept
        }
    }
}
