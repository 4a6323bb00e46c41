-- In the admin's words, for the insurance selector.
ALTER TABLE locations ADD COLUMN insurance_covers text, ADD COLUMN insurance_how_to_claim text;

ALTER TABLE reservations
    -- It ended at Stripe, and the tenant may still be in the studio.
    ADD COLUMN is_held boolean NOT NULL DEFAULT false,
    -- Set before Stripe is called, so that this end is not taken for one of Stripe's own.
    ADD COLUMN is_being_ended boolean NOT NULL DEFAULT false,
    ADD COLUMN is_unknown_to_stripe boolean NOT NULL DEFAULT false,
    -- The customer's pending invoice items may be on a draft, and have to be put back.
    ADD COLUMN has_items_set_aside boolean NOT NULL DEFAULT false;
DROP INDEX one_live_lockout;
CREATE UNIQUE INDEX one_live_lockout ON reservations (studio_id) WHERE status IN ('checkout', 'active') OR is_held;

-- The invoice that a change waits for.
ALTER TABLE insurance_changes ADD COLUMN invoice_id text;

-- New rentals go to a member's oldest in their currency. Release 0.1.0 made one for each rental.
CREATE TABLE stripe_customers (
    id text PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES users,
    currency text NOT NULL,
    -- The card that was last chosen in the portal, and has been given to the subscriptions.
    card_id text,
    portal_opened_at timestamptz,
    created_at timestamptz NOT NULL
);
CREATE INDEX customers_by_member ON stripe_customers (user_id, currency, created_at);
ALTER TABLE installation ADD COLUMN stripe_portal_configuration text;

CREATE TABLE own_policies (
    reservation_id uuid PRIMARY KEY REFERENCES reservations,
    insurer text NOT NULL,
    number text NOT NULL,
    expires_on date NOT NULL,
    -- Moved on by the application, which has the business clock and sends the reminders.
    stage text NOT NULL CHECK (stage IN ('valid', 'expiring', 'expired'))
);

ALTER TABLE stripe.invoices
    ADD COLUMN number text,
    ADD COLUMN billing_reason text,
    ADD COLUMN was_attempted boolean NOT NULL DEFAULT true,
    ADD COLUMN due_at timestamptz;

-- An invoice for a change that waits for the bank's approval is no debt: unpaid, it is voided.
CREATE VIEW overdue_invoices AS
SELECT i.id, r.id AS reservation_id, r.location_id, i.currency, i.amount_remaining, i.created_at
FROM stripe.invoices i
JOIN reservations r ON r.stripe_subscription_id = i.subscription_id
WHERE i.status = 'open' AND i.amount_remaining > 0 AND coalesce(i.due_at < now(), i.was_attempted)
    AND NOT r.is_unknown_to_stripe
    AND NOT coalesce(
        r.last_known -> 'has_pending_update' = 'true' AND r.last_known ->> 'latest_invoice_id' = i.id,
        false)
    AND NOT EXISTS (
        SELECT FROM insurance_changes c
        WHERE c.reservation_id = r.id AND c.state = 'open' AND i.billing_reason = 'subscription_update');

CREATE OR REPLACE VIEW records.studios AS
SELECT s.id, s.location_id, s.name, s.stripe_price_id, s.rent_cents, s.currency, s.created_at,
    NOT EXISTS (
        SELECT FROM reservations r
        WHERE r.studio_id = s.id AND (r.status IN ('checkout', 'active') OR r.is_held))
        AND NOT EXISTS (
            SELECT FROM migration_invitations i
            WHERE i.studio_id = s.id AND i.state = 'open' AND i.expires_at > now()) AS available
FROM studios s;

CREATE OR REPLACE VIEW records.reservations AS
SELECT r.id, r.user_id AS "userId", r.studio_id AS "studioId", to_json(l) AS location, r.status,
    r.start_date AS "startDate", r.billing_starts_at AS "billingStartsAt", r.ends_at AS "endsAt",
    r.rent_cents AS "rentCents", r.currency,
    CASE r.status WHEN 'checkout' THEN r.checkout_url END AS "checkoutUrl",
    r.stripe_subscription_id AS "subscriptionId", r.insurance_price_id AS "insurancePriceId",
    r.insurance_amount_cents AS "insuranceAmountCents",
    r.item_unbilled_until AS "itemUnbilledUntil", r.last_known AS "lastKnown",
    r.created_at AS "createdAt",
    (SELECT s.name FROM studios s WHERE s.id = r.studio_id) AS "studioName",
    (SELECT coalesce(rtrim(d.first_name || ' ' || d.last_name), u.sign_in_email, u.external_id)
     FROM users u
     LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self'
     WHERE u.id = r.user_id) AS "memberName",
    ARRAY(
        SELECT 'insurance_upsell'
        WHERE r.status = 'active' AND r.insurance_price_id IS NULL AND l.insurance_available
            AND coalesce(o.stage, 'expired') = 'expired'
    ) AS offers,
    ARRAY(
        SELECT json_build_object(
            'priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at,
            'endsAt', c.ends_at, 'coverageLimitCents', t.coverage_limit_cents,
            'deductibleCents', t.deductible_cents)
        FROM cover_periods c
        LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = c.price_id
        WHERE c.reservation_id = r.id
        ORDER BY c.starts_at) AS cover,
    (SELECT coalesce(sum(i.amount_remaining), 0)::bigint
     FROM overdue_invoices i
     WHERE i.reservation_id = r.id) AS "overdueCents",
    r.is_held AS "isHeld", r.is_unknown_to_stripe AS "isUnknownToStripe",
    CASE WHEN o.reservation_id IS NOT NULL THEN json_build_object(
        'insurer', o.insurer, 'number', o.number, 'expiresOn', o.expires_on, 'stage', o.stage)
    END AS "ownPolicy"
FROM reservations r
JOIN locations l ON l.id = r.location_id
LEFT JOIN own_policies o ON o.reservation_id = r.id;
