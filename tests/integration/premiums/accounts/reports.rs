//! Statements, receipts, lists and the dashboard.

use calamine::{Data, Reader, Xlsx};

use super::{Scene, plans};
use crate::support::*;

async fn statement(scene: &Scene, month: &str, format: &str) -> Response {
    let path = format!(
        "/reports/premium_statement?provider_id={}&month={month}&format={format}",
        scene.provider_id
    );
    scene.app.admin.get(&path).await.expect(200)
}

async fn set_commission(scene: &Scene, points: i64) {
    let path = format!("/benefit_providers/{}", scene.provider_id);
    scene.app.admin.patch(&path, json!({ "commission_basis_points": points })).await.ok();
}

fn totals(received: i64, refunded: i64, commission: i64) -> Value {
    json!({ "received_amount": received, "refunded_amount": refunded, "net_amount": received - refunded, "commission_amount": commission })
}

#[tokio::test]
async fn a_past_month_never_changes_and_every_format_agrees() {
    let scene = Scene::pending().await;
    set_commission(&scene, 750).await;
    scene
        .member
        .client
        .post(&scene.member.path("/complete_onboarding"), profile("=Asha"))
        .await
        .ok();
    let cheque = scene
        .as_admin("/payments", json!({ "method": "cheque", "amount": 65_000, "reference": "7" }))
        .await
        .created();
    // The last second of January in India.
    scene.app.set_clock("2027-01-31T18:29:59Z").await;
    scene.collect(json!({})).await.created();
    scene.app.set_clock("2027-01-31T18:30:00Z").await;
    let january = statement(&scene, "2027-01", "json").await.json();
    assert_eq!(
        (&january["totals"], &january["is_final"]),
        (&totals(365_000, 0, 27_375), &json!(true))
    );

    set_commission(&scene, 2000).await;
    scene
        .member
        .client
        .post(&scene.member.path("/complete_onboarding"), profile("Renamed"))
        .await
        .ok();
    let scene = scene.activated(json!({})).await;
    scene
        .as_admin(
            &format!("/payments/{}/reverse", text(&cheque["id"])),
            json!({ "reason": "Bounced" }),
        )
        .await
        .created();
    scene.as_admin("/write_offs", json!({ "amount": 100, "reason": "Small" })).await.created();
    scene.cancel().await;
    assert_eq!(statement(&scene, "2027-01", "json").await.json(), january);
    let february = statement(&scene, "2027-02", "json").await.json();
    assert_eq!(february["totals"], totals(-65_000, 300_000, -27_375));
    assert_eq!(column(&february["rows"], "kind"), json!(["reversal", "refund"]));
    assert_eq!(scene.provider.get("/reports/premium_statement?month=2027-02").await.ok(), february);

    let csv = statement(&scene, "2027-01", "csv").await.text();
    assert!(
        csv.contains("2027-01-31,payment,wallet,R-000002,")
            && csv.contains(",'=Asha Rao,Family Health,3000.00,225.00,"),
        "{csv}"
    );
    let mut workbook =
        Xlsx::new(std::io::Cursor::new(statement(&scene, "2027-02", "xlsx").await.bytes)).unwrap();
    let sheet = workbook.worksheet_range_at(0).unwrap().unwrap();
    assert_eq!([&sheet[(1, 9)], &sheet[(2, 9)]], [&Data::Float(-650.0), &Data::Float(-3000.0)]);
    let printed = pdf::text(&statement(&scene, "2027-01", "pdf").await.bytes);
    assert!(printed.contains("Net premium ₹3,650.00") && printed.contains("R-000001"), "{printed}");
    assert!(scene.console("/console/statements").await.contains("₹273.75"));
}

