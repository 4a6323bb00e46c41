//! Settling a statement's lines.

use super::*;
use crate::support::Form;

const DAY: &str = "15/01/2027";

#[tokio::test]
async fn only_a_reference_with_the_same_sum_settles_a_line_whichever_comes_first() {
    let office = Office::open().await;
    let (asha, app) = (office.insured("Asha").await, &office.app);
    asha.pay(&asha.member.client, "upi", 1000, "701055500011").await.created();
    asha.pay(&asha.member.client, "upi", 500, "701055500022").await.created();
    asha.pay(&office.clerk, "bank_transfer", 100, "SBIN427010123456").await.created();
    let lines = [
        (DAY, "UPI/701055500011", 100_000),
        (DAY, "UPI/701055500022", 45_000),
        (DAY, "NEFT*SBIN427010123456", 10_000),
        (DAY, "UPI/701055500033", 700),
    ];
    assert_eq!(office.add_statement(statement_of(0, &lines)).await, [4, 0, 2, 2]);
    asha.pay(&asha.member.client, "upi", 7, "701055500033").await.created();
    app.run_jobs().await;
    let [short] = &office.unmatched().await[..] else { panic!() };
    office
        .settle(short, &json!({ "kind": "receipt", "shares": [asha.share(450)] }))
        .await
        .refused(409, "CD-1008");
    assert_eq!(short["suggestions"][0]["is_likely"], false);
    office.settle(short, &short["suggestions"][0]["settlement"]).await.ok();
    office.settle(short, &json!({ "kind": "other" })).await.refused(409, "CD-1008");
    assert_eq!((asha.due().await, office.hold(["bank"]).await), (2093.0, [1557.0]));
}

#[tokio::test]
async fn a_code_a_name_or_a_sum_is_a_suggestion_and_the_likely_ones_can_all_be_taken() {
    let office = Office::open().await;
    let [asha, usha, ira, uma] = [
        office.insured("Asha").await,
        office.insured("Usha").await,
        office.insured("Ira").await,
        office.insured("Uma").await,
    ];
    uma.pay(&uma.member.client, "upi", 3650, "4123").await.created();
    let notes = [&asha, &asha, &uma].map(|one| {
        format!("UPI/7010555000{}/{} P", unique() % 90 + 10, code_of_policy(&one.policy))
    });
    let cut = format!("UPI/P2A/701055500001/{}", &code_of_policy(&usha.policy)[..6]);
    let lines = [&notes[0], &notes[1], &notes[2], &cut, "UPI/P2A/701055500002/IRA RAO"]
        .map(|narration| (DAY, narration, 365_000));
    assert_eq!(office.add_statement(statement_of(0, &lines)).await, [5, 0, 0, 5]);
    let firsts = json!(Vec::from_iter(
        office.unmatched().await.iter().map(|line| line["suggestions"][0].clone())
    ));
    assert_eq!(column(&firsts, "is_likely"), json!([true, false, true, true, false]), "{firsts:#}");
    assert_eq!(
        (&firsts[2]["settlement"]["kind"], &firsts[4]["settlement"]["shares"]),
        (&json!("report"), &json!([ira.share(3650)])),
        "{firsts:#}"
    );

    let browser = office.app.browser_of(&office.clerk_email).await;
    let typed = format!("lines.{}.policies", text(&office.unmatched().await[4]["id"]));
    let form = browser.form_on("/console/bank", "settle_lines").await;
    has(
        &browser.send(&form.clone().with(&typed, "nothing")).await.text(),
        &["has the code or number “nothing”"],
    );
    let form = browser
        .form_on("/console/bank", "settle_lines")
        .await
        .with(&typed, &text(&ira.policy["external_policy_id"]));
    let question = browser.send(&form).await.text();
    has(&question, &["A receipt: 3 lines, ₹10,950.00", "A reported transfer: 1 line"]);
    browser.send(&Form::in_page(&question, "settle_lines")).await.expect(303);
    assert_eq!([asha.due().await, usha.due().await, ira.due().await, uma.due().await], [0.0; 4]);
    assert_eq!((office.unmatched().await.len(), office.hold(["bank"]).await), (1, [14_600.0]));
}

#[tokio::test]
async fn what_was_entered_is_not_entered_again_and_the_bank_ends_as_its_statement_does() {
    let office = Office::open().await;
    let (asha, admin, insurer) =
        (office.insured("Asha").await, &office.app.admin, &office.provider_id);
    asha.pay(&office.clerk, "cash", 3650, "").await.created();
    office.clerk.post("/bank_deposits", json!({ "amount": 300_000 })).await.created();
    admin
        .post(
            &format!("/benefit_providers/{insurer}/remittances"),
            json!({ "amount": 100_000, "method": "cheque", "reference": "000120" }),
        )
        .await
        .created();
    let lines = [
        (DAY, "CASH DEP", 300_000),
        (DAY, "CHQ PAID 000120", -100_000),
        (DAY, "CASH DEP", 65_000),
        (DAY, "NEFT SAHYADRI", -50_000),
        (DAY, "NEFT SAHYADRI", 4000),
        (DAY, "SMS CHARGES", -1770),
        (DAY, "RENT", -20_000),
    ];
    assert_eq!(office.add_statement(statement_of(0, &lines)).await, [7, 0, 1, 6]);
    let open = office.unmatched().await;
    office.settle(&open[4], &json!({ "kind": "receipt" })).await.invalid(&["kind"]);
    office.settle(&open[2], &json!({ "kind": "remittance" })).await.invalid(&["provider_id"]);
    for (line, kind) in
        open.iter().zip(["deposit", "deposit", "remittance", "commission", "charge", "other"])
    {
        office
            .settle(
                line,
                &json!({ "kind": kind, "provider_id": Some(insurer).filter(|_| kind.len() == 10) }),
            )
            .await
            .ok();
    }
    let ledgers = ["bank", "office_cash", "insurer", "fees", "other_business"];
    assert_eq!(office.hold(ledgers).await, [1972.3, 0.0, 2150.0, 17.7, -200.0]);
    assert_eq!(office.clerk.get("/bank_accounts").await.ok()["data"][0]["stated_amount"], 197_230);
    for line in [&open[0], &open[5]] {
        assert_eq!(
            admin.post(&at("bank_lines", line, "/reopen"), json!({})).await.ok()["state"],
            "unmatched"
        );
    }
    assert_eq!(office.hold(ledgers).await, [2172.3, 0.0, 2150.0, 17.7, 0.0]);
    office.app.check_with_hledger("").await;
}

