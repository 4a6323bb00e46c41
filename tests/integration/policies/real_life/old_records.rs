//! What release 0.1.0 stored, and today's rules would refuse.

use std::process::Command;

use database::cluster::programs;

use crate::support::*;

const RELEASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/releases/0.1.0");
/// Two active policies of one insurer get numbers that look the same. Their holders get odd details.
const ODDITIES: &str = r"
    CREATE TEMP TABLE odd AS
    SELECT DISTINCT ON (primary_user_id) id, primary_user_id, row_number() OVER (ORDER BY id) AS n
    FROM insurance_policies
    WHERE status = 'active' AND provider_id = (
        SELECT mode() WITHIN GROUP (ORDER BY provider_id) FROM insurance_policies WHERE status = 'active');
    DELETE FROM odd WHERE id NOT IN (SELECT id FROM odd ORDER BY n LIMIT 2);
    UPDATE insurance_policies p
    SET external_policy_id = CASE WHEN n = (SELECT min(n) FROM odd) THEN 'HX-44102277' ELSE U&'HX-4410\200B2277' END
    FROM odd WHERE p.id = odd.id;
    UPDATE users SET phone = '+9155501003' WHERE id IN (SELECT primary_user_id FROM odd);
    INSERT INTO dependants (id, user_id, relationship, salutation, first_name, last_name, date_of_birth, gender, created_at)
    SELECT id, primary_user_id, 'mother', 'mrs', 'Zoë', 'D’Cunha', '2020-01-01', 'female', now() FROM odd";

#[tokio::test]
async fn odd_records_migrate_are_found_and_stay_editable() {
    let (database_url, folder) = (empty_database().await, tempfile::tempdir().unwrap());
    let initdb = programs::installed(None).unwrap().join("initdb").canonicalize().unwrap();
    let tool = |name: &str| Command::new(initdb.with_file_name(name));
    let dump = folder.path().join("odd.dump");
    for command in [
        tool("pg_restore").args([
            "--no-owner",
            "-d",
            &database_url,
            &format!("{RELEASE}/demo.dump"),
        ]),
        tool("psql").args(["-c", ODDITIES, &database_url]),
        tool("pg_dump").args(["--format=custom", &database_url, "-f"]).arg(&dump),
    ] {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    let data = folder.path().join("data");
    let mut restore = coverdesk(&["restore", "--data-dir", data.to_str().unwrap()]);
    restore.arg(dump);
    let output = finish(restore, "").await;
    assert!(output.status.success(), "{output:?}");
    let kept: Value =
        serde_json::from_slice(&std::fs::read(format!("{RELEASE}/answers.json")).unwrap()).unwrap();
    let (_demo, anyone, ready) = Process::demo(&data, &["--now", &text(&kept["now"])], &[]).await;
    let admin = anyone.bearer(&text(&ready["admin_token"]));

    assert_eq!(admin.get("/users?q=zoe d'cunha").await.ok()["total"], 2);
    let twins = admin.get("/insurance_policies?q=HX-44102277").await.ok();
    assert_eq!(twins["total"], 2);
    for (policy, number) in twins["data"].as_array().unwrap().iter().zip(["HX-1", "HX-2"]) {
        let user = format!("/users/{}", text(&policy["primary_user_id"]));
        let mother = format!("{user}/dependants/{}", text(&policy["id"]));
        assert_eq!(
            admin.patch(&mother, json!({ "first_name": "Zoya" })).await.ok()["date_of_birth"],
            "2020-01-01"
        );
        admin.patch(&mother, json!({ "date_of_birth": "1950-01-01" })).await.ok();
        let moved = admin
            .post(&format!("{user}/complete_onboarding"), json!({ "address": "1 New Road" }))
            .await;
        assert_eq!(moved.ok()["phone"], "+9155501003");
        admin.update_policy(policy, json!({ "end_date": policy["end_date"] })).await.ok();
        assert_eq!(
            admin.update_policy(policy, json!({ "external_policy_id": number })).await.ok()["external_policy_id"],
            number
        );
    }
}
