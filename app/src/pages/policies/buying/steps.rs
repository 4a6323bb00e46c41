//! The steps of a purchase, and how far a member has come.

use accounts::family;
use domain::Problem;
use domain::accounts::Dependant;
use domain::catalogue::{AgesInput, Benefit};
use domain::ids::{BenefitId, DependantId, PolicyId};
use domain::paging::PageQuery;
use domain::policies::{Application, OwnPolicyFilter};
use health::catalogue::benefits;
use health::policies::buying::drafts;
use health::policies::reading::own;
use language::t;
use leptos::prelude::*;

use super::household;
use crate::components::Heading;
use crate::web::{Reply, Visit, check_offered};

#[derive(Clone, Copy)]
pub enum Step {
    People,
    Nominee,
    Review,
}

impl Step {
    pub fn url(self, benefit_id: BenefitId) -> String {
        let name = match self {
            Self::People => "people",
            Self::Nominee => "nominee",
            Self::Review => "review",
        };
        format!("/buy/{benefit_id}/{name}")
    }

    pub fn go(self, benefit_id: BenefitId) -> Reply {
        Reply::Go(self.url(benefit_id))
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::People => t!("who-should-be-covered"),
            Self::Nominee => t!("who-is-your-nominee"),
            Self::Review => t!("check-your-application"),
        }
    }

    pub fn heading(self, benefit: &Benefit) -> impl IntoView + use<> {
        let (number, back) = match self {
            Self::People => (1, "/plans".to_owned()),
            Self::Nominee => (2, Self::People.url(benefit.id)),
            Self::Review => (3, Self::Nominee.url(benefit.id)),
        };
        view! {
            <Heading
                title=self.title()
                lead=t!("buying-step-count", name = benefit.name, number = number)
                back=(back, t!("back"))
            />
        }
    }
}

/// What every step starts from.
pub struct Progress {
    pub benefit: Benefit,
    pub family: Vec<Dependant>,
    pub draft: Application,
    pub open_policy_id: Option<PolicyId>,
}

impl Progress {
    pub async fn load(visit: &Visit) -> Result<Self, Problem> {
        let (services, caller, user_id) = visit.member()?;
        check_offered(visit.organisation.sells_health)?;
        let benefit = benefits::get(services.health(), caller, visit.id("benefit_id")?).await?;
        benefit.check_on_sale()?;
        let family = family::everyone(services.accounts(), caller, user_id).await?;
        let draft = drafts::get(services.health(), caller, user_id, benefit.id).await?;
        let of_benefit = OwnPolicyFilter { benefit_id: Some(benefit.id), status: None };
        let owned =
            own::list(services.health(), caller, user_id, &of_benefit, &PageQuery::default())
                .await?
                .data;
        let open_policy_id =
            owned.iter().find(|policy| policy.status.is_open()).map(|policy| policy.id);
        Ok(Self { benefit, family, draft, open_policy_id })
    }

    /// Where to go instead, if the member cannot be buying this now.
    pub fn detour(&self) -> Option<Reply> {
        let is_onboarded = self.family.iter().any(|dependant| dependant.person.is_holder());
        match self.open_policy_id {
            Some(id) => Some(Reply::Go(format!("/my/policies/{id}"))),
            None if self.benefit.needs_missing_registry => Some(Reply::Go("/plans".to_owned())),
            None => (!is_onboarded)
                .then(|| Reply::Go(household::url(self.benefit.id, &AgesInput::default()))),
        }
    }

    pub fn chosen(&self) -> Vec<DependantId> {
        self.draft.dependant_ids.clone().unwrap_or_default()
    }
}
