use futures::future::join_all;
use nix::sys::signal::Signal;

use super::halfway;
use crate::support::*;

#[tokio::test]
async fn a_quote_is_charged_to_the_cent_and_a_replacement_costs_the_difference() {
    let (app, lockout, tier) = halfway().await;
    let quote = lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    let expected = json!({ "amountDueNowCents": 600, "nextInvoiceCents": 31_200, "nextBillingDate": "2027-07-01T00:00:00Z", "currency": "usd" });
    assert_eq!(quote, with(quote.clone(), expected));

    app.set_clock("2027-06-16T00:30:00Z").await;
    let added = lockout
        .ask(
            "add-insurance",
            with(cover(&tier, "immediate"), json!({ "quoteId": quote["quoteId"] })),
        )
        .await
        .ok();
    assert_eq!(
        (&added["insurancePriceId"], &added["insuranceAmountCents"], &added["offers"]),
        (&json!(tier), &json!(1200), &json!([]))
    );

    app.staff_update(&lockout, json!({ "insurancePriceId": app.tier(2000).await })).await.ok();
    assert_eq!(
        (lockout.item_amounts().await, app.charges(&lockout).await),
        (json!([RENT, 2000]), vec![RENT, 600, 400])
    );
    assert_eq!(app.count("audit_events WHERE (action, actor_kind) IN (('insurance_added', 'member'), ('insurance_replaced', 'admin'))").await, 2);
}

#[tokio::test]
async fn next_cycle_charges_nothing_now_and_cover_starts_and_stops_on_the_billing_date() {
    let (app, lockout, tier) = halfway().await;
    assert_eq!(
        lockout.ask("preview-insurance", cover(&tier, "NEXT_CYCLE")).await.ok()["amountDueNowCents"],
        0
    );
    lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
    assert_eq!(lockout.live().await["insurance"]["coverStartsAt"], "2027-07-01T00:00:00Z");

    app.set_clock("2027-07-10T00:00:00Z").await;
    let removed = app.staff_update(&lockout, cover("none", "next_cycle")).await.ok();
    assert_eq!(
        [&removed["cover"][0]["startsAt"], &removed["cover"][0]["endsAt"]],
        ["2027-07-01T00:00:00Z", "2027-08-01T00:00:00Z"]
    );
    // The rest of July is paid for, and must not be charged again.
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.refused(400, "AO-1006");
    assert_eq!(
        column(
            &lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok()["cover"],
            "endsAt"
        ),
        json!([null])
    );
    assert_eq!(app.charges(&lockout).await, [RENT, 31_200]);
}

#[tokio::test]
async fn null_and_none_remove_and_only_what_was_billed_is_credited() {
    let (app, lockout, tier) = halfway().await;
    lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
    assert_eq!(app.staff_update(&lockout, json!({})).await.ok()["insurancePriceId"], tier);
    assert_eq!(
        app.staff_update(&lockout, json!({ "insurancePriceId": null })).await.ok()["cover"],
        json!([])
    );

    lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    for _ in 0..2 {
        app.staff_update(&lockout, json!({ "insurancePriceId": "none" })).await.ok();
    }
    assert_eq!(
        (lockout.live().await["insurance"].clone(), app.charges(&lockout).await),
        (Value::Null, vec![RENT, 600, -600])
    );
}

#[tokio::test]
async fn prices_and_quotes_that_do_not_fit_are_refused() {
    let (app, lockout, tier) = halfway().await;
    let (stripe, product) = (app.stripe(), ("product", sandbox::INSURANCE_PRODUCT_ID));
    for price in [
        stripe.price(1200, &[product, ("active", "false")]).await,
        stripe.price(1200, &[product, ("recurring[interval]", "year")]).await,
        stripe.price(1200, &[product, ("recurring[interval_count]", "3")]).await,
        stripe.price(1200, &[product, ("currency", "eur")]).await,
        stripe.price(1200, &[("product_data[name]", "Parking")]).await,
        "price_unknown".to_owned(),
    ] {
        lockout.ask("preview-insurance", cover(&price, "immediate")).await.refused(400, "AO-1004");
        lockout.ask("add-insurance", cover(&price, "immediate")).await.refused(400, "AO-1004");
        app.staff_update(&lockout, cover(&price, "immediate")).await.refused(400, "AO-1004");
    }
    for body in [
        json!({}),
        cover("none", "immediate"),
        cover("../customers", "immediate"),
        cover(&tier, "soon"),
    ] {
        lockout.ask("add-insurance", body).await.refused(400, "AO-1002");
    }
    let elsewhere =
        app.lockout(&app.location(json!({ "insurance_available": false })).await, json!({})).await;
    elsewhere.ask("add-insurance", cover(&tier, "immediate")).await.refused(400, "AO-1005");

    let quote =
        text(&lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok()["quoteId"]);
    let add = async |price: &str, quote: &str| {
        lockout
            .ask("add-insurance", with(cover(price, "immediate"), json!({ "quoteId": quote })))
            .await
    };
    add(&app.tier(2000).await, &quote).await.refused(409, "AO-1010");
    add(&tier, &format!("1814400000.{}", quote.split('.').nth(1).unwrap()))
        .await
        .refused(409, "AO-1010");
    app.set_clock("2027-06-16T01:00:01Z").await;
    add(&tier, &quote).await.refused(409, "AO-1010");
    assert_eq!(app.charges(&lockout).await, [RENT]);
}

