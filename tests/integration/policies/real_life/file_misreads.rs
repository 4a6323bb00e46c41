//! Files that could be read wrongly. Each is read rightly, or refused with its row and cause.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

use crate::support::*;

const TERM: [&str; 2] = ["2027-04-03", "2028-04-02"];

pub(super) async fn two_pending() -> (TestApp, String, String) {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let a = text(&app.member().await.buy(alone(&benefit)).await["id"]);
    let b = text(&app.member().await.buy(alone(&benefit)).await["id"]);
    (app, a, b)
}

/// The number, start and end of each change, and the notes as one text.
pub(super) async fn preview(app: &TestApp, file: impl Into<Vec<u8>>) -> (Value, String) {
    changes_and_notes(&app.admin.import("?dry_run=true", file).await.ok())
}

pub(super) fn changes_and_notes(report: &Value) -> (Value, String) {
    let row = |change: &Value| {
        json!([change["external_policy_id"], change["start_date"], change["end_date"]])
    };
    (report["changes"].as_array().unwrap().iter().map(row).collect(), report["notes"].to_string())
}

pub(super) fn for_the_term(numbers: &[&str]) -> Value {
    numbers.iter().map(|number| json!([number, TERM[0], TERM[1]])).collect()
}

pub(super) async fn assert_refused(app: &TestApp, file: impl Into<Vec<u8>>, row: u32, cause: &str) {
    let report = app.admin.import("", file).await.refused(400, "IP-1010");
    let error = &report["errors"][0];
    assert!(error["row"] == row && text(&error["message"]).contains(cause), "{cause}: {report}");
}

fn with_header(book: &mut Workbook) -> &mut Worksheet {
    book.add_worksheet().write_row(0, 0, HEADER.split(',')).unwrap()
}

#[tokio::test]
async fn a_word_in_place_of_the_number_activates_nothing() {
    let (app, a, _) = two_pending().await;
    for word in
        ["Declined", "NA", "N/A", "Pending", "-", "0", "########", "not issued", "TBA", "XXXX"]
    {
        assert_refused(&app, format!("{HEADER}\n{a},{word},,"), 2, "is not a policy number").await;
    }
    assert_refused(
        &app,
        format!("{HEADER},Remarks\n{a},N-1,,,Declined: age"),
        1,
        "“Remarks”, is not known",
    )
    .await;
    assert_refused(&app, format!("{HEADER},status\n{a},N-1,,,maybe"), 2, "is not understood").await;
}

#[tokio::test]
async fn a_number_activates_nothing_while_anything_near_it_says_no() {
    const CAUSE: &str = "may not have been issued";
    let (app, a, b) = two_pending().await;
    let row = format!("{a},N-1,{}", TERM.join(","));
    assert_refused(&app, format!("{HEADER},reason\n{row},Over the age limit"), 2, CAUSE).await;
    for (heading, value) in [
        ("Declined", "Yes"),
        ("Accepted?", "No"),
        ("Issued (Y/N)", "N"),
        ("UW Decision", "Postponed"),
        ("Remarks", "Do not activate"),
        ("Remarks", "अस्वीकृत"),
        ("Remarks", "Not taken up"),
        ("Remarks", "Rejection"),
        ("Remarks", "Regret"),
        ("Premium Status", "Declined"),
        ("Underwriter Name / Decision", "Declined"),
        ("UW Status", "Under review"),
        ("Underwriting Status", "R"),
        ("Active", "No"),
        ("स्थिति", "लंबित"),
    ] {
        assert_refused(&app, format!("{HEADER},{heading}\n{row},{value}"), 1, "is not known").await;
    }
    assert_refused(&app, format!("Declined cases\n{HEADER}\n{row}"), 3, CAUSE).await;
    let mut book = Workbook::new();
    with_header(&mut book).set_name("On hold").unwrap().write_row(1, 0, [&b, "N-2"]).unwrap();
    assert_refused(&app, book.save_to_buffer().unwrap(), 2, CAUSE).await;
    let title = "The following proposals have been declined by our underwriters after review";
    assert_refused(&app, format!("{title}\n{HEADER}\n{row}"), 3, CAUSE).await;
    for footnote in ["Note: N-1 is declined", "The above are cancelled"] {
        assert_refused(&app, format!("{HEADER}\n{row}\n{footnote}"), 3, CAUSE).await;
    }
    for name in ["Pending", "Rejections", "Under Review"] {
        let mut book = Workbook::new();
        with_header(&mut book).set_name(name).unwrap().write_row(1, 0, [&b, "N-2"]).unwrap();
        with_header(&mut book).set_name("Issued").unwrap().write_row(1, 0, [&a, "N-1"]).unwrap();
        assert_refused(&app, book.save_to_buffer().unwrap(), 2, CAUSE).await;
    }

    let harmless = format!(
        "Pending policies\n{HEADER},Declined,Payment Status,reason,KYC Status,Marital Status\n\
         {row},No,Pending,N/A,Verified,Married\nIf a policy above is declined then say so"
    );
    let report = app.admin.import("?dry_run=true&ignore_columns=E,F,H,I", harmless).await.ok();
    assert_eq!(changes_and_notes(&report).0, for_the_term(&["N-1"]));
}

