-- A wallet has one first member. Others may share it only when whoever links them knew of the first.
ALTER TABLE users ADD COLUMN shares_wallet boolean NOT NULL DEFAULT false;

UPDATE users u SET shares_wallet = true
WHERE EXISTS (
    SELECT FROM users first WHERE first.wallet_account_id = u.wallet_account_id
        AND first.id < u.id);

CREATE UNIQUE INDEX one_first_member_per_wallet ON users (wallet_account_id)
WHERE wallet_account_id IS NOT NULL AND NOT shares_wallet;
