//! Runs programs on clients that are generated from the server's OpenAPI document.

use std::process::Command;

use tempfile::TempDir;

use super::{Client, finish, python_packages};

pub const GENERATE_PYTHON: &str =
    "python3 -m openapi_python_client generate --path openapi.json --meta none --fail-on-warning";
/// Takes the program, and leaves it as `main.mjs`.
pub const COMPILE_TYPESCRIPT: &str = r#"ln -s "$ROOT/node_modules" .
    cp "$ROOT/$1" main.mts
    openapi-typescript openapi.json --output coverdesk.d.ts
    tsc --strict --skipLibCheck --module nodenext --target es2023 --types node main.mts"#;

/// A folder that has the document.
pub struct Workshop(pub TempDir);

impl Workshop {
    pub async fn of(server: &Client) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("openapi.json"), server.get("/openapi.json").await.bytes)
            .unwrap();
        Self(folder)
    }

    /// The script must succeed. Gives all that it printed.
    pub async fn run(&self, script: &str, arguments: &[&str]) -> String {
        let (root, python) = (env!("CARGO_MANIFEST_DIR"), python_packages());
        let mut command = Command::new("sh");
        command.args(["-ec", script, "sh"]).args(arguments).current_dir(self.0.path()).envs([
            (
                "PATH",
                format!("{python}/bin:{root}/node_modules/.bin:{}", std::env::var("PATH").unwrap()),
            ),
            ("PYTHONPATH", format!("{python}:.")),
            ("ROOT", root.to_owned()),
            ("no_proxy", "127.0.0.1".to_owned()),
        ]);
        let output = finish(command, "").await;
        let printed =
            String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{printed}");
        printed
    }
}
