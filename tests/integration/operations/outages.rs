//! Servers and PostgreSQL are killed, and outside services hang.

use std::cell::{Cell, RefCell};

use database::cluster::{Cluster, DataDir};
use futures::future::join_all;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use reqwest::Method;

use crate::support::*;

const CLIENTS: usize = 6;
/// Of those that are acknowledged before, between and after the faults.
const PAYMENTS_BETWEEN_FAULTS: usize = 10;

/// Sends each request to the servers in turn until one is available, as a partner's app would.
#[derive(Default)]
struct Balancer {
    addresses: RefCell<Vec<String>>,
    turn: Cell<usize>,
    retries: Cell<usize>,
}

impl Balancer {
    async fn call(&self, client: &Client, method: Method, path: &str, body: Value) -> Value {
        let client = client.header("idempotency-key", &unique().to_string());
        let response = eventually("a server to answer", async || {
            let address =
                self.addresses.borrow()[self.turn.replace(self.turn.get() + 1) % 2].clone();
            let answer = client.at(&address).try_call(method.clone(), path, &body).await.ok();
            let answer = answer.filter(|response| response.status != 503);
            self.retries.set(self.retries.get() + usize::from(answer.is_none()));
            answer
        })
        .await;
        assert!(response.status < 300, "{path}: {}", response.text());
        response.json()
    }
}

#[tokio::test]
async fn what_was_acknowledged_outlasts_a_killed_server_and_a_crash_of_postgresql() {
    let (outside, folder) = (TestApp::start().await, tempfile::tempdir().unwrap());
    let cluster = Cluster::start(DataDir::try_lock(folder.path()).unwrap().unwrap()).await.unwrap();
    let url = cluster.url();
    let ((mut victim, one), (_survivor, two)) =
        tokio::join!(outside.serve_on(&url, &[]), outside.serve_on(&url, &[]));
    let admin = two.first_admin(&url).await;
    let provider_id = admin.provider(json!({})).await;
    let (benefit, key) =
        (admin.benefit_of(&provider_id, json!({})).await, admin.api_key("partner", &[]).await);
    let provider =
        two.token_for_key(&text(&admin.api_key("provider", &[&provider_id]).await["key"])).await;
    let partner = two.header("api-key", &text(&key["key"]));
    let balancer = Balancer {
        addresses: vec![one.base_url.clone(), two.base_url.clone()].into(),
        ..Balancer::default()
    };
    let (sales, is_over) = (RefCell::new(Vec::new()), Cell::new(false));

    let sell = async |_| {
        while !is_over.get() {
            let name = format!("Asha{}", unique());
            let token = balancer
                .call(&partner, Method::POST, "/auth/token", json!({ "external_id": name }))
                .await;
            let member = Member::from_token(&two, token, String::new());
            balancer
                .call(
                    &member.client,
                    Method::POST,
                    &member.path("/complete_onboarding"),
                    profile(&name),
                )
                .await;
            let account = outside.open_wallet(&member, 5000).await;
            balancer
                .call(
                    &admin,
                    Method::PUT,
                    &member.path("/wallet"),
                    json!({ "account_id": account }),
                )
                .await;
            let policy = balancer
                .call(
                    &member.client,
                    Method::POST,
                    &member.path("/insurance_policies"),
                    alone(&benefit),
                )
                .await;
            let order = balancer
                .call(&provider, Method::POST, "/benefit_provider_orders", entity(&policy))
                .await;
            balancer.call(&admin, Method::GET, "/insurance_policies", Value::Null).await;
            sales.borrow_mut().push((member, policy, order, account));
        }
    };
    let more_sales = async || {
        let goal = sales.borrow().len() + PAYMENTS_BETWEEN_FAULTS;
        eventually("more sales", async || (sales.borrow().len() >= goal).then_some(())).await;
    };
    let cause_faults = async {
        more_sales().await;
        victim.stop_with(Signal::SIGKILL).await;
        more_sales().await;
        let (successor, client) = outside.serve_on(&url, &[]).await;
        balancer.addresses.borrow_mut()[0] = client.base_url;
        // The first makes PostgreSQL quit without saving, and recover from its log. The second is an orderly restart.
        for signal in [Signal::SIGQUIT, Signal::SIGINT] {
            let retries = balancer.retries.get();
            let pid =
                std::fs::read_to_string(folder.path().join("postgres/cluster/postmaster.pid"))
                    .unwrap();
            kill(Pid::from_raw(pid.lines().next().unwrap().parse().unwrap()), signal).unwrap();
            more_sales().await;
            assert!(balancer.retries.get() > retries, "no request met the restart");
        }
        is_over.set(true);
        successor
    };
    let (_successor, _) = tokio::join!(cause_faults, join_all((0..CLIENTS).map(sell)));

    let (sales, pool) =
        (sales.into_inner(), coverdesk::connection::connect(&url, 2).await.unwrap());
    eventually("the jobs to settle what was in doubt", async || {
        let hurry = "WITH hurried AS (UPDATE jobs SET due_at = 'epoch', leased_until = leased_until - interval '1 second' WHERE key LIKE 'settle_order%')
                     SELECT FROM orders WHERE state <> 'success'";
        sqlx::query(hurry).fetch_optional(&pool).await.unwrap().is_none().then_some(())
    })
    .await;
    assert_eq!(admin.get("/insurance_policies").await.ok()["total"], sales.len());
    for (member, policy, acknowledged, account) in sales {
        assert_eq!(member.read(&policy).await, with(policy.clone(), json!({ "due_amount": 0 })));
        let order = provider.get(&order_path(&acknowledged)).await.ok();
        assert!(
            state(&acknowledged) == "pending" || order == acknowledged,
            "{acknowledged} became {order}"
        );
        assert_eq!(outside.balance(&account).await, 135_000);
    }
}

