use super::*;

#[tokio::test]
async fn what_an_agent_has_not_handed_in_is_theirs_and_the_members_stay_paid() {
    let office = Office::open().await;
    let all =
        [office.insured("Asha").await, office.insured("Usha").await, office.insured("Ira").await];
    let ((agent, id, email), admin) = (office.agent_of(&all.each_ref()).await, &office.app.admin);
    for (one, rupees) in all.iter().zip([3650, 3650, 2700]) {
        one.pay(&agent, "cash", rupees, "").await.created();
    }
    let hand_in = async |rupees: i64| {
        office
            .clerk
            .post("/cash_handovers", json!({ "agent_id": id, "amount": rupees * 100 }))
            .await
    };
    hand_in(10_001).await.invalid(&["amount"]);
    let mistyped = hand_in(950).await.created();
    admin
        .post(&at("journal_entries", &mistyped, "/reverse"), json!({ "reason": "Mistyped" }))
        .await
        .created();
    admin
        .post(&at("journal_entries", &mistyped, "/reverse"), json!({ "reason": "Again" }))
        .await
        .refused(409, "CD-1008");
    let right = hand_in(9500).await.created();
    let slip = agent.get(&at("cash_handovers", &right, "/slip")).await;
    has(&words(&slip), &["₹9,500.00", "Still with the agent ₹500.00", "The agent’s signature"]);
    assert_eq!(
        office.app.balances("").await["agents"],
        json!([{ "id": id, "name": "Sam", "amount": 50_000 }])
    );
    assert_eq!(all[0].due().await, 0.0);
    has(&office.app.browser_of(&email).await.get("/desk/cash").await.text(), &["You hold ₹500 "]);

    office.clerk.post("/bank_deposits", json!({ "amount": 950_001 })).await.invalid(&["amount"]);
    office.clerk.post("/bank_deposits", json!({ "amount": 900_000 })).await.created();
    admin
        .post(&at("journal_entries", &right, "/reverse"), json!({ "reason": "It is banked" }))
        .await
        .invalid(&["amount"]);
    admin.post("/cash_shortfalls", json!({ "agent_id": id, "amount": 50_000 })).await.created();
    assert_eq!(
        office.hold(["agent_cash", "office_cash", "bank", "write_offs"]).await,
        [0.0, 500.0, 9000.0, 500.0]
    );
    office.app.check_with_hledger("").await;
}

#[tokio::test]
async fn cash_that_is_paid_out_is_in_the_days_takings() {
    let office = Office::open().await;
    let (asha, admin) = (office.insured("Asha").await, &office.app.admin);
    asha.pay(admin, "cash", 3650, "").await.created();
    admin.update_policy(&asha.policy, json!({ "end_date": "2027-06-28" })).await.ok();
    let payout =
        admin.post(&asha.path("/refunds"), json!({})).await.created()["entries"][0].clone();
    assert_eq!(office.hold(["payouts"]).await, [2000.0]);
    admin
        .post(
            &asha.path(&format!("/refunds/{}/paid", text(&payout["id"]))),
            json!({ "method": "cash" }),
        )
        .await
        .ok();
    let takings = office.clerk.get("/reports/takings").await.ok();
    assert_eq!(
        (&takings["amount"], column(&takings["rows"], "kind")),
        (&json!(165_000), json!(["payment", "payout"]))
    );
    assert_eq!(office.hold(["office_cash", "payouts", "insurer"]).await, [1650.0, 0.0, 1650.0]);
}

