-- Receipts, the journal and the bank's statements. docs/books.md explains them.

ALTER TABLE users DROP CONSTRAINT users_role_check,
    ADD CONSTRAINT users_role_check CHECK (role IN ('member', 'agent', 'clerk', 'staff', 'admin')) NOT VALID;

CREATE TABLE books (
    only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    -- Money moved before there was a journal, so its balances mean nothing until the books are started.
    has_earlier_money boolean NOT NULL,
    -- The server has yet to give those payments their receipts.
    awaits_receipts boolean NOT NULL,
    -- When the journal began, if there is earlier money.
    kept_since timestamptz,
    started_on date,
    closed_through date,
    razorpay_read_at timestamptz
);
INSERT INTO books (has_earlier_money, awaits_receipts)
SELECT EXISTS (SELECT FROM premium_entries WHERE moved_money(kind, method))
    OR EXISTS (SELECT FROM orders WHERE state = 'success'), true;

CREATE FUNCTION open_day(day date) RETURNS date LANGUAGE sql STABLE
RETURN greatest(day, (SELECT closed_through + 1 FROM books));

CREATE TABLE bank_accounts (
    id uuid PRIMARY KEY,
    name text NOT NULL,
    created_at timestamptz NOT NULL
);
CREATE UNIQUE INDEX one_bank_account_per_name ON bank_accounts (lower(name));
INSERT INTO bank_accounts VALUES ('00000000-0000-7000-8000-000000000001', 'Main account', '2000-01-01Z');

-- The names on a receipt are those of its day.
CREATE TABLE letterheads (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    organisation jsonb NOT NULL,
    insurers jsonb NOT NULL
);
CREATE VIEW present_letterhead AS
SELECT jsonb_build_object(
        'name', name, 'address', address, 'support_phone', support_phone, 'support_email', support_email,
        'support_hours', support_hours, 'accent_colour', accent_colour, 'logo_id', logo_id,
        'translations', translations) AS organisation,
    (SELECT coalesce(jsonb_object_agg(id, name), '{}') FROM benefit_providers) AS insurers
FROM organisation;
INSERT INTO letterheads (organisation, insurers) SELECT * FROM present_letterhead;

CREATE FUNCTION keep_letterhead() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock('letterheads'::regclass::bigint);
    INSERT INTO letterheads (organisation, insurers)
    SELECT * FROM present_letterhead
    EXCEPT (SELECT organisation, insurers FROM letterheads ORDER BY id DESC LIMIT 1);
    RETURN NULL;
END $$;
CREATE TRIGGER keep_letterhead AFTER UPDATE ON organisation
FOR EACH STATEMENT EXECUTE FUNCTION keep_letterhead();
CREATE TRIGGER keep_letterhead AFTER INSERT OR UPDATE ON benefit_providers
FOR EACH STATEMENT EXECUTE FUNCTION keep_letterhead();

-- Its shares are the payments with its number. Until it has a number, they are the reports with its id.
CREATE TABLE receipts (
    id uuid PRIMARY KEY,
    number bigint UNIQUE,
    method text NOT NULL,
    amount bigint NOT NULL CHECK (amount > 0),
    unapplied_amount bigint NOT NULL CHECK (unapplied_amount >= 0),
    returned_amount bigint NOT NULL DEFAULT 0,
    reversed_amount bigint NOT NULL DEFAULT 0,
    reference text,
    received_on date NOT NULL,
    payer_name text,
    -- Set if all its first shares are one member's.
    payer_id uuid,
    agent_id uuid,
    bank_account_id uuid,
    sheet_id uuid,
    reason text,
    letterhead_id integer NOT NULL,
    search_text text,
    created_at timestamptz NOT NULL,
    CHECK (unapplied_amount + returned_amount + reversed_amount <= amount)
);
CREATE INDEX receipts_by_time ON receipts (created_at, id);
CREATE INDEX unapplied_receipts ON receipts (created_at, id) INCLUDE (payer_id) WHERE unapplied_amount > 0;
CREATE INDEX receipts_by_text ON receipts USING gin (search_text gin_trgm_ops)
    WITH (gin_pending_list_limit = 256) WHERE search_text IS NOT NULL;