#[tokio::test]
async fn a_race_of_confirmations_gives_one_item_and_one_charge() {
    let (app, lockout, tier) = halfway().await;
    let other = app.tier(1201).await;
    let mut answers = join_all(
        [&tier, &other]
            .into_iter()
            .cycle()
            .take(6)
            .map(|price| lockout.ask("add-insurance", cover(price, "immediate"))),
    )
    .await;
    answers.sort_by_key(|answer| answer.status);
    answers.remove(0).ok();
    for answer in answers {
        answer.refused(400, "AO-1006");
    }
    assert_eq!(
        (lockout.item_amounts().await.as_array().unwrap().len(), app.charges(&lockout).await),
        (2, vec![RENT, 600])
    );
}

#[tokio::test]
async fn confirming_again_after_a_reload_charges_once() {
    let (app, lockout, tier) = halfway().await;
    let browser = app.browser_of(&lockout.member.email).await;
    let (page, change) =
        (format!("/my/lockouts/{}/insurance", lockout.id), cover(&tier, "immediate").to_string());
    let confirm = async |once: &str| {
        browser
            .submit(
                &page,
                "add_insurance",
                &[("_once", once), ("reservation_id", &lockout.id), ("change:json", &change)],
            )
            .await
    };
    // The browser gives up on the first request while the server is still working on it.
    let has_begun = eventually("the first request", async || {
        (app.count("leases").await + app.count("insurance_changes").await > 0).then_some(())
    });
    tokio::select! { biased; _ = confirm("first") => {} () = has_begun => {} }
    confirm("second").await.expect(303);
    assert_eq!(
        (lockout.item_amounts().await, app.charges(&lockout).await),
        (json!([RENT, 1200]), vec![RENT, 600])
    );
}

#[tokio::test]
async fn a_fault_at_any_call_to_stripe_ends_in_one_charge() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    for (fault, skip, times) in [
        ("drop_reply", 0, 1),
        ("drop_reply", 2, 1),
        ("drop_reply", 3, 1),
        ("drop_reply", 3, 6),
        ("error", 2, 3),
        ("error", 3, 3),
        ("late_error", 3, 3),
        ("hang", 3, 1),
    ] {
        let lockout = app.lockout(&location, json!({})).await;
        app.fault("stripe", fault, skip, times).await;
        if lockout.ask("add-insurance", cover(&tier, "immediate")).await.status != 200 {
            lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
        }
        assert_eq!(
            (lockout.item_amounts().await, app.charges(&lockout).await),
            (json!([RENT, 1200]), vec![RENT, 1200]),
            "{fault} after {skip}"
        );
    }
}

#[tokio::test]
async fn a_crash_between_stripes_answer_and_our_commit_heals_with_one_charge() {
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (lockout, tier) =
        (app.lockout(&app.location(json!({})).await, json!({})).await, app.tier(1200).await);
    app.sql("UPDATE installation SET is_demo = false").await;
    let stripe_url = format!("{}/stripe", app.sandbox.base_url);
    let settings = [
        ("DATABASE_URL", app.database_url.as_str()),
        ("COVERDESK_STRIPE_URL", &stripe_url),
        ("STRIPE_SECRET_KEY", sandbox::SECRET_KEY),
        ("STRIPE_INSURANCE_PRODUCT_ID", sandbox::INSURANCE_PRODUCT_ID),
    ];
    let (mut server, doomed) = Process::serve(&settings).await;

    // This lock stops the server at its first write after Stripe has answered.
    let mut blocker = app.pool().begin().await.unwrap();
    sqlx::query("LOCK cover_periods IN SHARE MODE").execute(&mut *blocker).await.unwrap();
    let (client, path, body) = (
        lockout.member.client.at(&doomed.base_url),
        format!("/reservations/{}/add-insurance", lockout.id),
        cover(&tier, "immediate"),
    );
    let kill = async {
        eventually("the charge", async || (app.charges(&lockout).await.len() == 2).then_some(()))
            .await;
        server.stop_with(Signal::SIGKILL).await
    };
    assert!(tokio::join!(client.try_call(reqwest::Method::POST, &path, &body), kill).0.is_err());
    blocker.rollback().await.unwrap();
    assert_eq!(lockout.known().await["insurancePriceId"], Value::Null);

    app.sandbox.delete("/control/webhooks").await.ok();
    app.simulation.jobs.take_over().await.unwrap();
    app.set_clock(&(chrono::Utc::now() + chrono::TimeDelta::minutes(2)).to_rfc3339()).await;
    assert_eq!(
        (lockout.known().await["insurancePriceId"].clone(), app.charges(&lockout).await.len()),
        (json!(tier), 2)
    );
    assert_eq!(
        app.count("audit_events WHERE action = 'insurance_added' AND actor_kind = 'member'").await,
        1
    );
}

