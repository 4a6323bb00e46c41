//! A restore, and a leap of the clock.

use std::process::Command;

use sqlx::PgPool;

use super::restored::{Backup, Restored};
use crate::support::*;

async fn receipt_numbers(pool: &PgPool, condition: &str) -> Vec<i64> {
    let sql = format!(
        "SELECT receipt_number FROM premium_entries WHERE receipt_number IS NOT NULL AND {condition}"
    );
    sqlx::query_scalar(sqlx::AssertSqlSafe(sql)).fetch_all(pool).await.unwrap()
}

async fn count_mail(app: &TestApp) -> i64 {
    app.count("sandbox.mails").await
}

async fn with_autopay(app: &TestApp, benefit: &str) -> (Member, Value, String) {
    let (member, policy) = app.insured(benefit, term("2027-01-15", "2028-01-14")).await;
    let wallet = app.give_wallet(&member, 5000).await;
    member
        .client
        .put(&member.policy_path(&policy, "/account/autopay"), json!({ "enabled": true }))
        .await
        .ok();
    (member, policy, wallet)
}

fn kinds<const N: usize>(expected: [(&str, i64); N]) -> Vec<(String, i64)> {
    expected.map(|(kind, rupees)| (kind.to_owned(), rupees)).into()
}

#[tokio::test]
async fn after_a_restore_nothing_moves_until_it_is_released_and_nothing_is_paid_twice() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (_, _, daily_wallet) = with_autopay(&app, &benefit).await;
    let (yearly, policy) = app.insured(&benefit, json!({})).await;
    let yearly_wallet = app.give_wallet(&yearly, 9000).await;
    let (online, online_policy) = app.insured(&benefit, json!({})).await;
    let backup = Backup::of(&app).await;

    provider.collect(&policy, json!({})).await.created();
    let pay_online = async |client: &Client| {
        client
            .post(
                &online.policy_path(&online_policy, "/account/payments"),
                json!({ "method": "online" }),
            )
            .await
    };
    app.pay_link(&pay_online(&online.client).await.created()).await.unwrap();
    app.set_day("2027-01-18").await;
    let balances =
        async || (app.balance(&daily_wallet).await / 100, app.balance(&yearly_wallet).await / 100);
    assert_eq!(balances().await, (5000 - 40, 9000 - 3650));
    let mails = count_mail(&app).await;

    app.simulation.services.clock().hold_at("2027-01-19T06:30:00Z".parse().unwrap());
    let restored = backup.restore(&app).await;
    let provider = provider.at(&restored.url);
    provider.collect(&policy, json!({})).await.refused(503, "CD-1016");
    pay_online(&online.client.at(&restored.url)).await.refused(503, "CD-1016");
    restored
        .admin
        .post("/hold/release", json!({ "without_search": true }))
        .await
        .refused(409, "CD-1008");
    restored.jobs.catch_up().await.unwrap();

    let found =
        [("entered", 10), ("entered", 10), ("entered", 10), ("entered", 3650), ("entered", 3650)];
    assert_eq!(restored.differences().await, kinds(found));
    assert_eq!((balances().await, count_mail(&app).await), ((5000 - 40, 9000 - 3650), mails));
    let hold = restored.admin.get("/hold").await.ok();
    assert_eq!(column(&hold["holds"], "since"), json!(["2027-01-15T06:00:00Z"]));
    assert!(text(&hold["to_redo"][0]).contains("Erase again"));

    restored.release().await;
    provider.collect(&policy, json!({})).await.ok();
    assert_eq!(balances().await, (5000 - 50, 9000 - 3650));
    assert!(restored.differences().await.is_empty() && count_mail(&app).await > mails);
    let account = restored.admin.get(&online.policy_path(&online_policy, "/account")).await.ok();
    assert_eq!(account["due_amount"], 0);
    let highest = receipt_numbers(app.pool(), "true").await.into_iter().max().unwrap();
    let new = receipt_numbers(&restored.pool, "entered_on = '2027-01-19'").await;
    assert!(new.len() == 6 && new.iter().all(|number| *number > highest), "{new:?}");
}

