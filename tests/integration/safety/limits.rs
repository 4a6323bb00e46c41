//! Small files that stand for huge tables, and clients that stall or crowd. `scripts/bench-memory` measures the same.

use std::io::Write;

use futures::future::join_all;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::support::*;

fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// One shared text, in every cell.
fn xlsx(text_bytes: usize, rows: usize, columns: usize) -> Vec<u8> {
    let sheet = format!("<row>{}</row>", r#"<c t="s"><v>0</v></c>"#.repeat(columns)).repeat(rows);
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind_end: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r1" Type="{kind}/{kind_end}" Target="{target}"/></Relationships>"#
        )
    };
    zipped(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        (
            "xl/workbook.xml",
            &format!(
                r#"<workbook xmlns:r="{kind}"><sheets><sheet name="Book" sheetId="1" r:id="r1"/></sheets></workbook>"#
            ),
        ),
        ("xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/sheet1.xml")),
        ("xl/sharedStrings.xml", &format!("<sst><si><t>{}</t></si></sst>", "a".repeat(text_bytes))),
        (
            "xl/worksheets/sheet1.xml",
            &format!("<worksheet><sheetData>{sheet}</sheetData></worksheet>"),
        ),
    ])
}

fn ods(rows: u32, columns: u32) -> Vec<u8> {
    let cell = format!(
        r#"<table:table-cell table:number-columns-repeated="{columns}"><text:p>a</text:p></table:table-cell>"#
    );
    let table = format!(
        r#"<table:table><table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row></table:table>"#
    );
    zipped(&[("content.xml", &table)])
}

#[tokio::test]
async fn a_file_past_a_limit_is_refused_with_that_limit() {
    let app = TestApp::start().await;
    let one_line =
        |piece: &str| format!("\n\n{}", piece.repeat((19 << 20) / piece.len())).into_bytes();
    for (file, row, limit) in [
        (xlsx(3 << 20, 1, 400), 1, "A cell can hold at most 16 KiB"),
        (xlsx(20_000, 1, 1), 1, "A cell can hold at most 16 KiB"),
        (xlsx(10_000, 1, 400), 1, "A row can hold at most 64 KiB"),
        (xlsx(1, 1, 501), 1, "at most 500 columns"),
        (xlsx(1, 510_000, 0), 1, "too large once it is unpacked"),
        (one_line(","), 3, "A row can hold at most 64 KiB"),
        (one_line("a"), 3, "A row can hold at most 64 KiB"),
        (one_line("\"\n\","), 3, "A row can hold at most 64 KiB"),
        (ods(1_000_000, 400), 1, "repeated at most 1,000 times"),
        (ods(1, 1_000_000), 1, "at most 500 columns"),
    ] {
        for route in ["/insurance_policies/import", "/users/import"] {
            let errors =
                app.admin.post_bytes(route, file.clone()).await.expect(400).json()["errors"].take();
            let error = errors.as_array().unwrap().last().unwrap();
            assert!(
                text(&error["message"]).contains(limit) && error["row"] == row,
                "{route}, {limit}: {errors:.300}"
            );
        }
    }
}

#[test]
fn a_files_cells_are_counted_over_all_its_rows() {
    let read = |file: &[u8]| {
        documents::table::for_each_row(file, |_| true, |_| std::ops::ControlFlow::Continue(()))
    };
    let error = read(&xlsx(16_000, 800, 4)).unwrap_err();
    assert!(error.message.contains("48 MiB of text") && error.place.row == 787, "{error:?}");
    let rows = |count: usize| format!("{}a\n", ",".repeat(499)).repeat(count);
    assert!(read(rows(8001).as_bytes()).unwrap_err().message.contains("4,000,000 cells"));
    assert!(read(rows(8000).as_bytes()).is_ok());
}

async fn connect(server: &Client, sent: &str) -> TcpStream {
    let mut stream =
        TcpStream::connect(server.base_url.trim_start_matches("http://")).await.unwrap();
    stream.write_all(sent.as_bytes()).await.unwrap();
    stream
}

