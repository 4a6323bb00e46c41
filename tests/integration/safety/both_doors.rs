//! What a page refuses, REST refuses. What a page asks about is a warning over REST.

use crate::support::*;

#[track_caller]
fn assert_warns(answer: &Value, words: &str) {
    assert!(answer["warnings"].to_string().contains(words), "{answer}");
}

#[tokio::test]
async fn people_who_look_wrong_are_stored_with_a_warning() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let twin = async || {
        member
            .client
            .post(&member.path("/dependants"), person("child", "Tara", "2020-01-01"))
            .await
            .created()
    };
    assert_eq!(twin().await["warnings"], Value::Null);
    assert_warns(&twin().await, "Tara");

    let young = app.anyone.sign_up().await;
    let details = with(profile("Dev"), json!({ "date_of_birth": "2020-01-01" }));
    assert_warns(
        &young.client.post(&young.path("/complete_onboarding"), details).await.ok(),
        "only 7",
    );

    let enrol = async |key: &str| {
        app.admin
            .header("idempotency-key", key)
            .post("/users", with(profile("Walk"), json!({ "phone": "5550100777" })))
            .await
            .created()
    };
    let first = enrol("1").await;
    assert_eq!((&first["warnings"], &first), (&Value::Null, &enrol("1").await));
    assert_warns(&enrol("2").await, "already");
}

#[tokio::test]
async fn changes_of_cover_that_the_pages_ask_about_are_made_with_a_warning() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let (spouse, child) = (member.spouse().await, member.child("2020-01-01").await);
    let family = json!({ "benefit_id": benefit, "dependant_ids": [spouse, child], "nominee_details": nominee(&spouse) });
    let policy = member.buy(family).await;
    let update = async |update: Value| app.admin.update_policy(&policy, update).await.ok();

    let activation = json!({ "status": "active", "external_policy_id": "W-1", "start_date": "2026-02-01", "end_date": "2031-01-31" });
    let activated = update(activation).await;
    assert_warns(&activated, "is unpaid");
    assert_warns(&activated, "years");
    update(json!({ "end_date": "2027-01-31" })).await;
    assert_eq!(update(json!({ "external_policy_id": "W-2" })).await["warnings"], Value::Null);

    let death = json!({ "dependant_id": child, "died_on": "2026-12-01" });
    assert_warns(&app.admin.post(&member.path("/deaths"), death).await.ok(), "less");
    assert_warns(&member.ask(&policy, "renew", json!({})).await.created(), "still due");
    assert_warns(
        &member.ask(&policy, "changes", json!({ "dependant_ids": [] })).await.ok(),
        "is the nominee",
    );
    let cancellation = member.ask(&policy, "cancel", json!({})).await.ok();
    assert_eq!(cancellation["warnings"].as_array().unwrap().len(), 2, "{cancellation}");

    let closed = json!({ "benefit_details": { "plans": usual_plans(), "max_dependants": 1 } });
    assert_warns(
        &app.admin.patch(&format!("/benefits/{benefit}"), closed).await.ok(),
        "No one can buy 2A1C",
    );
}

#[tokio::test]
async fn a_nominee_under_18_needs_an_appointee_and_a_line_that_is_off_sells_nothing() {
    let app = TestApp::start().await;
    let (benefit, member) =
        (app.benefit_with(json!({ "any_relative_as_nominee": true })).await, app.member().await);
    let minor = member.child("2020-01-01").await;
    let naming = |nominee: Value| with(alone(&benefit), json!({ "nominee_details": nominee }));
    member.try_buy(naming(nominee(&minor))).await.invalid(&["nominee_details.appointee.name"]);

    let application = naming(nominee_with_appointee(&minor));
    let checkout = json!({ "studioId": app.studio(&app.location(json!({})).await).await });
    app.admin.patch("/organisation", json!({ "sells_health": false })).await.ok();
    member.try_buy(application.clone()).await.refused(404, "CD-1004");
    app.admin
        .patch("/organisation", json!({ "sells_health": true, "rents_studios": false }))
        .await
        .ok();
    member.client.post("/checkout/initialize-lockout", checkout).await.refused(404, "AO-1001");
    member.buy(application).await;
}
