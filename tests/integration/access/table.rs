//! Who may use what. Every `{name}` stands for a record of the owner's, which `world` supplies.

use super::world::Who::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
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
    pub fn method(&self) -> &'static str {
        self.route.split(' ').next().unwrap()
    }

    pub fn path(&self) -> &'static str {
        self.route.split(' ').nth(1).unwrap()
    }

    pub fn allows(&self, who: Who) -> bool {
        self.allowed.contains(&who)
    }

    /// Where the request names no user, someone else's record is simply not found.
    pub fn hides_the_record(&self) -> bool {
        self.allowed == OWNER || self.path() == "/api/retry_payment"
    }
}

const ANYONE: &[Who] = &Who::ALL;
const SIGNED_IN: &[Who] =
    &[Owner, OtherMember, Partner, OtherPartner, Provider, OtherProvider, Staff, OtherStaff, Admin];
const USERS: &[Who] = &[Owner, OtherMember, Staff, OtherStaff, Admin];
const MEMBERS: &[Who] = &[Owner, OtherMember];
const OWNER: &[Who] = &[Owner];
const OWNER_OR_ADMIN: &[Who] = &[Owner, Admin];
const FOR_THE_MEMBER: &[Who] = &[Owner, Partner, Admin];
const MANAGERS: &[Who] = &[Partner, Admin];
const ADMIN: &[Who] = &[Admin];

const PERSON: &str = r#"{"salutation": "ms", "first_name": "A", "last_name": "B", "date_of_birth": "1990-06-21", "gender": "female", "relationship": "sibling"}"#;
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

const fn rest(route: &'static str, allowed: &'static [Who], body: &'static str) -> Row {
    Row { door: Door::Rest, route, allowed, body }
}

const fn page(route: &'static str, allowed: &'static [Who]) -> Row {
    Row { door: Door::Page, route, allowed, body: "" }
}

const fn function(route: &'static str, allowed: &'static [Who], body: &'static str) -> Row {
    Row { door: Door::Function, route, allowed, body }
}

