//! Where the organisation takes money, and which outside services can.

use domain::money::Money;
use domain::operations::organisation::{Organisation, OrganisationInput};
use domain::premiums::upi_link;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::organisation;

use crate::Refusal;
use crate::addresses::WAYS_TO_PAY;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

const TRIAL_AMOUNT: Money = Money(100);

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    caller.require_admin()?;
    let (kept, has_wallet) = (organisation::get(services).await?, services.health().has_wallet());
    let online = match services.health().razorpay() {
        None => "Off. Set RAZORPAY_KEY_ID and RAZORPAY_KEY_SECRET on the server to switch it on."
            .to_owned(),
        Some(settings) if settings.webhook_secret.is_some() => "On, through Razorpay.".to_owned(),
        Some(_) => format!(
            "On, but with no webhook. Add {}razorpay/webhook at Razorpay, and set RAZORPAY_WEBHOOK_SECRET.",
            services.public_url()
        ),
    };
    let wallet = if has_wallet {
        "On."
    } else {
        "Off. Set COVERDESK_WALLET_URL on the server to switch it on."
    };
    Ok(Screen::wide("Ways to pay", move || {
        let trial = trial(&kept);
        view! {
            <Heading
                title="Ways to pay"
                lead="Members are offered only what you fill in here, and the services that are on. Anyone can read these details."
            />
            <div class="split">
                {form(kept, has_wallet)}
                <div class="stack">
                    {trial} <Card title="Online">
                        <p>{online}</p>
                    </Card> <Card title="Health wallets">
                        <p>{wallet}</p>
                    </Card>
                </div>
            </div>
        }
    }))
}

fn trial(kept: &Organisation) -> Option<AnyView> {
    let code =
        qr_code(&upi_link(kept, TRIAL_AMOUNT, "Test", "TEST")?, "UPI QR code for ₹1".to_owned());
    Some(view! {
        <Card title="Check your UPI address">
            {code}
            <p>
                "Scan this. Your app should show the name on your account, and ₹1. You need not pay."
            </p>
        </Card>
    }.into_any())
}

fn form(kept: Organisation, has_wallet: bool) -> AnyView {
    let (for_top_up, for_counter) = (kept.translations.clone(), kept.translations);
    let top_up = move || {
        has_wallet.then(|| {
            view! {
                <Card title="When a wallet is short">
                    <TextArea
                        name="top_up_instructions"
                        label="How to top up"
                        value=kept.top_up_instructions.unwrap_or_default()
                    />
                    {translation_fields(
                        &for_top_up,
                        ("top_up_instructions", "topping up"),
                        |texts| texts.top_up_instructions,
                    )}
                    <Field
                        name="top_up_url"
                        label="Top-up link"
                        kind="url"
                        value=kept.top_up_url.unwrap_or_default()
                    />
                </Card>
            }
        })
    };
    view! {
        <Form action=SaveOrganisation::PATH class="stack">
            {hidden("revision", &kept.revision)}
            <Card title="UPI">
                <Field
                    name="name"
                    label="Name of your organisation"
                    value=kept.name.unwrap_or_default()
                />
                <Field
                    name="upi_address"
                    label="UPI address"
                    hint="Like name@bank. Members get a QR code for their exact sum"
                    value=kept.upi_address.unwrap_or_default()
                />
            </Card>
            <Card title="Bank transfer">
                <Field
                    name="bank_account_name"
                    label="Account name"
                    value=kept.bank_account_name.unwrap_or_default()
                />
                <Field
                    name="bank_account_number"
                    label="Account number"
                    inputmode="numeric"
                    value=kept.bank_account_number.unwrap_or_default()
                />
                <Field name="bank_ifsc" label="IFSC" value=kept.bank_ifsc.unwrap_or_default() />
                <Field
                    name="bank_name"
                    label="Bank and branch (optional)"
                    value=kept.bank_name.unwrap_or_default()
                />
            </Card>
            <Card title="In person">
                <TextArea
                    name="counter_instructions"
                    label="Where to pay in person"
                    hint="The address and the hours, and whom to make a cheque out to"
                    value=kept.counter_instructions.unwrap_or_default()
                />
                {translation_fields(
                    &for_counter,
                    ("counter_instructions", "paying in person"),
                    |texts| texts.counter_instructions,
                )}
            </Card>
            {top_up()}
            <Submit>"Save the ways to pay"</Submit>
        </Form>
    }
    .into_any()
}

#[server(input = Json, endpoint = "save_organisation")]
async fn save_organisation(#[server(flatten)] details: OrganisationInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    organisation::update(visit.services(), visit.caller()?, &details).await?;
    Ok(Next::announce("The ways to pay have been saved.", WAYS_TO_PAY))
}
