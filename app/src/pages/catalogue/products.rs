//! The list of benefits and providers, and the provider's form.

use domain::books::Remit;
use domain::catalogue::{Benefit, BenefitStatus, Provider, ProviderInput};
use domain::ids::ProviderId;
use domain::validation::validate;
use domain::{TextEnum, percent};
use health::catalogue::{benefits, providers};
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::Refusal;
use crate::addresses::CATALOGUE;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Screen, Visit};

pub async fn provider_options(visit: &Visit) -> Result<Options, domain::Problem> {
    let providers = providers::all(visit.services().health(), visit.caller()?).await?;
    Ok(providers
        .into_iter()
        .map(|provider| (provider.id.to_string(), provider.settings.name))
        .collect())
}

pub async fn product_options(visit: &Visit) -> Result<Options, domain::Problem> {
    let benefits = benefits::all(visit.services().health(), visit.caller()?).await?;
    Ok(benefits.into_iter().map(|benefit| (benefit.id.to_string(), benefit.name)).collect())
}

/// Names the providers whose products cannot be bought for want of a patient registry.
pub fn registry_warning(visit: &Visit, providers: &[Provider]) -> Option<AnyView> {
    let items: Vec<AnyView> = (providers.iter())
        .filter(|provider| provider.settings.registers_patients)
        .map(|Provider { id, settings, .. }| {
            view! { <li>{link(format!("{CATALOGUE}/providers/{id}"), settings.name.clone())}</li> }
                .into_any()
        })
        .collect();
    (!visit.services().health().has_registry() && !items.is_empty()).then(|| {
        view! {
            <div class="callout callout-warning">
                <p>
                    "No patient registry is set up, so members cannot buy from these insurers. "
                    "Open each and untick “Registers patients”, or set COVERDESK_FHIR_URL on the server."
                </p>
                <ul>{items}</ul>
            </div>
        }
        .into_any()
    })
}

pub async fn list(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let providers = providers::all(services.health(), caller).await?;
    let benefits = benefits::all(services.health(), caller).await?;
    let warning = registry_warning(&visit, &providers);
    Ok(Screen::wide("Products", move || {
        let has_providers = !providers.is_empty();
        view! {
            <Heading
                title="Products"
                lead="An insurer offers products. A product has one plan for each make-up of a family."
            />
            {warning}
            <Card title="On offer">
                {if benefits.is_empty() {
                    empty("No products yet. Add an insurer, then a product with its plans.")
                } else {
                    table(
                        ["Name", "Insurer", "Type", "Plans", "Status"],
                        benefits.into_iter().map(benefit_row),
                    )
                }}
                {has_providers
                    .then(|| {
                        view! {
                            <div>
                                <a href="/console/benefits/new" class="button">
                                    "Add a product"
                                </a>
                            </div>
                        }
                    })}
            </Card>
            <Card title="Insurers">
                {has_providers
                    .then(|| table(
                        ["Name", "Merchant id", "Registers patients"],
                        providers.into_iter().map(provider_row),
                    ))} <div>
                    <a href="/console/benefits/providers/new" class="button button-quiet">
                        "Add an insurer"
                    </a>
                </div>
            </Card>
        }
    }))
}

fn benefit_row(benefit: Benefit) -> [AnyView; 5] {
    let codes: Vec<String> =
        benefit.benefit_details.plans.keys().map(ToString::to_string).collect();
    let tone = if benefit.status == BenefitStatus::Active { Tone::Good } else { Tone::Neutral };
    [
        link(format!("{CATALOGUE}/{}", benefit.id), benefit.name),
        benefit.provider.name.into_any(),
        benefit.benefit_type.label().into_any(),
        if codes.is_empty() { "None".to_owned() } else { codes.join(", ") }.into_any(),
        badge(tone, benefit.status.label()).into_any(),
    ]
}

fn provider_row(Provider { id, settings, .. }: Provider) -> [AnyView; 3] {
    [
        link(format!("{CATALOGUE}/providers/{id}"), settings.name),
        settings.merchant_id.unwrap_or_else(|| "None".to_owned()).into_any(),
        if settings.registers_patients { "Yes" } else { "No" }.into_any(),
    ]
}

pub async fn new_provider(visit: Visit) -> Answer {
    visit.caller()?.require_admin()?;
    Ok(provider_page(&visit, None))
}

pub async fn edit_provider(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    Ok(provider_page(
        &visit,
        Some(providers::get(services.health(), caller, visit.id("provider_id")?).await?),
    ))
}

fn provider_page(visit: &Visit, provider: Option<Provider>) -> Reply {
    let has_registry = visit.services().health().has_registry();
    let hint = if has_registry {
        "Everyone covered gets a record number from the patient registry, which accepts only male and female."
    } else {
        "Leave this off. No patient registry is set up, so members could not buy from this insurer."
    };
    let (id, settings) = provider.map(|provider| (provider.id, provider.settings)).unzip();
    let title = settings.as_ref().map_or("Add an insurer", |settings| &settings.name).to_owned();
    Screen::narrow(title.clone(), move || {
        let settings = settings;
        view! {
            <Heading title back=(CATALOGUE.to_owned(), "Products") />
            <Form action=SaveProvider::PATH class="card grid gap-5">
                {hidden("provider_id", &id)}
                <Field
                    name="name"
                    label="Name"
                    value=settings.as_ref().map_or("", |settings| &settings.name)
                />
                <Field
                    name="merchant_id"
                    label="Merchant id (optional)"
                    hint="Names the insurer in wallet payments"
                    value=settings
                        .as_ref()
                        .and_then(|settings| settings.merchant_id.clone())
                        .unwrap_or_default()
                />
                <Field
                    name="commission"
                    label="Commission, in percent"
                    hint="Of the premium before tax, for payments from now on"
                    inputmode="decimal"
                    value=percent::written(
                        settings.as_ref().map_or(0, |settings| settings.commission_basis_points),
                    )
                />
                <Select
                    name="remit"
                    label="The premium is owed to them"
                    options={all_options::<Remit>()}
                    value=settings
                        .as_ref()
                        .map(|settings| settings.remit)
                        .unwrap_or_default()
                        .as_str()
                    hint="For policies that have not yet been paid or issued"
                />
                <Checkbox
                    name="registers_patients"
                    label="Registers patients"
                    checked=settings.map_or(has_registry, |settings| settings.registers_patients)
                    hint
                />
                <Submit>"Save insurer"</Submit>
            </Form>
        }
    })
}

#[server(input = Json, endpoint = "save_provider")]
async fn save_provider(
    provider_id: Option<ProviderId>,
    commission: Option<String>,
    #[server(flatten)] provider: ProviderInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let (services, caller) = visit.context()?;
    let commission_basis_points =
        validate(|checks| Some(checks.if_given("commission", &commission, percent::parse)))?;
    let provider = ProviderInput { commission_basis_points, ..provider };
    match provider_id {
        Some(id) => providers::update(services.health(), caller, id, &provider).await?,
        None => providers::create(services.health(), caller, &provider).await?,
    };
    Ok(Next::announce("The insurer has been saved.", visit.next_or(CATALOGUE)))
}
