//! The rentals, invitations and months that staff have to act on.

use domain::calendar::written;
use domain::paging::{Page, PageQuery};
use domain::studios::reports::Standing;
use domain::studios::{Attention, Invitation, LockoutFilter, Reservation, Subscription};
use domain::text::counted;
use domain::{Problem, TextEnum, money};
use leptos::prelude::*;
use studios::lockouts::reading::{self, Side};
use studios::lockouts::{invitations, invoices};
use studios::reports::standings;

use super::report_filing::unsettled_table;
use crate::addresses::{location_url, rental_url};
use crate::components::*;
use crate::pages::studios::parts::UNBILLED_ADVICE;
use crate::web::{Answer, Screen, ToDoCard, Visit};

const ROWS_SHOWN: i64 = 20;
const DISPUTE_ADVICE: &str = "Answer a dispute at Stripe. One that is lost stays here until you write it off there, with a credit note that is credited outside of Stripe.";

struct StudiosToDo {
    /// Only those that are not empty.
    lists: Vec<(Attention, Page<Reservation>)>,
    overdue: String,
    months: Vec<Standing>,
    expired: Vec<Invitation>,
    visit: Visit,
}

impl StudiosToDo {
    pub async fn load(visit: &Visit) -> Result<Self, Problem> {
        let (services, caller) = visit.context()?;
        let months = standings::unsettled(services.studios(), caller).await?;
        let expired = invitations::expired(services.studios(), caller).await?;
        let mut lists = Vec::new();
        for attention in Attention::ALL.iter().copied() {
            let filter = LockoutFilter { attention: Some(attention), ..LockoutFilter::default() };
            let found =
                reading::search(services.studios(), caller, &filter, &PageQuery::first(ROWS_SHOWN))
                    .await?;
            lists.extend((found.total > 0).then_some((attention, found)));
        }
        let sums = invoices::overdue_sums(services.studios(), caller).await?;
        Ok(Self {
            lists,
            overdue: money::listed(&sums, money::format),
            months,
            expired,
            visit: visit.clone(),
        })
    }

    pub fn all_clear(&self) -> Option<AnyView> {
        (self.lists.is_empty() && self.months.is_empty() && self.expired.is_empty()).then(|| {
            empty("Nothing is waiting. Overdue rent, held studios and months to file appear here.")
        })
    }

    pub fn cards(&self) -> AnyView {
        let rentals = self.lists.iter().map(|(attention, found)| self.card(*attention, found));
        (rentals.collect_view(), self.expired_card(), self.months_card()).into_any()
    }

    fn expired_card(&self) -> Option<AnyView> {
        let row = |invitation: &Invitation| {
            [
                invitation.email.clone().into_any(),
                link(location_url(invitation.location_id), &invitation.studio_name),
                written(self.visit.services().clock().day_of(invitation.expires_at)).into_any(),
            ]
        };
        let rows = table(["Tenant", "Studio", "Expired"], self.expired.iter().map(row));
        (!self.expired.is_empty()).then(|| view! {
            <Card title="Invitations that have expired">
                <p class="hint">
                    "The tenant may still be in the studio, so it is held, and nothing is billed. Invite them again, or withdraw the invitation."
                </p>
                {rows}
            </Card>
        }.into_any())
    }

    fn months_card(&self) -> Option<AnyView> {
        let mut months = self.months.iter();
        let first = unsettled_table(months.by_ref().take(ROWS_SHOWN as usize));
        let summary = format!("{} more", months.len());
        let rest = (months.len() > 0)
            .then(|| unsettled_table(months))
            .map(|rest| view! { <Disclosure summary>{rest}</Disclosure> });
        (!self.months.is_empty()).then(|| {
            view! { <Card title="Months to file with the carrier">{first}{rest}</Card> }.into_any()
        })
    }

    fn card(&self, attention: Attention, found: &Page<Reservation>) -> AnyView {
        let is_disputed = attention == Attention::Disputed;
        let sum_of = |lockout: &Reservation| {
            if is_disputed {
                lockout.disputed_cents + lockout.questioned_cents
            } else {
                lockout.overdue_cents
            }
        };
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
                money::format(sum_of(lockout), &lockout.currency).into_any(),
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
        let rows = table(
            [
                "Tenant",
                "Studio",
                "State",
                if is_disputed { "Disputed>" } else { "Overdue>" },
                "Record",
            ],
            found.data.iter().map(row),
        );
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
        let advice = match attention {
            Attention::Disputed => Some(DISPUTE_ADVICE),
            Attention::Unbilled => Some(UNBILLED_ADVICE),
            _ => None,
        };
        let advice = advice.map(|advice| view! { <p class="hint">{advice}</p> });
        view! { <Card title=attention.label()>{sum}{advice}{rows}{more}</Card> }.into_any()
    }
}

fn state(attention: Attention, lockout: &Reservation) -> String {
    match (attention, &lockout.own_policy) {
        (Attention::OwnPolicy, Some(policy)) => {
            format!("{}: {}", policy.stage.label(), written(policy.expires_on))
        }
        (Attention::Unbilled, _) => lockout
            .last_known
            .as_ref()
            .and_then(Subscription::why_unbilled)
            .unwrap_or_default()
            .to_owned(),
        (Attention::Disputed, _) if lockout.disputed_cents == 0 => {
            "The bank is asking about a payment".to_owned()
        }
        (Attention::Disputed, _) => "The bank has taken a payment back".to_owned(),
        (Attention::Stripe, _) if lockout.is_unknown_to_stripe => {
            "Stripe does not know it".to_owned()
        }
        (Attention::Stripe, _) => "It has a schedule".to_owned(),
        (Attention::Overdue, _) if lockout.ends_at.is_none() => "Payment overdue".to_owned(),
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
