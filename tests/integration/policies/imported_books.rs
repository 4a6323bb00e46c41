//! A book that is imported twice or by mistake, and the people in it.

use crate::support::*;

const BOOK: &str = "family_id,relationship,first_name,last_name,date_of_birth,gender,phone,policy_number,start_date,end_date,paid
F1,self,Arjun,Iyer,1990-01-01,male,5550100200,KG-1,2026-07-01,2027-06-30,5000
F1,spouse,Meera,Iyer,1992-04-15,female,,,,,
";

async fn import(app: &TestApp, benefit: &str, options: &str, file: &str) -> Value {
    app.admin.post_bytes(&format!("/users/import?benefit_id={benefit}{options}"), file).await.ok()
}

async fn undo(app: &TestApp, report: &Value) -> Response {
    app.admin.post(&format!("/member_imports/{}/undo", text(&report["import_id"])), json!({})).await
}

async fn totals(app: &TestApp) -> [Value; 3] {
    let totals = &app.admin.get("/reports/health").await.ok()["totals"];
    [
        totals["policies_in_force"].clone(),
        totals["people_covered"].clone(),
        totals["arrears"]["older"]["amount"].clone(),
    ]
}

#[tokio::test]
async fn a_second_import_is_warned_of_and_each_can_be_undone() {
    let app = TestApp::start().await;
    let (right, wrong) = (app.benefit().await, app.benefit().await);
    let first = import(&app, &right, "", BOOK).await;
    assert_eq!(
        import(&app, &right, "&dry_run=true", BOOK).await["sample"][0]["due_amount"],
        84_000
    );
    let second = import(&app, &wrong, "", BOOK).await;
    assert!(
        second["already_insured"] == 1
            && text(&second["notes"][0]["message"]).contains("adds a second")
    );

    undo(&app, &first).await.refused(409, "CD-1008");
    for _ in 0..2 {
        undo(&app, &second).await.ok();
        assert_eq!(totals(&app).await, [1, 2, 84_000]);
    }
    undo(&app, &first).await.ok();
    app.run_jobs().await;
    assert_eq!(totals(&app).await, [0, 0, 0]);
    assert_eq!(app.admin.get("/users?q=arjun").await.ok()["total"], 0);
    assert_eq!(
        app.count("payouts").await
            + app.count("outbox WHERE channel = 'mail' AND kind = 'cancelled'").await,
        0
    );

    let again = import(&app, &right, "", BOOK).await;
    assert_eq!((&again["families"], &again["notes"]), (&json!(1), &json!([])));
    let policy = &app.admin.get("/insurance_policies?status=active").await.ok()["data"][0];
    let payments = format!(
        "/users/{}/insurance_policies/{}/account/payments",
        text(&policy["primary_user_id"]),
        text(&policy["id"])
    );
    app.admin.post(&payments, json!({ "method": "cash", "amount": 100 })).await.created();
    assert!(
        text(&undo(&app, &again).await.refused(409, "CD-1008")["detail"]).contains("Arjun Iyer")
    );
}

#[tokio::test]
async fn a_wife_who_also_holds_a_family_of_her_own_is_pointed_out() {
    let app = TestApp::start().await;
    let file = format!(
        "{BOOK}F2,self,MEERA,Iyer,1992-04-15,female,5550100201,KG-2,2026-07-01,2027-06-30,0\n"
    );
    let note = &import(&app, &app.benefit().await, "&dry_run=true", &file).await["notes"][0];
    assert!(note["row"] == 4 && text(&note["message"]).contains("is also in family F1"), "{note}");
}

#[tokio::test]
async fn a_slip_joins_the_empty_account_that_its_member_has_made() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    import(&app, &benefit, "", BOOK).await;
    let id = text(&app.admin.get("/users?q=arjun").await.ok()["data"][0]["id"]);
    let slip = text(
        &app.admin.post(&format!("/users/{id}/handover_links"), json!({})).await.created()["url"],
    );
    let take_over = async |email: &str, password: &str| {
        let details = json!({ "token": slip.rsplit('/').next(), "date_of_birth": "1990-01-01", "email": email, "password": password });
        app.anyone.post("/auth/take_over", details).await
    };
    let (empty, (insured, _)) = (app.member().await, app.insured(&benefit, json!({})).await);
    take_over(&empty.email, "a password of a stranger").await.refused(409, "CD-1008");
    take_over(&insured.email, PASSWORD).await.refused(409, "CD-1008");
    assert!(take_over(&empty.email, PASSWORD).await.status < 300);

    app.run_jobs().await;
    assert_eq!(app.try_sign_in(&empty.email, PASSWORD).await.ok()["user_id"], id);
    assert!(!app.admin.get(&empty.path("")).await.ok()["erased_at"].is_null());
}
