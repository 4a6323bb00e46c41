//! Names, phones and families, as they are typed.

use super::{input_value, person_fields};
use crate::support::*;

#[tokio::test]
async fn someone_with_one_name_buys_and_is_found_again_in_the_registry() {
    let app = TestApp::start().await;
    let mut records = Vec::new();
    for last_name in [Value::Null, json!(" ")] {
        let member =
            app.member_with(json!({ "first_name": "Ilango", "last_name": last_name })).await;
        let policy = member.buy(alone(&app.benefit().await)).await;
        let user = member.client.get(&member.path("")).await.ok();
        assert_eq!(
            [&policy["primary_member"]["last_name"], &user["last_name"], &user["name"]],
            ["", "", "Ilango"]
        );
        member.client.get(&member.policy_path(&policy, "/enrollment_form")).await.expect(200);
        records.push(member.client.get("/mrns").await.ok()["data"][0]["external_mrn"].clone());
    }
    let patients = app.sandbox.get("/fhir/Patient?given=Ilango").await.ok();
    assert_eq!(patients["entry"][0]["resource"]["name"], json!([{ "given": ["Ilango"] }]));
    assert!(records[0]["mrn"].is_string() && records[0] == records[1], "{records:?}");
}

#[tokio::test]
async fn an_impossible_family_is_refused_from_either_side() {
    let app = TestApp::start().await;
    let member = app.member().await;
    for (relationship, born) in
        [("child", "1960-01-01"), ("mother", "2020-01-01"), ("spouse", "2026-12-01")]
    {
        let added =
            member.client.post(&member.path("/dependants"), person(relationship, "X", born)).await;
        added.invalid(&["date_of_birth"]);
    }
    let child = member.path(&format!("/dependants/{}", member.child("2008-01-01").await));
    member
        .client
        .patch(&child, json!({ "relationship": "mother" }))
        .await
        .invalid(&["date_of_birth"]);
    let younger = json!({ "date_of_birth": "2008-06-01" });
    member
        .client
        .post(&member.path("/complete_onboarding"), younger)
        .await
        .invalid(&["date_of_birth"]);

    let stepchild = member.child("1998-01-01").await;
    let policy = member.buy(application(&app.benefit().await, &[&stepchild])).await;
    let page = format!("/console/policies/{}", text(&policy["id"]));
    assert!(
        app.browser_of(ADMIN_EMAIL)
            .await
            .get(&page)
            .await
            .text()
            .contains("less than 12 years older")
    );
}

#[tokio::test]
async fn the_pages_ask_before_someone_is_entered_twice_and_the_admin_is_warned() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let twins = [person("child", "Baby", "2026-11-05"), person("child", "BABY", "2026-11-05")];
    let twins = [member.add(twins[0].clone()).await, member.add(twins[1].clone()).await];
    let spouse = member.spouse().await;
    let browser = app.browser_of(&member.email).await;
    for (mut fields, doubt) in [
        (person_fields("child", "baby", ["5", "11", "2026"]), "is entered twice"),
        (person_fields("spouse", "Nina", ["1", "1", "1991"]), "are both entered as the spouse"),
    ] {
        let before = app.count("dependants").await;
        let asked = browser.submit("/my/family/new", "add_dependant", &fields).await.text();
        assert!(asked.contains(doubt) && app.count("dependants").await == before, "{asked}");
        let acknowledged = input_value(&asked, "_shown");
        fields.push(("_shown", &acknowledged));
        browser.submit("/my/family/new", "add_dependant", &fields).await.expect(303);
        assert_eq!(app.count("dependants").await, before + 1);
    }

    let policy = member.buy(application(&benefit, &[&spouse, &twins[0], &twins[1]])).await;
    let other = app.member().await;
    let people = [other.spouse().await, other.add(person("child", "Baby", "2026-11-05")).await];
    other.buy(application(&benefit, &[&people[0], &people[1]])).await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    let page = console.get(&format!("/console/policies/{}", text(&policy["id"]))).await.text();
    let file =
        app.admin.import("?dry_run=true", format!("{HEADER}\n{},N-1,,", text(&policy["id"]))).await;
    for shown in [page, file.ok()["notes"].to_string()] {
        assert!(
            shown.contains("is entered twice") && shown.contains("Another member’s policy"),
            "{shown}"
        );
    }
}

