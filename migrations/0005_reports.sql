-- A mirror of Stripe's invoices. docs/reports.md describes it and the views.
CREATE SCHEMA stripe;

CREATE TABLE stripe.invoices (
    id text PRIMARY KEY,
    subscription_id text,
    status text NOT NULL,
    currency text NOT NULL,
    total bigint NOT NULL,
    amount_paid bigint NOT NULL,
    amount_remaining bigint NOT NULL,
    pre_payment_credit_notes_amount bigint NOT NULL,
    post_payment_credit_notes_amount bigint NOT NULL,
    created_at timestamptz NOT NULL,
    -- Of the invoice with its lines and credit notes. Reading the same again changes nothing.
    content_hash bytea NOT NULL,
    -- A slow reader must not overwrite what a later one found.
    read_at timestamptz NOT NULL
);
CREATE INDEX invoices_by_subscription ON stripe.invoices (subscription_id, created_at);
CREATE INDEX unsettled_invoices ON stripe.invoices (id) WHERE status IN ('draft', 'open', 'uncollectible');

CREATE TABLE stripe.invoice_lines (
    invoice_id text REFERENCES stripe.invoices ON DELETE CASCADE,
    id text,
    price_id text,
    product_id text,
    is_insurance boolean NOT NULL,
    is_proration boolean NOT NULL,
    amount bigint NOT NULL,
    net_amount bigint NOT NULL,
    period_start timestamptz NOT NULL,
    period_end timestamptz NOT NULL,
    PRIMARY KEY (invoice_id, id)
);
CREATE INDEX insurance_lines_by_start ON stripe.invoice_lines (period_start) WHERE is_insurance;

