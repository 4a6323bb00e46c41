//! Rent that is not paid, and lockouts that Stripe ends or has lost.

use super::halfway;
use crate::support::*;

async fn subjects(app: &TestApp, address: &str) -> Vec<String> {
    app.inbox(address).await.iter().map(|mail| text(&mail["subject"])).collect()
}

async fn is_on_sale(app: &TestApp, lockout: &Lockout) -> bool {
    let checkout = json!({ "studioId": lockout.known().await["studioId"] });
    let answer = app.member().await.client.post("/checkout/initialize-lockout", checkout).await;
    assert!([201, 409].contains(&answer.status));
    answer.status == 201
}

#[tokio::test]
async fn an_unpaid_month_is_owed_after_a_paid_one_and_after_the_end_until_it_is_paid() {
    let (app, lockout, _) = halfway().await;
    lockout.ask("add-insurance", cover(&app.tier(1500).await, "next_cycle")).await.ok();
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    app.set_card(&lockout, "succeeds").await;
    app.set_clock("2027-08-02T00:00:00Z").await;
    assert_eq!(
        (&lockout.live().await["status"], &lockout.known().await["overdueCents"]),
        (&json!("active"), &json!(31_500))
    );

    assert_eq!(
        lockout.ask("cancel", json!({ "timing": "immediate" })).await.ok()["overdueCents"],
        31_500
    );

    let location = text(&lockout.known().await["location"]["id"]);
    let (staff, admin) = (
        app.browser_of(&app.staff_of(&[&location]).await).await,
        app.browser_of(ADMIN_EMAIL).await,
    );
    for page in [staff.get("/console/to-do").await.text(), admin.get("/console").await.text()] {
        assert!(
            page.contains("$315 in all, on 1 rental.")
                && page.contains(&format!("dashboard/subscriptions/{}", lockout.subscription))
        );
    }
    assert!(
        admin
            .get(&format!("/console/members/{}", lockout.member.id))
            .await
            .text()
            .contains("Ended, rent unpaid")
    );
    let elsewhere = app.browser_of(&app.staff_of(&[&app.location(json!({})).await]).await).await;
    assert!(elsewhere.get("/console/to-do").await.text().contains("Nothing is waiting"));

    let path = format!("/reservations/{}/invoices", lockout.id);
    let invoices = lockout.member.client.get(&path).await.ok();
    assert_eq!(column(&invoices, "overdueCents"), json!([31_500, 0, 0]));
    let page = format!("/{}/page", text(&invoices["data"][0]["id"]));
    let other = app.lockout(&location, json!({})).await;
    other
        .member
        .client
        .get(&format!("/reservations/{}/invoices{page}", other.id))
        .await
        .expect(404);
    app.pay_at(&lockout.member.client.get(&format!("{path}{page}")).await.ok()["url"]).await;
    assert_eq!(lockout.known().await["overdueCents"], 0);

    let mails = subjects(&app, &lockout.member.email).await;
    for words in ["You have rented", "Your insurance for", "failed", "has ended"] {
        assert_eq!(
            mails.iter().filter(|subject| subject.contains(words)).count(),
            1,
            "{words}: {mails:?}"
        );
    }
    assert!(is_on_sale(&app, &lockout).await, "the tenant ended it");
}

#[tokio::test]
async fn a_studio_is_held_after_stripes_last_retry_until_staff_release_it() {
    let (app, lockout, _) = halfway().await;
    let staff = app.staff_of(&[&text(&lockout.known().await["location"]["id"])]).await;
    let elsewhere = app.staff_of(&[&app.location(json!({})).await]).await;
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-20T00:00:00Z").await;
    // Even though the tenant had asked to leave later.
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    app.sandbox
        .post("/control/last-retry", json!({ "subscription": lockout.subscription }))
        .await
        .ok();

    assert!(lockout.known().await["isHeld"] == true && !is_on_sale(&app, &lockout).await);
    assert_eq!(
        column(&app.admin.get("/lockouts?attention=held").await.ok(), "id"),
        json!([lockout.id])
    );
    let ended = &app.mails_about(&lockout.member.email, "has ended").await[0];
    assert!(text(&ended["text"]).contains("$300.00 is still unpaid"), "{ended}");
    for (address, count) in [(staff.as_str(), 1), (ADMIN_EMAIL, 1), (&elsewhere, 0)] {
        assert_eq!(app.mails_about(address, "is held").await.len(), count, "{address}");
    }
    for _ in 0..2 {
        app.admin.post(&format!("/lockouts/{}/release", lockout.id), json!({})).await.ok();
    }
    assert!(is_on_sale(&app, &lockout).await);
    assert_eq!(lockout.live().await["status"], "canceled");
    assert_eq!(app.count("reservations WHERE is_held").await, 0);
}

