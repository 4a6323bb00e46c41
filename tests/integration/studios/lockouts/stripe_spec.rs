//! What the client sends and what the sandbox answers, against Stripe's own OpenAPI document.

use std::collections::BTreeSet;

use super::halfway;
use crate::support::*;

/// async-stripe has these three, but the document, which is one API version older, lacks them.
const NEWER_FIELDS: [(&str, &str); 3] = [
    ("subscription_item", "plan"),
    ("product", "type"),
    ("request", "allowed_payment_method_types"),
];

struct Spec(Value);

impl Spec {
    fn load() -> Self {
        let cache = std::env::var("XDG_CACHE_HOME")
            .unwrap_or_else(|_| format!("{}/.cache", std::env::var("HOME").unwrap()));
        Self(
            serde_json::from_slice(
                &std::fs::read(format!("{cache}/coverdesk/stripe-openapi.json"))
                    .expect("run scripts/setup"),
            )
            .unwrap(),
        )
    }

    /// The most literal path that matches, and its operation.
    fn operation(&self, method: &str, path: &str) -> (&str, &Value) {
        let matches = |pattern: &str| {
            pattern.split('/').count() == path.split('/').count()
                && pattern
                    .split('/')
                    .zip(path.split('/'))
                    .all(|(want, have)| want == have || want.starts_with('{'))
        };
        let (pattern, item) = self.0["paths"]
            .as_object()
            .unwrap()
            .iter()
            .filter(|(pattern, _)| matches(pattern))
            .min_by_key(|(pattern, _)| pattern.matches('{').count())
            .unwrap();
        (pattern, item.get(method.to_lowercase()).unwrap())
    }

    /// In a form, every value is text that has to read as its type.
    fn check(&self, schema: &Value, value: &Value, is_form: bool) -> Result<(), String> {
        if let Some(reference) = schema["$ref"].as_str() {
            return self.check(self.0.pointer(&reference[1..]).unwrap(), value, is_form);
        }
        if value.is_null() {
            return if schema["nullable"] == true { Ok(()) } else { Err("is null".to_owned()) };
        }
        if let Some(options) = schema["anyOf"].as_array() {
            let failures: Vec<String> = options
                .iter()
                .filter_map(|option| self.check(option, value, is_form).err())
                .collect();
            return if failures.len() < options.len() {
                Ok(())
            } else {
                Err(failures.join(" or "))
            };
        }
        let reads_as = |read: fn(&str) -> bool| is_form && value.as_str().is_some_and(read);
        let fits = match (schema["type"].as_str().unwrap(), value) {
            ("string", Value::String(_)) => {
                schema["enum"].as_array().is_none_or(|allowed| allowed.contains(value))
            }
            ("integer" | "number", _) => {
                value.is_i64() || reads_as(|text| text.parse::<i64>().is_ok())
            }
            ("boolean", _) => value.is_boolean() || reads_as(|text| text.parse::<bool>().is_ok()),
            ("array", Value::Array(items)) => {
                return items
                    .iter()
                    .try_for_each(|item| self.check(&schema["items"], item, is_form));
            }
            ("array", Value::Object(items)) if is_form => {
                return items
                    .values()
                    .try_for_each(|item| self.check(&schema["items"], item, true));
            }
            ("object", Value::Object(_)) => return self.check_object(schema, value, is_form),
            _ => false,
        };
        if fits { Ok(()) } else { Err(format!("{value} is not a fitting {}", schema["type"])) }
    }

    fn check_object(&self, schema: &Value, object: &Value, is_form: bool) -> Result<(), String> {
        if let Some(missing) = schema["required"]
            .as_array()
            .into_iter()
            .flatten()
            .find(|name| object.get(name.as_str().unwrap()).is_none())
        {
            return Err(format!("lacks {missing}"));
        }
        for (name, value) in object.as_object().unwrap() {
            let field = schema["properties"]
                .get(name)
                .or(schema.get("additionalProperties").filter(|extra| extra.is_object()));
            match field {
                Some(field) => {
                    self.check(field, value, is_form).map_err(|cause| format!("{name}: {cause}"))?
                }
                None if NEWER_FIELDS.iter().any(|(kind, newer)| {
                    object["object"].as_str().unwrap_or("request") == *kind && name == newer
                }) => {}
                None => return Err(format!("has the unknown field {name}")),
            }
        }
        Ok(())
    }

    fn check_exchange(&self, exchange: &Value) -> Result<(), String> {
        let (_, operation) = self.operation(&text(&exchange["method"]), &text(&exchange["path"]));
        let mut params = json!({});
        for pair in exchange["params"].as_array().unwrap() {
            *text(&pair[0])
                .split('[')
                .fold(&mut params, |parent, key| &mut parent[key.trim_end_matches(']')]) =
                pair[1].clone();
        }
        let mut accepted = operation["requestBody"]["content"]["application/x-www-form-urlencoded"]
            ["schema"]
            .clone();
        for parameter in operation["parameters"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|parameter| parameter["in"] == "query")
        {
            accepted["properties"][text(&parameter["name"])] = parameter["schema"].clone();
        }
        self.check_object(&accepted, &params, true)
            .map_err(|cause| format!("the request {cause}"))?;
        let answer = &operation["responses"]
            [if exchange["status"] == 200 { "200" } else { "default" }]["content"]["application/json"]
            ["schema"];
        self.check(answer, &exchange["body"], false).map_err(|cause| format!("the answer {cause}"))
    }
}

