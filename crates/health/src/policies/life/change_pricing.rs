//! Prices a change of people for a policy, and for the renewal that follows it.

use chrono::NaiveDate;
use domain::Code;
use domain::calendar::plus_days;
use domain::policies::{Application, ChangeDays, ChangeQuote, ChangeReason, Policy, Roll};
use domain::premiums::{Account, Cover};
use language::t;
use platform::{Error, Result};
use sqlx::PgConnection;

use crate::Health;
use crate::policies::buying::offer::Offer;
use crate::policies::rows::policies;
use crate::premiums::rows::premium_accounts;

pub(super) struct PricedChange {
    pub offer: Offer,
    pub quote: ChangeQuote,
    pub cover: Cover,
}

pub(super) struct RenewalChange {
    pub policy: Policy,
    pub offer: Offer,
    pub account: Account,
    pub cover: Cover,
}

pub(super) async fn price(
    connection: &mut PgConnection,
    health: &Health,
    policy: &Policy,
    account: &Account,
    application: &Application,
    days: ChangeDays,
    reason: Option<ChangeReason>,
) -> Result<PricedChange> {
    let sold = policies::sold_details(&mut *connection, policy.id).await?;
    let mut offer = Offer::for_change(
        &mut *connection,
        health,
        policy,
        sold,
        application,
        reason,
        policy.ages_on(days),
    )
    .await?;
    let (people, before) = (offer.quote.people.clone(), Roll::of(policy, &account.cover));
    let roll_after = |day: NaiveDate| policy.roll_with(&account.cover, &people, day, reason);
    let (mut day, mut cover) = (days.given.unwrap_or(days.today), account.cover.clone());
    if roll_after(day) != before {
        day = account.effective_day(offer.follow(&cover, roll_after(day))?.rate, days);
        let roll = roll_after(day);
        if reason.is_none()
            && roll.last_living_day().is_some()
            && roll.last_living_day() != before.last_living_day()
        {
            return Err(Code::Validation.at("dependant_ids", t!("change-leaves-no-one")).into());
        }
        cover = offer.follow(&cover, roll)?;
    }
    let mut quote = policy.price_change((&cover, &offer.quote), account, day, reason);
    policy.check_change(&quote, &offer.quote, days)?;
    if let Some(RenewalChange { account, cover, .. }) =
        of_renewal(connection, health, policy, &quote).await?
    {
        quote.renewal_difference_amount = Some(cover.cost(account.period()) - account.cost());
    }
    Ok(PricedChange { offer, quote, cover })
}

/// On the renewal's own plans, with the ages on its start date. `None` if its people stay as they are.
pub(super) async fn of_renewal(
    connection: &mut PgConnection,
    health: &Health,
    renewed: &Policy,
    quote: &ChangeQuote,
) -> Result<Option<RenewalChange>> {
    let found = sqlx::query_scalar!(
        r#"SELECT id AS "id!" FROM live_renewals WHERE renewal_of = $1 AND is_open(status)"#,
        renewed.id as _
    );
    let Some(id) = found.fetch_optional(&mut *connection).await? else { return Ok(None) };
    let policy = policies::load(&mut *connection, id).await?;
    let people = policy.people_following(renewed, &quote.dependant_ids);
    if people == policy.dependant_ids {
        return Ok(None);
    }
    let sold = policies::sold_details(&mut *connection, id).await?;
    let start = policy.start_date.unwrap_or_else(|| health.clock().today());
    let mut offer = match Offer::for_change(
        &mut *connection,
        health,
        &policy,
        sold,
        &policy.application(Some(people), None),
        quote.reason,
        start,
    )
    .await
    {
        Err(Error::Refused(problem)) if problem.code == Code::PlanNotAvailable => {
            let advice = t!("change-renewal-cannot-follow");
            return Err(problem.code.because(format!("{advice} {}", problem.detail)).into());
        }
        other => other?,
    };
    let account = premium_accounts::load(connection, health.clock(), id).await?;
    let day = if quote.reason.is_some() { quote.effective_date } else { plus_days(start, -1) };
    let cover = offer.follow(
        &account.cover,
        policy.roll_with(&account.cover, &offer.quote.people, day, quote.reason),
    )?;
    Ok(Some(RenewalChange { policy, offer, account, cover }))
}