const STALLED_BODY: &str =
    "POST /auth/sign_in HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n{";

#[tokio::test]
async fn bodies_that_stall_hold_up_no_one() {
    let app = TestApp::start().await;
    let mut stalled = Vec::new();
    for _ in 0..1030 {
        stalled.push(connect(&app.anyone, STALLED_BODY).await);
    }
    app.try_sign_in(ADMIN_EMAIL, PASSWORD).await.ok();
    app.anyone.get("/sign-in").await.expect(200);
}

#[tokio::test]
async fn a_client_that_stops_sending_or_reading_is_dropped() {
    let app = TestApp::start().await;
    let wording = [WORDING, &vec![b' '; 9 << 20], WORDING].concat();
    let path = format!("/benefits/{}/documents/wording", app.benefit().await);
    let file = format!(
        "/files/{}",
        text(&app.admin.put_bytes(&path, &wording).await.ok()["information"]["wording_id"])
    );
    assert!(app.anyone.get(&file).await.expect(200).bytes == wording);

    let (_server, anyone) = app.serve(&[("COVERDESK_REQUEST_TIMEOUT_SECONDS", "1")]).await;
    let mut unread =
        connect(&anyone, &format!("GET {file} HTTP/1.1\r\nHost: localhost\r\n\r\n")).await;
    for sent in ["", "GET / HTTP/1.1\r\nHost: loc", STALLED_BODY, "", ""] {
        let (mut stream, mut answer) = (connect(&anyone, sent).await, Vec::new());
        let closed = tokio::time::timeout(
            std::time::Duration::from_secs(60),
            stream.read_to_end(&mut answer),
        );
        assert!(closed.await.is_ok(), "{sent:?}");
    }
    let mut start = Vec::new();
    _ = unread.read_to_end(&mut start).await;
    assert!(start.len() < 2 << 20, "{}", start.len());
}

#[tokio::test]
async fn one_callers_many_reports_hold_up_neither_requests_nor_anothers_report() {
    let app = TestApp::start().await;
    let (provider, _) = app.insurer(json!({})).await;
    let mut blocker = app.pool().begin().await.unwrap();
    sqlx::query("LOCK TABLE premium_entries").execute(&mut *blocker).await.unwrap();
    let statements = join_all(
        (0..50).map(|_| provider.get("/reports/premium_statement?month=2027-01&format=pdf")),
    );
    let others = async {
        let waiting = "pg_locks WHERE NOT granted AND relation = 'premium_entries'::regclass AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
        eventually("the first statement", async || (app.count(waiting).await > 0).then_some(()))
            .await;
        app.admin.get("/users").await.ok();
        app.admin.get("/exports/members").await.expect(200);
        assert_eq!(app.count(waiting).await, 1);
        blocker.rollback().await.unwrap();
    };
    assert!(tokio::join!(statements, others).0.iter().all(|answer| answer.status == 200));
}

#[tokio::test]
async fn a_crowd_with_right_passwords_gets_in_and_a_reset_ends_the_wait_for_wrong_ones() {
    let app = TestApp::start().await;
    let (member, other) = (app.member().await, app.member().await);
    let crowd = [&member.email, &other.email].into_iter().cycle().take(200);
    let answers = join_all(crowd.map(|email| app.try_sign_in(email, PASSWORD))).await;
    assert!(answers.iter().all(|answer| answer.status == 200));

    for email in [&member.email, &other.email] {
        let guesses = join_all((0..14).map(|_| app.try_sign_in(email, "a wrong guess"))).await;
        assert_eq!(guesses.iter().filter(|answer| answer.status == 401).count(), 10);
    }
    app.anyone.post("/auth/password_reset", json!({ "email": member.email })).await.expect(202);
    let reset = json!({ "token": app.mailed_token(&member.email, "new password").await, "new_password": "a new password" });
    app.anyone.post("/auth/password_reset/confirm", reset).await.expect(204);
    app.try_sign_in(&member.email, "a new password").await.ok();
    app.try_sign_in(&other.email, PASSWORD).await.refused(429, "CD-1003");
}
