//! Previews and purchases.

use futures::future::join_all;

use crate::support::*;

#[tokio::test]
async fn a_family_is_priced_bought_and_read_back() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({})).await;
    let benefit = app.admin.benefit_of(&provider, json!({})).await;
    let member = app
        .member_with(json!({ "salutation": "Mr", "first_name": "Arjun", "gender": "MALE" }))
        .await;
    let own = text(&member.client.get(&member.path("")).await.ok()["self_dependant_id"]);
    let spouse = member.add(person("Spouse", "Meera", "1992-04-15")).await;
    let child = member.add(person("CHILD", "Tara", "2020-01-16")).await;
    let asked = json!({ "benefit_id": benefit, "dependant_ids": [child, own, spouse, child] });
    let premium = json!({ "daily": 2000, "annual": 730_000, "currency": "INR" });

    let detail = |id: &str,
                  name: &str,
                  salutation: &str,
                  age: u32,
                  gender: &str,
                  relationship: &str| {
        json!({ "dependant_id": id, "first_name": name, "last_name": "Rao", "salutation": salutation, "age": age, "gender": gender, "relationship": relationship })
    };
    assert_eq!(
        member.preview(asked.clone()).await.ok(),
        json!({
            "benefit_id": benefit, "benefit_name": "Family Health", "plan_code": "2A1C", "premium_amounts": premium,
            "coverage_amount": 50_000_000, "grace_period_days": 30, "nominee_required": true, "benefit_version": 1,
            "members": [
                detail(&own, "Arjun", "mr", 36, "male", "self"),
                detail(&child, "Tara", "ms", 6, "female", "child"),
                detail(&spouse, "Meera", "ms", 34, "female", "spouse"),
            ],
        })
    );

    let policy = member
        .buy(with(
            asked,
            json!({ "nominee_details": nominee(&spouse), "expected_annual_premium": 730_000 }),
        ))
        .await;
    let expected = json!({
        "benefit_id": benefit, "benefit_name": "Family Health", "plan_code": "2A1C", "status": "pending",
        "primary_member": { "id": member.id, "first_name": "Arjun", "last_name": "Rao", "gender": "MALE" },
        "primary_user_id": member.id, "dependant_ids": [own, child, spouse], "premium_amounts": premium,
        "nominee_details": nominee(&spouse), "external_policy_id": null, "start_date": null, "end_date": null,
        "created_at": "2027-01-15T06:00:00Z", "last_modified_at": "2027-01-15T06:00:00Z",
    });
    assert_eq!(policy, with(policy.clone(), expected));
    assert_eq!(column(&policy["dependants"], "id"), policy["dependant_ids"]);
    assert_eq!(column(&policy["dependants"], "relationship"), json!(["SELF", "CHILD", "SPOUSE"]));
    assert_eq!(column(&policy["dependants"], "salutation"), json!(["MR", "MS", "MS"]));
    for id in [&own, &spouse, &child] {
        let mrns = member
            .client
            .get(&format!("/mrns?dependant_id={id}&benefit_provider_id={provider}"))
            .await
            .ok();
        assert_eq!(column(&mrns, "id"), json!([policy["metadata"]["dependant_mrn_map"][id]]));
        assert!(text(&mrns["data"][0]["external_mrn"]["mrn"]).starts_with("MR"));
    }

    assert_eq!(member.read(&policy).await, policy);
    assert_eq!(
        member.client.get(&member.path("/insurance_policies")).await.ok()["data"],
        json!([policy])
    );
    let summary = json!({
        "id": benefit, "name": "Family Health", "benefit_type": "insurance_policy",
        "provider": { "id": provider, "name": "Sahyadri Health" }, "benefit_details": { "plans": usual_plans() },
        "version": 1, "information": app.admin.get(&format!("/benefits/{benefit}")).await.ok()["information"],
    });
    assert_eq!(
        member.client.get(&member.policy_path(&policy, "/details")).await.ok(),
        json!({ "policy": policy, "benefit": summary })
    );
}