#[tokio::test]
async fn commission_is_on_the_premium_before_tax_and_comes_with_tax_deducted() {
    let office = Office::with(json!({ "commission_basis_points": 1000 })).await;
    let admin = &office.app.admin;
    admin
        .patch(&format!("/benefits/{}", office.benefit), json!({ "tax_basis_points": 1800 }))
        .await
        .ok();
    office.insured("Asha").await.pay(admin, "upi", 315, "701055500033").await.created();
    let statement = admin
        .get(&format!(
            "/reports/premium_statement?month=2027-01&provider_id={}",
            office.provider_id
        ))
        .await
        .ok();
    assert_eq!(statement["totals"]["commission_amount"], 2669);
    assert_eq!(
        office.hold(["commission", "commission_due", "insurer"]).await,
        [26.69, 26.69, 315.0]
    );

    let post = async |what: &str, body: Value| {
        admin.post(&format!("/benefit_providers/{}/{what}", office.provider_id), body).await
    };
    let remittance =
        json!({ "amount": 31_500, "method": "bank_transfer", "reference": "SBIN427010123456" });
    post("remittances", remittance.clone()).await.created();
    post("remittances", remittance).await.refused(409, "CD-1008");
    post(
        "commissions",
        json!({ "amount": 2616, "method": "bank_transfer", "tax_deducted_amount": 53 }),
    )
    .await
    .created();
    assert_eq!(
        office.hold(["commission_due", "tax_deducted", "insurer", "bank"]).await,
        [0.0, 0.53, 0.0, 26.16]
    );
}

#[tokio::test]
async fn a_wallet_order_goes_straight_to_the_insurer() {
    let office = Office::with(json!({ "commission_basis_points": 1000 })).await;
    let asha = office.insured("Asha").await;
    office.app.give_wallet(&asha.member, 5000).await;
    asha.member.client.post(&asha.path("/payments"), json!({ "method": "wallet" })).await.created();
    assert_eq!(office.hold(["insurer", "bank", "commission"]).await, [0.0, 0.0, 365.0]);
    office
        .app
        .admin
        .decide(&asha.member.ask(&asha.policy, "cancel", json!({})).await.ok(), "approve")
        .await
        .ok();
    office.app.run_jobs().await;
    assert_eq!(office.hold(["insurer", "payouts", "commission"]).await, [0.0; 3]);
}

#[tokio::test]
async fn an_insurer_who_is_paid_as_cover_is_issued_is_owed_it_whole_and_members_owe_us() {
    let office =
        Office::with(json!({ "remit": "as_issued", "commission_basis_points": 1000 })).await;
    let (admin, member) = (&office.app.admin, office.app.member().await);
    let asha = Insured { policy: member.buy(alone(&office.benefit)).await, member };
    asha.pay(admin, "cash", 1000, "").await.created();
    let ledgers = ["insurer", "members", "commission", "write_offs"];
    assert_eq!(office.hold(ledgers).await, [0.0, -1000.0, 0.0, 0.0]);
    admin.activate(&asha.policy, json!({})).await;
    assert_eq!(office.hold(ledgers).await, [3650.0, 2650.0, 365.0, 0.0]);
    // A policy keeps the terms that it began with.
    admin
        .patch(
            &format!("/benefit_providers/{}", office.provider_id),
            json!({ "remit": "as_collected", "commission_basis_points": 0 }),
        )
        .await
        .ok();
    admin.update_policy(&asha.policy, json!({ "end_date": "2027-06-28" })).await.ok();
    admin
        .post(&asha.path("/write_offs"), json!({ "amount": 65_000, "reason": "Hardship" }))
        .await
        .created();
    assert_eq!(office.hold(ledgers).await, [1650.0, 0.0, 165.0, 650.0]);
    office.app.check_with_hledger("").await;
}

#[tokio::test]
async fn a_late_entry_counts_on_its_own_day_unless_that_is_closed() {
    let office = Office::open().await;
    let (asha, app) = (office.insured("Asha").await, &office.app);
    app.set_day("2027-06-05").await;
    let pay = async || {
        app.admin
            .post(
                &asha.path("/payments"),
                json!({ "method": "cash", "amount": 100_000, "received_on": "2027-03-31" }),
            )
            .await
            .created()
    };
    let as_at = async |day: &str| {
        let then = app.balances(&format!("?as_at={day}")).await;
        [&then["office_cash_amount"], &then["providers"][0]["amount"], &then["arrears_amount"]]
            .map(rupees)
    };
    pay().await;
    assert_eq!(
        (as_at("2027-03-30").await, as_at("2027-03-31").await),
        ([0.0, 0.0, 3650.0], [1000.0, 1000.0, 2650.0])
    );
    app.admin
        .post("/books/close", json!({ "closed_through": "2027-06-05" }))
        .await
        .invalid(&["closed_through"]);
    app.admin.post("/books/close", json!({ "closed_through": "2027-03-31" })).await.ok();
    pay().await;
    app.set_day("2027-06-06").await;
    assert_eq!(
        (as_at("2027-03-31").await, as_at("2027-04-01").await),
        ([1000.0, 1000.0, 2650.0], [2000.0, 2000.0, 1650.0])
    );
    let table = app
        .admin
        .get("/reports/journal?from=2027-04-01&to=2027-04-01&format=csv")
        .await
        .expect(200)
        .text();
    assert_eq!(table.lines().count(), 3);
    has(
        &table,
        &["2027-04-01,J-000002,Received,Assets,Office cash,1000.00,,", ",2027-03-31,2027-06-05"],
    );
    app.admin.get("/reports/journal?format=xlsx").await.expect(200);
    app.check_with_hledger("&from=2027-04-01").await;
    for change in ["UPDATE journal_postings SET amount = 1", "DELETE FROM journal_entries"] {
        assert!(sqlx::query(change).execute(app.pool()).await.is_err());
    }
}

