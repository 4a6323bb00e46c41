//! A rental that began at Stripe after a backup, and whose member or studio the backup lacks.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::validation::validate;
use crate::{Problem, text};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LostRental {
    /// The reservation has this id once it is entered.
    pub id: Uuid,
    pub subscription_id: String,
    /// It is off sale meanwhile. Null if the backup lacks the studio.
    pub studio_id: Option<Uuid>,
    pub studio_name: Option<String>,
    pub start_date: NaiveDate,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LostRentalInput {
    /// Enters the rental for this member.
    pub user_id: Option<Uuid>,
    /// It is needed if the backup lacks the studio.
    pub studio_id: Option<Uuid>,
    /// Why it is closed without being entered.
    pub note: Option<String>,
}

pub enum LostRentalOutcome {
    Enter { user_id: Uuid, studio_id: Uuid },
    Close { note: String },
}

impl LostRentalInput {
    pub fn parse(&self, known_studio_id: Option<Uuid>) -> Result<LostRentalOutcome, Problem> {
        validate(|checks| {
            let Some(user_id) = self.user_id else {
                let note = checks.required("note", &self.note, text::paragraph)?;
                return Some(LostRentalOutcome::Close { note });
            };
            let studio_id = self.studio_id.or(known_studio_id);
            let studio_id =
                checks.accept("studio_id", studio_id.ok_or_else(|| "is required".to_owned()))?;
            Some(LostRentalOutcome::Enter { user_id, studio_id })
        })
    }
}
