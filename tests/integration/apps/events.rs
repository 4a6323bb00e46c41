use super::Market;
use crate::support::*;

#[tokio::test]
async fn every_payment_refund_request_and_death_is_told_to_those_who_may_know() {
    let (market, receiver) = (Market::open().await, Receiver::start().await);
    let (app, admin) = (&market.app, &market.app.admin);
    let collector = app.provider_client(&[&market.provider_id]).await;
    let rival = app
        .anyone
        .token_for_key(&text(&admin.issuer_key(&admin.provider(json!({})).await).await["key"]))
        .await;
    let stranger =
        app.anyone.token_for_key(&text(&admin.api_key("partner", &[]).await["key"])).await;
    let script = app.anyone.token_for_key(&text(&admin.api_key("admin", &[]).await["key"])).await;
    let readers = [&market.partner, &market.insurer, &collector, &script, &rival, &stranger];
    let mut endpoints = Vec::new();
    for (place, reader) in readers.iter().enumerate() {
        endpoints.push(
            reader
                .post("/webhook_endpoints", json!({ "url": format!("{}/{place}", receiver.url) }))
                .await
                .created(),
        );
    }

    let member = market.member("a").await;
    let spouse = member.spouse().await;
    let policy = member.buy(application(&market.benefit, &[&spouse])).await;
    let path = |rest: &str| member.policy_path(&policy, rest);
    let cash = market.pay_cash(&member, &policy, 1000).await;
    admin
        .post(
            &path(&format!("/account/payments/{}/reverse", text(&cash["id"]))),
            json!({ "reason": "Wrong member" }),
        )
        .await
        .created();
    app.pay_link(
        &member.ask(&policy, "account/payments", json!({ "method": "online" })).await.created(),
    )
    .await;
    app.deliver_webhooks().await;
    app.run_jobs().await;
    market.issue(&policy).await;
    let asked = member.ask(&policy, "cancel", json!({})).await.ok();
    member
        .client
        .delete(&path(&format!("/requests/{}", text(&asked["policy_request_id"]))))
        .await
        .ok();
    admin.decide(&member.ask(&policy, "cancel", json!({})).await.ok(), "decline").await.ok();
    let death = json!({ "dependant_id": spouse, "died_on": "2027-01-15", "keep_plan": true });
    admin.post(&member.path("/deaths/preview"), death.clone()).await.ok();
    admin.post(&member.path("/deaths"), death).await.ok();
    admin.delete(&member.path(&format!("/deaths/{spouse}"))).await.ok();
    admin.decide(&member.ask(&policy, "cancel", json!({})).await.ok(), "approve").await.ok();
    app.run_jobs().await;
    app.set_day("2027-01-25").await;

    let all = "policy.created payment.received payment.reversed payment.received policy.activated policy.request_opened \
        policy.request_withdrawn policy.request_opened policy.request_declined member.died member.death_taken_back \
        policy.request_opened policy.cancelled refund.paid";
    let private = [
        "policy.request_opened",
        "policy.request_withdrawn",
        "member.died",
        "member.death_taken_back",
    ];
    let public = Vec::from_iter(all.split(' ').filter(|kind| !private.contains(kind))).join(" ");
    for (place, (reader, wanted)) in
        readers.iter().zip([all, all, &public, all, "", ""]).enumerate()
    {
        assert_eq!(reader.event_types().await.replace(" policy.updated", ""), wanted, "{place}");
        let (mut fed, mut posted) = (
            reader.events().await,
            receiver.events(&format!("/{place}"), &endpoints[place]).as_array().unwrap().clone(),
        );
        assert!(
            fed.iter().all(
                |event| event["data"].get("external_id") == (place == 0).then_some(&json!("a"))
            )
        );
        posted.iter_mut().for_each(|event| drop(event.as_object_mut().unwrap().remove("delivery")));
        for events in [&mut fed, &mut posted] {
            events.sort_by_key(|event| text(&event["id"]));
        }
        assert_eq!(fed, posted, "{place}");
    }
    let online = &market.partner.events().await[3]["data"];
    assert_eq!(
        json!([online["method"], online["amount"], online["policy_id"]]),
        json!(["online", 584_000, policy["id"]])
    );
}

