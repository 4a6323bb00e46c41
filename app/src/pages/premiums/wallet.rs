//! Paying from the health wallet: at once, or by the day.

use domain::ids::{EntryId, PolicyId, UserId};
use domain::money::{Money, rupees};
use domain::operations::organisation::Organisation;
use domain::premiums::{
    Account, AccountBalance, AutopayInput, BenefitEntityId, EntryState, Order, OrderInput,
    PaymentInput, PaymentMethod, PaymentState, PremiumPeriod,
};
use domain::text::sentences;
use domain::{Code, Reason, TextEnum};
use health::premiums::wallets::Balance;
use health::premiums::{autopay, ordering, paying};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;

use super::parts::identity;
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::{Next, Visit};

/// `None` if the member has no wallet to pay from.
pub fn wallet_way(
    account: &Account,
    wallet: &Balance,
    organisation: &Organisation,
    clock: &Clock,
) -> Option<AnyView> {
    let (today, payable) = (clock.today(), account.payable(clock.today()));
    let note = match *wallet {
        Balance::Off | Balance::NotLinked if account.autopay => None,
        Balance::Off | Balance::NotLinked => return None,
        Balance::Unknown => Some(view! { <p>{t!("wallet-balance-unavailable")}</p> }.into_any()),
        Balance::Known(held) => {
            let short = (payable > held).then(|| shortfall(payable, held, organisation));
            Some(
                view! {
                    <p>
                        {with_part(
                            t!("wallet-balance", amount = PART),
                            view! { <strong>{rupees(held)}</strong> },
                        )}
                    </p>
                    {short}
                }
                .into_any(),
            )
        }
    };
    let pay = (payable > 0 && note.is_some())
        .then(|| pay_button(account, payable, t!("pay-amount", amount = rupees(payable))));
    Some((note, pay, daily_choices(account, &account.balance(today), clock)).into_any())
}

fn shortfall(payable: Money, held: Money, organisation: &Organisation) -> AnyView {
    let words = t!("wallet-shortfall", short = rupees(payable - held), payable = rupees(payable));
    let how = organisation
        .texts()
        .top_up_instructions
        .map(|how| view! { <p class="whitespace-pre-line">{how}</p> });
    let link = organisation.top_up_url.clone().map(|href| {
        view! {
            <p>
                <a href=href rel="noreferrer">
                    {t!("top-up-your-wallet")}
                </a>
            </p>
        }
    });
    view! {
        <div class="callout callout-warning grid gap-2">
            <p>{words}</p>
            {how}
            {link}
        </div>
    }
    .into_any()
}

pub fn pay_button(account: &Account, amount: Money, words: String) -> AnyView {
    let named = identity(account);
    view! {
        <Form action=PayDue::PATH>{named}{hidden("amount", &amount)}<Submit>{words}</Submit></Form>
    }
    .into_any()
}

fn daily_choices(account: &Account, balance: &AccountBalance, clock: &Clock) -> Option<AnyView> {
    let (rate, today) = (rupees(account.cover.rate.daily), clock.today());
    let switch = |enabled: bool, words: &'static str| {
        let named = identity(account);
        view! {
            <Form action=SwitchAutopay::PATH>
                {named}{hidden("enabled", &enabled)}
                <Submit class="button button-quiet">{words}</Submit>
            </Form>
        }
    };
    if account.autopay {
        let words = t!("wallet-autopay-running", rate = rate);
        return (balance.unpaid_amount() > 0).then(|| {
            view! {
                <p>{words}</p>
                {switch(false, t!("switch-autopay-off"))}
            }
            .into_any()
        });
    }
    let mut automatic = account.clone();
    automatic.set_autopay(true).ok()?;
    let by_day = automatic.balance(today);
    let at_once = (by_day.due_amount > 0)
        .then(|| t!("wallet-autopay-first-amount", amount = rupees(by_day.due_amount)));
    let offer = sentences([Some(t!("wallet-autopay-offer", rate = rate)), at_once]);
    let offer = view! {
        <p>{offer}</p>
        {switch(true, t!("switch-autopay-on"))}
    };
    if account.chosen_period().is_some() {
        return (by_day.unpaid_amount() > 0).then(|| offer.into_any());
    }
    let terms = t!(
        "wallet-daily-comparison",
        by_day = rupees(by_day.cost_amount),
        at_once = rupees(balance.cost_amount)
    );
    let commitment = sentences([
        Some(t!("wallet-daily-warning").to_owned()),
        account.cover.activated_on.is_none().then(|| t!("wallet-pending-policy-hint").to_owned()),
    ]);
    let one_day = account
        .debit_for(PremiumPeriod::Daily, Some(today), today)
        .ok()
        .filter(|_| account.cover.covers(today));
    let entity = BenefitEntityId { policy_id: account.policy_id };
    let one_day = one_day.map(|debit| {
        view! {
            <Form action=PayPremium::PATH>
                {hidden("benefit_entity_id", &entity)}{hidden("premium_period", &debit.period)}
                {hidden("for_date", &debit.for_date)}
                <Submit class="button button-quiet">
                    {t!("wallet-pay-today-button", amount = rupees(debit.amount))}
                </Submit>
            </Form>
        }
    });
    Some(
        view! {
            <Disclosure summary=t!("wallet-daily-summary")>
                <p>{terms}" "{commitment}</p>
                {offer}
                {one_day}
            </Disclosure>
        }
        .into_any(),
    )
}

