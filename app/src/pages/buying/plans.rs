//! The products side by side, priced for a family's ages, and one product in full.

use domain::Problem;
use domain::catalogue::{ADULT_AGE, AgesInput, Benefit, FamilyAges, Plan, PlanCode};
use domain::money::rupees;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy};
use health::catalogue::benefits;
use health::policies::reading::own;
use leptos::prelude::*;

use super::{Step, household};
use crate::components::*;
use crate::pages::home::check_offered;
use crate::web::{Answer, Screen, Visit};

/// What is on sale, and who is looking at it.
pub struct Shelf {
    benefits: Vec<Benefit>,
    owned: Vec<Policy>,
    ages: AgesInput,
    path: String,
    is_member: bool,
}

/// Empty, or with its question mark.
pub fn query_of(ages: &AgesInput) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(ages.pairs()).finish();
    if query.is_empty() { query } else { format!("?{query}") }
}

impl Shelf {
    pub async fn load(visit: &Visit) -> Result<Self, Problem> {
        check_offered(visit.organisation.sells_health)?;
        let (health, visitor) = (visit.services().health(), visit.visitor()?);
        let benefits = benefits::in_the_shop(health, visitor).await?;
        let member = visit.member().ok().map(|(_, caller, id)| (caller, id));
        let mut owned = Vec::new();
        if let Some((caller, user_id)) = member {
            owned = own::list(
                health,
                caller,
                user_id,
                &OwnPolicyFilter::default(),
                &PageQuery::first(MAX_LIMIT),
            )
            .await?
            .data;
        }
        Ok(Self {
            benefits,
            owned,
            ages: visit.query()?,
            path: visit.uri.path().to_owned(),
            is_member: member.is_some(),
        })
    }

    pub fn view(self) -> AnyView {
        if self.benefits.is_empty() {
            return empty("Nothing is on sale at the moment. Please look again later.");
        }
        let cards = |family: Option<FamilyAges>| {
            let cards = self
                .benefits
                .iter()
                .map(|benefit| self.card(benefit, family.as_ref()))
                .collect_view();
            view! { <div class="grid gap-5 md:grid-cols-[repeat(auto-fit,minmax(18rem,1fr))]">{cards}</div> }.into_any()
        };
        view! { <div class="card">{self.ages_form()}</div>{outcome_of_choice(self.ages.parse().map(cards))} }.into_any()
    }

    fn ages_form(&self) -> AnyView {
        let AgesInput { age, spouse_age, child_ages, parent_ages } = self.ages.clone();
        let [age, spouse_age, child_ages, parent_ages] =
            [age, spouse_age, child_ages, parent_ages].map(Option::unwrap_or_default);
        view! {
            <Choosing action=self.path.clone() button="See my price">
                <div class="grid grid-cols-2 items-end gap-4 md:grid-cols-4">
                    <Field name="age" label="Your age" inputmode="numeric" value=age />
                    <Field name="spouse_age" label="Spouse’s age" inputmode="numeric" value=spouse_age />
                    <Field name="child_ages" label="Children’s ages" hint="Like 8, 5" inputmode="text" value=child_ages />
                    <Field name="parent_ages" label="Parents’ ages" hint="If they join you" inputmode="text" value=parent_ages />
                </div>
            </Choosing>
        }
        .into_any()
    }

    /// Its rows line up with those of the cards beside it.
    fn card(&self, benefit: &Benefit, family: Option<&FamilyAges>) -> AnyView {
        let information = &benefit.information;
        let row = |content: Option<AnyView>| view! { <div class="text-sm">{content}</div> };
        view! {
            <section class="card row-span-8 grid grid-rows-subgrid gap-3">
                <div>
                    <h2 class="text-xl">{benefit.name.clone()}</h2>
                    <p class="hint">{format!("From {}", benefit.provider.name)}</p>
                    <p class="mt-2 whitespace-pre-line">{benefit.benefit_details.description.clone()}</p>
                </div>
                {price(benefit, family)}
                <div class="grid content-start">{self.action(benefit, family)}</div>
                {row(points("What is covered", &information.covered))}
                {row(points("What is not covered", &information.not_covered))}
                {row(points("Waiting periods", &information.waiting_periods))}
                {row(points("Your share of a bill (co-payment)", &information.co_payment))}
                <p>{link(format!("/plans/{}{}", benefit.id, query_of(&self.ages)), format!("All about {}", benefit.name))}</p>
            </section>
        }
        .into_any()
    }

