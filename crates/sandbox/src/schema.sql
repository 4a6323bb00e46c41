-- Runs at every start, so each statement must be repeatable.
SET client_min_messages = warning;

CREATE SCHEMA IF NOT EXISTS sandbox;

CREATE TABLE IF NOT EXISTS sandbox.clock (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    held_at timestamptz
);
INSERT INTO sandbox.clock DEFAULT VALUES ON CONFLICT DO NOTHING;

CREATE TABLE IF NOT EXISTS sandbox.patients (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    resource jsonb NOT NULL
);
CREATE INDEX IF NOT EXISTS patients_by_content ON sandbox.patients USING gin (resource jsonb_path_ops) WITH (fastupdate = off);

CREATE TABLE IF NOT EXISTS sandbox.wallet_accounts (
    id text PRIMARY KEY,
    status text NOT NULL,
    origin text,
    own bigint NOT NULL CHECK (own >= 0),
    others bigint NOT NULL CHECK (others >= 0)
);

CREATE TABLE IF NOT EXISTS sandbox.wallet_entries (
    id text PRIMARY KEY,
    account_id text NOT NULL REFERENCES sandbox.wallet_accounts,
    kind text NOT NULL,
    own bigint NOT NULL,
    others bigint NOT NULL,
    idempotency_key text,
    -- For a refund: the payment that it gives back.
    payment_id text,
    UNIQUE (account_id, idempotency_key)
);
ALTER TABLE sandbox.wallet_entries ADD COLUMN IF NOT EXISTS gateway_ref text,
    ADD COLUMN IF NOT EXISTS description text,
    ADD COLUMN IF NOT EXISTS merchant_id text,
    ADD COLUMN IF NOT EXISTS created_at timestamptz;

CREATE TABLE IF NOT EXISTS sandbox.stripe_objects (
    kind text,
    id text,
    -- Null once it has been removed.
    body jsonb,
    PRIMARY KEY (kind, id)
);

CREATE TABLE IF NOT EXISTS sandbox.mails (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    raw bytea NOT NULL
);

CREATE TABLE IF NOT EXISTS sandbox.razorpay_links (
    id text PRIMARY KEY,
    reference_id text UNIQUE,
    amount bigint NOT NULL,
    description text NOT NULL,
    callback_url text,
    status text NOT NULL,
    payment_id text UNIQUE,
    -- These are Unix times.
    expire_by bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL
);
ALTER TABLE sandbox.razorpay_links ADD COLUMN IF NOT EXISTS notes jsonb;
CREATE INDEX IF NOT EXISTS open_razorpay_links ON sandbox.razorpay_links (expire_by) WHERE status = 'created';

CREATE TABLE IF NOT EXISTS sandbox.razorpay_refunds (
    id text PRIMARY KEY,
    payment_id text NOT NULL,
    amount bigint NOT NULL,
    receipt text,
    idempotency_key text UNIQUE,
    request jsonb NOT NULL,
    status text NOT NULL,
    -- The status that a pending one ends in.
    outcome text NOT NULL,
    created_at bigint NOT NULL
);
ALTER TABLE sandbox.razorpay_refunds DROP CONSTRAINT IF EXISTS razorpay_refunds_payment_id_fkey;
CREATE INDEX IF NOT EXISTS razorpay_refunds_by_payment ON sandbox.razorpay_refunds (payment_id);

-- Whatever moves the account's balance: payments, refunds and adjustments.
CREATE TABLE IF NOT EXISTS sandbox.razorpay_items (
    id text PRIMARY KEY,
    type text NOT NULL,
    link_id text,
    payment_id text,
    dispute_id text,
    -- Before the fee. Money that leaves is negative.
    amount bigint NOT NULL,
    fee bigint NOT NULL,
    created_at bigint NOT NULL,
    settlement_id text,
    settled_at bigint
);
CREATE INDEX IF NOT EXISTS razorpay_items_by_link ON sandbox.razorpay_items (link_id);
INSERT INTO sandbox.razorpay_items (id, type, link_id, amount, fee, created_at, settled_at)
SELECT payment_id, 'payment', id, amount, 0, updated_at, updated_at
FROM sandbox.razorpay_links WHERE payment_id IS NOT NULL
ON CONFLICT DO NOTHING;

CREATE TABLE IF NOT EXISTS sandbox.razorpay_disputes (
    id text PRIMARY KEY,
    payment_id text NOT NULL UNIQUE,
    amount bigint NOT NULL,
    status text NOT NULL,
    created_at bigint NOT NULL
);

-- Those that wait to be delivered.
CREATE TABLE IF NOT EXISTS sandbox.razorpay_events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    body jsonb NOT NULL
);
