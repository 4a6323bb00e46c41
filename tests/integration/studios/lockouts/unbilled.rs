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

async fn insured_for(cents: i64) -> (TestApp, Lockout) {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let tier = app.tier(cents).await;
    let location = app.location(json!({ "time_zone": "UTC" })).await;
    let lockout = app.lockout(&location, json!({ "insurancePriceId": tier })).await;
    (app, lockout)
}

async fn remove_now(app: &TestApp, lockout: &Lockout) -> serde_json::Value {
    let (path, removal) =
        (format!("/lockouts/{}/preview-update", lockout.id), cover("none", "immediate"));
    let credit = app.admin.post(&path, removal.clone()).await.ok()["amountDueNowCents"].clone();
    app.staff_update(lockout, removal).await.ok();
    app.deliver_webhooks().await;
    credit
}

#[tokio::test]
async fn a_premium_that_was_voided_or_written_off_is_not_credited() {
    for behaviour in ["void", "mark_uncollectible"] {
        let (app, lockout) = insured_for(1200).await;
        let path = format!("/subscriptions/{}", lockout.subscription);
        app.stripe().form(&path, &[("pause_collection[behavior]", behaviour)]).await.ok();
        app.set_clock("2027-07-04T00:00:00Z").await;
        assert_eq!(remove_now(&app, &lockout).await, 0, "{behaviour}");
        assert_eq!(app.coverage("2027-07").await[0]["totals"]["paid_cents"], 0);
        let report =
            app.browser_of(ADMIN_EMAIL).await.reads("/console/reports?month=2027-07").await;
        assert!(!report.contains("Unpaid invoice"));
        assert_eq!(report.contains("written off"), behaviour != "void");
    }
}

#[tokio::test]
async fn a_premium_that_a_bank_asks_about_is_not_credited() {
    let (app, lockout) = insured_for(1200).await;
    app.set_clock("2027-06-16T00:00:00Z").await;
    app.dispute(&app.invoices(&lockout).await[0], "warning_needs_response").await;
    assert_eq!(remove_now(&app, &lockout).await, 0);
}

#[tokio::test]
async fn the_carrier_never_repays_more_than_the_premium() {
    for is_refund in [true, false] {
        let (app, lockout) = insured_for(1200).await;
        app.set_clock("2027-06-16T00:00:00Z").await;
        assert_eq!(remove_now(&app, &lockout).await, -600);
        let first = &app.invoices(&lockout).await[0];
        match is_refund {
            true => app.refund(first, "31200").await,
            false => app.dispute(first, "lost").await,
        }
        app.deliver_webhooks().await;
        let totals = &app.coverage("2027-06").await[0]["totals"];
        let due = if is_refund { 0 } else { 600 };
        assert_eq!([&totals["paid_cents"], &totals["due_cents"]], [0, due]);
        let report =
            app.browser_of(ADMIN_EMAIL).await.reads("/console/reports?month=2027-06").await;
        assert_says(&report, &["has had that payment back too"]);
    }
}
