use chrono::NaiveDate;
use domain::Code;
use domain::ids::PolicyId;
use domain::policies::{Application, Policy};
use language::t;
use platform::{Error, Result};
use sqlx::PgConnection;

use super::offer::Offer;
use crate::Health;
use crate::policies::rows::policies;

/// On today's plans, with the ages on the start date. Also gives that date, and any advice.
pub(super) async fn renewal_offer(
    connection: &mut PgConnection,
    health: &Health,
    id: PolicyId,
    application: &Application,
    today: NaiveDate,
) -> Result<(Offer, NaiveDate, Option<String>)> {
    let policy = policies::load(&mut *connection, id).await?;
    let start =
        policy.renewal_start(&policies::sold_details(&mut *connection, id).await?, today)?;
    let links = sqlx::query!(
        r#"SELECT EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = $1) AS "is_renewed!",
               follows_open_policy
           FROM insurance_policies
           WHERE id = $1"#,
        id as _
    )
    .fetch_one(&mut *connection)
    .await?;
    if links.is_renewed {
        return Err(Policy::already_renewed().into());
    }
    if links.follows_open_policy {
        return Err(Code::StatusChangeNotAllowed.because(t!("renewal-not-begun")).into());
    }
    let advice = policy
        .advice_on_grown_children(application.dependant_ids.as_deref().unwrap_or_default(), start);
    match (Offer::for_renewal(connection, health, &policy, start, application, today).await, advice)
    {
        (Err(Error::Refused(problem)), Some(advice)) if problem.code == Code::PlanNotAvailable => {
            Err(problem.code.because(format!("{advice} {}", problem.detail)).into())
        }
        (offer, advice) => Ok((offer?, start, advice)),
    }
}
