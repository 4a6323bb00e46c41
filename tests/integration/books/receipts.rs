use super::*;
use crate::support::Form;

#[tokio::test]
async fn one_transfer_pays_for_two_sisters_and_each_sees_only_her_share() {
    let office = Office::open().await;
    let (asha, usha) = (office.insured("Asha").await, office.insured("Usha").await);
    for wrong in [
        [asha.share(3650), usha.share(3651)],
        [asha.share(1), asha.share(1)],
        [asha.share(1), usha.share(0)],
    ] {
        office.receive("upi", 9000, "701055500033", &wrong).await.invalid(&["shares"]);
    }
    office
        .receive("upi", 7299, "701055500033", &[asha.share(3650), usha.share(3650)])
        .await
        .invalid(&["shares"]);
    assert_eq!(asha.due().await, 3650.0);

    let receipt = office
        .receive("upi", 7300, "701055500033", &[asha.share(3650), usha.share(3650)])
        .await
        .created();
    assert_eq!((&receipt["number"], &receipt["unapplied_amount"]), (&json!("R-000001"), &json!(0)));
    assert_eq!([asha.due().await, usha.due().await], [0.0; 2]);
    assert_eq!(office.hold(["bank", "insurer"]).await, [7300.0; 2]);
    has(
        &words(&office.clerk.get(&at("receipts", &receipt, "/pdf")).await),
        &["Asha", "Usha", "₹7,300.00"],
    );
    let own = usha.printed(&usha.account().await["entries"][0]["id"]).await;
    assert!(own.contains("R-000001") && !own.contains("Asha") && !own.contains("7,300"), "{own}");
    for query in
        ["q=5550003", "q=UTR%20701055500033", "q=r-000001", "q=usha", "q=7,300", "unapplied=false"]
    {
        assert_eq!(
            office.clerk.get(&format!("/receipts?{query}")).await.ok()["total"],
            1,
            "{query}"
        );
    }
    assert_eq!(office.clerk.get("/receipts?q=%25").await.ok()["total"], 0);
}

#[tokio::test]
async fn a_reference_is_found_inside_whatever_is_typed_and_a_cheque_is_its_payers() {
    let office = Office::open().await;
    let (asha, usha, clerk) =
        (office.insured("Asha").await, office.insured("Usha").await, &office.clerk);
    for (method, first, again) in [
        ("upi", "701055500033", "UPI/CR/701055500033/ANIL RAO/SBIN"),
        ("bank_transfer", "SBIN427010123456", "UTR No. SBIN427010123456"),
        (
            "bank_transfer",
            "NEFT*HDFC0000001*HDFCR52027011512345678*DAIRY",
            "rtgs hdfc r52027011512345678",
        ),
        ("cheque", "004455", "Chq No 4455"),
    ] {
        let number = text(&asha.pay(clerk, method, 10, first).await.created()["receipt_number"]);
        has(
            &text(&asha.pay(clerk, method, 10, again).await.refused(409, "CD-1008")["detail"]),
            &[&number],
        );
        assert_eq!(
            usha.pay(clerk, method, 10, again).await.status,
            if method == "cheque" { 201 } else { 409 }
        );
    }
    for one in [&asha, &usha] {
        one.pay(clerk, "cash", 10, "17").await.created();
        one.pay(clerk, "cheque", 10, "000001").await.created();
    }
}

