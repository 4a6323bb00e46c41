//! Each person's own days, wherever they are shown, and whatever the order in which things were entered.

use super::Family;
use crate::support::*;

fn rich_plans() -> Value {
    let lower = |rupees: i64| with(plan(rupees), json!({ "coverage_amount": 30_000_000 }));
    with(usual_plans(), json!({ "1A": lower(3650), "1A1C": lower(5000) }))
}

impl Family {
    async fn read(&self, rest: &str) -> Response {
        self.app.admin.get(&self.member.policy_path(&self.policy, rest)).await
    }

    async fn post(&self, rest: &str, body: Value) -> Value {
        let answer = self.app.admin.post(&self.member.policy_path(&self.policy, rest), body).await;
        assert!(answer.status < 300, "{}", answer.text());
        answer.json()
    }

    async fn approved(&self, action: &str, body: Value) {
        self.app.admin.decide(&self.post(action, body).await, "approve").await.ok();
    }

    async fn cost(&self) -> Value {
        self.read("/account").await.ok()["cost_amount"].clone()
    }

    async fn link(&self) -> String {
        text(&self.post("/verification_links", json!({})).await["url"])
    }

    async fn pay(&self, amount: i64) {
        self.post(
            "/account/payments",
            json!({ "method": "upi", "amount": amount, "reference": unique().to_string() }),
        )
        .await;
    }

    async fn people_covered(&self) -> Value {
        self.app.admin.get("/reports/health").await.ok()["totals"]["people_covered"].clone()
    }

    /// The member's page, the verification page, any certificate, the form and the export.
    async fn everything_shown(&self, link: &str) -> [String; 5] {
        let page = self.app.browser_of(&self.member.email).await.get(&self.page("")).await.text();
        [
            words_on(&page),
            words_on(&self.app.anyone.get(link).await.text()),
            Some(self.read("/certificate").await)
                .filter(|answer| answer.status == 200)
                .map_or_else(String::new, |answer| pdf::text_as_written(&answer.bytes)),
            pdf::text_as_written(&self.read("/enrollment_form").await.bytes),
            self.app.admin.get("/exports/policies?format=csv").await.text(),
        ]
    }
}

#[tokio::test]
async fn a_baby_and_a_child_who_leaves_each_have_their_own_days() {
    let family = Family::insured().await;
    family.app.set_day("2027-07-02").await;
    let (baby, link) =
        (family.member.add(person("child", "Ira", "2027-07-01")).await, family.link().await);
    family.approved("/changes", json!({ "add_dependant_ids": [baby] })).await;
    family
        .approved(
            "/changes",
            json!({ "remove_dependant_ids": [family.child], "effective_date": "2027-09-30" }),
        )
        .await;
    let mail =
        text(&family.app.mails_about(&family.member.email, "changed").await.pop().unwrap()["text"]);
    assert!(
        mail.contains("Tara (until 30 Sep 2027), Ira (from 3 Jul 2027)")
            && mail.contains("is still due"),
        "{mail}"
    );

    family.app.set_day("2027-09-30").await;
    for shown in family.everything_shown(&link).await {
        assert!(
            shown.contains("from 3 Jul 2027)") && shown.contains("until 30 Sep 2027)"),
            "{shown}"
        );
    }
    assert_eq!(family.people_covered().await, 4);
    family.app.set_day("2027-10-01").await;
    let [page, others @ ..] = family.everything_shown(&link).await;
    assert!(page.contains("Tara Rao was covered for 15 Jan 2027 to 30 Sep 2027"), "{page}");
    assert!(others.iter().all(|shown| !shown.contains("Tara")), "{others:?}");
    assert_eq!(family.people_covered().await, 3);
}

#[tokio::test]
async fn a_change_that_is_dated_before_an_earlier_one_moves_only_its_own_person() {
    let family = Family::insured().await;
    family.app.set_day("2027-09-01").await;
    let baby = family.member.add(person("child", "Ira", "2027-08-30")).await;
    family.approved("/changes", json!({ "add_dependant_ids": [baby] })).await;
    family
        .approved(
            "/changes",
            json!({ "remove_dependant_ids": [family.child], "effective_date": "2027-06-01" }),
        )
        .await;
    let spans = &family.read("/timeline").await.ok()["spans"];
    assert_eq!(column(spans, "start"), json!(["2027-01-15", "2027-06-02", "2027-09-02"]));
    assert_eq!(column(spans, "plan_code"), json!(["2A1C", "2A", "2A1C"]));
    // 92 days at ₹4 less.
    assert_eq!(family.cost().await, 730_000 - 36_800);
}

