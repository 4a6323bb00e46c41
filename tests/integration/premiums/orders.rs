//! Premium orders, refunds, and the jobs that see them through.

use futures::future::join_all;

use crate::support::*;

/// A pending policy at ₹7,300 a year or ₹20 a day, and its member's wallet.
struct Scene {
    app: TestApp,
    provider: Client,
    member: Member,
    policy: Value,
    account: String,
}

impl Scene {
    async fn with_rupees(rupees: i64) -> Self {
        let app = TestApp::start().await;
        let ((provider, benefit), member) =
            (app.insurer(json!({ "plans": { "1A": plan(7300) } })).await, app.member().await);
        let (policy, account) =
            (member.buy(alone(&benefit)).await, app.give_wallet(&member, rupees).await);
        Self { app, provider, member, policy, account }
    }

    async fn collect(&self, options: Value) -> Response {
        self.provider.collect(&self.policy, options).await
    }

    async fn read(&self, order: &Value) -> Value {
        self.provider.get(&order_path(order)).await.ok()
    }

    async fn rupees_left(&self) -> i64 {
        self.app.balance(&self.account).await / 100
    }

    async fn set_wallet_status(&self, status: &str) {
        self.app
            .sandbox
            .patch(
                &format!("/wallet/pb-accounts/{}/status", self.account),
                json!({ "status": status }),
            )
            .await
            .ok();
    }
}

#[tokio::test]
async fn the_policys_premium_is_taken_once_however_often_it_is_asked_for() {
    let scene = Scene::with_rupees(20_000).await;
    let mut answers = join_all((0..8).map(|_| scene.collect(json!({})))).await;
    answers.sort_by_key(|answer| answer.status);
    let order = answers.pop().unwrap().created();
    assert!(answers.into_iter().all(|answer| answer.ok()["id"] == order["id"]));
    let expected = json!({ "user_id": scene.member.id, "premium_period": "annual", "for_date": null, "amount": 730_000, "currency": "INR", "failure_reason": null });
    assert_eq!(order, with(with(order.clone(), expected), entity(&scene.policy)));
    assert_eq!(state(&order), "success");

    let calls = scene.app.calls().await;
    assert_eq!(scene.provider.sync(&order).await.ok(), order);
    assert_eq!(scene.app.calls().await, calls);
    assert_eq!(
        scene.member.client.get(&scene.member.path("/wallet")).await.ok()["balance"],
        1_270_000
    );
    assert_eq!(scene.app.count("jobs WHERE key LIKE 'settle_order%'").await, 0);
    assert!(
        sqlx::query("UPDATE orders SET state = 'failed', payment_id = NULL")
            .execute(scene.app.pool())
            .await
            .is_err()
    );
}

#[tokio::test]
async fn a_lost_reply_is_pending_until_a_sync_finds_the_first_payment() {
    let scene = Scene::with_rupees(4000).await;
    let gift = json!({ "amount": 600_000, "source_ifsc": "X", "source_account_number": "2", "funding_type": "trust" });
    scene
        .app
        .sandbox
        .post(&format!("/wallet/pb-accounts/{}/deposits", scene.account), gift)
        .await
        .created();
    scene.app.fault("wallet", "drop_reply", 0, 1).await;
    let order = scene.collect(json!({})).await.created();
    assert_eq!((state(&order), &order["failure_reason"]), ("pending".to_owned(), &Value::Null));

    let payment_id: String =
        sqlx::query_scalar("SELECT id FROM sandbox.wallet_entries WHERE kind = 'payment'")
            .fetch_one(scene.app.pool())
            .await
            .unwrap();
    for _ in 0..2 {
        let synced = scene.provider.sync(&order).await.ok();
        assert_eq!(
            (&synced["wallet_txn_data"], &synced["amount"]),
            (&json!(format!("success:{payment_id}")), &json!(730_000))
        );
    }
    assert_eq!(scene.rupees_left().await, 2700);
}

#[tokio::test]
async fn a_refused_payment_succeeds_after_a_top_up() {
    let scene = Scene::with_rupees(100).await;
    let order = scene.collect(json!({})).await.created();
    assert_eq!(
        [&order["wallet_txn_data"], &order["failure_reason"]],
        ["failed", "There is not enough money in the wallet."]
    );
    scene.app.top_up(&scene.account, 10_000).await;
    scene.app.set_clock("2027-01-20T00:00:00Z").await;
    assert_eq!(state(&scene.collect(json!({})).await.ok()), "failed", "only a sync tries again");

    for synced in join_all((0..5).map(|_| scene.provider.sync(&order))).await {
        assert_eq!(state(&synced.ok()), "success");
    }
    assert_eq!(scene.rupees_left().await, 2800);
}

