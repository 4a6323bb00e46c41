-- Signs in 100,000 members from all over the :last, and writes a file of requests for each kind of work.

CREATE TEMP TABLE m AS
SELECT *, bench.bearer(user_id, bench.id(7, n)) AS bearer,
    '/users/' || user_id || '/insurance_policies' AS policies,
    ARRAY(SELECT bench.id(3, n * 4 + i) FROM generate_series(1, people - 1) i) AS family
FROM bench.members(1, :last, :last / 100000) ORDER BY md5(n::text);

INSERT INTO sessions (id, kind, user_id, cookie_hash, token_hash, created_at, expires_at)
SELECT bench.id(CASE kind WHEN 'token' THEN 7 ELSE 8 END, n), kind, bench.id(1, n),
    CASE kind WHEN 'browser' THEN sha256(convert_to('cookie-' || n, 'UTF8')) END,
    CASE kind WHEN 'token' THEN sha256(convert_to(bench.id(7, n)::text, 'UTF8')) END, now(),
    now() + interval '1 day'
FROM (SELECT n FROM m UNION SELECT 0) signed_in, unnest('{token,browser}'::text[]) kind
ORDER BY n;
INSERT INTO sessions (id, kind, api_key_id, token_hash, created_at, expires_at)
VALUES (bench.id(9, 1), 'token', bench.id(9, 0), sha256(convert_to(bench.id(9, 1)::text, 'UTF8')), now(),
    now() + interval '1 day');
VACUUM ANALYZE;

CREATE FUNCTION pg_temp.application(m m, product int) RETURNS text LANGUAGE sql
RETURN json_build_object(
    'benefit_id', bench.id(0, product), 'dependant_ids', m.family,
    'nominee_details', json_build_object('type', 'dependant', 'dependant_id', m.family[1]));
SELECT bench.bearer(bench.id(1, 0), bench.id(7, 0)) AS admin,
    bench.bearer(bench.id(9, 0), bench.id(9, 1)) AS partner,
    'Cookie: coverdesk_session=cookie-0' AS console \gset
\pset fieldsep '\t'

CREATE TEMP VIEW reads AS
SELECT 'GET ' || policies || '/' || policy_id AS line, bearer, '' AS body,
    concat_ws(E'\t', 200, policy_id, last_name, family[people - 1]) AS expected
FROM m;
SELECT line, bearer, body, expected FROM reads \g read
SELECT line, :'partner', body, expected FROM reads \g partner_read
SELECT line, :'admin', body, expected FROM reads \g admin_read

CREATE TEMP VIEW previews AS
SELECT 'POST ' || policies || '/preview' AS line, bearer, pg_temp.application(m, 1) AS body,
    concat_ws(E'\t', 200, '"' || plan || '"', last_name, '"annual":730000') AS expected
FROM m;
SELECT line, bearer, body, expected FROM previews \g preview
SELECT line, :'partner', body, expected FROM previews \g partner_preview
SELECT line, :'admin', body, expected FROM previews \g admin_preview

SELECT 'GET /insurance_policies' || filter, :'admin', '', 200, '"limit":20', '"next_cursor":"',
    '"total_is_estimate":true'
FROM unnest(ARRAY['', '?status=active', '?benefit_id=' || bench.id(0, 1)]) filter \g list
SELECT 'GET /my/policies/' || policy_id, 'Cookie: coverdesk_session=cookie-' || n, '', 200,
    last_name, policy_id, '</html>'
FROM m \g page
SELECT 'GET ' || policies || '/' || policy_id || '/enrollment_form', bearer, '', 200, '%PDF-',
    '%%EOF'
FROM m \g form
SELECT 'GET /insurance_policies?cursor=' || (extract(epoch FROM created_at) * 1e6)::bigint
        || '_' || policy_id,
    :'admin', '', 200, bench.id(2, n - 1), bench.id(2, n - 20)
FROM m
WHERE n > 20 \g deep
SELECT 'GET /console/policies?q=' || first_name || '+' || last_name, :'console', '', 200, policy_id
FROM m \g name
SELECT 'GET /console/policies?q=' || substr(last_name, 2), :'console', '', 200, substr(last_name, 2)
FROM m \g part
-- A part matches more people in a larger table. These have as many matches at any size.
SELECT 'GET /console/policies?q=' || part, :'console', '', 200, policy_id
FROM m, substr(last_name, 2) part
WHERE 2 = (
    SELECT count(*) FROM users
    WHERE search_text LIKE '%' || part || '%')
LIMIT 9000 \g pair
SELECT 'GET /console/policies?q=' || right(phone, 10), :'console', '', 200, policy_id
FROM m \g phone
SELECT 'GET /console/policies?q=' || number, :'console', '', 200, policy_id
FROM m
WHERE is_active \g number
SELECT 'POST ' || policies, bearer, pg_temp.application(m, 2), 201, '"' || plan || '"', last_name,
    bench.id(4, n * 4)
FROM m \g purchase
SELECT 'POST ' || policies, bearer || '|Idempotency-Key: first', pg_temp.application(m, 3), 201,
    '"' || plan || '"', last_name
FROM m \g keyed