#[tokio::test]
async fn each_refusal_has_its_code_and_comes_before_any_registry_call() {
    let app = TestApp::start().await;
    let (benefit, member, stranger) = (app.benefit().await, app.member().await, app.member().await);
    let (spouse, child, removed) =
        (member.spouse().await, member.child("2020-01-01").await, member.spouse().await);
    member.client.delete(&member.path(&format!("/dependants/{removed}"))).await.expect(204);
    let strangers_spouse = stranger.spouse().await;
    let changed = async |change: Value| {
        let id = app.benefit().await;
        app.admin.patch(&format!("/benefits/{id}"), change).await.ok();
        alone(&id)
    };
    let couple = |nominee: Value| json!({ "benefit_id": benefit, "dependant_ids": [spouse], "nominee_details": nominee });
    let crowd: Vec<String> = (0..21).map(|_| uuid::Uuid::now_v7().to_string()).collect();

    let of_pricing = [
        (alone(UNKNOWN_ID), 404, "IP-1002"),
        (changed(json!({ "status": "inactive" })).await, 404, "IP-1002"),
        (changed(json!({ "benefit_type": "consultation" })).await, 400, "IP-1003"),
        (changed(json!({ "benefit_details": { "plans": {} } })).await, 400, "IP-1004"),
        (application(&benefit, &[UNKNOWN_ID]), 404, "IP-1005"),
        (application(&benefit, &[&removed]), 404, "IP-1005"),
        (application(&benefit, &[&strangers_spouse]), 400, "IP-1006"),
        (application(&benefit, &[&child]), 400, "IP-1009"),
        (
            application(
                &app.benefit_with(json!({ "max_dependants": 1 })).await,
                &[&spouse, &child],
            ),
            400,
            "IP-1009",
        ),
        (json!({ "benefit_id": benefit, "dependant_ids": crowd }), 400, "IP-1010"),
        (json!({ "benefit_id": benefit }), 400, "IP-1010"),
        (alone("not-an-id"), 400, "IP-1011"),
        (application(&benefit, &["7"]), 400, "IP-1011"),
    ];
    let of_the_nominee = [
        (couple(Value::Null), 400, "IP-1015"),
        (couple(nominee(UNKNOWN_ID)), 404, "IP-1007"),
        (couple(nominee(&removed)), 404, "IP-1007"),
        (couple(nominee(&strangers_spouse)), 400, "IP-1006"),
        (couple(nominee(&child)), 400, "IP-1010"),
        (couple(with(external_nominee(), json!({ "relationship": "mother" }))), 400, "IP-1010"),
        (couple(json!({ "type": "friend" })), 400, "IP-1010"),
        (with(alone(&benefit), json!({ "nominee_details": nominee(&child) })), 400, "IP-1010"),
    ];
    for (body, status, code) in &of_pricing {
        member.preview(body.clone()).await.refused(*status, code);
    }
    for (body, status, code) in of_pricing.iter().chain(&of_the_nominee) {
        member.preview_form(body.clone()).await.refused(*status, code);
        member.try_buy(body.clone()).await.refused(*status, code);
    }
    let other = member
        .add(with(person("spouse", "Kiran", "1991-01-01"), json!({ "gender": "other" })))
        .await;
    member.try_buy(application(&benefit, &[&other])).await.refused(400, "IP-1013");
    member
        .try_buy(with(alone(&benefit), json!({ "expected_annual_premium": 1 })))
        .await
        .refused(409, "IP-1017");
    app.anyone.sign_up().await.try_buy(alone(&benefit)).await.refused(400, "IP-1010");

    assert_eq!(app.calls().await["fhir"], 0);
    assert_eq!((app.count("insurance_policies").await, app.count("mrns").await), (0, 0));
}

#[tokio::test]
async fn an_unpriced_family_is_told_why_and_what_can_be_bought() {
    let app = TestApp::start().await;
    let member =
        app.member_with(json!({ "first_name": "Asha", "date_of_birth": "2003-06-01" })).await;
    let detail =
        text(&member.preview(alone(&app.benefit().await)).await.refused(400, "IP-1009")["detail"]);
    assert!(
        detail.contains("0A1C")
            && detail.contains("Asha is 23")
            && detail.contains("2 adults and 1 child (2A1C)"),
        "{detail}"
    );

    let relaxed = app.benefit_with(json!({ "self_and_spouse_are_adults": true })).await;
    assert_eq!(member.buy(alone(&relaxed)).await["plan_code"], "1A");
}

