-- What outside apps are told, and what they can list.
--
-- A change only notes what has happened, in `new_events` and `changed_records`. `put_in_order` then gives what has
-- been committed its place, one caller at a time. So a reader that goes on from a place misses nothing.

ALTER TABLE api_keys ADD COLUMN may_issue boolean NOT NULL DEFAULT false CHECK (NOT may_issue OR role = 'provider');

CREATE OR REPLACE VIEW records.api_keys AS
SELECT id, name, role, provider_ids, hint, created_at, revoked_at, admin_id, may_issue FROM api_keys;

ALTER TABLE webhook_endpoints
    ADD COLUMN is_self_made boolean NOT NULL DEFAULT false,
    ADD COLUMN answered_at timestamptz NOT NULL DEFAULT '-infinity';

ALTER TABLE outbox
    ADD COLUMN event_id uuid,
    -- Set for a try that is made early. It does not count, and the next is then due as before.
    ADD COLUMN scheduled_at timestamptz;

-- An endpoint that a key has added ends with that key, which may have been in the wrong hands.
CREATE OR REPLACE VIEW live_webhook_endpoints AS
SELECT w.id, w.url, w.secret, k.partner_id, k.provider_ids, k.role, k.may_issue
FROM webhook_endpoints w JOIN api_keys k ON k.id = w.api_key_id
WHERE w.removed_at IS NULL AND w.switched_off_at IS NULL AND EXISTS (
    SELECT FROM api_keys live
    WHERE live.revoked_at IS NULL AND (live.id = k.id OR live.partner_id = k.partner_id AND NOT w.is_self_made));

