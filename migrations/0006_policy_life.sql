ALTER TABLE insurance_policies
    ADD COLUMN renewal_of uuid REFERENCES insurance_policies,
    -- The one exception to "one open policy", and to unique numbers. A trigger keeps both true.
    ADD COLUMN follows_open_policy boolean NOT NULL DEFAULT false,
    ADD COLUMN shares_number boolean NOT NULL DEFAULT false,
    -- The day on which the present status began, and the day on which time ends it.
    ADD COLUMN status_since date,
    ADD COLUMN status_changes_on date,
    -- Null until a mid-term change makes it differ from the annual premium.
    ADD COLUMN annual_amount_due bigint CHECK (annual_amount_due > 0);

-- Makes the first pass work out the day.
UPDATE insurance_policies SET status_since = last_modified_at::date, status_changes_on = '1900-01-01';

DROP INDEX one_open_policy, one_open_policy_per_number;
CREATE UNIQUE INDEX one_open_policy ON insurance_policies (primary_user_id, benefit_id)
    WHERE is_open(status) AND NOT follows_open_policy;
CREATE UNIQUE INDEX one_open_policy_per_number ON insurance_policies (provider_id, lower(external_policy_id))
    WHERE is_open(status) AND external_policy_id IS NOT NULL AND NOT shares_number;
CREATE UNIQUE INDEX one_renewal ON insurance_policies (renewal_of)
    WHERE renewal_of IS NOT NULL AND status NOT IN ('rejected', 'cancelled');
CREATE VIEW live_renewals AS
    SELECT id, renewal_of, status, start_date FROM insurance_policies WHERE status NOT IN ('rejected', 'cancelled');
CREATE INDEX policies_by_next_change ON insurance_policies (status_changes_on) WHERE status_changes_on IS NOT NULL;
CREATE INDEX running_policies_by_end ON insurance_policies (end_date) WHERE is_open(status) AND status <> 'pending';

CREATE FUNCTION compare_with_renewed_policy() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    SELECT is_open(p.status), is_open(p.status) AND coalesce(lower(p.external_policy_id) = lower(NEW.external_policy_id), false)
    INTO NEW.follows_open_policy, NEW.shares_number
    FROM insurance_policies p WHERE p.id = NEW.renewal_of;
    RETURN NEW;
END $$;
CREATE TRIGGER compare_with_renewed_policy BEFORE INSERT OR UPDATE ON insurance_policies FOR EACH ROW
    WHEN (NEW.renewal_of IS NOT NULL) EXECUTE FUNCTION compare_with_renewed_policy();

CREATE FUNCTION compare_renewal_again() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE insurance_policies SET renewal_of = renewal_of WHERE renewal_of = NEW.id AND status NOT IN ('rejected', 'cancelled');
    RETURN NULL;
END $$;
CREATE TRIGGER compare_renewal_again AFTER UPDATE ON insurance_policies FOR EACH ROW
    WHEN (OLD.status <> 'pending' AND is_open(OLD.status) AND (NOT is_open(NEW.status) OR NEW.external_policy_id <> OLD.external_policy_id))
    EXECUTE FUNCTION compare_renewal_again();

CREATE TABLE policy_requests (
    id uuid PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    kind text NOT NULL CHECK (kind IN ('cancellation', 'change')),
    state text NOT NULL CHECK (state IN ('waiting', 'approved', 'declined', 'withdrawn')),
    asked_on date NOT NULL,
    quote jsonb NOT NULL,
    decided_on date,
    -- For an approved change: the daily premium of the days before it.
    daily_premium_before bigint,
    created_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX one_waiting_request ON policy_requests (policy_id) WHERE state = 'waiting';
CREATE INDEX requests_by_policy ON policy_requests (policy_id, created_at, id);
CREATE INDEX requests_by_state ON policy_requests (state, created_at, id);

ALTER TABLE orders DROP CONSTRAINT orders_premium_period_check,
    ADD CHECK (premium_period IN ('annual', 'daily', 'adjustment'));

-- Refunds that became owed in one transaction.
ALTER TABLE refunds ADD COLUMN batch timestamptz NOT NULL DEFAULT now();

-- A file that an admin has uploaded in the console, kept from its preview until it is applied.
CREATE TABLE policy_uploads (
    id uuid PRIMARY KEY,
    file_name text NOT NULL,
    file bytea NOT NULL,
    date_order text NOT NULL,
    stage text NOT NULL CHECK (stage IN ('checking', 'checked', 'applying', 'applied', 'interrupted')),
    percent smallint NOT NULL DEFAULT 0,
    counts jsonb,
    -- Renewed while a server is working on it.
    alive_at timestamptz NOT NULL
);

CREATE TABLE policy_upload_lines (
    id uuid PRIMARY KEY,
    upload_id uuid NOT NULL REFERENCES policy_uploads ON DELETE CASCADE,
    line jsonb NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE INDEX upload_lines_in_order ON policy_upload_lines (upload_id, created_at, id);

CREATE INDEX audit_events_by_time ON audit_events (created_at, id);
