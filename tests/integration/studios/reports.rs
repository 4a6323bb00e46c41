//! The carrier report, and the mirror of invoices behind it.

use std::collections::BTreeMap;

use calamine::{Data, Reader};

use crate::support::*;

async fn report(client: &Client, month: &str, format: &str) -> Response {
    client.get(&format!("/reports/insurance_coverage?month={month}&format={format}")).await
}

async fn named(app: &TestApp, name: &str, location: &str, checkout: Value) -> Lockout {
    app.lockout_of(app.member_with(json!({ "first_name": name })).await, location, checkout).await
}

/// Plays six months, and gives the five lockouts.
async fn six_months(app: &TestApp) -> [Lockout; 5] {
    let west = app.location(json!({ "name": "West", "time_zone": "America/Los_Angeles" })).await;
    let east = app.location(json!({ "name": "East", "time_zone": "Asia/Kolkata" })).await;
    let (basic, pro, stripe) = (app.tier(1200).await, app.tier(2000).await, app.stripe());
    let at = async |time: &str| app.set_clock(&format!("2027-{time}:00:00Z")).await;

    // Billed on the 31st at 20:00 UTC, which in the east is already the 1st.
    let a = named(app, "A", &west, json!({ "insurancePriceId": basic })).await;
    let b = named(app, "B", &east, json!({ "insurancePriceId": basic })).await;
    at("02-10T12").await;
    let c = named(app, "C", &west, json!({})).await;
    at("02-15T12").await;
    let d = named(app, "D", &east, json!({})).await;
    at("02-24T12").await;
    c.ask("add-insurance", cover(&basic, "immediate")).await.ok();
    d.ask("add-insurance", cover(&basic, "next_cycle")).await.ok();
    at("04-01T12").await;
    let e = named(app, "E", &west, json!({ "insurancePriceId": pro })).await;
    let coupon = text(&stripe.form("/coupons", &[("percent_off", "25")]).await.ok()["id"]);
    stripe
        .form(&format!("/subscriptions/{}", d.subscription), &[("discounts[0][coupon]", &coupon)])
        .await
        .ok();
    let march = &app.invoices(&a).await[2];
    let (invoice, line) = (text(&march["id"]), text(&march["lines"]["data"][1]["id"]));
    let note = [
        ("invoice", invoice.as_str()),
        ("lines[0][type]", "invoice_line_item"),
        ("lines[0][invoice_line_item]", &line),
        ("lines[0][amount]", "300"),
        ("refund_amount", "300"),
    ];
    stripe.form("/credit_notes", &note).await.ok();
    at("04-16T12").await;
    app.staff_update(&e, cover("none", "immediate")).await.ok();
    b.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    app.set_card(&d, "declines").await;
    at("04-25T12").await;
    app.staff_update(&c, cover(&pro, "immediate")).await.ok();
    at("05-20T12").await;
    app.staff_update(&c, cover("none", "next_cycle")).await.ok();
    app.set_card(&d, "succeeds").await;
    at("07-01T12").await;
    [a, b, c, d, e]
}

