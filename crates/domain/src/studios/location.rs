use chrono::{DateTime, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::price_id;
use crate::ids::{LocationId, StudioId};
use crate::money::Money;
use crate::validation::{Fault, nothing_to_change, null_as_blank, validate};
use crate::{Code, Problem, text};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Location {
    pub id: LocationId,
    pub name: String,
    pub address: String,
    /// An IANA name. Start dates and report months follow it.
    pub time_zone: String,
    pub insurance_available: bool,
    /// The pages then offer no way to go without. The REST routes do not enforce it.
    pub insurance_mandatory: bool,
    /// What the insurance covers, in the admin's words.
    #[serde(default)]
    pub insurance_covers: Option<String>,
    #[serde(default)]
    pub insurance_how_to_claim: Option<String>,
    pub created_at: DateTime<Utc>,
}

impl Location {
    pub fn not_found() -> Problem {
        Code::NotFound.because(t!("location-not-found"))
    }

    pub fn requires_insurance(&self) -> bool {
        self.insurance_available && self.insurance_mandatory
    }

    pub fn check_offers_insurance(&self) -> Result<(), Problem> {
        if self.insurance_available {
            Ok(())
        } else {
            Err(Code::InsuranceUnavailable.at("insurancePriceId", t!("location-without-insurance")))
        }
    }
}

/// A new location needs `name`, `address` and `time_zone`. A change takes any field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct LocationInput {
    pub name: Option<String>,
    pub address: Option<String>,
    #[cfg_attr(feature = "openapi", schema(example = "America/Los_Angeles"))]
    pub time_zone: Option<String>,
    /// Null or blank removes it, and the next one too.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub insurance_covers: Option<String>,
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub insurance_how_to_claim: Option<String>,
    #[serde(flatten)]
    pub flags: InsuranceFlags,
}

/// Both are false unless given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct InsuranceFlags {
    pub insurance_available: Option<bool>,
    pub insurance_mandatory: Option<bool>,
}

impl LocationInput {
    /// A new location is one whose text is blank.
    pub fn applied_to(
        &self,
        current: &Location,
        time_zone: impl FnOnce(&str) -> Result<String, Fault>,
    ) -> Result<Location, Problem> {
        if !current.name.is_empty() && *self == Self::default() {
            return Err(nothing_to_change(
                "name, address, time_zone, insurance_available and insurance_mandatory",
            ));
        }
        let or =
            |given: &Option<String>, kept: &String| given.clone().or_else(|| Some(kept.clone()));
        validate(|checks| {
            let name = checks.required("name", &or(&self.name, &current.name), text::name);
            let address =
                checks.required("address", &or(&self.address, &current.address), text::paragraph);
            let time_zone =
                checks.required("time_zone", &or(&self.time_zone, &current.time_zone), time_zone);
            let mut wording = |field: &str, given: &Option<String>, kept: &Option<String>| {
                checks.optional(field, &given.clone().or_else(|| kept.clone()), text::paragraph)
            };
            Some(Location {
                insurance_covers: wording(
                    "insurance_covers",
                    &self.insurance_covers,
                    &current.insurance_covers,
                ),
                insurance_how_to_claim: wording(
                    "insurance_how_to_claim",
                    &self.insurance_how_to_claim,
                    &current.insurance_how_to_claim,
                ),
                name: name?,
                address: address?,
                time_zone: time_zone?,
                insurance_available: self
                    .flags
                    .insurance_available
                    .unwrap_or(current.insurance_available),
                insurance_mandatory: self
                    .flags
                    .insurance_mandatory
                    .unwrap_or(current.insurance_mandatory),
                ..*current
            })
        })
    }
}

text_enum! {
    StudioState as "snake_case" {
        Free = "free", "Free";
        InCheckout = "in_checkout", "In a checkout";
        Rented = "rented", "Rented";
        Held = "held", "Held";
        Invited = "invited", "Held for an invited tenant";
        OffSale = "off_sale", "Off sale";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Studio {
    pub id: StudioId,
    pub location_id: LocationId,
    pub name: String,
    /// The monthly rent.
    pub stripe_price_id: String,
    pub rent_cents: Money,
    pub currency: String,
    /// Whether its state is `free`.
    pub available: bool,
    /// If not, it is let only by invitation.
    pub on_sale: bool,
    pub state: StudioState,
    pub created_at: DateTime<Utc>,
}

impl Studio {
    pub fn taken() -> Problem {
        Code::StudioTaken.because(t!("studio-taken"))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct StudioInput {
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub name: Option<String>,
    /// An active, monthly price at Stripe.
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub stripe_price_id: Option<String>,
}

impl StudioInput {
    pub fn parse(&self) -> Result<(String, String), Problem> {
        validate(|checks| {
            let name = checks.required("name", &self.name, text::name);
            checks
                .required("stripe_price_id", &self.stripe_price_id, price_id)
                .zip(name)
                .map(|(price, name)| (name, price))
        })
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct SaleInput {
    /// False takes it off sale. A rental goes on, and a checkout without an invitation ends.
    #[cfg_attr(feature = "openapi", schema(value_type = bool))]
    pub on_sale: Option<bool>,
}

impl SaleInput {
    pub fn parse(&self) -> Result<bool, Problem> {
        validate(|checks| checks.present("on_sale", self.on_sale))
    }
}