#[tokio::test]
async fn an_excess_is_unapplied_until_it_goes_to_her_renewal_or_back() {
    let office = Office::open().await;
    let (asha, admin) = (office.insured("Asha").await, &office.app.admin);
    let receipt = office.receive("cash", 4150, "", &[asha.share(3650)]).await.created();
    assert_eq!(office.hold(["office_cash", "unapplied", "insurer"]).await, [4150.0, 500.0, 3650.0]);
    assert_eq!(office.clerk.get("/reports/takings").await.ok()["amount"], 415_000);
    let printed = words(&office.clerk.get(&at("receipts", &receipt, "/pdf")).await);

    office.app.set_day("2028-01-01").await;
    let renewal = asha
        .member
        .client
        .post(&asha.member.policy_path(&asha.policy, "/renew"), json!({}))
        .await
        .created();
    let share = async |rupees: i64| {
        office
            .clerk
            .post(
                &at("receipts", &receipt, "/shares"),
                json!({ "shares": [{ "policy_id": renewal["id"], "amount": rupees * 100 }] }),
            )
            .await
    };
    share(501).await.invalid(&["shares"]);
    assert_eq!(share(300).await.created()["unapplied_amount"], 20_000);
    assert_eq!(words(&office.clerk.get(&at("receipts", &receipt, "/pdf")).await), printed);
    assert_eq!(admin.get("/reports/takings").await.ok()["amount"], 0, "no money came today");

    let give_back = async |rupees: i64| {
        admin
            .post(
                &at("receipts", &receipt, "/returns"),
                json!({ "amount": rupees * 100, "method": "cash" }),
            )
            .await
    };
    give_back(201).await.invalid(&["amount"]);
    give_back(200).await.created();
    assert_eq!(office.hold(["office_cash", "unapplied", "insurer"]).await, [3950.0, 0.0, 3950.0]);
    assert_eq!(admin.get("/reports/takings").await.ok()["amount"], -20_000);
}

#[tokio::test]
async fn a_credit_goes_back_to_its_receipt() {
    let office = Office::open().await;
    let (asha, admin) = (office.insured("Asha").await, &office.app.admin);
    asha.pay(admin, "upi", 3650, "701055500033").await.created();
    admin.update_policy(&asha.policy, json!({ "end_date": "2027-04-24" })).await.ok();
    let account =
        admin.post(&asha.path("/refunds"), json!({ "to_unapplied": true })).await.created();
    assert_eq!((&account["credit_amount"], &account["paid_amount"]), (&json!(0), &json!(100_000)));
    assert_eq!(office.hold(["bank", "unapplied", "insurer"]).await, [3650.0, 2650.0, 1000.0]);
    let page = format!("/my/policies/{}/account", text(&asha.policy["id"]));
    has(
        &office.app.browser_of(&asha.member.email).await.get(&page).await.text(),
        &["₹2,650 that you paid is kept"],
    );
}

#[tokio::test]
async fn a_part_is_reversed_and_the_reference_is_free_only_after_all() {
    let office = Office::open().await;
    let (asha, usha, admin) =
        (office.insured("Asha").await, office.insured("Usha").await, &office.app.admin);
    let receipt = office
        .receive("upi", 7400, "701055500033", &[asha.share(3650), usha.share(3650)])
        .await
        .created();
    let reverse = async |amount: Value| {
        admin
            .post(
                &at("receipts", &receipt, "/reverse"),
                json!({ "reason": "Less came", "amount": amount }),
            )
            .await
    };
    reverse(json!(740_001)).await.invalid(&["amount"]);
    reverse(json!(110_000)).await.created();
    assert_eq!([asha.due().await, usha.due().await], [0.0, 1000.0]);
    has(
        &text(&office.app.mails_about(&usha.member.email, "reversed").await[0]["text"]),
        &["The rest of it stands"],
    );

    let path = asha.path(&format!("/payments/{}/reverse", text(&receipt["shares"][0]["entry_id"])));
    admin.post(&path, json!({ "reason": "Less", "amount": 65_000 })).await.created();
    assert_eq!(
        (asha.due().await, &asha.account().await["entries"][1]["state"]),
        (650.0, &json!("confirmed"))
    );
    assert_eq!(office.hold(["bank", "unapplied"]).await, [5650.0, 0.0]);
    asha.pay(admin, "upi", 1, "701055500033").await.refused(409, "CD-1008");
    assert_eq!(reverse(Value::Null).await.created()["state"], "reversed");
    reverse(Value::Null).await.refused(409, "CD-1008");
    assert_eq!(office.hold(["bank", "insurer"]).await, [0.0; 2]);
    asha.pay(admin, "upi", 1, "701055500033").await.created();
}

