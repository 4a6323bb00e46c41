//! Every route that changes something is a step of the walk, or is listed here with the reason why not.

use std::collections::BTreeSet;

use crate::access::table::{TABLE, matches};

/// The walk fails unless each has succeeded at least once.
#[rustfmt::skip]
pub const STEPS: &[&str] = &[
    "POST /users", "POST /users/{user_id}/complete_onboarding", "POST /users/{user_id}/handover_links",
    "POST /auth/take_over", "POST /users/{user_id}/sign_in_links", "POST /users/import",
    "POST /member_imports/{import_id}/undo", "PATCH /users/{user_id}", "POST /users/{user_id}/erase",
    "POST /users/{user_id}/dependants", "PATCH /users/{user_id}/dependants/{dependant_id}",
    "DELETE /users/{user_id}/dependants/{dependant_id}", "PATCH /benefits/{benefit_id}",
    "POST /users/{user_id}/insurance_policies", "PATCH /insurance_policies/{policy_id}",
    "POST /insurance_policies/import", "POST /users/{user_id}/insurance_policies/{policy_id}/verification_links",
    "DELETE /users/{user_id}/insurance_policies/{policy_id}/verification_links",
    "POST /users/{user_id}/insurance_policies/{policy_id}/renew",
    "POST /users/{user_id}/insurance_policies/{policy_id}/cancel",
    "POST /users/{user_id}/insurance_policies/{policy_id}/changes",
    "DELETE /users/{user_id}/insurance_policies/{policy_id}/requests/{request_id}",
    "POST /policy_requests/{request_id}/approve", "POST /policy_requests/{request_id}/decline",
    "POST /users/{user_id}/deaths", "DELETE /users/{user_id}/deaths/{dependant_id}",
    "POST /policy_reviews/{review_id}/accept", "POST /policy_reviews/{review_id}/undo",
    "POST /benefit_provider_orders", "PATCH /benefit_provider_orders/{order_id}/sync",
    "PUT /users/{user_id}/wallet", "DELETE /users/{user_id}/wallet",
    "POST /provider/policies/{policy_id}/issue", "POST /provider/policies/{policy_id}/decline",
    "POST /users/{user_id}/insurance_policies/{policy_id}/account/payments",
    "POST /users/{user_id}/insurance_policies/{policy_id}/account/payments/{entry_id}/reverse",
    "POST /users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}/confirm",
    "POST /payment_reports/confirm", "POST /users/{user_id}/insurance_policies/{policy_id}/account/refunds",
    "POST /users/{user_id}/insurance_policies/{policy_id}/account/refunds/{payout_id}/paid",
    "POST /users/{user_id}/insurance_policies/{policy_id}/account/write_offs",
    "PUT /users/{user_id}/insurance_policies/{policy_id}/account/autopay", "POST /checkout/initialize-lockout",
    "POST /reservations/{reservation_id}/add-insurance", "POST /reservations/{reservation_id}/cancel",
    "POST /reservations/{reservation_id}/resume", "POST /lockouts/{reservation_id}/update",
    "POST /migration-invitations", "DELETE /migration-invitations/{invitation_id}", "POST /migration-submissions",
    "POST /lockouts/{reservation_id}/release", "PUT /lockouts/{reservation_id}/own-policy",
    "DELETE /lockouts/{reservation_id}/own-policy", "PUT /lockouts/{reservation_id}/rent", "PATCH /studios/{studio_id}",
    "POST /api/file_report",
    "POST /api/add_dependant", "POST /api/cancel_policy", "POST /api/record_death", "POST /api/take_back_death",
    "POST /api/record_payment",
    "PATCH /users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}",
    "DELETE /users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}",
    "POST /receipts", "POST /receipts/{receipt_id}/shares", "POST /receipts/{receipt_id}/returns",
    "POST /receipts/{receipt_id}/reverse", "POST /collection_sheets", "POST /cash_handovers", "POST /cash_shortfalls",
    "POST /benefit_providers/{provider_id}/remittances", "POST /benefit_providers/{provider_id}/commissions",
    "POST /bank_deposits", "POST /journal_entries/{journal_entry_id}/reverse", "POST /books/close",
    "POST /bank_statements", "POST /bank_lines/{line_id}/settle", "POST /bank_lines/{line_id}/reopen",
];

