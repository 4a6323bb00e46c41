//! Server processes that share one PostgreSQL.

use futures::future::join_all;
use nix::sys::signal::Signal;

use crate::support::*;

/// `direct_url` is the same database, for the test's own queries.
async fn two_servers_act_as_one(url: &str, direct_url: &str) {
    let outside = TestApp::start().await;
    let ((_first, one), (_second, two)) =
        tokio::join!(outside.serve_on(url, &[]), outside.serve_on(url, &[]));
    let at = |client: &Client, turn: usize| client.at(&[&one, &two][turn % 2].base_url);
    let admin = one.first_admin(url).await;
    let provider_id = at(&admin, 1).provider(json!({})).await;
    let benefit = admin.benefit_of(&provider_id, json!({})).await;
    let member = two.sign_up().await.onboarded(json!({})).await;

    let (at_one, preview) = (at(&member.client, 0), member.path("/insurance_policies/preview"));
    let priced = async || at_one.post(&preview, alone(&benefit)).await;
    let edit = async |change: Value| {
        at(&admin, 1).patch(&format!("/benefits/{benefit}"), change).await.ok()
    };

    assert_eq!(priced().await.ok()["premium_amounts"]["annual"], 365_000);
    edit(json!({ "benefit_details": { "plans": { "1A": plan(4000) } } })).await;
    assert_eq!(priced().await.ok()["premium_amounts"]["annual"], 400_000);
    edit(json!({ "status": "inactive" })).await;
    priced().await.expect(404);
    edit(json!({ "status": "active", "benefit_details": { "plans": usual_plans() } })).await;

    let buyer = member.client.header("idempotency-key", "once");
    let buy = async |turn: usize| {
        at(&buyer, turn).post(&member.path("/insurance_policies"), alone(&benefit)).await.created()
    };
    let policies = join_all((0..6).map(buy)).await;
    assert!(policies.iter().all(|policy| *policy == policies[0]));
    assert_eq!(admin.get("/insurance_policies").await.ok()["total"], 1);

    // The wallet's answer is lost, so a job has to find the outcome, on whichever server takes it.
    let account = outside.open_wallet(&member, 5000).await;
    admin.put(&member.path("/wallet"), json!({ "account_id": account })).await.ok();
    let provider =
        two.token_for_key(&text(&admin.api_key("provider", &[&provider_id]).await["key"])).await;
    outside.fault("wallet", "drop_reply", 0, 1).await;
    let order = provider.collect(&policies[0], json!({})).await.created();
    assert_eq!(state(&order), "pending");
    let pool = coverdesk::connection::connect(direct_url, 2).await.unwrap();
    eventually("a job to settle the order", async || {
        let hurry = "UPDATE jobs SET due_at = 'epoch' WHERE key LIKE 'settle_order%'";
        sqlx::query(hurry).execute(&pool).await.unwrap();
        (state(&at(&provider, 0).get(&order_path(&order)).await.ok()) == "success").then_some(())
    })
    .await;
    assert_eq!(outside.balance(&account).await, 135_000);

    let report = async |turn: usize| {
        at(&admin, turn).get("/reports/insurance_coverage?month=2026-01").await.ok()
    };
    join_all((0..20).map(report)).await;

    let guess = json!({ "email": member.email, "password": "not the password" });
    for turn in 0..12 {
        at(&one, turn).post("/auth/sign_in", guess.clone()).await.expect(if turn < 10 {
            401
        } else {
            429
        });
    }

    at(&member.client, 0).get(&member.path("")).await.ok();
    at(&member.client, 1).post("/auth/sign_out", json!({})).await.expect(204);
    at(&member.client, 0).get(&member.path("")).await.expect(401);
}

#[tokio::test]
async fn two_servers_share_migrations_sessions_throttling_keys_and_jobs() {
    let url = empty_database().await;
    two_servers_act_as_one(&url, &url).await;
}

#[tokio::test]
async fn so_they_do_through_pgbouncer_in_transaction_mode() {
    let url = empty_database().await;
    two_servers_act_as_one(&PgBouncer::start(&url, 200).await.url, &url).await;
}

#[tokio::test]
async fn a_pooler_that_mixes_up_prepared_statements_is_refused() {
    let bouncer = PgBouncer::start(&empty_database().await, 0).await;
    let message = failure_of(coverdesk(&["migrate", "--database-url", &bouncer.url])).await;
    assert!(message.contains("max_prepared_statements = 200"), "{message}");
}

#[tokio::test]
async fn a_backup_is_not_made_through_a_pooler() {
    let (app, folder) = (TestApp::start().await, tempfile::tempdir().unwrap());
    let (bouncer, file) =
        (PgBouncer::start(&app.database_url, 200).await, folder.path().join("backup"));
    let message =
        failure_of(coverdesk(&["backup", file.to_str().unwrap(), "--database-url", &bouncer.url]))
            .await;
    assert!(message.contains("straight to PostgreSQL") && !file.exists(), "{message}");
}

