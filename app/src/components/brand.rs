//! The organisation's logo, colour and contacts.

use domain::ids::FileId;
use domain::operations::organisation::Organisation;
use domain::operations::organisation_texts::{OrganisationTexts, OrganisationTranslations};
use domain::operations::palette::Shades;
use language::{Language, t};
use leptos::nonce::use_nonce;
use leptos::prelude::*;

use super::{PART, TextArea, with_part};

pub fn file_url(id: FileId) -> String {
    format!("/files/{id}")
}

pub fn logo(organisation: &Organisation) -> AnyView {
    match organisation.logo_id {
        Some(id) => view! {
            <img
                src=file_url(id)
                alt=""
                class="h-9 w-auto max-w-24 shrink-0 rounded-md object-contain"
            />
        }
        .into_any(),
        None => view! { <img src="/assets/icon.svg" alt="" width="28" height="28" /> }.into_any(),
    }
}

/// Only numbers that were parsed go into it.
pub fn accent_style(organisation: &Organisation) -> Option<AnyView> {
    let chosen = Some(organisation.accent_colour.as_deref()?);
    let rule = |Shades { accent, strong, soft, on_accent }: Shades| {
        format!(
            ":root{{--accent:{accent};--accent-strong:{strong};--accent-soft:{soft};--on-accent:{on_accent}}}"
        )
    };
    let css = format!(
        "{}@media (prefers-color-scheme:dark){{{}}}",
        rule(Shades::light(chosen)),
        rule(Shades::dark(chosen))
    );
    Some(view! { <style nonce=use_nonce() inner_html=css></style> }.into_any())
}

pub fn phone_link(number: &str) -> AnyView {
    let digits: String = number.chars().filter(|c| c.is_ascii_digit() || *c == '+').collect();
    view! {
        <a href=format!("tel:{digits}") class="inline-block py-0.5 whitespace-nowrap">
            {number.to_owned()}
        </a>
    }
    .into_any()
}

/// For a sentence that asks the member to get in touch. Nothing if the organisation has given no way.
pub fn how_to_reach() -> Option<AnyView> {
    let organisation = crate::web::Visit::current().ok()?.organisation;
    Some(match (&organisation.support_phone, &organisation.support_email) {
        (Some(phone), _) => {
            (" ", with_part(t!("call-us-on-phone", phone = PART), phone_link(phone))).into_any()
        }
        (None, email) => {
            (" ", with_part(t!("write-to-email", email = PART), mail_link(email.as_deref()?)))
                .into_any()
        }
    })
}

pub fn mail_link(address: &str) -> AnyView {
    let target: String = form_urlencoded::byte_serialize(address.as_bytes()).collect();
    view! {
        <a href=format!("mailto:{}", target.replace("%40", "@")) class="inline-block py-0.5">
            {address.to_owned()}
        </a>
    }
    .into_any()
}

pub fn footer(organisation: &Organisation) -> AnyView {
    let Organisation { name, address, support_phone, support_email, .. } = organisation.clone();
    let support_hours = organisation.texts().support_hours;
    let help = organisation.can_be_reached().then(|| {
        view! {
            <div class="grid content-start justify-items-start">
                <p class="font-semibold text-ink">{t!("need-help")}</p>
                {support_phone.as_deref().map(phone_link)}
                {support_email.as_deref().map(mail_link)}
                {support_hours.map(|hours| view! { <p>{hours}</p> })}
            </div>
        }
    });
    view! {
        <footer class="mt-auto border-t border-line bg-surface text-sm text-muted">
            <div class="mx-auto grid max-w-5xl gap-4 px-4 py-6 sm:grid-cols-2">
                {help}
                <div>
                    {name.map(|name| view! { <p class="font-semibold text-ink">{name}</p> })}
                    {address.map(|address| view! { <p class="whitespace-pre-line">{address}</p> })}
                    <a href="/privacy" class="inline-block py-1">
                        {t!("privacy")}
                    </a>
                </div>
            </div>
        </footer>
    }
    .into_any()
}

/// A field for each other language, to go under one of the organisation's texts.
pub fn translation_fields(
    kept: &OrganisationTranslations,
    (name, label): (&str, &str),
    read: fn(OrganisationTexts) -> Option<String>,
) -> AnyView {
    let field = |language: Language| {
        let (name, label) = (
            format!("translations.{}.{name}", language.tag()),
            format!("{}: {label} (optional)", language.name()),
        );
        let value = kept.get(language.tag()).cloned().and_then(read).unwrap_or_default();
        view! { <TextArea name label value /> }
    };
    other_languages().into_iter().map(field).collect_view().into_any()
}

/// Those that the organisation offers besides English.
pub fn other_languages() -> Vec<Language> {
    let Ok(visit) = crate::web::Visit::current() else { return Vec::new() };
    visit
        .organisation
        .offered_languages()
        .filter(|language| *language != Language::ENGLISH)
        .collect()
}

/// With a number of the organisation's country.
pub fn phone_hint() -> String {
    let example = crate::web::Visit::current()
        .ok()
        .and_then(|visit| domain::phone::example(&visit.organisation.country));
    example.map(|example| t!("person-phone-hint", example = example)).unwrap_or_default()
}
