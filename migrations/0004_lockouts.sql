CREATE TABLE locations (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    address text NOT NULL,
    time_zone text NOT NULL,
    insurance_available boolean NOT NULL,
    insurance_mandatory boolean NOT NULL,
    created_at timestamptz NOT NULL
);

-- For staff. Null means every location, those yet to be opened too.
ALTER TABLE users ADD COLUMN location_ids uuid[] DEFAULT '{}';
-- Where the operator's commands find the sandbox of a demo.
ALTER TABLE installation ADD COLUMN sandbox_url text;

CREATE TABLE studios (
    id uuid PRIMARY KEY,
    location_id uuid NOT NULL REFERENCES locations,
    name text NOT NULL,
    stripe_price_id text NOT NULL,
    -- Read from Stripe, where a price's amount never changes.
    rent_cents bigint NOT NULL,
    currency text NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE INDEX studios_by_location ON studios (location_id, created_at, id);

CREATE TABLE insurance_price_tiers (
    stripe_price_id text PRIMARY KEY,
    coverage_limit_cents bigint NOT NULL,
    deductible_cents bigint NOT NULL
);

CREATE TABLE migration_invitations (
    id uuid PRIMARY KEY,
    secret_hash bytea NOT NULL UNIQUE,
    studio_id uuid NOT NULL REFERENCES studios,
    email text NOT NULL,
    billing_day smallint NOT NULL CHECK (billing_day BETWEEN 1 AND 28),
    insurance_price_id text,
    state text NOT NULL CHECK (state IN ('open', 'accepted', 'withdrawn')),
    expires_at timestamptz NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE INDEX open_invitations ON migration_invitations (studio_id) WHERE state = 'open';

CREATE TABLE reservations (
    id uuid PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    studio_id uuid NOT NULL REFERENCES studios,
    location_id uuid NOT NULL REFERENCES locations,
    status text NOT NULL CHECK (status IN ('checkout', 'active', 'ended', 'abandoned')),
    start_date date NOT NULL,
    billing_starts_at timestamptz NOT NULL,
    ends_at timestamptz,
    rent_cents bigint NOT NULL,
    currency text NOT NULL,
    checkout_session_id text,
    checkout_url text,
    checkout_expires_at timestamptz NOT NULL,
    stripe_subscription_id text UNIQUE,
    -- Snapshots. Stripe has the live state.
    insurance_price_id text,
    insurance_amount_cents bigint,
    last_known jsonb,
    -- The insurance item was added for the next cycle, so nothing has been billed for it before then.
    item_unbilled_until timestamptz,
    created_at timestamptz NOT NULL,
    CHECK ((status IN ('active', 'ended')) = (stripe_subscription_id IS NOT NULL))
);
CREATE UNIQUE INDEX one_live_lockout ON reservations (studio_id) WHERE status IN ('checkout', 'active');
CREATE INDEX reservations_by_user ON reservations (user_id, created_at, id);
CREATE INDEX reservations_by_time ON reservations (created_at, id);

-- What a tenant chose on an invitation. There is one for each checkout that they began.
CREATE TABLE migration_submissions (
    reservation_id uuid PRIMARY KEY REFERENCES reservations,
    invitation_id uuid NOT NULL REFERENCES migration_invitations,
    insurance_price_id text
);

-- Stripe attaches an item at once even if it is billed from the next cycle, so only this says when cover runs.
CREATE TABLE cover_periods (
    reservation_id uuid REFERENCES reservations,
    starts_at timestamptz,
    -- Null while the subscription has the item.
    ends_at timestamptz CHECK (ends_at > starts_at),
    price_id text NOT NULL,
    amount_cents bigint NOT NULL,
    PRIMARY KEY (reservation_id, starts_at)
);
CREATE UNIQUE INDEX one_open_cover ON cover_periods (reservation_id) WHERE ends_at IS NULL;

-- Written before Stripe is called, so that after a crash it still says who asked for what, and from when.
CREATE TABLE insurance_changes (
    -- Also the idempotency key at Stripe.
    id uuid PRIMARY KEY,
    reservation_id uuid NOT NULL REFERENCES reservations,
    price_id text,
    timing text NOT NULL CHECK (timing IN ('immediate', 'next_cycle')),
    takes_effect_at timestamptz NOT NULL,
    state text NOT NULL CHECK (state IN ('open', 'done', 'dropped')),
    actor_kind text NOT NULL,
    actor_id uuid,
    created_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX one_open_change ON insurance_changes (reservation_id) WHERE state = 'open';

CREATE TABLE stripe_events (
    id text PRIMARY KEY,
    type text NOT NULL,
    object_id text NOT NULL,
    received_at timestamptz NOT NULL DEFAULT now()
);