#[tokio::test]
async fn a_single_parent_can_buy_where_any_relative_may_be_the_nominee() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let child = member.child("2020-01-01").await;
    let benefit = app
        .benefit_with(json!({ "plans": { "1a1c": plan(5000) }, "any_relative_as_nominee": true }))
        .await;
    let own = text(&member.client.get(&member.path("")).await.ok()["self_dependant_id"]);
    let naming = |id: &str| {
        with(
            application(&benefit, &[&child]),
            json!({ "nominee_details": nominee_with_appointee(id) }),
        )
    };

    member.try_buy(naming(&own)).await.invalid(&["nominee_details.dependant_id"]);
    assert_eq!(member.buy(naming(&child)).await["plan_code"], "1A1C");
}

#[tokio::test]
async fn an_external_nominee_is_given_back_in_lower_case() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let typed = with(
        external_nominee(),
        json!({ "type": "External", "relationship": "SPOUSE", "name": " Spouse Name " }),
    );
    let policy =
        member.buy(with(alone(&app.benefit().await), json!({ "nominee_details": typed }))).await;
    assert_eq!(policy["nominee_details"], with(external_nominee(), json!({ "salutation": "mrs" })));
}

#[tokio::test]
async fn a_child_who_turns_25_overnight_does_not_get_yesterdays_price() {
    let app = TestApp::at("2027-08-09T18:29:59Z").await;
    let benefit =
        app.benefit_with(json!({ "plans": { "2A1C": plan(7300), "3A": plan(9900) } })).await;
    let member = app.member().await;
    let family =
        application(&benefit, &[&member.spouse().await, &member.child("2002-08-10").await]);
    assert_eq!(member.preview(family.clone()).await.ok()["plan_code"], "2A1C");

    app.set_clock("2027-08-09T18:30:00Z").await;
    assert_eq!(member.preview(family.clone()).await.ok()["plan_code"], "3A");
    member
        .try_buy(with(family.clone(), json!({ "expected_annual_premium": 730_000 })))
        .await
        .refused(409, "IP-1017");
    assert_eq!(member.buy(family).await["premium_amounts"]["annual"], 990_000);
}

#[tokio::test]
async fn a_baby_born_today_in_the_business_time_zone_is_accepted() {
    let app = TestApp::at("2027-08-09T19:00:00Z").await;
    let member = app.member().await;
    let family = application(
        &app.benefit().await,
        &[&member.spouse().await, &member.child("2027-08-10").await],
    );
    assert_eq!(member.preview(family).await.ok()["members"][2]["age"], 0);
    member
        .client
        .post(&member.path("/dependants"), person("child", "Unborn", "2027-08-11"))
        .await
        .invalid(&["date_of_birth"]);
}

#[tokio::test]
async fn ten_identical_purchases_at_once_make_one_policy() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let family = application(
        &app.benefit().await,
        &[&member.spouse().await, &member.child("2020-01-01").await],
    );

    let responses = join_all((0..10).map(|_| member.try_buy(family.clone()))).await;
    let (bought, refused): (Vec<_>, Vec<_>) =
        responses.into_iter().partition(|response| response.status == 201);
    assert_eq!(bought.len(), 1);
    for response in refused {
        response.refused(409, "IP-1008");
    }
    assert_eq!(
        [
            app.count("insurance_policies").await,
            app.count("mrns").await,
            app.count("sandbox.patients").await
        ],
        [1, 3, 3]
    );
    assert_eq!(app.calls().await["fhir"], 6);
}

#[tokio::test]
async fn only_an_open_policy_stands_in_the_way_of_another() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let cases = [
        ("pending", true),
        ("active", true),
        ("requires_customer_renewal_in_grace", true),
        ("requires_policy_reissuance", true),
        ("requires_customer_renewal", false),
        ("expired", false),
        ("rejected", false),
    ];
    for (status, is_open) in cases {
        let member = app.member().await;
        let policy = member.buy(alone(&benefit)).await;
        if !["pending", "rejected"].contains(&status) {
            app.admin.activate(&policy, json!({})).await;
        }
        app.admin.update_policy(&policy, json!({ "status": status })).await.ok();
        assert_eq!(
            member.try_buy(alone(&benefit)).await.status,
            if is_open { 409 } else { 201 },
            "{status}"
        );
        let afterwards = if status == "requires_customer_renewal" { "expired" } else { status };
        assert_eq!(member.read(&policy).await["status"], afterwards);
    }
    let reopened =
        sqlx::query("UPDATE insurance_policies SET status = 'pending' WHERE status = 'rejected'")
            .execute(app.pool())
            .await;
    assert!(reopened.unwrap_err().to_string().contains("one_open_policy"));
}

