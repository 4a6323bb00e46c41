-- Makes every policy an active one whose first week, up to :today, was paid by the day in the month before.

UPDATE insurance_policies
SET status = 'active', external_policy_id = id, activated_at = created_at,
    start_date = :'today'::date - 6, end_date = :'today'::date + 358, status_changes_on = NULL;

UPDATE users SET wallet_account_id = id WHERE role = 'member';
INSERT INTO sandbox.wallet_accounts (id, status, own, others)
SELECT wallet_account_id, 'active', 100000, 0 FROM users WHERE wallet_account_id IS NOT NULL;

INSERT INTO orders (
    id, policy_id, benefit_provider_id, user_id, premium_period, for_date, amount, currency,
    wallet_account_id, state, payment_id, paid_at, created_at, last_modified_at)
SELECT bench.id(10 + day, n), policy_id, bench.id(0, 0), user_id, 'daily', :'today'::date - day,
    2000, 'INR', user_id, 'success', n, at, at, at
FROM generate_series(6, 0, -1) day, bench.members(1, :last),
    LATERAL (SELECT :'today'::timestamptz - interval '1 month' - day * interval '1 day' AS at) paid;
