use crate::support::*;

async fn certificate(member: &Member, policy: &Value) -> Vec<u8> {
    member.client.get(&member.policy_path(policy, "/certificate")).await.expect(200).bytes
}

/// The address that is printed beside the code.
fn link_on(certificate: &[u8]) -> String {
    pdf::text(certificate).split(' ').find(|word| word.contains("/verify/")).unwrap().to_owned()
}

#[tokio::test]
async fn a_certificate_is_checked_by_anyone_until_its_link_is_revoked() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let policy = member.buy(application(&app.benefit().await, &[&member.spouse().await])).await;
    let links = member.policy_path(&policy, "/verification_links");
    member.client.get(&member.policy_path(&policy, "/certificate")).await.expect(409);
    member.client.post(&links, json!({})).await.expect(409);

    app.admin.activate(&policy, json!({ "external_policy_id": "KG-7" })).await;
    let printed = link_on(&certificate(&member, &policy).await);
    assert_eq!(printed, link_on(&certificate(&member, &policy).await));
    let made = text(&member.client.post(&links, json!({})).await.created()["url"]);
    for link in [&printed, &made] {
        let answer = app.anyone.get(link).await.expect(200);
        assert!(answer.header("cache-control").contains("no-store"));
        let page = answer.text();
        assert!(
            ["This cover is in force", "KG-7", "Rao (spouse)", "Sahyadri Health"]
                .iter()
                .all(|shown| page.contains(shown)),
            "{page}"
        );
        assert!(
            ["Jun 1990", "5550100123", &member.email, &member.id]
                .iter()
                .all(|private| !page.contains(private)),
            "{page}"
        );
    }

    member.client.delete(&links).await.expect(204);
    for link in [&printed, &made, "/verify/%00"] {
        app.anyone.get(link).await.expect(404);
    }
    app.anyone.get(&link_on(&certificate(&member, &policy).await)).await.expect(200);
}

#[tokio::test]
async fn the_verification_page_says_when_cover_has_not_begun_or_is_over() {
    let app = TestApp::start().await;
    let (member, policy) =
        app.insured(&app.benefit().await, term("2027-02-01", "2027-03-31")).await;
    let link = link_on(&certificate(&member, &policy).await);
    let days = [
        ("2027-01-31", "is not in force", "Cover starts on 1 Feb 2027."),
        ("2027-02-01", "is in force", ""),
        ("2027-03-31", "is in force", ""),
        ("2027-04-01", "is not in force", "Cover ended on 31 Mar 2027."),
    ];
    for (day, verdict, why) in days {
        app.set_day(day).await;
        let page = app.anyone.get(&link).await.expect(200).text();
        assert!(page.contains(verdict) && page.contains(why), "{day}: {page}");
    }
}

#[tokio::test]
async fn cancelled_cover_is_in_force_on_the_last_day_that_was_charged() {
    let app = TestApp::start().await;
    let (member, policy) = app.insured(&app.benefit().await, json!({})).await;
    let link = link_on(&certificate(&member, &policy).await);
    app.set_day("2027-06-10").await;
    app.admin.decide(&member.ask(&policy, "cancel", json!({})).await.ok(), "approve").await.ok();
    assert!(app.anyone.get(&link).await.text().contains("is in force"));
    app.set_day("2027-06-11").await;
    assert!(app.anyone.get(&link).await.text().contains("is not in force"));
}

#[tokio::test]
async fn a_new_name_is_on_the_certificate_only_once_it_is_accepted() {
    let app = TestApp::start().await;
    let member = app.member().await;
    let spouse = member.spouse().await;
    let policy = member.buy(application(&app.benefit().await, &[&spouse])).await;
    app.admin.activate(&policy, json!({})).await;
    member
        .client
        .patch(&member.path(&format!("/dependants/{spouse}")), json!({ "first_name": "Someone" }))
        .await
        .ok();
    let before = certificate(&member, &policy).await;
    assert!(!pdf::text(&before).contains("Someone"));
    assert!(!app.anyone.get(&link_on(&before)).await.text().contains("Someone"));

    let review = text(&app.admin.get("/policy_reviews").await.ok()["data"][0]["id"]);
    assert!(
        app.admin.post(&format!("/policy_reviews/{review}/accept"), json!({})).await.status < 300
    );
    assert!(pdf::text(&certificate(&member, &policy).await).contains("Someone Rao"));
}

#[tokio::test]
async fn a_large_family_and_long_texts_still_fit_on_one_page() {
    let app = TestApp::start().await;
    let benefit =
        app.benefit_with(json!({ "plans": { "1A7C": plan(9000), "1A9C": plan(9900) } })).await;
    let steps = "Ring the helpline before you are admitted, and keep every bill.\n".repeat(15);
    app.admin
        .patch(&format!("/benefits/{benefit}"), json!({ "information": { "how_to_claim": steps } }))
        .await
        .ok();
    for children in [7, 9] {
        let (member, mut ids) = (app.member().await, Vec::new());
        for year in 0..children {
            let name = "Venkata Naga Lakshmi Sai ".repeat(4);
            ids.push(
                member
                    .add(with(
                        person("child", &name, &format!("201{year}-01-01")),
                        json!({ "last_name": name }),
                    ))
                    .await,
            );
        }
        let policy = member
            .buy(application(&benefit, &Vec::from_iter(ids.iter().map(String::as_str))))
            .await;
        app.admin.activate(&policy, json!({})).await;
        let pdf = certificate(&member, &policy).await;
        assert_eq!(pdf::page_count(&pdf), 1);
        assert_eq!(pdf::text(&pdf).matches("Lakshmi").count(), children * 8);
    }
}
