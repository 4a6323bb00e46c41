//! The one page that offers every way of paying that this installation has.

use domain::Problem;
use domain::ids::ReceiptId;
use domain::money::{Money, rupees};
use domain::policies::{Policy, PolicyStatus};
use domain::premiums::{Account, Entry};
use health::books::receipt_search;
use health::policies::reading::views::{self, Overview};
use health::premiums::wallets::Balance;
use health::premiums::ways_to_pay::{self, Ways};
use language::t;
use leptos::prelude::*;
use platform::Clock;

use super::counter::counter;
use super::member_card::{headline, turned_down};
use super::online::online_way;
use super::own_reports::waiting_reports;
use super::parts::unapplied_note;
use super::transfers::{transfer_ways, upi_code};
use super::wallet::wallet_way;
use crate::components::*;
use crate::web::{Answer, Reply, Screen, Visit};

struct Bill {
    policy: Policy,
    account: Account,
    latest: Vec<Entry>,
    wallet: Balance,
    ways: Ways,
    clock: Clock,
    unapplied: Vec<(ReceiptId, Money)>,
}

impl Bill {
    async fn load(visit: &Visit) -> Result<Self, Problem> {
        let (services, caller, user_id) = visit.member()?;
        let Overview { policy_view, account, entries, balance, .. } =
            views::overview(services.health(), caller, user_id, visit.id("policy_id")?).await?;
        Ok(Self {
            policy: policy_view.details.policy,
            account,
            latest: entries,
            wallet: balance,
            ways: ways_to_pay::on_offer(services.health()).await?,
            clock: services.clock().clone(),
            unapplied: receipt_search::unapplied_of(services.health(), caller, user_id).await?,
        })
    }

    fn policy_url(&self) -> String {
        format!("/my/policies/{}", self.policy.id)
    }

    fn view(&self, visit: &Visit) -> AnyView {
        let Self { account, wallet, ways, clock, .. } = self;
        let (balance, payable) = (account.balance(clock.today()), account.payable(clock.today()));
        if visit.served.is_some() {
            let upi = upi_code(account, payable, &ways.organisation);
            let (sum, counter) = (
                headline(account, &balance, clock),
                counter(visit, account, &self.latest, payable, upi),
            );
            return view! {
                <div class="card">{sum}</div>
                {unapplied_note(visit, self.unapplied.clone())}
                {waiting_reports(account, &self.latest)}
                {counter}
            }
            .into_any();
        }
        let from_wallet = wallet_way(account, wallet, &ways.organisation, clock);
        let has_a_way = from_wallet.is_some() || ways.is_online || ways.organisation.takes_money();
        let advice = (payable > 0 && !has_a_way).then(|| without_a_way(wallet));
        let promise = (payable > 0 && self.policy.status == PolicyStatus::Pending)
            .then(|| view! { <p>{t!("pay-pending-hint")}</p> });
        let from_wallet = from_wallet
            .filter(|_| balance.unpaid_amount() > 0)
            .map(|way| view! { <Card title=t!("from-your-health-wallet")>{way}</Card> });
        let (sum, others) = (
            headline(account, &balance, clock),
            (payable > 0).then(|| other_ways(account, payable, ways)),
        );
        let warning = turned_down(&self.latest).filter(|_| payable > 0);
        let offered = (
            waiting_reports(account, &self.latest),
            from_wallet.filter(|_| !account.is_reported_as_paid(balance.due_amount)),
            others,
        );
        view! {
            <div class="card grid gap-3">{sum}{warning}{promise}{advice}</div>
            {unapplied_note(visit, self.unapplied.clone())}
            {offered}
        }
        .into_any()
    }
}

/// A card for each way but the wallet.
pub fn other_ways(account: &Account, payable: Money, ways: &Ways) -> AnyView {
    let in_person = ways.organisation.texts().counter_instructions.map(|place| {
        view! {
            <Card title=t!("in-person")>
                <p class="whitespace-pre-line">{place}</p>
            </Card>
        }
    });
    (
        ways.is_online.then(|| online_way(account, payable)).flatten(),
        transfer_ways(account, payable, &ways.organisation),
        in_person,
    )
        .into_any()
}

pub fn without_a_way(wallet: &Balance) -> AnyView {
    let words = match wallet {
        Balance::NotLinked => {
            t!("pay-no-wallet")
        }
        _ => t!("pay-no-way"),
    };
    view! { <p>{words}{how_to_reach()}</p> }.into_any()
}

pub async fn page(visit: Visit) -> Answer {
    let bill = Bill::load(&visit).await?;
    Ok(Screen::narrow(t!("pay"), move || {
        view! {
            <Heading
                title=t!("pay")
                lead=bill.policy.benefit_name.clone()
                back=(bill.policy_url(), t!("back-to-the-policy"))
            />
            {bill.view(&visit)}
        }
    }))
}

/// The ways to pay, straight after the purchase.
pub async fn confirmation(visit: Visit) -> Answer {
    let bill = Bill::load(&visit).await?;
    let (policy, href) = (&bill.policy, bill.policy_url());
    if policy.status != PolicyStatus::Pending {
        return Ok(Reply::Go(href));
    }
    let summary = t!(
        "pay-confirmation-summary",
        benefit_name = policy.benefit_name,
        people = policy.plan_code.in_words(),
        amount = rupees(policy.premium_amounts.annual)
    );
    Ok(Screen::narrow(t!("application-sent"), move || {
        view! {
            <div class="rounded-2xl bg-success-soft p-6 text-center text-success">
                <h1>{t!("application-sent")}</h1>
                <p class="mt-2">{summary}</p>
            </div>
            {bill.view(&visit)}
            <Card title=t!("what-happens-next")>
                <ol class="grid list-decimal gap-2 pl-5">
                    <li>{t!("pay-step-insurer")}</li>
                    <li>{t!("pay-step-pay")}</li>
                    <li>{t!("pay-step-active")}</li>
                </ol>
            </Card>
            <div>
                <a href=href class="button button-quiet">
                    {t!("see-your-policy")}
                </a>
            </div>
        }
    }))
}