#[tokio::test]
async fn a_returned_cheque_suggests_its_reversal_and_is_not_the_agents_loss() {
    let office = Office::open().await;
    let asha = office.insured("Asha").await;
    let (agent, id, _) = office.agent_of(&[&asha]).await;
    asha.pay(&agent, "cheque", 3650, "4455").await.created();
    office
        .clerk
        .post("/cash_handovers", json!({ "agent_id": id, "amount": 365_000 }))
        .await
        .created();
    office
        .add_statement(statement_of(
            0,
            &[(DAY, "CHQ DEP 004455", 365_000), (DAY, "CHQ DEP RET 004455", -365_000)],
        ))
        .await;
    let [banked, returned] = &office.unmatched().await[..] else { panic!() };
    office.settle(banked, &banked["suggestions"][0]["settlement"]).await.ok();
    let reversal = &returned["suggestions"][0]["settlement"];
    office.settle(returned, reversal).await.expect(403);
    office.app.admin.post(&at("bank_lines", returned, "/settle"), reversal.clone()).await.ok();
    assert_eq!(
        (asha.due().await, office.hold(["bank", "office_cash", "agent_cash", "insurer"]).await),
        (3650.0, [0.0; 4])
    );
}

#[tokio::test]
async fn money_that_the_bank_has_shown_stays_in_the_books_when_its_share_is_reversed() {
    let office = Office::open().await;
    let (asha, admin) = (office.insured("Asha").await, &office.app.admin);
    let second =
        text(&admin.post("/bank_accounts", json!({ "name": "Second" })).await.created()["id"]);
    let payment = asha.pay(&office.clerk, "upi", 3650, "701055500033").await.created();
    let file = statement_of(0, &[(DAY, "UPI/701055500033", 365_000)]);
    office.clerk.post_bytes(&format!("/bank_statements?bank_account_id={second}"), file).await.ok();
    admin
        .post(
            &asha.path(&format!("/payments/{}/reverse", text(&payment["id"]))),
            json!({ "reason": "It was her sister’s" }),
        )
        .await
        .created();
    assert_eq!(office.hold(["bank", "unapplied"]).await, [3650.0; 2]);
    admin
        .post(&at("receipts", &payment, "/reverse"), json!({ "reason": "Start again" }))
        .await
        .created();
    assert_eq!(office.unmatched().await.len(), 1);
    assert!(
        office.app.balances("").await["accounts"]
            .as_array()
            .unwrap()
            .iter()
            .all(|row| row["amount"] == 0)
    );
}

#[tokio::test]
async fn a_cheque_that_its_agent_banks_comes_out_of_the_agents_cash() {
    let office = Office::open().await;
    let asha = office.insured("Asha").await;
    asha.pay(&office.agent_of(&[&asha]).await.0, "cheque", 770, "654321").await.created();
    office.add_statement(statement_of(0, &[(DAY, "CLG 654321", 77_000)])).await;
    let line = &office.unmatched().await[0];
    office.settle(line, &line["suggestions"][0]["settlement"]).await.ok();
    assert_eq!(office.hold(["agent_cash", "office_cash", "bank"]).await, [0.0, 0.0, 770.0]);
}

#[tokio::test]
async fn a_credit_is_not_counted_again_from_another_account_or_after_it_was_put_aside() {
    let office = Office::open().await;
    let (asha, admin) = (office.insured("Asha").await, &office.app.admin);
    let file = statement_of(
        0,
        &[(DAY, "UPI/700000000011/x", 120_000), (DAY, "UPI/700000000013/x", 130_000)],
    );
    office.add_statement(file.clone()).await;
    for (line, kind) in office.unmatched().await.iter().zip(["receipt", "other"]) {
        office.settle(line, &json!({ "kind": kind })).await.ok();
    }
    asha.pay(&office.clerk, "upi", 1300, "700000000013").await.refused(409, "CD-1008");
    let second =
        text(&admin.post("/bank_accounts", json!({ "name": "Second" })).await.created()["id"]);
    admin.post_bytes(&format!("/bank_statements?bank_account_id={second}"), file).await.ok();
    office
        .settle(&office.unmatched().await[0], &json!({ "kind": "receipt" }))
        .await
        .refused(409, "CD-1008");
    admin
        .post("/receipts", json!({ "method": "cash", "amount": 100, "received_on": "1900-01-01" }))
        .await
        .invalid(&["received_on"]);
    assert_eq!(office.hold(["bank"]).await, [2500.0]);
}
