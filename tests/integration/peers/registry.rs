use super::Peer;
use crate::support::*;

#[tokio::test]
async fn medplum_finds_follows_and_registers_patients_and_an_ended_token_is_replaced() {
    let app = TestApp::start().await;
    let (peer, benefit) = (Peer::web_servers(&app).await, app.benefit().await);
    let fhir = peer.client.bearer(&peer.token("").await);
    let patient = |more: Value| {
        let name = json!([{ "family": "Rao", "given": ["Anil", "Kumar"] }]);
        with(json!({ "resourceType": "Patient", "name": name, "birthDate": "1990-06-21" }), more)
    };
    let numbers = json!([{ "system": "urn:other", "value": "X-1" }, { "system": "urn:ours", "value": "0042" }]);
    let kept =
        fhir.post("/fhir/Patient", patient(json!({ "identifier": numbers }))).await.created();
    let link = json!([{ "type": "replaced-by", "other": { "reference": format!("Patient/{}", text(&kept["id"])) } }]);
    fhir.post("/fhir/Patient", patient(json!({ "link": link }))).await.created();

    let (_server, anyone) = app
        .serve(&[
            ("SSL_CERT_FILE", &peer.authority),
            ("COVERDESK_FHIR_URL", &peer.url("/fhir")),
            ("COVERDESK_FHIR_TOKEN_URL", &peer.url("/token")),
            ("COVERDESK_FHIR_CLIENT_ID", "coverdesk"),
            ("COVERDESK_FHIR_CLIENT_SECRET", "a secret"),
            ("COVERDESK_FHIR_MRN_SYSTEM", "urn:ours"),
        ])
        .await;
    let record_of = async |first_name: &str| {
        let member = anyone.sign_up().await.onboarded(json!({ "first_name": first_name })).await;
        member.buy(alone(&benefit)).await;
        member.client.get("/mrns").await.ok()["data"][0]["external_mrn"].clone()
    };

    assert_eq!(record_of("Anil Kumar").await, json!({ "mrn": "0042", "temp_number": kept["id"] }));
    assert_eq!(
        peer.client.get("/end-tokens").await.text(),
        "2",
        "the test's, and one for all the calls"
    );
    let new = record_of("Zoya").await;
    let fhir = peer.client.bearer(&peer.token("").await);
    let found = fhir.get("/fhir/Patient?given=Zoya").await.ok();
    assert_eq!(column(&found["entry"], "resource")[0]["id"], new["temp_number"]);
    assert_eq!(
        column(&fhir.get("/fhir/Patient").await.ok()["entry"], "resource")
            .as_array()
            .unwrap()
            .len(),
        3
    );
}
