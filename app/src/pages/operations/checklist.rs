//! What a new installation still lacks before it can sell.

use domain::Problem;
use health::catalogue::{benefits, providers};
use health::premiums::ways_to_pay;
use leptos::prelude::*;
use platform::backups;
use studios::lockouts::letting;

use crate::addresses::{BACKUPS, CATALOGUE, ORGANISATION, WAYS_TO_PAY};
use crate::components::*;
use crate::web::Visit;

struct Task {
    is_done: bool,
    path: String,
    title: &'static str,
    why: &'static str,
}

pub struct Checklist(Vec<Task>);

impl Checklist {
    pub async fn load(visit: &Visit) -> Result<Self, Problem> {
        let ((services, caller), organisation) = (visit.context()?, &visit.organisation);
        let task = |is_done: bool, path: &str, title: &'static str, why: &'static str| Task {
            is_done,
            path: path.to_owned(),
            title,
            why,
        };
        let is_named = organisation.name.is_some() && organisation.can_be_reached();
        let mut tasks = vec![task(
            is_named,
            ORGANISATION,
            "Name your organisation",
            "Members do not know yet who you are, or how to reach you.",
        )];
        if organisation.sells_health {
            let health = services.health();
            let has_insurer = !providers::all(health, caller).await?.is_empty();
            let add_insurer = format!("{CATALOGUE}/providers/new");
            let add_product =
                if has_insurer { format!("{CATALOGUE}/new") } else { add_insurer.clone() };
            tasks.extend([
                task(
                    has_insurer,
                    &add_insurer,
                    "Add an insurer",
                    "The company that issues the policies.",
                ),
                task(
                    !benefits::on_sale(health, caller).await?.is_empty(),
                    &add_product,
                    "Add a product",
                    "Members have nothing to buy yet.",
                ),
                task(
                    ways_to_pay::has_any(health, caller).await?,
                    WAYS_TO_PAY,
                    "Choose a way to pay",
                    "Members have no way to pay yet.",
                ),
            ]);
        }
        if !organisation.sells_health {
            tasks.push(task(
                organisation.time_zone.is_some(),
                ORGANISATION,
                "Say where you are",
                "Choose your country, your time zone and your tenants’ languages.",
            ));
        }
        // Someone who sells health cover and has no Stripe is taken not to rent studios.
        if organisation.rents_studios
            && (services.studios().has_stripe() || !organisation.sells_health)
        {
            let has_studio = !letting::all(services.studios(), caller, None).await?.is_empty();
            tasks.push(task(
                has_studio,
                "/console/locations",
                "Add a location and its studios",
                "Each needs a price at Stripe, and the server needs STRIPE_SECRET_KEY and STRIPE_INSURANCE_PRODUCT_ID.",
            ));
        }
        if !services.is_demo() {
            tasks.push(task(
                backups::get(services, caller).await?.kept_elsewhere,
                BACKUPS,
                "Copy the backups elsewhere",
                "If this machine is lost, so is all that is only on it.",
            ));
        }
        Ok(Self(tasks))
    }

    /// Nothing once all is done.
    pub fn view(self) -> Option<AnyView> {
        let (done, all) = (self.0.iter().filter(|task| task.is_done).count(), self.0.len());
        let item = |Task { is_done, path, title, why }: Task| {
            let (words, state) = match is_done {
                true => (view! { <p>{title}</p> }.into_any(), badge(Tone::Good, "Done")),
                false => (
                    view! {
                        <div>
                            <a href=format!("{path}?next=/console") class="font-medium">
                                {title}
                            </a>
                            <p class="hint">{why}</p>
                        </div>
                    }
                    .into_any(),
                    badge(Tone::Waiting, "To do"),
                ),
            };
            view! { <li class="flex items-start justify-between gap-4 py-3">{words}{state}</li> }
        };
        (done < all).then(|| {
            view! {
                <Card title="Open your shop">
                    <p class="hint">{format!("{done} of {all} steps are done.")}</p>
                    <ol class="divide-y divide-line">
                        {self.0.into_iter().map(item).collect_view()}
                    </ol>
                </Card>
            }
            .into_any()
        })
    }
}