#[tokio::test]
async fn a_payment_for_a_lost_policy_blocks_its_wallet_until_it_is_entered() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, payer) = (app.member().await, app.member().await);
    let wallet = app.give_wallet(&member, 9000).await;
    let backup = Backup::of(&app).await;
    provider.collect(&member.buy(alone(&benefit)).await, json!({})).await.created();
    let path = payer.policy_path(&payer.buy(alone(&benefit)).await, "/account/payments");
    app.pay_link(&payer.client.post(&path, json!({ "method": "online" })).await.created())
        .await
        .unwrap();

    let restored = backup.restore(&app).await;
    restored.release().await;
    assert_eq!(restored.differences().await, kinds([("unplaced", 3650); 2]));
    let buy_again = async |member: &Member| {
        member
            .client
            .at(&restored.url)
            .post(&member.path("/insurance_policies"), alone(&benefit))
            .await
            .created()
    };
    let (policy, other) = (buy_again(&member).await, buy_again(&payer).await);
    let order = provider.at(&restored.url).collect(&policy, json!({})).await.created();
    assert!(text(&order["failure_reason"]).contains("not recorded here"), "{order}");

    for difference in
        restored.admin.get("/payment_differences").await.ok()["data"].as_array().unwrap()
    {
        let close = format!("/payment_differences/{}/close", text(&difference["id"]));
        restored.admin.post(&close, json!({})).await.invalid(&["note"]);
        let mut right = &other;
        if difference["method"] == "wallet" {
            restored
                .admin
                .post(&close, json!({ "policy_id": other["id"] }))
                .await
                .invalid(&["policy_id"]);
            right = &policy;
        }
        restored.admin.post(&close, json!({ "policy_id": right["id"] })).await.expect(204);
    }
    for (member, policy) in [(&member, &policy), (&payer, &other)] {
        assert_eq!(
            restored.admin.get(&member.policy_path(policy, "/account")).await.ok()["due_amount"],
            0
        );
    }
    provider.at(&restored.url).sync(&order).await.expect(409);
    app.simulation.services.clock().hold_at("2027-01-17T06:30:00Z".parse().unwrap());
    restored.jobs.catch_up().await.unwrap();
    assert_eq!((restored.differences().await, app.balance(&wallet).await), (vec![], 535_000));
}

#[tokio::test]
async fn a_refund_that_the_backup_lacks_is_not_sent_again() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let dates = || term("2026-03-01", "2027-02-28");
    let (in_wallet, online) =
        (app.insured(&benefit, dates()).await, app.insured(&benefit, dates()).await);
    let wallet = app.give_wallet(&in_wallet.0, 3650).await;
    provider.collect(&in_wallet.1, json!({})).await.created();
    app.pay_link(
        &online.0.ask(&online.1, "account/payments", json!({ "method": "online" })).await.created(),
    )
    .await
    .unwrap();
    app.deliver_webhooks().await;
    let backup = Backup::of(&app).await;
    let cancel = async |admin: &Client| {
        for (member, policy) in [&in_wallet, &online] {
            let asked = member
                .client
                .at(&admin.base_url)
                .post(&member.policy_path(policy, "/cancel"), json!({}))
                .await
                .ok();
            admin.decide(&asked, "approve").await.ok();
        }
    };
    cancel(&app.admin).await;
    app.run_jobs().await;
    let refunded =
        async || (app.balance(&wallet).await, app.count("sandbox.razorpay_refunds").await);
    let once = refunded().await;
    assert!(once.0 > 0 && once.1 == 1, "{once:?}");

    let restored = backup.restore(&app).await;
    restored.jobs.catch_up().await.unwrap();
    assert_eq!(restored.differences().await, kinds([("unknown_refund", once.0 / 100); 2]));
    cancel(&restored.admin).await;
    restored.release().await;
    assert_eq!(refunded().await, once);
    for (member, policy) in [&in_wallet, &online] {
        let entry =
            &restored.admin.get(&member.policy_path(policy, "/account")).await.ok()["entries"][0];
        assert!(
            entry["state"] == "payout" && text(&entry["reason"]).contains("a restore has lost"),
            "{entry}"
        );
    }

    // The lost refund has been matched, so a later one goes back by itself.
    let later = in_wallet
        .0
        .client
        .at(&restored.url)
        .post(&in_wallet.0.path("/insurance_policies"), alone(&benefit))
        .await
        .created();
    app.top_up(&wallet, 3650).await;
    provider.at(&restored.url).collect(&later, json!({})).await.created();
    restored.admin.update_policy(&later, json!({ "status": "rejected" })).await.ok();
    restored.jobs.catch_up().await.unwrap();
    assert_eq!(app.balance(&wallet).await, once.0 + 365_000);
}