#[tokio::test]
async fn what_only_looks_like_a_number_is_refused_and_odd_dates_are_noted() {
    let (app, a, b) = two_pending().await;
    for (cell, cause) in [
        ("15-Jun", "part of a date"),
        ("Jun-27", "part of a date"),
        ("Err:502", "error"),
        ("same as row 2", "has words"),
        ("Rs. 3650", "has words"),
        ("HX-1 / HX-2", "two numbers"),
        ("HX-1/HX-2", "two numbers"),
        ("HX-99 HX-100", "two numbers"),
        ("HX-1 and HX-2", "has words"),
        ("SAME AS ROW 2", "has words"),
        ("5840/-", "has words"),
        ("Jan 2027", "part of a date"),
        ("IN-PROCESS", "not a policy number"),
        ("U/W", "not a policy number"),
        ("TBA-2027", "not a policy number"),
    ] {
        assert_refused(&app, format!("{HEADER}\n{a},{cell},,"), 2, cause).await;
    }
    let dressed = format!("{HEADER}\n{a},12345.00,2027-04-03,\n{b},\"12,34,567\",2027-04-03,");
    assert_eq!(preview(&app, dressed).await.0, for_the_term(&["12345", "1234567"]));
    let real = ["P/141113/01/2027/001234", "OR/4128i 2027 00"];
    let file = format!("{HEADER}\n{a},{},2027-04-03,\n{b},{},2027-04-03,", real[0], real[1]);
    assert_eq!(preview(&app, file).await.0, for_the_term(&real));
    let (_, notes) =
        preview(&app, format!("{HEADER}\n{a},N-1,2027-04-03,2027-04-04\n{b},N-2,2026-11-01,"))
            .await;
    assert!(
        notes.contains("shorter than four weeks") && notes.contains("75 days before"),
        "{notes}"
    );
}

#[tokio::test]
async fn a_status_declines_or_holds_a_row() {
    let (app, a, b) = two_pending().await;
    let file =
        format!("{HEADER},Status,Reason\n{a},N-1,,,DECLINED,Over the age limit\n{b},,,,On hold,");
    for (applied, unchanged) in [(1, 1), (0, 2)] {
        let report = app.admin.import("", file.clone()).await.ok();
        assert_eq!([&report["applied"], &report["unchanged"]], [applied, unchanged]);
    }
    let policies = app.admin.get("/insurance_policies").await.ok();
    assert_eq!(column(&policies, "status"), json!(["pending", "rejected"]));
    assert_eq!(app.count("audit_events WHERE note = 'Over the age limit'").await, 1);
}

#[tokio::test]
async fn the_insurers_dates_are_never_replaced_without_a_word() {
    let (app, a, b) = two_pending().await;
    let exported = app.admin.get("/insurance_policies/export").await.text();
    let lines: Vec<String> = (exported.lines().zip(0..))
        .map(|(line, row)| match row {
            0 => format!("{line},Policy Start Date,Policy End Date"),
            _ => format!("{},03/04/2027,02/04/2028", line.replacen(",,", &format!(",N-{row},"), 1)),
        })
        .collect();
    assert_eq!(preview(&app, lines.join("\n")).await.0, for_the_term(&["N-1", "N-2"]));

    let mut merged = Workbook::new();
    let sheet = with_header(&mut merged)
        .write_row(1, 0, [&a, "N-1"])
        .unwrap()
        .write_row(2, 0, [&b, "N-2"])
        .unwrap();
    for (column, day) in (2..).zip(TERM) {
        sheet.merge_range(1, column, 2, column, day, &Format::new()).unwrap();
    }
    assert_eq!(
        preview(&app, merged.save_to_buffer().unwrap()).await.0,
        for_the_term(&["N-1", "N-2"])
    );

    let mut formulas = Workbook::new();
    with_header(&mut formulas)
        .write_row(1, 0, [&a, "N-1"])
        .unwrap()
        .write_formula(1, 2, "=DATE(2027,4,3)")
        .unwrap();
    assert_refused(&app, formulas.save_to_buffer().unwrap(), 2, "formula with no stored value")
        .await;

    let mut unheaded = Workbook::new();
    let day = ExcelDateTime::from_ymd(2027, 4, 3).unwrap();
    let sheet = with_header(&mut unheaded).write_row(1, 0, [&a, "N-1"]).unwrap();
    sheet.write_with_format(1, 5, day, &Format::new().set_num_format("dd/mm/yyyy")).unwrap();
    assert_refused(
        &app,
        unheaded.save_to_buffer().unwrap(),
        2,
        "ignore_columns=F. It holds “3 Apr 2027”",
    )
    .await;
    assert_refused(
        &app,
        format!("{HEADER},,\n{a},N-1,,,03/04/2027,"),
        2,
        "Column E has no heading",
    )
    .await;
    assert_refused(
        &app,
        format!("All start on 03/04/2027\n{HEADER}\n{a},N-1,,"),
        1,
        "seems to give dates",
    )
    .await;

    for (heading, value) in [
        ("Premium Start Date", "03/04/2027"),
        ("Policy Period", "03/04/2027-02/10/2027"),
        ("Remarks", "w.e.f.03/04/2027"),
        ("Begins", "20270403"),
        ("Tenure", "2 years"),
        ("End Date (waiting period)", "01/06/2027"),
    ] {
        let file = format!("{HEADER},{heading}\n{a},N-1,,,{value}");
        assert_refused(&app, file, 1, "is not known").await;
    }
    for (row, title) in [
        (1, "w.e.f. 03/04/2027"),
        (1, "Cover: 03/04/2027-02/10/2027"),
        (2, "Start date,End date\n03/04/2027,02/10/2027"),
    ] {
        let file = format!("{title}\n{HEADER}\n{a},N-1,,");
        assert_refused(&app, file, row, "seems to give dates").await;
    }

    let filled_in =
        app.admin.import("?dry_run=true", format!("{HEADER}\n{a},N-1,03/04/2027,")).await.ok();
    let change = &filled_in["changes"][0];
    assert_eq!([&change["has_default_start"], &change["has_default_end"]], [false, true]);
}

