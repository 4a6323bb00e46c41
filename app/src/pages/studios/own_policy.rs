//! A tenant's own policy.

use domain::TextEnum;
use domain::calendar::written;
use domain::ids::ReservationId;
use domain::studios::{LockoutStatus, OwnPolicy, OwnPolicyInput, OwnPolicyStage, Reservation};
use language::t;
use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use studios::lockouts::own_policies;
use studios::lockouts::reading::Side;

use crate::Refusal;
use crate::addresses::rental_url;
use crate::components::*;
use crate::web::{Next, Visit};

pub fn card(lockout: &Reservation, side: Side) -> Option<AnyView> {
    let (id, policy) = (lockout.id, lockout.own_policy.clone());
    let can_record = side == Side::Staff && lockout.status == LockoutStatus::Active;
    if policy.is_none() && !(can_record && lockout.location.requires_insurance()) {
        return None;
    }
    let shown = match &policy {
        Some(policy) => details(policy),
        None => view! {
            <p class="hint">
                "If the tenant shows you a policy of their own, it counts in place of ours until it expires."
            </p>
        }.into_any(),
    };
    let has_both = can_record && lockout.has_own_cover() && lockout.insurance_price_id.is_some();
    let advice = has_both.then(|| view! {
        <p class="hint">
            "Our insurance is still billed. Remove it under Change insurance if it is no longer wanted."
        </p>
    });
    let title =
        if side == Side::Staff { "The tenant’s own policy" } else { t!("your-own-policy") };
    Some(
        view! { <Card title>{shown}{advice}{can_record.then(|| forms(id, policy))}</Card> }
            .into_any(),
    )
}

fn details(policy: &OwnPolicy) -> AnyView {
    let tone = match policy.stage {
        OwnPolicyStage::Valid => Tone::Good,
        OwnPolicyStage::Expiring => Tone::Waiting,
        OwnPolicyStage::Expired => Tone::Bad,
    };
    let known = facts([
        (t!("insurer"), Some(policy.insurer.clone())),
        (t!("number"), Some(policy.number.clone())),
        (t!("last-day"), Some(written(policy.expires_on))),
    ]);
    view! {
        <div>{badge(tone, policy.stage.label())}</div>
        {known}
    }
    .into_any()
}

fn forms(id: ReservationId, policy: Option<OwnPolicy>) -> AnyView {
    let is_recorded = policy.is_some();
    let (insurer, number, expires_on) = policy
        .map(|kept| (kept.insurer, kept.number, kept.expires_on.to_string()))
        .unwrap_or_default();
    view! {
        <Disclosure summary=if is_recorded { "Renew or remove it" } else { "Record their policy" }>
            <Form action=RecordOwnPolicy::PATH>
                {hidden("reservation_id", &id)}
                <Field name="insurer" label=t!("insurer") value=insurer />
                <Field name="number" label=t!("policy-number") value=number />
                <Field
                    name="expiresOn"
                    label=t!("last-day")
                    kind="date"
                    hint="The tenant is reminded 30 days before. If our cover is off, it then shows under To do"
                    value=expires_on
                /> <Submit class="button button-quiet">"Save policy"</Submit>
            </Form>
            {is_recorded
                .then(|| {
                    view! {
                        <Form action=RemoveOwnPolicy::PATH>
                            {hidden("reservation_id", &id)}
                            <Submit class="link-button">"Remove this policy"</Submit>
                        </Form>
                    }
                })}
        </Disclosure>
    }
    .into_any()
}

#[server(input = Json, endpoint = "record_own_policy")]
async fn record_own_policy(
    reservation_id: ReservationId,
    #[server(flatten)] policy: OwnPolicyInput,
) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    own_policies::record(visit.services().studios(), visit.caller()?, reservation_id, &policy)
        .await?;
    Ok(Next::announce(
        "The tenant’s policy has been saved.",
        rental_url(Side::Staff, reservation_id),
    ))
}

#[server(input = Json, endpoint = "remove_own_policy")]
async fn remove_own_policy(reservation_id: ReservationId) -> Result<Next, Refusal> {
    let visit = Visit::current()?;
    own_policies::remove(visit.services().studios(), visit.caller()?, reservation_id).await?;
    Ok(Next::announce(
        "The tenant’s policy has been removed.",
        rental_url(Side::Staff, reservation_id),
    ))
}
