use crate::support::generated::{COMPILE_TYPESCRIPT, GENERATE_PYTHON, Workshop};
use crate::support::*;

#[tokio::test]
async fn the_python_client_is_generated_without_warnings_and_buys_a_policy() {
    let app = TestApp::start().await;
    let workshop = Workshop::of(&app.anyone).await;
    workshop.run(GENERATE_PYTHON, &[]).await;
    let printed = workshop
        .run(
            r#"python3 "$ROOT/tests/peers/buy.py" "$@""#,
            &[&app.anyone.base_url, &app.benefit().await],
        )
        .await;
    assert!(printed.contains("pending Ravi %PDF-"), "{printed}");
}

#[tokio::test]
async fn the_typescript_client_compiles_and_buys_a_policy() {
    let app = TestApp::start().await;
    let workshop = Workshop::of(&app.anyone).await;
    workshop.run(COMPILE_TYPESCRIPT, &["tests/peers/buy.ts"]).await;
    let printed =
        workshop.run(r#"node main.mjs "$@""#, &[&app.anyone.base_url, &app.benefit().await]).await;
    assert!(printed.contains("pending %PDF-"), "{printed}");
}
