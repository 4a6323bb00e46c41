use crate::support::*;

#[tokio::test]
async fn editing_plans_never_changes_cover_that_was_sold() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let policy = member.buy(alone(&benefit)).await;
    let poorer = with(plan(9999), json!({ "coverage_amount": 100, "grace_period_days": 0 }));
    let edit = json!({ "name": "Renamed", "benefit_details": { "plans": { "1A": poorer } } });
    assert_eq!(app.admin.patch(&format!("/benefits/{benefit}"), edit).await.ok()["version"], 2);

    let details = member.client.get(&member.policy_path(&policy, "/details")).await.ok();
    assert_eq!(details["benefit"]["benefit_details"]["plans"], usual_plans());
    assert_eq!(details["policy"], with(policy.clone(), json!({ "benefit_name": "Renamed" })));
    let form =
        member.client.get(&member.policy_path(&policy, "/enrollment_form")).await.expect(200);
    assert!(pdf::text(&form.bytes).contains("₹5,00,000.00"));
    assert_eq!(member.preview(alone(&benefit)).await.ok()["coverage_amount"], 100);
}

#[tokio::test]
async fn a_benefit_that_is_sold_keeps_its_provider_and_type() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    app.member().await.buy(alone(&benefit)).await;
    for change in [
        json!({ "provider_id": app.admin.provider(json!({})).await }),
        json!({ "benefit_type": "consultation" }),
    ] {
        app.admin.patch(&format!("/benefits/{benefit}"), change).await.refused(409, "CD-1008");
    }
}

#[tokio::test]
async fn only_admins_see_inactive_benefits() {
    let app = TestApp::start().await;
    let (shown, hidden, member) = (app.benefit().await, app.benefit().await, app.member().await);
    app.admin.patch(&format!("/benefits/{hidden}"), json!({ "status": "Inactive" })).await.ok();
    assert_eq!(column(&app.admin.get("/benefits").await.ok(), "id"), json!([hidden, shown]));
    assert_eq!(column(&member.client.get("/benefits").await.ok(), "id"), json!([shown]));
    assert_eq!(member.client.get("/benefits?status=inactive").await.ok()["total"], 0);
    member.client.get(&format!("/benefits/{hidden}")).await.refused(404, "IP-1002");
}

#[tokio::test]
async fn bad_plans_are_refused_by_field() {
    let app = TestApp::start().await;
    let benefit = json!({ "name": "X", "provider_id": app.admin.provider(json!({})).await, "benefit_type": "insurance_policy" });
    let one_adult = |change: Value| json!({ "plans": { "1A": with(plan(100), change) } });
    for (details, field) in [
        (one_adult(json!({ "annual_premium_amount": -1 })), "plans.1A.annual_premium_amount"),
        (one_adult(json!({ "annual_premium_amount": 1150.1 })), "plans.1A.annual_premium_amount"),
        (one_adult(json!({ "coverage_amount": null })), "plans.1A.coverage_amount"),
        (one_adult(json!({ "currency": "rupees" })), "plans.1A.currency"),
        (one_adult(json!({ "grace_period_days": 1_000_000 })), "plans.1A.grace_period_days"),
        (json!({ "plans": { "family": plan(100) } }), "plans.family"),
        (json!({ "plans": { "1A": plan(100), "1a": plan(200) } }), "plans.1a"),
        (json!({ "brochure": ["a\0b"] }), "brochure"),
        (json!({ "ratio": f64::MAX }), "ratio"),
    ] {
        app.admin
            .post("/benefits", with(benefit.clone(), json!({ "benefit_details": details })))
            .await
            .invalid(&[&format!("benefit_details.{field}")]);
    }
    app.admin
        .post("/benefits", with(benefit, json!({ "provider_id": UNKNOWN_ID })))
        .await
        .invalid(&["provider_id"]);
    assert_eq!(app.count("benefits").await, 0);
}

#[tokio::test]
async fn a_provider_is_changed_field_by_field() {
    let app = TestApp::start().await;
    let path =
        format!("/benefit_providers/{}", app.admin.provider(json!({ "merchant_id": "m-1" })).await);
    let renamed = app.admin.patch(&path, json!({ "name": "New" })).await.ok();
    assert_eq!(
        renamed,
        with(
            renamed.clone(),
            json!({ "name": "New", "merchant_id": "m-1", "registers_patients": true })
        )
    );
    let cleared = app.admin.patch(&path, json!({ "merchant_id": null })).await.ok();
    assert_eq!(cleared, with(renamed, json!({ "merchant_id": null })));
    assert_eq!(app.admin.get("/benefit_providers").await.ok()["data"], json!([cleared]));
}

