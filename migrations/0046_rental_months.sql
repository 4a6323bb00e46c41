-- Each rental's figures by month. `work_out_months` makes them from its cover and its invoices, and they
-- are kept, so that a page need not. A change to a source marks them stale, and until they are kept
-- again `rental_months` works them out afresh. So it is never behind.

-- A renewal can start up to four days before its month.
CREATE VIEW premium_lines AS
SELECT i.reservation_id, l.invoice_id, l.price_id, l.period_start, l.period_end, l.is_proration, i.status AS invoice_status,
    greatest(l.net_amount, 0) AS premium_cents,
    greatest(-l.net_amount, 0) + returned.credit_cents AS credit_cents,
    round((l.net_amount - credited.cents) * whole.settled_share)::bigint - taken.refunded_cents - taken.disputed_cents + twice.cents AS paid_cents,
    least(taken.refunded_cents + credited.refunded_cents, greatest(returned.credit_cents, 0)) AS refunded_cents, returned.disputed_cents,
    array_remove(ARRAY[
        CASE i.status WHEN 'paid' THEN NULL WHEN 'uncollectible' THEN 'written_off_invoice' ELSE 'unpaid_invoice' END,
        CASE WHEN credited.names_no_line THEN 'unassigned_credit_note' END,
        CASE WHEN taken.refunded_cents <> 0 THEN 'unassigned_refund' END,
        CASE WHEN twice.cents > 0 THEN 'returned_twice' END,
        CASE WHEN taken.is_undecided THEN 'open_dispute' END,
        CASE WHEN taken.is_lost AND taken.disputed_cents <> 0 THEN 'lost_dispute' END], NULL) AS concerns
FROM billed_invoices i
JOIN stripe.invoice_lines l ON l.invoice_id = i.id AND l.is_insurance AND l.amount <> 0
CROSS JOIN LATERAL (
    SELECT i.pre_payment_credit_notes_amount + i.post_payment_credit_notes_amount AS credited_amount,
        CASE WHEN i.status = 'paid' OR i.total <= i.pre_payment_credit_notes_amount THEN 1
             ELSE greatest(0, 1 - i.amount_remaining::numeric / (i.total - i.pre_payment_credit_notes_amount)) END AS settled_share) whole
CROSS JOIN LATERAL (
    -- What names no line is shared over the invoice.
    SELECT coalesce(round(sum(own.cents)), 0)::bigint AS cents,
        coalesce(round(sum(own.cents * n.refunded_amount / nullif(n.total, 0))), 0)::bigint AS refunded_cents,
        bool_or(c.invoice_line_id IS NULL) AS names_no_line
    FROM stripe.credit_notes n
    LEFT JOIN stripe.credit_note_lines c ON c.credit_note_id = n.id
    CROSS JOIN LATERAL (SELECT CASE
        WHEN c.invoice_line_id = l.id THEN c.net_amount
        WHEN c.invoice_line_id IS NULL THEN coalesce(c.net_amount, n.total) * l.net_amount::numeric / nullif(i.total, 0) END AS cents) own
    WHERE whole.credited_amount > 0 AND n.invoice_id = l.invoice_id AND n.status = 'issued') credited
CROSS JOIN LATERAL (
    -- Each takes its share of what the credit notes have left. A credit note's own refund counts as that note.
    SELECT round(rest * least(refunded / left_over, 1))::bigint AS refunded_cents,
        (round(rest * least((refunded + disputed) / left_over, 1)) - round(rest * least(refunded / left_over, 1)))::bigint AS disputed_cents,
        is_undecided, is_lost
    FROM (
        SELECT l.net_amount - credited.cents AS rest, greatest(i.total - whole.credited_amount, 1) AS left_over,
            greatest(0, sum(v.amount) FILTER (WHERE v.kind = 'refund') - (
                SELECT coalesce(sum(n.refunded_amount), 0)
                FROM stripe.credit_notes n
                WHERE whole.credited_amount > 0 AND n.invoice_id = l.invoice_id AND n.status = 'issued')) AS refunded,
            coalesce(sum(v.amount) FILTER (WHERE v.kind = 'dispute'), 0) AS disputed,
            bool_or(v.status IN ('needs_response', 'under_review')) AS is_undecided, bool_or(v.status = 'lost') AS is_lost
        FROM stripe.reversals v
        WHERE v.invoice_id = l.invoice_id AND v.counts) amounts) taken
