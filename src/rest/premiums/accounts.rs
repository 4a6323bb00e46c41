use domain::Warned;
use domain::ids::{EntryId, PolicyId, UserId};
use domain::premiums::{
    AutopayInput, CreditInput, Entry, PaymentInput, PayoutInput, PremiumAccount, ReversalInput,
    WriteOffInput,
};
use health::premiums::{autopay, corrections, paying, payouts, reading};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(get_account))
        .routes(routes!(pay_into_account))
        .routes(routes!(reverse_entry))
        .routes(routes!(send_credit_back))
        .routes(routes!(mark_payout_made))
        .routes(routes!(write_off_debt))
        .routes(routes!(switch_autopay))
}

/// Read a policy's premium account
///
/// For the member, their partner, their agent and admins. It has what the cover costs, what is due, and every payment and
/// refund.
#[utoipa::path(get, path = "/users/{user_id}/insurance_policies/{policy_id}/account", tag = "Premium accounts",
    responses((status = 200, description = "The account", body = PremiumAccount)))]
async fn get_account(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
) -> Answer<PremiumAccount> {
    Ok(Json(
        reading::premium_account(call.services.health(), &call.caller, user_id, policy_id).await?,
    ))
}

/// Pay into an account
///
/// `wallet` takes what is due and not reported as paid, and answers 201 whatever became of it: see `state`. With nothing, it is 409.
/// `online` gives the `url` of the gateway's page for that sum. `upi` and `bank_transfer` from a member,
/// their partner or an agent get the state `reported`, and count once confirmed. What the office records counts at once.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/account/payments", tag = "Premium accounts", request_body = PaymentInput,
    responses((status = 201, description = "The payment", body = Entry)))]
async fn pay_into_account(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
    Json(input): Json<PaymentInput>,
) -> Created<Entry> {
    created(paying::pay(call.services.health(), &call.caller, user_id, policy_id, &input).await?)
}

/// Reverse a payment, a write-off or a waiting payout, or turn a report down
///
/// Admins only. A payment from the wallet cannot be reversed. A report that is turned down comes back with the state `declined`.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/account/payments/{entry_id}/reverse", tag = "Premium accounts", request_body = ReversalInput,
    responses((status = 201, description = "The reversing entry", body = Entry)))]
async fn reverse_entry(
    call: Call,
    Path((user_id, policy_id, entry_id)): Path<(UserId, PolicyId, EntryId)>,
    Json(input): Json<ReversalInput>,
) -> Created<Entry> {
    created(
        corrections::reverse(
            call.services.health(),
            &call.caller,
            user_id,
            policy_id,
            entry_id,
            &input,
        )
        .await?,
    )
}

/// Send the credit back
///
/// Admins only. Each part returns the way it came, or else waits as a payout.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/account/refunds", tag = "Premium accounts", request_body = CreditInput,
    responses((status = 201, description = "The account, with the new refunds first", body = PremiumAccount)))]
async fn send_credit_back(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
    Json(input): Json<CreditInput>,
) -> Created<PremiumAccount> {
    created(
        corrections::send_credit_back(
            call.services.health(),
            &call.caller,
            user_id,
            policy_id,
            &input,
        )
        .await?,
    )
}

/// Mark a payout as made
///
/// Admins only. It honours `Idempotency-Key`.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/account/refunds/{payout_id}/paid", tag = "Premium accounts", request_body = PayoutInput,
    responses((status = 200, description = "The refund", body = Warned<Entry>)))]
async fn mark_payout_made(
    call: Call,
    Path((user_id, policy_id, payout_id)): Path<(UserId, PolicyId, EntryId)>,
    Json(input): Json<PayoutInput>,
) -> Answer<Warned<Entry>> {
    Ok(Json(
        payouts::mark_made(
            call.services.health(),
            &call.caller,
            user_id,
            policy_id,
            &[payout_id],
            &input,
        )
        .await?,
    ))
}

/// Write off a debt
///
/// Admins only.
#[utoipa::path(post, path = "/users/{user_id}/insurance_policies/{policy_id}/account/write_offs", tag = "Premium accounts", request_body = WriteOffInput,
    responses((status = 201, description = "The write-off", body = Entry)))]
async fn write_off_debt(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
    Json(input): Json<WriteOffInput>,
) -> Created<Entry> {
    created(
        corrections::write_off(call.services.health(), &call.caller, user_id, policy_id, &input)
            .await?,
    )
}

/// Switch autopay on or off
///
/// For the member and their partner. Switching it on chooses the daily premium.
#[utoipa::path(put, path = "/users/{user_id}/insurance_policies/{policy_id}/account/autopay", tag = "Premium accounts", request_body = AutopayInput,
    responses((status = 200, description = "The account", body = PremiumAccount)))]
async fn switch_autopay(
    call: Call,
    Path((user_id, policy_id)): Path<(UserId, PolicyId)>,
    Json(input): Json<AutopayInput>,
) -> Answer<PremiumAccount> {
    Ok(Json(
        autopay::switch(call.services.health(), &call.caller, user_id, policy_id, &input).await?,
    ))
}
