-- A policy's history gains a roll: each person's own days, and the deaths among them.
ALTER TABLE deaths
    ADD COLUMN keeps_plan boolean NOT NULL DEFAULT false,
    -- By policy, for when the death is taken back.
    ADD COLUMN nominations jsonb NOT NULL DEFAULT '{}',
    -- The family's policies when it was recorded. A later renewal was bought without this person.
    ADD COLUMN earlier_policies uuid[];

-- The server writes these rolls from the audit log before it listens, and empties the table.
CREATE TABLE unwritten_rolls (policy_id uuid PRIMARY KEY);
INSERT INTO unwritten_rolls
SELECT subject_id FROM audit_events WHERE action = 'people_changed'
UNION
SELECT p.id FROM insurance_policies p JOIN deaths d ON d.user_id = p.primary_user_id
UNION
-- On a plan with room to spare, the dashboard counted more people than there are.
SELECT id FROM insurance_policies p
WHERE renewal_of IS NOT NULL
    AND (SELECT count(*) FROM policy_members WHERE policy_id = p.id)
        < (SELECT sum(part[1]::integer) FROM regexp_matches(plan_code, '\d+', 'g') part);

CREATE OR REPLACE VIEW records.covers AS
SELECT p.id, p.primary_user_id, p.benefit_id, p.status, p.external_policy_id, p.start_date,
    p.end_date, p.plan_code, p.premium_amounts, p.created_at, p.activated_at,
    (SELECT a.history FROM premium_accounts a WHERE a.id = p.id) AS history, p.renewal_of,
    ARRAY(SELECT dependant_id FROM policy_members WHERE policy_id = p.id ORDER BY position) AS people
FROM insurance_policies p;

CREATE OR REPLACE VIEW records.premium_accounts AS
SELECT p.id, p.primary_user_id, p.benefit_id, p.provider_id, p.status, p.external_policy_id,
    p.start_date, p.end_date, p.plan_code, p.premium_amounts, p.created_at, p.activated_at,
    a.history, coalesce(a.autopay, false) AS autopay, coalesce(a.chose_daily, false) AS chose_daily,
    (SELECT coalesce(json_agg(e), '[]')
     FROM (
         SELECT id, kind, method, amount, payment_id, premium_period, for_date
         FROM premium_entries
         WHERE policy_id = p.id
         ORDER BY created_at, id) e) AS lines,
    (SELECT coalesce(json_agg(o), '[]')
     FROM (
         SELECT id, premium_period, for_date, amount, state, last_modified_at
         FROM orders
         WHERE policy_id = p.id AND state <> 'success'
         ORDER BY last_modified_at, id) o) AS open_orders,
    (SELECT coalesce(sum(amount), 0)
     FROM payment_reports
     WHERE policy_id = p.id AND state = 'reported') AS reported_amount,
    (SELECT amount FROM payment_links WHERE policy_id = p.id AND state = 'live') AS linked_amount,
    p.renewal_of,
    ARRAY(SELECT dependant_id FROM policy_members WHERE policy_id = p.id ORDER BY position) AS people
FROM insurance_policies p
LEFT JOIN LATERAL (SELECT * FROM premium_accounts WHERE id = p.id OFFSET 0) a ON true;

DROP VIEW records.policy_views;
CREATE VIEW records.policy_views AS
SELECT p.id, p.primary_user_id, to_json(p) AS policy,
    (SELECT to_json(c) FROM records.contacts c WHERE c.id = p.primary_user_id) AS contact,
    (SELECT to_json(d) FROM dependants d WHERE d.id = (p.nominee_details ->> 'dependant_id')::uuid)
        AS nominated_relative,
    p.benefit_version,
    (SELECT stamp FROM records.benefit_stamps WHERE id = p.benefit_id) AS benefit_stamp,
    (SELECT to_json(n) FROM live_renewals n WHERE n.renewal_of = p.id) AS renewal,
    (SELECT to_json(r)
     FROM records.policy_requests r
     WHERE r.policy_id = p.id AND r.state = 'waiting') AS waiting,
    (SELECT coalesce(json_object_agg(dependant_id, accepted), '{}')
     FROM policy_reviews
     WHERE policy_id = p.id AND kind = 'renamed') AS renamed,
    a.history,
    ARRAY(SELECT d FROM dependants d WHERE d.user_id = p.primary_user_id AND a.history ? 'roll') AS family
FROM records.policies p
LEFT JOIN LATERAL (SELECT history FROM premium_accounts WHERE id = p.id OFFSET 0) a ON true;

CREATE OR REPLACE VIEW records.memberships AS
SELECT id, partner_id, active, agent_id,
    NOT active AND erased_at IS NULL
        AND EXISTS (SELECT FROM deaths WHERE user_id = u.id AND is_holder) AS has_died
FROM users u
WHERE role = 'member';

CREATE OR REPLACE VIEW records.users AS
SELECT u.id, u.role, u.active, u.sign_in_email, u.external_id,
    coalesce(u.staff_name, rtrim(d.first_name || ' ' || d.last_name)) AS name,
    d.id IS NOT NULL AS onboarded, d.id AS self_dependant_id, d.salutation, d.first_name,
    d.last_name, d.date_of_birth, d.gender, u.phone, u.email, u.address,
    coalesce(coalesce(u.email, u.sign_in_email) = ANY (u.verified_emails), false) AS email_verified,
    u.wallet_account_id, u.location_ids, u.created_at, u.agent_id, u.language,
    u.is_email_given AND u.email IS NOT NULL AS email_given, u.has_second_factor,
    u.privacy_version, u.privacy_accepted_at, u.erased_at,
    CASE WHEN NOT u.active THEN (SELECT died_on FROM deaths WHERE user_id = u.id AND is_holder) END AS died_on
FROM users u
LEFT JOIN dependants d ON d.user_id = u.id AND d.relationship = 'self';

-- Where the mail about a member's policies goes. After their death, that is to whom the admin named.
CREATE VIEW records.addressees AS
SELECT id, partner_id,
    CASE
        WHEN active THEN coalesce(email, sign_in_email)
        ELSE (SELECT write_to_email FROM deaths WHERE user_id = u.id AND is_holder)
    END AS address
FROM users u;

CREATE VIEW waiting_cancellations AS
SELECT policy_id FROM policy_requests WHERE state = 'waiting' AND kind = 'cancellation';