CROSS JOIN LATERAL (
    -- Time that was credited when the cover stopped, and then went back with the payment too. The carrier repays it once.
    SELECT CASE WHEN l.net_amount > 0 AND i.status = 'paid' AND gone > 0 THEN greatest(0, (
        SELECT least(gone, gone - l.net_amount - g.net_amount)
        FROM billed_invoices later JOIN stripe.invoice_lines g ON g.invoice_id = later.id
        WHERE later.reservation_id = i.reservation_id AND g.net_amount < 0 AND g.price_id = l.price_id
            AND g.period_end = l.period_end AND g.period_start >= l.period_start AND later.id <> i.id AND later.created_at >= i.created_at
            AND NOT EXISTS (SELECT FROM stripe.reversals WHERE invoice_id = later.id AND counts)
        ORDER BY g.period_start LIMIT 1)) ELSE 0 END AS cents
    FROM (SELECT credited.cents + taken.refunded_cents + taken.disputed_cents AS gone) whole_return OFFSET 0) twice
CROSS JOIN LATERAL (
    SELECT greatest(taken.disputed_cents - twice.cents, least(taken.disputed_cents, 0)) AS disputed_cents,
        credited.cents + taken.refunded_cents - greatest(twice.cents - greatest(taken.disputed_cents, 0), 0) AS credit_cents) returned;

-- Stands for what the carrier was told in a row: its money, its tier, and its days of cover within the
-- month. A new name, or an end in a later month, leaves it as it is.
CREATE FUNCTION substance_of(month date, line jsonb) RETURNS bigint LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
BEGIN
    RETURN ('x' || left(md5(jsonb_build_array(
        line -> 'reservation_id', line -> 'premium_cents', line -> 'credit_cents', line -> 'paid_cents',
        line -> 'commission_cents', line -> 'coverage_limit_cents', line -> 'deductible_cents',
        (SELECT range_agg(int4range((period ->> 'from')::date - month, (period ->> 'to')::date - month, '[]')
             * int4range(0, (month + interval '1 month')::date - month, '[]'))::text
         FROM jsonb_array_elements(line -> 'periods') period))::text), 16))::bit(64)::bigint;
END $$;

CREATE TABLE kept_months (
    month date NOT NULL,
    location_id uuid NOT NULL,
    reservation_id uuid NOT NULL,
    currency text NOT NULL,
    substance bigint NOT NULL,
    premium_cents bigint NOT NULL,
    credit_cents bigint NOT NULL,
    paid_cents bigint NOT NULL,
    refunded_cents bigint NOT NULL,
    disputed_cents bigint NOT NULL,
    commission_cents bigint NOT NULL,
    mrr_cents bigint,
    cover_start date,
    cover_end date,
    price_id text,
    coverage_limit_cents bigint,
    deductible_cents bigint,
    -- The first moment of the month's cover that no invoice has a line for.
    unbilled_from timestamptz,
    concerns text[] NOT NULL,
    periods jsonb NOT NULL,
    PRIMARY KEY (reservation_id, month)
);
CREATE INDEX kept_months_by_month ON kept_months (month, location_id);

