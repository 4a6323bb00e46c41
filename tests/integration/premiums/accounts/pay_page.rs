//! What the Pay page offers.

use super::Scene;
use crate::support::*;

const WAYS: [&str; 5] =
    ["From your health wallet", "/pay_online", "upi://pay", "ABCD0123456", "Ask for Meena"];

#[tokio::test]
async fn only_the_ways_that_are_set_up_are_offered() {
    let scene = Scene::pending().await;
    let (app, browser) = (&scene.app, scene.app.browser_of(&scene.member.email).await);
    let plain = browser
        .at(&app.second_server(|config| (config.wallet, config.razorpay) = (None, None)).await);
    let offered = async |browser: &Client, rest: &str| {
        let page = browser.get(&format!("{}{rest}", scene.page("my"))).await.expect(200).text();
        WAYS.map(|way| u8::from(page.contains(way)))
    };
    assert_eq!(offered(&plain, "/pay").await, [0; 5]);
    assert_eq!(offered(&browser, "/pay").await, [1, 1, 0, 0, 0]);
    let console = app.browser_of(ADMIN_EMAIL).await.at(&plain.base_url);
    let is_warned = async || console.get("/console").await.text().contains("no way to pay");
    assert!(is_warned().await);

    app.admin
        .patch("/organisation", json!({ "name": "Coop", "upi_address": "coop@bank" }))
        .await
        .ok();
    assert!(!is_warned().await);
    for rest in ["", "/pay", "/confirmation"] {
        assert_eq!(offered(&plain, rest).await, [0, 0, 1, 0, 0], "{rest}");
    }
    let more = json!({ "bank_account_name": "Coop", "bank_account_number": "123456", "bank_ifsc": "ABCD0123456", "counter_instructions": "Ask for Meena" });
    app.admin.patch("/organisation", more).await.ok();
    assert_eq!(offered(&browser, "/confirmation").await, [1; 5]);

    scene.pay_in_cash(650).await;
    assert!(plain.get(&scene.page("my")).await.text().contains("am=3000.00"));
    let part = scene.report(1000, "1").await.created();
    assert!(plain.get(&scene.page("my")).await.text().contains("am=2000.00"));
    let turn_down = format!("/payments/{}/reverse", text(&part["id"]));
    scene.as_admin(&turn_down, json!({ "reason": "Not at the bank" })).await.created();
    let page = plain.get(&format!("{}/pay", scene.page("my"))).await.text();
    assert!(page.contains("that you reported: Not at the bank") && page.contains("am=3000.00"));
    scene.report(3000, "1").await.created();
    let waiting = plain.get(&scene.page("my")).await.text();
    assert!(waiting.contains("do not pay it again") && !waiting.contains("upi://"));
    scene.pay_in_cash(3000).await;
    assert_eq!(offered(&browser, "/pay").await, [0; 5]);
}

#[tokio::test]
async fn a_short_wallet_says_how_to_top_up_and_a_days_premium_what_it_commits_to() {
    let scene = Scene::pending_with(100, false).await;
    let how = json!({ "top_up_instructions": "Ask <your> employer", "top_up_url": "https://wallet.example/top-up" });
    scene.app.admin.patch("/organisation", how).await.ok();
    let browser = scene.app.browser_of(&scene.member.email).await;
    for rest in ["", "/pay"] {
        let page = browser.get(&format!("{}{rest}", scene.page("my"))).await.text();
        for words in [
            "₹3,550 short",
            "Ask &lt;your&gt; employer",
            "https://wallet.example/top-up",
            "₹4,015 in all",
            "Paying does not start your cover",
        ] {
            assert!(page.contains(words), "{words}");
        }
    }
}