#[tokio::test]
async fn cover_that_never_began_has_no_certificate_and_keeps_nothing() {
    let family = Family::insured().await;
    family.app.admin.update_policy(&family.policy, term("2027-04-01", "2028-03-31")).await.ok();
    family.pay(730_000).await;
    let link = family.link().await;
    family.app.set_day("2027-02-20").await;
    assert_eq!(family.post("/cancel/preview", json!({})).await["refund_amount"], 730_000);
    family.approved("/cancel", json!({})).await;
    family.read("/certificate").await.refused(409, "CD-1008");
    let [page, checked, _, form, _] = family.everything_shown(&link).await;
    assert!(
        checked.contains("not in force") && checked.contains("has been cancelled"),
        "{checked}"
    );
    assert!(
        [page, checked, form]
            .iter()
            .all(|shown| shown.contains("No days") && !shown.contains("Cover starts"))
    );
    let mail = text(&family.app.mails_about(&family.member.email, "cancelled").await[0]["text"]);
    assert!(mail.contains("It covers no days. ₹7,300.00 is paid back by our office"), "{mail}");
}

#[tokio::test]
async fn a_renewal_that_the_insurer_has_not_issued_is_said_to_be_so() {
    let family = Family::insured().await;
    let link = family.link().await;
    family.app.set_day("2028-01-01").await;
    family.post("/renew", json!({})).await;
    family.app.set_day("2028-03-01").await;
    let [page, checked, ..] = family.everything_shown(&link).await;
    assert!(
        checked.contains("renewed from 15 Jan 2028, and the insurer has yet to issue"),
        "{checked}"
    );
    assert!(page.contains("You need not buy again") && !page.contains("Buy a new one"), "{page}");
}

#[tokio::test]
async fn a_child_who_is_added_to_a_renewal_is_priced_at_their_age_on_its_first_day() {
    let family = Family::insured_on(with(usual_plans(), json!({ "3A1C": plan(12_000) }))).await;
    family.app.set_day("2027-12-01").await;
    let renewal =
        family.app.admin.activate(&family.post("/renew", json!({})).await, json!({})).await;
    let son = family.member.child("2003-01-10").await;
    let quote = family
        .member
        .ask(&renewal, "changes/preview", json!({ "add_dependant_ids": [son] }))
        .await
        .ok();
    assert_eq!(quote["plan_code"], "3A1C");
}

#[tokio::test]
async fn a_renewal_has_no_free_look() {
    let family = Family::insured().await;
    family.app.set_day("2028-02-10").await;
    let renewal =
        family.app.admin.activate(&family.post("/renew", json!({})).await, json!({})).await;
    family.app.set_day("2028-02-23").await;
    let quote = family.member.ask(&renewal, "cancel/preview", json!({})).await.ok();
    // 40 days of 366.
    assert_eq!((&quote["free_look"], &quote["due_amount"]), (&json!(false), &json!(79_782)));
}

#[tokio::test]
async fn someone_who_dies_while_the_application_waits_comes_off_it() {
    let Family { app, member, spouse, .. } = &Family::insured().await;
    let pending = member.buy(application(&app.benefit().await, &[spouse])).await;
    app.admin
        .post(&member.path("/deaths"), json!({ "dependant_id": spouse, "died_on": "2027-01-15" }))
        .await
        .ok();
    assert_eq!(member.read(&pending).await["premium_amounts"]["annual"], 365_000);
    let file = app.admin.get("/insurance_policies/export?format=csv").await.text();
    assert!(file.contains("Asha") && !file.contains("Meera"), "{file}");
}

#[tokio::test]
async fn deaths_cost_the_same_in_either_order_and_can_be_taken_back() {
    for order in [[0, 1], [1, 0]] {
        let family = Family::insured_on(rich_plans()).await;
        family.pay(730_000).await;
        family.app.set_day("2027-06-10").await;
        let (before, deaths) = (
            family.read("/timeline").await.ok(),
            [(&family.child, "2027-04-01"), (&family.spouse, "2027-02-01")],
        );
        for (id, day) in order.map(|place| deaths[place]) {
            family.lose(id, day).await.ok();
        }
        // 18 days at ₹7,300 a year, 59 at ₹5,000 and 288 at ₹3,650.
        assert_eq!(family.cost().await, 404_822);
        for (id, _) in deaths {
            family.app.admin.delete(&family.member.path(&format!("/deaths/{id}"))).await.ok();
        }
        assert_eq!(family.read("/timeline").await.ok(), before);
        // The refund had yet to be paid out, so it is simply kept.
        assert_eq!(
            (
                family.read("/account").await.ok()["due_amount"].clone(),
                family.app.count("payouts").await
            ),
            (json!(0), 0)
        );
        assert_eq!(family.now().await["nominee_details"]["dependant_id"], family.spouse);
    }
}

