//! This area's part of a member's export and erasure.

use chrono::NaiveDate;
use domain::Code;
use domain::ids::{DependantId, UserId};
use platform::Result;
use serde_json::{Map, Value};
use sqlx::PgTransaction;
use sqlx::types::Json;

use crate::policies::life::transitions;
use crate::premiums::rows::premium_accounts;
use crate::{Health, books};

pub async fn export(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
) -> Result<Map<String, Value>> {
    let found = sqlx::query_scalar!(
        r#"SELECT json_build_object(
               'insurance_policies', ARRAY(
                   SELECT to_jsonb(p) - '{people,people_shape,follows_open_policy,shares_number}'::text[]
                       || jsonb_build_object(
                           'benefit_name', (SELECT name FROM benefits WHERE id = p.benefit_id),
                           'people', ARRAY(
                               SELECT to_jsonb(m) FROM policy_members m WHERE policy_id = p.id
                               ORDER BY position),
                           'requests', ARRAY(
                               SELECT to_jsonb(r) FROM policy_requests r WHERE policy_id = p.id
                               ORDER BY id),
                           'reviews', ARRAY(
                               SELECT to_jsonb(r) FROM policy_reviews r WHERE policy_id = p.id
                               ORDER BY id),
                           'entries', ARRAY(
                               SELECT to_jsonb(e) - '{commission_basis_points,uncommissioned_basis_points,letterhead_id,entered_by}'::text[]
                               FROM premium_entries e WHERE policy_id = p.id ORDER BY id),
                           'reported_payments', ARRAY(
                               SELECT to_jsonb(r) FROM payment_reports r WHERE policy_id = p.id
                               ORDER BY id),
                           'payouts', ARRAY(
                               SELECT to_jsonb(r) FROM payouts r WHERE policy_id = p.id
                               ORDER BY id),
                           'orders', ARRAY(
                               SELECT to_jsonb(o) - '{calls,call_id,call_expires_at}'::text[]
                               FROM orders o WHERE policy_id = p.id ORDER BY id))
                   FROM insurance_policies p
                   WHERE primary_user_id = $1
                   ORDER BY created_at, id),
               'mrns', ARRAY(
                   SELECT to_json(m) FROM mrns m JOIN dependants d ON d.id = m.dependant_id
                   WHERE d.user_id = $1 ORDER BY m.id),
               'unfinished_applications', ARRAY(
                   SELECT application FROM purchase_drafts WHERE user_id = $1)
           ) AS "data!: Json<Map<String, Value>>""#,
        user_id as _
    );
    let mut data = found.fetch_one(&mut **transaction).await?.0;
    data.insert("receipts".to_owned(), books::personal_data::export(transaction, user_id).await?);
    Ok(data)
}

/// Refuses while anything is open or owed. Gives the last day of the member's issued cover, if they had any.
pub async fn check_settled(
    transaction: &mut PgTransaction<'_>,
    health: &Health,
    user_id: UserId,
) -> Result<Option<NaiveDate>> {
    let today = health.clock().today();
    let ids = sqlx::query_scalar!(
        "SELECT id FROM insurance_policies WHERE primary_user_id = $1",
        user_id as _
    );
    let ids = ids.fetch_all(&mut **transaction).await?;
    transitions::bring_up_to_date(transaction, health, &ids).await?;
    let found = sqlx::query!(
        r#"SELECT coalesce(bool_or(is_open(status)), false) AS "is_open!",
               coalesce(bool_or(status = 'cancelled' AND activated_at IS NOT NULL AND end_date > $2), false)
                   AS "goes_on!",
               max(least(end_date, $2)) FILTER (WHERE activated_at IS NOT NULL) AS last_day,
               EXISTS (SELECT FROM payouts WHERE policy_id = ANY ($1) AND made_at IS NULL)
                   OR EXISTS (SELECT FROM receipts WHERE unapplied_amount > 0 AND payer_id = $3)
                   OR EXISTS (SELECT FROM orders WHERE policy_id = ANY ($1) AND state = 'pending')
               OR EXISTS (SELECT FROM payment_differences WHERE user_id = $3 AND closed_at IS NULL)
                   OR EXISTS (
                       SELECT FROM payment_reports WHERE policy_id = ANY ($1)
                           AND state = 'reported')
                   OR EXISTS (
                       SELECT FROM payment_links WHERE policy_id = ANY ($1)
                           AND state IN ('live', 'withdrawn', 'part_paid'))
                   OR EXISTS (
                       SELECT FROM refunds r JOIN orders o ON o.id = r.order_id
                       WHERE o.policy_id = ANY ($1) AND r.wallet_refund_id IS NULL
                           AND NOT EXISTS (SELECT FROM payouts WHERE id = r.id))
                   OR EXISTS (
                       SELECT FROM gateway_refunds g JOIN premium_entries e USING (id)
                       WHERE e.policy_id = ANY ($1) AND g.state = 'owed') AS "is_money_moving!"
           FROM insurance_policies
           WHERE id = ANY ($1)"#,
        &ids as _, today, user_id as _ )
    .fetch_one(&mut **transaction)
    .await?;
    let accounts = premium_accounts::load_all(&mut **transaction, health.clock(), &ids).await?;
    let balances: Vec<_> = accounts.iter().map(|account| account.balance(today)).collect();

    let obstacle = if found.is_open {
        "This member has a policy that is open. It has to end, or be cancelled or rejected, first."
    } else if found.goes_on && accounts.iter().any(|account| !account.cover.is_void()) {
        "This member has a cancelled policy whose cover has yet to end."
    } else if balances.iter().any(|balance| balance.due_amount > 0) {
        "This member owes a premium. Collect it or write it off first."
    } else if balances.iter().any(|balance| balance.credit_amount > 0) {
        "This member has paid more than their cover cost. Refund it first."
    } else if found.is_money_moving {
        "A payment or a refund of this member's is not finished. See Payments."
    } else {
        return Ok(found.last_day);
    };
    Err(Code::Conflict.because(obstacle).into())
}

