//! The card on a member's policy page: one sum, and the way to pay it.

use domain::calendar::written;
use domain::money::{Money, rupees};
use domain::premiums::{Account, AccountBalance, Entry, EntryState};
use health::premiums::wallets::Balance;
use health::premiums::ways_to_pay::Ways;
use language::t;
use leptos::prelude::*;
use platform::Clock;

use super::entries::entry_table;
use super::pay_page::{other_ways, without_a_way};
use super::wallet::wallet_way;
use crate::components::*;
use crate::web::Visit;

/// `ways` matter only if something is payable.
pub fn member_card(
    account: &Account,
    latest: &[Entry],
    wallet: &Balance,
    ways: &Ways,
    clock: &Clock,
) -> Option<AnyView> {
    let (today, url) = (clock.today(), format!("/my/policies/{}", account.policy_id));
    let (balance, payable) = (account.balance(today), account.payable(today));
    if latest.is_empty() && balance.cost_amount == 0 {
        return None;
    }
    let pay_page = |class: &'static str, words: String| {
        Some(
            view! {
                <div>
                    <a href=format!("{url}/pay") class=class>
                        {words}
                    </a>
                </div>
            }
            .into_any(),
        )
    };
    let awaits_check = account.is_reported_as_paid(balance.due_amount);
    let from_wallet =
        wallet_way(account, wallet, &ways.organisation, clock).filter(|_| !awaits_check);
    let is_at_the_desk = Visit::current().is_ok_and(|visit| visit.served.is_some());
    let has_others = ways.is_online || ways.organisation.takes_money();
    // With nothing to choose between, the one way is shown right here.
    let (onward, here) = match (&from_wallet, has_others) {
        _ if payable == 0 => (None, None),
        _ if is_at_the_desk => (pay_page("button", t!("take-a-payment").to_owned()), None),

        (None, false) => (Some(without_a_way(wallet)), None),
        (Some(_), false) => (None, None),
        (Some(_), true) => {
            (pay_page("button button-quiet", t!("other-ways-to-pay").to_owned()), None)
        }
        (None, true) if ways.is_online => {
            (pay_page("button", t!("pay-amount", amount = rupees(payable))), None)
        }
        (None, true) => (None, Some(other_ways(account, payable, ways))),
    };
    let correction =
        pay_page("", t!("report-correct-link").to_owned()).filter(|_| account.reported_amount > 0);
    let warning = turned_down(latest).filter(|_| payable > 0);
    let (sum, entries) =
        (headline(account, &balance, clock), entry_table(account, latest, &url, clock));
    Some(
        view! {
            <Card title=t!(
                "payments"
            )>
                {sum}{warning}{correction}{from_wallet}{onward}{entries} <p>
                    <a href=format!("{url}/account")>{t!("see-the-statement")}</a>
                </p>
            </Card>
            {here}
        }
        .into_any(),
    )
}

/// Until something else happens, since the member may think that they have paid.
pub fn turned_down(latest: &[Entry]) -> Option<AnyView> {
    let report = latest.first().filter(|entry| entry.state == EntryState::Declined)?;
    let words = t!(
        "balance-report-turned-down",
        amount = rupees(report.amount),
        reason = report.reason.as_deref()?
    );
    Some(view! { <p class="callout callout-warning">{words}</p> }.into_any())
}

pub fn headline(account: &Account, balance: &AccountBalance, clock: &Clock) -> AnyView {
    let (today, is_confirming) = (clock.today(), account.pending_orders().next().is_some());
    let (sum, note) = match (balance.due_since, balance.credit_amount) {
        (Some(_), _) if is_confirming => (
            t!("amount-is-due-label", amount = rupees(balance.due_amount)),
            Some(t!("balance-payment-pending").to_owned()),
        ),
        (Some(_), _) if account.reported_amount > 0 => (
            if account.reported_amount >= balance.due_amount {
                t!("balance-report-waiting-title").to_owned()
            } else {
                t!(
                    "amount-is-due-label",
                    amount = rupees(balance.due_amount - account.reported_amount)
                )
            },
            Some(t!("balance-report-waiting", amount = rupees(account.reported_amount))),
        ),
        (Some(day), _) => (
            t!("amount-is-due-label", amount = rupees(balance.due_amount)),
            (day < today).then(|| t!("since-date", date = written(day))),
        ),
        (None, credit @ Money(1..)) => (
            t!("amount-in-credit", amount = rupees(credit)),
            Some(t!("balance-credit-hint").to_owned()),
        ),
        (None, _) => (
            t!("nothing-is-due").to_owned(),
            account.next_due_on(today).map(|day| t!("balance-next-due", date = written(day))),
        ),
    };
    view! {
        <div>
            <p class="text-xl font-semibold">{sum}</p>
            {note.map(|note| view! { <p class="hint">{note}</p> })}
        </div>
    }
    .into_any()
}
