//! Gives each field and parameter its meaning from `fields.txt`, unless it has one.

use std::collections::HashMap;

use serde_json::{Map, Value};

struct Glossary(HashMap<&'static str, &'static str>);

impl Glossary {
    fn explain(&self, owner: &str, name: &str, field: &mut Value) {
        let mut options = field["oneOf"].as_array().into_iter().flatten();
        if field["description"].is_string() {
            return;
        }
        let snake_case: String = name
            .chars()
            .flat_map(|letter| {
                letter.is_uppercase().then_some('_').into_iter().chain(letter.to_lowercase())
            })
            .collect();
        let own = options.find_map(|option| option["description"].as_str());
        let listed = [format!("{owner}.{name}"), snake_case]
            .iter()
            .find_map(|key| self.0.get(key.as_str()).copied());
        if let Some(meaning) = own.or(listed).map(str::to_owned) {
            field["description"] = meaning.into();
        }
    }

    fn explain_within(&self, owner: &str, schema: &mut Value) {
        let fields = schema.get_mut("properties").and_then(Value::as_object_mut);
        for (name, field) in fields.into_iter().flatten() {
            self.explain(owner, name, field);
        }
        match schema {
            Value::Object(parts) => {
                parts.values_mut().for_each(|part| self.explain_within(owner, part))
            }
            Value::Array(parts) => {
                parts.iter_mut().for_each(|part| self.explain_within(owner, part))
            }
            _ => {}
        }
    }
}

pub fn describe(document: &mut Value) {
    let glossary = Glossary(
        include_str!("fields.txt").lines().filter_map(|line| line.split_once(" = ")).collect(),
    );
    for (name, schema) in document["components"]["schemas"].as_object_mut().into_iter().flatten() {
        // A page, or an answer with warnings, has its record's fields within it.
        glossary.explain_within(name.rsplit('_').next().unwrap_or(name), schema);
    }
    let items = document["paths"].as_object_mut().into_iter().flat_map(Map::values_mut);
    for operation in items.filter_map(Value::as_object_mut).flat_map(Map::values_mut) {
        let id = operation["operationId"].as_str().unwrap_or_default().to_owned();
        for parameter in
            operation.get_mut("parameters").and_then(Value::as_array_mut).into_iter().flatten()
        {
            let name = parameter["name"].as_str().unwrap_or_default().to_owned();
            let (is_new, is_filter) =
                (!parameter["description"].is_string(), parameter["required"] != true);
            glossary.explain(&id, &name, parameter);
            if is_new
                && is_filter
                && let Some(meaning) =
                    parameter["description"].as_str().filter(|meaning| !meaning.starts_with("Only"))
            {
                parameter["description"] = format!("{meaning} Only what matches is given.").into();
            }
        }
    }
}