#[tokio::test]
async fn a_nominee_under_18_has_an_appointee() {
    let app = TestApp::start().await;
    let benefit = app.benefit_with(json!({ "any_relative_as_nominee": true })).await;
    let member = app.member().await;
    let child = member.child("2020-05-05").await;
    let browser = app.browser_of(&member.email).await;
    let (page, id) = (format!("/buy/{benefit}/nominee"), format!("\"{benefit}\""));
    browser
        .submit(&format!("/buy/{benefit}/people"), "choose_people", &[("benefit_id:json", &id)])
        .await
        .expect(303);
    let mut fields = vec![("benefit_id:json", id.as_str()), ("who", &child)];
    let asked = browser.submit(&page, "choose_nominee", &fields).await.text();
    assert!(asked.contains("Name an adult who can receive for them"), "{asked}");
    fields.push(("nominee_details.appointee.name", "Uma Nair"));
    browser.submit(&page, "choose_nominee", &fields).await.expect(303);
    assert!(browser.get(&format!("/buy/{benefit}/review")).await.text().contains("Uma Nair"));

    let naming = |more: Value| {
        with(alone(&benefit), json!({ "nominee_details": with(nominee(&child), more) }))
    };
    member.preview(naming(json!({}))).await.ok();
    let nameless = naming(json!({ "appointee": { "relationship": "Aunt" } }));
    member.try_buy(nameless).await.invalid(&["nominee_details.appointee.name"]);
    let policy = member
        .buy(naming(json!({ "appointee": { "name": "Uma Nair", "relationship": "Aunt" } })))
        .await;
    assert_eq!(policy["nominee_details"]["appointee"]["name"], "Uma Nair");
    let form = member.client.get(&member.policy_path(&policy, "/enrollment_form")).await;
    assert!(pdf::text(&form.bytes).contains("Uma Nair (Aunt)"));
}

#[tokio::test]
async fn terms_that_moved_after_the_review_are_shown_and_not_bought() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let seen = member.preview(alone(&benefit)).await.ok()["benefit_version"].clone();
    let browser = app.browser_of(&member.email).await;
    let (review, id) = (format!("/buy/{benefit}/review"), format!("\"{benefit}\""));
    browser
        .submit(&format!("/buy/{benefit}/people"), "choose_people", &[("benefit_id:json", &id)])
        .await
        .expect(303);
    let shown = input_value(&browser.get(&review).await.expect(200).text(), "application:json");
    let worse =
        with(plan(3650), json!({ "coverage_amount": 20_000_000, "daily_premium_amount": 1500 }));
    let change = json!({ "benefit_details": { "plans": { "1A": worse } } });
    app.admin.patch(&format!("/benefits/{benefit}"), change).await.ok();

    let over_rest =
        member.try_buy(with(alone(&benefit), json!({ "expected_benefit_version": seen }))).await;
    let on_the_page = browser.submit(&review, "buy_policy", &[("application:json", &shown)]).await;
    for answer in [over_rest.expect(409).text(), on_the_page.text()] {
        assert!(
            answer.contains("the sum insured is ₹2,00,000") && answer.contains("₹15 a day"),
            "{answer}"
        );
    }
    assert_eq!(app.count("insurance_policies").await, 0);
    member.buy(alone(&benefit)).await;
}