#[tokio::test]
async fn an_agents_transfer_waits_for_the_bank_with_all_its_shares() {
    let office = Office::open().await;
    let (asha, usha, stranger) =
        (office.insured("Asha").await, office.insured("Usha").await, office.insured("Ira").await);
    let (agent, ..) = office.agent_of(&[&asha, &usha]).await;
    let invented = asha.pay(&agent, "upi", 100, "111122223333").await.created();
    assert_eq!(
        (&invented["state"], &invented["receipt_number"]),
        (&json!("reported"), &Value::Null)
    );
    let report = asha.path(&format!("/payments/{}", text(&invented["id"])));
    asha.member.client.delete(&report).await.expect(403);
    assert_eq!(agent.delete(&report).await.ok()["state"], "withdrawn");

    let transfer = |other: &Insured| json!({ "method": "upi", "amount": 750_000, "reference": "701055500033", "shares": [asha.share(3650), other.share(3650)] });
    agent.post("/receipts", transfer(&stranger)).await.expect(403);
    assert_eq!(agent.post("/receipts", transfer(&usha)).await.created()["state"], "reported");
    assert_eq!((usha.due().await, office.hold(["bank"]).await), (3650.0, [0.0]));
    assert_eq!(
        office
            .add_statement(statement_of(
                0,
                &[("15/01/2027", "UPI/P2A/701055500033/ASHA RAO", 750_000)]
            ))
            .await,
        [1, 0, 1, 0]
    );
    assert_eq!([asha.due().await, usha.due().await], [0.0; 2]);
    assert_eq!(office.hold(["bank", "unapplied", "agent_cash"]).await, [7500.0, 200.0, 0.0]);
}

#[tokio::test]
async fn a_reported_part_is_not_asked_for_again_and_a_mistyped_report_is_corrected() {
    let office = Office::open().await;
    let (app, member) = (&office.app, office.app.member().await);
    app.admin
        .patch("/organisation", json!({ "name": "Asha Co-op", "upi_address": "coop@upi" }))
        .await
        .ok();
    app.give_wallet(&member, 9000).await;
    let couple = Insured {
        policy: member.buy(application(&office.benefit, &[&member.spouse().await])).await,
        member,
    };
    let (browser, page) = (
        app.browser_of(&couple.member.email).await,
        format!("/my/policies/{}/pay", text(&couple.policy["id"])),
    );
    let send = async |action: &str, reference: &str, amount: &str| {
        browser
            .send(
                &browser
                    .form_on(&page, action)
                    .await
                    .with("reference", reference)
                    .with("amount", amount),
            )
            .await
    };
    let question = send("report_payment", "4123", "3000").await.text();
    has(&question, &["has 12 digits, and “4123” does not"]);
    browser.send(&Form::in_page(&question, "report_payment")).await.expect(303);

    let shown = browser.get(&page).await.text();
    has(
        &shown,
        &[
            "Pay ₹2,840 online",
            "Pay ₹2,840<",
            "am=2840.00",
            "₹2,840 is due",
            &format!("tn={}%20Premium", code_of_policy(&couple.policy)),
        ],
    );
    assert!(!shown.contains("Pay ₹5,840") && !shown.contains("5,840 is due"));
    has(
        &send("report_payment", "701055500033", "3000").await.text(),
        &["correct that report instead"],
    );
    send("correct_report", "701055500033", "").await.expect(303);
    let entries = couple.account().await["entries"].clone();
    assert_eq!(
        (column(&entries, "reference"), column(&entries, "amount")),
        (json!(["701055500033"]), json!([300_000]))
    );
    for method in ["online", "wallet"] {
        assert_eq!(
            couple
                .member
                .client
                .post(&couple.path("/payments"), json!({ "method": method }))
                .await
                .created()["amount"],
            284_000
        );
    }
}

