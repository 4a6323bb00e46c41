use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use language::t;
use serde::{Deserialize, Serialize};

use super::{
    Appointee, Nominee, NomineeInput, NomineePerson, PolicyStatus, PolicyTerms, PremiumAmounts,
    Timeline,
};
use crate::accounts::{Contact, Gender, Person, full_name};
use crate::catalogue::{BenefitDetails, BenefitType, Plan, PlanCode, ProviderSummary};
use crate::ids::{BenefitId, DependantId, MrnId, PolicyId, PolicyRequestId, UserId};
use crate::money::Money;
use crate::premiums::BalanceKind;
use crate::{Code, Problem};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Policy {
    pub id: PolicyId,
    pub benefit_id: BenefitId,
    pub benefit_name: String,
    #[cfg_attr(feature = "openapi", schema(value_type = String, example = "2A1C"))]
    pub plan_code: PlanCode,
    pub status: PolicyStatus,
    pub primary_member: PrimaryMember,
    /// Everyone covered, the policyholder first.
    pub dependants: Vec<CoveredPerson>,
    /// The same as `primary_member.id`.
    #[cfg_attr(feature = "openapi", schema(deprecated))]
    pub primary_user_id: UserId,
    /// The ids of `dependants`, in the same order.
    #[cfg_attr(feature = "openapi", schema(deprecated))]
    pub dependant_ids: Vec<DependantId>,
    pub premium_amounts: PremiumAmounts,
    /// What the first policy year costs an annual payer. An annual order takes what is unpaid of it.
    pub annual_amount_due: Money,
    pub nominee_details: Option<Nominee>,
    pub metadata: PolicyMetadata,
    /// The insurer's policy number.
    pub external_policy_id: Option<String>,
    pub start_date: Option<NaiveDate>,
    /// The last covered day.
    pub end_date: Option<NaiveDate>,
    pub activated_at: Option<DateTime<Utc>>,
    /// The policy that this one follows.
    pub renewal_of: Option<PolicyId>,
    /// The policy that follows this one, unless that was rejected or cancelled.
    #[serde(default)]
    pub renewal_id: Option<PolicyId>,
    /// The change or cancellation that waits for an admin.
    #[serde(default)]
    pub waiting_request: Option<WaitingRequest>,
    /// What the member owes today. The policy's account has the details.
    #[serde(default)]
    pub due_amount: Money,
    /// Goes up with every change. Send it as `expected_revision` to detect someone else's.
    pub revision: i32,
    pub created_at: DateTime<Utc>,
    pub last_modified_at: DateTime<Utc>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct WaitingRequest {
    pub id: PolicyRequestId,
    pub kind: super::RequestKind,
    pub asked_on: NaiveDate,
}

impl Policy {
    pub fn already_open() -> Problem {
        Code::PolicyAlreadyOpen.because(t!("policy-already-open"))
    }

    pub fn already_renewed() -> Problem {
        Code::PolicyAlreadyOpen.because(t!("policy-already-renewed"))
    }

    pub fn not_found() -> Problem {
        Code::PolicyNotFound.because(t!("policy-not-found"))
    }

    pub fn terms(&self) -> PolicyTerms {
        PolicyTerms {
            status: self.status,
            external_policy_id: self.external_policy_id.clone(),
            start_date: self.start_date,
            end_date: self.end_date,
        }
    }

    pub fn holder_name(&self) -> String {
        full_name(&self.primary_member.first_name, &self.primary_member.last_name)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PrimaryMember {
    /// The policyholder's user id.
    pub id: UserId,
    pub first_name: String,
    pub last_name: String,
    pub gender: Gender,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct CoveredPerson {
    pub id: DependantId,
    #[serde(flatten)]
    pub person: Person,
    /// The age at which this person was priced.
    pub priced_age: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyMetadata {
    /// From each dependant's id to the id of their MRN.
    pub dependant_mrn_map: BTreeMap<DependantId, MrnId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyDetails {
    pub policy: Policy,
    pub benefit: BenefitSummary,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct BenefitSummary {
    pub id: BenefitId,
    pub name: String,
    pub benefit_type: BenefitType,
    pub provider: ProviderSummary,
    /// As they were when the policy was sold.
    pub benefit_details: BenefitDetails,
    /// The version that was accepted with the purchase.
    #[serde(default)]
    pub version: i32,
    /// That of this version, but with today's helpline, hospital list and steps of a claim.
    #[serde(default)]
    pub information: crate::catalogue::ProductInformation,
}

/// Everything that the enrolment form and the review page show, before or after the purchase.
#[derive(Clone, Debug, PartialEq)]
pub struct Enrolment {
    /// All zeros in a preview.
    pub policy_id: PolicyId,
    /// `None` in a preview.
    pub terms: Option<PolicyTerms>,
    pub applied_on: NaiveDate,
    /// The day of the latest change, if that is a later one.
    pub reissued_on: Option<NaiveDate>,
    pub provider_name: String,
    pub benefit_name: String,
    /// Today's, as are the plan and the premium.
    pub plan_code: PlanCode,
    pub plan: Plan,
    pub premium: PremiumAmounts,
    pub contact: Contact,
    pub timeline: Timeline,
    /// The day as of which it names people.
    pub today: NaiveDate,
    pub nominee: Option<NomineePerson>,
    pub appointee: Option<Appointee>,
}

impl Enrolment {
    /// The days that it covers, or that are asked for. `None` until it has dates.
    pub fn period(&self) -> Option<String> {
        self.timeline.period(self.terms.as_ref()?)
    }
}

/// The body of both previews and of the purchase.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct Application {
    #[cfg_attr(feature = "openapi", schema(value_type = DependantId))]
    pub benefit_id: Option<BenefitId>,
    /// Who to cover besides the policyholder, who is always included. May be empty.
    #[cfg_attr(feature = "openapi", schema(value_type = Vec<DependantId>))]
    pub dependant_ids: Option<Vec<DependantId>>,
    /// Needed for every plan but `1A`. The premium preview does not read it.
    #[cfg_attr(feature = "openapi", schema(value_type = Option<Nominee>))]
    pub nominee_details: Option<NomineeInput>,
    /// Refuses the purchase with IP-1017 if the annual premium is no longer this.
    pub expected_annual_premium: Option<Money>,
    /// Refuses it likewise if the benefit's terms are no longer those of this `benefit_version`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expected_benefit_version: Option<i32>,
    /// Leaves the nominee out if the plan needs none.
    #[serde(skip)]
    pub drops_nominee: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct OwnPolicyFilter {
    pub status: Option<PolicyStatus>,
    pub benefit_id: Option<BenefitId>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::IntoParams), into_params(parameter_in = Query))]
pub struct PolicyFilter {
    pub primary_user_id: Option<UserId>,
    /// The same as `primary_user_id`.
    pub user_id: Option<UserId>,
    pub benefit_id: Option<BenefitId>,
    pub status: Option<PolicyStatus>,
    /// Only policies with money due, or only those in credit.
    pub standing: Option<BalanceKind>,
    /// Part of the policyholder's name or phone number, or of the policy number. Where it is a whole
    /// phone number, full name or long policy number, only those that match in whole are listed.
    pub q: Option<String>,
}

impl Policy {
    /// Says so if the nominee is covered now, and is not among `people`.
    pub fn leaving_nominee(&self, people: &[DependantId]) -> Option<String> {
        let id = self.nominee_details.as_ref()?.dependant_id().filter(|id| !people.contains(id))?;
        let leaver = self.dependants.iter().find(|covered| covered.id == id)?;
        Some(t!("policy-nominee-leaving", name = leaver.person.first_name))
    }
}
