-- The hash of a random value in the token, so that the signing secret alone makes no token.
-- A token from release 0.1.0 has none, and runs out within its hour.
ALTER TABLE sessions ADD COLUMN token_hash bytea;

-- The admin or agent who made the link that began a member's session.
ALTER TABLE sessions ADD COLUMN issued_by uuid REFERENCES users;
CREATE INDEX sessions_by_issuer ON sessions (issued_by) WHERE issued_by IS NOT NULL;
ALTER TABLE sign_in_links ADD COLUMN issued_by uuid REFERENCES users;

-- That user, or the API key, through whom the actor was signed in.
ALTER TABLE audit_events ADD COLUMN via_id uuid;
CREATE INDEX audit_events_by_via ON audit_events (via_id) WHERE via_id IS NOT NULL;

-- An admin key acts as the admin who made it.
ALTER TABLE api_keys
    ADD COLUMN admin_id uuid REFERENCES users,
    DROP CONSTRAINT api_keys_role_check,
    ADD CHECK (role IN ('partner', 'provider', 'admin')),
    ADD CHECK ((role = 'admin') = (admin_id IS NOT NULL));

CREATE TABLE second_factors (
    user_id uuid PRIMARY KEY REFERENCES users,
    sealed_secret bytea NOT NULL,
    -- The session that gave the password, and alone is shown the secret.
    begun_in uuid,
    -- Codes of this step and earlier ones are used up.
    last_step bigint NOT NULL DEFAULT 0,
    recovery_hashes bytea[] NOT NULL DEFAULT '{}',
    -- For a browser that has given the password, and has yet to give a code.
    challenge_hash bytea UNIQUE,
    challenge_expires_at timestamptz
);

ALTER TABLE organisation ADD COLUMN requires_second_factor boolean NOT NULL DEFAULT false;

ALTER TABLE users
    ADD COLUMN has_second_factor boolean NOT NULL DEFAULT false,
    ADD COLUMN verified_emails text[] NOT NULL DEFAULT '{}',
    -- A partner or staff gave `email`, and not the member.
    ADD COLUMN is_email_given boolean NOT NULL DEFAULT false;
UPDATE users SET verified_emails = ARRAY[verified_email] WHERE verified_email IS NOT NULL;
UPDATE users SET is_email_given = true WHERE email IS NOT NULL AND sign_in_email IS NULL
    AND issuer IS NULL;

ALTER TABLE mailed_links
    DROP CONSTRAINT mailed_links_purpose_check,
    ADD CHECK (purpose IN ('verify_address', 'reset_password', 'change_address'));

CREATE OR REPLACE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(u.staff_name, rtrim(d.first_name || ' ' || d.last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation, d.first_name,
    d.last_name, d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(coalesce(u.email, u.sign_in_email) = ANY (u.verified_emails), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at, u.agent_id, u.language,
    u.is_email_given AND u.email IS NOT NULL AS email_given, u.has_second_factor
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';
ALTER TABLE users DROP COLUMN verified_email;

CREATE OR REPLACE VIEW records.callers AS
SELECT s.id AS session_id, s.kind, s.cookie_hash, s.user_id, u.role, s.api_key_id, k.partner_id,
    k.provider_ids, u.language, s.token_hash, s.issued_by, u.has_second_factor
FROM sessions s
LEFT JOIN LATERAL (
    SELECT role, language, has_second_factor
    FROM users
    WHERE s.user_id IS NOT NULL AND id = s.user_id AND active OFFSET 0) u
    ON true
LEFT JOIN LATERAL (
    SELECT partner_id, provider_ids, revoked_at
    FROM api_keys
    WHERE s.api_key_id IS NOT NULL AND id = s.api_key_id OFFSET 0) k
    ON true
WHERE s.expires_at > now() AND k.revoked_at IS NULL;

CREATE OR REPLACE VIEW records.sessions AS
SELECT id, kind, false AS current, created_at, expires_at, issued_by FROM sessions;

CREATE OR REPLACE VIEW records.api_keys AS
SELECT id, name, role, provider_ids, hint, created_at, revoked_at, admin_id FROM api_keys;

CREATE OR REPLACE VIEW records.audit_events AS
SELECT e.id, e.subject_kind, e.subject_id, e.action, e.actor_kind, e.actor_id, e.changes, e.note,
    e.created_at,
    coalesce(
        (SELECT coalesce(u.staff_name, u.sign_in_email) FROM users u WHERE u.id = e.actor_id),
        (SELECT k.name FROM api_keys k WHERE k.id = e.actor_id)) AS actor_name,
    e.via_id,
    CASE WHEN e.via_id IS NOT NULL THEN coalesce(
        (SELECT u.staff_name FROM users u WHERE u.id = e.via_id),
        (SELECT k.name FROM api_keys k WHERE k.id = e.via_id)) END AS via_name
FROM audit_events e;
