-- Lets a repeated file be recognised.
CREATE TABLE imported_families (
    user_id uuid PRIMARY KEY REFERENCES users,
    family_key text NOT NULL,
    -- Of the people as the file gave them.
    fingerprint bytea NOT NULL
);
CREATE INDEX imported_families_by_key ON imported_families (family_key);

-- Imported policies whose people have yet to get their numbers from the registry.
CREATE TABLE awaited_registrations (
    policy_id uuid PRIMARY KEY REFERENCES insurance_policies,
    failures integer NOT NULL DEFAULT 0
);
CREATE INDEX registrations_in_turn ON awaited_registrations (failures, policy_id);

-- A file between its preview in the console and its import.
CREATE TABLE member_uploads (
    id uuid PRIMARY KEY,
    file_name text NOT NULL,
    -- Null once it has been imported.
    file bytea,
    options jsonb NOT NULL,
    report jsonb NOT NULL,
    expires_at timestamptz NOT NULL DEFAULT now() + interval '1 day'
);
