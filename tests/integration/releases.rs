//! What a release leaves behind, and what it carries.

use std::path::Path;

use app::{Bundle, BundleFile};

use crate::support::*;

/// A later version may add fields, but not drop or change any.
#[track_caller]
fn assert_kept(place: &str, then: &Value, now: &Value) {
    match (then, now) {
        (Value::Object(fields), Value::Object(present)) => {
            for (name, value) in fields {
                let found = present.get(name).unwrap_or_else(|| panic!("{place}.{name} is gone"));
                assert_kept(&format!("{place}.{name}"), value, found);
            }
        }
        (Value::Array(items), Value::Array(present)) if items.len() == present.len() => {
            for (index, (item, found)) in items.iter().zip(present).enumerate() {
                assert_kept(&format!("{place}[{index}]"), item, found);
            }
        }
        _ => assert_eq!(then, now, "{place}"),
    }
}

#[tokio::test]
async fn the_data_of_every_release_is_restored_migrated_and_read_as_it_was() {
    let fixtures: Vec<_> = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/releases")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(!fixtures.is_empty());
    for fixture in fixtures {
        let folder = tempfile::tempdir().unwrap();
        let kept: Value =
            serde_json::from_slice(&std::fs::read(fixture.join("answers.json")).unwrap()).unwrap();
        std::fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o755))
            .unwrap();
        let data_dir = folder.path().join("coverdesk-demo");
        let mut restore = coverdesk(&["restore", "--data-dir", data_dir.to_str().unwrap()]);
        restore.arg(fixture.join("demo.dump"));
        let output = finish(restore, "").await;
        assert!(output.status.success(), "{output:?}");

        let (_demo, anyone, ready) =
            Process::demo(&data_dir, &["--now", &text(&kept["now"])], &[]).await;
        let admin = anyone.bearer(&text(&ready["admin_token"]));
        for (path, then) in kept["answers"].as_object().unwrap() {
            assert_kept(path, then, &admin.get(path).await.ok());
        }
        if fixture.ends_with("0.1.0") {
            assert!(!anyone.get("/").await.text().contains('₹'), "an upgrade makes nothing public");
            anyone.get("/plans").await.expect(303);
        }
        anyone.token_for_key(&text(&kept["partner_api_key"])).await;
        anyone
            .post(
                "/auth/sign_in",
                json!({ "email": "priya@example.com", "password": "coverdesk-demo" }),
            )
            .await
            .ok();
        let pending = admin.get("/insurance_policies?status=pending").await.ok();
        admin.activate(&pending["data"][0], json!({})).await;

        let mut example = std::process::Command::new("bash");
        example
            .args(["-eo", "pipefail"])
            .arg(fixture.join("example.sh"))
            .current_dir(&folder)
            .env("no_proxy", "127.0.0.1");
        let output = finish(example, "").await;
        assert_eq!(
            String::from_utf8_lossy(&output.stdout),
            "2A1C\nactive\n",
            "that release's README: {output:?}"
        );
        assert!(
            pdf::text(&std::fs::read(folder.path().join("form.pdf")).unwrap()).contains("Meera")
        );
    }
}

#[tokio::test]
async fn an_embedded_bundle_is_linked_by_its_hash_and_sent_compressed_to_be_kept() {
    const FILES: &[BundleFile] =
        &[BundleFile { name: "coverdesk.wasm", plain: b"plain", gzip: b"gzip", brotli: b"br" }];
    let app = TestApp::start().await;
    let browser = app.browser_of(ADMIN_EMAIL).await;
    assert!(!browser.get("/console/policies").await.expect(200).text().contains("/pkg/"));

    let browser = browser.at(&app.server_with(Bundle { hash: "c0ffee", files: FILES }).await);
    let page = browser.get("/console/policies").await.expect(200).text();
    assert!(
        ["js", "wasm", "css"]
            .iter()
            .all(|ending| page.contains(&format!("\"/pkg/c0ffee/coverdesk.{ending}\""))),
        "{page}"
    );
    for (accepted, encoding, body) in [
        ("gzip, deflate, br", "br", "br"),
        ("br;q=0, GZIP;q=0.5", "gzip", "gzip"),
        ("identity", "", "plain"),
    ] {
        let file = browser
            .header("accept-encoding", accepted)
            .get("/pkg/c0ffee/coverdesk.wasm")
            .await
            .expect(200);
        let headers = ["content-encoding", "content-type", "cache-control", "vary"]
            .map(|name| file.header(name));
        assert_eq!(
            headers,
            [
                encoding,
                "application/wasm",
                "public, max-age=31536000, immutable",
                "Accept-Encoding"
            ]
        );
        assert_eq!(file.text(), body);
    }
    browser.get("/pkg/decaf/coverdesk.wasm").await.expect(404);
}
