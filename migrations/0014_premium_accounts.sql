-- One premium account for each policy. docs/premiums.md has the rules.

-- The ledger. An entry that takes another back has that one's kind, and a negative amount.
CREATE TABLE premium_entries (
    -- For a payment from the wallet, the id of its order.
    id uuid PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    kind text NOT NULL CHECK (kind IN ('payment', 'refund', 'write_off')),
    method text,
    amount bigint NOT NULL CHECK (amount <> 0),
    -- The payment that it is, returns or takes back.
    payment_id uuid,
    reverses uuid,
    premium_period text,
    for_date date,
    reference text,
    reason text,
    received_on date,
    receipt_number bigint,
    -- Copies as they were at the time, so that a past month's statement never changes.
    provider_id uuid NOT NULL,
    benefit_id uuid NOT NULL,
    product text NOT NULL,
    policy_number text,
    member_name text NOT NULL,
    tax_basis_points integer NOT NULL,
    commission_basis_points integer NOT NULL,
    entered_on date NOT NULL,
    -- A user or an API key.
    entered_by uuid,
    created_at timestamptz NOT NULL,
    CHECK ((kind = 'write_off') = (payment_id IS NULL))
);
CREATE INDEX entries_by_policy ON premium_entries (policy_id);
CREATE INDEX entries_by_provider ON premium_entries (provider_id, entered_on);
CREATE UNIQUE INDEX one_reversal ON premium_entries (reverses) WHERE reverses IS NOT NULL;
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON premium_entries
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE SEQUENCE receipt_numbers;

-- The references of payments that stand. Reversing a payment frees its reference.
CREATE TABLE payment_references (
    method text,
    reference_key text,
    entry_id uuid NOT NULL UNIQUE REFERENCES premium_entries,
    CONSTRAINT one_payment_per_reference PRIMARY KEY (method, reference_key)
);

-- A refund that cannot go back the way it came.
CREATE TABLE payouts (
    -- Of the refund's entry.
    id uuid PRIMARY KEY REFERENCES premium_entries,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    amount bigint NOT NULL,
    reason text NOT NULL,
    since date NOT NULL,
    reference text,
    made_at timestamptz,
    CHECK ((reference IS NULL) = (made_at IS NULL))
);
CREATE INDEX waiting_payouts ON payouts (policy_id) WHERE made_at IS NULL;

-- All calls but the latest have an unknown outcome. Earlier releases did not count them.
ALTER TABLE refunds ADD COLUMN calls integer NOT NULL DEFAULT 1;
ALTER TABLE refunds ALTER COLUMN calls SET DEFAULT 0;
CREATE INDEX open_orders_by_policy ON orders (policy_id) WHERE state <> 'success';

CREATE TABLE premium_accounts (
    -- The policy's, as are the next two.
    id uuid REFERENCES insurance_policies,
    benefit_id uuid NOT NULL,
    created_at timestamptz NOT NULL,
    history jsonb NOT NULL,
    autopay boolean NOT NULL,
    chose_daily boolean NOT NULL,
    -- The last mail about money that is due.
    mailed_on date,

    -- The rest is worked out from the policy, its history and its entries, for lists and jobs.
    premium_period text NOT NULL,
    standing text NOT NULL,
    cost_amount bigint NOT NULL,
    due_amount bigint NOT NULL,
    credit_amount bigint NOT NULL,
    due_since date,
    next_due_on date,
    collect_on date,
    -- Of an issued policy: [{from, to, people}].
    in_force jsonb NOT NULL,
    natural_end date,
    is_renewed boolean NOT NULL,
    -- Lists of policies show these three, and so need not read the row.
    PRIMARY KEY (id) INCLUDE (standing, due_amount, credit_amount)
) WITH (fillfactor = 85);
CREATE INDEX debts_by_time ON premium_accounts (created_at, id) WHERE due_amount > 0;
CREATE INDEX debts_by_amount ON premium_accounts (due_amount, id) WHERE due_amount > 0;
CREATE INDEX debts_by_age ON premium_accounts (((due_since - date '1899-01-01')::bigint), id)
    WHERE due_amount > 0;
CREATE INDEX credits ON premium_accounts (created_at, id) INCLUDE (credit_amount)
    WHERE credit_amount > 0;
CREATE INDEX accounts_by_next_due ON premium_accounts (next_due_on) WHERE next_due_on IS NOT NULL;
CREATE INDEX accounts_to_collect ON premium_accounts (collect_on) WHERE collect_on IS NOT NULL;

