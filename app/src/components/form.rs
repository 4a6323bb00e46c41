use std::sync::Arc;

use domain::catalogue::PlanCode;
use language::t;
use leptos::context::Provider;
use leptos::prelude::*;
pub use leptos::server_fn::ServerFn;
use serde::Serialize;

use crate::web::{SERVED_FIELD, Submission, Visit};

/// What the fields inside a form know of it.
#[derive(Clone, Default)]
pub(super) struct FormScope {
    id: String,
    /// Set if this very form was just refused.
    refused: Option<Arc<Submission>>,
}

impl FormScope {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    pub fn field_id(&self, name: &str) -> String {
        field_id(&self.id, name)
    }

    /// What was posted for the field. `None` unless the form is being shown again, and also when
    /// someone else's change came first: saving the old values would then undo it.
    pub fn typed(&self, name: &str) -> Option<Vec<String>> {
        let refused = self.refused.as_ref().filter(|refused| {
            refused.problem().is_some_and(|problem| problem.code != domain::Code::ChangedMeanwhile)
        })?;
        Some(refused.data.all(name).map(str::to_owned).collect())
    }

    pub fn value(&self, name: &str, initial: String) -> String {
        self.typed(name).and_then(|mut values| values.pop()).unwrap_or(initial)
    }

    fn warning(&self) -> Option<String> {
        let problem = self.refused.as_ref()?.problem()?;
        (problem.code == domain::Code::NeedsConfirmation).then(|| problem.detail.clone())
    }

    pub fn error(&self, name: &str) -> Option<String> {
        let errors = &self.refused.as_ref()?.problem()?.errors;
        errors
            .iter()
            .find(|error| error.field == field_path(name))
            .map(|error| error.message.clone())
    }
}

/// The name without its suffix, as errors give it.
fn field_path(name: &str) -> &str {
    name.split([':', '[']).next().unwrap_or(name)
}

fn field_id(form_id: &str, name: &str) -> String {
    format!("{form_id}-{}", field_path(name).replace('.', "-"))
}

/// Whether the form with this id, or this action's only form, is being shown again with errors.
pub fn was_refused(form: &str) -> bool {
    refused(form.trim_start_matches("/api/")).is_some()
}

fn refused(form_id: &str) -> Option<Arc<Submission>> {
    with_context(|visit: &Visit| visit.submission.clone())?
        .filter(|submission| submission.form_id() == form_id && submission.problem().is_some())
}

#[component]
pub fn Form(
    /// The `PATH` of a server function.
    action: &'static str,
    /// Needed when a page has several forms with one action.
    #[prop(optional, into)]
    id: Option<String>,
    /// Where to post. This page, unless given.
    #[prop(optional)]
    page: Option<&'static str>,
    #[prop(default = "grid gap-5")] class: &'static str,
    children: Children,
) -> impl IntoView {
    let id = id.unwrap_or_else(|| action.trim_start_matches("/api/").to_owned());
    let target = page
        .map(str::to_owned)
        .or_else(|| with_context(|visit: &Visit| visit.path_and_query().to_owned()));
    let served = with_context(|visit: &Visit| {
        let member_id = visit.served.as_ref().map(|member| member.id.to_string());
        visit.works_at_the_desk().then(|| member_id.unwrap_or_default())
    })
    .flatten();
    let scope = FormScope { refused: refused(&id), id: id.clone() };
    view! {
        <form method="post" action=target class=class novalidate>
            <input type="hidden" name="_action" value=action />
            <input type="hidden" name="_form" value=id />
            <input type="hidden" name="_once" value=platform::secrets::random_text() />
            {served
                .map(|member_id| {
                    view! { <input type="hidden" name=SERVED_FIELD value=member_id /> }
                })}
            <Provider value=scope>{children()}</Provider>
        </form>
    }
}

/// An argument that the page supplies. It keeps its type on the way.
pub fn hidden<T: Serialize + ?Sized>(name: &str, value: &T) -> impl IntoView + use<T> {
    view! {
        <input
            type="hidden"
            name=format!("{name}:json")
            value=serde_json::to_string(value).unwrap_or_default()
        />
    }
}

#[component]
pub fn Submit(
    #[prop(default = "button")] class: &'static str,
    children: Children,
) -> impl IntoView {
    view! {
        <div>
            <button class=class>{children()}</button>
        </div>
    }
}

/// Carries the text that the admin has been shown: the warning that came back, or else `shown`.
/// Call it inside the form. The server function goes ahead only if that text still holds.
pub fn acknowledgement(shown: Option<String>) -> impl IntoView {
    hidden("acknowledged", &FormScope::current().warning().or(shown))
}

/// Call it inside the form.
pub fn has_error(field: &str) -> bool {
    FormScope::current().error(field).is_some()
}

/// Whether a refused form had something in this field. Call it inside the form.
pub fn was_typed(field: &str) -> bool {
    FormScope::current()
        .typed(field)
        .is_some_and(|values| values.iter().any(|value| !value.is_empty()))
}

/// For a server function: refuses with the `doubt`, unless that is what the form carried back.
pub fn confirm_doubt(
    doubt: Option<String>,
    acknowledged: Option<String>,
) -> Result<(), domain::Problem> {
    match doubt {
        Some(words) if acknowledged.as_ref() != Some(&words) => {
            Err(domain::Code::NeedsConfirmation.because(words))
        }
        _ => Ok(()),
    }
}

/// Whether this form has come back with a warning, so that its button confirms.
pub fn awaits_confirmation() -> bool {
    FormScope::current().warning().is_some()
}

/// Takes the focus, and links each error to its field.
pub fn error_summary(submission: &Submission, body: &str) -> Option<impl IntoView + use<>> {
    let problem = submission.problem()?;
    let item = |error: &domain::error::FieldError| {
        let (id, message) =
            (field_id(submission.form_id(), &error.field), PlanCode::removed_from(&error.message));
        if body.contains(&format!(" id=\"{id}\"")) {
            view! {
                <li>
                    <a href=format!("#{id}")>{message}</a>
                </li>
            }
            .into_any()
        } else {
            view! { <li>{message}</li> }.into_any()
        }
    };
    let causes = match problem.errors.as_slice() {
        [] => view! { <p class="mt-2">{PlanCode::removed_from(&problem.detail)}</p> }.into_any(),
        errors => {
            view! { <ul class="mt-2 grid gap-1.5">{errors.iter().map(item).collect_view()}</ul> }
                .into_any()
        }
    };
    let (class, title) = match problem.code {
        domain::Code::NeedsConfirmation => ("callout callout-warning", t!("form-confirm-heading")),
        _ => ("callout callout-danger", t!("there-is-a-problem")),
    };
    Some(view! {
        <div role="alert" tabindex="-1" autofocus class=class>
            <p class="text-lg font-semibold">{title}</p>
            {causes}
        </div>
    })
}
