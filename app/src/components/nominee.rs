//! Choosing a nominee: in a purchase, a renewal and a change.

use domain::accounts::{Dependant, Gender, Relationship, Salutation};
use domain::catalogue::BenefitDetails;
use domain::policies::{Appointee, NomineeInput};
use domain::{Code, Problem, TextEnum};
use language::t;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    BirthDate, Choices, Disclosure, Field, Options, Select, all_options, has_error, options,
};

const SOMEONE_ELSE: &str = "external";
const NO_ONE: &str = "none";

/// What [`nominee_picker`] posts.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NomineeChoice {
    who: Option<String>,
    nominee_details: Option<NomineeInput>,
}

impl NomineeChoice {
    /// For a change or a renewal. `None` if the form had no picker.
    pub fn if_given(self) -> Result<Option<NomineeInput>, Problem> {
        if self.who.is_none() {
            Ok(None)
        } else {
            Ok(Some(self.parse()?.unwrap_or_else(NomineeInput::no_one)))
        }
    }

    pub fn parse(self) -> Result<Option<NomineeInput>, Problem> {
        let typed = self.nominee_details.unwrap_or_default();
        Ok(match self.who.as_deref().unwrap_or_default() {
            NO_ONE => None,
            SOMEONE_ELSE => Some(NomineeInput { r#type: self.who, ..typed }),
            id => {
                let id =
                    id.parse().map_err(|_| Code::Validation.at("who", t!("choose-a-nominee")))?;
                Some(NomineeInput { appointee: typed.appointee, ..NomineeInput::dependant(id) })
            }
        })
    }
}

pub fn with_relationship(dependant: &Dependant) -> (String, String) {
    (
        dependant.id.to_string(),
        format!(
            "{} ({})",
            dependant.person.full_name(),
            dependant.person.relationship.label().to_lowercase()
        ),
    )
}

pub fn nominee_picker(
    family: &[Dependant],
    details: &BenefitDetails,
    is_required: bool,
    saved: Option<NomineeInput>,
) -> AnyView {
    let mut choices: Options = family
        .iter()
        .filter(|dependant| details.accepts_as_nominee(dependant.person.relationship))
        .map(with_relationship)
        .collect();
    if !is_required {
        choices.push((NO_ONE.to_owned(), t!("no-nominee").to_owned()));
    }
    let (someone_else, who) = if details.allows_any_nominee() {
        (t!("nominee-other-relative"), t!("nominee-any-relative-hint"))
    } else {
        (t!("nominee-other-spouse"), t!("nominee-spouse-only-hint"))
    };
    choices.push((SOMEONE_ELSE.to_owned(), someone_else.to_owned()));
    let chosen = match &saved {
        Some(nominee) => {
            nominee.dependant_id.map_or_else(|| SOMEONE_ELSE.to_owned(), |id| id.to_string())
        }
        None => choices[0].0.clone(),
    };
    let appointee = appointee_fields(saved.as_ref().and_then(|saved| saved.appointee.clone()));
    view! {
        <div class="group grid gap-5">
            <Choices
                name="who"
                label=t!("nominee")
                stacked=true
                options=choices
                value=chosen
                hint=format!("{} {who}", t!("nominee-lead"))
            />
            <div class="hidden gap-5 border-l-4 border-line pl-4 group-has-[[value=external]:checked]:grid not-supports-[selector(:has(*))]:grid">
                {external_fields(saved.unwrap_or_default(), details)}
            </div>
            {appointee}
        </div>
    }
    .into_any()
}

fn appointee_fields(saved: Option<Appointee>) -> impl IntoView {
    let open = saved.is_some()
        || ["name", "relationship", "phone"]
            .iter()
            .any(|field| has_error(&format!("nominee_details.appointee.{field}")));
    let saved = saved.unwrap_or_default();
    view! {
        <Disclosure summary=t!("nominee-minor-summary") open>
            <Field
                name="nominee_details.appointee.name"
                label=t!("appointees-name")
                hint=t!("nominee-appointee-hint")
                value=saved.name
            />
            <Field
                name="nominee_details.appointee.relationship"
                label=t!("nominee-appointee-relation-label")
                value=saved.relationship.unwrap_or_default()
            />
            <Field
                name="nominee_details.appointee.phone"
                label=t!("appointees-phone-optional")
                kind="tel"
                value=saved.phone.unwrap_or_default()
            />
        </Disclosure>
    }
}

fn external_fields(saved: NomineeInput, details: &BenefitDetails) -> impl IntoView + use<> {
    let relationships = options(
        Relationship::relatives().filter(|relationship| details.accepts_as_nominee(*relationship)),
    );
    let only =
        relationships.first().filter(|_| relationships.len() == 1).map(|(value, _)| value.clone());
    view! {
        <Select
            name="nominee_details.relationship"
            label=t!("relationship")
            blank=t!("choose")
            options=relationships
            value=saved.relationship.or(only).unwrap_or_default()
        />
        <Choices
            name="nominee_details.salutation"
            label=t!("salutation-optional")
            options={all_options::<Salutation>()}
            value=saved.salutation.unwrap_or_default()
        />
        <Field
            name="nominee_details.name"
            label=t!("full-name")
            value=saved.name.unwrap_or_default()
        />
        <BirthDate
            name="nominee_details.date_of_birth"
            value=saved.date_of_birth.and_then(|date| date.parse().ok())
        />
        <Choices
            name="nominee_details.gender"
            label=t!("gender-optional")
            options={all_options::<Gender>()}
            value=saved.gender.unwrap_or_default()
        />
        <Field
            name="nominee_details.phone"
            label=t!("phone-optional")
            kind="tel"
            value=saved.phone.unwrap_or_default()
        />
    }
}
