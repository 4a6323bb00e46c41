//! Where webhooks go. Only admins set them.

use domain::ids::EndpointId;
use domain::operations::audit::{GeneralAction, SubjectKind};
use domain::operations::messages::{IssuedWebhookEndpoint, WebhookEndpoint, WebhookEndpointInput};
use domain::paging::{Page, PageQuery};
use domain::validation::validate;
use domain::{Code, Problem, text};
use serde_json::json;
use sqlx::types::Json;

use crate::audit::Event;
use crate::db::{List, Sql};
use crate::idempotency::Idempotency;
use crate::{Caller, Platform, Result, new_id};

const MAX_URL_CHARS: usize = 1000;

const ENDPOINTS: List = List::new("webhook_endpoints", "records.webhook_endpoints");

fn not_found() -> Problem {
    Code::NotFound.because("There is no such endpoint.")
}

pub async fn list(
    platform: &Platform,
    caller: &Caller,
    query: &PageQuery,
) -> Result<Page<WebhookEndpoint>> {
    caller.require_admin()?;
    ENDPOINTS.page(platform, query, |sql: &mut Sql| _ = sql.push(" AND r.removed_at IS NULL")).await
}

pub async fn create(
    platform: &Platform,
    caller: &Caller,
    input: &WebhookEndpointInput,
) -> Result<IssuedWebhookEndpoint> {
    caller.require_admin()?;
    let idempotency = Idempotency::new(platform, caller, &("create webhook endpoint", input))?;
    idempotency
        .run(async {
            let (api_key_id, url) = validate(|checks| {
                let api_key_id = checks.present("api_key_id", input.api_key_id);
                api_key_id.zip(checks.required("url", &input.url, |typed| {
                    platform.config().webhooks.check_url(&text::line(typed, MAX_URL_CHARS)?)
                }))
            })?;
            let (id, secret): (EndpointId, [u8; 32]) = (new_id(), rand::random());
            let mut transaction = platform.pool().begin().await?;
            sqlx::query!(
                "INSERT INTO webhook_endpoints (id, api_key_id, url, secret, created_at)
                 VALUES ($1, $2, $3, $4, $5)",
                id as _,
                api_key_id as _,
                url.as_str(),
                platform.sealer().seal(&secret)?,
                platform.clock().now()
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
            let role =
                sqlx::query_scalar!("SELECT role FROM api_keys WHERE id = $1", api_key_id as _);
            if role.fetch_one(&mut *transaction).await? == "admin" {
                return Err(Code::Validation
                    .at("api_key_id", "Only a partner's or a provider's key gets events.")
                    .into());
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
    caller.require_admin()?;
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

pub async fn switch_on(platform: &Platform, caller: &Caller, id: EndpointId) -> Result<()> {
    caller.require_admin()?;
    let mut transaction = platform.pool().begin().await?;
    let switched = sqlx::query!(
        "UPDATE webhook_endpoints SET switched_off_at = NULL WHERE id = $1 AND removed_at IS NULL",
        id as _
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
