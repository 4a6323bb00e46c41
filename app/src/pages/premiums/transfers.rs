//! Paying by UPI or bank transfer, and telling us of it.

use domain::TextEnum;
use domain::ids::{PolicyId, UserId};
use domain::money::{Money, parse_rupees, rupees, rupees_as_typed};
use domain::operations::organisation::Organisation;
use domain::premiums::{Account, PaymentInput, PaymentMethod, payment_note};
use domain::validation::validate;
use health::premiums::paying;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::parts::identity;
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::islands::copy_button::copy_button;
use crate::web::{Next, Visit};

pub fn transfer_ways(
    account: &Account,
    payable: Money,
    organisation: &Organisation,
) -> Option<AnyView> {
    let (upi, bank) =
        (upi_code(account, payable, organisation), bank(account, payable, organisation));
    let (title, methods): (&str, &[PaymentMethod]) = match (&upi, &bank) {
        (Some(_), Some(_)) => {
            (t!("transfer-way-title"), &[PaymentMethod::Upi, PaymentMethod::BankTransfer])
        }
        (Some(_), None) => (t!("by-upi"), &[PaymentMethod::Upi]),
        (None, Some(_)) => (t!("by-bank-transfer"), &[PaymentMethod::BankTransfer]),
        (None, None) => return None,
    };
    let form = report_form(account, payable, methods);
    Some(
        view! {
            <Card title>
                <h3 class="font-semibold">{t!("step-1-send-amount", amount = rupees(payable))}</h3>
                {upi}
                {bank}
                <h3 class="border-t border-line pt-4 font-semibold">
                    {t!("transfer-report-step")}
                </h3>
                {form}
            </Card>
        }
        .into_any(),
    )
}

pub fn upi_code(account: &Account, payable: Money, organisation: &Organisation) -> Option<AnyView> {
    let (link, address) =
        (account.upi_link(organisation, payable)?, organisation.upi_address.clone()?);
    let label = t!("transfer-qr-alt", amount = rupees(payable), address = address);
    Some(
        view! {
            <div class="flex flex-wrap items-center gap-4">
                {qr_code(&link, label)} <div class="grid min-w-48 flex-1 justify-items-start gap-2">
                    <p>{t!("transfer-scan-hint")}</p>
                    <code class="font-semibold select-all">{address.clone()}</code>
                    {copy_button(address)}
                    <a href=link class="button button-quiet">
                        {t!("open-your-upi-app")}
                    </a>
                    <p class="hint">{t!("transfer-app-link-hint")}</p>
                </div>
            </div>
        }
        .into_any(),
    )
}

fn bank(account: &Account, payable: Money, organisation: &Organisation) -> Option<AnyView> {
    let details = facts([
        (t!("account-name"), organisation.bank_account_name.clone()),
        (t!("account-number"), Some(organisation.bank_account_number.clone()?)),
        (t!("ifsc"), organisation.bank_ifsc.clone()),
        (t!("bank"), organisation.bank_name.clone()),
        (t!("amount"), Some(rupees(payable))),
        (t!("remark"), Some(payment_note(account.policy_id))),
    ]);
    let lead =
        organisation.upi_address.is_some().then(|| view! { <p>{t!("transfer-bank-intro")}</p> });
    Some((lead, details).into_any())
}

fn report_form(account: &Account, payable: Money, methods: &[PaymentMethod]) -> AnyView {
    let (named, first) = (identity(account), methods.first().map_or("", |method| method.as_str()));
    let choices = options(methods.iter().copied());
    let hint = if methods.contains(&PaymentMethod::Upi) {
        t!("transfer-upi-reference-hint")
    } else {
        t!("transfer-bank-reference-hint")
    };
    view! {
        <Form action=ReportPayment::PATH>
            {named}
            {if choices.len() > 1 {
                view! { <Choices name="method" label=t!("paid-by") options=choices value=first /> }
                    .into_any()
            } else {
                hidden("method", first).into_any()
            }} <Field name="reference" label=t!("reference") hint />
            <Field
                name="amount"
                label=t!("amount-paid")
                hint=t!("in-rupees")
                inputmode="decimal"
                value=rupees_as_typed(payable)
            /> <Submit>{t!("report-the-payment")}</Submit>
        </Form>
    }
    .into_any()
}

#[server(input = Json, endpoint = "report_payment")]
pub async fn report_payment(
    user_id: UserId,
    policy_id: PolicyId,
    method: Option<String>,
    amount: Option<String>,
    reference: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, _) = visit.member()?;
    let amount = Some(validate(|checks| checks.required("amount", &amount, parse_rupees))?);
    let input = PaymentInput { method, amount, reference, received_on: None };
    let entry = paying::pay(services.health(), caller, user_id, policy_id, &input).await?;
    let notice = t!("transfer-reported-notice", amount = rupees(entry.amount));
    Ok(Next::announce(notice, policy_url_for(&visit, policy_id)))
}
