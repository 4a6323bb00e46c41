//! What is wrong shows on To do, in `doctor` and in the metrics.

use std::sync::Arc;
use std::time::Duration;

use services::Services;
use upstream::razorpay::{RazorpayClient, RazorpaySettings};
use upstream::stripe::{StripeClient, StripeSettings};

use crate::support::*;

async fn kinds(admin: &Client) -> Value {
    column(&admin.get("/troubles").await.ok(), "kind")
}

fn razorpay(app: &TestApp, key_id: &str) -> Option<Arc<RazorpayClient>> {
    let settings = RazorpaySettings {
        key_id: key_id.to_owned(),
        key_secret: sandbox::RAZORPAY_KEY_SECRET.to_owned(),
        webhook_secret: None,
        base_url: Some(format!("{}/razorpay/", app.sandbox.base_url).parse().unwrap()),
        timeout: Duration::from_secs(3),
    };
    Some(Arc::new(RazorpayClient::new(settings).unwrap()))
}

async fn as_if_real(app: &TestApp) {
    app.sql("UPDATE installation SET is_demo = false, has_backups_elsewhere = true").await;
    app.run_jobs().await;
}

#[tokio::test]
async fn mail_that_was_given_up_is_shown_everywhere_and_can_be_resent_at_once() {
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    app.run_jobs().await;
    member.buy(alone(&benefit)).await;
    app.fault("mail", "error", 0, 1).await;
    app.sql("UPDATE outbox SET attempts = 12 WHERE state = 'waiting'").await;
    app.run_jobs().await;
    assert_eq!(kinds(&app.admin).await, json!(["given_up_messages"]));
    let console = app.browser_of(ADMIN_EMAIL).await;
    assert!(console.get("/console").await.text().contains("1 mail or webhook was not delivered"));

    let (server, _) = app.serve(&[("COVERDESK_METRICS_LISTEN", "127.0.0.1:0")]).await;
    let metrics = server.metrics().await;
    for line in
        ["given_up_messages 1", "backup_missing 1", "test_keys 1", "on_hold 0", "disk_full 0"]
    {
        assert!(metrics.contains(&format!("coverdesk_{line}\n")), "{metrics}");
    }
    let doctor = output_of(&["doctor", "--database-url", &app.database_url]).await;
    assert!(
        doctor.contains("Warning: No backup has been made") && doctor.contains("Warning: 1 mail"),
        "{doctor}"
    );
    drop(server);

    console.submit("/console", "resend_messages", &[]).await.expect(303);
    assert_eq!(app.mails_about(&member.email, "application").await.len(), 1);
    app.sql("UPDATE outbox SET state = 'failed'").await;
    app.admin.post("/messages/dismiss", json!({})).await.ok();
    assert_eq!(kinds(&app.admin).await, json!(["backup_missing", "test_keys"]));
}

#[tokio::test]
async fn a_full_disk_is_named() {
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (_server, anyone) = app.serve(&[]).await;
    let refuse = "LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$";
    app.sql(&format!(
        "CREATE FUNCTION no_rows() RETURNS trigger {refuse};
         CREATE FUNCTION no_tables() RETURNS event_trigger {refuse};
         CREATE TRIGGER no_room BEFORE INSERT ON users EXECUTE FUNCTION no_rows();
         CREATE EVENT TRIGGER no_room ON ddl_command_start WHEN TAG IN ('CREATE TABLE AS') EXECUTE FUNCTION no_tables()"
    )).await;

    let login = json!({ "email": "asha@example.com", "password": PASSWORD });
    for answer in [anyone.post("/auth/sign_up", login).await, anyone.get("/readyz").await] {
        assert!(text(&answer.refused(503, "CD-1010")["detail"]).contains("disk is full"));
    }
    assert_eq!(kinds(&app.admin.at(&anyone.base_url)).await[0], "disk_full");
    let doctor = finish(coverdesk(&["doctor", "--database-url", &app.database_url]), "").await;
    assert!(
        !doctor.status.success()
            && String::from_utf8(doctor.stdout).unwrap().contains("disk is full")
    );

    app.sql("DROP EVENT TRIGGER no_room").await;
    anyone.get("/readyz").await.ok();
}

#[tokio::test]
async fn a_link_that_razorpay_refuses_is_shown_to_admins_and_the_member_is_sent_another_way() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    let path = member.policy_path(&policy, "/account/payments");
    let pay = async |server: &str| {
        member.client.at(server).post(&path, json!({ "method": "online" })).await
    };
    let not_activated =
        app.second_server(|config| config.razorpay = razorpay(&app, "rzp_live_new")).await;
    for _ in 0..2 {
        assert!(
            text(&pay(&not_activated).await.refused(502, "CD-1012")["detail"])
                .contains("Pay in another way")
        );
    }
    assert!(
        text(&app.admin.get("/troubles").await.ok()[0]["detail"])
            .contains("does not accept the keys")
    );

    // The sandbox's Razorpay takes no link that lasts over six months.
    let ahead = platform::Clock::new(chrono_tz::Asia::Kolkata);
    ahead.hold_at("2027-09-01T06:00:00Z".parse().unwrap());
    let refused = app.second_server(|config| config.clock = ahead).await;
    assert!(text(&pay(&refused).await.expect(502).json()["detail"]).contains("Pay in another way"));
    assert!(
        text(&app.admin.get("/troubles").await.ok()[0]["detail"])
            .contains("six months away”, for ₹3,650")
    );

    pay(&app.anyone.base_url).await.created();
    assert_eq!(kinds(&app.admin).await, json!([]));
}

