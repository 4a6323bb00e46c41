//! The FHIR `Patient` resource, and which of several is the person we are looking for.

use chrono::Utc;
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
    pub id: String,
    active: Option<bool>,
    birth_date: Option<String>,
    gender: Option<String>,
    deceased_boolean: Option<bool>,
    deceased_date_time: Option<String>,
    #[serde(default)]
    link: Vec<Value>,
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
    /// FHIR writes null for a name that is only an extension.
    given: Vec<Option<String>>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Identifier {
    r#use: String,
    r#type: Value,
    system: Option<String>,
    value: Option<String>,
    period: Value,
}

impl Identifier {
    fn is_current(&self) -> bool {
        // An end may be only a year or a month, and lasts through it.
        let today = Utc::now().date_naive().to_string();
        let has_ended = self.period["end"]
            .as_str()
            .is_some_and(|end| end < today.get(..end.len()).unwrap_or(&today));
        self.value.is_some() && self.r#use != "old" && !has_ended
    }

    fn is_typed_as_mrn(&self) -> bool {
        let codings = self.r#type["coding"].as_array();
        codings.is_some_and(|codings| codings.iter().any(|coding| coding["code"] == "MR"))
    }
}

/// A record that a search found, and the one that has replaced it, if any.
pub(super) struct Candidate {
    pub found: Patient,
    pub replacement: Option<Patient>,
}

impl Candidate {
    pub fn current(&self) -> &Patient {
        self.replacement.as_ref().unwrap_or(&self.found)
    }

    fn records(&self) -> impl Iterator<Item = &Patient> {
        std::iter::once(&self.found).chain(&self.replacement)
    }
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

    /// A reference such as `Patient/7`.
    pub(super) fn replaced_by(&self) -> Option<&str> {
        let link = self.link.iter().find(|link| link["type"] == "replaced-by")?;
        Some(link["other"]["reference"].as_str().unwrap_or_default())
    }

    /// `system` is that of the registry's own numbers. Without it, a patient with the numbers of
    /// several hospitals has none, unless one alone is marked as the usual one.
    pub(super) fn external_mrn(&self, system: Option<&str>) -> ExternalMrn {
        let current = || self.identifier.iter().filter(|id| id.is_current());
        let mut numbers: Vec<&Identifier> = current()
            .filter(|id| match system {
                Some(_) => id.system.as_deref() == system && id.r#use != "temp",
                None => id.is_typed_as_mrn(),
            })
            .collect();
        let is_main = |id: &&Identifier| matches!(id.r#use.as_str(), "usual" | "official");
        if numbers.iter().any(is_main) {
            numbers.retain(is_main);
        }
        let mrn =
            numbers.first().filter(|first| numbers.iter().all(|id| id.system == first.system));
        let temporary = current().find(|id| id.r#use == "temp").and_then(|id| id.value.clone());
        ExternalMrn {
            mrn: mrn.and_then(|id| id.value.clone()),
            temp_number: temporary.or_else(|| Some(self.id.clone())),
        }
    }

    /// FHIR search matches the start of a name, so the whole name is compared here.
    pub(super) fn has_name_and_birthday(&self, registration: &Registration<'_>) -> bool {
        let person = registration.person;
        let is_named = |name: &Name| {
            let given: Vec<&str> = name.given.iter().flatten().map(String::as_str).collect();
            folded(&name.family) == folded(&person.last_name)
                && folded(&given.join(" ")) == folded(&person.first_name)
        };
        self.birth_date == Some(person.date_of_birth.to_string()) && self.name.iter().any(is_named)
    }

    /// What the record leaves out is no conflict.
    fn conflicts_with(&self, registration: &Registration<'_>) -> bool {
        let person = registration.person;
        self.deceased_boolean == Some(true)
            || self.deceased_date_time.is_some()
            || self
                .gender
                .as_deref()
                .is_some_and(|gender| gender != "unknown" && gender != person.gender.as_str())
            || self
                .birth_date
                .as_deref()
                .is_some_and(|born| !person.date_of_birth.to_string().starts_with(born))
            || (self.phones().next().is_some() && !self.has_phone(registration.policyholder_phone))
    }

    pub(super) fn was_registered_for(&self, registration: &Registration<'_>) -> bool {
        let ours = format!("urn:uuid:{}", registration.dependant_id);
        self.identifier.iter().any(|id| id.value.as_ref() == Some(&ours))
    }

    fn has_a_dependant_id(&self) -> bool {
        self.identifier
            .iter()
            .any(|id| id.value.as_ref().is_some_and(|value| value.starts_with("urn:uuid:")))
    }

    fn phones(&self) -> impl Iterator<Item = &str> {
        (self.telecom.iter())
            .filter(|telecom| {
                telecom.system.as_deref().is_none_or(|system| matches!(system, "phone" | "sms"))
            })
            .map(|telecom| telecom.value.as_str())
            .filter(|number| !number.is_empty())
    }

    fn has_phone(&self, phone: &str) -> bool {
        self.phones().any(|number| national_digits(number) == national_digits(phone))
    }
}

/// `None` means register anew: a duplicate record is safer than a stranger's.
pub(super) fn choose<'a>(
    candidates: &'a [Candidate],
    saw_all: bool,
    registration: &Registration<'_>,
    mrn_system: Option<&str>,
) -> Option<&'a Patient> {
    if let Some(ours) = candidates.iter().find(|one| one.found.was_registered_for(registration)) {
        return Some(ours.current());
    }
    let is_usable = |patient: &Patient| {
        patient.active != Some(false)
            && patient.replaced_by().is_none()
            && !registration.taken.contains(&patient.external_mrn(mrn_system))
    };
    let mut fitting: Vec<&Candidate> = (candidates.iter())
        .filter(|one| one.found.has_name_and_birthday(registration) && is_usable(one.current()))
        .filter(|one| !one.records().any(|patient| patient.conflicts_with(registration)))
        .collect();
    let only = |fitting: &[&'a Candidate]| {
        let first = fitting.first()?.current();
        fitting.iter().all(|one| one.current().id == first.id).then_some(first)
    };
    // A record that was made for someone else on Coverdesk may be a namesake's.
    let is_anothers = |one: &&Candidate| one.records().any(Patient::has_a_dependant_id);
    if only(&fitting).is_none() || !saw_all || fitting.iter().any(is_anothers) {
        fitting.retain(|one| {
            one.records().any(|patient| patient.has_phone(registration.policyholder_phone))
        });
    }
    only(&fitting)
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