CREATE INDEX receipts_by_amount ON receipts (amount) WHERE search_text IS NOT NULL;
CREATE INDEX receipts_by_sheet ON receipts (sheet_id) WHERE sheet_id IS NOT NULL;

CREATE FUNCTION receipt_search_text(payer text, reference text, policies uuid[]) RETURNS text
LANGUAGE sql STABLE
RETURN lower(concat_ws(' ', payer, regexp_replace(reference, '[[:punct:][:space:]]', '', 'g'), (
    SELECT string_agg(d.first_name || ' ' || d.last_name, ' ')
    FROM insurance_policies p
    JOIN dependants d ON d.user_id = p.primary_user_id AND d.relationship = 'self'
    WHERE p.id = ANY (policies))));

CREATE TABLE receipt_references (
    scope text NOT NULL,
    key text NOT NULL,
    receipt_id uuid NOT NULL,
    PRIMARY KEY (key, scope)
);
CREATE INDEX references_by_receipt ON receipt_references (receipt_id);
DROP TABLE payment_references;

ALTER TABLE payment_reports ADD COLUMN receipt_id uuid, DROP CONSTRAINT payment_reports_state_check,
    ADD CONSTRAINT payment_reports_state_check
        CHECK (state IN ('reported', 'confirmed', 'declined', 'withdrawn'));
UPDATE payment_reports SET receipt_id = id;
ALTER TABLE payment_reports ALTER COLUMN receipt_id SET NOT NULL;
CREATE INDEX reports_by_receipt ON payment_reports (receipt_id);

ALTER TABLE payment_links DROP CONSTRAINT payment_links_state_check,
    ADD CONSTRAINT payment_links_state_check
        CHECK (state IN ('live', 'withdrawn', 'part_paid', 'closed', 'paid'));

ALTER TABLE premium_entries
    -- The money came from, or went to, what is unapplied of its receipt.
    ADD COLUMN is_reapplied boolean NOT NULL DEFAULT false,
    -- The tax on which no commission is earned. Entries of release 0.2.0 keep the commission that they had.
    ADD COLUMN uncommissioned_basis_points integer NOT NULL DEFAULT 0,
    ADD COLUMN letterhead_id integer NOT NULL DEFAULT 1,
    ADD COLUMN paid_for jsonb;
CREATE INDEX shares_by_receipt ON premium_entries (receipt_number) WHERE receipt_number IS NOT NULL;
DROP INDEX one_reversal;
CREATE INDEX reversals_by_entry ON premium_entries (reverses) WHERE reverses IS NOT NULL;

CREATE FUNCTION commission_on(amount bigint, rate integer, tax integer) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN (2 * amount * rate + CASE WHEN amount < 0 THEN -1 ELSE 1 END * (10000 + tax)) / (2 * (10000 + tax));

ALTER TABLE benefit_providers
    ADD COLUMN remit text NOT NULL DEFAULT 'as_collected' CHECK (remit IN ('as_collected', 'as_issued'));
ALTER TABLE premium_accounts
    -- The insurer's, from when the policy is first paid or issued.
    ADD COLUMN remit text DEFAULT 'as_collected',
    ADD COLUMN first_number text,
    ADD COLUMN numbered_on date;
ALTER TABLE premium_accounts ALTER COLUMN remit DROP DEFAULT;
CREATE INDEX accounts_by_code ON premium_accounts ((right(id::text, 8) COLLATE "C"));

-- What has been entered as owed to an insurer who is paid as cover is issued.
CREATE TABLE issued_covers (
    policy_id uuid PRIMARY KEY REFERENCES insurance_policies,
    amount bigint NOT NULL,
    commission_basis_points integer NOT NULL,
    tax_basis_points integer NOT NULL
);

