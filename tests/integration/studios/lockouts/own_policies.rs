//! A tenant's own policy, and the admin's words about ours.

use crate::support::*;

#[tokio::test]
async fn an_own_policy_stands_in_until_it_expires_and_the_tenant_is_reminded() {
    let app = TestApp::at("2027-06-01T12:00:00Z").await;
    let lockout =
        app.lockout(&app.location(json!({ "insurance_mandatory": true })).await, json!({})).await;
    let (path, console) =
        (format!("/lockouts/{}/own-policy", lockout.id), app.browser_of(ADMIN_EMAIL).await);
    let policy = |day: &str| json!({ "insurer": "Acme Mutual", "number": "A-1", "expiresOn": day });
    // Listed as uninsured, under To do, and reminders so far.
    let state = async || {
        (
            app.admin.get("/lockouts?missingInsurance=true").await.ok()["total"] == 1,
            console.get("/console").await.text().contains("Own policies that are running out"),
            app.mails_about(&lockout.member.email, "Your own insurance").await.len(),
        )
    };
    assert_eq!(state().await, (true, false, 0));
    app.admin.put(&path, policy("2027-05-31")).await.refused(400, "AO-1002");
    assert_eq!(app.admin.put(&path, policy("2027-07-31")).await.ok()["offers"], json!([]));
    for (day, expected) in [
        ("06-30", (false, false, 0)),
        ("07-01", (false, true, 1)),
        ("07-31", (false, true, 1)),
        ("08-01", (true, true, 2)),
    ] {
        app.set_clock(&format!("2027-{day}T12:00:00Z")).await;
        assert_eq!(state().await, expected, "{day}");
    }
    app.admin.put(&path, policy("2028-07-31")).await.ok();
    assert_eq!(state().await, (false, false, 2));
    assert_eq!(app.admin.delete(&path).await.ok()["ownPolicy"], Value::Null);
}

#[tokio::test]
async fn the_selector_and_the_mail_have_the_admins_words_as_text() {
    let app = TestApp::start().await;
    let words = json!({ "insurance_covers": "Fire & <b>theft</b>", "insurance_how_to_claim": "Call 555 0100" });
    let (location, tier) = (app.location(words).await, app.tier(1200).await);
    let lockout = app.lockout(&location, json!({ "insurancePriceId": tier })).await;
    let (browser, rent) = (
        app.browser_of(&lockout.member.email).await,
        format!("/rent/{}", app.studio(&location).await),
    );
    let page = browser.get(&rent).await.text();
    assert!(page.contains("Fire &amp; &lt;b&gt;theft") && page.contains("Call 555 0100"));
    let mail = &app.mails_about(&lockout.member.email, "You have rented").await[0];
    assert!(text(&mail["text"]).contains("How to claim: Call 555 0100"));

    let changed = app
        .admin
        .patch(&format!("/locations/{location}"), json!({ "insurance_covers": null }))
        .await
        .ok();
    assert_eq!(
        (&changed["insurance_covers"], &changed["insurance_how_to_claim"]),
        (&Value::Null, &json!("Call 555 0100"))
    );
}

#[tokio::test]
async fn a_policy_that_ends_soon_is_told_of_at_once_and_cover_counts_only_when_it_starts() {
    let app = TestApp::at("2027-06-01T12:00:00Z").await;
    let lockout =
        app.lockout(&app.location(json!({ "insurance_mandatory": true })).await, json!({})).await;
    let policy = json!({ "insurer": "Acme Mutual", "number": "A-1", "expiresOn": "2027-06-10" });
    app.admin.put(&format!("/lockouts/{}/own-policy", lockout.id), policy).await.ok();
    assert_eq!(app.mails_about(&lockout.member.email, "expires on 10 Jun").await.len(), 1);

    app.set_clock("2027-06-12T12:00:00Z").await;
    lockout.ask("add-insurance", cover(&app.tier(1500).await, "next_cycle")).await.ok();
    for (day, listed) in [("06-13", 1), ("07-02", 0)] {
        app.set_clock(&format!("2027-{day}T12:00:00Z")).await;
        for filter in ["missingInsurance=true", "attention=own_policy"] {
            assert_eq!(app.admin.get(&format!("/lockouts?{filter}")).await.ok()["total"], listed);
        }
    }
}
