//! Subscriptions that Stripe has stopped collecting, and payments that a bank questions.

use super::halfway;
use crate::support::*;

#[tokio::test]
async fn drafts_of_an_unpaid_subscription_are_owed_and_can_be_paid() {
    let (app, lockout, tier) = halfway().await;
    lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-20T00:00:00Z").await;
    app.mark_unpaid(&lockout).await;
    app.set_clock("2027-09-02T00:00:00Z").await;
    assert_eq!(
        column(&json!(app.invoices(&lockout).await), "status"),
        json!(["paid", "open", "draft", "draft"])
    );
    assert_eq!(lockout.known().await["overdueCents"], 3 * 31_200);
    let console = app.browser_of(ADMIN_EMAIL).await;
    assert_says(
        &console.reads("/console").await,
        &["$936 in all", "Not being billed", "Stripe has marked it unpaid"],
    );
    let totals = &app.coverage("2027-08").await[0]["totals"];
    assert_eq!([&totals["premium_cents"], &totals["due_cents"]], [1200, 1200]);

    let another =
        json!({ "studioId": app.studio(&text(&lockout.known().await["location"]["id"])).await });
    let rent_again =
        async || lockout.member.client.post("/checkout/initialize-lockout", another.clone()).await;
    assert_says(&text(&rent_again().await.refused(409, "AO-1015")["detail"]), &["$936"]);

    let path = format!("/reservations/{}/invoices", lockout.id);
    let owed = lockout.member.client.get(&path).await.ok();
    assert_eq!(column(&owed, "overdueCents"), json!([31_200, 31_200, 31_200, 0]));
    for (paid, invoice) in owed["data"].as_array().unwrap()[..3].iter().enumerate() {
        let page =
            lockout.member.client.get(&format!("{path}/{}/page", text(&invoice["id"]))).await.ok();
        app.deliver_webhooks().await;
        assert_eq!(lockout.known().await["overdueCents"], (3 - paid) * 31_200);
        app.pay_at(&page["url"]).await;
    }
    assert_eq!(lockout.live().await["status"], "active");
    assert!(!console.reads("/console").await.contains("Not being billed"));
    rent_again().await.created();
}

#[tokio::test]
async fn a_paused_collection_is_under_to_do() {
    let (app, kept, _) = halfway().await;
    let voided = app.lockout(&app.location(json!({})).await, json!({})).await;
    for (lockout, behaviour) in [(&kept, "keep_as_draft"), (&voided, "void")] {
        app.stripe()
            .form(
                &format!("/subscriptions/{}", lockout.subscription),
                &[("pause_collection[behavior]", behaviour)],
            )
            .await
            .ok();
    }
    app.set_clock("2027-07-20T00:00:00Z").await;
    let listed =
        async || column(&app.admin.get("/lockouts?attention=unbilled").await.ok(), "overdueCents");
    assert_eq!(listed().await, json!([0, RENT]));
    app.stripe()
        .form(&format!("/subscriptions/{}", voided.subscription), &[("pause_collection", "")])
        .await
        .ok();
    app.deliver_webhooks().await;
    assert_eq!(listed().await, json!([RENT]));
}

#[tokio::test]
async fn an_inquiry_is_listed_like_a_dispute_with_its_sum() {
    let (app, lockout, _) = halfway().await;
    let (invoice, console) = (&app.invoices(&lockout).await[0], app.browser_of(ADMIN_EMAIL).await);
    for (status, words) in [
        ("warning_needs_response", "The bank is asking about a payment $300"),
        ("needs_response", "The bank has taken a payment back $300"),
    ] {
        app.dispute(invoice, status).await;
        assert_says(&console.reads("/console").await, &["Disputed payments", words]);
    }
    app.dispute(invoice, "won").await;
    assert!(!console.reads("/console").await.contains("Disputed payments"));
}
