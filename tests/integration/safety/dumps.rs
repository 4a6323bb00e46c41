use jsonwebtoken::{EncodingKey, Header};
use nix::sys::signal::Signal;

use crate::support::*;

const KEY: &str = "a key of at least thirty-two bytes, kept apart";
const UNSEALED: &str =
    "(SELECT secret FROM webhook_endpoints UNION ALL SELECT sealed_secret FROM second_factors) s
                        WHERE position('sealed1:' IN secret) <> 1";

async fn sign_in(anyone: &Client, code: &str) -> u16 {
    anyone
        .post("/auth/sign_in", json!({ "email": ADMIN_EMAIL, "password": PASSWORD, "code": code }))
        .await
        .status
}

#[tokio::test]
async fn the_secret_and_the_sessions_in_the_database_make_no_token() {
    let app = TestApp::start().await;
    let (secret, sid, sub): (Vec<u8>, uuid::Uuid, uuid::Uuid) =
        sqlx::query_as("SELECT generated_secret, s.id, s.user_id FROM installation, sessions s")
            .fetch_one(app.pool())
            .await
            .unwrap();
    let forged = async |more: Value| {
        let claims = with(
            json!({ "iss": "coverdesk", "sub": sub, "sid": sid, "iat": 0, "exp": 4_000_000_000_i64 }),
            more,
        );
        let token = jsonwebtoken::encode(
            &Header::default(),
            &claims,
            &EncodingKey::from_secret(&secret).unwrap(),
        );
        app.anyone.bearer(&token.unwrap()).get("/auth/me").await.status
    };
    assert_eq!([forged(json!({})).await, forged(json!({ "jti": sid })).await], [401, 401]);

    // As release 0.1.0 left its sessions, whose tokens last out their hour.
    app.sql("UPDATE sessions SET token_hash = NULL").await;
    assert_eq!(forged(json!({})).await, 200);
}

#[tokio::test]
async fn a_key_seals_what_was_stored_before_it_and_a_server_without_it_says_so() {
    let app = TestApp::start().await;
    let endpoint = json!({ "api_key_id": app.admin.api_key("partner", &[]).await["id"], "url": app.anyone.base_url });
    app.admin.post("/webhook_endpoints", endpoint).await.created();
    let phone = app.admin.add_second_factor().await;
    assert_eq!(app.count(UNSEALED).await, 2);

    let (_server, keyed) = app.serve(&[("COVERDESK_SECRET_KEY", KEY)]).await;
    assert_eq!(app.count(UNSEALED).await, 0);
    let admin = app.admin.at(&keyed.base_url).header("idempotency-key", "1");
    assert_eq!(admin.api_key("partner", &[]).await, admin.api_key("partner", &[]).await);
    assert_eq!(
        app.count("idempotent_answers WHERE position('sealed1:' IN sealed_answer) = 1").await,
        1
    );

    let (server, keyless) = app.serve(&[]).await;
    assert!(server.output().contains("2 of the webhook secrets and second factors cannot be read"));
    let doctor = finish(coverdesk(&["doctor", "--database-url", &app.database_url]), "").await;
    assert!(String::from_utf8_lossy(&doctor.stdout).contains("Secret key: FAILED"));
    let code = code_of(&phone.secret, 1);
    let credentials = json!({ "email": ADMIN_EMAIL, "password": PASSWORD, "code": code });
    assert!(
        keyless.post("/auth/sign_in", credentials).await.text().contains("Use a recovery code")
    );
    assert_eq!(app.mails_about(ADMIN_EMAIL, "two-step sign-in has changed").await.len(), 1);
    let repeat = json!({ "name": "Once", "role": "partner" });
    let admin = admin.header("idempotency-key", "2");
    admin.post("/api_keys", repeat.clone()).await.created();
    admin.at(&keyless.base_url).post("/api_keys", repeat).await.refused(409, "CD-1008");
    assert_eq!([sign_in(&keyless, &code).await, sign_in(&keyed, &code).await], [401, 200]);
    assert_eq!(sign_in(&keyless, &phone.recovery_codes[0]).await, 200);
}

#[tokio::test]
async fn a_private_database_gets_a_key_which_a_backup_saves_beside_the_dump() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, third, dump] = ["first", "second", "third", "dump"]
        .map(|name| format!("{}/{name}", folder.path().display()));
    std::fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let run = async |arguments: &[&str]| {
        let output = finish(coverdesk(arguments), "").await;
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let (mut server, anyone) = Process::serve(&[("COVERDESK_DATA_DIR", &first)]).await;
    run(&["create-admin", "--email", ADMIN_EMAIL, "--password", PASSWORD, "--data-dir", &first])
        .await;
    let token = anyone
        .post("/auth/sign_in", json!({ "email": ADMIN_EMAIL, "password": PASSWORD }))
        .await
        .ok();
    let admin = anyone.bearer(&text(&token["access_token"]));
    let phone = admin.add_second_factor().await;
    assert!(run(&["backup", &dump, "--data-dir", &first]).await.contains("dump.key"));
    server.stop_with(Signal::SIGTERM).await;

    assert!(!run(&["restore", &dump, "--data-dir", &second]).await.contains("cannot be read"));
    let (mut server, restored) = Process::serve(&[("COVERDESK_DATA_DIR", &second)]).await;
    admin.at(&restored.base_url).get("/auth/me").await.ok();
    assert_eq!(sign_in(&restored, &code_of(&phone.secret, 1)).await, 200);
    server.stop_with(Signal::SIGTERM).await;

    std::fs::write(format!("{dump}.key"), "\n").unwrap();
    assert!(run(&["restore", &dump, "--data-dir", &third]).await.contains("cannot be read"));
}
