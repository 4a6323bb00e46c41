use accounts::named_users::NamedUsers;

use super::Family;
use crate::support::*;

async fn found(app: &TestApp, list: &str, q: &str) -> Value {
    let q: String = form_urlencoded::byte_serialize(q.as_bytes()).collect();
    column(&app.admin.get(&format!("/{list}?q={q}")).await.ok(), "id")
}

/// So many have these letters that they cannot be listed, and each row is tested in its turn.
async fn make_common(app: &TestApp, words: &str) {
    app.sql(&format!(
        "INSERT INTO users (id, role, search_text, created_at)
         SELECT gen_random_uuid(), 'staff', '{words}', '2020-01-01' FROM generate_series(1, {})",
        NamedUsers::MAX_IDS
    ))
    .await;
}

#[tokio::test]
async fn a_name_is_found_however_it_is_spelt() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    for (first_name, last_name, searches) in [
        ("Anita", "D’Souza", &["D'Souza", "dsouza anita"][..]),
        ("José", "Gonçalves", &["Jose Goncalves", "JOSÉ"]),
        ("T.K.", "Sundaresan", &["TK Sundaresan", "t k sundaresan"]),
        ("Bhuvana", "R", &["R. Bhuvana"]),
        ("लक्\u{200D}ष्मी", "", &["लक्ष्मी", "\u{202A}लक्\u{200C}ष्मी"]),
    ] {
        let member =
            app.member_with(json!({ "first_name": first_name, "last_name": last_name })).await;
        let policy = member.buy(alone(&benefit)).await;
        for q in searches {
            assert_eq!(found(&app, "insurance_policies", q).await, json!([policy["id"]]), "{q}");
            assert_eq!(found(&app, "users", q).await, json!([member.id]), "{q}");
        }
    }
    let numbered = json!({ "external_policy_id": "HX-44102277" });
    let (_, policy) = app.insured(&benefit, numbered).await;
    for q in ["HX-4410\u{200B}2277", "४४१०\u{200B}२२"] {
        assert_eq!(found(&app, "insurance_policies", q).await, json!([policy["id"]]), "{q}");
    }
    assert_eq!(found(&app, "users", "\u{202A}+९१ ५५५०१ ००१२३").await.as_array().unwrap().len(), 6);
}

#[tokio::test]
async fn a_relative_finds_her_member_and_only_the_policies_that_cover_her() {
    let family = Family::insured().await;
    let Family { app, member, spouse, policy, .. } = &family;
    member.buy(alone(&app.benefit().await)).await;
    member.client.patch(&family.dependant(spouse), json!({ "last_name": "Iyer" })).await.ok();
    app.lockout_of(
        Member {
            client: member.client.clone(),
            id: member.id.clone(),
            email: member.email.clone(),
        },
        &app.location(json!({})).await,
        json!({}),
    )
    .await;
    for is_common in [false, true] {
        for q in ["Meera Iyer", "iyer", "ye"] {
            assert_eq!(
                found(app, "insurance_policies", q).await,
                json!([policy["id"]]),
                "{q} {is_common}"
            );
            assert_eq!(found(app, "users", q).await[0], member.id, "{q} {is_common}");
            assert_eq!(found(app, "lockouts", q).await, json!([]), "staff learn of no family");
        }
        assert_eq!(found(app, "insurance_policies", "Asha Iyer").await, json!([]), "two people");
        assert_ne!(found(app, "users", "Asha Iyer").await[0], member.id);
        assert_eq!(found(app, "lockouts", "asha").await.as_array().unwrap().len(), 1);
        make_common(app, "xasha xmeera xiyer").await;
    }
}

#[tokio::test]
async fn whole_matches_come_first_on_every_page() {
    let app = TestApp::start().await;
    let (benefit, mut policies, mut members) = (app.benefit().await, Vec::new(), Vec::new());
    for last_name in ["Kumar", "Kumari", "Kumar", "Kumaran"] {
        let member = app.member_with(json!({ "first_name": "Ram", "last_name": last_name })).await;
        policies.push(member.buy(alone(&benefit)).await["id"].clone());
        members.push(json!(member.id));
    }
    for is_common in [false, true] {
        for (list, ids) in
            [("insurance_policies?status=pending", &policies), ("users?role=member", &members)]
        {
            let (path, mut after) = (format!("/{list}&q=ram kumar&limit=1"), String::new());
            for (offset, index) in [2, 0, 3, 1].into_iter().enumerate() {
                let by_offset = app.admin.get(&format!("{path}&offset={offset}")).await.ok();
                let by_cursor = app.admin.get(&format!("{path}{after}")).await.ok();
                assert_eq!(
                    [&by_offset["data"][0]["id"], &by_cursor["data"][0]["id"]],
                    [&ids[index]; 2],
                    "{list} {is_common}"
                );
                assert_eq!(by_offset["total"], 4);
                after = by_cursor["next_cursor"]
                    .as_str()
                    .map(|cursor| format!("&cursor={cursor}"))
                    .unwrap_or_default();
            }
            assert_eq!(after, "");
        }
        make_common(&app, "ramya kumaraswamy").await;
        app.sql(
            "INSERT INTO insurance_policies SELECT (jsonb_populate_record(p, jsonb_build_object('id', gen_random_uuid(), 'status', 'rejected'))).*
             FROM insurance_policies p, generate_series(1, 30) WHERE status = 'pending'",
        )
        .await;
    }
}

#[tokio::test]
async fn a_part_that_more_than_a_page_of_members_share_has_its_total_on_every_page() {
    let app = TestApp::start().await;
    let (benefit, (_, email)) = (app.benefit().await, app.staff("agent").await);
    let (agent, mut newest_first) = (app.token_of(&email).await, Vec::new());
    for name in ["Zainab"].into_iter().chain(["Lakshmi"; 23]) {
        let id = text(&agent.post("/users", profile(name)).await.created()["id"]);
        let member = Member { id, email: String::new(), client: agent.clone() };
        newest_first.insert(0, member.buy(alone(&benefit)).await);
    }
    app.admin.activate(&newest_first[0], json!({})).await;
    let page = async |rest: &str| {
        app.admin.get(&format!("/insurance_policies?q=akshmi&limit=10{rest}")).await.ok()
    };
    let second = format!("&cursor={}", text(&page("").await["next_cursor"]));
    for (rest, rows, total) in [
        ("", 0..10, 23),
        ("&offset=10", 10..20, 23),
        (&second, 10..20, 23),
        ("&offset=30", 0..0, 23),
        ("&status=pending", 1..11, 22),
    ] {
        let (found, ids) =
            (page(rest).await, newest_first[rows].iter().map(|policy| &policy["id"]));
        assert_eq!(column(&found, "id"), json!(Vec::from_iter(ids)), "{rest}");
        assert_eq!(found["total"], total, "{rest}");
    }
}

#[tokio::test]
async fn user_id_filters_the_policies_as_primary_user_id_does() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let (member, policy) = app.insured(&benefit, json!({})).await;
    app.insured(&benefit, json!({})).await;
    let page = app.admin.get(&format!("/insurance_policies?user_id={}", member.id)).await.ok();
    assert_eq!(column(&page, "id"), json!([policy["id"]]));
}
