//! Tick who is covered, and see the price move.

use domain::money::rupees;
use domain::policies::PremiumPreview;
use leptos::html::Fieldset;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use crate::Refusal;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub id: Uuid,
    pub name: String,
    /// "Spouse, 34".
    pub about: String,
    pub is_holder: bool,
    pub is_chosen: bool,
}

/// A family that no plan covers is an ordinary answer here, not a failed request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Price {
    Known(PremiumPreview),
    Unavailable(String),
}

#[cfg(feature = "ssr")]
pub async fn price_for(
    visit: &crate::web::Visit,
    benefit_id: Uuid,
    dependant_ids: Vec<Uuid>,
) -> Result<Price, domain::Problem> {
    let (services, caller, user_id) = visit.member()?;
    let application = domain::policies::Application {
        benefit_id: Some(benefit_id),
        dependant_ids: Some(dependant_ids),
        ..Default::default()
    };
    match health::policies::buying::previews::premium(
        services.health(),
        caller,
        user_id,
        &application,
    )
    .await
    {
        Ok(preview) => Ok(Price::Known(preview)),
        Err(platform::Error::Refused(problem))
            if problem.code == domain::Code::PlanNotAvailable =>
        {
            Ok(Price::Unavailable(domain::catalogue::PlanCode::removed_from(&problem.detail)))
        }
        Err(error) => Err(error.into()),
    }
}

#[server(input = Json, endpoint = "quote_premium")]
async fn quote_premium(benefit_id: Uuid, dependant_ids: Vec<Uuid>) -> Result<Price, Refusal> {
    Ok(price_for(&crate::web::Visit::current()?, benefit_id, dependant_ids).await?)
}

#[island]
pub fn LiveQuote(benefit_id: Uuid, candidates: Vec<Candidate>, initial: Price) -> impl IntoView {
    let (price, set_price) = signal(initial);
    let boxes = NodeRef::<Fieldset>::new();
    let quoted: Vec<Uuid> = candidates
        .iter()
        .filter(|person| person.is_chosen && !person.is_holder)
        .map(|person| person.id)
        .collect();
    let wanted = StoredValue::new(quoted);

    let requote =
        move || {
            let Some(ticked) = boxes
                .get()
                .map(|boxes| ticked_in(&boxes))
                .filter(|ticked| *ticked != wanted.get_value())
            else {
                return;
            };
            wanted.set_value(ticked.clone());
            spawn_local(async move {
                let answer = quote_premium(benefit_id, ticked.clone()).await;
                // A slow answer must not replace the one for a later choice.
                if wanted.get_value() == ticked {
                    set_price.set(answer.unwrap_or_else(|refusal| {
                        Price::Unavailable(refusal.0.message().to_owned())
                    }));
                }
            });
        };
    // Boxes may have been ticked before this code arrived.
    Effect::new(requote);

    view! {
        <div class="grid gap-5 md:grid-cols-[1fr_19rem] md:items-start">
            <fieldset class="grid min-w-0 gap-2" node_ref=boxes on:change=move |_| requote()>
                <legend class="sr-only">"People to cover"</legend>
                {candidates.into_iter().map(checkbox).collect_view()}
            </fieldset>
            <div role="status" aria-label="Price">{move || price_card(price.get())}</div>
        </div>
    }
}

fn ticked_in(boxes: &web_sys::Element) -> Vec<Uuid> {
    let Ok(ticked) = boxes.query_selector_all("input:checked:enabled") else {
        return Vec::new();
    };
    (0..ticked.length())
        .filter_map(|index| ticked.get(index)?.dyn_ref::<HtmlInputElement>()?.value().parse().ok())
        .collect()
}

fn checkbox(person: Candidate) -> impl IntoView {
    view! {
        <label class="choice">
            <input
                type="checkbox"
                name="dependant_ids[]"
                value=person.id.to_string()
                checked=person.is_chosen || person.is_holder
                disabled=person.is_holder
            />
            <span>
                <bdi class="font-medium">{person.name}</bdi>
                <span class="hint block">{person.about}</span>
            </span>
        </label>
    }
}

fn price_card(price: Price) -> AnyView {
    match price {
        Price::Known(preview) => view! {
            <div class="rounded-xl bg-accent-soft p-5">
                <p class="font-medium">{format!("For {}", preview.plan_code.in_words())}</p>
                <p class="mt-2">
                    <span class="text-3xl font-semibold tracking-tight">{rupees(preview.premium_amounts.annual)}</span>
                    " a year"
                </p>
                <p class="hint">{format!("or {} a day", rupees(preview.premium_amounts.daily))}</p>
                <p class="mt-3">"Covers up to " <strong>{rupees(preview.coverage_amount)}</strong></p>
            </div>
        }
        .into_any(),
        Price::Unavailable(reason) => view! {
            <div class="callout callout-warning">
                <p class="font-semibold">"We cannot price this yet"</p>
                <p class="mt-1">{reason}</p>
            </div>
        }
        .into_any(),
    }
}
