//! Correcting or withdrawing a transfer that waits to be confirmed.

use domain::books::ReportCorrection;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::rupees;
use domain::premiums::{Account, Entry, EntryState};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::identity;
use crate::Refusal;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn waiting_reports(account: &Account, latest: &[Entry]) -> Option<AnyView> {
    let one = |entry: &Entry| {
        let (id, reference) = (entry.id, entry.reference.clone().unwrap_or_default());
        let summary =
            t!("report-change-summary", amount = rupees(entry.amount), reference = reference);
        let (named, named_again) = (identity(account), identity(account));
        view! {
            <Disclosure summary>
                <Form action=CorrectReport::PATH id=format!("correct-{id}")>
                    {named}
                    {hidden("report_id", &id)}
                    <Field name="reference" label=t!("report-right-reference") value=reference />
                    <Field
                        name="amount"
                        label=t!("report-right-amount")
                        hint=t!("report-right-amount-hint")
                        inputmode="decimal"
                    />
                    <Submit>{t!("report-correct-button")}</Submit>
                </Form>
                <Form action=WithdrawReport::PATH id=format!("withdraw-{id}")>
                    {named_again}
                    {hidden("report_id", &id)}
                    <Submit class="button button-quiet">{t!("report-withdraw-button")}</Submit>
                </Form>
            </Disclosure>
        }
    };
    let forms =
        Vec::from_iter(latest.iter().filter(|entry| entry.state == EntryState::Reported).map(one));
    (!forms.is_empty()).then(|| view! { <Card title=t!("being-checked")>{forms}</Card> }.into_any())
}

#[server(input = Json, endpoint = "correct_report")]
async fn correct_report(
    user_id: UserId,
    policy_id: PolicyId,
    report_id: EntryId,
    reference: Option<String>,
    amount: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let correction = ReportCorrection { reference, amount: optional_rupees("amount", &amount)? };
    health::premiums::own_reports::change(
        visit.services().health(),
        visit.caller()?,
        (user_id, policy_id, report_id),
        Some(&correction),
    )
    .await?;
    Ok(Next::announce(t!("report-corrected"), format!("/my/policies/{policy_id}/pay")))
}

#[server(input = Json, endpoint = "withdraw_report")]
async fn withdraw_report(
    user_id: UserId,
    policy_id: PolicyId,
    report_id: EntryId,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    health::premiums::own_reports::change(
        visit.services().health(),
        visit.caller()?,
        (user_id, policy_id, report_id),
        None,
    )
    .await?;
    Ok(Next::announce(t!("history-report-withdrawn"), format!("/my/policies/{policy_id}/pay")))
}
