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
