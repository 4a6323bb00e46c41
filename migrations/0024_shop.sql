CREATE TABLE uploaded_files (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    content bytea NOT NULL,
    content_hash bytea NOT NULL,
    UNIQUE (name, content_hash)
);

ALTER TABLE organisation
    ADD COLUMN address text,
    ADD COLUMN support_phone text,
    ADD COLUMN support_email text,
    ADD COLUMN support_hours text,
    ADD COLUMN accent_colour text,
    ADD COLUMN logo_id uuid REFERENCES uploaded_files,
    ADD COLUMN sells_health boolean NOT NULL DEFAULT true,
    ADD COLUMN rents_studios boolean NOT NULL DEFAULT true,
    ADD COLUMN public_catalogue boolean NOT NULL DEFAULT true;
-- An upgrade shows nothing in public that was not shown before.
UPDATE organisation SET public_catalogue = false WHERE EXISTS (SELECT FROM installation);

-- Each makes the first admin, and none works once there is one.
CREATE TABLE setup_links (
    secret_hash bytea PRIMARY KEY,
    expires_at timestamptz NOT NULL
);

ALTER TABLE benefit_versions ADD COLUMN information jsonb NOT NULL DEFAULT '{}';

-- What is covered stays as it was sold, but where to turn for care must be up to date. While the
-- terms read the same, a later translation of them serves too.
CREATE FUNCTION information_as_sold(sold jsonb, present jsonb) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    translations jsonb := coalesce(present -> 'translations', '{}');
BEGIN
    IF (sold ->> 'covered', sold ->> 'not_covered', sold ->> 'waiting_periods', sold ->> 'co_payment')
        IS DISTINCT FROM (
            present ->> 'covered', present ->> 'not_covered', present ->> 'waiting_periods',
            present ->> 'co_payment')
    THEN
        SELECT coalesce(jsonb_object_agg(tag, coalesce(sold -> 'translations' -> tag, '{}')
            || jsonb_build_object('how_to_claim', translations -> tag -> 'how_to_claim')), '{}')
        INTO translations
        FROM jsonb_object_keys(coalesce(sold -> 'translations', '{}') || translations) tag;
    END IF;
    RETURN sold || jsonb_build_object(
        'helpline', present -> 'helpline', 'hospital_list_url', present -> 'hospital_list_url',
        'how_to_claim', present -> 'how_to_claim', 'translations', translations);
END $$;

-- The token is kept as it is, so that a certificate has the same code each time. It opens only what this database holds anyway.
CREATE TABLE verification_links (
    token text PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    is_on_certificate boolean NOT NULL
);
CREATE INDEX verification_links_by_policy ON verification_links (policy_id);
CREATE UNIQUE INDEX one_link_on_certificate ON verification_links (policy_id) WHERE is_on_certificate;

CREATE OR REPLACE VIEW records.benefits AS
SELECT b.id, b.name, b.provider_id, b.benefit_type, b.status, b.version, b.revision, b.created_at,
    json_build_object('id', p.id, 'name', p.name) AS provider,
    (SELECT v.details FROM benefit_versions v WHERE v.benefit_id = b.id AND v.version = b.version)
        AS benefit_details,
    p.registers_patients, b.tax_basis_points,
    (SELECT v.information FROM benefit_versions v WHERE v.benefit_id = b.id AND v.version = b.version)
        AS information
FROM benefits b
JOIN benefit_providers p ON p.id = b.provider_id;

DROP VIEW records.policy_views;
CREATE VIEW records.policy_views AS
SELECT p.id, p.primary_user_id, to_json(p) AS policy,
    (SELECT to_json(c) FROM records.contacts c WHERE c.id = p.primary_user_id) AS contact,
    (SELECT to_json(d) FROM dependants d WHERE d.id = (p.nominee_details ->> 'dependant_id')::uuid)
        AS nominated_relative,
    p.benefit_version,
    (SELECT stamp FROM records.benefit_stamps WHERE id = p.benefit_id) AS benefit_stamp,
    (SELECT n.id FROM live_renewals n WHERE n.renewal_of = p.id) AS renewal_id,
    (SELECT to_json(r)
     FROM records.policy_requests r
     WHERE r.policy_id = p.id AND r.state = 'waiting') AS waiting,
    json_build_object(
        'renamed', (
            SELECT coalesce(json_object_agg(dependant_id, accepted), '{}')
            FROM policy_reviews
            WHERE policy_id = p.id AND kind = 'renamed'),
        'dead', ARRAY(SELECT dependant_id FROM deaths WHERE user_id = p.primary_user_id)
    ) AS known_to_insurer
FROM records.policies p;
