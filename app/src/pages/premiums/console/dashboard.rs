use domain::calendar::written;
use domain::money::{Money, rupees};
use domain::premiums::{ArrearsByAge, CoverFigures, HealthFigures, ProductFigures, Tally};
use domain::text::grouped;
use health::premiums::figures as health_figures;
use leptos::prelude::*;

use crate::components::*;
use crate::web::{Answer, Screen, Visit};

pub async fn page(visit: Visit) -> Answer {
    let (services, caller) = visit.context()?;
    let HealthFigures { from, to, totals, products } =
        health_figures::for_period(services.health(), caller, &visit.query()?).await?;
    Ok(Screen::wide("Health cover", move || {
        let headline = figures([
            (format!("Policies in force on {}", written(to)), grouped(totals.policies_in_force)),
            ("People covered".to_owned(), grouped(totals.people_covered)),
            ("Premium collected".to_owned(), rupees(totals.collected_amount)),
            ("Renewed".to_owned(), renewal_rate(&totals)),
        ]);
        let collected = collected_chart(&products);
        let (by_product, by_age) = (product_table(&products), arrears_table(&products));
        view! {
            <Heading
                title="Health cover"
                lead="Premium collected is payments less reversals and refunds. Renewed is of the policies that reached their end date in the period."
            />
            <form method="get" action="/console/health" class="filters">
                <Field name="from" label="From" kind="date" value=from.to_string() />
                <Field name="to" label="Up to" kind="date" value=to.to_string() />
                <button class="button button-quiet">"Show"</button>
            </form>
            <div class="card">{headline}</div>
            <Card title="By product">{by_product}</Card>
            <div class="grid items-start gap-5 md:grid-cols-2">
                {collected}{arrears_chart(totals.arrears)}
            </div>
            <Card title="Arrears today, by product">
                {by_age}<p>
                    <a href="/console/arrears">"See who owes"</a>
                </p>
            </Card>
        }
    }))
}

fn renewal_rate(figures: &CoverFigures) -> String {
    figures.renewal_rate().unwrap_or_else(|| "None ended".to_owned())
}

fn product_table(products: &[ProductFigures]) -> AnyView {
    let row = |ProductFigures { benefit_name, figures, .. }: &ProductFigures| {
        [
            benefit_name.clone(),
            grouped(figures.policies_in_force),
            grouped(figures.people_covered),
            rupees(figures.collected_amount),
            renewal_rate(figures),
        ]
        .map(IntoAny::into_any)
    };
    if products.is_empty() {
        return empty("No policy has been sold yet.");
    }
    table(["Product", "In force>", "People>", "Collected>", "Renewed>"], products.iter().map(row))
}

fn arrears_table(products: &[ProductFigures]) -> AnyView {
    let row = |product: &ProductFigures| {
        let arrears = product.figures.arrears;
        let [first, second, third, older] =
            arrears.labelled().map(|(_, tally)| rupees(tally.amount));
        [product.benefit_name.clone(), first, second, third, older, rupees(arrears.amount())]
            .map(IntoAny::into_any)
    };
    let owing: Vec<&ProductFigures> =
        products.iter().filter(|product| product.figures.arrears.amount() > 0).collect();
    if owing.is_empty() {
        return empty("Nothing is due.");
    }
    table(
        ["Product", "Up to 30 days>", "31 to 60>", "61 to 90>", "Over 90>", "In all>"],
        owing.into_iter().map(row),
    )
}

fn in_rupees(label: &str) -> Axis<'_> {
    Axis { label, write: &|paise: f64| rupees(Money(paise as i64)) }
}

fn arrears_chart(arrears: ArrearsByAge) -> AnyView {
    let bar = |(age, tally): (&str, Tally)| Bar {
        tick: age.to_owned(),
        label: age.to_owned(),
        value: tally.amount.0 as f64,
        written: rupees(tally.amount),
    };
    let row = |(age, tally): (&str, Tally)| {
        [age.to_owned(), grouped(tally.count), rupees(tally.amount)].map(IntoAny::into_any)
    };
    bar_chart(
        "Arrears today, by age",
        in_rupees("Money due"),
        &arrears.labelled().map(bar),
        table(["Due for", "Policies>", "Amount>"], arrears.labelled().map(row)),
    )
}

fn collected_chart(products: &[ProductFigures]) -> AnyView {
    let bar = |product: &ProductFigures| {
        let (name, amount) = (&product.benefit_name, product.figures.collected_amount);
        Bar {
            tick: name.clone(),
            label: name.clone(),
            value: amount.max(Money::ZERO).0 as f64,
            written: rupees(amount),
        }
    };
    let bars: Vec<Bar> = products.iter().map(bar).collect();
    let rows =
        bars.iter().map(|bar| [bar.label.clone().into_any(), bar.written.clone().into_any()]);
    bar_chart(
        "Premium collected",
        in_rupees("Premiums, less refunds"),
        &bars,
        table(["Product", "Collected>"], rows),
    )
}
