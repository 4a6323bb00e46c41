//! The keys of partners, providers and admins, and the tokens that they are exchanged for.

use domain::accounts::{
    AccountAction, ApiKey, ApiKeyInput, IssuedApiKey, KeyRole, NewApiKey, Role, TokenRequest,
};
use domain::ids::{ApiKeyId, UserId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::paging::{Page, PageQuery};
use domain::validation::validate;
use domain::{Code, TextEnum, text};
use platform::audit::Event;
use platform::db::{List, Sql};
use platform::idempotency::Idempotency;
use platform::{Actor, Caller, RequestInfo, Result, new_id, secrets};
use sqlx::PgTransaction;

use crate::Accounts;
use crate::external_identity::{self, IdentitySource};
use crate::sessions::Authenticated;

const KEYS: List = List::new("api_keys", "records.api_keys");
const HINT_CHARS: usize = 4;

pub async fn list(accounts: &Accounts, caller: &Caller, query: &PageQuery) -> Result<Page<ApiKey>> {
    caller.require_admin()?;
    KEYS.page(accounts, query, |_: &mut Sql| {}).await
}

pub async fn create(
    accounts: &Accounts,
    caller: &Caller,
    input: &ApiKeyInput,
) -> Result<IssuedApiKey> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(accounts, caller, &("create API key", input))?;
    idempotency
        .run(async {
            let new = input.parse()?;
            let mut admin_id = None;
            if new.role == KeyRole::Admin {
                caller.refuse_key("make an admin key")?;
                admin_id = Some(caller.user_id()?);
            }
            let id = new_id();
            let key = format!("cdk_{}", secrets::random_text());
            let mut transaction = accounts.pool().begin().await?;
            let partner_id = check_owner(&mut transaction, id, &new).await?;
            let details = ApiKey {
                id,
                name: new.name,
                role: new.role,
                provider_ids: new.provider_ids, may_issue: new.may_issue,
                admin_id,
                hint: key[key.len() - HINT_CHARS..].to_owned(),
                created_at: accounts.clock().now(),
                revoked_at: None,
            };
            sqlx::query!(
                "INSERT INTO api_keys (
                     id, name, role, partner_id, provider_ids, key_hash, hint, created_at, admin_id, may_issue)
                 VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
                id as _,
                &details.name,
                details.role.as_str(),
                partner_id as _,
                &details.provider_ids as _,
                &secrets::hash(&key)[..],
                &details.hint,
                details.created_at,
                admin_id as _, details.may_issue
            )
            .execute(&mut *transaction)
            .await?;
            Event::new(SubjectKind::ApiKey, id, GeneralAction::Created)
                .changing(&(), &details)
                .record(&mut transaction, accounts, caller)
                .await?;
            idempotency.commit(transaction, IssuedApiKey { details, key }).await
        })
        .await
}

/// Checks that what the key will act for exists, and gives the partner if it is a partner's key.
async fn check_owner(
    transaction: &mut PgTransaction<'_>,
    id: ApiKeyId,
    new: &NewApiKey,
) -> Result<Option<ApiKeyId>> {
    match (new.role, new.succeeds) {
        (KeyRole::Admin, _) => Ok(None),
        (KeyRole::Partner, None) => Ok(Some(id)),
        (KeyRole::Partner, Some(earlier)) => {
            let partner_id: Option<ApiKeyId> = sqlx::query_scalar!(
                r#"SELECT partner_id AS "partner_id!"
                   FROM api_keys
                   WHERE id = $1 AND role = 'partner'"#,
                earlier as _
            )
            .fetch_optional(&mut **transaction)
            .await?;
            Ok(Some(partner_id.ok_or_else(|| {
                Code::Validation.at("succeeds", "There is no partner key with this id.")
            })?))
        }
        (KeyRole::Provider, _) => {
            let found: i64 = sqlx::query_scalar!(
                r#"SELECT count(*) AS "count!" FROM benefit_providers WHERE id = ANY ($1)"#,
                &new.provider_ids as _
            )
            .fetch_one(&mut **transaction)
            .await?;
            if found != new.provider_ids.len() as i64 {
                return Err(Code::Validation
                    .at("provider_ids", "One of these providers does not exist.")
                    .into());
            }
            Ok(None)
        }
    }
}

/// Ends the key, its tokens, and the sessions of members that it signed in.
pub async fn revoke(accounts: &Accounts, caller: &Caller, id: ApiKeyId) -> Result<()> {
    caller.require_admin()?;
    let mut transaction = accounts.pool().begin().await?;
    let revoked = sqlx::query_scalar!(
        "UPDATE api_keys SET revoked_at = $2 WHERE id = $1 AND revoked_at IS NULL RETURNING name",
        id as _,
        accounts.clock().now()
    );
    let unknown = || Code::NotFound.because("There is no such API key, or it was already revoked.");
    let name = revoked.fetch_optional(&mut *transaction).await?.ok_or_else(unknown)?;
    caller
        .confirm(&format!("The key “{name}” and all its tokens stop working at once, for good."))?;
    sqlx::query!("DELETE FROM sessions WHERE api_key_id = $1", id as _)
        .execute(&mut *transaction)
        .await?;
    Event::new(SubjectKind::ApiKey, id, AccountAction::Revoked)
        .record(&mut transaction, accounts, caller)
        .await?;
    Ok(transaction.commit().await?)
}

/// For an admin who is switched off, or whose account may have been in the wrong hands. Gives how many there were.
pub(crate) async fn revoke_those_of(
    transaction: &mut PgTransaction<'_>,
    accounts: &Accounts,
    caller: &Caller,
    admin_id: UserId,
) -> Result<usize> {
    let revoked = sqlx::query_scalar!(
        "UPDATE api_keys SET revoked_at = $2 WHERE admin_id = $1
             AND revoked_at IS NULL RETURNING id",
        admin_id as _,
        accounts.clock().now()
    );
    let ids = revoked.fetch_all(&mut **transaction).await?;
    for id in &ids {
        Event::new(SubjectKind::ApiKey, *id, AccountAction::Revoked)
            .record(transaction, accounts, caller)
            .await?;
    }
    Ok(ids.len())
}

/// Proves the key itself or, given an `external_id`, a partner's member.
pub async fn exchange(
    accounts: &Accounts,
    key: &str,
    request: &RequestInfo,
    input: &TokenRequest,
) -> Result<Authenticated> {
    let found = sqlx::query!(
        "SELECT id, partner_id, admin_id FROM api_keys WHERE key_hash = $1 AND revoked_at IS NULL",
        &secrets::hash(key)[..]
    )
    .fetch_optional(accounts.pool())
    .await?;
    let key = found.ok_or_else(|| {
        Code::WrongCredentials.because("The api-key header is missing, wrong or revoked.")
    })?;
    let (key_id, partner_id) = (key.id, key.partner_id);
    let mut authenticated = Authenticated {
        user: key.admin_id.map(|id| (id, Role::Admin)),
        api_key_id: Some(key_id),
        is_partner_key: partner_id.is_some(),
        ..Authenticated::default()
    };

    if let Some(external_id) =
        validate(|checks| Some(checks.if_given("external_id", &input.external_id, text::name)))?
    {
        let partner_id = partner_id.ok_or_else(|| {
            Code::Forbidden.because("Only a partner's key can get a token for a member.")
        })?;
        let caller = Caller::new(Actor::Partner { key_id, partner_id }).making(request);
        let (id, _) = external_identity::member(
            accounts,
            &caller,
            IdentitySource::Partner(partner_id),
            &external_id,
        )
        .await?;
        authenticated.user = Some((id, Role::Member));
    }
    Ok(authenticated)
}
