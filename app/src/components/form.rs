use std::sync::Arc;

use domain::accounts::Role;
use domain::catalogue::PlanCode;
use language::t;
use leptos::context::Provider;
use leptos::prelude::*;
use serde::Serialize;

use crate::web::{
    DrawnField, DrawnFields, MARKS_FIELD, Marks, NAME_FIELD, SERVED_FIELD, SHOWN_FIELD, Submission,
    USER_FIELD, Visit, field_path,
};

pub use leptos::server_fn::ServerFn;

/// What the fields inside a form know of it.
#[derive(Clone, Default)]
pub(super) struct FormScope {
    id: String,
    /// Set if this very form has come back.
    refused: Option<Arc<Submission>>,
}

impl FormScope {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    pub fn field_id(&self, name: &str) -> String {
        field_id(&self.id, name)
    }

    /// What the visitor put in the field. `None` unless the form has come back, and also if they left
    /// the field as it was filled in, so that it shows what is on record now.
    pub fn typed(&self, name: &str) -> Option<Vec<String>> {
        let data = &self.refused.as_ref()?.data;
        Some(data.values(name)).filter(|values| !Marks::of(data).has(name, values))
    }

    /// What a field shows. `given` is what the page fills in, and `words` puts a value in words.
    pub fn values(
        &self,
        (name, label): (&str, &str),
        given: Option<Vec<String>>,
        words: impl Fn(&str) -> String,
    ) -> Vec<String> {
        with_context(|drawn: &DrawnFields| {
            let in_words = |values: &[String]| {
                Vec::from_iter(values.iter().map(|value| words(value))).join(", ")
            };
            let given = given.as_ref().map(|values| (values.clone(), in_words(values)));
            drawn.add(DrawnField {
                form_id: self.id.clone(),
                name: name.to_owned(),
                label: label.to_owned(),
                given,
            });
        });
        self.typed(name).or(given).unwrap_or_default()
    }

    pub fn value(&self, field: (&str, &str), given: Option<String>) -> String {
        self.values(field, given.map(|value| vec![value]), str::to_owned).pop().unwrap_or_default()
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

fn field_id(form_id: &str, name: &str) -> String {
    format!("{form_id}-{}", field_path(name).replace('.', "-"))
}

/// For a [`super::Disclosure`] around a form that was drawn beforehand, which it cannot notice.
pub fn has_come_back(action: &str) -> bool {
    refused(action.trim_start_matches("/api/")).is_some()
}

fn refused(form_id: &str) -> Option<Arc<Submission>> {
    with_context(|visit: &Visit| visit.submission.clone())?
        .filter(|submission| submission.form_id() == form_id && !submission.is_done())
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
    /// What the page says that the form will do, in the words that its use case confirms.
    #[prop(default = None)]
    shown: Option<String>,
    children: Children,
) -> impl IntoView {
    let is_read_only = with_context(|visit: &Visit| {
        matches!(visit.role(), Some(Role::Agent | Role::Clerk))
            && visit.served.as_ref().is_some_and(|member| !member.active)
    });
    if is_read_only == Some(true) && page != Some("/") {
        return view! { <p class="hint">{t!("member-has-died")}</p> }.into_any();
    }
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
    let is_back = scope.refused.is_some();
    if is_back {
        with_context(DrawnFields::note_returned_form);
    }
    // The header's own forms are for whoever is signed in.
    let user_id = with_context(|visit: &Visit| visit.signed_in_user())
        .flatten()
        .filter(|_| page != Some("/"));
    let user = user_id.map(|id| (USER_FIELD, id.to_string()));
    let served = served.map(|member_id| (SERVED_FIELD, member_id));
    let shown = scope.warning().or(shown).map(|words| (SHOWN_FIELD, platform::fingerprint(&words)));
    let name = scope
        .refused
        .as_ref()
        .and_then(|submission| submission.name.clone())
        .map(|name| (NAME_FIELD, name));
    let fields = view! { <Provider value=scope>{children()}</Provider> };
    let marks = with_context(|drawn: &DrawnFields| (MARKS_FIELD, drawn.marks(&id)))
        .filter(|(_, marks)| !marks.is_empty());
    let own = [
        ("_action", action.to_owned()),
        ("_form", id.clone()),
        ("_once", platform::secrets::random_text()),
    ];
    let carried = own
        .into_iter()
        .chain([user, served, shown, name, marks].into_iter().flatten())
        .map(|(name, value)| view! { <input type="hidden" name=name value=value /> })
        .collect_view();
    // Only these are named by a button outside them, and their ids are their own.
    let is_named = is_back || with_context(|drawn: &DrawnFields| drawn.has_form(&id)) == Some(true);
    view! {
        <form method="post" id=is_named.then_some(id) action=target class=class novalidate>
            {carried}
            {fields}
        </form>
    }
    .into_any()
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
        [] => view! { <p class="mt-2 whitespace-pre-line">{PlanCode::removed_from(&problem.detail)}</p> }.into_any(),
        errors => {
            view! { <ul class="mt-2 grid gap-1.5">{errors.iter().map(item).collect_view()}</ul> }
                .into_any()
        }
    };
    let (class, title) = match problem.code {
        domain::Code::NeedsConfirmation => ("callout callout-warning", t!("form-confirm-heading")),
        domain::Code::ChangedMeanwhile => ("callout callout-warning", t!("form-stale-heading")),
        _ => ("callout callout-danger", t!("there-is-a-problem")),
    };
    Some(view! {
        <div role="alert" tabindex="-1" autofocus class=class>
            <p class="text-lg font-semibold">{title}</p>
            {causes}
            {(problem.code == domain::Code::NeedsConfirmation)
                .then(|| confirmation(submission, body))}
        </div>
    })
}

/// It belongs to the form that has come back, and stands for the button that was pressed there.
fn confirmation(submission: &Submission, body: &str) -> Option<impl IntoView + use<>> {
    let form_id = submission.form_id().to_owned();
    let form = body
        .split("<form")
        .find(|form| form.contains(&format!(" id=\"{form_id}\"")))?
        .split("</form>")
        .next()?;
    let buttons =
        Vec::from_iter(form.split("<button").skip(1).filter_map(|rest| rest.split('>').next()));
    let pressed = submission
        .data
        .pairs()
        .find(|(name, _)| buttons.iter().any(|tag| tag.contains(&format!(" name=\"{name}\""))));
    let (name, value) = pressed.map(|(name, value)| (name.to_owned(), value.to_owned())).unzip();
    Some(view! {
        <button form=form_id name=name value=value class="button mt-4">
            {t!("form-confirm-button")}
        </button>
    })
}
