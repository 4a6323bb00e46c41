//! The dashboard, the report and To do, for each way in which cover ends or breaks.

use crate::support::*;

const APRIL: &str = "2027-04-01T00:00:00Z";

async fn insured() -> (TestApp, String, Lockout, String) {
    let app = TestApp::at(APRIL).await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    let lockout = app.lockout(&location, json!({ "insurancePriceId": tier })).await;
    (app, location, lockout, tier)
}

#[tokio::test]
async fn a_tenant_who_gives_notice_is_not_insured_after_it() {
    let app = TestApp::at("2027-03-10T00:00:00Z").await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    let mut lockouts = Vec::new();
    for _ in 0..5 {
        lockouts.push(app.lockout(&location, json!({ "insurancePriceId": tier })).await);
    }
    app.set_clock("2027-04-05T00:00:00Z").await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    let leaving = lockouts[0].ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    assert_eq!(leaving["cover"][0]["endsAt"], "2027-04-10T00:00:00Z");
    assert_says(
        &console.reads("/console/dashboard").await,
        &["(MRR) $48 Rentals insured 100% (4 of 4)"],
    );
    let ends = column(&app.coverage("2027-04").await[0]["rows"], "cover_end");
    assert_eq!(ends.as_array().unwrap().iter().filter(|end| *end == "2027-04-10").count(), 1);

    lockouts[0].ask("resume", json!({})).await.ok();
    assert_says(
        &console.reads("/console/dashboard").await,
        &["(MRR) $60 Rentals insured 100% (5 of 5)"],
    );
}

#[tokio::test]
async fn another_currency_is_kept_apart() {
    let (app, location, _, _) = insured().await;
    let stripe = app.stripe();
    let rent = stripe.price(20_000, &[("currency", "eur"), ("product_data[name]", "Rent")]).await;
    let terms = [
        ("currency", "eur"),
        ("product", sandbox::INSURANCE_PRODUCT_ID),
        ("metadata[coverage_limit_cents]", "1"),
        ("metadata[deductible_cents]", "1"),
    ];
    let studio = app
        .admin
        .post(
            &format!("/locations/{location}/studios"),
            json!({ "name": "E", "stripe_price_id": rent }),
        )
        .await
        .created();
    app.lockout(
        &location,
        json!({ "studioId": studio["id"], "insurancePriceId": stripe.price(900, &terms).await }),
    )
    .await;

    let console = app.browser_of(ADMIN_EMAIL).await;
    assert_says(
        &console.reads("/console/dashboard").await,
        &["(MRR) €9 and $12 Rentals insured 100% (2 of 2)"],
    );
    let page = console.reads("/console/reports?month=2027-04").await;
    assert_says(&page, &["Net due to the carrier €9.00", "Net due to the carrier $12.00"]);
    let pdf = pdf::text(
        &app.admin.get("/reports/insurance_coverage?month=2027-04&format=pdf").await.bytes,
    );
    assert!(
        !page.contains("21.00") && !pdf.contains("21.00") && pdf.contains("carrier €9.00"),
        "{pdf}"
    );
    for view in ["insurance_coverage_by_location", "insurance_monthly"] {
        assert_eq!(
            app.count(&format!("analytics.{view} WHERE premium_cents IN (900, 1200)")).await,
            2
        );
    }
}

#[tokio::test]
async fn a_break_in_cover_shows_as_two_periods_of_one_row() {
    let (app, _, lockout, tier) = insured().await;
    app.set_clock("2027-04-12T00:00:00Z").await;
    app.staff_update(&lockout, cover("none", "immediate")).await.ok();
    app.set_clock("2027-04-28T00:00:00Z").await;
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();

    let rows = &app.coverage("2027-04").await[0]["rows"];
    assert_eq!(rows.as_array().unwrap().len(), 1);
    assert_eq!(column(&rows[0]["periods"], "from"), json!(["2027-04-01", "2027-04-28"]));
    assert_eq!(column(&rows[0]["periods"], "to"), json!(["2027-04-12", null]));
    let file = async |format: &str| {
        app.admin.get(&format!("/reports/insurance_coverage?month=2027-04&format={format}")).await
    };
    assert_says(&file("csv").await.text(), &["2027-04-01 to 2027-04-12; from 2027-04-28"]);
    assert_says(
        &pdf::text(&file("pdf").await.bytes),
        &["1 Apr 2027 12 Apr 2027", "28 Apr 2027 Ongoing"],
    );
    let page = app.browser_of(ADMIN_EMAIL).await.reads("/console/reports?month=2027-04").await;
    assert_says(&page, &["1 Apr 2027 to 12 Apr 2027", "From 28 Apr 2027"]);
}

#[tokio::test]
async fn a_booking_that_is_cancelled_frees_its_studio_and_is_in_no_report() {
    let app = TestApp::at("2027-03-05T00:00:00Z").await;
    let location = app.location(json!({})).await;
    let booking = json!({ "insurancePriceId": app.tier(1200).await, "startDate": "2027-05-31" });
    let (here, at_stripe) =
        (app.lockout(&location, booking.clone()).await, app.lockout(&location, booking).await);
    assert_eq!(here.ask("cancel", json!({ "timing": "next_cycle" })).await.ok()["status"], "ended");
    app.stripe()
        .form(
            &format!("/subscriptions/{}", at_stripe.subscription),
            &[("cancel_at_period_end", "true")],
        )
        .await
        .ok();
    app.deliver_webhooks().await;
    assert_eq!(
        column(&app.admin.get(&format!("/locations/{location}/studios")).await.ok(), "available"),
        json!([true, true])
    );
    app.set_clock("2027-06-02T00:00:00Z").await;
    assert_eq!(app.coverage("2027-05").await, json!([]));
    assert_eq!([app.charges(&here).await, app.charges(&at_stripe).await], [[0], [0]]);
}

