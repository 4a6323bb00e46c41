use domain::Problem;
use domain::calendar::{plus_days, written};
use domain::ids::{DependantId, PolicyId, UserId};
use domain::money::{Money, rupees};
use domain::policies::{ChangeInput, ChangeQuote};
use health::policies::life::changes;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::subject::{EFFECTIVE_DATE, Subject, effective_date_field, identity};
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub fn change_facts(quote: &ChangeQuote) -> AnyView {
    let names = |names: &[String]| (!names.is_empty()).then(|| names.join(", "));
    let days = quote.days_left;
    let cost = match (quote.difference_amount, rupees(quote.difference_amount.abs())) {
        (Money::ZERO, _) => t!("no-difference").to_owned(),
        (Money(1..), amount) => t!("change-costs-more", amount = amount, days = days),
        (_, amount) => t!("change-costs-less", amount = amount, days = days),
    };
    let of_renewal = |difference: Money| match (difference, rupees(difference.abs())) {
        (Money::ZERO, _) => t!("no-difference").to_owned(),
        (Money(1..), amount) => t!("change-renewal-costs-more", amount = amount),
        (_, amount) => t!("change-renewal-costs-less", amount = amount),
    };
    let rows = facts([
        (t!("added"), names(&quote.added)),
        (t!("removed"), names(&quote.removed)),
        (
            t!("new-plan"),
            Some(t!(
                "people-insured-for-amount",
                people = quote.plan_code.in_words(),
                amount = rupees(quote.coverage_amount)
            )),
        ),
        (
            t!("new-premium"),
            Some(premium_in_words(quote.premium_amounts.annual, quote.premium_amounts.daily)),
        ),
        (t!("nominee"), quote.clears_nominee.then(|| t!("none-from-then-on").to_owned())),
        (t!("applies-from"), Some(written(plus_days(quote.effective_date, 1)))),
        (t!("cost"), Some(cost)),
        (t!("the-renewal-changes-too"), quote.renewal_difference_amount.map(of_renewal)),
    ]);
    rows.into_any()
}

pub async fn people(visit: Visit) -> Answer {
    let (mut subject, (services, caller)) = (Subject::load(&visit).await?, visit.context()?);
    let replaces = subject.start_from_the_waiting_change();
    let input = ChangeInput {
        dependant_ids: Some(subject.chosen_people(&visit)),
        effective_date: visit.query_value(EFFECTIVE_DATE),
        ..ChangeInput::default()
    };
    let quote = changes::preview(
        services.health(),
        caller,
        subject.policy().primary_user_id,
        subject.policy().id,
        &input,
    )
    .await
    .map_err(Problem::from);
    Ok(Screen::narrow(t!("change-who-is-covered"), move || {
        let (heading, picker) = (
            subject.heading(t!("change-who-is-covered")),
            subject
                .people_picker(&visit, effective_date_field(&visit, t!("change-last-day-label"))),
        );
        let outcome = quote.map(|quote| {
            if !quote.changes_people() {
                return view! { <p class="text-muted">{t!("change-choose-hint")}</p> }.into_any();
            }
            view! {
                <Form action=ChangePolicy::PATH shown=Some(quote.in_words())>
                    {change_facts(&quote)}
                    {identity(subject.policy())}
                    {hidden("dependant_ids", &quote.dependant_ids)}

                    {subject.nominee_if_in_doubt(&quote.dependant_ids, quote.nominee_required)}
                    {hidden(EFFECTIVE_DATE, &input.effective_date)}
                    <p>{t!("change-timing-hint")}</p>
                    <Submit>{t!("ask-for-this-change")}</Submit>
                </Form>
            }
            .into_any()
        });
        let replaces =
            replaces.then(|| view! { <p class="callout">{t!("change-replaces-waiting")}</p> });
        view! {
            {heading}
            {replaces}
            <div class="card grid gap-5">{picker}{outcome_of_choice(outcome)}</div>
        }
    }))
}

pub async fn nominee(visit: Visit) -> Answer {
    let subject = Subject::load(&visit).await?;
    Ok(Screen::narrow(t!("change-the-nominee"), move || {
        let present = subject.policy().application(None, None).nominee_details;
        view! {
            {subject.heading(t!("change-the-nominee"))}
            <Form action=ChangePolicy::PATH class="card grid gap-5">
                {identity(subject.policy())}
                {subject
                    .nominee_picker(
                        &subject.policy().dependant_ids,
                        subject.policy().plan_code.needs_nominee(),
                        present,
                    )}
                <Submit>{t!("save-the-nominee")}</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "change_policy")]
async fn change_policy(
    user_id: UserId,
    policy_id: PolicyId,
    dependant_ids: Option<Vec<DependantId>>,

    effective_date: Option<String>,
    #[server(flatten)] nominee: NomineeChoice,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input = ChangeInput {
        dependant_ids,
        nominee_details: nominee.if_given()?,
        effective_date,
        ..ChangeInput::default()
    };
    let outcome =
        changes::ask(visit.services().health(), visit.caller()?, user_id, policy_id, &input)
            .await?;
    let done = if outcome.record.policy_request_id.is_some() {
        t!("change-requested-notice")
    } else {
        t!("change-nominee-saved-notice")
    };
    Ok(Next::announce(done, policy_url_for(&visit, policy_id)))
}
