use accounts::{admin, agents, languages, links, profiles, users};
use domain::Warned;
use domain::accounts::{
    AccountUpdate, ContactInput, LanguageChoice, ProfileInput, SignInLink, StaffInput, User,
    UserFilter,
};
use domain::ids::UserId;
use domain::paging::{Page, PageQuery};
use services::Services;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::rest::extract::{Call, Json, Path, Query};
use crate::rest::{Answer, Created, created};

pub fn routes() -> OpenApiRouter<Services> {
    OpenApiRouter::new()
        .routes(routes!(get_own_user))
        .routes(routes!(list_users, enrol_member))
        .routes(routes!(get_user, update_account))
        .routes(routes!(complete_onboarding))
        .routes(routes!(save_contact))
        .routes(routes!(choose_language))
        .routes(routes!(create_sign_in_link))
        .routes(routes!(create_staff_account))
}

/// Read the user that the token stands for
///
/// For any signed-in user. A partner's or a provider's own token stands for no user.
#[utoipa::path(get, path = "/auth/me", tag = "Signing in", responses((status = 200, description = "The user", body = User)))]
async fn get_own_user(call: Call) -> Answer<User> {
    Ok(Json(users::get(call.services.accounts(), &call.caller, call.caller.user_id()?).await?))
}

/// Enrol a member who has no email or password
///
/// For admins and agents. An agent acts for the member from then on.
#[utoipa::path(post, path = "/users", tag = "Users", request_body = ProfileInput,
    responses((status = 201, description = "The member", body = Warned<User>)))]
async fn enrol_member(call: Call, Json(input): Json<ProfileInput>) -> Created<Warned<User>> {
    created(agents::enrol(call.services.accounts(), &call.caller, &input).await?)
}

/// List users
///
/// For admins. An agent gets their own members.
#[utoipa::path(get, path = "/users", tag = "Users", params(UserFilter, PageQuery),
    responses((status = 200, description = "A page of users", body = Page<User>)))]
async fn list_users(
    call: Call,
    Query(filter): Query<UserFilter>,
    Query(page): Query<PageQuery>,
) -> Answer<Page<User>> {
    Ok(Json(users::list(call.services.accounts(), &call.caller, &filter, &page).await?))
}

/// Read a user
///
/// For the user, their partner and admins.
#[utoipa::path(get, path = "/users/{user_id}", tag = "Users", responses((status = 200, description = "The user", body = User)))]
async fn get_user(call: Call, Path(user_id): Path<UserId>) -> Answer<User> {
    Ok(Json(users::get(call.services.accounts(), &call.caller, user_id).await?))
}

/// Switch an account off or on, set its password, or give a member to an agent
///
/// Admins only.
#[utoipa::path(patch, path = "/users/{user_id}", tag = "Users", request_body = AccountUpdate,
    responses((status = 200, description = "The user", body = User)))]
async fn update_account(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<AccountUpdate>,
) -> Answer<User> {
    Ok(Json(admin::update(call.services.accounts(), &call.caller, user_id, &input).await?))
}

/// Give or change a member's own details
///
/// For the member, their partner and admins. The first call creates the member's `SELF` dependant,
/// and later calls update it.
#[utoipa::path(post, path = "/users/{user_id}/complete_onboarding", tag = "Users", request_body = ProfileInput,
    responses((status = 200, description = "The member", body = Warned<User>)))]
async fn complete_onboarding(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<ProfileInput>,
) -> Answer<Warned<User>> {
    Ok(Json(profiles::save(call.services.accounts(), &call.caller, user_id, &input).await?))
}

/// Give or change a member's name and phone
///
/// For the member, their partner and admins. That is enough to rent a studio. Health cover needs onboarding.
#[utoipa::path(patch, path = "/users/{user_id}/contact", tag = "Users", request_body = ContactInput, responses((status = 200, description = "The member", body = User)))]
async fn save_contact(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(input): Json<ContactInput>,
) -> Answer<User> {
    Ok(Json(profiles::save_contact(call.services.accounts(), &call.caller, user_id, &input).await?))
}

/// Make a link that opens a member's pages
///
/// For the member's partner and admins. The link works once, within ten minutes.
#[utoipa::path(post, path = "/users/{user_id}/sign_in_links", tag = "Users",
    responses((status = 201, description = "The link", body = SignInLink)))]
async fn create_sign_in_link(call: Call, Path(user_id): Path<UserId>) -> Created<SignInLink> {
    created(links::create(call.services.accounts(), &call.caller, user_id).await?)
}

/// Create an account for an agent, staff or an admin
///
/// Admins only.
#[utoipa::path(post, path = "/staff_accounts", tag = "Users", request_body = StaffInput,
    responses((status = 201, description = "The new user", body = User)))]
async fn create_staff_account(call: Call, Json(input): Json<StaffInput>) -> Created<User> {
    created(admin::create_staff(call.services.accounts(), &call.caller, &input).await?)
}

/// Choose the language of a user's pages and mail
///
/// For the user, their partner or agent, and admins. Answers over REST stay in English.
#[utoipa::path(put, path = "/users/{user_id}/language", tag = "Users", request_body = LanguageChoice,
    responses((status = 200, description = "The user", body = User)))]
async fn choose_language(
    call: Call,
    Path(user_id): Path<UserId>,
    Json(choice): Json<LanguageChoice>,
) -> Answer<User> {
    Ok(Json(languages::choose(call.services.accounts(), &call.caller, user_id, &choice).await?))
}
