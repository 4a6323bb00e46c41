use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::books::Remit;
use crate::ids::{DependantId, MrnId, ProviderId};
use crate::validation::{nothing_to_change, null_as_blank, validate};
use crate::{Problem, percent, text};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProviderSettings {
    pub name: String,
    /// Names the provider in wallet payments.
    pub merchant_id: Option<String>,
    /// Whether covered people are registered in the patient registry.
    pub registers_patients: bool,
    /// The operator's share of the premium before tax, in hundredths of a percent. Statements show it.
    #[serde(default)]
    pub commission_basis_points: i32,
    /// When the premium comes to be owed to the insurer.
    #[serde(default)]
    pub remit: Remit,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Provider {
    pub id: ProviderId,
    #[serde(flatten)]
    pub settings: ProviderSettings,
    pub created_at: DateTime<Utc>,
}

/// A new provider needs `name`. A change takes any field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProviderInput {
    pub name: Option<String>,
    /// Null or blank removes it.
    #[serde(default, deserialize_with = "null_as_blank", skip_serializing_if = "Option::is_none")]
    pub merchant_id: Option<String>,
    /// For a new provider, it is true unless given if the server has a patient registry, and false if not.
    pub registers_patients: Option<bool>,
    /// 0 to 10,000, and 0 unless given. It applies to payments from now on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub commission_basis_points: Option<i64>,
    /// `as_collected` unless given. A change holds for policies that have not yet been paid or issued.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remit: Option<Remit>,
}

impl ProviderInput {
    pub fn applied_to(
        &self,
        current: Option<&ProviderSettings>,
        has_registry: bool,
    ) -> Result<ProviderSettings, Problem> {
        if current.is_some() && *self == Self::default() {
            return Err(nothing_to_change(
                "name, merchant_id, registers_patients, commission_basis_points and remit",
            ));
        }
        let name = self.name.clone().or_else(|| Some(current?.name.clone()));
        let merchant_id = self.merchant_id.clone().or_else(|| current?.merchant_id.clone());
        validate(|checks| {
            let name = checks.required("name", &name, text::name);
            let merchant_id = checks.optional("merchant_id", &merchant_id, text::name);
            let registers_patients = self
                .registers_patients
                .unwrap_or(current.map_or(has_registry, |kept| kept.registers_patients));
            let commission_basis_points = match self.commission_basis_points {
                Some(points) => checks.accept("commission_basis_points", percent::check(points))?,
                None => current.map_or(0, |kept| kept.commission_basis_points),
            };
            Some(ProviderSettings {
                name: name?,
                merchant_id,
                registers_patients,
                commission_basis_points,
                remit: self.remit.or(current.map(|kept| kept.remit)).unwrap_or_default(),
            })
        })
    }
}

/// A person's medical record number at one provider.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Mrn {
    pub id: MrnId,
    pub dependant_id: DependantId,
    pub benefit_provider_id: ProviderId,
    /// Null where the provider does not register patients.
    pub external_mrn: Option<ExternalMrn>,
    pub created_at: DateTime<Utc>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ExternalMrn {
    pub mrn: Option<String>,
    pub temp_number: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct MrnFilter {
    pub dependant_id: Option<DependantId>,
    pub benefit_provider_id: Option<ProviderId>,
}
