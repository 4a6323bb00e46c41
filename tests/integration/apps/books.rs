use super::Market;
use crate::support::*;

fn ids(records: &[Value]) -> Vec<&Value> {
    records.iter().map(|record| &record["id"]).collect()
}

#[tokio::test]
async fn a_quote_from_ages_is_what_the_purchase_costs() {
    let market = Market::open().await;
    let (app, path) = (&market.app, "/quotes?age=36&spouse_age=34&child_ages=6");
    let single = app.benefit_with(json!({ "plans": { "1A": plan(1000) } })).await;
    let quotes = app.anyone.get(path).await.ok();
    let member = market.member("1").await;
    let policy = member
        .buy(application(
            &market.benefit,
            &[&member.spouse().await, &member.child("2020-05-01").await],
        ))
        .await;
    assert_eq!(column(&quotes, "premium_amounts"), json!([policy["premium_amounts"]]));
    assert_eq!(
        [&quotes["data"][0]["plan_code"], &quotes["unavailable"][0]["benefit_id"]],
        [&policy["plan_code"], &json!(single)]
    );
    app.anyone.get("/quotes").await.invalid(&["age"]);
    app.anyone.get("/quotes?age=30&child_ages=two").await.invalid(&["child_ages"]);
    app.admin.patch("/organisation", json!({ "public_catalogue": false })).await.ok();
    app.anyone.get(path).await.refused(401, "CD-1001");
    assert_eq!(market.partner.get(path).await.ok(), quotes);
}

#[tokio::test]
async fn a_partner_finds_and_lists_only_its_own_and_sees_what_has_changed() {
    let market = Market::open().await;
    let (app, partner) = (&market.app, &market.partner);
    let ((asha, first), (_, second)) = (market.applicant("a").await, market.applicant("b").await);
    let rival = app.admin.api_key("partner", &[]).await;
    app.anyone
        .partner_member(&rival, "a")
        .await
        .onboarded(json!({}))
        .await
        .buy(alone(&market.benefit))
        .await;
    app.member().await.buy(alone(&market.benefit)).await;
    assert_eq!(ids(&partner.all("/partner/members?external_id=a&").await), [&json!(asha.id)]);
    assert_eq!(partner.get("/partner/members?external_id=c").await.ok()["total"], 0);
    partner.get("/partner/members?external_id=").await.invalid(&["external_id"]);
    assert_eq!(partner.all("/partner/members?").await.len(), 2);
    assert_eq!(ids(&partner.all("/partner/policies?external_id=b&").await), [&second["id"]]);
    assert_eq!(first["due_amount"], 365_000);

    let mark =
        std::cell::RefCell::new(text(&partner.all("/partner/policies?").await[1]["updated_at"]));
    let changes = async || {
        let since = mark.borrow().clone();
        let mut found = partner.all(&format!("/partner/policies?updated_since={since}&")).await;
        found.retain(|policy| policy["updated_at"] != since);
        mark.replace(found.last().map_or(since, |last| text(&last["updated_at"])));
        found
    };
    assert!(changes().await.is_empty());
    market.pay_cash(&asha, &first, 65_000).await;
    assert_eq!(column(&json!(changes().await), "due_amount"), json!([300_000]));
    market.issue(&first).await;
    assert_eq!(ids(&partner.all("/partner/policies?status=active&").await), ids(&changes().await));
    let asked = asha.ask(&first, "cancel", json!({})).await.ok();
    assert_eq!(changes().await[0]["waiting_request"]["id"], asked["policy_request_id"]);
    app.admin.decide(&asked, "decline").await.ok();
    assert_eq!(changes().await[0]["waiting_request"], json!(null));
    market.pay_cash(&asha, &first, 300_000).await;
    app.set_day("2028-01-01").await;
    changes().await;
    let renewal = asha.ask(&first, "renew", json!({})).await.created();
    let found = changes().await;
    assert_eq!(ids(&found), [&first["id"], &renewal["id"]]);
    assert_eq!([&found[0]["renewal_id"], &found[0]["external_id"]], [&renewal["id"], &json!("a")]);

    app.admin.patch(&asha.path(""), json!({ "active": false })).await.ok();
    let off = &partner.all("/partner/members?status=switched_off&").await[0];
    assert_eq!([&off["external_id"], &off["details"]], [&json!("a"), &json!(null)]);
    assert_eq!(ids(&partner.all("/partner/policies?").await), [&second["id"]]);
    app.admin.patch(&asha.path(""), json!({ "active": true })).await.ok();
    assert_eq!(changes().await.len(), 2);
}

