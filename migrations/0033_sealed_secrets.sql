-- Tokens are now signed with a secret that comes from the key, so none of these is good any more.
DELETE FROM sessions WHERE kind = 'token';
ALTER TABLE sessions ADD CHECK ((kind = 'token') = (token_hash IS NOT NULL));

-- It opens nothing by itself. It outlasts a change of key, so that a repeated request is still known.
ALTER TABLE installation RENAME COLUMN generated_secret TO idempotency_salt;

-- All that is sealed under the key.
CREATE VIEW stored_secrets AS
SELECT 'endpoint' AS kind, uuid_send(id) AS id, secret AS value
FROM webhook_endpoints WHERE removed_at IS NULL
UNION ALL
SELECT 'factor', uuid_send(user_id), sealed_secret FROM second_factors
UNION ALL
SELECT 'answer', key_hash, sealed_answer FROM idempotent_answers WHERE expires_at > now();

DELETE FROM idempotent_answers WHERE expires_at <= now();
