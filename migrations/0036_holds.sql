-- After a restore or a leap of the clock, time's work waits until an admin releases it.
CREATE TABLE holds (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    cause text NOT NULL CHECK (cause IN ('restore', 'clock')),
    -- The last moment that the data knew of.
    since timestamptz NOT NULL,
    noticed_at timestamptz NOT NULL,
    -- For a restore: whether the wallet and Razorpay have been asked what was paid since.
    is_searched boolean NOT NULL,
    search_failure text,
    released_at timestamptz
);
CREATE UNIQUE INDEX one_open_hold ON holds (cause) WHERE released_at IS NULL;

ALTER TABLE installation
    -- It stands still while the clock is on hold.
    ADD COLUMN clock_seen_at timestamptz,
    ADD COLUMN database_identity text;

-- It differs in any database that a dump of this one is loaded into.
CREATE FUNCTION database_identity() RETURNS text LANGUAGE sql STABLE
RETURN concat_ws(
    ':', (SELECT system_identifier FROM pg_control_system()),
    (SELECT oid FROM pg_database WHERE datname = current_database()),
    'installation'::regclass::oid);

-- The wallet's idempotency key. It is the same for a policy's day or year, whichever order asks,
-- so the wallet pays once even if the first order has been lost. Where it is null, the id is the key.
ALTER TABLE orders ADD COLUMN payment_key uuid;
CREATE FUNCTION payment_key(policy uuid, period text, day date) RETURNS uuid LANGUAGE sql IMMUTABLE
RETURN CASE WHEN period <> 'adjustment' THEN encode(
    substr(sha256(uuid_send(policy) || int4send(coalesce(day - date '0001-01-01', -1))), 1, 16),
    'hex')::uuid END;
CREATE INDEX orders_by_wallet ON orders (wallet_account_id, last_modified_at);

-- The wallets that are compared with their own records each night.
CREATE TABLE wallet_checks (
    account_id text PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    tried_at timestamptz NOT NULL DEFAULT '-infinity',
    compared_at timestamptz,
    failure text
);
CREATE INDEX wallet_checks_by_time ON wallet_checks (tried_at);
CREATE INDEX unread_wallets ON wallet_checks (tried_at) WHERE failure IS NOT NULL;

-- Where the wallet's or Razorpay's records differ from ours.
CREATE TABLE payment_differences (
    -- Of the order, the payment link or the refund.
    id uuid PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('entered', 'unplaced', 'mismatch', 'unknown_refund')),
    method text NOT NULL CHECK (method IN ('wallet', 'online')),
    user_id uuid REFERENCES users,
    policy_id uuid REFERENCES insurance_policies,
    wallet_account_id text,
    amount bigint NOT NULL,
    recorded_amount bigint NOT NULL,
    -- The wallet's id of the transaction, or Razorpay's of the link.
    reference text,
    -- What the payment says that it is for.
    purpose text,
    -- For a lost refund: the refund that has been made a payout because of it.
    repeated_by uuid,
    created_at timestamptz NOT NULL,
    closed_at timestamptz
);
CREATE INDEX open_differences ON payment_differences (created_at, id) WHERE closed_at IS NULL;
CREATE INDEX differences_by_wallet ON payment_differences (wallet_account_id);

CREATE VIEW records.payment_differences AS
SELECT f.id, f.kind, f.method, f.user_id, f.policy_id, f.wallet_account_id, f.amount,
    f.recorded_amount, f.reference, f.purpose, f.created_at, f.closed_at,
    (SELECT rtrim(d.first_name || ' ' || d.last_name) FROM dependants d
     WHERE d.user_id = f.user_id AND d.relationship = 'self') AS member_name
FROM payment_differences f;

-- Receipts were numbered after the backup too, and no one knows how far. The numbers go on from a
-- figure that grows by 100 a second, which no earlier copy of the data can have reached.
CREATE FUNCTION start_afresh_after_restore() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM setval('receipt_numbers', greatest(
        (SELECT last_value FROM receipt_numbers),
        (100 * extract(epoch FROM clock_timestamp() - timestamptz '2026-01-01T00:00:00Z'))::bigint));
    UPDATE wallet_checks SET tried_at = '-infinity';
    RETURN NEW;
END $$;

CREATE TRIGGER after_restore AFTER INSERT OR UPDATE OF noticed_at ON holds FOR EACH ROW
    WHEN (NEW.cause = 'restore') EXECUTE FUNCTION start_afresh_after_restore();
