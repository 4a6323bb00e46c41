//! The lockouts that staff have to act on.

use domain::calendar::written;
use domain::paging::{Page, PageQuery};
use domain::studios::{Attention, LockoutFilter, Reservation};
use domain::text::counted;
use domain::{Problem, TextEnum, money};
use leptos::prelude::*;
use studios::lockouts::invoices;
use studios::lockouts::reading::{self, Side};

use crate::addresses::rental_url;
use crate::components::*;
use crate::web::{Answer, Screen, ToDoCard, Visit};

const ROWS_SHOWN: i64 = 20;
const DISPUTE_ADVICE: &str = "Answer a dispute at Stripe. One that is lost stays here until you write it off there, with a credit note that is credited outside of Stripe.";

struct StudiosToDo {
    /// Only those that are not empty.
    lists: Vec<(Attention, Page<Reservation>)>,
    overdue: String,
    visit: Visit,
}

impl StudiosToDo {
    pub async fn load(visit: &Visit) -> Result<Self, Problem> {
        let (services, caller) = visit.context()?;
        let mut lists = Vec::new();
        for attention in Attention::ALL.iter().copied() {
            let filter = LockoutFilter { attention: Some(attention), ..LockoutFilter::default() };
            let found =
                reading::search(services.studios(), caller, &filter, &PageQuery::first(ROWS_SHOWN))
                    .await?;
            lists.extend((found.total > 0).then_some((attention, found)));
        }
        let sums = invoices::overdue_sums(services.studios(), caller).await?;
        let sums: Vec<String> =
            sums.iter().map(|sum| money::format(sum.cents, &sum.currency)).collect();
        Ok(Self { lists, overdue: sums.join(" and "), visit: visit.clone() })
    }

    pub fn all_clear(&self) -> Option<AnyView> {
        self.lists
            .is_empty()
            .then(|| empty("Nothing is waiting. Overdue rent and held studios appear here."))
    }

    pub fn cards(&self) -> AnyView {
        self.lists
            .iter()
            .map(|(attention, found)| self.card(*attention, found))
            .collect_view()
            .into_any()
    }

    fn card(&self, attention: Attention, found: &Page<Reservation>) -> AnyView {
        let row = |lockout: &Reservation| {
            let at_stripe = (lockout.subscription_id.as_deref())
                .and_then(|id| self.visit.services().studios().link_to_stripe("subscriptions", id));
            [
                link(rental_url(Side::Staff, lockout.id), &lockout.member_name),
                view! {
                    {lockout.studio_name.clone()}
                    <span class="hint block">{lockout.location.name.clone()}</span>
                }
                .into_any(),
                state(attention, lockout).into_any(),
                money::format(lockout.overdue_cents, &lockout.currency).into_any(),
                at_stripe
                    .map(|href| {
                        view! {
                            <a href=href rel="noreferrer">
                                "At Stripe"
                            </a>
                        }
                    })
                    .into_any(),
            ]
        };
        let rows =
            table(["Tenant", "Studio", "State", "Overdue>", "Record"], found.data.iter().map(row));
        let sum = (attention == Attention::Overdue).then(|| {
            let words = format!(
                "{} in all, on {}.",
                self.overdue,
                counted(found.total, "rental", "rentals")
            );
            view! { <p class="text-lg font-semibold">{words}</p> }
        });
        let more = (found.total > ROWS_SHOWN).then(|| {
            link(
                format!("/console/lockouts?attention={}", attention.as_str()),
                format!("Show all {}", found.total),
            )
        });
        let advice = (attention == Attention::Disputed)
            .then(|| view! { <p class="hint">{DISPUTE_ADVICE}</p> });
        view! { <Card title=attention.label()>{sum}{advice}{rows}{more}</Card> }.into_any()
    }
}

fn state(attention: Attention, lockout: &Reservation) -> String {
    match (attention, &lockout.own_policy) {
        (Attention::OwnPolicy, Some(policy)) => {
            format!("{}: {}", policy.stage.label(), written(policy.expires_on))
        }
        (Attention::Disputed, _) => "The bank has taken a payment back".to_owned(),
        (Attention::Stripe, _) if lockout.is_unknown_to_stripe => {
            "Stripe does not know it".to_owned()
        }
        (Attention::Stripe, _) => "It has a schedule".to_owned(),
        _ => lockout.status.label().to_owned(),
    }
}

/// For staff. An admin's own To do has the same cards.
pub async fn to_do(visit: Visit) -> Answer {
    let to_do = StudiosToDo::load(&visit).await?;
    Ok(Screen::wide("To do", move || {
        view! {
            <Heading title="To do" />
            {to_do.all_clear()}
            {to_do.cards()}
        }
    }))
}

pub async fn cards(visit: &Visit) -> Result<Vec<ToDoCard>, Problem> {
    let to_do = StudiosToDo::load(visit).await?;
    let is_alone = visit.organisation.rents_studios && !visit.organisation.sells_health;
    Ok(vec![ToDoCard::new(60, move || (to_do.cards(), is_alone.then(|| to_do.all_clear())))])
}
