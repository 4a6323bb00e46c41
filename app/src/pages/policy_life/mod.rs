//! Renewing, changing and cancelling. A member does it for themselves, and an admin for anyone, on the same pages.

mod cancellation;
mod changes;
mod renewal;
mod requests;

use accounts::family;
use domain::Problem;
use domain::accounts::{Dependant, Role};
use domain::policies::{Policy, PolicyStatus};
use health::policies::reading::views;
use health::policies::reading::views::PolicyView;
use leptos::prelude::*;
pub use renewal::Prospect;
pub use requests::{console_request_card, member_request_card, request_queue};
use uuid::Uuid;

use crate::components::*;
use crate::web::{Routes, Visit};

const PEOPLE: &str = "people[]";
const EFFECTIVE_DATE: &str = "effective_date";

pub fn routes() -> Routes {
    let add = |routes: Routes, base: &str| {
        routes
            .page(&format!("{base}/renew"), renewal::page)
            .page(&format!("{base}/people"), changes::people)
            .page(&format!("{base}/nominee"), changes::nominee)
            .page(&format!("{base}/cancel"), cancellation::page)
    };
    ["/my/policies/{policy_id}", "/console/policies/{policy_id}"]
        .into_iter()
        .fold(Routes::default(), add)
}

pub fn url_for(visit: &Visit, id: Uuid) -> String {
    format!("/{}/policies/{id}", if visit.role() == Some(Role::Admin) { "console" } else { "my" })
}

/// For an admin in the console, and otherwise for its member.
pub async fn policy_in_path(visit: &Visit) -> Result<PolicyView, Problem> {
    let ((services, caller), id) = (visit.context()?, visit.id("policy_id")?);
    Ok(if visit.uri.path().starts_with("/console/") {
        views::for_admin(services.health(), caller, id).await?
    } else {
        views::own(services.health(), caller, caller.member_id()?, id).await?
    })
}

/// Lets an admin date a change or a cancellation. Members have no such field.
fn effective_date_field(visit: &Visit, hint: &'static str) -> Option<AnyView> {
    let value = visit.query_value(EFFECTIVE_DATE).unwrap_or_default();
    (visit.role() == Some(Role::Admin)).then(|| view! { <Field name=EFFECTIVE_DATE label="Effective date (optional)" kind="date" hint value /> }.into_any())
}

/// The policy in the path, and its holder's family.
struct Subject {
    policy_view: PolicyView,
    family: Vec<Dependant>,
    url: String,
}

impl Subject {
    async fn load(visit: &Visit) -> Result<Self, Problem> {
        let ((services, caller), policy_view) = (visit.context()?, policy_in_path(visit).await?);
        let family = family::everyone(
            services.accounts(),
            caller,
            policy_view.details.policy.primary_user_id,
        )
        .await?;
        Ok(Self { url: url_for(visit, policy_view.details.policy.id), policy_view, family })
    }

    fn policy(&self) -> &Policy {
        &self.policy_view.details.policy
    }

    fn heading(&self, title: &'static str) -> impl IntoView + use<> {
        let lead = format!("{}, for {}", self.policy().benefit_name, self.policy().holder_name());
        view! { <Heading title lead back=(self.url.clone(), "Back to the policy") /> }
    }

    /// Those ticked in [`Self::people_picker`], or at first those who are covered.
    fn chosen_people(&self, visit: &Visit) -> Vec<Uuid> {
        match visit.query_value("chosen") {
            Some(_) => visit
                .query_pairs()
                .into_iter()
                .filter(|(name, _)| name == PEOPLE)
                .filter_map(|(_, id)| id.parse().ok())
                .collect(),
            None => self.policy().dependant_ids.clone(),
        }
    }

    fn people_picker(&self, visit: &Visit, more: Option<AnyView>) -> AnyView {
        let others: Options = self
            .family
            .iter()
            .filter(|dependant| !dependant.person.is_holder())
            .map(with_relationship)
            .collect();
        let ticked: Vec<String> = self.chosen_people(visit).iter().map(Uuid::to_string).collect();
        let hint = format!("{} is always covered.", self.policy().primary_member.first_name);
        let action = visit.uri.path().to_owned();
        let add = (visit.role() == Some(Role::Member)).then(|| view! { <p>"Someone missing? " <a href=format!("/my/family/new?next={action}")>"Add a person"</a></p> });
        view! {
            <Choosing action button="See the price">
                <input type="hidden" name="chosen" value="yes" />
                <Choices name=PEOPLE label="Who else is covered" hint stacked=true options=others ticked />
                {add}
                {more}
            </Choosing>
        }
        .into_any()
    }

    /// Call it inside the form.
    fn nominee_if_lacking(&self, is_required: bool) -> Option<AnyView> {
        (is_required && self.policy().nominee_details.is_none()).then(|| {
            nominee_picker(
                &self.family,
                &self.policy_view.details.benefit.benefit_details,
                true,
                None,
            )
        })
    }
}

fn identity(policy: &Policy) -> impl IntoView + use<> {
    (hidden("user_id", &policy.primary_user_id), hidden("policy_id", &policy.id))
}

/// The addresses of what can still be done with a policy.
pub struct Actions {
    pub people: Option<String>,
    pub nominee: Option<String>,
    pub cancel: Option<AnyView>,
}

impl Actions {
    pub fn of(visit: &Visit, policy_view: &PolicyView) -> Self {
        let (policy, is_free) = (
            &policy_view.details.policy,
            policy_view.waiting.as_ref().is_none_or(|request| request.cancellation.is_none()),
        );
        let link = |is_offered: bool, page: &str| {
            is_offered.then(|| format!("{}/{page}", url_for(visit, policy.id)))
        };
        let words = if policy.status == PolicyStatus::Pending {
            "Withdraw this application"
        } else {
            "Cancel this policy"
        };
        Self {
            people: link(is_free && policy.status == PolicyStatus::Active, "people"),
            nominee: link(policy.status.is_open(), "nominee"),
            cancel: link(is_free && policy.status.is_open(), "cancel")
                .map(|href| view! { <p><a href=href>{words}</a></p> }.into_any()),
        }
    }
}