/// Month, member, cover from and until, limit, premium, credit and paid.
type Expected = (u32, &'static str, &'static str, Option<&'static str>, i64, i64, i64, i64);

const BASIC: i64 = 600_000;
const PRO: i64 = 1_000_000;

#[rustfmt::skip]
const EXPECTED: [Expected; 22] = [
    (1, "A", "01-31", None, BASIC, 1200, 0, 1200),
    (2, "A", "01-31", None, BASIC, 1200, 0, 1200),
    (2, "B", "02-01", Some("05-01"), BASIC, 1200, 0, 1200),
    // Fourteen of the period's 28 days.
    (2, "C", "02-24", Some("06-10"), BASIC, 1200 / 2, 0, 600),
    (3, "A", "01-31", None, BASIC, 1200, 300, 900),
    (3, "B", "02-01", Some("05-01"), BASIC, 1200, 0, 1200),
    (3, "C", "02-24", Some("06-10"), BASIC, 1200, 0, 1200),
    (3, "D", "03-15", None, BASIC, 1200, 0, 1200),
    (4, "A", "01-31", None, BASIC, 1200, 0, 1200),
    (4, "B", "02-01", Some("05-01"), BASIC, 1200, 0, 1200),
    // The renewal, and then the swap for fifteen of 30 days.
    (4, "C", "02-24", Some("06-10"), PRO, 1200 + 2000 / 2, 1200 / 2, 1600),
    (4, "D", "03-15", None, BASIC, 1200 * 3 / 4, 0, 900),
    (4, "E", "04-01", Some("04-16"), PRO, 2000, 2000 / 2, 1000),
    (5, "A", "01-31", None, BASIC, 1200, 0, 1200),
    // An hour and a half of cover, paid for in April.
    (5, "B", "02-01", Some("05-01"), BASIC, 0, 0, 0),
    (5, "C", "04-25", Some("06-10"), PRO, 2000, 0, 2000),
    (5, "D", "03-15", None, BASIC, 900, 0, 0),
    (6, "A", "01-31", None, BASIC, 1200, 0, 1200),
    (6, "C", "04-25", Some("06-10"), PRO, 0, 0, 0),
    (6, "D", "03-15", None, BASIC, 900, 0, 900),
    (7, "A", "01-31", None, BASIC, 0, 0, 0),
    (7, "D", "03-15", None, BASIC, 0, 0, 0),
];

#[tokio::test]
async fn six_months_of_everything_add_up() {
    let app = TestApp::at("2027-01-31T20:00:00Z").await;
    let lockouts = six_months(&app).await;

    let mut net_of_all_months = 0;
    for month in 1..=7 {
        let mut expected: BTreeMap<&str, Vec<Value>> = BTreeMap::new();
        for (_, name, from, until, limit, premium, credit, paid) in
            EXPECTED.iter().filter(|row| row.0 == month)
        {
            expected.entry(if matches!(*name, "B" | "D") { "East" } else { "West" }).or_default().push(json!({
                "member_name": format!("{name} Rao"), "cover_start": format!("2027-{from}"), "cover_end": until.map(|day| format!("2027-{day}")),
                "coverage_limit_cents": limit, "deductible_cents": 25_000, "premium_cents": premium, "credit_cents": credit,
                "paid_cents": paid, "due_cents": premium - credit - paid,
            }));
        }
        let actual = report(&app.admin, &format!("2027-{month:02}"), "json").await.ok();
        assert_eq!(
            column(&actual["locations"], "name"),
            json!(Vec::from_iter(expected.keys())),
            "month {month}"
        );
        for (location, rows) in
            actual["locations"].as_array().unwrap().iter().zip(expected.values())
        {
            let mut listed = location["rows"].as_array().unwrap().clone();
            listed.sort_by_key(|row| text(&row["member_name"]));
            assert_eq!(listed.len(), rows.len(), "month {month}");
            for (row, expected) in listed.iter().zip(rows) {
                assert_eq!(*row, with(row.clone(), expected.clone()), "month {month}");
            }
            let sum =
                |field: &str| rows.iter().map(|row| row[field].as_i64().unwrap()).sum::<i64>();
            let totals = json!({ "units": rows.len(), "premium_cents": sum("premium_cents"), "credit_cents": sum("credit_cents"), "paid_cents": sum("paid_cents"), "due_cents": sum("due_cents") });
            assert_eq!(location["totals"], totals);
            net_of_all_months += sum("premium_cents") - sum("credit_cents");
        }
    }

    let mut at_stripe = -300;
    for lockout in &lockouts {
        for line in app
            .invoices(lockout)
            .await
            .iter()
            .flat_map(|invoice| invoice["lines"]["data"].as_array().unwrap())
        {
            if line["pricing"]["price_details"]["product"] == sandbox::INSURANCE_PRODUCT_ID {
                at_stripe += line["amount"].as_i64().unwrap()
                    - line["discount_amounts"][0]["amount"].as_i64().unwrap_or(0);
            }
        }
    }
    assert_eq!(net_of_all_months, at_stripe);

    // At each month's end: MRR, insured lockouts, and all lockouts.
    let monthly: Vec<(i64, i64, i64)> =
        sqlx::query_as("SELECT mrr_cents, insured_lockouts, lockouts FROM analytics.insurance_monthly WHERE month < '2027-07-01' ORDER BY month").fetch_all(app.pool()).await.unwrap();
    assert_eq!(
        monthly,
        [
            (1200, 1, 1),
            (3600, 3, 4),
            (4800, 4, 4),
            (3 * 1200 + 2000, 4, 5),
            (2 * 1200 + 2000, 3, 4),
            (2400, 2, 4)
        ]
    );
    assert_eq!(
        app.count("analytics.insurance_monthly WHERE month = '2027-04-01' AND penetration = 0.8")
            .await,
        1
    );
    let by_tier: Vec<(i64, i64, i64)> =
        sqlx::query_as("SELECT coverage_limit_cents, units, mrr_cents FROM analytics.insurance_by_tier WHERE month = '2027-04-01' ORDER BY 1").fetch_all(app.pool()).await.unwrap();
    assert_eq!(by_tier, [(BASIC, 3, 3600), (PRO, 2, 2000)]);

    let console = app.browser_of(ADMIN_EMAIL).await;
    assert!(
        console
            .get("/console/reports?month=2027-04")
            .await
            .text()
            .contains("No problems were found")
    );
    let may = console.get("/console/reports?month=2027-05").await.text();
    assert!(may.contains("Check 1 thing before") && may.contains("Unpaid invoice"));
    assert!(console.get("/console/dashboard").await.text().contains("April 2027: 80% (4 of 5)"));
}

#[tokio::test]
async fn cover_from_the_last_afternoon_is_in_that_month_in_every_format_and_text_stays_text() {
    let app = TestApp::at("2027-05-31T22:00:00Z").await;
    let name = "Long ".repeat(29) + "Place";
    let location = app.location(json!({ "name": name, "time_zone": "America/Los_Angeles" })).await;
    let insured = json!({ "insurancePriceId": app.tier(1200).await });
    for first_name in ["=2+5", "मीरा"] {
        named(&app, first_name, &location, insured.clone()).await;
    }
    app.lockout(
        &app.location(json!({ "name": "Other", "time_zone": "America/Denver" })).await,
        insured,
    )
    .await;
    let staff = app.staff_of(&[&location]).await;
    let (token, browser) = (app.token_of(&staff).await, app.browser_of(&staff).await);

    assert_eq!(
        column(&report(&token, "2027-05", "json").await.ok()["locations"], "name"),
        json!([name])
    );
    let page = browser.get("/console/reports?month=2027-05").await.text();
    assert!(page.contains("$24.00") && !page.contains("Other"));

    let csv = report(&token, "2027-05", "CSV").await.expect(200).text();
    assert!(
        csv.starts_with('\u{FEFF}')
            && csv.contains(",'=2+5 Rao,")
            && csv.contains(",मीरा Rao,")
            && csv.matches(",2027-05-31,,600000,25000,1200,0,1200,0,usd").count() == 2,
        "{csv}"
    );
    let workbook = std::io::Cursor::new(report(&token, "2027-05", "xlsx").await.expect(200).bytes);
    let sheet = calamine::Xlsx::new(workbook).unwrap().worksheet_range_at(0).unwrap().unwrap();
    assert!(
        sheet
            .rows()
            .any(|row| row[3] == Data::String("=2+5 Rao".into()) && row[9] == Data::Float(1200.0))
            && sheet.height() == 3
    );

    let own = pdf::text(&report(&token, "2027-05", "pdf").await.expect(200).bytes);
    assert!(
        own.contains("Total: 2 units $24.00 $24.00 $0.00 $0.00")
            && own.matches("Long").count() == 29
            && own.contains("Page 1 of 1"),
        "{own}"
    );
    assert!(pdf::text(&report(&app.admin, "2027-05", "pdf").await.bytes).contains("Page 2 of 2"));
    for (month, format) in [("2027-13", "json"), ("May", "json"), ("2027-05", "doc")] {
        report(&token, month, format).await.refused(400, "AO-1002");
    }
}

#[tokio::test]
async fn the_twelfth_of_thirteen_lines_is_reported_and_a_part_payment_is_shared() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let lockout = app
        .lockout(
            &app.location(json!({})).await,
            json!({ "insurancePriceId": app.tier(1200).await }),
        )
        .await;
    let (stripe, customer) = (app.stripe(), text(&app.invoices(&lockout).await[0]["customer"]));
    let one_off = async |amount: &str| {
        stripe
            .form(
                "/invoiceitems",
                &[("customer", &customer), ("amount", amount), ("currency", "usd")],
            )
            .await
            .ok()
    };
    for _ in 0..10 {
        one_off("80").await;
    }
    let parking = stripe.price(8000, &[("product_data[name]", "Parking")]).await;
    stripe
        .form(
            "/subscription_items",
            &[
                ("subscription", &lockout.subscription),
                ("price", &parking),
                ("proration_behavior", "none"),
            ],
        )
        .await
        .ok();
    // The customer's credit settles a quarter of July's $400, and the card declines the rest.
    let june = text(&app.invoices(&lockout).await[0]["id"]);
    stripe
        .form(
            "/credit_notes",
            &[("invoice", &june), ("amount", "10000"), ("credit_amount", "10000")],
        )
        .await
        .ok();
    app.set_card(&lockout, "declines").await;
    app.set_clock("2027-07-02T00:00:00Z").await;

    let totals = json!({ "units": 1, "premium_cents": 1200, "credit_cents": 0, "paid_cents": 300, "due_cents": 900 });
    assert_eq!(report(&app.admin, "2027-07", "json").await.ok()["locations"][0]["totals"], totals);
    // $100 of June's $312.
    assert_eq!(
        report(&app.admin, "2027-06", "json").await.ok()["locations"][0]["totals"]["credit_cents"],
        385
    );
    assert_eq!(app.count("stripe.invoice_lines").await, 2 + 13);
    assert!(
        app.browser_of(ADMIN_EMAIL)
            .await
            .get("/console/reports?month=2027-06")
            .await
            .text()
            .contains("A credit note that names no line")
    );
}

