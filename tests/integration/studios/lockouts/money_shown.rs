//! The sums that a page names are the ones that move.

use super::halfway;
use crate::support::*;

fn quote_page(side: &str, lockout: &Lockout, price: &str) -> String {
    format!("/{side}/lockouts/{}/insurance?insurancePriceId={price}&timing=immediate", lockout.id)
}

#[tokio::test]
async fn a_credit_and_the_cards_part_are_named() {
    let (app, lockout, tier) = halfway().await;
    let browser = app.browser_of(&lockout.member.email).await;
    app.give_credit(&lockout, 400).await;
    let early = lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    assert_eq!(
        ["amountDueNowCents", "creditUsedCents", "cardNowCents"].map(|name| &early[name]),
        [600, 400, 200]
    );
    let page = browser.reads(&quote_page("my", &lockout, &tier)).await;
    assert_says(&page, &["Paid from credit $4", "Charged to the card now $2"]);

    app.give_credit(&lockout, 100).await;
    let quoted =
        |quote: &Value| with(cover(&tier, "immediate"), json!({ "quoteId": quote["quoteId"] }));
    lockout.ask("add-insurance", quoted(&early)).await.refused(409, "AO-1010");
    app.give_credit(&lockout, 1000).await;
    let quote = lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    assert_eq!(
        ["creditUsedCents", "cardNowCents", "nextCardCents"].map(|name| &quote[name]),
        [600, 0, 30_800]
    );
    lockout.ask("add-insurance", quoted(&quote)).await.ok();
    let own = format!("/my/lockouts/{}", lockout.id);
    assert_says(
        &browser.reads(&own).await,
        &["Credit at Stripe $4", "$6.00 from credit, $0.00 by card"],
    );

    let studio = app.studio(&text(&lockout.known().await["location"]["id"])).await;
    assert_says(
        &browser.reads(&format!("/rent/{studio}")).await,
        &["$296 is charged today", "$4 of your credit"],
    );
    app.set_clock("2027-07-02T00:00:00Z").await;
    assert_eq!(app.invoices(&lockout).await[2]["amount_paid"], quote["nextCardCents"]);
    assert_says(&browser.reads(&own).await, &["$4.00 from credit, $308.00 by card"]);
}

#[tokio::test]
async fn a_credit_that_no_invoice_will_take_is_said_plainly() {
    let (app, lockout, tier) = halfway().await;
    lockout.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    let page =
        app.browser_of(ADMIN_EMAIL).await.reads(&quote_page("console", &lockout, "none")).await;
    assert_says(&page, &["Kept as credit, and not refunded $6", "no further invoice"]);
    assert!(!page.contains("next invoice"), "{page}");
    app.staff_update(&lockout, cover("none", "immediate")).await.ok();
    let mail = &app.mails_about(&lockout.member.email, "stops").await[0];
    assert!(!text(&mail["text"]).contains("next invoice"), "{mail}");
}

#[tokio::test]
async fn a_checkout_is_shown_again_when_its_terms_have_moved() {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let (location, member) = (app.location(json!({})).await, app.member().await);
    let (studio, browser) = (app.studio(&location).await, app.browser_of(&member.email).await);
    app.tier(1200).await;
    let set_rent = async |cents: i64| {
        let price = app.stripe().price(cents, &[("product_data[name]", "Rent")]).await;
        app.admin
            .put(&format!("/studios/{studio}"), json!({ "name": "A", "stripe_price_id": price }))
            .await
            .ok();
    };
    let pay_form = async || {
        let html = browser.get(&format!("/rent/{studio}")).await.text();
        let shown =
            html.split("name=\"shown\" value=\"").nth(1).unwrap().split('"').next().unwrap();
        Form::in_page(&html, "start_checkout").with("shown", &unescaped(shown))
    };
    let is_shown_again = async |form: &Form, total: &str| {
        let answer = browser.press(form).await;
        assert!(answer.header("location").starts_with("/rent/"), "{}", answer.header("location"));
        assert_says(&browser.reads(answer.header("location")).await, &[total]);
    };
    let open_checkout = async || {
        let url = browser.press(&pay_form().await).await.header("location").to_owned();
        app.anyone.at(&url)
    };

    let old = pay_form().await;
    set_rent(32_000).await;
    is_shown_again(&old, "Each month $320").await;
    let checkout = open_checkout().await;
    assert_says(&checkout.reads("").await, &["320.00 USD"]);
    set_rent(35_000).await;
    assert_says(&checkout.reads("").await, &["This checkout is expired"]);

    let (old, checkout) = (pay_form().await, open_checkout().await);
    assert_says(&checkout.reads("").await, &["350.00 USD"]);
    app.admin
        .patch(&format!("/locations/{location}/insurance"), json!({ "insurance_mandatory": true }))
        .await
        .ok();
    assert_says(&checkout.reads("").await, &["This checkout is expired"]);
    is_shown_again(&old, "Each month $362").await;
}