CREATE FUNCTION work_out_months(rental uuid, since date) RETURNS SETOF kept_months
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 12 SET jit = off SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
BEGIN
    RETURN QUERY
    WITH place AS MATERIALIZED (
        SELECT r.location_id, r.currency, r.billing_starts_at, r.stripe_subscription_id, l.time_zone
        FROM reservations r JOIN locations l ON l.id = r.location_id
        WHERE r.id = rental AND r.stripe_subscription_id IS NOT NULL),
    periods AS MATERIALIZED (SELECT * FROM rental_cover WHERE reservation_id = rental),
    billed AS MATERIALIZED (
        SELECT coalesce(range_agg(tstzrange(l.period_start, greatest(l.period_start, l.period_end))), '{}') AS times
        FROM billed_invoices i JOIN stripe.invoice_lines l ON l.invoice_id = i.id
        WHERE i.reservation_id = rental AND l.is_insurance AND l.amount >= 0),
    cover AS (
        SELECT m.month, min((c.starts_at AT TIME ZONE time_zone)::date) AS cover_start,
            (array_agg(local.to ORDER BY c.starts_at DESC))[1] AS cover_end,
            (array_agg(c.price_id ORDER BY c.starts_at DESC))[1] AS price_id,
            max(c.amount_cents) FILTER (WHERE local.outlasts) AS mrr_cents,
            range_agg(tstzrange(c.starts_at, c.ends_at) * whole.times) AS times,
            jsonb_agg(jsonb_build_object(
                'from', (c.starts_at AT TIME ZONE time_zone)::date, 'to', local.to,
                'coverage_limit_cents', c.coverage_limit_cents, 'deductible_cents', c.deductible_cents)
                ORDER BY c.starts_at) AS periods
        FROM place
        CROSS JOIN periods c
        -- A change of tier is no end.
        CROSS JOIN LATERAL (
            SELECT upper(run) AS ends_at
            FROM unnest((SELECT range_agg(tstzrange(starts_at, ends_at)) FROM periods)) run
            WHERE run @> c.starts_at OFFSET 0) unbroken
        JOIN report_months m ON m.month >= greatest(since, c.starts_at::date - 33) AND m.earliest < coalesce(c.ends_at, 'infinity')
        CROSS JOIN LATERAL (
            SELECT tstzrange(m.month::timestamp AT TIME ZONE time_zone, (m.month + interval '1 month') AT TIME ZONE time_zone) AS times OFFSET 0) whole
        CROSS JOIN LATERAL (
            SELECT coalesce(c.ends_at >= upper(whole.times), true) AS outlasts,
                (CASE WHEN c.ends_at < upper(whole.times) THEN c.ends_at ELSE unbroken.ends_at END AT TIME ZONE time_zone)::date AS to) local
        WHERE tstzrange(c.starts_at, c.ends_at) && whole.times
        GROUP BY m.month),
    money AS (
        SELECT month_of_line(l.period_start, l.is_proration, billing_starts_at, time_zone) AS month,
            min(l.price_id) AS price_id, sum(l.premium_cents)::bigint AS premium_cents, sum(l.credit_cents)::bigint AS credit_cents,
            sum(l.paid_cents)::bigint AS paid_cents, sum(l.refunded_cents)::bigint AS refunded_cents,
            sum(l.disputed_cents)::bigint AS disputed_cents, string_agg(nullif(array_to_string(l.concerns, ' '), ''), ' ') AS concerns
        FROM place, premium_lines l
        WHERE l.reservation_id = rental AND l.period_start >= since - interval '6 days'
        GROUP BY 1),
    figures AS MATERIALIZED (
        SELECT month, rental AS reservation_id,
            coalesce(premium_cents, 0) AS premium_cents, coalesce(credit_cents, 0) AS credit_cents,
            coalesce(paid_cents, 0) AS paid_cents, coalesce(refunded_cents, 0) AS refunded_cents,
            coalesce(disputed_cents, 0) AS disputed_cents,
            coalesce(round(paid_cents * (
                SELECT basis_points FROM carrier_commissions WHERE from_month <= month ORDER BY from_month DESC LIMIT 1) / 10000.0), 0)::bigint
                AS commission_cents,
            mrr_cents, cover_start, cover_end, coalesce(cover.price_id, money.price_id) AS price_id,
            t.coverage_limit_cents, t.deductible_cents, lower(cover.times - (SELECT times FROM billed)) AS unbilled_from,
            coalesce(string_to_array(concerns, ' '), '{}') AS concerns, coalesce(cover.periods, '[]') AS periods
        FROM cover
        FULL JOIN money USING (month)
        LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = coalesce(cover.price_id, money.price_id)
        WHERE month BETWEEN since AND (SELECT max(month) FROM report_months))
    SELECT month, location_id, reservation_id, currency, substance_of(month, to_jsonb(figures)), premium_cents, credit_cents,
        paid_cents, refunded_cents, disputed_cents, commission_cents, mrr_cents, cover_start, cover_end, price_id,
        coverage_limit_cents, deductible_cents, unbilled_from, concerns, figures.periods
    FROM place, figures;
