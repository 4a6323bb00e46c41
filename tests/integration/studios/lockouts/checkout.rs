use futures::future::join_all;

use crate::support::*;

const START: &str = "/checkout/initialize-lockout";

#[tokio::test]
async fn insurance_is_the_second_item_and_the_lockout_is_fulfilled_once() {
    let app = TestApp::start().await;
    let (member, tier) = (app.member().await, app.tier(1200).await);
    let checkout = json!({ "studioId": app.studio(&app.location(json!({})).await).await, "insurancePriceId": tier });
    let preview = member.client.post("/checkout/preview-line-items", checkout.clone()).await.ok();
    assert_eq!(
        (column(&preview["lineItems"], "amountCents"), &preview["totalCents"]),
        (json!([RENT, 1200]), &json!(31_200))
    );

    let started = member.client.post(START, checkout.clone()).await.created();
    assert_eq!(
        member.client.post(START, checkout).await.created(),
        started,
        "a second click resumes the first checkout"
    );
    let id = text(&started["reservationId"]);
    member
        .client
        .get(&format!("/reservations/{id}/subscription-metadata"))
        .await
        .refused(409, "AO-1011");

    // The member pays, and the webhook races with three loads of the return page.
    let return_url = app
        .anyone
        .post(&text(&started["checkoutUrl"]), Value::Null)
        .await
        .expect(303)
        .header("location")
        .to_owned();
    let browser = app.browser_of(&member.email).await;
    let (pages, ()) =
        tokio::join!(join_all((0..3).map(|_| browser.get(&return_url))), app.deliver_webhooks());
    assert!(
        pages
            .iter()
            .all(|page| page.text().contains("$12 a month") && page.text().contains("Next bill"))
    );
    assert_eq!(
        [
            app.count("audit_events WHERE action = 'lockout_confirmed'").await,
            app.count("cover_periods").await
        ],
        [1, 1]
    );

    let live = member.client.get(&format!("/reservations/{id}/subscription-metadata")).await.ok();
    let insurance = json!({ "priceId": tier, "amountCents": 1200, "coverageLimitCents": 600_000, "deductibleCents": 25_000, "coverStartsAt": "2027-01-15T06:00:00Z" });
    assert_eq!(
        live,
        with(
            live.clone(),
            json!({ "status": "active", "currentPeriodEnd": "2027-02-15T06:00:00Z", "insurance": insurance })
        )
    );
}

#[tokio::test]
async fn one_of_many_members_gets_the_studio_and_an_abandoned_checkout_frees_it() {
    let app = TestApp::start().await;
    let checkout = json!({ "studioId": app.studio(&app.location(json!({})).await).await });
    let members = join_all((0..4).map(|_| app.member())).await;
    let mut answers =
        join_all(members.iter().map(|member| member.client.post(START, checkout.clone()))).await;
    let winner = answers.iter().position(|answer| answer.status == 201).unwrap();
    let first = answers.remove(winner).created();
    for answer in answers {
        answer.refused(409, "AO-1009");
    }

    app.set_clock("2027-01-15T06:31:00Z").await;
    app.sandbox.post("/control/checkout", json!({ "url": first["checkoutUrl"] })).await.expect(400);
    let other = &members[(winner + 1) % 4];
    let second = other.client.post(START, checkout.clone()).await.created();
    let given_up = other
        .client
        .post(
            &format!("/reservations/{}/cancel", text(&second["reservationId"])),
            json!({ "timing": "immediate" }),
        )
        .await
        .ok();
    assert_eq!(given_up["status"], "abandoned");

    app.fault("stripe", "error", 0, 3).await;
    other.client.post(START, checkout.clone()).await.refused(502, "AO-1012");
    members[winner].client.post(START, checkout).await.created();
}

#[tokio::test]
async fn a_future_start_bills_on_its_day_whether_or_not_it_is_48_hours_away() {
    let app = TestApp::at("2027-02-27T20:00:00Z").await;
    let tier = app.tier(1200).await;
    let (west, east) = (
        app.location(json!({ "time_zone": "America/Los_Angeles" })).await,
        app.location(json!({ "time_zone": "Asia/Kolkata" })).await,
    );
    let mut lockouts = Vec::new();
    for (location, start, first_bill) in [
        (&west, "2027-02-28", "2027-02-28T08:00:00Z"),
        (&east, "2027-03-01", "2027-03-01T00:00:00Z"),
        (&west, "2027-03-10", "2027-03-10T08:00:00Z"),
    ] {
        let lockout = app.lockout(location, json!({ "startDate": start })).await;
        lockout.ask("add-insurance", cover(&tier, "immediate")).await.refused(400, "AO-1007");
        lockout.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
        assert_eq!(lockout.live().await["insurance"]["coverStartsAt"], first_bill);
        assert_eq!(app.charges(&lockout).await.iter().sum::<i64>(), 0);
        lockouts.push(lockout);
    }
    app.set_clock("2027-03-11T00:00:00Z").await;
    for lockout in lockouts {
        assert_eq!(app.charges(&lockout).await.iter().sum::<i64>(), 31_200);
    }
    let past = json!({ "studioId": app.studio(&west).await, "startDate": "2027-03-09" });
    assert_eq!(
        app.member().await.client.post(START, past).await.refused(400, "AO-1002")["errors"][0]["field"],
        "startDate"
    );
}

