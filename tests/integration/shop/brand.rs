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
    assert!(upload(&vec![0; (2 << 20) + 1]).await.expect(413).text().contains("2 MiB"));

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
