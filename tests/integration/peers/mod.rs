//! `coverdesk serve` against other people's software, from `tests/peers`, over TLS with a private authority.

mod generated_clients;
mod identity;
mod messages;
mod registry;

use std::process::Command;

use tempfile::TempDir;

use crate::support::*;

const SCRIPTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers");
const CERTIFICATES: &str = "
    key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
    openssl req -x509 $key -subj /CN=Tests -keyout ca.key -out ca.pem
    openssl req -x509 $key -subj /CN=localhost -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
        -addext subjectAltName=DNS:localhost,IP:127.0.0.1 -addext basicConstraints=CA:false";

struct Peer {
    process: Process,
    folder: TempDir,
    /// The first line that it printed.
    ready: Value,
    client: Client,
    /// For `SSL_CERT_FILE`.
    authority: String,
}

impl Peer {
    async fn start(program: &str, script: &str, app: &TestApp) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let made =
            Command::new("sh").args(["-ec", CERTIFICATES]).current_dir(&folder).output().unwrap();
        assert!(made.status.success(), "OpenSSL 3 is needed: {made:?}");
        let mut command = Command::new(program);
        command.arg(format!("{SCRIPTS}/{script}")).arg(folder.path()).arg(&app.sandbox.base_url);
        command.env("PYTHONPATH", python_packages());
        let (process, line) = Process::until(command, r#"{"url""#).await;

        let ready: Value = serde_json::from_str(&line).unwrap();
        let authority = format!("{}/ca.pem", folder.path().display());
        let certificate =
            reqwest::Certificate::from_pem(&std::fs::read(&authority).unwrap()).unwrap();
        let client = Client::trusting(&text(&ready["url"]), Some(certificate));
        Self { process, folder, ready, client, authority }
    }

    async fn web_servers(app: &TestApp) -> Self {
        Self::start("node", "web_servers.mjs", app).await
    }

    fn url(&self, path: &str) -> String {
        format!("{}{path}", self.client.base_url)
    }

    /// From the identity provider, for client credentials.
    async fn token(&self, more: &str) -> String {
        let form = format!(
            "grant_type=client_credentials&client_id=coverdesk&client_secret=a+secret{more}"
        );
        text(&post_form(&self.client, "/token", &form).await.ok()["access_token"])
    }
}

async fn post_form(client: &Client, path: &str, form: &str) -> Response {
    client
        .try_send(reqwest::Method::POST, path, "application/x-www-form-urlencoded", form.into())
        .await
        .unwrap()
}

async fn doctor(app: &TestApp, settings: &[(&str, &str)]) -> String {
    app.sql("UPDATE installation SET is_demo = false").await;
    let mut command = coverdesk(&["doctor", "--database-url", &app.database_url]);
    command.envs(settings.iter().copied());
    String::from_utf8(finish(command, "").await.stdout).unwrap()
}

#[tokio::test]
async fn every_client_trusts_a_private_authority_and_names_a_certificate_that_it_does_not_trust() {
    let app = TestApp::start().await;
    app.tier(1200).await;
    let (web, mail) =
        tokio::join!(Peer::web_servers(&app), Peer::start("python3", "receivers.py", &app));
    let both = web.folder.path().join("both.pem");
    std::fs::write(
        &both,
        [&web, &mail].map(|peer| std::fs::read(&peer.authority).unwrap()).concat(),
    )
    .unwrap();
    let (jwks, fhir, stripe, token) =
        (web.url("/jwks"), web.url("/fhir"), web.url("/stripe"), web.token("").await);
    let smtp = format!("smtps://cover:p%40ss@localhost:{}", mail.ready["implicit"]);
    let settings = [
        ("COVERDESK_JWKS_URL", jwks.as_str()),
        ("COVERDESK_JWKS_ISSUER", &web.client.base_url),
        ("COVERDESK_JWKS_AUDIENCE", "coverdesk-api"),
        ("COVERDESK_FHIR_URL", &fhir),
        ("COVERDESK_FHIR_TOKEN", &token),
        ("COVERDESK_STRIPE_URL", &stripe),
        ("STRIPE_SECRET_KEY", sandbox::SECRET_KEY),
        ("STRIPE_INSURANCE_PRODUCT_ID", sandbox::INSURANCE_PRODUCT_ID),
        ("COVERDESK_SMTP_URL", &smtp),
        ("COVERDESK_MAIL_FROM", "cover@example.com"),
    ];

    let wary = doctor(&app, &settings).await;
    let trusting =
        doctor(&app, &[&settings[..], &[("SSL_CERT_FILE", both.to_str().unwrap())]].concat()).await;
    for service in ["Identity provider", "Patient registry", "Stripe", "Mail"] {
        assert!(
            wary.lines().any(|line| line.starts_with(service) && line.contains("TLS certificate")),
            "{wary}"
        );
        assert!(trusting.contains(&format!("{service}: ok")), "{trusting}");
    }
}

#[tokio::test]
async fn the_database_may_have_a_private_authority() {
    let app = TestApp::start().await;
    let peer = Peer::start("python3", "receivers.py", &app).await;
    let direct: sqlx::postgres::PgConnectOptions = app.database_url.parse().unwrap();
    let socket = direct.get_socket().unwrap().join(".s.PGSQL.5432");
    std::fs::write(peer.folder.path().join("database-socket"), socket.to_str().unwrap()).unwrap();
    let url = format!(
        "postgres://coverdesk@localhost:{}/{}?sslmode=verify-full",
        peer.ready["database"],
        direct.get_database().unwrap()
    );
    let file = peer.folder.path().join("backup");
    let backup = || coverdesk(&["backup", file.to_str().unwrap(), "--database-url", &url]);

    assert!(failure_of(backup()).await.contains("certificate"));
    let mut trusting = backup();
    trusting.env("SSL_CERT_FILE", &peer.authority);
    let output = finish(trusting, "").await;
    assert!(output.status.success() && file.exists(), "{output:?}");
}
