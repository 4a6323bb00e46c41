//! Finding the table in an insurer's own layout.

use super::file_misreads::{assert_refused, changes_and_notes, for_the_term, preview, two_pending};
use crate::support::*;

#[tokio::test]
async fn the_usual_headings_and_date_spellings_are_read() {
    let (app, a, _) = two_pending().await;
    for (headings, dates) in [
        ("Insurer Policy No,Risk Start Date,Expiry Date", "03APR2027,02APR2028"),
        ("Policy No.,Valid From,Valid To", "०३/०४/२०२७,०२/०४/२०२८"),
        ("policy number,Inception Date,Risk End Date", "3-Apr-27,2-Apr-28"),
        ("Policy Number,Start Date (DD/MM/YYYY),End Date (MM/DD/YYYY)", "03/04/2027,04/02/2028"),
        ("Policy No (to be filled by insurer),Start (M/D/YYYY),End", "4/3/2027,4/2/2028"),
        ("Policy No,RSD (MMDDYYYY),RED (MM/DD)", "04/03/2027,04/02/2028"),
    ] {
        let (read, notes) = preview(&app, format!("Policy ID,{headings}\n{a},N-1,{dates}")).await;
        assert!(
            read == for_the_term(&["N-1"]) && notes.contains("is read as the"),
            "{headings}: {read} {notes}"
        );
    }
}

#[tokio::test]
async fn a_hint_of_the_other_order_and_a_word_in_brackets_are_not_passed_over() {
    let (app, a, _) = two_pending().await;
    let hinted = format!("{HEADER}\n,,MM/DD/YYYY,MM/DD/YYYY\n{a},N-1,04/03/2027,");
    assert_refused(&app, hinted.clone(), 2, "choose month first").await;
    let report = app.admin.import("?dry_run=true&date_order=mdy", hinted).await.ok();
    assert_eq!(report["changes"][0]["start_date"], "2027-04-03");
    let previous = format!("{HEADER},Policy No (Previous)\n{a},,,,OLD-77");
    assert_refused(&app, previous, 1, "“Policy No (Previous)”, is not known").await;
}

#[tokio::test]
async fn what_stands_around_the_table_is_passed_over_and_listed() {
    let (app, a, b) = two_pending().await;
    let file = format!(
        "Sahyadri Health,Start Date:,03/04/2027\n{HEADER},Insured name,Branch\n(from the export),e.g. SH-1,DD/MM/YYYY,DD/MM/YYYY\n\
         {a},N-1,03/04/2027,02/04/2028,Asha,Pune\n{a},N-1,03/04/2027,02/04/2028,Meera,Pune\n{a},,,,Tara\n\
         {b},N-2,03/04/2027,02/04/2028,Uma,Pune\n,,,,Dev\nTotal,2\nAuthorised signatory"
    );
    let refusal = app.admin.import("", file.clone()).await.refused(400, "IP-1010");
    assert_eq!(column(&refusal["errors"], "row"), json!([2, 2]), "both headings are named at once");
    let report = app.admin.import("?dry_run=true&ignore_columns=insured name,F", file).await.ok();
    let mut rows: Vec<u64> = column(&report["notes"], "row")
        .as_array()
        .unwrap()
        .iter()
        .filter_map(Value::as_u64)
        .collect();
    rows.sort_unstable();
    rows.dedup();
    assert_eq!(rows, [1, 2, 3, 5, 6, 8, 9, 10], "{report}");
    let (read, notes) = changes_and_notes(&report);
    assert!(read == for_the_term(&["N-1", "N-2"]) && notes.contains("“Branch”"), "{read} {notes}");
}

#[tokio::test]
async fn a_clerk_says_what_unknown_columns_hold_and_that_is_remembered_for_the_insurer() {
    let (app, a, b) = two_pending().await;
    let file = |id: &str, number: &str| {
        format!("Ref,Certificate,Shuru,Ant\n{id},{number},03/04/2027,02/04/2028")
    };
    assert_refused(&app, file(&a, "N-1"), 1, "choose the columns in the console").await;

    let console = app.browser_of(ADMIN_EMAIL).await;
    let page = console.upload(&file(&a, "N-1")).await.expect(303).header("location").to_owned();
    let settled =
        async || Some(console.get(&page).await.text()).filter(|html| !html.contains("<progress"));
    let asked = eventually("the preview", settled).await;
    assert!(asked.contains("Certificate") && asked.contains("Answer the questions below"));
    let names = answer_fields(&asked);
    let fields = [
        ("upload_id", page.rsplit('/').next().unwrap()),
        (&names[0], "policy_id"),
        (&names[1], "number"),
        (&names[2], "start"),
        (&names[3], "end"),
    ];
    console.submit(&page, "choose_columns", &fields).await.expect(303);
    assert!(eventually("the second preview", settled).await.contains("Activate 1 policy"));

    assert_eq!(preview(&app, file(&b, "N-2")).await.0, for_the_term(&["N-2"]));
    let elsewhere = app.member().await.buy(alone(&app.benefit().await)).await;
    assert_refused(&app, file(&text(&elsewhere["id"]), "N-3"), 1, "choose the columns").await;
}

#[tokio::test]
async fn a_clerk_says_what_an_insurers_own_word_means_under_its_heading() {
    let (app, a, b) = two_pending().await;
    let file = format!("{HEADER},Declined,Remarks\n{a},N-1,,,Yes,ok\n{b},N-2,,,No,ok");
    let console = app.browser_of(ADMIN_EMAIL).await;
    let page = console.upload(&file).await.expect(303).header("location").to_owned();
    let settled =
        async || Some(console.get(&page).await.text()).filter(|html| !html.contains("<progress"));
    let id = ("upload_id", page.rsplit('/').next().unwrap());
    let asked = eventually("the preview", settled).await;
    assert!(asked.contains("“Yes”, “No”"));
    let names = answer_fields(&asked);
    console
        .submit(&page, "choose_columns", &[id, (&names[0], "status"), (&names[1], "ignored")])
        .await
        .expect(303);
    let asked = eventually("the values", settled).await;
    assert!(asked.contains("“Yes” under Declined"));
    let names = answer_fields(&asked);
    let answers = [id, (&names[2], "declined"), (&names[3], "issued")];
    console.submit(&page, "choose_columns", &answers).await.expect(303);
    let elsewhere = text(&app.member().await.buy(alone(&app.benefit().await)).await["id"]);
    assert_refused(&app, format!("{file}\n{elsewhere},N-3,,,No,ok"), 4, "another insurer").await;
    assert_refused(&app, file.replace("No,", "No?,"), 3, "is not understood").await;
    assert_refused(&app, file.replace("No,ok", ",Rejected"), 3, "may not have been issued").await;
    let report = app.admin.import("", file).await.ok();
    assert_eq!(column(&report["changes"], "is_declined"), json!([true, false]));
}
