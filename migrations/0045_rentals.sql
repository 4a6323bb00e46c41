-- What a rental owes, what it is covered for, and who rents it.

ALTER TABLE stripe.invoices
    ADD COLUMN auto_advance boolean NOT NULL DEFAULT true,
    ADD COLUMN starting_balance bigint NOT NULL DEFAULT 0;

-- What was never asked of the card came from a credit, unless it was too small to charge.
UPDATE stripe.invoices
SET starting_balance = amount_paid + amount_remaining + pre_payment_credit_notes_amount - total
WHERE status IN ('open', 'paid') AND total - pre_payment_credit_notes_amount - amount_paid - amount_remaining >= 50;

-- When the rent is changed, the old one holds until the next bill.
ALTER TABLE reservations ADD COLUMN rent_from timestamptz, ADD COLUMN earlier_rent_cents bigint;
CREATE INDEX reservations_by_studio ON reservations (studio_id);

UPDATE reservations r SET rent_cents = live.cents
FROM (
    SELECT id, sum((item #>> '{price,amount_cents}')::bigint) AS cents
    FROM reservations, jsonb_array_elements(last_known -> 'items') item
    WHERE item #> '{price,is_insurance}' = 'false'
    GROUP BY id) live
WHERE live.id = r.id AND live.cents <> r.rent_cents;

ALTER TABLE insurance_changes ADD COLUMN restarted_item_id text;
ALTER TABLE studios ADD COLUMN on_sale boolean NOT NULL DEFAULT true;

-- The next visit makes one that takes only cards.
UPDATE installation SET stripe_portal_configuration = NULL;

-- An invitation that has expired now holds its studio, unless that has gone to someone since.
UPDATE migration_invitations i SET state = 'withdrawn'
WHERE state = 'open' AND (
    EXISTS (SELECT FROM migration_invitations n WHERE n.studio_id = i.studio_id AND n.created_at > i.created_at)
    OR EXISTS (
        SELECT FROM reservations r
        WHERE r.studio_id = i.studio_id AND r.created_at > i.expires_at AND r.status <> 'abandoned'));

ALTER TABLE organisation
    ADD COLUMN country text NOT NULL DEFAULT 'IN',
    ADD COLUMN time_zone text,
    ADD COLUMN languages text[];

-- The name of a member who has not onboarded, and so has no entry among their dependants.
ALTER TABLE users ADD COLUMN tenant_first_name text, ADD COLUMN tenant_last_name text;

CREATE OR REPLACE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(
        u.staff_name, rtrim(d.first_name || ' ' || d.last_name),
        rtrim(u.tenant_first_name || ' ' || u.tenant_last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation,
    coalesce(d.first_name, u.tenant_first_name) AS first_name,
    coalesce(d.last_name, u.tenant_last_name) AS last_name,
    d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(coalesce(u.email, u.sign_in_email) = ANY (u.verified_emails), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at, u.agent_id, u.language,
    u.is_email_given AND u.email IS NOT NULL AS email_given, u.has_second_factor,
    u.privacy_version, u.privacy_accepted_at, u.erased_at,
    CASE WHEN NOT u.active THEN (SELECT died_on FROM deaths WHERE user_id = u.id AND is_holder) END AS died_on
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';

-- When a rental is covered. `cover_periods` follows the subscription's item, which stays on it after notice is given.
CREATE VIEW rental_cover AS
SELECT c.reservation_id, c.starts_at, least(c.ends_at, r.ends_at) AS ends_at, c.price_id, c.amount_cents,
    t.coverage_limit_cents, t.deductible_cents
FROM cover_periods c
JOIN reservations r ON r.id = c.reservation_id
LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = c.price_id
WHERE c.starts_at < coalesce(r.ends_at, 'infinity');

-- A draft counts once Stripe has stopped advancing it. The invoice for a change that waits for
-- the bank's approval does not: unpaid, it is voided.
CREATE VIEW billed_invoices AS
SELECT i.id, r.id AS reservation_id, r.location_id, i.status, i.currency, i.total, i.created_at,
    CASE i.status WHEN 'draft' THEN greatest(i.total, 0) ELSE i.amount_remaining END AS amount_remaining,
    i.pre_payment_credit_notes_amount, i.post_payment_credit_notes_amount,
    i.status IN ('draft', 'open') AND NOT r.is_unknown_to_stripe
        AND (i.status = 'draft' OR coalesce(i.due_at < now(), i.was_attempted OR NOT i.auto_advance)) AS is_due
FROM stripe.invoices i
JOIN reservations r ON r.stripe_subscription_id = i.subscription_id
WHERE CASE i.status
    WHEN 'void' THEN false
    WHEN 'draft' THEN NOT i.auto_advance
    WHEN 'open' THEN NOT coalesce(
            r.last_known -> 'has_pending_update' = 'true' AND r.last_known ->> 'latest_invoice_id' = i.id, false)
        AND NOT EXISTS (
            SELECT FROM insurance_changes c
            WHERE c.reservation_id = r.id AND c.state = 'open' AND i.billing_reason = 'subscription_update')
    ELSE true END;

CREATE OR REPLACE VIEW overdue_invoices AS
SELECT id, reservation_id, location_id, currency, amount_remaining, created_at
FROM billed_invoices
WHERE is_due AND amount_remaining > 0;

-- A lost dispute stays until a credit note writes it off. In an inquiry no money has been taken yet.
CREATE VIEW open_disputes AS
SELECT r.id AS reservation_id, v.invoice_id, v.amount, NOT v.counts AS is_inquiry
FROM stripe.reversals v
JOIN stripe.invoices i ON i.id = v.invoice_id
JOIN reservations r ON r.stripe_subscription_id = i.subscription_id
WHERE v.status IN ('needs_response', 'under_review', 'warning_needs_response', 'warning_under_review')
    OR v.status = 'lost'
        AND i.post_payment_credit_notes_amount < least(v.amount, i.total - i.pre_payment_credit_notes_amount);

CREATE OR REPLACE VIEW records.reservations AS
SELECT r.id, r.user_id AS "userId", r.studio_id AS "studioId", to_json(l) AS location, r.status,
    r.start_date AS "startDate", r.billing_starts_at AS "billingStartsAt", r.ends_at AS "endsAt",
    CASE WHEN r.ends_at <= r.rent_from THEN r.earlier_rent_cents ELSE r.rent_cents END AS "rentCents", r.currency,
    CASE r.status WHEN 'checkout' THEN r.checkout_url END AS "checkoutUrl",
    r.stripe_subscription_id AS "subscriptionId", r.insurance_price_id AS "insurancePriceId",
    r.insurance_amount_cents AS "insuranceAmountCents",
    r.item_unbilled_until AS "itemUnbilledUntil", r.last_known AS "lastKnown",
    r.created_at AS "createdAt",
    (SELECT s.name FROM studios s WHERE s.id = r.studio_id) AS "studioName",
    (SELECT coalesce(u.name, u.sign_in_email, u.external_id) FROM records.users u WHERE u.id = r.user_id) AS "memberName",
    ARRAY(
        SELECT 'insurance_upsell'
        WHERE r.status = 'active' AND r.insurance_price_id IS NULL AND l.insurance_available
            AND coalesce(o.stage, 'expired') = 'expired'
    ) AS offers,
    ARRAY(
        SELECT json_build_object(
            'priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at,
            'endsAt', c.ends_at, 'coverageLimitCents', c.coverage_limit_cents,
            'deductibleCents', c.deductible_cents)
        FROM rental_cover c
        WHERE c.reservation_id = r.id
        ORDER BY c.starts_at) AS cover,
    (SELECT coalesce(sum(i.amount_remaining), 0)::bigint
     FROM overdue_invoices i
     WHERE i.reservation_id = r.id) AS "overdueCents",
    r.is_held AS "isHeld", r.is_unknown_to_stripe AS "isUnknownToStripe",
    CASE WHEN o.reservation_id IS NOT NULL THEN json_build_object(
        'insurer', o.insurer, 'number', o.number, 'expiresOn', o.expires_on, 'stage', o.stage)
    END AS "ownPolicy",
    (SELECT json_build_object('priceId', price_id, 'amountCents', amount_cents, 'startsAt', starts_at)
     FROM cover_periods c WHERE c.reservation_id = r.id AND c.ends_at IS NULL) AS "billedCover",
    (SELECT nullif(u.phone, '') FROM users u WHERE u.id = r.user_id) AS "memberPhone",
    (SELECT coalesce(u.email, u.sign_in_email) FROM users u WHERE u.id = r.user_id) AS "memberEmail",
    CASE WHEN r.rent_from < coalesce(r.ends_at, 'infinity') THEN r.rent_from END AS "rentFrom",
    (SELECT coalesce(sum(amount), 0)::bigint FROM open_disputes d WHERE d.reservation_id = r.id AND NOT is_inquiry) AS "disputedCents",
    (SELECT coalesce(sum(amount), 0)::bigint FROM open_disputes d WHERE d.reservation_id = r.id AND is_inquiry) AS "questionedCents",
    EXISTS (
        SELECT FROM insurance_changes c
        WHERE c.reservation_id = r.id AND c.state = 'open' AND c.invoice_id IS NULL) AS "hasUnsettledChange",
    EXISTS (SELECT FROM migration_submissions s WHERE s.reservation_id = r.id) AS "wasInvited"
FROM reservations r
JOIN locations l ON l.id = r.location_id
LEFT JOIN own_policies o ON o.reservation_id = r.id;

CREATE OR REPLACE VIEW records.studios AS
SELECT s.id, s.location_id, s.name, s.stripe_price_id, s.rent_cents, s.currency, s.created_at,
    now.state = 'free' AS available, s.on_sale, now.state
FROM studios s,
LATERAL (SELECT coalesce(
    (SELECT CASE r.status WHEN 'active' THEN 'rented' WHEN 'checkout' THEN 'in_checkout' ELSE 'held' END
     FROM reservations r
     WHERE r.studio_id = s.id AND (r.status IN ('checkout', 'active') OR r.is_held)),
    CASE
        WHEN EXISTS (
            SELECT FROM lost_rentals l
            WHERE l.studio_id = s.id AND l.closed_at IS NULL AND NOT l.has_ended) THEN 'held'
        WHEN EXISTS (SELECT FROM migration_invitations i WHERE i.studio_id = s.id AND i.state = 'open') THEN 'invited'
        WHEN s.on_sale THEN 'free'
        ELSE 'off_sale' END) AS state OFFSET 0) now;
