CREATE TABLE benefit_providers (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    merchant_id text,
    registers_patients boolean NOT NULL,
    created_at timestamptz NOT NULL
);

CREATE TABLE benefits (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    provider_id uuid NOT NULL CONSTRAINT benefit_has_provider REFERENCES benefit_providers,
    benefit_type text NOT NULL CHECK (benefit_type IN ('insurance_policy', 'consultation')),
    status text NOT NULL CHECK (status IN ('active', 'inactive')),
    version integer NOT NULL,
    revision integer NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL,
    UNIQUE (id, provider_id)
);

-- An edit adds a row, so it cannot change cover that was already sold.
CREATE TABLE benefit_versions (
    benefit_id uuid REFERENCES benefits,
    version integer,
    details jsonb NOT NULL,
    created_at timestamptz NOT NULL,
    PRIMARY KEY (benefit_id, version)
);
CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON benefit_versions
    FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TABLE mrns (
    id uuid PRIMARY KEY,
    dependant_id uuid NOT NULL REFERENCES dependants,
    benefit_provider_id uuid NOT NULL REFERENCES benefit_providers,
    external_mrn jsonb,
    created_at timestamptz NOT NULL,
    UNIQUE (dependant_id, benefit_provider_id),
    UNIQUE (id, dependant_id)
);

-- Locks that last through calls to an outside service, without holding a connection.
CREATE TABLE turns (
    subject_id uuid PRIMARY KEY,
    holder uuid NOT NULL,
    expires_at timestamptz NOT NULL
);

CREATE FUNCTION is_open(status text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN status IN ('pending', 'active', 'requires_customer_renewal_in_grace', 'requires_policy_reissuance');

CREATE TABLE insurance_policies (
    id uuid PRIMARY KEY,
    primary_user_id uuid NOT NULL REFERENCES users,
    benefit_id uuid NOT NULL,
    benefit_version integer NOT NULL,
    -- Repeated here so that an index can keep policy numbers unique for a provider.
    provider_id uuid NOT NULL,
    plan_code text NOT NULL,
    status text NOT NULL CHECK (status IN (
        'pending', 'active', 'requires_customer_renewal_in_grace', 'requires_policy_reissuance',
        'requires_customer_renewal', 'expired', 'rejected', 'cancelled')),
    -- These are read whole, and often. jsonb would have to be printed each time.
    premium_amounts json NOT NULL,
    nominee_details json,
    external_policy_id text,
    start_date date,
    end_date date,
    activated_at timestamptz,
    revision integer NOT NULL DEFAULT 1,
    created_at timestamptz NOT NULL,
    last_modified_at timestamptz NOT NULL,
    FOREIGN KEY (benefit_id, benefit_version) REFERENCES benefit_versions,
    CONSTRAINT sold_by_its_provider FOREIGN KEY (benefit_id, provider_id) REFERENCES benefits (id, provider_id),
    CHECK (start_date <= end_date),
    CONSTRAINT issued_with_number_and_dates CHECK (
        status IN ('pending', 'rejected', 'cancelled')
        OR (external_policy_id IS NOT NULL AND start_date IS NOT NULL AND end_date IS NOT NULL))
);
CREATE UNIQUE INDEX one_open_policy ON insurance_policies (primary_user_id, benefit_id) WHERE is_open(status);
CREATE UNIQUE INDEX one_open_policy_per_number ON insurance_policies (provider_id, lower(external_policy_id))
    WHERE is_open(status) AND external_policy_id IS NOT NULL;
CREATE INDEX policies_by_time ON insurance_policies (created_at, id);
CREATE INDEX policies_by_user ON insurance_policies (primary_user_id, created_at, id);
CREATE INDEX policies_by_status ON insurance_policies (status, created_at, id);
CREATE INDEX policies_by_benefit ON insurance_policies (benefit_id, created_at, id);
CREATE INDEX policies_by_number ON insurance_policies USING gin (external_policy_id gin_trgm_ops)
    WHERE external_policy_id IS NOT NULL;

CREATE TABLE policy_members (
    policy_id uuid REFERENCES insurance_policies,
    dependant_id uuid,
    position smallint NOT NULL,
    priced_age smallint NOT NULL,
    mrn_id uuid NOT NULL,
    PRIMARY KEY (policy_id, dependant_id),
    FOREIGN KEY (mrn_id, dependant_id) REFERENCES mrns (id, dependant_id)
);

-- A purchase that a member has begun in the browser. It names a nominee, so it stays out of URLs.
CREATE TABLE purchase_drafts (
    user_id uuid REFERENCES users,
    benefit_id uuid REFERENCES benefits,
    application jsonb NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (user_id, benefit_id)
);
