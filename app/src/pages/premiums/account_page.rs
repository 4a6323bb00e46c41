//! The statement of one policy. An admin also acts on the account here.

use domain::ids::EntryId;
use domain::money::{Money, exact_rupees};
use domain::premiums::{Account, AccountBalance, CoverSpan, Entry, PremiumPeriod, Term};
use health::books::receipt_search;
use health::premiums::{reading, receipts};
use language::t;
use leptos::prelude::*;
use platform::Clock;

use super::admin_forms::admin_forms;
use super::entries::entry_table;
use super::member_card::headline;
use super::parts::unapplied_note;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::pages::policies::life::subject::policy_in_path;
use crate::web::{Answer, Reply, Screen, Visit};

/// A daily payer has hundreds, so the older ones are folded away.
const SHOWN_AT_FIRST: usize = 20;
const SHOWN_ON_A_CARD: usize = 3;

pub async fn page(visit: Visit) -> Answer {
    let policy = policy_in_path(&visit).await?.details.policy;
    let (services, caller) = visit.context()?;
    let (account, entries) =
        reading::account(services.health(), caller, policy.primary_user_id, policy.id).await?;
    let unapplied =
        receipt_search::unapplied_of(services.health(), caller, policy.primary_user_id).await?;
    let (clock, has_wallet) = (services.clock().clone(), services.health().has_wallet());
    Ok(Screen::wide(t!("statement"), move || {
        let (url, balance) = (policy_url_for(&visit, policy.id), account.balance(clock.today()));
        let (recent, older) = entries.split_at(entries.len().min(SHOWN_AT_FIRST));
        let recent = entry_table(&account, recent, &url, &clock)
            .unwrap_or_else(|| empty(t!("statement-no-payments")));
        let older = entry_table(&account, older, &url, &clock)
            .map(|older| view! { <Disclosure summary=t!("earlier-entries")>{older}</Disclosure> });
        let forms = visit
            .is_in_the_console()
            .then(|| admin_forms(&account, &entries, has_wallet, clock.today()));
        let (sum, figures, cover) = (
            headline(&account, &balance, &clock),
            reckoning(&account, &balance),
            cover_table(&account),
        );
        let printable = receipt_to_print(&visit, &entries, &url);
        let lead =
            t!("product-for-name", product = policy.benefit_name, name = policy.holder_name());
        view! {
            <Heading title=t!("statement") lead back=(url, t!("back-to-the-policy")) />
            {printable}
            {unapplied_note(&visit, unapplied)}
            <div class="split">
                <div class="stack lg:order-last">
                    <Card title=t!("balance")>{sum}{figures}</Card>
                    {forms}
                </div>
                <div class="stack">
                    <Card title=t!("entries")>{recent}{older}</Card>
                    <Card title=t!("days-covered")>{cover}</Card>
                </div>
            </div>
        }
    }))
}

/// For the payment that has just been recorded.
fn receipt_to_print(visit: &Visit, entries: &[Entry], policy_url: &str) -> Option<AnyView> {
    let id: EntryId = visit.query_value("receipt")?.parse().ok()?;
    let number = entries.iter().find(|entry| entry.id == id)?.receipt_number.as_ref()?;
    let (href, words) =
        (format!("{policy_url}/receipts/{id}"), t!("print-receipt-number", number = number));
    Some(
        view! {
            <div>
                <a href=href target="_blank" class="button">
                    {words}
                </a>
            </div>
        }
        .into_any(),
    )
}

fn reckoning(account: &Account, balance: &AccountBalance) -> AnyView {
    let cost = if balance.premium_period == PremiumPeriod::Daily {
        t!("statement-cost-heading")
    } else {
        t!("cost-of-cover")
    };
    let lines = [
        (cost, balance.cost_amount, true),
        (t!("less-paid"), balance.paid_amount, true),
        (t!("statement-refunds-line"), balance.refunded_amount, false),
        (t!("less-written-off"), balance.written_off_amount, false),
        (t!("less-not-due-yet"), balance.unpaid_amount() - balance.due_amount, false),
    ];
    let lines =
        lines.into_iter().filter(|(_, amount, is_always_shown)| *is_always_shown || *amount != 0);
    let main = match balance.credit_amount {
        Money::ZERO => (t!("due-now").to_owned(), exact_rupees(balance.due_amount)),
        credit => (t!("credit").to_owned(), exact_rupees(credit)),
    };
    let autopay = account.autopay.then(|| view! { <p class="hint">{t!("autopay-is-on")}</p> });
    (
        sums(
            lines
                .map(|(label, amount, _)| (label.to_owned(), exact_rupees(amount)))
                .collect::<Vec<_>>(),
            main,
        ),
        autopay,
    )
        .into_any()
}

fn cover_table(account: &Account) -> AnyView {
    let row = |span: CoverSpan| {
        let days = Term { start: span.from, end: span.to };
        [days.written().into_any(), span.plan_code.in_words().into_any(), days.length().into_any()]
    };
    match account.cover.spans() {
        _ if account.cover.is_undated() => empty(t!("statement-undated-hint")),
        spans if spans.is_empty() => empty(t!("statement-no-charges")),
        spans => table(
            [left(t!("period")), left(t!("plan")), right(t!("days-label"))],
            spans.into_iter().map(row),
        ),
    }
}

/// For the policy's page in the console.
pub fn console_card(account: &Account, entries: &[Entry], clock: &Clock) -> AnyView {
    let (url, balance) =
        (format!("/console/policies/{}", account.policy_id), account.balance(clock.today()));
    let figures = reckoning(account, &balance);
    let latest =
        entry_table(account, entries.get(..SHOWN_ON_A_CARD).unwrap_or(entries), &url, clock);
    let take = (balance.unpaid_amount() > 0).then(|| {
        view! {
            <div>
                <a href=format!("{url}/account?take=true") class="button button-quiet">
                    {t!("take-a-payment")}
                </a>
            </div>
        }
    });
    view! {
        <Card title=t!(
            "payments"
        )>
            {figures}{latest}{take} <p>
                <a href=format!("{url}/account")>"Open the statement"</a>
                " to confirm a reported payment, refund or write off."
            </p>
        </Card>
    }
    .into_any()
}

pub async fn receipt(visit: Visit) -> Answer {
    let policy = policy_in_path(&visit).await?.details.policy;
    let (services, caller) = visit.context()?;
    Ok(Reply::File(
        receipts::receipt(
            services.health(),
            caller,
            policy.primary_user_id,
            policy.id,
            visit.id("order_id")?,
        )
        .await?,
    ))
}
