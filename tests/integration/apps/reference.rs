//! The OpenAPI document is enough to work from.

use std::collections::BTreeSet;

use crate::support::reference::REFERENCE;
use crate::support::*;

const JSON: &str = "content/application~1json";

/// Each with the pointer to it.
fn operations(part: &str) -> Vec<(String, &'static Value)> {
    let items = REFERENCE[part].as_object().unwrap().iter();
    let of_item = |(path, item): (&String, &'static Value)| {
        let start = format!("/{part}/{}", path.replace('/', "~1"));
        item.as_object()
            .unwrap()
            .iter()
            .map(move |(method, operation)| (format!("{start}/{method}"), operation))
    };
    items.flat_map(of_item).collect()
}

/// Each value must fit the schema that its pointer leads to.
fn misfits<'a>(values: impl IntoIterator<Item = (String, &'a Value)>) -> Vec<String> {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:reference", REFERENCE.clone()).unwrap();
    let mut found = Vec::new();
    for (pointer, value) in values {
        let address = format!("urn:reference#{}", pointer.replace('{', "%7B").replace('}', "%7D"));
        let schema = compiler.compile(&address, &mut schemas).unwrap();
        found.extend(
            schemas.validate(value, schema).err().map(|error| format!("{pointer}: {error}")),
        );
    }
    found
}

pub fn check_events(events: &[Value]) {
    let found = misfits(events.iter().map(|event| {
        (format!("/webhooks/{}/post/requestBody/{JSON}/schema", text(&event["type"])), event)
    }));
    assert!(found.is_empty(), "{found:#?}");
}

fn undescribed(place: &str, part: &Value, found: &mut BTreeSet<String>) {
    for (name, field) in part["properties"].as_object().into_iter().flatten() {
        if field["description"].as_str().is_none_or(str::is_empty) {
            found.insert(format!("{place}.{name}"));
        }
    }
    let inner = part.as_object().into_iter().flat_map(|fields| fields.values());
    inner
        .chain(part.as_array().into_iter().flatten())
        .for_each(|inner| undescribed(place, inner, found));
}

#[test]
fn every_operation_parameter_and_field_has_a_description() {
    let mut found = BTreeSet::new();
    for (name, schema) in REFERENCE["components"]["schemas"].as_object().unwrap() {
        undescribed(name, schema, &mut found);
    }
    for (pointer, operation) in operations("paths").into_iter().chain(operations("webhooks")) {
        undescribed(&pointer, operation, &mut found);
        let own_words =
            operation["description"].as_str().and_then(|words| words.split("Example: ").next());
        if own_words.is_none_or(|words| words.trim().is_empty()) || operation["summary"].is_null() {
            found.insert(pointer.clone());
        }
        let parameters = operation["parameters"].as_array().into_iter().flatten();
        found.extend(
            parameters
                .filter(|one| one["description"].is_null())
                .map(|one| format!("{pointer}?{}", one["name"])),
        );
    }
    assert!(found.is_empty(), "Give these a comment, or a line in fields.txt: {found:#?}");
    let guide = text(&REFERENCE["info"]["description"]);
    for route in guide.split('`').filter_map(|part| part.split_once(" /")) {
        let path = format!("/{}", route.1.split(['?', ' ']).next().unwrap());
        let is_route = ["GET", "POST", "PUT"].contains(&route.0);
        assert!(
            !is_route || REFERENCE["paths"][&path][route.0.to_lowercase()].is_object(),
            "{path}"
        );
    }
}