#[tokio::test]
async fn staff_with_no_location_are_told_so_and_file_nothing() {
    let (app, ..) = insured().await;
    let email = app.staff_of(&[]).await;
    let staff = app.browser_of(&email).await;
    for page in ["/console/reports?month=2027-04", "/console/dashboard", "/console/to-do"] {
        assert_says(&words_on(&staff.get(page).await.text()), &["You have no location yet"]);
    }
    staff.submit("/console/reports", "file_report", &[("month", "2027-04")]).await;
    app.token_of(&email)
        .await
        .get("/reports/insurance_coverage?month=2027-04")
        .await
        .refused(403, "AO-1003");
    assert_eq!(app.count("report_filings").await, 0);
}

#[tokio::test]
async fn to_do_has_each_month_that_is_unfiled_or_changed_and_says_who_owes_whom() {
    let (app, location, lockout, _) = insured().await;
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-05-02T00:00:00Z").await;
    app.set_card(&lockout, "succeeds").await;
    app.set_clock("2028-07-02T00:00:00Z").await;
    let (admin, staff) = (
        app.browser_of(ADMIN_EMAIL).await,
        app.browser_of(&app.staff_of(&[&location]).await).await,
    );
    let months = async || column(&app.admin.get("/reports/unsettled_months").await.ok(), "month");
    let unfiled = months().await;
    assert_eq!((unfiled.as_array().unwrap().len(), &unfiled[0]), (15, &json!("2027-04")));
    assert_says(
        &staff.reads("/console/to-do").await,
        &["April 2027 Echo Park Not filed You owe the carrier $12.00"],
    );

    for month in unfiled.as_array().unwrap() {
        staff
            .submit("/console/reports", "file_report", &[("month", &text(month))])
            .await
            .expect(303);
    }
    assert_eq!(months().await, json!([]));
    let invoices = app.invoices(&lockout).await;
    app.pay_at(&invoices[1]["hosted_invoice_url"]).await;
    let note =
        [("invoice", &*text(&invoices[0]["id"])), ("amount", "15600"), ("refund_amount", "15600")];
    app.stripe().form("/credit_notes", &note).await.ok();
    app.deliver_webhooks().await;
    for page in [staff.reads("/console/to-do").await, admin.reads("/console").await] {
        assert_says(
            &page,
            &[
                "April 2027 Echo Park Changed since filing The carrier owes you $6.00",
                "May 2027 Echo Park Changed since filing You owe the carrier $12.00",
            ],
        );
    }
    assert_eq!(app.coverage("2027-04").await[0]["settlement"]["refunded_cents"], 600);
    let elsewhere = app.browser_of(&app.staff_of(&[&app.location(json!({})).await]).await).await;
    assert_says(&elsewhere.reads("/console/to-do").await, &["Nothing is waiting"]);
}

#[tokio::test]
async fn cover_that_awaits_the_bank_is_not_counted() {
    let app = TestApp::at(APRIL).await;
    let lockout = app.lockout(&app.location(json!({})).await, json!({})).await;
    app.set_card(&lockout, "needs_authentication").await;
    let waiting = lockout
        .ask("add-insurance", cover(&app.tier(1200).await, "immediate"))
        .await
        .expect(202)
        .json();
    app.deliver_webhooks().await;
    assert_eq!(app.coverage("2027-04").await, json!([]));
    app.pay_at(&waiting["actionUrl"]).await;
    let totals = &app.coverage("2027-04").await[0]["totals"];
    assert_eq!([&totals["units"], &totals["paid_cents"]], [1, 1200]);
}

#[tokio::test]
async fn the_views_are_right_before_and_after_their_figures_are_kept() {
    let (app, _, lockout, tier) = insured().await;
    let is_reported = async |figures: &str| {
        let rows = format!(
            "analytics.insurance_coverage_activity WHERE month = '2027-04-01' AND {figures}"
        );
        assert_eq!(app.count(&rows).await, 1, "{figures}");
        app.coverage("2027-04").await;
        assert_eq!((app.count(&rows).await, app.count("stale_months").await), (1, 0), "{figures}");
    };
    is_reported("paid_cents = 1200").await;
    app.admin
        .put("/reports/commission", json!({ "from_month": "2027-01", "basis_points": 1000 }))
        .await
        .ok();
    is_reported("commission_cents = 120").await;
    app.stripe()
        .form(&format!("/prices/{tier}"), &[("metadata[deductible_cents]", "7")])
        .await
        .ok();
    app.deliver_webhooks().await;
    is_reported("deductible_cents = 7").await;
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    is_reported("cover_end = '2027-05-01'").await;
    app.refund(&app.invoices(&lockout).await[0], "31200").await;
    app.deliver_webhooks().await;
    is_reported("refunded_cents = 1200").await;
}