#[tokio::test]
async fn every_visible_sheet_is_read_and_no_hidden_one() {
    let (app, a, b) = two_pending().await;
    let mut book = Workbook::new();
    with_header(&mut book)
        .set_hidden(true)
        .write_row(1, 0, [&a, "DRAFT-1", TERM[0], TERM[1]])
        .unwrap();
    with_header(&mut book).set_active(true).write_row(1, 0, [&a, "N-1", TERM[0], TERM[1]]).unwrap();
    with_header(&mut book).write_row(1, 0, [&b, "N-2", TERM[0], TERM[1]]).unwrap();
    let (read, notes) = preview(&app, book.save_to_buffer().unwrap()).await;
    assert!(
        read == for_the_term(&["N-1", "N-2"]) && notes.contains("This sheet is hidden"),
        "{read} {notes}"
    );

    book.worksheet_from_index(2).unwrap().set_row_hidden(1).unwrap();
    assert_refused(&app, book.save_to_buffer().unwrap(), 2, "This row is hidden").await;

    let mut book = Workbook::new();
    with_header(&mut book).write_row(1, 0, [&a, "N-1"]).unwrap();
    book.add_worksheet().write_row(0, 0, [&b, "N-2"]).unwrap();
    assert_refused(&app, book.save_to_buffer().unwrap(), 1, "has no header above it").await;
}

#[tokio::test]
async fn a_number_is_read_as_it_is_shown() {
    let (app, a, b) = two_pending().await;
    let mut book = Workbook::new();
    let sheet = with_header(&mut book).write(1, 0, &a).unwrap().write_row(1, 2, TERM).unwrap();
    sheet.write_with_format(1, 1, 123, &Format::new().set_num_format("00000")).unwrap();
    assert_eq!(preview(&app, book.save_to_buffer().unwrap()).await.0, for_the_term(&["00123"]));
    let file = format!("{HEADER}\n{a},900041.0,2027-04-03,\n{b}, \"00123\", 2027-04-03,");
    assert_eq!(preview(&app, file).await.0, for_the_term(&["900041", "00123"]));
    // Without its zeros, this is the day number of a year before.
    let file = format!("{HEADER}\n{a},0046115,2027-04-03,");
    assert_eq!(preview(&app, file).await.0, for_the_term(&["0046115"]));
}

#[tokio::test]
async fn a_slipped_row_and_an_unlikely_term_are_refused() {
    let (app, a, _) = two_pending().await;
    for (row, cause) in [
        ("03/04/2027,02/04/2028,", "is a date"),
        ("46480,46845,", "one column to the left"),
        ("N-1,01/04/2024,31/03/2025", "2025"),
        ("N-1,03/04/2027,02/04/2082", "2082"),
    ] {
        assert_refused(&app, format!("{HEADER}\n{a},{row}"), 2, cause).await;
    }
}

#[tokio::test]
async fn a_file_that_is_no_table_is_named_as_what_it_is() {
    let (app, a, _) = two_pending().await;
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("answer.csv", zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, format!("{HEADER}\n{a},N-1,,").as_bytes()).unwrap();
    for (file, what) in [
        (format!("<html><table><tr><td>{a}</td></tr></table>").into_bytes(), "a web page"),
        (b"%PDF-1.7".to_vec(), "a PDF"),
        (archive.finish().unwrap().into_inner(), "a zip archive"),
        (Vec::new(), "The file is empty"),
    ] {
        assert_refused(&app, file, 1, what).await;
    }
}
