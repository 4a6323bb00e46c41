use domain::catalogue::{
    Benefit, BenefitDetails, BenefitForm, BenefitStatus, BenefitType, Plan, PlanCode,
    ProductInformation,
};
use domain::ids::BenefitId;
use domain::money::{Money, rupees_as_typed};
use domain::percent;
use health::catalogue::benefits;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::product_translations::translations;
use super::products::provider_options;
use crate::Refusal;
use crate::addresses::{CATALOGUE, documents_url};
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

const USUAL_PLANS: [&str; 4] = ["1A", "2A", "2A1C", "2A2C"];

pub async fn new(visit: Visit) -> Answer {
    Ok(editor(&visit, None, provider_options(&visit).await?))
}

pub async fn edit(visit: Visit) -> Answer {
    let providers = provider_options(&visit).await?;
    let benefit =
        benefits::get(visit.services().health(), visit.caller()?, visit.id("benefit_id")?).await?;
    Ok(editor(&visit, Some(benefit), providers))
}

fn editor(visit: &Visit, benefit: Option<Benefit>, providers: Options) -> Reply {
    let title = benefit.as_ref().map_or("Add a product", |benefit| &benefit.name).to_owned();
    let onward = Some(visit.next_or("")).filter(|next| !next.is_empty() && benefit.is_some());
    Screen::wide(title.clone(), move || {
        let details = benefit
            .as_ref()
            .map_or_else(BenefitDetails::starter, |benefit| benefit.benefit_details.clone());
        let (id, information) =
            benefit.as_ref().map(|benefit| (benefit.id, benefit.information.clone())).unzip();
        let is_insurance = benefit
            .as_ref()
            .is_none_or(|benefit| benefit.benefit_type == BenefitType::InsurancePolicy);
        let families = is_insurance.then(|| who_can_buy(&details, id.is_some()));
        let warnings = details.warnings();
        view! {
            <Heading
                title
                lead="Changes apply to new purchases. Policies already sold keep their plan and price."
                back=(CATALOGUE.to_owned(), "Products")
            >
                {onward
                    .map(|href| {
                        view! {
                            <a href=href class="button">
                                "Go on with the checklist"
                            </a>
                        }
                    })}
            </Heading>
            {(!warnings.is_empty())
                .then(|| {
                    view! {
                        <ul class="callout callout-warning grid gap-1.5">
                            {warnings
                                .into_iter()
                                .map(|warning| view! { <li>{warning}</li> })
                                .collect_view()}
                        </ul>
                    }
                })}
            <Form action=SaveBenefit::PATH>
                {hidden("benefit_id", &benefit.as_ref().map(|benefit| benefit.id))}
                {hidden("expected_revision", &benefit.as_ref().map(|benefit| benefit.revision))}
                {hidden("other", &details.other)} {about(benefit, providers)}
                {plans(&details, id.is_none())} {rules(details)} {families}
                {what_it_says(information.clone().unwrap_or_default(), id)}
                {translations(information.unwrap_or_default())} <Submit>"Save product"</Submit>
            </Form>
        }
    })
}

fn who_can_buy(details: &BenefitDetails, is_saved: bool) -> AnyView {
    let row = |(family, plan): (&'static str, Result<PlanCode, String>)| match plan {
        Ok(code) => [
            family.into_any(),
            badge(Tone::Good, "Can buy").into_any(),
            format!("Plan {code}").into_any(),
        ],
        Err(why) => [family.into_any(), badge(Tone::Bad, "Cannot buy").into_any(), why.into_any()],
    };
    let rows = table(["Family", "Answer", "Why"], details.common_families().into_iter().map(row));
    let basis = if is_saved {
        "As last saved."
    } else {
        "With the example plans. It is worked out again when you save."
    };
    view! {
        <Card title="Who can buy">
            <p class="hint">{basis}</p>
            {rows}
        </Card>
    }
    .into_any()
}

