//! A renewal is a purchase that starts the day after another policy ends.

use chrono::NaiveDate;
use domain::policies::{Application, Policy, RenewalInput, RenewalPreview};
use domain::{Code, calendar};
use sqlx::PgConnection;
use uuid::Uuid;

use super::offer::Offer;
use super::purchase::Purchase;
use super::reading;
use crate::error::already_renewed;
use crate::idempotency::Idempotency;
use crate::{Caller, Error, Result, Services};

pub async fn preview(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    input: &RenewalInput,
) -> Result<RenewalPreview> {
    let application = application(&reading::get(services, caller, user_id, id).await?, input);
    let (offer, start_date, advice) =
        offer(&mut *services.pool().acquire().await?, id, &application, services.clock().today())
            .await?;
    Ok(RenewalPreview {
        premium: offer.quote.preview(&offer.facts.benefit),
        start_date,
        end_date: calendar::last_day_of_term(start_date),
        advice,
    })
}

pub async fn renew(
    services: &Services,
    caller: &Caller,
    user_id: Uuid,
    id: Uuid,
    input: &RenewalInput,
) -> Result<Policy> {
    let application = &application(&reading::get(services, caller, user_id, id).await?, input);
    let idempotency = &Idempotency::new(services, caller, &("renew", id, input))?;
    Purchase { services, caller, user_id, application, idempotency, renewal_of: Some(id) }
        .run()
        .await
}

fn application(policy: &Policy, input: &RenewalInput) -> Application {
    Application {
        expected_annual_premium: input.expected_annual_premium,
        ..policy.application(input.dependant_ids.clone(), input.nominee_details.clone())
    }
}

/// On today's plans, with the ages on the start date. Also gives that date, and any advice.
pub(super) async fn offer(
    connection: &mut PgConnection,
    id: Uuid,
    application: &Application,
    today: NaiveDate,
) -> Result<(Offer, NaiveDate, Option<String>)> {
    let policy = reading::load(&mut *connection, id).await?;
    let start = policy.renewal_start(&reading::sold_details(&mut *connection, id).await?, today)?;
    let (is_renewed, follows_open_policy): (bool, bool) = sqlx::query_as(
        "SELECT EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = $1), follows_open_policy
         FROM insurance_policies WHERE id = $1",
    )
    .bind(id)
    .fetch_one(&mut *connection)
    .await?;
    if is_renewed {
        return Err(already_renewed().into());
    }
    if follows_open_policy {
        return Err(Code::StatusChangeNotAllowed
            .because("This renewal has not begun, so it cannot be renewed yet.")
            .into());
    }
    let advice = policy
        .advice_on_grown_children(application.dependant_ids.as_deref().unwrap_or_default(), start);
    match (
        Offer::with_ages_on(start, connection, policy.primary_user_id, application, today).await,
        advice,
    ) {
        (Err(Error::Refused(problem)), Some(advice)) if problem.code == Code::PlanNotAvailable => {
            Err(problem.code.because(format!("{advice} {}", problem.detail)).into())
        }
        (offer, advice) => Ok((offer?, start, advice)),
    }
}
