//! A registry that speaks HL7 FHIR R4.

use domain::catalogue::ExternalMrn;
use reqwest::header::{ACCEPT, CONTENT_TYPE, LOCATION};
use serde::Deserialize;
use url::Url;

use super::patient::{DEPENDANT_ID_SYSTEM, Patient, choose, new_patient};
use super::{PatientRegistry, Registered, Registration};
use crate::http::{parse, read_body, read_json, successful};
use crate::{CallError, Endpoint};

const FHIR_JSON: &str = "application/fhir+json";
const MAX_PAGES: usize = 10;

pub struct FhirRegistry {
    endpoint: Endpoint,
    client: reqwest::Client,
}

#[derive(Deserialize)]
struct Bundle {
    #[serde(rename = "resourceType")]
    resource_type: String,
    #[serde(default)]
    entry: Vec<Entry>,
    #[serde(default)]
    link: Vec<Link>,
}

#[derive(Deserialize)]
struct Entry {
    #[serde(default)]
    resource: serde_json::Value,
}

#[derive(Deserialize)]
struct Link {
    relation: String,
    url: String,
}

impl PatientRegistry for FhirRegistry {
    fn check(&self) -> futures::future::BoxFuture<'_, Result<(), CallError>> {
        Box::pin(async {
            let mut url = self.endpoint.url(&["Patient"])?;
            url.query_pairs_mut().append_pair("family", "Coverdeskcheck");
            read_json::<Bundle>(self.client.get(url).send().await?).await.map(|_| ())
        })
    }
    fn find_or_register<'a>(&'a self, registration: Registration<'a>) -> Registered<'a> {
        Box::pin(async move {
            let (candidates, saw_all) = self.search(&registration).await?;
            match choose(&candidates, saw_all, &registration) {
                Some(patient) => Ok(patient.external_mrn()),
                None => self.register(&registration).await,
            }
        })
    }
}

impl FhirRegistry {
    pub fn new(endpoint: Endpoint) -> Result<Self, CallError> {
        Ok(Self { client: endpoint.client()?, endpoint })
    }

    async fn get(&self, url: Url) -> Result<reqwest::Response, CallError> {
        Ok(self.client.get(url).header(ACCEPT, FHIR_JSON).send().await?)
    }

    /// The patients found, and whether they are all that the registry has.
    async fn search(
        &self,
        registration: &Registration<'_>,
    ) -> Result<(Vec<Patient>, bool), CallError> {
        let person = registration.person;
        let mut url = self.endpoint.url(&["Patient"])?;
        if !person.last_name.is_empty() {
            url.query_pairs_mut().append_pair("family", &escaped(&person.last_name));
        }
        url.query_pairs_mut()
            .append_pair("given", &escaped(&person.first_name))
            .append_pair("birthdate", &person.date_of_birth.to_string());

        let mut patients = Vec::new();
        for _ in 0..MAX_PAGES {
            let bundle: Bundle = read_json(self.get(url.clone()).await?).await?;
            if bundle.resource_type != "Bundle" {
                return Err(CallError::Unreadable);
            }
            for entry in
                bundle.entry.into_iter().filter(|entry| entry.resource["resourceType"] == "Patient")
            {
                patients.push(
                    serde_json::from_value(entry.resource).map_err(|_| CallError::Unreadable)?,
                );
            }
            let Some(next) = bundle.link.iter().find(|link| link.relation == "next") else {
                return Ok((patients, true));
            };
            match url.join(&next.url) {
                Ok(next) if self.endpoint.contains(&next) => url = next,
                _ => break,
            }
        }
        Ok((patients, false))
    }

    async fn register(&self, registration: &Registration<'_>) -> Result<ExternalMrn, CallError> {
        let url = self.endpoint.url(&["Patient"])?;
        let request = (self.client.post(url.clone()))
            .header(ACCEPT, FHIR_JSON)
            .header(CONTENT_TYPE, FHIR_JSON)
            .header(
                "If-None-Exist",
                format!("identifier={DEPENDANT_ID_SYSTEM}|urn:uuid:{}", registration.dependant_id),
            )
            .header("Prefer", "return=representation")
            .body(new_patient(registration).to_string());
        let response = successful(request.send().await?)?;

        let location =
            response.headers().get(LOCATION).and_then(|value| url.join(value.to_str().ok()?).ok());
        let patient = match parse::<Patient>(&read_body(response).await?) {
            Ok(patient) if patient.is_patient() => patient,
            // A server may ignore `Prefer`, and only say where the patient is.
            _ => {
                let location = location
                    .filter(|url| self.endpoint.contains(url))
                    .ok_or(CallError::Unreadable)?;
                read_json(self.get(location).await?).await?
            }
        };
        if patient.is_patient() { Ok(patient.external_mrn()) } else { Err(CallError::Unreadable) }
    }
}

/// These four characters have a meaning in a FHIR search value.
fn escaped(value: &str) -> String {
    value
        .chars()
        .flat_map(|c| matches!(c, ',' | '$' | '|' | '\\').then_some('\\').into_iter().chain([c]))
        .collect()
}