fn what_it_says(kept: ProductInformation, benefit_id: Option<BenefitId>) -> AnyView {
    const LINES: &str = "One point on each line";
    let papers = match benefit_id {
        Some(id) => view! {
            {documents(&kept)}
            <p>{link(documents_url(id), "Upload the insurer’s wording and information sheet")}</p>
        }
        .into_any(),
        None => view! {
            <p class="hint">
                "Once it is saved, you can upload the insurer’s wording and information sheet."
            </p>
        }
        .into_any(),
    };
    view! {
        <Card title="What members are told">
            <p class="hint">
                "They read this before they buy, and a purchase records the version that they accepted. A new helpline, hospital list or way to claim shows on older policies too."
            </p>
            <div class="grid items-end gap-5 md:grid-cols-2">
                <TextArea
                    name="information.covered"
                    label="What is covered"
                    hint=LINES
                    value=kept.covered.unwrap_or_default()
                />
                <TextArea
                    name="information.not_covered"
                    label="What is not covered"
                    hint=LINES
                    value=kept.not_covered.unwrap_or_default()
                />
                <TextArea
                    name="information.waiting_periods"
                    label="Waiting periods"
                    hint=LINES
                    value=kept.waiting_periods.unwrap_or_default()
                />
                <TextArea
                    name="information.co_payment"
                    label="Co-payment"
                    hint="The member’s own share of a bill"
                    value=kept.co_payment.unwrap_or_default()
                />
                <Field
                    name="information.helpline"
                    label="The insurer’s helpline"
                    kind="tel"
                    value=kept.helpline.unwrap_or_default()
                />
                <Field
                    name="information.hospital_list_url"
                    label="Link to the hospital list"
                    kind="url"
                    value=kept.hospital_list_url.unwrap_or_default()
                />
            </div>
            <TextArea
                name="information.how_to_claim"
                label="How to claim"
                hint="One step on each line"
                value=kept.how_to_claim.unwrap_or_default()
            />
            {papers}
        </Card>
    }
    .into_any()
}

fn about(benefit: Option<Benefit>, providers: Options) -> impl IntoView {
    let only = providers.first().filter(|_| providers.len() == 1).map(|(id, _)| id.clone());
    let provider_id = benefit
        .as_ref()
        .map(|benefit| benefit.provider_id.to_string())
        .or(only)
        .unwrap_or_default();
    view! {
        <Card title="Product">
            <div class="grid items-end gap-5 md:grid-cols-2">
                <Field
                    name="name"
                    label="Name"
                    value=benefit.as_ref().map_or("", |benefit| &benefit.name)
                />
                <Select
                    name="provider_id:id"
                    label="Insurer"
                    blank="Choose"
                    options=providers
                    value=provider_id
                />
                <Select
                    name="benefit_type"
                    label="Type"
                    options={all_options::<BenefitType>()}
                    value=text_of(benefit.as_ref().map(|benefit| benefit.benefit_type))
                />
                <Select
                    name="status"
                    label="Status"
                    options={all_options::<BenefitStatus>()}
                    value=text_of(benefit.as_ref().map(|benefit| benefit.status))
                />
                <Field
                    name="tax"
                    label="Tax, in percent"
                    hint="The prices include it, and receipts show it"
                    inputmode="decimal"
                    value=percent::written(
                        benefit.as_ref().map_or(0, |benefit| benefit.tax_basis_points),
                    )
                />
            </div>
            <TextArea
                name="description"
                label="Description (optional)"
                hint="Members read this when they compare plans"
                value=benefit
                    .and_then(|benefit| benefit.benefit_details.description)
                    .unwrap_or_default()
            />
        </Card>
    }
}

