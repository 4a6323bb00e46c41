use crate::support::*;

#[tokio::test]
async fn anyone_prices_a_family_from_its_ages_unless_the_catalogue_is_private() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let cases = [
        ("", "₹3,650"),
        ("age=35&spouse_age=33&child_ages=8,+5", "₹8,760"),
        ("age=३५&spouse_age=33&child_ages=0", "₹7,300"),
        ("age=35&child_ages=5", "There is no plan for 1 adult and 1 child."),
        ("age=23", "anyone under 25 counts as a child"),
        ("age=thirty", "in whole years"),
        ("child_ages=5", "Give your own age too"),
        ("age=35&child_ages=8,+53", "A child must be younger than the policyholder."),
        ("age=35&parent_ages=6", "A parent must be older than the policyholder."),
    ];
    for (query, shown) in cases {
        for page in ["/", "/plans"] {
            let answer = app.anyone.get(&format!("{page}?{query}")).await.expect(200).text();
            assert!(answer.contains(shown) && !answer.contains("0.00"), "{page}?{query}: {answer}");
        }
    }

    app.admin.patch("/organisation", json!({ "public_catalogue": false })).await.ok();
    assert!(!app.anyone.get("/").await.expect(200).text().contains('₹'));
    let browser = app.browser_of(&app.member().await.email).await;
    for page in ["/plans", &format!("/plans/{benefit}"), "/rent"] {
        assert!(app.anyone.get(page).await.expect(303).header("location").starts_with("/sign-in?"));
        browser.get(page).await.expect(200);
    }
}

#[tokio::test]
async fn a_household_is_stored_whole_or_not_at_all_and_only_once() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.anyone.sign_up().await);
    let browser = app.browser_of(&member.email).await;
    let enter = async |child_born: &str| {
        let people = json!({ "1": person("spouse", "Meera", "1992-04-15"), "2": {}, "3": person("child", "Tara", child_born) });
        browser
            .post(
                "/api/enter_household",
                with(profile("Asha"), json!({ "benefit_id": benefit, "people": people })),
            )
            .await
    };
    let refusal = enter("1980-01-01").await.expect(400).text();
    assert!(refusal.contains("people.3.date_of_birth") && refusal.contains("Tara"), "{refusal}");
    assert_eq!(app.count("dependants").await, 0);

    for _ in 0..2 {
        assert!(enter("2020-01-01").await.expect(200).text().contains("/review"));
        assert_eq!(app.count("dependants").await, 3);
    }
    let corrected = json!({ "1": person("spouse", "Mira", "1992-04-15"), "2": person("child", "Tara", "2019-01-01") });
    let details = with(
        profile("Asha"),
        json!({ "benefit_id": benefit, "people": corrected, "phone": "5550100999" }),
    );
    let too_young = [
        ("benefit_id", benefit.as_str()),
        ("salutation", "ms"),
        ("first_name", "Asha"),
        ("date_of_birth", "2016-01-01"),
        ("gender", "female"),
        ("phone", "5550100999"),
    ];
    assert!(
        browser
            .submit(&format!("/buy/{benefit}/family"), "enter_household", &too_young)
            .await
            .text()
            .contains("is only 11")
    );
    let priced_alone =
        browser.post("/api/enter_household?age=36", details).await.expect(200).text();
    assert!(priced_alone.contains("₹7,300 a year, not ₹3,650"), "{priced_alone}");
    assert_eq!(app.count("dependants").await, 3);
    let review = browser.get(&format!("/buy/{benefit}/review")).await.expect(200).text();
    assert!(
        review.contains("₹7,300")
            && ["Mira Rao", "1 Jan 2019", "5550100999"].iter().all(|shown| review.contains(shown)),
        "{review}"
    );
}