#[tokio::test]
async fn an_unknown_outcome_is_retried_after_1_and_5_minutes_an_hour_and_then_daily() {
    let scene = Scene::with_rupees(10_000).await;
    let app = &scene.app;
    app.fault("wallet", "error", 0, 5).await;
    let order = scene.collect(json!({})).await.created();
    let console = app.browser_of(ADMIN_EMAIL).await;
    let before = app.calls().await["wallet"].as_i64().unwrap();
    for (now, retries) in [
        ("15T06:00:59", 0),
        ("15T06:01:00", 1),
        ("15T06:05:59", 1),
        ("15T06:06:00", 2),
        ("15T07:05:59", 2),
        ("15T07:06:00", 3),
        ("16T07:05:59", 3),
        ("16T07:06:00", 4),
    ] {
        app.set_clock(&format!("2027-01-{now}Z")).await;
        assert_eq!(app.calls().await["wallet"], before + retries, "{now}");
        assert_eq!(
            console.get("/console").await.text().contains("Jobs that keep failing"),
            retries >= 2,
            "{now}"
        );
    }
    assert!(console.get("/console/orders").await.text().contains("Needs attention"));

    console
        .submit(
            "/console",
            "retry_job",
            &[("key", &format!("settle_order:{}", text(&order["id"])))],
        )
        .await
        .expect(303);
    assert_eq!(
        (state(&scene.read(&order).await), scene.rupees_left().await),
        ("success".to_owned(), 2700)
    );
    assert!(!console.get("/console").await.text().contains("Jobs that keep failing"));
}

#[tokio::test]
async fn a_pending_order_stays_with_the_account_that_may_have_paid_it() {
    let scene = Scene::with_rupees(10_000).await;
    scene.app.fault("wallet", "late_error", 0, 1).await;
    let order = scene.collect(json!({})).await.created();
    let new_account = scene.app.give_wallet(&scene.member, 10_000).await;
    assert_eq!(state(&scene.provider.sync(&order).await.ok()), "success");
    assert_eq!(
        (scene.rupees_left().await, scene.app.balance(&new_account).await),
        (2700, 1_000_000)
    );
}

#[tokio::test]
async fn a_frozen_wallet_fails_an_order_unless_an_earlier_call_was_paid() {
    let scene = Scene::with_rupees(10_000).await;
    scene.app.fault("wallet", "hang", 0, 1).await;
    let in_doubt = scene.collect(daily("2027-01-15")).await.created();
    scene.app.fault("wallet", "drop_reply", 0, 1).await;
    let paid = scene.collect(daily("2027-01-17")).await.created();
    scene.set_wallet_status("frozen").await;
    assert_eq!(state(&scene.provider.sync(&in_doubt).await.ok()), "failed");
    assert_eq!(state(&scene.provider.sync(&paid).await.ok()), "success");
    let refused = scene.collect(daily("2027-01-16")).await.created();
    assert_eq!(state(&refused), "failed");

    let new_account = scene.app.give_wallet(&scene.member, 100).await;
    assert_eq!(state(&scene.provider.sync(&refused).await.ok()), "success");
    assert_eq!(scene.app.balance(&new_account).await, 8000);
}

#[tokio::test]
async fn annual_and_daily_payment_mix_only_when_the_other_kind_has_failed() {
    let scene = Scene::with_rupees(50).await;
    let annual = scene.collect(json!({})).await.created();
    let today = scene.collect(json!({ "premium_period": "DAILY" })).await.created();
    assert_eq!(
        (state(&today), &today["for_date"], &today["amount"]),
        ("success".to_owned(), &json!("2027-01-15"), &json!(2000))
    );
    assert_eq!(scene.collect(daily("2027-01-15")).await.ok(), today);
    scene.app.top_up(&scene.account, 10_000).await;
    scene.provider.sync(&annual).await.refused(409, "BPO-1007");

    let other = Scene::with_rupees(10_000).await;
    let (annual, day) = tokio::join!(other.collect(json!({})), other.collect(daily("2027-01-16")));
    let (won, lost) = if annual.status == 201 { (annual, day) } else { (day, annual) };
    won.created();
    lost.refused(409, "BPO-1007");
}

