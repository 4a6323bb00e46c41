//! The carrier report across daylight saving, with refunds, disputes and commission, and its filing by location.

use crate::support::*;

/// The first location's.
async fn report(app: &TestApp, month: &str) -> Value {
    app.admin.get(&format!("/reports/insurance_coverage?month={month}")).await.ok()["locations"][0]
        .clone()
}

/// Credit, paid, due, refunded and disputed.
async fn sums(app: &TestApp, month: &str) -> [i64; 5] {
    let row = &report(app, month).await["rows"][0];
    ["credit", "paid", "due", "refunded", "disputed"]
        .map(|name| row[format!("{name}_cents")].as_i64().unwrap())
}

async fn insured_in_june() -> (TestApp, Lockout) {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let lockout = app
        .lockout(
            &app.location(json!({})).await,
            json!({ "insurancePriceId": app.tier(1500).await }),
        )
        .await;
    (app, lockout)
}

#[tokio::test]
async fn each_month_has_one_renewal_in_any_zone() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let tier = app.tier(1500).await;
    for (zone, now, start) in [
        ("America/Los_Angeles", "2027-06-01T00:00:00Z", Some("2027-07-01")),
        // The last half hour of a month in winter, which in summer is the next month.
        ("Australia/Sydney", "2027-06-30T13:30:00Z", None),
        // Already July, though only in a month of 30 days is the next day the first.
        ("Asia/Kolkata", "2027-06-30T20:00:00Z", None),
        ("Europe/Berlin", "2027-06-30T22:30:00Z", None),
        ("Pacific/Honolulu", "2027-07-01T05:00:00Z", None),
    ] {
        app.set_clock(now).await;
        let location = app.location(json!({ "name": zone, "time_zone": zone })).await;
        app.lockout(&location, json!({ "insurancePriceId": tier, "startDate": start })).await;
    }
    app.set_clock("2028-08-05T00:00:00Z").await;
    let year =
        "analytics.insurance_coverage_activity WHERE month BETWEEN '2027-07-01' AND '2028-06-01'";
    assert_eq!(
        (app.count(year).await, app.count(&format!("{year} AND premium_cents = 1500")).await),
        (60, 60)
    );
}

#[tokio::test]
async fn a_refund_is_credit_a_dispute_is_due_and_a_credit_notes_refund_counts_once() {
    let (app, lockout) = insured_in_june().await;
    app.set_clock("2027-08-02T00:00:00Z").await;
    let [june, july, august] = <[Value; 3]>::try_from(app.invoices(&lockout).await).unwrap();
    app.refund(&june, "15750").await;
    let (invoice, line) = (text(&august["id"]), text(&august["lines"]["data"][1]["id"]));
    let note = [
        ("invoice", invoice.as_str()),
        ("lines[0][type]", "invoice_line_item"),
        ("lines[0][invoice_line_item]", &line),
        ("lines[0][amount]", "500"),
        ("refund_amount", "500"),
    ];
    app.stripe().form("/credit_notes", &note).await.ok();
    app.deliver_webhooks().await;
    assert_eq!(
        [sums(&app, "2027-06").await, sums(&app, "2027-08").await],
        [[750, 750, 0, 750, 0], [500, 1000, 0, 500, 0]]
    );

    let (paid, taken) = ([0, 1500, 0, 0, 0], [0, 0, 1500, 0, 1500]);
    let console = app.browser_of(ADMIN_EMAIL).await;
    for (status, expected) in [
        ("warning_needs_response", paid),
        ("needs_response", taken),
        ("won", paid),
        ("lost", taken),
    ] {
        app.dispute(&july, status).await;
        assert_eq!(sums(&app, "2027-07").await, expected, "{status}");
        let page = console.get("/console/reports?month=2027-07").await.text();
        assert_eq!(page.contains("A dispute that is not decided"), status == "needs_response");
        assert_eq!(page.contains("A lost dispute"), status == "lost");
        let is_open = status != "won";
        assert_eq!(
            console.get("/console").await.text().contains("Disputed payments"),
            is_open,
            "{status}"
        );
    }

    let invoice = text(&july["id"]);
    let note = [("invoice", &*invoice), ("amount", "31500"), ("out_of_band_amount", "31500")];
    app.stripe().form("/credit_notes", &note).await.ok();
    app.deliver_webhooks().await;
    assert_eq!(sums(&app, "2027-07").await, [1500, 0, 0, 0, 0]);
    assert!(!console.get("/console").await.text().contains("Disputed payments"));

    // The rest of June's payment, and only the nightly pass finds out.
    app.refund(&june, "15750").await;
    app.sandbox.delete("/control/webhooks").await.ok();
    app.set_clock("2027-08-03T12:00:00Z").await;
    assert_eq!(sums(&app, "2027-06").await, [1500, 0, 0, 1500, 0]);
}

#[tokio::test]
async fn commission_holds_from_its_month_and_is_in_every_format() {
    let (app, _) = insured_in_june().await;
    app.set_clock("2027-08-02T00:00:00Z").await;
    let set = async |month: &str, points: i64| {
        app.admin
            .put("/reports/commission", json!({ "from_month": month, "basis_points": points }))
            .await
    };
    set("2027-07", 10_001).await.refused(400, "AO-1002");
    set("2027-08", 2000).await.ok();
    set("2027-07", 1250).await.ok();
    for (month, commission) in [("2027-06", 0), ("2027-07", 188), ("2027-08", 300)] {
        let settlement = &report(&app, month).await["settlement"];
        assert_eq!(
            [&settlement["commission_cents"], &settlement["net_due_cents"]],
            [commission, 1500 - commission]
        );
    }
    let file = async |format: &str| {
        app.admin.get(&format!("/reports/insurance_coverage?month=2027-07&format={format}")).await
    };
    assert!(file("csv").await.text().contains(",usd,0,0,188,1312"));
    assert!(pdf::text(&file("pdf").await.bytes).contains("Net due to the carrier $13.12"));
}

