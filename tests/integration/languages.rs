use crate::support::*;

fn language_of(response: Response) -> String {
    response.text().split("<html lang=\"").nth(1).unwrap()[..2].to_owned()
}

async fn in_hindi(app: &TestApp) -> Member {
    let member = app.member().await;
    member.client.put(&member.path("/language"), json!({ "language": "HI-in" })).await.ok();
    member
}

#[tokio::test]
async fn the_choice_comes_before_the_browser_and_rest_and_the_console_stay_in_english() {
    let app = TestApp::start().await;
    let hindi = |client: &Client| {
        client.header("accept-language", "hi-IN,en;q=0.5").header("origin", &client.base_url)
    };
    assert_eq!(language_of(app.anyone.get("/").await), "en");
    assert_eq!(language_of(hindi(&app.anyone).get("/").await), "hi");
    let chosen = hindi(&app.anyone)
        .submit("/", "choose_language", &[("language", "en"), ("next", "//example.com")])
        .await;
    assert_eq!(chosen.header("location"), "/");
    let cookie = chosen.header("set-cookie").split(';').next().unwrap();
    assert_eq!(language_of(hindi(&app.anyone).header("cookie", cookie).get("/").await), "en");

    let member = app.member().await;
    let browser = app.browser_of(&member.email).await;
    assert_eq!(language_of(hindi(&browser).get("/my").await), "hi");
    browser.submit("/", "choose_language", &[("language", "hi")]).await.expect(303);
    assert_eq!(language_of(app.browser_of(&member.email).await.get("/my").await), "hi");
    let refused = browser
        .submit("/my/family/new", "add_dependant", &[("date_of_birth", "2020-02-31")])
        .await
        .text();
    assert!(refused.contains("पहला नाम: यह भरना ज़रूरी है।"), "{refused}");
    assert_eq!(english_in(&without_tags(&refused)), [""; 0]);

    let path = member.path("/language");
    let problem =
        hindi(&member.client).put(&path, json!({ "language": "xx" })).await.refused(400, "IP-1010");
    assert_eq!(problem["errors"][0]["message"], "Language must be one of en, hi.");
    assert_eq!(member.client.get(&member.path("")).await.ok()["language"], "hi");
    member.client.put(&path, json!({ "language": null })).await.ok();
    assert_eq!(language_of(browser.get("/my").await), "en");

    app.sql("UPDATE users SET language = 'hi'").await;
    assert_eq!(language_of(hindi(&app.browser_of(ADMIN_EMAIL).await).get("/console").await), "en");
    app.sql("UPDATE users SET language = 'gone'").await;
    assert_eq!(language_of(browser.get("/my").await), "en");
}

#[tokio::test]
async fn mail_and_papers_are_in_the_members_language_and_what_is_stored_is_not() {
    let app = TestApp::start().await;
    let member = in_hindi(&app).await;
    let policy = member.buy(application(&app.benefit().await, &[&member.spouse().await])).await;
    let (browser, page) =
        (app.browser_of(&member.email).await, format!("/my/policies/{}", text(&policy["id"])));
    app.give_wallet(&member, 1).await;
    let whose = [("user_id", &*member.id), ("policy_id", policy["id"].as_str().unwrap())];
    let failed = browser.submit(&page, "pay_due", &whose).await.text();
    assert!(failed.contains("वॉलेट में पर्याप्त पैसा नहीं है। कोई पैसा नहीं कटा।"), "{failed}");

    let (agent_id, agent) = app.staff("agent").await;
    app.admin.patch(&member.path(""), json!({ "agent_id": agent_id })).await.ok();
    let desk = app.browser_of(&agent).await.header("accept-language", "hi");
    let cash = [("_served", &*member.id), ("method", "cash"), ("amount", "५८४०")];
    desk.submit(&page, "record_payment", &[&whose[..], &cash].concat()).await.expect(303);
    app.admin.activate(&policy, json!({})).await;

    let account = member.client.get(&member.policy_path(&policy, "/account")).await.ok();
    let events = app.admin.get(&member.policy_path(&policy, "/events")).await.text();
    assert!(
        events.contains("Cash") && format!("{events}{account}").is_ascii(),
        "{events}{account}"
    );

    let mails = app.inbox(&member.email).await;
    assert!(mails.len() >= 4, "{mails:?}");
    for mail in mails {
        assert_eq!(
            english_in(&format!("{} {}", text(&mail["subject"]), text(&mail["text"]))),
            [""; 0]
        );
    }
    let receipt = format!("/receipts/{}", text(&account["entries"][0]["id"]));
    for paper in ["/form.pdf", "/certificate.pdf", &receipt] {
        let printed = pdf::text(&browser.get(&format!("{page}{paper}")).await.expect(200).bytes);
        assert!(printed.contains("जनवरी"), "{printed}");
        assert_eq!(english_in(&printed), [""; 0], "{paper}");
    }
    for rest in ["", "/account"] {
        assert_eq!(
            english_in(&without_tags(&browser.get(&format!("{page}{rest}")).await.text())),
            [""; 0]
        );
    }
    let over_rest = member.client.get(&member.policy_path(&policy, "/certificate")).await;
    assert!(pdf::text(&over_rest.bytes).contains("Certificate of cover"));
}

