//! A registry that speaks HL7 FHIR R4.

use reqwest::header::{ACCEPT, CONTENT_TYPE, LOCATION};
use reqwest::{RequestBuilder, Response, StatusCode};
use serde::Deserialize;
use url::Url;

use super::patient::{Candidate, DEPENDANT_ID_SYSTEM, Patient, choose, new_patient};
use super::{PatientRegistry, Registered, Registration};
use crate::http::{parse, read_body, read_json, successful};
use crate::oauth::TokenSource;
use crate::{CallError, Endpoint};

const FHIR_JSON: &str = "application/fhir+json";
const MAX_PAGES: usize = 10;
const MAX_MERGES: usize = 5;

pub struct FhirRegistry {
    endpoint: Endpoint,
    client: reqwest::Client,
    tokens: Option<TokenSource>,
    mrn_system: Option<String>,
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
            read_json::<Bundle>(self.get(url).await?).await.map(|_| ())
        })
    }
    fn find_or_register<'a>(&'a self, registration: Registration<'a>) -> Registered<'a> {
        Box::pin(async move {
            let (patients, saw_all) = self.search(&registration).await?;
            let mut candidates = Vec::new();
            for patient in patients {
                if patient.has_name_and_birthday(&registration)
                    || patient.was_registered_for(&registration)
                {
                    candidates.push(self.follow_merges(patient).await?);
                }
            }
            let system = self.mrn_system.as_deref();
            if let Some(patient) = choose(&candidates, saw_all, &registration, system) {
                return Ok(patient.external_mrn(system));
            }
            let registered = self.follow_merges(self.register(&registration).await?).await?;
            Ok(registered.current().external_mrn(system))
        })
    }
}

impl FhirRegistry {
    pub fn new(
        endpoint: Endpoint,
        tokens: Option<TokenSource>,
        mrn_system: Option<String>,
    ) -> Result<Self, CallError> {
        Ok(Self { client: endpoint.client()?, endpoint, tokens, mrn_system })
    }

    async fn get(&self, url: Url) -> Result<Response, CallError> {
        self.send(self.client.get(url)).await
    }

    /// A token can end before its time, so one that is refused is replaced once.
    async fn send(&self, request: RequestBuilder) -> Result<Response, CallError> {
        let request = request.header(ACCEPT, FHIR_JSON);
        let Some((tokens, again)) = self.tokens.as_ref().zip(request.try_clone()) else {
            return Ok(request.send().await?);
        };
        let token = tokens.token(None).await?;
        let response = request.bearer_auth(&token).send().await?;
        if response.status() != StatusCode::UNAUTHORIZED {
            return Ok(response);
        }
        Ok(again.bearer_auth(tokens.token(Some(&token)).await?).send().await?)
    }

    /// It stops at a link that leads out of the registry, or to nothing.
    async fn follow_merges(&self, found: Patient) -> Result<Candidate, CallError> {
        let (base, mut candidate) =
            (self.endpoint.url(&[""])?, Candidate { found, replacement: None });
        for _ in 0..MAX_MERGES {
            let reference = candidate.current().replaced_by().filter(|to| to.contains("Patient/"));
            let url = reference.and_then(|reference| base.join(reference).ok());
            let Some(url) = url.filter(|url| self.endpoint.contains(url)) else { break };
            match read_json::<Patient>(self.get(url).await?).await {
                Ok(next) if next.is_patient() => candidate.replacement = Some(next),
                Ok(_) | Err(CallError::Status(404 | 410) | CallError::Unreadable) => break,
                Err(cause) => return Err(cause),
            }
        }
        Ok(candidate)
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
        // A registry may hold "Anil Kumar" as two given names.
        let given = person.first_name.split(' ').next().unwrap_or_default();
        url.query_pairs_mut()
            .append_pair("given", &escaped(given))
            .append_pair("birthdate", &person.date_of_birth.to_string());

        let (mut patients, mut read_all) = (Vec::new(), true);
        for _ in 0..MAX_PAGES {
            let bundle: Bundle = read_json(self.get(url.clone()).await?).await?;
            if bundle.resource_type != "Bundle" {
                return Err(CallError::Unreadable);
            }
            for entry in
                bundle.entry.into_iter().filter(|entry| entry.resource["resourceType"] == "Patient")
            {
                // Someone else's odd record must not stop a purchase.
                match serde_json::from_value(entry.resource) {
                    Ok(patient) => patients.push(patient),
                    Err(_) => read_all = false,
                }
            }
            let Some(next) = bundle.link.iter().find(|link| link.relation == "next") else {
                return Ok((patients, read_all));
            };
            match url.join(&next.url) {
                Ok(next) if self.endpoint.contains(&next) => url = next,
                _ => break,
            }
        }
        Ok((patients, false))
    }

    async fn register(&self, registration: &Registration<'_>) -> Result<Patient, CallError> {
        let url = self.endpoint.url(&["Patient"])?;
        let request = (self.client.post(url.clone()))
            .header(CONTENT_TYPE, FHIR_JSON)
            .header(
                "If-None-Exist",
                format!("identifier={DEPENDANT_ID_SYSTEM}|urn:uuid:{}", registration.dependant_id),
            )
            .header("Prefer", "return=representation")
            .body(new_patient(registration).to_string());
        let response = successful(self.send(request).await?)?;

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
        if patient.is_patient() { Ok(patient) } else { Err(CallError::Unreadable) }
    }
}

/// These four characters have a meaning in a FHIR search value.
fn escaped(value: &str) -> String {
    value
        .chars()
        .flat_map(|c| matches!(c, ',' | '$' | '|' | '\\').then_some('\\').into_iter().chain([c]))
        .collect()
}