#[rustfmt::skip]
pub const TABLE: &[Row] = &[
    rest("GET /healthz", ANYONE, ""),
    rest("GET /readyz", ANYONE, ""),
    rest("POST /auth/sign_up", ANYONE, NEW_LOGIN),
    rest("POST /auth/sign_in", ANYONE, LOGIN),
    rest("POST /auth/token", &[Partner, OtherPartner, Provider, OtherProvider], "{}"),
    rest("POST /auth/sign_out", SIGNED_IN, ""),
    rest("POST /auth/password", USERS, SAME_PASSWORD),
    rest("GET /auth/sessions", USERS, ""),
    rest("DELETE /auth/sessions", USERS, ""),
    rest("DELETE /auth/sessions/{session_id}", OWNER, ""),
    rest("POST /api_keys", ADMIN, NEW_KEY),
    rest("GET /api_keys", ADMIN, ""),
    rest("DELETE /api_keys/{key_id}", ADMIN, ""),
    rest("POST /staff_accounts", ADMIN, NEW_LOGIN),
    rest("GET /users", ADMIN, ""),
    rest("GET /users/{user_id}", FOR_THE_MEMBER, ""),
    rest("PATCH /users/{user_id}", ADMIN, r#"{"active": true}"#),
    rest("POST /users/{user_id}/complete_onboarding", FOR_THE_MEMBER, PERSON),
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
    rest("GET /mrns", &[Owner, OtherMember, Admin], ""),
    rest("POST /users/{user_id}/insurance_policies/preview", FOR_THE_MEMBER, APPLICATION),
    rest("POST /users/{user_id}/insurance_policies/preview_enrollment_form", FOR_THE_MEMBER, APPLICATION),
    rest("POST /users/{user_id}/insurance_policies", FOR_THE_MEMBER, APPLICATION),
    rest("GET /users/{user_id}/insurance_policies", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/details", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/enrollment_form", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/events", FOR_THE_MEMBER, ""),
    rest("GET /insurance_policies", ADMIN, ""),
    rest("PATCH /insurance_policies/{policy_id}", ADMIN, r#"{"status": "rejected"}"#),

    rest("POST /benefit_provider_orders", &[Provider], ORDER),
    rest("GET /benefit_provider_orders", &[Provider, OtherProvider], ""),
    rest("GET /benefit_provider_orders/{order_id}", &[Provider], ""),
    rest("PATCH /benefit_provider_orders/{order_id}/sync", &[Provider], ""),
    rest("PUT /users/{user_id}/wallet", MANAGERS, r#"{"account_id": "{account_id}"}"#),
    rest("GET /users/{user_id}/wallet", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/payments", FOR_THE_MEMBER, ""),
    rest("GET /users/{user_id}/insurance_policies/{policy_id}/payments/{order_id}/receipt", FOR_THE_MEMBER, ""),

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
    page("GET /my/policies", MEMBERS),
    page("GET /my/policies/{policy_id}", OWNER),
    page("GET /my/policies/{policy_id}/confirmation", OWNER),
    page("GET /my/policies/{policy_id}/form.pdf", OWNER),
    page("GET /my/policies/{policy_id}/receipts/{order_id}", OWNER),
    page("GET /plans", MEMBERS),
    page("GET /buy/{benefit_id}/people", MEMBERS),
    page("GET /buy/{benefit_id}/nominee", MEMBERS),
    page("GET /buy/{benefit_id}/review", MEMBERS),
    page("GET /buy/{benefit_id}/form.pdf", MEMBERS),
    page("GET /console", ADMIN),
    page("GET /console/policies", ADMIN),
    page("GET /console/policies/{policy_id}", ADMIN),
    page("GET /console/policies/{policy_id}/form.pdf", ADMIN),
    page("GET /console/policies/{policy_id}/receipts/{order_id}", ADMIN),
    page("GET /console/orders", ADMIN),
    page("GET /console/members", ADMIN),
    page("GET /console/members/{user_id}", ADMIN),
    page("GET /console/members/{user_id}/profile", ADMIN),
    page("GET /console/members/{user_id}/family/{dependant_id}", ADMIN),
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
    function("POST /api/change_password", USERS, SAME_PASSWORD),
    function("POST /api/end_session", OWNER, r#"{"session_id": "{session_id}"}"#),
    function("POST /api/end_other_sessions", USERS, "{}"),
    function("POST /api/save_profile", OWNER_OR_ADMIN, r#"{"user_id": "{user_id}", "last_name": "New"}"#),
    function("POST /api/add_dependant", MEMBERS, PERSON),
    function("POST /api/change_dependant", OWNER_OR_ADMIN, r#"{"user_id": "{user_id}", "dependant_id": "{dependant_id}", "last_name": "New"}"#),
    function("POST /api/remove_dependant", OWNER_OR_ADMIN, r#"{"user_id": "{user_id}", "dependant_id": "{dependant_id}"}"#),
    function("POST /api/quote_premium", MEMBERS, APPLICATION),
    function("POST /api/choose_people", MEMBERS, APPLICATION),
    function("POST /api/choose_nominee", MEMBERS, r#"{"benefit_id": "{benefit_id}", "who": "none"}"#),
    function("POST /api/buy_policy", MEMBERS, r#"{"application": {"benefit_id": "{benefit_id}", "dependant_ids": []}}"#),
    function("POST /api/decide_policy", ADMIN, r#"{"policy_id": "{policy_id}", "status": "rejected"}"#),
    function("POST /api/amend_policy", ADMIN, r#"{"policy_id": "{policy_id}", "external_policy_id": "{unique}"}"#),
    function("POST /api/pay_premium", OWNER, ORDER),
    function("POST /api/retry_payment", OWNER_OR_ADMIN, r#"{"order_id": "{order_id}"}"#),
    function("POST /api/link_wallet", ADMIN, r#"{"user_id": "{user_id}", "account_id": "{account_id}"}"#),
    function("POST /api/retry_job", ADMIN, r#"{"key": "sweep:"}"#),
    function("POST /api/save_provider", ADMIN, NAME),
    function("POST /api/save_benefit", ADMIN, NEW_BENEFIT),
    function("POST /api/update_account", ADMIN, r#"{"user_id": "{user_id}", "active": true}"#),
    function("POST /api/create_sign_in_link", ADMIN, r#"{"user_id": "{user_id}"}"#),
    function("POST /api/create_staff", ADMIN, NEW_LOGIN),
    function("POST /api/create_api_key", ADMIN, NEW_KEY),
    function("POST /api/revoke_api_key", ADMIN, r#"{"key_id": "{key_id}"}"#),
];
