//! A FHIR R4 patient registry: search with paging, read, and conditional create.

use std::collections::BTreeMap;

use axum::body::Bytes;
use axum::extract::{Path, RawQuery, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};
use sqlx::PgExecutor;

use crate::{Refusal, Sandbox};

const PAGE_SIZE: usize = 20;

type Parameters = BTreeMap<String, String>;

pub fn routes() -> Router<Sandbox> {
    Router::new().route("/Patient", get(search).post(create)).route("/Patient/{id}", get(read))
}

fn resource(status: StatusCode, body: Value) -> Response {
    (status, [(header::CONTENT_TYPE, "application/fhir+json")], Json(body)).into_response()
}

fn outcome(status: StatusCode, code: &str, diagnostics: &str) -> Response {
    let issue = json!({ "severity": "error", "code": code, "diagnostics": diagnostics });
    resource(status, json!({ "resourceType": "OperationOutcome", "issue": [issue] }))
}

fn parameters(query: &str) -> Parameters {
    form_urlencoded::parse(query.as_bytes()).into_owned().collect()
}

async fn search(
    State(sandbox): State<Sandbox>,
    RawQuery(query): RawQuery,
) -> Result<Response, Refusal> {
    let mut asked = parameters(&query.unwrap_or_default());
    let number = |name: &str| asked.get(name).and_then(|value| value.parse::<usize>().ok());
    let (offset, count) = (number("_offset").unwrap_or(0), number("_count").unwrap_or(PAGE_SIZE));
    let found = matching(&sandbox.pool, &asked).await?;

    let entries: Vec<Value> = found
        .iter()
        .skip(offset)
        .take(count)
        .map(|patient| json!({ "resource": patient }))
        .collect();
    let mut bundle = json!({ "resourceType": "Bundle", "type": "searchset", "total": found.len() });
    if !entries.is_empty() {
        if offset + entries.len() < found.len() {
            asked.insert("_offset".to_owned(), (offset + entries.len()).to_string());
            let query =
                form_urlencoded::Serializer::new(String::new()).extend_pairs(&asked).finish();
            bundle["link"] = json!([{ "relation": "next", "url": format!("{}/fhir/Patient?{query}", sandbox.base_url) }]);
        }
        bundle["entry"] = entries.into();
    }
    Ok(resource(StatusCode::OK, bundle))
}

async fn read(State(sandbox): State<Sandbox>, Path(id): Path<String>) -> Result<Response, Refusal> {
    let patient: Option<Value> = sqlx::query_scalar!(
        "SELECT resource FROM sandbox.patients WHERE id = $1",
        id.parse::<i64>().ok()
    )
    .fetch_optional(&sandbox.pool)
    .await?;
    Ok(patient.map_or_else(
        || outcome(StatusCode::NOT_FOUND, "not-found", "No such patient"),
        |patient| resource(StatusCode::OK, patient),
    ))
}

async fn create(
    State(sandbox): State<Sandbox>,
    headers: HeaderMap,
    body: Bytes,
) -> Result<Response, Refusal> {
    let mut patient: Value = serde_json::from_slice(&body).unwrap_or_default();
    if patient["resourceType"] != "Patient" {
        return Ok(outcome(
            StatusCode::BAD_REQUEST,
            "invalid",
            "The body must be a Patient resource",
        ));
    }
    let mut transaction = sandbox.pool.begin().await?;
    if let Some(condition) = headers.get("if-none-exist").and_then(|value| value.to_str().ok()) {
        sqlx::query!("SELECT FROM pg_advisory_xact_lock(hashtextextended($1, 0))", condition)
            .execute(&mut *transaction)
            .await?;
        match matching(&mut *transaction, &parameters(condition)).await?.as_slice() {
            [] => {}
            [existing] => return Ok(resource(StatusCode::OK, existing.clone())),
            _ => {
                return Ok(outcome(
                    StatusCode::PRECONDITION_FAILED,
                    "multiple-matches",
                    "Several patients match",
                ));
            }
        }
    }

    let id: i64 =
        sqlx::query_scalar!("INSERT INTO sandbox.patients (resource) VALUES ('{}') RETURNING id")
            .fetch_one(&mut *transaction)
            .await?;
    let mut identifiers = items(&patient["identifier"]).to_vec();
    if !identifiers.iter().any(|identifier| identifier["type"]["coding"][0]["code"] == "MR") {
        let kind = json!({ "coding": [{ "system": "http://terminology.hl7.org/CodeSystem/v2-0203", "code": "MR" }] });
        identifiers.push(json!({ "use": "usual", "type": kind, "value": format!("MR{id:08}") }));
    }
    patient["id"] = id.to_string().into();
    patient["identifier"] = identifiers.into();
    sqlx::query!("UPDATE sandbox.patients SET resource = $2 WHERE id = $1", id, &patient)
        .execute(&mut *transaction)
        .await?;
    transaction.commit().await?;

    let location = format!("{}/fhir/Patient/{id}", sandbox.base_url);
    Ok(([(header::LOCATION, location)], resource(StatusCode::CREATED, patient)).into_response())
}

async fn matching(
    executor: impl PgExecutor<'_>,
    asked: &Parameters,
) -> Result<Vec<Value>, sqlx::Error> {
    let mut contains = json!({});
    if let Some(born) = asked.get("birthdate") {
        contains["birthDate"] = born.trim_start_matches("eq").into();
    }
    if let Some(token) = asked.get("identifier") {
        contains["identifier"] = match token.split_once('|') {
            Some((system, value)) => json!([{ "system": system, "value": value }]),
            None => json!([{ "value": token }]),
        };
    }
    let mut patients: Vec<Value> = sqlx::query_scalar!(
        "SELECT resource FROM sandbox.patients WHERE resource @> $1 ORDER BY id",
        contains
    )
    .fetch_all(executor)
    .await?;
    patients.retain(|patient| {
        let names = items(&patient["name"]);
        let families: Vec<&Value> = names.iter().map(|name| &name["family"]).collect();
        let givens: Vec<&Value> = names.iter().flat_map(|name| items(&name["given"])).collect();
        starts_with_any(&families, asked.get("family"))
            && starts_with_any(&givens, asked.get("given"))
    });
    Ok(patients)
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// A FHIR string search: by prefix, in any case, where an unescaped comma means "or".
fn starts_with_any(names: &[&Value], search: Option<&String>) -> bool {
    let Some(search) = search else {
        return true;
    };
    let mut prefixes = Vec::new();
    let mut prefix = String::new();
    let mut characters = search.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => prefix.extend(characters.next()),
            ',' => prefixes.push(std::mem::take(&mut prefix)),
            other => prefix.push(other),
        }
    }
    prefixes.push(prefix);
    names.iter().filter_map(|name| name.as_str()).any(|name| {
        prefixes.iter().any(|prefix| name.to_lowercase().starts_with(&prefix.to_lowercase()))
    })
}
