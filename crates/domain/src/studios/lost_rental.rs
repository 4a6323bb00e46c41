//! A rental that began at Stripe after a backup, and whose member or studio the backup lacks.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use crate::ids::{ReservationId, StudioId, UserId};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LostRental {
    /// The reservation has this id once it is entered.
    pub id: ReservationId,
    pub subscription_id: String,
    pub customer_id: String,
    /// As Stripe has it.
    pub tenant_name: Option<String>,
    /// As Stripe has it. The rental goes to the member who has confirmed this address.
    pub tenant_email: Option<String>,
    /// Null if the backup lacks the member.
    pub user_id: Option<UserId>,
    /// It is off sale until the rental is entered or has ended. Null if the backup lacks the studio.
    pub studio_id: Option<StudioId>,
    pub studio_name: Option<String>,
    pub start_date: NaiveDate,
    pub has_ended: bool,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LostRentalInput {
    /// It is needed if the backup lacks the studio.
    pub studio_id: Option<StudioId>,
    /// It is read only if the backup lacks the member, and Stripe has no address for them.
    pub user_id: Option<UserId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LostRentalDismissal {
    /// Why it is not entered.
    pub note: Option<String>,
}