CREATE TABLE journal_entries (
    id uuid PRIMARY KEY,
    number bigint GENERATED ALWAYS AS IDENTITY,
    kind text NOT NULL,
    -- The day on which it counts: the one on which the money moved, or else the first open day.
    day date NOT NULL,
    moved_on date NOT NULL,
    entered_on date NOT NULL,
    amount bigint NOT NULL,
    method text,
    receipt_id uuid,
    -- Never a member's.
    reference text,
    note text,
    reverses uuid,
    entered_by uuid,
    created_at timestamptz NOT NULL
);
CREATE INDEX journal_by_day ON journal_entries (day, number);
CREATE INDEX journal_takings ON journal_entries (entered_on) WHERE method <> 'wallet';
CREATE UNIQUE INDEX one_reversal_of_an_entry ON journal_entries (reverses) WHERE reverses IS NOT NULL;

-- A debit is positive.
CREATE TABLE journal_postings (
    entry_id uuid NOT NULL REFERENCES journal_entries,
    place smallint NOT NULL,
    day date NOT NULL,
    ledger text NOT NULL,
    party_id uuid,
    policy_id uuid,
    amount bigint NOT NULL,
    PRIMARY KEY (entry_id, place)
);
CREATE INDEX postings_by_account ON journal_postings (ledger, party_id, day);

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON journal_entries
FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();
CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON journal_postings
FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- Rows are only added, so that no payment waits for another, and a job adds them up.
-- The ledger `arrears` is not in the journal: it follows what the accounts have due.
CREATE TABLE journal_totals (
    day date NOT NULL,
    ledger text NOT NULL,
    party_id uuid,
    amount bigint NOT NULL,
    is_folded boolean NOT NULL DEFAULT false
);
CREATE INDEX journal_totals_by_day ON journal_totals (day);
INSERT INTO journal_totals (day, ledger, amount, is_folded)
SELECT due_since, 'arrears', sum(due_amount), true FROM premium_accounts WHERE due_amount > 0 GROUP BY due_since;

CREATE FUNCTION count_postings() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM added GROUP BY entry_id HAVING sum(amount) <> 0) THEN
        RAISE EXCEPTION 'a journal entry must balance';
    END IF;
    INSERT INTO journal_totals (day, ledger, party_id, amount)
    SELECT day, ledger, party_id, sum(amount) FROM added GROUP BY day, ledger, party_id HAVING sum(amount) <> 0;
    RETURN NULL;
END $$;
CREATE TRIGGER count_postings AFTER INSERT ON journal_postings REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION count_postings();

CREATE TABLE bank_lines (
    id uuid PRIMARY KEY,
    position bigint GENERATED ALWAYS AS IDENTITY,
    bank_account_id uuid NOT NULL REFERENCES bank_accounts,
    day date NOT NULL,
    -- Money that came in is positive.
    amount bigint NOT NULL,
    balance bigint NOT NULL,
    -- Tells apart two lines of one day with the same sum and balance.
    nth integer NOT NULL,
    narration text NOT NULL,
    reference text,
    -- The bank references in it.
    keys text[] NOT NULL,
    settled_as text,
    created_at timestamptz NOT NULL,
    UNIQUE (bank_account_id, day, amount, balance, nth)
);
CREATE INDEX lines_in_order ON bank_lines (position, id);
CREATE INDEX lines_of_other_business ON bank_lines (amount) WHERE settled_as = 'other';
CREATE INDEX unmatched_lines ON bank_lines (position, id) WHERE settled_as IS NULL;

-- What a statement should show. Its id is the journal entry's, which for money received is the receipt's.
CREATE TABLE bank_movements (
    id uuid PRIMARY KEY,
    bank_account_id uuid NOT NULL REFERENCES bank_accounts,
    day date NOT NULL,
    amount bigint NOT NULL,
    key text,
    line_id uuid UNIQUE REFERENCES bank_lines
);
CREATE INDEX awaited_movements ON bank_movements (amount, day) WHERE line_id IS NULL;
CREATE INDEX movements_by_key ON bank_movements (key);

