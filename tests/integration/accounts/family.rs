//! Profiles and dependants.

use crate::support::*;

#[tokio::test]
async fn onboarding_creates_one_self_entry_and_later_edits_show_on_the_policy() {
    let app = TestApp::start().await;
    let member = app.anyone.sign_up().await;
    let onboard =
        async |body: Value| member.client.post(&member.path("/complete_onboarding"), body).await;
    onboard(json!({ "first_name": "Asha" })).await.invalid(&[
        "salutation",
        "date_of_birth",
        "gender",
        "phone",
    ]);
    onboard(with(profile("Asha"), json!({ "address": "1 Road\r\nPune" }))).await.ok();
    let policy = member.buy(alone(&app.benefit().await)).await;

    let user = onboard(json!({ "last_name": " Me\u{301}non " })).await.ok();
    assert_eq!([&user["name"], &user["address"]], ["Asha Ménon", "1 Road\nPune"]);
    let family = member.client.get(&member.path("/dependants")).await.ok();
    assert_eq!(
        (column(&family, "id"), column(&family, "relationship")),
        (policy["dependant_ids"].clone(), json!(["SELF"]))
    );
    let renamed = member.read(&policy).await;
    assert_eq!(
        [&renamed["primary_member"]["last_name"], &renamed["dependants"][0]["last_name"]],
        ["Ménon", "Ménon"]
    );
    assert_eq!(app.admin.get("/users?q=MÉNON").await.ok()["total"], 1);
}

#[tokio::test]
async fn the_self_entry_cannot_be_doubled_removed_or_turned_into_a_relative() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let own = member.path(&format!(
        "/dependants/{}",
        text(&member.client.get(&member.path("")).await.ok()["self_dependant_id"])
    ));
    member
        .client
        .post(&member.path("/dependants"), person("self", "Twin", "1990-01-01"))
        .await
        .invalid(&["relationship"]);
    member
        .client
        .patch(
            &member.path(&format!("/dependants/{}", member.spouse().await)),
            json!({ "relationship": "self" }),
        )
        .await
        .invalid(&["relationship"]);
    member.client.patch(&own, json!({ "relationship": "child" })).await.invalid(&["relationship"]);
    member.client.delete(&own).await.refused(409, "CD-1008");
}

#[tokio::test]
async fn someone_on_an_open_policy_stays_and_only_an_admin_changes_what_they_were_priced_on() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let (covered, nominated) = (member.child("1999-01-01").await, member.spouse().await);
    let policy = member
        .buy(with(
            application(&app.benefit().await, &[&covered]),
            json!({ "nominee_details": nominee(&nominated) }),
        ))
        .await;
    let path_of = |id: &str| member.path(&format!("/dependants/{id}"));

    for path in [path_of(&covered), path_of(&nominated)] {
        member.client.delete(&path).await.refused(409, "CD-1008");
        app.admin.delete(&path).await.refused(409, "CD-1008");
        member
            .client
            .patch(&path, json!({ "relationship": "sibling" }))
            .await
            .refused(409, "CD-1008");
    }
    let younger = json!({ "date_of_birth": "2010-01-01" });
    member.client.patch(&path_of(&covered), younger.clone()).await.refused(409, "CD-1008");
    member
        .client
        .post(&member.path("/complete_onboarding"), younger.clone())
        .await
        .refused(409, "CD-1008");
    member
        .client
        .patch(
            &path_of(&covered),
            json!({ "first_name": "Renamed", "date_of_birth": "1999-01-01" }),
        )
        .await
        .ok();
    assert_eq!(app.admin.patch(&path_of(&covered), younger).await.ok()["id"], covered);

    app.admin.update_policy(&policy, json!({ "status": "rejected" })).await.ok();
    member.client.delete(&path_of(&covered)).await.expect(204);
    assert_eq!(member.client.get(&member.path("/dependants")).await.ok()["total"], 2);
    assert_eq!(member.read(&policy).await["dependants"][1]["first_name"], "Renamed");
}

#[tokio::test]
async fn ones_own_id_does_not_reach_anothers_records() {
    let app = TestApp::start().await;
    let (owner, other) = (app.member().await, app.member().await);
    let (policy, spouse) = (owner.buy(alone(&app.benefit().await)).await, owner.spouse().await);
    for rest in ["", "/details", "/enrollment_form", "/events"] {
        other.client.get(&other.policy_path(&policy, rest)).await.refused(404, "IP-1001");
        other.client.get(&owner.policy_path(&policy, rest)).await.refused(403, "IP-1012");
    }
    let path = other.path(&format!("/dependants/{spouse}"));
    other.client.get(&path).await.refused(404, "IP-1005");
    other.client.patch(&path, json!({ "first_name": "X" })).await.refused(404, "IP-1005");
    other.client.delete(&path).await.refused(404, "IP-1005");
    assert_eq!(
        other
            .client
            .get(&format!("/mrns?dependant_id={}", text(&policy["dependant_ids"][0])))
            .await
            .ok()["total"],
        0
    );
}

#[tokio::test]
async fn names_are_kept_as_typed_or_refused_by_field() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let add = async |name: &str| {
        member.client.post(&member.path("/dependants"), person("child", name, "2020-01-01")).await
    };
    for name in ["</textarea><b>", "O'Neil", "100%", "=2+5", &"é".repeat(200)] {
        assert_eq!(add(name).await.created()["first_name"], name);
    }
    for name in ["a\0b", "a\nb", " ", &"x".repeat(201)] {
        add(name).await.invalid(&["first_name"]);
    }
}
