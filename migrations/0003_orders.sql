ALTER TABLE users ADD COLUMN wallet_account_id text;
CREATE INDEX users_by_wallet ON users (wallet_account_id) WHERE wallet_account_id IS NOT NULL;

CREATE TABLE orders (
    -- Also the idempotency key of the payment at the wallet.
    id uuid PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    benefit_provider_id uuid NOT NULL REFERENCES benefit_providers,
    user_id uuid NOT NULL REFERENCES users,
    premium_period text NOT NULL CHECK (premium_period IN ('annual', 'daily')),
    for_date date,
    amount bigint NOT NULL CHECK (amount > 0),
    currency text NOT NULL,
    -- The wallet's keys are unique only within an account, so a retry must go to the same one.
    wallet_account_id text NOT NULL,
    state text NOT NULL CHECK (state IN ('pending', 'success', 'failed')),
    payment_id text,
    failure_reason text,
    -- Calls made since the order last became pending. All but the latest have an unknown outcome.
    calls integer NOT NULL DEFAULT 0,
    -- Until then, one server is calling the wallet about this order, and no other may.
    call_expires_at timestamptz,
    call_id uuid,
    -- The sum of its refunds, paid or not yet.
    refund_amount bigint NOT NULL DEFAULT 0,
    paid_at timestamptz,
    created_at timestamptz NOT NULL,
    last_modified_at timestamptz NOT NULL,
    CHECK ((premium_period = 'daily') = (for_date IS NOT NULL)),
    CHECK ((state = 'success') = (payment_id IS NOT NULL)),
    CONSTRAINT refunds_within_payment CHECK (refund_amount BETWEEN 0 AND CASE state WHEN 'success' THEN amount ELSE 0 END)
);
CREATE UNIQUE INDEX one_annual_order ON orders (policy_id) WHERE premium_period = 'annual';
CREATE UNIQUE INDEX one_order_a_day ON orders (policy_id, for_date) WHERE premium_period = 'daily';
CREATE INDEX orders_by_policy ON orders (policy_id, created_at, id);
CREATE INDEX orders_by_provider ON orders (benefit_provider_id, created_at, id);
CREATE INDEX orders_by_time ON orders (created_at, id);
CREATE INDEX orders_by_payment_time ON orders (paid_at) INCLUDE (amount, refund_amount);
CREATE INDEX unsettled_orders ON orders (created_at, id) WHERE state <> 'success';

CREATE FUNCTION refuse_to_undo_payment() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'a successful payment is final';
END $$;

CREATE TRIGGER success_is_final BEFORE UPDATE ON orders FOR EACH ROW
    WHEN (OLD.state = 'success' AND (NEW.state, NEW.payment_id, NEW.amount) IS DISTINCT FROM (OLD.state, OLD.payment_id, OLD.amount))
    EXECUTE FUNCTION refuse_to_undo_payment();

CREATE TABLE refunds (
    -- Also the idempotency key of the refund at the wallet.
    id uuid PRIMARY KEY,
    order_id uuid NOT NULL REFERENCES orders,
    amount bigint NOT NULL CHECK (amount > 0),
    -- Null until the wallet has confirmed it.
    wallet_refund_id text,
    created_at timestamptz NOT NULL
);
CREATE INDEX refunds_by_order ON refunds (order_id);
