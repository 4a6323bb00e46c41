//! The card is charged what was shown, and cover starts when it is paid for.

use super::halfway;
use crate::support::*;

#[tokio::test]
async fn a_pending_item_waits_for_the_renewal_whatever_is_done_to_the_cover() {
    let (app, lockout, _) = halfway().await;
    let tier = app.tier(1500).await;
    app.add_pending_item(&lockout, "15000").await;
    let quote = lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    assert_eq!([&quote["amountDueNowCents"], &quote["nextInvoiceCents"]], [750, 46_500]);

    app.set_card(&lockout, "declines").await;
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.refused(402, "AO-1008");
    app.set_card(&lockout, "needs_authentication").await;
    let waiting = lockout.ask("add-insurance", cover(&tier, "immediate")).await.expect(202).json();
    app.pay_at(&waiting["actionUrl"]).await;
    app.set_card(&lockout, "declines").await;
    app.staff_update(&lockout, cover("none", "immediate")).await.ok();
    assert_eq!(app.charges(&lockout).await, [RENT, 750, -750]);

    app.set_card(&lockout, "succeeds").await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    assert_eq!(app.charges(&lockout).await, [RENT, 750, -750, RENT + 15_000]);
    assert_eq!(app.stripe().get("/invoices?status=draft").await.ok()["data"], json!([]));
}

#[tokio::test]
async fn a_fault_at_any_call_neither_charges_a_pending_item_now_nor_loses_it() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    let mut lockouts = Vec::new();
    for (fault, skip) in
        ["error", "late_error"].into_iter().flat_map(|fault| (2..8).map(move |skip| (fault, skip)))
    {
        let lockout = app.lockout(&location, json!({})).await;
        app.add_pending_item(&lockout, "15000").await;
        app.fault("stripe", fault, skip, 3).await;
        if lockout.ask("add-insurance", cover(&tier, "immediate")).await.status != 200 {
            lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
        }
        app.sandbox.delete("/control/faults").await.ok();
        lockouts.push((lockout, fault, skip));
    }
    app.set_clock("2027-06-01T00:05:00Z").await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    for (lockout, fault, skip) in lockouts {
        assert_eq!(
            app.charges(&lockout).await,
            [RENT, 1200, RENT + 1200 + 15_000],
            "{fault} after {skip}"
        );
    }
}

#[tokio::test]
async fn a_debt_on_the_customers_balance_is_in_the_quote_and_a_removal_does_not_collect_it() {
    let (app, lockout, tier) = halfway().await;
    let customer = format!("/customers/{}", app.customer_of(&lockout).await);
    app.stripe().form(&customer, &[("balance", "5000")]).await.ok();
    let quote = lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    assert_eq!(
        [&quote["amountDueNowCents"], &app.invoices(&lockout).await[1]["amount_paid"]],
        [5600, 5600]
    );

    app.stripe().form(&customer, &[("balance", "5000")]).await.ok();
    app.set_card(&lockout, "declines").await;
    app.staff_update(&lockout, cover("none", "immediate")).await.ok();
    app.set_card(&lockout, "succeeds").await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    assert_eq!(app.charges(&lockout).await, [RENT, 600, RENT - 600]);
}

#[tokio::test]
async fn cover_starts_at_its_payment_and_not_at_the_request_or_the_quote() {
    let (app, lockout, tier) = halfway().await;
    let quoted = app.lockout(&app.location(json!({})).await, json!({})).await;
    let quote = quoted.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    app.set_card(&lockout, "needs_authentication").await;
    let waiting = lockout.ask("add-insurance", cover(&tier, "immediate")).await.expect(202).json();

    app.set_clock("2027-06-16T00:50:00Z").await;
    let late = with(cover(&tier, "immediate"), json!({ "quoteId": quote["quoteId"] }));
    assert_eq!(
        quoted.ask("add-insurance", late).await.ok()["cover"][0]["startsAt"],
        "2027-06-16T00:50:00Z"
    );
    assert_eq!(lockout.known().await["overdueCents"], 0);

    app.set_clock("2027-06-16T22:00:00Z").await;
    app.pay_at(&waiting["actionUrl"]).await;
    assert_eq!(lockout.known().await["cover"][0]["startsAt"], "2027-06-16T22:00:00Z");
    assert_eq!(app.count("outbox WHERE kind = 'rent_unpaid'").await, 0);
}

#[tokio::test]
async fn a_start_date_that_was_changed_after_the_total_is_shown_again_before_it_is_bought() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (studio, member) = (app.studio(&app.location(json!({})).await).await, app.member().await);
    let (browser, path) = (app.browser_of(&member.email).await, format!("/rent/{studio}"));
    let pay_from = async |page: &str| {
        let html = browser.get(page).await.expect(200).text();
        let button = html.split("<button").find(|tag| tag.contains("name=\"shown\"")).unwrap();
        let shown = button
            .split("value=\"")
            .nth(1)
            .unwrap()
            .split('"')
            .next()
            .unwrap()
            .replace("&amp;", "&");
        let fields = [
            ("studio_id", studio.as_str()),
            ("startDate", "2027-07-10"),
            ("insurancePriceId", "none"),
            ("shown", &shown),
        ];
        browser
            .submit(page, "start_checkout", &fields)
            .await
            .expect(303)
            .header("location")
            .to_owned()
    };
    let again = pay_from(&path).await;
    assert!(browser.get(&again).await.text().contains("The first payment is on 10 Jul 2027"));
    assert_eq!(app.count("reservations").await, 0);
    assert!(pay_from(&again).await.contains("/stripe/checkout/"));
    assert_eq!(app.count("reservations WHERE start_date = '2027-07-10'").await, 1);
}

#[tokio::test]
async fn a_schedule_is_explained_and_nothing_is_changed_under_it() {
    let (app, lockout, tier) = halfway().await;
    let schedule = app
        .stripe()
        .form("/subscription_schedules", &[("from_subscription", &lockout.subscription)])
        .await
        .ok();
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.refused(409, "AO-1013");
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.refused(409, "AO-1013");
    assert!(
        app.browser_of(ADMIN_EMAIL)
            .await
            .get("/console")
            .await
            .text()
            .contains("It has a schedule")
    );

    app.stripe()
        .form(&format!("/subscription_schedules/{}/release", text(&schedule["id"])), &[])
        .await
        .ok();
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
}

#[tokio::test]
async fn a_credit_that_waits_is_not_taken_by_the_members_other_rental() {
    let (app, insured, tier) = halfway().await;
    insured.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    let member = Member {
        client: insured.member.client.clone(),
        id: insured.member.id.clone(),
        email: String::new(),
    };
    let other = app.lockout_of(member, &app.location(json!({})).await, json!({})).await;
    app.set_clock("2027-07-10T00:00:00Z").await;
    let customer = format!("/customers/{}", app.customer_of(&insured).await);
    app.stripe().form(&customer, &[("balance", "5000")]).await.ok();
    app.staff_update(&insured, cover("none", "immediate")).await.ok();
    app.set_clock("2027-08-02T00:00:00Z").await;
    assert_eq!(app.charges(&other).await, [RENT, RENT]);
    assert!(app.charges(&insured).await.last() < Some(&RENT));
}