#[tokio::test]
async fn previews_work_on_a_read_only_database_and_call_no_one() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let family = application(&app.benefit().await, &[&member.spouse().await]);
    let read_only = format!("{}&options[default_transaction_read_only]=on", app.database_url);
    let pool = coverdesk::connection::connect(&read_only, 2).await.unwrap();
    let client = member
        .client
        .at(&app.second_server(|config| config.pool = pool).await)
        .header("idempotency-key", "k");

    client.post(&member.path("/insurance_policies/preview"), family.clone()).await.ok();
    client
        .post(&member.path("/insurance_policies/preview_enrollment_form"), family.clone())
        .await
        .expect(200);
    assert_eq!(app.calls().await, json!({ "wallet": 0, "fhir": 0, "stripe": 0, "razorpay": 0 }));
    // This server really cannot write.
    client.post(&member.path("/insurance_policies"), family).await.refused(500, "IP-1000");
}

#[tokio::test]
async fn previews_and_reads_take_the_same_number_of_queries_at_any_size() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({ "registers_patients": false })).await;
    let mut counts = Vec::new();
    for (children, policies) in [(1, 1), (19, 12)] {
        let member = app.member().await;
        let ids = join_all((0..children).map(|_| member.child("2020-01-01"))).await;
        let ids: Vec<&str> = ids.iter().map(String::as_str).collect();
        let (mut family, mut policy) = (Value::Null, Value::Null);
        for _ in 0..policies {
            family = application(
                &app.admin
                    .benefit_of(
                        &provider,
                        json!({ "plans": { "1A1C": plan(1000), "1A19C": plan(9000) } }),
                    )
                    .await,
                &ids,
            );
            policy = member.buy(family.clone()).await;
        }
        let (browser, console) =
            (app.browser_of(&member.email).await, app.browser_of(ADMIN_EMAIL).await);

        // Each product that it shows is read once, and then kept.
        for older in app.admin.get(&member.path("/insurance_policies")).await.ok()["data"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|older| older["id"] != policy["id"])
        {
            member.client.get(&member.policy_path(older, "/details")).await.ok();
        }
        let mut of_this_size = vec![
            logs::statements_during(async { member.preview(family.clone()).await.ok() }).await,
            logs::statements_during(async { member.preview(family.clone()).await.ok() }).await,
            logs::statements_during(async {
                member.preview_form(family.clone()).await.expect(200)
            })
            .await,
        ];
        for (client, path) in [
            (&member.client, member.policy_path(&policy, "")),
            (&member.client, member.policy_path(&policy, "/details")),
            (&member.client, member.policy_path(&policy, "/enrollment_form")),
            (&member.client, member.path("/insurance_policies")),
            (&member.client, member.path("/dependants")),
            (&member.client, "/benefits".to_owned()),
            (&member.client, "/mrns".to_owned()),
            (&app.admin, "/insurance_policies".to_owned()),
            (&browser, "/my".to_owned()),
            (&browser, format!("/my/policies/{}", text(&policy["id"]))),
            (&console, "/console".to_owned()),
            (&console, "/console/policies".to_owned()),
        ] {
            of_this_size
                .push(logs::statements_during(async { client.get(&path).await.expect(200) }).await);
        }
        counts.push(of_this_size);
    }
    assert_eq!(counts[0], counts[1]);
    // One for the caller and one for the answer. The first details also fill a cache.
    assert_eq!(counts[0][..11], [2, 2, 2, 2, 3, 2, 2, 2, 2, 2, 2]);
    assert_eq!(counts[0][12], 3, "an unpaid policy's page, which also reads where to pay");
}
