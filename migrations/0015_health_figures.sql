-- Running totals for the health dashboard and To do, kept as those of migration 0011 are.

CREATE TABLE account_totals (
    benefit_id uuid NOT NULL,
    day date NOT NULL,
    -- By how much the number in force changes on this day.
    policies bigint NOT NULL DEFAULT 0,
    people bigint NOT NULL DEFAULT 0,
    -- Terms whose last day this is.
    ended bigint NOT NULL DEFAULT 0,
    renewed bigint NOT NULL DEFAULT 0,
    collected bigint NOT NULL DEFAULT 0,
    -- Debts that are due since this day.
    debts bigint NOT NULL DEFAULT 0,
    due_amount bigint NOT NULL DEFAULT 0,
    is_folded boolean NOT NULL DEFAULT false
);

CREATE FUNCTION cover_figures(in_force jsonb, natural_end date, is_renewed boolean)
    RETURNS TABLE (day date, policies integer, people integer, ended integer, renewed integer)
    LANGUAGE sql STABLE PARALLEL SAFE
BEGIN ATOMIC
    SELECT edge.day, edge.sign, edge.sign * span.people, 0, 0
    FROM jsonb_to_recordset(in_force) AS span ("from" date, "to" date, people integer),
        LATERAL (VALUES (span."from", 1), (span."to" + 1, -1)) edge (day, sign)
    UNION ALL SELECT natural_end, 0, 0, 1, is_renewed::integer WHERE natural_end IS NOT NULL;
END;

CREATE FUNCTION count_account() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF (coalesce(OLD.in_force, '[]'), OLD.natural_end, coalesce(OLD.is_renewed, false))
        IS DISTINCT FROM (NEW.in_force, NEW.natural_end, NEW.is_renewed)
    THEN
        INSERT INTO account_totals (benefit_id, day, policies, people, ended, renewed)
        SELECT NEW.benefit_id, day, -policies, -people, -ended, -renewed
        FROM cover_figures(OLD.in_force, OLD.natural_end, OLD.is_renewed)
        UNION ALL SELECT NEW.benefit_id, day, policies, people, ended, renewed
        FROM cover_figures(NEW.in_force, NEW.natural_end, NEW.is_renewed);
    END IF;
    IF (OLD.due_amount, OLD.due_since) IS DISTINCT FROM (NEW.due_amount, NEW.due_since) THEN
        IF OLD.due_amount > 0 THEN
            INSERT INTO account_totals (benefit_id, day, debts, due_amount)
            VALUES (OLD.benefit_id, OLD.due_since, -1, -OLD.due_amount);
        END IF;
        IF NEW.due_amount > 0 THEN
            INSERT INTO account_totals (benefit_id, day, debts, due_amount)
            VALUES (NEW.benefit_id, NEW.due_since, 1, NEW.due_amount);
        END IF;
    END IF;
    RETURN NULL;
END $$;

CREATE TRIGGER count_account AFTER INSERT OR UPDATE ON premium_accounts FOR EACH ROW
    EXECUTE FUNCTION count_account();

-- What was paid before an import never passed through this installation. A refund of it does.
CREATE FUNCTION moved_money(kind text, method text) RETURNS boolean LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN kind = 'refund' OR kind = 'payment' AND method <> 'opening';

CREATE FUNCTION count_entries() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    INSERT INTO account_totals (benefit_id, day, collected)
    SELECT benefit_id, entered_on, sum(CASE kind WHEN 'refund' THEN -amount ELSE amount END)
    FROM added WHERE moved_money(kind, method) GROUP BY benefit_id, entered_on;
    RETURN NULL;
END $$;

CREATE TRIGGER count_entries AFTER INSERT ON premium_entries REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION count_entries();

-- For rows that were loaded while the triggers were off.
CREATE FUNCTION recount_account_totals() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    LOCK TABLE account_totals IN EXCLUSIVE MODE;
    DELETE FROM account_totals;

    INSERT INTO account_totals (benefit_id, day, policies, people, ended, renewed)
    SELECT a.benefit_id, f.day, sum(f.policies), sum(f.people), sum(f.ended), sum(f.renewed)
    FROM premium_accounts a, cover_figures(a.in_force, a.natural_end, a.is_renewed) f
    GROUP BY 1, 2;

    INSERT INTO account_totals (benefit_id, day, debts, due_amount)
    SELECT benefit_id, due_since, count(*), sum(due_amount)
    FROM premium_accounts WHERE due_amount > 0 GROUP BY 1, 2;

    INSERT INTO account_totals (benefit_id, day, collected)
    SELECT benefit_id, entered_on, sum(CASE kind WHEN 'refund' THEN -amount ELSE amount END)
    FROM premium_entries WHERE moved_money(kind, method) GROUP BY 1, 2;
END $$;

-- Money that went out is negative. A refund gives back commission at the rate of its payment.
CREATE VIEW analytics.premium_statement AS
SELECT e.id AS entry_id, date_trunc('month', e.entered_on::timestamp)::date AS month, e.entered_on,
    e.created_at, e.provider_id, e.benefit_id, e.product,
    CASE WHEN e.amount < 0 THEN 'reversal' ELSE e.kind END AS kind, e.method,
    written_receipt_number(coalesce(
        e.receipt_number, (SELECT p.receipt_number FROM premium_entries p WHERE p.id = e.payment_id)
    )) AS receipt_number,
    e.reference, e.received_on, e.policy_id, e.policy_number, e.member_name,
    CASE e.kind WHEN 'payment' THEN e.amount ELSE 0 END AS received_amount,
    CASE e.kind WHEN 'refund' THEN e.amount ELSE 0 END AS refunded_amount, net.amount,
    (net.amount * e.commission_basis_points + CASE WHEN net.amount < 0 THEN -5000 ELSE 5000 END)
        / 10000 AS commission_amount
FROM premium_entries e,
    LATERAL (SELECT CASE e.kind WHEN 'refund' THEN -e.amount ELSE e.amount END AS amount) net
WHERE moved_money(e.kind, e.method);

CREATE VIEW analytics.premium_accounts AS
SELECT a.id AS policy_id, a.benefit_id, b.name AS product, b.provider_id, a.premium_period,
    a.autopay, a.cost_amount, a.due_amount, a.due_since, a.credit_amount
FROM premium_accounts a
JOIN benefits b ON b.id = a.benefit_id;

-- A row for each day on which something changed. The numbers in force hold until the next row.
CREATE VIEW analytics.health_by_day AS
SELECT t.day, t.benefit_id, b.name AS product,
    sum(sum(t.policies)) OVER so_far::bigint AS policies_in_force,
    sum(sum(t.people)) OVER so_far::bigint AS people_covered,
    sum(t.collected)::bigint AS collected_amount, sum(t.ended)::bigint AS terms_ended,
    sum(t.renewed)::bigint AS terms_renewed
FROM account_totals t
JOIN benefits b ON b.id = t.benefit_id
GROUP BY t.day, t.benefit_id, b.name
WINDOW so_far AS (PARTITION BY t.benefit_id ORDER BY t.day);

CREATE VIEW analytics.premium_arrears AS
SELECT t.day AS due_since, t.benefit_id, b.name AS product, sum(t.debts)::bigint AS policies,
    sum(t.due_amount)::bigint AS due_amount
FROM account_totals t
JOIN benefits b ON b.id = t.benefit_id
GROUP BY t.day, t.benefit_id, b.name
HAVING sum(t.debts) > 0;