#[tokio::test]
async fn a_policy_that_ended_with_its_last_death_comes_back_with_it() {
    let family = Family::insured().await;
    family.app.set_day("2027-06-10").await;
    let holder = text(&family.policy["dependant_ids"][0]);
    for id in [&family.child, &family.spouse, &holder] {
        family.lose(id, "2027-06-01").await.ok();
    }
    assert_eq!(family.now().await["status"], "cancelled");
    family.app.admin.patch(&family.member.path(""), json!({ "active": true })).await.ok();
    let now = family.now().await;
    assert_eq!(
        [&now["status"], &now["end_date"], &now["plan_code"]],
        ["active", "2028-01-14", "1A"]
    );
}

#[tokio::test]
async fn a_death_is_shown_with_its_plan_and_sum_insured_and_the_plan_can_be_kept() {
    let family = Family::insured_on(rich_plans()).await;
    family.app.set_day("2027-06-10").await;
    let console = family.app.browser_of(ADMIN_EMAIL).await;
    let form = console
        .form_on(&format!("/console/members/{}/death", family.member.id), "record_death")
        .await;
    let asked = console
        .send(&form.with("dependant_id", &family.spouse).with("died_on", "2027-06-01"))
        .await
        .text();
    assert!(
        asked.contains("Meera Rao died")
            && asked.contains("plan 1A1C")
            && asked.contains("₹3,00,000 in place of ₹5,00,000"),
        "{}",
        words_on(&asked)
    );
    let asked = console
        .send(&Form::in_page(&asked, "record_death").with("keep_plan:json", "true"))
        .await
        .text();
    assert!(asked.contains("₹5,00,000 as before"), "{}", words_on(&asked));
    assert_eq!(family.app.count("deaths").await, 0);
    console.send(&Form::in_page(&asked, "record_death")).await.expect(303);
    assert_eq!(
        (
            family.now().await["plan_code"].clone(),
            family.cost().await,
            family.people_covered().await
        ),
        (json!("2A1C"), json!(730_000), json!(2))
    );
}

#[tokio::test]
async fn after_the_holders_death_the_kin_are_told_and_the_partner_and_the_agent_can_read() {
    let family = Family::insured().await;
    let Family { app, member, policy, .. } = &family;
    let (key, (agent_id, agent)) =
        (app.admin.api_key("partner", &[]).await, app.staff("agent").await);
    app.sql(&format!(
        "UPDATE users SET partner_id = '{}', agent_id = '{agent_id}' WHERE id = '{}'",
        text(&key["id"]),
        member.id
    ))
    .await;
    app.set_day("2027-06-10").await;
    family.lose(&text(&policy["dependant_ids"][0]), "2027-06-10").await.ok();
    assert_eq!(family.people_covered().await, 2);

    let (partner, desk) =
        (app.anyone.token_for_key(&text(&key["key"])).await, app.browser_of(&agent).await);
    partner.get(&member.policy_path(policy, "/certificate")).await.expect(200);
    let refusal = partner
        .post(&member.policy_path(policy, "/cancel"), json!({}))
        .await
        .refused(403, "IP-1012");
    assert!(text(&refusal["detail"]).contains("has died"));
    assert!(desk.get("/desk").await.text().contains("Died on 10 Jun 2027"));
    desk.get(&family.page(&format!("?for={}", member.id))).await.expect(200);
    app.set_day("2028-01-10").await;
    assert_eq!(app.mails_about("uma@example.com", "14 Jan 2028").await.len(), 1);
}

#[tokio::test]
async fn reminders_wait_with_a_cancellation_and_a_refusal_stays_in_view() {
    let family = Family::insured().await;
    let Family { app, member, .. } = &family;
    let asked = family.post("/cancel", json!({})).await;
    let mails = app.inbox(&member.email).await.len();
    app.set_day("2028-01-01").await;
    assert_eq!(app.inbox(&member.email).await.len(), mails);

    let decline = format!("/policy_requests/{}/decline", text(&asked["policy_request_id"]));
    app.admin.post(&decline, json!({ "note": "There was a claim" })).await.ok();
    app.set_day("2028-01-02").await;
    for subject in ["is due", "14 Jan 2028"] {
        assert_eq!(app.mails_about(&member.email, subject).await.len(), 1, "{subject}");
    }
    let page = words_on(&app.browser_of(&member.email).await.get(&family.page("")).await.text());
    assert!(
        page.contains("declined on 1 Jan 2028 Request Cancellation Reason There was a claim"),
        "{page}"
    );
}

