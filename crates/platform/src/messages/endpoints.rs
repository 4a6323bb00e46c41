//! Where webhooks go. An admin manages all endpoints, and a partner or a provider its own.

use domain::ids::{ApiKeyId, EndpointId};
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::messages::{IssuedWebhookEndpoint, WebhookEndpoint, WebhookEndpointInput};
use domain::paging::{Page, PageQuery};
use domain::validation::validate;
use domain::{Code, Problem, text};
use serde_json::json;
use sqlx::types::Json;
use sqlx::{PgExecutor, PgTransaction};

use crate::audit::Event;
use crate::db::{List, Sql};
use crate::idempotency::Idempotency;
use crate::{Actor, Caller, Platform, Result, new_id};

const MAX_URL_CHARS: usize = 1000;

/// For those that a partner or a provider adds itself.
const MOST_ENDPOINTS: usize = 10;

const ENDPOINTS: List = List::new("webhook_endpoints", "records.webhook_endpoints");

fn not_found() -> Problem {
    Code::NotFound.because("There is no such endpoint.")
}

/// The endpoints of the caller's key, and of the same partner's other keys. `None` for an admin, who has all.
async fn own(executor: impl PgExecutor<'_>, caller: &Caller) -> Result<Option<Vec<EndpointId>>> {
    let (key_id, partner_id) = match caller.actor {
        Actor::Partner { key_id, partner_id } => (key_id, Some(partner_id)),
        Actor::Provider { key_id, .. } => (key_id, None),
        _ => return Ok(caller.require_admin().map(|()| None)?),
    };
    let found = sqlx::query_scalar!(
        r#"SELECT w.id AS "id: EndpointId" FROM webhook_endpoints w JOIN api_keys k ON k.id = w.api_key_id
           WHERE w.removed_at IS NULL AND (k.id = $1 OR k.partner_id = $2)"#,
        key_id as _,
        partner_id as _
    );
    Ok(Some(found.fetch_all(executor).await?))
}

async fn check_access(platform: &Platform, caller: &Caller, id: EndpointId) -> Result<()> {
    match own(platform.pool(), caller).await? {
        Some(own) if !own.contains(&id) => Err(not_found().into()),
        _ => Ok(()),
    }
}

/// The key that a new endpoint is for. It stays locked, so that the limit holds.
async fn key_for(
    transaction: &mut PgTransaction<'_>,
    caller: &Caller,
    asked: Option<ApiKeyId>,
) -> Result<ApiKeyId> {
    let refuse = |cause: &str| Code::Validation.at("api_key_id", cause);
    let id = asked
        .or(caller.key_id())
        .ok_or_else(|| refuse("Choose the API key whose events it gets."))?;
    let is_own = Some(id) == caller.key_id();
    if !is_own && !caller.is_admin() {
        return Err(Code::Forbidden
            .at("api_key_id", "A key adds endpoints only for itself. Leave this out.")
            .into());
    }
    let key = sqlx::query!("SELECT role FROM api_keys WHERE id = $1 FOR NO KEY UPDATE", id as _)
        .fetch_optional(&mut **transaction)
        .await?
        .ok_or_else(|| refuse("There is no such API key."))?;
    if key.role == "admin" && !is_own {
        caller.refuse_key("add an endpoint for another admin key")?;
    }
    if own(&mut **transaction, caller).await?.is_some_and(|own| own.len() >= MOST_ENDPOINTS) {
        return Err(Code::Conflict
            .because(format!("You have {MOST_ENDPOINTS} endpoints already. Remove one first."))
            .into());
    }
    Ok(id)
}