#[tokio::test]
async fn what_is_paid_with_test_keys_is_marked_and_stops_counting_once_they_are_live() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let pay = async |(member, policy): &(Member, Value)| {
        app.pay_link(
            &member.ask(policy, "account/payments", json!({ "method": "online" })).await.created(),
        )
        .await;
        app.deliver_webhooks().await;
    };
    let account = async |(member, policy): &(Member, Value)| {
        app.admin.get(&member.policy_path(policy, "/account")).await.ok()
    };
    let (real, tried) =
        (app.insured(&benefit, json!({})).await, app.insured(&benefit, json!({})).await);
    let applicant = app.member().await;
    let application = applicant.buy(alone(&benefit)).await;
    let rejected = (applicant, application);
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    pay(&real).await;
    app.lockout(&location, json!({ "insurancePriceId": tier })).await;
    assert!(!app.anyone.get("/sign-in").await.text().contains("Test mode"));

    as_if_real(&app).await;
    let report =
        async || app.admin.get("/reports/insurance_coverage?month=2027-01&format=json").await.ok();
    let without_tests = report().await;
    pay(&tried).await;
    pay(&rejected).await;
    let (unpaid, its_policy) = app.insured(&benefit, json!({})).await;
    unpaid.ask(&its_policy, "account/payments", json!({ "method": "online" })).await.created();
    assert_eq!(app.mails_about(&tried.0.email, "[Test: no money moved]").await.len(), 1);
    assert_eq!(app.count("analytics.premium_statement WHERE reference LIKE 'Test%'").await, 2);
    app.admin.update_policy(&rejected.1, json!({ "status": "rejected" })).await.ok();
    let rental = app.lockout(&location, json!({ "insurancePriceId": tier })).await;
    app.deliver_webhooks().await;
    assert!(app.anyone.get("/sign-in").await.text().contains("Test mode"));
    assert_eq!(kinds(&app.admin).await, json!(["test_keys"]));
    assert_ne!(report().await, without_tests);
    let entry = account(&tried).await["entries"][0].take();
    assert_eq!(
        (&entry["is_test"], &account(&real).await["entries"][0]["is_test"]),
        (&json!(true), &json!(false))
    );
    let receipt = app
        .admin
        .get(&tried.0.policy_path(&tried.1, &format!("/payments/{}/receipt", text(&entry["id"]))))
        .await;
    assert!(pdf::text(&receipt.bytes).contains("Test: no money moved"));

    let mut config = app.simulation.config.clone();
    let stripe = config.stripe.as_ref().unwrap().settings();
    let live = StripeSettings {
        secret_key: "sk_live_1".to_owned(),
        webhook_secret: None,
        insurance_product_id: stripe.insurance_product_id.clone(),
        base_url: stripe.base_url.clone(),
        timeout: stripe.timeout,
    };
    (config.razorpay, config.stripe) =
        (razorpay(&app, "rzp_live_1"), Some(Arc::new(StripeClient::new(live).unwrap())));
    let services = Services::start(config).await.unwrap();
    for _ in 0..2 {
        services.runner().await.unwrap().run_due_jobs().await.unwrap();
    }

    for (who, due) in [(&real, 0), (&tried, 365_000), (&rejected, 0)] {
        let account = account(who).await;
        assert_eq!(
            (&account["due_amount"], &account["credit_amount"]),
            (&json!(due), &json!(0)),
            "{account}"
        );
    }
    assert_eq!(
        app.admin.get(&format!("/reservations/{}", rental.id)).await.ok()["status"],
        "abandoned"
    );
    assert_eq!(app.count("payment_links WHERE state IN ('live', 'withdrawn')").await, 0);
    assert_eq!(report().await, without_tests);
}

#[tokio::test]
async fn a_test_payment_that_has_no_mark_gets_one_while_the_keys_are_test_keys() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    app.pay_link(
        &member.ask(&policy, "account/payments", json!({ "method": "online" })).await.created(),
    )
    .await;
    app.deliver_webhooks().await;
    app.sql("INSERT INTO payment_links (id, policy_id, amount, state, gateway_id, expires_at, created_at) SELECT gen_random_uuid(), policy_id, 1, 'closed', 'plink_live', now(), created_at FROM payment_links").await;
    as_if_real(&app).await;
    assert_eq!(app.count("payment_links WHERE is_test").await, 0);

    app.simulation.services.runner().await.unwrap().run_due_jobs().await.unwrap();
    let account = app.admin.get(&member.policy_path(&policy, "/account")).await.ok();
    assert_eq!(account["entries"][0]["is_test"], true);
    assert_eq!(app.count("payment_links WHERE NOT is_test").await, 1);
}