END $$;

-- Marks are only added and taken, so one that is made while figures are being kept is never lost. An
-- invoice's mark names its subscription, since it may come before the rental knows of that.
CREATE TABLE stale_months (
    reservation_id uuid,
    subscription_id text,
    since date NOT NULL DEFAULT '-infinity',
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY
);

CREATE VIEW stale_rentals AS
SELECT coalesce(reservation_id, (SELECT id FROM reservations WHERE stripe_subscription_id = subscription_id)) AS reservation_id,
    min(since) AS since, array_agg(id) AS marks
FROM stale_months
GROUP BY 1;

CREATE VIEW rental_months AS
SELECT k.* FROM kept_months k
WHERE NOT EXISTS (SELECT FROM stale_months)
UNION ALL
SELECT k.* FROM kept_months k
WHERE EXISTS (SELECT FROM stale_months)
    AND NOT EXISTS (SELECT FROM stale_rentals s WHERE s.reservation_id = k.reservation_id AND s.since <= k.month)
UNION ALL
SELECT w.* FROM stale_rentals s, work_out_months(s.reservation_id, s.since) w;

-- Keeps the figures of some stale rentals. False if there were none.
CREATE FUNCTION keep_months() RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    stale record;
BEGIN
    IF NOT EXISTS (SELECT FROM stale_months) THEN
        RETURN false;
    END IF;
    PERFORM pg_advisory_xact_lock('kept_months'::regclass::bigint);
    FOR stale IN SELECT * FROM stale_rentals LIMIT 500 LOOP
        DELETE FROM stale_months WHERE id = ANY (stale.marks);
        DELETE FROM kept_months WHERE reservation_id = stale.reservation_id AND month >= stale.since;
        INSERT INTO kept_months SELECT * FROM work_out_months(stale.reservation_id, stale.since);
    END LOOP;
    RETURN true;
END $$;

CREATE FUNCTION mark_rental() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO stale_months (reservation_id) VALUES ((to_jsonb(coalesce(NEW, OLD)) ->> TG_ARGV[0])::uuid);
    RETURN NULL;
END $$;

CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE OR DELETE ON cover_periods
FOR EACH ROW EXECUTE FUNCTION mark_rental('reservation_id');
CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE OF state ON insurance_changes
FOR EACH ROW EXECUTE FUNCTION mark_rental('reservation_id');
CREATE TRIGGER marks_stale AFTER UPDATE ON reservations FOR EACH ROW
WHEN ((OLD.stripe_subscription_id, OLD.billing_starts_at, OLD.ends_at)
        IS DISTINCT FROM (NEW.stripe_subscription_id, NEW.billing_starts_at, NEW.ends_at)
    OR 'true' IN (OLD.last_known -> 'has_pending_update', NEW.last_known -> 'has_pending_update'))
EXECUTE FUNCTION mark_rental('id');
CREATE TRIGGER marks_new_stale AFTER INSERT ON reservations
FOR EACH ROW WHEN (NEW.stripe_subscription_id IS NOT NULL) EXECUTE FUNCTION mark_rental('id');

-- A credit for unused time bears on the line that billed it, up to a month before.
CREATE FUNCTION mark_invoice() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO stale_months (subscription_id, since)
    SELECT i.subscription_id, date_trunc('month', min(l.period_start - CASE WHEN l.amount < 0 THEN interval '36 days' ELSE '5 days' END))
    FROM stripe.invoices i JOIN stripe.invoice_lines l ON l.invoice_id = i.id AND l.is_insurance
    WHERE i.id = to_jsonb(coalesce(NEW, OLD)) ->> TG_ARGV[0]
    GROUP BY i.subscription_id;
    RETURN coalesce(NEW, OLD);