#[tokio::test]
async fn jobs_go_on_after_the_queue_could_not_be_read() {
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (server, _) = app.serve(&[]).await;
    app.sql("ALTER TABLE jobs RENAME TO away").await;
    eventually("the queue to fail", async || {
        server.output().contains("the job queue could not be read").then_some(())
    })
    .await;
    app.sql("ALTER TABLE away RENAME TO jobs; INSERT INTO leases VALUES (gen_random_uuid(), gen_random_uuid(), now())").await;
    eventually("the sweep to run", async || {
        app.sql("UPDATE jobs SET due_at = 'epoch', leased_until = leased_until - interval '1 second' WHERE key = 'sweep:'").await;
        (app.count("leases").await == 0).then_some(())
    })
    .await;
}

#[tokio::test]
async fn hanging_services_hold_up_only_the_requests_that_need_them() {
    const EACH: u64 = 4;
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    let local_benefit = app
        .admin
        .benefit_of(&app.admin.provider(json!({ "registers_patients": false })).await, json!({}))
        .await;
    let (other_benefit, key) = (app.benefit().await, app.admin.api_key("partner", &[]).await);
    let mut stuck = Vec::new();
    for number in 0..EACH {
        let member =
            app.anyone.partner_member(&key, &number.to_string()).await.onboarded(json!({})).await;
        app.give_wallet(&member, 5000).await;
        stuck.push((
            member.buy(alone(&benefit)).await,
            app.lockout_of(member, &location, json!({})).await,
        ));
    }
    // Any one of the three would take every connection, if a call held one.
    let (_server, anyone) = app
        .serve(&[
            ("COVERDESK_DATABASE_CONNECTIONS", "2"),
            ("COVERDESK_UPSTREAM_TIMEOUT_MS", "20000"),
        ])
        .await;
    let (services, before) = (["wallet", "fhir", "stripe"], app.calls().await);
    for service in services {
        app.fault(service, "hang", 0, 100).await;
    }

    let hang = async |(policy, lockout): &(Value, Lockout)| {
        let (client, provider) =
            (lockout.member.client.at(&anyone.base_url), provider.at(&anyone.base_url));
        let (buying, insuring) = (
            lockout.member.path("/insurance_policies"),
            format!("/reservations/{}/add-insurance", lockout.id),
        );
        tokio::select! {
            answer = provider.collect(policy, json!({})) => answer.text(),
            answer = client.post(&buying, alone(&other_benefit)) => answer.text(),
            answer = client.post(&insuring, cover(&tier, "immediate")) => answer.text(),
        }
    };
    let go_on = async {
        eventually("the calls to hang", async || {
            let calls = app.calls().await;
            services
                .iter()
                .all(|name| calls[name].as_u64() >= before[name].as_u64().map(|count| count + EACH))
                .then_some(())
        })
        .await;
        let (policy, Lockout { member, id, .. }) = &stuck[0];
        let (client, admin) = (member.client.at(&anyone.base_url), app.admin.at(&anyone.base_url));
        client.post(&member.path("/insurance_policies/preview"), alone(&benefit)).await.ok();
        client.post(&member.path("/insurance_policies"), alone(&local_benefit)).await.created();
        client.get(&member.policy_path(policy, "/enrollment_form")).await.expect(200);
        client.get(&format!("/reservations/{id}")).await.ok();
        admin.activate(policy, json!({})).await;
        admin.get("/insurance_policies").await.ok();
        anyone.get("/readyz").await.ok();
    };
    tokio::select! {
        (answer, ..) = futures::future::select_all(stuck.iter().map(|one| Box::pin(hang(one)))) => panic!("a hanging call ended first: {answer}"),
        () = go_on => {}
    }
}

#[tokio::test]
async fn mail_that_a_killed_server_was_sending_is_sent_by_another() {
    let app = TestApp::at(&chrono::Utc::now().to_rfc3339()).await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    app.run_jobs().await;
    // It takes connections, and never greets them.
    let mute = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = format!("smtp://{}", mute.local_addr().unwrap());
    let (mut server, _) = app
        .serve(&[("COVERDESK_SMTP_URL", &address), ("COVERDESK_MAIL_FROM", "cover@example.com")])
        .await;
    member.buy(alone(&benefit)).await;
    let _sending = tokio::time::timeout(std::time::Duration::from_secs(120), mute.accept())
        .await
        .unwrap()
        .unwrap();
    server.stop_with(Signal::SIGKILL).await;

    assert_eq!(app.count("outbox WHERE state = 'waiting' AND leased_until > now()").await, 1);
    app.sql("UPDATE outbox SET leased_until = leased_until - interval '1 minute'").await;
    assert_eq!(app.mails_about(&member.email, "application").await.len(), 1);
}
