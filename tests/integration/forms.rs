//! What every form survives: two taps, an old tab, Back, another language, and a second member at the desk.

use crate::support::*;

async fn desk_of(app: &TestApp) -> Client {
    app.browser_of(&app.staff("agent").await.1).await
}

/// Follows a link from the page at `from`, and gives where it leads.
async fn click(browser: &Client, from: &str, link: &str) -> String {
    let answer = browser.header("referer", &format!("{}{from}", browser.base_url)).get(link).await;
    if answer.status == 303 { answer.header("location") } else { link }.to_owned()
}

#[tokio::test]
async fn two_taps_at_the_desk_enrol_one_member_and_each_tab_keeps_its_own() {
    let app = TestApp::start().await;
    let (desk, family) = (desk_of(&app).await, format!("/buy/{}/family", app.benefit().await));
    let form = desk
        .form_on(&family, "enter_household")
        .await
        .with_holder("Bina")
        .with("phone", "5550100321");
    let enrolled = desk.send_twice(&form).await.expect(303);
    assert_eq!(app.count("users WHERE role = 'member'").await, 1);

    let served = enrolled.header("set-cookie").split(';').next().unwrap();
    let (first_tab, desk) = (enrolled.header("location"), desk.with_cookie(served));
    let second_tab = click(&desk, &click(&desk, "/desk", "/plans").await, &family).await;
    let page = desk.get(&second_tab).await.expect(200).text();
    assert!(!page.contains("Bina"));
    desk.send(
        &Form::in_page(&page, "enter_household").with_holder("Rani").with("phone", "5550100322"),
    )
    .await
    .expect(303);
    assert_eq!(app.count("users WHERE role = 'member'").await, 2);
    let page = desk.get(&click(&desk, first_tab, "/my/family").await).await.text();
    assert!(page.contains("Bina") && !page.contains("Rani"));
}

#[tokio::test]
async fn a_second_tap_gets_the_same_recovery_codes_and_new_ones_can_be_made() {
    let app = TestApp::start().await;
    let (member, page) = (app.member().await, "/account/second-factor");
    let browser = app.browser_of(&member.email).await;
    browser
        .send_twice(&browser.form_on(page, "begin_second_factor").await.with("password", PASSWORD))
        .await
        .expect(303);
    let scan = browser.get(page).await.text();
    let revealed = |html: &str| {
        words_on(
            html.split("select-all")
                .last()
                .unwrap()
                .split("</code>")
                .next()
                .unwrap()
                .replacen('"', "<", 1)
                .as_str(),
        )
    };
    let form = Form::in_page(&scan, "confirm_second_factor")
        .with("code", &code_of(&revealed(&scan).replace(' ', ""), 0));
    let codes = revealed(&browser.send_twice(&form).await.text());
    assert_eq!(revealed(&browser.send(&form).await.text()), codes);
    let address = browser.press(&form).await.header("location").to_owned();
    assert!(!app.browser_of(ADMIN_EMAIL).await.get(&address).await.text().contains(&codes[..8]));

    let (settings, old) = (browser.get(page).await.text(), Vec::from_iter(codes.split(' ')));
    assert!(settings.contains(&format!("Recovery codes left: {}.", old.len())), "{codes}");
    let renew = |code: &str| {
        Form::in_page(&settings, "change_second_factor")
            .with("password", PASSWORD)
            .with("code", code)
    };
    assert_ne!(revealed(&browser.send(&renew(old[0])).await.text()), codes);
    assert!(browser.send(&renew(old[1])).await.text().contains("There is a problem"));
}

#[tokio::test]
async fn a_password_is_changed_or_reset_once_and_an_ended_session_is_not_handed_out_again() {
    let app = TestApp::start().await;
    let (member, new) = (app.member().await, "another long password");
    let browser = app.browser_of(&member.email).await;
    let change = browser
        .form_on("/account", "change_password")
        .await
        .with("current_password", PASSWORD)
        .with("new_password", new);
    browser.send_twice(&change).await.expect(303);

    let stranger = app.anyone.header("origin", &app.anyone.base_url);
    stranger
        .send_twice(
            &stranger
                .form_on("/reset-password", "ask_for_reset")
                .await
                .with("email", &member.email),
        )
        .await
        .expect(303);
    let link = format!("/reset-password/{}", app.mailed_token(&member.email, "new password").await);
    stranger
        .send_twice(&stranger.form_on(&link, "reset_password").await.with("new_password", PASSWORD))
        .await
        .expect(303);

    let sign_in = stranger
        .form_on("/sign-in", "sign_in")
        .await
        .with("email", &member.email)
        .with("password", PASSWORD);
    let first = stranger.with_session_from(&stranger.send_twice(&sign_in).await);
    first.send_twice(&first.form_on("/my", "sign_out").await).await.expect(303);
    stranger.with_session_from(&stranger.send(&sign_in).await).get("/my").await.expect(200);
}