#[tokio::test]
async fn cancelling_ends_cover_and_frees_the_studio_now_or_at_the_periods_end() {
    let app = TestApp::start().await;
    let (location, insured) =
        (app.location(json!({})).await, json!({ "insurancePriceId": app.tier(1200).await }));
    let (now, later) =
        (app.lockout(&location, insured.clone()).await, app.lockout(&location, insured).await);
    app.set_clock("2027-01-20T00:00:00Z").await;
    let free_studios = async || {
        column(&app.admin.get(&format!("/locations/{location}/studios")).await.ok(), "available")
    };

    app.fault("stripe", "drop_reply", 1, 1).await;
    assert_eq!(
        now.ask("cancel", json!({ "timing": "immediate" })).await.ok()["cover"][0]["endsAt"],
        "2027-01-20T00:00:00Z"
    );
    assert_eq!(
        later.ask("cancel", json!({ "timing": "next_cycle" })).await.ok()["endsAt"],
        "2027-02-15T06:00:00Z"
    );
    assert_eq!(later.ask("resume", json!({})).await.ok()["endsAt"], Value::Null);
    later.ask("cancel", json!({ "timing": "next_cycle" })).await.ok();
    assert_eq!(free_studios().await, json!([false, true]));

    app.set_clock("2027-03-01T00:00:00Z").await;
    assert_eq!(later.known().await["cover"][0]["endsAt"], "2027-02-15T06:00:00Z");
    assert_eq!(
        (free_studios().await, app.charges(&later).await),
        (json!([true, true]), vec![31_200])
    );
    later
        .ask("add-insurance", cover(&app.tier(2000).await, "immediate"))
        .await
        .refused(409, "AO-1011");
}

#[tokio::test]
async fn an_invitation_holds_its_studio_and_carries_its_choice_into_checkout() {
    let app = TestApp::start().await;
    let (location, tier) = (app.location(json!({})).await, app.tier(1200).await);
    let (studio, tenant) = (app.studio(&location).await, app.member().await);
    let invitation = json!({ "studioId": studio, "email": "tenant@example.com", "billingDay": 5, "insurancePriceId": tier });
    let staff = app.token_of(&app.staff_of(&[&location]).await).await;
    staff
        .post("/migration-invitations", with(invitation.clone(), json!({ "billingDay": 31 })))
        .await
        .refused(400, "AO-1002");
    let url = text(&staff.post("/migration-invitations", invitation).await.created()["url"]);
    app.member()
        .await
        .client
        .post(START, json!({ "studioId": studio }))
        .await
        .refused(409, "AO-1009");

    let submission = json!({ "token": url.rsplit('/').next() });
    let started = tenant.client.post("/migration-submissions", submission.clone()).await.created();
    app.pay_at(&started["checkoutUrl"]).await;
    let lockout =
        tenant.client.get(&format!("/reservations/{}", text(&started["reservationId"]))).await.ok();
    assert_eq!(
        [&lockout["insurancePriceId"], &lockout["billingStartsAt"]],
        [&tier, "2027-02-05T00:00:00Z"]
    );
    assert_eq!(
        app.count(&format!("migration_submissions WHERE insurance_price_id = '{tier}'")).await,
        1
    );
    tenant.client.post("/migration-submissions", submission).await.refused(404, "AO-1001");
}

#[tokio::test]
async fn mandatory_insurance_binds_the_pages_but_not_the_route_and_staff_see_who_lacks_it() {
    let app = TestApp::start().await;
    let (strict, relaxed, without) = (
        app.location(json!({ "insurance_mandatory": true })).await,
        app.location(json!({})).await,
        app.location(json!({ "insurance_available": false })).await,
    );
    app.tier(1200).await;
    let uninsured = app.lockout(&strict, json!({})).await;
    app.lockout(&relaxed, json!({})).await;
    assert_eq!(
        column(&app.admin.get("/lockouts?missingInsurance=true").await.ok(), "id"),
        json!([uninsured.id])
    );
    assert_eq!(
        app.token_of(&app.staff_of(&[&relaxed]).await)
            .await
            .get("/lockouts?missingInsurance=true")
            .await
            .ok()["total"],
        0
    );

    let browser = app.browser_of(&uninsured.member.email).await;
    for (location, has_tiers, has_none) in
        [(&strict, true, false), (&relaxed, true, true), (&without, false, false)]
    {
        let page =
            browser.get(&format!("/rent/{}", app.studio(location).await)).await.expect(200).text();
        assert_eq!(
            (page.contains("$12 a month"), page.contains("No insurance")),
            (has_tiers, has_none)
        );
    }
    let studio = app.studio(&relaxed).await;
    let as_visitor = app.anyone.get(&format!("/rent/{studio}")).await.expect(303);
    assert_eq!(as_visitor.header("location"), format!("/sign-up?next=%2Frent%2F{studio}"));
    assert!(browser.get("/my").await.text().contains("INSURANCE_UPSELL"));
    app.admin
        .patch(&format!("/locations/{strict}"), json!({ "insurance_available": false }))
        .await
        .ok();
    assert!(!browser.get("/my").await.text().contains("INSURANCE_UPSELL"));
}