CREATE TABLE new_events (
    id uuid NOT NULL,
    type text NOT NULL,
    -- The record that it is about.
    subject_id uuid NOT NULL,
    user_id uuid NOT NULL,
    provider_id uuid,
    -- `all`: the partner, the provider and admins. `issuers`: the same, but a provider needs `may_issue`.
    -- `issuer`: only such a provider. `admins`: only they.
    audience text NOT NULL CHECK (audience IN ('all', 'issuers', 'issuer', 'admins')),
    data jsonb NOT NULL,
    created_at timestamptz NOT NULL,
    serial bigint GENERATED ALWAYS AS IDENTITY
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

CREATE TABLE events (
    position bigint PRIMARY KEY,
    id uuid NOT NULL,
    type text NOT NULL,
    user_id uuid NOT NULL,
    partner_id uuid,
    provider_id uuid,
    audience text NOT NULL,
    data jsonb NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE INDEX events_of_partner ON events (partner_id, position) WHERE partner_id IS NOT NULL;
CREATE INDEX events_of_provider ON events (provider_id, position) WHERE provider_id IS NOT NULL;
CREATE INDEX events_of_member ON events (user_id);

CREATE TABLE feed (
    is_only_row boolean PRIMARY KEY DEFAULT true CHECK (is_only_row),
    last_position bigint NOT NULL DEFAULT 0,
    last_stamp bigint NOT NULL,
    -- Cursors from which a reader would miss events: those have been cleared, or a restore has lost them.
    dead_cursors int8multirange NOT NULL DEFAULT '{}'
);

-- It begins as `id` does, which keeps a list by id in order.
CREATE FUNCTION id_near(id uuid) RETURNS uuid LANGUAGE sql VOLATILE
RETURN (left(id::text, 28) || left(gen_random_uuid()::text, 8))::uuid;

CREATE FUNCTION reaches(audience text, key_role text, may_issue boolean) RETURNS boolean LANGUAGE sql IMMUTABLE
RETURN CASE key_role
    WHEN 'admin' THEN audience <> 'issuer'
    WHEN 'partner' THEN audience IN ('all', 'issuers')
    ELSE audience = 'all' OR may_issue AND audience <> 'admins' END;

CREATE FUNCTION data_for(key_role text, data jsonb, member uuid) RETURNS jsonb LANGUAGE sql STABLE
RETURN CASE key_role
    WHEN 'partner' THEN data || jsonb_build_object('external_id', (SELECT external_id FROM users WHERE id = member))
    ELSE data END;

CREATE FUNCTION without_personal_fields(data jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE
RETURN data || (
    SELECT coalesce(jsonb_object_agg(field, NULL::text), '{}') FROM jsonb_object_keys(data) field
    WHERE field IN ('external_id', 'external_policy_id', 'died_on'));

CREATE FUNCTION queue_webhooks() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO outbox (id, channel, kind, subject_id, endpoint_id, event_id, payload, due_at, created_at)
    SELECT id_near(e.id), 'webhook', e.type, e.subject_id, w.id, e.id, data_for(w.role, e.data, e.user_id), e.created_at, e.created_at
    FROM live_webhook_endpoints w
    JOIN added e ON reaches(e.audience, w.role, w.may_issue) AND CASE w.role
        WHEN 'partner' THEN w.partner_id = (SELECT partner_id FROM users WHERE id = e.user_id)
        WHEN 'provider' THEN e.provider_id = ANY (w.provider_ids)
        ELSE true END;
    RETURN NULL;
END $$;

CREATE TRIGGER queue_webhooks AFTER INSERT ON new_events REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION queue_webhooks();

-- An entry as an event shows it. It has no reference or reason, since those can name a person.
CREATE FUNCTION entry_in_event(e premium_entries, p insurance_policies) RETURNS jsonb LANGUAGE sql STABLE
RETURN jsonb_build_object(
    'id', e.id, 'policy_id', e.policy_id, 'user_id', p.primary_user_id, 'benefit_provider_id', e.provider_id,
    'method', e.method, 'amount', abs(e.amount), 'currency', p.premium_amounts ->> 'currency',
    'receipt_number', written_receipt_number(e.receipt_number), 'of_entry', coalesce(e.reverses, nullif(e.payment_id, e.id)),
    'received_on', coalesce(e.received_on, e.entered_on));

CREATE OR REPLACE VIEW records.policies AS
SELECT p.id, p.benefit_id, p.plan_code, p.status, p.primary_user_id, p.premium_amounts,
    p.annual_amount_due, p.nominee_details, p.external_policy_id, p.start_date, p.end_date,
    p.activated_at, p.renewal_of, p.revision, p.created_at, p.last_modified_at, p.benefit_version,
    (SELECT b.name FROM benefits b WHERE b.id = p.benefit_id) AS benefit_name,
    coalesce(
        CASE WHEN p.people_shape = (SELECT person_shape()) THEN p.people END, people_of(p.id)
    ) AS people,
    (SELECT json_build_object('id', r.id, 'kind', r.kind, 'asked_on', r.asked_on)
     FROM policy_requests r WHERE r.policy_id = p.id AND r.state = 'waiting') AS waiting_request,
    (SELECT n.id FROM live_renewals n WHERE n.renewal_of = p.id) AS renewal_id,
    coalesce((SELECT a.due_amount FROM premium_accounts a WHERE a.id = p.id), 0) AS due_amount
FROM insurance_policies p;

-- A member stands for their policies too.
CREATE TABLE changed_records (
    policy_id uuid,
    user_id uuid
) WITH (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 2000);

CREATE TABLE listed_policies (
    id uuid PRIMARY KEY,
    -- Null while the partner may not read the member.
    partner_id uuid,
    provider_id uuid NOT NULL,
    status text NOT NULL,
    standing text,
    created_at timestamptz NOT NULL,
    -- In microseconds. No two rows have the same.
    stamp bigint NOT NULL
);

CREATE TABLE listed_members (
    id uuid PRIMARY KEY,
    partner_id uuid NOT NULL,
    status text NOT NULL,
    created_at timestamptz NOT NULL,
    stamp bigint NOT NULL
);

CREATE FUNCTION member_status(u users) RETURNS text LANGUAGE sql STABLE
RETURN CASE
    WHEN u.active THEN 'active'
    WHEN u.erased_at IS NOT NULL THEN 'erased'
    WHEN EXISTS (SELECT FROM deaths WHERE user_id = u.id AND is_holder) THEN 'died'
    ELSE 'switched_off' END;

CREATE VIEW policies_to_list AS
SELECT p.id,
    (SELECT partner_id FROM users u
     WHERE u.id = p.primary_user_id AND partner_id IS NOT NULL AND member_status(u) IN ('active', 'died')) AS partner_id,
    p.provider_id, p.status, (SELECT standing FROM premium_accounts WHERE id = p.id) AS standing, p.created_at
FROM insurance_policies p;

CREATE FUNCTION microseconds(moment timestamptz) RETURNS bigint LANGUAGE sql IMMUTABLE
RETURN extract(epoch FROM moment - timestamptz 'epoch') * 1000000;

INSERT INTO listed_policies SELECT *, microseconds(now()) + row_number() OVER (ORDER BY created_at, id) FROM policies_to_list;
INSERT INTO listed_members
SELECT id, partner_id, member_status(u), created_at, microseconds(now()) + row_number() OVER (ORDER BY created_at, id)
FROM users u WHERE partner_id IS NOT NULL;
INSERT INTO feed (last_stamp) SELECT greatest(0, (SELECT max(stamp) FROM listed_policies), (SELECT max(stamp) FROM listed_members));

CREATE INDEX policies_of_partner ON listed_policies (partner_id, stamp) WHERE partner_id IS NOT NULL;
CREATE INDEX policies_of_partner_by_status ON listed_policies (partner_id, status, stamp) WHERE partner_id IS NOT NULL;
CREATE INDEX policies_of_provider ON listed_policies (provider_id, stamp);
CREATE INDEX policies_of_provider_by_status ON listed_policies (provider_id, status, stamp);
CREATE INDEX policies_of_provider_by_standing ON listed_policies (provider_id, standing, stamp) INCLUDE (status);
CREATE INDEX policies_by_stamp ON listed_policies (stamp);
CREATE INDEX members_of_partner ON listed_members (partner_id, stamp) INCLUDE (status);

CREATE VIEW records.partner_policies AS
SELECT p.*, (SELECT external_id FROM users WHERE id = p.primary_user_id) FROM records.policies p;

CREATE VIEW records.partner_members AS
SELECT m.id, u.external_id, m.status, timestamptz 'epoch' + m.stamp * interval '1 microsecond' AS updated_at,
    CASE WHEN m.status IN ('active', 'died') THEN to_json(u) END AS details
FROM listed_members m JOIN records.users u USING (id);

CREATE FUNCTION note_policy() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_records (policy_id) VALUES (NEW.id);
    RETURN NULL;
END $$;

CREATE FUNCTION note_renewed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_records (policy_id) VALUES (NEW.renewal_of);
    RETURN NULL;
END $$;

CREATE FUNCTION note_policy_of() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_records (policy_id) VALUES (NEW.policy_id);
    RETURN NULL;
END $$;

CREATE FUNCTION note_member() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_records (user_id) VALUES (NEW.id);
    RETURN NULL;
END $$;

CREATE FUNCTION note_member_of() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_records (user_id) VALUES (coalesce(NEW.user_id, OLD.user_id));
    RETURN NULL;
END $$;

CREATE FUNCTION note_policies_of_benefit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO changed_records (policy_id) SELECT id FROM insurance_policies WHERE benefit_id = NEW.id;
    RETURN NULL;
END $$;

-- A new policy is noted with its account.
CREATE TRIGGER note_change AFTER UPDATE ON insurance_policies FOR EACH ROW EXECUTE FUNCTION note_policy();
CREATE TRIGGER note_change AFTER INSERT OR UPDATE OF standing ON premium_accounts FOR EACH ROW EXECUTE FUNCTION note_policy();
CREATE TRIGGER note_renewed AFTER INSERT OR UPDATE OF status ON insurance_policies
FOR EACH ROW WHEN (NEW.renewal_of IS NOT NULL) EXECUTE FUNCTION note_renewed();
CREATE TRIGGER note_change AFTER INSERT OR UPDATE OF state ON policy_requests FOR EACH ROW EXECUTE FUNCTION note_policy_of();
CREATE TRIGGER note_new AFTER INSERT ON users FOR EACH ROW WHEN (NEW.partner_id IS NOT NULL) EXECUTE FUNCTION note_member();
CREATE TRIGGER note_change AFTER UPDATE ON users FOR EACH ROW WHEN (NEW.role = 'member' AND OLD.* IS DISTINCT FROM NEW.*) EXECUTE FUNCTION note_member();
CREATE TRIGGER note_change AFTER UPDATE ON dependants FOR EACH ROW EXECUTE FUNCTION note_member_of();
CREATE TRIGGER note_change AFTER INSERT OR UPDATE OR DELETE ON deaths FOR EACH ROW EXECUTE FUNCTION note_member_of();
CREATE TRIGGER note_change AFTER UPDATE ON benefits FOR EACH ROW WHEN (OLD.name <> NEW.name) EXECUTE FUNCTION note_policies_of_benefit();

-- True if more may be waiting.
CREATE FUNCTION put_in_order(now timestamptz) RETURNS boolean LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    batch CONSTANT integer := 5000;
    head feed;
    placed bigint;
    taken bigint;
    stamped bigint;
    policy_ids uuid[];
    user_ids uuid[];
BEGIN
    IF NOT EXISTS (SELECT FROM new_events) AND NOT EXISTS (SELECT FROM changed_records) THEN
        RETURN false;
    END IF;
    SELECT * INTO head FROM feed FOR UPDATE;

    WITH moved AS (
        DELETE FROM new_events WHERE ctid = ANY (ARRAY(SELECT ctid FROM new_events ORDER BY serial LIMIT batch)) RETURNING *)
    INSERT INTO events
    SELECT head.last_position + row_number() OVER (ORDER BY serial), id, type, user_id,
        (SELECT partner_id FROM users WHERE id = moved.user_id), provider_id, audience, data, created_at
    FROM moved;
    GET DIAGNOSTICS placed = ROW_COUNT;

    WITH moved AS (
        DELETE FROM changed_records WHERE ctid = ANY (ARRAY(SELECT ctid FROM changed_records LIMIT batch)) RETURNING *)
    SELECT count(*), array_agg(policy_id), array_agg(DISTINCT user_id) INTO taken, policy_ids, user_ids FROM moved;
    head.last_stamp := greatest(head.last_stamp, microseconds(now));

    INSERT INTO listed_members
    SELECT u.*, head.last_stamp + row_number() OVER ()
    FROM unnest(user_ids) changed (id),
    LATERAL (SELECT id, partner_id, member_status(users), created_at FROM users WHERE id = changed.id AND partner_id IS NOT NULL OFFSET 0) u
    ON CONFLICT (id) DO UPDATE SET status = excluded.status, stamp = excluded.stamp;
    GET DIAGNOSTICS stamped = ROW_COUNT;
    head.last_stamp := head.last_stamp + stamped;

    INSERT INTO listed_policies
    SELECT p.*, head.last_stamp + row_number() OVER (ORDER BY p.id)
    FROM (
        SELECT unnest(policy_ids)
        UNION SELECT unnest(ARRAY(SELECT id FROM insurance_policies WHERE primary_user_id = member)) FROM unnest(user_ids) member) changed (id),
    LATERAL (SELECT * FROM policies_to_list WHERE id = changed.id OFFSET 0) p
    ON CONFLICT (id) DO UPDATE
    SET partner_id = excluded.partner_id, status = excluded.status, standing = excluded.standing, stamp = excluded.stamp;
    GET DIAGNOSTICS stamped = ROW_COUNT;

    UPDATE feed SET last_position = last_position + placed, last_stamp = head.last_stamp + stamped;
    RETURN batch IN (placed, taken);
END $$;

-- Positions that the lost time gave out are never given again.
CREATE FUNCTION skip_lost_positions() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    beyond bigint := microseconds(clock_timestamp());
BEGIN
    UPDATE feed SET last_position = beyond, dead_cursors = dead_cursors + int8multirange(int8range(last_position + 1, beyond))
    WHERE last_position < beyond;
    RETURN NEW;
END $$;

CREATE TRIGGER skip_lost_positions AFTER INSERT OR UPDATE OF noticed_at ON holds
FOR EACH ROW WHEN (NEW.cause = 'restore') EXECUTE FUNCTION skip_lost_positions();

-- The unpaid invoices that admins' apps have been told of.
CREATE TABLE told_invoices (id text PRIMARY KEY);
INSERT INTO told_invoices SELECT id FROM overdue_invoices;
