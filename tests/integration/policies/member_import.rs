use crate::support::*;

const HEADINGS: &str = "family_id,relationship,first_name,last_name,date_of_birth,gender,phone,email,policy_number,start_date,end_date,paid";
const RUNNING: &str = "F1,self,Arjun,Iyer,1990-01-01,male,+915550100200,arjun@example.com,KG-1,2026-07-01,2027-06-30,\"5,000\"";
const SPOUSE: &str = "F1,spouse,Meera,Iyer,1992-04-15,female,,,,,,";
const SON: &str = "F1,child,Dev,Iyer,2020-02-29,male,,,,,,";
const PENDING: &str = "F2,self,Nila,,1985-03-04,female,5550100201,,,,,";

fn file(rows: &[&str]) -> String {
    format!("{HEADINGS}\n{}\n", rows.join("\n"))
}

async fn import(app: &TestApp, query: &str, file: impl Into<Vec<u8>>) -> Response {
    app.admin.post_bytes(&format!("/users/import?{query}"), file).await
}

fn counts(report: &Value) -> [i64; 7] {
    [
        "families",
        "people",
        "running_policies",
        "pending_policies",
        "unchanged",
        "paid_amount",
        "due_amount",
    ]
    .map(|name| report[name].as_i64().unwrap())
}

async fn running_policy(app: &TestApp) -> (Member, Value) {
    let policy = app.admin.get("/insurance_policies?q=KG-1").await.ok()["data"][0].take();
    (
        Member {
            id: text(&policy["primary_user_id"]),
            email: String::new(),
            client: app.admin.clone(),
        },
        policy,
    )
}

#[tokio::test]
async fn a_book_arrives_whole_and_quietly_and_a_repeat_changes_nothing() {
    let app = TestApp::start().await;
    let (benefit, book) = (app.benefit().await, file(&[SPOUSE, PENDING, RUNNING, SON]));
    let product = format!("benefit_id={benefit}");
    let (events, mails) = (app.count("audit_events").await, app.count("outbox").await);
    let preview = import(&app, &format!("{product}&dry_run=true"), book.clone()).await.ok();
    assert_eq!(counts(&preview), [2, 4, 1, 1, 0, 500_000, 230_000 + 365_000]);
    assert_eq!(app.count("audit_events").await, events);
    assert_eq!(
        with(import(&app, &product, book.clone()).await.ok(), json!({ "import_id": null })),
        preview
    );

    let (member, policy) = running_policy(&app).await;
    let fields =
        ["status", "plan_code", "start_date", "end_date"].map(|field| text(&policy[field]));
    assert_eq!(fields, ["active", "2A1C", "2026-07-01", "2027-06-30"]);
    assert_eq!(column(&policy["dependants"], "salutation"), json!(["MR", "MS", "MASTER"]));
    assert_eq!(policy["nominee_details"]["dependant_id"], policy["dependant_ids"][1]);
    let account = app.admin.get(&member.policy_path(&policy, "/account")).await.ok();
    assert_eq!(
        (&account["due_amount"], &account["entries"][0]["method"]),
        (&json!(230_000), &json!("opening"))
    );
    app.admin.get(&member.policy_path(&policy, "/certificate")).await.expect(200);
    app.browser_of(ADMIN_EMAIL)
        .await
        .get(&format!("/console/policies/{}/account", text(&policy["id"])))
        .await
        .expect(200);
    assert_eq!(app.count("analytics.premium_statement").await, 0);
    assert_eq!(app.count("analytics.health_by_day WHERE collected_amount <> 0").await, 0);
    assert_eq!(app.admin.get("/reports/takings").await.ok()["amount"], 0);
    assert_eq!(column(&app.admin.get("/users?q=meera").await.ok(), "id"), json!([member.id]));
    assert_eq!(app.count("outbox").await, mails);
    app.fault("fhir", "error", 0, 1).await;
    for day in ["2027-01-16", "2027-01-17"] {
        app.set_day(day).await;
    }
    assert_eq!(app.count("mrns WHERE external_mrn IS NOT NULL").await, 4);

    let events = app.count("audit_events").await;
    assert_eq!(
        counts(&import(&app, &product, book.to_uppercase()).await.ok()),
        [0, 0, 0, 0, 2, 0, 0]
    );
    assert_eq!(app.count("audit_events").await, events);
    for changed in [
        book.replace("5,000", "6,000"),
        book.replace("KG-1", "KG-2"),
        book.replace("F1,", "F9,"),
        book.replace("Dev", "Devan"),
    ] {
        assert_eq!(
            column(&import(&app, &product, changed).await.expect(400).json()["errors"], "row"),
            json!([4])
        );
    }
}

