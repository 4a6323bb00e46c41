//! What all REST routes have in common.

use futures::future::join_all;

use crate::support::*;

#[tokio::test]
async fn unreadable_requests_get_a_problem_that_names_the_cause() {
    let app = TestApp::start().await;
    for body in ["{", "[]", "null", "{} {}", "{\"name\": \"\\ud800\"}"] {
        app.admin.post_bytes("/benefit_providers", body).await.invalid(&["body"]);
    }
    app.admin.post_bytes("/benefit_providers", *b"{\"name\": \"\xFF\"}").await.invalid(&["body"]);
    app.admin.post("/benefit_providers", json!({ "name": 7 })).await.invalid(&["name"]);
    app.admin
        .post("/benefit_providers", json!({ "name": "x".repeat(256 * 1024) }))
        .await
        .refused(413, "CD-1006");
    app.admin
        .post_bytes("/benefit_providers", "\u{FEFF}{\"name\": \"With a byte-order mark\"}")
        .await
        .created();

    for query in [
        "limit=0",
        "limit=ten",
        "offset=-1",
        "cursor=x",
        "status=paused",
        "start_time=2027-01-01",
        "q=a%00b",
    ] {
        app.admin
            .get(&format!("/insurance_policies?{query}"))
            .await
            .invalid(&[query.split('=').next().unwrap()]);
    }
    for (path, field) in [
        ("/insurance_policies?benefit_id=7", "benefit_id"),
        (&format!("/users/{UNKNOWN_ID}/insurance_policies/7"), "policy_id"),
    ] {
        assert_eq!(app.admin.get(path).await.refused(400, "IP-1011")["errors"][0]["field"], field);
    }
    app.admin.get("/nowhere").await.refused(404, "CD-1004");
    app.admin.delete("/benefits").await.refused(405, "CD-1005");
    assert_eq!(app.anyone.get("/benefits").await.header("www-authenticate"), "Bearer");
}

#[tokio::test]
async fn a_plain_request_id_is_kept_and_any_other_replaced() {
    let app = TestApp::start().await;
    assert_eq!(
        app.anyone.header("x-request-id", "trace-1").get("/healthz").await.header("x-request-id"),
        "trace-1"
    );
    assert_eq!(
        app.anyone
            .header("x-request-id", "a\"b")
            .get("/healthz")
            .await
            .header("x-request-id")
            .len(),
        36
    );
}

#[tokio::test]
async fn without_its_database_a_server_is_alive_but_not_ready() {
    let app = TestApp::start().await;
    app.anyone.get("/readyz").await.ok();
    app.pool().close().await;
    app.anyone.get("/healthz").await.ok();
    app.anyone.get("/readyz").await.refused(503, "CD-1010");
}

#[tokio::test]
async fn paging_is_stable_among_rows_of_one_instant() {
    let app = TestApp::start().await;
    let mut newest_first = Vec::new();
    for _ in 0..23 {
        newest_first.insert(0, app.admin.provider(json!({})).await);
    }
    let first = app.admin.get("/benefit_providers").await.ok();
    assert_eq!(
        first,
        with(
            first.clone(),
            json!({ "total": 23, "total_is_estimate": false, "limit": 20, "offset": 0 })
        )
    );
    assert_eq!(column(&first, "id"), json!(newest_first[..20]));
    assert_eq!(
        column(&app.admin.get("/benefit_providers?limit=2&offset=5").await.ok(), "id"),
        json!(newest_first[5..7])
    );

    app.admin.provider(json!({})).await;
    let rest = app
        .admin
        .get(&format!("/benefit_providers?limit=3&cursor={}", text(&first["next_cursor"])))
        .await
        .ok();
    assert_eq!(
        (column(&rest, "id"), &rest["next_cursor"]),
        (json!(newest_first[20..]), &Value::Null)
    );

    app.sql("INSERT INTO benefit_providers SELECT gen_random_uuid(), 'P', NULL, true, now() FROM generate_series(1, 12000); ANALYZE").await;
    let large = app.admin.get("/benefit_providers?limit=1000").await.ok();
    assert_eq!(
        large,
        with(large.clone(), json!({ "total": 12_024, "total_is_estimate": true, "limit": 100 }))
    );
}

