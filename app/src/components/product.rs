//! What a product says of itself, for those who compare, buy or hold it.

use domain::TextEnum;
use domain::catalogue::{ProductDocument, ProductInformation, points_of};
use language::t;
use leptos::prelude::*;

use super::{file_url, phone_link};

/// Each line is a point.
pub fn points(heading: &'static str, text: &Option<String>) -> Option<AnyView> {
    let content = match points_of(text.as_deref()?).as_slice() {
        [only] => view! { <p>{only.to_string()}</p> }.into_any(),
        several => view! { <ul class="grid list-disc gap-1 pl-5">{items(several)}</ul> }.into_any(),
    };
    Some(
        view! {
            <div class="grid content-start gap-1">
                <h3 class="font-semibold">{heading}</h3>
                {content}
            </div>
        }
        .into_any(),
    )
}

fn items(points: &[&str]) -> AnyView {
    points.iter().map(|point| view! { <li>{point.to_string()}</li> }).collect_view().into_any()
}

pub fn documents(information: &ProductInformation) -> Option<AnyView> {
    let link = |kind: &ProductDocument| {
        Some(view! {
            <li>
                <a href=file_url(information.document(*kind)?) class="inline-block py-1">
                    {t!("kind-pdf", kind = kind.label())}
                </a>
            </li>
        })
    };
    let links: Vec<_> = ProductDocument::ALL.iter().filter_map(link).collect();
    (!links.is_empty())
        .then(|| view! { <ul class="flex flex-wrap gap-x-5">{links}</ul> }.into_any())
}

/// `None` if the product says nothing of them.
pub fn product_terms(information: &ProductInformation) -> Option<AnyView> {
    let texts = information.texts();
    let parts: Vec<AnyView> = [
        points(t!("what-is-covered"), &texts.covered),
        points(t!("what-is-not-covered"), &texts.not_covered),
        points(t!("waiting-periods"), &texts.waiting_periods),
        points(t!("product-co-payment-label"), &texts.co_payment),
        documents(information),
    ]
    .into_iter()
    .flatten()
    .collect();
    (!parts.is_empty()).then(|| view! { <div class="grid gap-4">{parts}</div> }.into_any())
}

/// The steps of a claim, and the hospitals. The helpline too, unless it is shown elsewhere.
pub fn claim_help(information: &ProductInformation, with_helpline: bool) -> Option<AnyView> {
    let steps = (information.texts().how_to_claim.as_deref()).map(|text| {
        view! { <ol class="grid list-decimal gap-1.5 pl-5">{items(&points_of(text))}</ol> }
            .into_any()
    });
    let helpline = (information.helpline.as_deref().filter(|_| with_helpline)).map(|number| {
        view! { <p>{t!("the-insurers-helpline")}" " {phone_link(number)}</p> }.into_any()
    });
    let hospitals = (information.hospital_list_url.clone()).map(|href| {
        view! {
            <p>
                <a href=href rel="noreferrer" class="inline-block py-1">
                    {t!("find-a-network-hospital")}
                </a>
            </p>
        }
        .into_any()
    });
    let parts: Vec<AnyView> = [steps, helpline, hospitals].into_iter().flatten().collect();
    (!parts.is_empty()).then(|| parts.into_any())
}
