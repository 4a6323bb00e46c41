ALTER TABLE organisation
    ADD COLUMN privacy_notice text,
    ADD COLUMN retention_years integer NOT NULL DEFAULT 10,
    ADD COLUMN privacy_version integer NOT NULL DEFAULT 1;

ALTER TABLE users
    ADD COLUMN privacy_version integer,
    ADD COLUMN privacy_accepted_at timestamptz,
    ADD COLUMN erased_at timestamptz,
    -- For an erased member whose policies are still kept: the last day of their cover.
    ADD COLUMN retained_from date;
CREATE INDEX retained_members ON users (retained_from) WHERE retained_from IS NOT NULL;

CREATE OR REPLACE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(u.staff_name, rtrim(d.first_name || ' ' || d.last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation, d.first_name,
    d.last_name, d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(coalesce(u.email, u.sign_in_email) = ANY (u.verified_emails), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at, u.agent_id, u.language,
    u.is_email_given AND u.email IS NOT NULL AS email_given, u.has_second_factor,
    u.privacy_version, u.privacy_accepted_at, u.erased_at
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';

-- An export has only the invitations that are surely the member's. An erasure also takes those to any
-- address that they have ever given, unless it is now someone else's.
CREATE FUNCTION invitations_of(member uuid, erasing boolean) RETURNS SETOF uuid LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT i.id FROM migration_invitations i, users u
    WHERE u.id = member
        AND (i.email = ANY (u.verified_emails) OR (u.is_email_given AND i.email = u.email))
    UNION
    SELECT i.id FROM migration_invitations i, audit_events e
    WHERE erasing AND e.subject_id = member
        AND i.email IN (e.changes #>> '{sign_in_email,to}', e.changes #>> '{email,to}')
        AND NOT EXISTS (SELECT FROM users WHERE sign_in_email = i.email AND id <> member)
    UNION
    SELECT s.invitation_id FROM migration_submissions s
    JOIN reservations r ON r.id = s.reservation_id
    WHERE r.user_id = member;
END;

-- What the audit log and the outbox know a member's records by.
CREATE FUNCTION subjects_of(member uuid, erasing boolean) RETURNS uuid[] LANGUAGE sql STABLE
RETURN ARRAY(
    SELECT member
    UNION ALL SELECT id FROM dependants WHERE user_id = member
    UNION ALL SELECT id FROM insurance_policies WHERE primary_user_id = member
    UNION ALL
    SELECT o.id FROM orders o JOIN insurance_policies p ON p.id = o.policy_id
    WHERE p.primary_user_id = member
    UNION ALL SELECT id FROM reservations WHERE user_id = member
    UNION ALL SELECT invitations_of(member, erasing));

CREATE FUNCTION is_erased(kind text, subject uuid) RETURNS boolean LANGUAGE sql STABLE RETURN
    EXISTS (SELECT FROM migration_invitations WHERE kind = 'invitation' AND id = subject
        AND email = '')
    OR EXISTS (
        SELECT FROM users
        WHERE erased_at IS NOT NULL AND id = CASE kind
            WHEN 'account' THEN subject
            WHEN 'dependant' THEN (SELECT user_id FROM dependants WHERE id = subject)
            WHEN 'policy' THEN (SELECT primary_user_id FROM insurance_policies WHERE id = subject)
            WHEN 'order' THEN (SELECT user_id FROM orders WHERE id = subject)
            WHEN 'lockout' THEN (SELECT user_id FROM reservations WHERE id = subject)
        END);

CREATE FUNCTION erased(value text) RETURNS text LANGUAGE sql IMMUTABLE STRICT RETURN 'Erased';

-- A field keeps its values only if it is listed as saying nothing of a person.
CREATE FUNCTION without_personal_values(changes jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE RETURN (
    SELECT coalesce(jsonb_object_agg(key, CASE
        WHEN key IN (
            'amount', 'autopay', 'benefit_id', 'dependant_ids', 'effective_date', 'end_date', 'for_date',
            'method', 'plan_code', 'premium_amounts', 'premium_period', 'privacy_version', 'role',
            'start_date', 'status') THEN value
        ELSE jsonb_build_object('from', erased(value ->> 'from'), 'to', erased(value ->> 'to')) END), '{}')
    FROM jsonb_each(changes));

CREATE FUNCTION without_erased_tenants(report jsonb) RETURNS jsonb LANGUAGE sql STABLE RETURN
    jsonb_set(report, '{locations}', to_jsonb(ARRAY(
        SELECT jsonb_set(location, '{rows}', to_jsonb(ARRAY(
            SELECT line || coalesce((
                SELECT '{"member_name": "Erased"}'::jsonb
                FROM reservations r JOIN users u ON u.id = r.user_id
                WHERE r.id = (line ->> 'reservation_id')::uuid AND u.erased_at IS NOT NULL
                    AND u.retained_from IS NULL), '{}')
            FROM jsonb_array_elements(location -> 'rows') line)))
        FROM jsonb_array_elements(report -> 'locations') location)));

-- These three tables are still only added to, but for one change: an erased member's values may be blanked.
DROP TRIGGER append_only ON audit_events;
CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON audit_events
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE TRIGGER only_erasure BEFORE UPDATE ON audit_events FOR EACH ROW
    WHEN (NOT is_erased(OLD.subject_kind, OLD.subject_id)
        OR to_jsonb(NEW) <> to_jsonb(OLD) || jsonb_build_object(
        'changes', without_personal_values(OLD.changes), 'note', erased(OLD.note)))
    EXECUTE FUNCTION refuse_change();

DROP TRIGGER append_only ON premium_entries;
CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON premium_entries
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE TRIGGER only_erasure BEFORE UPDATE ON premium_entries FOR EACH ROW
    WHEN (NOT is_erased('policy', OLD.policy_id)
        OR to_jsonb(NEW) <> to_jsonb(OLD) || jsonb_build_object(
        'member_name', erased(OLD.member_name), 'policy_number', erased(OLD.policy_number),
        'reference', erased(OLD.reference), 'reason', erased(OLD.reason)))
    EXECUTE FUNCTION refuse_change();

DROP TRIGGER append_only ON report_filings;
CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON report_filings
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE TRIGGER only_erasure BEFORE UPDATE ON report_filings FOR EACH ROW
    WHEN (NEW.report = OLD.report OR to_jsonb(NEW) <> to_jsonb(OLD) || jsonb_build_object(
        'report', without_erased_tenants(OLD.report), 'pdf', ''::bytea))
    EXECUTE FUNCTION refuse_change();
