//! The error codes of each operation, by status.

use std::collections::BTreeMap;

use domain::Code;
use serde_json::{Value, json};
use utoipa::openapi::OpenApi;

const CODES: &str = "x-error-codes";
const FAMILY: &str = "x-family";

/// Notes on these operations which codes they have in place of the usual ones.
pub fn note_family(document: &mut OpenApi, code_for: fn(Code) -> Code) {
    let recoded: BTreeMap<&str, &str> =
        Code::ALL.iter().map(|code| (code.as_str(), code_for(*code).as_str())).collect();
    for item in document.paths.paths.values_mut() {
        for operation in
            [&mut item.get, &mut item.post, &mut item.put, &mut item.patch, &mut item.delete]
                .into_iter()
                .flatten()
        {
            operation.extensions.get_or_insert_default().insert(FAMILY.to_owned(), json!(recoded));
        }
    }
}

/// Those that follow from what an operation takes.
fn usual(method: &str, operation: &Value) -> Vec<Code> {
    let parameters = || operation["parameters"].as_array().into_iter().flatten();
    let has = |name: &str| parameters().any(|parameter| parameter["name"] == name);
    let needs_token = operation["security"]
        .as_array()
        .is_none_or(|ways| ways.iter().any(|way| way.get("token").is_some()));
    let has_body = operation["requestBody"].is_object();
    let has_ids = parameters().any(|parameter| parameter["schema"]["format"] == "uuid") || has_body;
    let in_path = |name: &str| {
        parameters().any(|parameter| parameter["name"] == name && parameter["in"] == "path")
    };
    let by_rule: [(bool, &[Code]); 8] = [
        (
            true,
            &[
                Code::Validation,
                Code::TooLarge,
                Code::TooManyAttempts,
                Code::Internal,
                Code::Unavailable,
            ],
        ),
        (needs_token, &[Code::Unauthenticated, Code::Forbidden, Code::SecondFactorRequired]),
        (has_ids, &[Code::InvalidId]),
        (method != "get", &[Code::Conflict, Code::OnHold]),
        (has("Idempotency-Key"), &[Code::IdempotencyKeyReused]),
        (in_path("policy_id"), &[Code::PolicyNotFound]),
        (in_path("benefit_id"), &[Code::BenefitNotFound]),
        (
            parameters().any(|parameter| {
                parameter["in"] == "path"
                    && !["policy_id", "benefit_id", "dependant_id"]
                        .iter()
                        .any(|own| parameter["name"] == *own)
            }),
            &[Code::NotFound],
        ),
    ];
    by_rule
        .into_iter()
        .filter(|(applies, _)| *applies)
        .flat_map(|(_, codes)| codes)
        .copied()
        .collect()
}

pub fn list(own: &[String], method: &str, operation: &mut Value) {
    let family =
        operation.as_object_mut().and_then(|fields| fields.remove(FAMILY)).unwrap_or_default();
    let usual = usual(method, operation);
    let usual = Vec::from_iter(
        usual.iter().map(|code| family[code.as_str()].as_str().unwrap_or(code.as_str())),
    );
    let codes = Vec::from_iter(Code::ALL.iter().filter(|code| {
        usual.contains(&code.as_str()) || own.iter().any(|own| own == code.as_str())
    }));
    let mut by_status: BTreeMap<u16, Vec<String>> = BTreeMap::new();
    for code in &codes {
        by_status.entry(code.status()).or_default().push(format!(
            "`{}` {}.",
            code.as_str(),
            code.title()
        ));
    }
    let problem = operation["responses"]["default"].clone();
    for (status, lines) in by_status {
        let answer = &mut operation["responses"][status.to_string()];
        if answer.is_null() {
            *answer = problem.clone();
            answer["description"] = lines.join("\n\n").into();
        }
    }
    operation[CODES] = codes.iter().map(|code| code.as_str()).collect();
}