CREATE TABLE stripe.credit_notes (
    id text PRIMARY KEY,
    invoice_id text NOT NULL REFERENCES stripe.invoices ON DELETE CASCADE,
    status text NOT NULL,
    total bigint NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE INDEX credit_notes_by_invoice ON stripe.credit_notes (invoice_id);

CREATE TABLE stripe.credit_note_lines (
    credit_note_id text REFERENCES stripe.credit_notes ON DELETE CASCADE,
    id text,
    invoice_line_id text,
    net_amount bigint NOT NULL,
    PRIMARY KEY (credit_note_id, id)
);

-- A pass over Stripe's invoices. It goes on from `after_id` if it is interrupted.
CREATE TABLE invoice_sync (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    since timestamptz,
    after_id text,
    started_at timestamptz,
    -- When the last pass that finished had started.
    complete_up_to timestamptz
);
INSERT INTO invoice_sync DEFAULT VALUES;

CREATE INDEX cover_by_end ON cover_periods (coalesce(ends_at, 'infinity'));
CREATE INDEX lockouts_by_end ON reservations (coalesce(ends_at, 'infinity')) WHERE stripe_subscription_id IS NOT NULL;

-- The months that have begun. The application adds each, by its business clock. The bounds are a
-- day wider than the month, to hold it in any time zone and still be usable with an index.
CREATE TABLE report_months (
    month date PRIMARY KEY,
    earliest timestamptz NOT NULL GENERATED ALWAYS AS ((month - interval '1 day') AT TIME ZONE 'UTC') STORED,
    latest timestamptz NOT NULL GENERATED ALWAYS AS ((month + interval '1 month 1 day') AT TIME ZONE 'UTC') STORED
);

CREATE VIEW location_months AS
SELECT m.month, m.earliest, m.latest, l.id AS location_id,
    m.month::timestamp AT TIME ZONE l.time_zone AS starts_at,
    (m.month + interval '1 month') AT TIME ZONE l.time_zone AS ends_at
FROM report_months m CROSS JOIN locations l;

-- Each insurance line that counts, in the month in which its own service period starts.
-- The lateral lookups keep a month's cost independent of how many months there are.
CREATE VIEW insurance_lines AS
SELECT m.month, i.reservation_id, i.location_id, l.invoice_id, l.price_id, i.status AS invoice_status,
    greatest(l.net_amount, 0) AS premium_cents,
    greatest(-l.net_amount, 0) + credited.cents AS credit_cents,
    round((l.net_amount - credited.cents) * i.settled_share)::bigint AS paid_cents
FROM report_months m
JOIN stripe.invoice_lines l ON l.is_insurance AND l.amount <> 0 AND l.period_start >= m.earliest AND l.period_start < m.latest
CROSS JOIN LATERAL (
    SELECT r.id AS reservation_id, r.location_id, i.status, i.total,
        i.pre_payment_credit_notes_amount + i.post_payment_credit_notes_amount > 0 AS has_credit_notes,
        CASE WHEN i.status = 'paid' OR i.total <= i.pre_payment_credit_notes_amount THEN 1
             ELSE greatest(0, 1 - i.amount_remaining::numeric / (i.total - i.pre_payment_credit_notes_amount)) END AS settled_share
    FROM stripe.invoices i
    JOIN reservations r ON r.stripe_subscription_id = i.subscription_id
    JOIN locations loc ON loc.id = r.location_id
    WHERE i.id = l.invoice_id AND i.status NOT IN ('draft', 'void')
        AND date_trunc('month', l.period_start AT TIME ZONE loc.time_zone)::date = m.month
    OFFSET 0) i
CROSS JOIN LATERAL (
    -- What names no line is shared over the invoice.
    SELECT coalesce(round(sum(
        CASE WHEN c.invoice_line_id = l.id THEN c.net_amount
             WHEN c.invoice_line_id IS NULL THEN coalesce(c.net_amount, n.total) * l.net_amount::numeric / nullif(i.total, 0) END)), 0)::bigint AS cents
    FROM stripe.credit_notes n LEFT JOIN stripe.credit_note_lines c ON c.credit_note_id = n.id
    WHERE i.has_credit_notes AND n.invoice_id = l.invoice_id AND n.status = 'issued') credited;

CREATE VIEW monthly_cover AS
SELECT m.month, c.reservation_id, r.location_id, c.price_id, c.starts_at, c.ends_at,
    greatest(c.starts_at, m.starts_at) AS part_starts_at, least(c.ends_at, m.ends_at) AS part_ends_at,
    CASE WHEN coalesce(c.ends_at, 'infinity') >= m.ends_at THEN c.amount_cents END AS mrr_cents
FROM location_months m
JOIN reservations r ON r.location_id = m.location_id AND r.stripe_subscription_id IS NOT NULL AND coalesce(r.ends_at, 'infinity') > m.earliest
JOIN cover_periods c ON c.reservation_id = r.id AND coalesce(c.ends_at, 'infinity') > m.earliest
WHERE c.starts_at < m.ends_at AND coalesce(c.ends_at, 'infinity') > m.starts_at;

CREATE SCHEMA analytics;

CREATE VIEW analytics.insurance_coverage_activity AS
SELECT a.month, a.location_id, l.name AS location_name, a.reservation_id,
    (SELECT coalesce(d.first_name || ' ' || d.last_name, u.sign_in_email, u.external_id)
     FROM users u LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self' WHERE u.id = r.user_id) AS member_name,
    (SELECT s.name FROM studios s WHERE s.id = r.studio_id) AS studio,
    (a.starts_at AT TIME ZONE l.time_zone)::date AS cover_start,
    (nullif(a.ends_at, 'infinity') AT TIME ZONE l.time_zone)::date AS cover_end,
    a.price_id, t.coverage_limit_cents, t.deductible_cents, r.currency,
    a.premium_cents, a.credit_cents, a.paid_cents, a.premium_cents - a.credit_cents - a.paid_cents AS due_cents, a.mrr_cents
FROM (
    SELECT month, location_id, reservation_id, min(starts_at) AS starts_at, max(ends_at) AS ends_at, max(mrr_cents) AS mrr_cents,
        (array_agg(price_id ORDER BY starts_at DESC NULLS LAST))[1] AS price_id,
        sum(premium_cents)::bigint AS premium_cents, sum(credit_cents)::bigint AS credit_cents, sum(paid_cents)::bigint AS paid_cents
    FROM (
        SELECT month, location_id, reservation_id, price_id, starts_at, coalesce(ends_at, 'infinity') AS ends_at, mrr_cents,
            0::bigint AS premium_cents, 0::bigint AS credit_cents, 0::bigint AS paid_cents
        FROM monthly_cover
        UNION ALL
        SELECT month, location_id, reservation_id, price_id, NULL, NULL, NULL, premium_cents, credit_cents, paid_cents FROM insurance_lines
    ) parts
    GROUP BY month, location_id, reservation_id
) a
JOIN locations l ON l.id = a.location_id
CROSS JOIN LATERAL (SELECT user_id, studio_id, currency FROM reservations WHERE id = a.reservation_id OFFSET 0) r
LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = a.price_id;

CREATE VIEW analytics.insurance_coverage_by_location AS
SELECT a.month, a.location_id, l.name AS location_name, sum(units)::bigint AS units,
    sum(premium_cents)::bigint AS premium_cents, sum(credit_cents)::bigint AS credit_cents,
    sum(paid_cents)::bigint AS paid_cents, sum(due_cents)::bigint AS due_cents,
    coalesce(sum(mrr_cents), 0)::bigint AS mrr_cents, count(mrr_cents) AS insured_lockouts, sum(lockouts)::bigint AS lockouts
FROM (
    SELECT month, location_id, 1 AS units, premium_cents, credit_cents, paid_cents, due_cents, mrr_cents, 0 AS lockouts
    FROM analytics.insurance_coverage_activity
    UNION ALL
    SELECT m.month, m.location_id, 0, 0::bigint, 0::bigint, 0::bigint, 0::bigint, NULL::bigint, 1
    FROM location_months m JOIN reservations r ON r.location_id = m.location_id AND r.stripe_subscription_id IS NOT NULL
    WHERE coalesce(r.ends_at, 'infinity') > m.earliest AND r.billing_starts_at < m.ends_at AND coalesce(r.ends_at, 'infinity') >= m.ends_at
) a
JOIN locations l ON l.id = a.location_id
GROUP BY a.month, a.location_id, l.name;

CREATE VIEW analytics.insurance_monthly AS
SELECT month, sum(mrr_cents)::bigint AS mrr_cents, sum(insured_lockouts)::bigint AS insured_lockouts, sum(lockouts)::bigint AS lockouts,
    round(sum(insured_lockouts) / nullif(sum(lockouts), 0), 4) AS penetration, sum(premium_cents)::bigint AS premium_cents
FROM analytics.insurance_coverage_by_location
GROUP BY month;

CREATE VIEW analytics.insurance_by_tier AS
SELECT month, price_id, coverage_limit_cents, deductible_cents, count(*) AS units, count(mrr_cents) AS insured_lockouts,
    coalesce(sum(mrr_cents), 0)::bigint AS mrr_cents, sum(premium_cents)::bigint AS premium_cents
FROM analytics.insurance_coverage_activity
GROUP BY month, price_id, coverage_limit_cents, deductible_cents;

CREATE TABLE report_filings (
    id uuid PRIMARY KEY,
    month date NOT NULL,
    -- Null if it covers every location.
    location_ids uuid[],
    report jsonb NOT NULL,
    pdf bytea NOT NULL,
    filed_by uuid REFERENCES users,
    created_at timestamptz NOT NULL
);
CREATE INDEX filings_by_month ON report_filings (month, created_at);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON report_filings
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
