//! Gets record numbers from the patient registry for the people who have none.

use std::time::Duration;

use domain::catalogue::ExternalMrn;
use domain::{Code, Problem};
use language::t;
use platform::Result;
use tokio::time::timeout;
use upstream::CallError;
use upstream::registry::Registration;

use super::offer::{Offer, Registered};
use crate::Health;

/// For a whole family. Each call has a shorter timeout of its own.
const DEADLINE: Duration = Duration::from_secs(20);

pub(crate) fn no_registry() -> Problem {
    Code::RegistryFailed.because(t!("registry-not-set-up"))
}

/// Refuses at once if the registry will be needed, and there is none.
pub(crate) fn check_possible(health: &Health, offer: &Offer) -> Result<()> {
    if !health.has_registry() && offer.lacks_numbers(&Registered::new()) {
        return Err(no_registry().into());
    }
    Ok(())
}

pub(crate) async fn register_missing(health: &Health, offer: &Offer) -> Result<Registered> {
    let registry = health.0.registry.as_ref().ok_or_else(no_registry)?;
    let policyholder_phone = &offer.contact()?.phone;
    let register_each = async {
        let mut taken: Vec<ExternalMrn> =
            offer.facts.mrns.values().filter_map(|mrn| mrn.external_mrn.clone()).collect();
        let mut registered = Registered::new();
        for covered in
            offer.quote.people.iter().filter(|covered| !offer.facts.mrns.contains_key(&covered.id))
        {
            let registration = Registration {
                dependant_id: covered.id,
                person: &covered.person,
                policyholder_phone,
                taken: &taken,
            };
            let mrn = registry.find_or_register(registration).await?;
            taken.push(mrn.clone());
            registered.insert(covered.id, mrn);
        }
        Ok(registered)
    };
    Ok(timeout(DEADLINE, register_each)
        .await
        .unwrap_or(Err(CallError::Timeout))
        .map_err(|cause| failed(&cause))?)
}

pub(crate) fn failed(cause: &CallError) -> Problem {
    tracing::warn!(%cause, "the patient registry failed");
    Code::RegistryFailed.because(t!("registry-failed", cause = cause.in_words()))
}
