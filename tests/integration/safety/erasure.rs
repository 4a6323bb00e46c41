use sqlx::AssertSqlSafe;

use crate::support::*;

const CONTACTS: [&str; 6] =
    ["5550100777", "zebulon@example.com", "Quince Lane", "9999999999", "Unsold", "Whisper"];
const INSURED: [&str; 6] = ["Zebulon", "Xanthe", "1971-03-09", "Spouse Name", "POL-777", "CHQ-777"];

/// Those of the words that some table still holds. The sandbox's tables are the outside services' own.
async fn traces(app: &TestApp, words: &[&str]) -> Vec<String> {
    let tables = "SELECT format('%I.%I', schemaname, tablename) FROM pg_tables
                  WHERE schemaname NOT IN ('pg_catalog', 'information_schema', 'sandbox')";
    let tables: Vec<String> = sqlx::query_scalar(tables).fetch_all(app.pool()).await.unwrap();
    let mut found = Vec::new();
    for word in words {
        for table in &tables {
            if app.count(&format!("{table} t WHERE t::text ILIKE '%{word}%'")).await > 0 {
                found.push(format!("{word} in {table}"));
            }
        }
    }
    found
}

async fn zebulon(app: &TestApp) -> Member {
    let details = json!({
        "first_name": "Zebulon", "date_of_birth": "1971-03-09", "phone": "+915550100777",
        "email": "zebulon@example.com", "address": "7 Quince Lane",
    });
    app.member_with(details).await
}

async fn erase(app: &TestApp, member: &Member) -> Response {
    app.admin.post(&member.path("/erase"), json!({})).await
}

async fn obstacle(app: &TestApp, member: &Member) -> String {
    text(&erase(app, member).await.refused(409, "CD-1008")["detail"])
}

#[tokio::test]
async fn what_issued_policies_need_stays_for_its_years_and_the_rest_goes_at_once() {
    let app = TestApp::start().await;
    let (benefit, member, other) = (app.benefit().await, zebulon(&app).await, app.member().await);
    let (spouse, sibling) =
        (person("spouse", "Xanthe", "1975-01-01"), person("sibling", "Unsold", "1980-01-01"));
    let (spouse, _) = (member.add(spouse).await, member.add(sibling).await);
    let (policy, others) =
        (member.buy(application(&benefit, &[&spouse])).await, other.buy(alone(&benefit)).await);
    let terms = json!({ "external_policy_id": "POL-777", "note": "Whisper", "start_date": "2027-01-15", "end_date": "2028-01-14" });
    app.admin.activate(&policy, terms).await;
    assert!(obstacle(&app, &member).await.contains("policy that is open"));
    app.set_day("2028-06-01").await;
    assert!(obstacle(&app, &member).await.contains("owes a premium"));
    let cheque = json!({ "method": "cheque", "amount": 584_000, "reference": "CHQ-777" });
    let entry =
        app.admin.post(&member.policy_path(&policy, "/account/payments"), cheque).await.created();
    app.run_jobs().await;
    let sums = "SELECT json_agg(json_build_array(id, amount, entered_on) ORDER BY id)::text FROM premium_entries
                UNION ALL SELECT json_agg(h)::text FROM analytics.health_by_day h";
    let sums = async || sqlx::query_scalar::<_, String>(sums).fetch_all(app.pool()).await.unwrap();
    let (before, events) = (sums().await, app.count("audit_events").await);
    let contacts = [&CONTACTS[..], &[&member.email]].concat();
    for word in contacts.iter().chain(&INSURED) {
        assert_ne!(traces(&app, &[word]).await, [""; 0], "{word}");
    }

    let erasure = erase(&app, &member).await.ok();
    assert_eq!(
        (&erasure["kept_until"], &erasure),
        (&json!("2038-01-14"), &erase(&app, &member).await.ok())
    );
    assert_eq!(traces(&app, &contacts).await, [""; 0]);
    assert_eq!(app.count("audit_events").await, events + 1);
    member.client.get("/auth/me").await.expect(401);
    app.try_sign_in(&member.email, PASSWORD).await.expect(401);
    app.admin.patch(&member.path(""), json!({ "active": true })).await.refused(409, "CD-1008");
    app.admin
        .post(&member.path("/insurance_policies"), alone(&app.benefit().await))
        .await
        .expect(409);

    let reversal =
        member.policy_path(&policy, &format!("/account/payments/{}/reverse", text(&entry["id"])));
    app.admin
        .post(&reversal, json!({ "reason": "Zebulon’s cheque bounced" }))
        .await
        .refused(409, "CD-1008");
    app.admin.post(&member.path("/sign_in_links"), json!({})).await.refused(409, "CD-1008");

    let (console, id) = (app.browser_of(ADMIN_EMAIL).await, text(&policy["id"]));
    let everything_opens = async || {
        let receipt = format!("/payments/{}/receipt", text(&entry["id"]));
        for rest in ["", "/details", "/events", "/account", "/enrollment_form", &receipt] {
            app.admin.get(&member.policy_path(&policy, rest)).await.expect(200);
        }
        for page in [
            format!("members/{}", member.id),
            format!("policies/{id}"),
            format!("policies/{id}/account"),
            "audit".into(),
        ] {
            console.get(&format!("/console/{page}")).await.expect(200);
        }
    };
    everything_opens().await;
    app.set_day("2038-01-14").await;
    let kept = app.admin.get(&member.policy_path(&policy, "")).await.ok().to_string();
    assert!(INSURED[..5].iter().all(|word| kept.contains(word)), "{kept}");

    app.set_day("2038-01-15").await;
    assert_eq!(traces(&app, &INSURED).await, [""; 0]);
    assert_eq!(sums().await, before);
    everything_opens().await;
    assert!(other.read(&others).await.to_string().contains("Asha"));
    app.anyone
        .post("/auth/sign_up", json!({ "email": member.email, "password": PASSWORD }))
        .await
        .created();
}

