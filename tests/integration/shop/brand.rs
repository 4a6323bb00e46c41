use crate::support::*;

fn identity() -> Value {
    json!({ "name": "Konkan <Fishers> & Co", "address": "1 Jetty Road\nRatnagiri", "support_phone": "1800 555 0100",
            "support_email": "help@example.com", "accent_colour": "#FFFF00" })
}

#[tokio::test]
async fn the_name_and_contacts_are_on_pages_mail_and_pdfs() {
    let app = TestApp::start().await;
    app.admin
        .patch(
            "/organisation",
            json!({ "support_phone": "ask", "support_email": "x", "accent_colour": "red;}" }),
        )
        .await
        .invalid(&["support_phone", "support_email", "accent_colour"]);
    app.admin.patch("/organisation", identity()).await.ok();
    app.admin.put_bytes("/organisation/logo", LOGO).await.ok();
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;

    let browser = app.browser_of(&member.email).await;
    for (client, path) in [
        (&app.anyone, "/"),
        (&app.anyone, "/sign-in"),
        (&browser, "/my"),
        (&browser, "/my/family/nobody"),
    ] {
        let page = client.get(path).await.text();
        for shown in [
            "Konkan &lt;Fishers&gt; &amp; Co</title>",
            "mailto:help@example.com",
            "1800 555 0100",
            "<img src=\"/files/",
        ] {
            assert!(page.contains(shown), "{path} lacks {shown}: {page}");
        }
    }
    for document in ["/enrollment_form", "/certificate"] {
        let words = pdf::text(
            &member.client.get(&member.policy_path(&policy, document)).await.expect(200).bytes,
        );
        assert!(
            words.contains("Konkan <Fishers> & Co") && words.contains("1 Jetty Road, Ratnagiri"),
            "{words}"
        );
    }
    let mail = app.mails_about(&member.email, "is active").await.remove(0);
    assert_eq!(mail["sender_name"], "Konkan <Fishers> & Co");
    assert_eq!(mail["attachment_names"], json!(["certificate.pdf", "enrollment_form.pdf"]));
    assert!(text(&mail["text"]).contains("help@example.com"), "{mail}");
    let html = text(&mail["html"]);
    assert!(
        html.contains("Konkan &#60;Fishers&#62; &#38; Co") && !html.contains("<Fishers>"),
        "{html}"
    );
}

#[tokio::test]
async fn a_logo_is_checked_by_its_content_and_served_only_as_a_picture() {
    let app = TestApp::start().await;
    let upload = async |bytes: &[u8]| app.admin.put_bytes("/organisation/logo", bytes).await;
    for bad in [
        b"<svg xmlns='http://www.w3.org/2000/svg' onload='alert(1)'/>",
        &LOGO[..LOGO.len() / 2],
        WORDING,
        b"",
    ] {
        upload(bad).await.invalid(&["file"]);
    }
    assert!(upload(&vec![0; (12 << 20) + 1]).await.expect(413).text().contains("12 MiB"));

    let saved = upload(&[LOGO, b"<script>alert(1)</script>"].concat()).await.ok();
    let served = app.anyone.get(&format!("/files/{}", text(&saved["logo_id"]))).await.expect(200);
    assert_eq!(
        (served.header("content-type"), served.header("x-content-type-options")),
        ("image/png", "nosniff")
    );
    assert!(!served.text().contains("script"));
    assert_eq!(app.admin.delete("/organisation/logo").await.ok()["logo_id"], Value::Null);
}

#[tokio::test]
async fn a_line_that_is_switched_off_leaves_the_pages_but_not_its_members() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    app.studio(&app.location(json!({})).await).await;
    let (browser, console) =
        (app.browser_of(&member.email).await, app.browser_of(ADMIN_EMAIL).await);
    for (health, studios) in [(true, true), (true, false), (false, true)] {
        app.admin
            .patch("/organisation", json!({ "sells_health": health, "rents_studios": studios }))
            .await
            .ok();
        let (home, own) = (app.anyone.get("/").await.text(), browser.get("/my").await.text());
        let settings = console.get("/console/organisation").await.text();
        assert_eq!(
            (home.contains("Family Health"), home.contains("Studios to rent")),
            (health, studios)
        );
        assert_eq!(
            (own.contains("href=\"/plans\""), own.contains("href=\"/rent\"")),
            (health, studios)
        );
        assert_eq!(
            (settings.contains("/console/benefits"), settings.contains("/console/lockouts")),
            (health, studios)
        );
        assert_eq!(
            (browser.get("/plans").await.status == 200, browser.get("/rent").await.status == 200),
            (health, studios)
        );
        let path = format!("/my/policies/{}", text(&policy["id"]));
        assert!(own.contains(&path));
        browser.get(&path).await.expect(200);
    }
}

