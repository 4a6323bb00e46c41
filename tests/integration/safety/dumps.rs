use jsonwebtoken::{EncodingKey, Header};
use nix::sys::signal::Signal;

use crate::support::*;

const OTHER_KEY: &str = "another key that has thirty-two bytes or more";
const UNSEALED: &str = "stored_secrets WHERE position('sealed1:' IN value) <> 1";

async fn sign_in(anyone: &Client, code: &str) -> u16 {
    anyone
        .post("/auth/sign_in", json!({ "email": ADMIN_EMAIL, "password": PASSWORD, "code": code }))
        .await
        .status
}

#[tokio::test]
async fn with_its_own_database_a_server_does_not_start_without_a_key() {
    let url = empty_database().await;
    let error =
        failure_of(coverdesk(&["serve", "--listen", "127.0.0.1:0", "--database-url", &url])).await;
    assert!(
        error.contains("COVERDESK_SECRET_KEY must be set") && error.contains("openssl rand"),
        "{error}"
    );
}

#[tokio::test]
async fn neither_the_database_nor_the_key_alone_makes_a_token() {
    let app = TestApp::start().await;
    let (salt, sid, sub): (Vec<u8>, uuid::Uuid, uuid::Uuid) =
        sqlx::query_as("SELECT idempotency_salt, s.id, s.user_id FROM installation, sessions s")
            .fetch_one(app.pool())
            .await
            .unwrap();
    let forged = async |secret: &[u8], more: Value| {
        let claims = with(
            json!({ "iss": "coverdesk", "sub": sub, "sid": sid, "iat": 0, "exp": 4_000_000_000_i64 }),
            more,
        );
        let token = jsonwebtoken::encode(
            &Header::default(),
            &claims,
            &EncodingKey::from_secret(secret).unwrap(),
        );
        app.anyone.bearer(&token.unwrap()).get("/auth/me").await.status
    };
    assert_eq!(
        [
            forged(&token_secret(), json!({})).await,
            forged(&token_secret(), json!({ "jti": "known" })).await
        ],
        [401, 401]
    );
    app.sql("UPDATE sessions SET token_hash = sha256('known')").await;
    assert_eq!(
        [
            forged(&salt, json!({ "jti": "known" })).await,
            forged(&token_secret(), json!({ "jti": "known" })).await
        ],
        [401, 200]
    );
}

/// An admin with a second factor, a webhook endpoint, and a saved answer.
async fn with_secrets(app: &TestApp) -> (Authenticator, Value) {
    let key = app.admin.header("idempotency-key", "1").api_key("partner", &[]).await;
    let endpoint = json!({ "api_key_id": key["id"], "url": app.anyone.base_url });
    app.admin.post("/webhook_endpoints", endpoint).await.created();
    (app.admin.add_second_factor().await, key)
}

#[tokio::test]
async fn what_an_earlier_release_left_unsealed_is_sealed_at_the_start() {
    let app = TestApp::start().await;
    let (phone, key) = with_secrets(&app).await;
    for (table, column) in [
        ("webhook_endpoints", "secret"),
        ("second_factors", "sealed_secret"),
        ("idempotent_answers", "sealed_answer"),
    ] {
        let sealed: Vec<u8> =
            sqlx::query_scalar(sqlx::AssertSqlSafe(format!("SELECT {column} FROM {table}")))
                .fetch_one(app.pool())
                .await
                .unwrap();
        let plain = hex::encode(app.simulation.services.sealer().open(&sealed).unwrap());
        app.sql(&format!("UPDATE {table} SET {column} = '\\x{plain}'")).await;
    }
    assert_eq!(app.count(UNSEALED).await, 3);
    assert_eq!(
        sign_in(&app.anyone, &code_of(&phone.secret, 1)).await,
        401,
        "nothing reads an unsealed secret"
    );

    let (_server, anyone) = app.serve(&[]).await;
    assert_eq!((app.count(UNSEALED).await, app.count("stored_secrets").await), (0, 3));
    assert_eq!(
        app.admin.at(&anyone.base_url).header("idempotency-key", "1").api_key("partner", &[]).await,
        key
    );
    assert_eq!(sign_in(&anyone, &code_of(&phone.secret, 1)).await, 200);
}

