//! Tick who is covered, and see the price move.

use domain::ids::{BenefitId, DependantId};
use leptos::html::Fieldset;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsCast;
use web_sys::HtmlInputElement;

use crate::Refusal;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidate {
    pub id: DependantId,
    pub name: String,
    /// "Spouse, 34".
    pub about: String,
    pub is_holder: bool,
    pub is_chosen: bool,
}

/// In words, so that the browser needs no catalogue. A family that no plan covers is an ordinary
/// answer here, not a failed request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Price {
    Known {
        people: String,
        /// The amount, between the words before and after it.
        annual: [String; 3],
        daily: Option<String>,
        cover: String,
        needs_nominee: bool,
    },
    Unavailable {
        title: String,
        reason: String,
    },
}

#[cfg(feature = "ssr")]
impl Price {
    fn known(preview: &domain::policies::PremiumPreview) -> Self {
        use domain::money::rupees;
        use language::t;
        let (before, after) =
            crate::components::around_part(&t!("amount-a-year", amount = crate::components::PART));
        Self::Known {
            people: t!("for-people", people = preview.plan_code.in_words()),
            annual: [before, rupees(preview.premium_amounts.annual), after],
            daily: crate::components::is_payable_daily()
                .then(|| t!("or-amount-a-day", amount = rupees(preview.premium_amounts.daily))),
            cover: t!("covers-up-to-amount", amount = rupees(preview.coverage_amount)),
            needs_nominee: preview.nominee_required,
        }
    }

    pub fn unavailable(reason: String) -> Self {
        use language::t;
        Self::Unavailable { title: t!("quote-unavailable").to_owned(), reason }
    }
}

#[cfg(feature = "ssr")]
pub async fn price_for(
    visit: &crate::web::Visit,
    benefit_id: BenefitId,
    dependant_ids: Vec<DependantId>,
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
        Ok(preview) => Ok(Price::known(&preview)),
        Err(platform::Error::Refused(problem))
            if problem.code == domain::Code::PlanNotAvailable =>
        {
            Ok(Price::unavailable(domain::catalogue::PlanCode::removed_from(&problem.detail)))
        }
        Err(error) => Err(error.into()),
    }
}

#[server(input = Json, endpoint = "quote_premium")]
async fn quote_premium(
    benefit_id: BenefitId,
    dependant_ids: Vec<DependantId>,
) -> Result<Price, Refusal> {
    Ok(price_for(&crate::web::Visit::current()?, benefit_id, dependant_ids).await?)
}

#[island]
pub fn LiveQuote(
    benefit_id: BenefitId,
    candidates: Vec<Candidate>,
    initial: Price,
    if_unanswered: Price,
    legend: String,
    price_label: String,
) -> impl IntoView {
    let if_unanswered = StoredValue::new(if_unanswered);
    let (price, set_price) = signal(initial);
    let boxes = NodeRef::<Fieldset>::new();
    let quoted: Vec<DependantId> = candidates
        .iter()
        .filter(|person| person.is_chosen && !person.is_holder)
        .map(|person| person.id)
        .collect();
    let wanted = StoredValue::new(quoted);

    let requote = move || {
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
                set_price.set(answer.unwrap_or_else(|_| if_unanswered.get_value()));
            }
        });
    };
    // Boxes may have been ticked before this code arrived.
    Effect::new(requote);

    view! {
        <div class="grid gap-5 md:grid-cols-[1fr_19rem] md:items-start">
            <fieldset class="grid min-w-0 gap-2" node_ref=boxes on:change=move |_| requote()>
                <legend class="sr-only">{legend}</legend>
                {candidates.into_iter().map(checkbox).collect_view()}
            </fieldset>
            <div role="status" aria-label=price_label>
                {move || price_card(price.get())}
            </div>
        </div>
    }
}

fn ticked_in(boxes: &web_sys::Element) -> Vec<DependantId> {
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
        Price::Known { people, annual: [before, annual, after], daily, cover, .. } => view! {
            <div class="rounded-xl bg-accent-soft p-5">
                <p class="font-medium">{people}</p>
                <p class="mt-2">
                    {before}<span class="text-3xl font-semibold tracking-tight">{annual}</span>
                    {after}
                </p>
                {daily.map(|daily| view! { <p class="hint">{daily}</p> })}
                <p class="mt-3">{cover}</p>
            </div>
        }
        .into_any(),
        Price::Unavailable { title, reason } => view! {
            <div class="callout callout-warning">
                <p class="font-semibold">{title}</p>
                <p class="mt-1">{reason}</p>
            </div>
        }
        .into_any(),
    }
}
