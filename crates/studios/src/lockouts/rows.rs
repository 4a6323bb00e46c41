use domain::lockouts::Reservation;
use sqlx::PgExecutor;
use uuid::Uuid;

use platform::Result;
use platform::db::Source;

pub(super) const RESERVATIONS: Source = Source {
    table: "reservations",
    json: "(SELECT json_build_object(
            'id', r.id, 'userId', r.user_id, 'studioId', r.studio_id, 'location', to_json(l), 'status', r.status,
            'studioName', (SELECT s.name FROM studios s WHERE s.id = r.studio_id),
            'memberName', (SELECT coalesce(d.first_name || ' ' || d.last_name, u.sign_in_email, u.external_id)
                FROM users u LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self' WHERE u.id = r.user_id),
            'startDate', r.start_date, 'billingStartsAt', r.billing_starts_at, 'endsAt', r.ends_at, 'rentCents', r.rent_cents,
            'currency', r.currency, 'checkoutUrl', CASE r.status WHEN 'checkout' THEN r.checkout_url END,
            'subscriptionId', r.stripe_subscription_id, 'insurancePriceId', r.insurance_price_id,
            'insuranceAmountCents', r.insurance_amount_cents, 'itemUnbilledUntil', r.item_unbilled_until, 'lastKnown', r.last_known, 'createdAt', r.created_at,
            'offers', ARRAY(SELECT 'insurance_upsell' WHERE r.status = 'active' AND r.insurance_price_id IS NULL AND l.insurance_available),
            'cover', ARRAY(
                SELECT json_build_object('priceId', c.price_id, 'amountCents', c.amount_cents, 'startsAt', c.starts_at, 'endsAt', c.ends_at,
                    'coverageLimitCents', t.coverage_limit_cents, 'deductibleCents', t.deductible_cents)
                FROM cover_periods c LEFT JOIN insurance_price_tiers t ON t.stripe_price_id = c.price_id
                WHERE c.reservation_id = r.id ORDER BY c.starts_at))
        FROM locations l WHERE l.id = r.location_id)",
};

pub(super) async fn load(executor: impl PgExecutor<'_>, id: Uuid) -> Result<Reservation> {
    Ok(RESERVATIONS.by_id(executor, id).await?.ok_or_else(Reservation::not_found)?)
}
