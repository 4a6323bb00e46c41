//! What staff do to run a building: rents, studios, invitations and tenants.

use crate::support::*;

async fn building() -> (TestApp, String, Client, Client) {
    let app = TestApp::at("2027-06-01T00:00:00Z").await;
    let location = app.location(json!({})).await;
    let email = app.staff_of(&[&location]).await;
    let (staff, console) = (app.token_of(&email).await, app.browser_of(&email).await);
    (app, location, staff, console)
}

async fn is_available(app: &TestApp, location: &str) -> bool {
    app.admin.get(&format!("/locations/{location}/studios")).await.ok()["data"][0]["available"]
        == true
}

async fn invite(staff: &Client, studio: &str) -> Value {
    staff
        .post(
            "/migration-invitations",
            json!({ "studioId": studio, "email": "t@example.com", "billingDay": 20 }),
        )
        .await
        .created()
}

async fn accept(app: &TestApp, invitation: &Value) -> (Member, Value) {
    let (member, url) = (app.member().await, text(&invitation["url"]));
    let started = member
        .client
        .post("/migration-submissions", json!({ "token": url.rsplit('/').next() }))
        .await
        .created();
    (member, started)
}

#[tokio::test]
async fn a_rent_that_is_changed_at_stripe_or_here_is_the_one_shown_and_billed() {
    let (app, location, staff, console) = building().await;
    let lockout = app.lockout(&location, json!({ "insurancePriceId": app.tier(1200).await })).await;
    let (path, browser) = (
        format!("/subscriptions/{}", lockout.subscription),
        app.browser_of(&lockout.member.email).await,
    );
    let item = text(&app.stripe().get(&path).await.ok()["items"]["data"][0]["id"]);
    let price = app.stripe().price(32_000, &[("product_data[name]", "Rent")]).await;
    app.stripe()
        .form(
            &path,
            &[("items[0][id]", &item), ("items[0][price]", &price), ("proration_behavior", "none")],
        )
        .await
        .ok();
    app.set_clock("2027-07-10T00:00:00Z").await;
    assert_says(&browser.reads("/my").await, &["Rent $320 a month"]);

    let page = format!("/console/lockouts/{}", lockout.id);
    let (asked, done) = console
        .confirm(&page, "change_rent", &[("reservation_id:id", &lockout.id), ("rent", "$1,335.50")])
        .await;
    assert_says(&words_on(&asked), &["from $320 to $1,335.50 a month, from 1 Aug 2027"]);
    done.expect(303);
    assert_says(&browser.reads("/my").await, &["$1,335.50 a month from 1 Aug 2027"]);
    let rent = format!("/lockouts/{}/rent", lockout.id);
    let refused = staff.put(&rent, json!({ "rentCents": 0 })).await.refused(400, "AO-1002");
    assert_says(&text(&refused["detail"]), &["Rent cents must be more"]);
    for _ in 0..2 {
        assert_eq!(
            staff.put(&rent, json!({ "rentCents": 33_500 })).await.ok()["rentCents"],
            33_500
        );
    }
    app.set_clock("2027-08-02T00:00:00Z").await;
    assert_eq!(app.charges(&lockout).await, [31_200, 33_200, 34_700]);
    assert_eq!(app.mails_about(&lockout.member.email, "rent for").await.len(), 3);
    staff.put(&rent, json!({ "rentCents": 35_000 })).await.ok();
    assert_eq!(
        staff.put(&rent, json!({ "rentCents": 33_500 })).await.ok()["rentFrom"],
        json!(null)
    );
    staff.put(&rent, json!({ "rentCents": 35_000 })).await.ok();
    let leaving = lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    assert_eq!([&leaving["rentCents"], &leaving["rentFrom"]], [&json!(33_500), &json!(null)]);
    assert_eq!(lockout.ask("resume", json!({})).await.ok()["rentCents"], 35_000);
    lockout.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    staff.put(&rent, json!({ "rentCents": 40_000 })).await.refused(400, "AO-1002");
}

#[tokio::test]
async fn withdrawing_an_invitation_ends_its_checkout() {
    let (app, location, staff, _) = building().await;
    let invitation = invite(&staff, &app.studio(&location).await).await;
    let (_, started) = accept(&app, &invitation).await;
    staff.delete(&format!("/migration-invitations/{}", text(&invitation["id"]))).await.expect(204);
    app.sandbox
        .post("/control/checkout", json!({ "url": started["checkoutUrl"] }))
        .await
        .expect(400);
    assert!(is_available(&app, &location).await);
}

