//! Stand-ins for Stripe's hosted pages. They ask for no card.

use axum::Router;
use axum::extract::{Path, State};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::get;

use super::Outcome;
use super::params::Params;
use super::store::Account;
use crate::Sandbox;
use crate::html::{self, escaped};

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/checkout/{id}", get(checkout).post(pay))
        .route("/invoice/{id}", get(invoice).post(pay))
        .route("/portal/{id}", get(portal).post(change_card))
        .route("/dashboard/{kind}/{id}", get(dashboard))
}

fn amount(cents: i64, currency: &str) -> String {
    let sign = if cents < 0 { "-" } else { "" };
    format!(
        "{sign}{}.{:02} {}",
        cents.abs() / 100,
        cents.abs() % 100,
        escaped(&currency.to_uppercase())
    )
}

fn page(title: &str, body: &str) -> Html<String> {
    html::page(
        title,
        &format!(
            "<p>The sandbox stands in for Stripe here. No card is needed and no money moves.</p>{body}"
        ),
    )
}

async fn checkout(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome<Html<String>> {
    let body = |account: &mut Account| {
        let session = account.sessions.get(&id)?;
        let back = session
            .cancel_url
            .map(|url| format!(r#"<p><a href="{}">Go back without paying</a></p>"#, escaped(&url)))
            .unwrap_or_default();
        if session.status != "open" {
            return Ok(format!("<p>This checkout is {}.</p>{back}", session.status));
        }
        let mut items = String::new();
        for id in &session.terms.prices {
            let price = account.prices.get(id)?;
            items += &format!(
                "<li>{}<b>{}</b></li>",
                escaped(&account.products.get(&price.product)?.name),
                amount(price.amount, &price.currency)
            );
        }
        Ok(format!(
            r#"<ul>{items}</ul><form method="post"><button>Pay and subscribe</button></form>{back}"#
        ))
    };
    Ok(page("Checkout", &sandbox.with_stripe(body).await?))
}

async fn invoice(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome<Html<String>> {
    let invoice = sandbox.with_stripe(|account| account.invoices.get(&id)).await?;
    let body = match invoice.status.as_str() {
        "open" => format!(
            r#"<form method="post"><button>Approve and pay {}</button></form>"#,
            amount(invoice.amount_due, &invoice.currency)
        ),
        status => format!("<p>This invoice is {status}. You can go back to Coverdesk.</p>"),
    };
    Ok(page("Invoice", &body))
}

/// It does not wait for the webhooks, which therefore race with the browser, as they do at Stripe.
async fn pay(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome<Response> {
    Ok(Redirect::to(&sandbox.pay_hosted(&id).await?.unwrap_or(id)).into_response())
}

async fn portal(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome<Html<String>> {
    let body = |account: &mut Account| {
        let session = account.portal_sessions.get(&id)?;
        let invoices = (account.invoices.newest_first())
            .filter(|invoice| invoice.customer == session.customer && invoice.status != "draft")
            .map(|invoice| {
                let total = amount(invoice.total(), &invoice.currency);
                format!(
                    r#"<li><a href="../invoice/{}">{total}</a><b>{}</b></li>"#,
                    invoice.id, invoice.status
                )
            });
        let invoices: String = invoices.collect();
        let part = |feature: &String| match feature.as_str() {
            "invoice_history" => format!("<ul>{invoices}</ul>"),
            "payment_method_update" => {
                r#"<form method="post"><button>Use a new card</button></form>"#.to_owned()
            }
            other => format!("<p>Stripe would also offer {other} here.</p>"),
        };
        let parts: String = session.features.iter().map(part).collect();
        Ok(format!(r#"{parts}<p><a href="{}">Go back</a></p>"#, escaped(&session.return_url)))
    };
    Ok(page("Billing", &sandbox.with_stripe(body).await?))
}

async fn change_card(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome<Redirect> {
    let change = |account: &mut Account| {
        let session = account.portal_sessions.get(&id)?;
        account.change_card(&session.customer)?;
        Ok(Redirect::to(&session.return_url))
    };
    sandbox.with_stripe(change).await
}

async fn dashboard(
    State(sandbox): State<Sandbox>,
    Path((kind, id)): Path<(String, String)>,
) -> Outcome<Html<String>> {
    let record = sandbox
        .with_stripe(|account| account.route("GET", &[&kind, &id], Params::new(&[])))
        .await?;
    Ok(page("Dashboard", &format!("<pre>{}</pre>", escaped(&format!("{record:#}")))))
}
