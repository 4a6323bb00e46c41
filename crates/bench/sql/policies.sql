-- One policy for each of the members 1 to :last, with its history.

INSERT INTO insurance_policies (
    id, primary_user_id, benefit_id, benefit_version, provider_id, plan_code, status,
    premium_amounts, nominee_details, external_policy_id, start_date, end_date, status_changes_on,
    activated_at, created_at, last_modified_at, people_shape, people)
SELECT policy_id, user_id, bench.id(0, 1), 1, bench.id(0, 0), plan,
    CASE WHEN is_active THEN 'active' ELSE 'pending' END,
    '{"daily": 2000, "annual": 730000, "currency": "INR"}',
    jsonb_build_object('type', 'dependant', 'dependant_id', bench.id(3, n * 4 + 1)),
    CASE WHEN is_active THEN number END, activated_at::date, activated_at::date + 364,
    activated_at::date + 365, activated_at, created_at, created_at,
    (SELECT person_shape()),
    (SELECT json_agg(
         json_strip_nulls(json_build_object(
             'id', bench.id(3, n * 4 + i), 'priced_age', priced_age,
             'mrn_id', bench.id(4, n * 4 + i),
             'person', jsonb_build_object(
                 'salutation', 'ms', 'first_name', given_name, 'last_name', last_name,
                 'date_of_birth', date_of_birth, 'gender', 'female', 'relationship', relationship))))
     FROM bench.family(n, first_name, people))
FROM bench.members(1, :last),
    LATERAL (SELECT CASE WHEN is_active THEN created_at END AS activated_at) activation;

INSERT INTO policy_members (policy_id, dependant_id, position, priced_age, mrn_id)
SELECT policy_id, bench.id(3, n * 4 + i), i, priced_age, bench.id(4, n * 4 + i)
FROM bench.members(1, :last), bench.family(n, first_name, people);

INSERT INTO audit_events (
    id, subject_kind, subject_id, action, actor_kind, actor_id, changes, created_at)
SELECT bench.id(6, n * 2 + i), 'policy', policy_id, action, actor_kind, actor_id, changes::jsonb,
    created_at
FROM bench.members(1, :last),
    LATERAL (
        VALUES (0, 'purchased', 'member', user_id, '{"status": {"from": null, "to": "pending"}}'),
        (1, 'status_changed', 'admin', bench.id(1, 0),
             '{"status": {"from": "pending", "to": "active"}}')
    ) event (i, action, actor_kind, actor_id, changes)
WHERE is_active OR i = 0;

-- The next start builds their accounts, as it does after an upgrade.
UPDATE installation SET accounts_built_through = '00000000-0000-0000-0000-000000000000';
