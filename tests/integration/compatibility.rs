//! A program that was written against a release's OpenAPI document keeps working.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::*;

/// Each has its gain and its upgrade step in CHANGELOG.md.
const MEANT_BREAKS: [&str; 1] =
    ["post /auth/token request application/json.external_id takes fewer types"];

/// What one place in a request or an answer may hold.
#[derive(Default)]
struct Shape {
    types: BTreeSet<String>,
    values: BTreeSet<String>,
    is_required: bool,
}

type Shapes = BTreeMap<String, Shape>;

fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn fields(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn collect(document: &Value, schema: &Value, place: &str, shapes: &mut Shapes) {
    if let Some(reference) = schema["$ref"].as_str() {
        return collect(document, document.pointer(&reference[1..]).unwrap(), place, shapes);
    }
    let shape = shapes.entry(place.to_owned()).or_default();
    shape.types.extend(
        items(&schema["type"])
            .chain([&schema["type"]])
            .filter_map(Value::as_str)
            .map(str::to_owned),
    );
    shape.values.extend(items(&schema["enum"]).map(Value::to_string));
    for part in ["allOf", "oneOf", "anyOf"].iter().flat_map(|kind| items(&schema[kind])) {
        collect(document, part, place, shapes);
    }
    for (name, field) in fields(&schema["properties"]) {
        let place = format!("{place}.{name}");
        collect(document, field, &place, shapes);
        shapes.get_mut(&place).unwrap().is_required |=
            items(&schema["required"]).any(|required| required == name);
    }
    for inner in ["items", "additionalProperties"]
        .iter()
        .map(|kind| &schema[kind])
        .filter(|inner| inner.is_object())
    {
        collect(document, inner, &format!("{place}.*"), shapes);
    }
}

fn shapes_of(document: &Value) -> Shapes {
    let mut shapes = Shapes::new();
    for (path, item) in fields(&document["paths"]) {
        for (method, operation) in fields(item) {
            let request = format!("{method} {path} request");
            shapes.insert(request.clone(), Shape::default());
            for parameter in items(&operation["parameters"]) {
                let place = format!("{request}.{}", text(&parameter["name"]));
                collect(document, &parameter["schema"], &place, &mut shapes);
                shapes.get_mut(&place).unwrap().is_required = parameter["required"] == true;
            }
            for (media_type, body) in fields(&operation["requestBody"]["content"]) {
                collect(document, &body["schema"], &format!("{request} {media_type}"), &mut shapes);
            }
            for (status, answer) in fields(&operation["responses"]) {
                shapes.insert(format!("{method} {path} answer {status}"), Shape::default());
                for (media_type, body) in fields(&answer["content"]) {
                    collect(
                        document,
                        &body["schema"],
                        &format!("{method} {path} answer {status} {media_type}"),
                        &mut shapes,
                    );
                }
            }
        }
    }
    shapes
}

fn breaks(then: &Value, now: &Value) -> Vec<String> {
    let (then, now, mut found) = (shapes_of(then), shapes_of(now), Vec::new());
    for (place, old) in &then {
        let is_request = place.contains(" request");
        let fault = match now.get(place) {
            None => "is gone",
            Some(new) if !new.values.is_empty() && !old.values.is_subset(&new.values) => {
                "has lost a value"
            }
            Some(new) if is_request && !old.types.is_subset(&new.types) => "takes fewer types",
            Some(new) if !is_request && !new.types.is_subset(&old.types) => "gives another type",
            Some(new) if !is_request && old.is_required && !new.is_required => {
                "may now be left out"
            }
            Some(_) => continue,
        };
        found.push(format!("{place} {fault}"));
    }
    for (place, _) in
        now.iter().filter(|(place, new)| place.contains(" request") && new.is_required)
    {
        let is_in_known_object =
            place.rsplit_once('.').is_some_and(|(parent, _)| then.contains_key(parent));
        if is_in_known_object && !then.get(place).is_some_and(|old| old.is_required) {
            found.push(format!("{place} has become required"));
        }
    }
    found
}

#[test]
fn nothing_in_a_releases_document_has_gone_or_become_required() {
    let now = coverdesk::rest::openapi();
    for release in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/releases").read_dir().unwrap()
    {
        let then: Value = serde_json::from_slice(
            &std::fs::read(release.unwrap().path().join("openapi.json")).unwrap(),
        )
        .unwrap();
        assert_eq!(breaks(&then, &now), MEANT_BREAKS);

        let mut broken = now.clone();
        broken["components"]["schemas"]["Credentials"]["required"] =
            json!(["email", "password", "unknown"]);
        broken["components"]["schemas"]["Credentials"]["properties"]["unknown"] =
            json!({ "type": "string" });
        broken["paths"].as_object_mut().unwrap().remove("/auth/me");
        let found = breaks(&then, &broken).join("\n");
        assert!(
            found.contains("get /auth/me request is gone")
                && found.contains(".unknown has become required"),
            "{found}"
        );
    }
}
