//! Choosing the language, from the header of any page.

use accounts::languages;
use domain::accounts::LanguageChoice;
use language::Language;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::components::*;
use crate::web::{ASIDE_FIELD, DrawnFields, Next, Visit};

/// Up to this many other languages stand side by side.
const MOST_IN_A_ROW: usize = 1;

pub fn language_switch(visit: &Visit) -> Option<AnyView> {
    let others: Vec<Language> =
        visit.organisation.offered_languages().filter(|other| *other != visit.language).collect();
    if others.is_empty() || visit.is_always_english() {
        return None;
    }
    // The buttons belong to the page's main form, if it has one, so that what is typed there is kept.
    let main_form = with_context(DrawnFields::main_form)
        .flatten()
        .filter(|_| visit.submission.as_ref().is_none_or(|back| !back.is_done()));
    let button = |language: &Language| {
        let (name, value) = match main_form {
            Some(_) => {
                (ASIDE_FIELD, format!("{}?language={}", ChooseLanguage::PATH, language.tag()))
            }
            None => ("language", language.tag().to_owned()),
        };
        view! {
            <button
                form=main_form.clone()
                name=name
                value=value
                lang=language.tag()
                class="header-link"
            >
                {language.name()}
            </button>
        }
    };
    let (buttons, next) = (others.iter().map(button).collect_view(), visit.address_as_shown());
    let choices = if others.len() > MOST_IN_A_ROW {
        view! {
            <details class="relative">
                <summary class="header-link">{visit.language.name()}</summary>
                <div class="absolute right-0 z-20 grid rounded-xl border border-line bg-surface p-1">
                    {buttons}
                </div>
            </details>
        }
        .into_any()
    } else {
        buttons.into_any()
    };
    if let Some(id) = main_form {
        // Enter presses a form's first button, which must not be a language.
        return Some(
            view! {
                <button form=id hidden></button>
                {choices}
            }
            .into_any(),
        );
    }
    Some(
        view! {
            <Form action=ChooseLanguage::PATH page="/" class="contents">
                {hidden("next", &next)}
                {choices}
            </Form>
        }
        .into_any(),
    )
}

#[server(input = Json, endpoint = "choose_language")]
async fn choose_language(
    #[server(flatten)] choice: LanguageChoice,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    if let Some(caller) = visit.visitor()? {
        languages::choose(visit.services().accounts(), caller, caller.user_id()?, &choice).await?;
    }
    visit.remember_language(choice.parse()?)?;
    Ok(Next::go(next))
}