#[tokio::test]
async fn each_refusal_has_its_code_and_moves_no_money() {
    let scene = Scene::with_rupees(10_000).await;
    let (app, provider) = (&scene.app, &scene.provider);
    app.admin.activate(&scene.policy, json!({})).await;
    for bad in [
        json!({ "benefit_entity_id": UNKNOWN_ID }),
        json!({ "benefit_entity_id": format!("consultation:{UNKNOWN_ID}") }),
        json!({ "benefit_entity_id": 7 }),
        json!({ "premium_period": "monthly" }),
        json!({ "for_date": "2027-01-15" }),
        daily("2027-02-30"),
        daily("2027-01-14"),
        daily("2028-01-15"),
    ] {
        scene.collect(bad).await.refused(400, "BPO-1003");
    }
    provider.get("/benefit_provider_orders?benefit_entity_id=x").await.refused(400, "BPO-1003");
    provider.get("/benefit_provider_orders/7").await.refused(400, "BPO-1003");
    provider.sync(&json!({ "id": UNKNOWN_ID })).await.refused(404, "BPO-1001");
    provider.collect(&json!({ "id": UNKNOWN_ID }), json!({})).await.refused(404, "BPO-1002");
    for caller in [&app.admin, &scene.member.client, &app.insurer(json!({})).await.0] {
        caller.collect(&scene.policy, json!({})).await.refused(403, "BPO-1004");
    }
    let without_wallet = app.member().await.buy(alone(&text(&scene.policy["benefit_id"]))).await;
    provider.collect(&without_wallet, json!({})).await.refused(409, "BPO-1006");
    let off = provider.at(&app.second_server(|config| config.wallet = None).await);
    off.collect(&scene.policy, json!({})).await.refused(503, "CD-1011");
    app.admin.update_policy(&scene.policy, json!({ "status": "expired" })).await.ok();
    scene.collect(json!({})).await.refused(409, "BPO-1005");
    assert_eq!((app.count("orders").await, scene.rupees_left().await), (0, 10_000));
}

#[tokio::test]
async fn a_list_counts_and_pages_only_the_callers_orders() {
    let scene = Scene::with_rupees(10_000).await;
    let (rival, benefit) = scene.app.insurer(json!({})).await;
    let rivals_policy = scene.member.buy(alone(&benefit)).await;
    let mut own = Vec::new();
    for day in ["2027-01-16", "2027-01-17", "2027-01-18"] {
        scene.app.set_clock(&format!("{day}T06:00:00Z")).await;
        own.insert(0, scene.collect(daily(day)).await.created());
        rival.collect(&rivals_policy, daily(day)).await.created();
    }
    let list = async |client: &Client, query: &str| {
        client.get(&format!("/benefit_provider_orders?{query}")).await.ok()
    };
    let page = list(&scene.provider, "limit=2&offset=1").await;
    assert_eq!((&page["data"], &page["total"]), (&json!(own[1..]), &json!(3)));
    assert_eq!(
        list(&scene.provider, "start_time=2027-01-17T06:00:00Z&end_time=2027-01-18T06:00:00Z")
            .await["data"],
        json!([own[1]])
    );

    let of_rivals_policy =
        format!("benefit_entity_id={}", text(&entity(&rivals_policy)["benefit_entity_id"]));
    assert_eq!(list(&scene.provider, &of_rivals_policy).await["total"], 0);
    let rival_id = text(&list(&rival, "").await["data"][0]["benefit_provider_id"]);
    let both = scene.app.provider_client(&[&text(&own[0]["benefit_provider_id"]), &rival_id]).await;
    assert_eq!(
        [&list(&both, "").await["total"], &list(&both, &of_rivals_policy).await["total"]],
        [6, 3]
    );
}

#[tokio::test]
async fn money_for_a_rejected_policy_goes_back_once_even_if_it_was_taken_unnoticed() {
    let scene = Scene::with_rupees(1000).await;
    let app = &scene.app;
    let paid = scene.collect(daily("2027-01-15")).await.created();
    app.fault("wallet", "drop_reply", 0, 1).await;
    let unnoticed = scene.collect(daily("2027-01-16")).await.created();
    assert_eq!(scene.rupees_left().await, 960);

    for _ in 0..2 {
        app.admin.update_policy(&scene.policy, json!({ "status": "rejected" })).await.ok();
    }
    app.fault("wallet", "drop_reply", 0, 1).await;
    app.run_jobs().await;
    assert_eq!(scene.read(&paid).await["refund_pending_amount"], 2000);
    app.set_clock("2027-01-15T07:00:00Z").await;
    for order in [paid, unnoticed] {
        let order = scene.provider.sync(&order).await.ok();
        assert_eq!([&order["refunded_amount"], &order["refund_pending_amount"]], [2000, 0]);
    }
    assert_eq!(
        (
            scene.rupees_left().await,
            app.count("sandbox.wallet_entries WHERE kind = 'refund'").await
        ),
        (1000, 2)
    );
}

#[tokio::test]
async fn an_idempotency_key_repeats_the_answer_that_had_the_payment() {
    let scene = Scene::with_rupees(10_000).await;
    let provider = scene.provider.header("idempotency-key", "k");
    let order = provider.collect(&scene.policy, json!({})).await.created();
    assert_eq!(
        (provider.collect(&scene.policy, json!({})).await.created(), state(&order)),
        (order, "success".to_owned())
    );
    provider.collect(&scene.policy, daily("2027-01-15")).await.refused(422, "CD-1007");
}