#[tokio::test]
async fn a_running_policy_has_no_new_free_look_and_only_its_refund_is_in_a_statement() {
    let app = TestApp::start().await;
    let book = file(&[&RUNNING.replace("\"5,000\"", "3650")]);
    import(&app, &format!("benefit_id={}", app.benefit().await), book).await.ok();
    let (member, policy) = running_policy(&app).await;
    app.set_day("2027-01-20").await;
    let asked = member.ask(&policy, "cancel", json!({})).await.ok();
    app.admin.decide(&asked, "approve").await.ok();
    assert_eq!(app.count("analytics.premium_statement").await, 1);
    // 161 days are left after the 20th, at ₹10.
    assert_eq!(app.count("analytics.premium_statement WHERE amount = -161000").await, 1);
}

#[tokio::test]
async fn people_can_come_first_and_their_policies_later_even_from_two_servers_at_once() {
    let app = TestApp::start().await;
    let (product, book) =
        (format!("/users/import?benefit_id={}", app.benefit().await), file(&[PENDING]));
    assert_eq!(counts(&import(&app, "", book.clone()).await.ok()), [1, 1, 0, 0, 0, 0, 0]);
    let second = app.admin.at(&app.second_server(|_| {}).await);
    let (one, other) = tokio::join!(
        app.admin.post_bytes(&product, book.clone()),
        second.post_bytes(&product, book)
    );
    assert_eq!(counts(&one.ok())[3] + counts(&other.ok())[3], 1);
    // Another group's file may use the same ids.
    import(&app, "", file(&["F2,self,Om,Das,1970-01-01,male,5550100999,,,,,"])).await.ok();
    assert_eq!((app.count("dependants").await, app.count("insurance_policies").await), (2, 1));
}

