//! The running totals behind the dashboard and the payments page.

use domain::paging::PageQuery;
use domain::premiums::{OrderFilter, PaymentState};
use health::premiums::background::FoldTotals;
use health::premiums::order_search;
use platform::Caller;
use platform::jobs::Job;

use crate::support::*;

/// The count, sum and refunds of paid orders, and the count of failed ones, as the payments page has them.
async fn shown(app: &TestApp, start: Option<&str>, filter: OrderFilter) -> [i64; 4] {
    let query = PageQuery { start_time: start.map(str::to_owned), ..PageQuery::default() };
    let health = app.simulation.services.health();
    let listing =
        order_search::list(health, &Caller::system(), &filter, &None, &query).await.unwrap();
    let totals = listing.totals.unwrap();
    let of = |state| totals.get(&state).copied().unwrap_or_default();
    let paid = of(PaymentState::Success);
    [paid.count, paid.amount.0, paid.refunded.0, of(PaymentState::Failed).count]
}

#[tokio::test]
async fn totals_follow_payments_retries_and_rejections_before_and_after_folding() {
    // Five minutes before midnight in India, on the last day of a month.
    let app = TestApp::at("2027-01-31T18:25:00Z").await;
    let (insurer, benefit) = app.insurer(json!({})).await;
    let order_from_wallet_of = async |rupees| {
        let member = app.member().await;
        let account = app.give_wallet(&member, rupees).await;
        let policy = member.buy(alone(&benefit)).await;
        let order = insurer.collect(&policy, json!({})).await.json();
        (policy, account, order)
    };
    let (rejected, _, _) = order_from_wallet_of(9000).await;
    let (_, account, retried) = order_from_wallet_of(1).await;
    app.set_clock("2027-01-31T18:31:00Z").await;
    order_from_wallet_of(1).await;
    order_from_wallet_of(9000).await;
    let health = app.simulation.services.health();
    FoldTotals.run(health).await.unwrap();
    app.top_up(&account, 9000).await;
    assert!(state(&insurer.sync(&retried).await.ok()).starts_with("success"));
    app.admin.update_policy(&rejected, json!({ "status": "rejected" })).await.ok();

    let all = OrderFilter::default;
    for step in ["as written", "folded", "recounted"] {
        match step {
            "folded" => _ = FoldTotals.run(health).await.unwrap(),
            "recounted" => app.sql("SELECT recount_totals()").await,
            _ => {}
        }
        assert_eq!(shown(&app, None, all()).await, [3, 1_095_000, 365_000, 1], "{step}");
        // The second start is not on a quarter hour, so the orders themselves are read.
        for start in ["2027-01-31T18:30:00Z", "2027-01-31T18:26:00Z"] {
            assert_eq!(shown(&app, Some(start), all()).await, [1, 365_000, 0, 1], "{step}");
        }
        let failed = OrderFilter { state: Some(PaymentState::Failed), ..all() };
        assert_eq!(shown(&app, None, failed).await, [0, 0, 0, 1], "{step}");
        let of_another = OrderFilter { benefit_provider_id: UNKNOWN_ID.parse().ok(), ..all() };
        assert_eq!(shown(&app, None, of_another).await, [0; 4], "{step}");

        let sales = health::premiums::figures::sales(health, &Caller::system()).await.unwrap();
        let months: Vec<_> =
            sales.iter().map(|month| (month.policies_sold, month.premiums_collected.0)).collect();
        // The refund counts in the month in which it was made, as on the statement.
        assert_eq!(months[9..], [(0, 0), (1, 365_000), (2, 365_000)], "{step}");
    }
}
