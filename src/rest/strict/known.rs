//! The names that an operation knows. They come from its OpenAPI entry, so the two cannot differ.

use std::collections::BTreeMap;

use serde_json::Value;

/// The names at one place in a body. With no fields and no `each`, it is a plain value.
#[derive(Default)]
pub struct Shape {
    pub fields: BTreeMap<String, Shape>,
    /// Of a list's items, or of a map's values.
    pub each: Option<Box<Shape>>,
    /// A client may send it back, but it changes nothing.
    pub is_read_only: bool,
}

pub struct Known {
    pub query: Shape,
    /// `None` if the body is a file.
    pub body: Option<Shape>,
}

impl Known {
    /// `item` has the operations of one path.
    pub fn of(document: &Value, item: &Value, method: &str) -> Self {
        let operation = &item[method];
        let mut query = Shape::default();
        for parameter in list(&operation["parameters"]).filter(|one| one["in"] == "query") {
            let name = parameter["name"].as_str().unwrap_or_default();
            query.fields.insert(name.to_owned(), Shape::default());
        }
        let request = &operation["requestBody"];
        if !request.is_null() && json_schema(request).is_null() {
            return Self { query, body: None };
        }
        let mut body = Shape::default();
        body.add(document, json_schema(request), false);
        if matches!(method, "patch" | "put") {
            for record in [operation, &item["get"]] {
                body.add(document, json_schema(&record["responses"]["200"]), true);
            }
        }
        Self { query, body: Some(body) }
    }
}

impl Shape {
    fn add(&mut self, document: &Value, schema: &Value, is_read_only: bool) {
        if let Some(target) = schema["$ref"].as_str().and_then(|to| to.strip_prefix('#')) {
            self.add(document, document.pointer(target).unwrap_or(&Value::Null), is_read_only);
        }
        for part in ["allOf", "oneOf", "anyOf"].into_iter().flat_map(|kind| list(&schema[kind])) {
            self.add(document, part, is_read_only);
        }
        for (name, field) in schema["properties"].as_object().into_iter().flatten() {
            let new = Self { is_read_only, ..Self::default() };
            self.fields.entry(name.clone()).or_insert(new).add(document, field, is_read_only);
        }
        for inner in [&schema["items"], &schema["additionalProperties"]] {
            if inner.is_object() {
                self.each.get_or_insert_default().add(document, inner, is_read_only);
            }
        }
    }

    /// Where a client may add names of its own, one that is all but a known name is still a mistake.
    pub fn is_slip(&self, unknown: &str) -> bool {
        let is_near = |name: &String| {
            strsim::damerau_levenshtein(&bare(name), &bare(unknown)) <= 1 + name.len() / 10
        };
        unknown.len() <= super::MAX_NAME_CHARS && self.fields.keys().any(is_near)
    }

    /// The writable name that `unknown` is most like.
    pub fn nearest(&self, unknown: &str) -> Option<&str> {
        let likeness = |name: &str| {
            let (name, unknown) = (bare(name), bare(unknown));
            strsim::sorensen_dice(&name, &unknown)
                + strsim::normalized_damerau_levenshtein(&name, &unknown)
        };
        (self.fields.iter().filter(|(_, field)| !field.is_read_only))
            .map(|(name, _)| name.as_str())
            .max_by(|one, other| likeness(one).total_cmp(&likeness(other)))
    }
}

fn bare(name: &str) -> String {
    name.replace(['_', '-'], "").to_lowercase()
}

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn json_schema(message: &Value) -> &Value {
    &message["content"]["application/json"]["schema"]
}
