//! Stands in for the page of a link. It asks for no card.

use axum::extract::{Path, State};
use axum::response::{Html, Redirect};

use super::Outcome;
use crate::Sandbox;
use crate::html::{self, escaped};

pub async fn show(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Outcome<Html<String>> {
    let link = sandbox.link(&id).await?;
    let amount = format!("{}.{:02} INR", link.amount / 100, link.amount % 100);
    let action = match link.status.as_str() {
        "created" => format!(r#"<form method="post"><button>Pay {amount}</button></form>"#),
        status => format!("<p>This link is {status}.</p>"),
    };
    let body = format!(
        "<p>The sandbox stands in for Razorpay here. No card is needed and no money moves.</p><p>{}</p>{action}",
        escaped(&link.description)
    );
    Ok(html::page("Payment link", &body))
}

/// It does not wait for the webhook, which therefore races with the browser.
pub async fn pay(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Redirect {
    Redirect::to(&sandbox.pay_link(&id).await.ok().flatten().unwrap_or(id))
}
