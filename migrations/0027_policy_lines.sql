-- What the console's list shows of a policy, and is filtered by. The whole record costs much more for each row.
CREATE VIEW records.policy_lines AS
SELECT p.id, p.benefit_name, p.plan_code, p.status, p.external_policy_id, p.created_at, a.standing,
    a.due_amount, a.credit_amount, p.people #> '{0,person}' AS holder, p.benefit_id, p.primary_user_id
FROM records.policies p
LEFT JOIN premium_accounts a USING (id);
