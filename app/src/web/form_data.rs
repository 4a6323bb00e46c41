//! Turns a posted form into the JSON that its server function takes, so that forms and REST share
//! their input types.
//!
//! | Field name | Becomes |
//! |---|---|
//! | `a.b` | a nested object |
//! | `a[]` | an array |
//! | `a:json` | its value, read as JSON |
//! | `a:day`, `a:month`, `a:year` | one date |
//! | `a:id` | its value, or nothing if it is blank |
//! | `_a` | nothing |

use domain::calendar::join_date;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

const MAX_FIELDS: usize = 5000;
const MAX_DEPTH: usize = 5;

#[derive(Clone, Serialize, Deserialize)]
pub struct FormData(Vec<(String, String)>);

impl FormData {
    pub fn parse(body: &[u8]) -> Self {
        Self(form_urlencoded::parse(body).into_owned().collect())
    }

    pub fn of(fields: Vec<(String, String)>) -> Self {
        Self(fields)
    }

    /// A page never shows these again.
    pub fn without_secrets(mut self) -> Self {
        self.0.retain(|(name, _)| !name.contains("password") && name != "code");
        self
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn size(&self) -> usize {
        self.0.iter().map(|(name, value)| name.len() + value.len()).sum()
    }

    /// What a browser sent for one field: all of a list, and otherwise the last value.
    pub fn values(&self, name: &str) -> Vec<String> {
        let all: Vec<String> = self.all(name).map(str::to_owned).collect();
        if name.ends_with("[]") { all } else { all.last().cloned().into_iter().collect() }
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The last value wins, so a pressed button or a ticked box overrides a hidden field before it.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).last()
    }

    pub fn to_json(&self) -> Option<Value> {
        if self.0.len() > MAX_FIELDS {
            return None;
        }
        let mut root = Value::Object(Map::new());
        for (name, text) in self.0.iter().filter(|(name, _)| !name.starts_with('_')) {
            if let Some(path) = name.strip_suffix("[]") {
                let list = slot(&mut root, path)?;
                if list.is_null() {
                    *list = Value::Array(Vec::new());
                }
                list.as_array_mut()?.push(text.as_str().into());
                continue;
            }
            let (path, kind) = name.split_once(':').unwrap_or((name, ""));
            let part = |part: &str| self.get(&format!("{path}:{part}")).unwrap_or_default();
            let value = match kind {
                "json" => serde_json::from_str(text).ok()?,
                "day" => join_date(text, part("month"), part("year")).into(),
                "month" | "year" => continue,
                "id" if text.is_empty() => continue,
                _ => text.as_str().into(),
            };
            *slot(&mut root, path)? = value;
        }
        Some(root)
    }
}

fn slot<'a>(root: &'a mut Value, path: &str) -> Option<&'a mut Value> {
    if path.split('.').count() > MAX_DEPTH {
        return None;
    }
    path.split('.').try_fold(root, |parent, key| {
        if parent.is_null() {
            *parent = Value::Object(Map::new());
        }
        Some(parent.as_object_mut()?.entry(key).or_insert(Value::Null))
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn field_names_shape_the_arguments() {
        let body = "_once=x&a.b=007&ids[]=1&ids[]=2&on:json=false&on:json=true&born:day=3&born:month=Apr&born:year=1992&who:id=";
        let expected =
            json!({ "a": { "b": "007" }, "ids": ["1", "2"], "on": true, "born": "1992-04-03" });
        assert_eq!(FormData::parse(body.as_bytes()).to_json(), Some(expected));
    }

    #[test]
    fn names_that_contradict_each_other_are_refused() {
        for body in ["a=1&a.b=2", "a=1&a[]=2", "a:json={", "a.a.a.a.a.a=1"] {
            assert_eq!(FormData::parse(body.as_bytes()).to_json(), None, "{body}");
        }
    }
}
