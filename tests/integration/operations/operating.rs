//! Backups, the doctor, and the guards against load.

use std::os::unix::fs::{MetadataExt, PermissionsExt};

use nix::sys::signal::Signal;
use sqlx::{AssertSqlSafe, PgPool};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

/// A digest of every table's rows, without what a backup and a restore note of themselves.
async fn contents(pool: &PgPool) -> Vec<(String, Option<String>)> {
    let tables: Vec<String> =
        sqlx::query_scalar("SELECT schemaname || '.' || tablename FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema') AND tablename <> 'holds' ORDER BY 1").fetch_all(pool).await.unwrap();
    let mut digests = Vec::new();
    for table in tables {
        let sql = format!(
            "SELECT md5(string_agg(r, '' ORDER BY r)) FROM (SELECT (to_jsonb(t) - 'database_identity' - 'tried_at' - 'backed_up_at' - 'last_position' - 'dead_cursors')::text AS r FROM {table} t) rows"
        );
        digests
            .push((table, sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(pool).await.unwrap()));
    }
    digests
}

#[tokio::test]
async fn a_backup_restores_every_row_and_secret_and_overwrites_nothing() {
    let (app, folder) = (TestApp::start().await, tempfile::tempdir().unwrap());
    let (provider, benefit) = app.insurer(json!({})).await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    app.give_wallet(&member, 5000).await;
    provider.collect(&policy, json!({})).await.created();
    app.lockout(
        &app.location(json!({})).await,
        json!({ "insurancePriceId": app.tier(1200).await }),
    )
    .await;
    let (file, broken, target) =
        (folder.path().join("a backup"), folder.path().join("broken"), empty_database().await);
    let command = |name: &str, file: &std::path::Path, url: &str| {
        coverdesk(&[name, file.to_str().unwrap(), "--database-url", url])
    };

    assert!(failure_of(command("backup", &file, &target)).await.contains("nothing to back up"));
    assert!(finish(command("backup", &file, &app.database_url), "").await.status.success());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    assert!(
        failure_of(command("backup", &file, &app.database_url)).await.contains("already exists")
    );
    assert!(
        failure_of(command("restore", &file, &app.database_url))
            .await
            .contains("never overwritten")
    );
    let bytes = std::fs::read(&file).unwrap();
    std::fs::write(&broken, &bytes[..bytes.len() - 500]).unwrap();
    assert!(failure_of(command("restore", &broken, &target)).await.contains("nothing was changed"));

    let restored = finish(command("restore", &file, &target), "").await;
    assert!(restored.status.success(), "{restored:?}");
    let pool = coverdesk::connection::connect(&target, 2).await.unwrap();
    assert_eq!(contents(&pool).await, contents(app.pool()).await);
    let server = app.second_server(|config| config.pool = pool).await;
    assert_eq!(
        member.client.at(&server).get(&member.policy_path(&policy, "")).await.ok(),
        with(policy, json!({ "due_amount": 0 }))
    );
}

#[tokio::test]
async fn the_doctor_names_what_fails_and_a_newer_database_is_refused() {
    let app = TestApp::start().await;
    app.tier(1200).await;
    let command = |name: &str| coverdesk(&[name, "--database-url", &app.database_url]);
    let examine = async || {
        let output = finish(command("doctor"), "").await;
        (output.status.success(), String::from_utf8(output.stdout).unwrap())
    };
    let (is_well, lines) = examine().await;
    assert!(
        is_well
            && lines.ends_with(
                "up to date\nSecret key: not set up\nIdentity provider: not set up\nPatient registry: ok\nWallet: ok\nRazorpay: ok\nStripe: ok\nMail: not set up\n"
            ),
        "{lines}"
    );
    app.simulation.config.mailer.as_ref().unwrap().check().await.unwrap();

    app.fault("wallet", "error", 0, 1).await;
    let (is_well, lines) = examine().await;
    assert!(
        !is_well && lines.contains("Wallet: FAILED: it answered with HTTP status 503"),
        "{lines}"
    );

    app.fault("razorpay", "error", 0, 1).await;
    assert!(examine().await.1.contains("Razorpay: FAILED: it answered with HTTP status 503"));

    app.sql("UPDATE _sqlx_migrations SET checksum = checksum || 'x' WHERE version = 2").await;
    assert!(examine().await.1.contains("Database: FAILED: the database's migration 2 differs"));
    app.sql("UPDATE _sqlx_migrations SET checksum = rtrim(checksum, 'x') WHERE version = 2").await;

    app.sql("INSERT INTO _sqlx_migrations VALUES (9999, 'later', now(), true, '', 0)").await;
    assert!(examine().await.1.contains("Database: FAILED: the database is from a newer Coverdesk"));
    assert!(failure_of(command("migrate")).await.contains("from a newer Coverdesk"));
}

#[tokio::test]
async fn a_command_finishes_when_no_one_reads_its_output() {
    let app = TestApp::start().await;
    app.tier(1200).await;
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut doctor = coverdesk(&["doctor", "--database-url", &app.database_url]);
    let status = tokio::task::spawn_blocking(move || doctor.stdout(writer).status().unwrap());
    assert!(status.await.unwrap().success());
}