#[tokio::test]
async fn a_change_that_waits_long_for_its_member_is_told_to_come_back() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let mut import = app.pool().begin().await.unwrap();
    sqlx::query("SELECT FROM users FOR NO KEY UPDATE").execute(&mut *import).await.unwrap();
    assert_eq!(member.try_buy(alone(&benefit)).await.expect(503).header("retry-after"), "5");
    import.rollback().await.unwrap();
    member.buy(alone(&benefit)).await;
}

#[tokio::test]
async fn a_payment_that_the_wallet_has_made_waits_for_its_member_however_long() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    app.give_wallet(&member, 5000).await;
    app.fault("wallet", "drop_reply", 0, 1).await;
    let order = provider.collect(&policy, json!({})).await.created();
    app.simulation.services.clock().hold_at("2027-01-15T06:02:00Z".parse().unwrap());

    let mut import = app.pool().begin().await.unwrap();
    sqlx::query("SELECT FROM users FOR NO KEY UPDATE").execute(&mut *import).await.unwrap();
    let release = async {
        let waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query_start < now() - interval '6 seconds'";
        eventually("a wait past the usual limit", async || {
            (app.count(waiting).await > 0).then_some(())
        })
        .await;
        import.rollback().await.unwrap();
    };
    tokio::join!(app.run_jobs(), release);
    assert_eq!(state(&provider.get(&order_path(&order)).await.ok()), "success");
}

#[tokio::test]
async fn on_sigterm_a_server_takes_no_more_requests_and_finishes_those_under_way() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let (mut server, anyone) = app.serve(&[]).await;
    let mut blocker = app.pool().begin().await.unwrap();
    sqlx::query("LOCK TABLE sessions").execute(&mut *blocker).await.unwrap();

    let buy = async {
        member
            .client
            .at(&anyone.base_url)
            .post(&member.path("/insurance_policies"), alone(&benefit))
            .await
    };
    let stop = async {
        let waiting = "pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%asked%'";
        eventually("the purchase to begin", async || (app.count(waiting).await > 0).then_some(()))
            .await;
        let release = async {
            let address = anyone.base_url.trim_start_matches("http://");
            eventually("the port to close", async || {
                tokio::net::TcpStream::connect(address).await.err()
            })
            .await;
            blocker.rollback().await.unwrap();
        };
        tokio::join!(server.stop_with(Signal::SIGTERM), release).0
    };
    let (answer, exit) = tokio::join!(buy, stop);
    let policy = answer.created();
    assert!(exit.success());
    assert_eq!(member.read(&policy).await, policy);
}

#[tokio::test]
async fn requests_that_share_a_query_each_get_their_own_answer() {
    let app = TestApp::start().await;
    let (benefit, key) = (app.benefit().await, app.admin.api_key("partner", &[]).await);
    let mut holders = Vec::new();
    for number in 0..5 {
        let member =
            app.anyone.partner_member(&key, &number.to_string()).await.onboarded(json!({})).await;
        holders.push((member.buy(alone(&benefit)).await, member));
    }
    let signed_out = app.anyone.partner_member(&key, "0").await;
    signed_out.client.post("/auth/sign_out", json!({})).await.expect(204);

    let ask = async |turn: usize| {
        let ((policy, member), (strangers, _)) = (&holders[turn % 5], &holders[(turn + 1) % 5]);
        match turn % 4 {
            0 => assert_eq!(member.read(policy).await, *policy),
            1 => {
                _ = member
                    .client
                    .get(&member.policy_path(strangers, ""))
                    .await
                    .refused(404, "IP-1001")
            }
            2 => assert_eq!(
                member.preview(alone(&benefit)).await.ok()["members"][0]["dependant_id"],
                policy["dependant_ids"][0]
            ),
            _ => _ = signed_out.client.get(&member.policy_path(policy, "")).await.expect(401),
        }
    };
    join_all((0..60).map(ask)).await;

    // However its access ends, a token that is still well signed stops at once.
    let is_refused = async |(policy, member): &(Value, Member)| {
        member.client.get(&member.policy_path(policy, "")).await.expect(401);
        member.preview(alone(&benefit)).await.expect(401);
        member.client.get(&member.path("/insurance_policies/nonsense")).await.expect(401);
    };
    app.sql(&format!("UPDATE users SET active = false WHERE id = '{}'", holders[0].1.id)).await;
    is_refused(&holders[0]).await;
    app.sql(&format!(
        "UPDATE sessions SET expires_at = now() WHERE user_id = '{}'",
        holders[1].1.id
    ))
    .await;
    is_refused(&holders[1]).await;
    app.sql("UPDATE api_keys SET revoked_at = now()").await;
    is_refused(&holders[2]).await;
}
