ALTER TABLE organisation ADD COLUMN translations jsonb NOT NULL DEFAULT '{}';

-- What a preview showed, so that a file is not applied once that has moved.
ALTER TABLE policy_uploads ADD COLUMN previewed bigint;

-- What each import of members brought, so that it can be undone.
CREATE TABLE member_imports (
    id uuid PRIMARY KEY,
    benefit_id uuid REFERENCES benefits,
    families integer NOT NULL,
    policies integer NOT NULL,
    created_at timestamptz NOT NULL,
    undone_at timestamptz
);

CREATE TABLE imported_records (
    import_id uuid NOT NULL,
    user_id uuid NOT NULL,
    is_new_member boolean NOT NULL,
    policy_id uuid,
    PRIMARY KEY (user_id, import_id)
);
CREATE INDEX records_of_an_import ON imported_records (import_id);

CREATE VIEW records.member_imports AS
SELECT i.*, (SELECT name FROM benefits WHERE id = i.benefit_id) AS benefit_name FROM member_imports i;

-- Closed accounts that hold nothing, and that a job erases.
CREATE TABLE awaited_erasures (user_id uuid PRIMARY KEY REFERENCES users);

CREATE VIEW records.holdings AS
SELECT primary_user_id AS user_id FROM insurance_policies
UNION ALL
SELECT user_id FROM reservations;

CREATE OR REPLACE VIEW records.audit_events AS
SELECT e.id, e.subject_kind, e.subject_id, e.action, e.actor_kind, e.actor_id, e.changes, e.note,
    e.created_at,
    coalesce(
        (SELECT coalesce(u.staff_name, u.sign_in_email) FROM users u WHERE u.id = e.actor_id),
        (SELECT k.name FROM api_keys k WHERE k.id = e.actor_id)) AS actor_name,
    e.via_id,
    CASE WHEN e.via_id IS NOT NULL THEN coalesce(
        (SELECT u.staff_name FROM users u WHERE u.id = e.via_id),
        (SELECT k.name FROM api_keys k WHERE k.id = e.via_id)) END AS via_name,
    CASE e.subject_kind
        WHEN 'benefit' THEN (SELECT name FROM benefits WHERE id = e.subject_id)
        WHEN 'provider' THEN (SELECT name FROM benefit_providers WHERE id = e.subject_id)
        WHEN 'location' THEN (SELECT name FROM locations WHERE id = e.subject_id)
        WHEN 'studio' THEN (SELECT name FROM studios WHERE id = e.subject_id)
        WHEN 'api_key' THEN (SELECT name FROM api_keys WHERE id = e.subject_id)
    END AS subject_name
FROM audit_events e;