#[tokio::test]
async fn nothing_is_kept_of_a_policy_that_was_never_issued_once_its_money_is_back() {
    let app = TestApp::start().await;
    let member = zebulon(&app).await;
    let policy = member
        .buy(application(
            &app.benefit().await,
            &[&member.add(person("spouse", "Xanthe", "1975-01-01")).await],
        ))
        .await;
    let cheque = json!({ "method": "cheque", "amount": 1000, "reference": "CHQ-777" });
    app.admin.post(&member.policy_path(&policy, "/account/payments"), cheque).await.created();
    app.admin.update_policy(&policy, json!({ "status": "rejected", "note": "Whisper" })).await.ok();
    assert!(obstacle(&app, &member).await.contains("not finished"));
    let payout = text(
        &app.admin.get(&member.policy_path(&policy, "/account")).await.ok()["entries"][0]["id"],
    );
    app.admin
        .post(
            &member.policy_path(&policy, &format!("/account/refunds/{payout}/paid")),
            json!({ "reference": "Unsold" }),
        )
        .await
        .ok();

    assert_eq!(erase(&app, &member).await.ok()["kept_until"], Value::Null);
    assert_eq!(traces(&app, &[CONTACTS, INSURED].concat()).await, [""; 0]);
    app.admin
        .post(&format!("/users/{}/erase", app.staff("staff").await.0), json!({}))
        .await
        .expect(404);
}

#[tokio::test]
async fn a_tenant_stays_in_the_carriers_reports_for_the_years_and_the_sums_for_good() {
    let app = TestApp::start().await;
    app.admin.patch("/organisation", json!({ "retention_years": 1 })).await.ok();
    let cover = json!({ "insurancePriceId": app.tier(1200).await });
    let lockout = app.lockout_of(zebulon(&app).await, &app.location(json!({})).await, cover).await;
    assert!(obstacle(&app, &lockout.member).await.contains("rents a studio"));
    app.admin
        .post(&format!("/reservations/{}/cancel", lockout.id), json!({ "timing": "next_cycle" }))
        .await
        .ok();
    app.set_day("2027-04-01").await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    console.submit("/console/reports", "file_report", &[("month", "2027-01")]).await.expect(303);
    let report =
        async || app.admin.get("/reports/insurance_coverage?month=2027-01").await.ok().to_string();
    let before = report().await;

    erase(&app, &lockout.member).await.ok();
    assert_eq!(traces(&app, &CONTACTS).await, [""; 0]);
    assert!(before.contains("Zebulon Rao") && report().await == before);

    app.set_day("2028-04-01").await;
    assert_eq!(traces(&app, &INSURED).await, [""; 0]);
    assert_eq!(report().await, before.replace("Zebulon Rao", "Erased"));
    let page = console.get("/console/reports?month=2027-01").await.text();
    let filing = &page.split("/console/reports/filings/").nth(1).unwrap()[..36];
    let filed = pdf::text(
        &console.get(&format!("/console/reports/filings/{filing}")).await.expect(200).bytes,
    );
    assert!(filed.contains("Erased") && !filed.contains("Zebulon"), "{filed}");
}

