//! Stand-ins for Stripe's hosted pages. They ask for no card.

use axum::Router;
use axum::extract::{Path, State};
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::get;

use super::Outcome;
use super::store::Account;
use crate::Sandbox;
use crate::html::{self, escaped};

pub fn routes() -> Router<Sandbox> {
    Router::new()
        .route("/checkout/{id}", get(checkout).post(pay))
        .route("/invoice/{id}", get(invoice).post(pay))
}

fn amount(cents: i64, currency: &str) -> String {
    format!("{}.{:02} {}", cents / 100, cents % 100, escaped(&currency.to_uppercase()))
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
            r#"<form method="post"><button>Approve {}</button></form>"#,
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
