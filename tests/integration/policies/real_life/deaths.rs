use super::{Family, input_value};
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
        app.admin
            .post(&path, json!({ "nominee_details": nominee_with_appointee(child) }))
            .await
            .ok();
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
    let followed = app.anyone.follow_link(&link).await;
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

impl Family {
    pub(super) async fn lose(&self, id: &str, day: &str) -> Response {
        let kin = json!({ "write_to_name": "Uma Rao", "write_to_email": "uma@example.com" });
        let death = with(json!({ "dependant_id": id, "died_on": day }), kin);
        self.app.admin.post(&self.member.path("/deaths"), death).await
    }

    async fn requests(&self) -> Vec<Value> {
        let path = format!("/policy_requests?policy_id={}", text(&self.policy["id"]));
        self.app.admin.get(&path).await.ok()["data"].as_array().unwrap().clone()
    }

    async fn waiting(&self) -> Option<Value> {
        self.requests().await.into_iter().find(|request| request["state"] == "waiting")
    }

    async fn ask_for_baby(&self, born: &str) -> (String, String) {
        let baby = self.member.add(person("child", "Ira", born)).await;
        let asked =
            self.member.ask(&self.policy, "changes", json!({ "add_dependant_ids": [baby] }));
        let path =
            format!("/policy_requests/{}/approve", text(&asked.await.ok()["policy_request_id"]));
        (baby, path)
    }
}

#[tokio::test]
async fn a_death_that_is_recorded_late_never_reprices_the_days_before_a_later_birth() {
    let family = Family::insured().await;
    family.app.set_day("2027-09-01").await;
    let (_, approve) = family.ask_for_baby("2027-08-30").await;
    let too_early = json!({ "effective_date": "2027-08-28" });
    family.app.admin.post(&approve, too_early).await.invalid(&["effective_date"]);
    family.app.admin.post(&approve, json!({})).await.ok();

    family.lose(&family.spouse, "2026-06-01").await.invalid(&["died_on"]);
    family.lose(&family.spouse, "2027-06-01").await.ok();
    let requests = family.requests().await;
    let change =
        &requests.iter().find(|request| request["change"]["reason"] == "death").unwrap()["change"];
    assert_eq!(
        (&change["effective_date"], &change["difference_amount"]),
        (&json!("2027-06-01"), &json!(0))
    );
}

#[tokio::test]
async fn a_cancellation_goes_on_waiting_and_a_change_goes_on_without_the_dead() {
    let family = Family::insured().await;
    family.app.set_day("2027-06-10").await;
    family.member.ask(&family.policy, "cancel", json!({})).await.ok();
    family.lose(&family.child, "2027-06-01").await.ok();
    assert_eq!(family.now().await["plan_code"], "2A");
    assert_eq!(family.waiting().await.unwrap()["kind"], "cancellation");

    let family = Family::insured().await;
    family.app.set_day("2027-06-10").await;
    let (baby, approve) = family.ask_for_baby("2027-06-05").await;
    family.lose(&family.child, "2027-06-01").await.ok();
    assert_eq!(family.waiting().await.unwrap()["change"]["plan_code"], "2A1C");
    family.app.admin.post(&approve, json!({})).await.ok();
    assert_eq!(family.now().await["dependant_ids"][2], baby);

    let (second_baby, _) = family.ask_for_baby("2027-06-05").await;
    family.lose(&second_baby, "2027-06-09").await.ok();
    assert_eq!(family.waiting().await, None);
}

#[tokio::test]
async fn a_policy_ends_with_the_last_of_its_people_and_mail_does_not_list_the_dead() {
    let family = Family::insured().await;
    let Family { app, policy, .. } = &family;
    app.set_day("2027-06-10").await;
    family.lose(&text(&policy["dependant_ids"][0]), "2027-06-01").await.ok();
    family.lose(&family.child, "2027-06-02").await.ok();
    let mails = app.inbox("uma@example.com").await;
    assert!(
        mails.iter().any(|mail| text(&mail["text"]).contains("It now covers Meera.")),
        "{mails:?}"
    );
    for _ in 0..2 {
        family.lose(&family.spouse, "2027-06-03").await.ok();
        let now = family.now().await;
        assert_eq!((&now["status"], &now["end_date"]), (&json!("cancelled"), &json!("2027-06-03")));
    }
}

#[tokio::test]
async fn a_death_reaches_the_term_it_fell_in_and_the_renewal_that_has_begun_since() {
    let family = Family::insured().await;
    let Family { app, member, policy, .. } = &family;
    app.set_day("2028-01-01").await;
    let renewal = member.ask(policy, "renew", json!({})).await.created();
    app.admin.activate(&renewal, json!({})).await;
    app.set_day("2028-02-01").await;
    family.lose(&family.child, "2027-12-15").await.ok();
    assert_eq!(app.count("insurance_policies WHERE plan_code = '2A'").await, 2);
    assert_eq!(
        app.count("policy_requests WHERE (quote ->> 'difference_amount')::int < 0").await,
        2
    );
}

#[tokio::test]
async fn a_baby_is_covered_although_a_parent_dies_while_the_request_waits() {
    let family = Family::insured().await;
    family.app.set_day("2027-06-10").await;
    family.lose(&family.child, "2027-02-01").await.ok();
    let (baby, approve) = family.ask_for_baby("2027-06-05").await;
    family.lose(&family.spouse, "2027-06-06").await.ok();
    assert_eq!(family.waiting().await.unwrap()["change"]["plan_code"], "2A1C");
    let path = family.member.policy_path(&family.policy, "/changes");
    let sister = family.member.add(person("sibling", "Uma", "1988-01-01")).await;
    family.app.admin.post(&path, json!({ "nominee_details": nominee(&sister) })).await.ok();
    family.app.admin.post(&approve, json!({})).await.ok();
    assert_eq!(family.now().await["dependant_ids"][1], baby);
}

#[tokio::test]
async fn the_page_shows_what_a_death_takes_off_the_cost_before_it_records_it() {
    let family = Family::insured().await;
    let Family { app, member, child, .. } = &family;
    app.set_day("2027-06-10").await;
    let (console, page) =
        (app.browser_of(ADMIN_EMAIL).await, format!("/console/members/{}/death", member.id));
    let fields = [("user_id", &*member.id), ("dependant_id", child), ("died_on", "2027-06-01")];
    let asked = console.submit(&page, "record_death", &fields).await.text();
    // 227 days are left, at ₹4 less.
    assert!(
        asked.contains("Tara Rao died on 1 Jun 2027")
            && asked.contains("The cover costs ₹908.00 less"),
        "{asked}"
    );
    assert_eq!((app.count("deaths").await, app.count("policy_requests").await), (0, 0));
    let seen = input_value(&asked, "_shown");
    let fields = [&fields[..], &[("_shown", &seen)]].concat();
    console.submit(&page, "record_death", &fields).await.expect(303);
    assert_eq!(family.now().await["plan_code"], "2A");
}