#[tokio::test]
async fn an_old_tab_undoes_nothing_and_keeps_its_typing() {
    let app = TestApp::start().await;
    let (member, console) = (app.member().await, app.browser_of(ADMIN_EMAIL).await);
    let old_tab =
        console.form_on(&format!("/console/members/{}/profile", member.id), "save_profile").await;
    let browser = app.browser_of(&member.email).await;
    let own = browser
        .form_on("/my/profile", "save_profile")
        .await
        .with("phone", "+915550100777")
        .with("email", "new@example.com");
    browser.send(&own).await.expect(303);

    let asked = console.send(&old_tab.with("address", "2 Hill Road")).await.expect(200).text();
    assert!(
        asked.contains("was changed to “+915550100777”")
            && asked.contains("was changed to “new@example.com”")
    );
    console.send(&Form::in_page(&asked, "save_profile")).await.expect(303);
    let user = app.admin.get(&member.path("")).await.ok();
    assert_eq!(
        [&user["phone"], &user["email"], &user["address"]],
        ["+915550100777", "new@example.com", "2 Hill Road"]
    );
}

#[tokio::test]
async fn a_half_filled_form_survives_a_refusal_another_language_and_back() {
    let app = TestApp::start().await;
    let browser = app.browser_of(&app.member().await.email).await;
    let half = browser.form_on("/my/family/new", "add_dependant").await.with("first_name", "Diya");
    let refused = browser.press(&half).await.expect(303).header("location").to_owned();
    let switched = browser
        .send(
            &browser
                .form_on(&refused, "add_dependant")
                .await
                .with("_aside", "/api/choose_language?language=hi"),
        )
        .await
        .text();
    let again = Form::in_page(&switched, "add_dependant");
    assert!(
        switched.contains("<html lang=\"hi\"")
            && again.value("first_name") == "Diya"
            && !switched.contains("aria-invalid")
    );

    browser.send(&again.with_holder("Diya").with("relationship", "sibling")).await.expect(303);
    assert_eq!(browser.form_on(&refused, "add_dependant").await.value("first_name"), "");
}

#[tokio::test]
async fn those_who_were_just_added_or_priced_are_ticked() {
    let app = TestApp::start().await;
    let (benefit, other) = (app.benefit().await, app.benefit().await);
    let (member, policy) = app.insured(&benefit, json!({})).await;
    let (browser, spouse) = (app.browser_of(&member.email).await, member.spouse().await);
    let mut page = format!("/my/policies/{}/people?added={spouse}", text(&policy["id"]));
    for twin in ["Luv", "Kush"] {
        let html = browser.get(&page).await.text();
        let link = format!(
            "/my/family/new?{}",
            unescaped(
                html.split("href=\"/my/family/new?").nth(1).unwrap().split('"').next().unwrap()
            )
        );
        let form = browser
            .form_on(&link, "add_dependant")
            .await
            .with_holder(twin)
            .with("relationship", "child")
            .with("date_of_birth:year", "2026");
        page = browser.send(&form).await.expect(303).header("location").to_owned();
    }
    assert!(words_on(&browser.get(&page).await.text()).contains("Luv Rao, Kush Rao"));

    let chosen =
        browser.get(&format!("/buy/{other}/family?age=36&spouse_age=34&child_ages=0,0")).await;
    let form = browser.form_on(chosen.header("location"), "choose_people").await;
    assert_eq!(form.all("dependant_ids[]").len(), 4, "{form:?}");
}

#[tokio::test]
async fn the_relationship_of_a_nominee_who_is_not_listed_is_asked() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let policy = member
        .buy(alone(&app.benefit_with(json!({ "any_relative_as_nominee": true })).await))
        .await;
    let browser = app.browser_of(&member.email).await;
    let form = browser
        .form_on(&format!("/my/policies/{}/nominee", text(&policy["id"])), "change_policy")
        .await;
    let typed = form
        .with("who", "external")
        .with("nominee_details.name", "Uma Rao")
        .with("nominee_details.date_of_birth", "1960-01-01");
    assert!(
        browser
            .send(&typed)
            .await
            .expect(200)
            .text()
            .contains("href=\"#change_policy-nominee_details-relationship\"")
    );
}

#[tokio::test]
async fn a_form_that_was_opened_under_another_account_is_refused_without_its_typing() {
    let app = TestApp::start().await;
    let (first, second) = (
        app.browser_of(&app.member().await.email).await,
        app.browser_of(&app.member().await.email).await,
    );
    let old_tab = first.form_on("/my/profile", "save_profile").await.with("address", "2 Hill Road");
    let page = second.send(&old_tab).await.expect(403).text();
    assert!(page.contains("opened under another account") && !page.contains("Hill Road"));
}
