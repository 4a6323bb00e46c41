//! The FHIR client, against the sandbox's registry.

use crate::support::*;

async fn seed(app: &TestApp, given: &str, family: &str, phone: &str, identifiers: Value) -> Value {
    let patient = json!({
        "resourceType": "Patient", "name": [{ "family": family, "given": [given] }], "birthDate": "1990-06-21",
        "telecom": [{ "system": "phone", "value": phone }], "identifier": identifiers,
    });
    app.sandbox.post("/fhir/Patient", patient).await.created()
}

/// Buys a policy for a new member of this name, and gives the record that the registry had or made for them.
async fn record_for(app: &TestApp, first_name: &str, last_name: &str) -> Value {
    let member = app.member_with(json!({ "first_name": first_name, "last_name": last_name })).await;
    member.buy(alone(&app.benefit().await)).await;
    member.client.get("/mrns").await.ok()["data"][0]["external_mrn"].clone()
}

#[tokio::test]
async fn a_new_patient_is_registered_under_the_policyholders_phone() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let spouse = member.add(person("spouse", "Meera", "1992-04-15")).await;
    member.buy(application(&app.benefit().await, &[&spouse])).await;

    let patient = &app.sandbox.get("/fhir/Patient?given=Meera").await.ok()["entry"][0]["resource"];
    assert_eq!(patient["name"], json!([{ "family": "Rao", "given": ["Meera"] }]));
    assert_eq!(
        [&patient["birthDate"], &patient["gender"], &patient["telecom"][0]["value"]],
        ["1992-04-15", "female", "+915550100123"]
    );
    assert_eq!(patient["identifier"][0]["value"], format!("urn:uuid:{spouse}"));
}

#[tokio::test]
async fn an_existing_mrn_costs_no_call() {
    let app = TestApp::start().await;
    let (provider, member) = (app.admin.provider(json!({})).await, app.member().await);
    let first = member.buy(alone(&app.admin.benefit_of(&provider, json!({})).await)).await;
    let calls = app.calls().await;

    let second = member.buy(alone(&app.admin.benefit_of(&provider, json!({})).await)).await;
    assert_eq!(second["metadata"], first["metadata"]);
    assert_eq!(app.calls().await, calls);
}

#[tokio::test]
async fn each_provider_has_an_mrn_of_its_own() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let providers = [app.admin.provider(json!({})).await, app.admin.provider(json!({})).await];
    let mut mrns = Vec::new();
    for provider in providers.iter().chain(&providers) {
        let policy = member.buy(alone(&app.admin.benefit_of(provider, json!({})).await)).await;
        mrns.push(policy["metadata"].clone());
    }
    assert_ne!(mrns[0], mrns[1]);
    assert_eq!(mrns[..2], mrns[2..]);
}

#[tokio::test]
async fn a_failure_stores_nothing_and_the_retry_makes_no_duplicate_patient() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let faults = ["error", "drop_reply"]
        .into_iter()
        .flat_map(|fault| (0..4).map(move |skip| (fault, skip)))
        .chain([("hang", 3)]);
    for (bought, (fault, skip)) in (0..).zip(faults) {
        let member = app.member().await;
        let couple = application(&benefit, &[&member.spouse().await]);
        let client = member.client.header("idempotency-key", "the same for the retry");

        app.fault("fhir", fault, skip, 1).await;
        client
            .post(&member.path("/insurance_policies"), couple.clone())
            .await
            .refused(502, "IP-1014");
        assert_eq!(
            [app.count("insurance_policies").await, app.count("mrns").await],
            [bought, bought * 2],
            "{fault} after {skip}"
        );

        client.post(&member.path("/insurance_policies"), couple).await.created();
        assert_eq!(app.count("sandbox.patients").await, (bought + 1) * 2, "{fault} after {skip}");
    }
}

#[tokio::test]
async fn a_rename_between_a_lost_reply_and_the_retry_makes_no_duplicate() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    app.fault("fhir", "drop_reply", 1, 1).await;
    member.try_buy(alone(&benefit)).await.refused(502, "IP-1014");

    member.onboarded(json!({ "last_name": "Menon" })).await.buy(alone(&benefit)).await;
    assert_eq!(app.count("sandbox.patients").await, 1);
}

#[tokio::test]
async fn a_known_patient_is_found_by_their_whole_name() {
    let app = TestApp::start().await;
    let numbers = json!([{ "use": "temp", "value": "T-9" }, { "type": { "coding": [{ "code": "MR" }] }, "value": "0042" }]);
    seed(&app, "ASHA", "rao", "555 010 0123", numbers).await;
    let longer_name = seed(&app, "Anita", "Rao", "+915550100123", json!([])).await;
    let odd_name = seed(&app, "A|b$", "Rao, Jr\\", "+915550100123", json!([])).await;

    assert_eq!(
        record_for(&app, "Asha", "Rao").await,
        json!({ "mrn": "0042", "temp_number": "T-9" })
    );
    assert_eq!(record_for(&app, "A|b$", "Rao, Jr\\").await["temp_number"], odd_name["id"]);
    assert_ne!(record_for(&app, "Anit", "Rao").await["temp_number"], longer_name["id"]);
}

#[tokio::test]
async fn among_namesakes_only_the_phone_settles_it() {
    let app = TestApp::start().await;
    for number in 0..25 {
        seed(&app, "Asha", "Rao", &format!("+9155501009{number:02}"), json!([])).await;
    }
    let on_the_second_page = seed(&app, "Asha", "Rao", "555 010 0123", json!([])).await;
    assert_eq!(record_for(&app, "Asha", "Rao").await["temp_number"], on_the_second_page["id"]);

    for _ in 0..2 {
        seed(&app, "Uma", "Rao", "+915550100999", json!([])).await;
    }
    record_for(&app, "Uma", "Rao").await;
    assert_eq!(app.count("sandbox.patients").await, 26 + 3);
}

