//! The member's card: one sum, and how to pay it.

use domain::Code;
use domain::TextEnum;
use domain::calendar::written;
use domain::money::rupees;
use domain::premiums::{
    Account, AccountBalance, AutopayInput, BenefitEntityId, Entry, EntryState, Order, OrderInput,
    PaymentInput, PaymentMethod, PaymentState, PremiumPeriod,
};
use health::premiums::wallets::Balance;
use health::premiums::{autopay, paying, placing};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use platform::Clock;
use uuid::Uuid;

use super::entries::entry_table;
use super::identity;
use crate::Refusal;
use crate::components::*;
use crate::pages::policy_life::url_for;
use crate::web::{Next, Visit};

pub fn member_card(
    account: &Account,
    latest: &[Entry],
    wallet: Balance,
    clock: &Clock,
) -> Option<AnyView> {
    let (today, url) = (clock.today(), format!("/my/policies/{}", account.policy_id));
    let balance = account.balance(today);
    if latest.is_empty() && balance.cost_amount == 0 {
        return None;
    }
    let payable = account.debit_of_all_due(today).ok().map(|debit| debit.amount);
    let can_pay = matches!(wallet, Balance::Known(_) | Balance::Unknown);
    let pay = payable
        .filter(|_| can_pay)
        .map(|amount| pay_button(account, amount, format!("Pay {}", rupees(amount))));
    let (sum, wallet) = (headline(account, &balance, clock), wallet_note(wallet, payable));
    let daily = (can_pay || account.autopay).then(|| daily_choices(account, &balance, clock));
    let entries = entry_table(account, latest, &url, clock);
    Some(
        view! {
            <Card title="Payments">
                {sum}{wallet}{pay}{daily}{entries}
                <p><a href=format!("{url}/account")>"See the statement"</a></p>
            </Card>
        }
        .into_any(),
    )
}

pub fn headline(account: &Account, balance: &AccountBalance, clock: &Clock) -> AnyView {
    let (today, is_confirming) = (clock.today(), account.pending_orders().next().is_some());
    let (sum, note) = match (balance.due_since, balance.credit_amount) {
        (Some(_), _) if is_confirming => (
            format!("{} is due", rupees(balance.due_amount)),
            Some("A payment is being confirmed, and is not counted yet.".to_owned()),
        ),
        (Some(day), _) => (
            format!("{} is due", rupees(balance.due_amount)),
            (day < today).then(|| format!("Since {}.", written(day))),
        ),
        (None, credit @ 1..) => (
            format!("{} in credit", rupees(credit)),
            Some("It goes back once our team has checked it.".to_owned()),
        ),
        (None, _) => (
            "Nothing is due".to_owned(),
            account
                .next_due_on(today)
                .map(|day| format!("The next premium falls due on {}.", written(day))),
        ),
    };
    view! { <div><p class="text-xl font-semibold">{sum}</p>{note.map(|note| view! { <p class="hint">{note}</p> })}</div> }.into_any()
}

fn wallet_note(wallet: Balance, payable: Option<i64>) -> Option<AnyView> {
    let note = match (wallet, payable) {
        (Balance::Off | Balance::NotLinked, None) => return None,
        (Balance::Off, _) => "This site takes no payments. Pay us directly, and we will record it here.".into_any(),
        (Balance::NotLinked, _) => "No health wallet is linked to your account yet. Ask us, or the app you came from, to link it.".into_any(),
        (Balance::Unknown, _) => "Your wallet's balance cannot be shown right now.".into_any(),
        (Balance::Known(balance), _) => {
            let short = payable.filter(|amount| *amount > balance).map(|amount| {
                let words = format!("That is {} short of the {} due. Top up your wallet, then pay.", rupees(amount - balance), rupees(amount));
                view! { <span class="callout callout-warning mt-3 block">{words}</span> }
            });
            view! { "Your health wallet has " <strong>{rupees(balance)}</strong> "." {short} }.into_any()
        }
    };
    Some(view! { <p>{note}</p> }.into_any())
}

pub fn pay_button(account: &Account, amount: i64, words: String) -> AnyView {
    let named = identity(account);
    view! { <Form action=PayDue::PATH>{named}{hidden("amount", &amount)}<Submit>{words}</Submit></Form> }.into_any()
}