#[tokio::test]
async fn a_decline_changes_nothing_and_authentication_adds_the_item_once_it_is_paid() {
    let (app, lockout, tier) = halfway().await;
    let before = lockout.live().await;
    app.set_card(&lockout, "declines").await;
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.refused(402, "AO-1008");
    assert_eq!((lockout.live().await, app.invoices(&lockout).await.len()), (before.clone(), 1));

    app.set_card(&lockout, "needs_authentication").await;
    let superseded = lockout
        .ask("add-insurance", cover(&app.tier(2000).await, "immediate"))
        .await
        .expect(202)
        .json();
    let waiting = lockout.ask("add-insurance", cover(&tier, "immediate")).await.expect(202).json();
    assert_eq!(lockout.live().await, before);
    app.sandbox
        .post("/control/checkout", json!({ "url": superseded["actionUrl"] }))
        .await
        .expect(400);

    app.set_clock("2027-06-16T05:00:00Z").await;
    app.pay_at(&waiting["actionUrl"]).await;
    assert_eq!(
        (lockout.known().await["insurancePriceId"].clone(), app.charges(&lockout).await),
        (json!(tier), vec![RENT, 600])
    );
}

#[tokio::test]
async fn when_stripe_fails_pages_say_so_and_never_offer_to_confirm() {
    let (app, lockout, tier) = halfway().await;
    let (browser, page) =
        (app.browser_of(&lockout.member.email).await, format!("/my/lockouts/{}", lockout.id));
    let quote_page = format!("{page}/insurance?insurancePriceId={tier}");
    assert!(browser.get(&quote_page).await.text().contains(">Confirm<"));

    // The subscription and the price are read, and then the preview fails.
    app.fault("stripe", "error", 2, 100).await;
    let failed = browser.get(&quote_page).await.expect(200).text();
    assert!(
        failed.contains("Stripe failed") && !failed.contains(">Confirm<") && !failed.contains("$0")
    );
    lockout.ask("preview-insurance", cover(&tier, "immediate")).await.refused(502, "AO-1012");
    lockout
        .member
        .client
        .get(&format!("/reservations/{}/subscription-metadata", lockout.id))
        .await
        .refused(502, "AO-1012");
    let known = browser.get(&page).await.expect(200).text();
    assert!(
        known.contains("Stripe cannot be reached")
            && known.contains("Billing, as last known")
            && known.contains("$300")
    );
}

#[tokio::test]
async fn all_105_prices_are_listed_cheapest_first_and_a_new_one_follows() {
    let app = TestApp::start().await;
    for cents in 1000..1105 {
        app.tier(cents).await;
    }
    let listed = app.anyone.get("/insurance/prices").await.ok();
    assert_eq!(column(&listed, "amountCents"), json!(Vec::from_iter(1000..1105)));
    let cheapest = json!({ "currency": "usd", "interval": "month", "nickname": null, "coverageLimitCents": 500_000, "deductibleCents": 25_000 });
    assert_eq!(listed["data"][0], with(listed["data"][0].clone(), cheapest));

    let new = app.tier(900).await;
    let calls = app.calls().await;
    assert_eq!(
        (app.anyone.get("/insurance/prices").await.ok(), app.calls().await),
        (listed, calls)
    );
    app.deliver_webhooks().await;
    assert_eq!(app.anyone.get("/insurance/prices").await.ok()["data"][0]["id"], new);
}

#[tokio::test]
async fn days_that_a_removed_item_paid_for_are_not_charged_again() {
    let (app, lockout, basic) = halfway().await;
    lockout.ask("add-insurance", cover(&basic, "immediate")).await.ok();
    app.staff_update(&lockout, cover("none", "next_cycle")).await.ok();
    lockout.ask("add-insurance", cover(&app.tier(2000).await, "next_cycle")).await.ok();
    app.staff_update(&lockout, cover(&basic, "immediate")).await.refused(400, "AO-1006");
    assert_eq!(
        app.staff_update(&lockout, cover("none", "immediate")).await.ok()["cover"][0]["endsAt"],
        "2027-07-01T00:00:00Z"
    );
    assert_eq!(app.charges(&lockout).await, [RENT, 600]);
}

#[tokio::test]
async fn unpaid_cover_is_not_credited_by_replacing_it() {
    let (app, lockout, basic) = halfway().await;
    lockout.ask("add-insurance", cover(&basic, "next_cycle")).await.ok();
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-16T00:00:00Z").await;
    app.staff_update(&lockout, cover(&app.tier(600).await, "immediate"))
        .await
        .refused(400, "AO-1002");
}

#[tokio::test]
async fn removing_also_ends_an_addition_that_waits_for_the_bank() {
    let (app, lockout, basic) = halfway().await;
    app.set_card(&lockout, "needs_authentication").await;
    lockout.ask("add-insurance", cover(&basic, "immediate")).await.expect(202);
    app.staff_update(&lockout, json!({ "insurancePriceId": null })).await.ok();
    assert_eq!(app.invoices(&lockout).await[1]["status"], "void");
}
