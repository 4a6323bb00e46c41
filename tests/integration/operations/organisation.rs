use crate::support::*;

#[tokio::test]
async fn details_are_kept_whole_and_every_change_is_audited() {
    let app = TestApp::start().await;
    let save = async |changes: Value| app.admin.patch("/organisation", changes).await;
    save(json!({})).await.invalid(&["body"]);
    save(json!({ "upi_address": "coop@bank", "bank_ifsc": "abcd0123456" })).await.invalid(&[
        "name",
        "bank_account_name",
        "bank_account_number",
    ]);
    save(
        json!({ "name": "Coop", "upi_address": "coop@gmail.com", "top_up_url": "javascript://x" }),
    )
    .await
    .invalid(&["upi_address", "top_up_url"]);
    let bank = json!({ "bank_account_name": "Coop", "bank_account_number": "0012 3456", "bank_ifsc": "abcd 0123456" });
    save(with(bank.clone(), json!({ "bank_ifsc": "ABCDO123456" }))).await.invalid(&["bank_ifsc"]);
    let first =
        save(with(bank, json!({ "name": "Coop", "upi_address": " Coop@Bank " }))).await.ok();
    let kept = ["upi_address", "bank_account_number", "bank_ifsc"].map(|field| text(&first[field]));
    assert_eq!(kept, ["coop@bank", "00123456", "ABCD0123456"]);

    let second = save(json!({ "upi_address": null, "revision": first["revision"] })).await.ok();
    assert_eq!(second, with(first.clone(), json!({ "upi_address": null, "revision": 3 })));
    save(json!({ "name": "Late", "revision": first["revision"] })).await.refused(409, "CD-1009");
    assert_eq!(app.anyone.get("/organisation").await.ok(), second);
    let log = app
        .browser_of(ADMIN_EMAIL)
        .await
        .get("/console/audit?subject_kind=organisation")
        .await
        .text();
    assert!(log.contains("UPI address: coop@bank") && log.contains("UPI address removed"), "{log}");
}

#[tokio::test]
async fn pages_share_one_reading_of_the_organisation_for_a_second() {
    let app = TestApp::start().await;
    let visit = || async { app.anyone.get("/sign-in").await.expect(200) };
    visit().await;
    tokio::time::sleep(std::time::Duration::from_millis(1100)).await;

    let started = std::time::Instant::now();
    let refreshes = logs::refreshes_during(async {
        for _ in 0..20 {
            assert_eq!(logs::statements_during(visit()).await, 0);
        }
    })
    .await;
    assert!((1..=1 + started.elapsed().as_secs() as usize).contains(&refreshes), "{refreshes}");
}