#[tokio::test]
async fn an_insurer_reads_issues_and_collects_with_the_checks_of_its_file() {
    let market = Market::open().await;
    let (app, insurer) = (&market.app, &market.insurer);
    let member = market.member("a").await;
    let policy = member.buy(application(&market.benefit, &[&member.spouse().await])).await;
    let (other, second) = market.applicant("b").await;
    app.member().await.buy(alone(&app.benefit().await)).await;
    let waiting = insurer.all("/provider/policies?status=pending&").await;
    assert_eq!(ids(&waiting), [&policy["id"], &second["id"]]);
    let read = &waiting[0];
    assert_eq!(
        json!([
            read["people"][1]["date_of_birth"],
            read["nominee"]["name"],
            read["contact"]["phone"],
            read["account"]["due_amount"]
        ]),
        json!(["1992-04-15", "Spouse Name", "+915550100123", 584_000])
    );

    let numbered = |more: Value| with(json!({ "external_policy_id": "SH-1" }), more);
    market.decide(&policy, "issue", json!({})).await.invalid(&["external_policy_id"]);
    market
        .decide(&policy, "issue", numbered(term("2027-02-01", "2027-01-01")))
        .await
        .refused(400, "IP-1010");
    market
        .decide(&policy, "issue", numbered(term("2027-01-15", "2072-01-14")))
        .await
        .refused(400, "IP-1010");
    market
        .decide(&policy, "issue", numbered(json!({ "expected_revision": 7 })))
        .await
        .refused(409, "CD-1009");
    for _ in 0..2 {
        let issued =
            market.decide(&policy, "issue", numbered(json!({ "expected_revision": 1 }))).await.ok();
        assert_eq!(
            json!([issued["status"], issued["end_date"], issued["revision"]]),
            json!(["active", "2028-01-14", 2])
        );
    }
    market
        .decide(&policy, "issue", json!({ "external_policy_id": "SH-2" }))
        .await
        .refused(409, "IP-1016");
    market
        .decide(&policy, "decline", json!({ "reason": "Too late." }))
        .await
        .refused(409, "IP-1016");
    market
        .decide(&second, "issue", json!({ "external_policy_id": "sh-1" }))
        .await
        .invalid(&["external_policy_id"]);

    let owing = "/provider/policies?status=active&standing=unpaid&";
    assert_eq!(ids(&insurer.all(owing).await), [&policy["id"]]);
    app.give_wallet(&member, 10_000).await;
    insurer.collect(&policy, daily("2027-01-15")).await.created();
    assert!(insurer.all(owing).await.is_empty());
    app.set_day("2027-01-16").await;
    assert_eq!(insurer.all(owing).await[0]["due_amount"], 1600);

    let wallet = app.give_wallet(&other, 4000).await;
    insurer.collect(&second, json!({})).await.created();
    market.decide(&second, "decline", json!({})).await.invalid(&["reason"]);
    for _ in 0..2 {
        assert_eq!(
            market
                .decide(&second, "decline", json!({ "reason": "The form is not signed." }))
                .await
                .ok()["status"],
            "rejected"
        );
    }
    app.run_jobs().await;
    assert_eq!(app.balance(&wallet).await, 400_000);
    let key = json!({ "name": "App", "role": "partner", "may_issue": true });
    app.admin.post("/api_keys", key).await.invalid(&["may_issue"]);
}

