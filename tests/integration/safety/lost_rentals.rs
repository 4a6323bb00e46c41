//! Rentals that a restored backup lacks.

use super::restored::Backup;
use crate::support::*;

#[tokio::test]
async fn rentals_that_began_after_the_backup_are_entered_again_or_hold_their_studios() {
    let app = TestApp::start().await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    let earlier = app.lockout(&location, json!({})).await;
    let studio_of = async |client: &Client, id: &str| {
        client.get(&format!("/reservations/{id}")).await.ok()["studioId"].take()
    };
    let relet = studio_of(&app.admin, &earlier.id).await;
    let (known, browsing, other) = (app.member().await, app.member().await, app.member().await);
    let (strangers, unpaid) = (app.studio(&location).await, app.studio(&location).await);
    let backup = Backup::of(&app).await;

    app.set_day("2027-01-17").await;
    app.admin
        .post(&format!("/reservations/{}/cancel", earlier.id), json!({ "timing": "immediate" }))
        .await
        .ok();
    let insured = app
        .lockout_of(known, &location, json!({ "studioId": relet, "insurancePriceId": tier }))
        .await;
    let of_stranger = app.lockout(&location, json!({ "studioId": strangers })).await;
    let in_new_studio = app.lockout(&location, json!({})).await;
    let checkout = async |client: &Client, studio: &str| {
        client.post("/checkout/initialize-lockout", json!({ "studioId": studio })).await
    };
    let open = checkout(&browsing.client, &unpaid).await.created();
    app.set_day("2027-01-17").await;
    let restored = backup.restore(&app).await;
    restored.release().await;

    let rental = async |admin: &Client, id: &str| {
        let rental = admin.get(&format!("/reservations/{id}")).await.ok();
        ["status", "userId", "studioId", "startDate", "subscriptionId", "insurancePriceId", "cover"]
            .map(|key| rental[key].clone())
    };
    assert_eq!(rental(&restored.admin, &insured.id).await, rental(&app.admin, &insured.id).await);
    assert_eq!(rental(&restored.admin, &earlier.id).await[0], "ended");
    assert_ne!(
        app.sandbox.post("/control/checkout", json!({ "url": open["checkoutUrl"] })).await.status,
        200
    );
    let lost = restored.admin.get("/lost_rentals").await.ok();
    assert_eq!(column(&lost["data"], "studio_id"), json!([null, strangers]), "{lost}");
    assert!(restored.admin.get("/troubles").await.text().contains("lost_rentals"));
    assert_eq!(checkout(&other.client.at(&restored.url), &strangers).await.status, 409);

    let act = async |id: &str, action: &str, body: Value| {
        restored.admin.post(&format!("/lost_rentals/{id}/{action}"), body).await
    };
    act(&in_new_studio.id, "enter", json!({})).await.invalid(&["studio_id"]);
    act(&in_new_studio.id, "enter", json!({ "studio_id": unpaid })).await.invalid(&["studio_id"]);
    act(&of_stranger.id, "dismiss", json!({ "note": "Not now" })).await.expect(409);
    act(&of_stranger.id, "enter", json!({ "user_id": other.id })).await.expect(409);
    let email = text(&lost["data"][1]["tenant_email"]);
    let again = json!({ "email": email, "password": PASSWORD });
    let token = app.anyone.at(&restored.url).post("/auth/sign_up", again).await.created();
    let tenant = Member::from_token(&app.anyone.at(&restored.url), token, email);
    act(&of_stranger.id, "enter", json!({})).await.expect(409);
    sqlx::query("UPDATE users SET verified_emails = ARRAY[sign_in_email] WHERE sign_in_email = $1")
        .bind(&tenant.email)
        .execute(&restored.pool)
        .await
        .unwrap();
    act(&of_stranger.id, "enter", json!({})).await.expect(204);
    act(&of_stranger.id, "enter", json!({})).await.expect(404);
    let entered = rental(&tenant.client, &of_stranger.id).await;
    assert_eq!((&entered[0], &entered[4]), (&json!("active"), &json!(of_stranger.subscription)));
    act(&in_new_studio.id, "dismiss", json!({ "note": "Of another shop" })).await.expect(204);
    assert!(!restored.admin.get("/troubles").await.text().contains("lost_rentals"));
}

#[tokio::test]
async fn cover_that_changed_after_the_backup_comes_back_with_its_days_and_its_money() {
    let app = TestApp::start().await;
    let (location, low, high) =
        (app.location(json!({})).await, app.tier(1200).await, app.tier(3500).await);
    let mut rentals = Vec::new();
    for price in [Some(&low), Some(&low), Some(&low), None, None] {
        rentals.push(app.lockout(&location, json!({ "insurancePriceId": price })).await);
    }
    let (paying, leaving, following) = (app.member().await, app.member().await, app.member().await);
    let (relet, studio) = (app.studio(&location).await, app.studio(&location).await);
    let checkout = json!({ "studioId": studio, "insurancePriceId": low });
    let open = paying.client.post("/checkout/initialize-lockout", checkout).await.created();
    app.deliver_webhooks().await;
    app.set_clock("2027-01-15T06:10:00Z").await;
    let backup = Backup::of(&app).await;

    app.pay_at(&open["checkoutUrl"]).await;
    app.deliver_webhooks().await;
    rentals.push(
        app.lockout_of(leaving, &location, json!({ "studioId": relet, "insurancePriceId": high }))
            .await,
    );
    app.set_day("2027-01-20").await;
    let changes = [
        ("none", "next_cycle"),
        ("none", "immediate"),
        (&high, "immediate"),
        (&high, "immediate"),
        (&low, "next_cycle"),
    ];
    for (rental, (price, timing)) in rentals.iter().zip(changes) {
        app.staff_update(rental, cover(price, timing)).await.ok();
    }
    rentals[5].ask("cancel", json!({ "timing": "immediate" })).await.ok();
    app.set_day("2027-01-25").await;
    app.staff_update(&rentals[3], cover("none", "immediate")).await.ok();
    rentals.push(app.lockout_of(following, &location, json!({ "studioId": relet })).await);
    app.deliver_webhooks().await;
    app.set_day("2027-01-28").await;
    let restored = backup.restore(&app).await;
    restored.jobs.catch_up().await.unwrap();

    let ids = rentals.iter().map(|rental| rental.id.clone()).chain([text(&open["reservationId"])]);
    for path in ids.map(|id| format!("/reservations/{id}")) {
        let (was, is) = (app.admin.get(&path).await.ok(), restored.admin.get(&path).await.ok());
        assert_eq!((&is["status"], &is["cover"]), (&was["status"], &was["cover"]), "{was}");
    }
    let report = "/reports/insurance_coverage?month=2027-01&format=json";
    assert_eq!(restored.admin.get(report).await.ok(), app.admin.get(report).await.ok());
}