#[tokio::test]
async fn an_invitation_that_expires_holds_its_studio_under_to_do() {
    let (app, location, staff, console) = building().await;
    let studio = app.studio(&location).await;
    invite(&staff, &studio).await;
    app.set_clock("2027-07-02T00:00:00Z").await;
    assert!(!is_available(&app, &location).await);
    app.member()
        .await
        .client
        .post("/checkout/initialize-lockout", json!({ "studioId": studio }))
        .await
        .refused(409, "AO-1009");
    assert_says(
        &console.reads("/console/to-do").await,
        &["Invitations that have expired", "t@example.com"],
    );

    let (member, started) = accept(&app, &invite(&staff, &studio).await).await;
    app.pay_at(&started["checkoutUrl"]).await;
    assert_says(&console.reads("/console/to-do").await, &["Nothing is waiting"]);
    // They are in the studio already, so their notice runs to the billing day.
    let cancel = format!("/reservations/{}/cancel", text(&started["reservationId"]));
    assert_eq!(
        member.client.post(&cancel, json!({ "timing": "next_cycle" })).await.ok()["status"],
        "active"
    );
}

#[tokio::test]
async fn a_studio_that_is_off_sale_can_only_be_given_by_invitation() {
    let (app, location, staff, console) = building().await;
    let (studio, member) = (app.studio(&location).await, app.member().await);
    let rent = async || {
        member.client.post("/checkout/initialize-lockout", json!({ "studioId": studio })).await
    };
    let started = rent().await.created();
    assert_eq!(
        staff.patch(&format!("/studios/{studio}"), json!({ "on_sale": false })).await.ok()["state"],
        "off_sale"
    );
    app.sandbox
        .post("/control/checkout", json!({ "url": started["checkoutUrl"] }))
        .await
        .expect(400);
    rent().await.refused(409, "AO-1009");
    assert!(!app.anyone.get("/rent").await.text().contains(&studio));

    let invitation = invite(&staff, &studio).await;
    accept(&app, &invitation).await;
    staff.delete(&format!("/migration-invitations/{}", text(&invitation["id"]))).await.expect(204);
    assert!(!is_available(&app, &location).await);
    console
        .send(
            &console
                .form_on(&format!("/console/locations/studios/{studio}"), "set_studio_on_sale")
                .await,
        )
        .await
        .expect(303);
    rent().await.created();
}

#[tokio::test]
async fn a_studios_name_is_its_own_at_a_location_and_finds_its_tenant() {
    let (app, location, staff, console) = building().await;
    let price = app.stripe().price(RENT, &[("product_data[name]", "Rent")]).await;
    let add = async |location: &str, name: &str| {
        app.admin
            .post(
                &format!("/locations/{location}/studios"),
                json!({ "name": name, "stripe_price_id": price }),
            )
            .await
    };
    let studio = text(&add(&location, "Drum Room").await.created()["id"]);
    add(&location, "drum room").await.refused(400, "AO-1002");
    add(&app.location(json!({})).await, "Drum Room").await.created();

    let lockout = app.lockout(&location, json!({ "studioId": studio })).await;
    app.lockout(&location, json!({})).await;
    for filter in ["q=drum".to_owned(), format!("studioId={studio}")] {
        assert_eq!(
            column(&staff.get(&format!("/lockouts?{filter}")).await.ok(), "id"),
            json!([lockout.id])
        );
    }
    assert!(
        console
            .get(&format!("/console/locations/studios/{studio}"))
            .await
            .text()
            .contains(&lockout.id)
    );
    let (known, page) = (
        lockout.known().await,
        console.get(&format!("/console/lockouts/{}", lockout.id)).await.text(),
    );
    assert_says(
        &page,
        &[
            &format!("tel:{}", text(&known["memberPhone"])),
            &format!("mailto:{}", text(&known["memberEmail"])),
        ],
    );
}

#[tokio::test]
async fn a_price_with_no_tier_is_not_on_sale() {
    let (app, location, _, console) = building().await;
    let price = app.stripe().price(900, &[("product", sandbox::INSURANCE_PRODUCT_ID)]).await;
    assert_eq!(app.anyone.get("/insurance/prices").await.ok()["data"], json!([]));
    let checkout = json!({ "studioId": app.studio(&location).await, "insurancePriceId": price });
    app.member()
        .await
        .client
        .post("/checkout/initialize-lockout", checkout)
        .await
        .refused(400, "AO-1004");
    assert_says(
        &console.reads(&format!("/console/locations/{location}")).await,
        &[&price, "not on sale"],
    );
}
