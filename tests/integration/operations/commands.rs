//! The binary, run as an operator runs it.

use nix::sys::signal::Signal;
use sqlx::{Connection, PgConnection};

use crate::support::*;

async fn database_stops(ready: &Value) {
    eventually("PostgreSQL to stop", async || {
        PgConnection::connect(&text(&ready["database_url"])).await.err()
    })
    .await;
}

#[tokio::test]
async fn the_demo_keeps_its_data_through_a_kill_and_stops_everything_on_ctrl_c() {
    let folder = tempfile::tempdir().unwrap();
    let data_dir =
        folder.path().join("a folder with spaces, and a name too long for a socket ".repeat(2));
    let (mut demo, anyone, ready) =
        Process::demo(&data_dir, &["--now", "2027-05-01T00:00:00Z"], &[]).await;
    let admin = anyone.bearer(&text(&ready["admin_token"]));
    let samples = admin.get("/insurance_policies").await.ok();
    for status in ["pending", "active", "requires_customer_renewal_in_grace", "expired", "rejected"]
    {
        assert!(
            column(&samples, "status").as_array().unwrap().contains(&json!(status)),
            "{status}"
        );
    }
    anyone
        .post(
            "/auth/sign_in",
            json!({ "email": "priya@example.com", "password": "coverdesk-demo" }),
        )
        .await
        .ok();
    assert!(
        demo.output().contains("priya@example.com")
            && anyone.get("/").await.text().contains("Demo:")
    );
    let provider = admin.provider(json!({})).await;
    let sandbox = Client::new(&text(&ready["sandbox_url"]));
    sandbox.put("/control/clock", json!({ "now": "2027-04-01T00:00:00Z" })).await.expect(400);
    sandbox.put("/control/clock", json!({ "now": "2027-05-01T01:00:00Z" })).await.ok();

    let in_folder = |command: &str| {
        coverdesk(&[command, "--listen", "127.0.0.1:0", "--data-dir", data_dir.to_str().unwrap()])
    };
    assert!(failure_of(in_folder("demo")).await.contains("another Coverdesk is using"));
    let taken =
        failure_of(coverdesk(&["demo", "--listen", anyone.base_url.trim_start_matches("http://")]))
            .await;
    assert!(taken.contains("is already in use") && taken.contains("--listen"), "{taken}");

    demo.stop_with(Signal::SIGKILL).await;
    let (mut demo, anyone, again) =
        Process::demo(&data_dir, &["--now", "2027-05-01T00:00:00Z"], &[]).await;
    let admin = admin.at(&anyone.base_url);
    admin.get(&format!("/benefit_providers/{provider}")).await.ok();
    assert_eq!(admin.get("/insurance_policies").await.ok(), samples);
    assert_eq!(again["partner_api_key"], ready["partner_api_key"]);
    assert_eq!(
        Client::new(&text(&again["sandbox_url"])).get("/control/clock").await.ok()["now"],
        "2027-05-01T01:00:00Z"
    );

    assert!(demo.stop_with(Signal::SIGINT).await.success());
    assert!(!data_dir.join("postgres/cluster/postmaster.pid").exists());
    assert!(failure_of(in_folder("serve")).await.contains("a demo's data"));
}

#[tokio::test]
async fn the_private_database_is_restarted_if_it_dies_and_stops_if_the_server_does() {
    let folder = tempfile::tempdir().unwrap();
    let (mut demo, anyone, ready) = Process::demo(folder.path(), &["--empty"], &[]).await;
    let admin = anyone.bearer(&text(&ready["admin_token"]));
    let provider = admin.provider(json!({})).await;

    let pid_file = folder.path().join("postgres/cluster/postmaster.pid");
    let postgres = || std::fs::read_to_string(&pid_file).ok()?.lines().next()?.parse::<i32>().ok();
    let first = postgres().unwrap();
    nix::sys::signal::kill(nix::unistd::Pid::from_raw(first), Signal::SIGKILL).unwrap();
    eventually("a new PostgreSQL", async || postgres().filter(|pid| *pid != first)).await;
    let providers = eventually("the server to recover", async || {
        Some(admin.get("/benefit_providers").await).filter(|response| response.status == 200)
    })
    .await;
    assert_eq!(column(&providers.json(), "id"), json!([provider]));

    demo.stop_with(Signal::SIGKILL).await;
    database_stops(&ready).await;
}

