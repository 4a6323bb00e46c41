use crate::support::*;

/// With the agent's own token.
async fn enrolled_by(agent: &Client, name: &str) -> Member {
    let id = text(&agent.post("/users", profile(name)).await.created()["id"]);
    Member { id, email: String::new(), client: agent.clone() }
}

async fn new_agent(app: &TestApp) -> (String, String, Client) {
    let (id, email) = app.staff("agent").await;
    let client = app.token_of(&email).await;
    (id, email, client)
}

#[tokio::test]
async fn an_agent_enrols_sells_and_takes_money_under_their_own_name() {
    let app = TestApp::start().await;
    let ((agent_id, _, agent), (_, _, other)) = (new_agent(&app).await, new_agent(&app).await);
    agent.post("/users", with(profile("Asha"), json!({ "phone": null }))).await.invalid(&["phone"]);
    assert_eq!(app.count("users WHERE role = 'member'").await, 0);

    let (member, benefit) = (enrolled_by(&agent, "Asha").await, app.benefit().await);
    let policy = member.buy(alone(&benefit)).await;
    let payments = member.policy_path(&policy, "/account/payments");
    let cash =
        agent.post(&payments, json!({ "method": "cash", "amount": 100_000 })).await.created();
    let upi = agent
        .post(&payments, json!({ "method": "upi", "amount": 50_000, "reference": "401234567890" }))
        .await
        .created();
    assert_eq!([&cash["state"], &upi["state"]], ["confirmed", "reported"]);
    agent.post(&payments, json!({ "method": "opening", "amount": 100 })).await.invalid(&["method"]);
    let rejected = enrolled_by(&agent, "Bina").await.buy(alone(&benefit)).await;
    app.admin.update_policy(&rejected, json!({ "status": "rejected" })).await.ok();

    let events = app.admin.get(&member.policy_path(&policy, "/events")).await.ok();
    assert_eq!(column(&events, "actor_kind"), json!(["agent", "agent", "agent"]));
    assert_eq!(events["data"][0]["actor_id"], agent_id);
    app.admin.post("/payment_reports/confirm", json!({ "ids": [upi["id"]] })).await.ok();
    let figures = async |client: &Client| {
        let row = client.get("/reports/agents").await.ok()["data"][0].take();
        ["members", "policies_sold", "annual_premium_amount", "taken_amount", "cash_amount"]
            .map(|name| row[name].as_i64().unwrap())
    };
    assert_eq!(figures(&agent).await, [2, 1, 365_000, 150_000, 100_000]);
    assert_eq!(figures(&other).await, [0; 5]);
    assert_eq!(other.get("/reports/takings").await.ok()["amount"], 0);
    app.admin
        .post(
            &format!("{payments}/{}/reverse", text(&cash["id"])),
            json!({ "reason": "Forged notes" }),
        )
        .await;
    assert_eq!(figures(&agent).await, [2, 1, 365_000, 50_000, 0]);
    assert_eq!(agent.get("/reports/takings").await.ok()["amount"], 50_000);
}

#[tokio::test]
async fn an_agent_sees_and_follows_up_only_the_members_who_are_theirs_now() {
    let app = TestApp::start().await;
    let ((_, _, agent), (other_id, _, other)) = (new_agent(&app).await, new_agent(&app).await);
    let (member, _) =
        (enrolled_by(&agent, "Asha").await, app.member_with(json!({ "first_name": "Asha" })).await);
    let policy = member.buy(alone(&app.benefit().await)).await;
    app.admin.activate(&policy, term("2026-02-01", "2027-01-31")).await;
    let seen_by = async |client: &Client| {
        [
            column(&client.get("/users").await.ok(), "id"),
            column(&client.get("/users?q=asha+rao").await.ok(), "id"),
            column(&client.get("/follow_ups").await.ok(), "user_id"),
        ]
    };
    assert_eq!(seen_by(&agent).await, [(); 3].map(|()| json!([member.id])));
    assert_eq!(seen_by(&other).await, [(); 3].map(|()| json!([])));
    let follow_up = agent.get("/follow_ups").await.ok()["data"][0].take();
    assert_eq!(
        (&follow_up["renew_by"], &follow_up["due_amount"]),
        (&json!("2027-01-31"), &json!(365_000))
    );

    app.admin
        .patch(&member.path(""), json!({ "agent_id": member.id }))
        .await
        .invalid(&["agent_id"]);
    app.admin.patch(&member.path(""), json!({ "agent_id": other_id })).await.ok();
    agent.get(&member.policy_path(&policy, "")).await.expect(403);
    assert_eq!(seen_by(&other).await, [(); 3].map(|()| json!([member.id])));
    assert_eq!(
        app.admin.patch(&member.path(""), json!({ "agent_id": null })).await.ok()["agent_id"],
        Value::Null
    );
}

#[tokio::test]
async fn the_desk_finds_an_agents_own_member_by_their_policy_number() {
    let app = TestApp::start().await;
    let ((_, email, agent), (_, other_email, _)) = (new_agent(&app).await, new_agent(&app).await);
    let policy = enrolled_by(&agent, "Asha").await.buy(alone(&app.benefit().await)).await;
    let mut activation = term("2027-02-01", "2028-01-31");
    activation["external_policy_id"] = json!("SH-77");
    app.admin.activate(&policy, activation).await;
    for (email, is_found) in [(email, true), (other_email, false)] {
        let page = app.browser_of(&email).await.get("/desk?q=sh-77").await.expect(200).text();
        assert_eq!(!page.contains("No member matches"), is_found, "{page}");
    }
}

