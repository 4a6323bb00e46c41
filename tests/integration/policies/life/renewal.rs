use futures::future::join_all;

use crate::support::*;

fn year() -> Value {
    with(
        term("2026-04-01", "2027-03-31"),
        json!({ "external_policy_id": format!("00{}", unique()) }),
    )
}

#[tokio::test]
async fn it_is_open_from_sixty_days_before_to_the_last_day_of_grace() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let mut insured = Vec::new();
    for _ in 0..5 {
        insured.push(app.insured(&benefit, year()).await);
    }
    for ((member, policy), (day, is_open)) in insured.iter().zip([
        ("01-29", false),
        ("01-30", true),
        ("04-01", true),
        ("04-30", true),
        ("05-01", false),
    ]) {
        app.set_day(&format!("2027-{day}")).await;
        let answer = member.ask(policy, "renew", json!({})).await;
        if is_open {
            let renewal = answer.created();
            assert_eq!(
                renewal,
                with(
                    renewal.clone(),
                    with(
                        term("2027-04-01", "2028-03-31"),
                        json!({ "status": "pending", "renewal_of": policy["id"] })
                    )
                )
            );
        } else {
            answer.refused(409, "IP-1016");
        }
    }
}

#[tokio::test]
async fn the_overview_offers_it_until_it_is_made_even_if_the_renewal_is_on_another_page() {
    let app = TestApp::at("2027-03-10T06:00:00Z").await;
    let (member, policy) = app.insured(&app.benefit().await, year()).await;
    let browser = app.browser_of(&member.email).await;
    let link = format!("/my/policies/{}", text(&policy["id"]));
    assert!(browser.get("/my").await.text().contains(&format!("{link}/renew")));
    member.ask(&policy, "renew", json!({})).await.created();
    let page = browser.get("/my?limit=1&offset=1").await.text();
    assert!(page.contains(&link) && !page.contains(&format!("{link}/renew")));
}

#[tokio::test]
async fn it_takes_the_new_price_once_keeps_its_number_and_leaves_no_gap() {
    let app = TestApp::at("2027-03-10T06:00:00Z").await;
    let benefit = app.benefit().await;
    let (member, policy) = app.insured(&benefit, year()).await;
    app.admin
        .patch(
            &format!("/benefits/{benefit}"),
            json!({ "benefit_details": { "plans": { "1A": plan(4000) } } }),
        )
        .await
        .ok();
    member
        .ask(&policy, "renew", json!({ "expected_annual_premium": 365_000 }))
        .await
        .refused(409, "IP-1017");

    let answers = join_all((0..6).map(|_| member.ask(&policy, "renew", json!({})))).await;
    let (mut made, refused): (Vec<Response>, Vec<Response>) =
        answers.into_iter().partition(|answer| answer.status == 201);
    assert!(made.len() == 1 && refused.iter().all(|answer| answer.json()["code"] == "IP-1008"));
    let renewal = made.remove(0).json();
    assert_eq!(renewal["premium_amounts"]["annual"], 400_000);

    let same_number =
        json!({ "status": "active", "external_policy_id": policy["external_policy_id"] });
    app.admin
        .update_policy(&renewal, with(same_number.clone(), json!({ "start_date": "2027-03-31" })))
        .await
        .invalid(&["start_date"]);
    let with_a_gap =
        app.admin.import("", format!("{HEADER}\n{},N-1,2027-04-02,", text(&renewal["id"]))).await;
    assert!(text(&with_a_gap.refused(400, "IP-1010")["detail"]).contains("gap in cover"));
    app.admin.update_policy(&renewal, same_number.clone()).await.ok();
    app.admin
        .update_policy(&policy, json!({ "end_date": "2027-04-01" }))
        .await
        .invalid(&["end_date"]);
    app.set_clock("2027-03-31T18:29:59Z").await;
    assert_eq!(member.status(&policy).await, "active");
    app.set_clock("2027-03-31T18:30:00Z").await;
    assert_eq!(
        (member.status(&policy).await, member.status(&renewal).await),
        ("expired".into(), "active".into())
    );

    // The renewal now holds the member's place, and the number, by itself.
    member.try_buy(alone(&benefit)).await.refused(409, "IP-1008");
    app.admin
        .update_policy(&app.member().await.buy(alone(&benefit)).await, same_number)
        .await
        .invalid(&["external_policy_id"]);
}

#[tokio::test]
async fn a_child_who_will_be_25_is_explained_and_can_be_left_off() {
    let app = TestApp::at("2027-03-10T06:00:00Z").await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let (spouse, child) =
        (member.spouse().await, member.add(person("child", "Dev", "2002-03-20")).await);
    let policy = app
        .admin
        .activate(&member.buy(application(&benefit, &[&spouse, &child])).await, year())
        .await;

    let problem = member.ask(&policy, "renew", json!({})).await.refused(400, "IP-1009");
    assert!(text(&problem["detail"]).contains("You can renew without Dev"));
    let page = app
        .browser_of(&member.email)
        .await
        .get(&format!("/my/policies/{}", text(&policy["id"])))
        .await
        .text();
    assert!(
        page.contains("Dev will have turned 25")
            && page.contains("Change who is covered, then renew")
    );

    let withdrawn = member.ask(&policy, "renew", json!({ "dependant_ids": [] })).await.created();
    member.ask(&withdrawn, "cancel", json!({})).await.ok();
    assert_eq!(
        member.ask(&policy, "renew", json!({ "dependant_ids": [spouse] })).await.created()["plan_code"],
        "2A"
    );
}