END $$;

-- Before, while it has its old lines. Its lines and credit notes are replaced only together with it.
CREATE TRIGGER marks_stale BEFORE UPDATE OR DELETE ON stripe.invoices FOR EACH ROW EXECUTE FUNCTION mark_invoice('id');
CREATE TRIGGER marks_stale AFTER INSERT ON stripe.invoice_lines
FOR EACH ROW WHEN (NEW.is_insurance) EXECUTE FUNCTION mark_invoice('invoice_id');
CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE ON stripe.reversals FOR EACH ROW EXECUTE FUNCTION mark_invoice('invoice_id');

-- For a new month, a commission or a tier. The lock keeps a rental that this cannot see yet from being kept without it.
CREATE FUNCTION mark_rentals() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    changed jsonb := to_jsonb(NEW);
    first_month date := coalesce(changed ->> 'month', changed ->> 'from_month', '-infinity');
BEGIN
    PERFORM pg_advisory_xact_lock('kept_months'::regclass::bigint);
    INSERT INTO stale_months (reservation_id, since)
    SELECT r.id, first_month
    FROM reservations r
    WHERE r.stripe_subscription_id IS NOT NULL AND coalesce(r.ends_at, 'infinity') >= first_month - interval '2 months'
        AND (NOT changed ? 'month' OR r.billing_starts_at < first_month + interval '2 months')
        AND (NOT changed ? 'stripe_price_id'
            OR r.id IN (SELECT reservation_id FROM cover_periods WHERE price_id = changed ->> 'stripe_price_id')
            OR r.id IN (SELECT reservation_id FROM kept_months WHERE price_id = changed ->> 'stripe_price_id'));
    RETURN NULL;
END $$;

CREATE TRIGGER marks_stale AFTER INSERT ON report_months FOR EACH ROW EXECUTE FUNCTION mark_rentals();
CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE ON carrier_commissions FOR EACH ROW EXECUTE FUNCTION mark_rentals();
CREATE TRIGGER marks_stale AFTER INSERT OR UPDATE ON insurance_price_tiers FOR EACH ROW EXECUTE FUNCTION mark_rentals();

INSERT INTO stale_months (reservation_id) SELECT id FROM reservations WHERE stripe_subscription_id IS NOT NULL;

CREATE OR REPLACE VIEW analytics.insurance_coverage_activity AS
SELECT a.month, a.location_id, (SELECT l.name FROM locations l WHERE l.id = a.location_id) AS location_name, a.reservation_id,
    (SELECT coalesce(u.name, u.sign_in_email, u.external_id)
     FROM reservations r JOIN records.users u ON u.id = r.user_id WHERE r.id = a.reservation_id) AS member_name,
    (SELECT s.name FROM reservations r JOIN studios s ON s.id = r.studio_id WHERE r.id = a.reservation_id) AS studio,
    a.cover_start, a.cover_end, a.price_id, a.coverage_limit_cents, a.deductible_cents, a.currency,
    a.premium_cents, a.credit_cents, a.paid_cents, a.premium_cents - a.credit_cents - a.paid_cents AS due_cents, a.mrr_cents,
    a.refunded_cents, a.disputed_cents, a.commission_cents, a.paid_cents - a.commission_cents AS net_due_cents, a.periods
FROM rental_months a;

CREATE OR REPLACE VIEW analytics.insurance_coverage_by_location AS
SELECT a.month, a.location_id, l.name AS location_name, sum(units)::bigint AS units,
    sum(premium_cents)::bigint AS premium_cents, sum(credit_cents)::bigint AS credit_cents,
    sum(paid_cents)::bigint AS paid_cents, sum(premium_cents - credit_cents - paid_cents)::bigint AS due_cents,
    coalesce(sum(mrr_cents), 0)::bigint AS mrr_cents, sum(insured)::bigint AS insured_lockouts, sum(lockouts)::bigint AS lockouts,
    sum(refunded_cents)::bigint AS refunded_cents, sum(disputed_cents)::bigint AS disputed_cents,
    sum(commission_cents)::bigint AS commission_cents, sum(paid_cents - commission_cents)::bigint AS net_due_cents, a.currency
