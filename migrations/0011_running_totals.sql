-- Running totals, so that the dashboard and the payments page need not read every row.
-- A trigger adds a row for each change, so no two transactions wait for each other here. The hourly
-- sweep folds those rows together. The sum over a table is exact at every moment.

-- Midnight in every time zone falls on a quarter hour, so any range of days is a range of these.
CREATE FUNCTION quarter_hour(moment timestamptz) RETURNS timestamptz
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN date_bin('15 minutes', moment, timestamptz 'epoch');

-- Rejected policies do not count as sold.
CREATE TABLE policy_totals (
    sold_in timestamptz NOT NULL,
    policies bigint NOT NULL,
    is_folded boolean NOT NULL DEFAULT false
);

CREATE TABLE order_totals (
    created_in timestamptz NOT NULL,
    benefit_provider_id uuid NOT NULL,
    state text NOT NULL,
    orders bigint NOT NULL,
    amount bigint NOT NULL,
    refunded bigint NOT NULL,
    is_folded boolean NOT NULL DEFAULT false
);

CREATE FUNCTION count_policy() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF OLD.status <> 'rejected' THEN
        INSERT INTO policy_totals (sold_in, policies) VALUES (quarter_hour(OLD.created_at), -1);
    END IF;
    IF NEW.status <> 'rejected' THEN
        INSERT INTO policy_totals (sold_in, policies) VALUES (quarter_hour(NEW.created_at), 1);
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER count_policy AFTER INSERT OR DELETE ON insurance_policies FOR EACH ROW
    EXECUTE FUNCTION count_policy();
CREATE TRIGGER count_policy_again
    AFTER UPDATE OF status, created_at ON insurance_policies FOR EACH ROW
    WHEN ((OLD.status = 'rejected') <> (NEW.status = 'rejected') OR OLD.created_at <> NEW.created_at)
    EXECUTE FUNCTION count_policy();

CREATE FUNCTION count_order() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO order_totals (
        created_in, benefit_provider_id, state, orders, amount, refunded)
    SELECT quarter_hour((o).created_at), (o).benefit_provider_id,
        (o).state, sign, sign * (o).amount, sign * (o).refund_amount
    FROM (VALUES (OLD, -1), (NEW, 1)) versions (o, sign)
    WHERE (o).id IS NOT NULL;
    RETURN NULL;
END $$;

CREATE TRIGGER count_order
    AFTER INSERT OR DELETE
        OR UPDATE OF created_at, benefit_provider_id, state, amount, refund_amount
    ON orders FOR EACH ROW EXECUTE FUNCTION count_order();

-- For rows that were loaded while the triggers were off.
CREATE FUNCTION recount_totals() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    LOCK TABLE policy_totals, order_totals IN EXCLUSIVE MODE;
    DELETE FROM policy_totals;
    DELETE FROM order_totals;

    INSERT INTO policy_totals (sold_in, policies, is_folded)
    SELECT quarter_hour(created_at), count(*), true
    FROM insurance_policies WHERE status <> 'rejected' GROUP BY 1;

    INSERT INTO order_totals (
        created_in, benefit_provider_id, state, orders, amount, refunded, is_folded)
    SELECT quarter_hour(created_at), benefit_provider_id, state,
        count(*), sum(amount), sum(refund_amount), true
    FROM orders GROUP BY 1, 2, 3;
END $$;

SELECT recount_totals();

-- Only the dashboard used it.
DROP INDEX orders_by_payment_time;
