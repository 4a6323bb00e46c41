//! Gets record numbers from the patient registry for the people who have none.

use std::time::Duration;

use domain::benefits::ExternalMrn;
use domain::{Code, Problem};
use tokio::time::{Instant, sleep, timeout};
use upstream::CallError;
use upstream::registry::Registration;
use uuid::Uuid;

use super::offer::Offer;
use super::purchase::Registered;
use crate::{Result, Services, new_id};

/// For a whole family. Each call has a shorter timeout of its own.
const DEADLINE: Duration = Duration::from_secs(20);
/// Outlasts the deadline. It runs out only if the server that holds it has died.
const TURN_LIFETIME: Duration = Duration::from_secs(22);
const POLL_INTERVAL: Duration = Duration::from_millis(40);

/// Not every registry makes a conditional create atomic, so one family is registered by one request at a time.
pub(super) struct Turn {
    user_id: Uuid,
    holder: Uuid,
}

impl Turn {
    pub async fn wait_for(services: &Services, user_id: Uuid) -> Result<Self> {
        let turn = Self { user_id, holder: new_id() };
        let give_up_at = Instant::now() + TURN_LIFETIME + POLL_INTERVAL;
        loop {
            let taken = sqlx::query(
                "INSERT INTO registration_turns AS t VALUES ($1, $2, now() + $3)
                 ON CONFLICT (user_id) DO UPDATE SET holder = $2, expires_at = excluded.expires_at WHERE t.expires_at < now()",
            )
            .bind(user_id)
            .bind(turn.holder)
            .bind(TURN_LIFETIME)
            .execute(services.pool())
            .await?;
            if taken.rows_affected() == 1 {
                return Ok(turn);
            }
            if Instant::now() > give_up_at {
                return Err(failed(&CallError::Timeout).into());
            }
            sleep(POLL_INTERVAL).await;
        }
    }

    pub async fn end(self, services: &Services) {
        let delete =
            sqlx::query("DELETE FROM registration_turns WHERE user_id = $1 AND holder = $2")
                .bind(self.user_id)
                .bind(self.holder);
        if delete.execute(services.pool()).await.is_err() {
            tracing::warn!("a registration turn was left to expire");
        }
    }
}

pub(super) async fn register_missing(services: &Services, offer: &Offer) -> Result<Registered> {
    let registry = services.config().registry.as_ref().ok_or_else(|| {
        Code::RegistryFailed.because("This provider registers patients, but no patient registry is set up, so nothing was bought. Tell an admin.")
    })?;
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

fn failed(cause: &CallError) -> Problem {
    tracing::warn!(%cause, "the patient registry failed");
    Code::RegistryFailed.because(format!("The provider's patient registry failed: {cause}. Nothing was bought. Try again in a few minutes."))
}