pub fn retry_button(order_id: EntryId, words: &'static str) -> AnyView {
    let here = Visit::current().map(|visit| visit.path_and_query().to_owned()).unwrap_or_default();
    view! {
        <Form action=RetryPayment::PATH>
            {hidden("order_id", &order_id)}{hidden("next", &here)}
            <button class="link-button text-left">{words}</button>
        </Form>
    }
    .into_any()
}

fn report(
    state: PaymentState,
    amount: Money,
    failure: Option<&str>,
    next: String,
) -> Result<Next, Refusal> {
    match state {
        PaymentState::Success => {
            Ok(Next::announce(t!("amount-has-been-paid", amount = rupees(amount)), next))
        }
        PaymentState::Pending => Ok(Next::announce(t!("wallet-pending-notice"), next)),
        PaymentState::Failed => Err(Code::Conflict
            .because(t!(
                "reason-nothing-was-taken",
                reason = Reason::shown(failure.unwrap_or_default())
            ))
            .into()),
    }
}

fn report_order(order: &Order, next: String) -> Result<Next, Refusal> {
    report(order.state(), order.amount, order.failure_reason.as_deref(), next)
}

#[server(input = Json, endpoint = "pay_due")]
async fn pay_due(
    user_id: UserId,
    policy_id: PolicyId,
    amount: Option<Money>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input = PaymentInput {
        method: Some(PaymentMethod::Wallet.as_str().to_owned()),
        amount,
        ..PaymentInput::default()
    };
    let entry =
        paying::pay(visit.services().health(), visit.caller()?, user_id, policy_id, &input).await?;
    let state = match entry.state {
        EntryState::Pending => PaymentState::Pending,
        EntryState::Failed => PaymentState::Failed,
        _ => PaymentState::Success,
    };
    report(state, entry.amount, entry.reason.as_deref(), policy_url_for(&visit, policy_id))
}

#[server(input = Json, endpoint = "pay_premium")]
async fn pay_premium(#[server(flatten)] order: OrderInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let order = ordering::pay(visit.services().health(), visit.caller()?, &order).await?;
    report_order(&order, policy_url_for(&visit, order.policy_id()))
}

#[server(input = Json, endpoint = "retry_payment")]
async fn retry_payment(
    order_id: EntryId,
    #[server(default)] next: String,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    report_order(
        &ordering::try_again(visit.services().health(), visit.caller()?, order_id).await?,
        next,
    )
}

#[server(input = Json, endpoint = "switch_autopay")]
async fn switch_autopay(
    user_id: UserId,
    policy_id: PolicyId,
    enabled: Option<bool>,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let account = autopay::switch(
        visit.services().health(),
        visit.caller()?,
        user_id,
        policy_id,
        &AutopayInput { enabled },
    )
    .await?;
    let done = match (account.autopay, account.balance.due_amount) {
        (true, Money::ZERO) => t!("autopay-is-on"),
        (true, _) => t!("wallet-autopay-on-notice"),
        (false, _) => t!("wallet-autopay-off-notice"),
    };
    Ok(Next::announce(done, policy_url_for(&visit, policy_id)))
}