#[tokio::test]
async fn a_server_with_another_key_says_so_until_the_key_is_changed() {
    let app = TestApp::start().await;
    let (phone, key) = with_secrets(&app).await;
    let (server, other) = app.serve(&[("COVERDESK_SECRET_KEY", OTHER_KEY)]).await;
    assert!(server.output().contains("2 of the webhook secrets and second factors cannot be read"));
    let doctor = finish(
        coverdesk(&["doctor", "--database-url", &app.database_url, "--secret-key", OTHER_KEY]),
        "",
    )
    .await;
    assert!(String::from_utf8_lossy(&doctor.stdout).contains("Secret key: FAILED"));
    app.admin.at(&other.base_url).get("/auth/me").await.expect(401);
    let with_code = async |code: &str| {
        other
            .post(
                "/auth/sign_in",
                json!({ "email": ADMIN_EMAIL, "password": PASSWORD, "code": code }),
            )
            .await
    };
    assert!(with_code(&code_of(&phone.secret, 1)).await.text().contains("Use a recovery code"));
    assert_eq!(app.mails_about(ADMIN_EMAIL, "two-step sign-in has changed").await.len(), 1);
    let admin = other
        .bearer(&text(&with_code(&phone.recovery_codes[0]).await.ok()["access_token"]))
        .header("idempotency-key", "1");
    let repeat = json!({ "name": "An app", "role": "partner", "provider_ids": [] });
    admin.post("/api_keys", repeat.clone()).await.refused(409, "CD-1008");

    let change = || {
        coverdesk(&["change-key", "--database-url", &app.database_url, "--secret-key", SECRET_KEY])
    };
    assert!(failure_of(change()).await.contains("COVERDESK_NEW_SECRET_KEY"));
    for _ in 0..2 {
        let mut command = change();
        command.env("COVERDESK_NEW_SECRET_KEY", OTHER_KEY);
        assert!(finish(command, "").await.status.success());
    }
    assert_eq!(admin.post("/api_keys", repeat).await.created(), key);
    let code = code_of(&phone.secret, 1);
    assert_eq!([sign_in(&app.anyone, &code).await, sign_in(&other, &code).await], [401, 200]);
}

#[tokio::test]
async fn a_private_databases_key_can_be_changed_and_is_never_put_beside_a_backup() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second, third, dump] = ["first", "second", "third", "dump"]
        .map(|name| format!("{}/{name}", folder.path().display()));
    std::fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let (mut server, anyone) = Process::serve(&[("COVERDESK_DATA_DIR", &first)]).await;
    output_of(&[
        "create-admin",
        "--email",
        ADMIN_EMAIL,
        "--password",
        PASSWORD,
        "--data-dir",
        &first,
    ])
    .await;
    let token = anyone
        .post("/auth/sign_in", json!({ "email": ADMIN_EMAIL, "password": PASSWORD }))
        .await
        .ok();
    let phone = anyone.bearer(&text(&token["access_token"])).add_second_factor().await;

    let key_file = format!("{first}/secret-key");
    let old_key = std::fs::read_to_string(&key_file).unwrap();
    assert!(
        failure_of(coverdesk(&["change-key", "--data-dir", &first]))
            .await
            .contains("stop the server")
    );
    server.stop_with(Signal::SIGTERM).await;
    let said = output_of(&["change-key", "--data-dir", &first]).await;
    let kept = said.trim_end().trim_end_matches('.').rsplit(' ').next().unwrap();
    assert_eq!(std::fs::read_to_string(kept).unwrap(), old_key);
    assert_ne!(std::fs::read_to_string(&key_file).unwrap(), old_key);

    assert!(output_of(&["backup", &dump, "--data-dir", &first]).await.contains(&key_file));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2, "the data folder and the dump");
    assert!(output_of(&["restore", &dump, "--data-dir", &third]).await.contains("cannot be read"));
    let said = output_of(&["restore", &dump, "--data-dir", &second, "--key-file", &key_file]).await;
    assert!(!said.contains("cannot be read"));
    let (_server, restored) = Process::serve(&[("COVERDESK_DATA_DIR", &second)]).await;
    assert_eq!(sign_in(&restored, &code_of(&phone.secret, 1)).await, 200);
}
