CREATE TABLE webhook_endpoints (
    id uuid PRIMARY KEY,
    -- It gets the events of the data that this key may read.
    api_key_id uuid NOT NULL CONSTRAINT endpoint_has_key REFERENCES api_keys,
    url text NOT NULL,
    secret bytea NOT NULL,
    created_at timestamptz NOT NULL,
    removed_at timestamptz
);

-- A partner's endpoints outlive the rotation of its key.
CREATE VIEW live_webhook_endpoints AS
SELECT w.id, w.url, w.secret, k.partner_id, k.provider_ids
FROM webhook_endpoints w JOIN api_keys k ON k.id = w.api_key_id
WHERE w.removed_at IS NULL AND EXISTS (
    SELECT FROM api_keys live WHERE live.revoked_at IS NULL AND (live.id = k.id OR live.partner_id = k.partner_id));

-- Written in the transaction of the change that it tells of.
CREATE TABLE outbox (
    id uuid PRIMARY KEY,
    channel text NOT NULL CHECK (channel IN ('mail', 'webhook')),
    kind text NOT NULL,
    subject_id uuid NOT NULL,
    recipient text,
    endpoint_id uuid REFERENCES webhook_endpoints,
    -- A mail is written only when it is sent, so no link that signs anyone in is kept here.
    payload jsonb NOT NULL,
    once_key text UNIQUE,
    -- Someone who waits for a link goes before a large import's mail.
    can_wait boolean NOT NULL DEFAULT true,
    state text NOT NULL DEFAULT 'waiting' CHECK (state IN ('waiting', 'sent', 'failed', 'dropped')),
    attempts integer NOT NULL DEFAULT 0,
    last_result text,
    due_at timestamptz NOT NULL,
    leased_until timestamptz,
    created_at timestamptz NOT NULL,
    CHECK ((channel = 'mail') = (recipient IS NOT NULL) AND (channel = 'webhook') = (endpoint_id IS NOT NULL))
);
CREATE INDEX waiting_messages ON outbox (channel, can_wait, due_at, id) WHERE state = 'waiting';
CREATE INDEX messages_by_time ON outbox (created_at, id);

ALTER TABLE users ADD COLUMN verified_email text;

CREATE TABLE mailed_links (
    secret_hash bytea PRIMARY KEY,
    purpose text NOT NULL CHECK (purpose IN ('verify_address', 'reset_password')),
    user_id uuid NOT NULL REFERENCES users,
    address text NOT NULL,
    expires_at timestamptz NOT NULL
);

ALTER TABLE migration_invitations ADD COLUMN mailed_secret_hashes bytea[] NOT NULL DEFAULT '{}';