#[tokio::test]
async fn a_filing_is_kept_and_later_differences_and_doubts_are_shown() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (location, bare) = (
        app.location(json!({})).await,
        app.stripe().price(900, &[("product", sandbox::INSURANCE_PRODUCT_ID)]).await,
    );
    let lockout = app.lockout(&location, json!({})).await;
    app.stripe()
        .form(
            "/subscription_items",
            &[
                ("subscription", &lockout.subscription),
                ("price", &bare),
                ("proration_behavior", "none"),
            ],
        )
        .await
        .ok();
    app.deliver_webhooks().await;
    app.set_clock("2027-06-20T00:00:00Z").await;
    app.sql("UPDATE invoice_sync SET complete_up_to = '2027-06-10'").await;
    let (console, path) = (app.browser_of(ADMIN_EMAIL).await, "/console/reports?month=2027-06");
    let page = console.get(path).await.text();
    for concern in [
        "The month is not over",
        "have not been read in full",
        "Cover with no invoice line",
        "no coverage limit",
    ] {
        assert!(page.contains(concern), "{concern}");
    }

    assert!(
        console
            .submit(path, "file_report", &[("month", "2027-06"), ("shown", "other figures")])
            .await
            .text()
            .contains("nothing was filed")
    );
    console.submit(path, "file_report", &[("month", "2027-06")]).await.expect(303);
    let page = console.get(path).await.text();
    assert!(page.contains("Nothing has changed since."));
    let link = format!(
        "/console/reports/filings/{}",
        &page.split("/console/reports/filings/").nth(1).unwrap()[..36]
    );
    let filed = console.get(&link).await.expect(200).bytes;

    app.staff_update(&lockout, cover(&app.tier(3000).await, "immediate")).await.ok();
    let page = console.get(path).await.text();
    assert!(page.contains("1 row has changed since.") && page.contains("Premium $11.00"));
    assert_eq!(console.get(&link).await.bytes, filed);
    let stranger = app.browser_of(&app.staff_of(&[&app.location(json!({})).await]).await).await;
    assert!(!pdf::text(&stranger.get(&link).await.bytes).contains("Rao"));
}