fn encoded(picture: impl Into<image::DynamicImage>, format: image::ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    picture.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[tokio::test]
async fn a_white_logo_gets_a_dark_ground_a_photo_is_scaled_down_and_a_strip_is_refused() {
    let app = TestApp::start().await;
    let upload = async |bytes: Vec<u8>| app.admin.put_bytes("/organisation/logo", &bytes).await;
    let served = async |answer: Response| {
        let file = app.anyone.get(&format!("/files/{}", text(&answer.ok()["logo_id"]))).await;
        image::load_from_memory(&file.bytes).unwrap().into_rgb8()
    };
    let white = image::RgbaImage::from_fn(60, 60, |x, _| {
        image::Rgba([255, 255, 255, if x % 20 > 9 { 255 } else { 0 }])
    });
    let logo = served(upload(encoded(white, image::ImageFormat::Png)).await).await;
    assert!(logo.pixels().any(|pixel| pixel[0] == 255) && logo.pixels().any(|pixel| pixel[0] < 40));
    let grey =
        |width: u32, height: u32| image::GrayImage::from_pixel(width, height, image::Luma([90]));
    assert_eq!(
        served(upload(encoded(grey(4624, 1156), image::ImageFormat::Jpeg)).await)
            .await
            .dimensions(),
        (240, 60)
    );
    assert!(
        upload(encoded(grey(1200, 100), image::ImageFormat::Png))
            .await
            .expect(400)
            .text()
            .contains("on two lines")
    );
}

#[tokio::test]
async fn the_organisations_texts_and_an_outages_cause_are_in_the_members_language() {
    let app = TestApp::start().await;
    let english = json!({ "support_phone": "+915550100100", "support_hours": "Ten to five", "counter_instructions": "At the dairy" });
    app.admin.patch("/organisation", english).await.ok();
    for texts in
        [json!({ "support_hours": "दस से पाँच" }), json!({ "counter_instructions": "डेयरी पर" })]
    {
        app.admin.patch("/organisation", json!({ "translations": { "hi": texts } })).await.ok();
    }
    app.admin
        .patch("/organisation", json!({ "translations": { "xx": {} } }))
        .await
        .invalid(&["translations.xx"]);
    let (member, benefit) = (app.member().await, app.benefit().await);
    member.client.put(&member.path("/language"), json!({ "language": "hi" })).await.ok();
    let policy = member.buy(alone(&benefit)).await;
    let browser = app.browser_of(&member.email).await;
    let page = browser.get(&format!("/my/policies/{}/pay", text(&policy["id"]))).await.text();
    let form = pdf::text(
        &browser.get(&format!("/my/policies/{}/form.pdf", text(&policy["id"]))).await.bytes,
    );
    let mail = text(&app.inbox(&member.email).await.pop().unwrap()["text"]);
    assert!(
        page.contains("डेयरी पर")
            && [page, form, mail]
                .iter()
                .all(|shown| shown.contains("दस से") && !shown.contains("Ten to five"))
    );

    app.fault("fhir", "error", 0, 10).await;
    let other = alone(&app.benefit().await).to_string();
    let refused = browser
        .submit(&format!("/buy/{benefit}/review"), "buy_policy", &[("application:json", &other)])
        .await;
    let said = String::from_iter(
        form_urlencoded::parse(refused.header("set-cookie").as_bytes())
            .map(|(_, value)| value.into_owned()),
    ) + &refused.text();
    assert!(said.contains("के साथ जवाब दिया") && !said.contains("it answered"), "{said}");
}
