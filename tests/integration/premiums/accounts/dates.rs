//! Dates that an admin gives, and what the console shows before it takes them.

use super::{LAPSED, Scene};
use crate::support::*;

#[tokio::test]
async fn a_later_policy_year_falls_due_on_its_first_day() {
    let scene = Scene::pending().await.activated(json!({ "end_date": "2029-01-10" })).await;
    assert_eq!(scene.rupees(["cost", "due"]).await, [7300, 3650]);
    scene.pay_from_wallet().await.created();
    for (day, due) in [("2028-01-09", json!([])), ("2028-01-10", json!([365_000]))] {
        scene.app.set_day(day).await;
        assert_eq!(column(&scene.listed("due").await, "due_amount"), due);
    }
}

#[tokio::test]
async fn a_lapse_by_hand_ends_cover_until_it_is_undone_or_a_new_term_follows() {
    for (start, cost) in [("2027-01-10", 3650), ("2027-05-01", 1000 + 3650)] {
        let scene = Scene::paid().await;
        scene.app.set_day("2027-04-19").await;
        scene.edit(json!({ "status": LAPSED })).await.ok();
        assert_eq!(scene.rupees(["cost"]).await, [1000]);
        scene.collect(json!({ "premium_period": "adjustment" })).await.refused(409, "BPO-1008");
        scene.app.set_day("2027-05-01").await;
        scene.edit(json!({ "status": "active", "start_date": start })).await.ok();
        assert_eq!(scene.rupees(["cost", "credit"]).await, [cost, 0]);
    }
}

#[tokio::test]
async fn a_new_term_may_start_on_the_anniversary_cannot_overlap_and_can_be_undone() {
    let scene = Scene::pending().await.activated(json!({ "end_date": "2028-01-10" })).await;
    scene.app.set_day("2028-01-20").await;
    scene.edit(json!({ "status": "active", "start_date": "2028-01-10" })).await.ok();
    assert_eq!(scene.rupees(["cost"]).await, [7300]);
    scene.edit(json!({ "start_date": "2027-12-01" })).await.invalid(&["start_date"]);
    scene.edit(term("2027-01-10", "2028-01-09")).await.ok();
    assert_eq!(scene.rupees(["cost"]).await, [3650]);
}

#[tokio::test]
async fn a_start_that_is_a_year_early_is_corrected_and_not_charged_twice() {
    let scene = Scene::pending().await.activated(json!({ "start_date": "2026-01-10" })).await;
    scene.edit(json!({ "status": "active", "start_date": "2027-01-10" })).await.ok();
    assert_eq!(scene.rupees(["cost"]).await, [3650]);
}

#[tokio::test]
async fn a_policy_bought_on_the_day_of_a_cancellation_starts_the_day_after() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-10-01").await;
    scene.cancel().await;
    let new = scene.member.buy(alone(&scene.benefit)).await;
    assert_eq!(scene.app.admin.activate(&new, json!({})).await["start_date"], "2027-10-02");
}

#[tokio::test]
async fn only_an_admin_dates_a_change_or_a_cancellation_and_only_within_the_term() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-12-01").await;
    let as_admin = async |action: &str, body: Value| {
        scene
            .app
            .admin
            .post(&scene.member.policy_path(&scene.policy, &format!("/{action}")), body)
            .await
    };
    let (on, spouse) = (|day: &str| json!({ "effective_date": day }), scene.spouse().await);
    for action in ["changes/preview", "changes", "cancel/preview", "cancel"] {
        let asked = if action.starts_with("changes") { spouse.clone() } else { json!({}) };
        scene
            .member
            .ask(&scene.policy, action, with(on("2027-10-01"), asked.clone()))
            .await
            .refused(403, "IP-1012");
        as_admin(action, with(on("2028-01-10"), asked)).await.invalid(&["effective_date"]);
    }
    let asked = as_admin("changes", with(on("2027-10-01"), spouse)).await.ok();
    scene.app.admin.decide(&asked, "approve").await.ok();
    assert_eq!(scene.spent().await, 4650);

    assert_eq!(as_admin("cancel/preview", on("2027-11-20")).await.ok()["refund_amount"], 100_000);
    let asked = scene.member.ask(&scene.policy, "cancel", json!({})).await.ok();
    let approve = format!("/policy_requests/{}/approve", text(&asked["policy_request_id"]));
    assert_eq!(
        scene.app.admin.post(&approve, on("2027-11-20")).await.ok()["cancellation"]["refund_amount"],
        100_000
    );
    assert_eq!(
        (scene.spent().await, &scene.member.read(&scene.policy).await["end_date"]),
        (3650, &json!("2027-11-20"))
    );
}

#[tokio::test]
async fn an_import_refuses_unusual_dates_unless_allowed_and_counts_the_unpaid() {
    let scene = Scene::pending().await;
    for (dates, cause) in [
        ("2025-01-10,", "before the policy was bought"),
        ("2028-01-11,", "more than a year from now"),
        ("2027-01-10,2030-01-11", "more than 3 years"),
    ] {
        let file = format!("{HEADER}\n{},N-1,{dates}", text(&scene.policy["id"]));
        let refusal = scene.app.admin.import("", file.clone()).await.refused(400, "IP-1010");
        assert!(text(&refusal["detail"]).contains(cause), "{refusal}");
        let report =
            scene.app.admin.import("?dry_run=true&allow_unusual_dates=true", file).await.ok();
        assert_eq!([&report["applied"], &report["unpaid"]], [1, 1]);
    }
}

