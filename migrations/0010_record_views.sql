-- A view for each record that the server reads in more than one way. Its columns have the names of
-- the Rust type's fields. These views are internal, unlike those in the analytics schema.
CREATE SCHEMA records;

CREATE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(u.staff_name, rtrim(d.first_name || ' ' || d.last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation, d.first_name,
    d.last_name, d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(u.verified_email = coalesce(u.email, u.sign_in_email), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';

CREATE VIEW records.memberships AS
SELECT id, partner_id, active FROM users WHERE role = 'member';

CREATE VIEW records.contacts AS
SELECT id, phone, coalesce(email, sign_in_email) AS email, address
FROM users
WHERE phone IS NOT NULL;

CREATE VIEW records.api_keys AS
SELECT id, name, role, provider_ids, hint, created_at, revoked_at FROM api_keys;

CREATE VIEW records.sessions AS
SELECT id, kind, false AS current, created_at, expires_at FROM sessions;

-- Whom each live session stands for. The role is null if the user is switched off.
CREATE VIEW records.callers AS
SELECT s.id AS session_id, s.kind, s.cookie_hash, s.user_id,
    (SELECT u.role FROM users u WHERE u.id = s.user_id AND u.active) AS role, s.api_key_id,
    k.partner_id, k.provider_ids
FROM sessions s
LEFT JOIN LATERAL (
    SELECT partner_id, provider_ids, revoked_at
    FROM api_keys
    WHERE s.api_key_id IS NOT NULL AND id = s.api_key_id OFFSET 0) k
    ON true
WHERE s.expires_at > now() AND k.revoked_at IS NULL;

CREATE VIEW records.audit_events AS
SELECT e.id, e.subject_kind, e.subject_id, e.action, e.actor_kind, e.actor_id, e.changes, e.note,
    e.created_at,
    coalesce(
        (SELECT coalesce(u.staff_name, u.sign_in_email) FROM users u WHERE u.id = e.actor_id),
        (SELECT k.name FROM api_keys k WHERE k.id = e.actor_id)) AS actor_name
FROM audit_events e;

CREATE VIEW records.webhook_endpoints AS
SELECT w.id, w.api_key_id, w.url, w.created_at,
    (SELECT k.name FROM api_keys k WHERE k.id = w.api_key_id) AS api_key_name,
    EXISTS (SELECT FROM live_webhook_endpoints live WHERE live.id = w.id) AS active
FROM webhook_endpoints w;

CREATE VIEW records.messages AS
SELECT m.id, m.channel, m.kind, m.state, m.attempts, m.last_result, m.due_at, m.created_at,
    coalesce(
        m.recipient, (SELECT w.url FROM webhook_endpoints w WHERE w.id = m.endpoint_id)
    ) AS recipient
FROM outbox m;

CREATE VIEW records.benefits AS
SELECT b.id, b.name, b.provider_id, b.benefit_type, b.status, b.version, b.revision, b.created_at,
    json_build_object('id', p.id, 'name', p.name) AS provider,
    (SELECT v.details FROM benefit_versions v WHERE v.benefit_id = b.id AND v.version = b.version)
        AS benefit_details,
    p.registers_patients
FROM benefits b
JOIN benefit_providers p ON p.id = b.provider_id;

-- The stamp changes whenever the benefit's record does: xmin is the transaction that last wrote a row.
CREATE VIEW records.benefit_stamps AS
SELECT b.id, (b.xmin, p.xmin)::text AS stamp
FROM benefits b
JOIN benefit_providers p ON p.id = b.provider_id;

CREATE VIEW records.policies AS
SELECT p.id, p.benefit_id, p.plan_code, p.status, p.primary_user_id, p.premium_amounts,
    p.annual_amount_due, p.nominee_details, p.external_policy_id, p.start_date, p.end_date,
    p.activated_at, p.renewal_of, p.revision, p.created_at, p.last_modified_at, p.benefit_version,
    (SELECT b.name FROM benefits b WHERE b.id = p.benefit_id) AS benefit_name,
    coalesce(
        CASE WHEN p.people_shape = (SELECT person_shape()) THEN p.people END, people_of(p.id)
    ) AS people
FROM insurance_policies p;

-- The edges of the terms that a policy renews and is renewed by.
CREATE VIEW records.policy_neighbours AS
SELECT p.id,
    (SELECT o.end_date FROM insurance_policies o WHERE o.id = p.renewal_of) AS previous_end,
    (SELECT n.start_date FROM live_renewals n WHERE n.renewal_of = p.id) AS next_start
FROM insurance_policies p;

CREATE VIEW records.policy_requests AS
SELECT r.id, r.policy_id, d.user_id, rtrim(d.first_name || ' ' || d.last_name) AS holder_name, r.kind,
    r.state, r.asked_on, r.decided_on, r.created_at,
    CASE r.kind WHEN 'cancellation' THEN r.quote END AS cancellation,
    CASE r.kind WHEN 'change' THEN r.quote END AS change
FROM policy_requests r
JOIN insurance_policies p ON p.id = r.policy_id
JOIN dependants d ON d.user_id = p.primary_user_id AND d.relationship = 'self';

-- A policy with what its page and its form show. The benefit is as it was sold.
CREATE VIEW records.policy_views AS
SELECT p.id, p.primary_user_id,
    (SELECT to_json(r) FROM records.policies r WHERE r.id = p.id) AS policy,
    (SELECT to_json(c) FROM records.contacts c WHERE c.id = p.primary_user_id) AS contact,
    (SELECT to_json(d) FROM dependants d WHERE d.id = (p.nominee_details ->> 'dependant_id')::uuid)
        AS nominated_relative,
    (SELECT json_build_object(
         'id', b.id, 'name', b.name, 'benefit_type', b.benefit_type,
         'provider', (
             SELECT json_build_object('id', id, 'name', name)
             FROM benefit_providers
             WHERE id = p.provider_id),
         'benefit_details', (
             SELECT details
             FROM benefit_versions
             WHERE benefit_id = b.id AND version = p.benefit_version))
     FROM benefits b
     WHERE b.id = p.benefit_id) AS benefit,
    (SELECT n.id FROM live_renewals n WHERE n.renewal_of = p.id) AS renewal_id,
    (SELECT to_json(r)
     FROM records.policy_requests r
     WHERE r.policy_id = p.id AND r.state = 'waiting') AS waiting
FROM insurance_policies p;

CREATE VIEW records.orders AS
SELECT o.id, o.policy_id, 'insurance_policy:' || o.policy_id AS benefit_entity_id,
    o.benefit_provider_id, o.user_id, o.premium_period, o.for_date, o.amount, o.currency,
    concat_ws(':', o.state, o.payment_id) AS wallet_txn_data,
    CASE o.state WHEN 'failed' THEN o.failure_reason END AS failure_reason,
    refunded.amount AS refunded_amount, o.refund_amount - refunded.amount AS refund_pending_amount,
    o.paid_at, o.created_at, o.last_modified_at
FROM orders o
CROSS JOIN LATERAL (
    SELECT coalesce(sum(f.amount), 0) AS amount
    FROM refunds f
    WHERE o.refund_amount > 0 AND f.order_id = o.id AND f.wallet_refund_id IS NOT NULL) refunded;

CREATE VIEW records.listed_orders AS
SELECT o.id,
    (SELECT to_json(r) FROM records.orders r WHERE r.id = o.id) AS "order",
    CASE o.state WHEN 'pending' THEN o.failure_reason END AS last_trouble,
    (SELECT rtrim(d.first_name || ' ' || d.last_name)
     FROM dependants d
     WHERE d.user_id = o.user_id AND d.relationship = 'self') AS member_name,
    (SELECT p.name FROM benefit_providers p WHERE p.id = o.benefit_provider_id) AS provider_name
FROM orders o;

CREATE VIEW records.policy_uploads AS
SELECT id, file_name, percent, counts,
    CASE WHEN stage IN ('checking', 'applying') AND alive_at < now() - interval '30 seconds'
        THEN 'interrupted' ELSE stage END AS stage
FROM policy_uploads;

CREATE VIEW records.policy_upload_lines AS
SELECT l.id, l.line,
    (SELECT rtrim(d.first_name || ' ' || d.last_name)
     FROM policy_members m
     JOIN dependants d ON d.id = m.dependant_id
     WHERE m.policy_id = (l.line ->> 'policy_id')::uuid AND m.position = 0) AS holder_name
FROM policy_upload_lines l;

CREATE VIEW records.studios AS
SELECT s.id, s.location_id, s.name, s.stripe_price_id, s.rent_cents, s.currency, s.created_at,
    NOT EXISTS (
        SELECT FROM reservations r WHERE r.studio_id = s.id AND r.status IN ('checkout', 'active'))
        AND NOT EXISTS (
            SELECT FROM migration_invitations i
            WHERE i.studio_id = s.id AND i.state = 'open' AND i.expires_at > now()) AS available
FROM studios s;

-- The routes of invitations and reservations name their fields in camel case.
CREATE VIEW records.invitations AS
SELECT i.id, s.id AS "studioId", s.name AS "studioName", s.location_id AS "locationId", i.email,
    i.billing_day AS "billingDay", i.insurance_price_id AS "insurancePriceId", i.state,
    i.expires_at AS "expiresAt", i.created_at AS "createdAt"
FROM migration_invitations i
JOIN studios s ON s.id = i.studio_id;

CREATE VIEW records.reservations AS
SELECT r.id, r.user_id AS "userId", r.studio_id AS "studioId", to_json(l) AS location, r.status,
    r.start_date AS "startDate", r.billing_starts_at AS "billingStartsAt", r.ends_at AS "endsAt",
    r.rent_cents AS "rentCents", r.currency,
    CASE r.status WHEN 'checkout' THEN r.checkout_url END AS "checkoutUrl",
    r.stripe_subscription_id AS "subscriptionId", r.insurance_price_id AS "insurancePriceId",
    r.insurance_amount_cents AS "insuranceAmountCents",
    r.item_unbilled_until AS "itemUnbilledUntil", r.last_known AS "lastKnown",
    r.created_at AS "createdAt",
    (SELECT s.name FROM studios s WHERE s.id = r.studio_id) AS "studioName",
    (SELECT coalesce(rtrim(d.first_name || ' ' || d.last_name), u.sign_in_email, u.external_id)
     FROM users u
     LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self'
     WHERE u.id = r.user_id) AS "memberName",
    ARRAY(
        SELECT 'insurance_upsell'
        WHERE r.status = 'active' AND r.insurance_price_id IS NULL AND l.insurance_available
    ) AS offers,
    ARRAY(
        SELECT json_build_object(
            'priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at,
            'endsAt', c.ends_at, 'coverageLimitCents', t.coverage_limit_cents,
            'deductibleCents', t.deductible_cents)
        FROM cover_periods c
        LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = c.price_id
        WHERE c.reservation_id = r.id
        ORDER BY c.starts_at) AS cover
FROM reservations r
JOIN locations l ON l.id = r.location_id;