#[tokio::test]
async fn the_editor_reads_rupees_as_typed_and_warns_of_plans_that_cannot_be_bought() {
    let app = TestApp::start().await;
    let (provider, console) =
        (app.admin.provider(json!({})).await, app.browser_of(ADMIN_EMAIL).await);
    let save = async |premium: &str| {
        let fields = [
            ("name", "Parent"),
            ("provider_id:id", &provider),
            ("benefit_type", "insurance_policy"),
            ("plans.0.code", "1a1c"),
            ("plans.0.annual_premium", premium),
            ("plans.0.daily_premium", "4"),
            ("plans.0.sum_insured", "5,00,000"),
            ("plans.1.code", "2A"),
            ("plans.1.annual_premium", ""),
        ];
        console.submit("/console/benefits/new", "save_benefit", &fields).await
    };
    for typed in ["1150.10", "1,150.10", "₹ 1,150.1"] {
        let editor = save(typed).await.expect(303).header("location").to_owned();
        let plans = &app.admin.get("/benefits").await.ok()["data"][0]["benefit_details"]["plans"];
        let plan = json!({ "annual_premium_amount": 115_010, "daily_premium_amount": 400, "coverage_amount": 50_000_000, "currency": "INR" });
        assert_eq!(*plans, json!({ "1A1C": plan }));
        assert!(
            console.get(&editor).await.text().contains("Someone without a spouse cannot buy 1A1C")
        );
    }
    let page = save("1150.105").await.expect(200).text();
    assert!(
        page.contains("at most two digits after the point") && page.contains("value=\"1150.105\"")
    );
    assert_eq!(app.count("benefits").await, 3);
}

#[tokio::test]
async fn a_stale_editor_is_refused_and_then_shows_the_other_admins_values() {
    let app = TestApp::start().await;
    let (benefit, console) = (app.benefit().await, app.browser_of(ADMIN_EMAIL).await);
    let form = console.form_on(&format!("/console/benefits/{benefit}"), "save_benefit").await;
    app.admin.patch(&format!("/benefits/{benefit}"), json!({ "name": "Theirs" })).await.ok();
    let page = console.send(&form.with("free_look_days", "12")).await.expect(200).text();
    assert!(page.contains("was changed to “Theirs”"), "{page}");
    console.send(&Form::in_page(&page, "save_benefit")).await.expect(303);
    let saved = app.admin.get(&format!("/benefits/{benefit}")).await.ok();
    assert_eq!(
        (&saved["name"], &saved["benefit_details"]["free_look_days"]),
        (&json!("Theirs"), &json!(12))
    );
}

#[tokio::test]
async fn the_editor_warns_when_a_year_by_the_day_costs_far_less_or_more() {
    let app = TestApp::start().await;
    let plans = json!({ "1A": with(plan(3650), json!({ "annual_premium_amount": 999_900 })), "2A": plan(5840) });
    let benefit = app.benefit_with(json!({ "plans": plans })).await;
    let page = app
        .browser_of(ADMIN_EMAIL)
        .await
        .get(&format!("/console/benefits/{benefit}"))
        .await
        .expect(200)
        .text();
    assert!(
        page.contains("A year of 1A costs ₹9,999 at once, but ₹3,650 by the day.")
            && !page.contains("A year of 2A")
    );
}

#[tokio::test]
async fn commission_and_tax_are_zero_until_set_and_kept_by_other_changes() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({})).await;
    let benefit = app.admin.benefit_of(&provider, json!({})).await;
    for (path, field) in [
        (format!("/benefit_providers/{provider}"), "commission_basis_points"),
        (format!("/benefits/{benefit}"), "tax_basis_points"),
    ] {
        assert_eq!(app.admin.get(&path).await.ok()[field], 0);
        app.admin.patch(&path, json!({ field: 10_001 })).await.invalid(&[field]);
        app.admin.patch(&path, json!({ field: 750 })).await.ok();
        assert_eq!(app.admin.patch(&path, json!({ "name": "Renamed" })).await.ok()[field], 750);
    }
}

#[tokio::test]
async fn a_detail_that_is_left_out_stays_and_the_log_says_what_changed() {
    let app = TestApp::start().await;
    let path = format!("/benefits/{}", app.benefit_with(json!({ "max_dependants": 3 })).await);
    let change = async |details: Value| {
        app.admin.patch(&path, json!({ "benefit_details": details })).await.ok()["benefit_details"]
            .clone()
    };
    assert_eq!(
        change(json!({ "free_look_days": 15 })).await,
        json!({ "plans": usual_plans(), "max_dependants": 3, "free_look_days": 15 })
    );
    let dearer = with(
        usual_plans(),
        json!({ "2A": with(plan(5840), json!({ "annual_premium_amount": 600_000 })) }),
    );
    assert_eq!(
        change(json!({ "plans": dearer, "max_dependants": null })).await,
        json!({ "plans": dearer, "free_look_days": 15 })
    );
    let log = words_on(&app.browser_of(ADMIN_EMAIL).await.get("/console/audit").await.text());
    assert!(log.contains("Plan 2A, annual premium: from ₹5,840 to ₹6,000 Most dependants: from 3 to not set Product: Family Health"), "{log}");
}
