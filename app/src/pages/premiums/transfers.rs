//! Paying by UPI or bank transfer, and telling us of it.

use domain::TextEnum;
use domain::money::{parse_rupees, rupees, rupees_as_typed};
use domain::organisation::Organisation;
use domain::premiums::{Account, PaymentInput, PaymentMethod, payment_note};
use domain::validation::validate;
use health::premiums::paying;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use uuid::Uuid;

use super::identity;
use crate::Refusal;
use crate::components::*;
use crate::islands::copy_button::CopyButton;
use crate::pages::policy_life::url_for;
use crate::web::{Next, Visit};

pub fn transfer_ways(
    account: &Account,
    payable: i64,
    organisation: &Organisation,
) -> Option<AnyView> {
    // What has been reported must not be sent again.
    let payable = if account.is_reported_as_paid(payable) {
        payable
    } else {
        payable - account.reported_amount
    };
    let (upi, bank) =
        (upi_code(account, payable, organisation), bank(account, payable, organisation));
    let (title, methods): (&str, &[PaymentMethod]) = match (&upi, &bank) {
        (Some(_), Some(_)) => {
            ("By UPI or bank transfer", &[PaymentMethod::Upi, PaymentMethod::BankTransfer])
        }
        (Some(_), None) => ("By UPI", &[PaymentMethod::Upi]),
        (None, Some(_)) => ("By bank transfer", &[PaymentMethod::BankTransfer]),
        (None, None) => return None,
    };
    let form = report_form(account, payable, methods);
    Some(
        view! {
            <Card title>
                <h3 class="font-semibold">{format!("1. Send {}", rupees(payable))}</h3>
                {upi}{bank}
                <h3 class="border-t border-line pt-4 font-semibold">"2. Tell us that you have paid"</h3>
                {form}
            </Card>
        }
        .into_any(),
    )
}

pub fn upi_code(account: &Account, payable: i64, organisation: &Organisation) -> Option<AnyView> {
    let (link, address) =
        (account.upi_link(organisation, payable)?, organisation.upi_address.clone()?);
    let label = format!("UPI QR code for {} to {address}", rupees(payable));
    Some(
        view! {
            <div class="flex flex-wrap items-center gap-4">
                {qr_code(&link, label)}
                <div class="grid min-w-48 flex-1 justify-items-start gap-2">
                    <p>"Scan it with any UPI app, or pay this address:"</p>
                    <code class="font-semibold select-all">{address.clone()}</code>
                    <CopyButton text=address />
                    <a href=link class="button button-quiet">"Open your UPI app"</a>
                    <p class="hint">"That works on a phone. If the app refuses, copy the address into it."</p>
                </div>
            </div>
        }
        .into_any(),
    )
}

fn bank(account: &Account, payable: i64, organisation: &Organisation) -> Option<AnyView> {
    let details = facts([
        ("Account name", organisation.bank_account_name.clone()),
        ("Account number", Some(organisation.bank_account_number.clone()?)),
        ("IFSC", organisation.bank_ifsc.clone()),
        ("Bank", organisation.bank_name.clone()),
        ("Amount", Some(rupees(payable))),
        ("Remark", Some(payment_note(account.policy_id))),
    ]);
    let lead = organisation
        .upi_address
        .is_some()
        .then(|| view! { <p>"Or transfer it to our bank account:"</p> });
    Some((lead, details).into_any())
}

fn report_form(account: &Account, payable: i64, methods: &[PaymentMethod]) -> AnyView {
    let (named, first) = (identity(account), methods.first().map_or("", |method| method.as_str()));
    let choices = options(methods.iter().copied());
    let hint = if methods.contains(&PaymentMethod::Upi) {
        "Your app calls it the UTR or UPI Ref No. For UPI it has 12 digits"
    } else {
        "Your bank calls it the UTR or the reference number"
    };
    view! {
        <Form action=ReportPayment::PATH>
            {named}
            {if choices.len() > 1 {
                view! { <Choices name="method" label="Paid by" options=choices value=first /> }.into_any()
            } else {
                hidden("method", first).into_any()
            }}
            <Field name="reference" label="Reference" hint />
            <Field name="amount" label="Amount paid" hint="In rupees" inputmode="decimal" value=rupees_as_typed(payable) />
            <Submit>"Report the payment"</Submit>
        </Form>
    }
    .into_any()
}

#[server(input = Json, endpoint = "report_payment")]
pub async fn report_payment(
    user_id: Uuid,
    policy_id: Uuid,
    method: Option<String>,
    amount: Option<String>,
    reference: Option<String>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller, _) = visit.member()?;
    let amount = Some(validate(|checks| checks.required("amount", &amount, parse_rupees))?);
    let input = PaymentInput { method, amount, reference, received_on: None };
    let entry = paying::pay(services.health(), caller, user_id, policy_id, &input).await?;
    let notice = format!(
        "Thank you. We will look for your {} at the bank, and then give you a receipt.",
        rupees(entry.amount)
    );
    Ok(Next::announce(notice, url_for(&visit, policy_id)))
}