ALTER TABLE policy_requests ADD COLUMN effective_date date;
ALTER TABLE policy_uploads ADD COLUMN allows_unusual_dates boolean NOT NULL DEFAULT false;

-- The server builds the accounts of older policies before it listens, since that needs its time
-- zone and its rules. This is the last policy that is done, and null once all are.
ALTER TABLE installation ADD COLUMN accounts_built_through uuid;
UPDATE installation SET accounts_built_through = '00000000-0000-0000-0000-000000000000';

CREATE VIEW records.covers AS
SELECT p.id, p.primary_user_id, p.benefit_id, p.status, p.external_policy_id, p.start_date,
    p.end_date, p.plan_code, p.premium_amounts, p.created_at, p.activated_at,
    (SELECT a.history FROM premium_accounts a WHERE a.id = p.id) AS history
FROM insurance_policies p;

CREATE VIEW records.premium_accounts AS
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
         ORDER BY last_modified_at, id) o) AS open_orders
FROM insurance_policies p
LEFT JOIN LATERAL (SELECT * FROM premium_accounts WHERE id = p.id OFFSET 0) a ON true;

CREATE FUNCTION written_receipt_number(number bigint) RETURNS text
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN 'R-' || lpad(number::text, greatest(6, length(number::text)), '0');

CREATE VIEW records.premium_entries AS
SELECT e.id, e.policy_id, CASE WHEN e.amount < 0 THEN 'reversal' ELSE e.kind END AS kind, e.method,
    abs(e.amount) AS amount,
    CASE
        WHEN EXISTS (SELECT FROM premium_entries r WHERE r.reverses = e.id OFFSET 0) THEN 'reversed'
        WHEN e.kind <> 'refund' OR e.amount < 0 THEN 'confirmed'
        WHEN y.made_at IS NOT NULL THEN 'paid'
        WHEN y.id IS NOT NULL THEN 'payout'
        WHEN (SELECT f.wallet_refund_id IS NOT NULL FROM refunds f WHERE f.id = e.id) THEN 'paid'
        ELSE 'pending'
    END AS state,
    coalesce(e.reference, y.reference) AS reference,
    written_receipt_number(e.receipt_number) AS receipt_number,
    coalesce(e.reverses, nullif(e.payment_id, e.id)) AS of_entry, e.premium_period, e.for_date,
    coalesce(e.reason, CASE WHEN y.made_at IS NULL THEN y.reason END) AS reason, e.received_on,
    e.created_at
FROM premium_entries e
LEFT JOIN LATERAL (SELECT * FROM payouts WHERE e.kind = 'refund' AND id = e.id OFFSET 0) y ON true
UNION ALL
SELECT id, policy_id, 'payment', 'wallet', amount, state, NULL, NULL, NULL, premium_period,
    for_date, CASE state WHEN 'failed' THEN failure_reason END, NULL, last_modified_at
FROM orders
WHERE state <> 'success';

CREATE VIEW records.listed_accounts AS
SELECT a.id, a.id AS policy_id, a.due_amount, a.credit_amount, a.due_since, a.autopay,
    p.primary_user_id AS user_id, p.status,
    (SELECT rtrim(d.first_name || ' ' || d.last_name)
     FROM dependants d
     WHERE d.user_id = p.primary_user_id AND d.relationship = 'self') AS holder_name,
    (SELECT b.name FROM benefits b WHERE b.id = a.benefit_id) AS benefit_name
FROM premium_accounts a
JOIN insurance_policies p USING (id);

-- A refund that was paid out by hand counts as refunded.
CREATE OR REPLACE VIEW records.orders AS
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
    WHERE o.refund_amount > 0 AND f.order_id = o.id
        AND (
            f.wallet_refund_id IS NOT NULL
            OR (SELECT y.made_at IS NOT NULL FROM payouts y WHERE y.id = f.id))) refunded;

CREATE OR REPLACE VIEW records.policy_requests AS
SELECT r.id, r.policy_id, d.user_id, rtrim(d.first_name || ' ' || d.last_name) AS holder_name, r.kind,
    r.state, r.asked_on, r.decided_on, r.created_at,
    CASE r.kind WHEN 'cancellation' THEN r.quote END AS cancellation,
    CASE r.kind WHEN 'change' THEN r.quote END AS change, r.effective_date
FROM policy_requests r
JOIN insurance_policies p ON p.id = r.policy_id
JOIN dependants d ON d.user_id = p.primary_user_id AND d.relationship = 'self';
