use app::Refusal;
use axum::extract::{Request, State};
use domain::books::ReportCorrection;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::paging::{Page, PageQuery};
use domain::premiums::{
    ChosenReports, DecidedReports, Entry, PaymentReport, PaymentReportFilter, Takings, TakingsQuery,
};
use health::premiums::{online, own_reports, reported, takings};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::Answer;
use crate::rest::extract::{Call, Json, Path, Query, SignedEvent};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(confirm_payment))
        .routes(routes!(correct_payment_report))
        .routes(routes!(withdraw_payment_report))
        .routes(routes!(list_payment_reports))
        .routes(routes!(confirm_payment_reports))
        .routes(routes!(get_takings))
        .routes(routes!(receive_razorpay_webhook))
}

/// Confirm a reported payment
///
/// For admins and clerks. It counts from then on, and any part that is no longer needed becomes a payout. It honours `Idempotency-Key`.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}/confirm", tag = "Premium accounts",
    responses((status = 200, description = "The payment", body = Entry)))]
async fn confirm_payment(
    call: Call,
    Path((user_id, policy_id, report_id)): Path<(UserId, PolicyId, EntryId)>,
) -> Answer<Entry> {
    Ok(Json(
        reported::confirm_one(call.services.health(), &call.caller, user_id, policy_id, report_id)
            .await?,
    ))
}

/// List the reported payments that wait
///
/// For admins and clerks. The oldest comes first.
#[utoipa::path(get, path = "/payment_reports", tag = "Premium accounts", params(PaymentReportFilter, PageQuery),
    responses((status = 200, description = "A page of reports", body = Page<PaymentReport>)))]
async fn list_payment_reports(
    call: Call,
    Query(filter): Query<PaymentReportFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<PaymentReport>> {
    Ok(Json(reported::waiting(call.services.health(), &call.caller, &filter, &page).await?))
}

/// Confirm several reported payments
///
/// For admins and clerks. One that is not waiting is skipped, so a repeat does no harm.
#[utoipa::path(post, path = "/payment_reports/confirm", tag = "Premium accounts", request_body = ChosenReports,
    responses((status = 200, description = "What became of them", body = DecidedReports)))]
async fn confirm_payment_reports(
    call: Call,
    Json(chosen): Json<ChosenReports>,
) -> Answer<DecidedReports> {
    Ok(Json(reported::decide_all(call.services.health(), &call.caller, &chosen, None).await?))
}

/// Get a day's takings
///
/// For the office. An agent gets their own. It has the payments, reversals and cash payouts of that day, other than from wallets.
#[utoipa::path(get, path = "/reports/takings", tag = "Reports", params(TakingsQuery),
    responses((status = 200, description = "The takings", body = Takings)))]
async fn get_takings(call: Call, Query(query): Query<TakingsQuery>) -> Answer<Takings> {
    Ok(Json(takings::of_day(call.services.health(), &call.caller, &query).await?))
}

/// Receive an event from Razorpay
///
/// It must carry a good `X-Razorpay-Signature`.
#[utoipa::path(post, path = "/razorpay/webhook", tag = "Premium accounts", security(()), responses((status = 200, description = "It has been noted")))]
async fn receive_razorpay_webhook(
    State(services): State<Services>,
    request: Request,
) -> Result<(), Refusal> {
    let event = SignedEvent::read(request, "x-razorpay-signature").await?;
    Ok(online::receive_webhook(services.health(), &event.body, &event.signature).await?)
}

/// Correct a reported payment
///
/// For whoever reported it, and the office, until it is confirmed.
#[utoipa::path(patch, path = "/users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}", tag = "Premium accounts", request_body = ReportCorrection,
    responses((status = 200, description = "The report", body = Entry)))]
async fn correct_payment_report(
    call: Call,
    Path(ids): Path<(UserId, PolicyId, EntryId)>,
    Json(input): Json<ReportCorrection>,
) -> Answer<Entry> {
    Ok(Json(own_reports::change(call.services.health(), &call.caller, ids, Some(&input)).await?))
}

/// Withdraw a reported payment
///
/// For whoever reported it, and the office, until it is confirmed. Its other shares go with it.
#[utoipa::path(delete, path = "/users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}", tag = "Premium accounts",
    responses((status = 200, description = "The report, as `withdrawn`", body = Entry)))]
async fn withdraw_payment_report(
    call: Call,
    Path(ids): Path<(UserId, PolicyId, EntryId)>,
) -> Answer<Entry> {
    Ok(Json(own_reports::change(call.services.health(), &call.caller, ids, None).await?))
}
