-- A UPI payment or a transfer that a member says they have made. Once an admin has confirmed it,
-- it is in the ledger under the same id.
CREATE TABLE payment_reports (
    id uuid PRIMARY KEY,
    policy_id uuid NOT NULL REFERENCES insurance_policies,
    method text NOT NULL,
    amount bigint NOT NULL CHECK (amount > 0),
    reference text NOT NULL,
    received_on date NOT NULL,
    state text NOT NULL CHECK (state IN ('reported', 'confirmed', 'declined')),
    reason text,
    created_at timestamptz NOT NULL
);
CREATE INDEX reports_by_policy ON payment_reports (policy_id);
CREATE INDEX waiting_reports ON payment_reports (created_at, id) WHERE state = 'reported';

-- A report holds its reference while it waits.
ALTER TABLE payment_references DROP CONSTRAINT payment_references_entry_id_fkey;

CREATE INDEX takings_by_day ON premium_entries (entered_on)
    WHERE kind = 'payment' AND method <> 'wallet';

CREATE VIEW records.payment_reports AS
SELECT r.id, r.policy_id, a.user_id, a.holder_name, a.benefit_name, a.due_amount, r.method, r.amount,
    r.reference, r.received_on, r.created_at
FROM payment_reports r
JOIN records.listed_accounts a ON a.id = r.policy_id;
