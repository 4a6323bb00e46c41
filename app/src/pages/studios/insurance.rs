//! Pick a tier and a timing, see the cost, confirm. Members add; staff also replace and remove.

use domain::ids::ReservationId;
use domain::money::Money;
use domain::studios::{
    InsuranceInput, InsuranceOutcome, InsurancePrice, InsuranceQuote, NO_INSURANCE, Reservation,
    Timing,
};
use domain::{Code, Problem, TextEnum, money};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::{Clock, Error};
use studios::lockouts::reading::{self, Side};
use studios::lockouts::{insurance, prices};

use super::parts::local_day;
use crate::Refusal;
use crate::addresses::rental_url;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub fn title_for(lockout: &Reservation) -> &'static str {
    if lockout.insurance_price_id.is_some() { t!("change-insurance") } else { t!("add-insurance") }
}

pub fn can_change(lockout: &Reservation, side: Side) -> bool {
    let is_insured = lockout.insurance_price_id.is_some();
    lockout.status == domain::studios::LockoutStatus::Active
        && !lockout.is_unknown_to_stripe
        && if is_insured { side == Side::Staff } else { lockout.location.insurance_available }
}

/// A member can add insurance, but not change it.
pub fn ask_the_staff(lockout: &Reservation) -> AnyView {
    view! {
        <p class="hint">
            {t!("insurance-ask-staff", name = lockout.location.name)}{how_to_reach()}
        </p>
    }
    .into_any()
}

pub async fn page(visit: Visit, side: Side) -> Answer {
    let (services, caller) = visit.context()?;
    let id = visit.id("reservation_id")?;
    let lockout = reading::get(services.studios(), caller, side, id).await?;
    if !can_change(&lockout, side) {
        return Ok(Reply::Go(rental_url(side, id)));
    }
    let tiers = prices::choices(services.studios(), &lockout.currency).await?;
    let mut input = InsuranceInput { quote_id: None, ..visit.query()? };
    if !can_start_now(&lockout, services.clock()) {
        input.timing = Some(Timing::NextCycle.as_str().to_owned());
    }
    let quote = match input.insurance_price_id {
        Some(_) => Some(
            insurance::preview(services.studios(), caller, side, id, &input)
                .await
                .map_err(Problem::from),
        ),
        None => None,
    };
    let clock = services.clock().clone();
    Ok(Screen::narrow(title_for(&lockout), move || {
        let lead = t!(
            "studio-at-location",
            studio = lockout.studio_name,
            location = lockout.location.name
        );
        let tier = tiers.iter().find(|tier| Some(&tier.id) == input.insurance_price_id.as_ref());
        let outcome = quote.map(|quote| {
            quote.map(|quote| confirmation(&lockout, side, &clock, &input, tier, quote))
        });
        view! {
            <Heading
                title=title_for(&lockout)
                lead
                back=(rental_url(side, id), t!("back-to-the-studio"))
            />
            <div class="card">{chooser(&lockout, side, &clock, tiers, &input, outcome)}</div>
        }
    }))
}

fn can_start_now(lockout: &Reservation, clock: &Clock) -> bool {
    lockout.last_known.as_ref().is_some_and(|subscription| {
        lockout.obstacle_to_starting_now(subscription, clock.now()).is_none()
    })
}

/// The page and the dialog both show this.
pub fn chooser(
    lockout: &Reservation,
    side: Side,
    clock: &Clock,
    tiers: Vec<InsurancePrice>,
    input: &InsuranceInput,
    outcome: Option<Result<AnyView, Problem>>,
) -> AnyView {
    let mut timings: Options = Vec::new();
    if can_start_now(lockout, clock) {
        timings
            .push((Timing::Immediate.as_str().to_owned(), t!("insurance-timing-now").to_owned()));
    }
    if let Some(subscription) =
        lockout.last_known.as_ref().filter(|subscription| subscription.renews())
    {
        let day = local_day(lockout, clock, subscription.current_period_end);
        timings.push((
            Timing::NextCycle.as_str().to_owned(),
            t!("insurance-timing-next-cycle", day = day),
        ));
    }
    let timing =
        input.timing.clone().or_else(|| Some(timings.first()?.0.clone())).unwrap_or_default();
    let chosen = input
        .insurance_price_id
        .clone()
        .or_else(|| lockout.insurance_price_id.clone())
        .unwrap_or_default();
    let (mut location, offers_none) =
        (lockout.location.clone(), lockout.insurance_price_id.is_some());
    location.insurance_mandatory &= !lockout.has_own_cover();
    // Where insurance has been withdrawn the selector is hidden, but what is left can still be removed.
    let only_removal = (!location.insurance_available).then(|| {
        view! {
            <input type="hidden" name="insurancePriceId" value=NO_INSURANCE />
            <p>"This location no longer offers insurance, so it can only be removed."</p>
        }
    });
    let prompt = || Ok(view! { <p class="hint">{t!("insurance-choose-hint")}</p> }.into_any());
    view! {
        <div class="grid gap-5">
            <Choosing
                action=format!("{}/insurance", rental_url(side, lockout.id))
                button=t!("see-the-cost")
            >
                <InsuranceSelector location prices=tiers value=chosen offers_none />
                {only_removal}
                <Choices name="timing" label=t!("when") stacked=true options=timings value=timing />
            </Choosing>
            {outcome_of_choice(outcome.unwrap_or_else(prompt))}
        </div>
    }
    .into_any()
}

