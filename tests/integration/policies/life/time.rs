use services::Services;

use super::{GRACE, LAPSED};
use crate::support::*;

fn year() -> Value {
    term("2026-04-01", "2027-03-31")
}

#[tokio::test]
async fn each_status_begins_at_local_midnight() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, year()).await;
    let no_grace = app
        .benefit_with(
            json!({ "plans": { "1A": with(plan(3650), json!({ "grace_period_days": null })) } }),
        )
        .await;
    let (other, brief) = app.insured(&no_grace, year()).await;
    for (time, status, without_grace) in [
        ("03-31T18:29:59", "active", "active"),
        ("03-31T18:30:00", GRACE, LAPSED),
        ("04-30T18:29:59", GRACE, LAPSED),
        ("04-30T18:30:00", LAPSED, LAPSED),
        ("07-29T18:29:59", LAPSED, "expired"),
        ("07-29T18:30:00", "expired", "expired"),
    ] {
        app.set_clock(&format!("2027-{time}Z")).await;
        assert_eq!(
            app.count(&format!(
                "insurance_policies WHERE id = '{}' AND status = '{status}'",
                text(&policy["id"])
            ))
            .await,
            1,
            "the job, at {time}"
        );
        assert_eq!(
            (member.status(&policy).await, other.status(&brief).await),
            (status.into(), without_grace.into()),
            "{time}"
        );
    }
}

#[tokio::test]
async fn nothing_is_stale_while_the_job_is_late() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let (member, policy) = app.insured(&benefit, year()).await;
    let browser = app.browser_of(&member.email).await;
    let jump = |day: &str| {
        app.simulation.services.clock().hold_at(format!("{day}T06:00:00Z").parse().unwrap())
    };

    jump("2027-04-02");
    assert!(browser.get("/my").await.text().contains("Ended, can be renewed"));
    jump("2027-05-02");
    assert_eq!(
        app.admin.get(&format!("/insurance_policies?status={LAPSED}")).await.ok()["total"],
        1
    );
    member.buy(alone(&benefit)).await;
    assert_eq!(member.status(&policy).await, "expired");
}

#[tokio::test]
async fn after_downtime_two_servers_take_each_step_once_and_date_it() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, year()).await;
    // More than two batches.
    app.sql(
        "INSERT INTO users (id, role, search_text, created_at) SELECT md5(n::text)::uuid, 'member', '', now() FROM generate_series(1, 1100) n;
         INSERT INTO insurance_policies SELECT (jsonb_populate_record(p, jsonb_build_object(
             'id', gen_random_uuid(), 'primary_user_id', md5(n::text)::uuid, 'external_policy_id', n::text))).*
         FROM insurance_policies p, generate_series(1, 1100) n",
    )
    .await;
    let second =
        Services::start(app.simulation.config.clone()).await.unwrap().runner().await.unwrap();
    app.simulation.services.clock().hold_at("2028-01-01T00:00:00Z".parse().unwrap());
    let (_, other, status) =
        tokio::join!(app.run_jobs(), second.catch_up(), member.status(&policy));
    other.unwrap();

    assert_eq!(status, "expired");
    assert_eq!(
        app.count("audit_events WHERE action = 'status_changed' AND actor_kind = 'system'").await,
        3 * 1101
    );
    let events = member.client.get(&member.policy_path(&policy, "/events?limit=3")).await.ok();
    assert_eq!(
        column(&events, "created_at"),
        json!(["2027-07-29T18:30:00Z", "2027-04-30T18:30:00Z", "2027-03-31T18:30:00Z"])
    );
}

#[tokio::test]
async fn while_the_job_is_late_a_member_waits_only_for_their_own_policies() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let ((member, policy), _) =
        (app.insured(&benefit, year()).await, app.insured(&benefit, year()).await);
    app.simulation.services.clock().hold_at("2028-01-01T00:00:00Z".parse().unwrap());
    assert_eq!(member.status(&policy).await, "expired");
    assert_eq!(app.count("insurance_policies WHERE status = 'active'").await, 1);
    assert_eq!(app.admin.get("/insurance_policies?status=expired").await.ok()["total"], 2);
}

#[tokio::test]
async fn reminders_come_once_each_and_stop_with_a_renewal() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let ((idle, _), (keen, policy)) =
        (app.insured(&benefit, year()).await, app.insured(&benefit, year()).await);
    for (day, expected) in [
        ("02-28", 0),
        ("03-01", 1),
        ("03-10", 1),
        ("03-23", 1),
        ("03-24", 2),
        ("03-29", 2),
        ("03-30", 3),
        ("03-31", 3),
        ("04-01", 4),
        ("04-20", 4),
        ("05-02", 4),
    ] {
        app.set_day(&format!("2027-{day}")).await;
        if day == "03-10" {
            keen.ask(&policy, "renew", json!({})).await.created();
        }
        assert_eq!(app.mails_about(&idle.email, "on 31 Mar 2027").await.len(), expected, "{day}");
    }
    assert_eq!(app.mails_about(&keen.email, "on 31 Mar 2027").await.len(), 1);
}

#[tokio::test]
async fn signing_in_moves_no_policy_and_a_late_job_does_not_keep_anyone_in_the_family() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let spouse = member.spouse().await;
    let policy = member.buy(application(&benefit, &[&spouse])).await;
    app.admin.activate(&policy, term("2027-01-15", "2028-01-14")).await;
    // No job runs, since the sandbox is not told.
    app.simulation.services.clock().hold_at("2028-06-01T06:00:00Z".parse().unwrap());

    let client = app.token_of(&member.email).await;
    client.get(&member.path("/dependants")).await.ok();
    assert_eq!(app.count("insurance_policies WHERE status = 'active'").await, 1);

    client.delete(&member.path(&format!("/dependants/{spouse}"))).await.expect(204);
    assert_eq!(app.count("insurance_policies WHERE status = 'active'").await, 0);
}
