//! Form controls. After a refusal each shows its error, and what was typed in it.

use chrono::{Datelike, NaiveDate};
use domain::money::{Money, parse_rupees};
use domain::validation::validate;
use domain::{Problem, TextEnum};
use language::t;
use leptos::prelude::*;

use super::form::FormScope;

/// A value and the words for it.
pub type Options = Vec<(String, String)>;

pub fn options<T: TextEnum>(values: impl IntoIterator<Item = T>) -> Options {
    values.into_iter().map(|value| (value.as_str().to_owned(), value.label().to_owned())).collect()
}

pub fn all_options<T: TextEnum>() -> Options {
    options(T::ALL.iter().copied())
}

fn words_for(options: &Options, value: &str) -> String {
    options.iter().find(|(option, _)| option == value).map_or(value, |(_, words)| words).to_owned()
}

/// After Back, a browser would put old typing over what is on record now, and saving would then undo that.
fn unless_filled(autocomplete: &'static str, value: Option<&str>) -> &'static str {
    if value.is_some_and(|value| !value.is_empty()) { "off" } else { autocomplete }
}

/// The hint and the error of one control.
struct Notes {
    id: String,
    hint: Option<String>,
    error: Option<String>,
}

impl Notes {
    fn new(scope: &FormScope, name: &str, hint: Option<String>) -> Self {
        Self { id: scope.field_id(name), hint, error: scope.error(name) }
    }

    fn described_by(&self) -> Option<String> {
        (self.hint.is_some() || self.error.is_some()).then(|| format!("{}-notes", self.id))
    }

    fn invalid(&self) -> Option<&'static str> {
        self.error.as_ref().map(|_| "true")
    }

    fn view(&self) -> impl IntoView + use<> {
        self.described_by().map(|id| {
            view! {
                <div id=id>
                    {self.hint.clone().map(|hint| view! { <p class="hint">{hint}</p> })}
                    {self
                        .error
                        .clone()
                        .map(|error| {
                            view! {
                                <p class="font-semibold text-danger">
                                    <span class="sr-only">{t!("error")}" "</span>
                                    {error}
                                </p>
                            }
                        })}
                </div>
            }
        })
    }

    fn around(&self, label: String, control: AnyView) -> impl IntoView + use<> {
        view! {
            <div class="field">
                <label for=self.id.clone()>{label}</label>
                {self.view()}
                {control}
            </div>
        }
    }
}

#[component]
pub fn Field(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    #[prop(optional, into)] value: Option<String>,
    #[prop(optional, into)] hint: Option<String>,
    #[prop(default = "text")] kind: &'static str,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional)] inputmode: Option<&'static str>,
) -> impl IntoView {
    let scope = FormScope::current();
    let (notes, autocomplete) =
        (Notes::new(&scope, &name, hint), unless_filled(autocomplete, value.as_deref()));
    let value = (kind != "password").then_some(scope.value((&name, &label), value));
    let control = view! {
        <input
            type=kind
            id=notes.id.clone()
            name=name
            value=value
            class="control"
            dir=(kind == "text").then_some("auto")
            autocomplete=autocomplete
            inputmode=inputmode
            spellcheck="false"
            aria-describedby=notes.described_by()
            aria-invalid=notes.invalid()
        />
    };
    notes.around(label, control.into_any())
}

/// The only place where a `<textarea>` is written: Leptos does not escape the text inside one.
#[component]
pub fn TextArea(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    #[prop(optional, into)] value: Option<String>,
    #[prop(optional, into)] hint: Option<String>,
    #[prop(default = "off")] autocomplete: &'static str,
) -> impl IntoView {
    let scope = FormScope::current();
    let (notes, autocomplete) =
        (Notes::new(&scope, &name, hint), unless_filled(autocomplete, value.as_deref()));
    let escaped = super::escaped(&scope.value((&name, &label), value));
    let control = view! {
        <textarea
            id=notes.id.clone()
            name=name
            rows="3"
            class="control"
            dir="auto"
            autocomplete=autocomplete
            aria-describedby=notes.described_by()
            aria-invalid=notes.invalid()
            inner_html=escaped
        ></textarea>
    };
    notes.around(label, control.into_any())
}

#[component]
pub fn Select(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    options: Options,
    #[prop(optional, into)] value: Option<String>,
    /// The words for choosing nothing. Without them there is no such option.
    #[prop(optional)]
    blank: Option<&'static str>,
    #[prop(optional, into)] hint: Option<String>,
) -> impl IntoView {
    let scope = FormScope::current();
    let notes = Notes::new(&scope, &name, hint);
    let is_filled = value.as_ref().is_some_and(|value| !value.is_empty());
    let chosen = scope
        .values((&name, &label), value.map(|value| vec![value]), |value| words_for(&options, value))
        .pop()
        .unwrap_or_default();
    let option = |(value, words): (String, String)| {
        view! {
            <option selected=value == chosen value=value.clone()>
                {words}
            </option>
        }
    };
    let control = view! {
        <select
            id=notes.id.clone()
            name=name
            class="control"
            autocomplete=is_filled.then_some("off")
            aria-describedby=notes.described_by()
            aria-invalid=notes.invalid()
        >
            {blank
                .map(|words| (String::new(), words.to_owned()))
                .into_iter()
                .chain(options)
                .map(option)
                .collect_view()}
        </select>
    };
    notes.around(label, control.into_any())
}