fn confirmation(
    lockout: &Reservation,
    side: Side,
    clock: &Clock,
    input: &InsuranceInput,
    tier: Option<&InsurancePrice>,
    quote: InsuranceQuote,
) -> AnyView {
    let amount = |cents: Money| money::format(cents, &quote.currency);
    let day = |time| local_day(lockout, clock, time);
    let date = (quote.takes_effect_at > clock.now()).then(|| day(quote.takes_effect_at));
    let effect = match (input.insurance_price_id.as_deref(), lockout.cover_at(clock.now()), date) {
        (Some(NO_INSURANCE), _, Some(date)) => t!("cover-stops-on-date", date = date),
        (Some(NO_INSURANCE), _, None) => t!("cover-stops-now").to_owned(),
        (_, Some(_), Some(date)) => t!("cover-changes-on-date", date = date),
        (_, Some(_), None) => t!("cover-changes-now").to_owned(),
        (_, None, Some(date)) => t!("cover-starts-on-date", date = date),
        (_, None, None) => t!("cover-starts-now").to_owned(),
    };
    let (due, is_last) = (quote.amount_due_now_cents, quote.next_invoice_cents == 0);
    let line = |label: &str, cents: Money| (label.to_owned(), amount(cents));
    let now = match due {
        Money(..0) if is_last => line(t!("insurance-kept-credit-line"), -due),
        Money(..0) => line(t!("insurance-credit-line"), -due),
        _ => line(t!("charged-now"), quote.card_now_cents),
    };
    let carried = due - quote.credit_used_cents - quote.card_now_cents;
    let lines = [
        (!is_last).then(|| {
            line(
                &t!("insurance-next-invoice-line", date = day(quote.next_billing_date)),
                quote.next_invoice_cents,
            )
        }),
        (quote.next_card_cents != quote.next_invoice_cents)
            .then(|| line(t!("insurance-next-card-line"), quote.next_card_cents)),
        (due > quote.card_now_cents).then(|| line(t!("insurance-for-this-period"), due)),
        (quote.credit_used_cents > 0)
            .then(|| line(t!("paid-from-credit"), quote.credit_used_cents)),
        (carried > 0).then(|| line(t!("insurance-carried-line"), carried)),
    ];
    let sums = (
        sums(lines.into_iter().flatten(), now),
        (is_last && due < 0).then(|| view! { <p>{t!("insurance-kept-credit-hint")}</p> }),
    );
    let (level, afterwards) =
        (tier.map(tier_title), (side != Side::Staff).then(|| ask_the_staff(lockout)));
    let (id, change) =
        (lockout.id, InsuranceInput { quote_id: Some(quote.quote_id.clone()), ..input.clone() });
    view! {
        <Form
            action=if side == Side::Staff { UpdateInsurance::PATH } else { AddInsurance::PATH }
            class="grid gap-4 rounded-xl bg-accent-soft p-5"
        >
            {hidden("reservation_id", &id)}
            {hidden("change", &change)}
            <p class="font-semibold">{effect}<span class="block font-normal">{level}</span></p>
            {sums}
            {afterwards}
            <Submit>{t!("confirm")}</Submit>
        </Form>
    }
    .into_any()
}

#[server(input = Json, endpoint = "add_insurance")]
async fn add_insurance(
    reservation_id: ReservationId,
    change: InsuranceInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let back = rental_url(Side::Owner, reservation_id);
    match insurance::add(visit.services().studios(), visit.caller()?, reservation_id, &change).await
    {
        Ok(InsuranceOutcome::Done(_)) => Ok(Next::announce(t!("insurance-has-been-added"), back)),
        Ok(InsuranceOutcome::NeedsAuthentication(url)) => Ok(Next::Leave { url }),
        Err(Error::Refused(problem))
            if problem.code == Code::AlreadyInsured && problem.errors.is_empty() =>
        {
            Ok(Next::announce(t!("insurance-already-added-notice"), back))
        }
        Err(error) => back_if_unknown(error, back),
    }
}

/// The form would invite another try. The rental’s own page says that the outcome is awaited.
fn back_if_unknown(error: Error, back: String) -> Result<Next, Refusal> {
    match error {
        Error::Refused(problem) if problem.code == Code::OutcomeUnknown => Ok(Next::go(back)),
        error => Err(error.into()),
    }
}

#[server(input = Json, endpoint = "update_insurance")]
async fn update_insurance(
    reservation_id: ReservationId,
    change: InsuranceInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let back = rental_url(Side::Staff, reservation_id);
    match insurance::update(visit.services().studios(), visit.caller()?, reservation_id, &change)
        .await
    {
        Ok(InsuranceOutcome::Done(_)) => {
            Ok(Next::announce("The insurance has been changed.", back))
        }
        Ok(InsuranceOutcome::NeedsAuthentication(secret)) => {
            let label = "The member’s bank wants them to approve this. Send them this link: the change is made once they have.";
            Ok(Next::Reveal { label: label.to_owned(), secret })
        }
        Err(error) => back_if_unknown(error, back),
    }
}
