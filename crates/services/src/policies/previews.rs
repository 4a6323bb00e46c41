//! What a purchase would be. Nothing here writes, or calls another service.

use domain::policies::{Application, Enrolment, PremiumPreview};
use uuid::Uuid;

use super::offer::Offer;
use crate::{Caller, Result, Services};

pub async fn premium(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<PremiumPreview> {
    caller.require_member_access(services, user_id).await?;
    let offer =
        Offer::load(services.pool(), user_id, application, services.clock().today()).await?;
    Ok(offer.quote.preview(&offer.facts.benefit))
}

/// Whether these people could be bought for, so that the pages can say so before asking for more.
pub async fn check_people(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<()> {
    caller.require_member_access(services, user_id).await?;
    Offer::load(services.pool(), user_id, application, services.clock().today())
        .await?
        .check_registrable()
}

pub async fn enrolment(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<Enrolment> {
    caller.require_member_access(services, user_id).await?;
    let offer =
        Offer::load(services.pool(), user_id, application, services.clock().today()).await?;
    Ok(Enrolment {
        policy_id: Uuid::nil(),
        terms: None,
        applied_on: offer.today,
        nominee: offer.nomination(application)?.map(|nomination| nomination.person),
        contact: offer.contact()?.clone(),
        provider_name: offer.facts.benefit.provider.name,
        benefit_name: offer.facts.benefit.name,
        plan_code: offer.quote.plan_code,
        premium: (&offer.quote.plan).into(),
        plan: offer.quote.plan,
        people: offer.quote.people,
    })
}