#[tokio::test]
async fn a_repeat_with_an_idempotency_key_gets_the_first_answer() {
    let app = TestApp::start().await;
    let (benefit, member, other) = (app.benefit().await, app.member().await, app.member().await);
    let buy = async |member: &Member, body: Value| {
        member
            .client
            .header("idempotency-key", "k-1")
            .post(&member.path("/insurance_policies"), body)
            .await
    };

    let answers: Vec<Value> = join_all((0..6).map(|_| buy(&member, alone(&benefit))))
        .await
        .into_iter()
        .map(Response::created)
        .collect();
    assert!(answers.iter().all(|answer| *answer == answers[0]));
    app.admin.activate(&answers[0], json!({})).await;
    assert_eq!(buy(&member, alone(&benefit)).await.created(), answers[0]);
    buy(&member, alone(UNKNOWN_ID)).await.refused(422, "CD-1007");
    assert_ne!(buy(&other, alone(&benefit)).await.created()["id"], answers[0]["id"]);

    app.sql("UPDATE idempotent_answers SET expires_at = now()").await;
    buy(&member, alone(&benefit)).await.refused(409, "IP-1008");
    app.admin.update_policy(&answers[0], json!({ "status": "expired" })).await.ok();
    buy(&member, alone(&benefit)).await.refused(409, "IP-1008");
}

#[tokio::test]
async fn every_route_that_creates_does_it_once_for_a_key() {
    let app = TestApp::start().await;
    let (provider, member) = (app.admin.provider(json!({})).await, app.member().await);
    let login = |email: &str| json!({ "email": email, "password": PASSWORD });
    for (path, body, table) in [
        (member.path("/dependants"), person("child", "Tara", "2020-01-01"), "dependants"),
        (member.path("/sign_in_links"), json!({}), "sign_in_links"),
        ("/benefit_providers".to_owned(), json!({ "name": "P" }), "benefit_providers"),
        (
            "/benefits".to_owned(),
            json!({ "name": "B", "provider_id": provider, "benefit_type": "consultation" }),
            "benefits",
        ),
        ("/api_keys".to_owned(), json!({ "name": "K", "role": "partner" }), "api_keys"),
        (
            "/staff_accounts".to_owned(),
            with(login("staff@example.com"), json!({ "name": "N", "role": "staff" })),
            "users",
        ),
        ("/auth/sign_up".to_owned(), login("new@example.com"), "users"),
    ] {
        let (client, before) = (app.admin.header("idempotency-key", &path), app.count(table).await);
        for response in join_all((0..3).map(|_| client.post(&path, body.clone()))).await {
            response.created();
        }
        assert_eq!(app.count(table).await, before + 1, "{path}");
    }
    let without_the_password =
        with(login("new@example.com"), json!({ "password": "someone else's guess" }));
    app.anyone
        .header("idempotency-key", "/auth/sign_up")
        .post("/auth/sign_up", without_the_password)
        .await
        .expect(401);
}

/// Leaves out what `src/rest/reference` has in a shorter form.
fn shorten(part: &mut Value) {
    match part {
        Value::Object(fields) => {
            fields.retain(|name, inner| {
                name != "example"
                    && (name == "default"
                        || inner.pointer("/content/application~1problem+json").is_none())
            });
            if let Some(Value::Array(codes)) = fields.get("x-error-codes") {
                fields["x-error-codes"] = Vec::from_iter(codes.iter().map(text)).join(" ").into();
            }
            fields.values_mut().for_each(shorten);
        }
        Value::Array(items) => items.iter_mut().for_each(shorten),
        _ => {}
    }
}

/// A difference here is a change to the public API. Accept it with `INSTA_UPDATE=always cargo test`.
#[tokio::test]
async fn the_openapi_document_is_served_whole_and_changes_only_on_purpose() {
    let app = TestApp::start().await;
    let document = app.anyone.get("/openapi.json").await.ok();
    for reference in document.to_string().split("\"$ref\":\"#").skip(1) {
        let pointer = reference.split('"').next().unwrap();
        assert!(document.pointer(pointer).is_some(), "{pointer} leads nowhere");
    }
    let mut document = document;
    shorten(&mut document);
    insta::assert_snapshot!("openapi", serde_json::to_string_pretty(&document).unwrap());
}

#[test]
fn every_error_code_is_documented() {
    let manual = include_str!("../../docs/api.md");
    for code in domain::Code::ALL {
        assert!(manual.contains(&format!("| {} | {} |", code.as_str(), code.status())), "{code:?}");
    }
}

#[test]
fn the_documents_enums_are_spelled_as_they_are_sent() {
    let schemas = coverdesk::rest::openapi()["components"]["schemas"].take();
    assert_eq!(
        (&schemas["Gender"]["enum"][0], &schemas["PolicyStatus"]["enum"][2]),
        (&json!("FEMALE"), &json!("requires_customer_renewal_in_grace"))
    );
    for (name, schema) in schemas.as_object().unwrap() {
        for value in schema["enum"].as_array().into_iter().flatten().map(text) {
            assert!(
                value == value.to_lowercase() || value == value.to_uppercase(),
                "{name}: {value}"
            );
        }
    }
}

#[test]
fn the_web_layer_and_the_components_import_no_page() {
    for folder in ["web", "components"] {
        let files =
            std::fs::read_dir(format!("{}/app/src/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for file in files.map(|file| file.unwrap().path()) {
            assert!(!std::fs::read_to_string(&file).unwrap().contains("crate::pages"), "{file:?}");
        }
    }
}