#[tokio::test]
async fn a_product_that_moved_to_another_insurer_after_the_review_is_not_bought() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let seen = member.preview(alone(&benefit)).await.ok()["benefit_version"].clone();
    let other = app.admin.provider(json!({ "name": "Konkan Mutual" })).await;
    app.admin.patch(&format!("/benefits/{benefit}"), json!({ "provider_id": other })).await.ok();

    let as_seen = with(alone(&benefit), json!({ "expected_benefit_version": seen }));
    let answer = member.try_buy(as_seen).await.expect(409).text();
    assert!(answer.contains("the insurer is Konkan Mutual"), "{answer}");
    assert_eq!(app.count("insurance_policies").await, 0);
}

#[tokio::test]
async fn a_product_that_was_withdrawn_while_buying_leads_to_the_other_plans() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    app.admin.patch(&format!("/benefits/{benefit}"), json!({ "status": "inactive" })).await.ok();
    let browser = app.browser_of(&member.email).await;
    let page = browser.get(&format!("/buy/{benefit}/review")).await.expect(404).text();
    assert!(page.contains("See the other plans"), "{page}");
}

#[tokio::test]
async fn phones_and_dates_are_read_as_they_were_meant() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let save = async |fields: Value| {
        member.client.post(&member.path("/complete_onboarding"), fields).await
    };
    for typed in ["+91 (0) 55501 00303", "+९१ ५५५०१ ००३०३", "\u{202A}+91 55501 00303\u{202C}"]
    {
        assert_eq!(save(json!({ "phone": typed })).await.ok()["phone"], "+915550100303", "{typed}");
    }
    for typed in ["+91 55501 0030", "+91 55501 003031", "0000000000"] {
        save(json!({ "phone": typed })).await.invalid(&["phone"]);
    }
    let saved =
        save(json!({ "date_of_birth": "१९८५-०४-०३", "first_name": "\u{200E}लक्\u{200D}ष्मी" }))
            .await
            .ok();
    assert_eq!([&saved["date_of_birth"], &saved["first_name"]], ["1985-04-03", "लक्\u{200D}ष्मी"]);

    let fields = person_fields("child", "Tara", ["०५", "३", "२०१९"]);
    app.browser_of(&member.email)
        .await
        .submit("/my/family/new", "add_dependant", &fields)
        .await
        .expect(303);
    assert_eq!(app.count("dependants WHERE date_of_birth = '2019-03-05'").await, 1);
}

#[tokio::test]
async fn an_invisible_mark_does_not_make_another_policy_number() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let (_, first) =
        app.insured(&benefit, json!({ "external_policy_id": "HX-4410\u{200B}2277" })).await;
    assert_eq!(first["external_policy_id"], "HX-44102277");
    let second = app.member().await.buy(alone(&benefit)).await;
    for number in ["HX-44102277", "HX‑4410\u{2060}२२७७"] {
        let same = json!({ "status": "active", "external_policy_id": number });
        app.admin.update_policy(&second, same).await.invalid(&["external_policy_id"]);
        app.admin
            .import("", format!("{HEADER}\n{},{number},,", text(&second["id"])))
            .await
            .expect(400);
    }
}

#[tokio::test]
async fn a_form_that_outlived_its_session_says_that_it_was_not_saved() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let browser = app.browser_of(&member.email).await;
    app.sql("DELETE FROM sessions").await;
    let fields = person_fields("child", "Tara", ["5", "3", "2019"]);
    let sent = browser.submit("/my/family/new", "add_dependant", &fields).await.expect(303);
    let cookie = sent.header("set-cookie").split(';').next().unwrap();
    let page = app.anyone.header("cookie", cookie).get(sent.header("location")).await.text();
    assert!(page.contains("that form was not saved"), "{page}");
}

#[tokio::test]
async fn a_whole_name_needs_a_letter() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let add = async |first: &str, last: &str| {
        let child = with(person("child", first, "2018-03-01"), json!({ "last_name": last }));
        member.client.post(&member.path("/dependants"), child).await
    };
    for name in [".", "123", "🙂"] {
        add(name, "-").await.invalid(&["first_name"]);
    }
    add("Tara", ".").await.created();
}