#[tokio::test]
async fn each_fault_is_named_with_its_row_and_nothing_is_imported() {
    let app = TestApp::start().await;
    let product = format!("benefit_id={}", app.benefit().await);
    let holder = |from: &str, to: &str| vec![RUNNING.replace(from, to), SPOUSE.to_owned()];
    let relative = |from: &str, to: &str| vec![RUNNING.to_owned(), SPOUSE.replace(from, to)];
    let cases = [
        (holder("+915550100200", ""), 3, "Phone is required"),
        (holder("+915550100200", "9.15550E+11"), 3, "Phone must be"),
        (holder("1990-01-01", "01/01/90"), 3, "two-digit year"),
        (holder("1990-01-01", "1990"), 3, "date_of_birth"),
        (holder("\"5,000\"", "5,000"), 3, "no heading"),
        (holder("\"5,000\"", "9000"), 3, "costs ₹5,840"),
        (holder("KG-1", ""), 3, "dates but no policy_number"),
        (holder("KG-1", "Declined"), 3, "policy_number"),
        (holder("2027-06-30", "2026-06-30"), 3, "date"),
        (holder("self", "father"), 3, "no row whose relationship is self"),
        (holder("Arjun", "?????"), 3, "could not be read"),
        (relative("spouse", "self"), 4, "policyholder of family F1 already"),
        (relative("spouse", "husband"), 4, "disagree"),
        (relative("spouse", "friend"), 4, "Relationship must be"),
        (relative("spouse", "mother"), 4, "older"),
        (relative("F1", ""), 4, "family_id is missing"),
        (relative(",,,,,,", ",,,,,,100"), 4, "what was paid once"),
        (relative(",,,,,,", ",,,KG-2,,,"), 4, "one policy"),
        (
            vec![RUNNING.to_owned(), SPOUSE.to_owned(), SPOUSE.to_owned()],
            5,
            "same name and date of birth",
        ),
        (vec![PENDING.replace("F2", "F3")], 3, "same name, date of birth and phone"),
        (holder("Iyer", "NA"), 3, "may mean that there is none"),
        (vec![RUNNING.to_owned(), SON.to_owned()], 3, "no plan"),
        (
            vec![RUNNING.replace("\"5,000\"", ""), RUNNING.replace("F1,self,Arjun", "F3,self,Om")],
            4,
            "to another family",
        ),
    ];
    for (rows, row, words) in cases {
        let problem = import(&app, &product, file(&[PENDING, &rows.join("\n")]))
            .await
            .refused(400, "IP-1010");
        let error = &problem["errors"][0];
        assert!(
            error["row"] == row && text(&error["message"]).contains(words),
            "{words}: {problem}"
        );
    }
    for heading in [
        "Status",
        "Received (Rs)",
        "Renewal Date",
        "IsDeceased",
        "termination_date",
        "TotalPaid",
        "StartDt",
        "जमा राशि",
    ] {
        let unknown = file(&[PENDING]).replacen("paid", heading, 1);
        assert!(
            import(&app, &product, unknown).await.expect(400).text().contains("ignore_columns=L")
        );
    }
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet().set_name("Cancelled").unwrap();
    sheet
        .write_row(0, 0, HEADINGS.split(','))
        .unwrap()
        .write_row(1, 0, PENDING.split(','))
        .unwrap();
    for (doubtful, words) in [
        (book.save_to_buffer().unwrap(), "may not be meant"),
        (format!("{HEADINGS},Remarks\n{PENDING},Expired").into_bytes(), "“Remarks”, is not known"),
        (format!("Dates are MM/DD/YYYY\n{}", file(&[PENDING])).into_bytes(), "choose month first"),
    ] {
        assert!(import(&app, &product, doubtful).await.expect(400).text().contains(words));
    }
    assert!(
        import(&app, "", file(&[RUNNING])).await.expect(400).text().contains("choose its product")
    );
    import(&app, "", file(&[PENDING; 100_001])).await.expect(413);
    assert_eq!(app.count("dependants").await, 0);
}

