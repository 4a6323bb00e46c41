use domain::Problem;
use domain::calendar::{plus_days, written};
use domain::money::rupees;
use domain::policies::{ChangeInput, ChangeQuote};
use domain::text::counted;
use health::policies::life::changes;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use uuid::Uuid;

use super::{EFFECTIVE_DATE, Subject, effective_date_field, identity, url_for};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub fn change_facts(quote: &ChangeQuote) -> AnyView {
    let names = |names: &[String]| (!names.is_empty()).then(|| names.join(", "));
    let days = counted(quote.days_left, "day", "days");
    let difference = |amount: i64, of_what: &str| match amount {
        0 => "No difference".to_owned(),
        more @ 1.. => format!("{} more for {of_what}", rupees(more)),
        less => format!("{} less for {of_what}", rupees(-less)),
    };
    let rows = facts([
        ("Added", names(&quote.added)),
        ("Removed", names(&quote.removed)),
        (
            "New plan",
            Some(format!(
                "{}, insured for {}",
                quote.plan_code.in_words(),
                rupees(quote.coverage_amount)
            )),
        ),
        (
            "New premium",
            Some(format!(
                "{} a year, or {} a day",
                rupees(quote.premium_amounts.annual),
                rupees(quote.premium_amounts.daily)
            )),
        ),
        ("Nominee", quote.clears_nominee.then(|| "None from then on".to_owned())),
        ("Applies from", quote.effective_date.map(|day| written(plus_days(day, 1)))),
        ("Cost", Some(difference(quote.difference_amount, &format!("the {days} left")))),
        (
            "The renewal changes too",
            quote.renewal_difference_amount.map(|amount| difference(amount, "its term")),
        ),
    ]);
    rows.into_any()
}

pub async fn people(visit: Visit) -> Answer {
    let (subject, (services, caller)) = (Subject::load(&visit).await?, visit.context()?);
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
    Ok(Screen::narrow("Change who is covered", move || {
        let (heading, picker) = (
            subject.heading("Change who is covered"),
            subject.people_picker(
                &visit,
                effective_date_field(&visit, "The last day on the old plan"),
            ),
        );
        let outcome = quote.map(|quote| {
            if !quote.changes_people() {
                return view! { <p class="text-muted">"Tick or untick someone to see what it costs."</p> }.into_any();
            }
            view! {
                <Form action=ChangePolicy::PATH>
                    {change_facts(&quote)}
                    {identity(subject.policy())}
                    {hidden("dependant_ids", &quote.dependant_ids)}
                    {hidden("expected_difference_amount", &quote.difference_amount)}
                    {subject.nominee_if_in_doubt(&quote.dependant_ids, quote.nominee_required)}
                    {hidden(EFFECTIVE_DATE, &input.effective_date)}
                    <p>"Cover changes when the insurer has agreed. Only then is the difference charged or refunded. You pay no more for the days until then."</p>
                    <Submit>"Ask for this change"</Submit>
                </Form>
            }
            .into_any()
        });
        view! { {heading}<div class="card grid gap-5">{picker}{outcome_of_choice(outcome)}</div> }
    }))
}

pub async fn nominee(visit: Visit) -> Answer {
    let subject = Subject::load(&visit).await?;
    Ok(Screen::narrow("Change the nominee", move || {
        let present = subject.policy().application(None, None).nominee_details;
        view! {
            {subject.heading("Change the nominee")}
            <Form action=ChangePolicy::PATH class="card grid gap-5">
                {identity(subject.policy())}
                {subject.nominee_picker(&subject.policy().dependant_ids, subject.policy().plan_code.needs_nominee(), present)}
                <Submit>"Save the nominee"</Submit>
            </Form>
        }
    }))
}

#[server(input = Json, endpoint = "change_policy")]
async fn change_policy(
    user_id: Uuid,
    policy_id: Uuid,
    dependant_ids: Option<Vec<Uuid>>,
    expected_difference_amount: Option<i64>,
    effective_date: Option<String>,
    #[server(flatten)] nominee: NomineeChoice,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input = ChangeInput {
        dependant_ids,
        nominee_details: nominee.if_given()?,
        expected_difference_amount,
        effective_date,
        ..ChangeInput::default()
    };
    let outcome =
        changes::ask(visit.services().health(), visit.caller()?, user_id, policy_id, &input)
            .await?;
    let done = if outcome.policy_request_id.is_some() {
        "We have your request. Nothing changes until the insurer agrees."
    } else {
        "The nominee has been saved."
    };
    Ok(Next::announce(done, url_for(&visit, policy_id)))
}