#[tokio::test]
async fn the_pdf_of_a_large_month_gives_each_days_totals() {
    let scene = Scene::paid().await;
    scene.app.sql(
        "INSERT INTO premium_entries SELECT (jsonb_populate_record(e, jsonb_build_object('id', gen_random_uuid()))).*
         FROM premium_entries e, generate_series(1, 5000)",
    ).await;
    let printed = pdf::text(&statement(&scene, "2027-01", "pdf").await.bytes);
    assert!(printed.contains("10 Jan 2027 5,001 ₹1,82,53,650.00"), "{printed}");
    assert_eq!(statement(&scene, "2027-01", "csv").await.text().lines().count(), 5002);
}

#[tokio::test]
async fn a_receipt_has_its_number_its_period_and_the_tax_of_its_time() {
    let scene = Scene::pending().await;
    let set_tax = async |points: i64| {
        scene
            .app
            .admin
            .patch(&format!("/benefits/{}", scene.benefit), json!({ "tax_basis_points": points }))
            .await
            .ok()
    };
    let receipt = async |entry: &Value| {
        let path = scene
            .member
            .policy_path(&scene.policy, &format!("/payments/{}/receipt", text(&entry["id"])));
        pdf::text(&scene.member.client.get(&path).await.expect(200).bytes)
    };
    set_tax(1800).await;
    let first = scene.pay_from_wallet().await.created();
    set_tax(0).await;
    scene.app.admin.activate(&scene.policy, json!({ "end_date": "2029-01-09" })).await;
    let second =
        scene.as_admin("/payments", json!({ "method": "cash", "amount": 365_000 })).await.created();
    let (first, second) = (receipt(&first).await, receipt(&second).await);
    for words in ["Receipt R-000001", "10 Jan 2027 to 9 Jan 2028", "Tax at 18%, included ₹556.78"]
    {
        assert!(first.contains(words), "{first}");
    }
    assert!(second.contains("10 Jan 2028 to 9 Jan 2029") && !second.contains("Tax"), "{second}");
}

#[tokio::test]
async fn the_yearly_statement_runs_from_april_and_sets_cash_apart() {
    let scene = Scene::unpaid().await;
    scene.app.set_day("2027-04-01").await;
    scene.as_admin("/payments", json!({ "method": "upi", "amount": 100_000, "reference": "1", "received_on": "2027-03-31" })).await.created();
    scene.as_admin("/payments", json!({ "method": "cash", "amount": 65_000 })).await.created();
    scene.pay_from_wallet().await.created();
    scene.app.set_day("2027-10-01").await;
    scene.cancel().await;
    for (year, other, cash) in
        [(2026, "₹1,000.00", "₹0.00"), (2027, "₹1,000.00", "₹650.00"), (2028, "₹0.00", "₹0.00")]
    {
        let file = scene
            .member
            .client
            .get(&scene.member.path(&format!("/premium_statement?year={year}")))
            .await;
        let printed = pdf::text(&file.expect(200).bytes);
        assert!(
            printed.contains(&format!("Paid other than in cash {other} Paid in cash {cash}")),
            "{printed}"
        );
    }
    let page =
        scene.app.browser_of(&scene.member.email).await.get("/my/tax-statement").await.text();
    assert!(page.contains("2026–27") && page.contains("2027–28"));
}

#[tokio::test]
async fn debts_are_filtered_sorted_and_paged() {
    let scene = Scene::pending_with(1, true).await;
    let (app, mut ids) = (&scene.app, vec![scene.policy["id"].clone()]);
    for (day, end) in [("2027-01-11", "2027-01-20"), ("2027-01-12", "2027-06-01")] {
        app.set_day(day).await;
        ids.push(app.insured(&scene.benefit, json!({ "end_date": end })).await.1["id"].clone());
    }
    for (query, expected) in [
        ("", vec![2, 1, 0]),
        ("sort=amount", vec![0, 2, 1]),
        ("sort=due_since", vec![0, 1, 2]),
        ("issued=true", vec![2, 1]),
        ("standing=credit", vec![]),
    ] {
        let (mut found, mut cursor) = (Vec::new(), Some(String::new()));
        while let Some(after) = cursor {
            let page = app
                .admin
                .get(&format!("/premium_accounts?limit=2&cursor={after}&{query}"))
                .await
                .ok();
            assert_eq!(page["total"], expected.len());
            found.extend(column(&page, "policy_id").as_array().unwrap().clone());
            cursor = page["next_cursor"].as_str().map(str::to_owned);
        }
        assert_eq!(
            found,
            expected.iter().map(|index| ids[*index].clone()).collect::<Vec<_>>(),
            "{query}"
        );
    }
    scene.edit(json!({ "status": "rejected" })).await.ok();
    assert_eq!(
        column(&app.admin.get("/insurance_policies?standing=due").await.ok(), "id"),
        json!([ids[2], ids[1]])
    );
    assert!(scene.console("/console/arrears").await.contains("₹1,510.00 in all, on 2 policies"));
}

