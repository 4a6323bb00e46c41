//! The wallet's list of transactions, and what its router makes of an id.

use axum::Json;
use axum::extract::{Path, Query, RawPathParams, Request, State};
use axum::http::StatusCode;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use chrono::{DateTime, Utc};
use serde::Deserialize;
use serde_json::{Value, json};
use uuid::Uuid;

use crate::{Refusal, Sandbox};

/// The real service answers this in plain text, not with its error body.
pub async fn only_uuids(path: RawPathParams, request: Request, next: Next) -> Response {
    if path.iter().any(|(name, value)| name == "id" && value.parse::<Uuid>().is_err()) {
        return (StatusCode::BAD_REQUEST, "Invalid URL: UUID parsing failed").into_response();
    }
    next.run(request).await
}

#[derive(Deserialize)]
pub struct Paging {
    offset: Option<usize>,
    limit: Option<usize>,
    from_date: Option<DateTime<Utc>>,
}

/// Newest first, with a row for each pool that an entry moved.  The first has the entry's id.
pub async fn transactions(
    State(sandbox): State<Sandbox>,
    Path(id): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<Json<Value>, Refusal> {
    let all: Vec<Value> = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'id', e.id || CASE WHEN pool = 'others' AND own <> 0 THEN '-2' ELSE '' END,
               'description', description, 'merchant_id', merchant_id, 'created_at', created_at,
               'account_id', account_id, 'pool', pool, 'status', 'settled',
               'type', CASE kind WHEN 'deposit' THEN kind ELSE 'payment' END, 'amount', abs(amount),
               'direction', CASE WHEN amount < 0 THEN 'outbound' ELSE 'inbound' END,
               'gateway_ref', gateway_ref) AS "transaction!"
           FROM sandbox.wallet_entries e,
               LATERAL (VALUES ('self', own), ('others', others)) moved (pool, amount)
           WHERE account_id = $1 AND amount <> 0 AND coalesce(created_at >= $2, true)
           ORDER BY e.id DESC, pool"#,
        id,
        paging.from_date
    )
    .fetch_all(&sandbox.pool)
    .await?;
    let (offset, limit) = (paging.offset.unwrap_or(0), paging.limit.unwrap_or(20).min(100));
    let page: Vec<&Value> = all.iter().skip(offset).take(limit).collect();
    Ok(Json(json!({ "transactions": page, "total": all.len(), "offset": offset, "limit": limit })))
}
