-- Most active policies are paid for the year. One in fifty is in arrears.

INSERT INTO orders (
    id, policy_id, benefit_provider_id, user_id, premium_period, amount, currency,
    wallet_account_id, state, payment_id, paid_at, created_at, last_modified_at)
SELECT bench.id(5, n), policy_id, bench.id(0, 0), user_id, 'annual', 730000, 'INR', user_id,
    'success', bench.id(5, n), created_at, created_at, created_at
FROM bench.members(1, :last)
WHERE is_active AND n % 50 <> 7;

SELECT recount_totals();