#[tokio::test]
async fn the_console_shows_what_an_edit_does_and_saves_only_what_it_has_shown() {
    let scene = Scene::paid().await;
    let console = scene.app.browser_of(ADMIN_EMAIL).await;
    let send = async |end: &str, shown: &str| {
        let (id, shown) = (text(&scene.policy["id"]), platform::fingerprint(shown));
        console
            .submit(
                &scene.page("console"),
                "amend_policy",
                &[("policy_id", &id), ("end_date", end), ("_shown", &shown)],
            )
            .await
    };
    let effect = "The policy is then “Active”, for 10 Jan 2027 to 19 Apr 2027. The cover then costs ₹1,000, in place of ₹3,650. ₹2,650 is then a credit, which waits under To do.";
    let page = send("2027-04-19", "").await.expect(200).text();
    assert!(page.contains(effect) && page.contains(">Confirm<"), "{page}");
    assert!(send("2031-04-19", effect).await.expect(200).text().contains("more than 3 years"));
    assert_eq!(scene.rupees(["cost"]).await, [3650]);
    send("2027-04-19", effect).await.expect(303);
    assert_eq!(scene.rupees(["cost"]).await, [1000]);
}

#[tokio::test]
async fn the_console_warns_before_activating_or_renewing_an_unpaid_policy() {
    let scene = Scene::pending().await;
    let (console, page, id) =
        (scene.app.browser_of(ADMIN_EMAIL).await, scene.page("console"), text(&scene.policy["id"]));
    assert!(console.get(&page).await.text().contains("₹3,650 is unpaid"));
    let fields = [("policy_id", id.as_str()), ("status", "active"), ("external_policy_id", "N")];
    console.submit(&page, "decide_policy", &fields).await.expect(200);
    assert_eq!(scene.member.status(&scene.policy).await, "pending");

    let scene = scene.activated(json!({})).await;
    scene.app.set_day("2027-12-20").await;
    assert!(scene.console(&page).await.contains("₹3,650 is still due for the present policy"));
}

#[tokio::test]
async fn a_debt_is_as_old_as_the_edit_or_change_that_made_it() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-04-19").await;
    scene.edit(json!({ "status": LAPSED })).await.ok();
    scene.as_admin("/refunds", json!({})).await;
    scene.app.set_day("2027-05-01").await;
    scene.edit(json!({ "status": "active" })).await.ok();
    assert_eq!(column(&scene.listed("due").await, "due_since"), json!(["2027-05-01"]));

    let scene = Scene::pending_with(3650, false).await.activated(json!({})).await;
    scene.collect(json!({})).await.created();
    scene.app.set_day("2027-10-01").await;
    scene.carry_out("changes", scene.spouse().await).await;
    assert_eq!(scene.account().await["due_since"], "2027-10-01");
}

#[tokio::test]
async fn a_reissue_keeps_an_end_date_that_is_left_blank() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-10-01").await;
    scene.edit(json!({ "status": super::REISSUE })).await.ok();
    let reissue = json!({ "status": "active", "start_date": "2027-10-01", "end_date": "" });
    assert_eq!(scene.edit(reissue).await.ok()["end_date"], "2028-01-09");
}

#[tokio::test]
async fn the_console_tells_of_lapsed_days_and_of_what_falls_due_later() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-04-19").await;
    scene.edit(json!({ "status": LAPSED })).await.ok();
    scene.app.set_day("2027-05-01").await;
    let id = text(&scene.policy["id"]);
    let fields = [("policy_id", id.as_str()), ("status", "active"), ("end_date", "2029-01-09")];
    let console = scene.app.browser_of(ADMIN_EMAIL).await;
    let shown = console.submit(&scene.page("console"), "amend_policy", &fields).await.text();
    assert!(shown.contains("also charges for 20 Apr 2027 to 30 Apr 2027"), "{shown}");
    assert!(shown.contains("₹3,650 more falls due later"), "{shown}");
}

#[tokio::test]
async fn the_page_says_what_holds_until_a_change_or_a_cancellation_takes_effect() {
    let scene = Scene::paid().await;
    scene.app.set_day("2027-06-01").await;
    for (action, body, notice) in [
        ("/changes", scene.spouse().await, "From 2 Oct 2027 the plan is for 2 adults"),
        ("/cancel", json!({}), "Cover goes on to the end of 1 Oct 2027"),
    ] {
        let path = scene.member.policy_path(&scene.policy, action);
        let dated = with(body, json!({ "effective_date": "2027-10-01" }));
        let asked = scene.app.admin.post(&path, dated).await.ok();
        scene.app.admin.decide(&asked, "approve").await.ok();
        assert!(scene.console(&scene.page("console")).await.contains(notice), "{notice}");
    }
    scene.app.set_day("2027-10-02").await;
    assert!(!scene.console(&scene.page("console")).await.contains("Cover goes on"));
}
