use std::path::Path;
use std::process::Command;

use super::SCRIPTS;
use crate::support::*;

/// Runs a script in `folder`, with the server's OpenAPI document there. Gives all that it printed.
async fn generate_and_buy(folder: &Path, script: &str) -> String {
    let app = TestApp::start().await;
    std::fs::write(folder.join("openapi.json"), app.anyone.get("/openapi.json").await.bytes)
        .unwrap();
    let (root, python) = (env!("CARGO_MANIFEST_DIR"), python_packages());
    let mut command = Command::new("sh");
    command
        .args(["-ec", script, "sh", &app.anyone.base_url, &app.benefit().await])
        .current_dir(folder)
        .envs([
            (
                "PATH",
                format!("{python}/bin:{root}/node_modules/.bin:{}", std::env::var("PATH").unwrap()),
            ),
            ("PYTHONPATH", format!("{python}:.")),
            ("ROOT", root.to_owned()),
            ("SCRIPTS", SCRIPTS.to_owned()),
            ("no_proxy", "127.0.0.1".to_owned()),
        ]);
    let output = finish(command, "").await;
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{printed}");
    printed
}

#[tokio::test]
async fn the_python_client_is_generated_without_warnings_and_buys_a_policy() {
    let script = r#"python3 -m openapi_python_client generate --path openapi.json --meta none --fail-on-warning
                    python3 "$SCRIPTS/buy.py" "$@""#;
    let printed = generate_and_buy(tempfile::tempdir().unwrap().path(), script).await;
    assert!(printed.contains("pending Ravi %PDF-"), "{printed}");
}

#[tokio::test]
async fn the_typescript_client_compiles_and_buys_a_policy() {
    let script = r#"ln -s "$ROOT/node_modules" .
                    cp "$SCRIPTS/buy.ts" buy.mts
                    openapi-typescript openapi.json --output coverdesk.d.ts
                    tsc --strict --skipLibCheck --module nodenext --target es2023 --types node buy.mts
                    node buy.mjs "$@""#;
    let printed = generate_and_buy(tempfile::tempdir().unwrap().path(), script).await;
    assert!(printed.contains("pending %PDF-"), "{printed}");
}
