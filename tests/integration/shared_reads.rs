//! Batched lookups and the benefit's cache, against PostgreSQL.

use futures::future::join_all;
use platform::db::{Batcher, Lookup};
use sqlx::{Connection, PgConnection, PgPool};

use crate::support::*;

/// Waits while someone holds the advisory lock of this number.
const HANGS: i64 = 77;

/// Gives 600 divided by the key, and the size of its batch.
struct Divided;

impl Lookup for Divided {
    type Key = i64;
    type Found = (i64, i32);

    async fn fetch(connection: &mut PgConnection, keys: &[i64]) -> sqlx::Result<Vec<(i64, i32)>> {
        let sql = "SELECT 600 / key, cardinality($1)
                   FROM unnest($1) WITH ORDINALITY asked (key, place), pg_advisory_xact_lock_shared(key)
                   ORDER BY place";
        sqlx::query_as(sql).bind(keys).fetch_all(connection).await
    }
}

async fn pool_of(connections: u32) -> (PgPool, PgConnection) {
    let url = empty_database().await;
    let pool = coverdesk::connection::connect(&url, connections).await.unwrap();
    (pool, PgConnection::connect(&url).await.unwrap())
}

#[tokio::test]
async fn requests_that_arrive_together_share_a_query_and_get_their_own_answers() {
    let batcher = Batcher::<Divided>::new(&pool_of(4).await.0);
    let keys = [1, 2, 3, 3, 600, 5];
    let found = join_all(keys.map(|key| batcher.find(key))).await;
    let (answers, sizes): (Vec<i64>, Vec<i32>) = found.into_iter().map(Result::unwrap).unzip();
    assert_eq!(answers, [600, 300, 200, 200, 1, 120]);
    assert_eq!(sizes, [6; 6]);
}

#[tokio::test]
async fn a_key_that_fails_does_not_fail_its_batch() {
    let batcher = Batcher::<Divided>::new(&pool_of(4).await.0);
    let found = join_all([1, 2, 0, 3].map(|key| batcher.find(key))).await;
    let answers: Vec<Option<i64>> = found.into_iter().map(|found| Some(found.ok()?.0)).collect();
    assert_eq!(answers, [Some(600), Some(300), None, Some(200)]);
}

#[tokio::test]
async fn a_lone_lookup_is_answered_while_the_query_before_it_hangs() {
    let (pool, mut blocker) = pool_of(4).await;
    let batcher = Batcher::<Divided>::new(&pool);
    sqlx::query("SELECT pg_advisory_lock($1)").bind(HANGS).execute(&mut blocker).await.unwrap();
    let (hung, ()) = tokio::join!(biased; batcher.find(HANGS), async {
            let waiting = "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'";
    eventually("the query to hang", async || sqlx::query(waiting).fetch_optional(&pool).await.unwrap()).await;
    assert_eq!(batcher.find(2).await.unwrap(), (300, 1));
            blocker.close().await.unwrap();
        });
    // Had the second lookup waited for the first to be given up, the first would be an error.
    assert_eq!(hung.unwrap().0, 600 / HANGS);
}

#[tokio::test]
async fn a_request_that_is_dropped_leaves_the_others_their_answers() {
    let batcher = Batcher::<Divided>::new(&pool_of(4).await.0);
    for key in [1, 2] {
        assert!(futures::poll!(std::pin::pin!(batcher.find(key))).is_pending());
    }
    assert_eq!(batcher.find(3).await.unwrap(), (200, 3));
}

#[tokio::test]
async fn a_preview_on_one_server_shows_an_edit_made_on_another_at_once() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let elsewhere = app.admin.at(&app.second_server(|_| {}).await);
    let edit = async |change| elsewhere.patch(&format!("/benefits/{benefit}"), change).await.ok();
    let annual =
        async || member.preview(alone(&benefit)).await.ok()["premium_amounts"]["annual"].clone();

    assert_eq!(annual().await, 365_000);
    edit(json!({ "benefit_details": { "plans": { "1A": plan(4000) } } })).await;
    assert_eq!(annual().await, 400_000);
    edit(json!({ "status": "inactive" })).await;
    member.preview(alone(&benefit)).await.expect(404);
}

#[tokio::test]
async fn a_purchase_on_one_server_follows_an_edit_made_on_another_at_once() {
    let app = TestApp::start().await;
    let provider = app.admin.provider(json!({})).await;
    let benefit = app.admin.benefit_of(&provider, json!({})).await;
    let elsewhere = app.admin.at(&app.second_server(|_| {}).await);
    let edit = async |path: String, change| elsewhere.patch(&path, change).await.ok();
    let annual =
        async || app.member().await.buy(alone(&benefit)).await["premium_amounts"]["annual"].clone();

    assert_eq!(annual().await, 365_000);
    let dearer = json!({ "benefit_details": { "plans": { "1A": plan(4000) } } });
    edit(format!("/benefits/{benefit}"), dearer).await;
    assert_eq!(annual().await, 400_000);

    let registry_calls = app.calls().await["fhir"].clone();
    edit(format!("/benefit_providers/{provider}"), json!({ "registers_patients": false })).await;
    assert_eq!(annual().await, 400_000);
    assert_eq!(app.calls().await["fhir"], registry_calls);

    edit(format!("/benefits/{benefit}"), json!({ "status": "inactive" })).await;
    let member = app.member().await;
    member.client.post(&member.path("/insurance_policies"), alone(&benefit)).await.expect(404);
}

#[tokio::test]
async fn a_partner_and_an_admin_read_and_preview_with_as_few_queries_as_the_member() {
    let app = TestApp::start().await;
    let (benefit, key) = (app.benefit().await, app.admin.api_key("partner", &[]).await);
    let member = app.anyone.partner_member(&key, "one").await.onboarded(json!({})).await;
    let partner = app.anyone.token_for_key(&text(&key["key"])).await;
    let (preview, policy) =
        (member.preview(alone(&benefit)).await.ok(), member.buy(alone(&benefit)).await);
    for client in [&member.client, &partner, &app.admin] {
        let both = async {
            assert_eq!(client.get(&member.policy_path(&policy, "")).await.ok(), policy);
            let path = member.path("/insurance_policies/preview");
            assert_eq!(client.post(&path, alone(&benefit)).await.ok(), preview);
        };
        assert_eq!(logs::statements_during(both).await, 4);
    }
}

#[tokio::test]
async fn members_whose_reads_share_a_query_each_get_only_their_own() {
    let app = TestApp::start().await;
    let benefit = app.benefit().await;
    let mut owners = Vec::new();
    for _ in 0..4 {
        let member = app.member().await;
        let policy = member.buy(alone(&benefit)).await;
        owners.push((member, policy));
    }
    let pairs = owners.iter().flat_map(|reader| owners.iter().map(move |owner| (&reader.0, owner)));
    join_all(pairs.map(async |(reader, (owner, policy))| {
        let (as_owners, as_own) = (owner.policy_path(policy, ""), reader.policy_path(policy, ""));
        let (first, second) =
            tokio::join!(reader.client.get(&as_owners), reader.client.get(&as_own));
        if reader.id == owner.id {
            assert_eq!([&first.ok(), &second.ok()], [policy; 2]);
        } else {
            assert_eq!([first.status, second.status], [403, 404]);
        }
    }))
    .await;
}