#[tokio::test]
async fn a_policy_gets_a_later_translation_only_of_the_terms_that_it_was_sold_with() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let say = async |information: Value| {
        app.admin
            .patch(&format!("/benefits/{benefit}"), json!({ "information": information }))
            .await
    };
    let hindi =
        |covered: &str, claim: &str| json!({ "hi": { "covered": covered, "how_to_claim": claim } });
    say(json!({ "translations": { "xx": {} } })).await.invalid(&["information.translations"]);
    say(json!({ "covered": "Stays", "not_covered": "Teeth" })).await.ok();
    let member = in_hindi(&app).await;
    let policy = app.admin.activate(&member.buy(alone(&benefit)).await, json!({})).await;
    let browser = app.browser_of(&member.email).await;
    let held = async || browser.get(&format!("/my/policies/{}", text(&policy["id"]))).await.text();

    say(json!({ "translations": hindi("भर्ती", "फ़ोन कीजिए") })).await.ok();
    for page in [held().await, browser.get(&format!("/plans/{benefit}")).await.text()] {
        assert!(
            ["भर्ती", "फ़ोन कीजिए", "Teeth"].iter().all(|words| page.contains(words))
                && !page.contains("Stays")
        );
    }
    assert!(app.anyone.get("/plans").await.text().contains("Stays"));

    say(json!({ "covered": "Less", "translations": hindi("थोड़ा", "आ जाइए") })).await.ok();
    let page = held().await;
    assert!(page.contains("Stays") && page.contains("आ जाइए") && !page.contains("थोड़ा"), "{page}");
    let cleared = say(json!({ "translations": { "hi": {} } })).await.ok();
    assert_eq!(cleared["information"]["translations"], json!({}));
}

#[tokio::test]
async fn the_desk_reads_what_is_typed_in_hindi_and_its_slip_opens_in_hindi() {
    let app = TestApp::start().await;
    let (benefit, (_, email)) = (app.benefit().await, app.staff("agent").await);
    let desk = app.browser_of(&email).await.header("accept-language", "hi");
    let enrol = async |salutation: &str| {
        let fields = [
            ("benefit_id", benefit.as_str()),
            ("salutation", salutation),
            ("first_name", "राजेन्द्र"),
            ("gender", "male"),
            ("phone", "5550100123"),
            ("date_of_birth:day", "५"),
            ("date_of_birth:month", "अगस्त"),
            ("date_of_birth:year", "१९९०"),
        ];
        desk.submit("/desk", "enter_household", &fields).await
    };
    assert!(enrol("mrs").await.text().contains("राजेन्द्र का संबोधन और लिंग आपस में मेल नहीं खाते"));
    enrol("mr").await.expect(303);
    let member = &app.admin.get("/users?q=राजेंद्र").await.ok()["data"][0];
    assert_eq!(member["date_of_birth"], "1990-08-05");

    let made =
        desk.submit("/desk", "create_handover_slip", &[("user_id", &text(&member["id"]))]).await;
    let link = made.header("location").replace("/slip", "?language=hi");
    assert!(desk.get(made.header("location")).await.text().contains(&link));
    assert!(app.anyone.get(&link).await.text().contains("<html lang=\"hi\""));
    assert_eq!(
        ["रु. 500", "५०० रु"]
            .map(|typed| domain::money::parse_rupees(typed).ok().map(|paise| paise.0)),
        [Some(50_000); 2]
    );
}
