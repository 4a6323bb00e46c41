//! A benchmark, and no test: `cargo test --release --test integration books::timing -- --ignored --nocapture`.

use std::time::Instant;

use super::*;

const LINES: usize = 10_000;

async fn median(name: &str, client: &Client, path: &str) {
    let mut times = Vec::new();
    for _ in 0..9 {
        let start = Instant::now();
        client.get(path).await.expect(200);
        times.push(start.elapsed());
    }
    times.sort();
    println!("{name}: {:.0?}", times[4]);
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "a benchmark"]
async fn a_long_statement_and_a_million_entries() {
    let office = Office::open().await;
    let app = &office.app;
    let rows = (0..LINES).map(|n| {
        format!(
            "f{n},self,Name{} Rao,1990-06-21,f,9{n:09},N-{n},2027-01-01,2027-12-31\n",
            String::from_iter(n.to_string().bytes().map(|digit| char::from(digit + 49)))
        )
    });
    let register = "family_id,relationship,first_name,date_of_birth,gender,phone,policy_number,start_date,end_date\n".to_owned() + &String::from_iter(rows);
    app.admin
        .post_bytes(&format!("/users/import?benefit_id={}", office.benefit), register)
        .await
        .ok();
    let policies: Vec<(String, String)> =
        sqlx::query_as("SELECT id::text, primary_user_id::text FROM insurance_policies")
            .fetch_all(app.pool())
            .await
            .unwrap();
    let (id, email) = app.staff("agent").await;
    app.sql(&format!("UPDATE users SET agent_id = '{id}' WHERE role = 'member'; ANALYZE")).await;
    let (agent, mut narrations) = (app.token_of(&email).await, Vec::new());
    for (n, (policy, member)) in policies.iter().enumerate() {
        let reference = format!("7{n:011}");
        if n % 5 < 2 {
            let report = json!({ "method": "upi", "amount": 365_000, "reference": reference });
            agent
                .post(
                    &format!("/users/{member}/insurance_policies/{policy}/account/payments"),
                    report,
                )
                .await
                .created();
        }
        narrations.push(format!("UPI/CR/{reference}/ASHA RAO/SBIN/{} Premium", &policy[28..]));
    }
    app.sql("ANALYZE").await;
    let (server, anyone) = app.serve(&[]).await;
    let (clerk, admin) = (office.clerk.at(&anyone.base_url), app.admin.at(&anyone.base_url));
    let file = statement_of(
        0,
        &Vec::from_iter(
            narrations.iter().map(|narration| ("02/01/2027", narration.as_str(), 365_000)),
        ),
    );
    for name in ["a statement", "the same again"] {
        let start = Instant::now();
        let report = clerk.post_bytes("/bank_statements", file.clone()).await.ok();
        println!(
            "{name}: {:.1?}, {} matched, {}",
            start.elapsed(),
            report["matched"],
            server.peak_memory()
        );
    }
    app.sql("ANALYZE").await;
    median("100 lines with suggestions", &clerk, "/bank_lines?state=unmatched&limit=100").await;

    // Three years of 50 agents.
    app.sql("INSERT INTO users (id, role, staff_name, search_text, created_at) SELECT md5(n::text)::uuid, 'agent', 'A' || n, '', now() FROM generate_series(0, 49) n;
        INSERT INTO journal_entries (id, kind, day, moved_on, entered_on, amount, created_at)
        SELECT gen_random_uuid(), 'handed_in', day, day, day, n, now() FROM generate_series(1, 1000000) n, LATERAL (SELECT date '2024-01-01' + n / 913 AS day) d;
        INSERT INTO journal_postings (entry_id, place, day, ledger, party_id, amount)
        SELECT id, place, day, ledger, CASE place WHEN 1 THEN md5((number % 50)::text)::uuid END, sign * amount
        FROM journal_entries, (VALUES (1, 'agent_cash', -1), (2, 'office_cash', 1)) side (place, ledger, sign) WHERE kind = 'handed_in';
        ANALYZE").await;
    for path in [
        "/reports/balances",
        "/reports/balances?as_at=2025-03-31",
        "/journal_entries?from=2026-06-01&to=2026-06-01",
        "/receipts?q=70000000123",
        "/reports/takings",
    ] {
        median(path, &admin, path).await;
    }
    let browser = app.browser_of(ADMIN_EMAIL).await.at(&anyone.base_url);
    for path in [
        "/console/books",
        "/console/bank",
        "/console/cash",
        "/console/receipts",
        "/console/books/entries?ledger=office_cash&to=2026-06-30",
        &format!("/desk/sheet?agent={id}"),
    ] {
        median(path, &browser, path).await;
    }
    let start = Instant::now();
    let size = admin
        .get("/reports/journal?format=hledger&from=2026-01-01&to=2026-06-30")
        .await
        .expect(200)
        .bytes
        .len();
    println!(
        "half a year for hledger: {:.1?}, {size} bytes, {}",
        start.elapsed(),
        server.peak_memory()
    );
}
