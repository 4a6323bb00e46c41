//! Each bank's layout, with the same five lines.

use documents::spreadsheet::{self, Field, Kind};

use super::*;
use crate::support::Form;

const LAYOUTS: [&str; 9] = [
    "sbi.xls",
    "hdfc.csv",
    "hdfc.txt",
    "icici.csv",
    "axis.csv",
    "kotak.csv",
    "canara.csv",
    "baroda.csv",
    "pnb.csv",
];

fn layout(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/statements/{name}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

/// SBI's newer workbook, which breaks its lines inside words.
fn sbi_workbook() -> Vec<u8> {
    let text = layout("sbi.xls");
    let row = |line: &str| {
        let cells = Vec::from_iter(line.split('\t').map(|cell| cell.replace("701055", "7010\n55")));
        [0, 2, 3, 4, 5, 6].map(|place| Field::Text(cells[place].clone())).into()
    };
    let rows = text.lines().filter(|line| line.starts_with(char::is_numeric)).map(row);
    spreadsheet::write(
        Kind::Xlsx,
        &["Date", "Details", "Ref No/Cheque No", "Debit", "Credit", "Balance"],
        &[],
        rows,
    )
    .unwrap()
}

#[tokio::test]
async fn every_banks_file_gives_the_same_lines() {
    let app = TestApp::start().await;
    for (name, file) in LAYOUTS
        .map(|name| (name, layout(name).into_bytes()))
        .into_iter()
        .chain([("sbi.xlsx", sbi_workbook())])
    {
        let id =
            text(&app.admin.post("/bank_accounts", json!({ "name": name })).await.created()["id"]);
        let added =
            app.admin.post_bytes(&format!("/bank_statements?bank_account_id={id}"), file).await;
        assert_eq!(
            (added.status, &added.json()["added"]),
            (200, &json!(5)),
            "{name}: {}",
            added.text()
        );
        let lines =
            app.admin.get(&format!("/bank_lines?state=unmatched&bank_account_id={id}")).await.ok()
                ["data"]
                .clone();
        assert_eq!(
            column(&lines, "amount"),
            json!([365_000, 365_000, 17_500_000, -1770, 584_000]),
            "{name}"
        );
        assert_eq!(
            column(&lines, "day"),
            json!(["2027-01-05", "2027-01-05", "2027-01-06", "2027-01-08", "2027-01-13"]),
            "{name}"
        );
        let keyed = format!(
            "bank_lines WHERE bank_account_id = '{id}' AND keys[1] IN ('701055500033', '701055500044', 'sbin427010123456')"
        );
        assert_eq!(app.count(&keyed).await, 3, "{name}");
    }
    app.admin.post_bytes("/bank_statements", layout("pnb.csv")).await.invalid(&["bank_account_id"]);
}

#[tokio::test]
async fn a_file_that_does_not_add_up_or_cannot_be_read_is_refused_with_its_cause() {
    let office = Office::open().await;
    let (axis, pnb) = (layout("axis.csv"), layout("pnb.csv"));
    let by_month = statement_of(
        0,
        &[("12/01/2026", "A", 100), ("12/02/2026", "B", 100), ("12/03/2026", "C", 100)],
    );
    for (file, row, cause) in [
        (axis.replace("175000.00", "17500.00").into_bytes(), 7, "does not add up"),
        (axis.replace("DR,CR", "CR,DR").into_bytes(), 6, "does not add up"),
        (pnb.replace("S3,06/01/2027", "S3,06/13/2027").into_bytes(), 5, "month first"),
        (pnb.replace("S5,13/01/2027", "S5,").into_bytes(), 3, "date is missing"),
        (pnb.replace("S5,13/01/2027", "S5,13/02/2027").into_bytes(), 3, "cannot be right"),
        (pnb.replace("5840.00", "5.840,00").into_bytes(), 3, ""),
        (pnb.replace("5840.00", "n/a").into_bytes(), 3, "neither a debit nor a credit"),
        (
            layout("hdfc.csv").replacen("Value Dt", "Valued", 1).into_bytes(),
            7,
            "no header above it",
        ),
        (pnb.replace(",Balance,", ",SOL,").into_bytes(), 2, "running balance"),
        (by_month.clone().into_bytes(), 1, "could be months"),
        (b"%PDF-1.4".to_vec(), 1, "PDF"),
        (include_bytes!("../../workbooks/locked.xlsx").to_vec(), 1, "password"),
    ] {
        let refusal = office.clerk.post_bytes("/bank_statements", file).await.expect(400).json();
        assert!(
            refusal["errors"][0]["row"] == row
                && text(&refusal["errors"][0]["message"]).contains(cause),
            "{cause}: {refusal}"
        );
    }
    assert_eq!(office.app.count("bank_lines").await, 0);
    assert_eq!(
        office.clerk.post_bytes("/bank_statements?date_order=mdy", by_month).await.ok()["last_day"],
        "2026-12-03"
    );
}

#[tokio::test]
async fn overlapping_files_add_nothing_twice_and_a_gap_is_pointed_out() {
    let office = Office::open().await;
    let lines = [
        ("04/01/2027", "CASH DEP", 500),
        ("04/01/2027", "REVERSAL", -500),
        ("04/01/2027", "CASH DEP", 500),
        ("05/01/2027", "CASH DEP", 500),
    ];
    let dry = office
        .clerk
        .post_bytes("/bank_statements?dry_run=true", statement_of(0, &lines))
        .await
        .ok();
    assert_eq!((&dry["added"], office.app.count("bank_lines").await), (&json!(4), 0));
    assert_eq!(office.add_statement(statement_of(0, &lines[..3])).await, [3, 0, 0, 3]);
    assert_eq!(office.add_statement(statement_of(0, &lines)).await, [1, 3, 0, 1]);
    let gap = async |from: i64| {
        office
            .clerk
            .post_bytes(
                "/bank_statements?dry_run=true",
                statement_of(from, &[("09/01/2027", "CASH DEP", 1)]),
            )
            .await
            .ok()["gap"]
            .clone()
    };
    assert!(gap(1000).await.is_null());
    has(&text(&gap(1700).await), &["end on 5 Jan 2027 at ₹10.00", "from ₹17.00"]);
}

#[tokio::test]
async fn unknown_columns_are_asked_about_once_for_an_account() {
    let office = Office::open().await;
    let (browser, heading) =
        (office.app.browser_of(&office.clerk_email).await, "Tarikh,Tapshil,Nave,Jama,Shillak");
    let file = |day: &str| {
        statement_of(0, &[(day, "CASH DEP", 500), (day, "CHARGES", -100)])
            .replace("Date,Narration,Debit,Credit,Balance", heading)
    };
    let preview = browser
        .post_file("/console/bank/statements", None, file("04/01/2027").as_bytes())
        .await
        .expect(303)
        .header("location")
        .to_owned();
    let page = browser.get(&preview).await.text();
    let answers =
        answer_fields(&page).into_iter().zip(["date", "narration", "debit", "credit", "balance"]);
    let form = answers
        .fold(Form::in_page(&page, "choose_statement_columns"), |form, (name, answer)| {
            form.with(&name, answer)
        });
    browser.send(&form).await.expect(303);
    browser.send(&browser.form_on(&preview, "add_statement").await).await.expect(303);
    assert_eq!(
        (office.unmatched().await.len(), office.add_statement(file("05/01/2027")).await),
        (2, [2, 0, 0, 2])
    );
}