#[tokio::test]
async fn a_restore_by_hand_is_noticed_and_a_day_is_paid_once_even_without_the_search() {
    let app = TestApp::start().await;
    let (_, _, wallet) = with_autopay(&app, &app.benefit().await).await;
    let backup = Backup::of(&app).await;
    app.set_day("2027-01-18").await;

    let url = empty_database().await;
    let programs = database::cluster::programs::installed(None)
        .unwrap()
        .join("initdb")
        .canonicalize()
        .unwrap();
    let mut by_hand = Command::new(programs.with_file_name("pg_restore"));
    by_hand.args(["--dbname", &url, &backup.file()]);
    assert!(finish(by_hand, "").await.status.success());
    let restored = Restored::start(&app, &url).await;
    app.fault("wallet_records", "error", 0, 1000).await;
    restored.jobs.catch_up().await.unwrap();

    let refusal = restored.admin.post("/hold/release", json!({})).await.refused(409, "CD-1008");
    assert!(text(&refusal["detail"]).contains("did not give the records of 1 wallet"), "{refusal}");
    restored.admin.post("/hold/release", json!({ "without_search": true })).await.expect(204);
    restored.jobs.catch_up().await.unwrap();
    assert_eq!(receipt_numbers(&restored.pool, "true").await.len(), 4);
    assert_eq!(app.balance(&wallet).await, 500_000 - 4000);

    app.sandbox.delete("/control/faults").await.ok();
    app.simulation.services.clock().hold_at("2027-01-18T09:00:00Z".parse().unwrap());
    restored.jobs.catch_up().await.unwrap();
    assert_eq!(restored.differences().await, []);
}

#[tokio::test]
async fn a_clock_that_is_400_days_fast_changes_nothing() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let (member, policy, wallet) = with_autopay(&app, &benefit).await;
    let buyer = app.member().await;
    app.sql("UPDATE installation SET is_demo = false").await;
    app.run_jobs().await;
    let (mails, clock) = (count_mail(&app).await, app.simulation.services.clock());

    // Before any job has looked at the clock.
    clock.hold_at("2028-02-19T06:00:00Z".parse().unwrap());
    assert_eq!(member.status(&policy).await, "active");
    member
        .ask(&policy, "account/payments", json!({ "method": "wallet" }))
        .await
        .refused(503, "CD-1016");
    buyer.try_buy(alone(&benefit)).await.refused(503, "CD-1016");
    app.run_jobs().await;

    clock.hold_at("2027-01-16T06:00:00Z".parse().unwrap());
    app.run_jobs().await;
    assert_eq!(column(&app.admin.get("/hold").await.ok()["holds"], "cause"), json!(["clock"]));
    assert_eq!((app.balance(&wallet).await, count_mail(&app).await), (500_000 - 1000, mails));
    let browser = app.browser_of(ADMIN_EMAIL).await;
    assert!(browser.get("/console/hold").await.text().contains("It has come back"));
    browser.submit("/console/hold", "release_hold", &[]).await.expect(303);
    app.run_jobs().await;
    assert_eq!(
        (member.status(&policy).await.as_str(), app.balance(&wallet).await),
        ("active", 500_000 - 2000)
    );
}

#[tokio::test]
async fn jobs_come_back_with_a_clock_that_was_a_little_fast() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let (member, policy) = app.insured(&benefit, term("2026-03-01", "2027-02-28")).await;
    app.sql("UPDATE installation SET is_demo = false").await;
    app.set_day("2027-02-10").await;
    app.simulation.services.clock().hold_at("2027-01-16T06:00:00Z".parse().unwrap());
    app.run_jobs().await;

    let asleep = "jobs WHERE due_at > '2027-01-18'";
    assert_eq!((app.count(asleep).await, app.count("holds").await), (0, 0));
    assert_eq!(member.status(&policy).await, "active");
}

#[tokio::test]
async fn a_wallet_that_the_backup_lacks_is_searched_when_it_is_linked_again() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let backup = Backup::of(&app).await;
    let (_, _, wallet) = with_autopay(&app, &benefit).await;
    app.set_day("2027-01-17").await;
    let restored = backup.restore(&app).await;
    restored.release().await;

    let member = app.anyone.at(&restored.url).sign_up().await.onboarded(json!({})).await;
    let link =
        async || restored.admin.put(&member.path("/wallet"), json!({ "account_id": wallet })).await;
    app.fault("wallet_records", "error", 0, 1).await;
    link().await.refused(502, "CD-1012");
    link().await.ok();
    assert_eq!(restored.differences().await, kinds([("unplaced", 10); 3]));

    let policy = restored
        .admin
        .activate(&member.buy(alone(&benefit)).await, term("2027-01-15", "2028-01-14"))
        .await;
    let first =
        text(&restored.admin.get("/payment_differences?entered=false").await.ok()["data"][0]["id"]);
    restored
        .admin
        .post(&format!("/payment_differences/{first}/close"), json!({ "policy_id": policy["id"] }))
        .await
        .expect(204);
    member
        .client
        .put(&member.policy_path(&policy, "/account/autopay"), json!({ "enabled": true }))
        .await
        .ok();
    app.simulation.services.clock().hold_at("2027-01-18T06:30:00Z".parse().unwrap());
    restored.jobs.catch_up().await.unwrap();
    assert_eq!(
        (restored.differences().await, app.balance(&wallet).await),
        (vec![], 500_000 - 4000)
    );
}

