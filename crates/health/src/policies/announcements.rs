//! Puts mail and webhooks about a policy in the outbox, in the transaction of the change that they tell of.

use domain::ids::PolicyId;
use domain::policies::PolicyNews;
use domain::premiums::Order;
use platform::{Result, new_id};
use serde::Serialize;
use sqlx::PgTransaction;
use sqlx::types::Json;
use uuid::Uuid;

use crate::Health;

/// An event for the endpoints that may know of it, and perhaps a mail to the member.
#[derive(Serialize)]
pub(crate) struct Announcement {
    id: Uuid,
    policy_id: PolicyId,
    /// Without one, there is no webhook.
    kind: Option<&'static str>,
    /// Without one, the event is about the policy itself.
    about_order: Option<Order>,
    news: Option<PolicyNews>,
    once_key: Option<String>,
}

impl Announcement {
    pub fn of_policy(policy_id: PolicyId, kind: &'static str, news: Option<PolicyNews>) -> Self {
        Self { id: new_id(), policy_id, kind: Some(kind), about_order: None, news, once_key: None }
    }

    pub fn by_mail(policy_id: PolicyId, news: PolicyNews) -> Self {
        Self {
            id: new_id(),
            policy_id,
            kind: None,
            about_order: None,
            news: Some(news),
            once_key: None,
        }
    }

    pub fn of_order(order: &Order, kind: &'static str, news: Option<PolicyNews>) -> Self {
        Self { about_order: Some(order.clone()), ..Self::of_policy(order.policy_id(), kind, news) }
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
    // A delivery's id begins as its event's does, which keeps the log in order.
    sqlx::query!(
        "WITH event AS (
             SELECT a.*, p.provider_id, u.partner_id,
                 u.address,
                 coalesce(
                     a.about_order,
                     jsonb_build_object(
                         'id', p.id, 'user_id', u.id, 'benefit_id', p.benefit_id,
                         'benefit_provider_id', p.provider_id, 'status', p.status,
                         'plan_code', p.plan_code, 'premium_amounts', p.premium_amounts,
                         'external_policy_id', p.external_policy_id, 'start_date', p.start_date,
                         'end_date', p.end_date, 'renewal_of', p.renewal_of, 'revision', p.revision)
                 ) AS data
             FROM jsonb_to_recordset($1) AS a (
                 id uuid, policy_id uuid, kind text, about_order jsonb, news jsonb, once_key text)
             JOIN insurance_policies p ON p.id = a.policy_id
             JOIN records.addressees u ON u.id = p.primary_user_id)
         INSERT INTO outbox (
             id, channel, kind, subject_id, recipient, endpoint_id, payload, once_key, due_at,
             created_at)
         SELECT id, 'mail', news ->> 'kind', policy_id, address, NULL, news, once_key,
             $2::timestamptz, $2
         FROM event
         WHERE $3 AND news IS NOT NULL AND address IS NOT NULL
         UNION ALL SELECT (left(e.id::text, 28) || left(gen_random_uuid()::text, 8))::uuid,
             'webhook', e.kind, e.policy_id, NULL, w.id, e.data, NULL, $2, $2
         FROM event e
         JOIN live_webhook_endpoints w
             ON w.partner_id = e.partner_id OR e.provider_id = ANY (w.provider_ids)
         WHERE e.kind IS NOT NULL
         ON CONFLICT (once_key) DO NOTHING",
        Json(announcements) as _,
        health.clock().now(),
        health.has_mail()
    )
    .execute(&mut **transaction)
    .await?;
    Ok(())
}
