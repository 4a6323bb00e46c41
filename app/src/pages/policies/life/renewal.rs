use domain::Problem;
use domain::calendar::written;
use domain::catalogue::PlanCode;
use domain::ids::{DependantId, PolicyId, UserId};
use domain::money::{Money, rupees};
use domain::policies::{Policy, RenewalInput, RenewalPreview};
use health::policies::buying::renewal;
use health::policies::reading::views::PolicyView;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::subject::{Subject, identity};
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::{Answer, Next, Screen, Visit};

/// What a policy's page says about renewing.
pub struct Prospect {
    policy: Policy,
    url: String,
    /// The renewal's address, and whether the insurer has yet to issue it.
    next: Option<(String, bool)>,
    previous_url: Option<String>,
    /// Only while it can be renewed.
    offer: Option<Result<RenewalPreview, Problem>>,
}

impl Prospect {
    pub async fn load(visit: &Visit, policy_view: &PolicyView) -> Result<Self, Problem> {
        let ((services, caller), policy) = (visit.context()?, policy_view.details.policy.clone());
        let is_due = policy_view.renewal.is_none()
            && !policy_view.timeline().has_lost_its_holder()
            && policy
                .renewal_start(
                    &policy_view.details.benefit.benefit_details,
                    services.clock().today(),
                )
                .is_ok();
        let offer = if is_due {
            Some(
                renewal::preview(
                    services.health(),
                    caller,
                    policy.primary_user_id,
                    policy.id,
                    &RenewalInput::default(),
                )
                .await
                .map_err(Problem::from),
            )
        } else {
            None
        };
        let url = |id: PolicyId| policy_url_for(visit, id);
        Ok(Self {
            url: url(policy.id),
            next: policy_view
                .renewal
                .map(|renewal| (url(renewal.id), renewal.awaited_from().is_some())),
            previous_url: policy.renewal_of.map(url),
            policy,
            offer,
        })
    }

    pub fn view(self) -> AnyView {
        let Self { policy, url, next, previous_url, offer } = self;
        let card = offer.map(|offer| {
            let content = match offer {
                Ok(preview) if preview.premium.nominee_required && policy.nominee_details.is_none() => view! { <p>{t!("renewal-needs-nominee")}</p> }.into_any(),
                Ok(preview) => confirmation(&policy, preview, || None),
                Err(problem) if problem.code == domain::Code::BenefitNotFound => {
                    return view! {
                        <Card title=t!("renew")>
                            <p>
                                {t!("renewal-off-sale")}" "
                                <a href="/plans">{t!("see-the-other-plans")}</a>
                            </p>
                        </Card>
                    }.into_any();
                }
                Err(problem) => view! { <p class="callout callout-warning">{PlanCode::removed_from(problem.message())}</p> }.into_any(),
            };
            view! {
                <Card title=t!(
                    "renew"
                )>
                    {content}<p>
                        <a href=format!("{url}/renew")>{t!("renewal-change-people-link")}</a>
                    </p>
                </Card>
            }.into_any()
        });
        view! {
            {previous_url
                .map(|href| {
                    view! {
                        <p>
                            {t!("this-is-a-renewal")}" "
                            <a href=href>{t!("renewal-previous-link")}</a>
                        </p>
                    }
                })}
            {next
                .map(|(href, is_awaited)| {
                    view! {
                        <p class="card">
                            {if is_awaited { t!("renewal-awaited") } else { t!("renewal-done") }}" "
                            <a href=href>{t!("see-the-renewal")}</a>
                        </p>
                    }
                })}
            {card}
        }
        .into_any()
    }
}

fn confirmation(
    policy: &Policy,
    preview: RenewalPreview,
    nominee: impl FnOnce() -> Option<AnyView> + Send + 'static,
) -> AnyView {
    let (premium, named) = (preview.premium, identity(policy));
    let (annual, before) = (premium.premium_amounts.annual, policy.premium_amounts.annual);
    let ids: Vec<DependantId> = premium.members.iter().map(|member| member.dependant_id).collect();
    let names: Vec<&str> =
        premium.members.iter().map(|member| member.first_name.as_str()).collect();
    let terms_url = format!("/plans/{}", policy.benefit_id);
    let terms = facts([
        (
            t!("new-term"),
            Some(t!(
                "renewal-gapless-term",
                start_date = written(preview.start_date),
                end_date = written(preview.end_date)
            )),
        ),
        (t!("people"), Some(format!("{} ({})", names.join(", "), premium.plan_code.in_words()))),
        (t!("sum-insured"), Some(rupees(premium.coverage_amount))),
        (
            t!("new-premium"),
            Some(if annual == before {
                t!("renewal-same-price", amount = rupees(annual))
            } else {
                t!("renewal-new-price", amount = rupees(annual), before = rupees(before))
            }),
        ),
    ]);
    view! {
        <Form action=RenewPolicy::PATH>
            {preview
                .advice
                .map(|advice| {
                    view! {
                        <p class="callout callout-warning">
                            {advice}" "{t!("renewal-adult-price-hint")}
                        </p>
                    }
                })}
            {(preview.due_amount > 0)
                .then(|| {
                    view! {
                        <p class="callout callout-warning">
                            {t!("renewal-debt-hint", amount = rupees(preview.due_amount))}
                        </p>
                    }
                })} {terms}
            <p class="hint">
                {with_part(
                    t!("renewal-terms-consent", terms = PART),
                    view! { <a href=terms_url>{t!("renewal-terms-link")}</a> },
                )}
            </p> {named} {hidden("dependant_ids", &ids)}
            {hidden("expected_annual_premium", &annual)}
            {hidden("expected_benefit_version", &premium.benefit_version)} {nominee()}
            <Submit>{t!("renew-for-amount", amount = rupees(annual))}</Submit>
        </Form>
    }
    .into_any()
}

pub async fn page(visit: Visit) -> Answer {
    let (subject, (services, caller)) = (Subject::load(&visit).await?, visit.context()?);
    let policy = subject.policy().clone();
    let input = RenewalInput {
        dependant_ids: Some(subject.chosen_people(&visit)),
        ..RenewalInput::default()
    };
    let offer =
        renewal::preview(services.health(), caller, policy.primary_user_id, policy.id, &input)
            .await
            .map_err(Problem::from);
    Ok(Screen::narrow(t!("renew"), move || {
        let (heading, picker) = (subject.heading(t!("renew")), subject.people_picker(&visit, None));
        let outcome = offer.map(|preview| {
            let needs_nominee = preview.premium.nominee_required;
            let people: Vec<DependantId> =
                preview.premium.members.iter().map(|member| member.dependant_id).collect();
            confirmation(&policy, preview, move || {
                subject.nominee_if_in_doubt(&people, needs_nominee)
            })
        });
        view! {
            {heading}
            <div class="card grid gap-5">{picker}{outcome_of_choice(outcome)}</div>
        }
    }))
}

#[server(input = Json, endpoint = "renew_policy")]
async fn renew_policy(
    user_id: UserId,
    policy_id: PolicyId,
    dependant_ids: Option<Vec<DependantId>>,
    expected_annual_premium: Option<Money>,
    expected_benefit_version: Option<i32>,
    #[server(flatten)] nominee: NomineeChoice,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let input = RenewalInput {
        dependant_ids,
        nominee_details: nominee.if_given()?,
        expected_annual_premium,
        expected_benefit_version,
    };
    let policy =
        renewal::renew(visit.services().health(), visit.caller()?, user_id, policy_id, &input)
            .await?;
    Ok(Next::announce(t!("renewal-sent-notice"), policy_url_for(&visit, policy.record.id)))
}
