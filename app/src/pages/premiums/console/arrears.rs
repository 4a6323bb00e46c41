//! Money that members owe, and money that is owed to them.

use domain::calendar::written;
use domain::ids::PolicyId;
use domain::money::exact_rupees;
use domain::paging::MAX_LIMIT;
use domain::premiums::{
    AccountFilter, AccountOrder, BalanceKind, ListedAccount, Tally, WaitingPayout,
};
use domain::text::counted;
use health::premiums::arrears;
use leptos::prelude::*;

use crate::addresses::policy_url;
use crate::components::*;
use crate::pages::catalogue::products::product_options;
use crate::web::{Answer, Screen, Visit};

fn account_link(policy_id: PolicyId, name: String) -> AnyView {
    link(format!("{}/account", policy_url(policy_id)), name)
}

fn in_all(tally: Tally) -> String {
    format!(
        "{} in all, on {}.",
        exact_rupees(tally.amount),
        counted(tally.count, "policy", "policies")
    )
}

pub async fn due(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let asked: AccountFilter = visit.query()?;
    let filter = AccountFilter {
        standing: Some(BalanceKind::Due),
        sort: asked.sort.or(Some(AccountOrder::DueSince)),
        ..asked
    };
    let accounts = arrears::list(services.health(), caller, &filter, &visit.query()?).await?;
    let (total, products) =
        (arrears::to_do(services.health(), caller).await?.due, product_options(&visit).await?);
    Ok(Screen::wide("Money due", move || {
        let row = |account: ListedAccount| {
            [
                account_link(account.policy_id, account.holder_name),
                view! {
                    {account.benefit_name}
                    {account
                        .autopay
                        .then(|| view! { <span class="hint block">"Autopay is on"</span> })}
                }
                .into_any(),
                status_badge(account.status).into_any(),
                account.due_since.map(written).into_any(),
                exact_rupees(account.due_amount).into_any(),
            ]
        };
        let show = |accounts: Vec<ListedAccount>| {
            table(
                ["Member", "Product", "Status", "Due since", "Due>"],
                accounts.into_iter().map(row),
            )
        };
        let kinds: Options = [("true", "Issued"), ("false", "Not issued yet")]
            .map(|(value, words)| (value.to_owned(), words.to_owned()))
            .into();
        let asked = move |name: &str| visit.query_value(name).unwrap_or_default();
        view! {
            <Heading title="Money due" lead=in_all(total) />
            <Filters action="/console/arrears">
                <Select
                    name="benefit_id"
                    label="Product"
                    blank="Any"
                    options=products
                    value=asked("benefit_id")
                />
                <Select
                    name="issued"
                    label="Policy"
                    blank="Any"
                    options=kinds
                    value=asked("issued")
                />
                <Select
                    name="sort"
                    label="First"
                    options={all_options::<AccountOrder>()}
                    value=text_of(filter.sort)
                />
            </Filters>
            <div class="card">{results(accounts, "No policy has money due.", show)}</div>
        }
    }))
}

pub async fn refunds(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let filter = AccountFilter {
        standing: Some(BalanceKind::Credit),
        sort: Some(AccountOrder::Amount),
        ..AccountFilter::default()
    };
    let credits = arrears::list(services.health(), caller, &filter, &visit.query()?).await?;
    let payouts = arrears::waiting_payouts(services.health(), caller, MAX_LIMIT).await?;
    let totals = arrears::to_do(services.health(), caller).await?;
    Ok(Screen::wide("Refunds", move || {
        let credit = |account: ListedAccount| {
            [
                account_link(account.policy_id, account.holder_name),
                account.benefit_name.into_any(),
                status_badge(account.status).into_any(),
                exact_rupees(account.credit_amount).into_any(),
            ]
        };
        let payout = |payout: WaitingPayout| {
            [
                account_link(payout.policy_id, payout.holder_name),
                payout.reason.into_any(),
                written(payout.since).into_any(),
                exact_rupees(payout.amount).into_any(),
            ]
        };
        let payouts = if payouts.is_empty() {
            empty("No payout is waiting. A refund comes here if it cannot go back the way it came.")
        } else {
            table(["Member", "Why", "Since", "Amount>"], payouts.into_iter().map(payout))
        };
        let total = |tally: Tally| {
            (tally.count > 0).then(|| view! { <p>{in_all(tally)}" Open one to deal with it."</p> })
        };
        view! {
            <Heading title="Refunds" />
            <Card title="Credits to approve">
                {total(totals.credits)}
                {results(
                    credits,
                    "No credit is waiting. One comes here if an edit makes cover cost less than was paid.",
                    |credits| {
                        table(
                            ["Member", "Product", "Status", "Credit>"],
                            credits.into_iter().map(credit),
                        )
                    },
                )}
            </Card>
            <div id="payouts">
                <Card title="Payouts to make">{total(totals.payouts)}{payouts}</Card>
            </div>
        }
    }))
}
