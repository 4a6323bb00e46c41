-- Set when the endpoint answers 410.
ALTER TABLE webhook_endpoints ADD COLUMN switched_off_at timestamptz;

CREATE OR REPLACE VIEW live_webhook_endpoints AS
SELECT w.id, w.url, w.secret, k.partner_id, k.provider_ids
FROM webhook_endpoints w JOIN api_keys k ON k.id = w.api_key_id
WHERE w.removed_at IS NULL AND w.switched_off_at IS NULL AND EXISTS (
    SELECT FROM api_keys live
    WHERE live.revoked_at IS NULL AND (live.id = k.id OR live.partner_id = k.partner_id));

CREATE OR REPLACE VIEW records.webhook_endpoints AS
SELECT w.id, w.api_key_id, w.url, w.created_at,
    (SELECT k.name FROM api_keys k WHERE k.id = w.api_key_id) AS api_key_name,
    EXISTS (SELECT FROM live_webhook_endpoints live WHERE live.id = w.id) AS active,
    w.switched_off_at
FROM webhook_endpoints w;

ALTER TABLE outbox
    -- An admin has seen that it was given up, and wants no more tries.
    ADD COLUMN is_dismissed boolean NOT NULL DEFAULT false,
    -- Each endpoint has a lane of its own, and mail has one, so that none waits for another.
    ADD COLUMN lane uuid NOT NULL
        GENERATED ALWAYS AS (coalesce(endpoint_id, '00000000-0000-0000-0000-000000000000')) STORED;
DROP INDEX waiting_messages;
CREATE INDEX waiting_messages ON outbox (lane, can_wait, due_at, id) WHERE state = 'waiting';

-- Those that an admin has yet to see to, and that could be sent.
CREATE VIEW given_up_messages AS
SELECT id FROM outbox
WHERE state = 'failed' AND NOT is_dismissed
    AND (channel = 'mail' OR endpoint_id IN (SELECT id FROM live_webhook_endpoints));
