//! The policy that is being renewed, changed or cancelled.

use accounts::family;
use domain::Problem;
use domain::accounts::{Dependant, Relationship, Role};
use domain::ids::DependantId;
use domain::policies::{NomineeInput, Policy, PolicyStatus};
use health::policies::life::deaths;
use health::policies::reading::views;
use health::policies::reading::views::PolicyView;
use language::t;
use leptos::prelude::*;

use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::Visit;

pub const PEOPLE: &str = "people[]";
pub const EFFECTIVE_DATE: &str = "effective_date";

/// For an admin in the console, and otherwise for its member.
pub async fn policy_in_path(visit: &Visit) -> Result<PolicyView, Problem> {
    let ((services, caller), id) = (visit.context()?, visit.id("policy_id")?);
    Ok(if visit.uri.path().starts_with("/console/") {
        views::for_admin(services.health(), caller, id).await?
    } else {
        views::own(services.health(), caller, visit.member()?.2, id).await?
    })
}

/// Lets an admin date a change or a cancellation. Members have no such field.
pub fn effective_date_field(visit: &Visit, hint: &'static str) -> Option<AnyView> {
    let value = visit.query_value(EFFECTIVE_DATE).unwrap_or_default();
    (visit.role() == Some(Role::Admin)).then(|| view! { <Field name=EFFECTIVE_DATE label=t!("effective-date-optional") kind="date" hint value /> }.into_any())
}

/// The policy in the path, and its holder's family.
pub struct Subject {
    pub policy_view: PolicyView,
    pub family: Vec<Dependant>,
    pub has_lost_spouse: bool,
    /// Who is ticked at first.
    pub starts_from: Vec<DependantId>,
    pub url: String,
}

impl Subject {
    pub async fn load(visit: &Visit) -> Result<Self, Problem> {
        let ((services, caller), policy_view) = (visit.context()?, policy_in_path(visit).await?);
        let family = family::everyone(
            services.accounts(),
            caller,
            policy_view.details.policy.primary_user_id,
        )
        .await?;
        let has_lost_spouse = deaths::has_lost_spouse(
            services.health(),
            caller,
            policy_view.details.policy.primary_user_id,
        )
        .await?;
        Ok(Self {
            url: policy_url_for(visit, policy_view.details.policy.id),
            starts_from: policy_view.details.policy.dependant_ids.clone(),
            policy_view,
            family,
            has_lost_spouse,
        })
    }

    /// A new request takes the place of one that waits, so it must not drop that one's people unseen.
    pub fn start_from_the_waiting_change(&mut self) -> bool {
        let waiting = self.policy_view.waiting.as_ref().and_then(|request| request.change.as_ref());
        let Some(change) = waiting else { return false };
        let is_in_the_family =
            |id: &&DependantId| self.family.iter().any(|relative| relative.id == **id);
        self.starts_from = change.dependant_ids.iter().filter(is_in_the_family).copied().collect();
        true
    }

    pub fn policy(&self) -> &Policy {
        &self.policy_view.details.policy
    }

    pub fn heading(&self, title: &'static str) -> impl IntoView + use<> {
        let lead = t!(
            "product-for-name",
            product = self.policy().benefit_name,
            name = self.policy().holder_name()
        );
        view! { <Heading title lead back=(self.url.clone(), t!("back-to-the-policy")) /> }
    }

    /// Those ticked in [`Self::people_picker`], or at first those it starts from, with whoever a link adds or removes.
    pub fn chosen_people(&self, visit: &Visit) -> Vec<DependantId> {
        let ids_in = |wanted: &str| -> Vec<DependantId> {
            let pairs = visit.query_pairs().into_iter().filter(|(name, _)| name == wanted);
            pairs.filter_map(|(_, id)| id.parse().ok()).collect()
        };
        let ticked = if visit.query_value("chosen").is_some() {
            ids_in(PEOPLE)
        } else {
            self.starts_from.clone()
        };
        let removed = ids_in("removed");
        ticked.into_iter().filter(|id| !removed.contains(id)).chain(ids_in("added")).collect()
    }