#[tokio::test]
async fn a_slow_or_lost_answer_is_waited_for_or_said_to_be_unknown() {
    let (app, slow, tier) = halfway().await;
    // The subscription, the price and the preview are read first.
    app.fault("stripe", "slow", 3, 3).await;
    slow.ask("add-insurance", cover(&tier, "immediate")).await.ok();
    assert_eq!(app.charges(&slow).await, [RENT, 600]);

    let lost = app.lockout(&app.location(json!({})).await, json!({})).await;
    let browser = app.browser_of(&lost.member.email).await;
    let form = browser.form_on(&quote_page("my", &lost, &tier), "add_insurance").await;
    app.fault("stripe", "drop_reply", 4, 100).await;
    let page = browser.reads(browser.press(&form).await.header("location")).await;
    assert_says(&page, &["It is not known yet whether", "may have been charged"]);
    assert!(!page.contains("Try again"), "{page}");
    app.sandbox.delete("/control/faults").await.ok();
    app.set_clock("2027-06-16T00:05:00Z").await;
    let known = lost.known().await;
    assert_eq!(
        [&known["insurancePriceId"], &known["hasUnsettledChange"]],
        [&json!(tier), &json!(false)]
    );
    assert_eq!(app.charges(&lost).await, [RENT, 1200]);

    app.fault("stripe", "drop_reply", 1, 100).await;
    lost.ask("cancel", json!({ "timing": "immediate" })).await.refused(502, "AO-1014");
}

#[tokio::test]
async fn cover_that_is_booked_for_the_next_cycle_can_start_now() {
    let (app, lockout, tier) = halfway().await;
    let bring_forward = async |price: &str, cents: i64| {
        let quote = app
            .admin
            .post(&format!("/lockouts/{}/preview-update", lockout.id), cover(price, "immediate"))
            .await
            .ok();
        assert_eq!(quote["cardNowCents"], cents);
        app.staff_update(
            &lockout,
            with(cover(price, "immediate"), json!({ "quoteId": quote["quoteId"] })),
        )
        .await
    };
    lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
    app.staff_update(&lockout, cover(&tier, "immediate")).await.ok();
    for (card, status) in [("declines", 402), ("needs_authentication", 400)] {
        app.set_card(&lockout, card).await;
        bring_forward(&tier, 600).await.expect(status);
    }
    assert_eq!(
        column(&lockout.known().await["cover"], "startsAt"),
        json!(["2027-07-01T00:00:00Z"])
    );
    app.set_card(&lockout, "succeeds").await;
    assert_eq!(
        column(&bring_forward(&tier, 600).await.ok()["cover"], "startsAt"),
        json!(["2027-06-16T00:00:00Z"])
    );

    app.set_clock("2027-06-21T00:00:00Z").await;
    let dearer = app.tier(2100).await;
    app.staff_update(&lockout, cover(&dearer, "next_cycle")).await.ok();
    assert_eq!(
        bring_forward(&dearer, 300).await.ok()["cover"][1]["startsAt"],
        "2027-06-21T00:00:00Z"
    );
    app.set_clock("2027-07-02T00:00:00Z").await;
    assert_eq!(app.charges(&lockout).await, [RENT, 600, 300, RENT + 2100]);
}

#[tokio::test]
async fn the_portal_takes_only_cards() {
    let (app, lockout, _) = halfway().await;
    let page = words_on(&lockout.change_card(&app).await);
    assert!(page.contains("Use a new card") && !page.contains("would also offer"), "{page}");
}

#[tokio::test]
async fn a_proxy_for_stripes_api_does_not_bar_the_way_to_checkout() {
    let page = TestApp::start().await.anyone.get("/").await;
    let policy = page.header("content-security-policy");
    let allowed = policy.split("form-action").nth(1).unwrap().split(';').next().unwrap();
    assert!(allowed.split(' ').any(|source| source == "https:"), "{allowed}");
}