#[tokio::test]
async fn a_partner_cannot_link_the_wallet_of_a_stranger() {
    let scene = Scene::with_rupees(100).await;
    let key = scene.app.admin.api_key("partner", &[]).await;
    let (partner, own) = (
        scene.app.anyone.token_for_key(&text(&key["key"])).await,
        scene.app.anyone.partner_member(&key, "1").await,
    );
    own.client.get(&own.path("/wallet")).await.refused(409, "BPO-1006");
    partner
        .put(&own.path("/wallet"), json!({ "account_id": scene.account }))
        .await
        .refused(409, "CD-1008");
    partner
        .put(&own.path("/wallet"), json!({ "account_id": "../x" }))
        .await
        .invalid(&["account_id"]);
}

#[tokio::test]
async fn a_receipt_shows_the_payment_and_the_page_outlives_the_wallet() {
    let scene = Scene::with_rupees(10_000).await;
    let order = scene.collect(json!({})).await.created();
    let receipt = scene
        .member
        .client
        .get(
            &scene
                .member
                .policy_path(&scene.policy, &format!("/payments/{}/receipt", text(&order["id"]))),
        )
        .await;
    let receipt = pdf::text(&receipt.expect(200).bytes);
    assert!(
        receipt.contains("Annual premium ₹7,300.00")
            && receipt.contains(&text(&order["wallet_txn_data"])["success:".len()..]),
        "{receipt}"
    );

    scene.app.fault("wallet", "hang", 0, 1).await;
    let page = scene
        .app
        .browser_of(&scene.member.email)
        .await
        .get(&format!("/my/policies/{}", text(&scene.policy["id"])))
        .await
        .expect(200)
        .text();
    assert!(page.contains("cannot be shown right now") && page.contains("Receipt"));
}

#[tokio::test]
async fn an_account_id_that_is_cut_short_is_refused_and_one_from_before_is_no_dead_end() {
    let scene = Scene::with_rupees(10_000).await;
    let (path, short) = (scene.member.path("/wallet"), &scene.account[..35]);
    scene.app.admin.put(&path, json!({ "account_id": short })).await.invalid(&["account_id"]);

    scene
        .app
        .sql(&format!("UPDATE users SET wallet_account_id = '{short}' WHERE role = 'member'"))
        .await;
    let order = scene.collect(json!({})).await.created();
    assert_eq!(state(&order), "failed");
    scene.app.admin.put(&path, json!({ "account_id": scene.account })).await.ok();
    assert_eq!(state(&scene.provider.sync(&order).await.ok()), "success");
}

#[tokio::test]
async fn of_partners_who_link_one_account_at_once_only_one_succeeds() {
    let app = TestApp::start().await;
    let mut rivals = Vec::new();
    for _ in 0..6 {
        let key = app.admin.api_key("partner", &[]).await;
        rivals.push((
            app.anyone.token_for_key(&text(&key["key"])).await,
            app.anyone.partner_member(&key, "1").await,
        ));
    }
    for _ in 0..5 {
        let link = json!({ "account_id": app.open_wallet(&rivals[0].1, 1).await });
        let tries = rivals.iter().map(async |(partner, member)| {
            partner.put(&member.path("/wallet"), link.clone()).await.status
        });
        let mut statuses = join_all(tries).await;
        statuses.sort();
        assert_eq!(statuses, [200, 409, 409, 409, 409, 409]);
    }
}

#[tokio::test]
async fn a_second_debit_that_the_wallet_hides_is_found_in_its_own_records() {
    let scene = Scene::with_rupees(10_000).await;
    let check = async || {
        let arguments =
            ["check-wallet", "--days", "9999", "--database-url", &scene.app.database_url];
        let output = finish(coverdesk(&arguments), "").await;
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    };
    scene.collect(daily("2027-01-15")).await.created();
    scene.app.fault("wallet", "late_error", 0, 1).await;
    let order = scene.collect(daily("2027-01-16")).await.created();
    assert_eq!(check().await, (true, "Orders compared: 1. Differences: 0.\n".to_owned()));

    scene.app.sql("UPDATE sandbox.wallet_entries SET idempotency_key = NULL").await;
    assert_eq!(state(&scene.provider.sync(&order).await.ok()), "success");
    let (agrees, report) = check().await;
    let line = format!(
        "Order {}: account {} was debited ₹40.00, but ₹20.00 is recorded.",
        text(&order["id"]),
        scene.account
    );
    assert!(!agrees && report.starts_with(&line), "{report}");
}
