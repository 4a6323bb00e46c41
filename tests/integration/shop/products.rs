use crate::support::*;

#[tokio::test]
async fn a_policy_keeps_the_terms_that_were_accepted_and_gets_the_newest_helpline() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let path = format!("/benefits/{benefit}");
    let say = async |information: Value| {
        app.admin.patch(&path, json!({ "information": information })).await
    };
    let attach =
        async |pdf: &[u8]| app.admin.put_bytes(&format!("{path}/documents/wording"), pdf).await;
    say(json!({ "hospital_list_url": "javascript:alert(1)" }))
        .await
        .invalid(&["information.hospital_list_url"]);
    say(json!({ "covered": "Stays <b>over</b> a day\nAmbulance", "helpline": "1800 555 0100" }))
        .await
        .ok();
    let sold = attach(WORDING).await.ok();
    assert_eq!(sold["version"], 3);
    let shop = app.anyone.get(&format!("/plans/{benefit}")).await.text();
    assert!(shop.contains("<li>Stays &lt;b&gt;over") && shop.contains("<li>Ambulance"), "{shop}");

    let (member, policy) = app.insured(&benefit, json!({})).await;
    say(json!({ "covered": "Less", "helpline": "1800 555 0199" })).await.ok();
    assert_eq!(attach(b"%PDF-1.7 A new wording %%EOF").await.ok()["version"], 5);

    let held =
        member.client.get(&member.policy_path(&policy, "/details")).await.ok()["benefit"].take();
    assert_eq!(held["version"], 3);
    assert_eq!(
        held["information"],
        with(sold["information"].clone(), json!({ "helpline": "1800 555 0199" }))
    );
    let wording = app
        .anyone
        .get(&format!("/files/{}", text(&held["information"]["wording_id"])))
        .await
        .expect(200);
    assert_eq!(wording.bytes, WORDING);
    assert!(wording.header("content-disposition").starts_with("attachment"));
}

#[tokio::test]
async fn only_a_whole_pdf_within_the_limit_is_a_document() {
    let app = TestApp::start().await;
    let path = format!("/benefits/{}/documents", app.benefit().await);
    let attach = async |kind: &str, bytes: &[u8]| {
        app.admin.put_bytes(&format!("{path}/{kind}"), bytes).await
    };
    for bad in [&b"<html>%PDF-1.4 %%EOF"[..], b"%PDF-1.4 cut off", LOGO, b""] {
        attach("wording", bad).await.invalid(&["file"]);
    }
    attach("brochure", WORDING).await.invalid(&["document"]);
    let of_size = |size: usize| [&b"%PDF-"[..], &vec![b' '; size - 10], b"%%EOF"].concat();
    attach("information_sheet", &of_size(10 << 20)).await.ok();
    attach("information_sheet", &of_size((10 << 20) + 1)).await.expect(413);
    assert_eq!(app.count("uploaded_files").await, 1);
}
