use calamine::{Data, Reader};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::*;

async fn pending<const N: usize>(app: &TestApp) -> [String; N] {
    let (benefit, mut ids) = (app.benefit().await, Vec::new());
    for _ in 0..N {
        ids.push(text(&app.member().await.buy(alone(&benefit)).await["id"]));
    }
    ids.try_into().unwrap()
}

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

fn workbook(a: &str, b: &str) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = book.add_worksheet();
    sheet
        .write(0, 1, "Issued policies")
        .unwrap()
        .write_row(2, 1, ["Start Date", "Policy ID", "Policy number", "End date"])
        .unwrap();
    sheet
        .write_with_format(
            3,
            1,
            ExcelDateTime::from_ymd(2027, 4, 3).unwrap(),
            &Format::new().set_num_format("mm/dd/yy"),
        )
        .unwrap();
    sheet
        .write_row(3, 2, [a, "000731"])
        .unwrap()
        .write_row(5, 1, ["25 Apr 2027", b, "Nº 2", "2028-03-31"])
        .unwrap();
    book.save_to_buffer().unwrap()
}

#[tokio::test]
async fn one_file_saved_in_many_ways_gives_one_result_and_twice_is_harmless() {
    let app = TestApp::start().await;
    let [a, b] = pending(&app).await;
    let clean = format!(
        "{HEADER},policyholder\n{a},000731,03/04/2027,,Zoë\n{b},Nº 2,25/04/2027,31/03/2028,Rao\n"
    );
    let (latin, unmarked) =
        (clean.chars().map(|c| c as u8).collect(), utf16(&clean, u16::to_be_bytes));
    for (file, row) in [(latin, 2), (unmarked, 1)] {
        let error =
            app.admin.import("", file as Vec<u8>).await.refused(400, "IP-1010")["errors"][0].take();
        assert!(error["row"] == row && text(&error["message"]).contains("CSV UTF-8"), "{error}");
    }
    let files = [
        clean.clone().into_bytes(),
        format!("\u{FEFF}{clean}").into_bytes(),
        utf16(&format!("\u{FEFF}{}", clean.replace(',', "\t")), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{clean}"), u16::to_be_bytes),
        format!("sep=;\r\n{}", clean.replace(',', ";").replace('\n', "\r\n")).into_bytes(),
        format!("Issued policies, April\n\n{}", clean.replace('\n', "\n,,,,\n\n")).into_bytes(),
        clean
            .replace(HEADER, " POLICY_ID , External Policy Id,Start-Date,END DATE")
            .replace('\n', "\r")
            .into_bytes(),
        workbook(&a, &b),
    ];
    for (index, file) in files.into_iter().enumerate() {
        let report = app.admin.import("?dry_run=true", file).await.ok();
        let read = ["external_policy_id", "start_date", "end_date"]
            .map(|field| column(&report["changes"], field));
        assert_eq!(
            json!(read),
            json!([["000731", "Nº 2"], ["2027-04-03", "2027-04-25"], ["2028-04-02", "2028-03-31"]]),
            "file {index}"
        );
    }
    assert_eq!(app.count("insurance_policies WHERE status = 'active'").await, 0);

    let (one, other) =
        tokio::join!(app.admin.import("", clean.clone()), app.admin.import("", clean));
    let mut counts = [one.ok(), other.ok()].map(|report| {
        (report["applied"].as_i64(), report["unchanged"].as_i64(), report["errors"] == json!([]))
    });
    counts.sort();
    assert_eq!(counts, [(Some(0), Some(2), true), (Some(2), Some(0), true)]);
    assert_eq!(app.count("outbox WHERE kind = 'activated'").await, 2);
}

#[tokio::test]
async fn each_fault_is_named_by_its_row_and_nothing_is_applied() {
    let app = TestApp::start().await;
    let [good, bad, taken] = pending(&app).await;
    app.admin.import("", format!("policy_id,external_policy_id\n{taken},T-1")).await.ok();
    for (row, cause) in [
        (format!("{bad},B,04/25/2027,"), "month first"),
        (format!("{bad},B,03/04/27,"), "two-digit"),
        (format!("{bad},B,2027-04-03,2027-04-02"), "before the start"),
        (format!("{bad},,,"), "external_policy_id is empty"),
        (format!("{bad},1.23E+11,,"), "rounded"),
        (format!("{bad},g-1,,"), "Row 2 gives"),
        (format!("{bad},t-1,,"), "already has the policy number"),
        (format!("{bad},B,,,extra"), "more values"),
        (format!("{bad},\"B,,\n{taken},T-1,,"), "quotation mark"),
        (format!("{good},G-2,,"), "Row 2 has the same policy"),
        (format!("{taken},T-2,,"), "already been issued"),
        (format!("{UNKNOWN_ID},B,,"), "no policy"),
        (format!("{},B-2,,", &bad[..30]), "not a policy id"),
    ] {
        let report = app
            .admin
            .import("", format!("{HEADER}\r\n{good},G-1,,\r\n\r\n{row}"))
            .await
            .refused(400, "IP-1010");
        assert!(
            column(&report["errors"], "row") == json!([4])
                && text(&report["errors"][0]["message"]).contains(cause)
                && report["applied"] == 0,
            "{cause}: {report}"
        );
    }
    for (file, cause) in [
        ("Issued,April", "No header"),
        ("PK\x03\x04 broken", "damaged"),
        ("policy_id,policy number,shuru", "“shuru”, is not known"),
        (&format!("policy_id,policy no,policy number\n{good},G-1,G-2"), "Two columns"),
    ] {
        assert!(
            text(&app.admin.import("", file).await.refused(400, "IP-1010")["detail"])
                .contains(cause),
            "{cause}"
        );
    }
    assert_eq!(app.count("insurance_policies WHERE status = 'active'").await, 1);

    let american =
        app.admin.import("?date_order=mdy", format!("{HEADER}\n{good},G-1,04/25/2027,")).await.ok();
    assert_eq!(american["changes"][0]["start_date"], "2027-04-25");
    app.admin
        .import("", format!("{HEADER}\n{}", "x\n".repeat(100_001)))
        .await
        .refused(413, "CD-1006");
}

#[tokio::test]
async fn the_export_has_one_insurers_queue_and_text_stays_text() {
    let app = TestApp::start().await;
    pending::<1>(&app).await;
    let provider = app.admin.provider(json!({})).await;
    let member = app.member_with(json!({ "first_name": "=2+5" })).await;
    let spouse = member.add(person("spouse", "मीरा", "1992-04-15")).await;
    member
        .buy(with(
            application(&app.admin.benefit_of(&provider, json!({})).await, &[&spouse]),
            json!({ "nominee_details": nominee(&spouse) }),
        ))
        .await;
    let export = async |format: &str| {
        app.admin
            .get(&format!("/insurance_policies/export?provider_id={provider}&format={format}"))
            .await
            .expect(200)
    };

    let csv = export("csv").await.text();
    assert!(
        csv.lines().count() == 2
            && csv.contains(",'=2+5 Rao,'+915550100123,")
            && csv.contains(",मीरा Rao,spouse,1992-04-15,5840.00,"),
        "{csv}"
    );
    let sheet = calamine::Xlsx::new(std::io::Cursor::new(export("xlsx").await.bytes))
        .unwrap()
        .worksheet_range_at(0)
        .unwrap()
        .unwrap();
    let row = sheet.rows().nth(1).unwrap();
    assert_eq!(
        [&row[1], &row[7], &row[8], &row[15]],
        [
            &Data::Empty,
            &Data::String("=2+5 Rao".into()),
            &Data::String("+915550100123".into()),
            &Data::Float(5840.0)
        ]
    );
}

#[tokio::test]
async fn an_upload_is_checked_again_when_it_is_applied() {
    let app = TestApp::start().await;
    let [a, b] = pending(&app).await;
    let console = app.browser_of(ADMIN_EMAIL).await;
    assert!(console.upload("").await.text().contains("Choose a file"));
    let page = console
        .upload(&format!("{HEADER}\n{a},A,,\n{b},B,,"))
        .await
        .expect(303)
        .header("location")
        .to_owned();
    let settled = async || loop {
        let html = console.get(&page).await.text();
        if !html.contains("<progress") {
            break html;
        }
    };
    assert!(settled().await.contains("Activate 2 policies"));
    app.admin.update_policy(&json!({ "id": b }), json!({ "status": "rejected" })).await.ok();
    console
        .submit(&page, "apply_upload", &[("upload_id", page.rsplit('/').next().unwrap())])
        .await
        .expect(303);
    assert!(settled().await.contains("The policy is rejected"));
    assert_eq!(app.count("insurance_policies WHERE status = 'active'").await, 0);
}
