use crate::support::*;

#[tokio::test]
async fn the_printed_link_makes_one_admin_and_then_no_other() {
    let database_url = empty_database().await;
    let (server, anyone) = Process::serve(&[("DATABASE_URL", &database_url)]).await;
    let path = eventually("the link", async || {
        Some(format!("/setup/{}", server.output().split_once("/setup/")?.1.split_once('\n')?.0))
    })
    .await;
    let (secret, browser) = (&path["/setup/".len()..], anyone.header("origin", &anyone.base_url));
    anyone.get("/setup/a-guess").await.expect(404);
    anyone.get(&path).await.expect(200);

    let create = async |email: &str, password: &str| {
        browser
            .post(
                "/api/create_first_admin",
                json!({ "secret": secret, "name": "A", "email": email, "password": password }),
            )
            .await
    };
    create("a@example.com", "short").await.expect(400);
    let (one, other) =
        tokio::join!(create("a@example.com", PASSWORD), create("b@example.com", PASSWORD));
    let mut answers = [one, other];
    answers.sort_by_key(|answer| answer.status);
    assert!(answers[0].status == 200 && answers[1].status >= 400, "{}", answers[1].text());
    anyone.get(&path).await.expect(404);
    let console = anyone.with_session_from(&answers[0]).get("/console").await.expect(200).text();
    assert!(console.contains("0 of 5 steps are done"), "{console}");
    assert_eq!(server.output().matches(secret).count(), 1, "the log has the secret");

    let (next, anyone) = Process::serve(&[("DATABASE_URL", &database_url)]).await;
    anyone.get("/readyz").await.expect(200);
    assert!(!next.output().contains("/setup/"));
}
