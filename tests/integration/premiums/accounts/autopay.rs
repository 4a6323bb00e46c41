use super::Scene;
use crate::support::*;

async fn days_paid(scene: &Scene) -> Value {
    let orders = scene.provider.get("/benefit_provider_orders?state=success").await.ok();
    column(&orders, "for_date")
}

#[tokio::test]
async fn it_starts_with_cover_never_doubles_a_providers_order_and_stops_when_told() {
    let scene = Scene::pending().await;
    scene
        .app
        .admin
        .put(&scene.path("/autopay"), json!({ "enabled": true }))
        .await
        .refused(403, "IP-1012");
    assert_eq!(scene.set_autopay(true).await.ok()["premium_period"], "daily");
    scene.collect(json!({})).await.refused(409, "BPO-1007");
    assert_eq!(scene.spent().await, 0);
    let scene = scene.activated(json!({})).await;
    assert_eq!(scene.spent().await, 11);

    scene.collect(daily("2027-01-10")).await.ok();
    scene.collect(daily("2027-01-12")).await.created();
    scene.app.set_day("2027-01-13").await;
    assert_eq!(
        days_paid(&scene).await,
        json!(["2027-01-13", "2027-01-11", "2027-01-12", "2027-01-10"])
    );
    assert_eq!(scene.set_autopay(false).await.ok()["premium_period"], "daily");
    scene.app.set_day("2027-01-15").await;
    assert_eq!((scene.spent().await, scene.rupees(["due"]).await), (44, [22]));
}

#[tokio::test]
async fn it_needs_a_wallet_and_until_it_has_paid_it_binds_no_one() {
    let scene = Scene::pending().await;
    scene.set_autopay(true).await.ok();
    assert_eq!(scene.set_autopay(false).await.ok()["premium_period"], "annual");
    scene.app.sql("UPDATE users SET wallet_account_id = NULL").await;
    scene.set_autopay(true).await.refused(409, "BPO-1006");
}

#[tokio::test]
async fn an_empty_wallet_is_tried_once_a_day_and_mailed_about_once_a_week() {
    let scene = Scene::pending_with(15, false).await.activated(json!({})).await;
    scene.set_autopay(true).await.ok();
    assert_eq!(scene.spent().await, 11);
    let before = scene.app.calls().await["wallet"].as_i64().unwrap();
    for day in 11..=19 {
        for hour in ["01", "12"] {
            scene.app.set_clock(&format!("2027-01-{day}T{hour}:00:00Z")).await;
        }
        assert_eq!(scene.app.calls().await["wallet"], before + day - 10, "{day}");
        let mails = scene.app.inbox(&scene.member.email).await;
        let about_money =
            mails.iter().filter(|mail| text(&mail["text"]).contains("is due")).count();
        assert_eq!(about_money, if day < 18 { 1 } else { 2 }, "{day}");
    }
    scene.app.top_up(&scene.wallet, 30).await;
    scene.app.set_day("2027-01-20").await;
    assert_eq!(
        days_paid(&scene).await,
        json!(["2027-01-13", "2027-01-12", "2027-01-11", "2027-01-10"])
    );
}

#[tokio::test]
async fn it_takes_what_a_day_paid_ahead_has_come_to_cost_more() {
    let scene = Scene::pending_with(22, false).await.activated(json!({})).await;
    scene.collect(daily("2027-01-11")).await.created();
    scene.set_autopay(true).await.ok();
    scene.app.run_jobs().await;
    scene.carry_out("changes", scene.spouse().await).await;
    scene.app.top_up(&scene.wallet, 100).await;
    scene.app.set_day("2027-01-12").await;
    assert_eq!(scene.rupees(["paid", "due"]).await, [11 + 21 + 21, 0]);
}

#[tokio::test]
async fn a_call_that_hangs_holds_up_no_one_else() {
    let scene = Scene::unpaid().await;
    let app = &scene.app;
    scene.set_autopay(true).await.ok();
    for _ in 0..5 {
        let (member, policy) = app.insured(&scene.benefit, json!({})).await;
        app.give_wallet(&member, 100).await;
        member
            .client
            .put(&member.policy_path(&policy, "/account/autopay"), json!({ "enabled": true }))
            .await
            .ok();
    }
    app.fault("wallet", "hang", 0, 1).await;
    // The hanging call has not even timed out while its order has no trouble noted.
    let others = eventually("the others", async || {
        (app.count("orders WHERE state = 'success'").await == 5)
            .then_some(app.count("orders WHERE state = 'pending' AND failure_reason IS NULL").await)
    });
    assert_eq!(tokio::join!(app.run_jobs(), others).1, 1);
    app.set_clock("2027-01-10T07:00:00Z").await;
    assert_eq!((app.count("orders").await, scene.listed("due").await), (6, json!([])));
}

#[tokio::test]
async fn a_reminder_comes_after_a_week_and_then_monthly_until_it_is_paid() {
    let scene = Scene::unpaid().await;
    for (day, expected) in [("01-16", 0), ("01-17", 1), ("02-15", 1), ("02-16", 2), ("06-01", 2)] {
        if day == "06-01" {
            scene.pay_from_wallet().await.created();
        }
        scene.app.set_day(&format!("2027-{day}")).await;
        assert_eq!(
            scene.app.mails_about(&scene.member.email, "₹3,650.00 is due").await.len(),
            expected,
            "{day}"
        );
    }
}
