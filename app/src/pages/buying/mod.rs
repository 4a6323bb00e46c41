//! Buying a policy: compare plans, choose the people, name a nominee, check and confirm.

mod household;
mod nominee;
mod people;
mod plans;
mod review;

use accounts::family;
use domain::Problem;
use domain::accounts::Dependant;
use domain::catalogue::{AgesInput, Benefit};
use domain::paging::PageQuery;
use domain::policies::{Application, OwnPolicyFilter};
use health::catalogue::benefits;
use health::policies::buying::drafts;
use health::policies::reading::own;
use language::t;
use leptos::prelude::*;
pub use plans::Shelf;
use uuid::Uuid;

use crate::components::Heading;
use crate::pages::home::check_offered;
use crate::web::{Reply, Routes, Visit};

pub fn routes() -> Routes {
    Routes::default()
        .page("/plans", plans::plans)
        .page("/plans/{benefit_id}", plans::product)
        .page("/buy/{benefit_id}/family", household::page)
        .page("/buy/{benefit_id}/people", people::people)
        .page("/buy/{benefit_id}/nominee", nominee::nominee)
        .page("/buy/{benefit_id}/review", review::review)
        .page("/buy/{benefit_id}/form.pdf", review::form)
}

#[derive(Clone, Copy)]
enum Step {
    People,
    Nominee,
    Review,
}

impl Step {
    fn url(self, benefit_id: Uuid) -> String {
        let name = match self {
            Self::People => "people",
            Self::Nominee => "nominee",
            Self::Review => "review",
        };
        format!("/buy/{benefit_id}/{name}")
    }

    fn go(self, benefit_id: Uuid) -> Reply {
        Reply::Go(self.url(benefit_id))
    }

    fn title(self) -> &'static str {
        match self {
            Self::People => t!("who-should-be-covered"),
            Self::Nominee => t!("who-is-your-nominee"),
            Self::Review => t!("check-your-application"),
        }
    }

    fn heading(self, benefit: &Benefit) -> impl IntoView + use<> {
        let (number, back) = match self {
            Self::People => (1, "/plans".to_owned()),
            Self::Nominee => (2, Self::People.url(benefit.id)),
            Self::Review => (3, Self::Nominee.url(benefit.id)),
        };
        view! { <Heading title=self.title() lead=t!("step-number-of-3-name", name = benefit.name, number = number) back=(back, t!("back")) /> }
    }
}

/// What every step starts from.
struct Progress {
    benefit: Benefit,
    family: Vec<Dependant>,
    draft: Application,
    open_policy_id: Option<Uuid>,
}

impl Progress {
    async fn load(visit: &Visit) -> Result<Self, Problem> {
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
    fn detour(&self) -> Option<Reply> {
        let is_onboarded = self.family.iter().any(|dependant| dependant.person.is_holder());
        match self.open_policy_id {
            Some(id) => Some(Reply::Go(format!("/my/policies/{id}"))),
            None if self.benefit.needs_missing_registry => Some(Reply::Go("/plans".to_owned())),
            None => (!is_onboarded)
                .then(|| Reply::Go(household::url(self.benefit.id, &AgesInput::default()))),
        }
    }

    fn chosen(&self) -> Vec<Uuid> {
        self.draft.dependant_ids.clone().unwrap_or_default()
    }
}