/// With `retains`, issued policies keep their people, nominee, number and receipts. Gives those people.
pub async fn erase(
    transaction: &mut PgTransaction<'_>,
    user_id: UserId,
    retains: bool,
) -> Result<Vec<DependantId>> {
    // Someone who was taken off a policy is known by their record at its provider.
    let kept = sqlx::query_scalar!(
        "SELECT d.id
         FROM dependants d
         WHERE d.user_id = $1 AND $2 AND EXISTS (
             SELECT FROM insurance_policies p
             WHERE p.primary_user_id = $1 AND p.activated_at IS NOT NULL AND (
                 p.nominee_details ->> 'dependant_id' = d.id::text
                 OR EXISTS (
                     SELECT FROM policy_members WHERE policy_id = p.id AND dependant_id = d.id)
                 OR (EXISTS (
                     SELECT FROM mrns WHERE dependant_id = d.id
                         AND benefit_provider_id = p.provider_id)
                     AND EXISTS (
                         SELECT FROM policy_requests
                         WHERE policy_id = p.id AND state = 'approved'
                             AND quote -> 'removed' <> '[]'))))",
        user_id as _,
        retains
    );
    let kept = kept.fetch_all(&mut **transaction).await?;
    let policies = sqlx::query!(
 r#"WITH own AS (
               SELECT id, $2 AND activated_at IS NOT NULL AS is_kept FROM insurance_policies
               WHERE primary_user_id = $1),
           gone AS (SELECT id FROM own WHERE NOT is_kept),
           drafts AS (DELETE FROM purchase_drafts WHERE user_id = $1),
           checks AS (DELETE FROM wallet_checks WHERE user_id = $1),
           differences AS (DELETE FROM payment_differences WHERE user_id = $1),
           links AS (DELETE FROM verification_links WHERE policy_id IN (SELECT id FROM own)),
           reviews AS (DELETE FROM policy_reviews WHERE policy_id IN (SELECT id FROM own)),
           numbers AS (
               UPDATE mrns SET external_mrn = NULL
               WHERE dependant_id IN (
                   SELECT id FROM dependants WHERE user_id = $1 AND id <> ALL ($3))),
           requests AS (
               UPDATE policy_requests SET quote = quote || '{"added": [], "removed": []}'
               WHERE kind = 'change' AND policy_id IN (SELECT id FROM own)
                   AND (state <> 'approved' OR policy_id IN (SELECT id FROM gone))),
           wallets AS (
               UPDATE orders SET wallet_account_id = '' WHERE policy_id IN (SELECT id FROM own)),
           reports AS (
               UPDATE payment_reports SET reference = erased(reference), reason = erased(reason)
               WHERE policy_id IN (SELECT id FROM own)),
           paid_out AS (
               UPDATE payouts SET reference = erased(reference), reason = erased(reason)
               WHERE policy_id IN (SELECT id FROM gone)),
           online AS (
               UPDATE payment_links SET gateway_id = NULL, url = NULL
               WHERE policy_id IN (SELECT id FROM gone)),
           
           entries AS (
               UPDATE premium_entries
               SET member_name = erased(member_name), policy_number = erased(policy_number),
                   reference = erased(reference), reason = erased(reason)
               WHERE policy_id IN (SELECT id FROM gone))
           UPDATE insurance_policies p
           SET nominee_details = CASE WHEN is_kept THEN nominee_details::jsonb #- '{phone}' #- '{appointee,phone}' END,
               external_policy_id = CASE WHEN is_kept THEN external_policy_id ELSE erased(external_policy_id) END
           FROM own
           WHERE p.id = own.id
           RETURNING p.id, is_kept AS "is_kept!""#,
        user_id as _,
        retains,
        &kept as _ ).fetch_all(&mut **transaction).await?;
    let gone =
        Vec::from_iter(policies.iter().filter(|policy| !policy.is_kept).map(|policy| policy.id));
    books::personal_data::erase(transaction, &gone).await?;
    Ok(kept)
}
