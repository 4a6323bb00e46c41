-- Every created_at comes from the application's business clock, so none has a default.
-- Expiry times use the wall clock, now().

CREATE EXTENSION IF NOT EXISTS pg_trgm;

CREATE TABLE installation (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    is_demo boolean NOT NULL,
    -- Signs tokens unless the settings give a secret.
    generated_secret bytea NOT NULL
);

CREATE TABLE api_keys (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    role text NOT NULL CHECK (role IN ('partner', 'provider')),
    -- The first key of a partner. Keys that succeed it share it, and so share its members.
    partner_id uuid REFERENCES api_keys,
    provider_ids uuid[] NOT NULL,
    key_hash bytea NOT NULL UNIQUE,
    hint text NOT NULL,
    created_at timestamptz NOT NULL,
    revoked_at timestamptz,
    CHECK ((role = 'partner') = (partner_id IS NOT NULL))
);

CREATE TABLE users (
    id uuid PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('member', 'staff', 'admin')),
    active boolean NOT NULL DEFAULT true,
    sign_in_email text CONSTRAINT one_account_per_email UNIQUE,
    password_hash text,
    partner_id uuid REFERENCES api_keys,
    -- The identity provider that knows this member by external_id.
    issuer text,
    external_id text,
    -- A member's name is on their own row in dependants.
    staff_name text,
    phone text,
    email text,
    address text,
    -- Lower-cased by the application, so that search does not depend on the database's locale.
    search_text text NOT NULL,
    created_at timestamptz NOT NULL,
    UNIQUE (partner_id, external_id),
    CHECK ((sign_in_email IS NULL) = (password_hash IS NULL)),
    CHECK (num_nonnulls(partner_id, issuer) = 0 OR role = 'member')
);
CREATE UNIQUE INDEX one_member_per_subject ON users (issuer, external_id) WHERE issuer IS NOT NULL;
CREATE INDEX users_by_role ON users (role, created_at, id);
CREATE INDEX users_by_text ON users USING gin (search_text gin_trgm_ops);

CREATE TABLE dependants (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    relationship text NOT NULL CHECK (relationship IN
        ('self', 'spouse', 'child', 'mother', 'father', 'mother_in_law', 'father_in_law', 'sibling')),
    salutation text NOT NULL CHECK (salutation IN ('mr', 'mrs', 'ms', 'master')),
    first_name text NOT NULL,
    last_name text NOT NULL,
    date_of_birth date NOT NULL,
    gender text NOT NULL CHECK (gender IN ('male', 'female', 'other')),
    -- People are never deleted: past policies still name them.
    active boolean NOT NULL DEFAULT true,
    created_at timestamptz NOT NULL,
    CHECK (active OR relationship <> 'self')
);
CREATE INDEX dependants_by_user ON dependants (user_id, created_at, id);
CREATE UNIQUE INDEX one_self_per_user ON dependants (user_id) WHERE relationship = 'self';

-- A cookie and a bearer token each stand on one row, so deleting it ends their access at once.
CREATE TABLE sessions (
    id uuid PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('browser', 'token')),
    user_id uuid REFERENCES users,
    -- With a user: the partner key that vouched for them.
    api_key_id uuid REFERENCES api_keys,
    cookie_hash bytea UNIQUE,
    created_at timestamptz NOT NULL,
    expires_at timestamptz NOT NULL,
    CHECK (user_id IS NOT NULL OR api_key_id IS NOT NULL),
    CHECK ((kind = 'browser') = (cookie_hash IS NOT NULL))
);
CREATE INDEX sessions_by_user ON sessions (user_id, created_at, id);

CREATE TABLE sign_in_links (
    secret_hash bytea PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    api_key_id uuid REFERENCES api_keys,
    expires_at timestamptz NOT NULL
);

CREATE TABLE sign_in_attempts (
    key_hash bytea PRIMARY KEY,
    attempts integer NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE TABLE idempotent_answers (
    key_hash bytea PRIMARY KEY,
    request_hash bytea NOT NULL,
    -- Encrypted with the caller's key, which is not stored: an answer may hold an API key.
    sealed_answer bytea NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE TABLE audit_events (
    id uuid PRIMARY KEY,
    subject_kind text NOT NULL,
    subject_id uuid NOT NULL,
    action text NOT NULL,
    actor_kind text NOT NULL,
    -- A user or an API key.
    actor_id uuid,
    changes jsonb NOT NULL,
    note text,
    request_id text,
    created_at timestamptz NOT NULL
);
CREATE INDEX audit_events_by_subject ON audit_events (subject_id, created_at, id);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% can only be added to', TG_TABLE_NAME;
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_events
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