CREATE TABLE statement_uploads (
    id uuid PRIMARY KEY,
    options jsonb NOT NULL,
    file bytea NOT NULL,
    expires_at timestamptz NOT NULL DEFAULT now() + interval '1 day'
);

-- What has been entered of Razorpay's, by the hash of its id there, which outlasts an erasure.
CREATE TABLE gateway_items (
    key uuid PRIMARY KEY,
    receipt_id uuid
);

CREATE VIEW records.receipts AS
SELECT r.id, written_receipt_number(r.number) AS number,
    CASE WHEN r.number IS NULL THEN 'reported' WHEN r.reversed_amount = r.amount THEN 'reversed'
        ELSE 'received' END AS state,
    r.method, r.amount, r.unapplied_amount, r.returned_amount, r.reversed_amount, r.reference, r.received_on,
    r.payer_name, r.payer_id, r.agent_id, r.bank_account_id, r.reason, r.created_at,
    (SELECT line_id FROM bank_movements WHERE id = r.id) AS bank_line_id,
    (SELECT coalesce(json_agg(s ORDER BY created_at, entry_id), '[]')
     FROM (
         SELECT e.id AS entry_id, e.policy_id, e.member_name, e.created_at,
             e.amount + coalesce((SELECT sum(amount) FROM premium_entries WHERE reverses = e.id), 0) AS amount
         FROM premium_entries e
         WHERE e.receipt_number = r.number
         UNION ALL
         SELECT w.id, w.policy_id, (SELECT holder_name FROM records.listed_accounts WHERE id = w.policy_id),
             w.created_at, w.amount
         FROM payment_reports w
         WHERE r.number IS NULL AND w.receipt_id = r.id) s) AS shares
FROM receipts r;

CREATE VIEW records.bank_lines AS
SELECT l.id, l.bank_account_id, l.day, l.amount, l.balance, l.narration, l.reference, l.settled_as, l.created_at,
    CASE WHEN l.settled_as IS NULL THEN 'unmatched' ELSE 'settled' END AS state, m.id AS entry_id,
    (SELECT id FROM receipts WHERE id = m.id) AS receipt_id
FROM bank_lines l
LEFT JOIN bank_movements m ON m.line_id = l.id;

-- Each unmatched line with what has its reference and its sum: a movement, or else a transfer that waits.
CREATE VIEW bank_matches AS
SELECT DISTINCT ON (l.id) l.id AS line_id, l.bank_account_id, l.day, found.id, found.is_reported
FROM bank_lines l, LATERAL (
    SELECT id, false AS is_reported FROM bank_movements
    WHERE key = ANY (l.keys) AND amount = l.amount AND line_id IS NULL
    UNION ALL
    SELECT r.id, true FROM receipt_references k, LATERAL (SELECT * FROM receipts WHERE id = k.receipt_id OFFSET 0) r
    WHERE k.key = ANY (l.keys) AND r.amount = l.amount AND r.number IS NULL) found
WHERE l.settled_as IS NULL
ORDER BY l.id, found.is_reported, found.id;

-- A policy as someone who takes money sees it.
CREATE VIEW records.payees AS
SELECT a.id AS policy_id, upper(right(a.id::text, 8)) AS code, l.user_id, l.holder_name, l.benefit_name,
    (SELECT external_policy_id FROM insurance_policies WHERE id = a.id) AS policy_number, a.due_amount,
    greatest(0, a.cost_amount - coalesce((
        SELECT sum(CASE kind WHEN 'refund' THEN -amount ELSE amount END)
        FROM premium_entries WHERE policy_id = a.id), 0))::bigint AS unpaid_amount,
    (SELECT coalesce(sum(amount), 0) FROM payment_reports WHERE policy_id = a.id AND state = 'reported')::bigint
        AS reported_amount
FROM premium_accounts a
JOIN records.listed_accounts l USING (id);

