//! The programs in `examples/`.

use std::cell::Cell;
use std::collections::BTreeMap;

use nix::sys::signal::Signal;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use reqwest::Method;

use super::Market;
use crate::support::generated::{COMPILE_TYPESCRIPT, GENERATE_PYTHON, Workshop};
use crate::support::*;

#[tokio::test]
async fn the_insurer_issues_declines_and_collects_once() {
    let market = Market::open().await;
    let (app, workshop) = (&market.app, Workshop::of(&market.app.anyone).await);
    let ((rich, paid), (poor, unpaid)) = (market.applicant("a").await, market.applicant("b").await);
    let (_, without_wallet) = market.applicant("c").await;
    let old = app.member_with(json!({ "date_of_birth": "1950-01-01" })).await;
    let declined = old.buy(alone(&market.benefit)).await;
    let wallets = [app.give_wallet(&rich, 5000).await, app.give_wallet(&poor, 100).await];
    workshop.run(COMPILE_TYPESCRIPT, &["examples/insurer.ts"]).await;
    let key = text(&app.admin.issuer_key(&market.provider_id).await["key"]);
    let run = async || {
        workshop
            .run(r#"COVERDESK_API_KEY=$2 node main.mjs "$1""#, &[&app.anyone.base_url, &key])
            .await
    };
    let lines = |lines: &[(&Value, &str)]| {
        String::from_iter(
            lines.iter().map(|(policy, words)| format!("{} {words}\n", text(&policy["id"]))),
        )
    };

    let first = [
        (&paid, "issued"),
        (&unpaid, "issued"),
        (&without_wallet, "issued"),
        (&declined, "declined"),
        (&paid, "success 365000"),
        (&unpaid, "failed 365000"),
    ];
    assert_eq!(run().await, lines(&first));
    app.top_up(&wallets[1], 3550).await;
    assert_eq!(run().await, lines(&[(&unpaid, "success 365000")]));
    assert_eq!(run().await, "");
    assert_eq!([app.balance(&wallets[0]).await, app.balance(&wallets[1]).await], [135_000, 0]);
}

const CHANGES: usize = 1000;

/// Something that may change one of these families. False if it was refused, or its server has died.
async fn change(
    admin: &Client,
    families: &[(String, String)],
    benefit: &str,
    random: &mut StdRng,
) -> Option<bool> {
    let (member, spouse) = &families[random.random_range(0..families.len())];
    let user = format!("/users/{member}");
    let held = admin
        .try_call(Method::GET, &format!("{user}/insurance_policies?limit=1"), &Value::Null)
        .await
        .ok()?
        .json();
    let policy = &held["data"][0];
    let id = policy["id"].as_str().unwrap_or(UNKNOWN_ID);
    let (own, any, number) =
        (format!("{user}/insurance_policies/{id}"), format!("/insurance_policies/{id}"), unique());
    let (method, path, body) = match (policy["status"].as_str(), random.random_range(0..20)) {
        (_, 0) => (Method::PATCH, user, json!({ "active": random.random_ratio(3, 4) })),
        (_, 1) => (
            Method::POST,
            format!("{user}/complete_onboarding"),
            json!({ "address": format!("{number} Hill Road") }),
        ),
        (_, 2) => (
            Method::PATCH,
            format!("{user}/dependants/{spouse}"),
            json!({ "last_name": format!("Rao{number}") }),
        ),
        (None | Some("rejected" | "cancelled"), _) => {
            (Method::POST, format!("{user}/insurance_policies"), application(benefit, &[spouse]))
        }
        (_, 3..10) => (
            Method::POST,
            format!("{own}/account/payments"),
            json!({ "method": "cash", "amount": number }),
        ),
        (Some("pending"), 10..12) => (Method::PATCH, any, json!({ "status": "rejected" })),
        (Some("pending"), _) => {
            let end = chrono::Utc::now().date_naive() + chrono::Days::new(30);
            (
                Method::PATCH,
                any,
                json!({ "status": "active", "external_policy_id": format!("N-{number}"), "end_date": end }),
            )
        }
        (_, 10..12) => (Method::POST, format!("{own}/renew"), json!({})),
        (_, turn) => match policy["waiting_request"]["id"].as_str() {
            Some(request) => (
                Method::POST,
                format!("/policy_requests/{request}/{}", ["approve", "decline"][turn % 2]),
                json!({}),
            ),
            None => (Method::POST, format!("{own}/cancel"), json!({})),
        },
    };
    Some(admin.try_call(method, &path, &body).await.ok()?.status < 300)
}

/// Times are written alike, and nulls left out.
fn plain(value: &Value) -> Value {
    match value {
        Value::Object(fields) => fields
            .iter()
            .filter(|(_, inner)| !inner.is_null())
            .map(|(name, inner)| (name.clone(), plain(inner)))
            .collect(),
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::String(words) => {
            words.parse::<chrono::DateTime<chrono::Utc>>().map_or(value.clone(), |time| json!(time))
        }
        _ => value.clone(),
    }
}

#[tokio::test]
async fn the_partners_copy_is_whole_after_a_thousand_changes_a_killed_server_and_no_webhook() {
    let (outside, url) = (TestApp::start().await, empty_database().await);
    let settings =
        [("COVERDESK_ALLOW_PRIVATE_WEBHOOKS", "true"), ("COVERDESK_REQUESTS_A_MINUTE", "0")];
    let ((mut doomed, one), (_second, two)) =
        tokio::join!(outside.serve_on(&url, &settings), outside.serve_on(&url, &settings));
    let admin = two.first_admin(&url).await;
    let benefit = admin
        .benefit_of(&admin.provider(json!({ "registers_patients": false })).await, json!({}))
        .await;
    let (key, rival) = (admin.api_key("partner", &[]).await, admin.api_key("partner", &[]).await);
    let (partner, receiver) =
        (two.token_for_key(&text(&key["key"])).await, Receiver::start().await);
    *receiver.status.lock().unwrap() = 500;
    partner.post("/webhook_endpoints", json!({ "url": receiver.url })).await.created();
    let mut families = Vec::new();
    for place in 0..44 {
        let member = two
            .partner_member(if place < 40 { &key } else { &rival }, &place.to_string())
            .await
            .onboarded(json!({}))
            .await;
        families.push((member.id.clone(), member.spouse().await));
    }
    let workshop = Workshop::of(&two).await;
    workshop.run(GENERATE_PYTHON, &[]).await;
    let script = r#"COVERDESK_API_KEY=$2 python3 "$ROOT/examples/partner.py" "$1" copy.json"#;
    let catch_up = async || workshop.run(script, &[&two.base_url, &text(&key["key"])]).await;
    let mut news = catch_up().await;

    let (done, runs) = (Cell::new(0), Cell::new(0));
    let writer = async |seed: u64| {
        let (mut random, mut client) =
            (StdRng::seed_from_u64(seed), admin.at(&[&one, &two][seed as usize % 2].base_url));
        // The copy is brought up to date at least three times while changes are being made.
        while done.get() < CHANGES || runs.get() < 3 {
            match change(&client, &families, &benefit, &mut random).await {
                Some(is_made) => done.set(done.get() + usize::from(is_made)),
                None => client = admin.clone(),
            }
        }
    };
    let reader = async {
        while done.get() < CHANGES || runs.get() < 3 {
            news += &catch_up().await;
            runs.set(runs.get() + 1);
        }
    };
    let killer = async {
        eventually("half of the changes", async || (done.get() > CHANGES / 2).then_some(())).await;
        doomed.stop_with(Signal::SIGKILL).await;
    };
    tokio::join!(futures::future::join_all((0..8).map(writer)), reader, killer);
    news += &catch_up().await;

    let copy: Value =
        serde_json::from_slice(&std::fs::read(workshop.0.path().join("copy.json")).unwrap())
            .unwrap();
    let mut policies = BTreeMap::new();
    for (place, (id, _)) in families[..40].iter().enumerate() {
        let user = admin.get(&format!("/users/{id}")).await.ok();
        let is_readable = user["active"] == true;
        assert_eq!(
            plain(&copy["members"][id]["details"]),
            if is_readable { plain(&user) } else { Value::Null }
        );
        for policy in admin
            .all(&format!("/users/{id}/insurance_policies?"))
            .await
            .into_iter()
            .filter(|_| is_readable)
        {
            let id = text(&policy["id"]);
            let listed = json!({ "external_id": place.to_string(), "updated_at": copy["policies"][&id]["updated_at"] });
            policies.insert(id, with(policy, listed));
        }
    }
    assert!(policies.len() > 40 && copy["members"].as_object().unwrap().len() == 40);
    assert_eq!(plain(&copy["policies"]), plain(&json!(policies)));
    let own = |event: &&Value| families[..40].iter().any(|(id, _)| event["data"]["user_id"] == *id);
    let happened =
        Vec::from_iter(admin.events().await.iter().filter(own).map(|event| text(&event["id"])));
    assert_eq!(Vec::from_iter(news.lines().map(|line| &line[..36])), happened);
    // The outbox is written with each change, and not from the feed.
    assert_eq!(admin.get("/messages?channel=webhook").await.ok()["total"], happened.len());
    assert_eq!(admin.get("/messages?state=sent").await.ok()["total"], 0);
}
