use chrono::{DateTime, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{BenefitDetails, DetailsInput, InformationInput, ProductInformation};
use crate::ids::{BenefitId, ProviderId};
use crate::validation::{nothing_to_change, one_of, validate};
use crate::{Code, Problem, TextEnum, percent, text};

text_enum! {
    BenefitType as "snake_case" {
        InsurancePolicy = "insurance_policy", t!("insurance");
        Consultation = "consultation", "Consultation";
    }
}

text_enum! {
    BenefitStatus as "snake_case" {
        Active = "active", "On sale";
        Inactive = "inactive", "Not on sale";
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct ProviderSummary {
    pub id: ProviderId,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Benefit {
    pub id: BenefitId,
    pub name: String,
    pub provider_id: ProviderId,
    pub provider: ProviderSummary,
    pub benefit_type: BenefitType,
    pub status: BenefitStatus,
    pub benefit_details: BenefitDetails,
    #[serde(default)]
    pub information: ProductInformation,
    /// The tax that its prices include, in hundredths of a percent. Receipts show it.
    #[serde(default)]
    pub tax_basis_points: i32,
    /// Goes up whenever `benefit_details` or `information` changes. A policy keeps the version it was sold under.
    pub version: i32,
    /// Goes up with every change. Send it as `expected_revision` to detect someone else's.
    pub revision: i32,
    /// Its provider registers patients, but the server has no patient registry. A purchase for anyone
    /// who is not registered yet is then refused with IP-1014.
    #[serde(default)]
    pub needs_missing_registry: bool,
    pub created_at: DateTime<Utc>,
}

impl Benefit {
    /// In the current language, if it has been translated.
    pub fn description(&self) -> Option<String> {
        self.information.texts().description.or_else(|| self.benefit_details.description.clone())
    }

    pub fn not_found() -> Problem {
        Code::BenefitNotFound.because(t!("product-not-on-sale"))
    }

    pub fn check_on_sale(&self) -> Result<(), Problem> {
        if self.status != BenefitStatus::Active {
            return Err(Self::not_found());
        }
        if self.benefit_type != BenefitType::InsurancePolicy {
            return Err(Code::NotInsurance.because(t!("product-wrong-type")));
        }
        if self.benefit_details.plans.is_empty() {
            return Err(Code::BenefitHasNoPlans.because(t!("product-without-plans")));
        }
        Ok(())
    }

    pub fn settings(&self) -> BenefitSettings {
        BenefitSettings {
            name: self.name.clone(),
            provider_id: self.provider_id,
            benefit_type: self.benefit_type,
            status: self.status,
            benefit_details: self.benefit_details.clone(),
            information: self.information.clone(),
            tax_basis_points: self.tax_basis_points,
        }
    }
}

/// The part of a benefit that an admin sets.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BenefitSettings {
    pub name: String,
    pub provider_id: ProviderId,
    pub benefit_type: BenefitType,
    pub status: BenefitStatus,
    pub benefit_details: BenefitDetails,
    pub information: ProductInformation,
    pub tax_basis_points: i32,
}

/// A new benefit needs `name`, `provider_id` and `benefit_type`. A change takes any field.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BenefitInput {
    pub name: Option<String>,
    pub provider_id: Option<ProviderId>,
    #[cfg_attr(feature = "openapi", schema(value_type = Option<BenefitType>))]
    pub benefit_type: Option<String>,
    /// `active` unless given.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<BenefitStatus>))]
    pub status: Option<String>,
    /// A detail that is left out stays, and null removes it. `plans` takes the place of all the plans.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<BenefitDetails>))]
    pub benefit_details: Option<DetailsInput>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub information: Option<InformationInput>,
    /// 0 to 10,000, and 0 unless given. It applies to payments from now on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tax_basis_points: Option<i64>,
    /// Refuses the change if the benefit's `revision` is no longer this.
    pub expected_revision: Option<i32>,
}

impl BenefitInput {
    pub fn applied_to(&self, current: Option<&Benefit>) -> Result<BenefitSettings, Problem> {
        if current.is_some() && *self == Self::default() {
            return Err(nothing_to_change(
                "name, provider_id, benefit_type, status, benefit_details, information and tax_basis_points",
            ));
        }
        if self
            .expected_revision
            .zip(current)
            .is_some_and(|(expected, current)| expected != current.revision)
        {
            return Err(Code::ChangedMeanwhile.because("Someone else changed this product after you opened it, so your change was not saved. Check it before you try again."));
        }
        let name = self.name.clone().or_else(|| Some(current?.name.clone()));
        let benefit_type =
            self.benefit_type.clone().or_else(|| Some(current?.benefit_type.as_str().to_owned()));
        validate(|checks| {
            let name = checks.required("name", &name, text::name);
            let provider_id = checks
                .present("provider_id", self.provider_id.or(current.map(|kept| kept.provider_id)));
            let benefit_type = checks.required("benefit_type", &benefit_type, one_of);
            let status =
                checks.if_given("status", &self.status, one_of).or(current.map(|kept| kept.status));
            let kept = current.map(|kept| kept.benefit_details.clone()).unwrap_or_default();
            let benefit_details = match &self.benefit_details {
                Some(details) => {
                    checks.within("benefit_details", |checks| details.check(checks, kept))
                }
                None => kept,
            };
            let kept = current.map(|kept| kept.information.clone()).unwrap_or_default();
            let information = match &self.information {
                Some(given) => checks.within("information", |checks| given.check(checks, &kept)),
                None => kept,
            };
            let tax_basis_points = match self.tax_basis_points {
                Some(points) => checks.accept("tax_basis_points", percent::check(points))?,
                None => current.map_or(0, |kept| kept.tax_basis_points),
            };
            Some(BenefitSettings {
                name: name?,
                provider_id: provider_id?,
                benefit_type: benefit_type?,
                status: status.unwrap_or(BenefitStatus::Active),
                benefit_details,
                information,
                tax_basis_points,
            })
        })
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct BenefitFilter {
    pub provider_id: Option<ProviderId>,
    pub benefit_type: Option<BenefitType>,
    /// Only admins see inactive benefits.
    pub status: Option<BenefitStatus>,
}
