//! Makes the OpenAPI document enough to work from: the guide, a meaning for every field, and each operation's
//! errors and example. `scripts/record-reference` keeps `operations.json`, from what the tests see.

mod errors;
mod events;
mod fields;

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Map, Value, json};
use utoipa::openapi::OpenApi;

pub use errors::note_family;
pub use events::schemas as event_schemas;

const GUIDE: &str = include_str!("../../../docs/integrating.md");

#[derive(Default, Deserialize)]
struct Recorded {
    /// One of each type.
    events: Map<String, Value>,
    operations: BTreeMap<String, Operation>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Operation {
    /// Besides those that every such operation has.
    errors: Vec<String>,
    /// Of a body whose type has them all optional, so that one answer can name every fault.
    required: Vec<String>,
    example: Option<Example>,
}

#[derive(Deserialize)]
struct Example {
    path: String,
    request: Option<Value>,
    status: u16,
    answer: Option<Value>,
}

pub fn of(document: &OpenApi) -> Value {
    let recorded: Recorded =
        serde_json::from_str(include_str!("operations.json")).unwrap_or_default();
    let mut document = json!(document);
    document["info"]["description"] =
        GUIDE.split_once('\n').map_or(GUIDE, |(_, rest)| rest.trim()).into();
    document["webhooks"] = events::webhooks(&recorded.events);
    let mut required: BTreeMap<String, Vec<String>> = BTreeMap::new();
    let items = document["paths"].as_object_mut().into_iter().flat_map(Map::values_mut);
    for (method, operation) in items.filter_map(Value::as_object_mut).flatten() {
        let unknown = Operation::default();
        let known = operation["operationId"]
            .as_str()
            .and_then(|id| recorded.operations.get(id))
            .unwrap_or(&unknown);
        if let Some(example) = &known.example {
            show(example, method, operation);
        }
        errors::list(&known.errors, method, operation);
        name_headers(method, operation);
        if let Some(body) = operation.pointer_mut("/requestBody/content/application~1json/schema") {
            if let Some(reference) = body["$ref"].as_str() {
                let in_all = required
                    .entry(reference[1..].to_owned())
                    .or_insert_with(|| known.required.clone());
                in_all.retain(|field| known.required.contains(field));
            }
            require(body, &known.required);
        }
    }
    for (pointer, fields) in required {
        if let Some(schema) = document.pointer_mut(&pointer) {
            require(schema, &fields);
        }
    }
    let described = HEADERS.map(|(name, kind, words)| {
        (name.to_owned(), json!({ "description": words, "schema": { "type": kind } }))
    });
    document["components"]["headers"] = Map::from_iter(described).into();
    fields::describe(&mut document);
    document
}

const HEADERS: [(&str, &str, &str); 4] = [
    (
        "RateLimit-Limit",
        "integer",
        "The requests that your address may make in a minute. Left out if there is no limit.",
    ),
    ("RateLimit-Remaining", "integer", "How many of those are left."),
    ("RateLimit-Reset", "integer", "The seconds until all are back."),
    (
        "Idempotent-Replayed",
        "boolean",
        "Sent if this is the answer that an earlier request with the same key got.",
    ),
];

fn name_headers(method: &str, operation: &mut Value) {
    let names = HEADERS
        .iter()
        .map(|(name, ..)| *name)
        .filter(|name| method == "post" || name.starts_with("Rate"));
    let headers =
        Map::from_iter(names.map(|name| {
            (name.to_owned(), json!({ "$ref": format!("#/components/headers/{name}") }))
        }));
    for (_, answer) in operation["responses"]
        .as_object_mut()
        .into_iter()
        .flatten()
        .filter(|(status, _)| status.starts_with('2'))
    {
        answer["headers"] = headers.clone().into();
    }
}

fn require(schema: &mut Value, fields: &[String]) {
    let mut all = schema["required"].as_array().cloned().unwrap_or_default();
    for field in fields.iter().map(|field| json!(field)) {
        if !all.contains(&field) {
            all.push(field);
        }
    }
    if !all.is_empty() {
        schema["required"] = all.into();
    }
}

fn show(example: &Example, method: &str, operation: &mut Value) {
    let Example { path, request, status, answer } = example;
    let words = operation["description"].as_str().unwrap_or_default();
    operation["description"] =
        format!("{words}\n\nExample: `{} {path}` answers {status}.", method.to_uppercase()).into();
    for (place, body) in
        [("/requestBody".to_owned(), request), (format!("/responses/{status}"), answer)]
    {
        if let Some((content, body)) =
            operation.pointer_mut(&format!("{place}/content/application~1json")).zip(body.clone())
        {
            content["example"] = body;
        }
    }
}
