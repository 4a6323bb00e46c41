use super::Family;
use crate::support::*;

fn died(id: &str) -> Value {
    json!({ "remove_dependant_ids": [id], "reason": "death", "effective_date": "2027-06-01" })
}

#[tokio::test]
async fn the_others_go_on_the_cheapest_plan_that_holds_them_and_never_a_dearer_one() {
    for (single_parent, expected) in [(None, "2A1C"), (Some(5000), "1A1C"), (Some(8000), "2A1C")] {
        let extra = single_parent.map_or(json!({}), |rupees| json!({ "1A1C": plan(rupees) }));
        let family = Family::insured_on(with(usual_plans(), extra)).await;
        let Family { app, member, spouse, child, policy, .. } = &family;
        let path = member.policy_path(policy, "/changes");
        member.ask(policy, "changes", died(spouse)).await.refused(403, "IP-1012");
        app.admin.post(&path, died(spouse)).await.invalid(&["effective_date"]);
        app.set_day("2027-06-10").await;

        let outcome = app.admin.post(&path, died(spouse)).await.ok();
        let now = family.now().await;
        assert_eq!((&now["plan_code"], &now["nominee_details"]), (&json!(expected), &Value::Null));
        assert!(
            !now["dependant_ids"].to_string().contains(spouse)
                && now["dependant_ids"].to_string().contains(child)
        );
        assert_eq!(
            outcome["difference_amount"].as_i64().unwrap().signum(),
            if expected == "1A1C" { -1 } else { 0 }
        );
        app.admin.get(&family.dependant(spouse)).await.expect(404);

        // The product asks for the spouse as nominee, and has no plan for one parent.
        app.admin.post(&path, json!({ "nominee_details": nominee(child) })).await.ok();
        app.set_day("2028-01-01").await;
        app.admin.post(&member.policy_path(policy, "/renew"), json!({})).await.created();
    }
}

#[tokio::test]
async fn a_relatives_death_takes_them_off_every_policy_and_twice_is_harmless() {
    let family = Family::insured().await;
    let Family { app, member, spouse, child, .. } = &family;
    let second = member.buy(application(&app.benefit().await, &[spouse, child])).await;
    app.admin.activate(&second, json!({})).await;
    app.set_day("2027-06-10").await;
    let death = |day: &str| json!({ "dependant_id": child, "died_on": day });
    app.admin.post(&member.path("/deaths"), death("2027-06-11")).await.invalid(&["died_on"]);
    app.admin
        .post(&app.member().await.path("/deaths"), death("2027-06-01"))
        .await
        .invalid(&["dependant_id"]);
    for _ in 0..2 {
        app.admin.post(&member.path("/deaths"), death("2027-06-01")).await.ok();
        assert_eq!(app.count("insurance_policies WHERE plan_code = '2A'").await, 2);
        assert_eq!(app.count("policy_requests").await, 2);
    }
}

#[tokio::test]
async fn when_the_holder_dies_the_cover_stays_and_autopay_and_sign_ins_stop() {
    let family = Family::insured().await;
    let Family { app, member, policy, .. } = &family;
    let wallet = app.give_wallet(member, 9000).await;
    member
        .client
        .put(&member.policy_path(policy, "/account/autopay"), json!({ "enabled": true }))
        .await
        .ok();
    app.set_day("2027-01-20").await;
    let (browser, token) = (app.browser_of(&member.email).await, app.token_of(&member.email).await);
    let (balance, mails) = (app.balance(&wallet).await, app.inbox(&member.email).await.len());
    assert!(balance < 900_000);

    let death = json!({ "dependant_id": policy["dependant_ids"][0], "died_on": "2027-01-19" });
    app.admin.post(&member.path("/deaths"), death.clone()).await.invalid(&["write_to_name"]);
    let kin = json!({ "write_to_name": "Meera Rao", "write_to_email": "meera@example.com" });
    app.admin.post(&member.path("/deaths"), with(death, kin)).await.ok();
    token.get(&member.path("")).await.expect(401);
    browser.get("/my").await.expect(303);
    assert!(app.try_sign_in(&member.email, PASSWORD).await.status >= 400);
    let link =
        text(&app.admin.post(&member.path("/sign_in_links"), json!({})).await.created()["url"]);
    let followed =
        app.anyone.get(&format!("/sign-in/link/{}", link.rsplit('/').next().unwrap())).await;
    assert!(followed.status >= 400 && !followed.header("set-cookie").contains("coverdesk_session"));

    app.set_day("2028-01-14").await;
    let now = family.now().await;
    assert_eq!(
        (&now["status"], &now["dependant_ids"]),
        (&json!("active"), &policy["dependant_ids"])
    );
    assert_eq!(
        (app.balance(&wallet).await, app.inbox(&member.email).await.len()),
        (balance, mails)
    );
    let to_kin = app.inbox("meera@example.com").await;
    assert!(text(&to_kin[0]["text"]).contains("the late Asha Rao"), "{to_kin:?}");
    let page = family.console_shows(&format!("/console/policies/{}", text(&policy["id"]))).await;
    assert!(page.contains("The member died on 19 Jan 2027. Write to Meera Rao"));
}
