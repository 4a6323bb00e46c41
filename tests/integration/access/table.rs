//! Who may use what. Every `{name}` stands for a record of the owner's, which `world` supplies.

use super::world::Who;
use super::world::Who::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Door {
    Rest,
    Page,
    Function,
}

pub struct Row {
    pub door: Door,
    pub route: &'static str,
    allowed: &'static [Who],
    pub body: &'static str,
}

impl Row {
    pub fn with_body(&self, body: &'static str) -> Self {
        Self { body, ..*self }
    }

    pub fn method(&self) -> &'static str {
        self.route.split(' ').next().unwrap()
    }

    pub fn path_and_query(&self) -> &'static str {
        self.route.split(' ').nth(1).unwrap()
    }

    pub fn path(&self) -> &'static str {
        self.path_and_query().split('?').next().unwrap()
    }

    pub fn allows(&self, who: Who) -> bool {
        self.allowed.contains(&who)
    }

    pub fn is_closed(&self) -> bool {
        self.allowed.is_empty()
    }

    /// Where the request names no user, someone else's record is simply not found.
    pub fn hides_the_record(&self) -> bool {
        self.allowed == OWNER
            || [
                "/provider/policies/",
                "/webhook_endpoints/",
                "/receipts/",
                "/collection_sheets/",
                "/cash_handovers/",
                "/desk/",
            ]
            .iter()
            .any(|start| self.path().starts_with(start))
            || ["/api/retry_payment", "/console/reports/filings/{filing_id}"].contains(&self.path())
    }
}

pub fn matches(pattern: &str, path: &str) -> bool {
    let (wanted, given) = (pattern.split('/'), path.split('/'));
    wanted.clone().count() == given.clone().count()
        && wanted.zip(given).all(|(part, text)| part == text || part.starts_with('{'))
}

const ANYONE: &[Who] = &Who::ALL;
/// Not found by anyone, once there is an admin.
const NO_ONE_NOW: &[Who] = &[];
const SIGNED_IN: &[Who] = &[
    Owner,
    OtherMember,
    Partner,
    OtherPartner,
    Provider,
    Issuer,
    OtherProvider,
    Staff,
    OtherStaff,
    Agent,
    OtherAgent,
    Clerk,
    Admin,
];
const USERS: &[Who] = &[Owner, OtherMember, Staff, OtherStaff, Agent, OtherAgent, Clerk, Admin];
const MEMBERS: &[Who] = &[Owner, OtherMember];
const OWNER: &[Who] = &[Owner];
const OWNER_OR_ADMIN: &[Who] = &[Owner, Admin];
const OWNER_OR_DESK: &[Who] = &[Owner, Agent, Clerk, Admin];
const FOR_THE_MEMBER: &[Who] = &[Owner, Partner, Agent, Clerk, Admin];
const MANAGERS: &[Who] = &[Partner, Agent, Clerk, Admin];
const AT_THE_DESK: &[Who] = &[Agent, OtherAgent, Clerk, Admin];
const AGENT_OR_ADMIN: &[Who] = &[Agent, Clerk, Admin];
const OWNER_OR_AGENT: &[Who] = &[Owner, Agent, Clerk];
const ANY_BUYER: &[Who] = &[Owner, OtherMember, Agent, OtherAgent, Clerk, Admin];
const APPS: &[Who] = &[Partner, OtherPartner, Provider, Issuer, OtherProvider, Admin];
const OFFICE: &[Who] = &[Clerk, Admin];
const ADMIN: &[Who] = &[Admin];
const ALL_STAFF: &[Who] = &[Staff, OtherStaff, Admin];
const LOCAL_STAFF: &[Who] = &[Staff, Admin];
const AT_THE_LOCKOUT: &[Who] = &[Owner, Partner, Agent, Clerk, Staff, Admin];
const SIGNED_IN_AT_THE_LOCKOUT: &[Who] = &[Owner, Agent, Clerk, Staff, Admin];

const PERSON: &str = r#"{"salutation": "ms", "first_name": "A", "last_name": "B", "date_of_birth": "1990-06-21", "gender": "female", "relationship": "sibling"}"#;
const PROFILE: &str = r#"{"salutation": "ms", "first_name": "A", "last_name": "B", "date_of_birth": "1990-06-21", "gender": "female", "phone": "5550100{digits}"}"#;
const WALK_IN: &str = r#"{"benefit_id": "{benefit_id}", "salutation": "ms", "first_name": "A", "date_of_birth": "1990-06-21", "gender": "female", "phone": "5550100{digits}"}"#;
const TAKE_OVER: &str = r#"{"token": "{handover}", "date_of_birth": "1990-06-21", "email": "{unique}@example.com", "password": "{password}"}"#;
const ONE_MEMBER: &str = "family_id,relationship,first_name,date_of_birth,gender,phone\n{unique},self,{unique},1990-06-21,f,5550100123";
const APPLICATION: &str = r#"{"benefit_id": "{benefit_id}", "dependant_ids": []}"#;
const NEW_LOGIN: &str =
    r#"{"name": "N", "email": "{unique}@example.com", "password": "{password}", "role": "staff"}"#;
const LOGIN: &str = r#"{"email": "admin@example.com", "password": "{password}"}"#;
const SAME_PASSWORD: &str = r#"{"current_password": "{password}", "new_password": "{password}"}"#;
const NEW_KEY: &str = r#"{"name": "K", "role": "partner"}"#;
const NEW_BENEFIT: &str =
    r#"{"name": "B", "provider_id": "{provider_id}", "benefit_type": "consultation"}"#;
const ORDER: &str = r#"{"benefit_entity_id": "insurance_policy:{policy_id}"}"#;
const NAME: &str = r#"{"name": "Renamed"}"#;
const LOCATION: &str = r#"{"name": "L", "address": "1 Main Street", "time_zone": "UTC"}"#;
const STUDIO: &str =
    r#"{"location_id": "{location_id}", "name": "{unique}", "stripe_price_id": "{rent}"}"#;
const CHECKOUT: &str = r#"{"studioId": "{studio_id}"}"#;
const INVITATION: &str =
    r#"{"studioId": "{studio_id}", "email": "t@example.com", "billingDay": 5}"#;
