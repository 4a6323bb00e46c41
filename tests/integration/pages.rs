//! The pages' safeguards. What people do with the pages is tested in end2end/.

use crate::support::*;

const MARKUP: &str = "</textarea></title><b id=x>\"'&amp;";

#[tokio::test]
async fn a_post_from_another_site_is_refused() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let browser = app.browser_of(&member.email).await;
    let child = person("child", "Tara", "2020-01-01");
    let fields: Vec<(&str, &str)> = child
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, value)| (name.as_str(), value.as_str().unwrap()))
        .collect();
    for foreign in [
        browser.header("origin", "https://example.com"),
        browser.header("origin", "null"),
        browser.header("origin", ""),
        browser.header("sec-fetch-site", "same-site"),
    ] {
        foreign.submit("/my/family/new", "add_dependant", &fields).await.refused(403, "IP-1012");
        foreign.post("/api/add_dependant", child.clone()).await.refused(403, "IP-1012");
    }
    assert_eq!(app.count("dependants WHERE relationship = 'child'").await, 0);
    browser.submit("/my/family/new", "add_dependant", &fields).await.expect(303);
}

#[tokio::test]
async fn sign_in_leads_only_to_this_site_and_sets_a_guarded_cookie() {
    let app = TestApp::start().await;
    let browser = app.anyone.header("origin", &app.anyone.base_url);
    let sign_in = async |browser: &Client, next: &str| {
        browser
            .submit(
                "/sign-in",
                "sign_in",
                &[("email", ADMIN_EMAIL), ("password", PASSWORD), ("next", next)],
            )
            .await
            .expect(303)
    };
    assert_eq!(
        browser.get("/console/policies?q=a").await.header("location"),
        "/sign-in?next=%2Fconsole%2Fpolicies%3Fq%3Da"
    );
    assert_eq!(
        sign_in(&browser, "/console/policies?q=a").await.header("location"),
        "/console/policies?q=a"
    );
    for next in ["https://example.com", "//example.com", "/\\example.com", "/\r\nX: y"] {
        assert_eq!(sign_in(&browser, next).await.header("location"), "/");
    }

    let secure = app
        .second_server(|config| config.public_url = "https://cover.example.com".parse().unwrap())
        .await;
    let response =
        sign_in(&browser.at(&secure).header("origin", "https://cover.example.com"), "/").await;
    for part in ["__Host-", "HttpOnly", "SameSite=Lax", "Secure"] {
        assert!(response.header("set-cookie").contains(part), "{part}");
    }
}

#[tokio::test]
async fn pages_carry_a_strict_policy_and_are_not_cached() {
    let app = TestApp::start().await;
    let (first, second) = (app.anyone.get("/sign-in").await, app.anyone.get("/sign-in").await);
    let policy = first.header("content-security-policy");
    assert!(
        policy.contains("default-src 'none'")
            && policy.contains("frame-ancestors 'none'")
            && !policy.contains("unsafe-inline")
    );
    assert_ne!(policy, second.header("content-security-policy"), "each page has its own nonce");
    assert_eq!(first.header("cache-control"), "no-store");
    assert!(
        app.anyone
            .header("accept", "text/html")
            .get("/nowhere")
            .await
            .expect(404)
            .text()
            .contains("<h1>Not found")
    );
}

#[tokio::test]
async fn what_people_type_stays_text_on_every_page() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({ "name": MARKUP, "merchant_id": MARKUP })).await;
    let benefit =
        app.admin.benefit_of(&provider, json!({ "description": MARKUP, "brochure": MARKUP })).await;
    app.admin.patch(&format!("/benefits/{benefit}"), json!({ "name": MARKUP })).await.ok();
    app.admin.post("/api_keys", json!({ "name": MARKUP, "role": "partner" })).await.created();
    let member = app.member_with(json!({ "first_name": MARKUP, "address": MARKUP })).await;
    let spouse = member.add(person("spouse", MARKUP, "1992-04-15")).await;
    let policy = member
        .buy(with(
            application(&benefit, &[&spouse]),
            json!({ "nominee_details": nominee(&spouse) }),
        ))
        .await;
    app.admin
        .activate(&policy, json!({ "external_policy_id": format!("7{MARKUP}"), "note": MARKUP }))
        .await;
    let (browser, console, id) = (
        app.browser_of(&member.email).await,
        app.browser_of(ADMIN_EMAIL).await,
        text(&policy["id"]),
    );

    let mut pages = vec![
        browser
            .submit(
                "/my/profile",
                "save_profile",
                &[("user_id", &member.id), ("phone", MARKUP), ("address", MARKUP)],
            )
            .await,
    ];
    for path in [
        "/my",
        &format!("/my/policies/{id}"),
        "/my/family",
        &format!("/my/family/{spouse}"),
        "/my/profile",
        "/plans",
    ] {
        pages.push(browser.get(path).await);
    }
    let unsold = app.admin.benefit_of(&provider, json!({})).await;
    for step in ["people", "nominee", "review"] {
        pages.push(browser.get(&format!("/buy/{unsold}/{step}")).await);
    }
    for path in [
        "policies?q=%3Cb+id%3Dx%3E",
        "policies",
        &format!("policies/{id}"),
        "members",
        &format!("members/{}", member.id),
        "benefits",
        &format!("benefits/{benefit}"),
        &format!("benefits/providers/{provider}"),
        "api-keys",
    ] {
        pages.push(console.get(&format!("/console/{path}")).await);
    }
    for page in pages {
        let html = page.expect(200).text();
        assert!(html.contains("&lt;b id=x&gt;") && !html.contains("<b id=x>"), "{html}");
    }
}

#[tokio::test]
async fn a_form_that_is_sent_twice_acts_once() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let browser = app.browser_of(&member.email).await;
    let application = alone(&benefit).to_string();
    let buy = async |once: &str| {
        browser
            .submit(
                &format!("/buy/{benefit}/review"),
                "buy_policy",
                &[("_once", once), ("application:json", &application)],
            )
            .await
    };

    let (first, second) = tokio::join!(buy("a"), buy("a"));
    assert_eq!(first.expect(303).header("location"), second.expect(303).header("location"));
    let again = buy("b").await.expect(303);
    assert!(
        again.header("location").starts_with("/my/policies/")
            && again.header("set-cookie").contains("already%20an%20open%20policy")
    );
}

#[tokio::test]
async fn a_title_holds_its_text_and_nothing_else() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({ "name": "A & B </title>" })).await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    let page = console.get(&format!("/console/benefits/providers/{provider}")).await.text();
    assert!(page.contains("<title>A &amp; B &lt;/title&gt; · Coverdesk</title>"), "{page}");
}