#[tokio::test]
async fn what_was_paid_for_a_lost_change_waits_until_the_change_is_made_again() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    let (wallet, spouse) = (app.give_wallet(&member, 9000).await, member.spouse().await);
    provider.collect(&policy, json!({})).await.created();
    let backup = Backup::of(&app).await;
    let add_spouse = async |admin: &Client| {
        let change = json!({ "add_dependant_ids": [spouse], "nominee_details": nominee(&spouse) });
        let asked = member
            .client
            .at(&admin.base_url)
            .post(&member.policy_path(&policy, "/changes"), change)
            .await;
        admin.decide(&asked.json(), "approve").await.ok();
    };
    add_spouse(&app.admin).await;
    let left = app.balance(&wallet).await;
    assert!(left < 535_000);

    let restored = backup.restore(&app).await;
    restored.jobs.catch_up().await.unwrap();
    add_spouse(&restored.admin).await;
    restored.release().await;
    let account = restored.admin.get(&member.policy_path(&policy, "/account")).await.ok();
    assert_eq!(
        (app.balance(&wallet).await, &account["due_amount"], &account["credit_amount"]),
        (left, &json!(0), &json!(0))
    );
}

#[tokio::test]
async fn an_imported_familys_renewal_a_death_and_an_erasure_can_be_redone_during_the_hold() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let book = "family_id,relationship,first_name,last_name,date_of_birth,gender,phone,policy_number,start_date,end_date,paid
F1,self,Arjun,Iyer,1990-01-01,male,+915550100200,KG-1,2026-02-01,2027-01-31,3650";
    app.admin.post_bytes(&format!("/users/import?benefit_id={benefit}"), book).await.ok();
    let imported = app.admin.get("/insurance_policies?q=KG-1").await.ok()["data"][0].take();
    let family = Member {
        id: text(&imported["primary_user_id"]),
        email: String::new(),
        client: app.admin.clone(),
    };
    let family_wallet = app.give_wallet(&family, 9000).await;
    let (dying, _, dying_wallet) = with_autopay(&app, &benefit).await;
    let leaving = app.member().await;
    let backup = Backup::of(&app).await;
    let holder = app.admin.get(&dying.path("")).await.ok()["self_dependant_id"].take();
    let live_through = async |admin: &Client| {
        let death =
            json!({ "dependant_id": holder, "died_on": "2027-01-15", "write_to_name": "Ravi" });
        admin.post(&dying.path("/deaths"), death).await.ok();
        assert!(admin.post(&leaving.path("/erase"), json!({})).await.status < 300);
        admin.post(&family.policy_path(&imported, "/renew"), json!({})).await.created()
    };
    provider.collect(&live_through(&app.admin).await, json!({})).await.created();
    app.set_day("2027-01-18").await;
    let balances = async || (app.balance(&family_wallet).await, app.balance(&dying_wallet).await);
    let before = balances().await;

    let restored = backup.restore(&app).await;
    restored.jobs.catch_up().await.unwrap();
    let renewal = live_through(&restored.admin).await;
    let lost = restored.admin.get("/payment_differences").await.ok()["data"].take();
    let lost = lost.as_array().unwrap().iter().find(|one| one["kind"] == "unplaced").unwrap();
    let close = format!("/payment_differences/{}/close", text(&lost["id"]));
    restored.admin.post(&close, json!({ "policy_id": renewal["id"] })).await.expect(204);
    restored.release().await;

    provider.at(&restored.url).collect(&renewal, json!({})).await.ok();
    assert_eq!(balances().await, before);
    assert_eq!(restored.admin.get(&format!("/users?q={}", leaving.email)).await.ok()["total"], 0);
}

#[tokio::test]
async fn the_search_goes_on_after_a_release_without_it() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    let backup = Backup::of(&app).await;
    app.pay_link(
        &member.ask(&policy, "account/payments", json!({ "method": "online" })).await.created(),
    )
    .await
    .unwrap();
    app.deliver_webhooks().await;

    let restored = backup.restore(&app).await;
    app.fault("razorpay", "error", 0, 1000).await;
    restored.jobs.catch_up().await.unwrap();
    restored.admin.post("/hold/release", json!({ "without_search": true })).await.expect(204);
    let due_and_failing = async || {
        restored.jobs.catch_up().await.unwrap();
        let account = restored.admin.get(&member.policy_path(&policy, "/account")).await.ok();
        (
            account["due_amount"].as_i64().unwrap(),
            restored.admin.get("/troubles").await.text().contains("search_failing"),
        )
    };
    assert_eq!(due_and_failing().await, (365_000, true));
    app.sandbox.delete("/control/faults").await.ok();
    assert_eq!(due_and_failing().await, (0, false));
    assert_eq!(restored.differences().await, kinds([("entered", 3650)]));
}
