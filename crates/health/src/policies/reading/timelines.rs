//! Who is covered by a policy, on which days and for how much.

use std::collections::BTreeMap;

use domain::ids::{PolicyId, UserId};
use domain::policies::{Policy, Timeline};
use platform::{Caller, Result};

use super::views;
use crate::{Health, access};

pub async fn own(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    id: PolicyId,
) -> Result<Timeline> {
    Ok(views::own(health, caller, user_id, id).await?.enrolment.timeline)
}

/// For a page of the member's policies.
pub async fn of_member(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    ids: &[PolicyId],
) -> Result<BTreeMap<PolicyId, Timeline>> {
    access::member(health, caller, user_id).await?;
    let own = (views::load_all(health, ids).await?.into_iter())
        .filter(|view| view.details.policy.primary_user_id == user_id);
    Ok(own.map(|view| (view.details.policy.id, view.enrolment.timeline)).collect())
}

/// For a long list: those of the policies whose own row does not tell it all. Most have one span, with everyone in it.
pub(crate) async fn of_uneven(
    health: &Health,
    policies: &[Policy],
) -> Result<BTreeMap<PolicyId, Timeline>> {
    let ids = Vec::from_iter(policies.iter().map(|policy| policy.id));
    let has_a_newborn = |policy: &&Policy| {
        policy.start_date.is_some_and(|start| {
            policy.dependants.iter().any(|covered| covered.person.date_of_birth > start)
        })
    };
    let with_rolls = sqlx::query_scalar!(
        "SELECT id FROM premium_accounts WHERE id = ANY ($1) AND history ?| '{roll,earlier_terms,covered_from,last_day}'",
        &ids as _
    );
    let mut uneven = with_rolls.fetch_all(health.pool()).await?;
    uneven.extend(policies.iter().filter(has_a_newborn).map(|policy| policy.id));
    let read = views::load_all(health, &uneven).await?;
    Ok(read.into_iter().map(|view| (view.details.policy.id, view.enrolment.timeline)).collect())
}