#[tokio::test]
async fn two_relatives_with_one_name_and_birthday_get_a_record_each() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let twin = person("child", "Baby", "2027-01-10");
    let ids = [member.spouse().await, member.add(twin.clone()).await, member.add(twin).await];
    member.buy(application(&app.benefit().await, &[&ids[0], &ids[1], &ids[2]])).await;
    assert_eq!(app.count("(SELECT DISTINCT external_mrn FROM mrns) numbers").await, 4);
}

#[tokio::test]
async fn a_provider_without_a_registry_keeps_local_mrns_for_any_gender() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({ "registers_patients": false })).await;
    let member = app.member_with(json!({ "gender": "other" })).await;
    member.buy(alone(&app.admin.benefit_of(&provider, json!({})).await)).await;
    assert_eq!(column(&member.client.get("/mrns").await.ok(), "external_mrn"), json!([null]));
    assert_eq!(app.calls().await["fhir"], 0);
}

#[tokio::test]
async fn a_server_with_no_registry_says_so() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let client = member.client.at(&app.second_server(|config| config.registry = None).await);
    let problem = client
        .post(&member.path("/insurance_policies"), alone(&benefit))
        .await
        .refused(502, "IP-1014");
    assert!(text(&problem["detail"]).contains("no patient registry is set up"));
}

#[tokio::test]
async fn members_who_are_namesakes_share_a_record_only_if_they_share_a_phone() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    for (phone, patients) in [("+915550100001", 1), ("+915550100002", 2), ("5550100002", 2)] {
        app.member_with(json!({ "first_name": "Rahul", "phone": phone }))
            .await
            .buy(alone(&benefit))
            .await;
        assert_eq!(app.count("sandbox.patients").await, patients);
    }
}

/// Asha Rao, born on the same day as the tests' members, with no gender or phone.
async fn seed_with(app: &TestApp, given: Value, more: Value) -> Value {
    let name = json!([{ "family": "Rao", "given": given }]);
    let patient = json!({ "resourceType": "Patient", "name": name, "birthDate": "1990-06-21" });
    app.sandbox.post("/fhir/Patient", with(patient, more)).await.created()["id"].clone()
}

#[tokio::test]
async fn a_lone_namesake_is_taken_only_if_nothing_conflicts() {
    let app = TestApp::start().await;
    for (name, record, is_theirs) in [
        ("Asha", json!({ "gender": "male" }), false),
        ("Bela", json!({ "telecom": [{ "system": "phone", "value": "+915550100999" }] }), false),
        ("Charu", json!({ "deceasedBoolean": true }), false),
        ("Devi", json!({ "deceasedDateTime": "2020-01-01" }), false),
        (
            "Esha",
            json!({ "link": [{ "type": "replaced-by", "other": { "reference": "Patient/999" } }] }),
            false,
        ),
        (
            "Gita",
            json!({ "gender": "unknown", "telecom": [{ "system": "email", "value": "g@example.com" }] }),
            true,
        ),
        ("Hema", json!({ "gender": "female", "deceasedBoolean": false }), true),
    ] {
        let id = seed_with(&app, json!([name]), record).await;
        assert_eq!(record_for(&app, name, "Rao").await["temp_number"] == id, is_theirs, "{name}");
    }
}

#[tokio::test]
async fn the_current_number_is_taken_and_none_if_it_is_unclear_whose_it_is() {
    let app = TestApp::start().await;
    let number = |value: &str, more: Value| {
        with(json!({ "type": { "coding": [{ "code": "MR" }] }, "value": value }), more)
    };
    for (name, first, second, wanted) in [
        ("Asha", json!({ "use": "old" }), json!({}), json!("2")),
        ("Bela", json!({ "period": { "end": "2019" } }), json!({}), json!("2")),
        (
            "Charu",
            json!({ "system": "urn:a" }),
            json!({ "system": "urn:b", "use": "usual" }),
            json!("2"),
        ),
        ("Devi", json!({ "system": "urn:a" }), json!({ "system": "urn:b" }), Value::Null),
    ] {
        seed_with(
            &app,
            json!([name]),
            json!({ "identifier": [number("1", first), number("2", second)] }),
        )
        .await;
        assert_eq!(record_for(&app, name, "Rao").await["mrn"], wanted, "{name}");
    }
}

#[tokio::test]
async fn a_merged_record_leads_to_its_replacement_and_odd_neighbours_are_passed_over() {
    let app = TestApp::start().await;
    let married = seed_with(&app, json!(["Mrs"]), json!({})).await;
    let link = json!([{ "type": "replaced-by", "other": { "reference": format!("Patient/{}", text(&married)) } }]);
    seed_with(&app, json!(["Asha"]), json!({ "active": false, "link": link })).await;
    assert_eq!(record_for(&app, "Asha", "Rao").await["temp_number"], married);

    seed_with(&app, json!(["Anil", null]), json!({})).await;
    let two_names = seed_with(&app, json!(["Anil", "Kumar"]), json!({})).await;
    assert_eq!(record_for(&app, "Anil Kumar", "Rao").await["temp_number"], two_names);

    let unreadable = seed_with(&app, json!(["Nina"]), json!({ "telecom": 7 })).await;
    assert_ne!(record_for(&app, "Nina", "Rao").await["temp_number"], unreadable);
}