#[test]
fn every_operation_has_its_errors_and_an_example_that_fits() {
    let (mut missing, mut examples) = (Vec::new(), Vec::new());
    for (pointer, operation) in operations("paths") {
        let has_example = text(&operation["description"]).contains("Example: `");
        if !has_example || operation["x-error-codes"].as_array().is_none_or(Vec::is_empty) {
            missing.push(pointer.clone());
        }
        let statuses = operation["responses"].as_object().unwrap().keys();
        let answers = Vec::from_iter(
            statuses
                .filter(|status| status.starts_with('2'))
                .map(|status| format!("responses/{status}")),
        );
        for places in [vec!["requestBody".to_owned()], answers] {
            let contents = Vec::from_iter(
                places
                    .iter()
                    .map(|place| format!("{pointer}/{place}/{JSON}"))
                    .filter(|content| REFERENCE.pointer(content).is_some()),
            );
            let shown = contents.iter().find_map(|content| {
                Some((
                    format!("{content}/schema"),
                    REFERENCE.pointer(&format!("{content}/example"))?,
                ))
            });
            missing.extend(contents.first().filter(|_| shown.is_none()).cloned());
            examples.extend(shown);
        }
    }
    for (pointer, operation) in operations("webhooks") {
        examples.push((
            format!("{pointer}/requestBody/{JSON}/schema"),
            &operation["requestBody"]["content"]["application/json"]["example"],
        ));
    }
    missing.extend(misfits(examples));
    assert!(missing.is_empty(), "Run scripts/record-reference for {missing:#?}");
}

#[tokio::test]
async fn what_an_empty_body_is_told_that_it_lacks_is_marked_as_required() {
    use crate::access::table::{Door, TABLE};
    use crate::access::world::{Who, World};

    let (world, mut found, mut refusals) = (World::new().await, Vec::new(), 0);
    for row in TABLE.iter().filter(|row| row.door == Door::Rest) {
        let operation = &REFERENCE["paths"][row.path()][row.method().to_lowercase()];
        let schema = &operation["requestBody"]["content"]["application/json"]["schema"];
        let Some(reference) = schema["$ref"].as_str() else { continue };
        let named = REFERENCE.pointer(&reference[1..]).unwrap();
        let parts =
            [schema, named].into_iter().chain(named["allOf"].as_array().into_iter().flatten());
        let marked = BTreeSet::from_iter(
            parts.flat_map(|part| part["required"].as_array().into_iter().flatten().map(text)),
        );
        let who = Who::ALL.into_iter().rfind(|who| row.allows(*who)).unwrap();
        let answer = world.attempt(&row.with_body("{}"), who).await.json();
        let errors = answer["errors"].as_array().into_iter().flatten();
        let lacking = BTreeSet::from_iter(
            errors
                .filter(|error| text(&error["message"]).contains("is required"))
                .map(|error| text(&error["field"])),
        );
        refusals += usize::from(!lacking.is_empty());
        if !lacking.is_subset(&marked) {
            found.push(format!("{} {lacking:?}", text(&operation["operationId"])));
        }
    }
    assert!(
        found.is_empty() && refusals > 30,
        "List these as required in operations.json: {found:#?} ({refusals})"
    );
}

#[tokio::test]
async fn an_answer_says_what_is_left_of_the_rate_limit_and_whether_it_is_a_replay() {
    let app = TestApp::start().await;
    let (benefit, member) = (app.benefit().await, app.member().await);
    let (buyer, path) =
        (member.client.header("idempotency-key", "once"), member.path("/insurance_policies"));
    for replayed in ["", "true"] {
        assert_eq!(
            buyer.post(&path, alone(&benefit)).await.expect(201).header("idempotent-replayed"),
            replayed
        );
    }
    let again = buyer.header("idempotency-key", "twice");
    for replayed in ["", "true"] {
        assert_eq!(
            again.post(&path, alone(&benefit)).await.expect(409).header("idempotent-replayed"),
            replayed
        );
    }

    let (_process, server) = app.serve(&[("COVERDESK_REQUESTS_A_MINUTE", "2")]).await;
    for (status, remaining, reset) in [(200, "1", "30"), (200, "0", "60"), (429, "0", "60")] {
        let answer = server.get("/organisation").await.expect(status);
        let said = ["limit", "remaining", "reset"]
            .map(|part| answer.header(&format!("ratelimit-{part}")).to_owned());
        assert_eq!(said, ["2", remaining, reset]);
    }
}
