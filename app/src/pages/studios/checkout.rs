//! Choosing a studio, and going to Stripe to pay for it.

use accounts::users;
use domain::calendar::written;
use domain::ids::StudioId;
use domain::money::Money;
use domain::paging::PageQuery;
use domain::studios::{
    CheckoutInput, CheckoutPreview, Location, MigrationSubmission, NO_INSURANCE, StartedCheckout,
    Studio,
};
use domain::{Code, Problem, money};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use serde::{Deserialize, Serialize};
use studios::lockouts::{checkout, invitations, letting, locations, prices, reading};

use crate::Refusal;
use crate::components::*;
use crate::islands::instant_filters::InstantFilters;
use crate::web::{Answer, Next, Reply, Screen, Visit, check_offered};

pub async fn studios(visit: Visit) -> Answer {
    check_offered(visit.organisation.rents_studios)?;
    let (services, visitor) = (visit.services(), visit.visitor()?);
    let places = locations::to_let(services.studios(), visitor).await?;
    let mut rents_already = false;
    if let Some((caller, user_id)) =
        visitor.and_then(|caller| Some((caller, caller.member_id().ok()?)))
    {
        rents_already =
            reading::of_member(services.studios(), caller, user_id, &PageQuery::first(1))
                .await?
                .total
                > 0;
    }
    let why_none = if services.studios().has_stripe() {
        t!("checkout-none-free")
    } else {
        t!("checkout-stripe-off")
    };
    Ok(Screen::wide(t!("rent-a-studio"), move || {
        view! {
            <Heading title=t!("rent-a-studio") lead=t!("checkout-lead") />
            {rents_already
                .then(|| {
                    view! {
                        <p>
                            <a href="/my">{t!("checkout-own-rentals-hint")}</a>
                        </p>
                    }
                })}
            {places.is_empty().then(|| empty(why_none))}
            {studio_cards(places)}
        }
    }))
}

pub fn studio_cards(places: Vec<(Location, Vec<Studio>)>) -> AnyView {
    let row = |studio: Studio| {
        [
            link(format!("/rent/{}", studio.id), studio.name),
            money::format(studio.rent_cents, &studio.currency).into_any(),
        ]
    };
    let card = |(location, free): (Location, Vec<Studio>)| {
        let (insurance, rows) = (
            location.requires_insurance().then_some(t!("checkout-insurance-required")),
            table([left(t!("studio")), right(t!("a-month"))], free.into_iter().map(row)),
        );
        view! {
            <Card title=location.name>
                <p class="hint whitespace-pre-line">
                    {location.address}<span class="block">{insurance}</span>
                </p>
                {rows}
            </Card>
        }
    };
    view! { <div class="grid gap-5 md:grid-cols-2">{places.into_iter().map(card).collect_view()}</div> }.into_any()
}

pub async fn rent(visit: Visit) -> Answer {
    if visit.visitor()?.is_none() {
        return Ok(Reply::sign_up_first(&visit));
    }
    visit.member()?;
    check_offered(visit.organisation.rents_studios)?;
    let input = CheckoutInput {
        studio_id: Some(visit.id("studio_id")?),
        start_date: visit.query_value("startDate"),
        insurance_price_id: None,
        quote_id: None,
    };
    page(visit, input, None).await
}

pub async fn invited(visit: Visit) -> Answer {
    let token = visit.path_value("token").to_owned();
    let (_, input) = invitations::open(visit.services().studios(), visit.caller()?, &token).await?;
    page(visit, input, Some(token)).await
}

/// With an invitation's `token`, the start date is fixed.
async fn page(visit: Visit, mut input: CheckoutInput, token: Option<String>) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let path = visit.uri.path().to_owned();
    // The carrier's report needs a name.
    if users::get(services.accounts(), caller, user_id).await?.tenant().is_none() {
        return Ok(Reply::Go(format!("/welcome?next={path}")));
    }
    let (studio, location) = letting::get(services.studios(), caller, input.studio_id()?).await?;
    let tiers = if location.insurance_available {
        prices::choices(services.studios(), &studio.currency).await?
    } else {
        Vec::new()
    };
    let cheapest =
        tiers.first().filter(|_| location.requires_insurance()).map(|price| price.id.clone());
    let asked = visit
        .query_value("insurancePriceId")
        .filter(|id| !(id == NO_INSURANCE && location.requires_insurance()));
    let chosen =
        asked.or(input.insurance_price_id).or(cheapest).unwrap_or_else(|| NO_INSURANCE.to_owned());
    input.insurance_price_id = Some(chosen.clone());
    let start = input
        .start_date
        .get_or_insert_with(|| services.clock().in_zone(&location.time_zone).today().to_string())
        .clone();
    let preview = match checkout::preview(services.studios(), caller, &input).await {
        Ok(_) if chosen == NO_INSURANCE && location.requires_insurance() => {
            Err(Code::InsuranceUnavailable.because(t!("checkout-insurance-required-but-unsold")))
        }
        preview => preview.map_err(Problem::from),
    };

    let title = if token.is_some() {
        t!("checkout-invitation-title", studio = studio.name)
    } else {
        t!("rent-studio", studio = studio.name)
    };
    Ok(Screen::wide(title.clone(), move || {
        let (is_invited, lead) = (token.is_some(), location.name.clone());
        let choice = Choice {
            start_date: (!is_invited).then(|| start.clone()),
            insurance_price_id: Some(chosen.clone()),
            shown: None,
            quote_id: None,
        };
        let (action, subject) = match token {
            Some(token) => (AcceptInvitation::PATH, hidden("token", &token).into_any()),
            None => (StartCheckout::PATH, hidden("studio_id", &studio.id).into_any()),
        };
        let owes = preview.as_ref().is_err_and(|problem| problem.code == Code::RentOwed);
        let total = outcome_of_choice(preview.map(|preview| summary(preview, &path, &choice)));
        view! {
            <Heading title lead back=("/rent".to_owned(), t!("studios")) />
            <InstantFilters>
                <Form action class="choosing split">
                    {subject}
                    <div class="card grid gap-5">
                        {(!is_invited)
                            .then(|| {
                                view! {
                                    <Field
                                        name="startDate"
                                        label=t!("start-date")
                                        kind="date"
                                        value=start
                                    />
                                }
                            })}
                        {is_invited.then(|| view! { <p>{t!("checkout-invitation-lead")}</p> })}
                        <InsuranceSelector location prices=tiers value=chosen offers_none=true />
                        <div class="until-hydrated">
                            <button class="button button-quiet">{t!("update-the-total")}</button>
                        </div>
                    </div>
                    {total}
                </Form>
            </InstantFilters>
            {owes.then(|| view! { <p>{link("/my".to_owned(), t!("pay-it-now"))}</p> })}
        }
    }))
}

