//! The FHIR `Patient` resource, and which of several is the person we are looking for.

use domain::TextEnum;
use domain::catalogue::ExternalMrn;
use domain::phone::national_digits;
use domain::text::folded;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Registration;

/// FHIR's system for identifiers that are URIs. Ours is `urn:uuid:` and the dependant's id.
pub(super) const DEPENDANT_ID_SYSTEM: &str = "urn:ietf:rfc:3986";

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Patient {
    resource_type: String,
    id: String,
    active: Option<bool>,
    birth_date: Option<String>,
    #[serde(default)]
    name: Vec<Name>,
    #[serde(default)]
    identifier: Vec<Identifier>,
    #[serde(default)]
    telecom: Vec<Telecom>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Name {
    family: String,
    given: Vec<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Identifier {
    r#use: String,
    r#type: Value,
    value: Option<String>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Telecom {
    system: Option<String>,
    value: String,
}

impl Patient {
    pub(super) fn is_patient(&self) -> bool {
        self.resource_type == "Patient"
    }

    pub(super) fn external_mrn(&self) -> ExternalMrn {
        let value_of = |is_wanted: fn(&Identifier) -> bool| {
            self.identifier.iter().filter(|id| is_wanted(id)).find_map(|id| id.value.clone())
        };
        ExternalMrn {
            mrn: value_of(|id| {
                id.r#type["coding"]
                    .as_array()
                    .is_some_and(|codings| codings.iter().any(|coding| coding["code"] == "MR"))
            }),
            temp_number: value_of(|id| id.r#use == "temp").or_else(|| Some(self.id.clone())),
        }
    }

    /// FHIR search matches the start of a name, so the whole name is compared here.
    fn is_exactly(&self, registration: &Registration<'_>) -> bool {
        let person = registration.person;
        let is_named = |name: &Name| {
            folded(&name.family) == folded(&person.last_name)
                && folded(&name.given.join(" ")) == folded(&person.first_name)
        };
        self.active != Some(false)
            && self.birth_date == Some(person.date_of_birth.to_string())
            && self.name.iter().any(is_named)
    }

    fn was_registered_for(&self, registration: &Registration<'_>) -> bool {
        let ours = format!("urn:uuid:{}", registration.dependant_id);
        self.identifier.iter().any(|id| id.value.as_ref() == Some(&ours))
    }

    fn has_a_dependant_id(&self) -> bool {
        self.identifier
            .iter()
            .any(|id| id.value.as_ref().is_some_and(|value| value.starts_with("urn:uuid:")))
    }

    fn has_phone(&self, phone: &str) -> bool {
        (self.telecom.iter())
            .filter(|telecom| {
                telecom.system.as_deref().is_none_or(|system| matches!(system, "phone" | "sms"))
            })
            .any(|telecom| national_digits(&telecom.value) == national_digits(phone))
    }
}

/// `None` means register anew: a duplicate record is safer than a stranger's.
pub(super) fn choose<'a>(
    candidates: &'a [Patient],
    saw_all: bool,
    registration: &Registration<'_>,
) -> Option<&'a Patient> {
    if let Some(ours) = candidates.iter().find(|patient| patient.was_registered_for(registration)) {
        return Some(ours);
    }
    let mut exact: Vec<&Patient> = (candidates.iter())
        .filter(|patient| {
            patient.is_exactly(registration)
                && !registration.taken.contains(&patient.external_mrn())
        })
        .collect();
    // A record that was made for someone else on Coverdesk may be a namesake's.
    if exact.len() > 1 || !saw_all || exact.iter().any(|patient| patient.has_a_dependant_id()) {
        exact.retain(|patient| patient.has_phone(registration.policyholder_phone));
    }
    match exact.as_slice() {
        [only] => Some(only),
        _ => None,
    }
}

pub(super) fn new_patient(registration: &Registration<'_>) -> Value {
    let person = registration.person;
    // FHIR allows no empty text.
    let name = match person.last_name.as_str() {
        "" => json!({ "given": [person.first_name] }),
        family => json!({ "family": family, "given": [person.first_name] }),
    };
    json!({
        "resourceType": "Patient",
        "identifier": [{ "system": DEPENDANT_ID_SYSTEM, "value": format!("urn:uuid:{}", registration.dependant_id) }],
        "name": [name],
        "birthDate": person.date_of_birth,
        "gender": person.gender.as_str(),
        "telecom": [{ "system": "phone", "value": registration.policyholder_phone }],
    })
}
