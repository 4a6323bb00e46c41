use std::sync::Arc;

use upstream::webhooks::WebhookSender;

use crate::support::*;

#[tokio::test]
async fn partners_and_providers_get_signed_events_about_their_own_data_only() {
    let (app, receiver) = (TestApp::start().await, Receiver::start().await);
    let (insurer, rival) =
        (app.admin.provider(json!({})).await, app.admin.provider(json!({})).await);
    let (partner, provider) =
        (app.admin.api_key("partner", &[]).await, app.admin.api_key("provider", &[&insurer]).await);
    let (to_partner, to_provider) = (
        receiver.endpoint(&app.admin, &partner, "/partner").await.created(),
        receiver.endpoint(&app.admin, &provider, "/provider").await.created(),
    );
    for key in
        [app.admin.api_key("partner", &[]).await, app.admin.api_key("provider", &[&rival]).await]
    {
        receiver.endpoint(&app.admin, &key, "/stranger").await.created();
    }
    let (benefit, member) = (
        app.admin.benefit_of(&insurer, json!({})).await,
        app.anyone.partner_member(&partner, "1").await.onboarded(json!({})).await,
    );
    app.give_wallet(&member, 5000).await;
    let policy = member.buy(alone(&benefit)).await;
    let order = app.provider_client(&[&insurer]).await.collect(&policy, json!({})).await.created();
    app.admin.update_policy(&policy, json!({ "status": "rejected" })).await.ok();
    app.member().await.buy(alone(&benefit)).await;
    app.run_jobs().await;

    let events = receiver.events("/partner", &to_partner);
    assert_eq!(
        column(&events, "type"),
        json!([
            "order.refunded",
            "order.succeeded",
            "payment.received",
            "policy.created",
            "policy.rejected",
            "refund.paid"
        ])
    );
    assert_eq!(
        (&events[1]["data"], &events[3]["data"]["status"], &events[4]["data"]["id"]),
        (&with(order, json!({ "external_id": "1" })), &json!("pending"), &policy["id"])
    );
    assert_eq!(receiver.events("/provider", &to_provider).as_array().unwrap().len(), 7);

    app.admin.delete(&format!("/api_keys/{}", text(&provider["id"]))).await.expect(204);
    app.member().await.buy(alone(&benefit)).await;
    app.run_jobs().await;
    assert_eq!(receiver.got.lock().unwrap().len(), 13);
}

#[tokio::test]
async fn a_failure_is_retried_with_back_off_and_can_be_resent_but_no_redirect_is_followed() {
    let (app, receiver) = (TestApp::start().await, Receiver::start().await);
    let insurer = app.admin.provider(json!({})).await;
    let endpoint = receiver
        .endpoint(&app.admin, &app.admin.api_key("provider", &[&insurer]).await, "/in")
        .await
        .created();
    *receiver.status.lock().unwrap() = 307;
    app.member().await.buy(alone(&app.admin.benefit_of(&insurer, json!({})).await)).await;
    for (time, tries) in [
        ("06:00:00", 1),
        ("06:00:59", 1),
        ("06:01:00", 2),
        ("06:05:59", 2),
        ("06:06:00", 3),
        ("07:06:00", 4),
    ] {
        app.set_clock(&format!("2027-01-15T{time}Z")).await;
        assert_eq!(
            app.admin.get("/messages?channel=webhook").await.ok()["data"][0]["attempts"],
            tries,
            "{time}"
        );
    }
    for day in 17..=28 {
        app.set_day(&format!("2027-01-{day}")).await;
    }
    let logged = app.admin.get("/messages?channel=webhook").await.ok()["data"][0].clone();
    assert_eq!(
        (&logged["state"], &logged["last_result"]),
        (&json!("failed"), &json!("The endpoint answered 307. Redirects are not followed."))
    );

    *receiver.status.lock().unwrap() = 200;
    assert_eq!(
        app.admin.post(&format!("/messages/{}/resend", text(&logged["id"])), json!({})).await.ok()
            ["state"],
        "sent"
    );
    // The thirteen tries, the one by hand, and the probe of 06:05:59, which does not count.
    assert_eq!(
        column(&receiver.events("/in", &endpoint), "delivery"),
        json!(vec![&logged["id"]; 15])
    );
}