fn plans(details: &BenefitDetails, are_examples: bool) -> AnyView {
    let mut rows: Vec<(String, Option<Plan>)> =
        details.plans.iter().map(|(code, plan)| (code.to_string(), Some(plan.clone()))).collect();
    if rows.is_empty() {
        rows.extend(USUAL_PLANS.map(|code| (code.to_owned(), None)));
    }
    rows.push((String::new(), None));
    view! {
        <Card title="Plans">
            {are_examples
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            "These amounts are examples. Replace them with the insurer’s before you save."
                        </p>
                    }
                })}
            <p class="hint">
                "A code counts adults and children: 2A1C is two adults and a child. Type amounts in rupees, like 1,150.10. To drop a plan, clear its amounts. Each save gives you another blank row."
            </p>
            {rows
                .into_iter()
                .enumerate()
                .map(|(number, (code, plan))| plan_row(number, code, plan))
                .collect_view()}
        </Card>
    }
    .into_any()
}

fn plan_row(number: usize, code: String, plan: Option<Plan>) -> impl IntoView {
    let name = |field: &str| format!("plans.{number}.{field}");
    let amount =
        |read: fn(&Plan) -> Money| plan.as_ref().map(read).map(rupees_as_typed).unwrap_or_default();
    let legend = if code.is_empty() { "Another plan".to_owned() } else { format!("Plan {code}") };
    view! {
        <fieldset class="min-w-0 border-t border-line">
            <legend class="pr-3 font-semibold">{legend}</legend>
            <div class="grid grid-cols-2 items-end gap-3 pt-2 text-sm lg:grid-cols-[5rem_1fr_1fr_1fr_6rem_1.6fr] lg:has-aria-invalid:grid-cols-3">
                <Field name=name("code") label="Code" value=code />
                <Field
                    name=name("annual_premium")
                    label="Annual premium"
                    inputmode="decimal"
                    value=amount(|plan| plan.annual_premium_amount)
                />
                <Field
                    name=name("daily_premium")
                    label="Daily premium"
                    inputmode="decimal"
                    value=amount(|plan| plan.daily_premium_amount)
                />
                <Field
                    name=name("sum_insured")
                    label="Sum insured"
                    inputmode="decimal"
                    value=amount(|plan| plan.coverage_amount)
                />
                <Field
                    name=name("grace_days")
                    label="Grace days"
                    inputmode="numeric"
                    value=typed(plan.as_ref().and_then(|plan| plan.grace_period_days))
                />
                <Field
                    name=name("description")
                    label="Label (optional)"
                    value=plan.clone().and_then(|plan| plan.description).unwrap_or_default()
                />
            </div>
        </fieldset>
    }
}

fn rules(details: BenefitDetails) -> impl IntoView {
    view! {
        <Card title="Rules">
            <Checkbox
                name="self_and_spouse_are_adults"
                label="Policyholder and spouse always count as adults"
                checked=details.counts_couple_as_adults()
                hint="Otherwise anyone under 25 counts as a child, even when buying alone."
            />
            <Checkbox
                name="any_relative_as_nominee"
                label="Any relative can be the nominee"
                checked=details.allows_any_nominee()
                hint="Otherwise only the spouse can, and every plan but 1A needs a nominee."
            />
            <div class="grid items-end gap-5 md:grid-cols-2">
                <Field
                    name="max_dependants"
                    label="Most dependants (optional)"
                    hint="Not counting the policyholder"
                    inputmode="numeric"
                    value=typed(details.max_dependants)
                />
                <Field
                    name="free_look_days"
                    label="Free-look days (optional)"
                    hint="30 if left blank"
                    inputmode="numeric"
                    value=typed(details.free_look_days)
                />
            </div>
        </Card>
    }
}

fn typed(number: Option<i64>) -> String {
    number.map(|number| number.to_string()).unwrap_or_default()
}

#[server(input = Json, endpoint = "save_benefit")]
async fn save_benefit(
    benefit_id: Option<BenefitId>,
    #[server(flatten)] form: BenefitForm,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let input = form.to_input()?;
    let benefit = match benefit_id {
        Some(id) => benefits::update(services.health(), caller, id, &input).await?,
        None => benefits::create(services.health(), caller, &input).await?,
    };
    let onward = if visit.query_value("next").is_some() { "?next=/console" } else { "" };
    Ok(Next::announce(
        "The product has been saved.",
        format!("{CATALOGUE}/{}{onward}", benefit.record.id),
    ))
}