#[tokio::test]
async fn the_backfill_resumes_and_a_second_run_changes_nothing() {
    let app = TestApp::at("2018-01-01T00:00:00Z").await;
    let lockout = app
        .lockout(
            &app.location(json!({})).await,
            json!({ "insurancePriceId": app.tier(1200).await }),
        )
        .await;
    app.simulation.services.clock().hold_at("2026-12-15T00:00:00Z".parse().unwrap());
    app.sandbox.delete("/control/webhooks").await.ok();
    app.sql("DELETE FROM stripe.invoices").await;
    let sync = || coverdesk(&["sync-invoices", "--database-url", &app.database_url]);
    let printed = async || String::from_utf8(finish(sync(), "").await.stdout).unwrap();

    app.fault("stripe", "error", 1, 3).await;
    assert!(failure_of(sync()).await.contains("Run it again"));
    assert_eq!(printed().await, "Invoices read: 8. New or changed: 8.\n");
    assert_eq!(printed().await, "Invoices read: 108. New or changed: 0.\n");
    assert_eq!(
        app.count(&format!("stripe.invoices WHERE subscription_id = '{}'", lockout.subscription))
            .await,
        108
    );
}

#[tokio::test]
async fn the_command_writes_the_pdf_where_it_says_and_explains_a_bad_or_empty_month() {
    let (app, folder) = (TestApp::start().await, tempfile::tempdir().unwrap());
    let command = |month: &str| {
        let mut command = coverdesk(&[
            "report",
            "coverage",
            "--month",
            month,
            "--database-url",
            &app.database_url,
        ]);
        command.current_dir(folder.path()).env("COVERDESK_CARRIER_NAME", "Safe Store");
        command
    };
    assert!(failure_of(command("2027-5")).await.contains("like 2027-05"));
    let path = "insurance-coverage/2026-11/coverage-report-2026-11.pdf";
    assert_eq!(
        String::from_utf8(finish(command("2026-11"), "").await.stdout).unwrap().trim(),
        path
    );
    let written = pdf::text(&std::fs::read(folder.path().join(path)).unwrap());
    assert!(
        written.contains("for Safe Store")
            && written.contains("No lockout had insurance in November 2026."),
        "{written}"
    );
}