const COVER: &str = r#"{"insurancePriceId": "{tier}", "timing": "immediate"}"#;
const TENANTS_POLICY: &str = r#"{"reservation_id": "{reservation_id}", "insurer": "I", "number": "1", "expiresOn": "2028-01-01"}"#;
const LOCKOUT: &str = r#"{"reservation_id": "{reservation_id}"}"#;
const INVOICE: &str = r#"{"reservation_id": "{reservation_id}", "invoice_id": "{invoice_id}"}"#;
const CHANGE_OF_COVER: &str = r#"{"reservation_id": "{reservation_id}", "change": {"insurancePriceId": "{tier}", "timing": "immediate"}}"#;

const OWN_POLICY: &str =
    r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "dependant_ids": []}"#;
const SMALLER_FAMILY: &str = r#"{"dependant_ids": []}"#;
const DEATH: &str =
    r#"{"user_id": "{user_id}", "dependant_id": "{dependant_id}", "died_on": "2027-01-01"}"#;
const ENDPOINT: &str = r#"{"api_key_id": "{key_id}", "url": "{own_url}"}"#;
const RESET: &str = r#"{"token": "{reset_token}", "new_password": "{password}"}"#;
const OWN_PASSWORD: &str = r#"{"password": "{password}"}"#;
const FIRST_CODE: &str = r#"{"code": "{first_code}"}"#;
const BOTH_PROOFS: &str = r#"{"password": "{password}", "code": "{later_code}"}"#;
const NEW_ADDRESS: &str = r#"{"email": "{unique}@example.com", "password": "{password}"}"#;
const CHANGE_TOKEN: &str = r#"{"token": "{change_token}"}"#;
const ANY_ADDRESS: &str = r#"{"email": "nobody@example.com"}"#;

pub const fn rest(route: &'static str, allowed: &'static [Who], body: &'static str) -> Row {
    Row { door: Door::Rest, route, allowed, body }
}

pub const fn page(route: &'static str, allowed: &'static [Who]) -> Row {
    Row { door: Door::Page, route, allowed, body: "" }
}

const fn function(route: &'static str, allowed: &'static [Who], body: &'static str) -> Row {
    Row { door: Door::Function, route, allowed, body }
}

