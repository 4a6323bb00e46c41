//! The two calls that members' apps make most, with the token's session checked in the same query.
//!
//! The short way can only succeed. Any other caller, and every refusal, goes through the use case itself.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use const_format::formatcp;
use domain::benefits::Benefit;
use domain::policies::{Application, Policy, PremiumPreview, Quote, roster};
use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::rows::{self, DEPENDANT, POLICY};
use super::{previews, reading, time};
use crate::accounts::sessions::{IS_MEMBERS_OWN_TOKEN, Token};
use crate::benefits::catalogue;
use crate::records::Lookup;
use crate::{Result, Services};

pub(crate) const OWN_POLICY: &str = formatcp!(
    "SELECT {POLICY} FROM insurance_policies r WHERE r.id = asked.id AND r.primary_user_id = asked.user_id AND {IS_MEMBERS_OWN_TOKEN}"
);

pub(crate) const PRICING: &str = formatcp!(
    "SELECT r.revision, ARRAY(SELECT {DEPENDANT} FROM dependants d WHERE d.user_id = asked.user_id) AS family
     FROM benefits r WHERE r.id = asked.id AND {IS_MEMBERS_OWN_TOKEN}"
);

/// Benefits as they were last read. Each use checks the revision against the database's. That does
/// not follow the provider's name, which no price shows.
#[derive(Default)]
pub(crate) struct PriceLists(Mutex<HashMap<Uuid, Arc<Benefit>>>);

impl PriceLists {
    async fn at(&self, services: &Services, id: Uuid, revision: i32) -> Result<Arc<Benefit>> {
        let all = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(benefit) = all().get(&id).filter(|benefit| benefit.revision == revision) {
            return Ok(benefit.clone());
        }
        let benefit = Arc::new(Box::pin(catalogue::load(services.pool(), id)).await?);
        all().insert(id, benefit.clone());
        Ok(benefit)
    }
}

pub async fn policy(services: &Services, token: &str, user_id: Uuid, id: Uuid) -> Result<Policy> {
    let token = Token::read(services, token);
    if let Some(row) = find(services, &services.lookups().own_policy, &token, user_id, id).await? {
        return rows::policy(&row);
    }
    Box::pin(async { reading::get(services, &token.caller(services).await?, user_id, id).await })
        .await
}

pub async fn premium(
    services: &Services,
    token: &str,
    user_id: Uuid,
    application: &Application,
) -> Result<PremiumPreview> {
    let token = Token::read(services, token);
    if let Ok((id, asked)) = application.choice()
        && let Some(row) = find(services, &services.lookups().pricing, &token, user_id, id).await?
        && let benefit = services.price_lists().at(services, id, row.try_get(0)?).await?
        && benefit.check_on_sale().is_ok()
        && let family = rows::dependants(&row, "family")?
        && let Ok(people) = roster(user_id, &asked, &family, services.clock().today())
        && let Ok(quote) = Quote::new(people, &benefit.benefit_details)
    {
        return Ok(quote.preview(&benefit));
    }
    Box::pin(async {
        previews::premium(services, &token.caller(services).await?, user_id, application).await
    })
    .await
}

async fn find(
    services: &Services,
    lookup: &Lookup<(Uuid, Uuid, Uuid)>,
    token: &Token<'_>,
    user_id: Uuid,
    id: Uuid,
) -> Result<Option<PgRow>> {
    match token.session_of(user_id) {
        Some(session_id) if time::is_current(services) => {
            lookup.find((session_id, user_id, id)).await
        }
        _ => Ok(None),
    }
}
