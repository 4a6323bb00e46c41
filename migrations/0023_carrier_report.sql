-- Refunds and disputes of invoices' payments.
CREATE TABLE stripe.reversals (
    id text PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('refund', 'dispute')),
    payment_id text NOT NULL,
    -- Null for a payment that had no invoice.
    invoice_id text,
    status text NOT NULL,
    amount bigint NOT NULL,
    created_at timestamptz NOT NULL,
    read_at timestamptz NOT NULL,
    -- Whether the money has left the operator's balance. An inquiry takes none.
    counts boolean NOT NULL GENERATED ALWAYS AS (
        status IN ('succeeded', 'pending', 'needs_response', 'under_review', 'lost')) STORED
);
CREATE INDEX reversals_by_invoice ON stripe.reversals (invoice_id);
ALTER TABLE stripe.credit_notes ADD COLUMN refunded_amount bigint NOT NULL DEFAULT 0;

-- The next pass reads everything again, for the new columns and for earlier refunds and disputes.
UPDATE invoice_sync SET since = 'epoch', after_id = NULL, started_at = NULL;

-- Each rate holds until the next, so that a new one leaves earlier months as they were.
CREATE TABLE carrier_commissions (
    from_month date PRIMARY KEY,
    basis_points integer NOT NULL CHECK (basis_points BETWEEN 0 AND 10000)
);

-- Stripe repeats a day and a time in UTC, so daylight saving or a short month can put two renewals
-- in one local month. Renewals are therefore counted on from the first bill's month, one to each.
CREATE FUNCTION month_of_line(starts_at timestamptz, is_proration boolean, first_bill timestamptz, zone text)
RETURNS date LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    months interval := age(date_trunc('month', starts_at AT TIME ZONE 'UTC'), date_trunc('month', first_bill AT TIME ZONE 'UTC'));
BEGIN
    IF NOT is_proration AND (first_bill AT TIME ZONE 'UTC') + months = starts_at AT TIME ZONE 'UTC' THEN
        RETURN date_trunc('month', first_bill AT TIME ZONE zone) + months;
    END IF;
    RETURN date_trunc('month', starts_at AT TIME ZONE zone);
END $$;

-- A renewal can start up to four days before its month.
CREATE OR REPLACE VIEW insurance_lines AS
SELECT m.month, i.reservation_id, i.location_id, l.invoice_id, l.price_id, i.status AS invoice_status,
    greatest(l.net_amount, 0) AS premium_cents,
    greatest(-l.net_amount, 0) + credited.cents + taken.refunded_cents AS credit_cents,
    round((l.net_amount - credited.cents) * i.settled_share)::bigint - taken.refunded_cents - taken.disputed_cents AS paid_cents,
    taken.refunded_cents, taken.disputed_cents
FROM report_months m
JOIN stripe.invoice_lines l ON l.is_insurance AND l.amount <> 0
    AND l.period_start >= m.earliest - interval '3 days' AND l.period_start < m.latest
CROSS JOIN LATERAL (
    SELECT r.id AS reservation_id, r.location_id, i.status, i.total,
        i.pre_payment_credit_notes_amount + i.post_payment_credit_notes_amount AS credited_amount,
        CASE WHEN i.status = 'paid' OR i.total <= i.pre_payment_credit_notes_amount THEN 1
             ELSE greatest(0, 1 - i.amount_remaining::numeric / (i.total - i.pre_payment_credit_notes_amount)) END AS settled_share
    FROM stripe.invoices i
    JOIN reservations r ON r.stripe_subscription_id = i.subscription_id
    JOIN locations loc ON loc.id = r.location_id
    WHERE i.id = l.invoice_id AND i.status NOT IN ('draft', 'void')
        AND month_of_line(l.period_start, l.is_proration, r.billing_starts_at, loc.time_zone) = m.month
    OFFSET 0) i
CROSS JOIN LATERAL (
    -- What names no line is shared over the invoice.
    SELECT coalesce(round(sum(
        CASE WHEN c.invoice_line_id = l.id THEN c.net_amount
             WHEN c.invoice_line_id IS NULL THEN coalesce(c.net_amount, n.total) * l.net_amount::numeric / nullif(i.total, 0) END)), 0)::bigint AS cents
    FROM stripe.credit_notes n LEFT JOIN stripe.credit_note_lines c ON c.credit_note_id = n.id
    WHERE i.credited_amount > 0 AND n.invoice_id = l.invoice_id AND n.status = 'issued') credited
CROSS JOIN LATERAL (
    -- Each takes its share of what the credit notes have left. A credit note's own refund counts as that note.
    SELECT round(rest * least(refunded / whole, 1))::bigint AS refunded_cents,
        (round(rest * least((refunded + disputed) / whole, 1)) - round(rest * least(refunded / whole, 1)))::bigint AS disputed_cents
    FROM (
        SELECT l.net_amount - credited.cents AS rest, greatest(i.total - i.credited_amount, 1) AS whole,
            greatest(0, sum(v.amount) FILTER (WHERE v.kind = 'refund') - (
                SELECT coalesce(sum(n.refunded_amount), 0)
                FROM stripe.credit_notes n
                WHERE i.credited_amount > 0 AND n.invoice_id = l.invoice_id AND n.status = 'issued')) AS refunded,
            coalesce(sum(v.amount) FILTER (WHERE v.kind = 'dispute'), 0) AS disputed
        FROM stripe.reversals v
        WHERE v.invoice_id = l.invoice_id AND v.counts) amounts) taken;