CREATE FUNCTION party_name(ledger text, party uuid) RETURNS text LANGUAGE sql STABLE
RETURN CASE ledger
    WHEN 'agent_cash' THEN (SELECT staff_name FROM users WHERE id = party)
    WHEN 'bank' THEN (SELECT name FROM bank_accounts WHERE id = party)
    ELSE (SELECT name FROM benefit_providers WHERE id = party)
END;

CREATE VIEW records.journal_entries AS
SELECT e.id, e.number, e.kind, e.day, e.moved_on, e.entered_on, e.amount, e.method, e.reference, e.note,
    e.receipt_id, (SELECT written_receipt_number(number) FROM receipts WHERE id = e.receipt_id) AS receipt_number,
    (SELECT staff_name FROM users WHERE id = e.entered_by) AS entered_by_name,
    EXISTS (SELECT FROM journal_entries r WHERE r.reverses = e.id OFFSET 0) AS is_reversed, e.created_at,
    (SELECT json_agg(json_build_object(
            'ledger', ledger, 'party_id', party_id, 'policy_id', policy_id, 'amount', amount) ORDER BY place)
     FROM journal_postings WHERE entry_id = e.id) AS postings
FROM journal_entries e;

-- Money that came over the counter or went back over it, by the day on which it was entered.
CREATE VIEW records.takings AS
SELECT e.id, e.policy_id, e.member_name, coalesce(r.agent_id, paid.entered_by) AS taken_by, e.method, e.amount,
    e.reference, written_receipt_number(paid.receipt_number) AS receipt_number,
    coalesce(e.received_on, e.entered_on) AS received_on, e.entered_on, e.created_at,
    CASE WHEN e.amount > 0 THEN 'payment' ELSE 'reversal' END AS kind
FROM premium_entries e,
    LATERAL (SELECT * FROM premium_entries WHERE id = e.payment_id OFFSET 0) paid
    LEFT JOIN LATERAL (SELECT agent_id FROM receipts WHERE number = paid.receipt_number OFFSET 0) r ON true
WHERE e.kind = 'payment' AND e.method <> 'wallet' AND e.method <> 'opening' AND NOT e.is_reapplied
UNION ALL
SELECT e.id, p.policy_id,
    coalesce(r.payer_name, (SELECT holder_name FROM records.listed_accounts WHERE id = p.policy_id),
        (SELECT name FROM records.users WHERE id = r.payer_id), ''),
    coalesce(CASE WHEN e.kind <> 'returned' THEN r.agent_id END, e.entered_by), e.method, -p.amount, r.reference,
    coalesce(written_receipt_number(r.number), ''), e.moved_on, e.entered_on, e.created_at,
    CASE e.kind WHEN 'received' THEN 'unapplied' WHEN 'reversed' THEN 'reversal' ELSE 'payout' END
FROM journal_entries e
JOIN journal_postings p ON p.entry_id = e.id
LEFT JOIN receipts r ON r.id = e.receipt_id
WHERE e.method <> 'wallet' AND (
    (e.kind IN ('received', 'reversed') AND p.ledger = 'unapplied')
    OR (e.kind IN ('returned', 'paid_out') AND e.method = 'cash' AND p.ledger IN ('unapplied', 'payouts')));