#[tokio::test]
async fn erasure_gives_no_way_to_rewrite_history() {
    let app = TestApp::start().await;
    let (erased, other) = (zebulon(&app).await, app.member().await);
    erase(&app, &erased).await.ok();
    for (change, member) in [
        ("changes = without_personal_values(changes)", &other),
        ("changes = '{}'", &erased),
        ("action = 'nothing'", &erased),
        ("actor_id = NULL", &erased),
        ("created_at = now()", &erased),
        ("note = 'Added later'", &erased),
    ] {
        let statement =
            format!("UPDATE audit_events SET {change} WHERE subject_id = '{}'", member.id);
        let error = sqlx::raw_sql(AssertSqlSafe(statement)).execute(app.pool()).await.unwrap_err();
        assert!(error.to_string().contains("can only be added to"), "{change}: {error}");
    }
}

#[tokio::test]
async fn invitations_to_any_address_that_the_member_has_had_are_erased_but_not_exported_unless_confirmed()
 {
    let app = TestApp::start().await;
    let (member, other, location) =
        (app.anyone.sign_up().await, app.member().await, app.location(json!({})).await);
    app.admin.patch(&member.path(""), json!({ "sign_in_email": "zebulon@example.com" })).await.ok();
    for email in [&member.email, "zebulon@example.com", &other.email] {
        let invitation =
            json!({ "studioId": app.studio(&location).await, "email": email, "billingDay": 5 });
        app.admin.post("/migration-invitations", invitation).await.created();
    }
    assert_eq!(app.admin.get(&member.path("/export")).await.ok()["invitations"], json!([]));

    erase(&app, &member).await.ok();
    assert_eq!(traces(&app, &[&member.email, "zebulon@example.com"]).await, [""; 0]);
    assert_eq!(app.count("migration_invitations WHERE state = 'open'").await, 1);
}

#[tokio::test]
async fn cancelled_cover_that_goes_on_keeps_its_member() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    app.set_day("2027-06-10").await;
    let later = json!({ "effective_date": "2027-11-30" });
    let asked = app.admin.post(&member.policy_path(&policy, "/cancel"), later).await.ok();
    app.admin.decide(&asked, "approve").await.ok();
    assert!(obstacle(&app, &member).await.contains("has yet to end"));
}

#[tokio::test]
async fn an_erased_members_policies_do_not_take_the_place_of_a_searchs_real_match() {
    let app = TestApp::start().await;
    let (benefit, gone) = (app.benefit().await, app.member().await);
    app.admin
        .update_policy(&gone.buy(alone(&benefit)).await, json!({ "status": "rejected" }))
        .await
        .ok();
    app.admin.post(&gone.path("/erase"), json!({})).await.ok();
    let member = app.member_with(json!({ "phone": "+915550177889" })).await;
    let policy = app
        .admin
        .activate(
            &member.buy(alone(&benefit)).await,
            json!({ "external_policy_id": "KG/2027/004512" }),
        )
        .await;

    for q in ["2027/00451", "55501778", &member.email] {
        let found = app.admin.get(&format!("/insurance_policies?q={q}")).await.ok();
        assert_eq!(column(&found, "id"), json!([policy["id"]]), "{q}");
        let export = app.admin.get(&format!("/exports/policies?q={q}")).await.text();
        assert!(export.contains(&member.id) && !export.contains(&gone.id), "{q}");
    }
}