#[tokio::test]
async fn a_statement_has_the_number_that_a_policy_got_in_the_same_month() {
    let office = Office::open().await;
    let (app, mut applicants) = (&office.app, Vec::new());
    for _ in 0..2 {
        let member = app.member().await;
        applicants.push(Insured { policy: member.buy(alone(&office.benefit)).await, member });
        applicants.last().unwrap().pay(&office.clerk, "cash", 3650, "").await.created();
    }
    app.admin.activate(&applicants[0].policy, json!({ "external_policy_id": "N-1" })).await;
    app.set_day("2027-02-01").await;
    app.admin.activate(&applicants[1].policy, json!({})).await;
    let path =
        format!("/reports/premium_statement?month=2027-01&provider_id={}", office.provider_id);
    assert_eq!(
        column(&app.admin.get(&path).await.ok()["rows"], "policy_number"),
        json!(["N-1", null])
    );
    has(
        &words(&app.admin.get(&format!("{path}&format=pdf")).await),
        &["N-1", &text(&applicants[1].policy["id"])[..8]],
    );
}

#[tokio::test]
async fn after_an_upgrade_no_one_owes_until_the_opening_balances_are_given() {
    let office = Office::open().await;
    let (asha, app) = (office.insured("Asha").await, &office.app);
    app.sql("UPDATE books SET has_earlier_money = true, kept_since = '2027-01-15T05:00:00Z'").await;
    let (agent, id, _) = office.agent_of(&[&asha]).await;
    asha.pay(&agent, "cash", 1000, "").await.created();
    app.set_day("2027-02-01").await;
    asha.pay(&agent, "cash", 50, "").await.created();
    assert_eq!(office.hold(["agent_cash", "insurer"]).await, [0.0; 2]);
    let start = async |day: &str, rupees: i64| {
        let (agents, providers) = (
            json!([{ "id": id, "amount": rupees * 100 }]),
            json!([{ "id": office.provider_id, "amount": 800_000 }]),
        );
        app.admin.post("/books/start", json!({ "started_on": day, "office_cash_amount": 20_000, "agents": agents, "providers": providers })).await
    };
    start("2027-01-14", 0).await.invalid(&["started_on"]);
    start("2027-02-01", 17_000).await.ok();
    assert_eq!(start("2027-02-01", 1700).await.ok()["closed_through"], "2027-01-31");
    assert_eq!(
        office.hold(["agent_cash", "insurer", "office_cash"]).await,
        [1750.0, 8050.0, 200.0]
    );
    // The bank's opening balance has it already.
    office.add_statement(statement_of(0, &[("30/01/2027", "UPI/701055500033", 500)])).await;
    let line =
        office.settle(&office.unmatched().await[0], &json!({ "kind": "receipt" })).await.ok();
    assert_eq!(office.hold(["bank", "unapplied"]).await, [0.0, 5.0]);
    app.admin
        .post(
            &format!("/receipts/{}/reverse", text(&line["receipt_id"])),
            json!({ "reason": "No" }),
        )
        .await
        .created();
    assert_eq!(office.hold(["bank", "unapplied"]).await, [0.0; 2]);
}
