-- The language that the user has chosen, as the name of its folder.
ALTER TABLE users ADD COLUMN language text;

CREATE OR REPLACE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(u.staff_name, rtrim(d.first_name || ' ' || d.last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation, d.first_name,
    d.last_name, d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(u.verified_email = coalesce(u.email, u.sign_in_email), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at, u.agent_id, u.language
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';

CREATE OR REPLACE VIEW records.callers AS
SELECT s.id AS session_id, s.kind, s.cookie_hash, s.user_id, u.role, s.api_key_id, k.partner_id,
    k.provider_ids, u.language
FROM sessions s
LEFT JOIN LATERAL (
    SELECT role, language
    FROM users
    WHERE s.user_id IS NOT NULL AND id = s.user_id AND active OFFSET 0) u
    ON true
LEFT JOIN LATERAL (
    SELECT partner_id, provider_ids, revoked_at
    FROM api_keys
    WHERE s.api_key_id IS NOT NULL AND id = s.api_key_id OFFSET 0) k
    ON true
WHERE s.expires_at > now() AND k.revoked_at IS NULL;

-- The language of a mail, by what it is about: a user, a policy, a rental or an invitation.
CREATE VIEW records.mail_languages AS
SELECT id, language FROM users
UNION ALL SELECT p.id, u.language FROM insurance_policies p JOIN users u ON u.id = p.primary_user_id
UNION ALL SELECT r.id, u.language FROM reservations r JOIN users u ON u.id = r.user_id
UNION ALL SELECT i.id, u.language 
FROM migration_invitations i
JOIN users u ON u.sign_in_email = i.email;
