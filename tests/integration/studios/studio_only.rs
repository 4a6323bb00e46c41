//! A studio in the United States, with health cover switched off.

use std::collections::BTreeSet;

use crate::support::*;

const FOREIGN: [&str; 17] = [
    "famil",
    "relative",
    "hospital",
    "wallet",
    "₹",
    "rupee",
    "+91",
    "hindi",
    "हिन्दी",
    "salutation",
    "gender",
    "birth",
    "nominee",
    "health",
    "upi ",
    "agent",
    "razorpay",
];

async fn studio() -> TestApp {
    let app = TestApp::at("2027-06-01T03:00:00Z").await;
    let settings =
        json!({ "sells_health": false, "country": "us", "time_zone": "America/Los_Angeles" });
    assert_eq!(app.admin.patch("/organisation", settings).await.ok()["languages"], json!(["en"]));
    app
}

/// Follows every link, and gives each foreign word that it meets with its page.
async fn foreign_words(browser: &Client, start: &str) -> BTreeSet<String> {
    let (mut seen, mut next, mut found) =
        (BTreeSet::new(), vec![start.to_owned()], BTreeSet::new());
    while let Some(page) = next.pop() {
        // The reference has every route, and the organisation's page has the switch.
        if page.starts_with("/docs")
            || page.starts_with("/console/organisation")
            || !seen.insert(page.clone())
        {
            continue;
        }
        let answer = browser.get(&page).await;
        assert!(answer.status < 400, "{page}: {}", answer.status);
        next.extend(Some(answer.header("location").to_owned()).filter(|to| to.starts_with('/')));
        if !answer.header("content-type").starts_with("text/html") {
            continue;
        }
        let html = answer.text();
        let links = html
            .split("<a ")
            .skip(1)
            .filter_map(|tag| tag.split('>').next()?.split("href=\"").nth(1)?.split('"').next());
        next.extend(links.filter(|to| to.starts_with('/')).map(unescaped));
        found.extend(foreign_in(&words_on(&html)).map(|words| format!("{page}: {words}")));
    }
    assert!(seen.len() > 3, "{seen:?}");
    found
}

fn foreign_in(text: &str) -> impl Iterator<Item = String> {
    let text = text.to_lowercase().replace("sells health", "");
    FOREIGN.iter().filter_map(move |word| {
        Some(format!("{word}{}", String::from_iter(text.split_once(word)?.1.chars().take(40))))
    })
}

#[tokio::test]
async fn a_tenant_gives_a_name_and_a_phone_and_no_one_meets_a_word_of_health_cover() {
    let app = studio().await;
    let location = app.location(json!({ "time_zone": "America/Los_Angeles" })).await;
    let (free, tier, member) =
        (app.studio(&location).await, app.tier(1200).await, app.anyone.sign_up().await);
    let browser = app.browser_of(&member.email).await.header("accept-language", "hi");
    let mut found = foreign_words(&browser, "/").await;

    let welcome = browser.get(&format!("/rent/{free}")).await.header("location").to_owned();
    let form = browser
        .form_on(&welcome, "save_contact")
        .await
        .with("first_name", "Dana")
        .with("last_name", "Ortiz");
    let refused = words_on(&browser.send(&form.clone().with("phone", "12")).await.text());
    assert_says(&refused, &["7 to 15 digits", "+1 "]);
    found.extend(foreign_in(&refused));
    let form = browser
        .form_on(&welcome, "save_contact")
        .await
        .with("first_name", "Dana")
        .with("last_name", "Ortiz");
    assert_eq!(
        browser.send(&form.with("phone", "(213) 555-0100")).await.header("location"),
        format!("/rent/{free}")
    );
    let lockout = app.lockout_of(member, &location, json!({ "insurancePriceId": tier })).await;
    assert_eq!(app.coverage("2027-05").await[0]["rows"][0]["member_name"], "Dana Ortiz");
    assert_eq!(column(&app.admin.get("/lockouts?q=ortiz").await.ok(), "id"), json!([lockout.id]));

    let staff = app.browser_of(&app.staff_of(&[&location]).await).await;
    for browser in [&app.anyone, &browser, &staff, &app.browser_of(ADMIN_EMAIL).await] {
        found.extend(foreign_words(browser, "/").await);
    }
    for mail in app.inbox(&lockout.member.email).await {
        found.extend(foreign_in(&text(&mail["text"])));
    }
    assert!(found.is_empty(), "{found:#?}");
    assert_says(
        &app.browser_of(ADMIN_EMAIL).await.reads("/console/audit").await,
        &["31 May 2027, 20:00"],
    );
}

#[tokio::test]
async fn a_tenant_still_onboards_for_health_cover_and_can_be_erased() {
    let app = studio().await;
    let (staying, leaving) = (app.anyone.sign_up().await, app.anyone.sign_up().await);
    let contact = json!({ "first_name": "Dana", "last_name": "Ortiz", "phone": "+12135550100" });
    for member in [&staying, &leaving] {
        member
            .client
            .patch(&member.path("/contact"), json!({ "first_name": "Dana" }))
            .await
            .invalid(&["phone"]);
        let user = member.client.patch(&member.path("/contact"), contact.clone()).await.ok();
        assert_eq!([&user["name"], &user["onboarded"]], [&json!("Dana Ortiz"), &json!(false)]);
    }
    staying.client.post(&staying.path("/complete_onboarding"), contact).await.invalid(&[
        "salutation",
        "date_of_birth",
        "gender",
    ]);
    let staying = staying.onboarded(profile("Asha")).await;
    let renamed =
        staying.client.patch(&staying.path("/contact"), json!({ "last_name": "Iyer" })).await.ok();
    assert_eq!([&renamed["name"], &renamed["onboarded"]], [&json!("Asha Iyer"), &json!(true)]);

    app.admin.post(&leaving.path("/erase"), json!({})).await.ok();
    assert_eq!(app.count("users u WHERE u::text ~* 'ortiz'").await, 0);
    assert_eq!(
        app.count(&format!(
            "audit_events e WHERE subject_id = '{}' AND e::text ~* 'ortiz'",
            leaving.id
        ))
        .await,
        0
    );
}

#[tokio::test]
async fn a_language_that_is_not_offered_is_in_no_page_or_mail() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let member = app.member().await;
    let choose =
        async || member.client.put(&member.path("/language"), json!({ "language": "hi" })).await;
    choose().await.ok();
    let set = async |settings: Value| app.admin.patch("/organisation", settings).await;
    set(json!({ "country": "Atlantis", "time_zone": "PST", "languages": ["xx"] }))
        .await
        .invalid(&["country", "time_zone", "languages"]);
    set(json!({ "languages": [] })).await.ok();
    choose().await.invalid(&["language"]);
    let lockout = app.lockout_of(member, &app.location(json!({})).await, json!({})).await;
    assert_eq!(app.mails_about(&lockout.member.email, "You have rented").await.len(), 1);
    let browser = app.browser_of(&lockout.member.email).await;
    assert!(browser.get("/my").await.text().contains("<html lang=\"en\""));
    set(json!({ "country": "US", "time_zone": "America/Denver", "languages": ["hi"] })).await.ok();
    assert!(browser.get("/my").await.text().contains("<html lang=\"hi\""));
}
