use domain::policies::{PolicyDetails, Proof};
use health::policies::life::requests;
use health::policies::reading::forms;
use health::policies::reading::views::{self, Overview};
use health::premiums::ways_to_pay::{self, Ways};
use language::t;
use leptos::prelude::*;

use super::life::renewal::Prospect;
use super::life::requests::member_request_card;
use super::life::subject::Actions;
use super::proofs;
use crate::components::*;
use crate::pages::policies::life::requests::declined_card;
use crate::pages::premiums::member_card::member_card;
use crate::web::{Answer, Reply, Screen, Visit};

pub async fn one(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    let id = visit.id("policy_id")?;
    let Overview { policy_view, events, account, entries, balance } =
        views::overview(services.health(), caller, user_id, id).await?;
    let (prospect, clock) = (Prospect::load(&visit, &policy_view).await?, services.clock().clone());
    let mut waiting = policy_view.waiting.clone();
    if let Some(request) = &mut waiting
        && let Ok(fresh) = requests::as_of_today(services.health(), caller, request.id, &None).await
    {
        *request = fresh;
    }
    let is_payable = account.payable(clock.today()) > 0;
    let ways =
        if is_payable { ways_to_pay::on_offer(services.health()).await? } else { Ways::default() };
    Ok(Screen::wide(policy_view.details.policy.benefit_name.clone(), move || {
        let (details, today) = (&policy_view.details, clock.today());
        let proof = policy_view.proof().filter(|_| policy_view.check_provable().is_ok());
        let is_in_force = proof.as_ref().is_some_and(|proof| proof.is_in_force);
        let stop_links = proofs::stop_earlier_links(&details.policy).filter(|_| proof.is_none());
        let at_the_desk = proof
            .map(|proof| at_the_desk(&visit, details, &proof, !policy_view.renamed.is_empty()));
        // Once cover has ended, renewing matters more than the card.
        let has_ended = !is_in_force && details.policy.end_date.is_some_and(|end| end < today);
        let (proof_first, proof_last) =
            if has_ended { (None, at_the_desk) } else { (at_the_desk, None) };
        let terms = product_terms(&details.benefit.information);
        let actions = Actions::of(&visit, &policy_view);
        let request = waiting
            .map(member_request_card)
            .or_else(|| declined_card(&events, &clock).filter(|_| details.policy.status.is_open()));
        let lead = policy_view.explanation();
        let offers_new_cover =
            !policy_view.details.policy.status.is_open() && policy_view.renewal.is_none();
        let (policy, enrolment) = (policy_view.details.policy, policy_view.enrolment);
        let status = policy.status;
        let payments = member_card(&account, &entries, &balance, &ways, &clock);
        let (money_due, money_settled) = if is_payable
            || account.reported_amount > 0
            || account.pending_orders().next().is_some()
        {
            (payments, None)
        } else {
            (None, payments)
        };
        view! {
            <Heading title=policy.benefit_name.clone() lead back=("/my".to_owned(), t!("overview"))>
                {status_badge(status)}
            </Heading>
            {(offers_new_cover && visit.organisation.sells_health)
                .then(|| {
                    view! {
                        <div>
                            <a href="/plans" class="button">
                                {t!("buy-new-cover")}
                            </a>
                        </div>
                    }
                })}
            {proof_first}
            <div class="split">
                <div class="stack">
                    {request} {outlook_notice(&enrolment)} {money_due} {prospect.view()}
                    {people_card(&enrolment, actions.people)} {actions.life_events}
                    {nominee_card(&enrolment, actions.nominee)} {money_settled}
                </div>
                <div class="stack">
                    {cover_card(&enrolment, None)}
                    <div class="card grid gap-2">
                        {terms
                            .map(|terms| {
                                view! {
                                    <Disclosure summary=t!(
                                        "policy-terms-summary"
                                    )>{terms}</Disclosure>
                                }
                            })} <Disclosure summary=t!("timeline")>{history(events)}</Disclosure>
                        <p>
                            <a
                                href=format!("/my/policies/{id}/form.pdf")
                                download
                                class="inline-block py-1"
                            >
                                {t!("policy-form-link")}
                            </a>
                        </p> {stop_links} {actions.cancel}
                    </div>
                </div>
            </div>
            {proof_last}
        }
    }))
}

/// What a hospital asks for, and what to do there.
fn at_the_desk(
    visit: &Visit,
    details: &PolicyDetails,
    proof: &Proof,
    has_new_name: bool,
) -> AnyView {
    let help = claim_help(&proof.information, false).unwrap_or_else(|| {
        view! { <p>{t!("policy-hospital-hint")}{how_to_reach()}</p> }.into_any()
    });
    let remark = proof.remark.clone().filter(|_| !proof.is_in_force);
    view! {
        <div class="split">
            <div class="stack">
                {remark.map(|remark| view! { <p class="callout callout-warning">{remark}</p> })}
                {proof_card(proof)}
                {has_new_name.then(|| view! { <p class="hint">{t!("policy-new-name-hint")}</p> })}
                {proofs::actions(visit, &details.policy)}
            </div>
            <Card title=t!("policy-care-heading")>{help}</Card>
        </div>
    }
    .into_any()
}

pub async fn form(visit: Visit) -> Answer {
    let (services, caller, user_id) = visit.member()?;
    Ok(Reply::File(
        forms::issued(services.health(), caller, user_id, visit.id("policy_id")?).await?,
    ))
}
