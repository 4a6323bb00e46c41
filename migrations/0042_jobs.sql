-- Background work. One row at a time has a given key, which is its kind and its subject.
CREATE TABLE jobs (
    key text PRIMARY KEY,
    kind text NOT NULL,
    subject jsonb NOT NULL,
    -- Both are in business time.
    due_at timestamptz NOT NULL,
    queued_at timestamptz NOT NULL,
    -- Part of a pass over many things, which gives way to other jobs.
    can_wait boolean NOT NULL DEFAULT false,
    failures integer NOT NULL DEFAULT 0,
    last_failure text,
    leased_until timestamptz,
    -- It was queued again while it ran, so this run is not its last.
    is_requeued boolean NOT NULL DEFAULT false
);
CREATE INDEX jobs_in_order ON jobs (can_wait, due_at);
CREATE INDEX failing_jobs ON jobs (failures) WHERE failures > 0;

DO $$
BEGIN
    IF to_regclass('graphile_worker._private_jobs') IS NOT NULL THEN
        INSERT INTO jobs (key, kind, subject, due_at, queued_at, can_wait, failures, last_failure)
        SELECT concat(work ->> 'kind', ':', work ->> 'subject'), work ->> 'kind',
            coalesce(work -> 'subject', 'null'), (payload ->> 'due_at')::timestamptz,
            least(now(), (payload ->> 'due_at')::timestamptz), priority > 0,
            (payload ->> 'failures')::integer, payload ->> 'last_failure'
        FROM graphile_worker._private_jobs, LATERAL (SELECT payload::jsonb -> 'work' AS work) w
        ORDER BY (payload ->> 'due_at')::timestamptz
        ON CONFLICT DO NOTHING;
        DROP SCHEMA graphile_worker CASCADE;
    END IF;
END $$;

ALTER TABLE turns RENAME TO leases;
ALTER INDEX turns_pkey RENAME TO leases_pkey;