#[tokio::test]
async fn an_admin_is_created_beside_a_running_server_whose_logs_name_no_one() {
    let folder = tempfile::tempdir().unwrap();
    let data_dir = folder.path().to_str().unwrap();
    let (mut server, anyone) =
        Process::serve(&[("COVERDESK_DATA_DIR", data_dir), ("COVERDESK_LOG", "info")]).await;
    let create_admin =
        || coverdesk(&["create-admin", "--email", "Boss@example.com", "--data-dir", data_dir]);
    assert!(finish(create_admin(), "correct horse battery\n").await.status.success());
    assert!(
        String::from_utf8_lossy(&finish(create_admin(), "correct horse battery\n").await.stderr)
            .contains("already an account")
    );

    let token = text(
        &anyone
            .post("/auth/sign_in", json!({ "email": "boss@example.com", "password": PASSWORD }))
            .await
            .ok()["access_token"],
    );
    let admin = anyone.bearer(&token);
    let member = anyone.sign_up().await.onboarded(json!({ "first_name": "Secretname" })).await;
    admin.get("/insurance_policies?q=Secretname").await.ok();
    let link = text(&admin.post(&member.path("/sign_in_links"), json!({})).await.created()["url"]);
    anyone.follow_link(&link).await.expect(303);
    assert!(!anyone.get("/").await.text().contains("Demo:"));
    assert!(server.stop_with(Signal::SIGTERM).await.success());

    // Standard output, which has the first admin's link, is in the same file.
    let is_logged = |line: &&str| {
        !line.is_empty() && !line.contains("no admin yet") && !line.starts_with("  http")
    };
    let lines: Vec<Value> = server
        .output()
        .lines()
        .filter(is_logged)
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(lines.iter().any(|line| line["route"] == "/insurance_policies"
        && line["status"] == 200
        && line["request_id"].is_string()));
    let logs =
        server.output() + &std::fs::read_to_string(folder.path().join("postgres.log")).unwrap();
    for private in [
        "Secretname",
        "@example.com",
        PASSWORD,
        &token,
        link.rsplit('/').next().unwrap(),
        "5550100123",
    ] {
        assert!(!logs.contains(private), "{private} is in the logs");
    }

    let (_server, anyone) = Process::serve(&[("COVERDESK_DATA_DIR", data_dir)]).await;
    admin.at(&anyone.base_url).get("/users").await.ok();
}

#[tokio::test]
async fn a_bad_setting_is_named_and_a_secret_is_not_shown() {
    let url = empty_database().await;
    for (setting, value) in [
        ("COVERDESK_TIME_ZONE", "Mars/Olympus"),
        ("COVERDESK_PUBLIC_URL", "https://example.com/cover"),
        ("COVERDESK_LISTEN", "everywhere"),
        ("COVERDESK_DATABASE_CONNECTIONS", "1"),
        ("COVERDESK_REQUESTS_A_MINUTE", "many"),
        ("COVERDESK_REQUEST_TIMEOUT_SECONDS", "0"),
        ("COVERDESK_ALLOW_PRIVATE_WEBHOOKS", "perhaps"),
        ("COVERDESK_TRUSTED_PROXIES", "proxy.example.com"),
        ("COVERDESK_LOG", "sqlx=loud"),
        ("COVERDESK_LOG", "warning"),
        ("COVERDESK_WALLET_URL", "htps://user:hunter2@wallet.example.com"),
        ("COVERDESK_JWKS_URL", "http://id.example.com/keys"),
        ("COVERDESK_JWKS_ISSUER", "https://id.example.com"),
        ("COVERDESK_SMTP_URL", "smtp://user:hunter2@mail.example.com"),
        ("STRIPE_SECRET_KEY", "hunter2"),
        ("COVERDESK_SECRET_KEY", "hunter2"),
        ("DATABASE_URL", "postgres://user:hunter2@[broken"),
    ] {
        let mut command = coverdesk(&["serve"]);
        command.envs([
            ("COVERDESK_LISTEN", "127.0.0.1:0"),
            ("DATABASE_URL", &url),
            ("COVERDESK_SECRET_KEY", SECRET_KEY),
            (setting, value),
        ]);
        let message = failure_of(command).await;
        assert!(message.contains(setting) && !message.contains("hunter2"), "{message}");
    }
    assert!(failure_of(coverdesk(&["demo", "--listen", "0.0.0.0:0"])).await.contains("loopback"));
}

#[tokio::test]
async fn every_setting_is_in_the_manual() {
    let help = String::from_utf8(finish(coverdesk(&["serve", "--help"]), "").await.stdout).unwrap();
    let settings: Vec<&str> =
        help.split("[env: ").skip(1).filter_map(|rest| rest.split(['=', ']']).next()).collect();
    assert!(settings.contains(&"DATABASE_URL"), "{help}");
    for setting in settings {
        assert!(
            include_str!("../../../docs/running.md").contains(&format!("`{setting}`")),
            "{setting}"
        );
    }
}

#[tokio::test]
async fn the_readmes_curl_example_buys_and_activates_a_policy() {
    let folder = tempfile::tempdir().unwrap();
    let (_demo, ..) = Process::demo(&folder.path().join("coverdesk-demo"), &[], &[]).await;
    let readme = include_str!("../../../README.md");
    let example = readme
        .split("```")
        .find_map(|block| block.strip_prefix("sh\n").filter(|block| block.contains("curl")))
        .unwrap();

    let mut shell = std::process::Command::new("bash");
    shell.args(["-euo", "pipefail", "-c", example]).current_dir(folder.path());
    let output = finish(shell, "").await;
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        "2A1C\nactive\n",
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let form = |name: &str| pdf::text(&std::fs::read(folder.path().join(name)).unwrap());
    assert!(form("preview.pdf").contains("PREVIEW") && form("form.pdf").contains("Status Active"));
}