CREATE OR REPLACE VIEW records.premium_entries AS
SELECT e.id, e.policy_id, CASE WHEN e.amount < 0 THEN 'reversal' ELSE e.kind END AS kind, e.method,
    abs(e.amount) AS amount,
    CASE
        WHEN (SELECT e.kind <> 'payment' OR sum(r.amount) = -e.amount
            FROM premium_entries r WHERE r.reverses = e.id HAVING count(*) > 0) THEN 'reversed'
        WHEN e.kind <> 'refund' OR e.amount < 0 THEN 'confirmed'
        WHEN y.made_at IS NOT NULL THEN 'paid'
        WHEN y.id IS NOT NULL THEN 'payout'
        WHEN (SELECT f.wallet_refund_id IS NOT NULL FROM refunds f WHERE f.id = e.id) THEN 'paid'
        WHEN (SELECT g.state = 'processed' FROM gateway_refunds g WHERE g.id = e.id) THEN 'paid'
        ELSE 'pending'
    END AS state,
    coalesce(e.reference, y.reference) AS reference,
    written_receipt_number(e.receipt_number) AS receipt_number,
    coalesce(e.reverses, nullif(e.payment_id, e.id)) AS of_entry, e.premium_period, e.for_date,
    coalesce(e.reason, CASE WHEN y.made_at IS NULL THEN y.reason END) AS reason, e.received_on,
    e.created_at, NULL AS url,
    CASE e.method WHEN 'online' THEN EXISTS (
        SELECT FROM payment_links l WHERE l.id = e.payment_id AND l.is_test OFFSET 0) ELSE false END AS is_test
FROM premium_entries e
LEFT JOIN LATERAL (SELECT * FROM payouts WHERE e.kind = 'refund' AND id = e.id OFFSET 0) y ON true
UNION ALL
SELECT id, policy_id, 'payment', 'wallet', amount, state, NULL, NULL, NULL, premium_period,
    for_date, CASE state WHEN 'failed' THEN failure_reason END, NULL, last_modified_at, NULL, false
FROM orders
WHERE state <> 'success'
UNION ALL
SELECT id, policy_id, 'payment', method, amount, state, reference, NULL, NULL, NULL, NULL, reason,
    received_on, created_at, NULL, false
FROM payment_reports
WHERE state <> 'confirmed'
UNION ALL
SELECT id, policy_id, 'payment', 'online', amount, 'pending', NULL, NULL, NULL, NULL, NULL, NULL,
    NULL, created_at, url, is_test
FROM payment_links
WHERE state = 'live' AND url IS NOT NULL;

CREATE OR REPLACE VIEW analytics.premium_statement AS
SELECT e.id AS entry_id, date_trunc('month', e.entered_on::timestamp)::date AS month, e.entered_on,
    e.created_at, e.provider_id, e.benefit_id, e.product,
    CASE WHEN e.amount < 0 THEN 'reversal' ELSE e.kind END AS kind, e.method,
    written_receipt_number(coalesce(
        e.receipt_number, (SELECT p.receipt_number FROM premium_entries p WHERE p.id = e.payment_id)
    )) AS receipt_number,
    CASE WHEN e.method = 'online' AND e.payment_id IN (SELECT id FROM payment_links WHERE is_test)
        THEN 'Test: no money moved' ELSE e.reference END AS reference,
    e.received_on, e.policy_id,
    coalesce(e.policy_number, (
        SELECT a.first_number FROM premium_accounts a
        WHERE a.id = e.policy_id
            AND a.numbered_on < date_trunc('month', e.entered_on::timestamp) + interval '1 month'
    )) AS policy_number, e.member_name,
    CASE e.kind WHEN 'payment' THEN e.amount ELSE 0 END AS received_amount,
    CASE e.kind WHEN 'refund' THEN e.amount ELSE 0 END AS refunded_amount, net.amount,
    commission_on(net.amount, e.commission_basis_points, e.uncommissioned_basis_points)
        AS commission_amount
FROM premium_entries e,
    LATERAL (SELECT CASE e.kind WHEN 'refund' THEN -e.amount ELSE e.amount END AS amount) net
WHERE moved_money(e.kind, e.method);

CREATE OR REPLACE VIEW records.payment_reports AS
SELECT r.id, r.policy_id, a.user_id, a.holder_name, a.benefit_name, a.due_amount, r.method, r.amount,
    r.reference, r.received_on, r.created_at,
    coalesce((SELECT amount FROM receipts WHERE id = r.receipt_id), r.amount) AS transfer_amount
FROM payment_reports r
JOIN records.listed_accounts a ON a.id = r.policy_id;
CREATE INDEX refunds_by_gateway_id ON gateway_refunds (gateway_id);