#[tokio::test]
async fn a_change_that_has_waited_has_todays_figures_and_is_shown_again_if_they_move() {
    let family = Family::insured().await;
    let Family { app, member, .. } = &family;
    family
        .post("/changes", json!({ "add_dependant_ids": [member.child("2026-01-01").await] }))
        .await;
    app.set_day("2027-01-26").await;
    let page = app.browser_of(&member.email).await.get(&family.page("")).await.text();
    assert!(words_on(&page).contains("Applies from 27 Jan 2027"));
    assert_eq!(
        family.read("/requests").await.ok()["data"][0]["change"]["effective_date"],
        "2027-01-26"
    );

    let console = app.browser_of(ADMIN_EMAIL).await;
    let form = console
        .form_on(&format!("/console/policies/{}", text(&family.policy["id"])), "decide_request")
        .await;
    app.set_day("2027-01-27").await;
    let asked = console.send(&form.with("approves:json", "true")).await.expect(200).text();
    assert!(asked.contains("The change applies from 28 Jan 2027"));
    console
        .send(&Form::in_page(&asked, "decide_request").with("approves:json", "true"))
        .await
        .expect(303);
}

#[tokio::test]
async fn a_cancellation_that_is_sent_after_the_free_looks_last_midnight_is_shown_again() {
    let family = Family::insured().await;
    family.pay(730_000).await;
    family.app.set_clock("2027-02-14T18:20:00Z").await;
    let browser = family.app.browser_of(&family.member.email).await;
    let form = browser.form_on(&family.page("/cancel"), "cancel_policy").await;
    family.app.set_clock("2027-02-14T18:35:00Z").await;
    let asked = browser.send(&form.with("note", "Moving away")).await.expect(200).text();
    assert!(
        asked.contains("the refund is ₹6,660.00") && family.app.count("policy_requests").await == 0
    );
    let again = Form::in_page(&asked, "cancel_policy");
    assert_eq!(again.value("note"), "Moving away");
    browser.send(&again).await.expect(303);
}

#[tokio::test]
async fn an_end_date_that_doubles_the_cost_is_shown_first_by_hand_and_by_file() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let policy = member.buy(alone(&app.benefit().await)).await;
    app.admin
        .post(
            &member.policy_path(&policy, "/account/payments"),
            json!({ "method": "cash", "amount": 365_000 }),
        )
        .await
        .created();
    let (console, id) = (app.browser_of(ADMIN_EMAIL).await, text(&policy["id"]));
    let form = console
        .form_on(&format!("/console/policies/{id}"), "activate")
        .await
        .with("end_date", "2029-01-14");
    for word in ["Declined", "NA", "0"] {
        assert!(
            console
                .send(&form.clone().with("external_policy_id", word))
                .await
                .text()
                .contains("is not a policy number")
        );
    }
    assert!(
        console
            .send(&form.with("external_policy_id", "N-1"))
            .await
            .text()
            .contains("costs ₹7,300, in place of ₹3,650")
    );

    let upload = console
        .upload(&format!("{HEADER}\n{id},N-1,,2029-01-14"))
        .await
        .header("location")
        .to_owned();
    let settled =
        async || Some(console.get(&upload).await.text()).filter(|html| !html.contains("<progress"));
    let preview = eventually("the preview", settled).await;
    assert!(preview.contains("With these dates it costs ₹3,650 more"));
    app.set_day("2027-01-16").await;
    console.send(&Form::in_page(&preview, "apply_upload")).await.expect(303);
    assert!(
        eventually("the second preview", settled)
            .await
            .contains("would no longer do what its preview showed")
    );
    assert_eq!(member.status(&policy).await, "pending");
}

