//! Records the mail and the events about a policy, in the transaction of the change that they tell of.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use domain::accounts::Dependant;
use domain::ids::{EntryId, PolicyId, PolicyRequestId};
use domain::operations::events::{Audience, EventType};
use domain::policies::{PolicyNews, RequestKind};
use domain::premiums::{Account, Order};
use platform::messages::events::NewEvent;
use platform::{Result, new_id};
use serde::Serialize;
use serde_json::{Value, json};
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::Health;

/// An event for the apps that may know of it, and perhaps a mail to the member.
#[derive(Serialize)]
pub(crate) struct Announcement {
    id: Uuid,
    policy_id: PolicyId,
    /// Without one, there is only the mail.
    kind: Option<EventType>,
    audience: Audience,
    /// Without an order or an entry, the event is about the policy itself.
    about_order: Option<Order>,
    about_entry: Option<EntryId>,
    /// Added to what the event shows of the policy.
    more: Value,
    news: Option<PolicyNews>,
    once_key: Option<String>,
}

impl Announcement {
    fn new(policy_id: PolicyId, kind: Option<EventType>, news: Option<PolicyNews>) -> Self {
        Self {
            id: new_id(),
            policy_id,
            kind,
            audience: Audience::All,
            about_order: None,
            about_entry: None,
            more: json!({}),
            news,
            once_key: None,
        }
    }

    pub fn of_policy(policy_id: PolicyId, kind: EventType, news: Option<PolicyNews>) -> Self {
        Self::new(policy_id, Some(kind), news)
    }

    pub fn by_mail(policy_id: PolicyId, news: PolicyNews) -> Self {
        Self::new(policy_id, None, Some(news))
    }

    pub fn of_order(order: &Order, kind: EventType, news: Option<PolicyNews>) -> Self {
        Self { about_order: Some(order.clone()), ..Self::of_policy(order.policy_id(), kind, news) }
    }

    pub fn of_paid_refund(policy_id: PolicyId, id: EntryId) -> Self {
        Self { about_entry: Some(id), ..Self::of_policy(policy_id, EventType::RefundPaid, None) }
    }

    pub fn of_request(
        policy_id: PolicyId,
        (id, request_kind): (PolicyRequestId, RequestKind),
        kind: EventType,
        news: Option<PolicyNews>,
    ) -> Self {
        // A provider that only collects has always heard of a request that is declined, and of no other.
        let audience = if kind == EventType::PolicyRequestDeclined {
            Audience::All
        } else {
            Audience::Issuers
        };
        Self {
            audience,
            more: json!({ "request_id": id, "request_kind": request_kind }),
            ..Self::of_policy(policy_id, kind, news)
        }
    }

    /// No second mail goes out with this key.
    pub fn mailed_once(self, key: String) -> Self {
        Self { once_key: Some(key), ..self }
    }
}

/// Call it after the change has been written: a policy's event shows the row as it then is.
pub(crate) async fn announce(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    announcements: &[Announcement],
) -> Result<()> {
    if announcements.is_empty() {
        return Ok(());
    }
    sqlx::query!(
        "WITH told AS (
             SELECT a.*, p.provider_id, p.primary_user_id,
                 coalesce(
                     a.about_order,
                     (SELECT entry_in_event(e, p) FROM premium_entries e WHERE e.id = a.about_entry),
                     a.more || jsonb_build_object(
                         'id', p.id, 'user_id', p.primary_user_id, 'benefit_id', p.benefit_id,
                         'benefit_provider_id', p.provider_id, 'status', p.status,
                         'plan_code', p.plan_code, 'premium_amounts', p.premium_amounts,
                         'external_policy_id', p.external_policy_id, 'start_date', p.start_date,
                         'end_date', p.end_date, 'renewal_of', p.renewal_of, 'revision', p.revision)
                 ) AS data
             FROM jsonb_to_recordset($1) AS a (
                 id uuid, policy_id uuid, kind text, audience text, about_order jsonb, about_entry uuid, more jsonb,
                 news jsonb, once_key text)
             JOIN insurance_policies p ON p.id = a.policy_id),
         events AS (
             INSERT INTO new_events (id, type, audience, subject_id, user_id, provider_id, data, created_at)
             SELECT id, kind, audience, policy_id, primary_user_id, provider_id, data, $2
             FROM told
             WHERE kind IS NOT NULL
             ORDER BY id)
         INSERT INTO outbox (id, channel, kind, subject_id, recipient, payload, once_key, due_at, created_at)
         SELECT told.id, 'mail', news ->> 'kind', policy_id, address, news, once_key, $2::timestamptz, $2
         FROM told JOIN records.addressees u ON u.id = primary_user_id
         WHERE $3 AND news IS NOT NULL AND address IS NOT NULL
         ON CONFLICT (once_key) DO NOTHING",
        Json(announcements) as _,
        health.clock().now(),
        health.has_mail()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}

/// Each insurer has an event of its own, which names only its policies.
pub(crate) async fn announce_death(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    event_type: EventType,
    (dependant, died_on): (&Dependant, Option<NaiveDate>),
    covering: &[&Account],
) -> Result<()> {
    let providers = BTreeSet::from_iter(covering.iter().map(|account| account.provider_id));
    for provider_id in [None].into_iter().chain(providers.into_iter().map(Some)) {
        let theirs = covering
            .iter()
            .filter(|account| provider_id.is_none_or(|id| id == account.provider_id));
        let event = NewEvent {
            event_type,
            audience: if provider_id.is_some() { Audience::Issuer } else { Audience::Issuers },
            subject_id: dependant.user_id.0,
            user_id: dependant.user_id,
            provider_id,
            data: json!({
                "user_id": dependant.user_id,
                "dependant_id": dependant.id,
                "is_holder": dependant.person.is_holder(),
                "died_on": died_on,
                "policy_ids": Vec::from_iter(theirs.map(|account| account.policy_id)),
            }),
        };
        event.record(transaction, health).await?;
    }
    Ok(())
}
