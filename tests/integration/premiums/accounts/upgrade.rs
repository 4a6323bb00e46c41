//! `tests/upgrades/odd-histories-0.1.0.dump` is a backup of release 0.1.0's demo on 1 March 2028. Each
//! member there went through one of the histories below, and has its name as their first name.

use super::whole_rupees;
use crate::support::*;

const NOW: &str = "2028-03-01T12:00:00Z";

/// The cost, what is due and the credit, in paise, for the member's first policy.
const EXPECTED: [(&str, [i64; 3]); 14] = [
    ("Plain", [365_000, 0, 0]),
    ("Revived", [730_000, 365_000, 0]),
    // Release 0.1.0 refunded ₹3,640 of the first year.
    ("Revivedcancelled", [366_000, 365_000, 0]),
    ("Extended", [730_000, 365_000, 0]),
    // It refunded ₹3,640.02.
    ("Reissued", [265_000, 264_002, 0]),
    ("Short", [30_000, 0, 335_000]),
    ("Expired", [100_000, 0, 265_000]),
    // It refunded ₹1,273.97 of ₹4,650.
    ("Grown", [265_000, 0, 72_603]),
    ("Waited", [465_000, 0, 30_000]),
    ("Unpaid", [365_000, 365_000, 0]),
    ("Daily", [401_500, 400_400, 0]),
    ("Mistyped", [365_000, 0, 0]),
    ("Freelook", [0, 0, 0]),
    ("Closed", [265_000, 0, 0]),
];

#[tokio::test]
async fn the_histories_of_release_0_1_0_get_their_accounts_and_no_money_moves() {
    let folder = tempfile::tempdir().unwrap();
    let mut restore = coverdesk(&["restore", "--data-dir", folder.path().to_str().unwrap()]);
    restore.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/upgrades/odd-histories-0.1.0.dump"));
    let output = finish(restore, "").await;
    assert!(output.status.success(), "{output:?}");
    let (_demo, anyone, ready) = Process::demo(folder.path(), &["--now", NOW], &[]).await;
    let (admin, sandbox) =
        (anyone.bearer(&text(&ready["admin_token"])), Client::new(&text(&ready["sandbox_url"])));
    let pool = sqlx::PgPool::connect(&text(&ready["database_url"])).await.unwrap();
    sandbox.put("/control/clock", json!({ "now": NOW })).await.ok();
    admin.post("/hold/release", json!({})).await.expect(204);
    sandbox.put("/control/clock", json!({ "now": "2028-03-03T12:00:00Z" })).await.ok();

    let (mut kept, mut policies) = (0, Vec::new());
    for (name, expected) in EXPECTED {
        let found = admin.get(&format!("/insurance_policies?q={name} Rao")).await.ok();
        let policy = (found["data"].as_array().unwrap().iter())
            .rfind(|policy| policy["primary_member"]["first_name"] == name)
            .unwrap()
            .clone();
        let path = format!(
            "/users/{}/insurance_policies/{}/account",
            text(&policy["primary_user_id"]),
            text(&policy["id"])
        );
        let account = admin.get(&path).await.ok();
        let amount = |field: &str| account[format!("{field}_amount")].as_i64().unwrap();
        assert_eq!(["cost", "due", "credit"].map(amount), expected, "{name}: {account:#}");
        kept += amount("paid") - amount("refunded");
        if name == "Closed" {
            assert_eq!(
                (&account["entries"][0]["state"], whole_rupees(&account["entries"][0]["amount"])),
                (&json!("payout"), 1000)
            );
            kept += 100_000;
        }
        policies.push(policy);
    }
    let moved: (i64, i64) = sqlx::query_as(
        "SELECT -sum(own + others)::bigint, count(*) FROM sandbox.wallet_entries WHERE kind <> 'deposit'",
    )
    .fetch_one(&pool)
    .await
    .unwrap();
    assert_eq!(moved, (kept, 20), "the backup has 20 debits and refunds");
    assert_eq!(admin.get("/premium_accounts?standing=credit").await.ok()["total"], 4);
    let mails = sandbox.get("/control/mail").await.ok();
    assert!(!mails.to_string().contains("is due for"), "members are not reminded straight away");

    let corrected =
        admin.update_policy(&policies[11], json!({ "start_date": "2028-03-01" })).await.ok();
    assert_eq!(corrected["status"], "active");
}