/// The fields and the total are one form, so what is bought is what is on the page.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Choice {
    start_date: Option<String>,
    insurance_price_id: Option<String>,
    /// The choice that the total was for. Only the button that pays sends it.
    shown: Option<String>,
    quote_id: Option<String>,
}

impl Choice {
    fn as_query(&self) -> String {
        let price = self.insurance_price_id.as_deref().unwrap_or(NO_INSURANCE);
        let start = self.start_date.as_deref().map(|day| ("startDate", day));
        form_urlencoded::Serializer::new(String::new())
            .extend_pairs(start)
            .append_pair("insurancePriceId", price)
            .finish()
    }

    /// Goes back to the page instead, unless the total that it showed is for this choice and still holds.
    async fn start(
        &self,
        path: &str,
        checkout: impl Future<Output = platform::Result<StartedCheckout>>,
    ) -> Result<Next, Refusal> {
        let query = self.as_query();
        let page = format!("{path}?{query}");
        match &self.shown {
            None => return Ok(Next::go(page)),
            Some(shown) if *shown != query => {
                return Ok(Next::announce(t!("checkout-choice-outdated"), page));
            }
            Some(_) => {}
        }
        match checkout.await.map_err(Problem::from) {
            Err(problem) if problem.code == Code::QuoteExpired => {
                Ok(Next::announce(problem.message(), page))
            }
            started => Ok(Next::Leave { url: started?.checkout_url }),
        }
    }
}

fn summary(preview: CheckoutPreview, path: &str, choice: &Choice) -> AnyView {
    let amount = |cents: Money| money::format(cents, &preview.currency);
    let lines: Vec<(String, String)> = preview
        .line_items
        .iter()
        .map(|item| (item.description.clone(), amount(item.amount_cents)))
        .collect();
    let sums = sums(lines, (t!("each-month").to_owned(), amount(preview.total_cents)));
    let when = match preview.amount_due_now_cents {
        Money::ZERO => t!("checkout-first-bill-later", date = written(preview.first_billing_date)),
        _ => t!("checkout-first-bill-now", amount = amount(preview.card_now_cents)),
    };
    let credit = (preview.credit_used_cents > 0).then(|| {
        format!(" {}", t!("checkout-credit-used", amount = amount(preview.credit_used_cents)))
    });
    let shown = choice.as_query();
    view! {
        <div class="card grid gap-4">
            <h2>{t!("your-total")}</h2>
            {sums}
            <p>{when}{credit}</p>
            <input type="hidden" name="quoteId" value=preview.quote_id.clone() />
            <button
                class="button"
                formaction=format!("{path}?{shown}")
                name="shown"
                value=shown.clone()
            >
                {t!("continue-to-payment")}
            </button>
            <p class="hint">{t!("checkout-card-hint")}</p>
        </div>
    }
    .into_any()
}

#[server(input = Json, endpoint = "start_checkout")]
async fn start_checkout(
    studio_id: StudioId,
    #[server(flatten)] choice: Choice,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, _) = visit.member()?;
    let (start_date, insurance_price_id, quote_id) =
        (choice.start_date.clone(), choice.insurance_price_id.clone(), choice.quote_id.clone());
    let input =
        CheckoutInput { studio_id: Some(studio_id), start_date, insurance_price_id, quote_id };
    choice
        .start(
            &format!("/rent/{studio_id}"),
            checkout::initialize(services.studios(), caller, &input),
        )
        .await
}

#[server(input = Json, endpoint = "accept_invitation")]
async fn accept_invitation(
    token: String,
    #[server(flatten)] choice: Choice,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    invitations::open(services.studios(), caller, &token).await?;
    let path = format!("/invitations/{token}");
    let submission = MigrationSubmission {
        token: Some(token),
        insurance_price_id: choice.insurance_price_id.clone(),
        quote_id: choice.quote_id.clone(),
    };
    choice.start(&path, invitations::submit(services.studios(), caller, &submission)).await
}
