use crate::support::*;

const NAMES: [(&str, &str); 12] = [
    ("Zoë", "D’Conceição"),
    ("लक्ष्मी", "त्रिपाठी"),
    ("கவிதா", "மணி"),
    ("زینب", "قریشی"),
    ("بلال", "اللہ"),
    ("সুস্মিতা", "চক্রবর্তী"),
    ("ਹਰਪ੍ਰੀਤ", "ਸਿੰਘ"),
    ("કૃષ્ણા", "ત્રિવેદી"),
    ("ସୁସ୍ମିତା", "ମିଶ୍ର"),
    ("శ్రీనివాస్", "రెడ్డి"),
    ("ಲಕ್ಷ್ಮಿ", "ಕೃಷ್ಣ"),
    ("ശ്രീലക്ഷ്മി", "കൃഷ്ണൻ"),
];

async fn form_for(app: &TestApp, member: &Member, names: &[(&str, &str)]) -> Vec<u8> {
    let mut ids = Vec::new();
    for (first_name, last_name) in names {
        ids.push(
            member
                .add(with(
                    person("child", first_name, "2020-01-01"),
                    json!({ "last_name": last_name }),
                ))
                .await,
        );
    }
    let benefit =
        app.benefit_with(json!({ "plans": { format!("1A{}C", ids.len()): plan(7300) } })).await;
    let form = member
        .preview_form(with(application(&benefit, &[]), json!({ "dependant_ids": ids })))
        .await
        .expect(200)
        .bytes;
    assert!(form.len() < 100_000, "{} bytes", form.len());
    form
}

#[tokio::test]
async fn the_preview_and_the_issued_form_differ_in_the_banner_and_the_id() {
    let app = TestApp::start().await;
    let member =
        app.member_with(json!({ "first_name": "Asha", "address": "14 Lake Road,\nPune" })).await;
    let spouse = member.add(person("spouse", "Meera", "1992-04-15")).await;
    let couple = with(
        application(&app.benefit().await, &[&spouse]),
        json!({ "nominee_details": nominee(&spouse) }),
    );

    let response = member.preview_form(couple.clone()).await.expect(200);
    assert_eq!(response.header("content-type"), "application/pdf");
    assert!(response.header("content-disposition").contains("enrollment_form_preview.pdf"));
    let preview = pdf::text(&response.bytes);
    assert!(
        preview.contains("PREVIEW — not yet issued")
            && preview.contains("00000000-0000-0000-0000-000000000000"),
        "{preview}"
    );

    let policy = member.buy(couple).await;
    app.admin.activate(&policy, json!({ "external_policy_id": "000731" })).await;
    let issued = pdf::text(
        &member
            .client
            .get(&member.policy_path(&policy, "/enrollment_form"))
            .await
            .expect(200)
            .bytes,
    );
    assert!(
        !issued.to_lowercase().contains("preview") && issued.contains(&text(&policy["id"])),
        "{issued}"
    );
    assert!(
        issued.contains("Policy number 000731") && issued.contains("15 Jan 2027 to 14 Jan 2028"),
        "{issued}"
    );

    for part in [
        "Sahyadri Health",
        "Applicant Name Ms Asha Rao Date of birth 21 Jun 1990",
        "14 Lake Road, Pune",
        "Sum insured ₹5,00,000.00",
        "2 Ms Meera Rao Spouse Female 15 Apr 1992 34",
        "Nominee Name Ms Meera Rao Relationship Spouse",
        "Annual premium ₹5,840.00",
    ] {
        assert!(preview.contains(part) && issued.contains(part), "{part} is not in {issued}");
    }
}

#[tokio::test]
async fn names_in_every_script_can_be_copied() {
    let app = TestApp::start().await;
    let names = [NAMES.as_slice(), &[("李", "明"), ("Fe\u{331}mi", "Griffin")]].concat();
    let copied = pdf::text(&form_for(&app, &app.member().await, &names).await);
    assert!(copied.contains("Members covered") && copied.contains("Annual premium"), "{copied}");
    for (first_name, last_name) in names {
        assert!(
            copied.contains(&format!("{first_name} {last_name}")),
            "{first_name} {last_name} is not in {copied}"
        );
    }
}

#[tokio::test]
async fn long_names_wrap_and_nothing_is_cut() {
    let app = TestApp::start().await;
    let (with_spaces, without) = ("Qwerty ".repeat(17) + "Q", "W".repeat(80));
    let member = app.member_with(json!({ "address": "Z\n".repeat(499) })).await;
    let form = form_for(&app, &member, &[(with_spaces.as_str(), without.as_str()); 19]).await;

    let words = pdf::words(&form);
    assert!(
        words.iter().all(|(_, right, bottom)| *right < 595.28 - 44.0 && *bottom < 841.89 - 25.0)
    );
    let times =
        |letter: char| words.iter().map(|(word, ..)| word.matches(letter).count()).sum::<usize>();
    assert_eq!(
        [times('Q'), times('W') - "PREVIEW".matches('W').count(), times('Z')],
        [19 * 18, 19 * 80, 499]
    );
    let name_column_ends = 44.0 + 0.48 * (595.28 - 88.0);
    assert!(
        words
            .iter()
            .filter(|(word, ..)| word.starts_with(['Q', 'W']))
            .all(|(_, right, _)| *right < name_column_ends)
    );
    assert!(pdf::text(&form).contains("Annual premium ₹7,300.00"));
}

#[tokio::test]
async fn twenty_long_names_in_every_script_still_fit_the_size_limit() {
    let app = TestApp::start().await;
    let long: Vec<(String, String)> = NAMES
        .iter()
        .cycle()
        .take(19)
        .map(|(first, last)| (format!("{first} ").repeat(15), last.repeat(15)))
        .collect();
    let names: Vec<(&str, &str)> =
        long.iter().map(|(first, last)| (first.as_str(), last.as_str())).collect();
    assert!(
        pdf::text(&form_for(&app, &app.member().await, &names).await).contains("Annual premium")
    );
}
