//! Refreshes a list or a price as its form is filled in, and keeps the choices in the URL.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{DomParser, Element, FormData, HtmlFormElement, SupportedType, UrlSearchParams};

/// The id of the element that holds the list.
pub const RESULTS: &str = "results";
const CHANGED: &str = ".choosing :is(input:checked:not(:default), input:default:not(:checked), [type=date]:user-valid, [inputmode]:user-valid)";
const PAUSE: Duration = Duration::from_millis(200);

#[island]
pub fn InstantFilters(children: Children) -> impl IntoView {
    let edits = StoredValue::new(0_u32);
    let refresh = move |control: Option<Element>| {
        let Some(url) = control.as_ref().and_then(url_of_form_around) else { return };
        // What is shown is for the earlier choice, so its buttons must not be pressed meanwhile.
        if let Some(stale) = document().get_element_by_id(RESULTS) {
            let _ = stale.set_attribute("inert", "");
        }
        let edit = edits.get_value() + 1;
        edits.set_value(edit);
        let is_latest = move || edits.get_value() == edit;
        let load = async move {
            let page = if is_latest() { fetch(&url).await } else { None };
            if is_latest() && page.and_then(|page| show_results(&page, &url)).is_none() {
                // Whatever went wrong, the server's own page explains it.
                let _ = window().location().replace(&url);
            }
        };
        set_timeout(move || spawn_local(load), PAUSE);
    };
    // On a slow connection, a choice can be made before the island runs.
    Effect::new(move || refresh(document().query_selector(CHANGED).ok().flatten()));
    view! {
        <div on:input=move |event| refresh(
            event.target().and_then(|target| target.dyn_into().ok()),
        )>{children()}</div>
    }
}

fn url_of_form_around(control: &Element) -> Option<String> {
    let form: HtmlFormElement = control.closest("form").ok()??.dyn_into().ok()?;
    let query = UrlSearchParams::new_with_str_sequence_sequence(
        FormData::new_with_form(&form).ok()?.as_ref(),
    )
    .ok()?;
    // What a form keeps for its own post is no choice.
    let query = String::from(query.to_string());
    let is_choice = |pair: &&str| !pair.starts_with('_') && !pair.contains("%3Ajson=");
    let choices: Vec<&str> = query.split('&').filter(is_choice).collect();
    Some(format!("{}?{}", form.action().split('?').next()?, choices.join("&")))
}

async fn fetch(url: &str) -> Option<String> {
    gloo_net::http::Request::get(url)
        .header("Accept", "text/html")
        .send()
        .await
        .ok()?
        .text()
        .await
        .ok()
}

fn show_results(page: &str, url: &str) -> Option<()> {
    // The head has a style with that page’s nonce, which this page’s policy would report.
    let body = page.split_once("</head>")?.1;
    let fresh = DomParser::new()
        .ok()?
        .parse_from_string(body, SupportedType::TextHtml)
        .ok()?
        .get_element_by_id(RESULTS)?;
    // The element itself stays, so that a screen reader announces its new content.
    let shown = document().get_element_by_id(RESULTS)?;
    shown.remove_attribute("inert").ok()?;
    shown.set_inner_html(&fresh.inner_html());
    // In a dialog, the results come from another page than this one.
    let location = window().location();
    if url.starts_with(&format!("{}{}?", location.origin().ok()?, location.pathname().ok()?)) {
        window().history().ok()?.replace_state_with_url(&JsValue::NULL, "", Some(url)).ok()?;
    }
    Some(())
}