#[rustfmt::skip]
const LEFT_OUT: &[(&str, &[&str])] = &[
    ("It changes nothing.", &[
        "POST /users/{user_id}/insurance_policies/preview",
        "POST /users/{user_id}/insurance_policies/preview_enrollment_form",
        "POST /users/{user_id}/insurance_policies/{policy_id}/renew/preview",
        "POST /users/{user_id}/insurance_policies/{policy_id}/cancel/preview",
        "POST /users/{user_id}/insurance_policies/{policy_id}/changes/preview", "POST /users/{user_id}/deaths/preview",
        "POST /checkout/preview-line-items", "POST /reservations/{reservation_id}/preview-insurance",
        "POST /reservations/{reservation_id}/billing-portal", "POST /lockouts/{reservation_id}/preview-update",
        "POST /api/quote_premium", "POST /api/open_billing_portal", "POST /api/open_invoice",
        "POST /api/link_to_invoice",
    ]),
    ("The sandbox sends it during the walk.", &[
        "POST /razorpay/webhook", "POST /stripe/webhook",
    ]),
    ("It concerns who can sign in, and no cover or money.", &[
        "POST /auth/sign_up", "POST /auth/sign_in", "POST /auth/token", "POST /auth/sign_out", "POST /auth/password",
        "POST /auth/second_factor", "POST /auth/second_factor/confirm", "POST /auth/second_factor/remove",
        "POST /auth/second_factor/recovery_codes", "POST /auth/email", "POST /auth/email/confirm",
        "DELETE /auth/sessions", "DELETE /auth/sessions/{session_id}", "POST /api_keys", "DELETE /api_keys/{key_id}",
        "POST /staff_accounts", "POST /auth/password_reset", "POST /auth/password_reset/confirm",
        "POST /auth/email_verification", "POST /auth/email_verification/confirm", "POST /api/sign_up",
        "POST /api/sign_in", "POST /api/sign_out", "POST /api/change_password", "POST /api/end_session",
        "POST /api/end_other_sessions", "POST /api/create_first_admin", "POST /api/ask_for_reset",
        "POST /api/reset_password", "POST /api/ask_for_verification", "POST /api/use_sign_in_link",
        "POST /api/confirm_address", "POST /api/ask_to_change_address", "POST /api/change_address",
        "POST /api/begin_second_factor", "POST /api/confirm_second_factor", "POST /api/change_second_factor",
        "POST /api/give_code", "POST /api/create_staff", "POST /api/create_api_key", "POST /api/revoke_api_key",
    ]),
    ("It is a member's own setting, on which no cover or money depends.", &[
        "POST /users/{user_id}/privacy_consent", "PUT /users/{user_id}/language", "POST /api/choose_language",
        "POST /api/accept_privacy_notice", "PATCH /users/{user_id}/contact", "POST /api/save_contact",
    ]),
    ("It runs the installation, and holds or repeats the work of all lives at once.", &[
        "POST /webhook_endpoints", "DELETE /webhook_endpoints/{endpoint_id}", "PATCH /backups", "POST /hold/release",
        "POST /lost_rentals/{lost_rental_id}/enter", "POST /lost_rentals/{lost_rental_id}/dismiss",
        "POST /payment_differences/{difference_id}/close", "POST /messages/resend", "POST /messages/dismiss",
        "POST /webhook_endpoints/{endpoint_id}/switch_on", "POST /messages/{message_id}/resend",
        "POST /api/create_webhook_endpoint", "POST /api/remove_webhook_endpoint",
        "POST /api/resend_messages", "POST /api/dismiss_messages", "POST /api/switch_on_webhook_endpoint",
        "POST /api/release_hold", "POST /api/close_payment_difference", "POST /api/enter_lost_rental",
        "POST /api/dismiss_lost_rental", "POST /api/update_backups", "POST /api/resend_message", "POST /api/retry_job",
    ]),
    ("It sets the shop up, which the walk does once.", &[
        "POST /books/start",
        "POST /bank_accounts",
        "PATCH /bank_accounts/{bank_account_id}",
        "POST /benefit_providers", "PATCH /benefit_providers/{provider_id}", "POST /benefits",
        "PUT /benefits/{benefit_id}/documents/{document}", "DELETE /benefits/{benefit_id}/documents/{document}",
        "PUT /organisation/logo", "DELETE /organisation/logo", "PATCH /organisation", "POST /locations",
        "PATCH /locations/{location_id}", "PATCH /locations/{location_id}/insurance",
        "POST /locations/{location_id}/studios", "PUT /studios/{studio_id}", "PUT /reports/commission",
        "POST /console/organisation/logo", "POST /console/benefits/{benefit_id}/documents", "POST /api/save_identity",
        "POST /api/remove_logo", "POST /api/remove_product_document", "POST /api/save_organisation",
        "POST /api/set_commission", "POST /api/save_location", "POST /api/set_location_insurance",
        "POST /api/save_studio", "POST /api/save_provider", "POST /api/save_benefit",
    ]),
    ("It is the page's door to a use case that a step takes over REST, or a part of that form.", &[
        "POST /console/bank/statements", "POST /api/correct_report", "POST /api/withdraw_report", "POST /api/take_money",
        "POST /api/take_sheet", "POST /api/share_receipt", "POST /api/share_line", "POST /api/return_unapplied",
        "POST /api/reverse_receipt", "POST /api/settle_lines", "POST /api/reopen_line", "POST /api/add_statement",
        "POST /api/choose_statement_columns", "POST /api/save_bank_account", "POST /api/hand_in", "POST /api/write_off_shortfall",
        "POST /api/deposit", "POST /api/remit", "POST /api/receive_commission", "POST /api/start_books",
        "POST /api/close_books", "POST /api/reverse_journal_entry",
        "POST /api/accept_invitation", "POST /api/release_studio", "POST /api/record_own_policy",
        "POST /api/remove_own_policy", "POST /api/invite_tenant", "POST /api/withdraw_invitation",
        "POST /api/change_rent", "POST /api/set_studio_on_sale",
        "POST /console/bulk", "POST /console/members/import", "POST /api/save_profile", "POST /api/change_dependant",
        "POST /api/remove_dependant", "POST /api/create_verification_link", "POST /api/revoke_verification_links",
        "POST /api/create_handover_slip", "POST /api/take_over_account", "POST /api/choose_member_columns",
        "POST /api/import_members", "POST /api/choose_people", "POST /api/choose_nominee", "POST /api/buy_policy",
        "POST /api/decide_policy", "POST /api/amend_policy", "POST /api/renew_policy", "POST /api/change_policy",
        "POST /api/withdraw_request", "POST /api/decide_request", "POST /api/apply_upload", "POST /api/choose_columns",
        "POST /api/undo_import", "POST /api/decide_review", "POST /api/erase_member", "POST /api/pay_premium",
        "POST /api/pay_due", "POST /api/pay_online", "POST /api/report_payment", "POST /api/decide_reports",
        "POST /api/switch_autopay", "POST /api/write_off", "POST /api/reverse_entry", "POST /api/send_credit_back",
        "POST /api/mark_payouts_made", "POST /api/retry_payment", "POST /api/link_wallet",
        "POST /api/unlink_wallet", "POST /api/start_checkout",
        "POST /api/add_insurance", "POST /api/update_insurance", "POST /api/end_lockout", "POST /api/resume_lockout",
        "POST /api/enter_household", "POST /api/update_account", "POST /api/create_sign_in_link",
    ]),
];

fn routes() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|row| row.route.split('?').next().unwrap())
}

/// The row of the access table that a request belongs to.
pub fn of(request: &str) -> &'static str {
    let rows = routes().filter(|route| matches(route, request.split('?').next().unwrap()));
    rows.min_by_key(|route| route.matches('{').count())
        .unwrap_or_else(|| panic!("{request} is not in the access table"))
}

#[test]
fn a_route_that_changes_something_is_a_step_or_has_a_reason() {
    let listed =
        Vec::from_iter(LEFT_OUT.iter().flat_map(|(_, routes)| *routes).chain(STEPS).copied());
    let (changing, once) = (
        BTreeSet::from_iter(routes().filter(|route| !route.starts_with("GET"))),
        BTreeSet::from_iter(listed.clone()),
    );
    let differing = Vec::from_iter(changing.symmetric_difference(&once));
    assert!(differing.is_empty() && listed.len() == once.len(), "{differing:#?}");
}
