//! Bringing an existing tenant onto Coverdesk's billing.

use chrono::{DateTime, Datelike, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::chosen_price;
use crate::ids::{InvitationId, LocationId, StudioId};
use crate::validation::{in_range, validate};
use crate::{Problem, text};

/// Every month has these days.
pub const BILLING_DAYS: std::ops::RangeInclusive<i64> = 1..=28;

text_enum! {
    InvitationState as "snake_case" {
        Open = "open", "Waiting";
        Accepted = "accepted", "Accepted";
        Withdrawn = "withdrawn", "Withdrawn";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct Invitation {
    pub id: InvitationId,
    pub studio_id: StudioId,
    pub studio_name: String,
    pub location_id: LocationId,
    pub email: String,
    pub billing_day: u32,
    /// Preselected. The tenant may choose otherwise.
    pub insurance_price_id: Option<String>,
    pub state: InvitationState,
    pub expires_at: DateTime<Utc>,
    pub created_at: DateTime<Utc>,
}

impl Invitation {
    /// The next billing day, which may be today. Nothing is charged before it.
    pub fn first_billing_date(&self, today: NaiveDate) -> NaiveDate {
        today.iter_days().take(32).find(|day| day.day() == self.billing_day).unwrap_or(today)
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct IssuedInvitation {
    #[serde(flatten)]
    pub invitation: Invitation,
    /// For the tenant. It is shown this once.
    pub url: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct InvitationInput {
    #[cfg_attr(feature = "openapi", schema(value_type = Uuid))]
    pub studio_id: Option<StudioId>,
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub email: Option<String>,
    #[cfg_attr(feature = "openapi", schema(value_type = i64, minimum = 1, maximum = 28))]
    pub billing_day: Option<i64>,
    pub insurance_price_id: Option<String>,
}

pub struct NewInvitation {
    pub studio_id: StudioId,
    pub email: String,
    pub billing_day: i64,
    pub insurance_price_id: Option<String>,
}

impl InvitationInput {
    pub fn parse(&self) -> Result<NewInvitation, Problem> {
        validate(|checks| {
            let studio_id = checks.present("studioId", self.studio_id);
            let email = checks.required("email", &self.email, text::email);
            let billing_day = checks
                .present("billingDay", self.billing_day)
                .and_then(|day| checks.accept("billingDay", in_range(day, BILLING_DAYS)));
            let insurance_price_id = checks
                .optional("insurancePriceId", &self.insurance_price_id, chosen_price)
                .flatten();
            Some(NewInvitation {
                studio_id: studio_id?,
                email: email?,
                billing_day: billing_day?,
                insurance_price_id,
            })
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
#[serde(rename_all = "camelCase")]
pub struct MigrationSubmission {
    /// The last part of the invitation's URL.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub token: Option<String>,
    /// The invitation's choice unless given. `null` or `"none"` declines it.
    #[serde(
        default,
        deserialize_with = "crate::validation::null_as_blank",
        skip_serializing_if = "Option::is_none"
    )]
    pub insurance_price_id: Option<String>,
    /// From a preview of the same checkout.
    pub quote_id: Option<String>,
}
