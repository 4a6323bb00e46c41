//! What an admin should look at in the people of a policy.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use super::{Policy, plan_code};
use crate::TextEnum;
use crate::accounts::Person;
use crate::calendar::{age_on, written};
use crate::catalogue::{BenefitDetails, PlanCode};
use crate::ids::{DependantId, PolicyId, ReviewId, UserId};

text_enum! {
    ReviewKind as "snake_case" {
        /// The member changed a covered person's name or gender.
        Renamed = "renamed", "Renamed";
        /// After a correction, the people would be on another plan.
        PlanMisfit = "plan_misfit", "The plan no longer fits";
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "openapi", derive(utoipa::ToSchema))]
pub struct PolicyReview {
    pub id: ReviewId,
    pub policy_id: PolicyId,
    pub user_id: UserId,
    pub holder_name: String,
    pub dependant_id: DependantId,
    pub kind: ReviewKind,
    #[cfg_attr(feature = "openapi", schema(value_type = String))]
    pub plan_code: PlanCode,
    /// The person as the insurer knows them.
    pub accepted: Person,
    pub present: Person,
    pub created_at: DateTime<Utc>,
}

impl PolicyReview {
    pub fn in_words(&self) -> String {
        let Self { accepted, present, .. } = self;
        match self.kind {
            ReviewKind::Renamed => {
                format!("{} is now {}.", accepted.identity(), present.identity())
            }
            ReviewKind::PlanMisfit => format!(
                "{} was priced as born on {}, and is now given as a {} born on {}. The plan for {} no longer fits.",
                present.full_name(),
                written(accepted.date_of_birth),
                present.relationship.label().to_lowercase(),
                written(present.date_of_birth),
                self.plan_code.in_words()
            ),
        }
    }
}

impl Person {
    /// What tells one person from another, apart from what is priced.
    pub fn identity(&self) -> String {
        format!("{} ({})", self.full_name(), self.gender.as_str())
    }
}

impl Policy {
    /// Whether its plan is still the one for its people, now that one of them is no longer `accepted`.
    pub fn fits_after_correcting(
        &self,
        id: DependantId,
        accepted: &Person,
        sold: &BenefitDetails,
        priced_on: NaiveDate,
    ) -> bool {
        let mut people = self.dependants.clone();
        for covered in people.iter_mut().filter(|covered| covered.id == id) {
            if covered.person.date_of_birth != accepted.date_of_birth {
                covered.priced_age = age_on(priced_on, covered.person.date_of_birth);
            }
        }
        let family = plan_code(&people, sold);
        family == self.plan_code || (self.has_spare_seat() && self.plan_code.holds(family))
    }
}

/// What looks wrong among the people of an application, the policyholder first.
pub fn doubts_among(people: &[&Person], today: NaiveDate) -> Vec<String> {
    let doubt = |(place, person): (usize, &&Person)| {
        person
            .repeats(people.iter().take(place).copied())
            .or_else(|| person.misfit(people.first().copied(), today))
            .or_else(|| person.odd_age_gap(people.first()?))
    };
    people.iter().enumerate().filter_map(doubt).collect()
}