#[tokio::test]
async fn a_wallet_is_shared_only_on_purpose_and_unlinking_stops_autopay() {
    let market = Market::open().await;
    let (app, partner) = (&market.app, &market.partner);
    let ((asha, policy), ravi) = (market.applicant("a").await, market.member("b").await);
    let wallet = app.give_wallet(&asha, 5000).await;
    let link = json!({ "account_id": wallet });
    let refused = partner.put(&ravi.path("/wallet"), link.clone()).await.refused(409, "CD-1008");
    assert_eq!(refused["errors"][0]["field"], "shared");
    let (asked, done) = app
        .browser_of(ADMIN_EMAIL)
        .await
        .confirm(
            &format!("/console/members/{}", ravi.id),
            "link_wallet",
            &[("user_id:id", &ravi.id), ("account_id", &wallet)],
        )
        .await;
    assert!(asked.contains("Another member has this wallet") && done.status == 303);
    assert_eq!(partner.put(&ravi.path("/wallet"), link).await.ok()["shared"], true);

    market.issue(&policy).await;
    partner
        .put(&asha.policy_path(&policy, "/account/autopay"), json!({ "enabled": true }))
        .await
        .ok();
    app.run_jobs().await;
    for _ in 0..2 {
        partner.delete(&asha.path("/wallet")).await.expect(204);
    }
    app.set_day("2027-01-20").await;
    assert_eq!(app.balance(&wallet).await, 499_000);
    assert_eq!(partner.get(&asha.policy_path(&policy, "/account")).await.ok()["autopay"], false);
    market.insurer.collect(&policy, daily("2027-01-16")).await.refused(409, "BPO-1006");
    assert_eq!(partner.get(&ravi.path("/wallet")).await.ok()["account_id"], wallet);
}

#[tokio::test]
async fn an_insurer_is_told_what_to_order_and_what_issuing_has_not_done() {
    let app = TestApp::start().await;
    let provider_id = app.admin.provider(json!({})).await;
    let benefit = app.admin.benefit_of(&provider_id, json!({})).await;
    let insurer =
        app.anyone.token_for_key(&text(&app.admin.issuer_key(&provider_id).await["key"])).await;
    let path =
        |policy: &Value, rest: &str| format!("/provider/policies/{}{rest}", text(&policy["id"]));
    let issue = async |policy: &Value, number: &str| {
        insurer.post(&path(policy, "/issue"), json!({ "external_policy_id": number })).await
    };
    let next_order =
        async |policy: &Value| insurer.get(&path(policy, "")).await.ok()["next_order"].clone();

    let (daily_payer, widowed) = (app.member().await, app.member().await);
    let policy = daily_payer.buy(alone(&benefit)).await;
    app.give_wallet(&daily_payer, 500).await;
    issue(&policy, "D1").await.ok();
    insurer.collect(&policy, daily("2027-01-15")).await.created();
    app.set_day("2027-01-23").await;
    assert_eq!(insurer.collect(&policy, next_order(&policy).await).await.created()["amount"], 8000);
    assert!(next_order(&policy).await.is_null());
    app.admin.update_policy(&policy, json!({ "status": "requires_policy_reissuance" })).await.ok();
    issue(&policy, "D1").await.refused(409, "CD-1008");

    let policy = widowed.buy(application(&benefit, &[&widowed.spouse().await])).await;
    app.give_wallet(&widowed, 9000).await;
    let holder = widowed.client.get(&widowed.path("")).await.ok()["self_dependant_id"].clone();
    app.admin
        .post(
            &widowed.path("/deaths"),
            json!({ "dependant_id": holder, "died_on": "2027-01-23", "write_to_name": "Meera" }),
        )
        .await
        .ok();
    let issued = issue(&policy, "D2").await.ok();
    assert!(issued["warnings"].to_string().contains("issued as 2A and not 1A"), "{issued}");
    assert_eq!((&issued["has_wallet"], &issued["next_order"]), (&json!(false), &Value::Null));
}

#[tokio::test]
async fn a_repeat_under_a_partners_new_key_gets_the_first_answer() {
    let app = TestApp::start().await;
    let old = app.admin.api_key("partner", &[]).await;
    let new = app
        .admin
        .post("/api_keys", json!({ "name": "Next", "role": "partner", "succeeds": old["id"] }))
        .await
        .created();
    let member = app.anyone.partner_member(&old, "a").await.onboarded(json!({})).await;
    let mut added = Vec::new();
    for key in [&old, &new] {
        let partner =
            app.anyone.token_for_key(&text(&key["key"])).await.header("idempotency-key", "once");
        added.push(
            partner
                .post(&member.path("/dependants"), person("child", "Tara", "2020-01-01"))
                .await
                .created(),
        );
    }
    assert_eq!(added[0], added[1]);
}