#[tokio::test]
async fn a_form_stays_with_its_member_when_another_tab_has_moved_on() {
    let app = TestApp::start().await;
    let (_, email, agent) = new_agent(&app).await;
    let (first, second, stranger) =
        (enrolled_by(&agent, "Asha").await, enrolled_by(&agent, "Bina").await, app.member().await);
    let session = app
        .anyone
        .header("origin", &app.anyone.base_url)
        .submit("/sign-in", "sign_in", &[("email", &email), ("password", PASSWORD)])
        .await;
    let session = session.header("set-cookie").split(';').next().unwrap().to_owned();
    let serving = |id: &str| {
        app.anyone
            .header("origin", &app.anyone.base_url)
            .header("cookie", &format!("{session}; coverdesk_served={id}"))
    };
    assert!(
        serving(&second.id).get("/my").await.expect(200).text().contains("<strong><bdi>Bina Rao")
    );
    serving(&stranger.id).get("/my").await.expect(403);

    let add_for = async |id: &str| {
        let child = [
            ("_served", id),
            ("salutation", "ms"),
            ("first_name", "Tara"),
            ("date_of_birth", "2020-01-01"),
            ("gender", "female"),
            ("relationship", "child"),
        ];
        serving(&second.id).submit("/my/family/new", "add_dependant", &child).await
    };
    assert!(add_for(&first.id).await.expect(303).header("set-cookie").contains(&first.id));
    add_for(&stranger.id).await.expect(403);
    assert_eq!(app.count("dependants WHERE first_name = 'Tara'").await, 1);
    assert_eq!(app.count(&format!("dependants WHERE user_id = '{}'", first.id)).await, 2);
}

#[tokio::test]
async fn a_slip_hands_the_account_over_once_to_whoever_knows_the_birth_date() {
    let app = TestApp::start().await;
    let (agent_id, _, agent) = new_agent(&app).await;
    let member = enrolled_by(&agent, "Asha").await;
    let links = member.path("/handover_links");
    let slip_of = async |maker: &Client| {
        text(&maker.post(&links, json!({})).await.created()["url"])
            .rsplit('/')
            .next()
            .unwrap()
            .to_owned()
    };
    let take = async |token: &str, born: &str, email: &str| {
        app.anyone.post("/auth/take_over", json!({ "token": token, "date_of_birth": born, "email": email, "password": PASSWORD })).await
    };
    let (replaced, of_a_former_agent) = (slip_of(&agent).await, slip_of(&agent).await);
    take(&replaced, "1990-06-21", "asha@example.com").await.expect(404);
    app.admin.patch(&format!("/users/{agent_id}"), json!({ "active": false })).await.ok();
    take(&of_a_former_agent, "1990-06-21", "asha@example.com").await.expect(404);

    let slip = slip_of(&app.admin).await;
    take(&slip, "1990-06-22", "asha@example.com").await.invalid(&["date_of_birth"]);
    take(&slip, "1990-06-21", ADMIN_EMAIL).await.expect(409);
    assert_eq!(take(&slip, "1990-06-21", "asha@example.com").await.ok()["user_id"], member.id);
    take(&slip, "1990-06-21", "thief@example.com").await.expect(404);
    app.token_of("asha@example.com").await.get(&member.path("")).await.ok();
    app.admin.post(&links, json!({})).await.expect(409);
}

#[tokio::test]
async fn a_birth_date_cannot_be_found_by_guessing() {
    let app = TestApp::start().await;
    let member = enrolled_by(&app.admin, "Asha").await;
    let url =
        text(&app.admin.post(&member.path("/handover_links"), json!({})).await.created()["url"]);
    for day in 11..=21 {
        let guess = json!({ "token": url.rsplit('/').next(), "date_of_birth": format!("1990-06-{day}"), "email": "a@example.com", "password": PASSWORD });
        app.anyone.post("/auth/take_over", guess).await.expect(if day == 21 { 429 } else { 400 });
    }
}

#[tokio::test]
async fn mail_points_a_walk_in_to_their_slip_and_then_follows_their_own_address() {
    let app = TestApp::start().await;
    let typed = with(profile("Asha"), json!({ "email": "typed@example.com" }));
    let id = text(&app.admin.post("/users", typed).await.created()["id"]);
    let member = Member { id, email: String::new(), client: app.admin.clone() };
    let policy = member.buy(alone(&app.benefit().await)).await;
    let mail = text(&app.mails_about("typed@example.com", "application").await[0]["text"]);
    assert!(mail.contains("scan the slip") && !mail.contains("/my/policies"), "{mail}");

    let url =
        text(&app.admin.post(&member.path("/handover_links"), json!({})).await.created()["url"]);
    let own = json!({ "token": url.rsplit('/').next(), "date_of_birth": "1990-06-21", "email": "own@example.com", "password": PASSWORD });
    app.anyone.post("/auth/take_over", own).await.ok();
    app.admin.activate(&policy, json!({})).await;
    for (address, count) in [("typed@example.com", 0), ("own@example.com", 1)] {
        assert_eq!(app.mails_about(address, "is active").await.len(), count, "{address}");
    }
}

#[tokio::test]
async fn the_desk_warns_of_a_member_who_is_not_the_agents_own() {
    let app = TestApp::start().await;
    let (member, benefit) = (app.member().await, app.benefit().await);
    let known = member.client.get("/auth/me").await.ok();
    let desk = app.browser_of(&new_agent(&app).await.1).await;
    let page = format!("/buy/{benefit}/family");
    let enrol = async |first_name: &str| {
        let form = desk
            .form_on(&page, "enter_household")
            .await
            .with_holder(first_name)
            .with("phone", &text(&known["phone"]));
        desk.send(&form).await
    };
    let warning = enrol(&text(&known["first_name"])).await.text();
    assert!(warning.contains("is a member already") && !warning.contains(&member.id), "{warning}");
    enrol("Bina").await.expect(303);
}