#[tokio::test]
async fn the_documented_role_reads_the_views_and_nothing_else() {
    let app = TestApp::start().await;
    app.lockout(
        &app.location(json!({})).await,
        json!({ "insurancePriceId": app.tier(1200).await }),
    )
    .await;
    let manual = include_str!("../../../docs/reports.md");
    let role = format!("metabase_{}", uuid::Uuid::now_v7().simple());
    app.sql(
        &manual
            .split("```sql\n")
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap()
            .replace("metabase", &role),
    )
    .await;

    let reader = coverdesk::connection::connect(
        &app.database_url.replace("//coverdesk@", &format!("//{role}@")),
        2,
    )
    .await
    .unwrap();
    let read = async |relation: &str| {
        sqlx::query_scalar::<_, Value>(sqlx::AssertSqlSafe(format!(
            "SELECT to_jsonb(r) FROM {relation} r"
        )))
        .fetch_one(&reader)
        .await
    };
    for view in ["coverage_activity", "coverage_by_location", "monthly", "by_tier"] {
        for column in
            read(&format!("analytics.insurance_{view}")).await.unwrap().as_object().unwrap().keys()
        {
            assert!(manual.contains(&format!("`{column}`")), "{column} is not documented");
        }
    }
    for other in ["users", "stripe.invoices", "premium_lines", "rental_months"] {
        assert!(
            read(other).await.unwrap_err().to_string().contains("permission denied"),
            "{other}"
        );
    }
}

#[tokio::test]
async fn a_later_start_is_in_no_earlier_month_and_a_rented_location_keeps_its_zone() {
    let app = TestApp::at("2027-06-01T12:00:00Z").await;
    let location = app.location(json!({})).await;
    app.lockout(
        &location,
        json!({ "insurancePriceId": app.tier(1200).await, "startDate": "2027-07-10" }),
    )
    .await;
    app.run_jobs().await;
    assert_eq!(report(&app.admin, "2027-06", "json").await.ok()["locations"], json!([]));
    app.admin
        .patch(&format!("/locations/{location}"), json!({ "time_zone": "Asia/Tokyo" }))
        .await
        .refused(409, "CD-1008");
}
