CREATE TABLE deaths (
    dependant_id uuid PRIMARY KEY REFERENCES dependants,
    user_id uuid NOT NULL REFERENCES users,
    is_holder boolean NOT NULL,
    died_on date NOT NULL,
    -- Who gets the mail of a holder who has died.
    write_to_name text,
    write_to_email text
);
CREATE INDEX deaths_by_family ON deaths (user_id);

-- A change to a covered person that an admin has yet to look at.
CREATE TABLE policy_reviews (
    -- New with each further change, so that only what was seen can be accepted.
    id uuid PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    dependant_id uuid NOT NULL REFERENCES dependants,
    kind text NOT NULL CHECK (kind IN ('renamed', 'plan_misfit')),
    -- The person as the insurer knows them.
    accepted jsonb NOT NULL,
    created_at timestamptz NOT NULL,
    UNIQUE (policy_id, dependant_id, kind)
);

CREATE VIEW records.policy_reviews AS
SELECT r.id, r.policy_id, r.dependant_id, d.user_id, r.kind, r.accepted, to_jsonb(d) AS present,
    p.plan_code, r.created_at,
    (SELECT name FROM records.users WHERE id = d.user_id) AS holder_name
FROM policy_reviews r
JOIN policy_members m USING (policy_id, dependant_id)
JOIN dependants d ON d.id = r.dependant_id
JOIN insurance_policies p ON p.id = r.policy_id
WHERE is_open(p.status);

-- Finds a person who is also in another member's family.
CREATE INDEX dependants_by_birth ON dependants (date_of_birth, lower(first_name), lower(last_name));

-- A spouse has died or been taken out of the family, and there is no other.
CREATE FUNCTION has_lost_spouse(member uuid) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE
    RETURN coalesce(
        (SELECT NOT bool_or(active) FROM dependants WHERE user_id = member AND relationship = 'spouse'),
        false);

-- Policy numbers lose their invisible marks, as new ones do, unless that would make two the same.
WITH marked AS (
    SELECT DISTINCT ON (provider_id, lower(plain)) id, provider_id, plain
    FROM insurance_policies,
        regexp_replace(
            external_policy_id, '[\u00AD\u200B-\u200F\u202A-\u202E\u2060-\u2064\uFEFF]', '', 'g') plain
    WHERE is_open(status) AND octet_length(external_policy_id) > length(external_policy_id)
        AND plain NOT IN (external_policy_id, '') AND renewal_of IS NULL
        AND NOT EXISTS (SELECT FROM live_renewals n WHERE n.renewal_of = insurance_policies.id))
UPDATE insurance_policies p
SET external_policy_id = m.plain
FROM marked m
WHERE p.id = m.id
    AND NOT EXISTS (
        SELECT FROM insurance_policies o
        WHERE o.provider_id = m.provider_id AND lower(o.external_policy_id) = lower(m.plain));

-- Someone with one name gets no space after it.
CREATE OR REPLACE VIEW analytics.insurance_coverage_activity AS
SELECT a.month, a.location_id, l.name AS location_name, a.reservation_id,
    (SELECT coalesce(rtrim(d.first_name || ' ' || d.last_name), u.sign_in_email, u.external_id)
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
