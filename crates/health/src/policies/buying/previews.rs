//! What a purchase would be. Nothing here writes, or calls another service.

use domain::accounts::Dependant;
use domain::catalogue::Benefit;
use domain::ids::{BenefitId, PolicyId, UserId};
use domain::policies::{Application, Enrolment, PremiumPreview, Quote, Timeline};
use platform::db::Lookup;
use platform::{Caller, File, Membership, Result};
use sqlx::PgConnection;
use sqlx::types::Json;

use super::facts::with_outsiders;
use super::offer::Offer;
use crate::catalogue::benefits;
use crate::{Health, access};

pub async fn premium(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    application: &Application,
) -> Result<PremiumPreview> {
    let key = (caller.membership_to_read(user_id), user_id, application.benefit_id);
    let found = health.0.pricing_facts.find(key).await?;
    caller.check_member_access(user_id, found.membership.as_deref())?;
    let (benefit_id, asked) = application.choice()?;
    let stamp = found.benefit_stamp.ok_or_else(Benefit::not_found)?;
    let benefit = &benefits::load_cached(health.pool(), health, benefit_id, &stamp).await?.benefit;
    let known = with_outsiders(health.pool(), found.family.0, &asked).await?;
    Ok(Quote::for_sale(benefit, user_id, &asked, &known, health.clock().today())?.preview(benefit))
}

pub(crate) struct PricingFacts {
    membership: Option<Json<Membership>>,
    benefit_stamp: Option<String>,
    family: Json<Vec<Dependant>>,
}

impl Lookup for PricingFacts {
    /// The membership, the member and the benefit.
    type Key = (Option<UserId>, UserId, Option<BenefitId>);
    type Found = Self;

    async fn fetch(connection: &mut PgConnection, keys: &[Self::Key]) -> sqlx::Result<Vec<Self>> {
        let (memberships, user_ids, ids): (
            Vec<Option<UserId>>,
            Vec<UserId>,
            Vec<Option<BenefitId>>,
        ) = keys.iter().copied().collect();
        sqlx::query_as!(
            PricingFacts,
            r#"SELECT (
                   SELECT to_json(m) FROM records.memberships m WHERE m.id = asked.membership
               ) AS "membership: Json<Membership>",
                   (SELECT stamp FROM records.benefit_stamps WHERE id = asked.id) AS benefit_stamp,
                   (SELECT coalesce(json_agg(d), '[]')
                    FROM dependants d
                    WHERE d.user_id = asked.user_id AND d.active) AS "family!: Json<Vec<Dependant>>"
               FROM unnest(
                   (SELECT $1::uuid[]), (SELECT $2::uuid[]), (SELECT $3::uuid[])
               ) WITH ORDINALITY asked (membership, user_id, id, place)
               ORDER BY place"#,
            &memberships as _,
            &user_ids as _,
            &ids as _
        )
        .fetch_all(connection)
        .await
    }
}

/// Whether these people could be bought for, so that the pages can say so before asking for more.
pub async fn check_people(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    application: &Application,
) -> Result<()> {
    offer(health, caller, user_id, application).await?.check_registrable()
}

async fn offer(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    application: &Application,
) -> Result<Offer> {
    access::member(health, caller, user_id).await?;
    let mut connection = health.pool().acquire().await?;
    Offer::load(&mut connection, health, user_id, application, health.clock().today()).await
}

pub async fn enrolment(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    application: &Application,
) -> Result<Enrolment> {
    let offer = offer(health, caller, user_id, application).await?;
    let nomination = offer.nomination(application)?;
    Ok(Enrolment {
        policy_id: PolicyId::default(),
        terms: None,
        applied_on: offer.today,
        reissued_on: None,
        appointee: nomination
            .as_ref()
            .and_then(|nomination| nomination.nominee.appointee().cloned()),
        nominee: nomination.map(|nomination| nomination.person),
        contact: offer.contact()?.clone(),
        provider_name: offer.facts.benefit.provider.name,
        benefit_name: offer.facts.benefit.name,
        plan_code: offer.quote.plan_code,
        premium: (&offer.quote.plan).into(),
        plan: offer.quote.plan,
        timeline: Timeline::proposed(&offer.quote.people),
        today: offer.today,
    })
}

pub async fn form(
    health: &Health,
    caller: &Caller,
    user_id: UserId,
    application: &Application,
) -> Result<File> {
    let enrolment = enrolment(health, caller, user_id, application).await?;
    let brand = platform::organisation::brand(health).await?;
    File::render_short("enrollment_form_preview.pdf", move || {
        documents::enrolment_form(&enrolment, &brand)
    })
    .await
}