FROM (
    SELECT month, location_id, currency, count(cover_start) AS units, sum(premium_cents) AS premium_cents,
        sum(credit_cents) AS credit_cents, sum(paid_cents) AS paid_cents, sum(mrr_cents) AS mrr_cents, count(mrr_cents) AS insured,
        0::bigint AS lockouts, sum(refunded_cents) AS refunded_cents, sum(disputed_cents) AS disputed_cents,
        sum(commission_cents) AS commission_cents
    FROM rental_months
    GROUP BY month, location_id, currency
    UNION ALL
    SELECT m.month, m.location_id, r.currency, 0::bigint, 0::numeric, 0::numeric, 0::numeric, NULL::numeric, 0::bigint, count(*),
        0::numeric, 0::numeric, 0::numeric
    FROM (SELECT * FROM location_months OFFSET 0) m
    JOIN reservations r ON r.location_id = m.location_id AND r.stripe_subscription_id IS NOT NULL
    WHERE r.billing_starts_at < m.ends_at AND coalesce(r.ends_at >= m.ends_at, true)
    GROUP BY m.month, m.location_id, r.currency
) a
JOIN locations l ON l.id = a.location_id
GROUP BY a.month, a.location_id, l.name, a.currency;

CREATE OR REPLACE VIEW analytics.insurance_monthly AS
SELECT month, sum(mrr_cents)::bigint AS mrr_cents, sum(insured_lockouts)::bigint AS insured_lockouts, sum(lockouts)::bigint AS lockouts,
    round(sum(insured_lockouts) / nullif(sum(lockouts), 0), 4) AS penetration, sum(premium_cents)::bigint AS premium_cents, currency
FROM analytics.insurance_coverage_by_location
GROUP BY month, currency;

CREATE OR REPLACE VIEW analytics.insurance_by_tier AS
SELECT month, price_id, coverage_limit_cents, deductible_cents, count(cover_start) AS units, count(mrr_cents) AS insured_lockouts,
    coalesce(sum(mrr_cents), 0)::bigint AS mrr_cents, sum(premium_cents)::bigint AS premium_cents, currency
FROM rental_months
GROUP BY month, price_id, coverage_limit_cents, deductible_cents, currency;

DROP VIEW insurance_lines, monthly_cover;
DROP INDEX stripe.insurance_lines_by_start, cover_by_end;

-- What a filing told the carrier of each location and currency, so that a change is found without opening it.
CREATE TABLE filed_parts (
    filing_id uuid NOT NULL REFERENCES report_filings,
    location_id uuid NOT NULL,
    currency text NOT NULL,
    net_due_cents bigint NOT NULL,
    substance bigint NOT NULL,
    reservation_ids uuid[] NOT NULL,
    substances bigint[] NOT NULL,
    PRIMARY KEY (filing_id, location_id, currency)
);

CREATE VIEW parts_of_filings AS
SELECT f.id AS filing_id, (part ->> 'id')::uuid AS location_id, line ->> 'currency' AS currency,
    sum((line ->> 'paid_cents')::bigint - (line ->> 'commission_cents')::bigint)::bigint AS net_due_cents,
    bit_xor(substance) AS substance, array_agg((line ->> 'reservation_id')::uuid) AS reservation_ids, array_agg(substance) AS substances
FROM report_filings f, jsonb_array_elements(f.report -> 'locations') part, jsonb_array_elements(part -> 'rows') line,
    substance_of(f.month, line) substance
GROUP BY 1, 2, 3;

CREATE VIEW last_filings AS
SELECT DISTINCT ON (f.month, l.id) f.month, l.id AS location_id, f.id AS filing_id, f.created_at
FROM report_filings f
JOIN locations l ON coalesce(l.id = ANY (f.location_ids), true)
ORDER BY f.month, l.id, f.created_at DESC, f.id DESC;
