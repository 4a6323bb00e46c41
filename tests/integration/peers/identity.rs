use std::collections::BTreeMap;

use super::{Peer, post_form};
use crate::support::*;

const SITE: &str = "https://cover.example.com";

async fn serve(app: &TestApp, peer: &Peer, issuer: &str) -> (Process, Client) {
    app.serve(&[
        ("SSL_CERT_FILE", &peer.authority),
        ("COVERDESK_PUBLIC_URL", SITE),
        ("COVERDESK_JWKS_URL", &peer.url("/jwks")),
        ("COVERDESK_JWKS_ISSUER", issuer),
        ("COVERDESK_JWKS_AUDIENCE", "coverdesk-api"),
        ("COVERDESK_OIDC_CLIENT_ID", "coverdesk"),
        ("COVERDESK_OIDC_CLIENT_SECRET", "a secret"),
    ])
    .await
}

fn cookies_of(response: &Response) -> impl Iterator<Item = (String, String)> {
    response.headers.get_all("set-cookie").iter().map(|cookie| {
        let pair = cookie.to_str().unwrap().split(';').next().unwrap();
        (pair.split('=').next().unwrap().to_owned(), pair.to_owned())
    })
}

/// Signs in and consents on the provider's own pages. Gives the path that it sends the browser back to.
async fn sign_in_at(peer: &Peer, start: &str, login: &str) -> String {
    let (mut at, mut jar) = (start.to_owned(), BTreeMap::new());
    let mut forms =
        [format!("prompt=login&login={login}&password=any"), "prompt=consent".to_owned()]
            .into_iter();
    while !at.starts_with(SITE) {
        let browser =
            peer.client.header("cookie", &Vec::from_iter(jar.values().cloned()).join("; "));
        let response = match at.contains("/interaction/") {
            true => post_form(&browser, &at, &forms.next().unwrap()).await,
            false => browser.get(&at).await,
        };
        jar.extend(cookies_of(&response));
        at = response.expect(303).header("location").to_owned();
    }
    at.replace(SITE, "")
}

#[tokio::test]
async fn a_member_signs_in_to_the_pages_at_oidc_provider_from_their_own_browser_only() {
    let app = TestApp::start().await;
    let peer = Peer::web_servers(&app).await;
    let (_server, anyone) = serve(&app, &peer, &peer.client.base_url).await;
    assert!(anyone.get("/sign-in").await.text().contains("/sign-in/provider"));
    assert!(!app.anyone.get("/sign-in").await.text().contains("/sign-in/provider"));
    let depart = async || {
        let response = anyone.get("/sign-in/provider?next=/account").await.expect(303);
        let browser = anyone.header("cookie", &cookies_of(&response).next().unwrap().1);
        (browser, response.header("location").to_owned())
    };

    for _ in 0..2 {
        let ((browser, start), (another, _)) = (depart().await, depart().await);
        let back = sign_in_at(&peer, &start, "asha").await;
        anyone.get(&back).await.expect(401);
        another.get(&back).await.expect(401);
        let arrived = browser.get(&back).await.expect(303);
        assert_eq!(arrived.header("location"), "/account");
        let page = browser.with_session_from(&arrived).get("/account").await.expect(200);
        assert!(page.text().contains("Signed in as asha"));
        browser.get(&back).await.expect(502);
    }
    assert_eq!(app.count("users WHERE role = 'member' AND external_id = 'asha'").await, 1);
}

#[tokio::test]
async fn oidc_providers_tokens_count_and_the_log_says_why_one_does_not() {
    let app = TestApp::start().await;
    let peer = Peer::web_servers(&app).await;
    let (rsa, es512) =
        (peer.token("&resource=urn:RS256").await, peer.token("&resource=urn:ES512").await);

    let (server, anyone) = serve(&app, &peer, &peer.client.base_url).await;
    assert_eq!(anyone.bearer(&rsa).get("/auth/me").await.ok()["external_id"], "coverdesk");
    anyone.bearer(&es512).get("/auth/me").await.refused(401, "CD-1001");
    eventually("the cause", async || server.output().find("its algorithm is not supported")).await;

    let (server, anyone) = serve(&app, &peer, &peer.url("/")).await;
    anyone.bearer(&rsa).get("/auth/me").await.refused(401, "CD-1001");
    eventually("the cause", async || server.output().find("not exactly COVERDESK_JWKS_ISSUER"))
        .await;
    assert!(!server.output().contains(&rsa));
}