#[tokio::test]
async fn a_new_tier_is_no_end_of_cover() {
    let (app, lockout) = insured_in_june().await;
    app.set_clock("2027-07-15T00:00:00Z").await;
    app.staff_update(&lockout, cover(&app.tier(2000).await, "immediate")).await.ok();
    assert_eq!(report(&app, "2027-06").await["rows"][0]["cover_end"], Value::Null);
}

#[tokio::test]
async fn filing_shows_by_location() {
    let (app, east) = insured_in_june().await;
    let west = app.location(json!({ "name": "West" })).await;
    app.lockout(&west, json!({ "insurancePriceId": app.tier(1200).await })).await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    let (path, admin) = ("/console/reports?month=2027-06", app.browser_of(ADMIN_EMAIL).await);
    let staff = app.browser_of(&app.staff_of(&[&west]).await).await;
    let east_id = text(&east.known().await["location"]["id"]);
    let east_only = [("month", "2027-06"), ("location_id", &east_id)];
    staff.submit(path, "file_report", &east_only).await.expect(403);
    staff
        .get(&format!("/console/reports/download?month=2027-06&location_id={east_id}"))
        .await
        .expect(403);
    let nowhere =
        "/console/reports/download?month=2027-06&location_id=00000000-0000-7000-8000-000000000000";
    admin.get(nowhere).await.expect(404);

    staff.submit(path, "file_report", &[("month", "2027-06")]).await.expect(303);
    let page = admin.get(path).await.text();
    assert!(
        page.contains("Filed for 1 of 2 locations.")
            && page.contains("Not filed")
            && !page.contains("filed again")
    );
    for _ in 0..11 {
        admin.submit(path, "file_report", &east_only).await.expect(303);
    }
    app.refund(&app.invoices(&east).await[0], "31500").await;
    app.deliver_webhooks().await;
    let page = admin.get(path).await.text();
    assert!(
        page.contains("Filed for 2 of 2 locations.")
            && page.matches("Changed since filing").count() == 1
    );
    assert_eq!(page.matches("changed since.").count(), 2, "earlier filings have been replaced");
    assert!(page.contains("The net due was $15.00 and is $0.00 now"), "{page}");
    let newest = page.split("/console/reports/filings/").nth(1).unwrap();
    staff.get(&format!("/console/reports/filings/{}", &newest[..36])).await.expect(404);
}

#[tokio::test]
async fn a_month_that_an_earlier_release_filed_keeps_its_pdf_and_shows_the_correction() {
    let (app, lockout) = insured_in_june().await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    let totals =
        json!({ "premium_cents": 3000, "credit_cents": 0, "paid_cents": 3000, "due_cents": 0 });
    let row = json!({
        "reservation_id": lockout.id, "member_name": "A Rao", "studio": "A", "cover_start": "2027-06-01", "cover_end": null,
        "coverage_limit_cents": 750_000, "deductible_cents": 25_000, "currency": "usd",
    });
    let location = json!({
        "id": lockout.known().await["location"]["id"], "name": "Echo Park", "address": "",
        "rows": [with(row, totals.clone())], "totals": with(totals, json!({ "units": 1 })),
    });
    let filed = json!({ "month": "2027-06", "locations": [location] });
    app.sql(&format!("INSERT INTO report_filings VALUES ('{UNKNOWN_ID}', '2027-06-01', NULL, '{filed}', 'as filed', NULL, now())")).await;
    app.sql(include_str!("../../../migrations/0039_old_snapshots.sql")).await;
    app.sql(include_str!("../../../migrations/0047_filed_periods.sql")).await;

    let console = app.browser_of(ADMIN_EMAIL).await;
    let page = console.get("/console/reports?month=2027-06").await.text();
    assert!(
        page.contains("1 row has changed since.")
            && page.contains("Premium $30.00")
            && page.contains("Premium $15.00")
    );
    assert_eq!(
        console.get(&format!("/console/reports/filings/{UNKNOWN_ID}")).await.text(),
        "as filed"
    );
}

#[tokio::test]
async fn rent_that_is_paid_late_shows_on_later_reports_until_its_month_is_filed_again() {
    let (app, lockout) = insured_in_june().await;
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    app.set_card(&lockout, "succeeds").await;
    app.set_clock("2027-08-02T00:00:00Z").await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    let file = async |month: &str| {
        console.submit("/console/reports", "file_report", &[("month", month)]).await
    };
    for month in ["2027-06", "2027-07", "2027-10"] {
        file(month).await;
    }
    assert_eq!(app.count("report_filings").await, 2, "October has not begun");
    app.set_clock("2027-09-02T00:00:00Z").await;
    let is_told = async || {
        let page = console.reads("/console/reports").await;
        assert!(!page.contains("June 2027 Echo Park"));
        page.contains("July 2027 Echo Park Changed since filing You owe the carrier $15.00")
    };
    assert!(!is_told().await);

    app.pay_at(&app.invoices(&lockout).await[1]["hosted_invoice_url"]).await;
    assert!(is_told().await);
    let july = app.admin.get("/reports/insurance_coverage?month=2027-07&format=pdf").await;
    let july = pdf::text(&july.bytes);
    for words in
        ["Issued 2 Sep 2027", "Less what was filed on 2 Aug 2027 $0.00", "To settle now $15.00"]
    {
        assert!(july.contains(words), "{july}");
    }
    file("2027-07").await;
    assert!(!is_told().await);
}
