-- A rental that began at Stripe after a backup, and that the restore could not enter by itself.
CREATE TABLE lost_rentals (
    -- Of the reservation that it had.
    id uuid PRIMARY KEY,
    checkout_session_id text NOT NULL,
    subscription_id text NOT NULL,
    customer_id text NOT NULL,
    user_id uuid REFERENCES users,
    studio_id uuid REFERENCES studios,
    invitation_id uuid REFERENCES migration_invitations,
    start_date date NOT NULL,
    insurance_price_id text,
    has_ended boolean NOT NULL,
    created_at timestamptz NOT NULL,
    closed_at timestamptz
);

CREATE VIEW records.lost_rentals AS
SELECT l.id, l.subscription_id, l.customer_id, l.user_id, l.studio_id, l.start_date, l.has_ended,
    l.created_at, l.closed_at,
    (SELECT s.name FROM studios s WHERE s.id = l.studio_id) AS studio_name
FROM lost_rentals l;

CREATE OR REPLACE VIEW records.studios AS
SELECT s.id, s.location_id, s.name, s.stripe_price_id, s.rent_cents, s.currency, s.created_at,
    NOT EXISTS (
        SELECT FROM reservations r
        WHERE r.studio_id = s.id AND (r.status IN ('checkout', 'active') OR r.is_held))
        AND NOT EXISTS (
            SELECT FROM migration_invitations i
            WHERE i.studio_id = s.id AND i.state = 'open' AND i.expires_at > now())
        AND NOT EXISTS (
            SELECT FROM lost_rentals l
            WHERE l.studio_id = s.id AND l.closed_at IS NULL AND NOT l.has_ended) AS available
FROM studios s;

-- Release 0.2.0 did not mark its test rentals, but Stripe names a test's checkout as one.
UPDATE reservations SET is_test = true
WHERE starts_with(checkout_session_id, 'cs_test_') AND NOT (SELECT is_demo FROM installation);

-- A search for payments goes on after a release, until it succeeds or a month has passed.
CREATE VIEW open_searches AS
SELECT id, since, search_failure, released_at FROM holds
WHERE NOT is_searched AND (released_at IS NULL OR released_at > (SELECT clock_seen_at FROM installation) - interval '30 days');