#[tokio::test]
async fn wallets_payouts_time_and_erasure_have_their_events() {
    let market = Market::open().await;
    let (app, admin) = (&market.app, &market.app.admin);
    let (member, policy) = market.applicant("a").await;
    let wallet = app.give_wallet(&member, 1).await;
    market.insurer.collect(&policy, json!({})).await.created();
    app.top_up(&wallet, 5000).await;
    market.pay_cash(&member, &policy, 1000).await;
    member.ask(&policy, "account/payments", json!({ "method": "wallet" })).await.created();
    market.decide(&policy, "decline", json!({ "reason": "No." })).await.ok();
    app.run_jobs().await;
    let entries = admin.get(&member.policy_path(&policy, "/account")).await.ok()["entries"].take();
    let payout =
        entries.as_array().unwrap().iter().find(|entry| entry["state"] == "payout").unwrap();
    admin
        .post(
            &member.policy_path(&policy, &format!("/account/refunds/{}/paid", text(&payout["id"]))),
            json!({ "reference": "UTR1" }),
        )
        .await
        .ok();
    assert_eq!(
        market.partner.event_types().await,
        "policy.created order.failed payment.received payment.received order.succeeded policy.rejected order.refunded refund.paid refund.paid"
    );
    admin.post(&member.path("/erase"), json!({})).await.ok();
    let events = market.partner.events().await;
    assert!(
        events.last().unwrap()["type"] == "member.erased"
            && events.iter().all(|event| event["data"]["external_id"].is_null())
    );
    assert_eq!(market.partner.all("/partner/members?").await[0]["status"], "erased");

    let (member, policy) = market.applicant("b").await;
    market.issue(&policy).await;
    admin.update_policy(&policy, json!({ "status": "requires_policy_reissuance" })).await.ok();
    market
        .decide(
            &policy,
            "issue",
            with(json!({ "external_policy_id": "SH-9" }), term("2027-01-15", "2028-01-14")),
        )
        .await
        .ok();
    let mut seen = market.partner.event_types().await;
    for day in ["2028-01-15", "2028-03-01", "2029-06-01"] {
        app.set_day(day).await;
        member.status(&policy).await;
        seen = format!("{seen} {}", market.partner.event_types().await);
    }
    assert_says(
        &seen,
        &[
            "policy.needs_reissuance policy.activated",
            "policy.entered_grace",
            "policy.lapsed",
            "policy.expired",
        ],
    );
}

#[tokio::test]
async fn only_admins_hear_of_rentals() {
    let market = Market::open().await;
    let app = &market.app;
    let lockout =
        app.lockout_of(market.member("a").await, &app.location(json!({})).await, json!({})).await;
    lockout.ask("add-insurance", cover(&app.tier(1200).await, "next_cycle")).await.ok();
    app.set_card(&lockout, "declines").await;
    for day in ["2027-02-16", "2027-02-17"] {
        app.set_day(day).await;
    }
    lockout.ask("cancel", json!({ "timing": "immediate" })).await.ok();
    app.deliver_webhooks().await;
    assert_eq!(
        app.admin.event_types().await,
        "lockout.created lockout.updated lockout.payment_failed lockout.ended"
    );
    assert!(market.partner.events().await.is_empty());
}

