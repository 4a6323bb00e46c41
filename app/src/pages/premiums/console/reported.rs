//! The queue of payments that members say they have made.

use std::collections::HashMap;

use domain::calendar::written;
use domain::ids::{EntryId, PolicyId};
use domain::money::{Money, exact_rupees};
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::premiums::{ChosenReports, DecidedReports, PaymentReport, ReversalInput, payment_note};
use domain::text::counted;
use domain::{Code, TextEnum};
use health::premiums::reported;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::{REPORTED, statement_url};
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub async fn queue(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let query = PageQuery { limit: Some(MAX_LIMIT), ..visit.query()? };
    let waiting = reported::waiting(services.health(), caller, &visit.query()?, &query).await?;
    Ok(Screen::wide("Payments to confirm", move || {
        let asked = visit.query_value("reference");
        let if_empty = match asked {
            Some(_) => "No waiting payment has this in its reference.",
            None => {
                "Nothing is waiting. A payment comes here when a member reports a UPI payment or a bank transfer."
            }
        };
        let show = |reports: Vec<PaymentReport>| {
            let mut sums: HashMap<PolicyId, Money> = HashMap::new();
            for report in &reports {
                *sums.entry(report.policy_id).or_default() += report.amount;
            }
            report_decision(move || {
                let rows = reports.into_iter().map(|report| {
                    let for_policy = sums.get(&report.policy_id).copied().unwrap_or_default();
                    row(report, for_policy)
                });
                table(["Reference", "Member", "Day", "Amount>"], rows)
            })
        };
        view! {
            <Heading
                title="Payments to confirm"
                lead="Adding the bank’s statement confirms these by itself. Otherwise tick one only if the bank shows its reference and its amount."
            />
            <Filters action=REPORTED>
                <Field
                    name="reference"
                    label="Reference, or a part of it"
                    kind="search"
                    value=asked.unwrap_or_default()
                />
            </Filters>
            <div class="card">{results(waiting, if_empty, show)}</div>
        }
    }))
}

/// `for_policy` is the sum of the listed reports for its policy.
fn row(report: PaymentReport, for_policy: Money) -> [AnyView; 4] {
    let hint = |words: String| view! { <span class="hint block">{words}</span> };
    let warning = |words: String| view! { <span class="block text-sm text-warning">{words}</span> };
    let odd = report
        .method
        .doubt_about(&report.reference)
        .map(|_| warning("A UPI reference has 12 digits".to_owned()));
    let whole = (report.transfer_amount != report.amount).then(|| {
        hint(format!(
            "Of a transfer of {}, which is decided whole",
            exact_rupees(report.transfer_amount)
        ))
    });
    let mismatch = match report.due_amount {
        Money::ZERO => Some("Nothing is due, so it may become a payout".to_owned()),
        due if for_policy > report.amount => Some(format!(
            "{} is reported for this policy, and {} is due",
            exact_rupees(for_policy),
            exact_rupees(due)
        )),
        due => (due != report.amount).then(|| format!("{} is due", exact_rupees(due))),
    }
    .map(warning);
    let how = hint(format!("{} · {}", report.method.label(), payment_note(report.policy_id)));
    [
        (tick("ids[]", report.id.to_string(), report.reference), odd).into_any(),
        (link(statement_url(report.policy_id), report.holder_name), hint(report.benefit_name))
            .into_any(),
        (written(report.received_on), how).into_any(),
        (exact_rupees(report.amount), whole, mismatch).into_any(),
    ]
}

/// A form around checkboxes named `ids[]`, which confirms those reports or turns them down.
pub fn report_decision(choices: impl FnOnce() -> AnyView + Send + 'static) -> AnyView {
    let here = Visit::current().map(|visit| visit.uri.path().to_owned()).unwrap_or_default();
    view! {
        <Form action=DecideReports::PATH>
            {hidden("next", &here)}{choices()} <Submit>"Confirm the ticked payments"</Submit>
            <Disclosure summary="Turn them down instead" open=has_error("reason")>
                <TextArea
                    name="reason"
                    label="Why they are turned down"
                    hint="The member is told this"
                />
                <div>
                    <button name="turns_down:json" value="true" class="button button-danger">
                        "Turn the ticked payments down"
                    </button>
                </div>
            </Disclosure>
        </Form>
    }
    .into_any()
}

#[server(input = Json, endpoint = "decide_reports")]
async fn decide_reports(
    #[server(default)] ids: Vec<EntryId>,
    #[server(default)] turns_down: bool,
    reason: Option<String>,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    if !turns_down && domain::validation::filled(&reason).is_some() {
        let doubt = "You gave a reason to turn these down, but pressed Confirm. Clear the reason, or turn them down.";
        return Err(Code::Validation.at("reason", doubt).into());
    }
    let refusal = turns_down.then_some(ReversalInput { reason, amount: None });
    let outcome =
        reported::decide_all(services.health(), caller, &ChosenReports { ids }, refusal.as_ref())
            .await?;
    Ok(Next::announce(in_words(&outcome, turns_down), next))
}

fn in_words(outcome: &DecidedReports, turns_down: bool) -> String {
    let payments = |ids: &[EntryId]| counted(ids.len() as i64, "payment", "payments");
    let done = if turns_down { "Turned down" } else { "Confirmed" };
    let sentences = [
        (!outcome.decided.is_empty()).then(|| {
            format!(
                "{done} {}, {} in all.",
                payments(&outcome.decided),
                exact_rupees(outcome.amount)
            )
        }),
        (outcome.surplus_amount > 0).then(|| {
            format!(
                "{} was paid too much, and waits under Payouts.",
                exact_rupees(outcome.surplus_amount)
            )
        }),
        (!outcome.skipped.is_empty())
            .then(|| format!("{} had been dealt with already.", payments(&outcome.skipped))),
    ];
    sentences.into_iter().flatten().collect::<Vec<String>>().join(" ")
}