#[tokio::test]
async fn a_file_as_a_clerk_keeps_it_reads_like_a_clean_one() {
    let app = TestApp::start().await;
    let query = format!("benefit_id={}&dry_run=true", app.benefit().await);
    let clean = import(&app, &query, file(&[RUNNING, SPOUSE, SON])).await.ok();
    let kept = "Members of the cooperative\r\n\r\nSl;Family No;Relation;First Name;Surname;DOB;Sex;Mobile;E-mail;Policy No;Start Date;End Date;Paid (Rs)\r\n\
        1;F1;Self;Arjun;Iyer;1-Jan-90;M;'+91 555 010 0200;Arjun@Example.com;KG-1;01/07/2026;30.06.2027;₹ 5,000/-\r\n\
        2;f1;WIFE;Meera;Iyer;१५/०४/१९९२;F;;;KG-1;;;\r\n;;;;;;;;;;;;\r\n3;F1;Son;Dev;Iyer;29 Feb 2020;m\r\nTotal;;;;;;;;;;;;5000\r\n";
    let utf16: Vec<u8> =
        "\u{FEFF}".encode_utf16().chain(kept.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let read = import(&app, &format!("{query}&ignore_columns=Sl"), utf16).await.ok();
    assert_eq!(read["sample"], clean["sample"]);
    assert_eq!(column(&read["notes"], "row"), json!([1, 3, 8]));

    let from_a_data_frame = "Family,Relation,Title,Full Name,Surname,DOB (MM/DD/YYYY),Sex,Mobile,Policy No,Inception Date,Valid Till,Paid\n\
        F2,Proposer,Miss,Nila,nan,03/04/1985,F,5550100201.0,,,,Nil\n\
        F1,Self,Shri,Arjun Iyer,Iyer,01/01/1990,M,+915550100200,KG-1,07/01/2026,06/30/2027,999.50";
    let holder = RUNNING.replace("arjun@example.com", "").replace("\"5,000\"", "999.5");
    assert_eq!(
        import(&app, &query, from_a_data_frame).await.ok()["sample"],
        import(&app, &query, file(&[PENDING, &holder])).await.ok()["sample"]
    );

    for format in ["csv", "xlsx"] {
        let template = app
            .admin
            .get(&format!("/users/import/template?format={format}"))
            .await
            .expect(200)
            .bytes;
        assert!(
            import(&app, "", template).await.expect(400).text().contains("no one under the header")
        );
    }
}

#[tokio::test]
async fn a_refund_of_what_was_paid_before_the_import_is_in_the_insurers_statement() {
    let app = TestApp::start().await;
    let (provider, benefit) = app.insurer(json!({})).await;
    import(&app, &format!("benefit_id={benefit}"), file(&[RUNNING, SPOUSE])).await.ok();
    let (member, policy) = running_policy(&app).await;
    let cancellation = member.ask(&policy, "cancel", json!({})).await.ok();
    app.admin.decide(&cancellation, "approve").await.ok();

    let path = "/reports/premium_statement?month=2027-01";
    let rows = provider.get(path).await.ok()["rows"].take();
    // 199 days of ₹16 were used.
    assert_eq!(column(&rows, "amount"), json!([-(500_000 - 199 * 1600)]));
    assert_eq!([&rows[0]["kind"], &rows[0]["receipt_number"]], ["refund", ""]);
    let file =
        async |format: &str| provider.get(&format!("{path}&format={format}")).await.expect(200);
    assert!(file("csv").await.text().contains("-1816.00"));
    assert!(pdf::text(&file("pdf").await.bytes).contains("1,816.00"));
    file("xlsx").await;
}

#[tokio::test]
async fn one_of_our_own_columns_can_be_passed_over_by_its_letter() {
    let app = TestApp::start().await;
    let query = format!("benefit_id={}&ignore_columns=L", app.benefit().await);
    let report = import(&app, &query, file(&[RUNNING])).await.ok();
    assert!(
        report["paid_amount"] == 0 && report["notes"].to_string().contains("“paid”"),
        "{report}"
    );
}

#[tokio::test]
async fn one_bad_byte_among_hindi_names_is_refused_at_its_row() {
    let app = TestApp::start().await;
    let mut book =
        file(&[&PENDING.replace("Nila", "नीला"), "F3,self,Om"]).trim_end().as_bytes().to_vec();
    book.extend(b"\xE9,,1970-01-01,male,5550100999");
    let errors = import(&app, "", book).await.refused(400, "IP-1010")["errors"].take();
    assert!(
        column(&errors, "row") == json!([3]) && errors.to_string().contains("CSV UTF-8"),
        "{errors}"
    );
}

#[tokio::test]
async fn a_title_in_a_name_is_the_salutation_and_a_name_that_only_looks_like_one_is_kept() {
    let app = TestApp::start().await;
    let names = [
        ("Smt. Kamla Devi", "f"),
        ("श्री राम", "m"),
        ("Mr.Om", "m"),
        ("Sri Devi", "f"),
        ("Latesh", "m"),
    ];
    let row = |(n, (name, sex)): (usize, (&str, &str))| {
        format!("F{n},self,{name},,1970-01-01,{sex},555010099{n}")
    };
    let rows: Vec<String> = names.into_iter().enumerate().map(row).collect();
    let report = import(&app, "dry_run=true", file(&[&rows.join("\n")])).await.ok();
    let shown = |family: &Value| text(&family["people"][0]).split(" (").next().unwrap().to_owned();
    assert_eq!(
        Vec::from_iter(report["sample"].as_array().unwrap().iter().map(shown)),
        ["Mrs Kamla Devi", "Mr राम", "Mr Om", "Ms Sri Devi", "Mr Latesh"]
    );
}

#[tokio::test]
async fn a_clerk_says_once_what_a_registers_own_columns_and_words_mean() {
    let app = TestApp::start().await;
    let register = "सदस्य सूची\nपरिवार;संबंध;नाम;जन्म;लिंग;फोन;IsDeceased;termination_date;Village\n\
        F1;self;Kamla;01/01/1970;स्त्री;5550100200;N;;Rampur\n\
        F1;पती;Ram;01/01/1968;M;;N;;Rampur\n\
        F1;father;Late Shri Hari;01/01/1940;M;;N;;Rampur\n\
        F1;mother;Uma;01/01/1945;F;;Y;;Rampur\n\
        F1;son;Dev;01/01/2000;M;;N;01/05/2026;Rampur";
    let errors = import(&app, "", register).await.refused(400, "IP-1010")["errors"].take();
    assert_eq!(column(&errors, "row"), json!(vec![2; 10]), "nine headings, and what is lacking");

    let console = app.browser_of(ADMIN_EMAIL).await;
    let checked = console.post_file("/console/members/import", None, register.as_bytes()).await;
    let page = checked.header("location");
    let id = page.rsplit('/').next().unwrap();
    let answer = async |first: usize, answers: &[&str]| {
        let names = answer_fields(&console.get(page).await.text());
        let fields = names.iter().skip(first).map(String::as_str).zip(answers.iter().copied());
        console
            .submit(
                page,
                "choose_member_columns",
                &Vec::from_iter(fields.chain([("upload_id", id)])),
            )
            .await
            .expect(303);
        console.get(page).await.text()
    };
    let columns = [
        "family_id",
        "relationship",
        "first_name",
        "date_of_birth",
        "gender",
        "phone",
        "standing",
        "departure",
        "ignored",
    ];
    let asked = answer(0, &columns).await;
    for question in [
        "“स्त्री” under gender",
        "“पती” under relationship",
        "“Late” under name",
        "“Y” under IsDeceased",
    ] {
        assert!(asked.contains(question), "{question}: {asked}");
    }
    let done = answer(9, &["female", "import", "spouse", "leave_out", "leave_out"]).await;
    assert!(done.contains("Import them"), "{done}");

    let report = import(&app, "", register).await.ok();
    assert_eq!(counts(&report)[..2], [1, 2]);
    assert_eq!(report["notes"].to_string().matches("Left out").count(), 3, "{report}");
    assert_eq!(report["left_out"], 3);

    let last_row = |from: &str, to: &str| {
        format!("{register}\n{}", "F1;son;Om;01/01/2001;M;;N;;Rampur".replace(from, to))
    };
    for (from, to) in [
        (";N;;", ";N;-;"),
        (";N;;", ";N;31/12/2030;"),
        (";N;", ";-N;"),
        ("Rampur", "died 2024"),
        ("Om", "Om (expired)"),
        ("Om", "स्व०ओम"),
        ("Om", "Shri Sw. Om"),
    ] {
        let errors =
            import(&app, "dry_run=true", last_row(from, to)).await.expect(400).json()["errors"]
                .take();
        assert!(
            errors[0]["row"] == 8 && errors.to_string().contains("to be imported"),
            "{to}: {errors}"
        );
    }

    let names = answer_fields(&console.get(page).await.text());
    console.send(&console.form_on(page, "import_members").await).await.expect(303);
    let late = [("upload_id", id), (names[6].as_str(), "ignored")];
    assert!(
        console.submit(page, "choose_member_columns", &late).await.text().contains("answers stand")
    );
    assert_eq!(import(&app, "dry_run=true", register).await.ok()["left_out"], 3);
}
