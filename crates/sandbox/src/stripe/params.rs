//! A request's parameters. Each is taken as it is read, and any left over is an error, as at Stripe.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde_json::{Value, json};

use super::model::Metadata;
use super::{Outcome, Rejection};

pub struct Params(BTreeMap<String, String>);

impl Params {
    pub fn new(pairs: &[(String, String)]) -> Self {
        // Nothing is expanded here, and a caller can do without.
        Self(pairs.iter().filter(|(name, _)| !name.starts_with("expand[")).cloned().collect())
    }

    pub fn text(&mut self, name: &str) -> Option<String> {
        self.0.remove(name)
    }

    pub fn get<T: FromStr>(&mut self, name: &str) -> Outcome<Option<T>> {
        let invalid = |text: &str| {
            Rejection::invalid(format!("Invalid value for {name}: {text}")).with("param", name)
        };
        self.text(name).map(|text| text.parse().map_err(|_| invalid(&text))).transpose()
    }

    pub fn required<T: FromStr>(&mut self, name: &str) -> Outcome<T> {
        self.get(name)?.ok_or_else(|| {
            Rejection::invalid(format!("Missing required param: {name}."))
                .with("code", "parameter_missing")
                .with("param", name)
        })
    }

    pub fn one_of(
        &mut self,
        name: &str,
        allowed: &[&'static str],
    ) -> Outcome<Option<&'static str>> {
        let invalid = || {
            Rejection::invalid(format!("Invalid {name}: must be one of {}", allowed.join(", ")))
                .with("param", name)
        };
        self.text(name)
            .map(|text| allowed.iter().copied().find(|value| *value == text).ok_or_else(invalid))
            .transpose()
    }

    pub fn has(&self, prefix: &str) -> bool {
        self.0.keys().any(|name| name.starts_with(prefix))
    }

    /// The prefixes `name[0]`, `name[1]` and so on that are in use.
    pub fn elements(&self, name: &str) -> Vec<String> {
        (0..)
            .map(|index| format!("{name}[{index}]"))
            .take_while(|prefix| self.has(prefix))
            .collect()
    }

    pub fn metadata(&mut self, name: &str) -> Metadata {
        let prefix = format!("{name}[");
        let entries = self.0.extract_if(.., |key, _| key.starts_with(&prefix));
        entries
            .map(|(key, value)| (key[prefix.len()..].trim_end_matches(']').to_owned(), value))
            .collect()
    }

    pub fn finish(self) -> Outcome<()> {
        match self.0.keys().next() {
            Some(name) => Err(Rejection::invalid(format!("Received unknown parameter: {name}"))
                .with("code", "parameter_unknown")
                .with("param", name)),
            None => Ok(()),
        }
    }

    /// The `created[…]` filters.
    pub fn created(&mut self) -> Outcome<std::ops::RangeInclusive<i64>> {
        let from = self
            .get("created[gte]")?
            .or(self.get::<i64>("created[gt]")?.map(|time| time.saturating_add(1)));
        let to = self
            .get("created[lte]")?
            .or(self.get::<i64>("created[lt]")?.map(|time| time.saturating_sub(1)));
        Ok(from.unwrap_or(i64::MIN)..=to.unwrap_or(i64::MAX))
    }

    /// Reads the paging parameters, which must be the last, and gives that page of `all`.
    pub fn page<T>(
        mut self,
        url: &str,
        all: impl Iterator<Item = T>,
        id: impl Fn(&T) -> &str,
        render: impl Fn(T) -> Outcome,
    ) -> Outcome {
        let limit: usize = self.get("limit")?.unwrap_or(10);
        if !(1..=100).contains(&limit) {
            return Err(Rejection::invalid("limit must be from 1 to 100").with("param", "limit"));
        }
        let after = self.text("starting_after");
        self.finish()?;
        let mut rest = all;
        if let Some(after) = after {
            rest.find(|item| id(item) == after)
                .ok_or_else(|| Rejection::missing("object", &after).in_param("starting_after"))?;
        }
        let data = rest.by_ref().take(limit).map(render).collect::<Outcome<Vec<Value>>>()?;
        Ok(json!({ "object": "list", "url": url, "has_more": rest.next().is_some(), "data": data }))
    }
}