pub async fn list(
    platform: &Platform,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<WebhookEndpoint>> {
    let own = own(platform.pool(), caller).await?;
    let matches = |sql: &mut Sql| {
        sql.push(" AND r.removed_at IS NULL");
        if let Some(own) = &own {
            sql.push(" AND r.id = ANY (").push_bind(own).push(")");
        }
    };
    ENDPOINTS.page(platform, query, matches).await
}

pub async fn create(
    platform: &Platform,
    caller: &Caller,
    input: &WebhookEndpointInput,
) -> Result<IssuedWebhookEndpoint> {
    own(platform.pool(), caller).await?;
    let idempotency = Idempotency::new(platform, caller, &("create webhook endpoint", input))?;
    idempotency
        .run(async {
            let url = validate(|checks| {
 checks.required("url", &input.url, |typed| {
                    platform.config().webhooks.check_url(&text::line(typed, MAX_URL_CHARS)?)
                })
 })?;
            let (id, secret): (EndpointId, [u8; 32]) = (new_id(), rand::random());
            let mut transaction = platform.pool().begin().await?;
            let api_key_id = key_for(&mut transaction, caller, input.api_key_id).await?;
 sqlx::query!(
                "INSERT INTO webhook_endpoints (id, api_key_id, url, secret, created_at, is_self_made)
                 VALUES ($1, $2, $3, $4, $5, $6)",
                id as _,
                api_key_id as _,
                url.as_str(),
                platform.sealer().seal(&secret)?,
                platform.clock().now(), !caller.is_admin()
            )
            .execute(&mut *transaction)
            .await?;
            let Json(endpoint) = sqlx::query_scalar!(
                r#"SELECT to_json(r) AS "record!: Json<WebhookEndpoint>"
                   FROM records.webhook_endpoints r
                   WHERE id = $1"#,
                id as _
            )
            .fetch_one(&mut *transaction)
            .await?;
            if !endpoint.active {
                return Err(Code::Validation.at("api_key_id", "This key has been revoked.").into());
            }
            Event::new(SubjectKind::WebhookEndpoint, id, GeneralAction::Created)
                .changing(&(), &json!({ "api_key_id": api_key_id, "host": url.host_str() }))
                .record(&mut transaction, platform, caller)
                .await?;
            idempotency
                .commit(
                    transaction,
                    IssuedWebhookEndpoint {
                        endpoint,
                        secret: upstream::webhooks::written_secret(&secret),
                    },
                )
                .await
        })
        .await
}

/// Its log stays.
pub async fn remove(platform: &Platform, caller: &Caller, id: EndpointId) -> Result<()> {
    check_access(platform, caller, id).await?;
    let mut transaction = platform.pool().begin().await?;
    let removed = sqlx::query!(
        "UPDATE webhook_endpoints
         SET removed_at = $2, secret = ''
         WHERE id = $1 AND removed_at IS NULL",
        id as _,
        platform.clock().now()
    )
    .execute(&mut *transaction)
    .await?;
    if removed.rows_affected() == 0 {
        return Err(not_found().into());
    }
    Event::new(SubjectKind::WebhookEndpoint, id, GeneralAction::Removed)
        .record(&mut transaction, platform, caller)
        .await?;
    Ok(transaction.commit().await?)
}

/// What waits for it is given up, and nothing more is queued.
pub(super) async fn switch_off(platform: &Platform, id: EndpointId, cause: &str) -> Result<()> {
    let mut transaction = platform.pool().begin().await?;
    let switched = sqlx::query!(
        "UPDATE webhook_endpoints SET switched_off_at = $2 WHERE id = $1 AND switched_off_at IS NULL",
        id as _,
        platform.clock().now()
    );
    if switched.execute(&mut *transaction).await?.rows_affected() == 0 {
        return Ok(());
    }
    sqlx::query!(
        "UPDATE outbox SET state = 'failed', last_result = $2 WHERE lane = $1 AND state = 'waiting'",
        id as _, cause
    ).execute(&mut *transaction).await?;
    Event::new(SubjectKind::WebhookEndpoint, id, GeneralAction::SwitchedOff)
        .record(&mut transaction, platform, &Caller::system())
        .await?;
    Ok(transaction.commit().await?)
}

/// A partner's new key also takes over an endpoint that an earlier one added.
pub async fn switch_on(platform: &Platform, caller: &Caller, id: EndpointId) -> Result<()> {
    check_access(platform, caller, id).await?;
    let mut transaction = platform.pool().begin().await?;
    let switched = sqlx::query!(
        "UPDATE webhook_endpoints
         SET switched_off_at = NULL, api_key_id = coalesce(CASE WHEN is_self_made THEN $2::uuid END, api_key_id)
         WHERE id = $1 AND removed_at IS NULL",
        id as _, caller.key_id().filter(|_| !caller.is_admin()) as _
    );
    if switched.execute(&mut *transaction).await?.rows_affected() == 0 {
        return Err(not_found().into());
    }
    Event::new(SubjectKind::WebhookEndpoint, id, GeneralAction::SwitchedOn)
        .record(&mut transaction, platform, caller)
        .await?;
    Ok(transaction.commit().await?)
}

pub async fn count_switched_off(platform: &Platform) -> Result<i64> {
    let found = sqlx::query_scalar!(
        r#"SELECT count(*) AS "count!" FROM webhook_endpoints
           WHERE switched_off_at IS NOT NULL AND removed_at IS NULL"#
    );
    Ok(found.fetch_one(platform.pool()).await?)
}
