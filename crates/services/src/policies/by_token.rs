//! The two calls that members' apps make most, with the token's session checked in the same query.
//!
//! The short way can only succeed. Any other caller, and every refusal, goes through the use case itself.

use const_format::formatcp;
use domain::policies::{Application, Policy, PremiumPreview, Quote, roster};
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::rows::{self, BENEFIT, DEPENDANT, POLICY};
use super::{previews, reading, time};
use crate::accounts::sessions::{self, IS_MEMBERS_OWN_TOKEN};
use crate::records::Lookup;
use crate::{Result, Services};

pub(crate) const OWN_POLICY: &str = formatcp!(
    "SELECT {POLICY} FROM insurance_policies r WHERE r.id = asked.id AND r.primary_user_id = asked.user_id AND {IS_MEMBERS_OWN_TOKEN}"
);

pub(crate) const PRICING: &str = formatcp!(
    "SELECT {BENEFIT}, ARRAY(SELECT {DEPENDANT} FROM dependants d WHERE d.user_id = asked.user_id) AS family
     FROM benefits r WHERE r.id = asked.id AND {IS_MEMBERS_OWN_TOKEN}"
);

pub async fn policy(services: &Services, token: &str, user_id: Uuid, id: Uuid) -> Result<Policy> {
    if let Some(row) = find(services, &services.lookups().own_policy, token, user_id, id).await? {
        return rows::policy(&row);
    }
    Box::pin(async {
        reading::get(services, &sessions::caller_for_token(services, token).await?, user_id, id)
            .await
    })
    .await
}

pub async fn premium(
    services: &Services,
    token: &str,
    user_id: Uuid,
    application: &Application,
) -> Result<PremiumPreview> {
    if let Ok((benefit_id, asked)) = application.choice()
        && let Some(row) =
            find(services, &services.lookups().pricing, token, user_id, benefit_id).await?
        && let (benefit, family) = (rows::benefit(&row)?, rows::dependants(&row, "family")?)
        && benefit.check_on_sale().is_ok()
        && let Ok(people) = roster(user_id, &asked, &family, services.clock().today())
        && let Ok(quote) = Quote::new(people, &benefit.benefit_details)
    {
        return Ok(quote.preview(&benefit));
    }
    Box::pin(async {
        previews::premium(
            services,
            &sessions::caller_for_token(services, token).await?,
            user_id,
            application,
        )
        .await
    })
    .await
}

async fn find(
    services: &Services,
    lookup: &Lookup<(Uuid, Uuid, Uuid)>,
    token: &str,
    user_id: Uuid,
    id: Uuid,
) -> Result<Option<PgRow>> {
    match sessions::claimed_by(services, token, user_id) {
        Some(session_id) if time::is_current(services) => {
            lookup.find((session_id, user_id, id)).await
        }
        _ => Ok(None),
    }
}
