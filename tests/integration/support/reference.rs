//! Holds every error that a test sees to the API's reference. With `COVERDESK_RECORD`, it notes calls for
//! `scripts/record-reference` in its place.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{LazyLock, Mutex};

use super::{Response, Value, json, text};

pub static REFERENCE: LazyLock<Value> = LazyLock::new(coverdesk::rest::openapi);

const EXAMPLES_OF_EACH: u32 = 60;

fn operation_of(method: &str, path: &str) -> Option<&'static Value> {
    let path = path.split('?').next()?;
    let paths = REFERENCE["paths"].as_object()?.iter();
    let matching = paths.filter(|(pattern, _)| crate::access::table::matches(pattern, path));
    matching.min_by_key(|(pattern, _)| pattern.matches('{').count())?.1.get(method.to_lowercase())
}

pub fn check(response: &Response, request_body: &[u8]) {
    let record = std::env::var("COVERDESK_RECORD");
    let is_problem = response.header("content-type") == "application/problem+json";
    if response.header("x-request-id").is_empty() || !(is_problem || record.is_ok()) {
        return;
    }
    let (method, path) = response.request.split_once(' ').unwrap();
    let Some(operation) = operation_of(method, path) else { return };
    let (id, answer) = (text(&operation["operationId"]), response.json());
    let is_unlisted =
        is_problem && !operation["x-error-codes"].as_array().unwrap().contains(&answer["code"]);
    let Ok(file) = record else {
        return assert!(
            !is_unlisted,
            "the reference lacks this error of {id}. Run scripts/record-reference\n{answer}"
        );
    };
    static SEEN: Mutex<BTreeMap<String, u32>> = Mutex::new(BTreeMap::new());
    let mut seen = SEEN.lock().unwrap();
    let count = seen.entry(id.clone()).or_default();
    *count += u32::from(response.status < 300);
    let call = if is_unlisted {
        json!({ "operation": id, "error": answer["code"] })
    } else if response.status < 300 && (*count <= EXAMPLES_OF_EACH || id == "list_events") {
        let request = serde_json::from_slice::<Value>(request_body).ok();
        json!({ "operation": id, "path": path, "request": request, "status": response.status, "answer": answer })
    } else {
        return;
    };
    let mut file = std::fs::File::options().create(true).append(true).open(file).unwrap();
    file.write_all(format!("{call}\n").as_bytes()).unwrap();
}
