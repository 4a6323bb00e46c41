//! Refuses a body field or a query parameter that its route does not know. Passed over, a misspelt
//! name would have the route do something else than was meant.

mod known;

use std::collections::HashMap;
use std::sync::Arc;

use app::Refusal;
use axum::body::{Body, HttpBody};
use axum::extract::{MatchedPath, Request, State};
use axum::http::Method;
use axum::middleware::{Next, from_fn_with_state};
use axum::response::Response;
use domain::Code;
use domain::error::FieldError;
use serde_json::Value;
use services::Services;
use utoipa_axum::router::OpenApiRouter;

use self::known::{Known, Shape};
use super::extract::{parse_object, read_json_body};

/// Other services decide what these are sent.
const EXEMPT: [&str; 2] = ["/stripe/webhook", "/razorpay/webhook"];
const MAX_NAMED: usize = 20;
const MAX_NAME_CHARS: usize = 60;

/// By the route's pattern.
type Operations = HashMap<String, Vec<(Method, Known)>>;

pub fn applied_to(routes: OpenApiRouter<Services>) -> OpenApiRouter<Services> {
    let document = serde_json::json!(routes.get_openapi());
    let of_path = |item: &Value| -> Vec<(Method, Known)> {
        let methods = item.as_object().into_iter().flat_map(|item| item.keys());
        methods
            .filter_map(|name| {
                Some((name.to_uppercase().parse().ok()?, Known::of(&document, item, name)))
            })
            .collect()
    };
    let operations: Operations = (document["paths"].as_object().into_iter().flatten())
        .filter(|(path, _)| !EXEMPT.contains(&path.as_str()))
        .map(|(path, item)| (path.clone(), of_path(item)))
        .collect();
    routes.route_layer(from_fn_with_state(Arc::new(operations), check))
}

async fn check(
    State(operations): State<Arc<Operations>>,
    route: MatchedPath,
    request: Request,
    next: Next,
) -> Result<Response, Refusal> {
    let method = if request.method() == Method::HEAD { &Method::GET } else { request.method() };
    let mut of_route = operations.get(route.as_str()).into_iter().flatten();
    let Some((_, known)) = of_route.find(|(other, _)| other == method) else {
        return Ok(next.run(request).await);
    };
    let (head, mut body) = request.into_parts();
    let mut unknown = Unknown::default();
    for (name, _) in form_urlencoded::parse(head.uri.query().unwrap_or_default().as_bytes()) {
        if !known.query.fields.contains_key(&*name) {
            unknown.note("query parameter", &known.query, &name);
        }
    }
    if let Some(shape) = known.body.as_ref().filter(|_| !body.is_end_stream()) {
        let bytes = read_json_body(body).await?;
        unknown.find(shape, &parse_object(&bytes)?);
        body = Body::from(bytes);
    }
    if !unknown.errors.is_empty() {
        return Err(Code::Validation.with_errors(unknown.errors).into());
    }
    Ok(next.run(Request::from_parts(head, body)).await)
}

#[derive(Default)]
struct Unknown {
    /// Leads to the value that is being looked at. Each step ends in a dot.
    path: String,
    errors: Vec<FieldError>,
}

impl Unknown {
    /// A value of the wrong type is left to the route's own reader.
    fn find(&mut self, shape: &Shape, value: &Value) {
        let is_plain = shape.fields.is_empty() && !self.path.is_empty();
        match (value, shape.each.as_deref()) {
            (Value::Array(items), Some(each)) => {
                for (index, item) in items.iter().enumerate().filter(|(_, item)| item.is_object()) {
                    self.find_within(&index.to_string(), each, item);
                }
            }
            (Value::Object(fields), each) if each.is_some() || !is_plain => {
                for (name, value) in fields {
                    match shape.fields.get(name).or(each.filter(|_| !shape.is_slip(name))) {
                        Some(inner) => self.find_within(name, inner, value),
                        None => self.note("field", shape, name),
                    }
                }
            }
            _ => {}
        }
    }

    fn find_within(&mut self, name: &str, shape: &Shape, value: &Value) {
        let length = self.path.len();
        self.path.extend(name.chars().take(MAX_NAME_CHARS).chain(['.']));
        self.find(shape, value);
        self.path.truncate(length);
    }

    fn note(&mut self, kind: &str, among: &Shape, name: &str) {
        if self.errors.len() == MAX_NAMED {
            return;
        }
        let name: String = name.chars().take(MAX_NAME_CHARS).collect();
        let message = match among.nearest(&name) {
            Some(nearest) => {
                format!("This route has no {kind} `{name}`. The nearest is `{nearest}`.")
            }
            None => format!("This route has no {kind} `{name}`, and takes none here."),
        };
        self.errors.push(FieldError { field: format!("{}{name}", self.path), message });
    }
}
