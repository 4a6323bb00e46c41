//! The patient registry, which gives each covered person a medical record number.

mod fhir;
mod patient;

use std::pin::Pin;

use domain::accounts::Person;
use domain::catalogue::ExternalMrn;
use domain::ids::DependantId;
pub use fhir::FhirRegistry;

use crate::CallError;

pub struct Registration<'a> {
    pub dependant_id: DependantId,
    pub person: &'a Person,
    pub policyholder_phone: &'a str,
    /// The records of the rest of the family. Two people never share one, even with the same name and birthday.
    pub taken: &'a [ExternalMrn],
}

pub type Registered<'a> = Pin<Box<dyn Future<Output = Result<ExternalMrn, CallError>> + Send + 'a>>;

pub trait PatientRegistry: Send + Sync {
    /// Repeating a call, also after a lost reply, must not register the person twice.
    fn find_or_register<'a>(&'a self, registration: Registration<'a>) -> Registered<'a>;

    /// Makes a call that changes nothing, to see whether the registry answers.
    fn check(&self) -> futures::future::BoxFuture<'_, Result<(), crate::CallError>>;
}
