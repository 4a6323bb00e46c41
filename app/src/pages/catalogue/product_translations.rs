//! A product's texts in the other languages.

use domain::catalogue::{ProductInformation, ProductTexts};
use language::Language;
use leptos::prelude::*;

use crate::components::*;

/// Call it inside the product's form.
pub fn translations(kept: ProductInformation) -> AnyView {
    let part = |language: Language| {
        fields(language, kept.translations.get(language.tag()).cloned().unwrap_or_default())
    };
    let others = other_languages();
    if others.is_empty() {
        return ().into_any();
    }
    let parts = others.into_iter().map(part).collect_view();
    view! {
        <Card title="In other languages">
            <p class="hint">
                "A text that you leave blank is shown as it is above. When you change one above, change it here too."
            </p>
            {parts}
        </Card>
    }
    .into_any()
}

fn fields(language: Language, texts: ProductTexts) -> AnyView {
    let rows = [
        ("description", "description", texts.description),
        ("covered", "the cover", texts.covered),
        ("not_covered", "the exclusions", texts.not_covered),
        ("waiting_periods", "the waits", texts.waiting_periods),
        ("co_payment", "the member’s share", texts.co_payment),
        ("how_to_claim", "the steps of a claim", texts.how_to_claim),
    ];
    let name = move |field: &str| format!("information.translations.{}.{field}", language.tag());
    let open = rows.iter().any(|(field, _, text)| text.is_some() || has_error(&name(field)));
    let area = move |(field, words, text): (&str, &str, Option<String>)| {
        view! {
            <TextArea
                name=name(field)
                label=format!("{}: {words}", language.name())
                value=text.unwrap_or_default()
            />
        }
    };
    view! {
        <Disclosure summary=language.name() open>
            <div class="grid gap-5 md:grid-cols-2">{rows.map(area)}</div>
        </Disclosure>
    }
    .into_any()
}