#[tokio::test]
async fn a_change_that_commits_late_is_not_passed_over() {
    let market = Market::open().await;
    let (member, policy) = market.applicant("a").await;
    let mut slow = market.app.pool().begin().await.unwrap();
    let change = format!(
        "INSERT INTO new_events SELECT gen_random_uuid(), 'policy.updated', id, primary_user_id, provider_id, 'all', '{{}}', created_at FROM insurance_policies;
         UPDATE insurance_policies SET revision = 50 WHERE primary_user_id = '{}'", member.id);
    sqlx::raw_sql(sqlx::AssertSqlSafe(change)).execute(&mut *slow).await.unwrap();
    market.applicant("b").await;
    let page = market.partner.get("/events").await.ok();
    let mark = text(&market.partner.all("/partner/policies?").await[1]["updated_at"]);
    assert_eq!(column(&page, "type"), json!(["policy.created", "policy.created"]));
    slow.commit().await.unwrap();
    let next =
        market.partner.get(&format!("/events?after={}", text(&page["next_cursor"]))).await.ok();
    assert_eq!(column(&next, "type"), json!(["policy.updated"]));
    let changed = market.partner.all(&format!("/partner/policies?updated_since={mark}&")).await;
    assert_eq!([&changed[1]["id"], &changed[1]["revision"]], [&policy["id"], &json!(50)]);
}

#[tokio::test]
async fn a_cursor_is_refused_only_if_events_after_it_are_gone() {
    let market = Market::open().await;
    let (app, partner) = (&market.app, &market.partner);
    let after =
        async |cursor: &Value| partner.get(&format!("/events?after={}", text(cursor))).await;
    let early = after(&json!("latest")).await.ok()["next_cursor"].take();
    market.applicant("a").await;
    let late = after(&early).await.ok()["next_cursor"].take();
    app.set_day("2027-04-14").await;
    assert_eq!(column(&after(&early).await.ok(), "type"), json!(["policy.created"]));
    app.set_day("2027-04-16").await;
    after(&early).await.refused(410, "CD-1017");
    assert_eq!(
        after(&late).await.ok(),
        json!({ "data": [], "next_cursor": late, "has_more": false })
    );
    after(&json!("ev_999")).await.refused(410, "CD-1017");
    after(&json!("yesterday")).await.invalid(&["after"]);

    // As if the backup was made now, and the reader had gone on to a later event.
    app.sql("INSERT INTO holds (cause, since, noticed_at, is_searched) VALUES ('restore', now(), now(), true); DELETE FROM holds").await;
    for id in ["b", "c"] {
        market.applicant(id).await;
    }
    after(&json!("ev_2")).await.refused(410, "CD-1017");
    assert_eq!(after(&late).await.ok()["data"].as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn what_an_endpoint_missed_follows_as_soon_as_it_answers() {
    for (last_day, has_new_event) in [(17, true), (17, false), (30, true)] {
        let (market, receiver) = (Market::open().await, Receiver::start().await);
        let app = &market.app;
        market.partner.post("/webhook_endpoints", json!({ "url": receiver.url })).await.created();
        *receiver.status.lock().unwrap() = 503;
        for id in ["a", "b", "c"] {
            market.applicant(id).await;
        }
        for time in ["06:00", "06:01", "06:06", "07:06"] {
            app.set_clock(&format!("2027-01-15T{time}:00Z")).await;
        }
        for day in 16..=last_day {
            app.set_clock(&format!("2027-01-{day}T08:00:00Z")).await;
        }
        *receiver.status.lock().unwrap() = 204;
        receiver.got.lock().unwrap().clear();
        if has_new_event {
            market.applicant("d").await;
            app.run_jobs().await;
        } else {
            app.set_clock(&format!("2027-01-{last_day}T08:05:00Z")).await;
        }
        assert_eq!(receiver.got.lock().unwrap().len(), 3 + usize::from(has_new_event));
        assert_eq!(app.count("outbox WHERE channel = 'webhook' AND state <> 'sent'").await, 0);
    }
}

#[tokio::test]
async fn an_endpoint_that_a_key_added_ends_with_it_until_its_successor_takes_it_over() {
    let (market, receiver) = (Market::open().await, Receiver::start().await);
    let (app, wanted) = (&market.app, json!({ "url": receiver.url }));
    let endpoint = market.partner.post("/webhook_endpoints", wanted.clone()).await.created();
    let for_another = with(wanted.clone(), json!({ "api_key_id": market.key["id"] }));
    market.insurer.post("/webhook_endpoints", for_another).await.refused(403, "IP-1012");
    assert_eq!(market.insurer.get("/webhook_endpoints").await.ok()["total"], 0);
    let (member, policy) = market.applicant("a").await;
    app.run_jobs().await;

    let successor = app
        .admin
        .post(
            "/api_keys",
            json!({ "name": "New", "role": "partner", "succeeds": market.key["id"] }),
        )
        .await
        .created();
    let partner = app.anyone.token_for_key(&text(&successor["key"])).await;
    app.admin.delete(&format!("/api_keys/{}", text(&market.key["id"]))).await.expect(204);
    market.pay_cash(&member, &policy, 100).await;
    assert_eq!(column(&partner.get("/webhook_endpoints").await.ok(), "active"), json!([false]));
    partner
        .post(&format!("/webhook_endpoints/{}/switch_on", text(&endpoint["id"])), json!({}))
        .await
        .expect(204);
    market.issue(&policy).await;
    app.run_jobs().await;
    assert_eq!(
        column(&receiver.events("/", &endpoint), "type"),
        json!(["policy.activated", "policy.created"])
    );
    assert_eq!(partner.events().await.len(), 3);

    for _ in 1..10 {
        partner.post("/webhook_endpoints", wanted.clone()).await.created();
    }
    partner.post("/webhook_endpoints", wanted).await.refused(409, "CD-1008");
}