    fn action(&self, benefit: &Benefit, family: Option<&FamilyAges>) -> Option<AnyView> {
        let open_policy = self
            .owned
            .iter()
            .find(|policy| policy.benefit_id == benefit.id && policy.status.is_open());
        let href = if self.is_member && family.is_none() {
            Step::People.url(benefit.id)
        } else {
            household::url(benefit.id, &self.ages)
        };
        Some(match open_policy {
            Some(policy) => view! { <p>"You already have this. " <a href=format!("/my/policies/{}", policy.id)>"See your policy"</a></p> }.into_any(),
            None if benefit.needs_missing_registry => view! {
                <p class="callout callout-warning">
                    "This cannot be bought at the moment, because the link to the insurer is not set up. "
                    "Choose another plan, or look again later."{how_to_reach()}
                </p>
            }
            .into_any(),
            None if family.is_some_and(|family| benefit.benefit_details.plan_for_ages(family).is_err()) => return None,
            None => view! { <a href=href class="button">{format!("Choose {}", benefit.name)}</a> }.into_any(),
        })
    }
}

/// For the family, or else the lowest.
fn price(benefit: &Benefit, family: Option<&FamilyAges>) -> AnyView {
    let details = &benefit.benefit_details;
    let cheapest = || {
        details
            .plans_on_sale()
            .min_by_key(|(_, plan)| plan.annual_premium_amount)
            .ok_or_else(String::new)
    };
    match family.map_or_else(cheapest, |family| details.plan_for_ages(family)) {
        Ok((code, plan)) => view! {
            <div class="rounded-xl bg-accent-soft p-4">
                <p>{family.is_none().then_some("From ")}<span class="text-3xl font-semibold tracking-tight">{rupees(plan.annual_premium_amount)}</span>" a year"</p>
                <p>{format!("For {}. Covers up to {}.", code.in_words(), rupees(plan.coverage_amount))}</p>
                {family.and_then(|family| details.needs_absent_spouse(family, code).then(|| view! { <p class="hint">"You would have to name a spouse as your nominee."</p> }))}
            </div>
        }
        .into_any(),
        Err(why) => view! { <p class="callout callout-warning">{why}" Try it with fewer people, or choose another plan."</p> }.into_any(),
    }
}

pub async fn plans(visit: Visit) -> Answer {
    let shelf = Shelf::load(&visit).await?;
    Ok(Screen::wide("Compare plans", move || {
        view! { <Heading title="Compare plans" lead="Enter your family’s ages to see what each plan costs." />{shelf.view()} }
    }))
}

pub async fn product(visit: Visit) -> Answer {
    let (shelf, id) = (Shelf::load(&visit).await?, visit.id("benefit_id")?);
    let benefit = shelf
        .benefits
        .iter()
        .find(|benefit| benefit.id == id)
        .cloned()
        .ok_or_else(Benefit::not_found)?;
    Ok(Screen::wide(benefit.name.clone(), move || {
        let (details, family) = (&benefit.benefit_details, shelf.ages.parse().ok().flatten());
        let row = |(code, plan): (PlanCode, &Plan)| {
            [code.in_words(), rupees(plan.annual_premium_amount), rupees(plan.coverage_amount)]
                .map(IntoAny::into_any)
        };
        let prices =
            table(["Family", "A year>", "Covers up to>"], details.plans_on_sale().map(row));
        let couple =
            if details.counts_couple_as_adults() { ", except you and your spouse" } else { "" };
        let (terms, help) =
            (product_terms(&benefit.information), claim_help(&benefit.information, true));
        let (price, action, description) = (
            price(&benefit, family.as_ref()),
            shelf.action(&benefit, family.as_ref()),
            details.description.clone(),
        );
        view! {
            <Heading title=benefit.name.clone() lead=format!("From {}", benefit.provider.name) back=(format!("/plans{}", query_of(&shelf.ages)), "Compare plans") />
            <div class="split">
                <div class="card grid gap-4 lg:sticky lg:top-4 lg:order-last">{description.map(|words| view! { <p class="whitespace-pre-line">{words}</p> })}{price}{action}</div>
                <div class="stack">
                    {terms.map(|terms| view! { <Card title="The cover">{terms}</Card> })}
                    {help.map(|help| view! { <Card title="How to claim">{help}</Card> })}
                    <Card title="Prices">{prices}<p class="hint">{format!("Anyone under {ADULT_AGE} counts as a child{couple}.")}</p></Card>
                </div>
            </div>
        }
    }))
}
