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