#[tokio::test]
async fn a_receipt_keeps_its_names_and_says_what_was_paid_for() {
    let office = Office::open().await;
    let (asha, app) = (office.insured("Asha").await, &office.app);
    app.admin.patch("/organisation", json!({ "name": "Old Cooperative" })).await.ok();
    let part = asha.pay(&office.clerk, "cash", 1000, "").await.created();
    let printed = asha.printed(&part["id"]).await;
    has(
        &printed,
        &[
            "Old Cooperative",
            "Sahyadri Health",
            "A part of the premium ₹1,000.00",
            "Left to pay after this ₹2,650.00",
        ],
    );
    asha.pay(&office.clerk, "cash", 2650, "").await.created();

    app.admin.patch("/organisation", json!({ "name": "New Federation" })).await.ok();
    app.admin
        .patch(
            &format!("/benefit_providers/{}", office.provider_id),
            json!({ "name": "Konkan General" }),
        )
        .await
        .ok();
    app.set_day("2027-07-02").await;
    let change = json!({ "dependant_ids": [asha.member.spouse().await], "nominee_details": external_nominee() });
    app.admin
        .decide(&asha.member.ask(&asha.policy, "changes", change).await.ok(), "approve")
        .await
        .ok();
    let difference = office
        .clerk
        .post(
            &asha.path("/payments"),
            json!({ "method": "cash", "amount": asha.account().await["due_amount"] }),
        )
        .await
        .created();
    has(
        &asha.printed(&difference["id"]).await,
        &[
            "New Federation",
            "Konkan General",
            "difference for a change of people",
            "3 Jul 2027",
            "after this ₹0.00",
        ],
    );
    assert_eq!(asha.printed(&part["id"]).await, printed);
}

#[tokio::test]
async fn a_meeting_is_one_sheet_with_a_receipt_for_each_family() {
    let office = Office::open().await;
    let (asha, usha, ira) =
        (office.insured("Asha").await, office.insured("Usha").await, office.insured("Ira").await);
    let (agent, _, email) = office.agent_of(&[&asha, &usha]).await;
    agent
        .post("/collection_sheets", json!({ "shares": [asha.share(10), usha.share(3651)] }))
        .await
        .invalid(&["shares"]);
    let browser = office.app.browser_of(&email).await;
    let page = browser.get("/desk/sheet").await.text();
    assert!(page.contains("Usha") && !page.contains(&text(&ira.policy["id"])));
    let form = Form::in_page(&page, "take_sheet")
        .with("in_full[]", &format!("{} 3,650.00", text(&asha.policy["id"])))
        .with(&format!("shares.{}", text(&usha.policy["id"])), "500");
    let question = browser.send(&form).await.text();
    has(&question, &["it should be ₹4,150"]);
    let done = browser.send(&Form::in_page(&question, "take_sheet")).await.expect(303);
    let printed =
        browser.get(&done.header("location").replace("sheet?taken=", "sheets/")).await.expect(200);
    assert_eq!(
        (pdf::page_count(&printed.bytes), usha.due().await, office.hold(["agent_cash"]).await),
        (2, 3150.0, [4150.0])
    );
}

#[tokio::test]
async fn an_erasure_reaches_receipts_and_the_banks_lines_and_waits_for_unapplied_money() {
    let office = Office::open().await;
    let (admin, member) =
        (&office.app.admin, office.app.member_with(json!({ "first_name": "Zarina" })).await);
    let applicant = Insured { policy: member.buy(alone(&office.benefit)).await, member };
    office
        .add_statement(statement_of(
            0,
            &[("15/01/2027", "UPI/P2A/701055500033/ZARINA RAO", 400_000)],
        ))
        .await;
    let settlement =
        json!({ "kind": "receipt", "payer_name": "Zarina", "shares": [applicant.share(3650)] });
    let receipt_id =
        text(&office.settle(&office.unmatched().await[0], &settlement).await.ok()["receipt_id"]);
    admin.update_policy(&applicant.policy, json!({ "status": "rejected" })).await.ok();
    let payout = text(&applicant.account().await["entries"][0]["id"]);
    admin
        .post(&applicant.path(&format!("/refunds/{payout}/paid")), json!({ "method": "cash" }))
        .await
        .ok();
    admin.post(&applicant.member.path("/erase"), json!({})).await.refused(409, "CD-1008");
    admin
        .post(
            &format!("/receipts/{receipt_id}/returns"),
            json!({ "amount": 35_000, "method": "cash" }),
        )
        .await
        .created();
    admin.post(&applicant.member.path("/erase"), json!({})).await.ok();
    for table in [
        "receipts",
        "receipt_references",
        "bank_lines",
        "bank_movements",
        "journal_entries",
        "statement_uploads",
    ] {
        assert_eq!(
            office.app.count(&format!("{table} t WHERE t::text ~* 'zarina|701055500033'")).await,
            0,
            "{table}"
        );
    }
    assert_eq!(office.hold(["bank", "office_cash"]).await, [4000.0, -4000.0]);
}