#[tokio::test]
async fn the_dashboard_and_the_views_follow_cover_money_and_renewals() {
    let scene = Scene::paid().await;
    let app = &scene.app;
    let other = app.admin.benefit_of(&scene.provider_id, plans()).await;
    app.insured(&other, json!({})).await;
    app.set_day("2027-10-01").await;
    scene.carry_out("changes", scene.spouse().await).await;
    app.set_day("2027-12-20").await;
    app.admin
        .activate(&scene.member.ask(&scene.policy, "renew", json!({})).await.created(), json!({}))
        .await;
    app.set_day("2028-02-01").await;

    for _ in ["as kept", "recounted"] {
        for (period, expected) in [
            ("from=2027-01-01&to=2027-10-01", [2, 2, 465_000, 0, 0]),
            ("from=2027-02-01&to=2027-10-02", [2, 3, 100_000, 0, 0]),
            ("from=2028-01-01", [1, 2, 0, 2, 1]),
        ] {
            let totals =
                app.admin.get(&format!("/reports/health?{period}")).await.ok()["totals"].clone();
            let fields = [
                "policies_in_force",
                "people_covered",
                "collected_amount",
                "terms_ended",
                "terms_renewed",
            ];
            assert_eq!(fields.map(|field| totals[field].as_i64().unwrap()), expected, "{period}");
        }
        let figures = app.admin.get("/reports/health").await.ok();
        let arrears = column(&figures["products"], "arrears");
        assert_eq!(
            [
                &arrears[0]["up_to_60_days"]["amount"],
                &arrears[0]["older"]["amount"],
                &arrears[1]["older"]["amount"]
            ],
            [730_000, 0, 365_000]
        );
        assert_eq!(figures["totals"]["arrears"]["older"], json!({ "count": 1, "amount": 365_000 }));
        assert_eq!(
            app.count("analytics.health_by_day WHERE day = '2027-10-02' AND people_covered = 2")
                .await,
            1
        );
        assert_eq!(app.count("analytics.premium_arrears").await, 2);
        assert_eq!(app.count("analytics.premium_accounts WHERE due_amount > 0").await, 2);
        app.sql("SELECT recount_account_totals()").await;
    }
    assert!(scene.console("/console/health").await.contains("50% (1 of 2)"));
    app.admin.get("/reports/health?from=2028-01-02&to=2028-01-01").await.invalid(&["to"]);
}

#[tokio::test]
async fn the_statement_and_the_takings_have_pages_and_their_totals_are_of_all() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    for _ in 0..101 {
        let cash = json!({ "method": "cash", "amount": 100 });
        app.admin.post(&member.policy_path(&policy, "/account/payments"), cash).await.created();
    }
    let console = app.browser_of(ADMIN_EMAIL).await;
    for path in ["/console/takings?date=2027-01-15", "/console/statements?month=2027-01"] {
        let first = console.get(path).await.expect(200).text();
        assert!(first.contains("Showing 100 of 101") && first.contains("cursor=100"), "{first}");
        let second = console.get(&format!("{path}&cursor=100")).await.expect(200).text();
        assert!(
            second.contains("Showing 1 of 101")
                && second.contains("₹101.00")
                && !second.contains("Next page"),
            "{second}"
        );
    }
}