/// Radio buttons or, if the name ends in `[]`, checkboxes.
#[component]
pub fn Choices(
    #[prop(into)] name: String,
    #[prop(into)] label: String,
    options: Options,
    #[prop(optional, into)] value: Option<String>,
    #[prop(optional, into)] hint: Option<String>,
    #[prop(optional)] stacked: bool,
    /// The values of the checkboxes that start out ticked.
    #[prop(optional)]
    ticked: Option<Vec<String>>,
) -> impl IntoView {
    let scope = FormScope::current();
    let notes = Notes::new(&scope, &name, hint);
    let chosen =
        scope.values((&name, &label), ticked.or(value.map(|value| vec![value])), |value| {
            words_for(&options, value)
        });
    let kind = if name.ends_with("[]") { "checkbox" } else { "radio" };
    let choice = |(index, (value, words)): (usize, (String, String))| {
        view! {
            <label class="choice">
                <input
                    type=kind
                    id=(index == 0).then(|| notes.id.clone())
                    name=name.clone()
                    autocomplete=(!chosen.concat().is_empty()).then_some("off")
                    checked=chosen.contains(&value)
                    value=value.clone()
                />
                <span>{words}</span>
            </label>
        }
    };
    view! {
        <fieldset class="field" aria-describedby=notes.described_by()>
            <legend>{label}</legend>
            {notes.view()}
            <div class=if stacked {
                "grid gap-2"
            } else {
                "flex flex-wrap gap-2"
            }>{options.into_iter().enumerate().map(choice).collect_view()}</div>
        </fieldset>
    }
}

#[component]
pub fn Checkbox(
    name: &'static str,
    label: &'static str,
    #[prop(optional)] hint: &'static str,
    checked: bool,
) -> impl IntoView {
    let notes = Notes::new(&FormScope::current(), name, None);
    let name = format!("{name}:json");
    let in_words =
        |value: &str| if value == "true" { t!("yes") } else { t!("no-label") }.to_owned();
    let checked =
        FormScope::current().values((&name, label), Some(vec![checked.to_string()]), in_words)
            == ["true"];
    view! {
        <input type="hidden" name=name.clone() value="false" />
        {notes.view()}
        <label class="choice">
            <input
                type="checkbox"
                id=notes.error.is_some().then(|| notes.id.clone())
                name=name
                value="true"
                checked=checked
                autocomplete="off"
                aria-describedby=notes.described_by()
            />
            <span>
                <span class="font-medium">{label}</span>
                <span class="hint block">{hint}</span>
            </span>
        </label>
    }
}

/// Its form is sent as `multipart/form-data`. `form` names one that it is not inside.
pub fn file_field(
    id: &'static str,
    label: &'static str,
    hint: &'static str,
    accept: &'static str,
    form: Option<&'static str>,
) -> impl IntoView {
    view! {
        <div class="field">
            <label for=id>{label}</label>
            <p class="hint" id=format!("{id}-hint")>
                {hint}
            </p>
            <input
                type="file"
                id=id
                name="file"
                accept=accept
                form=form
                required=form.is_none()
                aria-describedby=format!("{id}-hint")
                class="control file:mr-3 file:font-semibold file:text-accent"
            />
        </div>
    }
}

/// One of a list of checkboxes that are spread over a table. `name` ends in `[]`.
pub fn tick(name: &'static str, value: String, words: String) -> impl IntoView {
    let checked = FormScope::current().typed(name).is_some_and(|ticked| ticked.contains(&value));
    view! {
        <label class="choice">
            <input type="checkbox" name=name value=value checked=checked />
            <bdi>{words}</bdi>
        </label>
    }
}

/// Three fields, which are quicker than a calendar for a date that one knows by heart.
#[component]
pub fn BirthDate(#[prop(into)] name: String, value: Option<NaiveDate>) -> impl IntoView {
    let scope = FormScope::current();
    let notes = Notes::new(&scope, &name, Some(t!("form-birth-date-hint").to_owned()));
    let part =
        |suffix: &str, label: &'static str, class: &'static str, read: fn(NaiveDate) -> String| {
            let name = format!("{name}:{suffix}");
            view! {
                <label class="grid gap-1 text-sm font-normal">
                    {label}
                    <input
                        type="text"
                        id=(suffix == "day").then(|| notes.id.clone())
                        value=scope.value((&name, label), value.map(read))
                        name=name.clone()
                        class=class
                        inputmode="numeric"
                        autocomplete="off"
                        aria-invalid=notes.invalid()
                    />
                </label>
            }
        };
    view! {
        <fieldset class="field" aria-describedby=notes.described_by()>
            <legend>{t!("date-of-birth")}</legend>
            {notes.view()}
            <div class="flex gap-3">
                {part("day", t!("day"), "control w-16", |date| date.day().to_string())}
                {part("month", t!("month"), "control w-16", |date| date.month().to_string())}
                {part("year", t!("year"), "control w-24", |date| date.year().to_string())}
            </div>
        </fieldset>
    }
}

/// A sum that was typed in rupees, if any was.
pub fn optional_rupees(field: &str, typed: &Option<String>) -> Result<Option<Money>, Problem> {
    validate(|checks| Some(checks.optional(field, typed, parse_rupees)))
}