    pub fn people_picker(&self, visit: &Visit, more: Option<AnyView>) -> AnyView {
        let others: Options = self
            .family
            .iter()
            .filter(|dependant| !dependant.person.is_holder())
            .map(with_relationship)
            .collect();
        let ticked: Vec<String> =
            self.chosen_people(visit).iter().map(DependantId::to_string).collect();
        let hint = match self
            .policy_view
            .timeline()
            .people
            .first()
            .filter(|holder| holder.died_on.is_some())
        {
            Some(holder) => holder.parting_words(),
            None => t!("name-is-always-covered", name = self.policy().primary_member.first_name),
        };
        let action = visit.uri.path().to_owned();
        let add = view! {
            <p>
                {t!("someone-missing")}" "
                <a href=new_person_url(
                    visit,
                    self.policy(),
                    visit.path_and_query(),
                )>{t!("add-a-person")}</a>
            </p>
        };
        view! {
            <Choosing action button=t!("see-the-price")>
                <input type="hidden" name="chosen" value="yes" />
                <Choices
                    name=PEOPLE
                    label=t!("who-else-is-covered")
                    hint
                    stacked=true
                    options=others
                    ticked
                />
                {add}
                {more}
            </Choosing>
        }
        .into_any()
    }

    /// For a policy that covers `people`. Call it inside the form.
    pub fn nominee_picker(
        &self,
        people: &[DependantId],
        is_required: bool,
        saved: Option<NomineeInput>,
    ) -> AnyView {
        let mut details = self.policy_view.details.benefit.benefit_details.clone();
        if self.has_lost_spouse || self.policy().loses_spouse(people) {
            details = details.for_the_bereaved_or_divorced();
        }
        nominee_picker(&self.family, &details, is_required, saved)
    }

    /// Asks if the plan lacks a nominee, or the nominee is leaving it. Call it inside the form.
    pub fn nominee_if_in_doubt(
        &self,
        people: &[DependantId],
        is_required: bool,
    ) -> Option<AnyView> {
        let Some(nominee) = &self.policy().nominee_details else {
            return is_required.then(|| self.nominee_picker(people, true, None));
        };
        let words = self.policy().leaving_nominee(people)?;
        let picker = self.nominee_picker(people, is_required, Some(nominee.into()));
        Some(
            view! {
                <p class="callout callout-warning">{words}</p>
                {picker}
            }
            .into_any(),
        )
    }
}

pub fn new_person_url(visit: &Visit, policy: &Policy, next: &str) -> String {
    let next = String::from_iter(form_urlencoded::byte_serialize(next.as_bytes()));
    match visit.is_in_the_console() {
        true => {
            format!("/console/members/{}/family/new?next={next}", policy.primary_user_id)
        }
        false => format!("/my/family/new?next={next}"),
    }
}

/// `people_url` is the page on which people are changed.
pub fn life_events(visit: &Visit, policy: &Policy, people_url: &str) -> AnyView {
    let add = |relationship: &str| {
        format!("{}&relationship={relationship}", new_person_url(visit, policy, people_url))
    };
    let item = |href: String, words: &'static str| {
        view! {
            <li>
                <a href=href class="inline-block py-1">
                    {words}
                </a>
            </li>
        }
        .into_any()
    };
    let couple = match policy
        .dependants
        .iter()
        .find(|covered| covered.person.relationship == Relationship::Spouse)
    {
        Some(spouse) => {
            item(format!("{people_url}?removed={}", spouse.id), t!("life-event-divorce"))
        }
        None => item(add("spouse"), t!("life-event-marriage")),
    };
    let death = match visit.role() {
        Some(Role::Admin) => item(
            format!("/console/members/{}/death", policy.primary_user_id),
            t!("a-death-record-it"),
        ),
        _ => view! { <li class="py-1">{t!("life-event-death")}{how_to_reach()}</li> }.into_any(),
    };
    let birth = item(add("child"), t!("life-event-birth"));
    view! {
        <Card title=t!("has-the-family-changed")>
            <ul>{birth}{couple}{death}</ul>
        </Card>
    }
    .into_any()
}

pub fn identity(policy: &Policy) -> impl IntoView + use<> {
    (hidden("user_id", &policy.primary_user_id), hidden("policy_id", &policy.id))
}

/// The addresses of what can still be done with a policy.
pub struct Actions {
    pub people: Option<String>,
    pub life_events: Option<AnyView>,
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
            is_offered.then(|| format!("{}/{page}", policy_url_for(visit, policy.id)))
        };
        let words = if policy.status == PolicyStatus::Pending {
            t!("withdraw-this-application")
        } else {
            t!("cancel-this-policy")
        };
        let people = link(is_free && policy.status == PolicyStatus::Active, "people");
        Self {
            life_events: people.as_ref().map(|url| life_events(visit, policy, url)),
            people,
            nominee: link(policy.goes_on(policy_view.enrolment.today), "nominee"),
            cancel: link(is_free && policy.status.is_open(), "cancel").map(|href| {
                view! {
                    <p>
                        <a href=href>{words}</a>
                    </p>
                }
                .into_any()
            }),
        }
    }
}