#[tokio::test]
async fn a_private_address_is_refused_when_it_is_set_and_when_it_is_used() {
    let (app, receiver) = (TestApp::start().await, Receiver::start().await);
    let strict = app.admin.at(&app
        .second_server(|config| config.webhooks = Arc::new(WebhookSender::new(false)))
        .await);
    let insurer = app.admin.provider(json!({})).await;
    let key = app.admin.api_key("provider", &[&insurer]).await;
    receiver.endpoint(&strict, &key, "/in").await.invalid(&["url"]);

    receiver.endpoint(&app.admin, &key, "/in").await.created();
    app.member().await.buy(alone(&app.admin.benefit_of(&insurer, json!({})).await)).await;
    let id = text(&app.admin.get("/messages?channel=webhook").await.ok()["data"][0]["id"]);
    assert!(
        text(&strict.post(&format!("/messages/{id}/resend"), json!({})).await.ok()["last_result"])
            .contains("private address")
    );
    assert!(receiver.got.lock().unwrap().is_empty());
}

#[tokio::test]
async fn an_endpoint_that_is_gone_is_switched_off_until_an_admin_switches_it_on() {
    let (app, receiver) = (TestApp::start().await, Receiver::start().await);
    let key = app.admin.api_key("partner", &[]).await;
    let endpoint = receiver.endpoint(&app.admin, &key, "/").await.created();
    let benefit = app.benefit().await;
    let buy = async |id: &str| {
        app.anyone
            .partner_member(&key, id)
            .await
            .onboarded(json!({}))
            .await
            .buy(alone(&benefit))
            .await;
        app.run_jobs().await;
    };
    *receiver.status.lock().unwrap() = 410;
    buy("1").await;
    buy("2").await;
    app.set_day("2027-01-20").await;

    assert_eq!(receiver.got.lock().unwrap().len(), 1);
    assert!(
        receiver.got.lock().unwrap()[0].1["user-agent"].to_str().unwrap().starts_with("Coverdesk/")
    );
    assert_eq!(column(&app.admin.get("/webhook_endpoints").await.ok(), "active"), json!([false]));
    assert!(
        app.browser_of(ADMIN_EMAIL)
            .await
            .get("/console/webhooks")
            .await
            .text()
            .contains("Switched off")
    );

    *receiver.status.lock().unwrap() = 204;
    let switch_on = format!("/webhook_endpoints/{}/switch_on", text(&endpoint["id"]));
    app.admin.post(&switch_on, json!({})).await.expect(204);
    assert_eq!(app.admin.post("/messages/resend", json!({})).await.ok(), json!({ "messages": 1 }));
    buy("3").await;
    assert_eq!(receiver.got.lock().unwrap().len(), 3);
}

#[tokio::test]
async fn an_endpoint_that_hangs_holds_up_no_other() {
    let (app, receiver) = (TestApp::start().await, Receiver::start().await);
    let mute = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (slow, quick) =
        (app.admin.api_key("partner", &[]).await, app.admin.api_key("partner", &[]).await);
    let hanging = json!({ "api_key_id": slow["id"], "url": format!("http://{}", mute.local_addr().unwrap()) });
    app.admin.post("/webhook_endpoints", hanging).await.created();
    receiver.endpoint(&app.admin, &quick, "/").await.created();
    let benefit = app.benefit().await;
    for (id, key) in [&slow; 9].into_iter().chain([&quick]).enumerate() {
        app.anyone
            .partner_member(key, &id.to_string())
            .await
            .onboarded(json!({}))
            .await
            .buy(alone(&benefit))
            .await;
    }

    let arrived = eventually("the event", async || receiver.got.lock().unwrap().first().map(drop));
    tokio::select! {
        () = app.simulation.jobs.run(std::future::pending()) => panic!("it stopped"),
        () = arrived => {}
    }
    // In one queue, the eight before it would have had their tries.
    assert!(
        app.count("outbox WHERE channel = 'webhook' AND state = 'waiting' AND attempts > 0").await
            < 8
    );
}
