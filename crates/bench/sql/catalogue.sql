-- An admin, a partner, an insurer with three products, and the members to come.

CREATE EXTENSION pgcrypto;
CREATE SCHEMA bench;

-- Ordered by n, as real ids are by time.
CREATE FUNCTION bench.id(kind int, n bigint) RETURNS uuid LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (lpad(to_hex(n), 12, '0') || '7' || lpad(to_hex(kind), 3, '0')
        || '8' || lpad(to_hex(n * 2654435761), 15, '0'))::uuid;

CREATE FUNCTION bench.syllable(n bigint, seed int) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN ('{b,bh,ch,d,dh,g,h,j,k,kh,l,m,n,p,r,s,sh,t,v,y}'::text[])
            [(hashint8extended(n, seed) & 1023) % 20 + 1]
        || ('{a,e,i,o,u,an,ar,ee}'::text[])[(hashint8extended(n, seed) >> 10 & 7) + 1];

CREATE FUNCTION bench.base64url(bytes bytea) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN translate(encode(bytes, 'base64'), E'+/=\n', '-_');

CREATE FUNCTION bench.bearer(subject uuid, session uuid) RETURNS text LANGUAGE sql STABLE RETURN (
    SELECT 'Authorization: Bearer ' || signed || '.'
        || bench.base64url(hmac(convert_to(signed, 'UTF8'), secret, 'sha256'))
    FROM sha256(convert_to('token secret:' || :'key', 'UTF8')) secret, concat(
        bench.base64url('{"typ":"JWT","alg":"HS256"}'), '.',
        bench.base64url(convert_to(format(
            '{"iss":"coverdesk","sub":"%s","sid":"%s","jti":"%2$s","iat":0,"exp":4000000000}',
            subject, session), 'UTF8'))) signed);

-- Families have two to four people. A tenth of the policies are pending, and the rest active.
CREATE FUNCTION bench.members(first bigint, last bigint, step bigint DEFAULT 1) RETURNS TABLE (
    n bigint, user_id uuid, policy_id uuid, first_name text, last_name text, phone text,
    number text, people int, plan text, is_active boolean, created_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT n, bench.id(1, n), bench.id(2, n),
        initcap(bench.syllable(n % 499, 1) || bench.syllable(n % 499, 2) || 'ni'),
        initcap(bench.syllable(n, 3) || bench.syllable(n, 4) || bench.syllable(n, 5)),
        '+91' || 6000000000 + n * 2654435761 % 3999999979, 'SH-' || lpad(n::text, 8, '0'),
        (2 + n % 3)::int, ('{2A,2A1C,2A2C}'::text[])[n % 3 + 1], n % 10 <> 3,
        (SELECT created_at FROM benefit_providers WHERE id = bench.id(0, 0)) + n * interval '24 seconds'
    FROM generate_series(first, last, step) n OFFSET 0 $$;

CREATE FUNCTION bench.family(n bigint, first_name text, people int) RETURNS TABLE (
    i int, relationship text, given_name text, date_of_birth date, priced_age int)
LANGUAGE sql STABLE AS $$
    SELECT i, ('{self,spouse,child,child}'::text[])[i + 1],
        coalesce(('{Meera,Tara,Diya}'::text[])[i], first_name),
        date_trunc('year', now())::date - age * 366 - (n % 300)::int, age
    FROM generate_series(0, people - 1) i,
        LATERAL (SELECT CASE WHEN i < 2 THEN 33 ELSE 6 END AS age) aged $$;

INSERT INTO users (id, role, staff_name, search_text, created_at)
VALUES (bench.id(1, 0), 'admin', 'Admin', 'admin', now());
INSERT INTO api_keys (id, name, role, partner_id, provider_ids, key_hash, hint, created_at)
VALUES (bench.id(9, 0), 'Partner', 'partner', bench.id(9, 0), '{}', '', 'none', now());
INSERT INTO benefit_providers (id, name, merchant_id, registers_patients, created_at)
VALUES (bench.id(0, 0), 'Insurer', NULL, true, now() - interval '290 days');
INSERT INTO benefits (id, name, provider_id, benefit_type, status, version, created_at)
SELECT bench.id(0, n), 'Family Health ' || n, bench.id(0, 0), 'insurance_policy', 'active', 1, now()
FROM generate_series(1, 3) n;
INSERT INTO benefit_versions
SELECT id, 1,
    jsonb_build_object(
        'plans', (
            SELECT jsonb_object_agg(
                plan,
                '{"daily_premium_amount": 2000, "annual_premium_amount": 730000,
                  "coverage_amount": 50000000,
        "currency": "INR", "grace_period_days": 30}'::jsonb
            )
            FROM unnest('{1A,2A,2A1C,2A2C}'::text[]) plan)),
    now()
FROM benefits;