CREATE OR REPLACE VIEW monthly_cover AS
SELECT m.month, c.reservation_id, r.location_id, c.price_id, c.starts_at, c.ends_at,
    greatest(c.starts_at, m.starts_at) AS part_starts_at, least(c.ends_at, m.ends_at) AS part_ends_at,
    CASE WHEN coalesce(c.ends_at, 'infinity') >= m.ends_at THEN c.amount_cents END AS mrr_cents,
    -- A change of tier is no end.
    CASE WHEN c.ends_at IS NULL THEN 'infinity' ELSE (
        SELECT min(coalesce(e.ends_at, 'infinity'))
        FROM cover_periods e
        WHERE e.reservation_id = c.reservation_id AND e.starts_at >= c.starts_at
            AND NOT EXISTS (SELECT FROM cover_periods n WHERE n.reservation_id = e.reservation_id AND n.starts_at = e.ends_at))
    END AS unbroken_until
FROM location_months m
JOIN reservations r ON r.location_id = m.location_id AND r.stripe_subscription_id IS NOT NULL AND coalesce(r.ends_at, 'infinity') > m.earliest
JOIN cover_periods c ON c.reservation_id = r.id AND coalesce(c.ends_at, 'infinity') > m.earliest
WHERE c.starts_at < m.ends_at AND coalesce(c.ends_at, 'infinity') > m.starts_at;

CREATE OR REPLACE VIEW analytics.insurance_coverage_activity AS
SELECT a.month, a.location_id, l.name AS location_name, a.reservation_id,
    (SELECT coalesce(rtrim(d.first_name || ' ' || d.last_name), u.sign_in_email, u.external_id)
     FROM users u LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self' WHERE u.id = r.user_id) AS member_name,
    (SELECT s.name FROM studios s WHERE s.id = r.studio_id) AS studio,
    (a.starts_at AT TIME ZONE l.time_zone)::date AS cover_start,
    (nullif(a.ends_at, 'infinity') AT TIME ZONE l.time_zone)::date AS cover_end,
    a.price_id, t.coverage_limit_cents, t.deductible_cents, r.currency,
    a.premium_cents, a.credit_cents, a.paid_cents, a.premium_cents - a.credit_cents - a.paid_cents AS due_cents, a.mrr_cents,
    a.refunded_cents, a.disputed_cents, commission.cents AS commission_cents, a.paid_cents - commission.cents AS net_due_cents
FROM (
    SELECT month, location_id, reservation_id, min(starts_at) AS starts_at, max(ends_at) AS ends_at, max(mrr_cents) AS mrr_cents,
        (array_agg(price_id ORDER BY starts_at DESC NULLS LAST))[1] AS price_id,
        sum(premium_cents)::bigint AS premium_cents, sum(credit_cents)::bigint AS credit_cents, sum(paid_cents)::bigint AS paid_cents,
        sum(refunded_cents)::bigint AS refunded_cents, sum(disputed_cents)::bigint AS disputed_cents
    FROM (
        SELECT month, location_id, reservation_id, price_id, starts_at, unbroken_until AS ends_at, mrr_cents,
            0::bigint AS premium_cents, 0::bigint AS credit_cents, 0::bigint AS paid_cents,
            0::bigint AS refunded_cents, 0::bigint AS disputed_cents
        FROM monthly_cover
        UNION ALL
        SELECT month, location_id, reservation_id, price_id, NULL, NULL, NULL, premium_cents, credit_cents, paid_cents,
            refunded_cents, disputed_cents
        FROM insurance_lines
    ) parts
    GROUP BY month, location_id, reservation_id
) a
JOIN locations l ON l.id = a.location_id
CROSS JOIN LATERAL (SELECT user_id, studio_id, currency FROM reservations WHERE id = a.reservation_id OFFSET 0) r
CROSS JOIN LATERAL (
    SELECT round(a.paid_cents * coalesce(
        (SELECT basis_points FROM carrier_commissions WHERE from_month <= a.month ORDER BY from_month DESC LIMIT 1),
        0) / 10000.0)::bigint AS cents
    OFFSET 0) commission
LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = a.price_id;

CREATE OR REPLACE VIEW analytics.insurance_coverage_by_location AS
SELECT a.month, a.location_id, l.name AS location_name, sum(units)::bigint AS units,
    sum(premium_cents)::bigint AS premium_cents, sum(credit_cents)::bigint AS credit_cents,
    sum(paid_cents)::bigint AS paid_cents, sum(due_cents)::bigint AS due_cents,
    coalesce(sum(mrr_cents), 0)::bigint AS mrr_cents, count(mrr_cents) AS insured_lockouts, sum(lockouts)::bigint AS lockouts,
    sum(refunded_cents)::bigint AS refunded_cents, sum(disputed_cents)::bigint AS disputed_cents,
    sum(commission_cents)::bigint AS commission_cents, sum(paid_cents - commission_cents)::bigint AS net_due_cents
FROM (
    SELECT month, location_id, 1 AS units, premium_cents, credit_cents, paid_cents, due_cents, mrr_cents, 0 AS lockouts,
        refunded_cents, disputed_cents, commission_cents
    FROM analytics.insurance_coverage_activity
    UNION ALL
    SELECT m.month, m.location_id, 0, 0::bigint, 0::bigint, 0::bigint, 0::bigint, NULL::bigint, 1, 0::bigint, 0::bigint, 0::bigint
    FROM location_months m JOIN reservations r ON r.location_id = m.location_id AND r.stripe_subscription_id IS NOT NULL
    WHERE coalesce(r.ends_at, 'infinity') > m.earliest AND r.billing_starts_at < m.ends_at AND coalesce(r.ends_at, 'infinity') >= m.ends_at
) a
JOIN locations l ON l.id = a.location_id
GROUP BY a.month, a.location_id, l.name;
