ALTER TABLE installation
    ADD COLUMN backed_up_at timestamptz,
    ADD COLUMN backup_failure text,
    ADD COLUMN backs_up_itself boolean NOT NULL DEFAULT false,
    -- An admin has said that backups are kept on another machine.
    ADD COLUMN has_backups_elsewhere boolean NOT NULL DEFAULT false,
    -- Why Razorpay refused the last payment link. The next one that it makes clears this.
    ADD COLUMN link_refusal text,
    ADD COLUMN link_refused_at timestamptz;

-- Made with test keys, outside a demo.
ALTER TABLE payment_links ADD COLUMN is_test boolean NOT NULL DEFAULT false;
CREATE INDEX test_links ON payment_links (id) WHERE is_test;
ALTER TABLE reservations ADD COLUMN is_test boolean NOT NULL DEFAULT false;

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
    e.created_at, NULL AS url,
    CASE e.method WHEN 'online' THEN EXISTS (
        SELECT FROM payment_links l WHERE l.id = e.payment_id AND l.is_test OFFSET 0) ELSE false END AS is_test
FROM premium_entries e
LEFT JOIN LATERAL (SELECT * FROM payouts WHERE e.kind = 'refund' AND id = e.id OFFSET 0) y ON true
UNION ALL
SELECT id, policy_id, 'payment', 'wallet', amount, state, NULL, NULL, NULL, premium_period,
    for_date, CASE state WHEN 'failed' THEN failure_reason END, NULL, last_modified_at, NULL, false
FROM orders
WHERE state <> 'success'
UNION ALL
SELECT id, policy_id, 'payment', method, amount, state, reference, NULL, NULL, NULL, NULL, reason,
    received_on, created_at, NULL, false
FROM payment_reports
WHERE state <> 'confirmed'
UNION ALL
SELECT id, policy_id, 'payment', 'online', amount, 'pending', NULL, NULL, NULL, NULL, NULL, NULL,
    NULL, created_at, url, is_test
FROM payment_links
WHERE state = 'live' AND url IS NOT NULL;

CREATE OR REPLACE VIEW analytics.premium_statement AS
SELECT e.id AS entry_id, date_trunc('month', e.entered_on::timestamp)::date AS month, e.entered_on,
    e.created_at, e.provider_id, e.benefit_id, e.product,
    CASE WHEN e.amount < 0 THEN 'reversal' ELSE e.kind END AS kind, e.method,
    written_receipt_number(coalesce(
        e.receipt_number, (SELECT p.receipt_number FROM premium_entries p WHERE p.id = e.payment_id)
    )) AS receipt_number,
    CASE WHEN e.method = 'online' AND e.payment_id IN (SELECT id FROM payment_links WHERE is_test)
        THEN 'Test: no money moved' ELSE e.reference END AS reference,
    e.received_on, e.policy_id, e.policy_number, e.member_name,
    CASE e.kind WHEN 'payment' THEN e.amount ELSE 0 END AS received_amount,
    CASE e.kind WHEN 'refund' THEN e.amount ELSE 0 END AS refunded_amount, net.amount,
    (net.amount * e.commission_basis_points + CASE WHEN net.amount < 0 THEN -5000 ELSE 5000 END)
        / 10000 AS commission_amount
FROM premium_entries e,
    LATERAL (SELECT CASE e.kind WHEN 'refund' THEN -e.amount ELSE e.amount END AS amount) net
WHERE moved_money(e.kind, e.method);
