//! The certificate of cover, and the page on which anyone who has its link can check it.

use domain::calendar::written;
use domain::ids::{PolicyId, UserId};
use domain::policies::{Policy, Proof};
use health::policies::reading::proofs;
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use super::life::subject::policy_in_path;
use crate::Refusal;
use crate::addresses::policy_url_for;
use crate::components::*;
use crate::web::{Answer, Next, Reply, Routes, Screen, Visit};

pub fn routes() -> Routes {
    Routes::default()
        .page("/verify/{verification}", verify)
        .page("/my/policies/{policy_id}/certificate.pdf", certificate)
        .page("/console/policies/{policy_id}/certificate.pdf", certificate)
}

async fn certificate(visit: Visit) -> Answer {
    let (policy, (services, caller)) =
        (policy_in_path(&visit).await?.details.policy, visit.context()?);
    Ok(Reply::File(
        proofs::certificate(services.health(), caller, policy.primary_user_id, policy.id).await?,
    ))
}

async fn verify(visit: Visit) -> Answer {
    let proof = proofs::verify(visit.services().health(), visit.path_value("verification")).await?;
    let (title, class) = if proof.is_in_force {
        (t!("proof-in-force"), "callout callout-success grid gap-1")
    } else {
        (t!("proof-not-in-force"), "callout callout-danger grid gap-1")
    };
    Ok(Screen::narrow(title, move || {
        let term = proof.term();
        let people = proof.people.iter().map(|person| {
            let about =
                [Some(Proof::role(person.relationship).to_lowercase()), person.own_days.clone()];
            format!("{} ({})", person.name, Vec::from_iter(about.into_iter().flatten()).join(", "))
        });
        let details = facts([
            (t!("people"), Some(Vec::from_iter(people).join("\n"))),
            (t!("insurer"), Some(proof.insurer)),
            (t!("product"), Some(proof.product)),
            (t!("policy-number"), Some(proof.number)),
            (t!("term"), Some(term)),
            (t!("helpline"), proof.information.helpline),
        ]);
        view! {
            <div class=class>
                <h1>{title}</h1>
                <p>
                    {format!("{} ", t!("checked-on-date", date = written(proof.as_of)))}
                    {proof.remark}
                </p>
            </div>
            <div class="card">{details}</div>
            <p class="hint">{t!("proof-disclaimer")}</p>
        }
    }))
}

/// For a policy that has a certificate.
pub fn actions(visit: &Visit, policy: &Policy) -> AnyView {
    let (user_id, id, href) = (
        policy.primary_user_id,
        policy.id,
        format!("{}/certificate.pdf", policy_url_for(visit, policy.id)),
    );
    let subject = move || (hidden("user_id", &user_id), hidden("policy_id", &id));
    view! {
        <div class="grid justify-items-start gap-2">
            <a href=href download class="button button-quiet">
                {t!("download-the-certificate-pdf")}
            </a>
            <Disclosure summary=t!("proof-share-summary")>
                <Form action=CreateVerificationLink::PATH class="grid gap-3">
                    {subject()}
                    <p>{t!("proof-share-hint")}</p>
                    <Submit class="button button-quiet">{t!("make-a-link")}</Submit>
                </Form>
                {stop_links(user_id, id)}
            </Disclosure>
        </div>
    }
    .into_any()
}

fn stop_links(user_id: UserId, policy_id: PolicyId) -> AnyView {
    view! {
        <Form action=RevokeVerificationLinks::PATH>
            {hidden("user_id", &user_id)}{hidden("policy_id", &policy_id)}
            <Submit class="link-button">{t!("proof-revoke-button")}</Submit>
        </Form>
    }
    .into_any()
}

/// For a policy that no longer has a certificate, but whose links are still about.
pub fn stop_earlier_links(policy: &Policy) -> Option<AnyView> {
    policy.activated_at.map(|_| stop_links(policy.primary_user_id, policy.id))
}

#[server(input = Json, endpoint = "create_verification_link")]
async fn create_verification_link(user_id: UserId, policy_id: PolicyId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    let link =
        proofs::create_link(visit.services().health(), visit.caller()?, user_id, policy_id).await?;
    Ok(Next::Reveal { label: t!("proof-link-revealed").to_owned(), secret: link.url })
}

#[server(input = Json, endpoint = "revoke_verification_links")]
async fn revoke_verification_links(user_id: UserId, policy_id: PolicyId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    proofs::revoke_links(visit.services().health(), visit.caller()?, user_id, policy_id).await?;
    Ok(Next::announce(t!("proof-revoked-notice"), policy_url_for(&visit, policy_id)))
}
