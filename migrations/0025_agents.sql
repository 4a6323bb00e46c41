ALTER TABLE users
    DROP CONSTRAINT users_role_check,
    ADD CONSTRAINT users_role_check CHECK (role IN ('member', 'agent', 'staff', 'admin')) NOT VALID,
    ADD COLUMN agent_id uuid REFERENCES users;
CREATE INDEX members_by_agent ON users (agent_id, created_at, id) WHERE agent_id IS NOT NULL;
CREATE INDEX sales_by_agent ON audit_events (created_at) WHERE actor_kind = 'agent' AND action = 'purchased';

-- With one, a member who was enrolled at a desk chooses an email address and a password.
CREATE TABLE handover_links (
    user_id uuid PRIMARY KEY REFERENCES users,
    secret_hash bytea NOT NULL UNIQUE,
    issued_by uuid REFERENCES users,
    expires_at timestamptz NOT NULL
);

CREATE OR REPLACE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(u.staff_name, rtrim(d.first_name || ' ' || d.last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation, d.first_name,
    d.last_name, d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(u.verified_email = coalesce(u.email, u.sign_in_email), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at, u.agent_id
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';

CREATE OR REPLACE VIEW records.memberships AS
SELECT id, partner_id, active, agent_id FROM users WHERE role = 'member';