#[rustfmt::skip]
pub const TABLE: &[Row] = &[
    rest("GET /healthz", ANYONE, ""),
    rest("GET /readyz", ANYONE, ""),
    rest("POST /auth/sign_up", ANYONE, NEW_ADDRESS),
    rest("POST /auth/sign_in", ANYONE, LOGIN),
    rest("POST /auth/token", &[Partner, OtherPartner, Provider, Issuer, OtherProvider], "{}"),
    rest("POST /auth/sign_out", SIGNED_IN, ""),
    rest("POST /auth/password", USERS, SAME_PASSWORD),
    rest("GET /auth/me", USERS, ""),
    rest("POST /auth/second_factor", USERS, OWN_PASSWORD),
    rest("POST /auth/second_factor/confirm", USERS, FIRST_CODE),
    rest("POST /auth/second_factor/remove", USERS, BOTH_PROOFS),
    rest("POST /auth/second_factor/recovery_codes", USERS, BOTH_PROOFS),
    rest("POST /auth/email", USERS, NEW_ADDRESS),
    rest("POST /auth/email/confirm", OWNER, CHANGE_TOKEN),
    rest("POST /users/{user_id}/privacy_consent", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/export", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/erase", ADMIN, ""),
    rest("GET /auth/sessions", USERS, ""),
    rest("DELETE /auth/sessions", USERS, ""),
    rest("DELETE /auth/sessions/{session_id}", OWNER, ""),
    rest("POST /api_keys", ADMIN, NEW_KEY),
    rest("GET /api_keys", ADMIN, ""),
    rest("DELETE /api_keys/{key_id}", ADMIN, ""),
    rest("POST /staff_accounts", ADMIN, NEW_LOGIN),
    rest("GET /users", AT_THE_DESK, ""),
    rest("POST /users", AT_THE_DESK, PROFILE),
    rest("POST /users/{user_id}/handover_links", AGENT_OR_ADMIN, ""),
    rest("POST /auth/take_over", ANYONE, TAKE_OVER),
    rest("GET /follow_ups", AT_THE_DESK, ""),
    rest("GET /reports/agents", AT_THE_DESK, ""),
    rest("POST /users/import", ADMIN, ONE_MEMBER),
    rest("GET /users/import/template", ADMIN, ""),
    rest("GET /member_imports", ADMIN, ""),
    rest("POST /member_imports/{import_id}/undo", ADMIN, ""),
    rest("GET /exports/members", ADMIN, ""),
    rest("GET /exports/policies", ADMIN, ""),
    rest("GET /exports/orders", ADMIN, ""),
    rest("GET /exports/takings", ADMIN, ""),
    rest("GET /users/{user_id}", FOR_THE_MEMBER, ""),
rest("PUT /users/{user_id}/language", FOR_THE_MEMBER, r#"{"language": "en"}"#),
    rest("PATCH /users/{user_id}", ADMIN, r#"{"active": true}"#),
    rest("PATCH /users/{user_id}/contact", FOR_THE_MEMBER, r#"{"last_name": "New"}"#),
    rest("POST /users/{user_id}/complete_onboarding", FOR_THE_MEMBER, PROFILE),
    rest("POST /users/{user_id}/sign_in_links", MANAGERS, ""),
    rest("POST /users/{user_id}/dependants", FOR_THE_MEMBER, PERSON),
    rest("GET /users/{user_id}/dependants", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/dependants/{dependant_id}", FOR_THE_MEMBER, ""),
    rest("PATCH /users/{user_id}/dependants/{dependant_id}", FOR_THE_MEMBER, PERSON),
    rest("DELETE /users/{user_id}/dependants/{dependant_id}", FOR_THE_MEMBER, ""),
    rest("POST /benefit_providers", ADMIN, NAME),
    rest("GET /benefit_providers", ADMIN, ""),
    rest("GET /benefit_providers/{provider_id}", ADMIN, ""),
    rest("PATCH /benefit_providers/{provider_id}", ADMIN, NAME),
    rest("POST /benefits", ADMIN, NEW_BENEFIT),
    rest("GET /benefits", SIGNED_IN, ""),
    rest("GET /benefits/{benefit_id}", SIGNED_IN, ""),
    rest("PATCH /benefits/{benefit_id}", ADMIN, NAME),
    rest("PUT /benefits/{benefit_id}/documents/{document}", ADMIN, "%PDF-1.4 %%EOF"),
    rest("DELETE /benefits/{benefit_id}/documents/{document}", ADMIN, ""),
    rest("GET /mrns", &[Owner, OtherMember, Admin], ""),
    rest("POST /users/{user_id}/insurance_policies/preview", FOR_THE_MEMBER, APPLICATION),
    rest("POST /users/{user_id}/insurance_policies/preview_enrollment_form", FOR_THE_MEMBER, APPLICATION),
    rest("POST /users/{user_id}/insurance_policies", FOR_THE_MEMBER, APPLICATION),
    rest("GET /users/{user_id}/insurance_policies", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/details", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/enrollment_form", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/events", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/certificate", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/verification_links", FOR_THE_MEMBER, ""),
    rest("DELETE /users/{user_id}/insurance_policies/{policy_id}/verification_links", FOR_THE_MEMBER, ""),
    rest("GET /insurance_policies", ADMIN, ""),
    rest("PATCH /insurance_policies/{policy_id}", ADMIN, r#"{"status": "rejected"}"#),

    rest("POST /users/{user_id}/insurance_policies/{policy_id}/renew/preview", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/renew", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/cancel/preview", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/cancel", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/changes/preview", FOR_THE_MEMBER, SMALLER_FAMILY),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/changes", FOR_THE_MEMBER, SMALLER_FAMILY),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/requests", FOR_THE_MEMBER, ""),
    rest("DELETE /users/{user_id}/insurance_policies/{policy_id}/requests/{request_id}", FOR_THE_MEMBER, ""),
    rest("GET /policy_requests", ADMIN, ""),
    rest("POST /policy_requests/{request_id}/approve", ADMIN, ""),
    rest("POST /policy_requests/{request_id}/decline", ADMIN, ""),
    rest("POST /users/{user_id}/deaths", ADMIN, r#"{"dependant_id": "{dependant_id}", "died_on": "2027-01-01"}"#),
    rest("POST /users/{user_id}/deaths/preview", ADMIN, r#"{"dependant_id": "{dependant_id}", "died_on": "2027-01-01"}"#),
    rest("DELETE /users/{user_id}/deaths/{dependant_id}", ADMIN, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/timeline", FOR_THE_MEMBER, ""),
    rest("GET /policy_reviews", ADMIN, ""),
    rest("POST /policy_reviews/{review_id}/accept", ADMIN, ""),
    rest("POST /policy_reviews/{review_id}/undo", ADMIN, ""),
    rest("GET /insurance_policies/export", ADMIN, ""),
    rest("POST /insurance_policies/import", ADMIN, "policy_id,external_policy_id\n{policy_id},{unique}"),
    rest("GET /audit_events", ADMIN, ""),
    rest("POST /webhook_endpoints", APPS, r#"{"api_key_id": {own_key_id}, "url": "{own_url}"}"#),
    rest("GET /events", APPS, ""),
    rest("GET /quotes?age=30", ANYONE, ""),
    rest("GET /partner/members", &[Partner, OtherPartner], ""),
    rest("GET /partner/policies", &[Partner, OtherPartner], ""),
    rest("GET /provider/policies", &[Issuer, OtherProvider], ""),
    rest("GET /provider/policies/{policy_id}", &[Issuer], ""),
    rest("POST /provider/policies/{policy_id}/issue", &[Issuer], r#"{"external_policy_id": "N-{digits}"}"#),
    rest("POST /provider/policies/{policy_id}/decline", &[Issuer], r#"{"reason": "The form is not signed."}"#),
    rest("GET /webhook_endpoints", APPS, ""),
    rest("DELETE /webhook_endpoints/{endpoint_id}", &[Partner, Admin], ""),
    rest("GET /messages", ADMIN, ""), rest("GET /hold", ADMIN, ""), rest("GET /troubles", ADMIN, ""), rest("GET /backups", ADMIN, ""), rest("PATCH /backups", ADMIN, r#"{"kept_elsewhere": true}"#), rest("POST /hold/release", ADMIN, r#"{"without_search": {on_hold}}"#), rest("GET /payment_differences", ADMIN, ""), rest("GET /lost_rentals", ADMIN, ""), rest("POST /lost_rentals/{lost_rental_id}/enter", ADMIN, "{}"), rest("POST /lost_rentals/{lost_rental_id}/dismiss", ADMIN, r#"{"note": "Seen"}"#), rest("POST /payment_differences/{difference_id}/close", ADMIN, r#"{"note": "Seen"}"#), rest("POST /messages/resend", ADMIN, ""), rest("POST /messages/dismiss", ADMIN, ""), rest("POST /webhook_endpoints/{endpoint_id}/switch_on", &[Partner, Admin], ""),
    rest("POST /messages/{message_id}/resend", ADMIN, ""),
    rest("POST /auth/password_reset", ANYONE, ANY_ADDRESS),
    rest("POST /auth/password_reset/confirm", ANYONE, RESET),
    rest("POST /auth/email_verification", USERS, ""),
    rest("POST /auth/email_verification/confirm", OWNER, r#"{"token": "{address_token}"}"#),

    rest("POST /benefit_provider_orders", &[Provider, Issuer], ORDER),
    rest("GET /benefit_provider_orders", &[Provider, Issuer, OtherProvider], ""),
    rest("GET /benefit_provider_orders/{order_id}", &[Provider, Issuer], ""),
    rest("PATCH /benefit_provider_orders/{order_id}/sync", &[Provider, Issuer], ""),
    rest("PUT /users/{user_id}/wallet", MANAGERS, r#"{"account_id": "{account_id}"}"#),
    rest("DELETE /users/{user_id}/wallet", MANAGERS, ""),
    rest("GET /users/{user_id}/wallet", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/payments", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/payments/{order_id}/receipt", FOR_THE_MEMBER, ""),

    rest("GET /users/{user_id}/insurance_policies/{policy_id}/account", FOR_THE_MEMBER, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/account/payments", FOR_THE_MEMBER, r#"{"method": "wallet"}"#),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/account/payments/{entry_id}/reverse", ADMIN, r#"{"reason": "R"}"#),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/account/refunds", ADMIN, r#"{"expected_amount": {credit}}"#),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/account/refunds/{payout_id}/paid", ADMIN, r#"{"reference": "R"}"#),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/account/write_offs", ADMIN, r#"{"amount": 100, "reason": "R"}"#),
    rest("PUT /users/{user_id}/insurance_policies/{policy_id}/account/autopay", &[Owner, Partner, Agent, Clerk], r#"{"enabled": true}"#),
    rest("GET /users/{user_id}/premium_statement", FOR_THE_MEMBER, ""),
    rest("GET /premium_accounts", ADMIN, ""),
    rest("POST /users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}/confirm", OFFICE, ""),
    rest("GET /payment_reports", OFFICE, ""),
    rest("POST /payment_reports/confirm", OFFICE, r#"{"ids": ["{report_id}"]}"#),
    rest("GET /reports/takings", AT_THE_DESK, ""),
    rest("PATCH /users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}", FOR_THE_MEMBER, r#"{"amount": 200}"#),
    rest("DELETE /users/{user_id}/insurance_policies/{policy_id}/account/payments/{report_id}", FOR_THE_MEMBER, ""),
    rest("POST /receipts", AGENT_OR_ADMIN, r#"{"method": "cash", "amount": 100, "shares": [{"policy_id": "{policy_id}", "amount": 100}]}"#),
    rest("GET /receipts", OFFICE, ""),
    rest("GET /receipts/{receipt_id}", OFFICE, ""),
    rest("GET /receipts/{receipt_id}/pdf", AGENT_OR_ADMIN, ""),
    rest("POST /receipts/{receipt_id}/shares", OFFICE, r#"{"shares": [{"policy_id": "{policy_id}", "amount": 100}]}"#),
    rest("POST /receipts/{receipt_id}/returns", ADMIN, r#"{"amount": 100, "method": "cash"}"#),
    rest("POST /receipts/{receipt_id}/reverse", ADMIN, r#"{"reason": "Mistaken"}"#),
    rest("POST /collection_sheets", AGENT_OR_ADMIN, r#"{"shares": [{"policy_id": "{policy_id}", "amount": 100}]}"#),
    rest("GET /collection_sheets/{sheet_id}/pdf", AGENT_OR_ADMIN, ""),
    rest("GET /cash_balances", AT_THE_DESK, ""),
    rest("POST /cash_handovers", OFFICE, r#"{"agent_id": "{holding_agent}", "amount": 100}"#),
    rest("GET /cash_handovers/{handover_id}/slip", AGENT_OR_ADMIN, ""),
    rest("POST /cash_shortfalls", ADMIN, r#"{"agent_id": "{holding_agent}", "amount": 100}"#),
    rest("POST /bank_deposits", OFFICE, r#"{"amount": {office_cash}}"#),
    rest("POST /benefit_providers/{provider_id}/remittances", ADMIN, r#"{"amount": 100, "method": "bank_transfer"}"#),
    rest("POST /benefit_providers/{provider_id}/commissions", ADMIN, r#"{"amount": 100, "method": "cash"}"#),
    rest("GET /journal_entries", ADMIN, ""),
    rest("POST /journal_entries/{journal_entry_id}/reverse", ADMIN, r#"{"reason": "Mistaken"}"#),
    rest("POST /books/start", ADMIN, r#"{"started_on": "2027-01-10"}"#),
    rest("POST /books/close", ADMIN, r#"{"closed_through": "2027-01-09"}"#),
    rest("GET /reports/balances", ADMIN, ""),
    rest("GET /reports/journal", ADMIN, ""),
    rest("GET /bank_accounts", OFFICE, ""),
    rest("POST /bank_accounts", ADMIN, r#"{"name": "{unique}"}"#),
    rest("PATCH /bank_accounts/{bank_account_id}", ADMIN, r#"{"name": "{unique}"}"#),
    rest("POST /bank_statements?bank_account_id={bank_account_id}", OFFICE, "Date,Narration,Debit,Credit,Balance\n14/01/2027,CASH DEP,,1,1"),
    rest("GET /bank_lines", OFFICE, ""),
    rest("POST /bank_lines/{line_id}/settle", OFFICE, r#"{"kind": "receipt", "shares": [{"policy_id": "{policy_id}", "amount": 100}]}"#),
    rest("POST /bank_lines/{line_id}/reopen", ADMIN, ""),
    rest("POST /razorpay/webhook", ANYONE, r#"{"event": "ping"}"#),
    rest("GET /organisation", ANYONE, ""),
    rest("PUT /organisation/logo", ADMIN, ""),
    rest("DELETE /organisation/logo", ADMIN, ""),
    rest("PATCH /organisation", ADMIN, r#"{"name": "{unique}"}"#),
    rest("GET /reports/premium_statement?provider_id={provider_id}&month=2027-01", &[Provider, Issuer, Admin], ""),
    rest("GET /reports/health", ADMIN, ""),

    rest("POST /locations", ADMIN, LOCATION),
    rest("GET /locations", SIGNED_IN, ""),
    rest("GET /locations/{location_id}", SIGNED_IN, ""),
    rest("PATCH /locations/{location_id}", ADMIN, NAME),
    rest("PATCH /locations/{location_id}/insurance", LOCAL_STAFF, r#"{"insurance_available": true}"#),
    rest("POST /locations/{location_id}/studios", ADMIN, r#"{"name": "{unique}", "stripe_price_id": "{rent}"}"#),
    rest("GET /locations/{location_id}/studios", SIGNED_IN, ""),
    rest("PATCH /studios/{studio_id}", LOCAL_STAFF, r#"{"on_sale": true}"#),
    rest("PUT /studios/{studio_id}", ADMIN, STUDIO),
    rest("POST /checkout/preview-line-items", MEMBERS, CHECKOUT),
    rest("POST /checkout/initialize-lockout", MEMBERS, CHECKOUT),
    rest("POST /migration-invitations", LOCAL_STAFF, INVITATION),
    rest("GET /migration-invitations", ALL_STAFF, ""),
    rest("DELETE /migration-invitations/{invitation_id}", LOCAL_STAFF, ""),
    rest("POST /migration-submissions", MEMBERS, r#"{"token": "{token}"}"#),
    rest("GET /insurance/prices", ANYONE, ""),
    rest("GET /users/{user_id}/reservations", FOR_THE_MEMBER, ""),
    rest("GET /reservations/{reservation_id}", AT_THE_LOCKOUT, ""),
    rest("GET /reservations/{reservation_id}/subscription-metadata", AT_THE_LOCKOUT, ""),
    rest("POST /reservations/{reservation_id}/preview-insurance", OWNER, COVER),
    rest("POST /reservations/{reservation_id}/add-insurance", OWNER, COVER),
    rest("POST /reservations/{reservation_id}/cancel", AT_THE_LOCKOUT, r#"{"timing": "next_cycle"}"#),
    rest("POST /reservations/{reservation_id}/resume", AT_THE_LOCKOUT, ""),
    rest("POST /reservations/{reservation_id}/billing-portal", OWNER, ""),
    rest("GET /reservations/{reservation_id}/invoices", AT_THE_LOCKOUT, ""),
    rest("GET /reservations/{reservation_id}/invoices/{invoice_id}/page", AT_THE_LOCKOUT, ""),
    rest("GET /lockouts", ALL_STAFF, ""),
    rest("PUT /lockouts/{reservation_id}/rent", LOCAL_STAFF, r#"{"rentCents": 31000}"#),
    rest("POST /lockouts/{reservation_id}/release", LOCAL_STAFF, ""),
    rest("PUT /lockouts/{reservation_id}/own-policy", LOCAL_STAFF, r#"{"insurer": "I", "number": "1", "expiresOn": "2028-01-01"}"#),
    rest("DELETE /lockouts/{reservation_id}/own-policy", LOCAL_STAFF, ""),
    rest("GET /reports/unsettled_months", ALL_STAFF, ""),
    rest("GET /reports/commission", ALL_STAFF, ""),
    rest("PUT /reports/commission", ADMIN, r#"{"from_month": "2027-05", "basis_points": 1000}"#),
    rest("POST /lockouts/{reservation_id}/preview-update", LOCAL_STAFF, COVER),
    rest("POST /lockouts/{reservation_id}/update", LOCAL_STAFF, COVER),
    rest("POST /stripe/webhook", ANYONE, r#"{"id": "evt_{unique}", "type": "ping", "data": {"object": {}}}"#),
    rest("GET /reports/insurance_coverage?month=2027-05", ALL_STAFF, ""),

    page("GET /", ANYONE),
    page("GET /sign-in", ANYONE),
    page("GET /sign-up", ANYONE),
    page("GET /sign-in/link/{secret}", ANYONE),
    page("GET /account", USERS),
    page("GET /welcome", MEMBERS),
    page("GET /my/profile", MEMBERS),
    page("GET /my/family", MEMBERS),
    page("GET /my/family/new", MEMBERS),
    page("GET /my/family/{dependant_id}", OWNER),
    page("GET /my", MEMBERS),
    page("GET /my/policies/{policy_id}", OWNER),
    page("GET /my/policies/{policy_id}/confirmation", OWNER),
    page("GET /my/policies/{policy_id}/form.pdf", OWNER),
    page("GET /my/policies/{policy_id}/receipts/{order_id}", OWNER),
    page("GET /my/policies/{policy_id}/account", OWNER),
    page("GET /my/policies/{policy_id}/pay", OWNER),
    page("GET /paid/{link_id}", ANYONE),
    page("GET /my/tax-statement", MEMBERS),
    page("GET /my/tax-statement/download", MEMBERS),
    page("GET /my/policies/{policy_id}/renew", OWNER),
    page("GET /my/policies/{policy_id}/people", OWNER),
    page("GET /my/policies/{policy_id}/nominee", OWNER),
    page("GET /my/policies/{policy_id}/cancel", OWNER),
    page("GET /console/policies/{policy_id}/renew", ADMIN),
    page("GET /console/policies/{policy_id}/people", ADMIN),
    page("GET /console/policies/{policy_id}/nominee", ADMIN),
    page("GET /console/policies/{policy_id}/cancel", ADMIN),
    page("GET /console/bulk", ADMIN),
    page("POST /console/bulk", ADMIN),
    page("GET /console/bulk/export", ADMIN),
    page("GET /console/bulk/{upload_id}", ADMIN),
    page("GET /console/webhooks", ADMIN),
    page("GET /console/messages", ADMIN), page("GET /console/hold", ADMIN), page("GET /console/backups", ADMIN), page("GET /console/differences", ADMIN), page("GET /console/lost-rentals", ADMIN),
    page("GET /console/audit", ADMIN),
    page("GET /reset-password", ANYONE),
    page("GET /reset-password/{reset_token}", ANYONE),
    page("GET /confirm-address/{address_token}", OWNER),
    page("GET /change-address/{change_token}", USERS),
    page("GET /sign-in/code", ANYONE),
    page("GET /sign-in/provider", NO_ONE_NOW),
    page("GET /sign-in/provider/callback", NO_ONE_NOW),
    page("GET /account/second-factor", USERS),
    page("GET /account/my-data.json", MEMBERS),
    page("GET /privacy", ANYONE),
    page("GET /console/members/{user_id}/data.json", ADMIN),
    page("GET /setup/{secret}", NO_ONE_NOW),
    page("GET /files/{file_id}", ANYONE),
    page("GET /verify/{verification}", ANYONE),
    page("GET /my/policies/{policy_id}/certificate.pdf", OWNER),
    page("GET /console/policies/{policy_id}/certificate.pdf", ADMIN),
    page("GET /console/organisation", ADMIN),
    page("POST /console/organisation/logo", ADMIN),
    page("GET /console/benefits/{benefit_id}/documents", ADMIN),
    page("POST /console/benefits/{benefit_id}/documents", ADMIN),
    page("GET /plans", ANYONE),
    page("GET /plans/{benefit_id}", ANYONE),
    page("GET /buy/{benefit_id}/family", ANY_BUYER),
    page("GET /buy/{benefit_id}/people", MEMBERS),
    page("GET /buy/{benefit_id}/nominee", MEMBERS),
    page("GET /buy/{benefit_id}/review", MEMBERS),
    page("GET /buy/{benefit_id}/form.pdf", MEMBERS),
    page("GET /rent", ANYONE),
    page("GET /rent/{studio_id}", MEMBERS),
    page("GET /invitations/{token}", MEMBERS),
    page("GET /my/lockouts/{reservation_id}", OWNER),
    page("GET /my/lockouts/{reservation_id}/insurance", OWNER),
    page("GET /console/lockouts", ALL_STAFF),
    page("GET /console/to-do", ALL_STAFF),
    page("GET /console/lockouts/{reservation_id}", LOCAL_STAFF),
    page("GET /console/lockouts/{reservation_id}/insurance", LOCAL_STAFF),
    page("GET /console/locations", ALL_STAFF),
    page("GET /console/locations/{location_id}", LOCAL_STAFF),
    page("GET /console/dashboard", ALL_STAFF),
    page("GET /console/locations/studios/{studio_id}", LOCAL_STAFF),
    page("GET /console/reports", ALL_STAFF),
    page("GET /console/reports/download?month=2027-05", ALL_STAFF),
    page("GET /console/reports/filings/{filing_id}", LOCAL_STAFF),
    page("GET /console", ADMIN),
    page("GET /console/policies", ADMIN),
    page("GET /console/policies/{policy_id}", ADMIN),
    page("GET /console/policies/{policy_id}/form.pdf", ADMIN),
    page("GET /console/policies/{policy_id}/receipts/{order_id}", ADMIN),
    page("GET /console/orders", ADMIN),
    page("GET /console/policies/{policy_id}/account", ADMIN),
    page("GET /desk/receive", AT_THE_DESK),
    page("GET /desk/sheet", AT_THE_DESK),
    page("GET /desk/sheets/{sheet_id}", AGENT_OR_ADMIN),
    page("GET /desk/receipts/{receipt_id}", AGENT_OR_ADMIN),
    page("GET /desk/policies/{policy_id}", AGENT_OR_ADMIN),
    page("GET /desk/cash", &[Agent, OtherAgent]),
    page("GET /desk/slips/{handover_id}", AGENT_OR_ADMIN),
    page("GET /console/receipts", OFFICE),
    page("GET /console/receipts/{receipt_id}", OFFICE),
    page("GET /console/bank", OFFICE),
    page("GET /console/bank/settled", OFFICE),
    page("GET /console/bank/statements", OFFICE),
    page("GET /console/bank/statements/{statement_upload_id}", OFFICE),
    page("GET /console/cash", OFFICE),
    page("POST /console/bank/statements", OFFICE),
    page("GET /console/insurers", ADMIN),
    page("GET /console/books", ADMIN),
    page("GET /console/books/start", ADMIN),
    page("GET /console/books/entries", ADMIN),
    page("GET /console/books/journal", ADMIN),
    page("GET /console/reported", OFFICE),
    page("GET /console/takings", OFFICE),
    page("GET /console/ways-to-pay", ADMIN),
    page("GET /console/arrears", ADMIN),
    page("GET /console/refunds", ADMIN),
    page("GET /console/health", ADMIN),
    page("GET /console/statements", ADMIN),
    page("GET /console/statements/download?provider_id={provider_id}&month=2027-01", ADMIN),
    page("GET /desk", AT_THE_DESK),
    page("GET /desk/members/{user_id}", AGENT_OR_ADMIN),
    page("GET /desk/takings", AT_THE_DESK),
    page("GET /desk/sales", AT_THE_DESK),
    page("GET /take-over/{handover}", ANYONE),
    page("GET /take-over/{handover}/slip", AGENT_OR_ADMIN),
    page("GET /console/agents", ADMIN),
    page("GET /console/exports/{list}", ADMIN),
    page("GET /console/members/import", ADMIN),
    page("POST /console/members/import", ADMIN),
    page("GET /console/members/import/template", ADMIN),
    page("GET /console/members/import/{member_upload_id}", ADMIN),
    page("GET /console/members/imports", ADMIN),
    page("GET /console/members", ADMIN),
    page("GET /console/members/{user_id}", ADMIN),
    page("GET /console/members/{user_id}/profile", ADMIN),
    page("GET /console/members/{user_id}/family/{dependant_id}", ADMIN),
    page("GET /console/members/{user_id}/family/new", ADMIN),
    page("GET /console/members/{user_id}/death", ADMIN),
    page("GET /console/benefits", ADMIN),
    page("GET /console/benefits/new", ADMIN),
    page("GET /console/benefits/{benefit_id}", ADMIN),
    page("GET /console/benefits/providers/new", ADMIN),
    page("GET /console/benefits/providers/{provider_id}", ADMIN),
    page("GET /console/staff", ADMIN),
    page("GET /console/staff/{user_id}", ADMIN),
    page("GET /console/api-keys", ADMIN),

    function("POST /api/sign_up", ANYONE, NEW_LOGIN),
    function("POST /api/sign_in", ANYONE, LOGIN),
    function("POST /api/sign_out", USERS, "{}"),
function("POST /api/choose_language", ANYONE, r#"{"language": "en", "next": "/"}"#),
    function("POST /api/change_password", USERS, SAME_PASSWORD),
    function("POST /api/end_session", OWNER, r#"{"session_id": "{session_id}"}"#),
    function("POST /api/end_other_sessions", USERS, "{}"),
    function("POST /api/save_contact", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "last_name": "New"}"#),
    function("POST /api/save_profile", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "last_name": "New"}"#),
    function("POST /api/add_dependant", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "salutation": "ms", "first_name": "{unique}", "date_of_birth": "1990-06-21", "gender": "female", "relationship": "sibling"}"#),
    function("POST /api/change_dependant", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "dependant_id": "{dependant_id}", "last_name": "New"}"#),
    function("POST /api/remove_dependant", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "dependant_id": "{dependant_id}"}"#),
    function("POST /api/create_first_admin", NO_ONE_NOW, r#"{"secret": "{secret}", "name": "N", "email": "n@example.com", "password": "{password}"}"#),
    function("POST /api/enter_household", ANY_BUYER, WALK_IN),
    function("POST /api/create_verification_link", OWNER_OR_DESK, OWN_POLICY),
    function("POST /api/revoke_verification_links", OWNER_OR_DESK, OWN_POLICY),
    function("POST /api/save_identity", ADMIN, r#"{"name": "{unique}"}"#),
    function("POST /api/remove_logo", ADMIN, "{}"),
    function("POST /api/remove_product_document", ADMIN, r#"{"benefit_id": "{benefit_id}", "kind": "wording"}"#),
    function("POST /api/create_handover_slip", AGENT_OR_ADMIN, r#"{"user_id": "{walk_in}"}"#),
    function("POST /api/take_over_account", ANYONE, TAKE_OVER),
    function("POST /api/choose_member_columns", ADMIN, r#"{"upload_id": "{member_upload_id}"}"#), function("POST /api/import_members", ADMIN, r#"{"upload_id": "{member_upload_id}"}"#),
    function("POST /api/quote_premium", MEMBERS, APPLICATION),
    function("POST /api/choose_people", MEMBERS, APPLICATION),
    function("POST /api/choose_nominee", MEMBERS, r#"{"benefit_id": "{benefit_id}", "who": "none"}"#),
    function("POST /api/buy_policy", MEMBERS, r#"{"application": {"benefit_id": "{benefit_id}", "dependant_ids": []}}"#),
    function("POST /api/decide_policy", ADMIN, r#"{"policy_id": "{policy_id}", "status": "rejected"}"#),
    function("POST /api/amend_policy", ADMIN, r#"{"policy_id": "{policy_id}", "external_policy_id": "{unique}"}"#),
    function("POST /api/renew_policy", OWNER_OR_DESK, OWN_POLICY),
    function("POST /api/change_policy", OWNER_OR_DESK, OWN_POLICY),
    function("POST /api/cancel_policy", OWNER_OR_DESK, OWN_POLICY),
    function("POST /api/withdraw_request", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "request_id": "{request_id}"}"#),
    function("POST /api/decide_request", ADMIN, r#"{"request_id": "{request_id}", "approves": true}"#),
    function("POST /api/apply_upload", ADMIN, r#"{"upload_id": "{upload_id}"}"#),
    function("POST /api/choose_columns", ADMIN, r#"{"upload_id": "{odd_upload_id}", "answers": {"6272616e6368": "ignored"}}"#),
    function("POST /api/record_death", ADMIN, DEATH),
    function("POST /api/take_back_death", ADMIN, r#"{"user_id": "{user_id}", "dependant_id": "{dead_id}"}"#),
    function("POST /api/undo_import", ADMIN, r#"{"import_id": "{import_id}"}"#),
    function("POST /api/decide_review", ADMIN, r#"{"review_id": "{review_id}", "accepts": true}"#),
    function("POST /api/create_webhook_endpoint", ADMIN, ENDPOINT),
    function("POST /api/remove_webhook_endpoint", ADMIN, r#"{"endpoint_id": "{endpoint_id}"}"#),
    function("POST /api/resend_messages", ADMIN, "{}"), function("POST /api/dismiss_messages", ADMIN, "{}"), function("POST /api/switch_on_webhook_endpoint", ADMIN, r#"{"endpoint_id": "{endpoint_id}"}"#), function("POST /api/release_hold", ADMIN, r#"{"without_search": {on_hold}}"#), function("POST /api/close_payment_difference", ADMIN, r#"{"difference_id": "{difference_id}", "note": "Seen"}"#), function("POST /api/enter_lost_rental", ADMIN, r#"{"reservation_id": "{lost_rental_id}"}"#), function("POST /api/dismiss_lost_rental", ADMIN, r#"{"reservation_id": "{lost_rental_id}", "note": "Seen"}"#), function("POST /api/update_backups", ADMIN, "{}"), function("POST /api/resend_message", ADMIN, r#"{"message_id": "{message_id}"}"#),
    function("POST /api/ask_for_reset", ANYONE, ANY_ADDRESS),
    function("POST /api/reset_password", ANYONE, RESET),
    function("POST /api/ask_for_verification", USERS, "{}"),
    function("POST /api/use_sign_in_link", ANYONE, r#"{"secret": "{secret}"}"#),
    function("POST /api/confirm_address", OWNER, r#"{"token": "{address_token}"}"#),
    function("POST /api/ask_to_change_address", USERS, NEW_ADDRESS),
    function("POST /api/change_address", OWNER, CHANGE_TOKEN),
    function("POST /api/begin_second_factor", USERS, OWN_PASSWORD),
    function("POST /api/confirm_second_factor", USERS, FIRST_CODE),
    function("POST /api/change_second_factor", USERS, BOTH_PROOFS),
    function("POST /api/give_code", ANYONE, r#"{"code": "{challenged}"}"#),
    function("POST /api/accept_privacy_notice", MEMBERS, r#"{"version": 1}"#),
    function("POST /api/erase_member", ADMIN, r#"{"user_id": "{walk_in}"}"#),
    function("POST /api/pay_premium", OWNER, ORDER),
    function("POST /api/pay_due", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}"}"#),
    function("POST /api/pay_online", OWNER_OR_AGENT, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}"}"#),
    function("POST /api/report_payment", OWNER, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "method": "upi", "amount": "1", "reference": "{unique}"}"#),
    function("POST /api/correct_report", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "report_id": "{report_id}", "reference": "7010555{digits}"}"#),
    function("POST /api/withdraw_report", OWNER_OR_DESK, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "report_id": "{report_id}"}"#),
    function("POST /api/take_money", AGENT_OR_ADMIN, r#"{"method": "cash", "shares": {"{policy_id}": "1"}}"#),
    function("POST /api/take_sheet", AGENT_OR_ADMIN, r#"{"shares": {"{policy_id}": "1"}}"#),
    function("POST /api/share_receipt", OFFICE, r#"{"receipt_id": "{receipt_id}", "shares": {"{policy_id}": "1"}}"#),
    function("POST /api/share_line", OFFICE, r#"{"line_id": "{line_id}"}"#),
    function("POST /api/return_unapplied", ADMIN, r#"{"receipt_id": "{receipt_id}", "amount": "1", "method": "bank_transfer"}"#),
    function("POST /api/reverse_receipt", ADMIN, r#"{"receipt_id": "{receipt_id}", "reason": "R"}"#),
    function("POST /api/settle_lines", OFFICE, r#"{"lines": {"{line_id}": {"choice": "{\"kind\": \"other\"}"}}}"#),
    function("POST /api/reopen_line", ADMIN, r#"{"line_id": "{settled_line_id}"}"#),
    function("POST /api/add_statement", OFFICE, r#"{"upload_id": "{statement_upload_id}"}"#),
    function("POST /api/choose_statement_columns", OFFICE, r#"{"upload_id": "{statement_upload_id}"}"#),
    function("POST /api/save_bank_account", ADMIN, r#"{"name": "{unique}"}"#),
    function("POST /api/hand_in", OFFICE, r#"{"agent_id": "{holding_agent}", "amount": "1"}"#),
    function("POST /api/write_off_shortfall", ADMIN, r#"{"agent_id": "{holding_agent}", "amount": "1"}"#),
    function("POST /api/deposit", OFFICE, r#"{"amount": "{office_cash}"}"#),
    function("POST /api/remit", ADMIN, r#"{"provider_id": "{provider_id}", "amount": "1", "method": "bank_transfer"}"#),
    function("POST /api/receive_commission", ADMIN, r#"{"provider_id": "{provider_id}", "amount": "1", "method": "bank_transfer"}"#),
    function("POST /api/start_books", ADMIN, r#"{"started_on": "2027-01-10"}"#),
    function("POST /api/close_books", ADMIN, r#"{"closed_through": "2027-01-09"}"#),
    function("POST /api/reverse_journal_entry", ADMIN, r#"{"entry_id": "{journal_entry_id}", "reason": "R"}"#),
    function("POST /api/decide_reports", OFFICE, r#"{"ids": ["{report_id}"]}"#),
    function("POST /api/save_organisation", ADMIN, r#"{"name": "{unique}"}"#),
    function("POST /api/switch_autopay", OWNER_OR_AGENT, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "enabled": true}"#),
    function("POST /api/record_payment", AGENT_OR_ADMIN, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "method": "cash", "amount": "1"}"#),
    function("POST /api/write_off", ADMIN, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "amount": "1", "reason": "R"}"#),
    function("POST /api/reverse_entry", ADMIN, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "entry_id": "{entry_id}", "reason": "R"}"#),
    function("POST /api/send_credit_back", ADMIN, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "expected_amount": {credit}}"#),
    function("POST /api/mark_payouts_made", ADMIN, r#"{"user_id": "{user_id}", "policy_id": "{policy_id}", "entry_ids": ["{payout_id}"], "reference": "R"}"#),
    function("POST /api/retry_payment", OWNER_OR_ADMIN, r#"{"order_id": "{order_id}"}"#),
    function("POST /api/unlink_wallet", AGENT_OR_ADMIN, r#"{"user_id": "{user_id}"}"#),
    function("POST /api/link_wallet", AGENT_OR_ADMIN, r#"{"user_id": "{user_id}", "account_id": "{account_id}"}"#),
    function("POST /api/start_checkout", MEMBERS, r#"{"studio_id": "{studio_id}", "shown": "insurancePriceId=none"}"#),
    function("POST /api/accept_invitation", MEMBERS, r#"{"token": "{token}", "shown": "insurancePriceId=none"}"#),
    function("POST /api/add_insurance", OWNER, CHANGE_OF_COVER),
    function("POST /api/update_insurance", LOCAL_STAFF, CHANGE_OF_COVER),
    function("POST /api/end_lockout", SIGNED_IN_AT_THE_LOCKOUT, r#"{"reservation_id": "{reservation_id}", "timing": "next_cycle"}"#),
    function("POST /api/resume_lockout", SIGNED_IN_AT_THE_LOCKOUT, r#"{"reservation_id": "{reservation_id}"}"#),
    function("POST /api/change_rent", LOCAL_STAFF, r#"{"reservation_id": "{reservation_id}", "rent": "310"}"#),
    function("POST /api/release_studio", LOCAL_STAFF, LOCKOUT),
    function("POST /api/open_billing_portal", OWNER, LOCKOUT),
    function("POST /api/open_invoice", SIGNED_IN_AT_THE_LOCKOUT, INVOICE),
    function("POST /api/link_to_invoice", SIGNED_IN_AT_THE_LOCKOUT, INVOICE),
    function("POST /api/record_own_policy", LOCAL_STAFF, TENANTS_POLICY),
    function("POST /api/remove_own_policy", LOCAL_STAFF, LOCKOUT),
    function("POST /api/set_commission", ADMIN, r#"{"month": "2027-05", "rate": "10"}"#),
    function("POST /api/save_location", ADMIN, LOCATION),
    function("POST /api/set_location_insurance", LOCAL_STAFF, r#"{"location_id": "{location_id}", "insurance_available": true}"#),
    function("POST /api/set_studio_on_sale", LOCAL_STAFF, r#"{"studio_id": "{studio_id}", "on_sale": true}"#),
    function("POST /api/save_studio", ADMIN, STUDIO),
    function("POST /api/invite_tenant", LOCAL_STAFF, INVITATION),
    function("POST /api/withdraw_invitation", LOCAL_STAFF, r#"{"invitation_id": "{invitation_id}", "location_id": "{location_id}"}"#),
    function("POST /api/file_report", ALL_STAFF, r#"{"month": "2026-05"}"#),
    function("POST /api/retry_job", ADMIN, r#"{"key": "sweep:"}"#),
    function("POST /api/save_provider", ADMIN, NAME),
    function("POST /api/save_benefit", ADMIN, NEW_BENEFIT),
    function("POST /api/update_account", ADMIN, r#"{"user_id": "{user_id}", "active": true}"#),
    function("POST /api/create_sign_in_link", AGENT_OR_ADMIN, r#"{"user_id": "{user_id}"}"#),
    function("POST /api/create_staff", ADMIN, NEW_LOGIN),
    function("POST /api/create_api_key", ADMIN, NEW_KEY),
    function("POST /api/revoke_api_key", ADMIN, r#"{"key_id": "{key_id}"}"#),
];