#[tokio::test]
async fn a_policy_from_before_the_roll_gets_its_days_back_and_an_overcharge_is_returned() {
    let family = Family::insured_on(rich_plans()).await;
    let app = &family.app;
    app.set_day("2027-07-02").await;
    family
        .approved(
            "/changes",
            json!({ "add_dependant_ids": [family.member.child("2027-07-01").await] }),
        )
        .await;
    family.lose(&family.child, "2027-04-01").await.ok();
    family.pay(family.cost().await.as_i64().unwrap()).await;
    let upgrade = async || {
        app.sql("UPDATE premium_accounts SET history = history - 'roll'; INSERT INTO unwritten_rolls SELECT id FROM insurance_policies").await;
        app.simulation.services.runner().await.unwrap();
        app.run_jobs().await;
    };
    let before = (family.read("/timeline").await.ok(), family.read("/account").await.ok());
    upgrade().await;
    assert_eq!((family.read("/timeline").await.ok(), family.read("/account").await.ok()), before);

    // As 0.2.0 left a death that it had not priced.
    app.sql(&format!(
        "INSERT INTO deaths VALUES ('{}', '{}', false, '2027-02-01')",
        family.spouse, family.member.id
    ))
    .await;
    upgrade().await;
    let spans = &family.read("/timeline").await.ok()["spans"];
    assert_eq!(column(spans, "plan_code"), json!(["2A1C", "1A1C", "1A", "1A1C"]));
    let saved = before.1["cost_amount"].as_i64().unwrap() - family.cost().await.as_i64().unwrap();
    assert!(saved > 0 && family.read("/account").await.ok()["refunded_amount"] == saved);
}

impl Family {
    async fn lose_the_holder(&self, day: &str) {
        self.lose(&text(&self.policy["dependant_ids"][0]), day).await.ok();
    }
}

#[tokio::test]
async fn no_day_is_covered_or_charged_on_which_no_one_lives() {
    let family = Family::insured().await;
    family.app.set_day("2027-06-10").await;
    family.lose_the_holder("2027-06-01").await;
    let everyone = json!({ "dependant_ids": [] });
    family
        .app
        .admin
        .post(&family.member.policy_path(&family.policy, "/changes"), everyone)
        .await
        .invalid(&["dependant_ids"]);
    assert!(
        text(&family.app.inbox("uma@example.com").await[0]["text"])
            .contains("still covers Meera, Tara, to the end of 14 Jan 2028")
    );

    let baby = text(
        &family
            .app
            .admin
            .post(&family.member.path("/dependants"), person("child", "Ira", "2027-05-01"))
            .await
            .created()["id"],
    );
    family
        .approved(
            "/changes",
            json!({ "add_dependant_ids": [baby], "effective_date": "2027-09-01" }),
        )
        .await;
    for id in [&family.spouse, &family.child] {
        family.lose(id, "2027-06-01").await.ok();
    }
    // 138 days at ₹20.
    assert_eq!(
        (family.now().await["end_date"].clone(), family.cost().await),
        (json!("2027-06-01"), json!(276_000))
    );
}

#[tokio::test]
async fn a_death_between_two_terms_changes_only_the_second_and_is_taken_back_there() {
    let family = Family::insured_on(rich_plans()).await;
    let Family { app, member, .. } = &family;
    app.set_day("2028-01-20").await;
    family.lose(&family.spouse, "2028-01-18").await.ok();
    assert_eq!(family.now().await["plan_code"], "2A1C");
    let renewal = family
        .post("/renew", json!({ "nominee_details": nominee_with_appointee(&family.child) }))
        .await;
    assert_eq!(renewal["plan_code"], "1A1C");
    app.admin.delete(&member.path(&format!("/deaths/{}", family.spouse))).await.ok();
    assert_eq!(member.read(&renewal).await["plan_code"], "2A1C");
}

#[tokio::test]
async fn a_holder_who_dies_before_a_renewal_begins_is_not_charged_for_in_it() {
    let family = Family::insured_on(rich_plans()).await;
    family.app.set_day("2028-01-01").await;
    let renewal = family.post("/renew", json!({})).await;
    family.lose_the_holder("2028-01-01").await;
    let admin = &family.app.admin;
    assert_eq!(
        admin.get(&family.member.policy_path(&renewal, "/account")).await.ok()["cost_amount"],
        500_000
    );
    assert_eq!(family.cost().await, 730_000);
    assert!(
        admin
            .get("/insurance_policies/export?format=csv")
            .await
            .text()
            .contains("The late Asha Rao")
    );
}

#[tokio::test]
async fn a_nominee_who_dies_can_be_replaced_while_cancelled_cover_goes_on() {
    let family = Family::insured().await;
    family.app.set_day("2027-06-10").await;
    family.approved("/cancel", json!({ "effective_date": "2027-09-30" })).await;
    family.lose(&family.spouse, "2027-06-01").await.ok();
    assert!(family.now().await["nominee_details"].is_null());
    family
        .post("/changes", json!({ "nominee_details": nominee_with_appointee(&family.child) }))
        .await;
    assert_eq!(family.now().await["nominee_details"]["dependant_id"], family.child);
}