#[tokio::test]
async fn an_end_that_was_asked_for_here_holds_nothing_but_one_from_the_dashboard_does() {
    let (app, leaving, _) = halfway().await;
    let surprised = app.lockout(&app.location(json!({})).await, json!({})).await;
    leaving.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    assert_eq!(app.mails_about(&leaving.member.email, "ends on 1 Jul 2027").await.len(), 1);
    app.stripe().delete(&format!("/subscriptions/{}", surprised.subscription)).await.ok();
    app.set_clock("2027-07-02T00:00:00Z").await;
    assert_eq!(
        [is_on_sale(&app, &leaving).await, is_on_sale(&app, &surprised).await],
        [true, false]
    );
}

#[tokio::test]
async fn an_admin_ends_a_lockout_that_stripe_does_not_know() {
    let (app, lockout, tier) = halfway().await;
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    app.sql("UPDATE reservations SET stripe_subscription_id = 'sub_of_the_test_key'").await;
    app.set_clock("2027-06-20T00:00:00Z").await;
    assert!(
        app.browser_of(ADMIN_EMAIL)
            .await
            .get("/console")
            .await
            .text()
            .contains("Stripe does not know it")
    );

    let now = json!({ "timing": "immediate" });
    let refusal = lockout.ask("cancel", now.clone()).await.refused(502, "AO-1012");
    assert!(text(&refusal["detail"]).contains("An admin can end it"));
    for _ in 0..2 {
        let ended =
            app.admin.post(&format!("/reservations/{}/cancel", lockout.id), now.clone()).await.ok();
        assert_eq!(
            [&ended["status"], &ended["cover"][0]["endsAt"]],
            ["ended", "2027-06-20T00:00:00Z"]
        );
    }
    app.set_clock("2027-07-05T00:00:00Z").await;
    assert_eq!(
        app.admin.get("/reports/insurance_coverage?month=2027-07").await.ok()["locations"],
        json!([])
    );
    assert!(is_on_sale(&app, &lockout).await);
}

#[tokio::test]
async fn no_cover_is_credited_while_an_earlier_month_is_unpaid() {
    let (app, lockout, tier) = halfway().await;
    lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    app.set_card(&lockout, "succeeds").await;
    app.set_clock("2027-08-02T00:00:00Z").await;
    app.staff_update(&lockout, cover(&app.tier(2000).await, "immediate"))
        .await
        .refused(400, "AO-1002");
    app.staff_update(&lockout, cover("none", "immediate")).await.ok();
    assert_eq!(app.invoices(&lockout).await.len(), 3);
}

#[tokio::test]
async fn a_premium_that_has_gone_back_is_not_credited_again() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1500).await);
    let mut lockouts = Vec::new();
    for _ in 0..3 {
        lockouts.push(app.lockout(&location, json!({ "insurancePriceId": tier })).await);
    }
    app.set_clock("2027-06-16T00:00:00Z").await;
    app.refund(&app.invoices(&lockouts[0]).await[0], "31500").await;
    app.dispute(&app.invoices(&lockouts[1]).await[0], "needs_response").await;
    // Less than the days that have gone by cost.
    app.refund(&app.invoices(&lockouts[2]).await[0], "2100").await;
    app.deliver_webhooks().await;
    let dearer = cover(&app.tier(2000).await, "immediate");
    app.staff_update(&lockouts[0], dearer).await.refused(400, "AO-1002");
    for (lockout, invoices) in lockouts.iter().zip([1, 1, 2]) {
        app.staff_update(lockout, cover("none", "immediate")).await.ok();
        assert_eq!(app.invoices(lockout).await.len(), invoices);
    }
}

#[tokio::test]
async fn an_end_from_the_dashboard_before_the_tenants_own_notice_holds_the_studio() {
    let (app, lockout, _) = halfway().await;
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    app.stripe().delete(&format!("/subscriptions/{}", lockout.subscription)).await.ok();
    app.deliver_webhooks().await;
    assert_eq!(lockout.known().await["isHeld"], true);
}
