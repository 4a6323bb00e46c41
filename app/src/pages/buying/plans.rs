use std::collections::BTreeSet;

use domain::catalogue::{ADULT_AGE, Benefit};
use domain::money::rupees;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy};
use health::catalogue::benefits;
use health::policies::reading::own;
use leptos::prelude::*;

use super::Step;
use crate::components::*;
use crate::web::{Answer, Screen, Visit};

pub async fn plans(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let benefits = benefits::on_sale(services.health(), caller).await?;
    let owned = own::list(
        services.health(),
        caller,
        user_id,
        &OwnPolicyFilter::default(),
        &PageQuery::first(MAX_LIMIT),
    )
    .await?
    .data;
    Ok(Screen::wide("Compare plans", move || {
        let open_policy = |benefit: &Benefit| {
            owned.iter().find(|policy| policy.benefit_id == benefit.id && policy.status.is_open())
        };
        view! {
            <Heading title="Compare plans" lead=format!("The price depends on how many adults and children you cover. Anyone under {ADULT_AGE} counts as a child.") />
            {benefits.is_empty().then(|| empty("Nothing is on sale at the moment. Please look again later."))}
            <div class="grid gap-5 lg:grid-cols-2">{benefits.iter().map(|benefit| card(benefit, open_policy(benefit))).collect_view()}</div>
        }
    }))
}

fn card(benefit: &Benefit, open_policy: Option<&Policy>) -> impl IntoView + use<> {
    let details = &benefit.benefit_details;
    let sums: BTreeSet<i64> =
        details.plans_on_sale().map(|(_, plan)| plan.coverage_amount).collect();
    let common_sum = sums.first().filter(|_| sums.len() == 1);
    let prices = details.plans_on_sale().map(|(code, plan)| {
        view! {
            <li class="flex items-baseline justify-between gap-4 py-2.5">
                <span>{code.in_words()}{common_sum.is_none().then(|| view! { <span class="hint block">{format!("Covers up to {}", rupees(plan.coverage_amount))}</span> })}</span>
                <span class="shrink-0 text-right"><strong>{rupees(plan.annual_premium_amount)}</strong><span class="hint">" a year"</span></span>
            </li>
        }
    });
    let action = match open_policy {
        Some(policy) => view! { <p>"You already have this. " <a href=format!("/my/policies/{}", policy.id)>"See your policy"</a></p> }.into_any(),
        None if benefit.needs_missing_registry => view! {
            <p class="callout callout-warning">
                "This cannot be bought at the moment, because the link to the insurer is not set up. "
                "Our admins can see this. Choose another plan, or look again later."
            </p>
        }
        .into_any(),
        None => view! { <a href=Step::People.url(benefit.id) class="button">{format!("Choose {}", benefit.name)}</a> }.into_any(),
    };
    view! {
        <section class="card flex flex-col gap-3">
            <div><h2 class="text-xl">{benefit.name.clone()}</h2><p class="hint">{format!("From {}", benefit.provider.name)}</p></div>
            {details.description.clone().map(|description| view! { <p class="whitespace-pre-line">{description}</p> })}
            {details.counts_couple_as_adults().then(|| view! { <p class="hint">"You and your spouse count as adults at any age."</p> })}
            {common_sum.map(|sum| view! { <p>"Covers up to " <strong>{rupees(*sum)}</strong>"."</p> })}
            <ul class="divide-y divide-line">{prices.collect_view()}</ul>
            <div class="mt-auto">{action}</div>
        </section>
    }
}
