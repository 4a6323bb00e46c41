//! What a purchase would be. Nothing here writes, or calls another service.

use domain::policies::{Application, Enrolment, PremiumPreview};
use uuid::Uuid;

use super::offer::Offer;
use crate::{Health, access};
use platform::{Caller, File, Result};

pub async fn premium(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<PremiumPreview> {
    access::member(health, caller, user_id).await?;
    let offer = Offer::load(health.pool(), user_id, application, health.clock().today()).await?;
    Ok(offer.quote.preview(&offer.facts.benefit))
}

/// Whether these people could be bought for, so that the pages can say so before asking for more.
pub async fn check_people(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<()> {
    access::member(health, caller, user_id).await?;
    Offer::load(health.pool(), user_id, application, health.clock().today())
        .await?
        .check_registrable()
}

pub async fn enrolment(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<Enrolment> {
    access::member(health, caller, user_id).await?;
    let offer = Offer::load(health.pool(), user_id, application, health.clock().today()).await?;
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

pub async fn form(
    health: &Health,
    caller: &Caller,
    user_id: Uuid,
    application: &Application,
) -> Result<File> {
    let enrolment = enrolment(health, caller, user_id, application).await?;
    File::render_short("enrollment_form_preview.pdf", move || documents::enrolment_form(&enrolment))
        .await
}