#[tokio::test]
async fn commands_that_only_read_make_no_database_in_a_wrong_folder() {
    let folder = tempfile::tempdir().unwrap();
    let (data, file) = (folder.path().join("typo"), folder.path().join("backup"));
    for command in [&["doctor"][..], &["backup", file.to_str().unwrap()]] {
        let command = coverdesk(&[command, &["--data-dir", data.to_str().unwrap()]].concat());
        assert!(failure_of(command).await.contains("there is no database in"));
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[tokio::test]
async fn root_does_not_take_over_another_users_data() {
    // No other user could.
    if !nix::unistd::Uid::effective().is_root() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let home = folder.path().join("postgres");
    std::fs::create_dir(&home).unwrap();
    std::os::unix::fs::chown(&home, Some(54321), None).unwrap();
    let migrate = coverdesk(&["migrate", "--data-dir", folder.path().to_str().unwrap()]);
    assert!(failure_of(migrate).await.contains("sudo -u '#54321'"));
    assert_eq!(home.metadata().unwrap().uid(), 54321);
}

#[tokio::test]
async fn each_client_behind_a_proxy_has_its_own_rate_limit_and_metrics_are_not_public() {
    let url = empty_database().await;
    let limited = [
        ("DATABASE_URL", url.as_str()),
        ("COVERDESK_REQUESTS_A_MINUTE", "3"),
        ("COVERDESK_TRUSTED_PROXIES", "127.0.0.1"),
        ("COVERDESK_METRICS_LISTEN", "127.0.0.1:0"),
    ];
    let ((server, one), (_other, two)) =
        tokio::join!(Process::serve(&limited), Process::serve(&limited[..1]));
    let member = two.sign_up().await;
    let from = |address: &str| member.client.at(&one.base_url).header("x-forwarded-for", address);
    for _ in 0..3 {
        from("192.0.2.1").get(&member.path("")).await.ok();
    }
    let refused = from("192.0.2.9, 192.0.2.1").get(&member.path("")).await.expect(429);
    assert!((1..=21).contains(&refused.header("retry-after").parse::<u32>().unwrap()));
    from("192.0.2.1").get("/healthz").await.ok();
    from("192.0.2.2").get("/metrics").await.expect(404);

    let metrics = server.metrics().await;
    for expected in [
        "coverdesk_request_duration_seconds_count{method=\"GET\",route=\"/users/{user_id}\",status=\"200\"} 3",
        "coverdesk_database_up 1",
        "coverdesk_failing_jobs 0",
    ] {
        assert!(metrics.contains(expected), "{metrics}");
    }
}

#[tokio::test]
async fn a_slow_change_times_out_but_finishes_and_a_full_server_says_when_to_come_back() {
    let url = empty_database().await;
    let (_server, anyone) = Process::serve(&[
        ("DATABASE_URL", &url),
        ("COVERDESK_REQUESTS_AT_ONCE", "1"),
        ("COVERDESK_REQUEST_TIMEOUT_SECONDS", "1"),
    ])
    .await;
    let pool = coverdesk::connection::connect(&url, 2).await.unwrap();
    let mut blocker = pool.begin().await.unwrap();
    sqlx::query("LOCK TABLE users").execute(&mut *blocker).await.unwrap();

    let login = json!({ "email": "slow@example.com", "password": PASSWORD });
    assert!(
        text(&anyone.post("/auth/sign_up", login).await.refused(503, "CD-1010")["detail"])
            .contains("took too long")
    );
    assert_eq!(anyone.get("/sign-in").await.expect(503).header("retry-after"), "1");
    anyone.get("/healthz").await.ok();

    blocker.rollback().await.unwrap();
    eventually("a free place", async || (anyone.get("/sign-in").await.status == 200).then_some(()))
        .await;
    assert_eq!(
        sqlx::query_scalar::<_, i64>("SELECT count(*) FROM users").fetch_one(&pool).await.unwrap(),
        1
    );
}

#[tokio::test]
async fn a_body_that_stalls_gives_up_its_place() {
    let (_server, anyone) = Process::serve(&[
        ("DATABASE_URL", &empty_database().await),
        ("COVERDESK_REQUESTS_AT_ONCE", "1"),
        ("COVERDESK_REQUEST_TIMEOUT_SECONDS", "1"),
    ])
    .await;
    let mut stalled =
        TcpStream::connect(anyone.base_url.trim_start_matches("http://")).await.unwrap();
    let head = b"POST /auth/sign_in HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{";
    stalled.write_all(head).await.unwrap();
    stalled.read_u8().await.unwrap();
    eventually("a free place", async || (anyone.get("/sign-in").await.status == 200).then_some(()))
        .await;
}

#[tokio::test]
async fn on_sigterm_a_change_that_has_lost_its_client_is_finished() {
    let url = empty_database().await;
    let (mut server, anyone) =
        Process::serve(&[("DATABASE_URL", &url), ("COVERDESK_REQUEST_TIMEOUT_SECONDS", "1")]).await;
    let pool = coverdesk::connection::connect(&url, 2).await.unwrap();
    let mut blocker = pool.begin().await.unwrap();
    sqlx::query("LOCK TABLE users IN SHARE MODE").execute(&mut *blocker).await.unwrap();
    let login = json!({ "email": "slow@example.com", "password": PASSWORD });
    anyone.post("/auth/sign_up", login).await.refused(503, "CD-1010");

    // A server that did not wait would be gone by then.
    let release = async {
        sqlx::query("SELECT pg_sleep(5)").execute(&mut *blocker).await.unwrap();
        blocker.rollback().await.unwrap();
    };
    assert!(tokio::join!(server.stop_with(Signal::SIGTERM), release).0.success());
    let users = sqlx::query_scalar::<_, i64>("SELECT count(*) FROM users");
    assert_eq!(users.fetch_one(&pool).await.unwrap(), 1);
}
