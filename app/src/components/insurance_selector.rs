use domain::money;
use domain::money::Money;
use domain::studios::{InsurancePrice, Location, NO_INSURANCE};
use language::t;
use leptos::prelude::*;

use super::form::FormScope;

const NAME: &str = "insurancePriceId";

/// "Covers up to $5,000.00, with a $250.00 deductible".
pub fn tier_in_words(
    limit: Option<Money>,
    deductible: Option<Money>,
    currency: &str,
) -> Option<String> {
    Some(t!(
        "insurance-tier-terms",
        limit = money::format(limit?, currency),
        deductible = money::format(deductible?, currency)
    ))
}

/// "Basic: $12.00 a month".
pub fn tier_title(price: &InsurancePrice) -> String {
    let monthly = t!("amount-a-month", amount = money::format(price.amount_cents, &price.currency));
    price.nickname.as_ref().map_or_else(|| monthly.clone(), |name| format!("{name}: {monthly}"))
}

/// What the insurance covers and how to claim, in the admin's words.
pub fn insurance_terms(location: &Location) -> AnyView {
    let part = |(heading, words): (&'static str, Option<String>)| {
        Some(view! {
            <p class="text-sm whitespace-pre-line">
                <strong class="block">{heading}</strong>
                {words?}
            </p>
        })
    };
    [
        (t!("what-it-covers"), location.insurance_covers.clone()),
        (t!("how-to-claim"), location.insurance_how_to_claim.clone()),
    ]
    .map(part)
    .into_any()
}

/// The one way to choose a level of cover. Where a location has no insurance, it is not shown.
#[component]
pub fn InsuranceSelector(
    location: Location,
    prices: Vec<InsurancePrice>,
    /// A price's id, or `none`.
    #[prop(optional, into)]
    value: String,
    /// Whether going without is a choice here at all. Where insurance is mandatory, it never is.
    #[prop(optional)]
    offers_none: bool,
) -> impl IntoView {
    let scope = FormScope::current();
    let (chosen, id) = (scope.value((NAME, t!("insurance")), Some(value)), scope.field_id(NAME));
    let tier = |price: InsurancePrice| {
        let title = tier_title(&price);
        (
            price.id,
            title,
            tier_in_words(price.coverage_limit_cents, price.deductible_cents, &price.currency),
        )
    };
    let none = (offers_none && !location.requires_insurance())
        .then(|| (NO_INSURANCE.to_owned(), t!("no-insurance").to_owned(), None));
    let choice = |(index, (value, title, detail)): (usize, (String, String, Option<String>))| {
        view! {
            <label class="choice">
                <input
                    type="radio"
                    name=NAME
                    id=(index == 0).then(|| id.clone())
                    checked=value == chosen
                    value=value.clone()
                />
                <span>
                    <span class="font-medium">{title}</span>
                    {detail.map(|detail| view! { <span class="hint block">{detail}</span> })}
                </span>
            </label>
        }
    };
    location.insurance_available.then(|| {
        view! {
            <fieldset class="field">
                <legend>{t!("insurance")}</legend>
                {location
                    .insurance_mandatory
                    .then(|| {
                        view! {
                            <p class="hint">
                                {t!("name-requires-insurance", name = location.name)}
                            </p>
                        }
                    })}
                {prices
                    .is_empty()
                    .then(|| view! { <p class="hint">{t!("insurance-none-on-sale")}</p> })}
                {scope
                    .error(NAME)
                    .map(|error| view! { <p class="font-semibold text-danger">{error}</p> })}
                <div class="grid gap-2">
                    {prices
                        .into_iter()
                        .map(tier)
                        .chain(none)
                        .enumerate()
                        .map(choice)
                        .collect_view()}
                </div>
                {insurance_terms(&location)}
            </fieldset>
        }
    })
}
