//! The parts of the OpenAPI document that all routes share, and the page that shows it.

use std::sync::LazyLock;

use axum::Router;
use axum::http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::middleware::map_response;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use utoipa::openapi::path::{Operation, ParameterBuilder, ParameterIn};
use utoipa::openapi::security::{ApiKey, ApiKeyValue, HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{
    Components, Content, KnownFormat, ObjectBuilder, OpenApi, Ref, RefOr, Required,
    ResponseBuilder, Schema, SchemaFormat, Type,
};
use utoipa_swagger_ui::{Config, SwaggerUi};

use crate::http::ProblemBody;

const DOCS_POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

#[derive(utoipa::OpenApi)]
#[openapi(
    info(title = "Coverdesk"),
    tags((name = "Partners", description = "An app that brings its own members"), (name = "Insurers", description = "An insurer that issues its policies itself")),
    security(("token" = [])),
    components(schemas(ProblemBody, domain::books::JournalFormat, domain::premiums::PaymentState, domain::premiums::BalanceKind, domain::premiums::AccountOrder, domain::studios::Attention, domain::studios::reports::Format, domain::typed_date::DateOrder, domain::policies::books::MemberStatus)),
)]
struct Introduction;

pub fn introduction() -> OpenApi {
    <Introduction as utoipa::OpenApi>::openapi().merge_from(super::reference::event_schemas())
}

/// A PDF or another file, as the body of an answer.
#[derive(utoipa::ToSchema)]
#[schema(value_type = String, format = Binary)]
#[expect(dead_code, reason = "it only describes a schema")]
pub struct File(Vec<u8>);

pub fn completed(mut document: OpenApi) -> OpenApi {
    let components = document.components.get_or_insert_default();
    components.add_security_scheme(
        "token",
        SecurityScheme::Http(
            HttpBuilder::new().scheme(HttpAuthScheme::Bearer).bearer_format("JWT").build(),
        ),
    );
    components.add_security_scheme(
        "api_key",
        SecurityScheme::ApiKey(ApiKey::Header(ApiKeyValue::new("api-key"))),
    );

    flatten_nominee(components);
    let problem = ResponseBuilder::new()
        .description("A refusal or a failure")
        .content("application/problem+json", Content::new(Some(Ref::from_schema_name("Problem"))))
        .build();
    let idempotency_key = ParameterBuilder::new()
        .name("Idempotency-Key")
        .parameter_in(ParameterIn::Header)
        .description(Some("For 24 hours, a repeat with this key gets the first answer. The same key with another body gets 422."))
        .schema(Some(ObjectBuilder::new().schema_type(Type::String).min_length(Some(1)).max_length(Some(255))))
        .build();
    for (path, item) in &mut document.paths.paths {
        for operation in
            [&mut item.get, &mut item.post, &mut item.put, &mut item.patch, &mut item.delete]
                .into_iter()
                .flatten()
        {
            describe_ids(path, operation);
            offer_files_as_bytes(operation);
            operation.responses.responses.insert("default".to_owned(), problem.clone().into());
            if ["201", "202"].into_iter().any(|creates_or_charges| {
                operation.responses.responses.contains_key(creates_or_charges)
            }) {
                operation.parameters.get_or_insert_default().push(idempotency_key.clone().into());
            }
        }
    }
    document
}

/// utoipa does not see through the type of an id in a path: it leaves the id out, or refers to no schema.
fn describe_ids(path: &str, operation: &mut Operation) {
    for name in path.split('/').filter_map(|part| part.strip_prefix('{')?.strip_suffix('}')) {
        let uuid = ObjectBuilder::new()
            .schema_type(Type::String)
            .format(Some(SchemaFormat::KnownFormat(KnownFormat::Uuid)));
        let id = ParameterBuilder::new()
            .name(name)
            .parameter_in(ParameterIn::Path)
            .required(Required::True)
            .schema(Some(uuid));
        let parameters = operation.parameters.get_or_insert_default();
        let known = parameters.iter_mut().find_map(|known| match known {
            RefOr::T(known) if known.name == name => Some(known),
            _ => None,
        });
        match known {
            None => parameters.push(id.build().into()),
            Some(known) if name.ends_with("_id") && matches!(known.schema, Some(RefOr::Ref(_))) => {
                *known = id.build()
            }
            Some(_) => {}
        }
    }
}

/// Some generators drop an operation whose answer has no media type that they know.
fn offer_files_as_bytes(operation: &mut Operation) {
    for response in operation.responses.responses.values_mut() {
        let RefOr::T(response) = response else { continue };
        let is_known = |media_type: &String| {
            media_type == "application/json" || media_type.starts_with("text/")
        };
        if !response.content.keys().any(is_known)
            && let Some(file) = response.content.values().next().cloned()
        {
            response.content.insert("application/octet-stream".to_owned(), file);
        }
    }
}

/// Some generators cannot read an `allOf` inside a `oneOf`, so its parts become one object.
fn flatten_nominee(components: &mut Components) {
    let person = components.schemas.get("NomineePerson").cloned();
    let (Some(RefOr::T(Schema::OneOf(nominee))), Some(RefOr::T(Schema::Object(person)))) =
        (components.schemas.get_mut("Nominee"), person)
    else {
        return;
    };
    for variant in &mut nominee.items {
        let RefOr::T(Schema::AllOf(parts)) = variant else { continue };
        let mut whole = person.clone();
        whole.description.clone_from(&parts.description);
        for part in &parts.items {
            if let RefOr::T(Schema::Object(tag)) = part {
                whole.properties.extend(tag.properties.clone());
                whole.required.extend(tag.required.clone());
            }
        }
        *variant = RefOr::T(Schema::Object(whole));
    }
}

/// Swagger UI's files are in the binary, and its online validator is off.
pub fn routes() -> Router {
    static DOCUMENT: LazyLock<String> = LazyLock::new(|| super::openapi().to_string());
    let config =
        Config::from("/openapi.json").validator_url("none").doc_expansion("none").use_base_layout();
    let document = async || ([(CONTENT_TYPE, "application/json")], DOCUMENT.as_str());
    Router::from(SwaggerUi::new("/docs").config(config))
        .route("/openapi.json", get(document))
        .layer(map_response(async |response: Response| {
            ([(CONTENT_SECURITY_POLICY, DOCS_POLICY)], response).into_response()
        }))
}
