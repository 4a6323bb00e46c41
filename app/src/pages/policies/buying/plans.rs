//! The products side by side, priced for a family's ages, and one product in full.

use domain::Problem;
use domain::catalogue::{ADULT_AGE, AgesInput, Benefit, FamilyAges, Plan, PlanCode};
use domain::money::rupees;
use domain::paging::{MAX_LIMIT, PageQuery};
use domain::policies::{OwnPolicyFilter, Policy};
use health::catalogue::benefits;
use health::policies::reading::own;
use language::t;
use leptos::prelude::*;

use super::household;
use super::steps::Step;
use crate::components::*;
use crate::web::{Answer, Screen, Visit, check_offered};

/// What is on sale, and who is looking at it.
pub struct Shelf {
    benefits: Vec<Benefit>,
    owned: Vec<Policy>,
    ages: AgesInput,
    path: String,
    is_member: bool,
    /// An agent or an admin prices someone else's family.
    is_at_the_desk: bool,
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
            is_at_the_desk: visit.works_at_the_desk(),
        })
    }

    pub fn view(self) -> AnyView {
        if self.benefits.is_empty() {
            return empty(t!("plans-empty"));
        }
        let cards = |family: Option<FamilyAges>| {
            let cards = self
                .benefits
                .iter()
                .map(|benefit| self.card(benefit, family.as_ref()))
                .collect_view();
            view! { <div class="grid gap-5 md:grid-cols-[repeat(auto-fit,minmax(18rem,1fr))]">{cards}</div> }.into_any()
        };
        view! {
            <div class="card">{self.ages_form()}</div>
            {outcome_of_choice(self.ages.parse().map(cards))}
        }
        .into_any()
    }

    fn ages_form(&self) -> AnyView {
        let AgesInput { age, spouse_age, child_ages, parent_ages } = self.ages.clone();
        let [age, spouse_age, child_ages, parent_ages] =
            [age, spouse_age, child_ages, parent_ages].map(Option::unwrap_or_default);
        let (own_age, button) = if self.is_at_the_desk {
            (t!("members-age"), t!("see-the-price"))
        } else {
            (t!("your-age"), t!("see-my-price"))
        };
        view! {
            <Choosing action=self.path.clone() button>
                <div class="grid grid-cols-2 items-end gap-4 md:grid-cols-4">
                    <Field name="age" label=own_age inputmode="numeric" value=age />
                    <Field
                        name="spouse_age"
                        label=t!("spouses-age")
                        inputmode="numeric"
                        value=spouse_age
                    />
                    <Field
                        name="child_ages"
                        label=t!("childrens-ages")
                        hint=t!("like-8-5")
                        inputmode="text"
                        value=child_ages
                    />
                    <Field
                        name="parent_ages"
                        label=t!("parents-ages")
                        hint=t!("if-they-join-you")
                        inputmode="text"
                        value=parent_ages
                    />
                </div>
            </Choosing>
        }
        .into_any()
    }

    /// Its rows line up with those of the cards beside it.
    fn card(&self, benefit: &Benefit, family: Option<&FamilyAges>) -> AnyView {
        let information = benefit.information.texts();
        let row = |content: Option<AnyView>| view! { <div class="text-sm">{content}</div> };
        view! {
            <section class="card row-span-8 grid grid-rows-subgrid gap-3">
                <div>
                    <h2 class="text-xl">{benefit.name.clone()}</h2>
                    <p class="hint">{t!("from-insurer", insurer = benefit.provider.name)}</p>
                    <p class="mt-2 whitespace-pre-line">{benefit.description()}</p>
                </div>
                {price(benefit, family)}
                <div class="grid content-start">{self.action(benefit, family)}</div>
                {row(points(t!("what-is-covered"), &information.covered))}
                {row(points(t!("what-is-not-covered"), &information.not_covered))}
                {row(points(t!("waiting-periods"), &information.waiting_periods))}
                {row(points(t!("product-co-payment-label"), &information.co_payment))}
                <p>
                    {link(
                        format!("/plans/{}{}", benefit.id, query_of(&self.ages)),
                        t!("all-about-name", name = benefit.name),
                    )}
                </p>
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
            Some(policy) => view! {
                <p>
                    {t!("you-already-have-this")}" "
                    <a href=format!("/my/policies/{}", policy.id)>{t!("see-your-policy")}</a>
                </p>
            }
            .into_any(),
            None if benefit.needs_missing_registry => view! { <p class="callout callout-warning">{t!("plans-registry-missing")}{how_to_reach()}</p> }
            .into_any(),
            None if family
                .is_some_and(|family| benefit.benefit_details.plan_for_ages(family).is_err()) =>
            {
                return None;
            }
            None => view! {
                <a href=href class="button">
                    {t!("choose-name", name = benefit.name)}
                </a>
            }
            .into_any(),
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
                <p>
                    {if family.is_some() {
                        yearly(plan.annual_premium_amount)
                    } else {
                        with_part(
                            t!("from-amount-a-year", amount = PART),
                            large(plan.annual_premium_amount),
                        )
                    }}
                </p>
                <p>
                    {t!(
                        "plans-price-basis", people = code.in_words(), amount = rupees(plan.coverage_amount)
                    )}
                </p>
                {family
                    .and_then(|family| {
                        details
                            .needs_absent_spouse(family, code)
                            .then(|| {
                                view! { <p class="hint">{t!("plans-spouse-nominee-needed")}</p> }
                            })
                    })}
            </div>
        }
        .into_any(),
        Err(why) => view! { <p class="callout callout-warning">{why}" "{t!("plans-no-plan-advice")}</p> }.into_any(),
    }
}

pub async fn plans(visit: Visit) -> Answer {
    let shelf = Shelf::load(&visit).await?;
    let lead =
        if shelf.is_at_the_desk { t!("plans-others-ages-hint") } else { t!("plans-ages-hint") };
    Ok(Screen::wide(t!("compare-plans"), move || {
        view! {
            <Heading title=t!("compare-plans") lead />
            {shelf.view()}
        }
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
        let prices = table(
            [left(t!("family")), right(t!("a-year")), right(t!("covers-up-to"))],
            details.plans_on_sale().map(row),
        );
        let counting = if details.counts_couple_as_adults() {
            t!("plans-age-rule-with-couple", adult_age = ADULT_AGE)
        } else {
            t!("plans-age-rule", adult_age = ADULT_AGE)
        };
        let (terms, help) =
            (product_terms(&benefit.information), claim_help(&benefit.information, true));
        let (price, action, description) = (
            price(&benefit, family.as_ref()),
            shelf.action(&benefit, family.as_ref()),
            benefit.description(),
        );
        view! {
            <Heading
                title=benefit.name.clone()
                lead=t!("from-insurer", insurer = benefit.provider.name)
                back=(format!("/plans{}", query_of(&shelf.ages)), t!("compare-plans"))
            />
            <div class="split">
                <div class="card grid gap-4 lg:sticky lg:top-4 lg:order-last">
                    {description.map(|words| view! { <p class="whitespace-pre-line">{words}</p> })}
                    {price}{action}
                </div>
                <div class="stack">
                    {terms.map(|terms| view! { <Card title=t!("the-cover")>{terms}</Card> })}
                    {help.map(|help| view! { <Card title=t!("how-to-claim")>{help}</Card> })}
                    <Card title=t!("prices")>{prices}<p class="hint">{counting}</p></Card>
                </div>
            </div>
        }
    }))
}
