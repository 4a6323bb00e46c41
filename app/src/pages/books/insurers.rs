//! What each insurer is owed, and owes in commission.

use domain::books::{BalancesQuery, BankAccount, CommissionInput, Ledger, PartyBalance};
use domain::ids::ProviderId;
use domain::money::{Money, exact_rupees, rupees};
use health::books::bank::accounts;
use health::books::{balances, vouchers};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::day_book::account_url;
use super::opening::start_notice;
use super::parts::{TypedTransfer, amount_field, transfer_fields};
use crate::Refusal;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

pub const INSURERS: &str = "/console/insurers";

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let (now, accounts) = (
        balances::get(services.health(), caller, &BalancesQuery::default()).await?,
        accounts::all(services.health(), caller).await?,
    );
    Ok(Screen::wide("Insurers", move || {
        let cards = now
            .providers
            .iter()
            .map(|insurer| card(insurer, now.of(Ledger::CommissionDue.of(insurer.id)), &accounts))
            .collect_view();
        view! {
            <Heading
                title="Insurers"
                lead="The premium is owed in full. Commission is a separate sum, which the insurer pays."
            />
            {start_notice(&now.periods)}
            {now
                .providers
                .is_empty()
                .then(|| empty("There is no insurer yet. Add one with its first product."))}
            {cards}
        }
    }))
}

fn card(insurer: &PartyBalance, commission: Money, accounts: &[BankAccount]) -> AnyView {
    let (id, owed, banks, same_banks) =
        (insurer.id, insurer.amount, accounts.to_vec(), accounts.to_vec());
    let premium = if owed < 0 { "Paid in advance" } else { "Premium owed" };
    view! {
        <Card title=insurer
            .name
            .clone()>
            {figures([
                (premium.to_owned(), exact_rupees(owed.abs())),
                ("Commission due".to_owned(), exact_rupees(commission)),
            ])}
            <p class="flex flex-wrap gap-4">
                {link(account_url(Ledger::Insurer.of(id)), "The premium’s account")}
                {link(account_url(Ledger::CommissionDue.of(id)), "The commission’s account")}
            </p> <Disclosure summary="Record a remittance">
                <Form action=Remit::PATH id=format!("remit-{id}")>
                    {hidden("provider_id", &id)}
                    {amount_field("Amount remitted", owed)}
                    {transfer_fields(&banks)}
                    <Submit>"Record the remittance"</Submit>
                </Form>
            </Disclosure> <Disclosure summary="Record commission">
                <Form action=ReceiveCommission::PATH id=format!("commission-{id}")>
                    {hidden("provider_id", &id)}
                    {amount_field("Amount received", Money::ZERO)}
                    <Field
                        name="tax_deducted_amount"
                        label="Tax that the insurer kept back (optional)"
                        hint="In rupees"
                        inputmode="decimal"
                    />
                    {transfer_fields(&same_banks)}
                    <Submit>"Record the commission"</Submit>
                </Form>
            </Disclosure>
        </Card>
    }
    .into_any()
}

#[server(input = Json, endpoint = "remit")]
async fn remit(
    provider_id: ProviderId,
    #[server(flatten)] typed: TypedTransfer,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let entry =
        vouchers::remit(visit.services().health(), visit.caller()?, provider_id, &typed.read()?)
            .await?;
    Ok(Next::announce(
        format!("A remittance of {} has been recorded.", rupees(entry.amount)),
        INSURERS,
    ))
}

#[server(input = Json, endpoint = "receive_commission")]
async fn receive_commission(
    provider_id: ProviderId,
    tax_deducted_amount: Option<String>,
    #[server(flatten)] typed: TypedTransfer,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input = CommissionInput {
        received: typed.read()?,
        tax_deducted_amount: optional_rupees("tax_deducted_amount", &tax_deducted_amount)?,
    };
    let entry = vouchers::receive_commission(
        visit.services().health(),
        visit.caller()?,
        provider_id,
        &input,
    )
    .await?;
    Ok(Next::announce(
        format!("Commission of {} has been recorded.", rupees(entry.amount)),
        INSURERS,
    ))
}