#[tokio::test]
async fn every_kind_of_call_and_its_answer_fit_stripes_document() {
    let (app, lockout, tier) = halfway().await;
    let location = app.location(json!({})).await;
    for start in ["2027-06-17", "2027-07-20"] {
        app.lockout(&location, json!({ "startDate": start, "insurancePriceId": tier })).await;
    }
    let unpaid = lockout
        .member
        .client
        .post("/checkout/initialize-lockout", json!({ "studioId": app.studio(&location).await }))
        .await
        .created();
    lockout
        .member
        .client
        .post(
            &format!("/reservations/{}/cancel", text(&unpaid["reservationId"])),
            json!({ "timing": "immediate" }),
        )
        .await
        .ok();
    lockout.ask("preview-insurance", cover(&tier, "immediate")).await.ok();
    for behaviour in ["declines", "needs_authentication", "succeeds"] {
        app.set_card(&lockout, behaviour).await;
        lockout.ask("add-insurance", cover(&tier, "immediate")).await;
    }
    for _ in 0..11 {
        app.add_pending_item(&lockout, "100").await;
    }
    app.staff_update(&lockout, cover(&app.tier(2000).await, "immediate")).await.ok();
    let invoice = text(&app.invoices(&lockout).await[0]["id"]);
    app.stripe()
        .form(
            "/credit_notes",
            &[("invoice", &invoice), ("amount", "100"), ("credit_amount", "100")],
        )
        .await
        .ok();
    app.staff_update(&lockout, cover("none", "immediate")).await.ok();
    let invoices = app.invoices(&lockout).await;
    app.refund(&invoices[0], "100").await;
    app.dispute(&invoices[0], "needs_response").await;
    lockout.change_card(&app).await;
    app.deliver_webhooks().await;
    let schedule = app
        .stripe()
        .form("/subscription_schedules", &[("from_subscription", &lockout.subscription)])
        .await
        .ok();
    app.stripe()
        .form(&format!("/subscription_schedules/{}/release", text(&schedule["id"])), &[])
        .await
        .ok();
    for timing in ["next_cycle", "immediate"] {
        lockout.ask("cancel", json!({ "timing": timing })).await.ok();
    }
    let unpaid = app.lockout(&location, json!({})).await;
    app.admin
        .put(&format!("/lockouts/{}/rent", unpaid.id), json!({ "rentCents": 31_000 }))
        .await
        .ok();
    unpaid.ask("add-insurance", cover(&tier, "next_cycle")).await.ok();
    let quote = app
        .admin
        .post(&format!("/lockouts/{}/preview-update", unpaid.id), cover(&tier, "immediate"))
        .await
        .ok();
    app.staff_update(
        &unpaid,
        with(cover(&tier, "immediate"), json!({ "quoteId": quote["quoteId"] })),
    )
    .await
    .ok();
    app.stripe()
        .form(
            &format!("/subscriptions/{}", unpaid.subscription),
            &[("pause_collection[behavior]", "keep_as_draft")],
        )
        .await
        .ok();
    app.mark_unpaid(&unpaid).await;
    app.set_clock("2027-08-01T00:00:00Z").await;
    let draft = text(&app.invoices(&unpaid).await[2]["id"]);
    app.admin.get(&format!("/reservations/{}/invoices/{draft}/page", unpaid.id)).await.ok();

    let (spec, transcript) =
        (Spec::load(), app.sandbox.get("/control/stripe-transcript").await.ok());
    let exchanges = transcript.as_array().unwrap();
    let failures: BTreeSet<String> = exchanges
        .iter()
        .filter_map(|exchange| {
            Some(format!("{}: {}", exchange["path"], spec.check_exchange(exchange).err()?))
        })
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
    let seen: BTreeSet<(String, &str)> = exchanges
        .iter()
        .map(|call| {
            (text(&call["method"]), spec.operation(&text(&call["method"]), &text(&call["path"])).0)
        })
        .collect();
    assert_eq!(seen.len(), 32, "{seen:#?}");

    let manual = include_str!("../../../../docs/lockouts.md");
    let documented: Vec<&str> = manual
        .split("```text\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap()
        .split_whitespace()
        .collect();
    let endpoint = &spec.operation("POST", "/v1/webhook_endpoints").1["requestBody"]["content"]["application/x-www-form-urlencoded"];
    assert_eq!(
        spec.check(&endpoint["schema"]["properties"]["enabled_events"], &json!(documented), true),
        Ok(())
    );
    assert!(
        !documented.contains(&"invoice.created") && !documented.contains(&"*"),
        "an unanswered invoice.created delays the rent"
    );
    for kind in
        column(&app.stripe().get("/events?limit=100").await.ok(), "type").as_array().unwrap()
    {
        assert!(documented.contains(&kind.as_str().unwrap()), "{kind} is not in the manual");
    }

    let created = exchanges.iter().find(|exchange| exchange["path"] == "/v1/prices").unwrap();
    for spoiled in [
        json!({ "params": [["colour", "red"]] }),
        json!({ "body": with(created["body"].clone(), json!({ "active": "yes" })) }),
    ] {
        assert!(
            spec.check_exchange(&with(created.clone(), spoiled)).is_err(),
            "the check must be able to fail"
        );
    }
}