fn daily_choices(account: &Account, balance: &AccountBalance, clock: &Clock) -> Option<AnyView> {
    let (rate, today) = (rupees(account.cover.rate.daily), clock.today());
    let switch = |enabled: bool, words: &'static str| {
        let named = identity(account);
        view! { <Form action=SwitchAutopay::PATH>{named}{hidden("enabled", &enabled)}<Submit class="button button-quiet">{words}</Submit></Form> }
    };
    if account.autopay {
        let words =
            format!("Autopay is on. It takes {rate} from your wallet for each day of cover.");
        return (balance.unpaid_amount() > 0)
            .then(|| view! { <p>{words}</p>{switch(false, "Switch autopay off")} }.into_any());
    }
    let mut automatic = account.clone();
    automatic.set_autopay(true).ok()?;
    let by_day = automatic.balance(today);
    let at_once = (by_day.due_amount > 0)
        .then(|| format!(" It starts with the {} that is due so far.", rupees(by_day.due_amount)));
    let offer = format!(
        "Autopay takes {rate} from your wallet for each day of cover.{}",
        at_once.unwrap_or_default()
    );
    let offer = view! { <p>{offer}</p>{switch(true, "Switch autopay on")} };
    if account.chosen_period().is_some() {
        return (by_day.unpaid_amount() > 0).then(|| offer.into_any());
    }
    let terms = format!(
        "By the day, this cover costs {} in all, against {} paid at once. After the first payment, the choice cannot be changed.",
        rupees(by_day.cost_amount),
        rupees(balance.cost_amount)
    );
    let one_day = account
        .debit_for(PremiumPeriod::Daily, Some(today), today)
        .ok()
        .filter(|_| account.cover.covers(today));
    let entity = BenefitEntityId { policy_id: account.policy_id };
    let one_day = one_day.map(|debit| view! {
        <Form action=PayPremium::PATH>
            {hidden("benefit_entity_id", &entity)}{hidden("premium_period", &debit.period)}{hidden("for_date", &debit.for_date)}
            <Submit class="button button-quiet">{format!("Pay {} for today only", rupees(debit.amount))}</Submit>
        </Form>
    });
    Some(view! { <Disclosure summary="Pay by the day instead"><p>{terms}</p>{offer}{one_day}</Disclosure> }.into_any())
}

pub fn retry_button(order_id: Uuid, words: &'static str) -> AnyView {
    let here = Visit::current().map(|visit| visit.path_and_query().to_owned()).unwrap_or_default();
    view! { <Form action=RetryPayment::PATH>{hidden("order_id", &order_id)}{hidden("next", &here)}<button class="link-button text-left">{words}</button></Form> }.into_any()
}

fn report(
    state: PaymentState,
    amount: i64,
    failure: Option<&str>,
    next: String,
) -> Result<Next, Refusal> {
    match state {
        PaymentState::Success => {
            Ok(Next::announce(format!("{} has been paid.", rupees(amount)), next))
        }
        PaymentState::Pending => Ok(Next::announce(
            "The wallet has not confirmed the payment yet. We will keep checking, and it cannot be taken twice.",
            next,
        )),
        PaymentState::Failed => Err(Code::Conflict
            .because(format!("{} Nothing was taken.", failure.unwrap_or_default()))
            .into()),
    }
}

fn report_order(order: &Order, next: String) -> Result<Next, Refusal> {
    report(order.state(), order.amount, order.failure_reason.as_deref(), next)
}

#[server(input = Json, endpoint = "pay_due")]
async fn pay_due(user_id: Uuid, policy_id: Uuid, amount: Option<i64>) -> Result<Next, Refusal> {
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
    report(state, entry.amount, entry.reason.as_deref(), url_for(&visit, policy_id))
}

#[server(input = Json, endpoint = "pay_premium")]
async fn pay_premium(#[server(flatten)] order: OrderInput) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let order = placing::pay(visit.services().health(), visit.caller()?, &order).await?;
    report_order(&order, url_for(&visit, order.policy_id()))
}

#[server(input = Json, endpoint = "retry_payment")]
async fn retry_payment(order_id: Uuid, #[server(default)] next: String) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    report_order(
        &placing::try_again(visit.services().health(), visit.caller()?, order_id).await?,
        next,
    )
}

#[server(input = Json, endpoint = "switch_autopay")]
async fn switch_autopay(
    user_id: Uuid,
    policy_id: Uuid,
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
        (true, 0) => "Autopay is on.",
        (true, _) => "Autopay is on. What is due so far will be taken in a moment.",
        (false, _) => "Autopay is off. Each day of cover still has to be paid for.",
    };
    Ok(Next::announce(done, url_for(&visit, policy_id)))
}
