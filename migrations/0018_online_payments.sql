-- A Razorpay Payment Link. Its id is the link's `reference_id` there, and that of the payment's entry.
CREATE TABLE payment_links (
    id uuid PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    amount bigint NOT NULL CHECK (amount > 0),
    -- A withdrawn link is no longer wanted, but Razorpay has not yet said that it cannot be paid.
    state text NOT NULL CHECK (state IN ('live', 'withdrawn', 'closed', 'paid')),
    -- Both are null until Razorpay has answered.
    gateway_id text,
    url text,
    expires_at timestamptz NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX one_live_link ON payment_links (policy_id) WHERE state = 'live';
CREATE INDEX withdrawn_links ON payment_links (policy_id) WHERE state = 'withdrawn';

CREATE TABLE gateway_refunds (
    -- Of the refund's entry. It is also the idempotency key and the `receipt` at Razorpay.
    id uuid PRIMARY KEY REFERENCES premium_entries,
    state text NOT NULL DEFAULT 'owed' CHECK (state IN ('owed', 'processed', 'refused')),
    gateway_id text,
    -- All calls but the latest have an unknown outcome.
    calls integer NOT NULL DEFAULT 0
);

CREATE OR REPLACE VIEW records.premium_accounts AS
SELECT p.id, p.primary_user_id, p.benefit_id, p.provider_id, p.status, p.external_policy_id,
    p.start_date, p.end_date, p.plan_code, p.premium_amounts, p.created_at, p.activated_at,
    a.history, coalesce(a.autopay, false) AS autopay, coalesce(a.chose_daily, false) AS chose_daily,
    (SELECT coalesce(json_agg(e), '[]')
     FROM (
         SELECT id, kind, method, amount, payment_id, premium_period, for_date
         FROM premium_entries
         WHERE policy_id = p.id
         ORDER BY created_at, id) e) AS lines,
    (SELECT coalesce(json_agg(o), '[]')
     FROM (
         SELECT id, premium_period, for_date, amount, state, last_modified_at
         FROM orders
         WHERE policy_id = p.id AND state <> 'success'
         ORDER BY last_modified_at, id) o) AS open_orders,
    (SELECT coalesce(sum(amount), 0)
     FROM payment_reports
     WHERE policy_id = p.id AND state = 'reported') AS reported_amount,
    (SELECT amount FROM payment_links WHERE policy_id = p.id AND state = 'live') AS linked_amount
FROM insurance_policies p
LEFT JOIN LATERAL (SELECT * FROM premium_accounts WHERE id = p.id OFFSET 0) a ON true;

CREATE OR REPLACE VIEW records.premium_entries AS
SELECT e.id, e.policy_id, CASE WHEN e.amount < 0 THEN 'reversal' ELSE e.kind END AS kind, e.method,
    abs(e.amount) AS amount,
    CASE
        WHEN EXISTS (SELECT FROM premium_entries r WHERE r.reverses = e.id OFFSET 0) THEN 'reversed'
        WHEN e.kind <> 'refund' OR e.amount < 0 THEN 'confirmed'
        WHEN y.made_at IS NOT NULL THEN 'paid'
        WHEN y.id IS NOT NULL THEN 'payout'
        WHEN (SELECT f.wallet_refund_id IS NOT NULL FROM refunds f WHERE f.id = e.id) THEN 'paid'
        WHEN (SELECT g.state = 'processed' FROM gateway_refunds g WHERE g.id = e.id) THEN 'paid'
        ELSE 'pending'
    END AS state,
    coalesce(e.reference, y.reference) AS reference,
    written_receipt_number(e.receipt_number) AS receipt_number,
    coalesce(e.reverses, nullif(e.payment_id, e.id)) AS of_entry, e.premium_period, e.for_date,
    coalesce(e.reason, CASE WHEN y.made_at IS NULL THEN y.reason END) AS reason, e.received_on,
    e.created_at, NULL AS url
FROM premium_entries e
LEFT JOIN LATERAL (SELECT * FROM payouts WHERE e.kind = 'refund' AND id = e.id OFFSET 0) y ON true
UNION ALL
SELECT id, policy_id, 'payment', 'wallet', amount, state, NULL, NULL, NULL, premium_period,
    for_date, CASE state WHEN 'failed' THEN failure_reason END, NULL, last_modified_at, NULL
FROM orders
WHERE state <> 'success'
UNION ALL
SELECT id, policy_id, 'payment', method, amount, state, reference, NULL, NULL, NULL, NULL, reason,
    received_on, created_at, NULL
FROM payment_reports
WHERE state <> 'confirmed'
UNION ALL
SELECT id, policy_id, 'payment', 'online', amount, 'pending', NULL, NULL, NULL, NULL, NULL, NULL,
    NULL, created_at, url
FROM payment_links
WHERE state = 'live' AND url IS NOT NULL;
